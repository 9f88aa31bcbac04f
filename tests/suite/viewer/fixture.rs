//! The model that the tests open, and where things are in a window of 1280 by 720.

use std::fs;

use serde_json::{Value, json};

use super::desktop::Desktop;
use super::shot::{Area, GREEN, RED, Shot};

/// A window too narrow for panels, and its picture, which lies under the top bar.
pub const SMALL: &str = "--size 480x400";
pub const SMALL_PICTURE: Area = [0, 40, 480, 360];
/// Looks at the cubes from the front, so that they are 1.5 units to either side of the middle.
pub const FROM_THE_FRONT: &str = "--eye 0,0,10 --at 0,0,0";

pub const PICTURE: Area = [230, 78, 760, 576];
pub const TREE: Area = [0, 112, 229, 300];
pub const INSPECTOR: Area = [992, 112, 288, 560];
pub const DISPLAY_TAB: [f64; 2] = [1037.0, 98.0];
pub const SECTION_TAB: [f64; 2] = [1165.0, 98.0];
/// The first of the file's cameras, in the Display tab.
pub const FIRST_CAMERA: [f64; 2] = [1100.0, 386.0];
pub const TIMELINE_MIDDLE: [f64; 2] = [618.0, 675.0];

/// A red and a green unit cube at x = ∓1.5, a camera close to the green one, and an animation that lifts the red one.
pub fn model() -> Value {
    let cube =
        |material: u32| json!({"primitives": [{"attributes": {"POSITION": 0}, "indices": 1, "material": material}]});
    let paint = |color: [f32; 4]| json!({"pbrMetallicRoughness": {"baseColorFactor": color, "metallicFactor": 0}});
    json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, 1, 2]}],
        "nodes": [
            {"name": "cherry", "mesh": 0, "translation": [-1.5, 0, 0]},
            {"name": "lime", "mesh": 1, "translation": [1.5, 0, 0]},
            {"name": "close-up", "camera": 0, "translation": [1.5, 0, 3]},
        ],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 0.7, "znear": 0.5, "zfar": 20}}],
        "meshes": [cube(0), cube(1)],
        "materials": [paint([0.8, 0.0, 0.0, 1.0]), paint([0.0, 0.8, 0.0, 1.0])],
        "animations": [{
            "name": "lift",
            "samplers": [{"input": 2, "output": 3}],
            "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}],
        }],
        "buffers": [{"uri": "cubes.bin", "byteLength": 164}],
        "bufferViews": [{"buffer": 0, "byteLength": 164}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 8, "type": "VEC3", "min": [-0.5, -0.5, -0.5], "max": [0.5, 0.5, 0.5]},
            {"bufferView": 0, "byteOffset": 128, "componentType": 5121, "count": 36, "type": "SCALAR"},
            {"bufferView": 0, "byteOffset": 96, "componentType": 5126, "count": 2, "type": "SCALAR", "min": [0], "max": [4]},
            {"bufferView": 0, "byteOffset": 104, "componentType": 5126, "count": 2, "type": "VEC3"},
        ],
    })
}

pub fn write(desktop: &Desktop, name: &str, model: &Value) {
    let corners = (0..8).flat_map(|corner| [1, 2, 4].map(|bit| if corner & bit == 0 { -0.5f32 } else { 0.5 }));
    let numbers = corners.chain([0.0, 4.0]).chain([-1.5, 0.0, 0.0, -1.5, 2.0, 0.0]);
    let quads: [[u8; 4]; 6] = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    let indices = quads.into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]);
    if !desktop.path("cubes.bin").exists() {
        fs::write(desktop.path("cubes.bin"), numbers.flat_map(f32::to_le_bytes).chain(indices).collect::<Vec<u8>>())
            .unwrap();
    }
    fs::write(desktop.path(name), model.to_string()).unwrap();
}

pub fn shows_both(shot: &Shot) -> bool {
    shot.count(RED) > 500 && shot.count(GREEN) > 500
}

/// A viewer at rest on the cubes, and its picture.
pub fn viewer(flags: &str, picture: Area) -> (Desktop, Shot) {
    let mut desktop = Desktop::new();
    write(&desktop, "cubes.gltf", &model());
    desktop.open(&format!("cubes.gltf {flags}"), "cubes.gltf");
    let shot = desktop.see("the cubes", picture, shows_both);
    (desktop, shot)
}

pub fn small_viewer(flags: &str) -> (Desktop, Shot) {
    viewer(&format!("{SMALL} {FROM_THE_FRONT} {flags}"), SMALL_PICTURE)
}

/// The numbers after a flag in a command.
pub fn numbers(command: &str, flag: &str) -> Vec<f64> {
    let value = command.split(' ').skip_while(|&word| word != flag).nth(1);
    value
        .unwrap_or_else(|| panic!("no {flag} in {command}"))
        .split([',', 'x'])
        .map(|number| number.parse().unwrap())
        .collect()
}
