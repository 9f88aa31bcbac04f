//! `info`, `trace`, `bench`, `adapters`, `completions` and `--help`.

use serde_json::json;

use super::folder::{Folder, assert_near};

#[test]
fn info_measures_the_model_in_world_space() {
    let folder = Folder::new();
    let facts = folder.run_json("info toy.gltf --tree");
    assert_near(&facts["area"], &[24.0 + 0.24 + 6.0]);
    assert_near(&facts["bounds"], &[-1.0, -1.0, -1.0, 3.5, 1.2, 1.0]);
    let counts = ["triangles", "nodes", "meshes", "materials", "cameras", "animations"].map(|key| facts[key].clone());
    assert_eq!(json!(counts), json!([36, 4, 1, 2, 1, 1]));
    assert_eq!(facts["warnings"], json!([]));
    assert_eq!(facts["tree"][1]["parent"], facts["tree"][0]["id"]);

    let text = folder.run("info toy.gltf --tree");
    for line in
        ["triangles   36", "-1,-1,-1 to 3.5,1.2,1", "0: rise, 1 s", "0: front, perspective", "  knob (12 triangles)"]
    {
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn a_warning_goes_to_standard_error_and_into_the_json() {
    let folder = Folder::new();
    folder.write("a.obj", [b"mtllib absent.mtl\n".to_vec(), folder.bytes("cube.obj")].concat());
    let output = folder.command("info a.obj --json").output().unwrap();
    assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).contains("absent.mtl"));
    let facts: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(facts["warnings"][0].as_str().unwrap().contains("absent.mtl"));
}

#[test]
fn confine_keeps_a_model_in_its_folder() {
    let folder = Folder::new();
    folder
        .write("inner/toy.gltf", String::from_utf8(folder.bytes("toy.gltf")).unwrap().replace("toy.bin", "../toy.bin"));
    folder.run("info inner/toy.gltf");
    folder.fail("info inner/toy.gltf --confine", 2, &["toy.bin"]);
}

#[test]
fn trace_follows_a_point_through_every_space() {
    let camera = "--eye 0,0,5 --at 0,0,0 --frustum -1,1,-1,1 --near 1 --far 9 --size 100x100";
    let folder = Folder::new();
    let trace = folder.run_json(&format!("trace --point -1,2,1 {camera}"));
    assert_near(&trace["eye"], &[-1.0, 2.0, -4.0, 1.0]);
    assert_near(&trace["clip"], &[-1.0, 2.0, 2.75, 4.0]);
    assert_near(&trace["window"], &[37.5, 75.0, 0.84375]);
    assert_near(&trace["pixel"], &[37.0, 24.5]);
    assert_near(&trace["matrices"]["view"][2], &[0.0, 0.0, 1.0, -5.0]);
    assert_eq!(trace["inside"], true);

    let outside = folder.run_json(&format!("trace --point 20,0,-5 {camera} --clip-plane 0,0,1,0"));
    assert_eq!(outside["outside"], json!(["right", "far", "clip plane 0"]));
    assert!(folder.run(&format!("trace --point 0,0,-5 {camera}")).contains("1 beyond the far plane"));
}

#[test]
fn fitted_planes_cut_no_point_in_front_of_the_eye() {
    for point in ["0,0,4.999", "0,0,-1e5"] {
        assert_eq!(Folder::new().run_json(&format!("trace cube.obj --point {point} --eye 0,0,5"))["inside"], true);
    }
}

#[test]
fn trace_picks_a_pixel_and_takes_a_point_in_a_nodes_space() {
    let folder = Folder::new();
    let camera = "--eye 0,0,5 --at 0,0,0 --ortho -5,5,-5,5 --size 100x100";
    let hit = folder.run_json(&format!("trace toy.gltf --pixel 82,49.5 {camera}"));
    assert_eq!((&hit["hit"], &hit["node"]), (&json!(true), &json!("slider")));
    assert_near(&hit["world"], &[3.25, 0.0, 0.5, 1.0]);
    assert_near(&hit["object"], &[0.5, 0.0, 1.0, 1.0]);
    assert!(hit["triangle"].is_u64());
    assert_eq!(folder.run_json(&format!("trace toy.gltf --pixel 0,0 {camera}"))["hit"], false);

    for node in ["knob", "base/knob", &format!("#{}", folder.run_json("trace toy.gltf --node knob")["node_id"])] {
        assert_near(
            &folder.run_json(&format!("trace toy.gltf --node {node} --point 1,1,1"))["world"],
            &[0.1, 1.2, 0.1, 1.0],
        );
    }
    let risen = folder.run_json("trace toy.gltf --node slider --point 0,0,0 --time 0.25 --animation rise");
    assert_near(&risen["world"], &[3.0, 0.5, 0.0, 1.0]);
}

