//! Noting what changes in a scene, so that its placement is brought up to date once, when it is next needed.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::handle::fresh_stamp;
use super::{MeshId, Placement, Scene};

#[derive(Default)]
pub(super) struct Changes {
    stale: Placement,
    pub(super) restructured: bool,
    pub(super) moved: Vec<u32>,
    pub(super) all_moved: bool,
    pub(super) reshaped: Vec<MeshId>,
}

/// Holds either the current placement, or the last one and what has changed since.
#[derive(Default)]
pub(super) struct PlacementCache {
    current: OnceLock<Placement>,
    changes: Mutex<Changes>,
    /// Drawn when it is first asked for after an edit, so that an edit touches nothing that threads share.
    revision: OnceLock<u64>,
}

impl Clone for PlacementCache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PlacementCache {
    /// Notes a change that moves nothing.
    #[inline]
    pub(super) fn edited(&mut self) {
        self.revision = OnceLock::new();
    }

    #[inline]
    fn changes(&mut self) -> &mut Changes {
        self.edited();
        let changes = self.changes.get_mut().unwrap_or_else(PoisonError::into_inner);
        if self.current.get().is_some() {
            changes.stale = self.current.take().unwrap_or_default();
        }
        changes
    }

    pub(super) fn is_current(&self) -> bool {
        self.current.get().is_some()
    }

    pub(super) fn restructured(&mut self) {
        self.changes().restructured = true;
    }

    /// Notes that a node's transform, visibility or attachments changed.
    #[inline]
    pub(super) fn moved(&mut self, slot: u32) {
        let changes = self.changes();
        // Past this many, one sweep over all nodes is quicker than sorting out which ones moved.
        changes.all_moved |= changes.moved.len() > changes.stale.node_count() / 4;
        if !changes.all_moved {
            changes.moved.push(slot);
        }
    }

    pub(super) fn reshaped(&mut self, mesh: MeshId) {
        let changes = self.changes();
        changes.restructured |= changes.reshaped.len() > changes.stale.mesh_count();
        if !changes.restructured {
            changes.reshaped.push(mesh);
        }
    }

    pub(super) fn redrawn(&mut self) {
        self.changes();
    }
}

/// Changes.
impl Scene {
    /// A number that changes whenever anything in the scene may have: a node, a mesh, a material, a light or the
    /// immediate drawing. No two scenes share one, so a picture that was kept with it is still right while it is equal.
    pub fn revision(&self) -> u64 {
        *self.cache.revision.get_or_init(fresh_stamp)
    }

    #[inline]
    pub(crate) fn placement(&self) -> &Placement {
        self.cache.current.get_or_init(|| {
            let mut changes = std::mem::take(&mut *self.cache.changes.lock().unwrap_or_else(PoisonError::into_inner));
            let mut placement = std::mem::take(&mut changes.stale);
            placement.update(self, changes);
            placement
        })
    }
}
