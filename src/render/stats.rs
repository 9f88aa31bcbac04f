use std::time::Duration;

use crate::visibility::CullStats;

/// What one frame cost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FrameStats {
    /// What each kind of culling removed from the camera's view.
    pub culling: CullStats,
    /// Draw calls in all passes.
    pub draw_calls: u64,
    /// Triangles submitted in all passes.
    pub triangles: u64,
    /// Points submitted in all passes, but for those that are posed or textured.
    pub points: u64,
    /// Bytes sent to the GPU. It is 0 when nothing has changed.
    pub bytes_uploaded: u64,
    /// GPU buffers, textures and bind groups created. It is 0 in a steady frame.
    pub allocations: u64,
    /// Render pipelines compiled.
    pub pipelines_compiled: u64,
    /// Bytes of meshes and textures that the renderer holds on the GPU after the frame.
    pub resident_bytes: u64,
    /// The engine's time before submission: update, cull, upload and record.
    pub cpu_time: Duration,
    /// The part of `cpu_time` spent on updating the scene, culling it, and building the draw list with its matrices.
    pub draw_list_time: Duration,
    /// The GPU's time for all passes, where the device has timestamp queries. It comes without waiting for the
    /// GPU, so a [`Renderer`](super::Renderer) reports the latest frame that has finished.
    pub gpu_time: Option<Duration>,
    /// The factor by which the scene's lights were dimmed because they would have burnt the picture out. See
    /// [`Settings::light_scale`](super::Settings::light_scale).
    pub lights_dimmed_to: Option<f32>,
    /// The most maps that were left out of one material, because the device cannot bind so many textures. The last of
    /// [`MapSlot::ALL`](crate::scene::MapSlot::ALL) go first.
    pub maps_dropped: u32,
}

/// How far a picture of [`Quality::Best`](super::Quality::Best) has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The steps that have been taken.
    pub done: u32,
    /// All the steps.
    pub total: u32,
}

impl Progress {
    /// Whether no step is left.
    pub fn is_complete(&self) -> bool {
        self.done >= self.total
    }
}

impl FrameStats {
    /// Adds the cost of one more tile of the same picture.
    pub(super) fn accumulate(&mut self, tile: &Self) {
        self.culling.accumulate(&tile.culling);
        self.draw_calls += tile.draw_calls;
        self.triangles += tile.triangles;
        self.points += tile.points;
        self.bytes_uploaded += tile.bytes_uploaded;
        self.allocations += tile.allocations;
        self.pipelines_compiled += tile.pipelines_compiled;
        self.resident_bytes = tile.resident_bytes;
        self.cpu_time += tile.cpu_time;
        self.draw_list_time += tile.draw_list_time;
        self.lights_dimmed_to = self.lights_dimmed_to.or(tile.lights_dimmed_to);
        self.maps_dropped = self.maps_dropped.max(tile.maps_dropped);
        self.gpu_time = tile.gpu_time.map(|time| time + self.gpu_time.unwrap_or_default());
    }
}
