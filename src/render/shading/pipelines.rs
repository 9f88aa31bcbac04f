//! Render pipelines, compiled when first needed.

use std::sync::Arc;

use wgpu::{BlendComponent, BlendFactor, BlendState, CompareFunction, TextureFormat, VertexFormat};

use super::{BindingKind, Features, InstanceRow, Layouts, ShaderKey};
use crate::render::device::{Context, Pool};
use crate::scene::Topology;

/// The attributes that are interleaved in one vertex buffer: when each is there, its shader location, and its format.
pub(in crate::render) type Stream = &'static [(Features, u32, VertexFormat)];

/// A mesh's vertex buffers. Positions and normals have theirs to themselves, so they are uploaded as they are.
pub(in crate::render) const STREAMS: [Stream; 5] = [
    &[(Features::NONE, 6, VertexFormat::Float32x3)],
    &[(Features::NORMALS, 7, VertexFormat::Float32x3)],
    &[
        (Features::TANGENTS, 8, VertexFormat::Float32x4),
        (Features::UV0, 9, VertexFormat::Float32x2),
        (Features::UV1, 10, VertexFormat::Float32x2),
    ],
    &[(Features::COLORS, 11, VertexFormat::Float32x4)],
    &[(Features::POSED, 12, VertexFormat::Uint32x2), (Features::WIDE_LINES, 13, VertexFormat::Float32x3)],
];

/// The members of an [`InstanceRow`].
const INSTANCE: Stream = &[
    (Features::NONE, 0, VertexFormat::Float32x4),
    (Features::NONE, 1, VertexFormat::Float32x4),
    (Features::NONE, 2, VertexFormat::Float32x4),
    (Features::NORMALS, 3, VertexFormat::Float32),
    (Features::IDS, 4, VertexFormat::Uint32),
    (Features::POSED, 5, VertexFormat::Uint32),
];

/// Whether an entry of a [`Stream`] is among `attributes`.
pub(in crate::render) fn is_among(needs: Features, attributes: Features) -> bool {
    needs == Features::NONE || attributes.has(needs)
}

/// What a pass draws into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::render) struct Formats {
    pub colors: [Option<TextureFormat>; 3],
    pub depth: Option<TextureFormat>,
    pub samples: u32,
}

/// How a new colour joins what is there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::render) enum Blend {
    #[default]
    Replace,
    /// Laid over it, with premultiplied alpha.
    Over,
    Add,
    /// Mixed with it by the blend constant.
    Mix,
}

/// What a draw does with the depth buffer, if its pass has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::render) struct DepthUse {
    pub compare: CompareFunction,
    pub writes: bool,
}

impl Default for DepthUse {
    /// Nothing.
    fn default() -> Self {
        Self { compare: CompareFunction::Always, writes: false }
    }
}

/// How a mesh's primitives are fetched and turned into pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::render) struct Rasterizing {
    /// All that the vertex buffers hold, which may be more than the shader reads.
    pub attributes: Features,
    pub topology: Topology,
    pub cull: Option<wgpu::Face>,
    pub is_clockwise: bool,
    /// Pushes triangles back by this many pixels' worth of their slope.
    pub slope_bias: u8,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::render) struct PipelineKey {
    pub shader: ShaderKey,
    /// `None` for a pass that covers a rectangle.
    pub mesh: Option<Rasterizing>,
    pub blend: Blend,
    pub depth: DepthUse,
    pub formats: Formats,
}

pub(in crate::render) struct Pipeline {
    pub raw: wgpu::RenderPipeline,
    /// The textures that it asks its pass for.
    pub inputs: Vec<(&'static str, BindingKind)>,
    /// The layouts of its maps, its inputs, and its poses or points.
    pub layouts: [Option<wgpu::BindGroupLayout>; 3],
}

struct Module {
    raw: wgpu::ShaderModule,
    inputs: Vec<(&'static str, BindingKind)>,
}

#[derive(Default)]
pub(in crate::render) struct Pipelines {
    modules: Pool<ShaderKey, Module>,
    pipelines: Pool<PipelineKey, Arc<Pipeline>>,
}

impl Pipelines {
    /// A program that edits its shader as it runs would otherwise keep every version.
    pub fn forget_idle_custom_shaders(&mut self, frame: u64) {
        const IDLE_FRAMES: u64 = 600;
        if frame.is_multiple_of(IDLE_FRAMES) {
            self.pipelines
                .extract(|key, _, used| key.shader.custom.is_some() && used + IDLE_FRAMES <= frame)
                .for_each(drop);
            self.modules.extract(|key, _, _| key.custom.is_some()).for_each(drop);
        }
    }

