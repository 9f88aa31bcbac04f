use std::sync::mpsc;

use wgpu::TextureFormat;

use super::error::{catching, wait_for};
use super::pipelines::DATA_FORMATS;
use super::readback::Readback;
use super::{Background, Capture, FrameStats, Gpu, Image, Layer, RenderError, Renderer, Settings, Target};
use crate::scene::{Color, Scene};
use crate::viewing::{Camera, Viewport};

/// Larger pictures are drawn in tiles even where the device could hold them, to bound its memory.
const LARGEST_TILE_SIDE: u32 = 4096;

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
    /// How scenes are drawn. [`Background::Keep`] is transparent here.
    pub settings: Settings,
    viewport: Viewport,
    frames: Frames,
}

/// The part of an [`Offscreen`] that drawing changes.
struct Frames {
    renderer: Renderer,
    /// Colour, and then the data outputs if they have been asked for.
    readbacks: Vec<Readback>,
    stats: FrameStats,
    gpu: Gpu,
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
        let renderer = Renderer::new(gpu.device(), gpu.queue()).allowed_to_wait();
        let frames = Frames { renderer, readbacks: Vec::new(), stats: FrameStats::default(), gpu: gpu.clone() };
        Ok(Self { settings: Settings::default(), viewport: checked_viewport(width, height)?, frames })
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
            self.frames.readbacks.clear();
        }
        Ok(())
    }

    /// All pixels of a picture.
    pub fn viewport(&self) -> Viewport {
        self.viewport
    }

    /// What the last picture cost, summed over its tiles.
    pub fn stats(&self) -> FrameStats {
        self.frames.stats
    }

    /// The device.
    pub fn gpu(&self) -> &Gpu {
        &self.frames.gpu
    }

    /// Draws a picture.
    ///
    /// # Errors
    /// If the settings are out of range or the device fails.
    pub fn render(&mut self, scene: &Scene, camera: &Camera) -> Result<Image, RenderError> {
        Ok(self.frames.draw(self.viewport, &[Layer::new(scene, camera, &self.settings)], false)?.color)
    }

    /// Draws a picture with its depth, normals and node ids, aligned pixel for pixel.
    ///
    /// # Errors
    /// As [`Offscreen::render`].
    pub fn capture(&mut self, scene: &Scene, camera: &Camera) -> Result<Capture, RenderError> {
        self.frames.draw(self.viewport, &[Layer::new(scene, camera, &self.settings)], true)
    }

    /// Draws several views into one picture, each with its own settings. What none of them covers is transparent.
    ///
    /// # Errors
    /// As [`Offscreen::render`].
    pub fn render_layers(&mut self, layers: &[Layer<'_>]) -> Result<Image, RenderError> {
        Ok(self.frames.draw(self.viewport, layers, false)?.color)
    }
}

