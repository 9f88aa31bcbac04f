//! The segments along which triangles pass through each other, where a drawing needs a line though no mesh has an edge.

use glam::{DMat3, DVec3, Vec3A};
use rayon::prelude::*;

use super::stretches::where_positive;
use crate::inspect::cut_across;
use crate::viewing::Plane;
use crate::visibility::bvh::{Box3, Bvh};

/// A triangle in eye space.
pub(super) struct Face {
    pub(super) corners: [DVec3; 3],
    /// The index of its instance.
    pub(super) instance: u32,
    /// How far rounding may have moved it.
    pub(super) tolerance: f32,
    /// Whether the eye sees a side of it that is not drawn.
    pub(super) is_culled: bool,
}

pub(super) struct Crossing {
    pub(super) ends: [DVec3; 2],
    /// The instance that it is drawn with.
    pub(super) instance: u32,
    pub(super) tolerance: f64,
    pub(super) is_culled: bool,
}

/// Faces that meet along an edge of each make a line only if their normals' cosine is less than `crease_cosine`.
pub(super) fn find(faces: &[Face], world_from_eye: DMat3, crease_cosine: f64) -> Vec<Crossing> {
    // Long, thin faces tend to lie along the world's axes, so their boxes are tightest there.
    let bounds = |face: &Face| {
        let Box3 { min, max } = Box3::around(face.corners.map(|corner| (world_from_eye * corner).as_vec3a()));
        let margin = Vec3A::splat(face.tolerance) + min.abs().max(max.abs()) * f32::EPSILON;
        Box3 { min: min - margin, max: max + margin }
    };
    let nearby = Bvh::build(faces.len(), 4, |item| bounds(&faces[item]));
    let boxes: Vec<Box3> = nearby.items.par_iter().map(|&item| bounds(&faces[item as usize])).collect();
    let crossings_of = |position: usize| {
        let (face, mut found) = (&faces[nearby.items[position] as usize], Vec::new());
        nearby.for_each_near(boxes[position], position + 1, |other| {
            if boxes[position].meets(boxes[other]) {
                found.extend(crossing(face, &faces[nearby.items[other] as usize], crease_cosine));
            }
        });
        found
    };
    (0..faces.len()).into_par_iter().flat_map_iter(crossings_of).collect()
}

fn crossing(a: &Face, b: &Face, crease_cosine: f64) -> Option<Crossing> {
    let are_of_one_mesh = a.instance == b.instance;
    if are_of_one_mesh && a.corners.iter().filter(|corner| b.corners.contains(corner)).count() > 1 {
        return None;
    }
    let tolerance = 2.0 * f64::from(a.tolerance.max(b.tolerance));
    // How a face lies to another's plane: whether it has a corner above, and whether one below.
    let sides = |face: &Face, other: &Face| {
        let plane = Plane::from_points(other.corners).ok()?;
        let heights = DVec3::from(face.corners.map(|corner| plane.distance(corner)));
        let (is_above, is_below) = (heights.max_element() > tolerance, heights.min_element() < -tolerance);
        let is_in_plane = heights.abs().cmple(DVec3::splat(tolerance)).bitmask().count_ones();
        let passes = is_above && is_below;
        (passes || is_in_plane == 2).then(|| (passes, if is_above { plane } else { plane.flipped() }))
    };
    let ((a_passes, b_plane), (b_passes, a_plane)) = (sides(a, b)?, sides(b, a)?);
    // A face that only touches the other does so with an edge, which its own node may draw already.
    let (cut, cutter, plane) = match (a_passes, a.instance) < (b_passes, b.instance) {
        true => (a, b, b_plane),
        false => (b, a, a_plane),
    };
    let [from, to] = cut_across(cut.corners, plane, tolerance)?;
    let [p, q, r] = cutter.corners;
    let normal = (q - p).cross(r - p);
    let insets = [(p, q), (q, r), (r, p)].map(|(start, end)| {
        let inward = normal.cross(end - start).normalize_or_zero();
        [from, to].map(|end| inward.dot(end - start))
    });
    let is_along_side = |inset: &[f64; 2]| inset.iter().all(|inset| inset.abs() <= tolerance);
    if !(a_passes && b_passes) && insets.iter().any(is_along_side) {
        // Within one mesh, this is a T-junction.
        let is_crease = a_plane.normal().dot(b_plane.normal()).abs() < crease_cosine;
        (is_crease && !are_of_one_mesh).then_some(())?;
    }
    let (start, end) = insets.into_iter().filter(|inset| !is_along_side(inset)).try_fold((0.0, 1.0), where_positive)?;
    let ends = [start, end].map(|t| from.lerp(to, t));
    let is_culled = a.is_culled || b.is_culled;
    (ends[0].distance(ends[1]) > 4.0 * tolerance).then_some(Crossing {
        ends,
        instance: cut.instance,
        tolerance,
        is_culled,
    })
}
