//! Drawing a picture tile by tile. Where an effect looks at nearby pixels, each tile is drawn with a guard band round
//! it, so that no seam shows.

use wgpu::{TextureFormat, TextureUsages};

use super::readback::{Readback, SpareBuffers};
use super::touched::touched_region;
use super::{Outputs, PendingCapture};
use crate::render::device::{Abilities, Pool, Scopes, TextureShape, wait_for};
use crate::render::{Background, FrameStats, Gpu, Layer, Progress, Quality, RenderError, Renderer, Target};
use crate::viewing::Viewport;

/// Larger pictures are drawn in tiles even where the device could hold them, to bound its memory.
const MAX_TILE_SIDE: u32 = 4096;

/// The part of an [`Offscreen`](super::Offscreen) that drawing changes.
pub(super) struct Tiler {
    pub gpu: Gpu,
    pub stats: FrameStats,
    pub on_progress: Option<Box<dyn FnMut(Progress) + Send + Sync>>,
    abilities: Abilities,
    renderer: Renderer,
    scopes: Scopes,
    textures: Pool<(Outputs, TextureShape), wgpu::Texture>,
    buffers: SpareBuffers,
    /// Counts the pictures.
    pictures: u64,
}

/// What the tiles of one picture share.
struct Job<'a> {
    whole: Viewport,
    /// The part of it that the tiles cover.
    drawn: Viewport,
    layers: &'a [Layer<'a>],
    outputs: Outputs,
    /// The size of a tile, and the width of the band round it.
    tile: Viewport,
    guard: u32,
    may_wait: bool,
}

impl Tiler {
    pub fn new(gpu: &Gpu) -> Self {
        let (stats, scopes, textures, buffers) = Default::default();
        let renderer = Renderer::new(gpu.device(), gpu.queue());
        let abilities = Abilities::of(gpu.device());
        Self { gpu: gpu.clone(), stats, on_progress: None, abilities, renderer, scopes, textures, buffers, pictures: 0 }
    }

    /// Unless it `may_wait`, it only submits, and holds all the tiles on the GPU at once.
    pub fn draw(
        &mut self,
        whole: Viewport,
        layers: &[Layer<'_>],
        outputs: Outputs,
        may_wait: bool,
    ) -> Result<PendingCapture, RenderError> {
        let gpu = self.gpu.clone();
        let _turn = gpu.take_turn();
        let limits = gpu.device().limits();
        // A pixel of the normals takes 16 bytes, and a row is padded.
        let by_buffer = (limits.max_buffer_size / 16).isqrt().min(1 << 20) as u32 & !63;
        let side = MAX_TILE_SIDE.min(limits.max_texture_dimension_2d).min(by_buffer).max(64);
        let reach = layers.iter().map(Layer::reach_of_effects).max().filter(|_| whole.width.max(whole.height) > side);
        let guard = reach.unwrap_or(0).min(side / 4);
        let fitted = |length: u32| length.div_ceil(length.div_ceil(side - 2 * guard));
        let touched = self.abilities.is_software.then(|| touched_region(whole, layers)).flatten();
        let drawn = touched.unwrap_or(whole);
        let job = Job {
            whole,
            drawn,
            layers,
            outputs,
            tile: Viewport::new(fitted(drawn.width), fitted(drawn.height)),
            guard,
            may_wait,
        };

        let mut pending = PendingCapture::new(&gpu, whole, outputs)?;
        pending.is_opaque =
            matches!(layers, [layer] if layer.settings.background.is_opaque() && layer.region(whole) == Some(whole));
        pending.touched = touched;
        (self.stats, self.pictures) = (FrameStats::default(), self.pictures + 1);
        self.renderer.begin_picture(may_wait);
        let steps = |start: i32, length: u32, step: u32| (start..start + length as i32).step_by(step as usize);
        let tiles: Vec<Viewport> = steps(drawn.y, drawn.height, job.tile.height)
            .flat_map(|y| steps(drawn.x, drawn.width, job.tile.width).map(move |x| job.tile.at(x, y)))
            .collect();
        let mut scopes = std::mem::take(&mut self.scopes);
        let drawn = scopes.catching(gpu.device(), || {
            (0..)
                .zip(&tiles)
                .try_for_each(|(index, &tile)| self.draw_tile(&job, tile, (index, tiles.len() as u32), &mut pending))
        });
        self.scopes = scopes;
        // What only another size or another kind of capture used lately is kept, since they may take turns.
        self.textures.free_before(self.pictures.saturating_sub(crate::render::device::IDLE_FRAMES));
        if drawn.as_ref().is_err_and(RenderError::is_device_failure) {
            self.forget_targets();
            self.renderer.release();
        }
        drawn.map(|()| pending)
    }

    pub fn forget_targets(&mut self) {
        self.textures = Pool::default();
        self.buffers.clear();
    }

    fn texture(&mut self, job: &Job<'_>, output: Outputs, format: TextureFormat) -> wgpu::Texture {
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
        let shape = TextureShape::new(job.tile.width + 2 * job.guard, job.tile.height + 2 * job.guard, format, usage);
        let create = |_: &_| {
            self.stats.allocations += 1;
            shape.create(self.gpu.device(), "offscreen")
        };
        self.textures.get_or_make((output, shape), self.pictures, create).clone()
    }

    /// The target of a tile, and those of its textures that are read back.
    fn target(&mut self, job: &Job<'_>) -> (Target, Vec<(Outputs, wgpu::Texture)>) {
        // Where the adapter mixes no colours, a shader encodes sRGB itself: llvmpipe's sRGB targets are slower.
        let is_resolved = |layer: &Layer<'_>| {
            layer.samples() > 1 && !(self.abilities.resolves_in_shader && layer.settings.background.is_opaque())
        };
        let mixes = job.layers.iter().any(|layer| is_resolved(layer) || layer.blends());
        let formats = [
            (Outputs::COLOR, if mixes { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm }),
            (Outputs::LINEAR, TextureFormat::Rgba16Float),
            // Every adapter can draw to integers, so floats come back as their bits.
            (Outputs::DEPTH, TextureFormat::R32Uint),
            (Outputs::NORMALS, TextureFormat::Rgba32Uint),
            (Outputs::IDS, TextureFormat::R32Uint),
        ];
        let wanted = formats.into_iter().filter(|&(output, _)| job.outputs.contains(output));
        let textures: Vec<_> = wanted.map(|(output, format)| (output, self.texture(job, output, format))).collect();
        let of =
            |wanted: Outputs| textures.iter().find(|(output, _)| *output == wanted).map(|(_, texture)| texture.clone());
        let has_color = of(Outputs::COLOR).or(of(Outputs::LINEAR)).is_some();
        let target = Target {
            data: [Outputs::DEPTH, Outputs::NORMALS, Outputs::IDS].map(of),
            has_color,
            ..Target::new(&textures[0].1)
        };
        (target, textures)
    }

