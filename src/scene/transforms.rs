//! Where a node stands in its parent's space and in the world.

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec3};

use super::graph::checked_affine;
use super::node::{Factors, factors_of};
use super::{NodeId, Scene, SceneError};

/// A node's transform.
impl Scene {
    /// The matrix from a node's space to its parent's.
    pub fn transform(&self, node: NodeId) -> Result<DMat4, SceneError> {
        Ok(self.parent_from_node[self.slot(node)? as usize].into())
    }

    /// The matrix from a node's space to the world: its model matrix.
    pub fn world_transform(&self, node: NodeId) -> Result<DMat4, SceneError> {
        const SHALLOW: usize = 64;
        let slot = self.slot(node)?;
        // Between edits, a short walk to the root is cheaper than bringing the whole scene up to date.
        if !self.cache.is_current() && self.lineage(slot).nth(SHALLOW).is_none() {
            let locals = self.lineage(slot).map(|slot| self.parent_from_node[slot as usize]);
            return Ok(locals.fold(DAffine3::IDENTITY, |below, local| local * below).into());
        }
        Ok((*self.placement().world_from_slot(slot)).into())
    }

    /// Sets the matrix from a node's space to its parent's.
    ///
    /// # Errors
    /// If it is not finite and affine.
    #[inline]
    pub fn set_transform(&mut self, node: NodeId, parent_from_node: impl Into<DMat4>) -> Result<(), SceneError> {
        self.place(self.slot(node)?, checked_affine(parent_from_node.into())?, None);
        Ok(())
    }

    /// Moves a node's origin to a point of its parent's space, keeping its rotation and scale.
    ///
    /// # Errors
    /// If the point is not finite.
    #[inline]
    pub fn set_translation(&mut self, node: NodeId, translation: impl Into<DVec3>) -> Result<(), SceneError> {
        let (slot, translation) = (self.slot(node)?, translation.into());
        if !translation.is_finite() {
            checked_affine(DMat4::from_translation(translation))?;
        }
        self.parent_from_node[slot as usize].translation = translation;
        self.cache.moved(slot);
        Ok(())
    }

    /// Sets a node's rotation, keeping its translation and scale.
    ///
    /// # Errors
    /// If the quaternion is zero or not finite.
    pub fn set_rotation(&mut self, node: NodeId, rotation: DQuat) -> Result<(), SceneError> {
        self.set_factors(node, |(_, scale)| (rotation.normalize(), scale))
    }

    /// Sets a node's scale along its own axes, keeping its translation and rotation.
    ///
    /// # Errors
    /// If a factor is not finite.
    pub fn set_scale(&mut self, node: NodeId, scale: impl Into<DVec3>) -> Result<(), SceneError> {
        self.set_factors(node, |(rotation, _)| (rotation, scale.into()))
    }

    fn set_factors(&mut self, node: NodeId, change: impl FnOnce(Factors) -> Factors) -> Result<(), SceneError> {
        let slot = self.slot(node)?;
        let old = self.parent_from_node[slot as usize];
        let (rotation, scale) = change(factors_of(old.into(), self.factors[slot as usize]));
        let new = DAffine3 { matrix3: DMat3::from_quat(rotation) * DMat3::from_diagonal(scale), ..old };
        self.place(slot, checked_affine(new.into())?, Some((rotation, scale)));
        Ok(())
    }

    #[inline]
    fn place(&mut self, slot: u32, parent_from_node: DAffine3, factors: Option<Factors>) {
        self.parent_from_node[slot as usize] = parent_from_node;
        self.factors[slot as usize] = factors;
        self.cache.moved(slot);
    }
}
