use clipspace::Color;
use clipspace::glam::{Vec2, Vec3};
use clipspace::scene::{AlphaMode, Topology};

use super::fixtures::*;

#[test]
fn each_way_of_writing_the_red_square_gives_it() {
    let coloured = |kind: &str, red: &str| {
        let properties = format!("{XYZ}, {kind} red, {kind} green, {kind} blue, {kind} alpha, int quality");
        let lines = PLY_SQUARE.2.replace('\n', &format!(" {red} 0 0 0 7\n")) + &format!(" {red} 0 0 0 7 8");
        text_ply(&[
            ("face", PLY_INDICES, "4 0 1 2 3.0"),
            ("camera", "list int float k", "2 1 1"),
            ("vertex", &properties, &lines),
        ])
    };
    let forms = [
        ("little-endian", binary_ply("little", "\n", "face", &[0, 1, 2, 3])),
        ("big-endian", binary_ply("big", "\n", "face", &[0, 1, 2, 3])),
        ("CR LF header", binary_ply("little", "\r\n", "face", &[0, 1, 2, 3])),
        ("strip", binary_ply("little", "\n", "tristrips", &[0, 1, 3, 2, -1])),
        ("two strips", binary_ply("big", "\n", "tristrips", &[0, 1, 2, 2, -1, 0, 2, 3])),
        ("bytes", coloured("uchar", "255").into()),
        ("shorts", coloured("uint16", "65535").replace('\n', "\r\n\r\n").into()),
        ("floats", coloured("float", "1.0").replace("format", "Created by a scanner\nformat").into()),
        ("wrapped list", coloured("uchar", "255").replace("4 0 1 2", "4\n0 1\n2").into()),
        ("bytes as floats", coloured("float", "255").into()),
    ];
    for (kind, bytes) in forms {
        let model = read("misnamed.stl", bytes);
        let (mesh, material) = first(&model);
        assert_eq!((model.scene.area(), mesh.faces().len()), (4.0, 2), "{kind}");
        assert_eq!((mesh.normals(), mesh.colors()), (&[Vec3::Z; 4][..], &[RED; 4][..]), "{kind}");
        assert_eq!(
            (material.base_color, material.alpha_mode, material.double_sided),
            (Color::WHITE, AlphaMode::Opaque, true)
        );
    }
}

#[test]
fn face_colours_stay_on_their_faces() {
    let properties = format!("{PLY_INDICES}, uchar red, uchar green, uchar blue, uchar alpha");
    let model = read(
        "a.ply",
        text_ply(&[PLY_SQUARE, ("face", &properties, "2 0 1 9 9 9 9\n4 0 1 2 3 255 0 0 255\n3 0 2 3 128 0 0 51")]),
    );
    let (mesh, material) = first(&model);
    let colors: Vec<Color> = mesh.indices().iter().map(|&vertex| mesh.colors()[vertex as usize]).collect();
    assert_eq!((&colors[..6], material.alpha_mode), (&[RED; 6][..], AlphaMode::Blend));
    assert!(colors[6..].iter().all(|color| (color.r - HALF_SRGB).abs() < 1e-6 && color.a == 0.2));
}

#[test]
fn vertex_uvs_and_normals_are_kept() {
    let properties = format!("{XYZ}, float nx, float ny, float nz, float s, float t");
    let vertices = "0 0 0 0 3 0 0.5 0.25\n2 0 0 0 0 0 0 0\n2 2 0 0 0 1 0 0";
    let model = read("a.ply", text_ply(&[("vertex", &properties, vertices), ("face", PLY_INDICES, "3 0 1 2")]));
    let mesh = first(&model).0;
    assert_eq!((mesh.uvs(0)[0], mesh.normals()), (Vec2::new(0.5, 0.75), &[Vec3::Y, Vec3::Z, Vec3::Z][..]));
}

#[test]
fn meshlabs_textures_go_to_their_faces() {
    let properties = format!("{PLY_INDICES}, list uchar float texcoord, int texnumber");
    let text = text_ply(&[PLY_SQUARE, ("face", &properties, "3 0 1 2 6 0 0 1 0 1 1 0\n3 0 2 3 6 0.5 0.25 1 1 0 1 1")])
        .replace("element vertex", "comment TextureFile one.png\ncomment TextureFile  the other.png \nelement vertex");
    let folder =
        Folder::new().with("a.ply", text).with("one.png", png(&[[1; 4]])).with("the other.png", png(&[[2; 4]]));
    let scene = folder.open("a.ply").scene;
    let look = |it: clipspace::scene::Instance| {
        (it.material().base_color_map.as_ref().unwrap().texture.rgba()[0], at(it.mesh(), it.mesh().uvs(0), SQUARE[0]))
    };
    assert_eq!(scene.instances().map(look).collect::<Vec<_>>(), [(1, Vec2::Y), (2, Vec2::new(0.5, 0.75))]);
}