#[test]
fn trace_says_why_a_node_is_not_seen() {
    let folder = Folder::new();
    for (flags, words) in [
        ("", "is seen"),
        ("--hide base", "'base' is hidden"),
        ("--eye 0,-9,0", "behind 'base'"),
        ("--eye 0,0,-5 --at 0,0,-9", "behind the eye"),
        ("--clip-plane 0,-1,0,0", "cut away"),
    ] {
        let text = folder.run(&format!("trace toy.gltf --node knob {flags}"));
        assert!(text.contains(words), "{flags}: {text}");
    }
}

#[test]
fn bench_times_every_view_and_counts_what_is_drawn() {
    let folder = Folder::new();
    folder.run("render toy.gltf --turntable 3 --size 64x64 -o {frame}.svg --transforms views.json");
    let figures = folder.run_json("bench toy.gltf --views views.json --cull none --msaa 1");
    let each: Vec<f64> = serde_json::from_value(figures["each_frame_ms"].clone()).unwrap();
    assert_eq!(each.len(), 3);
    assert_near(&figures["frame_ms"], &[each.iter().sum::<f64>() / 3.0]);
    for key in ["frame_ms", "cpu_ms", "load_ms", "first_frame_ms", "draw_calls"] {
        assert!(figures[key].as_f64().unwrap() > 0.0, "{key}");
    }
    assert_eq!(figures["triangles_drawn"], 36);
    assert_eq!(figures["culling"]["drawn"], json!({ "instances": 3, "triangles": 36 }));
    assert!(folder.run("bench cube.obj --size 32x32").contains(figures["adapter"].as_str().unwrap()));
}

#[test]
fn adapters_marks_the_one_that_renders() {
    let folder = Folder::new();
    let listed = folder.run_json("adapters");
    let used: Vec<_> = listed.as_array().unwrap().iter().filter(|adapter| adapter["used"] == true).collect();
    let [used] = used[..] else { panic!("{listed}") };
    let described = format!("{} ({})", used["name"].as_str().unwrap(), used["backend"].as_str().unwrap());
    assert_eq!(folder.run_json("bench cube.obj --size 8x8")["adapter"], described);
    assert_eq!(folder.run("adapters").lines().filter(|line| line.starts_with('*')).count(), 1);
}

#[test]
fn help_and_completions_know_the_commands() {
    let folder = Folder::new();
    for command in ["", "render", "info", "trace", "bench", "compare", "completions"] {
        assert!(folder.run(&format!("{command} --help")).contains("Examples:"), "{command}");
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(folder.run(&format!("completions {shell}")).contains("skip-existing"), "{shell}");
    }
    assert!(folder.run("--version").contains(env!("CARGO_PKG_VERSION")));
    folder.fail("rendr a.obj", 2, &["'render'"]);
}

#[test]
fn the_reference_page_lists_every_flag() {
    let (folder, page) = (Folder::new(), include_str!("../../../docs/cli.md"));
    for command in ["render", "info", "trace", "bench", "compare", "adapters"] {
        let help = folder.run(&format!("{command} --help"));
        let words = help.split(|letter: char| !letter.is_alphanumeric() && letter != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            // The page says once that each switch has an opposite.
            let flag = if page.contains(flag) { flag.to_owned() } else { flag.replacen("--no-", "--", 1) };
            assert!(page.contains(&format!("{flag} ")) || page.contains(&format!("{flag}`")), "{command} {flag}");
        }
    }
}

#[test]
fn a_converted_model_keeps_its_variants_and_shows_the_one_that_was_chosen() {
    let folder = Folder::new();
    folder.write("robot.glb", include_bytes!("../../../assets/robot.glb"));
    folder.run("convert robot.glb cube.obj both.glb");
    let facts = folder.run_json("info both.glb");
    assert_eq!(facts["variants"], json!(["orange", "blue", "green"]));
    assert_eq!(facts["triangles"], folder.run_json("info robot.glb")["triangles"].as_u64().unwrap() + 12);
    assert!(folder.run("info both.glb").contains("1: blue"));

    folder.run("convert robot.glb blue.glb --variant blue");
    for (arguments, name) in [("robot.glb", "own"), ("robot.glb --variant blue", "chosen"), ("blue.glb", "saved")] {
        folder.run(&format!("render {arguments} --size 64x64 -o {name}.png"));
    }
    assert!(
        folder.bytes("chosen.png") == folder.bytes("saved.png")
            && folder.bytes("chosen.png") != folder.bytes("own.png")
    );
    folder.fail("render robot.glb --variant pink -o a.png", 2, &["robot.glb", "no variant 'pink'", "1 (blue)"]);
    folder.fail("convert robot.glb robot.obj", 2, &["robot.obj", ".glb"]);
}
