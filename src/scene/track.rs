//! The keyframes of one property of one node, interpolated as glTF 2.0 lays down in its appendix C.

use std::sync::Arc;

use glam::{DQuat, DVec3};

use super::{AnimationError, NodeId, Scene, SceneError};

/// How a value passes from one keyframe to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpolation {
    /// It jumps at each keyframe.
    Step,
    /// It moves at a steady rate; a rotation takes the short arc (slerp).
    #[default]
    Linear,
    /// It follows a cubic Hermite spline. Unless [given](Track::with_tangents), a keyframe's tangent is the slope
    /// between its neighbours (Catmull-Rom), and zero at either end.
    Cubic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    MorphWeights,
}

#[derive(Clone, Debug, PartialEq)]
struct Keyframes {
    property: Property,
    interpolation: Interpolation,
    times: Vec<f64>,
    /// The same number for each keyframe.
    values: Vec<f64>,
    /// The slopes into and out of each keyframe, laid out like the values. Empty unless cubic.
    tangents: [Vec<f64>; 2],
}

/// How one property of one node changes with time. Keyframes are pairs of a time in seconds and a value.
///
/// Each constructor fails if there is no keyframe, a time is earlier than the one before, or a number is not finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    node: NodeId,
    keys: Arc<Keyframes>,
}

impl Track {
    /// Moves a node's origin within its parent's space.
    pub fn translation(
        node: NodeId,
        interpolation: Interpolation,
        keyframes: impl IntoIterator<Item = (f64, impl Into<DVec3>)>,
    ) -> Result<Self, AnimationError> {
        let keyframes = keyframes.into_iter().map(|(time, value)| (time, value.into().to_array()));
        Self::from_pairs(node, Property::Translation, interpolation, keyframes)
    }

    /// Turns a node.
    pub fn rotation(
        node: NodeId,
        interpolation: Interpolation,
        keyframes: impl IntoIterator<Item = (f64, DQuat)>,
    ) -> Result<Self, AnimationError> {
        // q and −q are one rotation. A spline takes the short way only between neighbours on the same side.
        let mut previous = None;
        let keyframes = keyframes.into_iter().map(|(time, rotation)| {
            let is_opposite = previous.is_some_and(|previous| rotation.dot(previous) < 0.0);
            (time, previous.insert(if is_opposite { -rotation } else { rotation }).normalize().to_array())
        });
        Self::from_pairs(node, Property::Rotation, interpolation, keyframes)
    }

    /// Scales a node along its own axes.
    pub fn scale(
        node: NodeId,
        interpolation: Interpolation,
        keyframes: impl IntoIterator<Item = (f64, impl Into<DVec3>)>,
    ) -> Result<Self, AnimationError> {
        let keyframes = keyframes.into_iter().map(|(time, value)| (time, value.into().to_array()));
        Self::from_pairs(node, Property::Scale, interpolation, keyframes)
    }

    /// Sets the weights of a node's morph targets. Every keyframe has one weight for each target.
    pub fn morph_weights(
        node: NodeId,
        interpolation: Interpolation,
        keyframes: impl IntoIterator<Item = (f64, impl AsRef<[f32]>)>,
    ) -> Result<Self, AnimationError> {
        let widen = |weights: &[f32]| weights.iter().copied().map(f64::from).collect::<Vec<_>>();
        let keyframes = keyframes.into_iter().map(|(time, weights)| (time, widen(weights.as_ref())));
        Self::from_pairs(node, Property::MorphWeights, interpolation, keyframes)
    }

    fn from_pairs(
        node: NodeId,
        property: Property,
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
        Self::from_tables(node, property, interpolation, times, values)
    }

    /// A track from its times and the values of all its keyframes in one list.
    pub(crate) fn from_tables(
        node: NodeId,
        property: Property,
        interpolation: Interpolation,
        times: Vec<f64>,
        values: Vec<f64>,
    ) -> Result<Self, AnimationError> {
        if times.is_empty() || values.is_empty() {
            return Err(AnimationError::Empty);
        }
        let width = match property {
            Property::Translation | Property::Scale => 3,
            Property::Rotation => 4,
            Property::MorphWeights => values.len().div_ceil(times.len()),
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
        let keys = Keyframes { property, interpolation, times, values, tangents: [slopes.clone(), slopes] };
        Ok(Self { node, keys: Arc::new(keys) })
    }

    /// The same keyframes on a cubic spline with these slopes, in units a second, into and out of each keyframe.
    /// Both lists hold the components of one keyframe after another: x, y, z, and w for a rotation.
    ///
    /// # Errors
    /// If a list does not have one finite number for each component of each keyframe.
    pub fn with_tangents(mut self, arriving: &[f64], leaving: &[f64]) -> Result<Self, AnimationError> {
        for slopes in [arriving, leaving] {
            require_length(slopes.len(), self.keys.values.len())?;
            require_finite(slopes, self.keys.width())?;
        }
        let keys = Arc::make_mut(&mut self.keys);
        (keys.interpolation, keys.tangents) = (Interpolation::Cubic, [arriving.to_vec(), leaving.to_vec()]);
        Ok(self)
    }

    /// The same keyframes, shared, for another node.
    #[must_use]
    pub fn with_node(self, node: NodeId) -> Self {
        Self { node, ..self }
    }

    /// The node that it changes.
    pub fn node(&self) -> NodeId {
        self.node
    }

    /// The time of its last keyframe.
    pub fn duration(&self) -> f64 {
        self.keys.times.last().copied().unwrap_or(0.0)
    }

    /// Gives the node its value at a time. `value` is scratch space.
    pub(super) fn apply(&self, scene: &mut Scene, seconds: f64, value: &mut Vec<f64>) -> Result<(), SceneError> {
        self.keys.sample(seconds, value);
        match self.keys.property {
            Property::Translation => scene.set_translation(self.node, DVec3::from_slice(value)),
            Property::Rotation => scene.set_rotation(self.node, unit_rotation(value)),
            Property::Scale => scene.set_scale(self.node, DVec3::from_slice(value)),
            Property::MorphWeights => {
                scene.set_morph_weights(self.node, &value.iter().map(|&weight| weight as f32).collect::<Vec<_>>())
            }
        }
    }
}

impl Keyframes {
    fn width(&self) -> usize {
        self.values.len() / self.times.len()
    }

    fn sample(&self, seconds: f64, out: &mut Vec<f64>) {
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
        match (self.interpolation, self.property) {
            (Interpolation::Cubic, _) => {
                let (leaving, arriving) = (&self.tangents[1][of(next - 1)], &self.tangents[0][of(next)]);
                let (blend, bulge) = (t * t * (3.0 - 2.0 * t), span * t * (1.0 - t));
                out.extend(
                    (0..from.len()).map(|k| {
                        from[k] + (to[k] - from[k]) * blend + (leaving[k] * (1.0 - t) - arriving[k] * t) * bulge
                    }),
                );
            }
            (_, Property::Rotation) => out.extend(unit_rotation(from).slerp(unit_rotation(to), t).to_array()),
            _ => out.extend(from.iter().zip(to).map(|(from, to)| from + (to - from) * t)),
        }
    }
}

fn unit_rotation(components: &[f64]) -> DQuat {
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
