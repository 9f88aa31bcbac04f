use super::{Abilities, wait_for};
use crate::render::FrameStats;

/// The device, what it can do, and the count of what this frame has asked of it.
pub(in crate::render) struct Context {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub abilities: Abilities,
    /// Whether large uploads are waited for, so that only one at a time holds a staging copy. That suits a caller who
    /// waits for the frame anyway.
    pub may_wait: bool,
    bytes_staged: usize,
    /// Counts calls to the renderer.
    pub frame: u64,
    pub stats: FrameStats,
}

impl Context {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let abilities = Abilities::of(device);
        if abilities.is_software {
            keep_freed_memory();
        }
        let (device, queue) = (device.clone(), queue.clone());
        Self { device, queue, abilities, may_wait: false, bytes_staged: 0, frame: 0, stats: FrameStats::default() }
    }

    pub fn buffer(
        &mut self,
        label: &str,
        size: u64,
        usage: wgpu::BufferUsages,
        mapped_at_creation: bool,
    ) -> wgpu::Buffer {
        self.stats.allocations += 1;
        self.device.create_buffer(&wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation })
    }

    pub fn texture(&mut self, label: &str, shape: TextureShape) -> wgpu::Texture {
        self.stats.allocations += 1;
        shape.create(&self.device, label)
    }

    /// Fills a buffer that nothing has used yet, so that order does not matter.
    pub fn write_new_buffer(&mut self, buffer: &wgpu::Buffer, bytes: &[u8]) {
        self.queue.write_buffer(buffer, 0, bytes);
        self.note_upload(bytes.len());
    }

    /// A texture to be sampled, from the bytes of each of its levels.
    pub fn filled_texture<'a>(
        &mut self,
        label: &str,
        (width, height): (u32, u32),
        format: wgpu::TextureFormat,
        levels: impl ExactSizeIterator<Item = &'a [u8]>,
    ) -> wgpu::TextureView {
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let shape = TextureShape { levels: levels.len() as u32, ..TextureShape::new(width, height, format, usage) };
        let texture = self.texture(label, shape);
        for (mip_level, bytes) in (0..).zip(levels) {
            let size = texture.size().mip_level_size(mip_level, wgpu::TextureDimension::D2).physical_size(format);
            let rows = (size.height / format.block_dimensions().1) as usize;
            let layout =
                wgpu::TexelCopyBufferLayout { bytes_per_row: Some((bytes.len() / rows) as u32), ..Default::default() };
            self.queue.write_texture(
                wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
                bytes,
                layout,
                size,
            );
            self.note_upload(bytes.len());
        }
        texture.create_view(&Default::default())
    }

    fn note_upload(&mut self, bytes: usize) {
        const MAX_BYTES_STAGED: usize = 8 << 20;
        self.stats.bytes_uploaded += bytes as u64;
        self.bytes_staged = self.bytes_staged.saturating_add(bytes);
        if self.may_wait && self.bytes_staged > MAX_BYTES_STAGED {
            self.bytes_staged = 0;
            // A lost device is reported when the frame itself is waited for.
            let _ = wait_for(&self.device, self.queue.submit([]));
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
pub(in crate::render) struct TextureShape {
    pub width: u32,
    pub height: u32,
    pub format: wgpu::TextureFormat,
    pub usage: wgpu::TextureUsages,
    pub samples: u32,
    pub levels: u32,
}

impl TextureShape {
    pub fn new(width: u32, height: u32, format: wgpu::TextureFormat, usage: wgpu::TextureUsages) -> Self {
        Self { width, height, format, usage, samples: 1, levels: 1 }
    }

    pub fn create(self, device: &wgpu::Device, label: &str) -> wgpu::Texture {
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: self.width, height: self.height, depth_or_array_layers: 1 },
            mip_level_count: self.levels,
            sample_count: self.samples,
            dimension: wgpu::TextureDimension::D2,
            format: self.format,
            usage: self.usage,
            view_formats: &[],
        });
        #[cfg(any(target_arch = "wasm32", target_os = "android", target_os = "linux"))]
        super::gles::make_depth_loadable(device, &texture);
        texture
    }
}

/// A view of the first level and layer, to draw into.
pub(in crate::render) fn attachment_view(texture: &wgpu::Texture, format: wgpu::TextureFormat) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        format: Some(format),
        dimension: Some(wgpu::TextureViewDimension::D2),
        usage: Some(wgpu::TextureUsages::RENDER_ATTACHMENT),
        mip_level_count: Some(1),
        array_layer_count: Some(1),
        ..Default::default()
    })
}
