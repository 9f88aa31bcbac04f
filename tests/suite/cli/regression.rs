//! `compare` and `render --reference`.

use super::folder::Folder;

const RENDER: &str = "render toy.gltf --camera front --size 320x240";

#[test]
fn a_reference_changes_only_when_asked() {
    let folder = Folder::new();
    let check = format!("{RENDER} -o out.png --reference refs/toy.png");
    folder.fail(&check, 1, &["refs/toy.png", "--update-reference"]);
    assert!(folder.path("out.png").exists() && !folder.path("refs").exists());

    folder.run(&format!("{check} --update-reference"));
    folder.run(&check);
    assert!(!folder.path("out.diff.png").exists());

    let reference = folder.bytes("refs/toy.png");
    folder.fail(&format!("{check} --hide slider"), 1, &["refs/toy.png", "out.diff.png"]);
    assert!(folder.bytes("refs/toy.png") == reference && folder.bytes("out.png") != reference);
    // The slider's middle is 3 units right of the axis, 10 units away.
    let difference = folder.image("out.diff.png");
    assert!(difference.pixel(245, 120)[0] > 200 && difference.pixel(160, 120)[0] == 0);
    folder.run(&format!("{check} --hide slider --threshold 1"));
}

#[test]
fn a_small_missing_part_fails() {
    let folder = Folder::new();
    folder.run(&format!("{RENDER} -o whole.png"));
    folder.run(&format!("{RENDER} -o less.png --hide knob"));
    let (whole, less) = (folder.image("whole.png"), folder.image("less.png"));
    assert!(whole.pixels().iter().zip(less.pixels()).filter(|(a, b)| a != b).count() < 30);

    let output = folder.command("compare whole.png less.png --json --diff d.png").output().unwrap();
    let verdict: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), verdict["same"].as_bool()), (Some(1), Some(false)));
    assert!(verdict["mean"].as_f64().unwrap() < 0.002 && folder.path("d.png").exists(), "{verdict}");
    assert!(folder.run("compare whole.png whole.png").contains("look the same"));
}

#[cfg(target_os = "linux")]
#[test]
fn the_two_mesa_back_ends_pass_for_the_same() {
    let folder = Folder::new();
    for scene in ["toy.gltf", "toy.gltf --background transparent --edges", "", "--demo materials"] {
        for backend in ["vulkan", "gl"] {
            folder
                .run(&format!("render {scene} --size 320x240 --adapter software --backend {backend} -o {backend}.png"));
        }
        let output = folder.command("compare vulkan.png gl.png").output().unwrap();
        assert!(output.status.success(), "{scene}: {}", String::from_utf8_lossy(&output.stdout));
    }
}

#[test]
fn other_sizes_differ_and_a_missing_picture_is_bad_input() {
    let folder = Folder::new();
    for (name, side) in [("a.png", 4), ("b.png", 5)] {
        clipspace::Image::new(side, 1, vec![0; 4 * side as usize]).unwrap().save(folder.path(name)).unwrap();
    }
    folder.fail("compare a.png b.png", 1, &["4x1", "5x1"]);
    folder.fail("compare a.png absent.png", 2, &["absent.png"]);
    folder.fail("compare a.png cube.obj", 2, &["cube.obj"]);
    folder.fail("compare a.png a.png --diff ./a.png", 2, &["replace"]);
}
