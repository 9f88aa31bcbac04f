use wgpu::TextureFormat;

use super::{Background, HighlightStyle, Quality, RenderError, Settings};
use crate::scene::{Opacity, Scene};
use crate::viewing::{Camera, Lens, Viewport};

/// The host's texture, to be drawn into.
///
/// It may have any colour format that can be rendered to and is not an integer one. An sRGB or other normalised
/// format receives sRGB values, and a float format linear ones. Alpha is premultiplied. A multisampled texture is
/// drawn to with its own sample count, and left for the host to resolve.
#[derive(Clone, Debug)]
pub struct Target {
    pub(super) color: wgpu::Texture,
    pub(super) format: wgpu::TextureFormat,
    pub(super) depth: Option<(wgpu::Texture, bool)>,
    /// For distances, normals and ids.
    pub(super) data: [Option<wgpu::Texture>; 3],
    /// Without it, `color` only gives the size.
    pub(super) has_color: bool,
}

impl Target {
    /// Level 0 and layer 0 of a 2D texture that has the `RENDER_ATTACHMENT` usage.
    pub fn new(color: &wgpu::Texture) -> Self {
        Self { color: color.clone(), format: color.format(), depth: None, data: Default::default(), has_color: true }
    }

    /// The same, seen in one of the texture's `view_formats`.
    #[must_use]
    pub fn with_view_format(self, format: wgpu::TextureFormat) -> Self {
        Self { format, ..self }
    }

    /// The same, with the host's depth buffer, which must match it in size and sample count. If `keep`, what the host
    /// drew there hides the scene; otherwise it is cleared. Either way the scene's depth is left in it.
    ///
    /// The host's passes must project with [`reversed_depth`](crate::viewing::projection::reversed_depth) of
    /// [`Scene::view`]'s projection, compare with [`Renderer::DEPTH_COMPARE`](super::Renderer::DEPTH_COMPARE) and
    /// clear to [`Renderer::DEPTH_CLEAR`](super::Renderer::DEPTH_CLEAR). Give the camera its near and far
    /// distances, since fitted ones know nothing of the host's geometry.
    #[must_use]
    pub fn with_depth(self, depth: &wgpu::Texture, keep: bool) -> Self {
        Self { depth: Some((depth.clone(), keep)), ..self }
    }

    /// The same, with a texture that receives the first layer's [`Capture::depth`](super::Capture::depth). Like the
    /// next two, it must be of the target's size, with one sample a pixel. Its format is `R32Float`, or `R32Uint` for
    /// the floats' bits, which every adapter can draw to.
    #[must_use]
    pub fn with_depth_output(mut self, texture: &wgpu::Texture) -> Self {
        self.data[0] = Some(texture.clone());
        self
    }

    /// The same, with a texture that receives [`Capture::normals`](super::Capture::normals), and a fourth value of 1
    /// where something is drawn. Its format is `Rgba16Float`, `Rgba32Float`, or `Rgba32Uint` for the floats' bits.
    #[must_use]
    pub fn with_normal_output(mut self, texture: &wgpu::Texture) -> Self {
        self.data[1] = Some(texture.clone());
        self
    }

    /// The same, with a texture that receives [`Capture::ids`](super::Capture::ids). Its format is `R32Uint`.
    #[must_use]
    pub fn with_id_output(mut self, texture: &wgpu::Texture) -> Self {
        self.data[2] = Some(texture.clone());
        self
    }

    /// All its pixels.
    pub fn viewport(&self) -> Viewport {
        Viewport::new(self.color.width(), self.color.height())
    }

    /// wgpu would report these only when the host finishes its encoder, with a panic.
    pub(super) fn validate(&self) -> Result<(), RenderError> {
        let require = |holds: bool, rule: &str| if holds { Ok(()) } else { Err(RenderError::Target(rule.to_owned())) };
        for texture in std::iter::once(&self.color)
            .chain(self.depth.as_ref().map(|depth| &depth.0))
            .chain(self.data.iter().flatten())
        {
            require(
                texture.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT),
                "it lacks the RENDER_ATTACHMENT usage",
            )?;
            require(texture.dimension() == wgpu::TextureDimension::D2, "it is not a 2D texture")?;
        }
        let is_color = matches!(self.format.sample_type(None, None), Some(wgpu::TextureSampleType::Float { .. }));
        let outputs: [(&str, &[TextureFormat]); 3] = [
            ("depth", &[TextureFormat::R32Float, TextureFormat::R32Uint]),
            ("normal", &[TextureFormat::Rgba16Float, TextureFormat::Rgba32Float, TextureFormat::Rgba32Uint]),
            ("id", &[TextureFormat::R32Uint]),
        ];
        let shape = |texture: &wgpu::Texture| (texture.width(), texture.height(), texture.sample_count());
        for (texture, (name, formats)) in
            self.data.iter().zip(outputs).filter_map(|(texture, rule)| Some((texture.as_ref()?, rule)))
        {
            require(
                formats.contains(&texture.format()),
                &format!("its {name} output is {:?}, and not one of {formats:?}", texture.format()),
            )?;
            let is_fit = shape(texture) == (self.color.width(), self.color.height(), 1);
            require(is_fit, &format!("its {name} output differs from it in size, or is multisampled"))?;
        }
        require(is_color || !self.has_color, &format!("{:?} is not a normalised or float colour format", self.format))?;
        let Some((depth, _)) = &self.depth else { return Ok(()) };
        require(depth.format().has_depth_aspect(), &format!("{:?} is not a depth format", depth.format()))?;
        require(shape(depth) == shape(&self.color), "its depth buffer differs from it in size or sample count")
    }
}

