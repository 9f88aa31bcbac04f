use std::sync::mpsc;

use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use super::RenderError;
use super::context::TextureShape;
use crate::viewing::Viewport;

/// A texture, and the buffer through which it is read back.
pub(super) struct Readback {
    pub(super) texture: wgpu::Texture,
    buffer: wgpu::Buffer,
    pixel_bytes: usize,
    row_bytes: usize,
}

impl Readback {
    pub(super) fn new(device: &wgpu::Device, tile: Viewport, format: TextureFormat) -> Self {
        let pixel_bytes = format.block_copy_size(None).expect("a colour format has a size") as usize;
        let row_bytes =
            (tile.width as usize * pixel_bytes).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
        let shape = TextureShape::new(
            tile.width,
            tile.height,
            format,
            TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC,
        );
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("readback"),
            size: row_bytes as u64 * u64::from(tile.height),
            usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        Self { texture: shape.create(device, "offscreen"), buffer, pixel_bytes, row_bytes }
    }

    pub(super) fn request(&self, encoder: &mut wgpu::CommandEncoder, done: mpsc::Sender<bool>) {
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(self.row_bytes as u32), ..Default::default() };
        encoder.copy_texture_to_buffer(
            self.texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &self.buffer, layout },
            self.texture.size(),
        );
        encoder
            .map_buffer_on_submit(&self.buffer, wgpu::MapMode::Read, .., move |mapped| _ = done.send(mapped.is_ok()));
    }

    /// Calls `take` with each row of a tile: the index of its first pixel in the whole picture, and its bytes.
    pub(super) fn read(
        &self,
        tile: Viewport,
        whole: Viewport,
        mut take: impl FnMut(usize, &[u8]),
    ) -> Result<(), RenderError> {
        let bytes = self.buffer.get_mapped_range(..).or(Err(RenderError::DeviceLost))?;
        for (row, bytes) in (tile.y as usize..).zip(bytes.chunks(self.row_bytes)).take(tile.height as usize) {
            take(row * whole.width as usize + tile.x as usize, &bytes[..tile.width as usize * self.pixel_bytes]);
        }
        drop(bytes);
        self.buffer.unmap();
        Ok(())
    }
}
