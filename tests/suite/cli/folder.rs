//! A temporary folder with two small models in it, where the program is run.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use clipspace::Image;
use serde_json::{Value, json};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_clipspace");

/// The cube from −1 to 1, with its faces turned outward.
const FACES: [[u32; 4]; 6] = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

fn corners() -> [[f32; 3]; 8] {
    std::array::from_fn(|k| [1, 2, 4].map(|bit| if k & bit == 0 { -1.0 } else { 1.0 }))
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    /// It holds `cube.obj`, which is the cube from −1 to 1, and `toy.gltf`:
    ///
    /// - `base`, that cube, in blue, with the child `knob`, a red cube of side 0.2 that stands on top of it;
    /// - `slider`, a red cube of side 1 at (3, 0, 0), which the animation `rise` lifts by 2 in one second;
    /// - `front`, a camera at (0, 0, 10) with a vertical field of view of 0.8 radians.
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let vertices = corners().map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat();
        let faces = FACES.map(|face| face.map(|index| index + 1)).map(|[a, b, c, d]| format!("f {a} {b} {c} {d}\n"));
        folder.write("cube.obj", vertices + &faces.concat());

        let (positions, indices) = (corners(), FACES.map(|[a, b, c, d]| [a, b, c, a, c, d]));
        let keyframes = [0.0f32, 1.0, 3.0, 0.0, 0.0, 3.0, 2.0, 0.0];
        let tables: [&[u8]; 3] =
            [bytemuck::cast_slice(&positions), bytemuck::cast_slice(&indices), bytemuck::cast_slice(&keyframes)];
        folder.write("toy.bin", tables.concat());
        folder.write("toy.gltf", toy().to_string());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn image(&self, name: &str) -> Image {
        Image::open(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    /// The values of a NumPy file, whose header must hold `header`.
    pub fn array<T: bytemuck::Pod>(&self, name: &str, header: &str) -> Vec<T> {
        let bytes = self.bytes(name);
        let (head, data) = bytes.split_at(10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
        assert!(String::from_utf8_lossy(head).contains(header), "{}", String::from_utf8_lossy(head));
        bytemuck::pod_collect_to_vec(data)
    }

    /// Every file in a subfolder, hidden ones too.
    pub fn files(&self, name: &str) -> BTreeMap<String, Vec<u8>> {
        let named = |path: &Path| (path.file_name().unwrap().to_str().unwrap().to_owned(), fs::read(path).unwrap());
        fs::read_dir(self.path(name)).unwrap().map(|entry| named(&entry.unwrap().path())).collect()
    }

    pub fn names(&self, name: &str) -> Vec<String> {
        self.files(name).into_keys().collect()
    }

    /// The program with these space-separated arguments, and no display.
    pub fn command(&self, arguments: &str) -> Command {
        self.prepare(PROGRAM, arguments.split_whitespace())
    }

    /// A shell line, in which `$CLIPSPACE` is the program.
    #[cfg(target_os = "linux")]
    pub fn shell(&self, line: &str) -> Command {
        self.prepare("bash", ["-c", line])
    }

    fn prepare<'a>(&self, program: &str, arguments: impl IntoIterator<Item = &'a str>) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.0).env("CLIPSPACE", PROGRAM);
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    /// Runs the program, which must succeed without a word on standard error, and gives its standard output.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> String {
        succeeds(&mut self.command(arguments))
    }

    #[track_caller]
    pub fn run_json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json"))).unwrap()
    }

    /// Runs the program, which must exit with `status` and name each of `words` on standard error.
    #[track_caller]
    pub fn fail(&self, arguments: &str, status: i32, words: &[&str]) {
        fails(&mut self.command(arguments), status, words);
    }
}

#[track_caller]
pub fn succeeds(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success() && stderr.is_empty(), "{command:?}: {status}: {}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

#[track_caller]
pub fn fails(command: &mut Command, status: i32, words: &[&str]) {
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{command:?}: {message}");
    for word in words {
        assert!(message.contains(word), "{command:?}: the message lacks '{word}': {message}");
    }
}

/// Hides Mesa and every other driver from the Vulkan and EGL loaders.
#[cfg(target_os = "linux")]
pub fn without_drivers(mut command: Command) -> Command {
    for variable in ["VK_ICD_FILENAMES", "VK_DRIVER_FILES", "__EGL_VENDOR_LIBRARY_FILENAMES"] {
        command.env(variable, "no-such-driver.json");
    }
    command
}

/// Asserts that a JSON number, or lists of them to any depth, are these numbers.
#[track_caller]
pub fn assert_near(found: &Value, expected: &[f64]) {
    fn flat(value: &Value) -> Vec<f64> {
        value.as_array().map_or_else(|| vec![value.as_f64().unwrap()], |list| list.iter().flat_map(flat).collect())
    }
    let values = flat(found);
    let is_near = values.len() == expected.len() && values.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5);
    assert!(is_near, "{found} is not {expected:?}");
}

fn toy() -> Value {
    let mesh = |material: u32| json!({ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1, "material": material }] });
    let paint = |color: [f32; 4]| json!({ "pbrMetallicRoughness": { "baseColorFactor": color, "metallicFactor": 0 } });
    let views = [(0, 96), (96, 144), (240, 8), (248, 24)];
    json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0, 2, 3] }],
        "nodes": [
            { "name": "base", "mesh": 0, "children": [1] },
            { "name": "knob", "mesh": 1, "translation": [0, 1.1, 0], "scale": [0.1, 0.1, 0.1] },
            { "name": "slider", "mesh": 1, "translation": [3, 0, 0], "scale": [0.5, 0.5, 0.5] },
            { "name": "front", "camera": 0, "translation": [0, 0, 10] },
        ],
        "cameras": [{ "type": "perspective", "perspective": { "yfov": 0.8, "znear": 0.5, "zfar": 50 } }],
        "meshes": [mesh(0), mesh(1)],
        "materials": [paint([0.0, 0.0, 1.0, 1.0]), paint([1.0, 0.0, 0.0, 1.0])],
        "animations": [{
            "name": "rise",
            "channels": [{ "sampler": 0, "target": { "node": 2, "path": "translation" } }],
            "samplers": [{ "input": 2, "output": 3 }],
        }],
        "buffers": [{ "uri": "toy.bin", "byteLength": 272 }],
        "bufferViews": views.map(|(start, length)| json!({ "buffer": 0, "byteOffset": start, "byteLength": length })),
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 8, "type": "VEC3", "min": [-1, -1, -1], "max": [1, 1, 1] },
            { "bufferView": 1, "componentType": 5125, "count": 36, "type": "SCALAR" },
            { "bufferView": 2, "componentType": 5126, "count": 2, "type": "SCALAR", "min": [0], "max": [1] },
            { "bufferView": 3, "componentType": 5126, "count": 2, "type": "VEC3" },
        ],
    })
}
