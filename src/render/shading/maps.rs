//! A material's maps in a shader: which are bound, and the WGSL that samples them. All of it follows [`MapSlot`].

use std::fmt::Write;

use glam::Affine2;

use super::Features;
use crate::scene::{AlphaMode, MapSlot, Material, Sampler, TextureMap};

/// How a shader reads one slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct MapUse {
    pub slot: MapSlot,
    /// Which of the bound images it samples. Slots that hold the same one share it.
    pub image: u8,
    pub uv_set: u8,
    /// Its place among the material's UV transforms, if it has one.
    pub transform: Option<u8>,
}

/// An image and its sampler, as they are to be bound.
#[derive(Clone, Copy)]
pub(in crate::render) struct MapBinding<'a> {
    pub map: &'a TextureMap,
    pub is_srgb: bool,
    /// Whether its alpha is coverage, which must weigh its colours in the mipmaps.
    pub has_coverage: bool,
    /// The alpha at which it is cut, whose area the mipmaps must keep.
    pub cutoff: Option<u8>,
}

impl<'a> MapBinding<'a> {
    pub(super) fn new(material: &Material, slot: MapSlot, map: &'a TextureMap) -> Self {
        let has_coverage = slot == MapSlot::BaseColor && material.alpha_cutoff().is_some();
        let cutoff = match material.alpha_mode {
            AlphaMode::Mask(cutoff) if has_coverage => Some((255.0 * cutoff / material.base_color.a).ceil() as u8),
            _ => None,
        };
        Self { map, is_srgb: slot.is_srgb(), has_coverage, cutoff }
    }

    pub(super) fn is_same_image(&self, other: &Self) -> bool {
        let image = |this: &Self| (&this.map.texture, this.map.sampler, this.is_srgb, this.has_coverage, this.cutoff);
        image(self) == image(other)
    }
}

/// The maps that have a UV transform, in the order in which the material's uniform holds them.
pub(super) fn transformed(material: &Material) -> impl Iterator<Item = (MapSlot, &TextureMap)> {
    material.maps().filter(|(_, map)| map.transform != Affine2::IDENTITY)
}

/// The bindings of the maps, and the functions of each slot that `source` calls.
pub(super) fn wgsl(uses: &[MapUse], features: Features, source: &str) -> Result<String, std::fmt::Error> {
    let mut text = String::new();
    for image in 0..uses.iter().map(|map| map.image + 1).max().unwrap_or(0) {
        writeln!(text, "@group(1) @binding({}) var image_{image}: texture_2d<f32>;", 2 * image)?;
        writeln!(text, "@group(1) @binding({}) var sampler_{image}: sampler;", 2 * image + 1)?;
    }
    for &slot in MapSlot::ALL {
        let (name, map) = (slot.name(), uses.iter().find(|map| map.slot == slot));
        let is_called = |suffix: &str| source.contains(&format!("{name}{suffix}("));
        let transform = map.and_then(|map| map.transform).map(|index| 2 * index);
        if is_called("_turn") || transform.is_some() {
            let columns = transform.map_or("vec4f(1, 0, 0, 1)".into(), |at| format!("material.uv_transforms[{at}]"));
            writeln!(text, "fn {name}_turn() -> mat2x2f {{ return mat2x2f({columns}.xy, {columns}.zw); }}")?;
        }
        if is_called("_uv") || map.is_some() {
            let mut uv = match map {
                Some(MapUse { uv_set: 1, .. }) => "in.uv1".to_owned(),
                _ if features.has(Features::UV0) => "in.uv0".to_owned(),
                _ => "vec2f()".to_owned(),
            };
            if let Some(at) = transform {
                uv = format!("{name}_turn() * {uv} + material.uv_transforms[{}].xy", at + 1);
            }
            writeln!(text, "fn {name}_uv(in: FragmentInput) -> vec2f {{ return {uv}; }}")?;
        }
        if is_called("") {
            let texel = map.map_or("vec4f(1.0)".to_owned(), |MapUse { image, .. }| {
                let arguments = format!("image_{image}, sampler_{image}, {name}_uv(in)");
                // Blur shows in colours, and each more sample is dear where the shader must take them.
                if features.has(Features::SHADER_ANISOTROPY) && slot.is_srgb() {
                    format!("anisotropic_sample({arguments})")
                } else if features.has(Features::GATHERED) {
                    format!("textureSampleBias({arguments}, log2(frame.texture_footprint))")
                } else {
                    format!("textureSample({arguments})")
                }
            });
            writeln!(text, "fn {name}(in: FragmentInput) -> vec4f {{ return {texel}; }}")?;
        }
    }
    Ok(text)
}

impl Sampler {
    /// Only such a sampler may filter anisotropically.
    pub(in crate::render) fn is_trilinear(self) -> bool {
        self == Self { wrap: self.wrap, ..Self::default() }
    }
}
