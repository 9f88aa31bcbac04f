//! Choosing the whole instances that a view needs.

use glam::{DAffine3, DMat4, DVec3, DVec4, Mat4, Vec3A, Vec3Swizzles};

use super::bvh::Box3;
use super::clusters::LARGE_MESH_TRIANGLES;
use super::groups::Groups;
use super::instance_tree::{Tree, narrowed};
use super::occlusion::OcclusionBuffer;
use super::request::{Request, local_eye};
use super::volume::{Volume, bits};
use super::{Verdict, occluders};
use crate::parallel;
use crate::scene::{Instance, Scene, Twins};

/// Something that covers less of the screen hides too little to repay drawing it.
const MIN_SHARE_OF_SCREEN: f32 = 1.0 / 600.0;

#[derive(Default)]
pub(super) struct Selection {
    /// A bit for each instance.
    pub(super) kept: Vec<u64>,
    /// The instances within the view volume that are not drawn.
    pub(super) dropped: Vec<(u32, Verdict)>,
}

/// The numbers of the bits that are set, in rising order.
pub(super) fn set_bits(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = u32> {
    words.into_iter().enumerate().flat_map(|(word, mask)| bits(mask).map(move |bit| (word * 64 + bit) as u32))
}

impl Selection {
    pub(super) fn clear(&mut self, instances: usize) {
        self.kept.clear();
        self.kept.resize(instances.div_ceil(64), 0);
        self.dropped.clear();
    }

    #[inline]
    fn keep(&mut self, instance: u32) {
        self.kept[instance as usize / 64] |= 1 << (instance % 64);
    }

    #[inline]
    fn drop(&mut self, instance: u32, verdict: Verdict) {
        self.kept[instance as usize / 64] &= !(1 << (instance % 64));
        self.dropped.push((instance, verdict));
    }
}

/// The view as seen from a nearby origin, from which boxes are measured in `f32`.
struct Local {
    volume: Volume,
    cells_from_local: Mat4,
    eye: Vec3A,
    is_orthographic: bool,
    /// The area, at unit distance, of something that is worth drawing as an occluder.
    least_area: f32,
}

impl Local {
    #[inline]
    fn distance_squared(&self, bounds: Box3) -> f32 {
        (bounds.min - self.eye).max(self.eye - bounds.max).max(Vec3A::ZERO).length_squared()
    }

    #[inline]
    fn is_large(&self, bounds: Box3) -> bool {
        let size = bounds.max - bounds.min;
        (size * size.yzx()).max_element()
            >= self.least_area * if self.is_orthographic { 1.0 } else { self.distance_squared(bounds) }
    }
}

pub(super) struct Selector<'a> {
    scene: &'a Scene,
    request: &'a Request<'a>,
    planes: &'a [DVec4],
    groups: &'a Groups,
    occlusion: &'a mut OcclusionBuffer,
    selection: &'a mut Selection,
    least_cells: f32,
    /// The nanoseconds that occluders may cost if they cover the whole screen; `None` if they are not wanted.
    budget: Option<f32>,
    /// The nanoseconds that are left for finely divided occluders, on top of that.
    fine_budget: usize,
    /// The eye, if there are flat meshes that may face away from it.
    eye_for_flat: Option<DVec4>,
}

impl<'a> Selector<'a> {
    pub(super) fn new(
        scene: &'a Scene,
        request: &'a Request<'a>,
        planes: &'a [DVec4],
        groups: &'a Groups,
        occlusion: &'a mut OcclusionBuffer,
        selection: &'a mut Selection,
    ) -> Self {
        let (instances, triangles) = groups.totals();
        let may_occlude = request.may_occlude() && (instances > 1 || triangles >= LARGE_MESH_TRIANGLES.into());
        // A tenth of what a software adapter would take to draw the scene.
        let budget = may_occlude.then(|| (triangles as f32 * 6.0).min(8e6));
        let least_cells = occlusion.cell_count() as f32 * MIN_SHARE_OF_SCREEN;
        let fine_budget =
            if request.shades_hidden_pixels() && instances > 1 { 250 * occlusion.cell_count() } else { 0 };
        // Edges are drawn whichever way their triangles face.
        let eye_for_flat = request.eye_for_back_faces().filter(|_| groups.has_flat && request.edge_width == 0.0);
        Self { scene, request, planes, groups, occlusion, selection, least_cells, budget, fine_budget, eye_for_flat }
    }

