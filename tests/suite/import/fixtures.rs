//! Small files, and ways to look at what was read from them.

use std::io::Cursor;
use std::path::PathBuf;

use clipspace::glam::Vec3;
use clipspace::import::{Importer, Model};
use clipspace::{Color, Material, Mesh};
use image::{DynamicImage, ImageFormat, RgbaImage};

/// The corners of a 2 × 2 square that faces +z.
pub const SQUARE: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 2.0, 0.0], [0.0, 2.0, 0.0]];
pub const OBJ_VERTICES: &str = "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\n";
pub const OBJ_UV_FACE: &str = "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";
pub const RED: Color = Color::linear(1.0, 0.0, 0.0);
/// The linear value of the sRGB byte 128.
pub const HALF_SRGB: f32 = 0.215_860_5;

/// A temporary folder to put files in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    #[track_caller]
    pub fn open(&self, name: &str) -> Model {
        Importer::new().open(self.path(name)).unwrap()
    }
}

#[track_caller]
pub fn read(name: &str, content: impl AsRef<[u8]>) -> Model {
    Importer::new().read(content.as_ref(), name).unwrap()
}

/// Asserts that a file is refused with a message that holds its name and these words.
#[track_caller]
pub fn assert_refused(name: &str, content: impl AsRef<[u8]>, words: &[&str]) {
    let message = Importer::new().read(content.as_ref(), name).unwrap_err().to_string();
    assert!(message.starts_with(name) && words.iter().all(|word| message.contains(word)), "{words:?}: {message}");
}

#[track_caller]
pub fn assert_warns(model: &Model, words: &[&str]) {
    let has_all = |warning: &String| words.iter().all(|word| warning.contains(word));
    assert!(model.warnings.iter().any(has_all), "{words:?}: {:?}", model.warnings);
}

#[track_caller]
pub fn assert_near(found: impl Into<f64>, expected: impl Into<f64>) {
    let (found, expected) = (found.into(), expected.into());
    assert!((found - expected).abs() < 1e-4, "{found} is not {expected}");
}

/// The mesh and the material of the first thing that is drawn.
pub fn first(model: &Model) -> (&Mesh, &Material) {
    let instance = model.scene.instances().next().expect("something is drawn");
    (instance.mesh(), instance.material())
}

/// An attribute's value at the first vertex that lies at a point.
pub fn at<T: Copy>(mesh: &Mesh, attribute: &[T], point: [f32; 3]) -> T {
    attribute[mesh.positions().iter().position(|&position| position == Vec3::from(point)).expect("a vertex is there")]
}

pub fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// A PNG of one row.
pub fn png(pixels: &[[u8; 4]]) -> Vec<u8> {
    encode(RgbaImage::from_raw(pixels.len() as u32, 1, pixels.concat()).unwrap(), ImageFormat::Png)
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// The square as a binary STL, with these attribute words.
pub fn binary_stl(header: &[u8], attributes: [u16; 2]) -> Vec<u8> {
    let mut bytes = header.to_vec();
    bytes.resize(80, b' ');
    bytes.extend(2u32.to_le_bytes());
    for (triangle, attribute) in [[0, 1, 2], [0, 2, 3]].into_iter().zip(attributes) {
        let floats = [0.0; 3].into_iter().chain(triangle.into_iter().flat_map(|corner| SQUARE[corner]));
        bytes.extend(floats.flat_map(f32::to_le_bytes).chain(attribute.to_le_bytes()));
    }
    bytes
}

/// The square as a solid of a text STL, in 16 lines.
pub fn text_stl(name: &str) -> String {
    let vertex = |corner: usize| format!("      vertex {} {} 0.0e+00\n", SQUARE[corner][0], SQUARE[corner][1]);
    let facet = |triangle: [usize; 3]| {
        format!("  facet normal 0 0 0\n    outer loop\n{}    endloop\n  endfacet\n", triangle.map(vertex).concat())
    };
    format!("solid {name}\n{}{}endsolid {name}\n", facet([0, 1, 2]), facet([0, 2, 3]))
}

/// The square as a binary PLY with red vertices. `list` is the one item of `element`, without its length.
pub fn binary_ply(order: &str, line_end: &str, element: &str, list: &[i32]) -> Vec<u8> {
    let header = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
         property uchar red\nproperty uchar green\nproperty uchar blue\n\
         element {element} 1\nproperty list uchar int vertex_indices\nend_header\n"
    );
    let word = |bits: u32| if order == "big" { bits.to_be_bytes() } else { bits.to_le_bytes() };
    let mut bytes = header.replace('\n', line_end).into_bytes();
    for corner in SQUARE {
        bytes.extend(corner.into_iter().flat_map(|value| word(value.to_bits())).chain([255, 0, 0]));
    }
    bytes.push(list.len() as u8);
    bytes.extend(list.iter().flat_map(|&index| word(index as u32)));
    bytes
}

/// A text PLY. Each element is its name, its properties with commas between, and its lines.
pub fn text_ply(elements: &[(&str, &str, &str)]) -> String {
    let mut text = String::from("ply\nformat ascii 1.0\n");
    for (name, properties, lines) in elements {
        text += &format!("element {name} {}\n", lines.lines().count());
        text.extend(properties.split(", ").map(|property| format!("property {property}\n")));
    }
    text += "end_header\n";
    text.extend(elements.iter().map(|(_, _, lines)| format!("{lines}\n")));
    text
}

pub const XYZ: &str = "float x, float y, float z";
pub const PLY_SQUARE: (&str, &str, &str) = ("vertex", XYZ, "0 0 0\n2 0 0\n2 2 0\n0 2 0");
pub const PLY_INDICES: &str = "list uchar int vertex_indices";
