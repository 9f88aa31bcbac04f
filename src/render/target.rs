use super::{Background, RenderError, Settings};
use crate::scene::{AlphaMode, Scene};
use crate::viewing::{Camera, Viewport};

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
}

impl Target {
    /// Level 0 and layer 0 of a 2D texture that has the `RENDER_ATTACHMENT` usage.
    pub fn new(color: &wgpu::Texture) -> Self {
        Self { color: color.clone(), format: color.format(), depth: None }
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

    /// All its pixels.
    pub fn viewport(&self) -> Viewport {
        Viewport::new(self.color.width(), self.color.height())
    }

    /// wgpu would report these only when the host finishes its encoder, with a panic.
    pub(super) fn validate(&self) -> Result<(), RenderError> {
        let require = |holds: bool, rule: &str| if holds { Ok(()) } else { Err(RenderError::Target(rule.to_owned())) };
        for texture in std::iter::once(&self.color).chain(self.depth.as_ref().map(|depth| &depth.0)) {
            require(
                texture.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT),
                "it lacks the RENDER_ATTACHMENT usage",
            )?;
            require(texture.dimension() == wgpu::TextureDimension::D2, "it is not a 2D texture")?;
        }
        let is_color = matches!(self.format.sample_type(None, None), Some(wgpu::TextureSampleType::Float { .. }));
        require(is_color, &format!("{:?} is not a normalised or float colour format", self.format))?;
        let Some((depth, _)) = &self.depth else { return Ok(()) };
        require(depth.format().has_depth_aspect(), &format!("{:?} is not a depth format", depth.format()))?;
        let shape = |texture: &wgpu::Texture| (texture.width(), texture.height(), texture.sample_count());
        require(shape(depth) == shape(&self.color), "its depth buffer differs from it in size or sample count")
    }
}

/// One view among several in a target: a scene through a camera, in a rectangle of its own.
///
/// Layers are drawn in order. Each fills its rectangle with its background, unless that is
/// [`Background::Keep`], and starts with nothing in the depth buffer.
#[derive(Clone, Copy, Debug)]
pub struct Layer<'a> {
    pub(super) scene: &'a Scene,
    pub(super) camera: &'a Camera,
    pub(super) settings: &'a Settings,
    pub(super) viewport: Option<Viewport>,
    pub(super) scissor: Option<Viewport>,
    pub(super) shares_depth: bool,
}

impl<'a> Layer<'a> {
    /// A view that fills the target.
    pub fn new(scene: &'a Scene, camera: &'a Camera, settings: &'a Settings) -> Self {
        Self { scene, camera, settings, viewport: None, scissor: None, shares_depth: false }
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
        matches!(self.settings.background, Background::Color(color) if color.a > 0.0 && color.a < 1.0)
            || self.settings.edges.is_some_and(|color| color.a < 1.0)
            || self.scene.materials().any(|(_, material)| material.alpha_mode == AlphaMode::Blend)
    }

    /// The pixels of `whole` that it touches.
    pub(super) fn region(&self, whole: Viewport) -> Option<Viewport> {
        whole.intersection(self.viewport.unwrap_or(whole))?.intersection(self.scissor.unwrap_or(whole))
    }
}
