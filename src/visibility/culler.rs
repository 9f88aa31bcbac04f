//! Deciding what a view needs: first whole instances, then clusters within them, then single triangles.

use glam::{DMat4, DVec4};

use super::bvh::Box3;
use super::crowds::Crowds;
use super::draw_list::{DrawList, Sorter};
use super::groups::Groups;
use super::instance_tree::InstanceTree;
use super::occlusion::OcclusionBuffer;
use super::request::{Request, local_eye};
use super::selection::{Selection, Selector};
use super::triangle_culling::{TriangleCuller, TriangleTests};
use super::volume::Volume;
use super::{Clusters, CullStats, Culling, Verdict};
use crate::scene::{Instance, Placement, Scene};
use crate::viewing::View;

/// Culls scenes as the renderer does, without a GPU. It keeps a bounding hierarchy from one call to the next.
#[derive(Default)]
pub struct Culler {
    tree: InstanceTree,
    groups: Groups,
    occlusion: OcclusionBuffer,
    selection: Selection,
    sorter: Sorter,
    crowds: Crowds,
    triangles: TriangleCuller,
    /// The scene's revision at the last call.
    revision: u64,
}

impl std::fmt::Debug for Culler {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Culler").finish_non_exhaustive()
    }
}

impl Culler {
    /// A culler that has seen no scene yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// What culling makes of each instance that is not hidden, and the totals.
    pub fn verdicts<'a>(
        &mut self,
        scene: &'a Scene,
        view: &View,
        culling: Culling,
    ) -> (Vec<(Instance<'a>, Verdict)>, CullStats) {
        let mut list = DrawList::default();
        self.cull(scene, &Request::new(*view, culling, &[]), &mut list);
        let mut verdicts = vec![Verdict::Outside; scene.placement().instances.len()];
        list.order.iter().for_each(|&instance| verdicts[instance as usize] = Verdict::Drawn);
        self.selection.dropped.iter().for_each(|&(instance, verdict)| verdicts[instance as usize] = verdict);
        (scene.instances().map(|instance| (instance, verdicts[instance.index as usize])).collect(), list.stats)
    }

    /// Fills `list` with what a view needs, in the order in which to draw it.
    pub(crate) fn cull(&mut self, scene: &Scene, request: &Request<'_>, list: &mut DrawList) {
        let placement = scene.placement();
        self.groups.update(scene, request);
        let spill = self.groups.spill.max(request.edge_width);
        let planes = request.world_planes(spill);
        self.occlusion.begin(request, spill);
        self.selection.clear(placement.instances.len());
        let is_in_flux = self.is_in_flux(placement);
        let mut selector =
            Selector::new(scene, request, &planes, &self.groups, &mut self.occlusion, &mut self.selection);
        if request.culling == Culling::None {
            selector.keep_all();
        } else if is_in_flux {
            selector.sweep();
        } else {
            self.tree.update(placement);
            self.tree.trees.iter().for_each(|tree| selector.walk(tree));
        }
        self.revision = placement.revision;

        if self.crowds.sort(&mut self.sorter, (scene, request, &self.groups), &self.selection.kept, list) {
            self.selection.dropped.retain(|&(instance, _)| !self.groups.of(instance).is_crowd);
        }
        for &(instance, verdict) in &self.selection.dropped {
            let tally =
                if verdict == Verdict::Occluded { &mut list.stats.occluded } else { &mut list.stats.facing_away };
            tally.add(1, self.groups.of(instance).triangles.into());
        }
        self.cull_clusters(scene, request, &planes, list);
        let (CullStats { drawn, facing_away, occluded, outside, .. }, (instances, triangles)) =
            (&mut list.stats, self.groups.totals());
        outside.instances = instances - drawn.instances - facing_away.instances - occluded.instances;
        outside.triangles = triangles - drawn.triangles - facing_away.triangles - occluded.triangles;
        self.cull_triangles(scene, request, list);
        self.sort_triangles(scene, request, list);
    }

    fn sort_triangles(&self, scene: &Scene, request: &Request<'_>, list: &mut DrawList) {
        for batch in list.batches.iter_mut().filter(|batch| !request.is_for_shadows && batch.level_of_detail == 0) {
            let instance = scene.instance(list.order[batch.slots.start as usize]);
            if self.groups.of(instance.index).is_sorted {
                let start = list.indices.len() as u32;
                super::sorting::append_far_to_near(instance, &request.view, &mut list.indices);
                batch.indices = Some(start..list.indices.len() as u32);
            }
        }
    }

    /// Whether most instances have moved since the last call. Testing each is then quicker than refitting the
    /// hierarchy, which catches up once the scene has settled.
    fn is_in_flux(&self, placement: &Placement) -> bool {
        let moved: usize = placement.since.1.iter().map(ExactSizeIterator::len).sum();
        let drawn = placement.instances.len() - placement.graph_instances;
        self.revision != 0 && self.revision != placement.revision && 2 * (moved + drawn) > placement.instances.len()
    }

    /// Narrows the batches that hold one clustered instance down to the clusters that may be seen.
    fn cull_clusters(&mut self, scene: &Scene, request: &Request<'_>, planes: &[DVec4], list: &mut DrawList) {
        let world_eye = request.eye_for_back_faces();
        for batch in list.batches.iter_mut().filter(|batch| batch.is_clustered) {
            let instance = scene.instance(list.order[batch.slots.start as usize]);
            let (mesh, group) = (instance.mesh(), self.groups.of(instance.index));
            let Some(clusters) = Clusters::of(mesh).filter(|_| request.culls_clusters_of(group)) else { continue };
            // This is decided under any culling, since at an outline a back face may tie with the front one.
            let is_beyond_near_plane =
                instance.loose_bounds().corners().iter().all(|corner| planes[0].dot(corner.extend(1.0)) > 0.0);
            let is_whole = group.is_opaque && !batch.is_clipped && is_beyond_near_plane;
            batch.is_double_sided &= !(clusters.is_solid && is_whole && !request.view.is_mirrored());
            if request.culling == Culling::None {
                continue;
            }
            let world_from_mesh = instance.world_from_positions();
            let whole = Box3 { min: mesh.local_bounds().min.as_vec3a(), max: mesh.local_bounds().max.as_vec3a() };
            let volume = Volume::new(planes, &world_from_mesh, whole);
            let cutting = volume.test(whole, volume.all).unwrap_or(volume.all);
            let cells_from_mesh = (self.occlusion.cells_from_world * DMat4::from(world_from_mesh)).as_mat4();

            let eye = world_eye.filter(|_| !batch.is_double_sided).and_then(|eye| local_eye(eye, instance));

            let first = list.ranges.len();
            let (mut drawn, mut facing_away, mut occluded) = (0, 0, 0);
            for cluster in clusters.clusters.iter().filter(|cluster| volume.test(cluster.bounds, cutting).is_some()) {
                let triangles = cluster.indices.len() as u64 / 3;
                if eye.is_some_and(|eye| cluster.faces_away_from(eye)) {
                    facing_away += triangles;
                } else if self.occlusion.hides(&cells_from_mesh, cluster.bounds) {
                    occluded += triangles;
                } else {
                    drawn += triangles;
                    match list.ranges[first..].last_mut() {
                        Some(last) if cluster.indices.start - last.end <= 3 * request.triangles_per_draw_call => {
                            last.end = cluster.indices.end
                        }
                        _ => list.ranges.push(cluster.indices.clone()),
                    }
                }
            }
            batch.ranges = Some(first..list.ranges.len());
            list.stats.drawn.triangles -= u64::from(group.triangles) - drawn;
            list.stats.facing_away.add(u64::from(drawn + occluded == 0 && facing_away > 0), facing_away);
            list.stats.occluded.add(u64::from(drawn == 0 && occluded > 0), occluded);
            if drawn == 0 {
                list.stats.drawn.instances -= 1;
                let verdicts = [(occluded, Verdict::Occluded), (facing_away, Verdict::FacingAway)];
                self.selection.dropped.push((
                    instance.index,
                    verdicts.iter().find(|(count, _)| *count > 0).map_or(Verdict::Outside, |found| found.1),
                ));
            }
        }
    }

    fn cull_triangles(&mut self, scene: &Scene, request: &Request<'_>, list: &mut DrawList) {
        /// Bounds the memory of what passes.
        const MAX_INDICES: usize = 3 << 22;
        let Some(raster) = request.raster.filter(|_| request.culling == Culling::All) else { return };
        let occlusion = Some(&self.occlusion)
            .filter(|buffer| request.shades_hidden_pixels() && raster.has_true_depths && !buffer.is_empty());
        let (mut work, mut batches, mut indices) = (Vec::new(), Vec::new(), 0);
        for batch in list.batches.iter_mut().filter(|batch| !batch.is_posed && batch.level_of_detail == 0) {
            let instance = scene.instance(list.order[batch.slots.start as usize]);
            let group = self.groups.of(instance.index);
            // A small mesh that is alone may hold the walls of a whole building.
            let may_be_hidden = group.members == 1 && group.is_surface && !batch.opacity.is_see_through();
            if request.culls_triangles_of(group) || (may_be_hidden && occlusion.is_some()) {
                let whole = || Vec::from_iter(Some(0..instance.mesh().indices().len() as u32));
                let runs = batch.ranges.clone().map_or_else(whole, |ranges| list.ranges[ranges].to_vec());
                let count: usize = runs.iter().map(ExactSizeIterator::len).sum();
                if indices + count <= MAX_INDICES {
                    indices += count;

                    work.push((TriangleTests::new(instance, batch, &request.view, raster, occlusion), runs));
                    batches.push(batch);
                }
            }
        }
        for (batch, kept) in batches.into_iter().zip(self.triangles.cull(&work, &mut list.indices)) {
            batch.indices = Some(kept);
        }
        list.stats.sieved.triangles = (indices - list.indices.len()) as u64 / 3;
        list.stats.drawn.triangles -= list.stats.sieved.triangles;
    }
}
