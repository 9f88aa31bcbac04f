//! The meshes and materials that the scene uses, and the variants that choose among the materials.

use std::collections::{BTreeMap, HashSet};

use super::hierarchy::Hierarchy;
use super::material_document as document;
use super::materials::Sources;
use super::meshes::within_primitive;
use super::nodes::Placed;
use super::{Gltf, item, within};
use crate::import::error::Fault;
use crate::import::geometry;
use crate::scene::{Material, MaterialId, Part, Scene, Variant};

/// The scene's handles for what the document holds.
pub(super) struct Assets {
    /// The parts of each mesh.
    pub(super) parts: Vec<Vec<Part>>,
    /// For each mesh, the parts that take the place of its own, each with the index of its variant.
    variant_parts: Vec<Vec<(usize, Part)>>,
    pub(super) materials: BTreeMap<usize, MaterialId>,
}

impl<'a> Gltf<'a> {
    fn material_sources(&self, meshes: &[usize]) -> Result<Sources<'a>, Fault> {
        let mut sources = Sources::new();
        for &mesh in meshes {
            for (at, primitive) in self.document.meshes[mesh].primitives.iter().enumerate() {
                for index in primitive.materials() {
                    let json =
                        item(&self.document.materials, "materials", index).map_err(within_primitive((mesh, at)))?;
                    if let std::collections::btree_map::Entry::Vacant(entry) = sources.entry(index) {
                        entry.insert(document::Material::of(json).map_err(within("materials", index))?);
                    }
                }
            }
        }
        Ok(sources)
    }

    pub(super) fn add_assets(&self, hierarchy: &Hierarchy, scene: &mut Scene) -> Result<Assets, Fault> {
        let document = self.document;
        let used_meshes = hierarchy.used_meshes(document);
        let sources = self.material_sources(&used_meshes)?;
        let (meshes, materials) = rayon::join(|| self.meshes(&used_meshes, &sources), || self.materials(&sources));
        let (meshes, materials) = (meshes?, materials?);

        let mut assets = Assets {
            parts: vec![Vec::new(); document.meshes.len()],
            variant_parts: vec![Vec::new(); document.meshes.len()],
            materials: sources.into_keys().zip(materials.into_iter().map(|it| scene.add_material(it))).collect(),
        };
        let mesh_ids: Vec<_> = meshes.distinct.into_iter().map(|mesh| mesh.map(|mesh| scene.add_mesh(mesh))).collect();
        let (mut default, mut seen) = (None, HashSet::new());
        for (index, at, distinct) in meshes.uses {
            let primitive = &document.meshes[index].primitives[at];
            let material = match primitive.material.0 {
                Some(material) => assets.materials[&material],
                None => *default.get_or_insert_with(|| scene.add_material(Material::gltf_default())),
            };
            let Some(mut mesh) = mesh_ids[distinct] else { continue };
            let mappings = &primitive.extensions.variants.mappings;
            // A variant tells a node's parts apart by their meshes.
            if !document.extensions.variants.variants.is_empty() && !seen.insert((index, mesh)) {
                mesh = scene.add_mesh(scene.mesh(mesh)?.clone());
            }
            assets.parts[index].push(Part { mesh, material });
            for mapping in mappings {
                let part = Part { mesh, material: assets.materials[&mapping.material.0] };
                for variant in &mapping.variants {
                    let known = item(&document.extensions.variants.variants, "variants", variant.0);
                    let subject = format_args!("a variant of meshes[{index}].primitives[{at}]");
                    assets.variant_parts[index]
                        .extend(self.context.optional(subject, known)?.map(|_| (variant.0, part)));
                }
            }
        }
        let variant_parts = assets.variant_parts.iter().flatten().map(|(_, part)| part);
        for part in assets.parts.iter().flatten().chain(variant_parts) {
            let point_size = geometry::point_size(scene.mesh(part.mesh)?);
            let material = scene.material_mut(part.material)?;
            material.point_size = material.point_size.min(point_size);
        }
        Ok(assets)
    }

    /// Adds every variant, so that each keeps its index.
    pub(super) fn add_variants(&self, assets: &Assets, placed: &Placed, scene: &mut Scene) -> Result<(), Fault> {
        let sources = &self.document.extensions.variants.variants;
        let mut variants: Vec<_> = sources.iter().map(|it| Variant::new(it.name.clone().unwrap_or_default())).collect();
        for (index, node) in self.document.nodes.iter().enumerate().filter(|_| !sources.is_empty()) {
            let Some(choices) = node.mesh.0.map(|mesh| &assets.variant_parts[mesh]) else { continue };
            for id in placed.drawing(index) {
                self.memory.spend(choices.len(), 2 * size_of::<Part>())?;
                for &(variant, part) in choices {
                    variants[variant] = std::mem::take(&mut variants[variant]).with_part(id, part);
                }
            }
        }
        variants.into_iter().for_each(|variant| _ = scene.add_variant(variant));
        Ok(())
    }
}