#[test]
fn a_cloud_keeps_its_precision_and_loses_its_holes() {
    let model = read(
        "a.ply",
        text_ply(&[("vertex", "double x, double y, double z", "nan nan nan\n4000000.001 0 0\n4000001 1 0")]),
    );
    assert_eq!((first(&model).0.topology(), first(&model).0.indices().len()), (Topology::Points, 2));
    assert!((model.scene.bounds().min.x - 4_000_000.001).abs() < 1e-6);
    assert_warns(&model, &["not finite", "line 8"]);
}

#[test]
fn edges_become_lines() {
    let model = read("a.ply", text_ply(&[PLY_SQUARE, ("edge", "int vertex1, int vertex2", "0 1\n1 3")]));
    assert_eq!((first(&model).0.topology(), first(&model).0.indices()), (Topology::Lines, &[0, 1, 1, 2][..]));
}

#[test]
fn splats_too_faint_to_see_are_left_out() {
    let properties = format!("{XYZ}, float f_dc_0, float f_dc_1, float f_dc_2, float opacity");
    let model = read("a.ply", text_ply(&[("vertex", &properties, "0 0 0 0 0 0 -8\n1 0 0 2 -2 -2 -1\n2 0 0 0 0 0 -4")]));
    assert_eq!((first(&model).0.positions(), first(&model).0.colors()), (&[Vec3::X][..], &[RED][..]));
}

#[test]
fn alpha_counts_only_where_it_looks_like_opacity() {
    type Values = fn(u16) -> f32;
    let cases: [(&str, &str, Values, Values); 10] = [
        ("one stray", "uchar", |k| if k == 7 { 254.0 } else { 255.0 }, |_| 1.0),
        ("a few holes", "uchar", |k| if k % 40 == 0 { 0.0 } else { 255.0 }, |_| 1.0),
        ("unset but for a stray", "uchar", |k| if k == 7 { 255.0 } else { 0.0 }, |_| 1.0),
        ("one for opaque", "uchar", |_| 1.0, |_| 1.0),
        ("confidence", "uchar", |k| f32::from(k * 37 % 256), |_| 1.0),
        ("labels", "uchar", |k| f32::from(k % 5), |_| 1.0),
        (
            "a stray out of range",
            "float",
            |k| [9999.0, f32::NAN, -1.0].get(usize::from(k)).map_or(1.0, |it| *it),
            |_| 1.0,
        ),
        ("tinted glass", "float", |_| 0.4, |_| 0.4),
        ("glass with a stray", "uchar", |k| if k == 7 { 255.0 } else { 51.0 }, |_| 0.2),
        ("a clear part", "uchar", |k| if k < 60 { 51.0 } else { 255.0 }, |k| if k < 60 { 0.2 } else { 1.0 }),
    ];
    for (kind, scalar, stored, expected) in cases {
        let properties = format!("{XYZ}, uchar red, uchar green, uchar blue, {scalar} alpha");
        let vertices: Vec<_> = (0..300).map(|k| format!("{k} {} 0 255 0 0 {}", k % 3 / 2, stored(k))).collect();
        let faces: Vec<_> = (0..100).map(|k| format!("3 {} {} {}", 3 * k, 3 * k + 1, 3 * k + 2)).collect();
        let elements = [("vertex", &*properties, &*vertices.join("\n")), ("face", PLY_INDICES, &faces.join("\n"))];
        for model in [read("mesh.ply", text_ply(&elements)), read("cloud.ply", text_ply(&elements[..1]))] {
            let (mesh, material) = first(&model);
            for (position, color) in mesh.positions().iter().zip(mesh.colors()) {
                assert_eq!(*color, RED.with_alpha(expected(position.x as u16)), "{kind}");
            }
            assert_eq!(material.alpha_mode == AlphaMode::Blend, expected(0) < 1.0, "{kind}");
        }
    }
}

#[test]
fn a_stray_does_not_decide_the_range_of_colours() {
    let properties = format!("{XYZ}, float red, float green, float blue");
    let model = read("a.ply", text_ply(&[("vertex", &properties, "0 0 0 1 0 0\n1 0 0 1 0 0\n2 0 0 255 0 0")]));
    assert_eq!(first(&model).0.colors(), [RED; 3]);
}
