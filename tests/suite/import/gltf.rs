use clipspace::glam::{DVec3, Vec3};
use clipspace::import::{Format, Importer};
use clipspace::scene::Topology;
use clipspace::{Color, Lens};
use serde_json::json;

use super::fixtures::*;
use super::gltf_builder::*;

#[test]
fn every_container_gives_the_same_square() {
    let file = Gltf::square();
    let folder = Folder::new().with("a.gltf", file.text_with_uri("the%20data.bin")).with("the data.bin", &file.binary);
    let external = folder.open("a.gltf");
    assert_eq!(external.files, [folder.path("a.gltf"), folder.path("the data.bin")]);
    let models = [
        (external, Format::Gltf),
        (read("misnamed.obj", file.glb()), Format::Glb),
        (read("misnamed.glb", file.text()), Format::Gltf),
        (read("a.gltf", format!("\u{feff}{}\0\0", file.text())), Format::Gltf),
        (read("a.gltf", utf16(&format!("\u{feff}{}", file.text()), u16::to_le_bytes)), Format::Gltf),
    ];
    for (model, format) in models {
        assert_eq!((model.format, model.warnings.len()), (format, 0));
        assert_eq!(first(&model).0.positions(), SQUARE.map(Vec3::from));
        assert_eq!(first(&model).0.faces(), [[0, 1, 2], [0, 2, 3]]);
        assert!(first(&model).0.normals().is_empty());
    }
}

#[test]
fn slips_of_exporters_are_forgiven() {
    let mut file = Gltf::square();
    file.json["accessors"][0]["count"] = json!(4.0);
    file.json["accessors"][0]["min"] = json!(["bad", 0, 0]);
    file.json["nodes"][0] =
        json!({"name": "NaN \"Infinity\"", "mesh": 0, "children": null, "skin": -1, "rotation": [0, 0, 0, 0]});
    file.json["materials"] = json!(null);
    let model = read("a.gltf", file.text().replace("\"bad\"", "-Infinity"));
    assert_near(model.scene.area(), 4);
    assert!(model.scene.find("NaN \"Infinity\"").is_some());
}

#[test]
fn interleaved_and_quantized_attributes_are_scaled_as_specified() {
    let mut file = Gltf::square();
    // Position, padding and a colour of two bytes a channel.
    let vertices: Vec<[i16; 8]> = [-32768, 0, 16384, 32767].map(|x| [x, 0, 0, 0, -1, 13107, 0, 0]).into();
    let view = file.view(bytemuck::cast_slice(&vertices));
    file.json["bufferViews"][view]["byteStride"] = 16.into();
    let accessor = |offset, component| json!({"bufferView": view, "byteOffset": offset, "componentType": component, "count": 4, "type": "VEC3", "normalized": true});
    file.json["accessors"][0] = accessor(0, I16);
    file.primitive()["attributes"]["COLOR_0"] = file.add("accessors", accessor(8, U16)).into();
    let model = file.read();
    let mesh = first(&model).0;
    assert_eq!(mesh.positions().iter().map(|it| it.x).collect::<Vec<_>>(), [-1.0, 0.0, 16384.0 / 32767.0, 1.0]);
    assert_eq!(mesh.colors(), [Color::linear(1.0, 0.2, 0.0); 4]);
}

#[test]
fn sparse_values_replace_stored_ones_or_zeros() {
    let mut file = Gltf::square();
    let (indices, values) = (file.view(&[2]), file.view(bytemuck::cast_slice(&[5f32, 6.0, 7.0])));
    file.json["accessors"][0]["sparse"] =
        json!({"count": 1, "indices": {"bufferView": indices, "componentType": U8}, "values": {"bufferView": values}});
    assert_eq!(first(&file.read()).0.positions()[1..3], [Vec3::new(2.0, 0.0, 0.0), Vec3::new(5.0, 6.0, 7.0)]);
    file.json["accessors"][0].as_object_mut().unwrap().remove("bufferView");
    assert_eq!(first(&file.read()).0.positions()[1..3], [Vec3::ZERO, Vec3::new(5.0, 6.0, 7.0)]);
}

