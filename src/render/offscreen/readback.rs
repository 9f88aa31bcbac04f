use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use wgpu::BufferUsages;

use crate::render::RenderError;
use crate::viewing::Viewport;

/// Enough for all outputs of two pictures.
const MAX_SPARE: usize = 8;

/// The buffers that no read-back is using.
#[derive(Clone, Default)]
pub(super) struct SpareBuffers(Arc<Mutex<Vec<wgpu::Buffer>>>);

impl SpareBuffers {
    fn with<T>(&self, change: impl FnOnce(&mut Vec<wgpu::Buffer>) -> T) -> T {
        change(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn clear(&self) {
        self.with(Vec::clear);
    }
}

/// A part of a texture on its way into memory.
pub(super) struct Readback {
    buffer: wgpu::Buffer,
    spare: SpareBuffers,
    /// Whether the buffer was mapped, once that is known.
    is_mapped: Arc<OnceLock<bool>>,
    pixel_bytes: usize,
    row_bytes: usize,
    /// Where it belongs in the picture.
    place: Viewport,
}

impl Readback {
    /// Copies the texels from `corner` on, which belong at `place`. Also returns whether it made a new buffer.
    pub fn request(
        (device, encoder): (&wgpu::Device, &mut wgpu::CommandEncoder),
        spare: &SpareBuffers,
        texture: &wgpu::Texture,
        corner: u32,
        place: Viewport,
    ) -> (Self, bool) {
        let pixel_bytes = texture.format().block_copy_size(None).expect("a colour format has a size") as usize;
        let row_bytes =
            (texture.width() as usize * pixel_bytes).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
        let size = row_bytes as u64 * u64::from(texture.height());
        let reused = spare.with(|buffers| {
            buffers
                .iter()
                .position(|buffer| (size..=4 * size).contains(&buffer.size()))
                .map(|index| buffers.remove(index))
        });
        let is_new = reused.is_none();
        // Those of other sizes must not pile up.
        spare.with(|buffers| drop(buffers.drain(..buffers.len().saturating_sub(MAX_SPARE))));
        let buffer = reused.unwrap_or_else(|| {
            let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
            device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("readback"),
                size,
                usage,
                mapped_at_creation: false,
            })
        });
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes as u32), ..Default::default() };
        encoder.copy_texture_to_buffer(
            wgpu::TexelCopyTextureInfo {
                origin: wgpu::Origin3d { x: corner, y: corner, z: 0 },
                ..texture.as_image_copy()
            },
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            wgpu::Extent3d { width: place.width, height: place.height, depth_or_array_layers: 1 },
        );
        let is_mapped = Arc::new(OnceLock::new());
        let answer = is_mapped.clone();
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |mapped| _ = answer.set(mapped.is_ok()));
        (Self { buffer, spare: spare.clone(), is_mapped, pixel_bytes, row_bytes, place }, is_new)
    }

    pub fn is_answered(&self) -> bool {
        self.is_mapped.get().is_some()
    }

    /// Calls `take` with each row: the index of its first pixel in a picture of this width, and its bytes.
    pub fn read(self, width: u32, mut take: impl FnMut(usize, &[u8])) -> Result<(), RenderError> {
        let bytes = self.buffer.get_mapped_range(..).ok().filter(|_| self.is_mapped.get() == Some(&true));
        let (bytes, place) = (bytes.ok_or(RenderError::DeviceLost)?, self.place);
        for (row, bytes) in (place.y as usize..).zip(bytes.chunks(self.row_bytes)).take(place.height as usize) {
            take(row * width as usize + place.x as usize, &bytes[..place.width as usize * self.pixel_bytes]);
        }
        drop(bytes);
        self.buffer.unmap();
        self.spare.with(|buffers| buffers.push(self.buffer));
        Ok(())
    }
}
