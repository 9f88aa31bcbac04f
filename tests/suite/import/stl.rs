use clipspace::Color;
use clipspace::glam::Vec3;
use clipspace::import::Format;

use super::fixtures::*;

#[test]
fn each_way_of_writing_the_square_gives_it_welded() {
    let (binary, text) = (binary_stl(b"", [0; 2]), text_stl("part"));
    let forms = [
        ("binary", binary.clone()),
        ("binary that starts with solid", binary_stl(b"solid part facet vertex ", [0; 2])),
        ("binary that starts like UTF-16", binary_stl(b"\xff\xfe", [0x2020; 2])),
        ("binary with no count", [&binary[..80], &[0; 4], &binary[84..]].concat()),
        ("binary with a tail", [&binary[..], b"\r\n"].concat()),
        ("text", text.clone().into()),
        ("capitals", text.to_uppercase().replace('\n', "\r").into()),
        ("one line", text.replace('\n', " ").into()),
        ("a word a line", text_stl("").replace(' ', "\n").into()),
        ("spaced endings", text.replace("end", "end ").into()),
        ("no normals", text.replace("normal 0 0 0", "normal -1.#IND00 nan").into()),
        ("decimal commas", text.replace('.', ",").into()),
        ("no end", text.replace("endsolid part\n", "").into()),
        ("UTF-16", utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
    ];
    for (kind, bytes) in forms {
        let model = read("a.stl", bytes);
        let (mesh, material) = first(&model);
        assert_eq!((model.scene.area(), mesh.normals()), (4.0, &[Vec3::Z; 4][..]), "{kind}");
        assert!(material.double_sided && mesh.colors().is_empty(), "{kind}");
    }
    assert_eq!([read("a.obj", binary).format, read("a", text).format], [Format::Stl; 2]);
}

#[test]
fn each_solid_is_a_node() {
    let scene = read("a.stl", text_stl("left part") + &text_stl("") + &text_stl("right")).scene;
    assert_eq!(scene.nodes().map(|node| scene.name(node).unwrap()).collect::<Vec<_>>(), ["left part", "a", "right"]);
    assert_eq!(read("a.stl", binary_stl(b"", [0; 2]).repeat(2)).scene.triangle_count(), 4);
}

#[test]
fn both_conventions_for_colours_are_read() {
    let blue = Color::linear(0.0, 0.0, 1.0);
    let colors = |header: &[u8], attributes| {
        let model = read("a.stl", binary_stl(header, attributes));
        let (mesh, material) = first(&model);
        [0, 1].map(|face| mesh.colors().get(mesh.faces()[face][0] as usize).copied().unwrap_or(material.base_color))
    };
    assert_eq!(colors(b"VisCAM", [0xfc00, 0x801f]), [RED, blue]);
    assert_eq!(colors(b"COLOR=\0\0\xff\xff", [0x001f, 0x8000]), [RED, blue]);
    assert_eq!(colors(b"STLB COLOR=\xff\0\0\xff", [0, 0]), [RED, RED]);
}

#[test]
fn survey_coordinates_keep_their_millimetres() {
    let text = text_stl("site").replace("vertex 0", "vertex 4000000.001").replace("vertex 2", "vertex 4000002.002");
    assert!((read("a.stl", text).scene.bounds().max.x - 4_000_002.002).abs() < 1e-6);
}