    /// `bounds` must hold every box that will be tested, unless those are widened for their own rounding.
    fn local(&self, origin: DVec3, bounds: Box3) -> Local {
        let (view, world_from_local) = (&self.request.view, DAffine3::from_translation(origin));
        let zoom = (view.clip_from_eye().x_axis.x * view.clip_from_eye().y_axis.y).abs() as f32;
        Local {
            volume: Volume::new(self.planes, &world_from_local, bounds),
            cells_from_local: (self.occlusion.cells_from_world * DMat4::from(world_from_local)).as_mat4(),
            eye: (view.eye() - origin).as_vec3a(),
            is_orthographic: view.is_orthographic(),
            least_area: 4.0 * MIN_SHARE_OF_SCREEN / zoom,
        }
    }

    /// Occlusion steps aside where the first occluders cover little of the screen.
    fn wants_occluders(&self) -> bool {
        const FIRST_TRY: f32 = 150_000.0;
        self.budget.is_some_and(|budget| (self.occlusion.work as f32) < FIRST_TRY + budget * self.occlusion.coverage())
    }

    pub(super) fn keep_all(&mut self) {
        self.scene.instances().for_each(|instance| self.selection.keep(instance.index));
    }

    /// Visits a hierarchy from near to far, so that what hides others is in the occlusion buffer before they are met.
    pub(super) fn walk(&mut self, tree: &Tree) {
        let (local, placement) = (self.local(tree.origin, tree.bvh.bounds()), self.scene.placement());
        // A lane of a node, its distance, and the planes that cut it.
        let mut pending: Vec<(usize, usize, f32, u16)> = Vec::new();
        let open = |pending: &mut Vec<(usize, usize, f32, u16)>, index: usize, cutting: u16| {
            let (node, first) = (&tree.bvh.nodes[index], pending.len());
            let (inside, cutting) = local.volume.test_four(node, cutting);
            pending
                .extend(bits(inside).map(|lane| (index, lane, local.distance_squared(node.lane(lane)), cutting[lane])));
            pending[first..].sort_unstable_by(|a, b| b.2.total_cmp(&a.2));
        };
        if !tree.bvh.nodes.is_empty() {
            open(&mut pending, 0, local.volume.all);
        }
        let mut occluders = Vec::new();
        while let Some((index, lane, _, cutting)) = pending.pop() {
            let node = &tree.bvh.nodes[index];
            let (bounds, child) = (node.lane(lane), node.children[lane] as usize);
            let instances = tree.bvh.items[node.run(lane)].iter().map(|item| tree.first + item);
            let shown = instances.filter(|&instance| placement.is_shown(instance));
            let is_occluder = local.is_large(bounds) && self.wants_occluders();
            if (cutting == 0 || child == 0) && self.occlusion.hides(&local.cells_from_local, bounds) {
                self.selection.dropped.extend(shown.map(|instance| (instance, Verdict::Occluded)));
            } else if child != 0 && (cutting != 0 || is_occluder || !self.occlusion.is_empty()) {
                open(&mut pending, child, cutting);
            } else {
                for instance in shown {
                    if self.faces_away(instance) {
                        self.selection.drop(instance, Verdict::FacingAway);
                        continue;
                    }
                    self.selection.keep(instance);
                    if is_occluder {
                        self.draw_occluders(self.scene.instance(instance));
                        occluders.push((instance, bounds));
                    }
                }
            }
        }
        // Near-to-far order is only rough, so the large things get a second test against all the others.
        for (instance, _) in
            occluders.into_iter().filter(|&(_, bounds)| self.occlusion.hides(&local.cells_from_local, bounds))
        {
            self.selection.drop(instance, Verdict::Occluded);
        }
    }

