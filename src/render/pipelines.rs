//! Render pipelines for the scene, compiled when first needed.

use std::collections::HashMap;

use wgpu::{TextureFormat, VertexFormat};

use super::bindings::Layouts;
use super::context::Context;
use super::features::Features;
use super::geometry::{STREAMS, is_among};
use super::shader::ShaderKey;
use super::uniforms::InstanceRow;
use crate::scene::Topology;

/// The formats of the normal-and-distance and id outputs.
pub(super) const DATA_FORMATS: [TextureFormat; 2] = [TextureFormat::Rgba32Uint, TextureFormat::R32Uint];

/// What a pass draws into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PassFormats {
    /// `None` for the data and shadow passes.
    pub(super) color: Option<TextureFormat>,
    pub(super) depth: TextureFormat,
    pub(super) samples: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct PipelineKey {
    pub(super) shader: ShaderKey,
    /// All that the vertex buffers hold, which may be more than the shader reads.
    pub(super) attributes: Features,
    pub(super) topology: Topology,
    pub(super) cull: Option<wgpu::Face>,
    pub(super) is_clockwise: bool,
    /// Pushes triangles back by this many pixels' worth of their slope.
    pub(super) slope_bias: u8,
    pub(super) formats: PassFormats,
}

#[derive(Default)]
pub(super) struct Pipelines {
    modules: HashMap<ShaderKey, wgpu::ShaderModule>,
    pipelines: HashMap<PipelineKey, (wgpu::RenderPipeline, u64)>,
}

impl Pipelines {
    /// A program that edits its shader as it runs would otherwise keep every version.
    pub(super) fn forget_idle_custom_shaders(&mut self, frame: u64) {
        const IDLE_FRAMES: u64 = 600;
        if frame.is_multiple_of(IDLE_FRAMES) {
            self.pipelines
                .retain(|key, (_, last_frame)| key.shader.custom.is_none() || *last_frame + IDLE_FRAMES > frame);
            self.modules.retain(|key, _| key.custom.is_none());
        }
    }

    pub(super) fn get(&mut self, context: &mut Context, layouts: &Layouts, key: PipelineKey) -> wgpu::RenderPipeline {
        let (pipeline, last_frame) = self.pipelines.entry(key).or_insert_with_key(|key| {
            let module = self.modules.entry(key.shader.clone()).or_insert_with(|| {
                let source = wgpu::ShaderSource::Wgsl(key.shader.source().into());
                context.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("scene"), source })
            });
            context.stats.pipelines_compiled += 1;
            (compile(&context.device, layouts, module, key), 0)
        });
        *last_frame = context.frame;
        pipeline.clone()
    }
}

/// The stride and the attributes of each vertex buffer: the instances, and then [`STREAMS`].
fn vertex_buffers(key: &PipelineKey) -> Vec<(u64, Vec<wgpu::VertexAttribute>)> {
    const INSTANCE: [(Features, u32, VertexFormat); 6] = [
        (Features::NONE, 0, VertexFormat::Float32x4),
        (Features::NONE, 1, VertexFormat::Float32x4),
        (Features::NONE, 2, VertexFormat::Float32x4),
        (Features::NORMALS, 3, VertexFormat::Float32),
        (Features::DATA_PASS, 4, VertexFormat::Uint32),
        (Features::POSED, 5, VertexFormat::Uint32),
    ];
    let lay_out = |held: &mut dyn Iterator<Item = &(Features, u32, VertexFormat)>| {
        let (mut offset, mut read) = (0, Vec::new());
        for &(needs, shader_location, format) in held {
            read.extend(is_among(needs, key.shader.features).then_some(wgpu::VertexAttribute {
                format,
                offset,
                shader_location,
            }));
            offset += format.size();
        }
        (offset, read)
    };
    let streams =
        STREAMS.iter().map(|stream| lay_out(&mut stream.iter().filter(|entry| is_among(entry.0, key.attributes))));
    [(size_of::<InstanceRow>() as u64, lay_out(&mut INSTANCE.iter()).1)].into_iter().chain(streams).collect()
}

fn compile(
    device: &wgpu::Device,
    layouts: &Layouts,
    module: &wgpu::ShaderModule,
    key: &PipelineKey,
) -> wgpu::RenderPipeline {
    let features = key.shader.features;
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: None,
        bind_group_layouts: &layouts.used_by(features),
        immediate_size: 0,
    });
    let buffers = vertex_buffers(key);
    let buffers = buffers.iter().enumerate().map(|(slot, (array_stride, attributes))| {
        let step_mode = if slot == 0 { wgpu::VertexStepMode::Instance } else { wgpu::VertexStepMode::Vertex };
        (!attributes.is_empty()).then_some(wgpu::VertexBufferLayout {
            array_stride: *array_stride,
            step_mode,
            attributes,
        })
    });
    let blend = features.has(Features::BLENDED).then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
    let targets: Vec<Option<wgpu::ColorTargetState>> = match key.formats.color {
        Some(format) => vec![Some(wgpu::ColorTargetState { blend, ..format.into() })],
        None => DATA_FORMATS
            .iter()
            .filter(|_| features.has(Features::DATA_PASS))
            .map(|&format| Some(format.into()))
            .collect(),
    };
    let has_fragment_stage =
        !targets.is_empty() || features.has(Features::MASKED | Features::CLIP_BY_DISCARD | Features::CUSTOM);
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("scene"),
        layout: Some(&layout),
        vertex: wgpu::VertexState {
            module,
            entry_point: Some("clipspace_vertex"),
            compilation_options: Default::default(),
            buffers: &buffers.collect::<Vec<_>>(),
        },
        primitive: wgpu::PrimitiveState {
            topology: match key.topology {
                Topology::Triangles => wgpu::PrimitiveTopology::TriangleList,
                Topology::Lines => wgpu::PrimitiveTopology::LineList,
                Topology::Points => wgpu::PrimitiveTopology::PointList,
            },
            front_face: if key.is_clockwise { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw },
            cull_mode: key.cull,
            ..Default::default()
        },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: key.formats.depth,
            depth_write_enabled: Some(blend.is_none()),
            // A line or a blended decal that lies in a surface shows on it.
            depth_compare: Some(match features.has(Features::STROKE | Features::BLENDED) {
                true => wgpu::CompareFunction::GreaterEqual,
                false => super::Renderer::DEPTH_COMPARE,
            }),
            stencil: Default::default(),
            bias: match key.slope_bias {
                0 => wgpu::DepthBiasState::default(),
                pixels => wgpu::DepthBiasState { constant: -16, slope_scale: -f32::from(pixels), clamp: 0.0 },
            },
        }),
        multisample: wgpu::MultisampleState { count: key.formats.samples, ..Default::default() },
        fragment: has_fragment_stage.then_some(wgpu::FragmentState {
            module,
            entry_point: Some("clipspace_fragment"),
            compilation_options: Default::default(),
            targets: &targets,
        }),
        multiview_mask: None,
        cache: None,
    })
}