#[test]
fn every_mode_becomes_a_plain_list() {
    let expected: [(Topology, &[u32]); 7] = [
        (Topology::Points, &[0, 1, 2, 3]),
        (Topology::Lines, &[0, 1, 2, 3]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3, 3, 0]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3]),
        (Topology::Triangles, &[0, 1, 2]),
        (Topology::Triangles, &[0, 1, 2, 1, 3, 2]),
        (Topology::Triangles, &[1, 2, 0, 2, 3, 0]),
    ];
    for (mode, expected) in expected.into_iter().enumerate() {
        let mut file = Gltf::square();
        *file.primitive() = json!({"attributes": {"POSITION": 0}, "mode": mode});
        let model = file.read();
        assert_eq!((first(&model).0.topology(), first(&model).0.indices()), expected, "mode {mode}");
    }
}

#[test]
fn primitives_share_meshes_and_take_only_their_own_vertices() {
    let mut file = Gltf::square();
    let (whole, half) = (file.primitive().clone(), file.accessor(U8, &[[3u8], [0], [2]]));
    file.json["meshes"][0]["primitives"] = json!([whole, whole, {"attributes": {"POSITION": 0}, "indices": half}]);
    let scene = file.read().scene;
    assert_eq!(scene.meshes().map(|(_, mesh)| mesh.vertex_count()).collect::<Vec<_>>(), [4, 3]);
    assert_near(scene.area(), 10);
}

#[test]
fn a_translation_of_4000_km_keeps_its_millimetres() {
    let mut file = Gltf::square();
    file.json["nodes"][0]["translation"] = json!([4_000_000.001, 0, 0]);
    let matrix = json!([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 4_000_000.002, 0, 1]);
    file.json["scenes"][0]["nodes"][0] = file.add("nodes", json!({"children": [0], "matrix": matrix})).into();
    assert_eq!(file.read().scene.bounds().min, DVec3::new(4_000_000.001, 4_000_000.002, 0.0));
}

#[test]
fn nodes_keep_the_files_numbers_and_order_of_children() {
    let mut file = Gltf::empty();
    file.json["nodes"] = json!([{"name": "a"}, {"name": "b"}, {"name": "c", "children": [1, 0]}, {"name": "d"}]);
    file.json["scenes"] = json!([{"nodes": [3, 0, 2]}]);
    let scene = file.read().scene;
    let listed: Vec<_> = scene.nodes().map(|node| (scene.path(node).unwrap(), node.number())).collect();
    assert_eq!(listed, [("d", 4), ("c", 3), ("c/b", 2), ("c/a", 1)].map(|(path, number)| (path.to_owned(), number)));
}

#[test]
fn a_chain_of_100_000_nodes_is_read() {
    let mut file = Gltf::square();
    for below in 0..99_999 {
        file.add("nodes", json!({"children": [below], "translation": [1, 0, 0]}));
    }
    file.json["scenes"][0]["nodes"][0] = 99_999.into();
    assert_eq!(file.read().scene.bounds().min.x, 99_999.0);
}

#[test]
fn a_node_with_two_parents_is_drawn_under_both() {
    let mut file = Gltf::square();
    let parents = [0, 10].map(|x| file.add("nodes", json!({"children": [0], "translation": [x, 0, 0]})));
    file.json["scenes"][0]["nodes"] = json!(parents);
    let model = file.read();
    assert_eq!((model.scene.triangle_count(), model.scene.bounds().max.x), (4, 12.0));
    assert_warns(&model, &["nodes[0]", "parent"]);
}

#[test]
fn the_scene_is_the_chosen_one_or_the_default_or_all_there_is() {
    let mut file = Gltf::square();
    let other = file.add("nodes", json!({"mesh": 0, "scale": [2, 2, 2]}));
    file.json["scene"] = file.add("scenes", json!({"nodes": [other]})).into();
    assert_near(file.read().scene.area(), 16);
    assert_near(Importer::new().with_scene(0).read(&file.glb(), "a").unwrap().scene.area(), 4);
    assert!(Importer::new().with_scene(2).read(&file.glb(), "a").unwrap_err().to_string().contains("no scene 2"));
    file.json.as_object_mut().unwrap().retain(|key, _| !key.starts_with("scene"));
    assert_near(file.read().scene.area(), 20);
    file.json["nodes"].take();
    assert_near(file.read().scene.area(), 4);
}

