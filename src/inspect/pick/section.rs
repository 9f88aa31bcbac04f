//! The picker's short calls, for a scene that is whole or whose cuts it has been told of.

use std::sync::Arc;

use glam::DVec2;

use super::{Hit, Picker};
use crate::inspect::{Sight, explain};
use crate::scene::{NodeId, Scene, SceneError};
use crate::viewing::{Plane, Ray, View};

/// The clip planes and caps of the renderer's settings.
#[derive(Clone, Default)]
pub(super) struct Section {
    clip_planes: Arc<[Plane]>,
    caps: bool,
}

impl Picker {
    /// Has [`Picker::pick_pixel`], [`Picker::cast_ray`] and [`Picker::explain`] see the scene as the renderer does
    /// with these `clip_planes` and `caps`. A new picker sees it whole.
    pub fn set_section(&mut self, clip_planes: &[Plane], caps: bool) {
        self.section = Section { clip_planes: clip_planes.into(), caps };
    }

    /// The nearest thing drawn at a column and row: [`Picker::pick`] with the picker's own section.
    pub fn pick_pixel(&mut self, scene: &Scene, view: &View, pixel: impl Into<DVec2>) -> Option<Hit> {
        let Section { clip_planes, caps } = self.section.clone();
        self.pick(scene, view, pixel, &clip_planes, caps)
    }

    /// The first triangle along a world ray: [`Picker::cast`] with the picker's own section.
    pub fn cast_ray(&mut self, scene: &Scene, ray: Ray) -> Option<Hit> {
        let Section { clip_planes, caps } = self.section.clone();
        self.cast(scene, ray, &clip_planes, caps)
    }

    /// Whether a node is seen, and if not, why: [`explain`] with the picker's own section.
    ///
    /// # Errors
    /// If the node is not in the scene.
    pub fn explain(&mut self, scene: &Scene, view: &View, node: NodeId) -> Result<Sight, SceneError> {
        let Section { clip_planes, caps } = self.section.clone();
        explain(self, scene, view, node, &clip_planes, caps)
    }
}
