use base64::Engine;
use clipspace::glam::{DVec3, Vec2, Vec3};
use clipspace::import::{Format, Importer};
use clipspace::scene::AlphaMode;
use clipspace::{Color, Scene};

use super::fixtures::*;

/// A text FBX in metres with y up. The square is geometry 1 on model 2, a child of model 3; its first triangle has
/// material 4, and its second material 5. Each connection is a child and its parent, and perhaps a property.
fn fbx(objects: &str, connections: &[&str]) -> String {
    let connect = |it: &&str| format!("\tC: \"{}\",{it}\n", if it.contains('"') { "OP" } else { "OO" });
    let connections: String = ["1,2", "2,3", "3,0", "4,2", "5,2"].iter().chain(connections).map(connect).collect();
    format!(
        r#"; FBX 7.4.0 project file
FBXHeaderExtension: {{ FBXVersion: 7400 }}
GlobalSettings: {{ Properties70: {{
    P: "UpAxis", "int", "Integer", "",1
    P: "FrontAxis", "int", "Integer", "",2
    P: "FrontAxisSign", "int", "Integer", "",1
    P: "CoordAxis", "int", "Integer", "",0
    P: "UnitScaleFactor", "double", "Number", "",100
}} }}
Objects: {{
    Geometry: 1, "Geometry::", "Mesh" {{
        Vertices: *12 {{ a: 0,0,0,2,0,0,2,2,0,0,2,0 }}
        PolygonVertexIndex: *6 {{ a: 0,1,-3,0,2,-4 }}
        LayerElementUV: 0 {{
            MappingInformationType: "ByVertice"
            ReferenceInformationType: "Direct"
            UV: *8 {{ a: 0,0.25,1,0,1,1,0,1 }}
        }}
        LayerElementMaterial: 0 {{
            MappingInformationType: "ByPolygon"
            ReferenceInformationType: "IndexToDirect"
            Materials: *2 {{ a: 0,1 }}
        }}
    }}
    Model: 2, "Model::square", "Mesh" {{ Properties70: {{
    }} }}
    Model: 3, "Model::arm", "Null" {{ Properties70: {{
    }} }}
    Material: 4, "Material::red", "" {{
        ShadingModel: "lambert"
        Properties70: {{ P: "DiffuseColor", "Color", "", "A",1,0,0 }}
    }}
    Material: 5, "Material::glass", "" {{
        ShadingModel: "phong"
        Properties70: {{
            P: "DiffuseColor", "Color", "", "A",0,0,1
            P: "TransparentColor", "Color", "", "A",1,1,1
            P: "TransparencyFactor", "Number", "", "A",0.75
        }}
    }}
{objects}
}}
Connections: {{
{connections}}}
"#
    )
}

/// Gives a model a property of three numbers.
fn with_property(file: &str, model: &str, name: &str, values: &str) -> String {
    let start = file.find(&format!("Model::{model}")).unwrap();
    let end = start + file[start..].find('\n').unwrap();
    format!("{}\nP: \"{name}\", \"Vector3D\", \"Vector\", \"A\",{values}{}", &file[..end], &file[end..])
}

fn texture(content: &[u8]) -> String {
    let content = base64::engine::general_purpose::STANDARD.encode(content);
    format!(
        r#"Texture: 6, "Texture::skin", "" {{
            RelativeFilename: "maps\skin.png"
            Properties70: {{ P: "Scaling", "Vector", "", "A",2,3,1 }}
        }}
        Video: 7, "Video::skin", "Clip" {{
            RelativeFilename: "maps\skin.png"
            Content: , "{content}"
        }}"#
    )
}

const TEXTURED: [&str; 2] = ["6,4,\"DiffuseColor\"", "7,6"];

