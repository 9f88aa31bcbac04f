//! A program that owns its window, device and frame loop, and shares a depth buffer with the renderer: its own pass
//! draws water, and a ring that clipspace draws stands in it.
//!
//! `cargo run --example host_loop`; with `-- --frames N` it exits after N frames.

use std::error::Error;
use std::sync::Arc;

use clipspace::glam::{DQuat, DVec3};
use clipspace::viewing::projection::reversed_depth;
use clipspace::{Background, Camera, Color, Mesh, Node, NodeId, Renderer, Scene, Settings, Target, wgpu};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const WATER: &str = "
    @group(0) @binding(0) var<uniform> clip_from_world: mat4x4f;
    struct Corner { @builtin(position) clip: vec4f, @location(0) world: vec2f }
    @vertex fn corner(@builtin(vertex_index) index: u32) -> Corner {
        let world = vec2f(f32(index & 1u), f32(index >> 1u)) * 5.0 - 2.5;
        return Corner(clip_from_world * vec4f(world.x, 0.0, world.y, 1.0), world);
    }
    @fragment fn color(in: Corner) -> @location(0) vec4f {
        return vec4f(vec3f(0.02, 0.2, 0.5) * (1.0 + 0.25 * sin(length(in.world) * 14.0)), 1.0);
    }";

struct Host {
    window: Arc<Window>,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// `None` until the surface is configured for the window's size.
    depth: Option<wgpu::Texture>,
    water: (wgpu::RenderPipeline, wgpu::BindGroup, wgpu::Buffer),
    renderer: Renderer,
    scene: Scene,
    ring: NodeId,
}

impl Host {
    fn new(events: &ActiveEventLoop) -> Result<Self> {
        let window = Arc::new(events.create_window(Window::default_attributes().with_title("host_loop"))?);
        let display = Box::new(events.owned_display_handle());
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_with_display_handle_from_env(display));
        let surface = instance.create_surface(window.clone())?;
        let options = wgpu::RequestAdapterOptions { compatible_surface: Some(&surface), ..Default::default() };
        let adapter = pollster::block_on(instance.request_adapter(&options))?;
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
        let config = surface.get_default_config(&adapter, 1, 1).ok_or("the adapter cannot draw to the window")?;

        let mut scene = Scene::new();
        let ring = scene.add_object(Node::new("ring"), Mesh::torus(1.0, 0.3, 48), Color::hex(0xf2701d))?;
        let (water, renderer) = (water(&device, config.format), Renderer::new(&device, &queue));
        Ok(Self { window, surface, config, device, queue, depth: None, water, renderer, scene, ring })
    }

    fn configure(&mut self) -> wgpu::Texture {
        [self.config.width, self.config.height] = <[u32; 2]>::from(self.window.inner_size()).map(|side| side.max(1));
        self.surface.configure(&self.device, &self.config);
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("shared depth"),
            size: wgpu::Extent3d { width: self.config.width, height: self.config.height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: Renderer::DEPTH_FORMAT,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
        })
    }

    fn draw(&mut self, frame_number: u64) -> Result<()> {
        use wgpu::CurrentSurfaceTexture::{Suboptimal, Success};
        let depth = self.depth.take().unwrap_or_else(|| self.configure());
        let (Success(frame) | Suboptimal(frame)) = self.surface.get_current_texture() else { return Ok(()) };
        let target = Target::new(&frame.texture).with_depth(&depth, true);
        let turn = DQuat::from_rotation_y(frame_number as f64 * 0.01) * DQuat::from_rotation_x(1.2);
        self.scene.set_rotation(self.ring, turn)?;

        // Both passes need one projection, so near and far are given and not fitted to the scene.
        let camera = Camera::look_at([0.0, 2.2, 5.5], DVec3::ZERO, DVec3::Y)?.with_range(0.1, 100.0)?;
        let view = self.scene.view(&camera, target.viewport());
        let clip_from_world = (reversed_depth(view.clip_from_eye()) * view.eye_from_world()).as_mat4();
        let (pipeline, bind_group, uniform) = &self.water;
        self.queue.write_buffer(uniform, 0, bytemuck::bytes_of(&clip_from_world));

        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &frame.texture.create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth.create_view(&Default::default()),
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(Renderer::DEPTH_CLEAR),
                    ..Default::default()
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, bind_group, &[]);
        pass.draw(0..4, 0..1);
        drop(pass);

        let settings = Settings::default().with_background(Background::Keep);
        self.renderer.render(&mut encoder, &target, &self.scene, &camera, &settings)?;
        self.queue.submit([encoder.finish()]);
        self.queue.present(frame);
        self.depth = Some(depth);
        Ok(())
    }
}

/// The host's own pipeline. All that it takes from clipspace is the depth format and comparison.
fn water(device: &wgpu::Device, format: wgpu::TextureFormat) -> (wgpu::RenderPipeline, wgpu::BindGroup, wgpu::Buffer) {
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(WATER.into()),
    });
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("water"),
        layout: None,
        vertex: wgpu::VertexState { module, entry_point: None, compilation_options: Default::default(), buffers: &[] },
        primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::TriangleStrip, ..Default::default() },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: Renderer::DEPTH_FORMAT,
            depth_write_enabled: Some(true),
            depth_compare: Some(Renderer::DEPTH_COMPARE),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(format.into())],
        }),
        multiview_mask: None,
        cache: None,
    });
    let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
    let uniform =
        device.create_buffer(&wgpu::BufferDescriptor { label: None, size: 64, usage, mapped_at_creation: false });
    let bind_group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry { binding: 0, resource: uniform.as_entire_binding() }],
    });
    (pipeline, bind_group, uniform)
}

struct Program {
    host: Option<Host>,
    frames: std::ops::Range<u64>,
}

impl ApplicationHandler for Program {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.host = Some(Host::new(events).expect("a window and a device"));
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(host) = &mut self.host else { return };
        match event {
            WindowEvent::CloseRequested => events.exit(),
            WindowEvent::Resized(_) => host.depth = None,
            WindowEvent::RedrawRequested => {
                let Some(number) = self.frames.next() else { return events.exit() };
                host.draw(number).expect("a frame");
                host.window.request_redraw();
            }
            _ => {}
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.host = None;
    }
}

fn main() -> Result<()> {
    let frames =
        std::env::args().skip_while(|word| word != "--frames").nth(1).map_or(Ok(u64::MAX), |count| count.parse())?;
    Ok(EventLoop::new()?.run_app(&mut Program { host: None, frames: 0..frames })?)
}
