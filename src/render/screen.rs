//! Drawing over whole rectangles: backgrounds, and a finished picture onto the host's texture.

use std::collections::HashMap;

use wgpu::{BlendComponent, BlendFactor, BlendState, TextureFormat};

use super::bindings::Layouts;
use super::context::Context;
use super::features::Features;
use super::shader::screen_source;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// Writes the blend constant, within a pass that has this depth buffer and sample count.
    Fill(TextureFormat, u32),
    /// Writes the picture.
    Replace,
    /// Blends the picture over what is there.
    Over,
}

#[derive(Default)]
pub(super) struct Screen {
    pipelines: HashMap<(Operation, TextureFormat), wgpu::RenderPipeline>,
    pictures: Vec<(wgpu::TextureView, wgpu::BindGroup, u64)>,
}

/// Whether a format stores sRGB values that the shader must encode itself.
pub(super) fn needs_encoding(format: TextureFormat) -> bool {
    use TextureFormat::{R16Float, R32Float, Rg11b10Ufloat, Rg16Float, Rg32Float, Rgba16Float, Rgba32Float};
    !format.is_srgb()
        && !matches!(format, R16Float | Rg16Float | Rgba16Float | R32Float | Rg32Float | Rgba32Float | Rg11b10Ufloat)
}

pub(super) fn can_blend(device: &wgpu::Device, format: TextureFormat) -> bool {
    format.guaranteed_format_features(device.features()).flags.contains(wgpu::TextureFormatFeatureFlags::BLENDABLE)
}

impl Screen {
    pub(super) fn pipeline(
        &mut self,
        context: &mut Context,
        layouts: &Layouts,
        operation: Operation,
        format: TextureFormat,
    ) -> wgpu::RenderPipeline {
        let compile = || {
            context.stats.pipelines_compiled += 1;
            let device = &context.device;
            let blends = operation == Operation::Over && can_blend(device, format);
            let features = Features::ENCODE_SRGB.when(needs_encoding(format))
                | Features::SKIP_EMPTY.when(operation == Operation::Over && !blends);
            let source = wgpu::ShaderSource::Wgsl(screen_source(features).into());
            let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("screen"), source });
            let constant = BlendComponent { src_factor: BlendFactor::Constant, ..BlendComponent::REPLACE };
            let (entry_point, blend, groups, depth, samples) = match operation {
                Operation::Fill(depth, samples) => {
                    ("fill", Some(BlendState { color: constant, alpha: constant }), &[][..], Some(depth), samples)
                }
                _ => (
                    "copy",
                    blends.then_some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                    &[Some(&layouts.picture)][..],
                    None,
                    1,
                ),
            };
            let layout = wgpu::PipelineLayoutDescriptor { label: None, bind_group_layouts: groups, immediate_size: 0 };
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some("screen"),
                layout: Some(&device.create_pipeline_layout(&layout)),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some("cover"),
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                primitive: Default::default(),
                depth_stencil: depth.map(|format| wgpu::DepthStencilState {
                    format,
                    depth_write_enabled: Some(false),
                    depth_compare: Some(wgpu::CompareFunction::Always),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState { count: samples, ..Default::default() },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(entry_point),
                    compilation_options: Default::default(),
                    targets: &[Some(wgpu::ColorTargetState { blend, ..format.into() })],
                }),
                multiview_mask: None,
                cache: None,
            })
        };
        self.pipelines.entry((operation, format)).or_insert_with(compile).clone()
    }

    /// The bind group through which a finished picture is read.
    pub(super) fn picture(
        &mut self,
        context: &mut Context,
        layouts: &Layouts,
        view: &wgpu::TextureView,
    ) -> wgpu::BindGroup {
        let index = self.pictures.iter().position(|picture| picture.0 == *view).unwrap_or_else(|| {
            self.pictures.push((
                view.clone(),
                context.bind_group(&layouts.picture, [wgpu::BindingResource::TextureView(view)]),
                0,
            ));
            self.pictures.len() - 1
        });
        self.pictures[index].2 = context.frame;
        self.pictures[index].1.clone()
    }

    pub(super) fn end_frame(&mut self, frame: u64) {
        self.pictures.retain(|picture| picture.2 + super::attachments::IDLE_FRAMES > frame);
    }
}
