//! The document's materials to the engine's.

use std::collections::BTreeMap;

use glam::Vec3;
use serde_json::Value;

use super::material_document::{self as document, SPECULAR_GLOSSINESS, lookup};
use super::specular_glossiness::Converter;
use super::textures::Images;
use super::{Gltf, within};
use crate::import::error::Fault;
use crate::scene::{AlphaMode, MapSlot, Material, MaterialProperty};

/// The materials that the scene uses, by their index in the document.
pub(super) type Sources<'a> = BTreeMap<usize, document::Material<'a>>;

/// Overwrites the components that a number or a list gives: exporters write three numbers for four and four for three.
/// `None` if the value is neither.
pub(super) fn read_numbers(value: &Value, components: &mut [f32]) -> Option<()> {
    let given = match value {
        Value::Array(list) => list,
        _ if components.len() == 1 => std::slice::from_ref(value),
        _ => return None,
    };
    for (component, number) in components.iter_mut().zip(given).filter(|(_, number)| !number.is_null()) {
        *component = number.as_f64()? as f32;
    }
    Some(())
}

impl Gltf<'_> {
    /// The materials, in the order of their sources.
    pub(super) fn materials(&self, sources: &Sources) -> Result<Vec<Material>, Fault> {
        self.memory.spend(sources.len(), size_of::<Material>())?;
        let images = self.images(sources)?;
        let mut converter = Converter::new(self.context);
        let mut convert = |index: usize, source: &document::Material| {
            let mut material = self.material(index, source, &images)?;
            if let Some(factors) = source.get(SPECULAR_GLOSSINESS) {
                converter.convert(factors, source.texture(MapSlot::MetallicRoughness).is_some(), &mut material)?;
            }
            Ok::<_, Fault>(material)
        };
        sources.iter().map(|(&index, source)| convert(index, source).map_err(within("materials", index))).collect()
    }

    fn material(&self, index: usize, source: &document::Material, images: &Images) -> Result<Material, Fault> {
        let text = |path: &str| source.get(path).and_then(Value::as_str).unwrap_or_default();
        let mut material = Material {
            name: text("name").to_owned(),
            alpha_mode: match &*text("alphaMode").to_ascii_uppercase() {
                "MASK" => AlphaMode::Mask(0.5),
                "BLEND" => AlphaMode::Blend,
                _ => AlphaMode::Opaque,
            },
            double_sided: source.get("doubleSided").and_then(Value::as_bool).unwrap_or(false),
            unlit: source.is_unlit(),
            ..Material::gltf_default()
        };
        for property in MaterialProperty::factors() {
            self.set_property(index, &mut material, property, source.get(property.gltf_path()[1]));
        }
        for texture in &source.textures {
            *material.map_mut(texture.slot) = self.map(source, texture, images)?;
            for property in MaterialProperty::uv_transform(texture.slot) {
                self.set_property(index, &mut material, property, lookup(texture.json, property.gltf_path()[1]));
            }
        }
        // Without the map that says where it glows, the whole surface would.
        if source.texture(MapSlot::Emissive).is_some() && material.emissive_map.is_none() {
            material.set_emissive_parts(Vec3::ZERO, 0.0);
        }
        Ok(material)
    }

    /// A value that is out of range, or is of the wrong type, costs a warning.
    fn set_property(&self, index: usize, material: &mut Material, property: MaterialProperty, value: Option<&Value>) {
        /// Exporters round, and write such things as 1.0000001.
        const SLACK: f32 = 1e-4;
        let Some(value) = value else { return };
        let Some(mut given) = property.get(material) else { return };
        let subject = || format!("materials[{index}]: {}", property.gltf_path().concat());
        if read_numbers(value, &mut given).is_none() {
            let kind = if given.len() == 1 { "a number" } else { "a list of numbers" };
            return self.context.warn(format_args!("{} is not {kind}, and is ignored", subject()));
        }
        property.set(material, &given);
        let taken = property.get(material).unwrap_or_default();
        if let Some((given, taken)) = given.into_iter().zip(taken).find(|(given, taken)| (given - taken).abs() > SLACK)
        {
            self.context.warn(format_args!("{} is out of range: {given:?} is taken as {taken:?}", subject()));
        }
    }
}
