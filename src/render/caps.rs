//! The faces that close the cuts of clip planes, kept for as long as nothing moves.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use glam::DAffine3;

use super::attachments::IDLE_FRAMES;
use crate::inspect::section_cap;
use crate::scene::{Instance, Mesh, MeshData, Pose};
use crate::viewing::Plane;

/// All that a cap depends on.
#[derive(PartialEq)]
struct Cut {
    world_from_positions: DAffine3,
    planes: Vec<Plane>,
    pose: Option<Pose>,
}

struct Entry {
    /// Keeps the address in the key from being reused.
    _source: Weak<MeshData>,
    cut: Cut,
    cap: Option<Mesh>,
    last_frame: u64,
}

#[derive(Default)]
pub(super) struct Caps(HashMap<(usize, u32), Entry>);

impl Caps {
    pub(super) fn get(&mut self, instance: Instance<'_>, planes: &[Plane], frame: u64) -> Option<Mesh> {
        let pose = instance.pose().cloned();
        let cut = Cut { world_from_positions: instance.world_from_positions(), planes: planes.to_vec(), pose };
        let key = (instance.mesh().identity(), instance.index);
        let entry = self.0.remove(&key).filter(|entry| entry.cut == cut).unwrap_or_else(|| Entry {
            _source: Arc::downgrade(&instance.mesh().0),
            cut,
            cap: section_cap(instance, planes),
            last_frame: frame,
        });
        self.0.entry(key).or_insert(Entry { last_frame: frame, ..entry }).cap.clone()
    }

    pub(super) fn end_frame(&mut self, frame: u64) {
        self.0.retain(|_, entry| entry.last_frame + IDLE_FRAMES > frame);
    }
}
