use web_time::Instant;

use super::device::{IDLE_FRAMES, Pool, Scopes, require_alive};
use super::frame::{Canvas, Frame, Shot};
use super::lens::{self, LensState};
use super::passes::{self, ViewState};
use super::resources::Resources;
use super::{FrameStats, Layer, Progress, RenderError, Settings, Target};
use crate::scene::Scene;
use crate::viewing::{Camera, Viewport};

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
    states: Pool<usize, LayerState>,
    scopes: Scopes,
}

#[derive(Default)]
struct LayerState {
    view: ViewState,
    lens: Option<LensState>,
}

impl Renderer {
    /// The format of the renderer's own depth buffer, and the best one for a shared buffer.
    pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
    /// The depth test. Depth is reversed, so greater is nearer.
    pub const DEPTH_COMPARE: wgpu::CompareFunction = wgpu::CompareFunction::Greater;
    /// The depth of nothing.
    pub const DEPTH_CLEAR: f32 = 0.0;
    /// Device features that are used if they are there: for anti-aliased cuts by clip planes, for GPU times, for
    /// keeping all cores of a software adapter busy, and for keeping compressed textures compressed.
    pub const OPTIONAL_FEATURES: wgpu::Features = wgpu::Features::CLIP_DISTANCES
        .union(wgpu::Features::TIMESTAMP_QUERY)
        .union(wgpu::Features::TIMESTAMP_QUERY_INSIDE_PASSES)
        .union(wgpu::Features::TEXTURE_COMPRESSION_ASTC)
        .union(wgpu::Features::TEXTURE_COMPRESSION_BC)
        .union(wgpu::Features::TEXTURE_COMPRESSION_ETC2);

    /// A renderer on a device. It compiles and allocates nothing until it draws.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self {
            resources: None,
            device: device.clone(),
            queue: queue.clone(),
            may_wait: false,
            states: Pool::default(),
            scopes: Scopes::default(),
        }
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
        self.record(encoder, target, layers, |frame, states, layers| {
            let mut canvas = target.has_color.then(|| Canvas::for_target(frame, target, layers));
            for number in 0..layers.len() {
                let (mut shot, LayerState { view: state, lens }) =
                    shot_and_state(frame, states, target, layers, number);
                if let Some(curve) = shot.view.curve {
                    lens::plan(frame, (layers[number].0, &shot, curve), (target, canvas.as_mut()), (state, lens))?;
                    continue;
                }
                *lens = None;
                canvas.iter_mut().try_for_each(|canvas| passes::plan_color(frame, &mut shot, canvas, state))?;
                if number == 0 {
                    passes::plan_data(frame, &mut shot, target, state)?;
                }
            }
            canvas.into_iter().for_each(|canvas| canvas.present(frame, target, layers));
            Ok(())
        })
    }

    /// Records one small step towards a picture of [`Quality::Best`](super::Quality::Best), and leaves the target as
    /// it is. Once the steps are complete, [`Renderer::render_layers`] with the same layers has only to show the result.
    /// Without this, that takes all the steps at once, which may stall a window for seconds.
    ///
    /// Any change to a layer starts it again. Layers of another quality, or with a curved lens, have no steps.
    ///
    /// # Errors
    /// As [`Renderer::render`].
    pub fn refine(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &Target,
        layers: &[Layer<'_>],
    ) -> Result<Progress, RenderError> {
        Ok(self.refine_with_stats(encoder, target, layers)?.0)
    }

    pub(super) fn refine_with_stats(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &Target,
        layers: &[Layer<'_>],
    ) -> Result<(Progress, FrameStats), RenderError> {
        let mut all = Progress::default();
        let stats = self.record(encoder, target, layers, |frame, states, layers| {
            (0..layers.len()).try_for_each(|number| {
                let (mut shot, state) = shot_and_state(frame, states, target, layers, number);
                let own = passes::plan_step(frame, &mut shot, &mut state.view)?;
                all = Progress { done: all.done + own.done, total: all.total + own.total };
                Ok(())
            })
        })?;
        Ok((all, stats))
    }

    /// Records the frame that `plan` lays out, for the layers that touch the target, each with its region.
    fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &Target,
        layers: &[Layer<'_>],
        plan: impl FnOnce(
            &mut Frame<'_>,
            &mut Pool<usize, LayerState>,
            &[(&Layer<'_>, Viewport)],
        ) -> Result<(), RenderError>,
    ) -> Result<FrameStats, RenderError> {
        let start = Instant::now();
        target.validate()?;
        layers.iter().try_for_each(|layer| layer.settings.validate())?;
        let layers: Vec<_> =
            layers.iter().filter_map(|layer| Some((layer, layer.region(target.viewport())?))).collect();
        if layers.is_empty() {
            return Ok(FrameStats::default());
        }
        let stats = self.scopes.catching(&self.device, || {
            require_alive(&self.device)?;
            let resources = self.resources.get_or_insert_with(|| Resources::new(&self.device, &self.queue));
            let gpu_time = resources.timer.as_mut().and_then(|timer| timer.latest(&self.queue));
            resources.context.may_wait = self.may_wait;
            resources.begin_frame();
            let mut frame = Frame::new(resources, encoder);
            let recorded = plan(&mut frame, &mut self.states, &layers).and_then(|()| frame.record());
            // Also after an error, so that the encoder is not left with copies from buffers that are still mapped.
            resources.end_frame(encoder);
            self.states.free_before((resources.context.frame + 1).saturating_sub(IDLE_FRAMES));
            recorded.map(|()| FrameStats { gpu_time, cpu_time: start.elapsed(), ..resources.context.stats })
        });
        stats.inspect_err(|_| self.release())
    }

    /// Frees the buffers that the latest frame did not use, such as those of a window's earlier sizes. They go by
    /// themselves after a few more frames, so call this when there may be none for a while.
    pub fn trim(&mut self) {
        if let Some(resources) = &mut self.resources {
            resources.free_before(resources.context.frame);
        }
    }

    /// Frees all that the renderer holds on the GPU. The next frame uploads and compiles what it needs again.
    pub fn release(&mut self) {
        (self.resources, self.states) = Default::default();
    }

    /// Begins a picture that owes nothing to the one before but shadow maps. If it `may_wait` for its uploads, the
    /// peak of memory is lower.
    pub(super) fn begin_picture(&mut self, may_wait: bool) {
        self.may_wait = may_wait;
        self.states.values_mut().for_each(|state| state.view.forget_picture());
    }

    /// The GPU's time for the latest frame that has finished.
    pub(super) fn gpu_time(&mut self) -> Option<std::time::Duration> {
        self.resources.as_mut()?.timer.as_mut()?.latest(&self.queue)
    }
}

fn shot_and_state<'a, 's>(
    frame: &mut Frame<'_>,
    states: &'s mut Pool<usize, LayerState>,
    target: &Target,
    layers: &[(&Layer<'a>, Viewport)],
    number: usize,
) -> (Shot<'a>, &'s mut LayerState) {
    let (layer, region) = layers[number];
    let mut shot = Shot::new(frame, layer, number, target.viewport(), region);
    shot.keeps_depth = if number == 0 { matches!(target.depth, Some((_, true))) } else { layer.shares_depth };
    shot.leaves_depth = layers.get(number + 1).map_or(target.depth.is_some(), |(next, _)| next.shares_depth);
    (shot, states.get_or_make(number, frame.resources.context.frame, |_| LayerState::default()))
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer").field("device", &self.device).finish_non_exhaustive()
    }
}
