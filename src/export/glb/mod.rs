//! A scene as a binary glTF file.

mod animations;
mod attachments;
mod buffer;
mod materials;
mod meshes;
mod nodes;
mod transforms;
mod vertices;

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::{SaveError, write_atomically};
use crate::scene::{Node, Scene, SceneError};

/// A scene encoded as GLB: its hierarchy, meshes, materials, textures, lights, cameras, skins, morph targets,
/// animations and variants, in its present pose. [`Scene::save`] encodes and writes in one call.
///
/// ```
/// use clipspace::{Color, Mesh, Node, Scene};
///
/// let mut scene = Scene::new();
/// scene.add_object(Node::new("ring"), Mesh::torus(1.0, 0.3, 64), Color::hex(0x1c7ed6))?;
/// let (glb, mut bytes) = (clipspace::export::Glb::new(&scene), Vec::new());
/// glb.write(&mut bytes)?;
/// assert!(bytes.starts_with(b"glTF") && glb.warnings().is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Glb {
    /// Both are padded to 4 bytes.
    json: Vec<u8>,
    binary: Vec<u8>,
    warnings: Vec<String>,
}

impl Glb {
    /// Encodes a scene. What was drawn in immediate mode becomes nodes.
    pub fn new(scene: &Scene) -> Self {
        Document::of(scene).expect("a scene's own handles are valid").finish()
    }

    /// What glTF cannot hold, a sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes the file's bytes.
    ///
    /// # Errors
    /// If the writer fails, or the file would be past GLB's limit of 4 GiB.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        const HEADER_BYTES: usize = 12;
        const CHUNK_HEADER_BYTES: usize = 8;
        let chunks = [(b"JSON", &self.json), (b"BIN\0", &self.binary)];
        let chunks = || chunks.iter().filter(|(_, bytes)| !bytes.is_empty());
        let length = HEADER_BYTES + chunks().map(|(_, bytes)| CHUNK_HEADER_BYTES + bytes.len()).sum::<usize>();
        let too_large = |_| io::Error::other(format!("the scene takes {length} bytes, and GLB holds at most 4 GiB"));
        let length = u32::try_from(length).map_err(too_large)?;
        out.write_all([*b"glTF", 2u32.to_le_bytes(), length.to_le_bytes()].as_flattened())?;
        for (kind, bytes) in chunks() {
            out.write_all([(bytes.len() as u32).to_le_bytes(), **kind].as_flattened())?;
            out.write_all(bytes)?;
        }
        Ok(())
    }

    /// Writes the file [atomically](write_atomically).
    ///
    /// # Errors
    /// If the name does not end in `.glb`, or as [`Glb::write`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), SaveError> {
        write_atomically(checked_name(path.as_ref())?, |file| self.write(file))
    }
}

impl std::fmt::Debug for Glb {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Glb({} bytes of JSON, {} of data)", self.json.len(), self.binary.len())
    }
}

fn checked_name(path: &Path) -> Result<&Path, SaveError> {
    match path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("glb")) {
        true => Ok(path),
        false => Err(SaveError::UnknownFormat { path: path.to_owned(), expected: ".glb" }),
    }
}

/// Writing.
impl Scene {
    /// Writes the scene as a GLB file, [atomically](write_atomically). A [`Glb`] gives the warnings too.
    ///
    /// # Errors
    /// As [`Glb::save`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), SaveError> {
        let path = checked_name(path.as_ref())?;
        Glb::new(self).save(path)
    }
}

/// A glTF document that is being written.
#[derive(Default)]
struct Document {
    /// Its lists, by their paths, such as `accessors`.
    lists: BTreeMap<&'static str, Vec<Value>>,
    binary: Vec<u8>,
    warnings: BTreeSet<String>,
}

impl Document {
    fn of(scene: &Scene) -> Result<Self, SceneError> {
        let mut with_drawing = None;
        for drawn in scene.instances().filter(|instance| instance.node().is_none()) {
            let node = Node::new("").with_parts(&[drawn.part()]).with_transform(drawn.world_from_object());
            with_drawing.get_or_insert_with(|| scene.clone()).add(node)?;
        }
        let scene = with_drawing.as_ref().unwrap_or(scene);
        let mut document = Self::default();
        let materials = document.add_materials(scene);
        let mut nodes = document.add_nodes(scene)?;
        document.add_meshes(scene, &materials, &mut nodes)?;
        document.add_attachments(scene, &mut nodes)?;
        document.add_animations(scene, &materials, &nodes);
        Ok(document)
    }

    /// Adds an item to a list, and returns its index.
    fn add(&mut self, list: &'static str, item: Value) -> usize {
        let list = self.lists.entry(list).or_default();
        list.push(item);
        list.len() - 1
    }

    fn item(&mut self, list: &'static str, index: usize) -> &mut Value {
        &mut self.lists.entry(list).or_default()[index]
    }

    fn warn(&mut self, warning: impl ToString) {
        self.warnings.insert(warning.to_string());
    }

    fn finish(mut self) -> Glb {
        let generator = concat!("clipspace ", env!("CARGO_PKG_VERSION"));
        let mut root = json!({"asset": {"version": "2.0", "generator": generator}, "scene": 0});
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        if !self.binary.is_empty() {
            self.add("buffers", json!({"byteLength": self.binary.len()}));
        }
        for (path, list) in self.lists {
            *at(&mut root, path) = list.into();
        }
        let mut used = BTreeSet::new();
        collect_extensions(&root, &mut used);
        if used.contains(materials::BASISU) {
            root["extensionsRequired"] = json!([materials::BASISU]);
        }
        if !used.is_empty() {
            root["extensionsUsed"] = used.into_iter().collect();
        }
        let mut json = root.to_string().into_bytes();
        json.resize(json.len().next_multiple_of(4), b' ');
        Glb { json, binary: self.binary, warnings: self.warnings.into_iter().collect() }
    }
}

/// The place at the end of a path of keys. The objects on the way are made if they are missing.
fn at<'a>(object: &'a mut Value, path: &str) -> &'a mut Value {
    path.split('/').filter(|key| !key.is_empty()).fold(object, |object, key| &mut object[key])
}

/// Adds an item to the list under a key, which is made if it is missing: glTF allows no empty list.
fn push(object: &mut Value, key: &str, item: impl Into<Value>) {
    match &mut object[key] {
        Value::Array(list) => list.push(item.into()),
        missing => *missing = Value::Array(vec![item.into()]),
    }
}

/// An object with a name, unless that is empty.
fn named(name: &str) -> Value {
    if name.is_empty() { json!({}) } else { json!({"name": name}) }
}

fn collect_extensions(value: &Value, names: &mut BTreeSet<String>) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| collect_extensions(item, names)),
        Value::Object(fields) => {
            names.extend(
                fields.get("extensions").and_then(Value::as_object).into_iter().flat_map(|it| it.keys().cloned()),
            );
            fields.iter().filter(|(key, _)| *key != "extras").for_each(|(_, field)| collect_extensions(field, names));
        }
        _ => {}
    }
}
