//! The device, the window's surface, and egui's painter on them.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use egui::epaint::{ClippedShape, ImageDelta};
use web_time::Instant;
use wgpu::CurrentSurfaceTexture;

use super::WindowError;
use crate::render::Gpu;
use crate::widget;

/// A device that is lost again within this time is not worth another try.
const MIN_DEVICE_LIFE: Duration = Duration::from_secs(5);

#[derive(PartialEq)]
pub(super) enum Painted {
    Done,
    /// The surface was not ready.
    TryAgain,
    /// The surface or the device is gone, and the screen must be made anew.
    Lost(String),
}

pub(super) struct Screen {
    surface: wgpu::Surface<'static>,
    gpu: Gpu,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    painter: egui_wgpu::Renderer,
    /// What the window should show, with its pixels to a point, and whether it does.
    wanted: (Vec<ClippedShape>, f32),
    is_shown: bool,
    /// The textures that are last used by `wanted`.
    spent: Vec<egui::TextureId>,
    /// When it took the place of a screen that was lost.
    replaced_at: Option<Instant>,
    /// The first error that the device reported.
    fault: Arc<OnceLock<String>>,
}

impl Screen {
    pub(super) fn new((gpu, surface): (Gpu, wgpu::Surface<'static>), ctx: &egui::Context) -> Result<Self, WindowError> {
        let unfit = || WindowError::Device(format!("{} cannot draw to this window", gpu.info().name));
        let mut config = surface.get_default_config(gpu.adapter(), 1, 1).ok_or_else(unfit)?;
        // egui blends encoded values.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        let formats = surface.get_capabilities(gpu.adapter()).formats;
        config.format = plain.into_iter().find(|format| formats.contains(format)).unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;

        let fault = Arc::new(OnceLock::new());
        let (first, ctx_to_wake) = (fault.clone(), ctx.clone());
        let report = move |message| {
            _ = first.set(message);
            // A browser tells of it later, when the page may be asleep.
            if cfg!(target_arch = "wasm32") {
                ctx_to_wake.request_repaint();
            }
        };
        let report_loss = report.clone();
        gpu.device().on_uncaptured_error(Arc::new(move |error: wgpu::Error| report(error.to_string())));
        gpu.device().set_device_lost_callback(move |_, message| report_loss(message));

        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let painter = egui_wgpu::Renderer::new(gpu.device(), config.format, options);
        widget::install(ctx, gpu.device(), gpu.queue(), config.format, options);
        let (wanted, spent) = ((Vec::new(), 1.0), Vec::new());
        let (is_configured, is_shown, replaced_at) = (false, false, None);
        Ok(Self { surface, gpu, config, is_configured, painter, wanted, is_shown, spent, replaced_at, fault })
    }

    pub(super) fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    pub(super) fn fault(&self) -> Option<&String> {
        self.fault.get()
    }

    /// Lets go of a screen that was lost. It is an error if another is not worth trying.
    pub(super) fn give_up(self, cause: &str) -> Result<(), WindowError> {
        match self.replaced_at.is_some_and(|then| then.elapsed() < MIN_DEVICE_LIFE) {
            true => Err(WindowError::Device(format!("the graphics device failed: {cause}"))),
            false => Ok(()),
        }
    }

    /// egui sends its font texture only once, so a screen that replaces another must fetch it.
    pub(super) fn replacing(mut self, ctx: &egui::Context) -> Self {
        let whole = ImageDelta::full(ctx.fonts(|fonts| fonts.image()), egui::TextureOptions::LINEAR);
        self.painter.update_texture(self.gpu.device(), self.gpu.queue(), egui::TextureId::default(), &whole);
        Self { replaced_at: Some(Instant::now()), ..self }
    }

    /// Takes what egui made for a window of this size, and tells whether it needs presenting.
    pub(super) fn update(&mut self, mut output: egui::FullOutput, size: [u32; 2]) -> bool {
        let mut textures = std::mem::take(&mut output.textures_delta);
        if self.fault().is_some() {
            textures.clear();
            return true;
        }
        self.spent.drain(..).for_each(|id| self.painter.free_texture(&id));
        for (&id, deltas) in &textures.set {
            deltas.iter().for_each(|delta| self.painter.update_texture(self.gpu.device(), self.gpu.queue(), id, delta));
        }
        self.spent.extend(textures.free.iter().copied());
        let largest = self.gpu.device().limits().max_texture_dimension_2d;
        let size = size.map(|side| side.clamp(1, largest));
        self.is_configured &= size == [self.config.width, self.config.height];
        [self.config.width, self.config.height] = size;

        let wanted = (output.shapes, output.pixels_per_point);
        self.is_shown &= self.is_configured && textures.is_empty() && self.wanted == wanted;
        self.wanted = wanted;
        textures.clear();
        !self.is_shown
    }

    /// Shows the latest update. `announce` is called just before that is handed to the display.
    pub(super) fn present(&mut self, ctx: &egui::Context, announce: impl FnOnce()) -> Painted {
        let painted = if self.fault().is_none() { self.paint(ctx, announce) } else { Painted::TryAgain };
        self.is_shown = painted == Painted::Done;
        self.fault().cloned().map_or(painted, Painted::Lost)
    }

    fn paint(&mut self, ctx: &egui::Context, announce: impl FnOnce()) -> Painted {
        if !std::mem::replace(&mut self.is_configured, true) {
            self.surface.configure(self.gpu.device(), &self.config);
        }
        let (pixels_per_point, fill) = (self.wanted.1, ctx.global_style().visuals.panel_fill);
        let jobs = &ctx.tessellate(self.wanted.0.clone(), pixels_per_point);
        let frame = match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(frame) => frame,
            CurrentSurfaceTexture::Suboptimal(frame) => {
                self.is_configured = false;
                frame
            }
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => return Painted::TryAgain,
            CurrentSurfaceTexture::Outdated => {
                self.is_configured = false;
                return Painted::TryAgain;
            }
            CurrentSurfaceTexture::Lost | CurrentSurfaceTexture::Validation => {
                return Painted::Lost("the window's surface was lost".into());
            }
        };
        let (device, queue) = (self.gpu.device(), self.gpu.queue());
        let size_in_pixels = [self.config.width, self.config.height];
        let screen = egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point };
        let mut encoder = device.create_command_encoder(&Default::default());
        let prepared = self.painter.update_buffers(device, queue, &mut encoder, jobs, &screen);

        // Panels then need no fill of their own: clearing is far cheaper on a software adapter.
        let [r, g, b, a] = match self.config.format.is_srgb() {
            true => egui::Rgba::from(fill).to_array(),
            false => fill.to_normalized_gamma_f32(),
        }
        .map(f64::from);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("panels"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &frame.texture.create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }), ..Default::default() },
            })],
            ..Default::default()
        });
        self.painter.render(&mut pass.forget_lifetime(), jobs, &screen);
        queue.submit(prepared.into_iter().chain([encoder.finish()]));
        announce();
        queue.present(frame);
        Painted::Done
    }
}