    pub fn get(&mut self, context: &mut Context, layouts: &mut Layouts, key: PipelineKey) -> Arc<Pipeline> {
        let frame = context.frame;
        let compile = |key: &PipelineKey| {
            let module = self.modules.get_or_make(key.shader.clone(), frame, |_| {
                let super::source::Source { text, inputs } = key.shader.source();
                let locations = context.abilities.relay_locations.filter(|_| key.shader.gains_by_relay());
                let text = locations.and_then(|count| super::relay::relayed(&text, count)).unwrap_or(text);
                super::source::keep_for_other_compilers(key.shader.file, &text);
                let descriptor = wgpu::ShaderModuleDescriptor {
                    label: Some(key.shader.file),
                    source: wgpu::ShaderSource::Wgsl(text.into()),
                };
                Module { raw: context.device.create_shader_module(descriptor), inputs }
            });
            context.stats.pipelines_compiled += 1;
            Arc::new(key.compile(&context.device, layouts, module))
        };
        self.pipelines.get_or_make(key, frame, compile).clone()
    }
}

impl Blend {
    fn state(self) -> Option<BlendState> {
        let both = |src_factor, dst_factor| {
            let component = BlendComponent { src_factor, dst_factor, operation: wgpu::BlendOperation::Add };
            Some(BlendState { color: component, alpha: component })
        };
        match self {
            Self::Replace => None,
            Self::Over => both(BlendFactor::One, BlendFactor::OneMinusSrcAlpha),
            Self::Add => both(BlendFactor::One, BlendFactor::One),
            Self::Mix => both(BlendFactor::Constant, BlendFactor::OneMinusConstant),
        }
    }
}

impl PipelineKey {
    /// The stride and the attributes of each vertex buffer: the instances, and then [`STREAMS`].
    fn vertex_buffers(&self) -> Vec<(u64, Vec<wgpu::VertexAttribute>)> {
        let Some(mesh) = self.mesh else { return Vec::new() };
        let lay_out = |held: &mut dyn Iterator<Item = &(Features, u32, VertexFormat)>| {
            let (mut offset, mut read) = (0, Vec::new());
            for &(needs, shader_location, format) in held {
                if is_among(needs, self.shader.features) {
                    read.push(wgpu::VertexAttribute { format, offset, shader_location });
                }
                offset += format.size();
            }
            (offset, read)
        };
        let streams = STREAMS.iter().filter(|_| !mesh.attributes.has(Features::PACKED_POINTS));
        let streams =
            streams.map(|stream| lay_out(&mut stream.iter().filter(|entry| is_among(entry.0, mesh.attributes))));
        [(size_of::<InstanceRow>() as u64, lay_out(&mut INSTANCE.iter()).1)].into_iter().chain(streams).collect()
    }

    fn compile(&self, device: &wgpu::Device, layouts: &mut Layouts, module: &Module) -> Pipeline {
        let features = self.shader.features;
        let own_layouts = [
            vec![BindingKind::Filtered; self.shader.image_count()],
            module.inputs.iter().map(|input| input.1).collect(),
            features.vertex_tables().map_or(Vec::new(), |kind| vec![kind; 2]),
        ]
        .map(|kinds| layouts.of_textures(device, kinds));
        let [maps, inputs, poses] = own_layouts.each_ref().map(Option::as_ref);
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &[Some(&layouts.uniforms), maps, inputs, poses],
            immediate_size: 0,
        });
        let buffers = self.vertex_buffers();
        let buffers = buffers.iter().enumerate().map(|(slot, &(array_stride, ref attributes))| {
            let step_mode = if slot == 0 { wgpu::VertexStepMode::Instance } else { wgpu::VertexStepMode::Vertex };
            (!attributes.is_empty()).then_some(wgpu::VertexBufferLayout { array_stride, step_mode, attributes })
        });
        let alpha_to_coverage_enabled = features.has(Features::ALPHA_TO_COVERAGE);
        let write_mask = if alpha_to_coverage_enabled { wgpu::ColorWrites::COLOR } else { wgpu::ColorWrites::ALL };
        let target_count = self.formats.colors.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        let targets = self
            .formats
            .colors
            .map(|format| Some(wgpu::ColorTargetState { format: format?, blend: self.blend.state(), write_mask }));
        // SwiftShader ignores clip distances in a pipeline that has no fragment stage.
        let decides_presence = Features::MASKED
            | Features::HALF_COVERED
            | Features::DITHERED_SHADOW
            | Features::CLIP_BY_DISCARD
            | Features::CLIP_DISTANCES
            | Features::CUSTOM
            | Features::ROUND_POINTS
            | Features::PEEL_PASS;
        let raw = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(self.shader.file),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: &module.raw,
                entry_point: Some("clipspace_vertex"),
                compilation_options: Default::default(),
                buffers: &buffers.collect::<Vec<_>>(),
            },
            primitive: self.mesh.map(Rasterizing::primitive_state).unwrap_or_default(),
            depth_stencil: self.formats.depth.map(|format| wgpu::DepthStencilState {
                format,
                depth_write_enabled: Some(self.depth.writes),
                depth_compare: Some(self.depth.compare),
                stencil: Default::default(),
                bias: match self.mesh.map_or(0, |mesh| mesh.slope_bias) {
                    0 => wgpu::DepthBiasState::default(),
                    pixels => wgpu::DepthBiasState { constant: -16, slope_scale: -f32::from(pixels), clamp: 0.0 },
                },
            }),
            multisample: wgpu::MultisampleState {
                count: self.formats.samples,
                alpha_to_coverage_enabled,
                ..Default::default()
            },
            fragment: (target_count > 0 || features.has(decides_presence)).then_some(wgpu::FragmentState {
                module: &module.raw,
                entry_point: Some("clipspace_fragment"),
                compilation_options: Default::default(),
                targets: &targets[..target_count],
            }),
            multiview_mask: None,
            cache: None,
        });
        Pipeline { raw, inputs: module.inputs.clone(), layouts: own_layouts }
    }
}

impl Features {
    /// How the vertex stage reads its two textures, if it has them: poses and deformations, or points and normals.
    pub fn vertex_tables(self) -> Option<BindingKind> {
        let points = self.has(Self::PACKED_POINTS).then_some(BindingKind::BitsForVertices);
        points.or(self.has(Self::POSED).then_some(BindingKind::LoadedByVertices))
    }
}

impl Rasterizing {
    fn primitive_state(self) -> wgpu::PrimitiveState {
        wgpu::PrimitiveState {
            topology: match self.topology {
                Topology::Triangles => wgpu::PrimitiveTopology::TriangleList,
                Topology::Lines => wgpu::PrimitiveTopology::LineList,
                Topology::Points => wgpu::PrimitiveTopology::PointList,
            },
            front_face: if self.is_clockwise { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw },
            cull_mode: self.cull,
            ..Default::default()
        }
    }
}
