use std::sync::Arc;

use glam::Vec4;

use super::{Color, TextureMap};

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Nothing: the surface is opaque.
    #[default]
    Opaque,
    /// The surface is opaque where alpha reaches this cut-off, and absent elsewhere.
    Mask(f32),
    /// The surface is blended over what lies behind it. Blended parts are drawn back to front.
    Blend,
}

/// WGSL that colours a surface in place of the built-in shading. Made by [`CustomShader::new`].
#[derive(Clone, Debug, PartialEq)]
pub struct CustomShader {
    pub(crate) source: Arc<str>,
    /// Values that the shader reads as `material.parameters`. Changing them compiles nothing.
    pub parameters: [Vec4; 4],
}

/// How a surface looks: glTF's metallic-roughness model. Each map multiplies its factor.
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
            alpha_mode: if base_color.a < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque },
            double_sided: false,
            unlit: false,
            line_width: 1.0,
            point_size: 3.0,
            shader: None,
        }
    }

    /// Metal of one colour.
    pub fn metal(base_color: Color, roughness: f32) -> Self {
        Self { metallic: 1.0, roughness, ..Self::new(base_color) }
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

    /// The same, with another roughness.
    #[must_use]
    pub fn with_roughness(self, roughness: f32) -> Self {
        Self { roughness, ..self }
    }

    /// The same, giving off light.
    #[must_use]
    pub fn with_emissive(self, emissive: Color) -> Self {
        Self { emissive, ..self }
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

    /// The base colour, metallic-roughness, normal, occlusion and emissive maps.
    pub(crate) fn maps(&self) -> [Option<&TextureMap>; 5] {
        [&self.base_color_map, &self.metallic_roughness_map, &self.normal_map, &self.occlusion_map, &self.emissive_map]
            .map(Option::as_ref)
    }
}

impl From<Color> for Material {
    fn from(base_color: Color) -> Self {
        Self::new(base_color)
    }
}