#[test]
fn cameras_keep_the_files_indices() {
    let mut file = Gltf::empty();
    file.json["cameras"] = json!([
        {"type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.25}},
        {"type": "perspective", "perspective": {"yfov": 0.75, "znear": 0}, "name": "spare"},
        {"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 1, "znear": 0, "zfar": 9}},
    ]);
    file.json["nodes"] = json!([{"camera": 2}, {"camera": 0, "translation": [1, 2, 3]}]);
    let model = file.read();
    let cameras: Vec<_> = model.scene.cameras().map(|node| model.scene.camera(node).unwrap()).collect();
    let found: Vec<_> = cameras.iter().map(|camera| (camera.lens(), camera.near(), camera.far())).collect();
    let expected = [
        (Lens::Perspective { fovy: 0.5 }, Some(0.25), Some(f64::INFINITY)),
        (Lens::Perspective { fovy: 0.75 }, None, None),
        (Lens::OrthographicFit { extent: 2.0 }, Some(0.0), Some(9.0)),
    ];
    assert_eq!(found, expected);
    assert_eq!((cameras[0].eye(), cameras[0].gaze()), (DVec3::new(1.0, 2.0, 3.0), -DVec3::Z));
    assert_warns(&model, &["cameras[1]", "near"]);
}

#[test]
fn joints_move_a_skinned_mesh_and_its_own_node_does_not() {
    let mut file = Gltf::skinned_square();
    file.json["nodes"][0]["translation"] = json!([100, 0, 0]);
    let bounds = file.read().scene.bounds();
    assert_eq!((bounds.min, bounds.max), (DVec3::ZERO, DVec3::new(3.0, 2.0, 0.0)));
}

#[test]
fn of_twelve_joints_the_eight_heaviest_are_kept() {
    let mut file = Gltf::square();
    for (set, weights) in (0u16..).zip([[2.0, 1.0, 2.0, 1.0], [2.0; 4], [1.0, 2.0, 1.0, 2.0]]) {
        file.primitive()["attributes"][format!("JOINTS_{set}")] =
            file.accessor(U16, &[[0, 1, 2, 3].map(|joint| 4 * set + joint); 4]).into();
        file.attribute(&format!("WEIGHTS_{set}"), &[weights; 4]);
    }
    let model = file.read();
    let mesh = first(&model).0;
    let mut joints = [mesh.joints()[0], mesh.extra_joints()[0]].concat();
    joints.sort_unstable();
    assert_eq!(
        (joints, mesh.weights()[0], mesh.extra_weights()[0]),
        (vec![0, 2, 4, 5, 6, 7, 9, 11], [0.125; 4], [0.125; 4])
    );
}

#[test]
fn a_morph_target_moves_colours_and_the_uvs_that_the_material_uses() {
    let mut file = Gltf::with_material(json!({"emissiveTexture": {"index": 0, "texCoord": 2}}));
    file.texture(&[[0; 4]]);
    file.attribute("TEXCOORD_2", &[[0.0; 2]; 4]);
    file.attribute("COLOR_0", &[[1.0; 3]; 4]);
    file.primitive()["targets"] =
        json!([{"COLOR_0": file.floats(&[[-1.0, 0.0, -0.5]; 4]), "TEXCOORD_2": file.floats(&[[0.25, 0.5]; 4])}]);
    let model = file.read();
    let (target, set) = (&first(&model).0.morph_targets()[0], first(&model).1.emissive_map.as_ref().unwrap().uv_set);
    assert_eq!(target.colors[0].to_array(), [-1.0, 0.0, -0.5, 0.0]);
    assert_eq!(target.uvs[usize::from(set)][0].to_array(), [0.25, 0.5]);
}

#[test]
fn a_camera_shows_all_of_its_frame_in_a_picture_of_any_shape() {
    let mut file = Gltf::empty();
    // Both see 3 to either side and 1 up and down, at a distance of 2.
    file.json["cameras"] = json!([
        {"type": "perspective", "perspective": {"yfov": 2.0 * 0.5f64.atan(), "aspectRatio": 3, "znear": 1}},
        {"type": "orthographic", "orthographic": {"xmag": 3, "ymag": 1, "znear": 0, "zfar": 9}},
    ]);
    file.json["nodes"] = json!([{"camera": 0}, {"camera": 1}]);
    let scene = file.read().scene;
    for node in scene.cameras() {
        for (width, expected) in [(100, [1.0, 1.0 / 3.0]), (300, [1.0, 1.0]), (600, [0.5, 1.0])] {
            let view = scene.view(&scene.camera(node).unwrap(), clipspace::Viewport::new(width, 100));
            let corner = view.clip_from_world().project_point3(DVec3::new(3.0, 1.0, -2.0));
            assert!(corner.truncate().abs_diff_eq(expected.into(), 1e-12), "{corner} at a width of {width}");
        }
    }
}

#[test]
fn of_two_equal_keys_the_last_counts() {
    let mut file = Gltf::with_material(json!({"doubleSided": true}));
    (file.json["nodes"][0]["scale"], file.json["nodes"][0]["extras"]) = (json!([2, 2, 2]), json!({"mine": 1}));
    let text = file.text().replace("\"scale\"", "\"scale\": \"none\", \"scale\": [1, 1, 1], \"scale\"");
    let text = text.replace("\"doubleSided\"", "\"doubleSided\": false, \"doubleSided\"");
    let model = read("a.gltf", text.replace("\"nodes\"", "\"nodes\": [], \"nodes\""));
    assert_eq!((model.scene.area(), first(&model).1.double_sided), (16.0, true));
    assert_eq!(model.scene.extras(model.scene.find("square").unwrap()), Ok(Some(r#"{"mine":1}"#)));
}

#[test]
fn a_key_of_another_kind_of_object_is_ignored() {
    let mut file = Gltf::with_material(json!({
        "normalTexture": {"index": 0, "scale": 2, "strength": 0.25},
        "occlusionTexture": {"index": 0, "scale": 0.5},
        "emissiveTexture": {"index": 0, "scale": [2, 2], "strength": "high"},
    }));
    file.texture(&[[0; 4]]);
    file.json["cameras"] = json!([{"type": "perspective", "perspective": {"yfov": 1, "znear": 1, "xmag": null}}]);
    let model = file.read();
    assert_eq!((first(&model).1.normal_scale, first(&model).1.occlusion_strength, model.warnings.len()), (2.0, 1.0, 0));
}

#[test]
fn a_tiles_centre_moves_all_of_it_without_loss() {
    let (mut file, center) = (Gltf::skinned_square(), DVec3::new(-3_958_000.125, 3_350_000.001, 3_700_000.0));
    file.json["extensions"] = json!({"CESIUM_RTC": {"center": center.to_array()}});
    file.json["extensionsRequired"] = json!(["CESIUM_RTC"]);
    let bounds = file.read().scene.bounds();
    assert!(bounds.min.abs_diff_eq(center, 1e-8) && bounds.size().abs_diff_eq(DVec3::new(3.0, 2.0, 0.0), 1e-8));
}

#[test]
fn morph_weights_come_from_the_mesh_the_node_or_an_animation() {
    let mut file = Gltf::square();
    let targets = [1.0, 10.0].map(|z| json!({"POSITION": file.floats(&[[0.0, 0.0, z]; 4])}));
    file.primitive()["targets"] = json!(targets);
    file.json["meshes"][0]["weights"] = json!([0.5, 0]);
    assert_near(file.read().scene.bounds().max.z, 0.5);
    file.json["nodes"][0]["weights"] = json!([1, 1]);
    file.animation("weights", "LINEAR", &[0.0, 1.0], &[[0.0], [0.0], [1.0], [0.5]]);
    let mut scene = file.read().scene;
    assert_near(scene.bounds().max.z, 11);
    scene.animate(0, 0.5).unwrap();
    assert_near(scene.bounds().max.z, 3);
}

#[test]
fn animations_interpolate_as_their_samplers_say() {
    let mut file = Gltf::square();
    let along_x = |x: f32| [x, 0.0, 0.0];
    file.animation("translation", "STEP", &[0.0, 0.1, 1.0], &[0.0, 5.0, 9.0].map(along_x));
    // x = t³ from 0 to 2, whose slopes are 0 and 12.
    file.animation("translation", "CUBICSPLINE", &[0.0, 2.0], &[99.0, 0.0, 0.0, 12.0, 8.0, 99.0].map(along_x));
    file.animation("translation", "LINEAR", &[1.0, 0.0], &[0.0, 1.0].map(along_x));
    let mut model = file.read();
    for (animation, seconds, x) in [(0, 0.09, 0.0), (0, 0.1, 5.0), (0, 7.0, 9.0), (1, 0.5, 0.125), (1, 1.5, 3.375)] {
        model.scene.animate(animation, seconds).unwrap();
        assert_near(model.scene.bounds().min.x, x);
    }
    assert_eq!(model.scene.animations().iter().map(|it| it.duration()).collect::<Vec<_>>(), [1.0, 2.0, 0.0]);
    assert_warns(&model, &["animations[2].channels[0]", "earlier"]);
}
