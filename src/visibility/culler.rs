//! Deciding which instances, and which clusters within them, a view needs.

use std::ops::Range;

use glam::{DAffine3, DMat4, DVec4, Mat4, Vec4};

use super::bvh::Box3;
use super::clusters::LARGE_MESH_TRIANGLES;
use super::draw_list::{DrawList, Sorter};
use super::groups::{Group, Groups};
use super::instance_tree::{InstanceTree, Tree};
use super::occlusion::OcclusionBuffer;
use super::sieve::{Raster, Sieve, Sifter};
use super::volume::{Volume, bits, world_planes};
use super::{Clusters, CullStats, Culling, Verdict, levels_of_detail, occluders};
use crate::scene::{Instance, Scene};
use crate::viewing::{Aabb, Plane, View, Viewport};

/// What a draw list is wanted for.
#[derive(Clone)]
pub(crate) struct Request<'a> {
    pub(crate) view: View,
    pub(crate) culling: Culling,
    pub(crate) clip_planes: &'a [Plane],
    /// How far outside its box any surface may be drawn, in pixels.
    pub(crate) spill: f32,
    pub(crate) lod_error: Option<f32>,
    pub(crate) highlighted: Range<u32>,
    /// The least difference of reversed depths that the depth buffer is sure to keep, beyond `f32`'s own.
    pub(crate) depth_resolution: f32,
    /// Up to this many culled triangles are drawn anyway where that saves a draw call.
    pub(crate) triangles_per_draw_call: u32,
    /// The rasteriser, if it is so slow that triangles are worth testing one by one.
    pub(crate) raster: Option<Raster>,
}

impl<'a> Request<'a> {
    pub(crate) fn new(view: View, culling: Culling, clip_planes: &'a [Plane]) -> Self {
        let highlighted = 0..0;
        Self {
            view,
            culling,
            clip_planes,
            spill: 0.0,
            lod_error: None,
            highlighted,
            depth_resolution: 0.0,
            triangles_per_draw_call: 0,
            raster: None,
        }
    }

    /// Whether a group's instances get a draw call each, so that their triangles can be sieved.
    pub(super) fn sieves(&self, group: &Group) -> bool {
        self.raster.is_some() && group.triangles >= LARGE_MESH_TRIANGLES && !group.is_blended
    }

    /// Whether a clip plane cuts, or may cut, what is in a box.
    #[inline]
    pub(super) fn clips(&self, bounds: &Aabb) -> bool {
        self.clip_planes.iter().any(|plane| plane.distance_range(bounds).0 <= 1e-6 * bounds.radius())
    }

    /// The eye as a homogeneous world point, if what faces away from it is to be culled. As in OpenGL, a lens that
    /// mirrors the picture shows the back faces instead.
    fn eye_for_back_faces(&self) -> Option<DVec4> {
        let eye = self.view.world_from_eye() * (self.view.clip_from_eye().inverse() * DVec4::NEG_Z);
        (self.culling == Culling::All && !self.view.is_mirrored() && eye.w >= 0.0).then_some(eye)
    }

    /// The simplest level of detail that is true enough for an instance. Level 0 is the mesh itself.
    pub(super) fn level_of_detail(&self, instance: Instance<'_>) -> u8 {
        let Some(allowed) = self.lod_error.filter(|_| instance.pose().is_none()) else { return 0 };
        let clip_from_eye = self.view.clip_from_eye();
        let seen = instance.loose_bounds().transformed(self.view.eye_from_world());
        let least_w = (clip_from_eye * seen.max.extend(1.0)).w;
        let pixels_per_unit = clip_from_eye.y_axis.y.abs() * f64::from(self.view.viewport().height) / 2.0 / least_w;
        let linear = instance.world_from_positions().matrix3;
        let stretch = linear.x_axis.length().max(linear.y_axis.length()).max(linear.z_axis.length());
        let is_true_enough =
            |error: f32| least_w > 0.0 && f64::from(error) * stretch * pixels_per_unit <= f64::from(allowed);
        levels_of_detail(instance.mesh()).iter().take_while(|level| is_true_enough(level.error)).count() as u8
    }
}

