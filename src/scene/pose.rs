//! Skinning and morphing: what a deformed part needs in one frame, and the same deformation on the CPU.

use glam::{DAffine3, DMat4, DVec3, Mat4, Vec3};

use super::graph::{Attachments, checked_affine};
use super::{Mesh, NodeId, Scene, SceneError};
use crate::viewing::Aabb;

/// The nodes that move a mesh's vertices. [`Mesh::with_joints`] indexes them.
///
/// As in glTF, the joints alone place a skinned mesh: its own node's transform does not.
#[derive(Clone, Debug, PartialEq)]
pub struct Skin {
    joints: std::sync::Arc<[(NodeId, DAffine3)]>,
}

impl Skin {
    /// A skin from each joint's node and its inverse bind matrix, which takes object space to the joint's.
    ///
    /// # Errors
    /// If a matrix is not finite and affine.
    pub fn new(joints: impl IntoIterator<Item = (NodeId, DMat4)>) -> Result<Self, SceneError> {
        let joints = joints.into_iter().map(|(node, joint_from_object)| Ok((node, checked_affine(joint_from_object)?)));
        Ok(Self { joints: joints.collect::<Result<_, SceneError>>()? })
    }

    /// Each joint's node and inverse bind matrix.
    pub fn joints(&self) -> impl ExactSizeIterator<Item = (NodeId, DMat4)> {
        self.joints.iter().map(|&(node, joint_from_object)| (node, joint_from_object.into()))
    }
}

/// Deformation.
impl Scene {
    /// A node's skin, if it has one.
    pub fn skin(&self, node: NodeId) -> Result<Option<&Skin>, SceneError> {
        Ok(self.attachments(node)?.and_then(|attachments| attachments.skin.as_ref()))
    }

    /// Gives a node's parts a skin, or takes it away. A joint that is missing or later removed stays at rest.
    pub fn set_skin(&mut self, node: NodeId, skin: impl Into<Option<Skin>>) -> Result<(), SceneError> {
        self.attachments_mut(node)?.skin = skin.into();
        Ok(())
    }

    /// The weights of the morph targets of a node's parts.
    pub fn morph_weights(&self, node: NodeId) -> Result<&[f32], SceneError> {
        Ok(self.attachments(node)?.map_or(&[], |attachments| &attachments.morph_weights))
    }

    /// Sets the weights of the morph targets of a node's parts. One that is left out or not finite is 0.
    pub fn set_morph_weights(&mut self, node: NodeId, weights: &[f32]) -> Result<(), SceneError> {
        let finite = weights.iter().map(|&weight| if weight.is_finite() { weight } else { 0.0 });
        self.attachments_mut(node)?.morph_weights = finite.collect();
        Ok(())
    }
}

/// How one part is deformed now.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pose {
    /// Takes deformed positions to the world. A skinned part's stands at its first joint, which keeps the joint
    /// matrices small enough for `f32` wherever the model is.
    pub(crate) world_from_posed: DAffine3,
    /// For each joint that the mesh names, the matrix from its morphed positions to the deformed ones.
    pub(crate) joints: Vec<Mat4>,
    /// The targets with a weight, and their weights.
    pub(crate) morphs: Vec<(u32, f32)>,
}

/// How far each joint and each morph target reaches, so that a pose is bounded without visiting the vertices.
struct Reach {
    joints: Vec<Aabb>,
    targets: Vec<Aabb>,
}

impl Reach {
    fn of(mesh: &Mesh) -> &Self {
        mesh.derived(|| {
            let mut joints = vec![Aabb::EMPTY; mesh.joint_count()];
            for (vertex, &position) in mesh.positions().iter().enumerate() {
                mesh.influences(vertex).for_each(|(joint, _)| joints[joint] = joints[joint].including(position));
            }
            let targets = mesh.morph_targets().iter().map(|target| Aabb::from_points(target.positions.iter().copied()));
            Self { joints, targets: targets.map(|reach| reach.including(DVec3::ZERO)).collect() }
        })
    }
}

impl Pose {
    /// The pose of `mesh` at a node, or `None` if nothing deforms it.
    pub(super) fn new(
        mesh: &Mesh,
        attachments: &Attachments,
        world_from_node: DAffine3,
        world_from_joint: impl Fn(NodeId) -> Option<DAffine3>,
    ) -> Option<Self> {
        let weights = attachments.morph_weights.iter().copied().take(mesh.morph_targets().len());
        let morphs: Vec<(u32, f32)> = (0..).zip(weights).filter(|&(_, weight)| weight != 0.0).collect();
        let object_from_mesh = DAffine3::from_translation(mesh.origin());
        let Some(skin) = attachments.skin.as_ref().filter(|_| !mesh.joints().is_empty()) else {
            let world_from_posed = world_from_node * object_from_mesh;
            return (!morphs.is_empty()).then_some(Self { world_from_posed, joints: Vec::new(), morphs });
        };
        let world_from_mesh = |joint: usize| {
            let placed = skin.joints.get(joint).and_then(|&(node, bind)| Some(world_from_joint(node)? * bind));
            placed.unwrap_or(world_from_node) * object_from_mesh
        };
        // glTF takes the winding from the node's own transform, so a mirror there is kept.
        let mirror = if world_from_node.matrix3.determinant() < 0.0 { -1.0 } else { 1.0 };
        let world_from_posed = DAffine3::from_translation(world_from_mesh(0).translation)
            * DAffine3::from_scale(DVec3::new(mirror, 1.0, 1.0));
        let posed_from_world = world_from_posed.inverse();
        let joints = (0..Reach::of(mesh).joints.len())
            .map(|joint| DMat4::from(posed_from_world * world_from_mesh(joint)).as_mat4());
        Some(Self { world_from_posed, joints: joints.collect(), morphs })
    }

    /// A box around the deformed positions.
    pub(super) fn bounds(&self, mesh: &Mesh) -> Aabb {
        let reach = Reach::of(mesh);
        let morphed = |rest: Aabb| {
            self.morphs.iter().fold(rest, |bounds, &(target, weight)| {
                let Aabb { min, max } = reach.targets[target as usize];
                let offsets = Aabb::new(min * f64::from(weight), max * f64::from(weight));
                Aabb { min: bounds.min + offsets.min, max: bounds.max + offsets.max }
            })
        };
        if self.joints.is_empty() {
            return morphed(mesh.local_bounds());
        }
        // A skinned vertex is a weighted mean of its places under each joint, so it lies in the box around those.
        let placed =
            reach.joints.iter().zip(&self.joints).map(|(&rest, joint)| morphed(rest).transformed(joint.as_dmat4()));
        placed.fold(Aabb::EMPTY, |all, one| all.union(one))
    }

    /// The deformed positions.
    pub(crate) fn positions(&self, mesh: &Mesh) -> Vec<Vec3> {
        let mut positions = mesh.positions().to_vec();
        for &(target, weight) in &self.morphs {
            for (position, offset) in positions.iter_mut().zip(&mesh.morph_targets()[target as usize].positions) {
                *position += *offset * weight;
            }
        }
        if !self.joints.is_empty() {
            for (vertex, position) in positions.iter_mut().enumerate() {
                let moved = |(joint, weight): (usize, f32)| self.joints[joint].transform_point3(*position) * weight;
                *position = mesh.influences(vertex).map(moved).sum();
            }
        }
        positions
    }
}
