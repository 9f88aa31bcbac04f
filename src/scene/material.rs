use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::{Color, MapSlot, TextureMap};

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Nothing: the surface is opaque.
    #[default]
    Opaque,
    /// The surface is opaque where alpha reaches this cut-off, and absent elsewhere.
    Mask(f32),
    /// The surface is blended over what lies behind it.
    Blend,
}

/// What a material does to the things behind it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Opacity {
    /// It hides them everywhere.
    Opaque,
    /// It hides them, except where its alpha or its custom shader cuts it away.
    Cutout,
    /// It is laid over them by its alpha.
    Blended,
    /// They are seen through it, as through glass.
    Transmissive,
}

impl Opacity {
    /// Whether what is behind shows through where the surface is present.
    pub(crate) fn is_see_through(self) -> bool {
        matches!(self, Self::Blended | Self::Transmissive)
    }
}

/// WGSL that colours a surface in place of the built-in shading. Made by [`CustomShader::new`].
#[derive(Clone, Debug, PartialEq)]
pub struct CustomShader {
    pub(crate) source: Arc<str>,
    /// Values that the shader reads as `material.parameters`. Changing them compiles nothing.
    pub parameters: [Vec4; 4],
}

/// How a surface looks: glTF's metallic-roughness model and its extensions. Each map multiplies its factor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// A name for people.
    pub name: String,
    /// The colour of a non-metal's diffuse light, or of a metal's reflection. Vertex colours multiply it.
    pub base_color: Color,
    /// Base colour in sRGB, and alpha.
    pub base_color_map: Option<TextureMap>,
    /// 0 for a non-metal, 1 for a metal.
    pub metallic: f32,
    /// 0 for a mirror, 1 for a matt surface.
    pub roughness: f32,
    /// Roughness in green, metallic in blue.
    pub metallic_roughness_map: Option<TextureMap>,
    /// Tangent-space normals, with green pointing up the image.
    pub normal_map: Option<TextureMap>,
    /// Multiplies the normal map's slope.
    pub normal_scale: f32,
    /// In red, the share of the environment's light that reaches the surface.
    pub occlusion_map: Option<TextureMap>,
    /// How much of the occlusion map applies, from 0 to 1.
    pub occlusion_strength: f32,
    /// Light that the surface gives off. It may exceed 1.
    pub emissive: Color,
    /// Emitted light in sRGB.
    pub emissive_map: Option<TextureMap>,
    /// The strength of a clear lacquer over all the rest, from 0 to 1.
    pub clearcoat: f32,
    /// Clearcoat in red.
    pub clearcoat_map: Option<TextureMap>,
    /// The lacquer's own roughness.
    pub clearcoat_roughness: f32,
    /// Clearcoat roughness in green.
    pub clearcoat_roughness_map: Option<TextureMap>,
    /// The lacquer's own normals. Without them it is as smooth as the mesh.
    pub clearcoat_normal_map: Option<TextureMap>,
    /// Multiplies that map's slope.
    pub clearcoat_normal_scale: f32,
    /// The colour of the soft rim that fibres give cloth. Black is none.
    pub sheen_color: Color,
    /// Sheen colour in sRGB.
    pub sheen_color_map: Option<TextureMap>,
    /// How far the sheen spreads from the rim, from 0 to 1.
    pub sheen_roughness: f32,
    /// Sheen roughness in alpha.
    pub sheen_roughness_map: Option<TextureMap>,
    /// The strength of a non-metal's reflection, from 0 to 1.
    pub specular: f32,
    /// Specular strength in alpha.
    pub specular_map: Option<TextureMap>,
    /// Tints a non-metal's reflection where it is seen head on. It may exceed 1.
    pub specular_color: Color,
    /// Specular colour in sRGB.
    pub specular_color_map: Option<TextureMap>,
    /// The index of refraction: 1 or more, and 1.5 by default. As in glTF, 0 stands for infinity.
    pub ior: f32,
    /// The share of the diffuse light that passes through instead, as through glass.
    pub transmission: f32,
    /// Transmission in red.
    pub transmission_map: Option<TextureMap>,
    /// How thick the solid is, in the mesh's own units. 0 is a thin wall, which neither bends nor absorbs light.
    pub thickness: f32,
    /// Thickness in green.
    pub thickness_map: Option<TextureMap>,
    /// What white light turns into after [`Material::attenuation_distance`] within the solid.
    pub attenuation_color: Color,
    /// That distance, in world units. It is infinite by default.
    pub attenuation_distance: f32,
    /// How far refraction parts colours: 20 over the Abbe number.
    pub dispersion: f32,
    /// The strength of a thin film, as on a soap bubble, from 0 to 1.
    pub iridescence: f32,
    /// Iridescence in red.
    pub iridescence_map: Option<TextureMap>,
    /// The film's index of refraction.
    pub iridescence_ior: f32,
    /// The film's thickness in nanometres where its map is 0.
    pub iridescence_thickness_min: f32,
    /// The film's thickness in nanometres where its map is 1, or without a map.
    pub iridescence_thickness_max: f32,
    /// In green, where the film's thickness lies between those two.
    pub iridescence_thickness_map: Option<TextureMap>,
    /// How far highlights are stretched along the tangent, as on brushed metal, from 0 to 1.
    pub anisotropy: f32,
    /// Turns that direction towards the bitangent, in radians.
    pub anisotropy_rotation: f32,
    /// The direction in red and green, and its strength in blue.
    pub anisotropy_map: Option<TextureMap>,
    /// The share of the diffuse light that is scattered out of the other side, as by a leaf.
    pub diffuse_transmission: f32,
    /// Diffuse transmission in alpha.
    pub diffuse_transmission_map: Option<TextureMap>,
    /// The colour of that light.
    pub diffuse_transmission_color: Color,
    /// Diffuse transmission colour in sRGB.
    pub diffuse_transmission_color_map: Option<TextureMap>,
    /// What alpha means.
    pub alpha_mode: AlphaMode,
    /// Whether back faces are drawn.
    pub double_sided: bool,
    /// Whether the base colour is shown as it is, without light or tone mapping.
    pub unlit: bool,
    /// The width of lines, in pixels.
    pub line_width: f32,
    /// The side of points, in pixels.
    pub point_size: f32,
    /// Replaces the built-in shading.
    pub shader: Option<CustomShader>,
    /// The colour and the strength that `emissive` was last made from, since animation sets one without the other.
    pub(crate) emissive_factors: (Vec3, f32),
}

