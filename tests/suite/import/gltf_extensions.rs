use clipspace::Color;
use clipspace::glam::{DVec3, Vec3};
use clipspace::scene::LightKind;
use serde_json::json;

use super::fixtures::*;
use super::gltf_builder::*;

#[test]
fn draco_attributes_are_found_by_their_ids() {
    let model = Gltf::draco_square().read();
    let mesh = first(&model).0;
    assert_eq!(mesh.positions(), SQUARE.map(Vec3::from));
    assert_eq!(mesh.faces(), [[0, 1, 2], [0, 2, 3]]);
    assert_eq!(mesh.colors(), [Color::linear(1.0, 0.2, 0.0); 4]);
}

#[test]
fn meshopt_views_are_decompressed_and_unfiltered() {
    let model = Gltf::meshopt_square().read();
    assert_eq!(first(&model).0.positions(), SQUARE.map(Vec3::from));
    assert_eq!(first(&model).0.normals(), [Vec3::X; 4]);
    assert_near(model.scene.area(), 4);
}

#[test]
fn meshopt_layouts_outside_the_extension_are_refused() {
    for (view, key, value) in [(0, "byteStride", 6), (0, "byteStride", 260), (1, "count", 7), (2, "byteStride", 12)] {
        let mut file = Gltf::meshopt_square();
        file.json["bufferViews"][view]["extensions"]["EXT_meshopt_compression"][key] = value.into();
        assert_refused("a.glb", file.glb(), &[&format!("bufferViews[{view}]"), "meshopt"]);
    }
}

#[test]
fn instances_stand_in_their_nodes_space() {
    let mut file = Gltf::square();
    let translations = file.floats(&[[0.0, 0.0, 0.0], [10.0, 0.0, 0.0]]);
    let rotations = file.floats(&[[0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]]);
    let scales = file.floats(&[[1.0; 3], [2.0; 3]]);
    let attributes = json!({"TRANSLATION": translations, "ROTATION": rotations, "SCALE": scales});
    file.json["nodes"][0]["extensions"] = json!({"EXT_mesh_gpu_instancing": {"attributes": attributes}});
    file.json["nodes"][0]["translation"] = json!([0, 0, 5]);
    let scene = file.read().scene;
    assert_near(scene.area(), 20);
    assert_eq!((scene.bounds().min, scene.bounds().max), (DVec3::new(-2.0, -2.0, 5.0), DVec3::new(14.0, 4.0, 5.0)));
}

#[test]
fn lights_and_visibility_reach_their_nodes() {
    let mut file = Gltf::square();
    let spot = json!({"type": "spot", "color": [1, 0, 0], "intensity": 5, "range": 7, "spot": {"outerConeAngle": 0.5}});
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [spot]}});
    file.json["nodes"][0]["extensions"] =
        json!({"KHR_lights_punctual": {"light": 0}, "KHR_node_visibility": {"visible": false}});
    let scene = file.read().scene;
    let light = scene.light(scene.find("square").unwrap()).unwrap().unwrap();
    assert_eq!(light.kind, LightKind::Spot { inner: 0.0, outer: 0.5 });
    assert_eq!((light.color, light.intensity, light.range), (RED, 5.0, Some(7.0)));
    assert_eq!(scene.triangle_count(), 0);
}

#[test]
fn another_extension_is_a_warning_unless_it_is_required() {
    let mut file = Gltf::square();
    file.json["extensionsUsed"] = json!(["KHR_materials_unlit", "VENDOR_fur"]);
    assert_eq!(file.read().warnings.len(), 1);
    assert_warns(&file.read(), &["VENDOR_fur"]);
    file.json["extensionsRequired"] = json!(["VENDOR_fur"]);
    assert_refused("a.glb", file.glb(), &["VENDOR_fur", "requires"]);
}
