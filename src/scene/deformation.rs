//! The tables by which a mesh is skinned and morphed.

use glam::{Vec2, Vec3, Vec4};

use super::mesh::require_finite;
use super::{Mesh, MeshError};

/// Offsets that are added to a mesh's vertices in proportion to a weight. Each table is empty or has one entry for
/// every vertex.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MorphTarget {
    /// Offsets of the positions.
    pub positions: Vec<Vec3>,
    /// Offsets of the normals.
    pub normals: Vec<Vec3>,
    /// Offsets of the tangents.
    pub tangents: Vec<Vec3>,
    /// Offsets of the vertex colours, in linear red, green, blue and alpha.
    pub colors: Vec<Vec4>,
    /// Offsets of each set of texture coordinates.
    pub uvs: [Vec<Vec2>; 2],
}

impl MorphTarget {
    /// A target that moves positions alone.
    pub fn new(positions: Vec<Vec3>) -> Self {
        Self { positions, ..Self::default() }
    }
}

/// Scales weights to add up to 1. If there are none, the first takes all.
fn normalize(weights: &mut [f32]) {
    weights.iter_mut().for_each(|weight| *weight = weight.max(0.0));
    let sum: f32 = weights.iter().sum();
    let is_usable = sum > 0.0 && sum.is_finite();
    for (at, weight) in weights.iter_mut().enumerate() {
        *weight = if is_usable { *weight / sum } else { f32::from(at == 0) };
    }
}

/// The first four of each eight, and the last four.
fn halves<T: Copy>(eights: &[[T; 8]]) -> [Vec<[T; 4]>; 2] {
    [0, 1].map(|half| eights.iter().map(|eight| eight.as_chunks().0[half]).collect())
}

/// Skinning and morphing.
impl Mesh {
    /// The same, with four of a [`Skin`](super::Skin)'s joints and their weights for each vertex. The weights are
    /// scaled to add up to 1; a vertex with none follows its first joint.
    ///
    /// # Errors
    /// If there is not one of each for each vertex.
    pub fn with_joints(mut self, joints: Vec<[u16; 4]>, mut weights: Vec<[f32; 4]>) -> Result<Self, MeshError> {
        weights.iter_mut().for_each(|four| normalize(four));
        self.data_mut().joints = [self.per_vertex("joint sets", joints)?, Vec::new()];
        self.data_mut().weights = [self.per_vertex("weight sets", weights)?, Vec::new()];
        Ok(self)
    }

    /// As [`Mesh::with_joints`], with eight joints for each vertex. If no vertex gives its last four any weight, they
    /// are not kept.
    ///
    /// # Errors
    /// If there is not one of each for each vertex.
    pub fn with_eight_joints(mut self, joints: Vec<[u16; 8]>, mut weights: Vec<[f32; 8]>) -> Result<Self, MeshError> {
        weights.iter_mut().for_each(|eight| normalize(eight));
        let mut joints = halves(&self.per_vertex("joint sets", joints)?);
        let mut weights = halves(&self.per_vertex("weight sets", weights)?);
        if weights[1].as_flattened().iter().all(|&weight| weight == 0.0) {
            (joints[1], weights[1]) = (Vec::new(), Vec::new());
        }
        let data = self.data_mut();
        (data.joints, data.weights) = (joints, weights);
        Ok(self)
    }

    /// The same, with one more morph target.
    ///
    /// # Errors
    /// If a table is neither empty nor one for each vertex, or a position's offset is not finite.
    pub fn with_morph_target(mut self, target: MorphTarget) -> Result<Self, MeshError> {
        let MorphTarget { positions, normals, tangents, colors, uvs } = &target;
        require_finite(positions)?;
        let lengths = [positions.len(), normals.len(), tangents.len(), colors.len(), uvs[0].len(), uvs[1].len()];
        let vertices = self.vertex_count();
        if let Some(found) = lengths.into_iter().find(|&length| length != 0 && length != vertices) {
            return Err(MeshError::AttributeLength { attribute: "morph offsets", found, vertices });
        }
        self.data_mut().morph_targets.push(target);
        Ok(self)
    }

    /// Each vertex's first four joints, or none.
    pub fn joints(&self) -> &[[u16; 4]] {
        &self.0.joints[0]
    }

    /// The weights of each vertex's first four joints, or none.
    pub fn weights(&self) -> &[[f32; 4]] {
        &self.0.weights[0]
    }

    /// Each vertex's fifth to eighth joints, or none.
    pub fn extra_joints(&self) -> &[[u16; 4]] {
        &self.0.joints[1]
    }

    /// The weights of those joints, or none. A vertex's eight weights add up to 1.
    pub fn extra_weights(&self) -> &[[f32; 4]] {
        &self.0.weights[1]
    }

    /// The joints that move a vertex, and their weights.
    #[inline]
    pub(crate) fn influences(&self, vertex: usize) -> impl Iterator<Item = (usize, f32)> {
        let sets = self.0.joints.iter().zip(&self.0.weights);
        let fours = sets.filter_map(move |(joints, weights)| joints.get(vertex).zip(weights.get(vertex)));
        let all = fours.flat_map(|(joints, weights)| joints.map(usize::from).into_iter().zip(*weights));
        all.filter(|&(_, weight)| weight > 0.0)
    }

    /// One more than the highest joint that a vertex names.
    pub(crate) fn joint_count(&self) -> usize {
        struct JointCount(usize);
        let highest = || self.0.joints.iter().flat_map(|set| set.as_flattened()).max();
        self.derived(|| JointCount(highest().map_or(0, |&last| usize::from(last) + 1))).0
    }

    /// The morph targets.
    pub fn morph_targets(&self) -> &[MorphTarget] {
        &self.0.morph_targets
    }

    /// Whether no pose can change its shape.
    pub(crate) fn is_rigid(&self) -> bool {
        self.joints().is_empty() && self.morph_targets().is_empty()
    }
}
