//! A shader's four bind groups: the uniforms, the material's maps, the pass's inputs, and the poses or points.
//!
//! All but the first are lists of textures. The texture at `k` is bound at `2k`, and its sampler at `2k + 1`.

use std::collections::HashMap;

use wgpu::{BindingType, SamplerBindingType, ShaderStages, TextureSampleType};

use super::{FrameUniform, LightingUniform, MaterialUniform};

/// How a shader reads a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::render) enum BindingKind {
    /// Texel by texel. Depth is read this way too, which OpenGL allows.
    Loaded,
    /// Likewise, in the vertex stage.
    LoadedByVertices,
    /// Sample by sample.
    Multisampled,
    /// Texel by texel, as unsigned integers.
    Bits,
    /// Likewise, in the vertex stage.
    BitsForVertices,
    /// Through a filter, clamped at the edges.
    Filtered,
    /// Through a filter that wraps round from side to side.
    Wrapped,
    /// Depth, through comparisons.
    Compared,
}

/// A texture, and its sampler if it is read through one.
pub(in crate::render) type Binding = (wgpu::TextureView, Option<wgpu::Sampler>);

impl BindingKind {
    pub(super) fn named(name: &str) -> Self {
        match name {
            "loaded" => Self::Loaded,
            "multisampled" => Self::Multisampled,
            "bits" => Self::Bits,
            "filtered" => Self::Filtered,
            "wrapped" => Self::Wrapped,
            "compared" => Self::Compared,
            _ => panic!("{name} is no kind of input"),
        }
    }

    /// The declarations of a pass's input.
    pub(super) fn wgsl(self, name: &str, index: usize) -> String {
        let (texture, sampler) = match self {
            Self::Loaded | Self::LoadedByVertices => ("texture_2d<f32>", None),
            Self::Multisampled => ("texture_multisampled_2d<f32>", None),
            Self::Filtered | Self::Wrapped => ("texture_2d<f32>", Some("sampler")),
            Self::Bits | Self::BitsForVertices => ("texture_2d<u32>", None),
            Self::Compared => ("texture_depth_2d", Some("sampler_comparison")),
        };
        let sampler =
            sampler.map(|kind| format!("@group(2) @binding({}) var {name}_sampler: {kind};\n", 2 * index + 1));
        format!("@group(2) @binding({}) var {name}: {texture};\n{}", 2 * index, sampler.unwrap_or_default())
    }

    fn entries(self, index: u32) -> impl Iterator<Item = wgpu::BindGroupLayoutEntry> {
        let (sample_type, sampler) = match self {
            Self::Loaded | Self::LoadedByVertices | Self::Multisampled => {
                (TextureSampleType::Float { filterable: false }, None)
            }
            Self::Filtered | Self::Wrapped => {
                (TextureSampleType::Float { filterable: true }, Some(SamplerBindingType::Filtering))
            }
            Self::Bits | Self::BitsForVertices => (TextureSampleType::Uint, None),
            Self::Compared => (TextureSampleType::Depth, Some(SamplerBindingType::Comparison)),
        };
        let texture = BindingType::Texture {
            sample_type,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: self == Self::Multisampled,
        };
        let visibility = if matches!(self, Self::LoadedByVertices | Self::BitsForVertices) {
            ShaderStages::VERTEX
        } else {
            ShaderStages::FRAGMENT
        };
        let types = std::iter::once(texture).chain(sampler.map(BindingType::Sampler));
        (2 * index..).zip(types).map(move |(binding, ty)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility,
            ty,
            count: None,
        })
    }
}

pub(in crate::render) struct Layouts {
    pub uniforms: wgpu::BindGroupLayout,
    textures: HashMap<Vec<BindingKind>, wgpu::BindGroupLayout>,
}

impl Layouts {
    /// The bytes that are bound of the frames', the lightings' and the materials' tables.
    pub const UNIFORM_SIZES: [usize; 3] =
        [size_of::<FrameUniform>(), size_of::<LightingUniform>(), size_of::<MaterialUniform>()];

    pub fn new(device: &wgpu::Device) -> Self {
        let entry = |(binding, size): (u32, usize)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: ShaderStages::VERTEX_FRAGMENT,
            ty: BindingType::Buffer {
                ty: wgpu::BufferBindingType::Uniform,
                has_dynamic_offset: true,
                min_binding_size: wgpu::BufferSize::new(size as u64),
            },
            count: None,
        };
        let entries: Vec<_> = (0..).zip(Self::UNIFORM_SIZES).map(entry).collect();
        let uniforms = device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some("uniforms"), entries: &entries });
        Self { uniforms, textures: HashMap::new() }
    }

    /// The layout of a list of textures, unless it is empty.
    pub(super) fn of_textures(
        &mut self,
        device: &wgpu::Device,
        kinds: Vec<BindingKind>,
    ) -> Option<wgpu::BindGroupLayout> {
        let create = |kinds: &Vec<BindingKind>| {
            let entries: Vec<_> = (0..).zip(kinds).flat_map(|(index, kind)| kind.entries(index)).collect();
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: Some("textures"),
                entries: &entries,
            })
        };
        (!kinds.is_empty()).then(|| self.textures.entry(kinds).or_insert_with_key(create).clone())
    }
}