impl Default for Material {
    /// Light grey plastic.
    fn default() -> Self {
        Self::new(Color::linear(0.6, 0.6, 0.6))
    }
}

impl Material {
    /// Plastic of one colour, blended if the colour is not opaque.
    pub fn new(base_color: Color) -> Self {
        Self {
            name: String::new(),
            base_color,
            base_color_map: None,
            metallic: 0.0,
            roughness: 0.5,
            metallic_roughness_map: None,
            normal_map: None,
            normal_scale: 1.0,
            occlusion_map: None,
            occlusion_strength: 1.0,
            emissive: Color::BLACK,
            emissive_map: None,
            clearcoat: 0.0,
            clearcoat_map: None,
            clearcoat_roughness: 0.0,
            clearcoat_roughness_map: None,
            clearcoat_normal_map: None,
            clearcoat_normal_scale: 1.0,
            sheen_color: Color::BLACK,
            sheen_color_map: None,
            sheen_roughness: 0.0,
            sheen_roughness_map: None,
            specular: 1.0,
            specular_map: None,
            specular_color: Color::WHITE,
            specular_color_map: None,
            ior: 1.5,
            transmission: 0.0,
            transmission_map: None,
            thickness: 0.0,
            thickness_map: None,
            attenuation_color: Color::WHITE,
            attenuation_distance: f32::INFINITY,
            dispersion: 0.0,
            iridescence: 0.0,
            iridescence_map: None,
            iridescence_ior: 1.3,
            iridescence_thickness_min: 100.0,
            iridescence_thickness_max: 400.0,
            iridescence_thickness_map: None,
            anisotropy: 0.0,
            anisotropy_rotation: 0.0,
            anisotropy_map: None,
            diffuse_transmission: 0.0,
            diffuse_transmission_map: None,
            diffuse_transmission_color: Color::WHITE,
            diffuse_transmission_color_map: None,
            alpha_mode: if base_color.a < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque },
            double_sided: false,
            unlit: false,
            line_width: 1.0,
            point_size: 3.0,
            shader: None,
            emissive_factors: (Vec3::ZERO, 1.0),
        }
    }

    /// Metal of one colour.
    pub fn metal(base_color: Color, roughness: f32) -> Self {
        Self { metallic: 1.0, roughness, ..Self::new(base_color) }
    }

    /// Clear glass with thin walls. [`Material::with_thickness`] makes it a solid that bends light.
    pub fn glass(tint: Color, roughness: f32) -> Self {
        Self { transmission: 1.0, roughness, ..Self::new(tint) }
    }

    /// One colour that ignores light.
    pub fn unlit(base_color: Color) -> Self {
        Self { unlit: true, ..Self::new(base_color) }
    }

    /// Plastic coloured by an image.
    pub fn textured(map: impl Into<TextureMap>) -> Self {
        Self { base_color_map: Some(map.into()), ..Self::new(Color::WHITE) }
    }

    /// The same, with a name.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The same, with a map in a slot.
    #[must_use]
    pub fn with_map(mut self, slot: MapSlot, map: impl Into<TextureMap>) -> Self {
        *self.map_mut(slot) = Some(map.into());
        self
    }

    /// The same, ignoring light or not.
    #[must_use]
    pub fn with_unlit(self, unlit: bool) -> Self {
        Self { unlit, ..self }
    }

    /// The same, with another meaning of alpha.
    #[must_use]
    pub fn with_alpha_mode(self, alpha_mode: AlphaMode) -> Self {
        Self { alpha_mode, ..self }
    }

    /// The same, with back faces drawn or not.
    #[must_use]
    pub fn with_double_sided(self, double_sided: bool) -> Self {
        Self { double_sided, ..self }
    }

    /// The same, with lines of another width in pixels.
    #[must_use]
    pub fn with_line_width(self, line_width: f32) -> Self {
        Self { line_width, ..self }
    }

    /// The same, with points of another size in pixels.
    #[must_use]
    pub fn with_point_size(self, point_size: f32) -> Self {
        Self { point_size, ..self }
    }

    /// The same, shaded by custom WGSL.
    #[must_use]
    pub fn with_shader(self, shader: CustomShader) -> Self {
        Self { shader: Some(shader), ..self }
    }

    /// What it does to the things behind it. Culling, sorting and drawing all go by this.
    pub(crate) fn opacity(&self) -> Opacity {
        // A metal lets nothing through, unless a map makes parts of it something else.
        let is_all_metal = self.metallic >= 1.0 && self.metallic_roughness_map.is_none();
        match self.alpha_mode {
            _ if self.transmission > 0.0 && !is_all_metal && !self.unlit => Opacity::Transmissive,
            AlphaMode::Blend => Opacity::Blended,
            AlphaMode::Opaque if self.shader.is_none() => Opacity::Opaque,
            _ => Opacity::Cutout,
        }
    }

    /// The alpha below which the surface is absent, if alpha counts. Of a blended surface, that is where it is wholly
    /// clear.
    pub(crate) fn alpha_cutoff(&self) -> Option<f32> {
        match self.alpha_mode {
            AlphaMode::Opaque => None,
            AlphaMode::Mask(cutoff) => Some(cutoff),
            AlphaMode::Blend => Some(0.5 / 255.0),
        }
    }
}

impl From<Color> for Material {
    fn from(base_color: Color) -> Self {
        Self::new(base_color)
    }
}