/// One view among several in a target: a scene through a camera, in a rectangle of its own.
///
/// Layers are drawn in order. Each fills its rectangle with its background, unless that is
/// [`Background::Keep`], and starts with nothing in the depth buffer. One with a
/// [curved lens](crate::viewing::CurvedLens) cannot share depth, with the host or with another layer.
#[derive(Clone, Copy, Debug)]
pub struct Layer<'a> {
    pub(super) scene: &'a Scene,
    pub(super) camera: &'a Camera,
    pub(super) settings: &'a Settings,
    pub(super) viewport: Option<Viewport>,
    pub(super) scissor: Option<Viewport>,
    pub(super) shares_depth: bool,
    /// Where the target is one tile of a picture: the layer's region of all the tiles together.
    pub(super) picture: Option<Viewport>,
}

impl<'a> Layer<'a> {
    /// A view that fills the target.
    pub fn new(scene: &'a Scene, camera: &'a Camera, settings: &'a Settings) -> Self {
        Self { scene, camera, settings, viewport: None, scissor: None, shares_depth: false, picture: None }
    }

    /// The same, with the view volume mapped to this rectangle, which may reach outside the target.
    #[must_use]
    pub fn with_viewport(self, viewport: Viewport) -> Self {
        Self { viewport: Some(viewport), ..self }
    }

    /// The same, touching no pixel outside this rectangle.
    #[must_use]
    pub fn with_scissor(self, scissor: Viewport) -> Self {
        Self { scissor: Some(scissor), ..self }
    }

    /// The same, tested against the depth that the layer before left. Give both layers one camera whose near and far
    /// distances are set.
    #[must_use]
    pub fn with_shared_depth(self) -> Self {
        Self { shares_depth: true, ..self }
    }

    /// Whether any of its colours may be partly transparent.
    pub(super) fn blends(&self) -> bool {
        let settings = self.settings;
        matches!(settings.background, Background::Color(color) if color.a > 0.0 && color.a < 1.0)
            || settings.edges.is_some_and(|color| color.a < 1.0)
            || settings.ground
            || settings.quality == Quality::Best
            || self.has_outlines()
            || self.is_curved()
            || self.scene.materials().any(|(_, material)| material.opacity().is_see_through())
    }

    fn is_curved(&self) -> bool {
        matches!(self.camera.lens(), Lens::Curved(_))
    }

    pub(super) fn has_glass(&self) -> bool {
        self.scene.has_opacity(Opacity::Transmissive)
    }

    fn has_outlines(&self) -> bool {
        self.settings.outlines.is_some()
            || (self.settings.highlight.is_some() && self.settings.highlight_style == HighlightStyle::Outline)
    }

    /// The samples a pixel that it needs of the canvas. A still, or a curved lens's picture, is smooth already.
    pub(super) fn samples(&self) -> u32 {
        let is_smooth = self.is_curved() || (self.settings.quality == Quality::Best && !self.shares_depth);
        if is_smooth { 1 } else { self.settings.msaa }
    }

    /// How many pixels away its effects may look.
    pub(super) fn reach_of_effects(&self) -> u32 {
        match (self.has_glass(), self.has_outlines()) {
            (true, _) => 512,
            (_, true) => 10,
            _ => 0,
        }
    }

    /// The pixels of `whole` that it touches.
    pub(super) fn region(&self, whole: Viewport) -> Option<Viewport> {
        whole.intersection(self.viewport.unwrap_or(whole))?.intersection(self.scissor.unwrap_or(whole))
    }
}

impl Background {
    /// Whether it hides all that is behind it.
    pub(super) fn is_opaque(self) -> bool {
        match self {
            Self::Color(color) => color.a >= 1.0,
            _ => self == Self::Environment,
        }
    }
}
