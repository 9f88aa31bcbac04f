//! glTF 2.0, as JSON or in the GLB container.

mod accessor;
mod animations;
mod buffers;
mod container;
mod document;
#[cfg(feature = "draco")]
mod draco;
mod hierarchy;
mod json;
mod material_document;
mod materials;
mod meshes;
#[cfg(feature = "meshopt")]
mod meshopt;
mod nodes;
mod specular_glossiness;
mod textures;
mod vertices;

use std::collections::BTreeSet;

use super::context::Context;
use super::error::{Fault, Place, quoted};
use super::limits::{Budget, Limit};
use super::{Format, Source};
use crate::scene::{Material, Part, Scene};
use buffers::Buffers;
use document::Document;
use hierarchy::Hierarchy;

/// The extensions that are read whatever the build.
const EXTENSIONS: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
];

/// The others, their cargo features, and whether those are on.
const OPTIONAL_EXTENSIONS: &[(&str, &str, bool)] = &[
    ("KHR_draco_mesh_compression", "draco", cfg!(feature = "draco")),
    ("EXT_meshopt_compression", "meshopt", cfg!(feature = "meshopt")),
    ("KHR_meshopt_compression", "meshopt", cfg!(feature = "meshopt")),
];

/// A document and its data.
struct Gltf<'a> {
    document: &'a Document,
    buffers: Buffers<'a>,
    /// The bytes that the scene may still take.
    memory: Budget,
    context: &'a Context<'a>,
}

pub(super) fn read(source: &Source, format: Format, context: &Context) -> Result<Scene, Fault> {
    let (json, binary) = match format {
        Format::Glb => container::chunks(source)?,
        _ => (0..source.len(), None),
    };
    let mut document = json::parse(&source.range(json)?)?;
    check_extensions(&document, context)?;
    context.progress(0.2);

    let hierarchy = Hierarchy::of(&document, context)?;
    let buffers = Buffers::open(&mut document, source, binary, context)?;
    let memory = Budget::new(Limit::unfolded_bytes(buffers.stored_bytes()));
    let gltf = Gltf { document: &document, buffers, memory, context };
    gltf.check_node_count(&hierarchy)?;

    let mut scene = Scene::new();
    let parts = gltf.add_assets(&hierarchy, &mut scene)?;
    context.progress(0.9);
    let placed = gltf.add_nodes(&hierarchy, &parts, &mut scene)?;
    gltf.add_animations(&placed, &mut scene)?;
    Ok(scene)
}

impl Gltf<'_> {
    /// Adds the meshes and materials that the scene uses, and returns the parts of each of the document's meshes.
    fn add_assets(&self, hierarchy: &Hierarchy, scene: &mut Scene) -> Result<Vec<Vec<Part>>, Fault> {
        let document = self.document;
        let used_meshes = hierarchy.used_meshes(document);
        let primitives = used_meshes.iter().flat_map(|&mesh| &document.meshes[mesh].primitives);
        let used_materials: BTreeSet<Option<usize>> = primitives.map(|primitive| primitive.material.0).collect();
        let defined: Vec<usize> = used_materials.iter().flatten().copied().collect();
        let (meshes, materials) = rayon::join(|| self.meshes(&used_meshes), || self.materials(&defined));
        let (meshes, materials) = (meshes?, materials?);

        let mut material_ids = vec![None; document.materials.len()];
        for (index, material) in defined.into_iter().zip(materials) {
            material_ids[index] = Some(scene.add_material(material));
        }
        let default =
            used_materials.contains(&None).then(|| scene.add_material(Material::metal(crate::Color::WHITE, 1.0)));
        let mesh_ids: Vec<_> = meshes.distinct.into_iter().map(|mesh| mesh.map(|mesh| scene.add_mesh(mesh))).collect();
        let mut parts = vec![Vec::new(); document.meshes.len()];
        for (mesh, primitive, distinct) in meshes.uses {
            let material = document.meshes[mesh].primitives[primitive].material.0;
            let part = mesh_ids[distinct].zip(material.map_or(default, |index| material_ids[index]));
            parts[mesh].extend(part.map(|(mesh, material)| Part { mesh, material }));
        }
        for part in parts.iter().flatten() {
            let point_size = super::geometry::point_size(scene.mesh(part.mesh)?);
            let material = scene.material_mut(part.material)?;
            material.point_size = material.point_size.min(point_size);
        }
        Ok(parts)
    }
}

fn check_extensions(document: &Document, context: &Context) -> Result<(), Fault> {
    let optional = |name: &str| OPTIONAL_EXTENSIONS.iter().find(|(known, ..)| *known == name);
    let is_unread =
        |name: &&String| !EXTENSIONS.contains(&name.as_str()) && !optional(name).is_some_and(|known| known.2);
    if let Some(name) = document.extensions_required.iter().find(is_unread) {
        return Err(match optional(name) {
            Some((name, feature, _)) => Fault::missing_feature(name, feature),
            None => Fault::unsupported(format!("it requires the glTF extension {}, which is not read", quoted(name))),
        });
    }
    for name in document.extensions_used.iter().filter(is_unread) {
        context.warn(format_args!("the glTF extension {} is not read, and is ignored", quoted(name)));
    }
    Ok(())
}

/// An item of one of the document's lists.
fn item<'d, T>(list: &'d [T], name: &str, index: usize) -> Result<&'d T, Fault> {
    list.get(index).ok_or_else(|| Fault::invalid(format!("it names {name}[{index}], but the file has {}", list.len())))
}

/// Places a fault at an item of one of the document's lists.
fn within<E: Into<Fault>>(list: &str, index: usize) -> impl FnOnce(E) -> Fault {
    move |fault| fault.into().at(Place::Item(format!("{list}[{index}]")))
}
