//! The document's materials to the engine's.

use glam::Vec4;

use super::material_document as document;
use super::specular_glossiness::Converter;
use super::textures::Images;
use super::{Gltf, item, within};
use crate::import::error::Fault;
use crate::scene::{AlphaMode, Color, Material};

/// A colour from a list of numbers. Those that it lacks are `default`, but alpha is 1.
pub(super) fn color(factor: &[f32], default: f32) -> Vec4 {
    let channel = |at: usize| factor.get(at).copied().unwrap_or(if at == 3 { 1.0 } else { default });
    Vec4::from(std::array::from_fn(channel)).clamp(Vec4::ZERO, Vec4::new(1e9, 1e9, 1e9, 1.0))
}

/// A factor between 0 and 1, which is 1 if it is left out.
pub(super) fn share(factor: Option<f32>) -> f32 {
    factor.unwrap_or(1.0).clamp(0.0, 1.0)
}

impl Gltf<'_> {
    pub(super) fn materials(&self, used: &[usize]) -> Result<Vec<Material>, Fault> {
        let images = self.images(used)?;
        let mut converter = Converter::new(self.context);
        let mut convert = |index: usize| {
            let source = item(&self.document.materials, "materials", index)?;
            let mut material = self.material(source, &images)?;
            if let Some(factors) = &source.extensions.specular_glossiness {
                converter.convert(factors, &mut material)?;
            }
            Ok::<_, Fault>(material)
        };
        used.iter().map(|&index| convert(index).map_err(within("materials", index))).collect()
    }

    fn material(&self, source: &document::Material, images: &Images) -> Result<Material, Fault> {
        let [base_color_map, metallic_roughness_map, normal_map, occlusion_map, emissive_map] =
            source.textures().map(|info| info.map_or(Ok(None), |info| self.map(source, info, images)));
        let (pbr, emissive_map) = (&source.pbr_metallic_roughness, emissive_map?);
        // Without the map that says where it glows, the whole surface would.
        let lost_its_map = source.textures()[4].is_some() && emissive_map.is_none();
        let strength = if lost_its_map { 0.0 } else { source.extensions.emissive.emissive_strength.unwrap_or(1.0) };
        let emissive = color(&source.emissive_factor, 0.0) * strength.clamp(0.0, 1e9);
        Ok(Material {
            name: source.name.clone().unwrap_or_default(),
            base_color_map: base_color_map?,
            metallic: share(pbr.metallic_factor),
            roughness: share(pbr.roughness_factor),
            metallic_roughness_map: metallic_roughness_map?,
            normal_map: normal_map?,
            normal_scale: source.normal_texture.as_ref().and_then(|info| info.scale).unwrap_or(1.0).clamp(-1e9, 1e9),
            occlusion_map: occlusion_map?,
            occlusion_strength: share(source.occlusion_texture.as_ref().and_then(|info| info.scale)),
            emissive: Color::linear(emissive.x, emissive.y, emissive.z),
            emissive_map,
            alpha_mode: match source.alpha_mode.as_deref().map(str::to_ascii_uppercase).as_deref() {
                Some("MASK") => AlphaMode::Mask(source.alpha_cutoff.unwrap_or(0.5)),
                Some("BLEND") => AlphaMode::Blend,
                _ => AlphaMode::Opaque,
            },
            double_sided: source.double_sided.unwrap_or(false),
            unlit: source.extensions.unlit.is_some(),
            ..Material::new(color(&pbr.base_color_factor, 1.0).to_array().into())
        })
    }
}
