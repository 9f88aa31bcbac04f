//! Keeping all cores of a software adapter busy.
//!
//! lavapipe transforms and sorts triangles on one thread, and only then lets its other threads colour pixels. A
//! timestamp within a pass makes it hand over what it has so far, without waiting, so that the two overlap.

use std::ops::Range;

use super::Context;

const TRIANGLES_PER_HANDOVER: u32 = 12_288;
const MAX_HANDOVERS: u32 = 64;

pub(in crate::render) struct Pacer {
    /// Never read.
    queries: wgpu::QuerySet,
    used: u32,
    triangles: u64,
}

impl Pacer {
    /// `None` where it would do nothing.
    pub fn new(context: &Context) -> Option<Self> {
        let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: MAX_HANDOVERS };
        context.abilities.hands_over_at_timestamps.then(|| Self {
            queries: context.device.create_query_set(&descriptor),
            used: 0,
            triangles: 0,
        })
    }

    pub fn begin_frame(&mut self) {
        (self.used, self.triangles) = (0, 0);
    }

    pub fn after_draw(&mut self, pass: &mut wgpu::RenderPass<'_>, triangles: u64) {
        self.triangles += triangles;
        if self.triangles >= TRIANGLES_PER_HANDOVER.into() && self.used < MAX_HANDOVERS {
            pass.write_timestamp(&self.queries, self.used);
            (self.used, self.triangles) = (self.used + 1, 0);
        }
    }
}

/// Cuts a run of triangles' indices into draws after each of which work can be handed over.
pub(in crate::render) fn in_handovers(indices: Range<u32>) -> impl Iterator<Item = Range<u32>> {
    let step = (3 * TRIANGLES_PER_HANDOVER).max(3 * (indices.len() as u32 / 3).div_ceil(MAX_HANDOVERS / 2));
    indices.clone().step_by(step as usize).map(move |start| start..indices.end.min(start + step))
}
