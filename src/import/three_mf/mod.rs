//! 3MF: a zip package whose XML parts hold objects, which are meshes or assemblies of other objects.

mod document;
mod parts;
mod properties;
mod xml;

use std::collections::hash_map::{Entry, HashMap};

use glam::DMat4;

use super::bundle::Bundle;
use super::context::Context;
use super::error::{Fault, Place, quoted};
use super::limits::{self, Limit};
use super::source::Source;
use super::text;
use super::zip::Zip;
use crate::scene::{Node, NodeId, Part, Scene};
use document::{Component, Document};
use parts::Painter;
use xml::{Element, Xml};

struct Package<'a> {
    files: Bundle<'a>,
    context: &'a Context<'a>,
}

/// The model parts that have been read, by name.
type Documents = HashMap<String, (Document, Painter)>;

/// An object that is ready to be placed any number of times.
struct Prototype {
    name: String,
    parts: Vec<Part>,
    /// Each component's transform and prototype.
    children: Vec<(DMat4, usize)>,
    /// What one copy comes to, with all below it.
    nodes: u64,
    all_parts: u64,
    name_bytes: u64,
    levels: u64,
}

struct Assembler<'a> {
    package: &'a Package<'a>,
    documents: Documents,
    /// By part and id, the index of an object's prototype; `None` while that is being made.
    indices: HashMap<(String, u32), Option<usize>>,
    prototypes: Vec<Prototype>,
    scene: Scene,
}

pub(super) fn read(source: &Source, context: &Context) -> Result<Scene, Fault> {
    let zip = Zip::open(source, context.unpacked)?;
    let mut package = Package { files: Bundle::default(), context };
    zip.add_to(&mut package.files);
    let root = root_part(&package.files)?;
    let (documents, indices) = (HashMap::new(), HashMap::new());
    let mut assembler =
        Assembler { package: &package, documents, indices, prototypes: Vec::new(), scene: Scene::new() };
    let build = std::mem::take(&mut package.document(&root, &mut assembler.documents)?.0.build);
    context.progress(0.5);

    let items = assembler.prototype(String::new(), Vec::new(), &build, &root, 0)?;
    limits::NODES.check(items.nodes - 1)?;
    let bytes = items.nodes.saturating_add(items.all_parts).saturating_mul(limits::NODE_BYTES as u64);
    Limit::unfolded_bytes(source.len()).check(bytes.saturating_add(items.name_bytes))?;
    place(&items.children, None, &assembler.prototypes, &mut assembler.scene)?;
    Ok(assembler.scene)
}

/// The name in the package of the part that a path leads to. A path may be escaped as in a URI, and the name need not be.
fn find_part<'f>(files: &'f Bundle, path: &str) -> Result<&'f str, Fault> {
    let unescaped = || text::name(&percent_encoding::percent_decode_str(path).collect::<Vec<u8>>());
    let name = files.find("", path).or_else(|| files.find("", &unescaped()));
    name.ok_or_else(|| Fault::invalid(format!("the 3MF package has no part {}", quoted(path))))
}

fn read_part(files: &Bundle, path: &str) -> Result<Vec<u8>, Fault> {
    files.read(find_part(files, path)?)
}

fn read_xml<T>(
    files: &Bundle,
    path: &str,
    read: impl FnOnce(&mut Xml, &Element) -> Result<T, Fault>,
) -> Result<T, Fault> {
    let source = read_part(files, path).and_then(|bytes| text::narrowed(Source::Memory(bytes.into())));
    source.and_then(|source| Xml::read(&source.all()?, read)).map_err(|fault| fault.about(quoted(path)))
}

