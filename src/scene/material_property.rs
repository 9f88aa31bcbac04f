//! A material's values as glTF divides them, which is how files store them and how animations change them.

#![cfg_attr(not(feature = "gltf"), allow(dead_code, reason = "code makes tracks for only some of them"))]

use glam::{Mat2, Vec2, Vec3};

use super::{AlphaMode, Color, Factor, MapSlot, Material, TextureMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MaterialProperty {
    Factor(Factor),
    /// These two multiply to [`Factor::Emissive`].
    EmissiveColor,
    EmissiveStrength,
    AlphaCutoff,
    UvOffset(MapSlot),
    UvRotation(MapSlot),
    UvScale(MapSlot),
}

impl MaterialProperty {
    /// Every property that glTF has, but for the maps' transforms.
    pub(crate) fn factors() -> impl Iterator<Item = Self> {
        let plain = Factor::ALL.iter().filter(|&&factor| factor != Factor::Emissive).copied().map(Self::Factor);
        plain.chain([Self::EmissiveColor, Self::EmissiveStrength, Self::AlphaCutoff])
    }

    pub(crate) fn uv_transform(slot: MapSlot) -> [Self; 3] {
        [Self::UvOffset(slot), Self::UvRotation(slot), Self::UvScale(slot)]
    }

    /// Where a glTF material holds it: the object, and the rest of the way.
    pub(crate) fn gltf_path(self) -> [&'static str; 2] {
        match self {
            Self::Factor(factor) => ["", factor.gltf_path()],
            Self::EmissiveColor => ["", Factor::Emissive.gltf_path()],
            Self::EmissiveStrength => ["", "extensions/KHR_materials_emissive_strength/emissiveStrength"],
            Self::AlphaCutoff => ["", "alphaCutoff"],
            Self::UvOffset(slot) => [slot.gltf_path(), "/extensions/KHR_texture_transform/offset"],
            Self::UvRotation(slot) => [slot.gltf_path(), "/extensions/KHR_texture_transform/rotation"],
            Self::UvScale(slot) => [slot.gltf_path(), "/extensions/KHR_texture_transform/scale"],
        }
    }

    pub(crate) fn components(self) -> usize {
        match self {
            Self::Factor(factor) => factor.components(),
            Self::EmissiveColor => 3,
            Self::UvOffset(_) | Self::UvScale(_) => 2,
            Self::EmissiveStrength | Self::AlphaCutoff | Self::UvRotation(_) => 1,
        }
    }

    /// Its components, unless the material lacks the map or the mask that it belongs to.
    pub(crate) fn get(self, material: &Material) -> Option<Vec<f32>> {
        Some(match self {
            Self::Factor(factor) => material.factor(factor).to_vec(),
            Self::EmissiveColor => material.emissive_parts().0.to_array().to_vec(),
            Self::EmissiveStrength => vec![material.emissive_parts().1],
            Self::AlphaCutoff => match material.alpha_mode {
                AlphaMode::Mask(cutoff) => vec![cutoff],
                _ => return None,
            },
            Self::UvOffset(slot) => material.map(slot)?.transform.translation.to_array().to_vec(),
            Self::UvRotation(slot) => vec![material.map(slot)?.rotation_and_scale().0],
            Self::UvScale(slot) => material.map(slot)?.rotation_and_scale().1.to_array().to_vec(),
        })
    }

    /// Gives it the nearest value in its range. `value` has all its components, and none is NaN.
    pub(crate) fn set(self, material: &mut Material, value: &[f32]) {
        let bounded = |at: usize| Factor::NormalScale.clamp(0, value[at]);
        let positive = |at: usize| bounded(at).max(0.0);
        match self {
            Self::Factor(factor) => material.set_factor(factor, value),
            Self::EmissiveColor => {
                material.set_emissive_parts([0, 1, 2].map(positive).into(), material.emissive_parts().1)
            }
            Self::EmissiveStrength => material.set_emissive_parts(material.emissive_parts().0, positive(0)),
            Self::AlphaCutoff => {
                if let AlphaMode::Mask(cutoff) = &mut material.alpha_mode {
                    *cutoff = positive(0);
                }
            }
            Self::UvOffset(slot) | Self::UvRotation(slot) | Self::UvScale(slot) => {
                let Some(map) = material.map_mut(slot) else { return };
                let (rotation, scale) = map.rotation_and_scale();
                match self {
                    Self::UvOffset(_) => map.transform.translation = [0, 1].map(bounded).into(),
                    Self::UvRotation(_) => map.set_rotation_and_scale(bounded(0), scale),
                    _ => map.set_rotation_and_scale(rotation, [0, 1].map(bounded).into()),
                }
            }
        }
    }
}

impl Material {
    /// What glTF gives a primitive that names no material, and a material that names no value.
    pub(crate) fn gltf_default() -> Self {
        Self::metal(Color::WHITE, 1.0)
    }

    /// The emitted light as a colour and a strength: those that it was made from, unless it has changed since.
    pub(crate) fn emissive_parts(&self) -> (Vec3, f32) {
        let ((color, strength), emissive) = (self.emissive_factors, self.emissive.rgb());
        if color * strength == emissive {
            return (color, strength);
        }
        let strength = emissive.max_element().max(1.0);
        (emissive / strength, strength)
    }

    pub(crate) fn set_emissive_parts(&mut self, color: Vec3, strength: f32) {
        self.emissive_factors = (color, strength);
        self.emissive = (color * strength).extend(1.0).to_array().into();
    }
}

/// The rotation is counter-clockwise as the image is seen, where v runs down.
fn uv_matrix(rotation: f32, scale: Vec2) -> Mat2 {
    Mat2::from_scale_angle(scale, -rotation)
}

impl TextureMap {
    /// The rotation and the scale that the transform was made from, or else the nearest. Shear is lost.
    fn rotation_and_scale(&self) -> (f32, Vec2) {
        let ((rotation, scale), matrix) = (self.transform_factors, self.transform.matrix2);
        if uv_matrix(rotation, scale) == matrix {
            return (rotation, scale);
        }
        let along_u = matrix.x_axis.try_normalize().or((-matrix.y_axis.perp()).try_normalize()).unwrap_or(Vec2::X);
        (-along_u.to_angle(), Vec2::new(matrix.x_axis.dot(along_u), matrix.y_axis.dot(along_u.perp())))
    }

    fn set_rotation_and_scale(&mut self, rotation: f32, scale: Vec2) {
        (self.transform_factors, self.transform.matrix2) = ((rotation, scale), uv_matrix(rotation, scale));
    }
}
