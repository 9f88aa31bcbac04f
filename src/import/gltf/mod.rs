//! glTF 2.0, as JSON or in the GLB container.

mod accessor;
mod animations;
mod assets;
mod buffers;
mod cameras;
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
mod pointers;
mod specular_glossiness;
mod textures;
mod vertices;

use super::context::Context;
use super::error::{Fault, Place, quoted};
use super::limits::{Budget, Limit};
use super::{Format, Source};
use crate::scene::{Factor, MapSlot, Scene};
use buffers::Buffers;
use document::Document;
use hierarchy::Hierarchy;

/// The extensions that are read whatever the build, beside those of materials' maps and factors.
const EXTENSIONS: &[&str] = &[
    "CESIUM_RTC",
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
    // Metadata, which changes nothing that is drawn.
    "KHR_xmp",
    "KHR_xmp_json_ld",
];

/// The others, their cargo features, and whether those are on.
const OPTIONAL_EXTENSIONS: &[(&str, &str, bool)] = &[
    ("KHR_draco_mesh_compression", "draco", cfg!(feature = "draco")),
    ("EXT_texture_avif", "avif", cfg!(feature = "avif")),
    ("KHR_texture_basisu", "ktx2", cfg!(feature = "ktx2")),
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
    let assets = gltf.add_assets(&hierarchy, &mut scene)?;
    context.progress(0.9);
    let placed = gltf.add_nodes(&hierarchy, &assets.parts, &mut scene)?;
    gltf.add_variants(&assets, &placed, &mut scene)?;
    gltf.add_animations(&assets, &placed, &mut scene)?;
    Ok(scene)
}

/// Whether the tables of a material's maps and factors name an extension.
fn is_material_extension(name: &str) -> bool {
    let mut paths = Factor::ALL.iter().map(|it| it.gltf_path()).chain(MapSlot::ALL.iter().map(|it| it.gltf_path()));
    paths.any(|path| path.split('/').take(2).eq(["extensions", name]))
}

fn check_extensions(document: &Document, context: &Context) -> Result<(), Fault> {
    let optional = |name: &str| OPTIONAL_EXTENSIONS.iter().find(|(known, ..)| *known == name);
    let is_unread = |name: &&String| {
        !EXTENSIONS.contains(&name.as_str())
            && !is_material_extension(name)
            && !optional(name).is_some_and(|known| known.2)
    };
    if let Some(name) = document.extensions_required.iter().find(is_unread) {
        return Err(match optional(name) {
            #[cfg(not(feature = "avif"))]
            Some((_, "avif", _)) => Fault::unsupported(super::images::NO_AVIF),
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
