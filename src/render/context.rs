use super::FrameStats;
use super::error::wait_for;

/// The device, what it can do, and the count of what this frame has asked of it.
pub(super) struct Context {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) limits: wgpu::Limits,
    pub(super) is_software: bool,
    pub(super) is_gl: bool,
    /// The step to which vertices are rounded, in pixels: llvmpipe's own, or else the coarsest that Vulkan allows.
    pub(super) snap: f32,
    /// Whether large uploads are waited for, so that only one at a time holds a staging copy. That suits a caller who
    /// waits for the frame anyway.
    pub(super) may_wait: bool,
    bytes_staged: usize,
    /// Counts calls to the renderer.
    pub(super) frame: u64,
    pub(super) stats: FrameStats,
}

impl Context {
    pub(super) fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let info = device.adapter_info();
        if info.device_type == wgpu::DeviceType::Cpu {
            keep_freed_memory();
        }
        Self {
            device: device.clone(),
            queue: queue.clone(),
            limits: device.limits(),
            is_software: info.device_type == wgpu::DeviceType::Cpu,
            is_gl: info.backend == wgpu::Backend::Gl,
            snap: if info.name.contains("llvmpipe") { 1.0 / 256.0 } else { 1.0 / 16.0 },
            may_wait: false,
            bytes_staged: 0,
            frame: 0,
            stats: FrameStats::default(),
        }
    }

    pub(super) fn buffer(
        &mut self,
        label: &str,
        size: u64,
        usage: wgpu::BufferUsages,
        mapped_at_creation: bool,
    ) -> wgpu::Buffer {
        self.stats.allocations += 1;
        self.device.create_buffer(&wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation })
    }

    pub(super) fn texture(&mut self, label: &str, shape: TextureShape) -> wgpu::Texture {
        self.stats.allocations += 1;
        shape.create(&self.device, label)
    }

    /// Fills a buffer that nothing has used yet, so that order does not matter.
    pub(super) fn write_new_buffer(&mut self, buffer: &wgpu::Buffer, bytes: &[u8]) {
        self.queue.write_buffer(buffer, 0, bytes);
        self.note_upload(bytes.len());
    }

    /// Fills one level of a texture that nothing has used yet.
    pub(super) fn write_new_texture(&mut self, texture: &wgpu::Texture, mip_level: u32, bytes: &[u8]) {
        let size = texture.size().mip_level_size(mip_level, wgpu::TextureDimension::D2);
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some((bytes.len() / size.height as usize) as u32),
            ..Default::default()
        };
        self.queue.write_texture(
            wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
            bytes,
            layout,
            size,
        );
        self.note_upload(bytes.len());
    }

    fn note_upload(&mut self, bytes: usize) {
        const MOST_BYTES_STAGED: usize = 8 << 20;
        self.stats.bytes_uploaded += bytes as u64;
        self.bytes_staged = self.bytes_staged.saturating_add(bytes);
        if self.may_wait && self.bytes_staged > MOST_BYTES_STAGED {
            self.bytes_staged = 0;
            // A lost device is reported when the frame itself is waited for.
            let _ = wait_for(&self.device, self.queue.submit([]));
        }
    }

    /// Binds the resources at 0, 1, 2 and so on.
    pub(super) fn bind_group<'a>(
        &mut self,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        self.stats.allocations += 1;
        let entries: Vec<_> =
            (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }

    /// The most bytes that a storage buffer may bind; 0 where vertex shaders cannot have the two that posing needs.
    pub(super) fn storage_limit(&self) -> u64 {
        if self.limits.max_storage_buffers_per_shader_stage < 2 {
            0
        } else {
            self.limits.max_storage_buffer_binding_size.min(self.limits.max_buffer_size)
        }
    }
}

/// llvmpipe allocates and frees tens of megabytes a frame. glibc would hand them back to the kernel each time, and
/// faulting them in again takes up to a fifth of the frame. Freeing one large block raises the threshold at which it
/// does so (see "dynamic mmap threshold" in mallopt(3)). The block is never touched, so it costs nothing.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(31 << 20)));
}

/// All that tells one 2D texture from another, but its contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TextureShape {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) format: wgpu::TextureFormat,
    pub(super) usage: wgpu::TextureUsages,
    pub(super) samples: u32,
    pub(super) levels: u32,
}

impl TextureShape {
    pub(super) fn new(width: u32, height: u32, format: wgpu::TextureFormat, usage: wgpu::TextureUsages) -> Self {
        Self { width, height, format, usage, samples: 1, levels: 1 }
    }

    pub(super) fn create(self, device: &wgpu::Device, label: &str) -> wgpu::Texture {
        device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: self.width, height: self.height, depth_or_array_layers: 1 },
            mip_level_count: self.levels,
            sample_count: self.samples,
            dimension: wgpu::TextureDimension::D2,
            format: self.format,
            usage: self.usage,
            view_formats: &[],
        })
    }
}

/// A view of the first level and layer, to draw into.
pub(super) fn attachment_view(texture: &wgpu::Texture, format: wgpu::TextureFormat) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        format: Some(format),
        dimension: Some(wgpu::TextureViewDimension::D2),
        usage: Some(wgpu::TextureUsages::RENDER_ATTACHMENT),
        mip_level_count: Some(1),
        array_layer_count: Some(1),
        ..Default::default()
    })
}
