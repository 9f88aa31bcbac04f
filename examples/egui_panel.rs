//! A 3D view with orbit and picking beside an egui panel. `Panels` is all that an eframe program would need; the rest
//! is a bare egui-winit and egui-wgpu host.
//!
//! `cargo run --example egui_panel`; with `-- --frames N` it exits after N frames.

use std::error::Error;
use std::sync::Arc;

use clipspace::widget::{self, SceneView};
use clipspace::{Color, Gpu, Mesh, Node, Scene, wgpu};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Panels {
    scene: Scene,
    view: SceneView,
}

impl Panels {
    fn new(
        ctx: &egui::Context,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        format: wgpu::TextureFormat,
    ) -> Result<Self> {
        widget::install(ctx, device, queue, format, Default::default());
        let mut scene = Scene::new();
        scene.add_object(Node::new("cube"), Mesh::cuboid([1.4; 3]), Color::hex(0x2f6fd0))?;
        scene.add_object(
            Node::new("ball").with_translation([2.0, 0.0, 0.0]),
            Mesh::sphere(0.8, 48),
            Color::hex(0xd03a3a),
        )?;
        Ok(Self { view: SceneView::framing(&scene), scene })
    }

    fn show(&mut self, ui: &mut egui::Ui) {
        egui::Panel::left("side").exact_size(160.0).show(ui, |ui| {
            ui.checkbox(&mut self.view.settings.shadows, "Shadows");
            let selected = self.view.settings.highlight.and_then(|node| self.scene.name(node).ok());
            ui.label(selected.unwrap_or("Click a shape"));
        });
        let shown = self.view.show(ui, &self.scene);
        if shown.response.clicked() {
            self.view.settings.highlight = shown.picked.and_then(|hit| hit.node);
        }
    }
}

struct Host {
    window: Arc<Window>,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    gpu: Gpu,
    input: egui_winit::State,
    painter: egui_wgpu::Renderer,
    panels: Panels,
}

impl Host {
    fn new(events: &ActiveEventLoop) -> Result<Self> {
        let window = Arc::new(events.create_window(Window::default_attributes().with_title("egui_panel"))?);
        let (gpu, surface) = Gpu::for_window(&Default::default(), window.clone())?;
        let config = surface.get_default_config(gpu.adapter(), 0, 0).ok_or("the adapter cannot draw to the window")?;
        let input = egui_winit::State::new(Default::default(), egui::ViewportId::ROOT, &window, None, None, None);
        let painter = egui_wgpu::Renderer::new(gpu.device(), config.format, Default::default());
        let panels = Panels::new(input.egui_ctx(), gpu.device(), gpu.queue(), config.format)?;
        Ok(Self { window, surface, config, gpu, input, painter, panels })
    }

    fn draw(&mut self) {
        use wgpu::CurrentSurfaceTexture::{Suboptimal, Success};
        let (device, queue, ctx) = (self.gpu.device(), self.gpu.queue(), self.input.egui_ctx().clone());
        let size_in_pixels = <[u32; 2]>::from(self.window.inner_size()).map(|side| side.max(1));
        if size_in_pixels != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size_in_pixels;
            self.surface.configure(device, &self.config);
        }
        let (Success(frame) | Suboptimal(frame)) = self.surface.get_current_texture() else {
            return self.config.width = 0;
        };

        let mut output = ctx.run_ui(self.input.take_egui_input(&self.window), |ui| self.panels.show(ui));
        self.input.handle_platform_output(&self.window, output.platform_output);
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| self.painter.update_texture(device, queue, id, delta));
        }
        let jobs = ctx.tessellate(output.shapes, output.pixels_per_point);
        let screen = egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point: output.pixels_per_point };
        let mut encoder = device.create_command_encoder(&Default::default());
        let prepared = self.painter.update_buffers(device, queue, &mut encoder, &jobs, &screen);
        let view = &frame.texture.create_view(&Default::default());
        let color =
            wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops: Default::default() };
        let pass = wgpu::RenderPassDescriptor { color_attachments: &[Some(color)], ..Default::default() };
        self.painter.render(&mut encoder.begin_render_pass(&pass).forget_lifetime(), &jobs, &screen);
        queue.submit(prepared.into_iter().chain([encoder.finish()]));
        queue.present(frame);
        output.textures_delta.free.drain().for_each(|id| self.painter.free_texture(&id));
    }
}

struct Program {
    host: Option<Host>,
    frames_left: u64,
}

impl ApplicationHandler for Program {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.host = Some(Host::new(events).expect("a window and a device"));
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(host) = &mut self.host else { return };
        if event == WindowEvent::CloseRequested || self.frames_left == 0 {
            events.exit();
        } else if event == WindowEvent::RedrawRequested {
            host.draw();
            host.window.request_redraw();
            self.frames_left -= 1;
        } else {
            _ = host.input.on_window_event(&host.window, &event);
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.host = None;
    }
}

fn main() -> Result<()> {
    let frames = std::env::args().skip_while(|word| word != "--frames").nth(1);
    let frames_left = frames.map_or(Ok(u64::MAX), |count| count.parse())?;
    Ok(EventLoop::new()?.run_app(&mut Program { host: None, frames_left })?)
}