/// A bone that was bound at y = 1 and holds the top edge; a shape that lifts vertex 1 by 4; and a take from its second
/// 1 to its second 3, in which the bone moves to y = 5 and the shape goes from nothing to full.
const RIG: &str = r#"
    Model: 10, "Model::bone", "LimbNode" { Properties70: { P: "Lcl Translation", "Lcl Translation", "", "A",0,1,0 } }
    Deformer: 11, "Deformer::", "Skin" { }
    Deformer: 12, "SubDeformer::", "Cluster" {
        Indexes: *2 { a: 2,3 }
        Weights: *2 { a: 1,1 }
        Transform: *16 { a: 1,0,0,0,0,1,0,0,0,0,1,0,0,-1,0,1 }
        TransformLink: *16 { a: 1,0,0,0,0,1,0,0,0,0,1,0,0,1,0,1 }
    }
    Deformer: 13, "Deformer::", "BlendShape" { }
    Deformer: 14, "SubDeformer::lift", "BlendShapeChannel" {
        DeformPercent: 25
        FullWeights: *1 { a: 100 }
    }
    Geometry: 15, "Geometry::lift", "Shape" {
        Indexes: *1 { a: 1 }
        Vertices: *3 { a: 0,0,4 }
    }
    AnimationStack: 20, "AnimStack::wave", "" { Properties70: {
        P: "LocalStart", "KTime", "Time", "",46186158000
        P: "LocalStop", "KTime", "Time", "",138558474000
    } }
    AnimationLayer: 21, "AnimLayer::", "" { }
    AnimationCurveNode: 22, "AnimCurveNode::T", "" { }
    AnimationCurveNode: 23, "AnimCurveNode::DeformPercent", "" { }
    AnimationCurve: 24, "AnimCurve::", "" {
        KeyTime: *2 { a: 46186158000,138558474000 }
        KeyValueFloat: *2 { a: 1,5 }
        KeyAttrFlags: *1 { a: 4 }
        KeyAttrDataFloat: *4 { a: 0,0,0,0 }
        KeyAttrRefCount: *1 { a: 2 }
    }
    AnimationCurve: 25, "AnimCurve::", "" {
        KeyTime: *2 { a: 46186158000,138558474000 }
        KeyValueFloat: *2 { a: 0,100 }
        KeyAttrFlags: *1 { a: 4 }
        KeyAttrDataFloat: *4 { a: 0,0,0,0 }
        KeyAttrRefCount: *1 { a: 2 }
    }"#;

const RIGGED: [&str; 14] = [
    "10,0",
    "11,1",
    "12,11",
    "10,12",
    "13,1",
    "14,13",
    "15,14",
    "21,20",
    "22,21",
    "23,21",
    "22,10,\"Lcl Translation\"",
    "23,14,\"DeformPercent\"",
    "24,22,\"d|Y\"",
    "25,23,\"d|DeformPercent\"",
];

/// A file with all that is read.
pub fn rich_fbx() -> String {
    fbx(&(texture(&png(&[[7; 4]])) + RIG), &[&TEXTURED[..], &RIGGED].concat())
}

#[track_caller]
fn assert_bounds(scene: &Scene, min: [f64; 3], max: [f64; 3]) {
    let bounds = scene.bounds();
    assert!(bounds.min.abs_diff_eq(min.into(), 1e-5) && bounds.max.abs_diff_eq(max.into(), 1e-5), "{bounds:?}");
}

#[test]
fn the_hierarchy_keeps_its_pivots_and_geometric_transforms() {
    let file = with_property(&fbx("", &[]), "arm", "Lcl Rotation", "0,0,90");
    let file = with_property(&file, "arm", "RotationPivot", "1,0,0");
    let model = read("misnamed.obj", with_property(&file, "square", "GeometricTranslation", "0,0,5"));
    assert_bounds(&model.scene, [-1.0, -1.0, 5.0], [1.0, 1.0, 5.0]);
    assert_eq!(model.scene.path(model.scene.find("square").unwrap()).unwrap(), "misnamed/arm/square");
    assert_eq!((model.format, first(&model).0.normals()[0], model.warnings.len()), (Format::Fbx, Vec3::Z, 0));
}

