//! Crowds: the many instances of one mesh and material, which a GPU draws sooner than the CPU can sort them.
//!
//! They are drawn in the scene's own order, wherever the camera is. When most of them are in view, all are drawn, so that
//! their list, and their rows on the GPU, stay as they are while the scene is still.

use std::hash::{BuildHasher, Hash};

use super::draw_list::{DrawList, Order, Sorter};
use super::groups::Groups;
use super::request::Request;
use super::selection::set_bits;
use crate::scene::Scene;

/// The part of a draw list that holds crowds: the first slots.
#[derive(Clone, Copy, Default)]
pub(crate) struct CrowdSlots {
    pub(crate) count: u32,
    /// Equal for equal instances in equal places, if that is known.
    pub(crate) stamp: Option<u64>,
}

#[derive(Default)]
pub(super) struct Crowds {
    /// A bit for each instance of a crowd that is not hidden, and what that was worked out from.
    members: Vec<u64>,
    members_stamp: u64,
    /// The list of all members, and what that was worked out from.
    whole: DrawList,
    whole_stamp: u64,
    part: DrawList,
}

fn stamp_of(source: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(source)
}

impl Crowds {
    /// Lists the instances whose bits are set in `kept`, and returns whether it has added the rest of the crowds.
    pub(super) fn sort(
        &mut self,
        sorter: &mut Sorter,
        (scene, request, groups): (&Scene, &Request<'_>, &Groups),
        kept: &[u64],
        list: &mut DrawList,
    ) -> bool {
        if !groups.groups.iter().any(|group| group.is_crowd) {
            sorter.sort(scene, request, groups, (set_bits(kept.iter().copied()), Order::ByDistance), list);
            return false;
        }
        self.find_members(scene, groups);
        let words = || kept.iter().zip(&self.members);
        let others = set_bits(words().map(|(kept, members)| kept & !members));
        sorter.sort(scene, request, groups, (others, Order::ByDistance), list);

        let in_view: u32 = words().map(|(kept, members)| (kept & members).count_ones()).sum();
        let is_whole = 2 * in_view >= self.members.iter().map(|word| word.count_ones()).sum()
            && !request.is_for_shadows
            && !request.is_for_selection;
        if !is_whole {
            let members = set_bits(words().map(|(kept, members)| kept & members));
            sorter.sort(scene, request, groups, (members, Order::AsInScene), &mut self.part);
            prepend(list, &self.part, None, groups);
            return false;
        }
        let planes: Vec<_> =
            request.clip_planes.iter().map(|plane| plane.coefficients().to_array().map(f64::to_bits)).collect();
        let stamp = stamp_of((self.members_stamp, scene.placement().revision, planes, &request.highlighted));
        if std::mem::replace(&mut self.whole_stamp, stamp) != stamp {
            let members = set_bits(self.members.iter().copied());
            sorter.sort(scene, request, groups, (members, Order::AsInScene), &mut self.whole);
        }
        prepend(list, &self.whole, Some(stamp), groups);
        true
    }

    fn find_members(&mut self, scene: &Scene, groups: &Groups) {
        let (placement, are_crowds) = (scene.placement(), groups.groups.iter().map(|group| group.is_crowd));
        let stamp = stamp_of((placement.visibility, Vec::from_iter(are_crowds)));
        if std::mem::replace(&mut self.members_stamp, stamp) != stamp {
            self.members = vec![0; placement.instances.len().div_ceil(64)];
            for instance in 0..placement.instances.len() as u32 {
                let is_member = groups.of(instance).is_crowd && placement.is_shown(instance);
                self.members[instance as usize / 64] |= u64::from(is_member) << (instance % 64);
            }
        }
    }
}

/// Gives crowds the first slots, where their rows do not move, and draws them after the other opaque surfaces.
fn prepend(list: &mut DrawList, crowds: &DrawList, stamp: Option<u64>, groups: &Groups) {
    let count = crowds.order.len() as u32;
    let after_surfaces = list.batches.partition_point(|batch| {
        groups.of(list.order[batch.slots.start as usize]).is_surface && !batch.opacity.is_see_through()
    });
    list.batches.iter_mut().for_each(|batch| batch.slots = batch.slots.start + count..batch.slots.end + count);
    // A material may have changed since the list was made.
    let batches = crowds.batches.iter().map(|batch| {
        let group = groups.of(crowds.order[batch.slots.start as usize]);
        super::Batch {
            is_double_sided: group.is_double_sided,
            opacity: group.opacity,
            is_clustered: group.is_clustered,
            ..batch.clone()
        }
    });
    list.batches.splice(after_surfaces..after_surfaces, batches);
    list.order.splice(0..0, crowds.order.iter().copied());
    list.stats.accumulate(&crowds.stats);
    list.crowds = CrowdSlots { count, stamp };
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::scene::{Color, Mesh, Node};
    use crate::viewing::{Camera, Viewport};
    use crate::visibility::{Culler, Culling};

    #[test]
    fn a_crowd_keeps_its_stamp_while_only_the_camera_moves() {
        let mut scene = Scene::new();
        let (mesh, material) = (scene.add_mesh(Mesh::tetrahedron(0.4)), scene.add_material(Color::WHITE));
        let node = |index: u32| Node::new("").with_translation([f64::from(index % 30), f64::from(index / 30), 0.0]);
        let nodes = Vec::from_iter((0..900).map(|index| scene.add(node(index).with_mesh(mesh, material)).unwrap()));
        let mut culler = Culler::new();
        let mut crowds_from = |scene: &Scene, distance: f64| {
            let camera = Camera::look_at([15.0, 15.0, distance], [15.0, 15.0, 0.0], DVec3::Y).unwrap();
            let request = Request::new(scene.view(&camera, Viewport::new(64, 64)), Culling::All, &[]);
            let mut list = DrawList::default();
            culler.cull(scene, &Request { triangles_per_draw_call: 4096, ..request }, &mut list);
            assert!(list.batches.len() == 1 && list.order.is_sorted());
            (list.crowds.count, list.crowds.stamp)
        };
        let whole = crowds_from(&scene, 100.0);
        assert!(matches!(whole, (900, Some(_))));
        assert_eq!(crowds_from(&scene, 80.0), whole);
        assert!(matches!(crowds_from(&scene, 5.0), (1..100, None)));
        scene.set_translation(nodes[7], [0.0, 0.0, 1.0]).unwrap();
        assert_ne!(crowds_from(&scene, 80.0), whole);
    }
}
