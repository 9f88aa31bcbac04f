//! The bounding hierarchy over a scene's instances, kept in step with the scene.

use glam::{DVec3, Vec3A};

use super::bvh::{Box3, Bvh};
use crate::parallel;
use crate::scene::Placement;
use crate::viewing::Aabb;

/// One hierarchy over a run of instances, with one instance in each leaf.
#[derive(Default)]
pub(crate) struct Tree {
    pub(crate) bvh: Bvh,
    /// The instance that is the hierarchy's item 0.
    pub(crate) first: u32,
    /// The world point that boxes are measured from, so that `f32` holds them.
    pub(crate) origin: DVec3,
}

#[inline]
pub(super) fn narrowed(bounds: &Aabb, origin: DVec3) -> Box3 {
    if bounds.min.x > bounds.max.x {
        return Box3::EMPTY;
    }
    let (min, max) = ((bounds.min - origin).as_vec3a(), (bounds.max - origin).as_vec3a());
    let rounding = min.abs().max(max.abs()) * f32::EPSILON;
    let limit = Vec3A::splat(1e30);
    Box3 { min: (min - rounding).max(-limit).min(limit), max: (max + rounding).min(limit).max(-limit) }
}

impl Tree {
    fn build(bounds: &[Aabb], first: usize) -> Self {
        let origin = bounds.iter().find(|bounds| !bounds.is_empty()).map_or(DVec3::ZERO, Aabb::center);
        Self { bvh: Bvh::build(bounds.len(), 1, |item| narrowed(&bounds[item], origin)), first: first as u32, origin }
    }

    /// The summed size of the upper boxes against the whole scene's. It grows as neighbours drift apart.
    fn looseness(&self) -> f32 {
        let size = |bounds: Box3| (bounds.max - bounds.min).max(Vec3A::ZERO).length_squared();
        let lanes = self.bvh.nodes.iter().take(256).flat_map(|node| (0..4).map(|lane| size(node.lane(lane))));
        lanes.sum::<f32>() / size(self.bvh.bounds()).max(f32::MIN_POSITIVE)
    }
}

/// The graph's instances and those drawn immediately have a hierarchy each, so redrawing leaves the graph's alone.
#[derive(Default)]
pub(crate) struct InstanceTree {
    pub(crate) trees: [Tree; 2],
    structure: u64,
    revision: u64,
    /// Where each of the graph's instances stands among the leaves.
    positions: Vec<u32>,
    /// Scratch space for the leaves' boxes, in their order.
    leaves: Vec<Box3>,
    looseness_when_built: f32,
}

impl InstanceTree {
    /// Catches up with a scene: refits what has moved, and builds anew only after nodes were added or removed or have
    /// drifted far from their old neighbours.
    pub(crate) fn update(&mut self, placement: &Placement) {
        if self.revision == placement.revision {
            return;
        }
        let (graph, drawn) = placement.bounds.split_at(placement.graph_instances);
        if self.structure != placement.structure || !self.refit(placement) {
            self.trees[0] = Tree::build(graph, 0);
            self.looseness_when_built = self.trees[0].looseness();
            self.positions.resize(graph.len(), 0);
            (0..).zip(&self.trees[0].bvh.items).for_each(|(position, &item)| self.positions[item as usize] = position);
        }
        self.trees[1] = Tree::build(drawn, graph.len());
        (self.structure, self.revision) = (placement.structure, placement.revision);
    }

    /// Returns whether the hierarchy is still good.
    fn refit(&mut self, placement: &Placement) -> bool {
        let (tree, (revision, moved)) = (&mut self.trees[0], &placement.since);
        let origin = tree.origin;
        let bounds = |item: usize| narrowed(&placement.bounds[item], origin);
        let count: usize = moved.iter().map(ExactSizeIterator::len).sum();
        if *revision == self.revision && count * 32 < placement.graph_instances {
            moved
                .iter()
                .cloned()
                .flatten()
                .for_each(|item| tree.bvh.refit_above(self.positions[item as usize] as usize, bounds));
        } else {
            self.leaves.resize(placement.graph_instances, Box3::EMPTY);
            parallel::fill(&mut self.leaves, |position| bounds(tree.bvh.items[position] as usize));
            tree.bvh.refit(|position| self.leaves[position]);
        }
        let Box3 { min, max } = tree.bvh.bounds();
        let is_near_origin = min.x > max.x || min.abs().max_element() <= 100.0 * (max - min).max_element();
        is_near_origin && tree.looseness() <= 3.0 * self.looseness_when_built + 1.0
    }
}
