//! The table of a material's maps. The GPU's bindings, the WGSL, the importer and the viewer all come from it.

use super::{Material, TextureMap};

/// How a map's texels are to be read.
#[derive(PartialEq)]
enum Encoding {
    Srgb,
    Linear,
}

macro_rules! map_slots {
    ($($(#[$doc:meta])* $slot:ident, $field:ident, $encoding:ident, $gltf_path:literal;)*) => {
        /// One of the places in a [`Material`] that hold a map.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum MapSlot {
            $($(#[$doc])* $slot,)*
        }

        impl MapSlot {
            /// Every slot. Where a device cannot bind all of a material's maps, the last of these go first.
            pub const ALL: &'static [Self] = &[$(Self::$slot,)*];

            /// The name of its field in [`Material`], such as `base_color_map`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$slot => stringify!($field),)*
                }
            }

            /// Where a glTF material holds it, such as `pbrMetallicRoughness/baseColorTexture`.
            pub fn gltf_path(self) -> &'static str {
                match self {
                    $(Self::$slot => $gltf_path,)*
                }
            }

            /// Whether its red, green and blue are sRGB. Alpha is always linear.
            pub fn is_srgb(self) -> bool {
                match self {
                    $(Self::$slot => Encoding::$encoding == Encoding::Srgb,)*
                }
            }
        }

        impl Material {
            /// The map in a slot.
            pub fn map(&self, slot: MapSlot) -> Option<&TextureMap> {
                match slot {
                    $(MapSlot::$slot => self.$field.as_ref(),)*
                }
            }

            /// A slot, to be filled, changed or emptied.
            pub fn map_mut(&mut self, slot: MapSlot) -> &mut Option<TextureMap> {
                match slot {
                    $(MapSlot::$slot => &mut self.$field,)*
                }
            }
        }
    };
}

map_slots! {
    /// [`Material::base_color_map`].
    BaseColor, base_color_map, Srgb, "pbrMetallicRoughness/baseColorTexture";
    /// [`Material::metallic_roughness_map`].
    MetallicRoughness, metallic_roughness_map, Linear, "pbrMetallicRoughness/metallicRoughnessTexture";
    /// [`Material::normal_map`].
    Normal, normal_map, Linear, "normalTexture";
    /// [`Material::occlusion_map`].
    Occlusion, occlusion_map, Linear, "occlusionTexture";
    /// [`Material::emissive_map`].
    Emissive, emissive_map, Srgb, "emissiveTexture";
    /// [`Material::transmission_map`].
    Transmission, transmission_map, Linear, "extensions/KHR_materials_transmission/transmissionTexture";
    /// [`Material::clearcoat_map`].
    Clearcoat, clearcoat_map, Linear, "extensions/KHR_materials_clearcoat/clearcoatTexture";
    /// [`Material::sheen_color_map`].
    SheenColor, sheen_color_map, Srgb, "extensions/KHR_materials_sheen/sheenColorTexture";
    /// [`Material::diffuse_transmission_map`].
    DiffuseTransmission, diffuse_transmission_map, Linear,
        "extensions/KHR_materials_diffuse_transmission/diffuseTransmissionTexture";
    /// [`Material::iridescence_map`].
    Iridescence, iridescence_map, Linear, "extensions/KHR_materials_iridescence/iridescenceTexture";
    /// [`Material::anisotropy_map`].
    Anisotropy, anisotropy_map, Linear, "extensions/KHR_materials_anisotropy/anisotropyTexture";
    /// [`Material::specular_color_map`].
    SpecularColor, specular_color_map, Srgb, "extensions/KHR_materials_specular/specularColorTexture";
    /// [`Material::specular_map`].
    Specular, specular_map, Linear, "extensions/KHR_materials_specular/specularTexture";
    /// [`Material::thickness_map`].
    Thickness, thickness_map, Linear, "extensions/KHR_materials_volume/thicknessTexture";
    /// [`Material::diffuse_transmission_color_map`].
    DiffuseTransmissionColor, diffuse_transmission_color_map, Srgb,
        "extensions/KHR_materials_diffuse_transmission/diffuseTransmissionColorTexture";
    /// [`Material::iridescence_thickness_map`].
    IridescenceThickness, iridescence_thickness_map, Linear,
        "extensions/KHR_materials_iridescence/iridescenceThicknessTexture";
    /// [`Material::clearcoat_normal_map`].
    ClearcoatNormal, clearcoat_normal_map, Linear, "extensions/KHR_materials_clearcoat/clearcoatNormalTexture";
    /// [`Material::clearcoat_roughness_map`].
    ClearcoatRoughness, clearcoat_roughness_map, Linear,
        "extensions/KHR_materials_clearcoat/clearcoatRoughnessTexture";
    /// [`Material::sheen_roughness_map`].
    SheenRoughness, sheen_roughness_map, Linear, "extensions/KHR_materials_sheen/sheenRoughnessTexture";
}

impl Material {
    /// The slots that are filled, with their maps.
    pub fn maps(&self) -> impl Iterator<Item = (MapSlot, &TextureMap)> {
        MapSlot::ALL.iter().filter_map(|&slot| Some((slot, self.map(slot)?)))
    }
}
