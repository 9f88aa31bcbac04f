//! All that the renderer needs to know of a device. No other file asks which back end or driver it is on.

use wgpu::{Features, TextureFormat};

use crate::scene::BlockFormat;

#[derive(Clone, Copy, Debug)]
pub(in crate::render) struct Abilities {
    pub max_texture_side: u32,
    pub max_buffer_bytes: u64,
    /// The most textures that one pipeline may read, in all its stages.
    pub max_textures: usize,
    /// It runs on the CPU, where a triangle costs far more than a draw call.
    pub is_software: bool,
    /// The step to which vertices are rounded, in pixels: llvmpipe's own, or else the coarsest that Vulkan allows.
    pub subpixel_step: f32,
    /// OpenGL passes depth through −1 to 1 on its way to the buffer, which throws away what reversing it gains.
    pub loses_reversed_depth: bool,
    pub has_clip_distances: bool,
    /// Whether a fragment shader can choose its samples. naga writes invalid GLSL for that.
    pub has_sample_mask: bool,
    /// A software adapter's own anisotropic filter costs many times the frame, and WebGL2 may have none.
    pub has_fast_anisotropy: bool,
    /// Whether samples are better stored as raw sRGB values and mixed by a shader. A software adapter would decode and
    /// encode each sample of an sRGB target for every triangle, and wgpu's OpenGL back end cannot read samples.
    pub resolves_in_shader: bool,
    /// The number of varyings, where a fragment shader is slow to read uniforms and had better be handed them.
    pub relay_locations: Option<usize>,
    /// Whether it is known where its four samples lie, and that a point has exactly one depth.
    pub has_known_rasterizer: bool,
    pub has_timestamps: bool,
    /// Whether a timestamp within a pass makes the driver start on what it has been given so far.
    pub hands_over_at_timestamps: bool,
    /// The form in which compressed textures stay compressed.
    pub block_format: Option<(BlockFormat, TextureFormat)>,
}

impl Abilities {
    pub fn of(device: &wgpu::Device) -> Self {
        let (info, limits, features) = (device.adapter_info(), device.limits(), device.features());
        let (is_gl, is_software) = (info.backend == wgpu::Backend::Gl, info.device_type == wgpu::DeviceType::Cpu);
        let is_llvmpipe = info.name.contains("llvmpipe");
        let has_timestamps = features.contains(Features::TIMESTAMP_QUERY);
        let astc = TextureFormat::Astc { block: wgpu::AstcBlock::B4x4, channel: wgpu::AstcChannel::Unorm };
        let block_formats = [
            (BlockFormat::Astc4x4, astc),
            (BlockFormat::Bc7, TextureFormat::Bc7RgbaUnorm),
            (BlockFormat::Etc2Rgba, TextureFormat::Etc2Rgba8Unorm),
        ];
        let max_textures = limits.max_sampled_textures_per_shader_stage.min(limits.max_samplers_per_shader_stage);
        Self {
            max_texture_side: limits.max_texture_dimension_2d,
            max_buffer_bytes: limits.max_buffer_size,
            // wgpu's OpenGL back end has 16 slots, whatever the driver reports.
            max_textures: max_textures.min(if is_gl { 16 } else { 32 }) as usize,
            is_software,
            subpixel_step: if is_llvmpipe { 1.0 / 256.0 } else { 1.0 / 16.0 },
            loses_reversed_depth: is_gl,
            has_clip_distances: features.contains(Features::CLIP_DISTANCES),
            has_sample_mask: !is_gl,
            has_fast_anisotropy: !is_software && !cfg!(all(target_arch = "wasm32", not(target_os = "emscripten"))),
            resolves_in_shader: is_software && !is_gl,
            relay_locations: is_llvmpipe.then_some(limits.max_inter_stage_shader_variables.min(31) as usize),
            has_known_rasterizer: is_llvmpipe,
            has_timestamps,
            hands_over_at_timestamps: is_software
                && !is_gl
                && has_timestamps
                && features.contains(Features::TIMESTAMP_QUERY_INSIDE_PASSES),
            // A software adapter would decode a block again for every sample, which is many times slower.
            block_format: block_formats
                .into_iter()
                .find(|(_, format)| !is_software && features.contains(format.required_features())),
        }
    }
}
