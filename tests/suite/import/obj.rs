use clipspace::Color;
use clipspace::glam::{DVec3, Vec2, Vec3};
use clipspace::scene::Topology;

use super::fixtures::*;

const V: &str = OBJ_VERTICES;
const USE: &str = "mtllib m.mtl\nusemtl red\n";
const MTL: &str = "newmtl red\nKd 1 0 0\n";

#[track_caller]
fn assert_red_square(kind: &str, obj: impl AsRef<[u8]>, mtl: impl AsRef<[u8]>) {
    let model = Folder::new().with("A.OBJ", obj).with("m.mtl", mtl).with("n o.mtl", "newmtl blue\n").open("A.OBJ");
    let (mesh, material) = first(&model);
    assert_eq!((model.scene.area(), material.base_color, material.double_sided), (4.0, RED, true), "{kind}");
    assert!(mesh.normals().iter().all(|&normal| normal == Vec3::Z), "{kind}");
    assert_eq!(model.warnings, [""; 0], "{kind}");
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    type Rewrite = fn(&str) -> Vec<u8>;
    let rewrites: [(&str, Rewrite); 10] = [
        ("byte-order mark", |text| format!("\u{feff}{text}").into()),
        ("UTF-16 LE", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
        ("UTF-16 BE", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
        ("UTF-16 with no mark", |text| utf16(text, u16::to_le_bytes)),
        ("Windows-1252", |text| text.replace("red", "roug\u{e9}").chars().map(|letter| letter as u8).collect()),
        ("CR LF", |text| text.replace('\n', "\r\n").into()),
        ("CR", |text| text.replace('\n', "\r").into()),
        ("tabs and indents", |text| text.replace(' ', "\t").replace('\n', " \n  ").into()),
        ("comments", |text| text.replace('\n', " # note\n# C:\\folder\\\n").into()),
        ("DOS ending", |text| format!("{}\x1a\0\0", text.trim_end()).into()),
    ];
    for (kind, rewrite) in rewrites {
        assert_red_square(kind, rewrite(&format!("{V}{USE}f 1 2 3 4\n")), rewrite(MTL));
    }
}

#[test]
fn each_way_of_writing_the_square_gives_it() {
    let forms = [
        ("continued line", format!("{USE}{V}f 1 2 \\\n 3\\\r\n4\n")),
        ("decimal commas", format!("{USE}{}f 1 2 3 4\n", V.replace('2', "2,000"))),
        ("exponents", format!("{USE}{}f 1 2 3 4\n", V.replace('2', "+.2D+001"))),
        ("weights", format!("{USE}{}f 1 2 3 4\n", V.replace('\n', " 0\n"))),
        ("negative indices", format!("{USE}{V}f -4 -3 -2 -1\nv 9 9 9\n")),
        ("faces first", format!("{USE}f 1 2 3 4\ng other\n{V}")),
        ("usemtl before mtllib", format!("usemtl red\n{V}f 1 2 3 4\nmtllib m.mtl\n")),
        ("bare usemtl", format!("usemtl\n{USE}{V}f 1 2 3 4\n")),
        ("two libraries", format!("mtllib n o.mtl m.mtl\nusemtl red\n{V}f 1 2 3 4\n")),
        ("quoted libraries", format!("mtllib \"n o.mtl\" \"m.mtl\"\nusemtl red\n{V}f 1 2 3 4\n")),
        ("escaped spaces", format!("mtllib n\\ o.mtl  m.mtl\nusemtl RED\n{V}f 1 2 3 4\n")),
        ("mixed faces", format!("{USE}{V}vn 0 0 5\nf 1 2 3\nf 1//1 3//1 4//1\n")),
        ("mixed corners", format!("{USE}{V}vn 1 0 0\nvt 1\nf 1/1 2//1 3/1/1 4\n")),
        ("absent attributes", format!("{USE}{V}f 1/0/1 2/-1/2 3//3 4/0/4/\n")),
        ("broken normals", format!("{USE}{V}vn -1.#IND00 nan 0\nvn 0 0 1\nf 1//1 2//2 3//1 4//2\n")),
        ("polyline", format!("{USE}{V}f 1 2 3 4\nl 1 2 3 4\n")),
    ];
    for (kind, obj) in forms {
        assert_red_square(kind, obj, MTL);
    }
}

#[test]
fn lines_that_straddle_blocks_are_read_whole() {
    let mut obj = String::new();
    for x in 0..20_000 {
        obj += &format!("v {x} 0 0\r\nv {x} 1 0\r\nv {x} 0 1\r\nf -3 -2 -1\r\n");
    }
    assert_near(Folder::new().with("a.obj", &obj).open("a.obj").scene.area(), 10_000);
    assert_refused("a.obj", obj + "v 1 x 1", &["line 80001"]);
}

#[test]
fn a_concave_face_covers_only_itself() {
    let model = read("a.obj", "v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6\n");
    assert_near(model.scene.area(), 3);
}

#[test]
fn uvs_are_flipped_and_stay_with_their_corners() {
    let model = read("a.obj", format!("{V}f 3 2 1\n{OBJ_UV_FACE}"));
    let meshes: Vec<_> = model.scene.instances().map(|instance| instance.mesh()).collect();
    assert!(meshes[0].uvs(0).is_empty());
    assert_eq!(SQUARE.map(|corner| at(meshes[1], meshes[1].uvs(0), corner)), [Vec2::Y, Vec2::ONE, Vec2::X, Vec2::ZERO]);
}

#[test]
fn vertex_colours_are_srgb_and_may_be_partly_missing() {
    for half in ["0.501961 1 0", "128 255 0 255"] {
        let model = read("a.obj", format!("v 0 0 0\nv 2 0 0 {half}\nv 2 2 0\nf 1 2 3\n"));
        let (mesh, material) = first(&model);
        assert_near(at(mesh, mesh.colors(), SQUARE[1]).r, HALF_SRGB);
        assert_eq!((at(mesh, mesh.colors(), SQUARE[2]), material.base_color), (Color::WHITE, Color::WHITE));
    }
}

#[test]
fn zbrushs_polypaint_becomes_vertex_colours() {
    let model = read("a.obj", format!("{V}#MRGB ff000000ffff0000\n#MRGB ff000000ff000000\nf 4 3 2 1\n"));
    let mesh = first(&model).0;
    assert_eq!(SQUARE.map(|corner| at(mesh, mesh.colors(), corner)), [Color::BLACK, RED, Color::BLACK, Color::BLACK]);
}

#[test]
fn lines_points_and_clouds_keep_their_kinds() {
    let kinds = |obj: String| {
        let scene = read("a.obj", obj).scene;
        scene.instances().map(|it| (it.mesh().topology(), it.mesh().indices().len())).collect::<Vec<_>>()
    };
    assert_eq!(kinds(format!("{V}l 1/1 2/2 3/3 4/4\np 1 -1\n")), [(Topology::Lines, 6), (Topology::Points, 2)]);
    assert_eq!(kinds(V.to_owned()), [(Topology::Points, 4)]);
}

#[test]
fn smoothing_groups_decide_which_edges_are_sharp() {
    // Two faces of a box, whose normals are +z and +x.
    let normal_at_edge = |one: &str, other: &str| {
        let model = read("a.obj", format!("{V}v 2 0 -2\nv 2 2 -2\n{one}\nf 1 2 3 4\n{other}\nf 2 5 6 3\n"));
        let mesh = first(&model).0;
        (!mesh.normals().is_empty()).then(|| at(mesh, mesh.normals(), SQUARE[1]))
    };
    let between = Vec3::new(1.0, 0.0, 1.0).normalize();
    for other in ["", "g other\nusemtl other"] {
        assert!(normal_at_edge("s 1", other).unwrap().abs_diff_eq(between, 1e-6));
    }
    for (one, other) in [("", ""), ("s 1", "s 2"), ("s 1", "s off")] {
        assert_eq!(normal_at_edge(one, other), Some(Vec3::Z), "{one}, {other}");
    }
    assert_eq!(normal_at_edge("s off", ""), None);
}

#[test]
fn objects_and_groups_become_nodes() {
    let face = "f 1 2 3\n";
    let scene =
        read("model.obj", format!("{V}{face}o car\ng wheel\n{face}g door\n{face}g wheel\n{face}o empty\n")).scene;
    assert_eq!(
        scene.nodes().map(|node| scene.path(node).unwrap()).collect::<Vec<_>>(),
        ["model", "car", "car/wheel", "car/door"]
    );
    assert_eq!(scene.instances().map(|it| it.mesh().faces().len()).collect::<Vec<_>>(), [1, 2, 1]);
}

#[test]
fn survey_coordinates_keep_their_millimetres() {
    let far = "v 500000.001 4000000.002 100\nv 500001.001 4000000.002 100\nv 500000.001 4000001.004 100\n";
    let scene = read("a.obj", format!("o marker\n{V}f 1 2 3\no site\n{far}f 5 6 7\n")).scene;
    let site = scene.bounds_under(scene.find("site").unwrap()).unwrap();
    assert!(site.max.abs_diff_eq(DVec3::new(500_001.001, 4_000_001.004, 100.0), 1e-6), "{site:?}");
}
