//! The host's device, and how a picture gets into its egui pass.
//!
//! A pipeline of our own does that, not an egui image: egui's shader is several times as costly on a software adapter.

use std::sync::Arc;

use egui::epaint::PaintCallbackInfo;
use egui_wgpu::{CallbackResources, CallbackTrait, RendererOptions};

/// Lets every [`SceneView`](super::SceneView) of an egui context draw with this device. `format` and `options` are
/// those that the host's [`egui_wgpu::Renderer`] was made with.
///
/// After a device is lost, call it again with the new one: the views rebuild what they had on the GPU.
pub fn install(
    ctx: &egui::Context,
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    format: wgpu::TextureFormat,
    options: RendererOptions,
) {
    let module = device.create_shader_module(wgpu::include_wgsl!("show.wgsl"));
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("clipspace widget"),
        layout: None,
        vertex: wgpu::VertexState {
            module: &module,
            entry_point: Some("corner"),
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module: &module,
            entry_point: Some(if format.is_srgb() { "decoded" } else { "encoded" }),
            compilation_options: Default::default(),
            targets: &[Some(wgpu::ColorTargetState {
                blend: Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                ..format.into()
            })],
        }),
        primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::TriangleStrip, ..Default::default() },
        depth_stencil: options.depth_stencil_format.map(|format| wgpu::DepthStencilState {
            format,
            depth_write_enabled: Some(false),
            depth_compare: Some(wgpu::CompareFunction::Always),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: wgpu::MultisampleState { count: options.msaa_samples.max(1), ..Default::default() },
        multiview_mask: None,
        cache: None,
    });
    let is_software = device.adapter_info().device_type == wgpu::DeviceType::Cpu;
    let host = Arc::new(Host { device: device.clone(), queue: queue.clone(), is_software, pipeline });
    ctx.data_mut(|data| data.insert_temp(egui::Id::NULL, host));
}

pub(super) struct Host {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) is_software: bool,
    pipeline: wgpu::RenderPipeline,
}

impl Host {
    pub(super) fn of(ctx: &egui::Context) -> Option<Arc<Self>> {
        ctx.data(|data| data.get_temp(egui::Id::NULL))
    }

    /// A picture to render into, which is shown through `filter`.
    pub(super) fn picture(&self, [width, height]: [u32; 2], filter: wgpu::FilterMode) -> Picture {
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("clipspace widget"),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        });
        let sampler = wgpu::SamplerDescriptor { mag_filter: filter, min_filter: filter, ..Default::default() };
        let (view, sampler) = (texture.create_view(&Default::default()), self.device.create_sampler(&sampler));
        let bind_group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("clipspace widget"),
            layout: &self.pipeline.get_bind_group_layout(0),
            entries: &[
                wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(&view) },
                wgpu::BindGroupEntry { binding: 1, resource: wgpu::BindingResource::Sampler(&sampler) },
            ],
        });
        Picture { texture, bind_group, pipeline: self.pipeline.clone() }
    }
}

#[derive(Clone)]
pub(super) struct Picture {
    pub(super) texture: wgpu::Texture,
    bind_group: wgpu::BindGroup,
    pipeline: wgpu::RenderPipeline,
}

impl CallbackTrait for Picture {
    fn paint(&self, info: PaintCallbackInfo, pass: &mut wgpu::RenderPass<'static>, _: &CallbackResources) {
        // egui's own viewport is cut to the screen, which would squeeze a view that is partly scrolled out.
        let rect = info.viewport * info.pixels_per_point;
        let [x, y, width, height] = [rect.min.x, rect.min.y, rect.width(), rect.height()].map(f32::round);
        pass.set_viewport(x, y, width, height, 0.0, 1.0);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bind_group, &[]);
        pass.draw(0..4, 0..1);
    }
}
