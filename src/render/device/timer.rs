//! Timing a frame's passes on the GPU, without ever waiting for the answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use wgpu::BufferUsages;

use super::Context;

pub(in crate::render) struct Timer {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    readable: wgpu::Buffer,
    /// Shared with the callback of a measurement that is under way, which sets it when the times can be read.
    is_mapped: Arc<AtomicBool>,
    latest: Option<Duration>,
}

impl Timer {
    /// `None` if the device has no timestamps.
    pub fn new(context: &mut Context) -> Option<Self> {
        context.abilities.has_timestamps.then(|| Self {
            queries: context.device.create_query_set(&wgpu::QuerySetDescriptor {
                label: None,
                ty: wgpu::QueryType::Timestamp,
                count: 2,
            }),
            resolved: context.buffer("timestamps", 16, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC, false),
            readable: context.buffer("timestamps", 16, BufferUsages::MAP_READ | BufferUsages::COPY_DST, false),
            is_mapped: Arc::default(),
            latest: None,
        })
    }

    /// The time of the latest measured frame that has finished.
    pub fn latest(&mut self, queue: &wgpu::Queue) -> Option<Duration> {
        if self.is_mapped.swap(false, Ordering::Acquire)
            && let Ok(bytes) = self.readable.get_mapped_range(..)
        {
            let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(&bytes);
            let nanoseconds = end.saturating_sub(start) as f64 * f64::from(queue.get_timestamp_period());
            self.latest = Some(Duration::from_nanos(nanoseconds as u64));
            drop(bytes);
            self.readable.unmap();
        }
        self.latest
    }

    /// Whether a measurement can begin.
    pub fn is_idle(&self) -> bool {
        Arc::strong_count(&self.is_mapped) == 1 && !self.is_mapped.load(Ordering::Acquire)
    }

    /// What one of the measured passes must write.
    pub fn writes(&self, is_first: bool, is_last: bool) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        (is_first || is_last).then_some(wgpu::RenderPassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: is_first.then_some(0),
            end_of_pass_write_index: is_last.then_some(1),
        })
    }

    pub fn finish(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.resolve_query_set(&self.queries, 0..2, &self.resolved, 0);
        encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.readable, 0, 16);
        let is_mapped = self.is_mapped.clone();
        encoder.map_buffer_on_submit(&self.readable, wgpu::MapMode::Read, .., move |mapped| {
            is_mapped.store(mapped.is_ok(), Ordering::Release)
        });
    }
}