/// Culls scenes as the renderer does, without a GPU. It keeps a bounding hierarchy from one call to the next.
#[derive(Default)]
pub struct Culler {
    tree: InstanceTree,
    groups: Groups,
    occlusion: OcclusionBuffer,
    sorter: Sorter,
    sifter: Sifter,
    /// A bit for each instance.
    kept: Vec<u64>,
    /// The instances within the view volume that are not drawn.
    dropped: Vec<(u32, Verdict)>,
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
        self.dropped.iter().for_each(|&(instance, verdict)| verdicts[instance as usize] = verdict);
        (scene.instances().map(|instance| (instance, verdicts[instance.index as usize])).collect(), list.stats)
    }

    /// Fills `list` with what a view needs, in the order in which to draw it.
    pub(crate) fn cull(&mut self, scene: &Scene, request: &Request<'_>, list: &mut DrawList) {
        let placement = scene.placement();
        self.groups.update(scene);
        let spill = self.groups.spill.max(request.spill);
        let planes = world_planes(widened(&request.view, spill).clip_from_world(), request.clip_planes);
        self.occlusion.begin(&request.view, spill, request.depth_resolution);
        self.kept.clear();
        self.kept.resize(placement.instances.len().div_ceil(64), 0);
        self.dropped.clear();
        if request.culling == Culling::None {
            scene.instances().for_each(|instance| keep(&mut self.kept, instance.index));
        } else {
            self.tree.update(placement);
            let tree = std::mem::take(&mut self.tree);
            tree.trees.iter().for_each(|tree| self.walk(scene, request, tree, &planes));
            self.tree = tree;
        }

        let kept =
            self.kept.iter().enumerate().flat_map(|(word, &mask)| bits(mask).map(move |bit| (word * 64 + bit) as u32));
        self.sorter.sort(scene, request, &self.groups, kept, list);
        for &(instance, verdict) in &self.dropped {
            let tally =
                if verdict == Verdict::Occluded { &mut list.stats.occluded } else { &mut list.stats.facing_away };
            tally.add(1, self.groups.of(instance).triangles.into());
        }
        self.cull_clusters(scene, request, &planes, list);
        let (CullStats { drawn, facing_away, occluded, outside, .. }, (instances, triangles)) =
            (&mut list.stats, self.groups.totals());
        outside.instances = instances - drawn.instances - facing_away.instances - occluded.instances;
        outside.triangles = triangles - drawn.triangles - facing_away.triangles - occluded.triangles;
        self.sieve(scene, request, list);
    }

    fn sieve(&mut self, scene: &Scene, request: &Request<'_>, list: &mut DrawList) {
        /// Bounds the memory of what passes.
        const MOST_INDICES: usize = 3 << 22;
        let Some(raster) = request.raster.filter(|_| request.culling == Culling::All) else { return };
        let (mut work, mut batches, mut indices) = (Vec::new(), Vec::new(), 0);
        for batch in list.batches.iter_mut().filter(|batch| !batch.is_posed && batch.level_of_detail == 0) {
            let instance = scene.instance(list.order[batch.slots.start as usize]);
            if request.sieves(self.groups.of(instance.index)) {
                let whole = || Vec::from_iter(Some(0..instance.mesh().indices().len() as u32));
                let runs = batch.ranges.clone().map_or_else(whole, |ranges| list.ranges[ranges].to_vec());
                let count: usize = runs.iter().map(ExactSizeIterator::len).sum();
                if indices + count <= MOST_INDICES {
                    indices += count;

                    work.push((Sieve::new(instance, batch, &request.view, raster), runs));
                    batches.push(batch);
                }
            }
        }
        for (batch, kept) in batches.into_iter().zip(self.sifter.sift(&work, &mut list.sieved)) {
            batch.sieved = Some(kept);
        }
        list.stats.sieved.triangles = (indices - list.sieved.len()) as u64 / 3;
        list.stats.drawn.triangles -= list.stats.sieved.triangles;
    }

    /// Visits a hierarchy from near to far, so that what hides others is in the occlusion buffer before they are met.
    fn walk(&mut self, scene: &Scene, request: &Request<'_>, tree: &Tree, planes: &[DVec4]) {
        /// Something that covers less of the screen hides too little to repay drawing it.
        const LEAST_SHARE_OF_SCREEN: f32 = 1.0 / 600.0;
        let world_from_tree = DAffine3::from_translation(tree.origin);
        let volume = Volume::new(planes, &world_from_tree, tree.bvh.bounds());
        let cells_from_tree = (self.occlusion.cells_from_world * DMat4::from(world_from_tree)).as_mat4();
        let eye = (request.view.eye() - tree.origin).as_vec3a();
        let distance = |bounds: Box3| (bounds.min - eye).max(eye - bounds.max).max(glam::Vec3A::ZERO).length_squared();
        let least_cells = self.occlusion.cell_count() as f32 * LEAST_SHARE_OF_SCREEN;
        let cells_per_unit = request.view.clip_from_eye().diagonal().truncate().truncate().abs().element_product()
            as f32
            * self.occlusion.cell_count() as f32
            / 4.0;
        // Drawing occluders may cost a tenth of what drawing the whole scene would.
        let (instances, triangles) = self.groups.totals();
        let budget = (triangles as usize * 6).clamp(300_000, 4_000_000);
        let may_occlude =
            request.culling == Culling::All && (instances > 1 || triangles >= u64::from(LARGE_MESH_TRIANGLES));
        let is_orthographic = request.view.is_orthographic();
        let is_large = |bounds: Box3| {
            let size = bounds.max - bounds.min;
            let largest_side = (size * glam::Vec3Swizzles::yzx(size)).max_element();
            largest_side * cells_per_unit >= least_cells * if is_orthographic { 1.0 } else { distance(bounds) }
        };

        // A lane of a node, and the planes that cut it.
        let mut pending: Vec<(f32, usize, usize, u16)> = Vec::new();
        let open = |pending: &mut Vec<_>, index: usize, cutting: u16| {
            let (node, first) = (&tree.bvh.nodes[index], pending.len());
            let (inside, cutting) = volume.test_four(node, cutting);
            pending.extend(bits(inside).map(|lane| (distance(node.lane(lane)), index, lane, cutting[lane])));
            pending[first..].sort_unstable_by(|a: &(f32, _, _, _), b| b.0.total_cmp(&a.0));
        };
        if !tree.bvh.nodes.is_empty() {
            open(&mut pending, 0, volume.all);
        }
        let (mut occluders, world_eye) = (Vec::new(), request.eye_for_back_faces());
        while let Some((_, index, lane, cutting)) = pending.pop() {
            let node = &tree.bvh.nodes[index];
            let bounds = node.lane(lane);
            let instances = tree.bvh.items[node.run(lane)].iter().map(|item| tree.first + item);
            let shown = instances.filter(|&instance| scene.placement().is_shown(instance));
            let is_occluder = may_occlude && self.occlusion.work < budget && is_large(bounds);
            if self.occlusion.hides(&cells_from_tree, bounds) && (cutting == 0 || node.children[lane] == 0) {
                self.dropped.extend(shown.map(|instance| (instance, Verdict::Occluded)));
            } else if node.children[lane] != 0 && (cutting != 0 || is_occluder || !self.occlusion.is_empty()) {
                open(&mut pending, node.children[lane] as usize, cutting);
            } else {
                for instance in shown {
                    if self.groups.has_flat
                        && world_eye.is_some_and(|eye| self.faces_away(scene.instance(instance), eye))
                    {
                        self.dropped.push((instance, Verdict::FacingAway));
                        continue;
                    }
                    keep(&mut self.kept, instance);
                    if is_occluder {
                        self.draw_occluders(scene.instance(instance), request, least_cells as usize);
                        occluders.push((instance, bounds));
                    }
                }
            }
        }
        // Near-to-far order is only rough, so the large things get a second test against all the others.
        for (instance, _) in occluders.into_iter().filter(|&(_, bounds)| self.occlusion.hides(&cells_from_tree, bounds))
        {
            self.kept[instance as usize / 64] &= !(1 << (instance % 64));
            self.dropped.push((instance, Verdict::Occluded));
        }
    }

    /// Whether an instance is of a flat, single-sided mesh that turns its back on the eye.
    fn faces_away(&self, instance: Instance<'_>, world_eye: DVec4) -> bool {
        let cone = self.groups.of(instance.index).flat.as_ref().filter(|_| instance.pose().is_none());
        cone.is_some_and(|cone| local_eye(world_eye, instance).is_some_and(|eye| cone.faces_away_from(eye)))
    }

    fn draw_occluders(&mut self, instance: Instance<'_>, request: &Request<'_>, least_cells: usize) {
        let group = self.groups.of(instance.index);
        let is_drawn_whole = group.is_opaque
            && instance.pose().is_none()
            && !request.clips(&instance.loose_bounds())
            && request.level_of_detail(instance) == 0;
        // Searching a large mesh for occluders does not pay for one picture.
        if !is_drawn_whole || (group.triangles >= LARGE_MESH_TRIANGLES && !group.is_clustered) {
            return;
        }
        let cells_from_mesh = self.occlusion.cells_from_world * DMat4::from(instance.world_from_positions());
        let narrowed: Mat4 = cells_from_mesh.as_mat4();
        let front = if instance.is_mirrored() { -1.0 } else { 1.0 };
        let windings = if group.is_double_sided { &[front, -front][..] } else { &[front] };
        let patches = occluders::patches(instance.mesh());
        for patch in patches {
            // Beside a mesh's main walls, its details hide little more.
            let least_cells = if patch.area * 4.0 > patches[0].area { least_cells } else { least_cells * 16 };
            self.occlusion.work += 30;
            if self.occlusion.cells_covered(&narrowed, patch.bounds) >= least_cells
                && !self.occlusion.hides(&narrowed, patch.bounds)
            {
                self.occlusion.draw(&cells_from_mesh, patch, windings);
            }
        }
    }

    /// Narrows each clustered batch, which holds one instance, down to the clusters that may be seen.
    fn cull_clusters(&mut self, scene: &Scene, request: &Request<'_>, planes: &[DVec4], list: &mut DrawList) {
        let world_eye = request.eye_for_back_faces();
        for batch in list.batches.iter_mut().filter(|batch| batch.is_clustered) {
            let instance = scene.instance(list.order[batch.slots.start as usize]);
            let (mesh, group) = (instance.mesh(), self.groups.of(instance.index));
            let Some(clusters) = Clusters::of(mesh) else { continue };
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
                self.dropped.push((
                    instance.index,
                    verdicts.iter().find(|(count, _)| *count > 0).map_or(Verdict::Outside, |found| found.1),
                ));
            }
        }
    }
}

/// A homogeneous world point in the space of an instance's mesh, unless the instance is flattened.
fn local_eye(world_eye: DVec4, instance: Instance<'_>) -> Option<Vec4> {
    let mesh_from_world = instance.world_from_positions().inverse();
    let eye = (mesh_from_world.matrix3 * world_eye.truncate() + mesh_from_world.translation * world_eye.w)
        .extend(world_eye.w);
    Some((eye / eye.abs().max_element()).as_vec4()).filter(|eye| eye.is_finite())
}

#[inline]
fn keep(kept: &mut [u64], instance: u32) {
    kept[instance as usize / 64] |= 1 << (instance % 64);
}

/// The view with a border of more than `pixels` all round.
fn widened(view: &View, pixels: f32) -> View {
    let (Viewport { x, y, width, height }, border) = (view.viewport(), pixels as u16 + 1);
    let wider = Viewport::new(width + 2 * u32::from(border), height + 2 * u32::from(border));
    view.cropped(wider.at(x - i32::from(border), y - i32::from(border)))
}
