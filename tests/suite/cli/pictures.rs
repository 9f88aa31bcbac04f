//! One frame's outputs, and the flags that change its look.

use std::collections::HashMap;

use serde_json::json;

use super::folder::{Folder, assert_near};

/// Ten pixels a unit, with the origin in the picture's middle.
const SQUARE_ON: &str = "--eye 0,0,5 --at 0,0,0 --ortho -4,4,-2,2 --size 80x40";

#[test]
fn colour_depth_normals_and_ids_line_up() {
    let folder = Folder::new();
    let outputs = "-o a.png --depth d.npy --normals n.npy --ids i.npy --shading unlit --background transparent";
    folder.run(&format!("render toy.gltf {SQUARE_ON} {outputs}"));
    let (image, names) = (folder.image("a.png"), folder.json("i.json"));
    let depth: Vec<f32> = folder.array("d.npy", "'<f4', 'fortran_order': False, 'shape': (40, 80)");
    let normals: Vec<[f32; 3]> = folder.array("n.npy", "(40, 80, 3)");
    let ids: Vec<u32> = folder.array("i.npy", "'<u4'");
    for (column, row, color, distance, path) in [
        (40, 20, [0, 0, 255, 255], 4.0, "base"),
        (40, 8, [255, 0, 0, 255], 4.9, "base/knob"),
        (70, 20, [255, 0, 0, 255], 4.5, "slider"),
    ] {
        let index = (row * 80 + column) as usize;
        assert_eq!(image.pixel(column, row), color);
        assert_near(&json!([depth[index], normals[index]]), &[distance, 0.0, 0.0, 1.0]);
        assert_eq!(names[ids[index].to_string()], path);
        assert_eq!(folder.run_json(&format!("trace toy.gltf {SQUARE_ON} --pixel {column},{row}"))["node"], path);
    }
    assert_eq!((image.pixel(0, 0)[3], depth[0], ids[0]), (0, 0.0, 0));
}

#[test]
fn depth_as_png_is_in_thousandths_unless_scaled() {
    let folder = Folder::new();
    for (flags, steps) in [("", 4000), ("--depth-scale 50", 200)] {
        folder.run(&format!("render cube.obj {SQUARE_ON} -o a.png --depth d.png {flags}"));
        let depth = image::open(folder.path("d.png")).unwrap().into_luma16();
        assert_eq!([depth[(0, 0)].0, depth[(40, 20)].0], [[0], [steps]]);
    }
    folder.fail(
        &format!("render cube.obj {SQUARE_ON} -o b.png --depth e.png --depth-scale 1e5"),
        2,
        &["e.png", "10000"],
    );
    assert!(!folder.path("e.png").exists());
}

#[test]
fn the_extension_chooses_the_format() {
    let folder = Folder::new();
    for (name, start) in [("a.png", &b"\x89PNG"[..]), ("a.JPG", b"\xff\xd8\xff"), ("a.gif", b"GIF89a")] {
        folder.run(&format!("render toy.gltf {SQUARE_ON} --shading unlit --background #0f0 -o {name}"));
        assert!(folder.bytes(name).starts_with(start), "{name}");
        for (found, wanted) in [((4, 4), [0, 255, 0, 255]), ((40, 20), [0, 0, 255, 255])] {
            let found = folder.image(name).pixel(found.0, found.1);
            assert!(found.iter().zip(wanted).all(|(a, b)| a.abs_diff(b) < 12), "{name}: {found:?}");
        }
    }
}

