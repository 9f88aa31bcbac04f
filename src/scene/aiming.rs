//! Turning a node to face a point.

use glam::{DMat3, DQuat, DVec3};

use super::{NodeId, Scene, SceneError};
use crate::viewing::{Camera, transform};

impl Scene {
    /// Turns a node so that its −z points at a world point, and its +y as near to the world direction `up` as it can.
    /// Cameras and lights look down their node's −z. The node keeps its place and its scale.
    ///
    /// ```
    /// use clipspace::{Node, Scene, glam::DVec3};
    ///
    /// let mut scene = Scene::new();
    /// let lamp = scene.add(Node::new("lamp").with_translation([3.0, 0.0, 0.0]))?;
    /// scene.aim(lamp, [0.0; 3], [0.0, 1.0, 0.0])?;
    /// assert!(scene.world_transform(lamp)?.transform_vector3(DVec3::NEG_Z).distance(DVec3::NEG_X) < 1e-12);
    /// # Ok::<(), clipspace::SceneError>(())
    /// ```
    ///
    /// # Errors
    /// If the node stands at the target, up is along the way to it, or the node's parent is scaled to nothing.
    pub fn aim(&mut self, node: NodeId, target: impl Into<DVec3>, up: impl Into<DVec3>) -> Result<(), SceneError> {
        let (mut target, mut up) = (target.into(), up.into());
        if let Some(parent) = self.parent(node)? {
            let parent_from_world = transform::inverse(self.world_transform(parent)?)?;
            (target, up) = (parent_from_world.transform_point3(target), parent_from_world.transform_vector3(up));
        }
        let pose = Camera::look_at(self.transform(node)?.w_axis.truncate(), target, up)?.world_from_eye();
        self.set_rotation(node, DQuat::from_mat3(&DMat3::from_mat4(pose)))
    }
}
