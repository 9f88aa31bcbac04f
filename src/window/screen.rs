//! The device, the window's surface, and egui's painter on them.

use std::sync::{Arc, OnceLock};

use egui::epaint::{ClippedShape, ImageDelta};
use wgpu::CurrentSurfaceTexture;
use winit::window::Window;

use super::WindowError;
use crate::render::{AdapterChoice, Gpu};
use crate::widget;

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
    /// What the window now shows.
    shown: Option<(Vec<ClippedShape>, f32)>,
    /// The first error that the device reported.
    fault: Arc<OnceLock<String>>,
}

impl Screen {
    pub(super) fn new(choice: &AdapterChoice, window: &Arc<Window>, ctx: &egui::Context) -> Result<Self, WindowError> {
        let (gpu, surface) = Gpu::for_window(choice, window.clone())?;
        let unfit = || WindowError::Device(format!("{} cannot draw to this window", gpu.info().name));
        let mut config = surface.get_default_config(gpu.adapter(), 1, 1).ok_or_else(unfit)?;
        // egui blends encoded values.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        let formats = surface.get_capabilities(gpu.adapter()).formats;
        config.format = plain.into_iter().find(|format| formats.contains(format)).unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;

        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (fault.clone(), fault.clone());
        gpu.device().on_uncaptured_error(Arc::new(move |error: wgpu::Error| _ = on_error.set(error.to_string())));
        gpu.device().set_device_lost_callback(move |_, message| _ = on_loss.set(message));

        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let painter = egui_wgpu::Renderer::new(gpu.device(), config.format, options);
        widget::install(ctx, gpu.device(), gpu.queue(), config.format, options);
        Ok(Self { surface, gpu, config, is_configured: false, painter, shown: None, fault })
    }

    pub(super) fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// egui sends its font texture only once, so a screen that replaces another must fetch it.
    pub(super) fn restore_fonts(&mut self, ctx: &egui::Context) {
        let whole = ImageDelta::full(ctx.fonts(|fonts| fonts.image()), egui::TextureOptions::LINEAR);
        self.painter.update_texture(self.gpu.device(), self.gpu.queue(), egui::TextureId::default(), &whole);
    }

    pub(super) fn paint(
        &mut self,
        ctx: &egui::Context,
        mut output: egui::FullOutput,
        window: &Window,
        always: bool,
    ) -> Painted {
        let mut textures = std::mem::take(&mut output.textures_delta);
        if let Some(fault) = self.fault.get() {
            textures.clear();
            return Painted::Lost(fault.clone());
        }
        for (&id, deltas) in &textures.set {
            deltas.iter().for_each(|delta| self.painter.update_texture(self.gpu.device(), self.gpu.queue(), id, delta));
        }
        let largest = self.gpu.device().limits().max_texture_dimension_2d;
        let size = <[u32; 2]>::from(window.inner_size()).map(|side| side.clamp(1, largest));
        if !self.is_configured || size != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size;
            self.surface.configure(self.gpu.device(), &self.config);
            (self.is_configured, self.shown) = (true, None);
        }

        let wanted = (output.shapes, output.pixels_per_point);
        let mut painted = Painted::Done;
        if always || !textures.is_empty() || self.shown.as_ref() != Some(&wanted) {
            painted = self.present(
                &ctx.tessellate(wanted.0.clone(), wanted.1),
                wanted.1,
                ctx.global_style().visuals.panel_fill,
                window,
            );
            self.shown = (painted == Painted::Done).then_some(wanted);
        }
        textures.free.iter().for_each(|id| self.painter.free_texture(id));
        textures.clear();
        self.fault.get().cloned().map_or(painted, Painted::Lost)
    }

    fn present(
        &mut self,
        jobs: &[egui::ClippedPrimitive],
        pixels_per_point: f32,
        fill: egui::Color32,
        window: &Window,
    ) -> Painted {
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
        window.pre_present_notify();
        queue.present(frame);
        Painted::Done
    }
}
