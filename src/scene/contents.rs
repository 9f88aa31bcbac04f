//! A node's name, visibility, parts, light and camera.

use super::graph::{Attachments, NodeData};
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
        self.cache.edited();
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

    /// The node's own switch for shadows. It casts one only if its ancestors' switches are on too.
    pub fn casts_shadows(&self, node: NodeId) -> Result<bool, SceneError> {
        Ok(self.nodes.at(self.slot(node)?).casts_shadows)
    }

    /// Lets a node and all below it cast shadows, or stops them. Shadows still fall on them.
    pub fn set_casts_shadows(&mut self, node: NodeId, casts_shadows: bool) -> Result<(), SceneError> {
        if std::mem::replace(&mut self.nodes.at_mut(self.slot(node)?).casts_shadows, casts_shadows) != casts_shadows {
            self.cache.restructured();
        }
        Ok(())
    }

    /// The JSON text of a node's glTF `extras`, in which programs keep data of their own, such as Blender's custom
    /// properties.
    pub fn extras(&self, node: NodeId) -> Result<Option<&str>, SceneError> {
        Ok(self.nodes.at(self.slot(node)?).extras.as_deref())
    }

    /// Gives a node JSON text as its `extras`, or takes it away. The text is not parsed until the scene is saved.
    pub fn set_extras<'a>(&mut self, node: NodeId, json: impl Into<Option<&'a str>>) -> Result<(), SceneError> {
        self.nodes.at_mut(self.slot(node)?).extras = json.into().map(Into::into);
        self.cache.edited();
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

    pub(super) fn attachments(&self, node: NodeId) -> Result<Option<&Attachments>, SceneError> {
        Ok(self.nodes.at(self.slot(node)?).attachments.as_deref())
    }

    pub(super) fn attachments_mut(&mut self, node: NodeId) -> Result<&mut Attachments, SceneError> {
        let slot = self.slot(node)?;
        match self.nodes.at(slot).attachments {
            Some(_) => self.cache.moved(slot),
            None => self.cache.restructured(),
        }
        Ok(self.nodes.at_mut(slot).attachments.get_or_insert_default())
    }

    /// A node's light, if it has one.
    pub fn light(&self, node: NodeId) -> Result<Option<Light>, SceneError> {
        Ok(self.attachments(node)?.and_then(|attachments| attachments.light))
    }

    /// Gives a node a light, or takes it away.
    pub fn set_light(&mut self, node: NodeId, light: impl Into<Option<Light>>) -> Result<(), SceneError> {
        self.attachments_mut(node)?.light = light.into();
        Ok(())
    }

    /// The nodes that carry a camera, in the order in which they were given one. For a glTF file that is the order of
    /// its cameras.
    pub fn cameras(&self) -> impl Iterator<Item = NodeId> {
        let rank = |node: &NodeData| {
            node.attachments.as_ref().and_then(|attachments| attachments.camera.and(Some(attachments.camera_rank)))
        };
        let mut ranked: Vec<_> = self.nodes.iter().filter_map(|(key, node)| Some((rank(node)?, NodeId(key)))).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, node)| node)
    }

    /// A node's camera, where the node now stands in the world.
    ///
    /// # Errors
    /// If the node has no camera, or is scaled to nothing.
    pub fn camera(&self, node: NodeId) -> Result<Camera, SceneError> {
        let Some(camera) = self.attachments(node)?.and_then(|attachments| attachments.camera) else {
            return Err(SceneError::NoCamera(self.path(node)?));
        };
        Ok(camera.with_pose(self.world_transform(node)? * camera.world_from_eye())?)
    }

    /// Gives a node a camera, whose own pose is taken relative to the node, or takes it away.
    pub fn set_camera(&mut self, node: NodeId, camera: impl Into<Option<Camera>>) -> Result<(), SceneError> {
        let attachments = self.attachments_mut(node)?;
        if std::mem::replace(&mut attachments.camera, camera.into()).is_none() {
            attachments.camera_rank = fresh_stamp();
        }
        Ok(())
    }
}