impl Frames {
    fn draw(&mut self, whole: Viewport, layers: &[Layer<'_>], wants_data: bool) -> Result<Capture, RenderError> {
        let gpu = self.gpu.clone();
        let _turn = gpu.take_turn();
        let limits = gpu.device().limits();
        // A pixel of the data output takes 16 bytes, and a row is padded.
        let side = LARGEST_TILE_SIDE
            .min(limits.max_texture_dimension_2d)
            .min((limits.max_buffer_size / 16).isqrt().min(1 << 20) as u32 & !63)
            .max(64);
        let fitted = |length: u32| length.div_ceil(length.div_ceil(side));
        let tile = Viewport::new(fitted(whole.width), fitted(whole.height));
        let pixels = whole.width as usize * whole.height as usize;
        let data_pixels = if wants_data { pixels } else { 0 };
        let color = Image { width: whole.width, height: whole.height, rgba: zeroed(4 * pixels)? };
        let mut capture =
            Capture { color, depth: zeroed(data_pixels)?, normals: zeroed(data_pixels)?, ids: zeroed(data_pixels)? };

        self.stats = FrameStats::default();
        let rows = (0..whole.height as i32).step_by(tile.height as usize);
        let mut tiles =
            rows.flat_map(|y| (0..whole.width as i32).step_by(tile.width as usize).map(move |x| tile.at(x, y)));
        catching(gpu.device(), || tiles.try_for_each(|tile| self.draw_tile(tile, whole, layers, &mut capture)))
            .inspect_err(|error| {
                if error.is_device_failure() {
                    self.readbacks.clear();
                    self.renderer.release();
                }
            })?;
        let is_opaque =
            |layer: &Layer<'_>| matches!(layer.settings.background, Background::Color(color) if color.a >= 1.0);
        if !(layers.len() == 1 && is_opaque(&layers[0]) && layers[0].region(whole) == Some(whole)) {
            straighten_alpha(&mut capture.color.rgba);
        }
        Ok(capture)
    }

    fn draw_tile<'a>(
        &mut self,
        tile: Viewport,
        whole: Viewport,
        layers: &[Layer<'a>],
        capture: &mut Capture,
    ) -> Result<(), RenderError> {
        let (device, outputs) = (self.gpu.device(), if capture.ids.is_empty() { 1 } else { 3 });
        // Where no colours are mixed, the shader encodes sRGB itself: llvmpipe's sRGB targets are slower.
        let mixes = layers.iter().any(|layer| layer.settings.msaa > 1 || layer.blends());
        let color = if mixes { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
        for (index, format) in [color, DATA_FORMATS[0], DATA_FORMATS[1]].into_iter().enumerate().take(outputs) {
            if self.readbacks.get(index).is_none_or(|readback| readback.texture.format() != format) {
                self.readbacks.truncate(index);
                self.readbacks.push(Readback::new(device, tile, format));
                self.stats.allocations += 2;
            }
        }
        let readbacks = &self.readbacks[..outputs];
        let shifted = |region: Viewport| region.at(region.x.saturating_sub(tile.x), region.y.saturating_sub(tile.y));
        let shift = |layer: &Layer<'a>| Layer {
            viewport: Some(shifted(layer.viewport.unwrap_or(whole))),
            scissor: layer.scissor.map(shifted),
            ..*layer
        };
        let layers: Vec<Layer<'_>> = layers.iter().map(shift).collect();
        let target = Target::new(&readbacks[0].texture);
        let mut encoder = device.create_command_encoder(&Default::default());
        // The texture still holds the last picture, which must not show through.
        if !layers.iter().any(|layer| {
            layer.settings.background != Background::Keep && layer.region(target.viewport()) == Some(target.viewport())
        }) {
            let view = readbacks[0].texture.create_view(&Default::default());
            let color_attachments =
                &[super::passes::color_attachment(&view, None, wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT))];
            encoder.begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments, ..Default::default() });
        }
        let data =
            (outputs > 1).then(|| [1, 2].map(|output| readbacks[output].texture.create_view(&Default::default())));
        let stats = self.renderer.record(&mut encoder, &target, &layers, data.as_ref())?;

        let (done, mapped) = mpsc::channel();
        readbacks.iter().for_each(|readback| readback.request(&mut encoder, done.clone()));
        drop(done);
        wait_for(device, self.gpu.queue().submit([encoder.finish()]))?;
        // On a shared device another thread's poll may be the one that delivers the answers, a moment later.
        let is_mapped = |_| mapped.recv_timeout(std::time::Duration::from_secs(30)) == Ok(true);
        if !(0..outputs).all(is_mapped) {
            return Err(RenderError::DeviceLost);
        }
        self.stats.accumulate(&FrameStats { gpu_time: self.renderer.gpu_time(), ..stats });

        let tile = tile.intersection(whole).expect("a tile begins within the picture");
        readbacks[0]
            .read(tile, whole, |first, bytes| capture.color.rgba[4 * first..][..bytes.len()].copy_from_slice(bytes))?;
        let [_, geometry, ids] = readbacks else { return Ok(()) };
        geometry.read(tile, whole, |first, bytes| {
            for (pixel, bytes) in (first..).zip(bytes.as_chunks::<16>().0) {
                let [x, y, z, distance]: [f32; 4] = bytemuck::cast(*bytes);
                (capture.normals[pixel], capture.depth[pixel]) = ([x, y, z], distance);
            }
        })?;
        ids.read(tile, whole, |first, bytes| {
            bytemuck::cast_slice_mut(&mut capture.ids[first..][..bytes.len() / 4]).copy_from_slice(bytes)
        })
    }
}

fn zeroed<T: bytemuck::Zeroable>(count: usize) -> Result<Vec<T>, RenderError> {
    bytemuck::try_zeroed_vec(count).or(Err(RenderError::OutOfMemory))
}

/// The GPU's colours were multiplied by alpha in linear light; an image file's are not.
fn straighten_alpha(rgba: &mut [u8]) {
    for pixel in rgba.as_chunks_mut::<4>().0.iter_mut().filter(|pixel| pixel[3] != 0 && pixel[3] != 255) {
        let Color { r, g, b, a } = Color::from_srgb8(*pixel);
        *pixel = Color::linear(r / a, g / a, b / a).with_alpha(a).to_srgb8();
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
