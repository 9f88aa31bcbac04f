//! Strays: the few points of a scan that lie far from all the rest. They are drawn, but do not frame the picture.

use glam::{Vec3, Vec3A};

use super::{Instance, Mesh, Scene, Topology};
use crate::viewing::{Aabb, Camera};

/// Along each axis, at most this share of a cloud can be strays on either side.
const MAX_STRAY_SHARE: f64 = 0.02;
/// The bulk of a cloud is measured on at most this many of its points.
const MAX_SAMPLES: usize = 1 << 14;
/// Parallel projection spreads depth evenly. This many times the bulk's depth still leaves it 14 bits.
const MAX_ORTHOGRAPHIC_REACH: f64 = 1000.0;

/// The box around a cloud's points but its strays, if it has any.
struct Bulk(Option<Aabb>);

impl Bulk {
    /// Tukey's fences: a stray lies outside the box of most points by more than that box's longest side.
    fn of(cloud: &Mesh) -> Self {
        let point = |&index: &u32| cloud.positions()[index as usize];
        let count = cloud.indices().len();
        // A prime stride, modulo the count, does not fall in step with a scanner's rows.
        let sampled =
            |k: usize| if count > MAX_SAMPLES { (k as u64 * 2_654_435_761 % count as u64) as usize } else { k };
        let mut samples: Vec<Vec3> = (0..count.min(MAX_SAMPLES)).map(|k| point(&cloud.indices()[sampled(k)])).collect();
        let (trimmed, last) = ((samples.len() as f64 * MAX_STRAY_SHARE) as usize, samples.len().saturating_sub(1));
        if trimmed == 0 {
            return Self(None);
        }
        let [low, high] = [trimmed, last - trimmed].map(|rank| {
            let along = |axis: usize| samples.select_nth_unstable_by(rank, |a, b| a[axis].total_cmp(&b[axis])).1[axis];
            Vec3A::from([0, 1, 2].map(along))
        });
        let margin = (high - low).max_element();
        let (low, high, whole) = (low - margin, high + margin, cloud.local_bounds());
        let is_within = |point: &Vec3A| (point.cmpge(low) & point.cmple(high)).all();
        if margin == 0.0 || [whole.min, whole.max].iter().all(|corner| is_within(&corner.as_vec3a())) {
            return Self(None);
        }
        let kept = cloud.indices().iter().map(|index| Vec3A::from(point(index))).filter(is_within);
        Self(Some(Aabb::from_points(kept.map(|point| point.as_dvec3()))))
    }
}

impl Mesh {
    /// [`Mesh::local_bounds`] without the strays, if this is a point cloud that has some.
    fn bulk(&self) -> Option<Aabb> {
        (self.topology() == Topology::Points).then(|| self.derived(|| Bulk::of(self)).0).flatten()
    }
}

impl Instance<'_> {
    fn bulk(&self) -> Option<Aabb> {
        self.mesh().bulk().filter(|_| self.pose().is_none())
    }

    /// [`Instance::world_positions`], without the strays of a point cloud.
    pub(super) fn world_positions_without_strays(&self) -> Vec<glam::DVec3> {
        let Some(bulk) = self.bulk() else { return self.world_positions() };
        let world_from_positions = self.world_from_positions();
        let kept = self.mesh().positions().iter().filter(|&&position| bulk.contains(position));
        kept.map(|&position| world_from_positions.transform_point3(position.into())).collect()
    }
}

/// Point clouds' strays.
impl Scene {
    /// [`Scene::bounds`] without the strays of point clouds: the box to frame.
    ///
    /// A stray lies outside the box of its cloud's middle 96%, along each axis, by more than that box's longest side.
    pub fn bounds_without_strays(&self) -> Aabb {
        self.bulk(|instance| instance.bounds()).unwrap_or_else(|| self.bounds())
    }

    /// `None` if there are no strays. `bounds` measures the instances that have none.
    fn bulk(&self, bounds: impl Fn(Instance<'_>) -> Aabb) -> Option<Aabb> {
        let of_one = |instance: Instance<'_>| match instance.bulk() {
            Some(bulk) => bulk.transformed_affine(&instance.world_from_positions()),
            None => bounds(instance),
        };
        let has_strays = self.meshes().any(|(_, mesh)| mesh.bulk().is_some());
        has_strays.then(|| self.instances().map(of_one).fold(Aabb::EMPTY, |all, one| all.union(one)))
    }

