//! XYZ, PTS and PCD, and what they share with PLY.

use clipspace::Color;
use clipspace::glam::Vec3;
use clipspace::import::{Format, Model};
use clipspace::scene::Topology;

use super::fixtures::*;

const POINTS: [Vec3; 2] = [Vec3::new(1.5, -2.0, 3.0), Vec3::new(4.0, 5.25, -6.0)];
const COLORS: [Color; 2] = [RED, Color::linear(0.0, 0.0, 1.0)];
const NORMALS: [Vec3; 2] = [Vec3::new(0.0, 0.6, -0.8), Vec3::Y];

#[track_caller]
fn assert_cloud(model: &Model, colors: &[Color], normals: &[Vec3], form: &str) {
    let mesh = first(model).0;
    assert_eq!((mesh.topology(), mesh.positions()), (Topology::Points, &POINTS[..]), "{form}");
    assert_eq!((mesh.colors(), mesh.normals()), (colors, normals), "{form}");
}

#[test]
fn each_way_of_writing_a_table_gives_its_points() {
    let forms = [
        "1.5 -2 3\n4 5.25 -6",
        "\u{feff}  1.5e0\t-2.0\t+3\r\n\r\n4\t5.25\t-6\r\n",
        "1.5,-2,3\n4,5.25,-6",
        "1.5, -2, 3,\n4, 5.25, -6,\n,,,\n",
        "1,5;-2;3\n4;5,25;-6",
        "1,5 -2,0 3,0\n4,0 5,25 -6,0",
        "\"1,5\",\"-2\",\"3\"\n\"4\",\"5,25\",\"-6\"",
        "Survey of 3 May\n# the columns are x y z\n1.5 -2 3\n// more\n4 5.25 -6",
        "name,Z [m],Y [m],X [m]\npeg,3,-2,1.5\nname,Z [m],Y [m],X [m]\npost,-6,5.25,4",
        "1\n1.5 -2 3 -1200\n1\n4 5.25 -6 77",
        "1.5 -2 3 0.25 7.5 300\n4 5.25 -6 0.5 1 2",
    ];
    for form in forms {
        let model = read("a.xyz", form);
        assert_cloud(&model, &[], &[], form);
        assert_eq!((model.format, model.warnings.len()), (Format::Xyz, 0), "{form}");
    }
    assert_cloud(&read("-", forms[0]), &[], &[], "no extension");
    assert_cloud(&read("a.csv", utf16(forms[2], u16::to_le_bytes)), &[], &[], "UTF-16");
}

#[test]
fn colours_and_normals_are_told_from_other_columns() {
    let cases: [(_, _, _, &[Color], &[Vec3]); 10] = [
        ("a.xyz", "", ["255 0 0", "0 0 255"], &COLORS, &[]),
        ("a.xyz", "", ["65535 0 0", "0 0 65535"], &COLORS, &[]),
        ("a.xyzrgb", "", ["1.0 0.0 0.0", "0.0 0.0 1.0"], &COLORS, &[]),
        ("a.xyz", "", ["0 0.6 -0.8", "0 1 0"], &[], &NORMALS),
        ("a.pts", "2\n", ["17 255 0 0", "200 0 0 255"], &COLORS, &[]),
        ("a.xyz", "", ["255 0 0 255", "0 0 255 255"], &COLORS, &[]),
        ("a.txt", "", ["255 0 0 12.000", "0 0 255 13.000"], &COLORS, &[]),
        ("a.xyz", "", ["255 0 0 0 0.6 -0.8", "0 0 255 0 1 0"], &COLORS, &NORMALS),
        ("a.xyz", "", ["0 0.6 -0.8 255 0 0", "0 1 0 0 0 255"], &COLORS, &NORMALS),
        ("a.asc", "//X Y Z B G R Nx Ny Nz\n2\n", ["0 0 255 0 0.6 -0.8", "255 0 0 0 1 0"], &COLORS, &NORMALS),
    ];
    for (name, header, [one, two], colors, normals) in cases {
        let text = format!("{header}1.5 -2 3 {one}\n4 5.25 -6 {two}\n");
        let model = read(name, &text);
        assert_cloud(&model, colors, normals, &text);
        assert_eq!(model.warnings, [""; 0], "{text}");
    }
    assert_warns(&read("a.xyz", "0 0 0 9 8 7 6\n1 1 1 5 4 3 2"), &["columns 5 to 7", "colour"]);
}

#[test]
fn table_faults_name_their_line() {
    assert_refused("a.xyz", "1 2 3\n4 5\n", &["line 2: ", "2 values"]);
    assert_refused("a.xyz", "1 2 3\n\n4 five 6\n", &["line 3: ", "'five' is not a number"]);
    assert_refused("a.csv", "x,y,z\n#N/A,2,3\n4,5,6", &["line 2: ", "#N/A"]);
    assert_refused("a.xyz", "1 2 x\n4 5 6\n", &["line 1: ", "not a point"]);
    assert_refused("a.xyz", "2\nwater\nO 0 0 0\nH 1 0 0\n", &["line 2: ", "not a point"]);
    assert_refused("a.xyz", "nan nan nan\n", &["line 1: ", "not finite"]);
    assert_warns(&read("a.pts", "3\n1 2 3\n"), &["promises 3", "holds 1"]);
}

