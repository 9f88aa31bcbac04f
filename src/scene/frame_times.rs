use std::ops::Range;

use crate::viewing::{Aabb, ViewingError};

/// The moments at which an animation's frames are drawn. The end is left out, since in a loop it is the start again.
///
/// ```
/// let times = clipspace::scene::FrameTimes::spread(0.0..2.0, 4)?;
/// assert_eq!(times.iter().collect::<Vec<_>>(), [0.0, 0.5, 1.0, 1.5]);
/// # Ok::<(), clipspace::viewing::ViewingError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FrameTimes {
    start: f64,
    step: f64,
    count: usize,
}

impl FrameTimes {
    /// So many frames at even steps through a span of seconds, and one at least.
    ///
    /// # Errors
    /// If a time is not finite.
    pub fn spread(seconds: Range<f64>, count: usize) -> Result<Self, ViewingError> {
        let count = count.max(1);
        Ok(Self { start: seconds.start, step: length(&seconds)? / count as f64, count })
    }

    /// As many frames as play through a span of seconds at this rate, and one at least.
    ///
    /// # Errors
    /// If a time is not finite, or the rate is not positive.
    pub fn at_rate(seconds: Range<f64>, frames_per_second: f64) -> Result<Self, ViewingError> {
        let is_rate = frames_per_second > 0.0 && frames_per_second.is_finite();
        ViewingError::require(is_rate, "the frame rate", "positive", &[frames_per_second])?;
        let count = ((length(&seconds)? * frames_per_second).round() as usize).max(1);
        Ok(Self { start: seconds.start, step: frames_per_second.recip(), count })
    }

    /// The same start and pace, for another number of frames: one at least.
    #[must_use]
    pub fn with_count(self, count: usize) -> Self {
        Self { count: count.max(1), ..self }
    }

    /// The number of frames.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The moment of a frame, in seconds.
    pub fn seconds(&self, frame: usize) -> f64 {
        self.start + self.step * frame as f64
    }

    /// The moment of each frame.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = f64> + use<> {
        let times = *self;
        (0..self.count).map(move |frame| times.seconds(frame))
    }

    /// The box around something that moves, from its box at up to 64 of these moments.
    ///
    /// # Errors
    /// The first that `bounds_at` gives.
    pub fn swept_bounds<E>(&self, mut bounds_at: impl FnMut(f64) -> Result<Aabb, E>) -> Result<Aabb, E> {
        const MAX_SAMPLES: usize = 64;
        let samples = self.count.min(MAX_SAMPLES);
        let frame = |sample: usize| sample.saturating_mul(self.count - 1) / (samples - 1).max(1);
        (0..samples).try_fold(Aabb::EMPTY, |all, sample| Ok(all.union(bounds_at(self.seconds(frame(sample)))?)))
    }
}

fn length(seconds: &Range<f64>) -> Result<f64, ViewingError> {
    ViewingError::require_finite("the span of time", &[seconds.start, seconds.end])?;
    Ok((seconds.end - seconds.start).max(0.0))
}
