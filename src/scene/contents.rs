//! A node's name, visibility, parts, light and camera.

use super::graph::{Extras, NodeData};
use super::handle::fresh_stamp;
use super::{Light, NodeId, Part, Scene, SceneError};
use crate::viewing::Camera;

/// What a node carries.
impl Scene {
    /// A node's name.
    pub fn name(&self, node: NodeId) -> Result<&str, SceneError> {
        Ok(&self.nodes.at(self.slot(node)?).name)
    }

    /// Renames a node.
    pub fn set_name(&mut self, node: NodeId, name: impl Into<String>) -> Result<(), SceneError> {
        self.nodes.at_mut(self.slot(node)?).name = name.into();
        Ok(())
    }

    /// The node's own visibility. It is drawn only if its ancestors are visible too.
    pub fn is_visible(&self, node: NodeId) -> Result<bool, SceneError> {
        Ok(self.visible[self.slot(node)? as usize])
    }

    /// Shows or hides a node, with all below it and their lights.
    pub fn set_visible(&mut self, node: NodeId, visible: bool) -> Result<(), SceneError> {
        let slot = self.slot(node)?;
        self.visible[slot as usize] = visible;
        self.cache.moved(slot);
        Ok(())
    }

    /// What a node draws.
    pub fn parts(&self, node: NodeId) -> Result<&[Part], SceneError> {
        Ok(&self.nodes.at(self.slot(node)?).parts)
    }

    /// Replaces what a node draws.
    ///
    /// # Errors
    /// If a mesh or material is not in this scene.
    pub fn set_parts(&mut self, node: NodeId, parts: impl Into<Vec<Part>>) -> Result<(), SceneError> {
        let parts = parts.into();
        parts.iter().try_for_each(|&part| self.check_part(part))?;
        self.nodes.at_mut(self.slot(node)?).parts = parts;
        self.cache.restructured();
        Ok(())
    }

    pub(super) fn extras(&self, node: NodeId) -> Result<Option<&Extras>, SceneError> {
        Ok(self.nodes.at(self.slot(node)?).extras.as_deref())
    }

    pub(super) fn extras_mut(&mut self, node: NodeId) -> Result<&mut Extras, SceneError> {
        let slot = self.slot(node)?;
        match self.nodes.at(slot).extras {
            Some(_) => self.cache.moved(slot),
            None => self.cache.restructured(),
        }
        Ok(self.nodes.at_mut(slot).extras.get_or_insert_default())
    }

    /// A node's light, if it has one.
    pub fn light(&self, node: NodeId) -> Result<Option<Light>, SceneError> {
        Ok(self.extras(node)?.and_then(|extras| extras.light))
    }

    /// Gives a node a light, or takes it away.
    pub fn set_light(&mut self, node: NodeId, light: impl Into<Option<Light>>) -> Result<(), SceneError> {
        self.extras_mut(node)?.light = light.into();
        Ok(())
    }

    /// The nodes that carry a camera, in the order in which they were given one. For a glTF file that is the order of
    /// its cameras.
    pub fn cameras(&self) -> impl Iterator<Item = NodeId> {
        let rank =
            |node: &NodeData| node.extras.as_ref().and_then(|extras| extras.camera.and(Some(extras.camera_rank)));
        let mut ranked: Vec<_> = self.nodes.iter().filter_map(|(key, node)| Some((rank(node)?, NodeId(key)))).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, node)| node)
    }

    /// A node's camera, where the node now stands in the world.
    ///
    /// # Errors
    /// If the node has no camera, or is scaled to nothing.
    pub fn camera(&self, node: NodeId) -> Result<Camera, SceneError> {
        let Some(camera) = self.extras(node)?.and_then(|extras| extras.camera) else {
            return Err(SceneError::NoCamera(self.path(node)?));
        };
        Ok(camera.with_pose(self.world_transform(node)? * camera.world_from_eye())?)
    }

    /// Gives a node a camera, whose own pose is taken relative to the node, or takes it away.
    pub fn set_camera(&mut self, node: NodeId, camera: impl Into<Option<Camera>>) -> Result<(), SceneError> {
        let extras = self.extras_mut(node)?;
        if std::mem::replace(&mut extras.camera, camera.into()).is_none() {
            extras.camera_rank = fresh_stamp();
        }
        Ok(())
    }
}
