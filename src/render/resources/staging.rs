//! Uploads that are ordered with the caller's encoder.
//!
//! `Queue::write_buffer` would take effect before the whole submission, so a second frame recorded into one encoder
//! would overwrite the first one's data. wgpu's own `StagingBelt` panics on a lost device and never frees a chunk.

use std::sync::{Arc, Mutex, PoisonError};

use wgpu::BufferUsages;

use crate::render::RenderError;
use crate::render::device::Context;

const MIN_CHUNK_BYTES: u64 = 1 << 18;

struct Chunk {
    buffer: wgpu::Buffer,
    used: u64,
    last_frame: u64,
}

/// Mapped buffers that are filled, copied from, and mapped again once the GPU is done with them.
#[derive(Default)]
pub(in crate::render) struct Staging {
    open: Vec<Chunk>,
    free: Arc<Mutex<Vec<Chunk>>>,
}

impl Staging {
    pub fn free_before(&mut self, frame: u64) {
        self.free.lock().unwrap_or_else(PoisonError::into_inner).retain(|chunk| chunk.last_frame >= frame);
    }

    /// Copies bytes, a multiple of four, into a chunk. Returns it and their offset, which suits a texture copy too.
    pub fn stage(&mut self, context: &mut Context, bytes: &[u8]) -> Result<(wgpu::Buffer, u64), RenderError> {
        let size = bytes.len() as u64;
        let fits = |chunk: &Chunk| chunk.used + size <= chunk.buffer.size();
        let index = self.open.iter().position(fits).unwrap_or_else(|| {
            let mut free = self.free.lock().unwrap_or_else(PoisonError::into_inner);
            let smallest =
                (0..free.len()).filter(|&index| fits(&free[index])).min_by_key(|&index| free[index].buffer.size());
            let reused = smallest.map(|index| free.swap_remove(index));
            drop(free);
            self.open.push(reused.unwrap_or_else(|| {
                let size = size.max(MIN_CHUNK_BYTES).next_power_of_two().min(context.abilities.max_buffer_bytes & !3);
                let buffer = context.buffer("staging", size, BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC, true);
                Chunk { buffer, used: 0, last_frame: 0 }
            }));
            self.open.len() - 1
        });
        let chunk = &mut self.open[index];
        let offset = chunk.used;
        chunk
            .buffer
            .get_mapped_range_mut(offset..offset + size)
            .or(Err(RenderError::DeviceLost))?
            .copy_from_slice(bytes);
        (chunk.used, chunk.last_frame) = ((offset + size).next_multiple_of(512), context.frame);
        Ok((chunk.buffer.clone(), offset))
    }

    /// Records a copy of `bytes` to a place in a buffer.
    pub fn write(
        &mut self,
        context: &mut Context,
        encoder: &mut wgpu::CommandEncoder,
        buffer: &wgpu::Buffer,
        at: u64,
        bytes: &[u8],
    ) -> Result<(), RenderError> {
        let (source, offset) = self.stage(context, bytes)?;
        encoder.copy_buffer_to_buffer(&source, offset, buffer, at, bytes.len() as u64);
        context.stats.bytes_uploaded += bytes.len() as u64;
        Ok(())
    }

    pub fn end_frame(&mut self, encoder: &wgpu::CommandEncoder) {
        for chunk in self.open.drain(..) {
            chunk.buffer.unmap();
            let free = Arc::downgrade(&self.free);
            encoder.map_buffer_on_submit(&chunk.buffer.clone(), wgpu::MapMode::Write, .., move |mapped| {
                if let (Ok(()), Some(free)) = (mapped, free.upgrade()) {
                    free.lock().unwrap_or_else(PoisonError::into_inner).push(Chunk { used: 0, ..chunk });
                }
            });
        }
    }
}
