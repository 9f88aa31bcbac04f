//! What an animation can change in a node, its light and its camera.

#![cfg_attr(not(feature = "gltf"), allow(dead_code, reason = "code makes tracks for only some of them"))]

use std::f32::consts::FRAC_PI_2;

use glam::DVec3;

use super::keyframes::{narrowed, unit_rotation};
use super::{Color, Light, LightKind, NodeId, Scene, SceneError, ValueKind};
use crate::viewing::{Camera, Lens};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    MorphWeights,
    /// The weight of one target.
    MorphWeight(u16),
    Visibility,
    LightColor,
    LightIntensity,
    LightRange,
    InnerCone,
    OuterCone,
    FieldOfView,
    AspectRatio,
    HalfWidth,
    HalfHeight,
    Near,
    Far,
}

impl Property {
    /// Where glTF holds the properties of a node.
    pub(crate) const OF_NODE: &[(Self, &str)] = &[
        (Self::Translation, "translation"),
        (Self::Rotation, "rotation"),
        (Self::Scale, "scale"),
        (Self::MorphWeights, "weights"),
        (Self::Visibility, "extensions/KHR_node_visibility/visible"),
    ];
    /// Those of a light.
    pub(crate) const OF_LIGHT: &[(Self, &str)] = &[
        (Self::LightColor, "color"),
        (Self::LightIntensity, "intensity"),
        (Self::LightRange, "range"),
        (Self::InnerCone, "spot/innerConeAngle"),
        (Self::OuterCone, "spot/outerConeAngle"),
    ];
    /// Those of a camera.
    pub(crate) const OF_CAMERA: &[(Self, &str)] = &[
        (Self::FieldOfView, "perspective/yfov"),
        (Self::AspectRatio, "perspective/aspectRatio"),
        (Self::Near, "perspective/znear"),
        (Self::Far, "perspective/zfar"),
        (Self::HalfWidth, "orthographic/xmag"),
        (Self::HalfHeight, "orthographic/ymag"),
        (Self::Near, "orthographic/znear"),
        (Self::Far, "orthographic/zfar"),
    ];

    pub(crate) fn kind(self) -> ValueKind {
        match self {
            Self::Translation | Self::Scale | Self::LightColor => ValueKind::Numbers(3),
            Self::Rotation => ValueKind::Quaternion,
            Self::MorphWeights => ValueKind::List,
            _ => ValueKind::Numbers(1),
        }
    }

    fn is_of_light(self) -> bool {
        Self::OF_LIGHT.iter().any(|&(property, _)| property == self)
    }

    /// Gives it a value of its kind. A light or a camera that the node lacks is passed over.
    pub(super) fn set(self, scene: &mut Scene, node: NodeId, value: &[f64]) -> Result<(), SceneError> {
        match self {
            Self::Translation => scene.set_translation(node, DVec3::from_slice(value)),
            Self::Rotation => scene.set_rotation(node, unit_rotation(value)),
            Self::Scale => scene.set_scale(node, DVec3::from_slice(value)),
            Self::MorphWeights => scene.set_morph_weights(node, &narrowed(value)),
            Self::MorphWeight(target) => {
                let (mut weights, target) = (scene.morph_weights(node)?.to_vec(), usize::from(target));
                weights.resize(weights.len().max(target + 1), 0.0);
                weights[target] = value[0] as f32;
                scene.set_morph_weights(node, &weights)
            }
            Self::Visibility => scene.set_visible(node, value[0] != 0.0),
            _ if self.is_of_light() => match scene.light(node)? {
                Some(light) => scene.set_light(node, self.set_in_light(light, value)),
                None => Ok(()),
            },
            _ => match scene.local_camera(node)? {
                Some(camera) => scene.set_camera(node, self.set_in_camera(camera, value[0])?),
                None => Ok(()),
            },
        }
    }

    /// Gives it, and what is stored together with it, the value that it has in another scene.
    pub(super) fn copy(self, from: &Scene, to: &mut Scene, node: NodeId) -> Result<(), SceneError> {
        match self {
            Self::Translation | Self::Rotation | Self::Scale => {
                to.set_transform(node, from.transform(node)?)?;
                to.factors[node.index()] = from.factors[node.index()];
                Ok(())
            }
            Self::MorphWeights | Self::MorphWeight(_) => to.set_morph_weights(node, from.morph_weights(node)?),
            Self::Visibility => to.set_visible(node, from.is_visible(node)?),
            _ if self.is_of_light() => to.set_light(node, from.light(node)?),
            _ => to.set_camera(node, from.local_camera(node)?),
        }
    }

    fn set_in_light(self, mut light: Light, value: &[f64]) -> Light {
        let positive = |at: usize| if value[at] > 0.0 { value[at].min(1e20) as f32 } else { 0.0 };
        match (self, &mut light.kind) {
            (Self::LightColor, _) => light.color = Color::linear(positive(0), positive(1), positive(2)),
            (Self::LightIntensity, _) => light.intensity = positive(0),
            (Self::LightRange, LightKind::Point | LightKind::Spot { .. }) => light.range = Some(positive(0).max(1e-9)),
            (Self::InnerCone, LightKind::Spot { inner, .. }) => *inner = positive(0).min(FRAC_PI_2),
            (Self::OuterCone, LightKind::Spot { outer, .. }) => *outer = positive(0).clamp(1e-4, FRAC_PI_2),
            _ => {}
        }
        light
    }

    fn set_in_camera(self, camera: Camera, value: f64) -> Result<Camera, SceneError> {
        let lens = match (self, camera.lens()) {
            (Self::Near, _) => return Ok(camera.with_range(value, camera.far())?),
            (Self::Far, _) => return Ok(camera.with_range(camera.near(), value)?),
            (Self::FieldOfView, Lens::Perspective { .. }) => Lens::Perspective { fovy: value },
            (Self::FieldOfView, Lens::PerspectiveFrame { aspect, .. }) => {
                Lens::PerspectiveFrame { fovy: value, aspect }
            }
            (Self::AspectRatio, Lens::Perspective { fovy } | Lens::PerspectiveFrame { fovy, .. }) => {
                Lens::PerspectiveFrame { fovy, aspect: value }
            }
            (Self::HalfWidth, Lens::OrthographicFit { extent: height } | Lens::OrthographicFrame { height, .. }) => {
                Lens::OrthographicFrame { width: 2.0 * value.abs(), height }
            }
            (Self::HalfHeight, Lens::OrthographicFit { extent: width } | Lens::OrthographicFrame { width, .. }) => {
                Lens::OrthographicFrame { width, height: 2.0 * value.abs() }
            }
            (_, lens) => lens,
        };
        Ok(camera.with_lens(lens)?)
    }
}

impl Scene {
    /// A node's camera, with its pose relative to the node.
    pub(crate) fn local_camera(&self, node: NodeId) -> Result<Option<Camera>, SceneError> {
        Ok(self.attachments(node)?.and_then(|attachments| attachments.camera))
    }

    /// The rotation and the scale that animation takes a node to have.
    pub(crate) fn rotation_and_scale(&self, node: NodeId) -> Result<super::node::Factors, SceneError> {
        Ok(super::node::factors_of(self.transform(node)?, self.factors[node.index()]))
    }
}
