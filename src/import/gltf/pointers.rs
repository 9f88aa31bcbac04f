//! What an animation's channel changes: a property of a node, or whatever `KHR_animation_pointer` points to.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::sync::LazyLock;

use super::assets::Assets;
use super::document::{self, Document};
use super::item;
use super::material_document::{SPECULAR_GLOSSINESS, lookup};
use super::nodes::Placed;
use crate::import::error::{Fault, quoted};
use crate::scene::{MapSlot, MaterialId, MaterialProperty, NodeId, Property};

pub(super) enum Target {
    Nodes(Property, Vec<NodeId>),
    Material(MaterialProperty, MaterialId),
    /// Something that is not in the scene, or that belongs to an extension which is not read.
    Nothing,
}

/// What nodes name by an index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Carried {
    Mesh,
    Camera,
    Light,
}

pub(super) struct Targets<'a> {
    document: &'a Document,
    assets: &'a Assets,
    placed: &'a Placed,
    /// The document's nodes that carry each mesh, camera and light.
    carriers: OnceCell<HashMap<(Carried, usize), Vec<usize>>>,
}

static MATERIAL_PROPERTIES: LazyLock<HashMap<String, MaterialProperty>> = LazyLock::new(|| {
    let transforms = MapSlot::ALL.iter().flat_map(|&slot| MaterialProperty::uv_transform(slot));
    MaterialProperty::factors().chain(transforms).map(|property| (property.gltf_path().concat(), property)).collect()
});

fn find(properties: &[(Property, &str)], path: &str) -> Option<Property> {
    properties.iter().find(|(_, known)| *known == path).map(|&(property, _)| property)
}

/// All the morph weights, or one of them.
fn weights(path: &str) -> Option<Property> {
    match path {
        "weights" => Some(Property::MorphWeights),
        _ => path.strip_prefix("weights/")?.parse().ok().map(Property::MorphWeight),
    }
}

impl<'a> Targets<'a> {
    pub(super) fn new(document: &'a Document, assets: &'a Assets, placed: &'a Placed) -> Self {
        Self { document, assets, placed, carriers: OnceCell::new() }
    }

    pub(super) fn of(&self, target: &document::Target) -> Result<Target, Fault> {
        match (&target.extensions.pointer, target.node.0) {
            (Some(document::Pointer { pointer }), node) if node.is_none() || target.path == "pointer" => {
                let unknown =
                    || Fault::invalid(format!("its pointer {} names nothing that can be animated", quoted(pointer)));
                self.pointed_to(pointer)?.ok_or_else(unknown)
            }
            (_, Some(node)) => {
                let unknown = || Fault::invalid(format!("{} is not a property of a node", quoted(&target.path)));
                self.in_node(node, &target.path)?.ok_or_else(unknown)
            }
            (_, None) => Ok(Target::Nothing),
        }
    }

    fn pointed_to(&self, pointer: &str) -> Result<Option<Target>, Fault> {
        let document = self.document;
        let under = |list: &str| {
            let (index, path) = pointer.strip_prefix(list)?.split_once('/')?;
            Some((index.parse::<usize>().ok()?, path))
        };
        Ok(if pointer.split('/').any(|key| key == "extras") {
            Some(Target::Nothing)
        } else if let Some((index, path)) = under("/nodes/") {
            self.in_node(index, path)?
        } else if let Some((index, path)) = under("/materials/") {
            let is_converted = lookup(item(&document.materials, "materials", index)?, SPECULAR_GLOSSINESS).is_some();
            // The maps of a converted material are baked together, and its factors are not the file's.
            let is_lost = is_converted && path.starts_with("pbrMetallicRoughness");
            let material = self.assets.materials.get(&index);
            let property = MATERIAL_PROPERTIES.get(path).filter(|_| !is_lost);
            property.map(|&property| material.map_or(Target::Nothing, |&material| Target::Material(property, material)))
        } else if let Some((index, path)) = under("/cameras/") {
            item(&document.cameras, "cameras", index)?;
            find(Property::OF_CAMERA, path).map(|property| self.in_carriers(Carried::Camera, index, property))
        } else if let Some((index, path)) = under("/extensions/KHR_lights_punctual/lights/") {
            item(&document.extensions.punctual.lights, "lights", index)?;
            find(Property::OF_LIGHT, path).map(|property| self.in_carriers(Carried::Light, index, property))
        } else if let Some((index, path)) = under("/meshes/") {
            item(&document.meshes, "meshes", index)?;
            weights(path).map(|property| self.in_carriers(Carried::Mesh, index, property))
        } else {
            None
        })
    }

    fn in_node(&self, node: usize, path: &str) -> Result<Option<Target>, Fault> {
        item(&self.document.nodes, "nodes", node)?;
        Ok(match weights(path) {
            Some(property) => Some(Target::Nodes(property, self.placed.drawing(node).collect())),
            None => find(Property::OF_NODE, path).map(|it| Target::Nodes(it, self.placed.copies(node).collect())),
        })
    }

    fn in_carriers(&self, kind: Carried, index: usize, property: Property) -> Target {
        let carriers = self.carriers.get_or_init(|| {
            let mut carriers = HashMap::<_, Vec<usize>>::new();
            for (at, node) in self.document.nodes.iter().enumerate() {
                let light = node.extensions.iter().find_map(|extensions| extensions.punctual.light.0);
                // A node's own weights take the place of its mesh's.
                let mesh = node.mesh.0.filter(|_| node.weights.is_none());
                for (kind, index) in [(Carried::Mesh, mesh), (Carried::Camera, node.camera.0), (Carried::Light, light)]
                {
                    index.into_iter().for_each(|index| carriers.entry((kind, index)).or_default().push(at));
                }
            }
            carriers
        });
        let nodes = carriers.get(&(kind, index)).into_iter().flatten();
        Target::Nodes(property, nodes.flat_map(|&node| self.placed.drawing(node)).collect())
    }
}
