//! Linear output, the best quality's progress, and the warning about dimmed lights.

use clipspace::Color;
use exr::prelude::read_first_rgba_layer_from_file;
use serde_json::json;

use super::folder::*;

/// The rows of an OpenEXR file.
fn linear(folder: &Folder, name: &str) -> Vec<Vec<[f32; 4]>> {
    let image = read_first_rgba_layer_from_file(
        folder.path(name),
        |size, _| vec![vec![[0.0; 4]; size.width()]; size.height()],
        |rows, at, (r, g, b, a): (f32, f32, f32, f32)| rows[at.y()][at.x()] = [r, g, b, a],
    );
    image.unwrap().layer_data.channel_data.pixels
}

#[test]
fn an_exr_holds_light_beyond_white_in_every_frame_and_has_arrays_beside_it() {
    let folder = Folder::new();
    let flags = "cube.obj --size 32x24 --turntable 2 --ambient grey --background environment --exposure 20";
    folder.run(&format!("render {flags} -o linear/{{frame}}.exr --depth linear/{{frame}}.npy"));
    folder.run(&format!("render {flags} -o shown/{{frame}}.png --depth shown/{{frame}}.npy"));
    let sky = 20.0 * Color::hex(0x808080).r;
    for frame in 0..2 {
        let rows = linear(&folder, &format!("linear/{frame}.exr"));
        assert_eq!((rows[0].len(), rows.len()), (32, 24));
        assert!((rows[0][0][0] / sky - 1.0).abs() < 2e-3 && rows[0][0][3] == 1.0, "{:?} for {sky}", rows[0][0]);
        assert!(rows[12][16][0] < 0.99 * sky, "the cube is darker than the sky that lights it");
        assert_eq!(folder.bytes(&format!("linear/{frame}.npy")), folder.bytes(&format!("shown/{frame}.npy")));
    }
    folder.fail("render cube.obj -o a.exr --reference b.png", 2, &["--reference", "a.exr", "linear"]);
}

#[test]
fn dimmed_lights_are_told_once_with_their_factor() {
    let folder = Folder::new();
    let mut lit = folder.json("toy.gltf");
    lit["extensions"] = json!({ "KHR_lights_punctual": { "lights": [{ "type": "directional", "intensity": 600 }] } });
    lit["nodes"][3]["extensions"] = json!({ "KHR_lights_punctual": { "light": 0 } });
    folder.write("lit.gltf", lit.to_string());
    let warnings = |flags: &str| {
        let line = format!("render lit.gltf --size 8x8 --turntable 3 -o {{frame}}.png {flags}");
        String::from_utf8(folder.command(&line).output().unwrap().stderr).unwrap()
    };
    // 600 lux are brought to 3.
    let told = warnings("");
    assert!(told.lines().count() == 1 && told.contains(" 0.005;") && told.contains("--light-scale"), "{told}");
    assert_eq!(warnings("--light-scale 1"), "");
    let output = folder.command("bench lit.gltf --size 8x8 --json").output().unwrap();
    let figures: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!((figures["lights_dimmed_to"].as_f64().unwrap() - 0.005).abs() < 1e-6, "{figures}");
    assert_eq!(figures["maps_dropped"], 0);
}

#[cfg(target_os = "linux")]
#[test]
fn the_best_quality_has_a_progress_bar_on_a_terminal_only() {
    let folder = Folder::new();
    let render = "render cube.obj --quality best --samples 4 --turntable 2 --size 8x8 -o {frame}.png";
    let line = format!("script -qec \"stty cols 100 rows 20; '$CLIPSPACE' {render}\" log");
    let shown = succeeds(folder.shell(&line).env("TERM", "xterm").env_remove("NO_COLOR"));
    assert!(shown.contains("% of the picture") && shown.contains("/2 frames"), "{shown:?}");
    assert_eq!(folder.command(render).output().unwrap().stderr, b"");
}
