//! The document's materials and textures, under the specification's names.

use serde::Deserialize;

use super::json::{Link, or_default};

/// Colours are lists, because exporters write three numbers for four and four for three.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Material {
    pub(super) name: Option<String>,
    #[serde(deserialize_with = "or_default")]
    pub(super) pbr_metallic_roughness: MetallicRoughness,
    pub(super) normal_texture: Option<TextureInfo>,
    pub(super) occlusion_texture: Option<TextureInfo>,
    pub(super) emissive_texture: Option<TextureInfo>,
    #[serde(deserialize_with = "or_default")]
    pub(super) emissive_factor: Vec<f32>,
    pub(super) alpha_mode: Option<String>,
    pub(super) alpha_cutoff: Option<f32>,
    pub(super) double_sided: Option<bool>,
    #[serde(deserialize_with = "or_default")]
    pub(super) extensions: MaterialExtensions,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct MetallicRoughness {
    #[serde(deserialize_with = "or_default")]
    pub(super) base_color_factor: Vec<f32>,
    pub(super) base_color_texture: Option<TextureInfo>,
    pub(super) metallic_factor: Option<f32>,
    pub(super) roughness_factor: Option<f32>,
    pub(super) metallic_roughness_texture: Option<TextureInfo>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct MaterialExtensions {
    #[serde(rename = "KHR_materials_unlit")]
    pub(super) unlit: Option<serde::de::IgnoredAny>,
    #[serde(rename = "KHR_materials_emissive_strength")]
    pub(super) emissive: EmissiveStrength,
    #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
    pub(super) specular_glossiness: Option<Box<SpecularGlossiness>>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct EmissiveStrength {
    pub(super) emissive_strength: Option<f32>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct SpecularGlossiness {
    pub(super) diffuse_factor: Vec<f32>,
    pub(super) diffuse_texture: Option<TextureInfo>,
    pub(super) specular_factor: Vec<f32>,
    pub(super) glossiness_factor: Option<f32>,
    pub(super) specular_glossiness_texture: Option<TextureInfo>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct TextureInfo {
    pub(super) index: Link,
    pub(super) tex_coord: Link,
    /// A normal map's scale, or an occlusion map's strength.
    #[serde(alias = "strength")]
    pub(super) scale: Option<f32>,
    #[serde(deserialize_with = "or_default")]
    pub(super) extensions: TextureInfoExtensions,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct TextureInfoExtensions {
    #[serde(rename = "KHR_texture_transform")]
    pub(super) transform: TextureTransform,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct TextureTransform {
    pub(super) offset: [f32; 2],
    pub(super) rotation: f32,
    pub(super) scale: Option<[f32; 2]>,
    pub(super) tex_coord: Link,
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

impl TextureInfo {
    /// The `n` of the `TEXCOORD_n` that places the texture.
    // Inlined into a loop over optional textures, this is miscompiled by rustc 1.95 (LLVM 22): the choice between the two
    // fields becomes an indexed load, which is hoisted past the test for `None` and can fault.
    #[inline(never)]
    pub(super) fn uv_set(&self) -> usize {
        self.extensions.transform.tex_coord.0.or(self.tex_coord.0).unwrap_or(0)
    }
}

impl Material {
    /// The base colour (or diffuse), metallic-roughness (or specular-glossiness), normal, occlusion and emissive
    /// textures, as far as the shading uses them.
    pub(super) fn textures(&self) -> [Option<&TextureInfo>; 5] {
        let pbr = &self.pbr_metallic_roughness;
        let (color, surface) = match &self.extensions.specular_glossiness {
            Some(other) => (&other.diffuse_texture, &other.specular_glossiness_texture),
            None => (&pbr.base_color_texture, &pbr.metallic_roughness_texture),
        };
        let all = [color, surface, &self.normal_texture, &self.occlusion_texture, &self.emissive_texture];
        let is_used = |slot: usize| slot == 0 || self.extensions.unlit.is_none();
        std::array::from_fn(|slot| all[slot].as_ref().filter(|info| info.index.0.is_some() && is_used(slot)))
    }

    /// The file's UV sets that become a mesh's two. A set past the second takes the place of one that is not used.
    pub(super) fn uv_sets(&self) -> [usize; 2] {
        let used = self.textures().map(|info| info.map(TextureInfo::uv_set));
        let mut sets = [0, 1];
        for set in used.into_iter().flatten() {
            let free = (0..2).find(|&slot| !used.contains(&Some(sets[slot])));
            if let Some(slot) = free.filter(|_| !sets.contains(&set)) {
                sets[slot] = set;
            }
        }
        sets
    }

    /// Which of a mesh's two UV sets places a texture, unless the material uses more than two.
    pub(super) fn uv_slot(&self, info: &TextureInfo) -> Option<usize> {
        self.uv_sets().iter().position(|&set| set == info.uv_set())
    }
}