    /// Tests every instance, with no hierarchy.
    pub(super) fn sweep(&mut self) {
        let (origin, placement) = (self.request.view.eye(), self.scene.placement());
        let local = self.local(origin, Box3::around([Vec3A::ZERO]));
        let bounds_of = |instance: usize| {
            let Box3 { min, max } = narrowed(&placement.bounds[instance], origin);
            let rounding = min.abs().max(max.abs()).element_sum() * 1e-6;
            Box3 { min: min - rounding, max: max + rounding }
        };
        let mut large = vec![0u64; self.selection.kept.len()];
        let words = parallel::CHUNK / 32;
        parallel::for_each(
            self.selection.kept.chunks_mut(words).zip(large.chunks_mut(words)).enumerate(),
            |(job, (kept, large))| {
                let first = 64 * words * job;
                for instance in (first..placement.instances.len().min(first + 64 * words))
                    .filter(|&instance| placement.is_shown(instance as u32))
                {
                    let (bounds, word) = (bounds_of(instance), (instance - first) / 64);
                    let is_inside = local.volume.meets(bounds);
                    kept[word] |= u64::from(is_inside) << (instance % 64);
                    large[word] |= u64::from(is_inside & local.is_large(bounds)) << (instance % 64);
                }
            },
        );

        let with_distance = |instance: u32| (local.distance_squared(bounds_of(instance as usize)).to_bits(), instance);
        let mut large: Vec<(u32, u32)> = set_bits(large).map(with_distance).collect();
        large.sort_unstable();
        for (_, instance) in large {
            if self.wants_occluders() && !self.occlusion.hides(&local.cells_from_local, bounds_of(instance as usize)) {
                self.draw_occluders(self.scene.instance(instance));
            }
        }
        if !self.occlusion.is_empty() || self.eye_for_flat.is_some() {
            for instance in set_bits(self.selection.kept.clone()) {
                if self.occlusion.hides(&local.cells_from_local, bounds_of(instance as usize)) {
                    self.selection.drop(instance, Verdict::Occluded);
                } else if self.faces_away(instance) {
                    self.selection.drop(instance, Verdict::FacingAway);
                }
            }
        }
    }

    /// Whether an instance is of a flat, single-sided mesh that turns its back on the eye.
    #[inline]
    fn faces_away(&self, instance: u32) -> bool {
        self.eye_for_flat.is_some_and(|world_eye| {
            let instance = self.scene.instance(instance);
            let cone = self.groups.of(instance.index).flat.as_ref().filter(|_| instance.pose().is_none());
            cone.is_some_and(|cone| local_eye(world_eye, instance).is_some_and(|eye| cone.faces_away_from(eye)))
        })
    }

    fn draw_occluders(&mut self, instance: Instance<'_>) {
        let (request, group, least_cells) = (self.request, self.groups.of(instance.index), self.least_cells as usize);
        let is_drawn_whole = group.is_opaque
            && request.wants(self.scene.placement(), instance.index)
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
        // A face that has a twin shows only the side that is lit as its front, even through a lens that mirrors.
        let windings = match group.is_double_sided {
            true if Twins::of(instance.mesh()).is_none() => &[front, -front][..],
            true if request.view.is_mirrored() => &[-front],
            _ => &[front],
        };
        let mesh = instance.mesh();
        let whole = Box3 { min: mesh.local_bounds().min.as_vec3a(), max: mesh.local_bounds().max.as_vec3a() };
        // Triangles that are much smaller than a cell cost more than they hide.
        let is_fine = self.fine_budget > 0
            && group.members == 1
            && self.occlusion.cells_covered(&narrowed, whole) >= group.triangles as usize;
        let (patches, work_before) = (
            if is_fine { occluders::fine_patches(mesh) } else { occluders::coarse_patches(mesh) },
            self.occlusion.work,
        );
        for patch in patches {
            let least_cells = match is_fine {
                true => (least_cells / 3).max(patch.triangles.len() / 2),
                // Beside a mesh's main walls, its details hide little more.
                false if patch.area * 4.0 > patches[0].area => least_cells,
                false => least_cells * 16,
            };
            self.occlusion.work += 30;
            if self.occlusion.cells_covered(&narrowed, patch.bounds) >= least_cells
                && !self.occlusion.hides(&narrowed, patch.bounds)
            {
                self.occlusion.draw(&cells_from_mesh, patch, windings);
            }
        }
        if is_fine {
            let spent = std::mem::replace(&mut self.occlusion.work, work_before) - work_before;
            self.fine_budget = self.fine_budget.saturating_sub(spent);
        }
    }
}