#[test]
fn centimetres_with_z_up_become_metres_with_y_up() {
    let changes = [
        (r#""UpAxis", "int", "Integer", "",1"#, r#""UpAxis", "int", "Integer", "",2"#),
        (r#""FrontAxis", "int", "Integer", "",2"#, r#""FrontAxis", "int", "Integer", "",1"#),
        (r#"Sign", "int", "Integer", "",1"#, r#"Sign", "int", "Integer", "",-1"#),
        (r#""Number", "",100"#, r#""Number", "",1"#),
    ];
    let file = changes.iter().fold(fbx("", &[]), |file, (from, to)| file.replace(from, to));
    assert_bounds(&read("a.fbx", file).scene, [0.0, 0.0, -0.02], [0.02, 0.0, 0.0]);
}

#[test]
fn text_may_be_saved_by_any_editor() {
    let marked = format!("\u{feff}{}", fbx("", &[]));
    for form in [utf16(&marked, u16::to_be_bytes), marked.replace('\n', "\r").into(), marked.into()] {
        assert_eq!(read("a.fbx", form).scene.area(), 4.0);
    }
}

#[test]
fn materials_go_to_their_faces() {
    let scene = read("a.fbx", fbx("", &[])).scene;
    let found: Vec<_> = scene.instances().map(|it| (it.material().base_color, it.material().alpha_mode)).collect();
    assert_eq!(found, [(RED, AlphaMode::Opaque), (Color::linear(0.0, 0.0, 1.0).with_alpha(0.25), AlphaMode::Blend)]);
}

#[test]
fn a_texture_is_embedded_or_named() {
    let (image, named) = (png(&[[7, 7, 7, 255]]), fbx(&texture(b""), &TEXTURED));
    let supplied = Importer::new().with_file("maps/skin.png", &image[..]).read(named.as_bytes(), "a.fbx").unwrap();
    for model in [read("a.fbx", fbx(&texture(&image), &TEXTURED)), supplied] {
        let (mesh, material) = first(&model);
        let map = material.base_color_map.as_ref().unwrap();
        assert_eq!((map.texture.rgba()[0], material.base_color), (7, Color::WHITE));
        // The file's (0, 0.25) is scaled to (0, 0.75), which is a quarter of the way down.
        assert_eq!(map.transform.transform_point2(at(mesh, mesh.uvs(0), SQUARE[0])), Vec2::new(0.0, 0.25));
    }
    assert_warns(&read("a.fbx", named), &["skin.png", "left out"]);
}

#[test]
fn a_take_moves_bones_and_blend_shapes() {
    let mut scene = read("a.fbx", rich_fbx()).scene;
    assert_bounds(&scene, [0.0; 3], [2.0, 2.0, 1.0]);
    assert_eq!((scene.animations()[0].name(), scene.animations()[0].duration()), ("wave", 2.0));
    scene.animate(0, 1.5).unwrap();
    assert_bounds(&scene, [0.0; 3], [2.0, 5.0, 3.0]);
}

#[test]
fn a_blend_shape_passes_through_those_in_between() {
    let halfway = "Geometry: 16, \"Geometry::\", \"Shape\" {\nIndexes: *1 { a: 1 }\nVertices: *3 { a: 0,0,10 }\n}";
    let rig = RIG.replace("*1 { a: 100 }", "*2 { a: 50,100 }") + "\n" + halfway;
    let mut scene = read("a.fbx", fbx(&rig, &[&["16,14"][..], &RIGGED].concat())).scene;
    assert_near(scene.bounds().max.z, 5);
    for (seconds, height) in [(1.0, 10), (1.5, 7), (2.0, 4)] {
        scene.animate(0, seconds).unwrap();
        assert_near(scene.bounds().max.z, height);
    }
}

#[test]
fn a_camera_looks_along_its_nodes_x() {
    let camera = r#"Model: 30, "Model::eye", "Camera" { }
        NodeAttribute: 31, "NodeAttribute::", "Camera" { }"#;
    let scene = read("a.fbx", fbx(camera, &["30,0", "31,30"])).scene;
    let camera = scene.camera(scene.cameras().next().unwrap()).unwrap();
    assert!(camera.gaze().abs_diff_eq(DVec3::X, 1e-9));
}

#[test]
fn faults_name_their_place() {
    let good = fbx("", &[]);
    assert_refused("a.fbx", good.replace("0,1,-3,0,2,-4", "0,1,-3,0,2,]"), &["line 13: ", "broken"]);
    assert_refused("a.fbx", good.replace("0,0,0,2,0,0", "0,0,0,1e99,0,0"), &["the mesh of 'square': ", "not finite"]);
    assert_refused("a.fbx", b"Kaydara FBX Binary  \0\x1a\0\xe8\x1c\0\0\x99", &["offset 28: ", "cut off"]);
}
