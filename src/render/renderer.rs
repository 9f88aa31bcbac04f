use std::time::Instant;

use super::canvas::Canvas;
use super::error::{catching, require_alive};
use super::passes::Recorder;
use super::plan::Planner;
use super::resources::Resources;
use super::{FrameStats, Layer, RenderError, Settings, Target};
use crate::scene::Scene;
use crate::viewing::{Camera, Viewport};
use crate::visibility::{Culler, DrawList};

/// Draws scenes with the host's device, into the host's encoder and texture.
///
/// It works within wgpu's default limits and needs no optional feature. It keeps meshes, textures and pipelines on the
/// GPU between frames, and frees a mesh or texture in the first frame after its last clone was dropped. It may be
/// called any number of times for one encoder, with any scenes; submit encoders in the order in which they were given.
pub struct Renderer {
    /// Made by the first frame, and again after an error, which may have left some of it broken.
    resources: Option<Resources>,
    device: wgpu::Device,
    queue: wgpu::Queue,
    may_wait: bool,
    /// One for each layer, since each may show another scene.
    cullers: Vec<(Culler, DrawList)>,
}

impl Renderer {
    /// The format of the renderer's own depth buffer, and the best one for a shared buffer.
    pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
    /// The depth test. Depth is reversed, so greater is nearer.
    pub const DEPTH_COMPARE: wgpu::CompareFunction = wgpu::CompareFunction::Greater;
    /// The depth of nothing.
    pub const DEPTH_CLEAR: f32 = 0.0;
    /// Device features that are used if they are there: for anti-aliased cuts by clip planes, for GPU times, and for keeping
    /// all cores of a software adapter busy.
    pub const OPTIONAL_FEATURES: wgpu::Features = wgpu::Features::CLIP_DISTANCES
        .union(wgpu::Features::TIMESTAMP_QUERY)
        .union(wgpu::Features::TIMESTAMP_QUERY_INSIDE_PASSES);

    /// A renderer on a device. It compiles and allocates nothing until it draws.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self { resources: None, device: device.clone(), queue: queue.clone(), may_wait: false, cullers: Vec::new() }
    }

    /// The same, free to wait for its uploads, which lowers the peak of memory.
    pub(super) fn allowed_to_wait(self) -> Self {
        Self { may_wait: true, ..self }
    }

    /// Records one view that fills the target. It neither submits the encoder nor waits for the GPU.
    ///
    /// # Errors
    /// If the request is unfit, nothing is drawn and the encoder stays usable. After a
    /// [device failure](RenderError::is_device_failure), drop the encoder without finishing it.
    pub fn render(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &Target,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
    ) -> Result<FrameStats, RenderError> {
        self.render_layers(encoder, target, &[Layer::new(scene, camera, settings)])
    }

    /// Records several views, each in its own rectangle. All are drawn with the greatest `msaa` among them.
    ///
    /// # Errors
    /// As [`Renderer::render`].
    pub fn render_layers(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &Target,
        layers: &[Layer<'_>],
    ) -> Result<FrameStats, RenderError> {
        self.record(encoder, target, layers, None)
    }

    /// With `data`, also draws the first layer's distances, normals and ids into those.
    pub(super) fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &Target,
        layers: &[Layer<'_>],
        data: Option<&[wgpu::TextureView; 2]>,
    ) -> Result<FrameStats, RenderError> {
        let start = Instant::now();
        target.validate()?;
        layers.iter().try_for_each(|layer| layer.settings.validate())?;
        let whole = target.viewport();
        let layers: Vec<_> = layers.iter().filter_map(|layer| Some((layer, layer.region(whole)?))).collect();
        if layers.is_empty() {
            return Ok(FrameStats::default());
        }
        if self.cullers.len() < layers.len() {
            self.cullers.resize_with(layers.len(), Default::default);
        }
        let stats = catching(&self.device, || {
            require_alive(&self.device)?;
            let resources = self.resources.get_or_insert_with(|| Resources::new(&self.device, &self.queue));
            let gpu_time = resources.timer.as_mut().and_then(|timer| timer.latest(&self.queue));
            resources.context.may_wait = self.may_wait;
            resources.begin_frame();
            let recorded = record_frame(resources, &mut self.cullers, encoder, target, &layers, data);
            // Also after an error, so that the encoder is not left with copies from buffers that are still mapped.
            resources.end_frame(encoder);
            recorded.map(|()| FrameStats { gpu_time, cpu_time: start.elapsed(), ..resources.context.stats })
        });
        stats.inspect_err(|_| self.release())
    }

    /// Frees all that the renderer holds on the GPU. The next frame uploads and compiles what it needs again.
    pub fn release(&mut self) {
        self.resources = None;
    }

    /// The GPU's time for the latest frame that has finished.
    pub(super) fn gpu_time(&mut self) -> Option<std::time::Duration> {
        self.resources.as_mut()?.timer.as_mut()?.latest(&self.queue)
    }
}

fn record_frame(
    resources: &mut Resources,
    cullers: &mut [(Culler, DrawList)],
    encoder: &mut wgpu::CommandEncoder,
    target: &Target,
    layers: &[(&Layer<'_>, Viewport)],
    data: Option<&[wgpu::TextureView; 2]>,
) -> Result<(), RenderError> {
    let canvas = Canvas::new(resources, target, layers);
    let mut planner = Planner { resources, encoder, material_rows: Default::default() };
    let plans = layers.iter().zip(cullers).map(|(&(layer, region), culler)| {
        planner.layer(culler, layer, (target.viewport(), region), canvas.formats, data.is_some())
    });
    let plans = plans.collect::<Result<Vec<_>, _>>()?;

    let mut recorder = Recorder { tables: resources.upload_tables(encoder)?, resources };
    recorder.layers(encoder, target, &canvas, layers, &plans);
    if let Some((outputs, plan)) = data.zip(plans[0].data.as_ref()) {
        recorder.data(encoder, outputs, plan);
    }
    canvas.present(resources, encoder, target, layers);
    Ok(())
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer").field("device", &self.device).finish_non_exhaustive()
    }
}
