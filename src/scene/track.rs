//! The keyframes of one property of one node, or of one material.

use std::sync::Arc;

use glam::{DQuat, DVec3, Vec2};

use super::keyframes::{narrowed, widened};
use super::{
    AnimationError, Color, Factor, Interpolation, Keyframes, MapSlot, MaterialId, MaterialProperty, NodeId, Property,
    Scene, SceneError, ValueKind,
};

/// How one property of one node changes with time. Keyframes are pairs of a time in seconds and a value.
///
/// Each constructor fails if there is no keyframe, a time is earlier than the one before, or a number is not finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    node: NodeId,
    pub(crate) property: Property,
    pub(crate) keys: Arc<Keyframes>,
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
        let keyframes = keyframes.into_iter().map(|(time, weights)| (time, widened(weights.as_ref())));
        Self::from_pairs(node, Property::MorphWeights, interpolation, keyframes)
    }

    /// Shows and hides a node.
    pub fn visibility(node: NodeId, keyframes: impl IntoIterator<Item = (f64, bool)>) -> Result<Self, AnimationError> {
        let keyframes = keyframes.into_iter().map(|(time, is_visible)| (time, [f64::from(is_visible)]));
        Self::from_pairs(node, Property::Visibility, Interpolation::Step, keyframes)
    }

    /// Sets the colour of a node's light.
    pub fn light_color(
        node: NodeId,
        interpolation: Interpolation,
        keyframes: impl IntoIterator<Item = (f64, Color)>,
    ) -> Result<Self, AnimationError> {
        let keyframes = keyframes.into_iter().map(|(time, color)| (time, color.rgb().as_dvec3().to_array()));
        Self::from_pairs(node, Property::LightColor, interpolation, keyframes)
    }

    /// Sets the intensity of a node's light.
    pub fn light_intensity(
        node: NodeId,
        interpolation: Interpolation,
        keyframes: impl IntoIterator<Item = (f64, f32)>,
    ) -> Result<Self, AnimationError> {
        let keyframes = keyframes.into_iter().map(|(time, intensity)| (time, [f64::from(intensity)]));
        Self::from_pairs(node, Property::LightIntensity, interpolation, keyframes)
    }

    fn from_pairs(
        node: NodeId,
        property: Property,
        interpolation: Interpolation,
        keyframes: impl Iterator<Item = (f64, impl AsRef<[f64]>)>,
    ) -> Result<Self, AnimationError> {
        Ok(Self::new(node, property, Keyframes::from_pairs(property.kind(), interpolation, keyframes)?.into()))
    }

    /// The keyframes must be of the property's kind.
    pub(crate) fn new(node: NodeId, property: Property, keys: Arc<Keyframes>) -> Self {
        Self { node, property, keys }
    }

    /// The same keyframes on a cubic spline with these slopes, in units a second, into and out of each keyframe.
    /// Both lists hold the components of one keyframe after another: x, y, z, and w for a rotation.
    ///
    /// # Errors
    /// If a list does not have one finite number for each component of each keyframe.
    pub fn with_tangents(mut self, arriving: &[f64], leaving: &[f64]) -> Result<Self, AnimationError> {
        Arc::make_mut(&mut self.keys).set_tangents(arriving, leaving)?;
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
        self.keys.duration()
    }

    /// Gives the node its value at a time, unless it was removed. `value` is scratch space.
    pub(super) fn apply(&self, scene: &mut Scene, seconds: f64, value: &mut Vec<f64>) -> Result<(), SceneError> {
        if !scene.contains(self.node) {
            return Ok(());
        }
        self.keys.sample(seconds, value);
        self.property.set(scene, self.node, value)
    }
}

/// How one value of one material changes with time. Its constructors fail as those of a [`Track`] do.
#[derive(Clone, Debug, PartialEq)]
pub struct MaterialTrack {
    pub(crate) material: MaterialId,
    pub(crate) property: MaterialProperty,
    pub(crate) keys: Arc<Keyframes>,
}

impl MaterialTrack {
    /// Sets a factor. Every keyframe has all its [components](Factor::components).
    pub fn factor(
        material: MaterialId,
        factor: Factor,
        interpolation: Interpolation,
        keyframes: impl IntoIterator<Item = (f64, impl AsRef<[f32]>)>,
    ) -> Result<Self, AnimationError> {
        let keyframes = keyframes.into_iter().map(|(time, value)| (time, widened(value.as_ref())));
        Self::from_pairs(material, MaterialProperty::Factor(factor), interpolation, keyframes)
    }

    /// Slides a map over the surface, by setting the translation of its transform.
    pub fn uv_offset(
        material: MaterialId,
        slot: MapSlot,
        interpolation: Interpolation,
        keyframes: impl IntoIterator<Item = (f64, impl Into<Vec2>)>,
    ) -> Result<Self, AnimationError> {
        let keyframes = keyframes.into_iter().map(|(time, offset)| (time, offset.into().as_dvec2().to_array()));
        Self::from_pairs(material, MaterialProperty::UvOffset(slot), interpolation, keyframes)
    }

    fn from_pairs(
        material: MaterialId,
        property: MaterialProperty,
        interpolation: Interpolation,
        keyframes: impl Iterator<Item = (f64, impl AsRef<[f64]>)>,
    ) -> Result<Self, AnimationError> {
        let keys = Keyframes::from_pairs(ValueKind::Numbers(property.components()), interpolation, keyframes)?;
        Ok(Self { material, property, keys: keys.into() })
    }

    /// The material that it changes.
    pub fn material(&self) -> MaterialId {
        self.material
    }

    /// The time of its last keyframe.
    pub fn duration(&self) -> f64 {
        self.keys.duration()
    }

    /// Gives the material its value at a time, unless it was removed. `value` is scratch space.
    pub(super) fn apply(&self, scene: &mut Scene, seconds: f64, value: &mut Vec<f64>) {
        self.keys.sample(seconds, value);
        if let Ok(material) = scene.material_mut(self.material)
            && !value.iter().any(|number| number.is_nan())
        {
            self.property.set(material, &narrowed(value));
        }
    }
}
