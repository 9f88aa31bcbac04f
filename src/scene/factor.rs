//! The table of a material's numbers and colours. Its builders, glTF's reader and writer, animation and the viewer all
//! come from it.

use std::ops::RangeInclusive;

use super::{Color, Material};

/// Stands for no bound, and leaves room for products in `f32`.
const MAX: f32 = 1e9;

macro_rules! factors {
    ($($factor:ident, $field:ident: $kind:ty, $builder:ident, $range:expr, $gltf_path:literal;)*) => {
        /// One of a [`Material`]'s numbers or colours.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Factor {
            $(
                #[doc = concat!("[`Material::", stringify!($field), "`].")]
                $factor,
            )*
        }

        impl Factor {
            /// Every factor. Those of one glTF extension follow one another.
            pub const ALL: &'static [Self] = &[$(Self::$factor,)*];

            /// The name of its field in [`Material`], such as `sheen_color`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$factor => stringify!($field),)*
                }
            }

            /// Where a glTF material holds it, such as `pbrMetallicRoughness/metallicFactor`.
            pub fn gltf_path(self) -> &'static str {
                match self {
                    $(Self::$factor => $gltf_path,)*
                }
            }

            /// The values that it may take, or that a colour's red, green and blue may. `Ior` may also be 0.
            pub fn range(self) -> RangeInclusive<f32> {
                match self {
                    $(Self::$factor => $range,)*
                }
            }

            /// How many numbers it has: 1, or 3 for a colour, or 4 for the base colour with its alpha.
            pub fn components(self) -> usize {
                let stored = match self {
                    $(Self::$factor => size_of::<$kind>() / size_of::<f32>(),)*
                };
                if self == Self::BaseColor { stored } else { stored.min(3) }
            }
        }

        impl Material {
            /// A factor's number, or the channels of its colour.
            pub fn factor(&self, factor: Factor) -> &[f32] {
                let stored: &[f32] = match factor {
                    $(Factor::$factor => bytemuck::cast_slice(std::slice::from_ref(&self.$field)),)*
                };
                &stored[..factor.components()]
            }

            fn factor_mut(&mut self, factor: Factor) -> &mut [f32] {
                let stored: &mut [f32] = match factor {
                    $(Factor::$factor => bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.$field)),)*
                };
                &mut stored[..factor.components()]
            }

            $(
                #[doc = concat!("The same, with another [`", stringify!($field), "`](Material::", stringify!($field), ").")]
                #[must_use]
                pub fn $builder(self, $field: $kind) -> Self {
                    Self { $field, ..self }
                }
            )*
        }
    };
}

