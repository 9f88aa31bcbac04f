//! The faces that close the cuts of clip planes, kept for as long as nothing moves.

use std::sync::{Arc, Weak};

use glam::DAffine3;

use crate::inspect::section_cap;
use crate::render::device::Pool;
use crate::scene::{Instance, Mesh, MeshData, Pose};
use crate::viewing::Plane;

/// All that a cap depends on.
#[derive(PartialEq)]
struct Cut {
    world_from_positions: DAffine3,
    planes: Vec<Plane>,
    /// The mesh and pose of the instance, and of the other parts whose caps it carries.
    parts: Vec<(usize, Option<Pose>)>,
}

struct Entry {
    /// Keeps the meshes' addresses from being reused.
    _sources: Vec<Weak<MeshData>>,
    cut: Cut,
    cap: Option<Mesh>,
}

#[derive(Default)]
pub(in crate::render) struct Caps(Pool<(usize, u32), Entry>);

impl Caps {
    pub fn get(&mut self, instance: Instance<'_>, planes: &[Plane], frame: u64) -> Option<Mesh> {
        let sources = || [instance].into_iter().chain(instance.parts_led().skip(1));
        let parts = sources().map(|part| (part.mesh().identity(), part.pose().cloned())).collect();
        let cut = Cut { world_from_positions: instance.world_from_positions(), planes: planes.to_vec(), parts };
        let key = (instance.mesh().identity(), instance.index);
        let entry = self.0.remove(&key).filter(|entry| entry.cut == cut).unwrap_or_else(|| Entry {
            _sources: sources().map(|part| Arc::downgrade(&part.mesh().0)).collect(),
            cut,
            cap: section_cap(instance, planes),
        });
        self.0.get_or_make(key, frame, |_| entry).cap.clone()
    }

    pub fn free_before(&mut self, frame: u64) {
        self.0.free_before(frame);
    }
}