    /// The camera with its near and far distances fitted, where they are not given, to this scene and to the box
    /// of any `others` that share its depth buffer.
    /// They take in the strays, but only as far as that leaves the depth of everything else precise.
    pub fn with_fitted_range(&self, camera: &Camera, others: Aabb) -> Camera {
        if camera.near().is_some() && camera.far().is_some() {
            return *camera;
        }
        let (mut near, mut far) = camera.range(self.loose_bounds().union(others));
        // A first part's loose box takes in the strays of the node's other parts.
        let own_box = |one: Instance<'_>| match one.pose() {
            Some(_) => one.loose_bounds(),
            None => one.mesh().local_bounds().transformed_affine(&one.world_from_positions()),
        };
        if let Some(bulk) = self.bulk(own_box) {
            let (_, bulk_far) = camera.range(bulk.union(others));
            if camera.lens().is_orthographic() {
                far = camera.far().unwrap_or(far.min(bulk_far * MAX_ORTHOGRAPHIC_REACH));
            } else {
                // As if the eye stood among the bulk. Any nearer, and the projection's rounding would move the far plane.
                let among = camera.range(bulk.union(others).including(camera.eye())).0;
                near = near.min(among.max(far * 1e-12).min(camera.range(bulk.union(others)).0));
            }
        }
        camera.with_range(near, far).unwrap_or(*camera)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{Color, Node};
    use crate::viewing::{Lens, Viewport};

    /// A lattice that fills the unit cube, and some more points.
    fn cloud(side: u16, more: &[[f32; 3]]) -> Scene {
        let step = |k: u32| (k % u32::from(side)) as f32 / f32::from(side - 1);
        let side = u32::from(side);
        let lattice = (0..side.pow(3)).map(|k| [step(k), step(k / side), step(k / side / side)]);
        let mut scene = Scene::new();
        let mesh = Mesh::points(lattice.chain(more.iter().copied())).unwrap();
        scene.add_object(Node::new("scan").with_translation([10.0, 0.0, 0.0]), mesh, Color::WHITE).unwrap();
        scene
    }

    #[test]
    fn only_a_few_far_points_are_left_out_of_the_box() {
        let cube = Aabb::new([10.0, 0.0, 0.0], [11.0, 1.0, 1.0]);
        for side in [6, 40] {
            let scene = cloud(side, &[[300.0, 0.0, 0.0], [0.0, -1e9, 4.0], [0.5, 1.75, 0.5]]);
            assert_eq!(scene.bounds_without_strays(), cube.including([10.5, 1.75, 0.5]));
            assert_eq!(scene.bounds().min.y, -1e9);
            let kept = scene.instances().next().unwrap().world_positions_without_strays();
            assert_eq!(kept.len(), usize::from(side).pow(3) + 1);
        }
        for scene in [cloud(2, &[[300.0; 3]]), cloud(10, &[[300.0; 3]; 100])] {
            assert_eq!(scene.bounds_without_strays(), scene.bounds());
        }
    }

    #[test]
    fn a_far_stray_neither_cuts_the_cloud_nor_is_cut() {
        let scene = cloud(10, &[[0.5, 0.5, -1e9], [0.5, 0.5, 2.9]]);
        let camera = Camera::look_at([10.5, 0.5, 3.0], [10.5, 0.5, 0.0], [0.0, 1.0, 0.0]).unwrap();
        let (near, far) = scene.with_fitted_range(&camera, Aabb::EMPTY).range(Aabb::EMPTY);
        assert!(near < 2e-3 && far > 1e9, "{near} to {far}");
        assert!(scene.view(&camera, Viewport::new(8, 8)).clip_from_eye().is_finite());

        let parallel = camera.with_lens(Lens::OrthographicFit { extent: 2.0 }).unwrap();
        let (near, far) = scene.with_fitted_range(&parallel, Aabb::EMPTY).range(Aabb::EMPTY);
        assert!(near < 0.1 && (1e3..1e4).contains(&far), "{near} to {far}");
    }
}
