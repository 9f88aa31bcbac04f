//! Instances grouped by what they draw, since those of one group can share a draw call.

use std::collections::HashMap;

use super::clusters::{Cluster, Clusters};
use super::{Request, solid, sorting};
use crate::scene::{Opacity, Part, Placement, Scene, Topology};

/// What culling and sorting need to know of one mesh with one material.
pub(super) struct Group {
    pub(super) part: Part,
    pub(super) triangles: u32,
    /// How many instances the scene has of it, and how many of those are not hidden.
    pub(super) members: u32,
    shown: u32,
    pub(super) opacity: Opacity,
    /// Whether its triangles are put in order of distance for each view.
    pub(super) is_sorted: bool,
    pub(super) is_double_sided: bool,
    /// Whether every point of its triangles hides what is behind.
    pub(super) is_opaque: bool,
    pub(super) is_surface: bool,
    pub(super) is_points: bool,
    pub(super) is_clustered: bool,
    pub(super) is_crowd: bool,
    /// The mesh as one cluster, if it is flat and single-sided.
    pub(super) flat: Option<Cluster>,
}

#[derive(Default)]
pub(super) struct Groups {
    pub(super) groups: Vec<Group>,
    /// The group of each instance.
    pub(super) of_instance: Vec<u32>,
    /// How far lines and points reach outside their boxes, in pixels.
    pub(super) spill: f32,
    pub(super) has_flat: bool,
    /// The most see-through surfaces that a line of sight can meet.
    pub(super) max_see_through_layers: u32,
    by_part: HashMap<Part, u32>,
    graph_groups: usize,
    structure: u64,
    visibility: u64,
}

impl Groups {
    pub(super) fn update(&mut self, scene: &Scene, request: &Request<'_>) {
        /// Sorting takes a draw call for each instance, and time for each triangle.
        const MAX_SORTED_INSTANCES: u32 = 256;
        const MAX_SORTED_TRIANGLES: u64 = 500_000;
        let placement = scene.placement();
        if self.visibility != placement.visibility {
            self.regroup(placement);
        }
        // Materials change without a new revision, and so does a mesh that is optimised.
        (self.spill, self.has_flat, self.max_see_through_layers) = (0.0, false, 0);
        for group in &mut self.groups {
            let (Ok(mesh), Ok(material)) = (scene.mesh(group.part.mesh), scene.material(group.part.material)) else {
                continue;
            };
            group.triangles = mesh.faces().len() as u32;
            group.opacity = material.opacity();
            group.is_double_sided = request.back_faces.are_drawn(material);
            group.is_surface = mesh.topology() == Topology::Triangles;
            group.is_opaque = group.is_surface && group.opacity == Opacity::Opaque;
            group.is_double_sided &=
                !(request.sees_only_outsides() && group.is_opaque && solid::is_union_of_solids(mesh));
            let is_see_through = group.opacity.is_see_through();
            let is_one_layer = is_see_through && sorting::is_planar(mesh);
            group.is_sorted = is_see_through
                && !is_one_layer
                && group.members <= MAX_SORTED_INSTANCES
                && (1..=MAX_SORTED_TRIANGLES).contains(&(u64::from(group.members) * u64::from(group.triangles)));
            let layers =
                group.shown.saturating_mul(if is_one_layer { 1 } else { u32::MAX }) * u32::from(is_see_through);
            self.max_see_through_layers = self.max_see_through_layers.saturating_add(layers);
            group.is_clustered = !is_see_through && Clusters::of(mesh).is_some();
            group.is_crowd = request.is_crowd(group) && mesh.is_rigid();
            group.flat = Cluster::of_flat(mesh).filter(|_| !group.is_double_sided).cloned();
            self.has_flat |= group.flat.is_some();
            group.is_points = mesh.topology() == Topology::Points;
            let line_width = if mesh.topology() == Topology::Lines { material.drawn_line_width() } else { 0.0 };
            // A cloud that cannot be seen may still shade its neighbours.
            let points = request.point_style.footprint(mesh, material);
            let point_width = points.map_or(0.0, |points| points.max_width() + points.eye_dome_radius() as f32);
            self.spill = self.spill.max(line_width * request.stroke_scale).max(point_width);
        }
    }

    fn regroup(&mut self, placement: &Placement) {
        if self.structure != placement.structure {
            self.forget_after(0, 0);
            self.assign(placement, placement.graph_instances);
            self.graph_groups = self.groups.len();
        }
        self.forget_after(self.graph_groups, placement.graph_instances);
        self.assign(placement, placement.instances.len());
        self.groups.iter_mut().for_each(|group| (group.members, group.shown) = (0, 0));
        for (&group, state) in self.of_instance.iter().zip(&placement.states) {
            self.groups[group as usize].members += 1;
            self.groups[group as usize].shown += u32::from(state.is_shown);
        }
        (self.structure, self.visibility) = (placement.structure, placement.visibility);
    }

    fn forget_after(&mut self, groups: usize, instances: usize) {
        self.groups.drain(groups..).for_each(|group| _ = self.by_part.remove(&group.part));
        self.of_instance.truncate(instances);
    }

    fn assign(&mut self, placement: &Placement, end: usize) {
        for placed in &placement.instances[self.of_instance.len()..end] {
            self.of_instance.push(*self.by_part.entry(placed.part).or_insert_with(|| {
                self.groups.push(Group {
                    part: placed.part,
                    triangles: 0,
                    members: 0,
                    shown: 0,
                    opacity: Opacity::Opaque,
                    is_sorted: false,
                    is_double_sided: false,
                    is_opaque: false,
                    is_surface: false,
                    is_points: false,
                    is_clustered: false,
                    is_crowd: false,
                    flat: None,
                });
                self.groups.len() as u32 - 1
            }));
        }
    }

    #[inline]
    pub(super) fn of(&self, instance: u32) -> &Group {
        &self.groups[self.of_instance[instance as usize] as usize]
    }

    /// The instances and triangles that are not hidden.
    pub(super) fn totals(&self) -> (u64, u64) {
        let each = self
            .groups
            .iter()
            .map(|group| (u64::from(group.shown), u64::from(group.shown) * u64::from(group.triangles)));
        each.fold((0, 0), |sum, one| (sum.0 + one.0, sum.1 + one.1))
    }
}

impl crate::scene::Material {
    /// The width in pixels with which it draws lines.
    pub(crate) fn drawn_line_width(&self) -> f32 {
        const WIDEST: f32 = 4096.0;
        if self.line_width > 0.0 { self.line_width.min(WIDEST) } else { 0.0 }
    }
}