#[test]
fn every_picture_flag_changes_the_picture_in_its_own_way() {
    let folder = Folder::new();
    folder.write(
        "sky.hdr",
        [&b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n"[..], &[200, 90, 20, 129, 9, 9, 90, 128]].concat(),
    );
    let mut lit = folder.json("toy.gltf");
    lit["extensions"] = json!({ "KHR_lights_punctual": { "lights": [{ "type": "directional" }] } });
    lit["nodes"][3]["extensions"] = json!({ "KHR_lights_punctual": { "light": 0 } });
    folder.write("lit.gltf", lit.to_string());
    let mut seen = HashMap::new();
    for flags in [
        "",
        "--shading unlit",
        "--shading wireframe",
        "--shading normals",
        "--shading depth",
        "--background white",
        "--msaa 1",
        "--edges",
        "--edge-color lime",
        "--edges --line-width 3",
        "--highlight slider",
        "--shadows",
        "--environment sky.hdr",
        "--ambient grey",
        "--environment-intensity 0.3",
        "--environment-rotation -120",
        "--light-scale 0",
        "--exposure 0.5",
        "--tone-mapping none",
        "--clip-plane 0,0,-1,0",
        "--clip-plane 0,0,-1,0 --caps",
        "--clip-plane 0,0,-1,0 --cap-color yellow",
        "--hide knob",
        "--time 0.5",
    ] {
        folder.run(&format!("render lit.gltf --eye 4,4,7 --at 1,0,0 --size 128x96 -o a.png {flags}"));
        assert_eq!(seen.insert(folder.bytes("a.png"), flags), None, "{flags}");
    }
}

#[test]
fn the_same_input_gives_the_same_bytes_whatever_is_culled() {
    let folder = Folder::new();
    let bytes = ["", "", "--cull none", "--cull frustum"].map(|flags| {
        folder.run(&format!("render toy.gltf --size 96x64 --shadows -o a.png --depth d.npy {flags}"));
        [folder.bytes("a.png"), folder.bytes("d.npy")]
    });
    assert!(bytes.iter().all(|each| *each == bytes[0]));
}

#[test]
fn several_files_are_one_scene() {
    let folder = Folder::new();
    folder.run(&format!("render cube.obj toy.gltf --hide toy/base {SQUARE_ON} -o a.png --ids i.npy"));
    let (ids, names): (Vec<u32>, _) = (folder.array("i.npy", ""), folder.json("i.json"));
    let path = |column: usize| names[ids[20 * 80 + column].to_string()].as_str().unwrap();
    assert!(path(40).starts_with("cube/") && path(70) == "toy/slider", "{names}");
}

#[test]
fn with_no_file_it_draws_a_demo_scene() {
    let folder = Folder::new();
    folder.run("render -o a.png --size 96x54");
    folder.run("render -o b.png --size 96x54 --time 1");
    folder.run("render -o c.png --size 96x54 --demo hierarchy");
    let [a, b, c] = ["a.png", "b.png", "c.png"].map(|name| folder.image(name));
    assert!(a != b && a != c && a.pixels().iter().any(|&pixel| pixel != a.pixel(0, 0)));
}

#[cfg(target_os = "linux")]
#[test]
fn both_mesa_back_ends_render_without_a_word() {
    let folder = Folder::new();
    for backend in ["vulkan", "gl"] {
        let mut command =
            folder.command(&format!("bench cube.obj --size 16x16 --adapter software --backend {backend}"));
        assert!(super::folder::succeeds(command.env_remove("XDG_RUNTIME_DIR")).contains(&format!("({backend})")));
    }
}

#[test]
fn each_drawing_flag_changes_the_svg_in_its_own_way() {
    let folder = Folder::new();
    let mut seen = HashMap::new();
    for flags in [
        "",
        "--lines all",
        "--hidden dashed",
        "--hidden shown",
        "--shading wireframe",
        "--crease-angle 100",
        "--clip-plane 0,0,-1,0",
        "--clip-plane 0,0,-1,0 --caps",
        "--clip-plane 0,0,-1,0 --caps --hatch 3",
        "--edge-color red",
        "--line-width 4",
        "--background transparent",
    ] {
        folder.run(&format!("render toy.gltf --size 400x300 -o a.svg {flags}"));
        let svg = String::from_utf8(folder.bytes("a.svg")).unwrap();
        assert!(svg.contains("<svg") && svg.contains("slider"), "{flags}");
        assert_eq!(seen.insert(svg, flags), None, "{flags}");
    }
}
