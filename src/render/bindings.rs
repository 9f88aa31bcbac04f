//! The four bind groups of a scene shader: uniforms, the material's maps, the light's maps, and poses.

use wgpu::{BindingType, ShaderStages};

use super::features::Features;
use super::uniforms::{FrameUniform, MaterialUniform};

pub(super) struct Layouts {
    pub(super) uniforms: wgpu::BindGroupLayout,
    pub(super) maps: wgpu::BindGroupLayout,
    pub(super) lighting: wgpu::BindGroupLayout,
    /// `None` on a device without storage buffers.
    pub(super) poses: Option<wgpu::BindGroupLayout>,
    /// The one texture that a finished picture is copied from.
    pub(super) picture: wgpu::BindGroupLayout,
}

impl Layouts {
    pub(super) fn new(device: &wgpu::Device, has_storage: bool) -> Self {
        let layout = |label, visibility, types: &[BindingType]| {
            let entries: Vec<_> = (0..)
                .zip(types)
                .map(|(binding, &ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None })
                .collect();
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some(label), entries: &entries })
        };
        let uniform = |size: usize| BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: true,
            min_binding_size: wgpu::BufferSize::new(size as u64),
        };
        let storage = BindingType::Buffer {
            ty: wgpu::BufferBindingType::Storage { read_only: true },
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let texture = |sample_type| BindingType::Texture {
            sample_type,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let map = [
            texture(wgpu::TextureSampleType::Float { filterable: true }),
            BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
        ];
        let shadow =
            [texture(wgpu::TextureSampleType::Depth), BindingType::Sampler(wgpu::SamplerBindingType::Comparison)];
        Self {
            uniforms: layout(
                "uniforms",
                ShaderStages::VERTEX_FRAGMENT,
                &[uniform(size_of::<FrameUniform>()), uniform(size_of::<MaterialUniform>())],
            ),
            maps: layout("maps", ShaderStages::FRAGMENT, &map.repeat(5)),
            lighting: layout("lighting", ShaderStages::FRAGMENT, &[map, shadow].concat()),
            poses: has_storage.then(|| layout("poses", ShaderStages::VERTEX, &[storage; 2])),
            picture: layout("picture", ShaderStages::FRAGMENT, &map[..1]),
        }
    }

    /// The groups that a shader reads.
    pub(super) fn used_by(&self, features: Features) -> [Option<&wgpu::BindGroupLayout>; 4] {
        [
            Some(&self.uniforms),
            features.has_maps().then_some(&self.maps),
            features.has(Features::PANORAMA | Features::SHADOWS | Features::KEY_SHADOW).then_some(&self.lighting),
            self.poses.as_ref().filter(|_| features.has(Features::POSED)),
        ]
    }
}
