use clipspace::import::{ImportError, Importer, Place};
use clipspace::{Environment, Scene, Texture};
use serde_json::{Value, json};

use super::fixtures::*;
use super::gltf_builder::*;

#[test]
fn what_is_no_model_is_called_what_it_is() {
    assert_refused("a.obj", "", &["empty"]);
    assert_refused("a.stl", " \n", &["empty"]);
    assert_refused("a.obj", "Dear all,\nhere is the model.\n", &["no vertices"]);
    assert_refused("a.obj", "\n<!DOCTYPE html>\n<html>\nv 0 0 0\n</html>", &["web page"]);
    assert_refused("a.glb", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", &["LFS"]);
    assert_refused("a.obj", b"Kaydara FBX Binary  \0", &["FBX", "glTF"]);
    assert_refused("a.dae", "<?xml version=\"1.0\"?><COLLADA/>", &["COLLADA", "glTF"]);
    assert_refused("a.stl", b"PK\x03\x04\0\0", &["archive"]);
    assert_refused("a.glb", png(&[[0; 4]]), &["image"]);
    assert_refused("a.obj", b"\x64\x86\x03\0\0\0\0\0.text", &["none of the formats"]);
}

#[test]
fn what_cannot_be_opened_is_named() {
    let folder = Folder::new().with("text.png", "no image");
    for path in [folder.path("gone.obj"), folder.path("")] {
        let error = Scene::open(&path).unwrap_err();
        assert!(matches!(error, ImportError::Unreadable { .. }) && error.file() == path, "{error}");
    }
    assert!(matches!(Texture::open(folder.path("text.png")), Err(ImportError::Unsupported { .. })));
    assert!(matches!(Environment::open(folder.path("gone.hdr")), Err(ImportError::Unreadable { .. })));
}

#[test]
fn obj_faults_name_their_line() {
    let cases = [
        ("f 1 2 9\nf 1 2 8", "no vertex 9"),
        ("f 1 2 0", "no vertex 0"),
        ("f 1 \\\n2 -5", "no vertex -5"),
        ("f 1 2 x", "'x'"),
        ("f 1/1 2/1 3/2\nvt 0 0", "no texture coordinate 2"),
        ("v 1 x 1", "'x' is not a number"),
        ("v 1 1-2 1", "'1-2' is not a number"),
        ("v 1 1 1 1 - 1", "'-' is not a number"),
        ("v 1 1", "only 2 numbers"),
        ("v 1 nan 1", "not finite"),
        ("v 1 1e99 1", "not finite"),
    ];
    for (line, cause) in cases {
        assert_refused("a.obj", format!("{OBJ_VERTICES}{line}\nf 1 2 3\n"), &["line 5: ", cause]);
    }
}

#[test]
fn a_files_words_cannot_command_the_terminal() {
    let model = read("a.obj", format!("usemtl \x1b[2J\u{9b}{}\n{OBJ_VERTICES}f 1 2 3", "long".repeat(9999)));
    assert!(model.warnings[0].len() < 1000 && !model.warnings[0].contains(char::is_control));
}

#[test]
fn stl_faults_name_their_place() {
    let (binary, text) = (binary_stl(b"solid part", [0; 2]), text_stl("part"));
    assert_refused("a.stl", &binary[..140], &["offset 140", "promises 2 triangles"]);
    assert_refused("a.stl", [&binary[..80], &[255; 4], &binary[84..]].concat(), &["promises 4294967295"]);
    assert_refused(
        "a.stl",
        [&binary[..146], &f32::NAN.to_le_bytes(), &binary[150..]].concat(),
        &["offset 134", "finite"],
    );
    assert_refused("a.stl", text.lines().take(5).collect::<Vec<_>>().join("\n"), &["line 5", "cut off"]);
    assert_refused("a.stl", text.replacen("vertex 2 0", "vertex two 0", 1), &["line 5", "'two'"]);
    assert_refused("a.stl", text.replacen("vertex 2 0 0.0e+00", "", 1), &["line 7", "2 vertices"]);
}

#[test]
fn ply_faults_name_their_place() {
    let text = text_ply(&[PLY_SQUARE, ("face", PLY_INDICES, "4 0 1 2 3")]);
    let cases = [
        ("vertex 4", "vertex 4000000000", "line 3: the file is cut off"),
        ("vertex 4", "vertex -4", "line 3: '-4'"),
        ("float y", "real y", "line 5: 'real'"),
        ("float z", "float w", "line 3: the vertices lack"),
        ("end_header\n", "", "line 9: the header has no 'end_header'"),
        ("2 2 0", "2 2", "line 12: the line has fewer"),
        ("2 2 0", "2 nan 0", "line 12: a vertex's position is not finite"),
        ("2 3\n", "2 4\n", "line 14: there is no vertex 4"),
        ("2 3\n", "2\n", "line 14: the line has fewer"),
    ];
    for (from, to, message) in cases {
        assert_refused("a.ply", text.replace(from, to), &[message]);
    }
    let binary = binary_ply("big", "\n", "face", &[0, 1, 2, -3]);
    let error = Importer::new().read(&binary, "a.ply").unwrap_err();
    let face = Place::Offset(binary.len() as u64 - 17);
    assert!(matches!(&error, ImportError::Invalid { place: Some(place), .. } if *place == face), "{error}");
    assert_refused("a.ply", &binary[..binary.len() - 6], &["offset", "cut off"]);
}

#[test]
fn gltf_faults_name_their_item() {
    let cases = [
        ("/nodes/0", json!({"children": [0]}), "nodes[0]: it, or a node above it, is its own ancestor"),
        ("/nodes/0/mesh", json!(7), "nodes[0]: it names meshes[7]"),
        ("/scenes/0/nodes/0", json!(7), "scenes[0]: it names nodes[7]"),
        ("/accessors/0/count", json!(4_000), "accessors[0]: it reaches to byte 48000"),
        ("/accessors/0/count", json!(3), "meshes[0].primitives[0]: index 3"),
        ("/accessors/0/count", json!(-3), "line 1: the JSON is not valid glTF"),
        ("/accessors/0/type", json!("VEC2"), "accessors[0]: its elements have 2 components"),
        ("/accessors/1/componentType", json!(1), "accessors[1]: 1 is not a component type"),
        ("/bufferViews/1/byteLength", json!(99), "bufferViews[1]: it reaches to byte 147"),
        ("/skins/0/joints", json!([1]), "nodes[0]: its mesh uses joint 1"),
        ("/asset/version", json!("3.0"), "version 3.0"),
    ];
    for (pointer, value, message) in cases {
        let mut file = Gltf::skinned_square();
        file.binary.truncate(if pointer.starts_with("/bufferViews") { 140 } else { usize::MAX });
        *file.json.pointer_mut(pointer).unwrap() = value;
        assert_refused("a.glb", file.glb(), &[message]);
    }
    let glb = Gltf::square().glb();
    assert_refused("a.glb", &glb[..glb.len() - 1], &["offset", "cut off"]);
    assert_refused("a.glb", [b"glTF\x01", &glb[5..]].concat(), &["version 1"]);
    assert_refused("a.gltf", r#"{"asset":{"version":"1.0"},"nodes":{}}"#, &["version 1.0"]);
    assert_refused("a.gltf", "{\n\"asset\": {},\n]", &["line 3", "broken"]);
    assert_refused("a.gltf", Gltf::square().text_with_uri("gone.bin"), &["gone.bin"]);
}

#[test]
fn deep_json_does_not_overflow_the_stack() {
    let deep = format!("{}{}", "[".repeat(200_000), "]".repeat(200_000));
    assert_eq!(read("a.gltf", format!(r#"{{"asset":{{}},"extras":{deep}}}"#)).scene.node_count(), 0);
    assert_refused("a.gltf", format!(r#"{{"asset":{{"version":{deep}}}}}"#), &["line 1"]);
}

#[track_caller]
fn assert_too_large(file: &Gltf, what: &str) {
    let error = Importer::new().read(&file.glb(), "a.glb").unwrap_err();
    assert!(matches!(error, ImportError::TooLarge { .. }) && error.to_string().contains(what), "{error}");
}

#[test]
fn small_files_that_ask_for_much_are_refused() {
    let zeros = |count: u64| json!({"componentType": F32, "count": count, "type": "VEC3"});
    for (count, what) in [(4_000_000_000, "vertices"), (200_000_000, "a file of this size")] {
        let mut file = Gltf::square();
        file.json["accessors"][0] = zeros(count);
        assert_too_large(&file, what);
    }

    let mut doubling = Gltf::square();
    for below in 0..80 {
        doubling.json["scenes"][0]["nodes"][0] = doubling.add("nodes", json!({"children": [below, below]})).into();
    }
    assert_too_large(&doubling, "nodes after instancing");

    let mut instanced = Gltf::square();
    let attributes: Value = json!({"SCALE": instanced.add("accessors", zeros(20_000_000))});
    instanced.json["nodes"][0]["extensions"] = json!({"EXT_mesh_gpu_instancing": {"attributes": attributes}});
    assert_too_large(&instanced, "nodes after instancing");

    let mut vast = Gltf::with_material(json!({"emissiveTexture": {"index": 0}}));
    let mut bmp = encode(image::RgbImage::new(1, 1), image::ImageFormat::Bmp);
    bmp[18..26].copy_from_slice(bytemuck::cast_slice(&[30_000u32.to_le(); 2]));
    let view = vast.view(&bmp);
    (vast.json["images"], vast.json["textures"]) = (json!([{"bufferView": view}]), json!([{"source": 0}]));
    assert_too_large(&vast, "pixels in an image");
}
