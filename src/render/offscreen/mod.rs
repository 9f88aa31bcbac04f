//! Drawing into memory.

mod pending;
mod readback;
mod tiles;
mod touched;

pub use pending::{Outputs, PendingCapture};

use self::tiles::Tiler;
use super::{Capture, FrameStats, Gpu, Image, Layer, LinearImage, Progress, RenderError, Settings, ToneMapping};
use crate::scene::Scene;
use crate::viewing::{Camera, Viewport};

/// Draws scenes into memory, with no window and no display.
///
/// A picture may be larger than the device's textures: it is then drawn in tiles, through off-axis frusta. The same
/// input on the same adapter gives the same bytes.
///
/// ```
/// use clipspace::{Camera, Color, Mesh, Node, Offscreen, Scene};
///
/// let mut scene = Scene::new();
/// scene.add_object(Node::new("ball"), Mesh::sphere(1.0, 48), Color::hex(0xd9480f))?;
/// let image = Offscreen::new(64, 48)?.render(&scene, &Camera::framing(scene.bounds()))?;
/// let [red, _, blue, _] = image.pixel(32, 24);
/// assert!(red > blue);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Offscreen {
    /// How scenes are drawn. [`Background::Keep`](super::Background::Keep) is transparent here.
    pub settings: Settings,
    viewport: Viewport,
    tiler: Tiler,
}

fn checked_viewport(width: u32, height: u32) -> Result<Viewport, RenderError> {
    let fits = (1..=1 << 30).contains(&(u64::from(width) * u64::from(height))) && width.max(height) <= 1 << 20;
    if fits { Ok(Viewport::new(width, height)) } else { Err(RenderError::Size { width, height }) }
}

impl Offscreen {
    /// Opens the best adapter, for pictures of this size.
    ///
    /// # Errors
    /// If the size is zero or absurd, or there is no adapter.
    pub fn new(width: u32, height: u32) -> Result<Self, RenderError> {
        checked_viewport(width, height)?;
        Self::on(&Gpu::new()?, width, height)
    }

    /// Uses a device that is already open. Any number may share one, from any threads.
    ///
    /// # Errors
    /// If the size is zero or absurd.
    pub fn on(gpu: &Gpu, width: u32, height: u32) -> Result<Self, RenderError> {
        Ok(Self { settings: Settings::default(), viewport: checked_viewport(width, height)?, tiler: Tiler::new(gpu) })
    }

    /// The same, with other settings.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Changes the size of the pictures. Meshes and textures stay on the GPU.
    ///
    /// # Errors
    /// If the size is zero or absurd.
    pub fn resize(&mut self, width: u32, height: u32) -> Result<(), RenderError> {
        if checked_viewport(width, height)? != self.viewport {
            self.viewport = Viewport::new(width, height);
            self.tiler.forget_targets();
        }
        Ok(())
    }

    /// All pixels of a picture.
    pub fn viewport(&self) -> Viewport {
        self.viewport
    }

    /// What the last picture cost, summed over its tiles.
    pub fn stats(&self) -> FrameStats {
        self.tiler.stats
    }

    /// The device.
    pub fn gpu(&self) -> &Gpu {
        &self.tiler.gpu
    }

    /// Draws a picture.
    ///
    /// # Errors
    /// If the settings are out of range or the device fails.
    pub fn render(&mut self, scene: &Scene, camera: &Camera) -> Result<Image, RenderError> {
        Ok(self.capture_only(scene, camera, Outputs::COLOR)?.color)
    }

    /// Draws a picture of linear light: times the exposure, but without tone mapping, and not limited to 1.
    ///
    /// # Errors
    /// As [`Offscreen::render`].
    pub fn render_linear(&mut self, scene: &Scene, camera: &Camera) -> Result<LinearImage, RenderError> {
        let settings = self.settings.clone().with_tone_mapping(ToneMapping::None);
        Ok(self
            .tiler
            .draw(self.viewport, &[Layer::new(scene, camera, &settings)], Outputs::LINEAR, true)?
            .into_linear())
    }

    /// Draws a picture with its depth, normals and node ids, aligned pixel for pixel.
    ///
    /// # Errors
    /// As [`Offscreen::render`].
    pub fn capture(&mut self, scene: &Scene, camera: &Camera) -> Result<Capture, RenderError> {
        self.capture_only(scene, camera, Outputs::ALL)
    }

    /// Draws some parts of a capture, and spends nothing on the others, which are left empty.
    ///
    /// # Errors
    /// As [`Offscreen::render`].
    pub fn capture_only(&mut self, scene: &Scene, camera: &Camera, outputs: Outputs) -> Result<Capture, RenderError> {
        self.tiler.draw(self.viewport, &[Layer::new(scene, camera, &self.settings)], outputs, true)?.finish()
    }

    /// Gives a capture to the GPU, and does not wait for it. Meanwhile the scene may be changed, and more captures
    /// may be started.
    ///
    /// # Errors
    /// As [`Offscreen::render`].
    pub fn start_capture(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        outputs: Outputs,
    ) -> Result<PendingCapture, RenderError> {
        self.tiler.draw(self.viewport, &[Layer::new(scene, camera, &self.settings)], outputs, false)
    }

    /// [`Offscreen::start_capture`] for the picture of [`Offscreen::render_layers`].
    ///
    /// # Errors
    /// As [`Offscreen::render`].
    pub fn start_layers(&mut self, layers: &[Layer<'_>]) -> Result<PendingCapture, RenderError> {
        self.tiler.draw(self.viewport, layers, Outputs::COLOR, false)
    }

    /// Has `report` called after each step of a picture of [`Quality::Best`](super::Quality::Best).
    pub fn on_progress(&mut self, report: impl FnMut(Progress) + Send + Sync + 'static) {
        self.tiler.on_progress = Some(Box::new(report));
    }

    /// Draws several views into one picture, each with its own settings. What none of them covers is transparent.
    ///
    /// # Errors
    /// As [`Offscreen::render`].
    pub fn render_layers(&mut self, layers: &[Layer<'_>]) -> Result<Image, RenderError> {
        Ok(self.tiler.draw(self.viewport, layers, Outputs::COLOR, true)?.finish()?.color)
    }
}

impl std::fmt::Debug for Offscreen {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Offscreen")
            .field("viewport", &self.viewport)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
