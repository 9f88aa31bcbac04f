//! Rays against triangles: Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection", 2013.

use std::ops::Range;

use glam::DVec3;

use super::shapes::Shape;
use super::{Hit, Picker, Search, alpha};
use crate::scene::{Instance, Twins};
use crate::viewing::Ray;
use crate::visibility::BackFaces;

/// A ray in a frame where it runs along +z from the origin. A vertex lands on the same numbers for every triangle
/// that uses it, so no ray slips between two of them.
struct Sheared {
    origin: DVec3,
    axes: [usize; 3],
    shear: DVec3,
}

impl Sheared {
    fn new(origin: DVec3, direction: DVec3) -> Self {
        let z = direction.abs().max_position();
        let axes = [(z + 1) % 3, (z + 2) % 3, z];
        Self { origin, axes, shear: DVec3::new(direction[axes[0]], direction[axes[1]], 1.0) / direction[z] }
    }

    /// The ray's parameter and the corners' weights where it meets a triangle, from either side.
    #[inline]
    fn meet(&self, corners: [DVec3; 3]) -> Option<(f64, DVec3)> {
        let [a, b, c] = corners.map(|corner| {
            let [x, y, z] = self.axes.map(|axis| corner[axis] - self.origin[axis]);
            DVec3::new(x - self.shear.x * z, y - self.shear.y * z, self.shear.z * z)
        });
        let areas = DVec3::new(b.x * c.y - b.y * c.x, c.x * a.y - c.y * a.x, a.x * b.y - a.y * b.x);
        if (areas.min_element() < 0.0 && areas.max_element() > 0.0) || areas == DVec3::ZERO {
            return None;
        }
        let weights = areas / areas.element_sum();
        Some((weights.dot(DVec3::new(a.z, b.z, c.z)), weights))
    }
}

/// The depth by which hits are ordered. Of two faces that lie back to back, the one that faces the ray comes first.
fn rank(depth: f64, is_back_face: bool) -> f64 {
    if is_back_face { depth * (1.0 + 1e-9) } else { depth }
}

/// One ray's way through a scene.
struct Cast {
    ray: Ray,
    /// Whether the projection swaps front and back.
    is_mirrored: bool,
    back_faces: BackFaces,
    nearest: Option<Hit>,
}

impl Cast {
    fn reach(&self) -> f64 {
        self.nearest.map_or(self.ray.length(), |hit| rank(hit.depth, hit.is_back_face))
    }

    fn test(&mut self, instance: Instance<'_>, shape: Shape<'_>, range: Range<f64>, is_cap: bool) {
        let (ray, mesh_from_world) = (self.ray, shape.world_from_mesh.matrix3.inverse());
        let origin = mesh_from_world * (ray.origin() - shape.world_from_mesh.translation);
        let direction = mesh_from_world * ray.direction();
        let (sheared, faces, positions) = (Sheared::new(origin, direction), shape.mesh.faces(), shape.mesh.positions());
        shape.hierarchy().cast(origin, direction, range.start..range.end.min(self.reach()), |triangle| {
            let face = faces[triangle as usize];
            let [a, b, c] = face.map(|corner| positions[corner as usize].as_dvec3());
            let is_nearer = |depth: f64| depth >= range.start && depth <= range.end && depth < self.reach();
            if let Some((depth, weights)) = sheared.meet([a, b, c]).filter(|&(depth, _)| is_nearer(depth)) {
                let linear = shape.world_from_mesh.matrix3;
                let wound = (linear * (b - a)).cross(linear * (c - a)).normalize_or(-ray.direction());
                let is_clockwise = wound.dot(ray.direction()) > 0.0;
                let is_back_face = is_clockwise ^ instance.is_mirrored() ^ self.is_mirrored;
                let has_twin =
                    || !is_cap && Twins::of(instance.mesh()).is_some_and(|twins| twins.includes(triangle as usize));
                let is_drawn = match self.back_faces.are_drawn(instance.material()) {
                    // Where both sides are drawn, a lens that mirrors does not swap them.
                    true => is_back_face == self.is_mirrored || !has_twin(),
                    false => !is_back_face,
                };
                if is_drawn
                    && rank(depth, is_back_face) < self.reach()
                    && (is_cap || !alpha::is_masked(instance, &face, weights))
                {
                    self.nearest = Some(Hit {
                        node: instance.node(),
                        part: instance.part(),
                        triangle: (!is_cap).then_some(triangle),
                        weights: if is_cap { DVec3::ZERO } else { weights },
                        point: ray.at(depth),
                        normal: if is_clockwise { -wound } else { wound },
                        is_back_face,
                        depth,
                    });
                }
            }
            self.reach()
        });
    }
}

impl Picker {
    /// The first triangle along a ray, with its distance as its depth.
    pub(super) fn nearest_surface(&mut self, search: Search<'_>, ray: Ray, is_mirrored: bool) -> Option<Hit> {
        let (enter, leave) = ray.span_inside(search.clip_planes.iter().copied())?;
        // A face that lies in a clip plane is kept, whichever way the two distances were rounded.
        let kept = enter * (1.0 - 1e-12)..leave * (1.0 + 1e-12);
        let has_caps = search.caps && !search.clip_planes.is_empty();
        let mut cast = Cast { ray, is_mirrored, back_faces: self.back_faces, nearest: None };
        for tree in &self.tree.trees {
            tree.bvh.cast(ray.origin() - tree.origin, ray.direction(), kept.clone(), |item| {
                let instance = search.scene.instance(tree.first + item);
                let is_shown = !instance.mesh().faces().is_empty() && !instance.loose_bounds().is_empty();
                if is_shown && (search.admits)(instance) {
                    cast.test(instance, self.shapes.body(instance), kept.clone(), false);
                    if let Some(cap) = has_caps.then(|| self.shapes.cap(instance)).flatten() {
                        cast.test(instance, cap, 0.0..ray.length(), true);
                    }
                }
                cast.reach()
            });
        }
        cast.nearest
    }
}
