//! The document's materials and textures. A material stays JSON, because tables say where its values lie.

use serde::Deserialize;
use serde_json::Value;

use super::json::{Link, or_default};
use crate::import::error::Fault;
use crate::scene::MapSlot;

pub(super) const SPECULAR_GLOSSINESS: &str = "extensions/KHR_materials_pbrSpecularGlossiness";

/// A material, with the textures that its shading uses.
pub(super) struct Material<'a> {
    json: &'a Value,
    pub(super) textures: Vec<TextureUse<'a>>,
    /// The file's UV sets that become a mesh's two. A set past the second takes the place of one that is not used.
    pub(super) uv_sets: [usize; 2],
}

/// A texture in one of a material's slots.
pub(super) struct TextureUse<'a> {
    pub(super) slot: MapSlot,
    pub(super) texture: usize,
    /// The `n` of the `TEXCOORD_n` that places it.
    pub(super) uv_set: usize,
    pub(super) json: &'a Value,
}

/// The value at the end of a path of keys, unless it is left out or is `null`.
pub(super) fn lookup<'a>(json: &'a Value, path: &str) -> Option<&'a Value> {
    let mut keys = path.split('/').filter(|key| !key.is_empty());
    keys.try_fold(json, |object, key| object.get(key)).filter(|value| !value.is_null())
}

/// Where a specular-glossiness material holds the textures that stand in for two of the slots.
fn specular_glossiness_key(slot: MapSlot) -> Option<&'static str> {
    match slot {
        MapSlot::BaseColor => Some("diffuseTexture"),
        MapSlot::MetallicRoughness => Some("specularGlossinessTexture"),
        _ => None,
    }
}

impl<'a> Material<'a> {
    pub(super) fn of(json: &'a Value) -> Result<Self, Fault> {
        if !json.is_object() {
            return Err(Fault::invalid("it is not a JSON object"));
        }
        let mut material = Self { json, textures: Vec::new(), uv_sets: [0, 1] };
        let (glossy, is_unlit) = (material.get(SPECULAR_GLOSSINESS), material.is_unlit());
        for &slot in MapSlot::ALL.iter().filter(|&&slot| slot == MapSlot::BaseColor || !is_unlit) {
            let (object, path) = glossy.zip(specular_glossiness_key(slot)).unwrap_or((json, slot.gltf_path()));
            let Some(json) = lookup(object, path) else { continue };
            let info = TextureInfo::deserialize(json).map_err(|error| Fault::invalid(format!("{path}: {error}")))?;
            let uv_set = info.uv_set();
            material.textures.extend(info.index.0.map(|texture| TextureUse { slot, texture, uv_set, json }));
        }
        for texture in &material.textures {
            let free = (0..2).find(|&at| !material.uses_uv_set(material.uv_sets[at]));
            if let Some(at) = free.filter(|_| !material.uv_sets.contains(&texture.uv_set)) {
                material.uv_sets[at] = texture.uv_set;
            }
        }
        Ok(material)
    }

    pub(super) fn get(&self, path: &str) -> Option<&'a Value> {
        lookup(self.json, path)
    }

    pub(super) fn is_unlit(&self) -> bool {
        self.get("extensions/KHR_materials_unlit").is_some()
    }

    pub(super) fn texture(&self, slot: MapSlot) -> Option<&TextureUse<'a>> {
        self.textures.iter().find(|texture| texture.slot == slot)
    }

    pub(super) fn uses_uv_set(&self, set: usize) -> bool {
        self.textures.iter().any(|texture| texture.uv_set == set)
    }

    /// Which of a mesh's two UV sets places a texture, unless the material uses more than two.
    pub(super) fn uv_slot(&self, texture: &TextureUse) -> Option<usize> {
        self.uv_sets.iter().position(|&set| set == texture.uv_set)
    }

    /// Which of a mesh's two UV sets its tangents follow, if the shading needs any.
    pub(super) fn tangent_uv_slot(&self) -> Option<usize> {
        let slots = [MapSlot::Normal, MapSlot::Anisotropy, MapSlot::ClearcoatNormal];
        let is_brushed = self.get("extensions/KHR_materials_anisotropy").is_some() && !self.is_unlit();
        slots.into_iter().find_map(|slot| self.uv_slot(self.texture(slot)?)).or(is_brushed.then_some(0))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct TextureInfo {
    index: Link,
    tex_coord: Link,
    #[serde(deserialize_with = "or_default")]
    extensions: TextureInfoExtensions,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct TextureInfoExtensions {
    #[serde(rename = "KHR_texture_transform", deserialize_with = "or_default")]
    transform: TextureTransform,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct TextureTransform {
    tex_coord: Link,
}

impl TextureInfo {
    // Inlined into a loop over optional textures, this is miscompiled by rustc 1.95 (LLVM 22): the choice between the two
    // fields becomes an indexed load, which is hoisted past the test for `None` and can fault. It has the shape of
    // https://github.com/rust-lang/rust/issues/159035, which Rust 1.97.1 fixes.
    #[inline(never)]
    fn uv_set(&self) -> usize {
        self.extensions.transform.tex_coord.0.or(self.tex_coord.0).unwrap_or(0)
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Texture {
    pub(super) sampler: Link,
    pub(super) source: Link,
    #[serde(deserialize_with = "or_default")]
    pub(super) extensions: TextureExtensions,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct TextureExtensions {
    #[serde(rename = "EXT_texture_webp")]
    pub(super) webp: OtherSource,
    #[serde(rename = "KHR_texture_basisu")]
    pub(super) basisu: OtherSource,
    #[serde(rename = "EXT_texture_avif")]
    pub(super) avif: OtherSource,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct OtherSource {
    pub(super) source: Link,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Sampler {
    pub(super) mag_filter: Link,
    pub(super) min_filter: Link,
    pub(super) wrap_s: Link,
    pub(super) wrap_t: Link,
}