    /// The tile is one `of` so many.
    fn draw_tile(
        &mut self,
        job: &Job<'_>,
        tile: Viewport,
        of: (u32, u32),
        pending: &mut PendingCapture,
    ) -> Result<(), RenderError> {
        let (target, textures) = self.target(job);
        let (left, top) = (tile.x - job.guard as i32, tile.y - job.guard as i32);
        let shifted = |region: Viewport| region.at(region.x.saturating_sub(left), region.y.saturating_sub(top));
        let layers = job.layers.iter().filter_map(|layer| {
            let picture = Some(shifted(layer.region(job.whole)?));
            Some(Layer {
                viewport: Some(shifted(layer.viewport.unwrap_or(job.whole))),
                scissor: picture,
                picture,
                ..*layer
            })
        });
        let layers: Vec<Layer<'_>> = layers.collect();
        if target.has_color && layers.iter().any(|layer| layer.settings.quality == Quality::Best) {
            self.refine(&target, &layers, of, job.may_wait)?;
        }

        let mut encoder = self.gpu.device().create_command_encoder(&Default::default());
        // The texture still holds the last picture, which must not show through.
        let fills = |layer: &Layer<'_>| {
            layer.settings.background != Background::Keep && layer.region(target.viewport()) == Some(target.viewport())
        };
        if target.has_color && !layers.iter().any(fills) {
            let view = &target.color.create_view(&Default::default());
            let ops = wgpu::Operations { load: crate::render::frame::CLEARED, store: wgpu::StoreOp::Store };
            let color_attachments =
                &[Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })];
            encoder.begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments, ..Default::default() });
        }
        let stats = self.renderer.render_layers(&mut encoder, &target, &layers)?;
        let place = tile.intersection(job.drawn).expect("a tile begins within the picture");
        for (output, texture) in textures {
            let (readback, is_new) =
                Readback::request((self.gpu.device(), &mut encoder), &self.buffers, &texture, job.guard, place);
            self.stats.allocations += u64::from(is_new);
            pending.readbacks.push((output, readback));
        }
        pending.submission = Some(self.gpu.queue().submit([encoder.finish()]));
        if job.may_wait {
            pending.collect()?;
        }
        self.stats.accumulate(&FrameStats { gpu_time: self.renderer.gpu_time(), ..stats });
        Ok(())
    }

    /// Takes all the steps of a still, each in a submission of its own, so that none is long enough to be timed out.
    fn refine(
        &mut self,
        target: &Target,
        layers: &[Layer<'_>],
        (tile, tiles): (u32, u32),
        may_wait: bool,
    ) -> Result<(), RenderError> {
        let mut running = None;
        loop {
            let mut encoder = self.gpu.device().create_command_encoder(&Default::default());
            let (progress, stats) = self.renderer.refine_with_stats(&mut encoder, target, layers)?;
            self.stats.accumulate(&FrameStats { culling: Default::default(), gpu_time: None, ..stats });
            // The next step is planned while this one runs.
            if let Some(earlier) = running.replace(self.gpu.queue().submit([encoder.finish()])).filter(|_| may_wait) {
                wait_for(self.gpu.device(), earlier)?;
            }
            // Later tiles begin with the first one's light, and so part of the way through their steps.
            let overall = Progress { done: tile * progress.total + progress.done, total: tiles * progress.total };
            self.on_progress.iter_mut().for_each(|report| report(overall));
            if progress.is_complete() {
                return Ok(());
            }
        }
    }
}