/// The part that the package's relationships name as its model.
fn root_part(files: &Bundle) -> Result<String, Fault> {
    const RELATIONSHIPS: &str = "_rels/.rels";
    let target = |it: &Element| Ok(it.text("Type")?.ends_with("/3dmodel").then_some(it.text("Target")?));
    let targets = match files.find("", RELATIONSHIPS) {
        Some(_) => read_xml(files, RELATIONSHIPS, |xml, all| xml.children(all, "Relationship", target))?,
        None => Vec::new(),
    };
    let path = targets.into_iter().flatten().next();
    find_part(files, path.as_deref().unwrap_or("3D/3dmodel.model")).map(str::to_owned)
}

impl Package<'_> {
    /// A model part, which is read on its first use.
    fn document<'d>(&self, name: &str, known: &'d mut Documents) -> Result<&'d mut (Document, Painter), Fault> {
        Ok(match known.entry(name.to_owned()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let document = read_xml(&self.files, name, |xml, model| Document::read(xml, model, self.context))?;
                new.insert((document, Painter::default()))
            }
        })
    }
}

impl Assembler<'_> {
    /// A prototype whose components are named in the part `within`.
    fn prototype(
        &mut self,
        name: String,
        parts: Vec<Part>,
        components: &[Component],
        within: &str,
        depth: u64,
    ) -> Result<Prototype, Fault> {
        limits::COMPONENT_DEPTH.check(depth)?;
        let (all_parts, name_bytes) = (parts.len() as u64, name.len() as u64);
        let mut all = Prototype { name, all_parts, name_bytes, parts, children: Vec::new(), nodes: 1, levels: 0 };
        for component in components {
            let part =
                if component.path.is_empty() { within } else { find_part(&self.package.files, &component.path)? };
            let index = self.object(part, component.object, depth + 1)?;
            let child = &self.prototypes[index];
            all.nodes = all.nodes.saturating_add(child.nodes);
            all.all_parts = all.all_parts.saturating_add(child.all_parts);
            all.name_bytes = all.name_bytes.saturating_add(child.name_bytes);
            all.levels = all.levels.max(child.levels + 1);
            all.children.push((component.parent_from_object, index));
        }
        limits::COMPONENT_DEPTH.check(all.levels)?;
        Ok(all)
    }

    /// The index of an object's prototype, which is made on its first use.
    fn object(&mut self, part: &str, id: u32, depth: u64) -> Result<usize, Fault> {
        let (key, at_object) = ((part.to_owned(), id), |fault: Fault| fault.at(Place::Item(format!("object {id}"))));
        if let Some(&known) = self.indices.get(&key) {
            return known.ok_or_else(|| at_object(Fault::invalid("it is a component of itself")));
        }
        self.indices.insert(key.clone(), None);
        let (document, painter) = self.package.document(part, &mut self.documents)?;
        let missing = || Fault::invalid(format!("it names object {id}, which {} does not have", quoted(part)));
        let mut object = document.objects.remove(&id).ok_or_else(missing)?;
        let (name, components) = (std::mem::take(&mut object.name), std::mem::take(&mut object.components));
        let parts = painter.parts(object, &document.properties, self.package, &mut self.scene).map_err(at_object)?;

        let name = if name.is_empty() { format!("object {id}") } else { name };
        let prototype = self.prototype(name, parts, &components, part, depth).map_err(at_object)?;
        self.indices.insert(key, Some(self.prototypes.len()));
        self.prototypes.push(prototype);
        Ok(self.prototypes.len() - 1)
    }
}

fn place(
    children: &[(DMat4, usize)],
    parent: Option<NodeId>,
    prototypes: &[Prototype],
    scene: &mut Scene,
) -> Result<(), Fault> {
    for &(parent_from_object, index) in children {
        let prototype = &prototypes[index];
        let node = Node::new(&prototype.name).with_transform(parent_from_object);
        let node = prototype.parts.iter().fold(node, |node, part| node.with_mesh(part.mesh, part.material));
        let node = match parent {
            Some(parent) => scene.add_child(parent, node)?,
            None => scene.add(node)?,
        };
        place(&prototype.children, Some(node), prototypes, scene)?;
    }
    Ok(())
}