factors! {
    BaseColor, base_color: Color, with_base_color, 0.0..=MAX, "pbrMetallicRoughness/baseColorFactor";
    Metallic, metallic: f32, with_metallic, 0.0..=1.0, "pbrMetallicRoughness/metallicFactor";
    Roughness, roughness: f32, with_roughness, 0.0..=1.0, "pbrMetallicRoughness/roughnessFactor";
    NormalScale, normal_scale: f32, with_normal_scale, -MAX..=MAX, "normalTexture/scale";
    OcclusionStrength, occlusion_strength: f32, with_occlusion_strength, 0.0..=1.0, "occlusionTexture/strength";
    Emissive, emissive: Color, with_emissive, 0.0..=MAX, "emissiveFactor";
    Clearcoat, clearcoat: f32, with_clearcoat, 0.0..=1.0, "extensions/KHR_materials_clearcoat/clearcoatFactor";
    ClearcoatRoughness, clearcoat_roughness: f32, with_clearcoat_roughness, 0.0..=1.0,
        "extensions/KHR_materials_clearcoat/clearcoatRoughnessFactor";
    ClearcoatNormalScale, clearcoat_normal_scale: f32, with_clearcoat_normal_scale, -MAX..=MAX,
        "extensions/KHR_materials_clearcoat/clearcoatNormalTexture/scale";
    SheenColor, sheen_color: Color, with_sheen_color, 0.0..=1.0, "extensions/KHR_materials_sheen/sheenColorFactor";
    SheenRoughness, sheen_roughness: f32, with_sheen_roughness, 0.0..=1.0,
        "extensions/KHR_materials_sheen/sheenRoughnessFactor";
    Specular, specular: f32, with_specular, 0.0..=1.0, "extensions/KHR_materials_specular/specularFactor";
    SpecularColor, specular_color: Color, with_specular_color, 0.0..=MAX,
        "extensions/KHR_materials_specular/specularColorFactor";
    Ior, ior: f32, with_ior, 1.0..=MAX, "extensions/KHR_materials_ior/ior";
    Transmission, transmission: f32, with_transmission, 0.0..=1.0,
        "extensions/KHR_materials_transmission/transmissionFactor";
    Thickness, thickness: f32, with_thickness, 0.0..=MAX, "extensions/KHR_materials_volume/thicknessFactor";
    AttenuationColor, attenuation_color: Color, with_attenuation_color, 0.0..=1.0,
        "extensions/KHR_materials_volume/attenuationColor";
    AttenuationDistance, attenuation_distance: f32, with_attenuation_distance, f32::MIN_POSITIVE..=f32::INFINITY,
        "extensions/KHR_materials_volume/attenuationDistance";
    Dispersion, dispersion: f32, with_dispersion, 0.0..=MAX, "extensions/KHR_materials_dispersion/dispersion";
    Iridescence, iridescence: f32, with_iridescence, 0.0..=1.0,
        "extensions/KHR_materials_iridescence/iridescenceFactor";
    IridescenceIor, iridescence_ior: f32, with_iridescence_ior, 1.0..=MAX,
        "extensions/KHR_materials_iridescence/iridescenceIor";
    IridescenceThicknessMin, iridescence_thickness_min: f32, with_iridescence_thickness_min, 0.0..=MAX,
        "extensions/KHR_materials_iridescence/iridescenceThicknessMinimum";
    IridescenceThicknessMax, iridescence_thickness_max: f32, with_iridescence_thickness_max, 0.0..=MAX,
        "extensions/KHR_materials_iridescence/iridescenceThicknessMaximum";
    Anisotropy, anisotropy: f32, with_anisotropy, 0.0..=1.0, "extensions/KHR_materials_anisotropy/anisotropyStrength";
    AnisotropyRotation, anisotropy_rotation: f32, with_anisotropy_rotation, -MAX..=MAX,
        "extensions/KHR_materials_anisotropy/anisotropyRotation";
    DiffuseTransmission, diffuse_transmission: f32, with_diffuse_transmission, 0.0..=1.0,
        "extensions/KHR_materials_diffuse_transmission/diffuseTransmissionFactor";
    DiffuseTransmissionColor, diffuse_transmission_color: Color, with_diffuse_transmission_color, 0.0..=1.0,
        "extensions/KHR_materials_diffuse_transmission/diffuseTransmissionColorFactor";
}

impl Factor {
    /// The value in range that stands for one of its components.
    pub(crate) fn clamp(self, component: usize, value: f32) -> f32 {
        match self {
            Self::BaseColor if component == 3 => value.clamp(0.0, 1.0),
            Self::Ior if value == 0.0 => value,
            // A draft of the extension wrote 0 for a solid that absorbs nothing.
            Self::AttenuationDistance if value <= 0.0 => f32::INFINITY,
            _ => value.clamp(*self.range().start(), *self.range().end()),
        }
    }
}

impl Material {
    /// Sets a factor's number, or the channels of its colour, each brought within its [range](Factor::range). One that
    /// is left out or is NaN stays as it was.
    pub fn set_factor(&mut self, factor: Factor, values: &[f32]) {
        for (component, (stored, &value)) in self.factor_mut(factor).iter_mut().zip(values).enumerate() {
            if !value.is_nan() {
                *stored = factor.clamp(component, value);
            }
        }
    }
}
