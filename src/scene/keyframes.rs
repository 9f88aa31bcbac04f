//! Values at times, interpolated as glTF 2.0 lays down in its appendix C.

use glam::DQuat;

use super::AnimationError;

/// How a value passes from one keyframe to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpolation {
    /// It jumps at each keyframe.
    Step,
    /// It moves at a steady rate; a rotation takes the short arc (slerp).
    #[default]
    Linear,
    /// It follows a cubic Hermite spline. Unless [given](super::Track::with_tangents), a keyframe's tangent is the slope
    /// between its neighbours (Catmull-Rom), and zero at either end.
    Cubic,
}

/// What a keyframe's numbers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ValueKind {
    Numbers(usize),
    /// As many numbers as the keyframes turn out to have.
    List,
    Quaternion,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Keyframes {
    is_rotation: bool,
    pub(crate) interpolation: Interpolation,
    pub(crate) times: Vec<f64>,
    /// The same number for each keyframe.
    pub(crate) values: Vec<f64>,
    /// The slopes into and out of each keyframe, laid out like the values. Empty unless cubic.
    pub(crate) tangents: [Vec<f64>; 2],
}

impl Keyframes {
    /// Keyframes from their times and all their values in one list.
    pub(crate) fn new(
        kind: ValueKind,
        interpolation: Interpolation,
        times: Vec<f64>,
        values: Vec<f64>,
    ) -> Result<Self, AnimationError> {
        if times.is_empty() || values.is_empty() {
            return Err(AnimationError::Empty);
        }
        let width = match kind {
            ValueKind::Numbers(count) => count,
            ValueKind::List => values.len().div_ceil(times.len()),
            ValueKind::Quaternion => 4,
        };
        require_length(values.len(), width * times.len())?;
        let is_out_of_order = |&key: &usize| !times[key].is_finite() || times[key] < times[key.saturating_sub(1)];
        if let Some(key) = (0..times.len()).find(is_out_of_order) {
            return Err(AnimationError::BadTime { key, time: times[key] });
        }
        require_finite(&values, width)?;
        let slopes = match interpolation {
            Interpolation::Cubic => catmull_rom_slopes(&times, &values, width),
            _ => Vec::new(),
        };
        let is_rotation = kind == ValueKind::Quaternion;
        Ok(Self { is_rotation, interpolation, times, values, tangents: [slopes.clone(), slopes] })
    }

    pub(super) fn from_pairs(
        kind: ValueKind,
        interpolation: Interpolation,
        keyframes: impl Iterator<Item = (f64, impl AsRef<[f64]>)>,
    ) -> Result<Self, AnimationError> {
        let (mut times, mut values, mut width) = (Vec::new(), Vec::new(), None);
        for (time, value) in keyframes {
            let found = value.as_ref().len();
            require_length(found, *width.get_or_insert(found))?;
            times.push(time);
            values.extend_from_slice(value.as_ref());
        }
        Self::new(kind, interpolation, times, values)
    }

    /// Puts the keyframes on a cubic spline with these slopes.
    pub(crate) fn set_tangents(&mut self, arriving: &[f64], leaving: &[f64]) -> Result<(), AnimationError> {
        for slopes in [arriving, leaving] {
            require_length(slopes.len(), self.values.len())?;
            require_finite(slopes, self.width())?;
        }
        (self.interpolation, self.tangents) = (Interpolation::Cubic, [arriving.to_vec(), leaving.to_vec()]);
        Ok(())
    }

    /// How many numbers each keyframe has.
    pub(crate) fn width(&self) -> usize {
        self.values.len() / self.times.len()
    }

    pub(super) fn duration(&self) -> f64 {
        self.times.last().copied().unwrap_or(0.0)
    }

    pub(super) fn sample(&self, seconds: f64, out: &mut Vec<f64>) {
        let of = |key: usize| key * self.width()..(key + 1) * self.width();
        // Files hold times as f32, so their keyframe at 0.1 s lies just after the caller's 0.1.
        let slack = if self.interpolation == Interpolation::Step { f64::from(f32::EPSILON) } else { 0.0 };
        let next = self.times.partition_point(|&time| time - time.abs() * slack <= seconds);
        let from = &self.values[of(next.saturating_sub(1))];
        out.clear();
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return out.extend_from_slice(from);
        }
        let to = &self.values[of(next)];
        let span = self.times[next] - self.times[next - 1];
        let t = (seconds - self.times[next - 1]) / span;
        match self.interpolation {
            Interpolation::Cubic => {
                let (leaving, arriving) = (&self.tangents[1][of(next - 1)], &self.tangents[0][of(next)]);
                let (blend, bulge) = (t * t * (3.0 - 2.0 * t), span * t * (1.0 - t));
                out.extend(
                    (0..from.len()).map(|k| {
                        from[k] + (to[k] - from[k]) * blend + (leaving[k] * (1.0 - t) - arriving[k] * t) * bulge
                    }),
                );
            }
            _ if self.is_rotation => out.extend(unit_rotation(from).slerp(unit_rotation(to), t).to_array()),
            _ => out.extend(from.iter().zip(to).map(|(from, to)| from + (to - from) * t)),
        }
    }
}

pub(super) fn unit_rotation(components: &[f64]) -> DQuat {
    glam::DVec4::from_slice(components).try_normalize().map_or(DQuat::IDENTITY, DQuat::from_vec4)
}

fn catmull_rom_slopes(times: &[f64], values: &[f64], width: usize) -> Vec<f64> {
    let slope = |at: usize| {
        let key = at / width;
        let span = times.get(key + 1)? - times[key.checked_sub(1)?];
        Some((values[at + width] - values[at - width]) / span).filter(|slope| slope.is_finite())
    };
    (0..values.len()).map(|at| slope(at).unwrap_or(0.0)).collect()
}

fn require_length(found: usize, expected: usize) -> Result<(), AnimationError> {
    if found == expected { Ok(()) } else { Err(AnimationError::WrongLength { found, expected }) }
}

fn require_finite(values: &[f64], width: usize) -> Result<(), AnimationError> {
    let bad = values.iter().position(|value| !value.is_finite());
    bad.map_or(Ok(()), |at| Err(AnimationError::NotFinite { key: at / width }))
}

pub(super) fn widened(values: &[f32]) -> Vec<f64> {
    values.iter().copied().map(f64::from).collect()
}

pub(super) fn narrowed(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&value| value as f32).collect()
}
