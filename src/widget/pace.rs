//! How coarse a picture must be for motion to stay fluid.

use std::time::Duration;

use crate::render::{Quality, Settings};

/// The share of the full width and height at each level. Only level 0 is anti-aliased, and has the
/// costly effects.
const SCALES: [f64; 5] = [1.0, 1.0, 0.7, 0.5, 0.35];
/// A frame that takes longer at a level moves on to the next. The coarsest is kept for when nothing else will do.
const BUDGETS_MS: [u128; 4] = [30, 45, 50, 100];
/// About how much more each level costs than the next.
const STEP: f64 = 2.0;
/// After this many quick frames a finer level is tried. A sharp picture that was slow waits longer, since it may have
/// far more triangles than a coarse one.
const PATIENCE: u32 = 8;
const PATIENCE_FOR_SHARP: u32 = 300;

#[derive(Default)]
pub(super) struct Pace {
    level: usize,
    quick_frames: u32,
}

impl Pace {
    /// The level for a frame in motion; 0 is the sharp picture.
    pub(super) fn level(&self) -> usize {
        self.level
    }

    pub(super) fn scale(level: usize) -> f64 {
        SCALES[level]
    }

    /// What one frame at a level can afford of the settings. A coarse one keeps all the shadows, whose maps outlast
    /// a move of the camera.
    pub(super) fn settings(level: usize, wanted: Settings) -> Settings {
        let quality = wanted.quality.min(Quality::High);
        if level == 0 {
            return wanted.with_quality(quality);
        }
        let all_shadows = wanted.all_shadows.unwrap_or(quality == Quality::High);
        let plain = wanted.with_quality(Quality::Standard).with_msaa(1).with_all_shadows(all_shadows);
        plain.with_ambient_occlusion(false).with_anisotropic_filtering(false)
    }

    /// Fewer pixels do not help a frame whose time goes to points, so each level thins clouds by half again.
    pub(super) fn point_budget(level: usize, is_software: bool) -> Option<u32> {
        (level > 0).then(|| (if is_software { 8_000_000 } else { 32_000_000 }) >> level)
    }

    /// Learns from a frame that was drawn at `level`.
    pub(super) fn record(&mut self, level: usize, cost: Duration) {
        let fits = |other: usize| {
            let expected = cost.mul_f64(STEP.powi(level as i32 - other as i32));
            BUDGETS_MS.get(other).is_none_or(|&budget| expected.as_millis() <= budget)
        };
        let finest = (0..SCALES.len()).find(|&other| fits(other)).unwrap_or(level);
        if level == 0 {
            // The sharp picture at rest says little about the coarse ones, unless it is quick or the first.
            self.level = if finest == 0 || self.level == 0 { finest } else { self.level };
            return;
        }
        // It coarsens at once but sharpens only after several quick frames, so that it does not flicker.
        self.quick_frames = if finest < self.level { self.quick_frames + 1 } else { 0 };
        let patience = if self.level == 1 { PATIENCE_FOR_SHARP } else { PATIENCE };
        if finest > self.level || self.quick_frames > patience {
            (self.level, self.quick_frames) = (finest.max(self.level.saturating_sub(1)), 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The level after many frames whose sharp picture takes this long.
    fn settle(pace: &mut Pace, sharp_ms: u64) -> usize {
        for _ in 0..400 {
            pace.record(pace.level(), Duration::from_millis(sharp_ms >> pace.level()));
        }
        pace.level()
    }

    #[test]
    fn it_is_as_fine_as_the_frame_time_allows() {
        let mut pace = Pace::default();
        assert_eq!([5, 80, 180, 5000, 600, 10].map(|sharp_ms| settle(&mut pace, sharp_ms)), [0, 1, 2, 4, 3, 0]);
    }
}