#[test]
fn a_stray_at_the_start_does_not_cost_a_survey_its_precision() {
    let rows: String = (0..3000).map(|k| format!("{:.3} 5000000 0\n", 400_000.001 + f64::from(k) / 100.0)).collect();
    let model = read("a.xyz", format!("0 0 0\n{rows}"));
    let mesh = first(&model).0;
    let x_of = |at: usize| mesh.origin().x + f64::from(mesh.positions()[at].x);
    assert!(x_of(0) == 0.0 && (x_of(1) - 400_000.001).abs() < 1e-5 && (x_of(3000) - 400_029.991).abs() < 1e-5);
}

/// The two points and one that a camera did not see, with a field that is not read between those that are.
pub fn pcd(encoding: &str) -> Vec<u8> {
    let header = format!(
        "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z label rgb normal_x normal_y normal_z\nSIZE 4 4 8 2 4 4 4 4\n\
         TYPE F F F I F F F F\nCOUNT 1 1 1 3 1 1 1 1\nWIDTH 1\nHEIGHT 3\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS 3\nDATA {encoding}\n"
    );
    let points = [(POINTS[0], 0xff0000u32, NORMALS[0]), (Vec3::NAN, 0, Vec3::NAN), (POINTS[1], 0xff0000ff, NORMALS[1])];
    let fields = points.map(|(at, rgb, normal)| -> [Vec<u8>; 8] {
        let [x, y, nx, ny, nz] = [at.x, at.y, normal.x, normal.y, normal.z].map(|value| value.to_le_bytes().to_vec());
        [x, y, f64::from(at.z).to_le_bytes().into(), vec![9; 6], rgb.to_le_bytes().into(), nx, ny, nz]
    });
    let body = match encoding {
        "ascii" => b"1.5 -2 3 9 9 9 2.34180515e-38 0 0.6 -0.8\nnan nan nan 9 9 9 0 nan nan nan\n4 5.25 -6 9 9 9 4278190335 0 1 0\n".to_vec(),
        "binary" => fields.concat().concat(),
        _ => {
            let plain: Vec<u8> = (0..8).flat_map(|field| fields.iter().flat_map(move |it| it[field].clone())).collect();
            let literal = |bytes: &[u8]| bytes.chunks(32).flat_map(|run| [&[run.len() as u8 - 1], run].concat()).collect();
            // The 18 bytes of the labels are one literal, and then a short and a long copy of the byte before.
            let packed: Vec<u8> = [literal(&plain[..49]), vec![1 << 5, 0, 7 << 5, 5, 0], literal(&plain[66..])].concat();
            [&(packed.len() as u32).to_le_bytes()[..], &(plain.len() as u32).to_le_bytes(), &packed].concat()
        }
    };
    [header.into_bytes(), body].concat()
}

#[test]
fn each_of_pcds_encodings_gives_the_points() {
    for encoding in ["ascii", "binary", "binary_compressed"] {
        let model = read("misnamed.ply", pcd(encoding));
        assert_cloud(&model, &COLORS, &NORMALS, encoding);
        assert_eq!((model.format, model.warnings.len()), (Format::Pcd, 0));
    }
    let header = b"FIELDS x y z\nSIZE 1 2 4\nTYPE I I U\nWIDTH 1\nDATA binary\n";
    let model = read("a", [&header[..], &[0xff, 0xfe, 0xff, 200, 0, 0, 0]].concat());
    assert_eq!(first(&model).0.positions(), [Vec3::new(-1.0, -2.0, 200.0)]);
}

#[test]
fn pcd_faults_name_their_place() {
    let text = String::from_utf8(pcd("ascii")).unwrap();
    let cases = [
        ("POINTS 3", "POINTS 4000000000", "line 14: the file is cut off"),
        ("POINTS 3", "POINTS -3", "line 10: '-3' is not a count"),
        ("F I F", "F Q F", "line 5: 'q' is not one of PCD's types"),
        ("SIZE 4 4 8", "SIZE 4 8", "'SIZE' has 7 values for 8 fields"),
        ("1 3 1", "1 3000000000 1", "bytes in a point"),
        ("x y z", "x y w", "lack one of the fields"),
        ("DATA ascii\n", "", "line 11: the header has no 'DATA'"),
        ("5.25 -6", "5.25", "line 14: the line has 9 values"),
    ];
    for (from, to, message) in cases {
        assert_refused("a.pcd", text.replace(from, to), &[message]);
    }
    let (binary, compressed) = (pcd("binary"), pcd("binary_compressed"));
    assert_refused("a.pcd", &binary[..binary.len() - 1], &["offset", "promises 3 points, but it holds 2"]);
    assert_refused("a.pcd", &compressed[..compressed.len() - 1], &["offset", "cut off"]);
}
