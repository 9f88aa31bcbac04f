//! Uploads that are ordered with the caller's encoder.
//!
//! `Queue::write_buffer` would take effect before the whole submission, so a second frame recorded into one encoder
//! would overwrite the first one's data. wgpu's own `StagingBelt` panics on a lost device and never frees a chunk.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use wgpu::BufferUsages;

use super::RenderError;
use super::context::Context;

const LEAST_CHUNK_BYTES: u64 = 1 << 18;
const IDLE_FRAMES_BEFORE_FREEING: u64 = 16;

struct Chunk {
    buffer: wgpu::Buffer,
    used: u64,
    last_frame: u64,
}

/// Mapped buffers that are filled, copied from, and mapped again once the GPU is done with them.
#[derive(Default)]
pub(super) struct Staging {
    open: Vec<Chunk>,
    free: Arc<Mutex<Vec<Chunk>>>,
}

impl Staging {
    pub(super) fn begin_frame(&mut self, frame: u64) {
        let is_recent = |chunk: &Chunk| chunk.last_frame + IDLE_FRAMES_BEFORE_FREEING > frame;
        self.free.lock().unwrap_or_else(PoisonError::into_inner).retain(is_recent);
    }

    /// Copies bytes, a multiple of four, into a chunk. Returns it and their offset, which suits a texture copy too.
    pub(super) fn stage(&mut self, context: &mut Context, bytes: &[u8]) -> Result<(wgpu::Buffer, u64), RenderError> {
        let size = bytes.len() as u64;
        let fits = |chunk: &Chunk| chunk.used + size <= chunk.buffer.size();
        let index = self.open.iter().position(fits).unwrap_or_else(|| {
            let mut free = self.free.lock().unwrap_or_else(PoisonError::into_inner);
            let smallest =
                (0..free.len()).filter(|&index| fits(&free[index])).min_by_key(|&index| free[index].buffer.size());
            let reused = smallest.map(|index| free.swap_remove(index));
            drop(free);
            self.open.push(reused.unwrap_or_else(|| {
                let size = size.max(LEAST_CHUNK_BYTES).next_power_of_two().min(context.limits.max_buffer_size & !3);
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

    /// Records a copy of `bytes` to the start of a buffer.
    pub(super) fn write(
        &mut self,
        context: &mut Context,
        encoder: &mut wgpu::CommandEncoder,
        buffer: &wgpu::Buffer,
        bytes: &[u8],
    ) -> Result<(), RenderError> {
        let (source, offset) = self.stage(context, bytes)?;
        encoder.copy_buffer_to_buffer(&source, offset, buffer, 0, bytes.len() as u64);
        context.stats.bytes_uploaded += bytes.len() as u64;
        Ok(())
    }

    pub(super) fn end_frame(&mut self, encoder: &wgpu::CommandEncoder) {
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

/// A table that is filled anew for each frame, and uploaded if it differs from the last frame's.
pub(super) struct FrameTable<T> {
    label: &'static str,
    usage: BufferUsages,
    rows: Vec<T>,
    /// How many of `rows` belong to this frame. The rest are kept so that they need not be cleared.
    count: usize,
    uploaded: Vec<T>,
    uploaded_count: usize,
    /// Set once the GPU is known to hold `uploaded`. The host may have dropped the encoder that carried it.
    has_arrived: Arc<AtomicBool>,
    buffer: Option<wgpu::Buffer>,
}

impl<T: bytemuck::Pod> FrameTable<T> {
    pub(super) fn new(label: &'static str, usage: BufferUsages) -> Self {
        let usage = usage | BufferUsages::COPY_DST;
        Self {
            label,
            usage,
            rows: Vec::new(),
            count: 0,
            uploaded: Vec::new(),
            uploaded_count: 0,
            has_arrived: Arc::default(),
            buffer: None,
        }
    }

    pub(super) fn clear(&mut self) {
        self.count = 0;
    }

    pub(super) fn len(&self) -> u32 {
        self.count as u32
    }

    /// Adds rows, all of which the caller must set.
    pub(super) fn grow(&mut self, count: usize) -> &mut [T] {
        self.count += count;
        if self.rows.len() < self.count {
            self.rows.resize(self.count, T::zeroed());
        }
        &mut self.rows[self.count - count..self.count]
    }

    /// Adds a row and returns its index.
    pub(super) fn push(&mut self, row: T) -> u32 {
        self.grow(1)[0] = row;
        self.len() - 1
    }

    /// The buffer that holds this frame's rows; `None` until there are some. `limit` is in bytes.
    pub(super) fn upload(
        &mut self,
        context: &mut Context,
        staging: &mut Staging,
        encoder: &mut wgpu::CommandEncoder,
        limit: u64,
    ) -> Result<Option<wgpu::Buffer>, RenderError> {
        let bytes: &[u8] = bytemuck::cast_slice(&self.rows[..self.count]);
        let size = bytes.len() as u64;
        if size > limit {
            return Err(RenderError::TooLarge { what: self.label, bytes: size, limit });
        }
        let is_same = bytes == bytemuck::cast_slice::<T, u8>(&self.uploaded[..self.uploaded_count]);
        if size == 0 || (is_same && self.has_arrived.load(Ordering::Acquire)) {
            return Ok(self.buffer.clone());
        }
        let roomy = self.buffer.take().filter(|buffer| buffer.size() >= size);
        let buffer = roomy.unwrap_or_else(|| {
            context.buffer(self.label, size.max(1 << 16).next_power_of_two().min(limit & !3), self.usage, false)
        });
        staging.write(context, encoder, self.buffer.insert(buffer), bytes)?;
        if !is_same {
            self.has_arrived = Arc::default();
            std::mem::swap(&mut self.rows, &mut self.uploaded);
            self.uploaded_count = self.count;
        }
        let has_arrived = self.has_arrived.clone();
        encoder.on_submitted_work_done(move || has_arrived.store(true, Ordering::Release));
        Ok(self.buffer.clone())
    }
}
