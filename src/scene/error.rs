#![allow(missing_docs, reason = "each message spells out its fields")]

use super::{MaterialId, MeshId, NodeId};
use crate::viewing::{EmptyStack, ViewingError};

/// Why a scene refused a request. The scene is left as it was.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    /// The node was removed, or belongs to another scene.
    #[error("{0:?} was removed or belongs to another scene")]
    StaleNode(NodeId),
    /// The mesh was removed, or belongs to another scene.
    #[error("{0:?} was removed or belongs to another scene")]
    StaleMesh(MeshId),
    /// The material was removed, or belongs to another scene.
    #[error("{0:?} was removed or belongs to another scene")]
    StaleMaterial(MaterialId),
    /// The new parent is the node itself or lies below it.
    #[error("'{node}' cannot become a child of '{parent}': that would make a cycle")]
    Cycle { node: String, parent: String },
    /// A transform holds a NaN or an infinity, or its last row is not (0, 0, 0, 1).
    #[error("a transform must be finite and affine, but its rows are {0:?}")]
    BadTransform(Box<[f64; 16]>),
    /// The node carries no camera.
    #[error("the node '{0}' has no camera")]
    NoCamera(String),
    /// No animation has this index.
    #[error("there is no animation {index}: the scene has {count}")]
    NoAnimation { index: usize, count: usize },
    /// No variant has this index.
    #[error("there is no variant {index}: the scene has {count}")]
    #[non_exhaustive]
    NoVariant { index: usize, count: usize },
    /// No node, camera or animation answers to what was asked for.
    #[error("there is no {kind} '{wanted}'; the scene has {choices}")]
    #[non_exhaustive]
    NotFound { kind: &'static str, wanted: String, choices: String },
    /// One node was asked for, and several answer.
    #[error("{count} nodes answer to '{wanted}'; give a path or a number: {choices}")]
    #[non_exhaustive]
    Ambiguous { wanted: String, count: usize, choices: String },
    /// An animation's time is NaN.
    #[error("an animation's time must be a number, but it is NaN")]
    BadTime,
    /// A camera node's transform cannot place a camera.
    #[error(transparent)]
    Viewing(#[from] ViewingError),
    /// Immediate drawing popped more than it pushed.
    #[error(transparent)]
    EmptyStack(#[from] EmptyStack),
}

/// Why some tables do not make a mesh.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// An index names no vertex.
    #[error("index {index} at position {position} is past the last of {vertices} vertices")]
    IndexOutOfRange { position: usize, index: u32, vertices: usize },
    /// The indices end in the middle of a triangle or line.
    #[error("{indices} indices are not a multiple of {per_primitive}")]
    PartialPrimitive { indices: usize, per_primitive: usize },
    /// An attribute does not have one value for each vertex.
    #[error("there are {found} {attribute} for {vertices} vertices")]
    AttributeLength { attribute: &'static str, found: usize, vertices: usize },
    /// A position is NaN or infinite.
    #[error("the position of vertex {vertex} is not finite")]
    NotFinite { vertex: usize },
    /// Only UV sets 0 and 1 exist.
    #[error("there is no UV set {0}: a mesh has sets 0 and 1")]
    NoSuchUvSet(usize),
    /// Tangents follow texture coordinates, which the mesh lacks.
    #[error("tangents need texture coordinates, and the mesh has none in set {0}")]
    MissingUvs(usize),
    /// A face has fewer than three corners.
    #[error("face {face} has {corners} corners, but needs at least 3")]
    TooFewCorners { face: usize, corners: usize },
}

/// Why some keyframes do not make a track.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum AnimationError {
    /// There are no keyframes, or they hold no values.
    #[error("a track needs at least one keyframe with a value")]
    Empty,
    /// A time is not finite, or is earlier than the one before.
    #[error("the time of keyframe {key}, {time}, is not finite or is earlier than the one before")]
    BadTime { key: usize, time: f64 },
    /// A value or tangent is NaN or infinite.
    #[error("keyframe {key} holds a value that is not finite")]
    NotFinite { key: usize },
    /// The keyframes or their tangents do not all have the same number of values.
    #[error("there are {found} values where the keyframes need {expected}")]
    WrongLength { found: usize, expected: usize },
}

/// Why some pixels do not make a texture.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TextureError {
    /// The size is zero, or does not match the data.
    #[error("{found} values do not fill an image of {width}x{height} pixels")]
    WrongSize { width: u32, height: u32, found: usize },
}

impl TextureError {
    pub(crate) fn check_size(width: u32, height: u32, channels: u8, found: usize) -> Result<(), Self> {
        let fits = found > 0 && u128::from(width) * u128::from(height) * u128::from(channels) == found as u128;
        if fits { Ok(()) } else { Err(Self::WrongSize { width, height, found }) }
    }
}
