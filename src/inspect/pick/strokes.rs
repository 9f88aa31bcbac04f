//! Lines, whose width is given in pixels, so that they are tested in the picture and not along a ray.

use glam::{DMat4, DVec2, DVec3, DVec4, Vec3A};

use super::shapes::Shapes;
use super::{Hit, alpha};
use crate::scene::Instance;
use crate::viewing::{Aabb, Plane, View, clip};
use crate::visibility::bvh::Bvh;

/// The nearest of an instance's lines that covers the pixel.
pub(super) fn nearest(
    shapes: &mut Shapes,
    instance: Instance<'_>,
    view: &View,
    pixel: DVec2,
    clip_planes: &[Plane],
) -> Option<Hit> {
    let radius = f64::from(instance.material().drawn_line_width()) / 2.0;
    // After the divide, x and y are measured in pixels from the one that is picked.
    let offset_from_eye =
        DMat4::from_translation(-pixel.extend(0.0)) * view.viewport().pixel_from_ndc() * view.clip_from_eye();
    let around = clip::window(-2.0 * radius, 2.0 * radius, -2.0 * radius, 2.0 * radius);
    let around_in = |offset_from_space: DMat4| around.map(|side| offset_from_space.transpose() * side);
    if radius == 0.0 || is_outside(&around_in(offset_from_eye * view.eye_from_world()), instance.loose_bounds()) {
        return None;
    }
    let shape = shapes.body(instance);
    let offset_from_mesh = offset_from_eye * (view.eye_from_world() * DMat4::from(shape.world_from_mesh));
    let mut nearest: Option<Hit> = None;
    for_each_inside(shape.hierarchy(), &around_in(offset_from_mesh), |primitive| {
        let corners = &shape.mesh.indices()[primitive as usize * 2..][..2];
        let [a, b] = [corners[0], corners[1]].map(|at| shape.mesh.positions()[at as usize].as_dvec3());
        let ends = [(a, 0.0), (b, 1.0)].map(|(end, share)| (offset_from_mesh * end.extend(1.0), share));
        // As on the GPU, the near plane cuts a line before it is widened, and the far plane afterwards.
        let Some(ends) = clip::segment(ends, &[DVec4::Z]) else { return };
        let Some(share) = share_at_origin(ends, radius) else { return };
        let (point, weights) =
            (shape.world_from_mesh.transform_point3(a.lerp(b, share)), DVec3::new(1.0 - share, share, 0.0));
        let depth = view.depth(point);
        let is_before_far = offset_from_mesh.project_point3(a.lerp(b, share)).z <= 1.0;
        let is_kept = is_before_far && clip_planes.iter().all(|plane| plane.distance(point) >= 0.0);
        if is_kept && nearest.is_none_or(|other| depth < other.depth) && !alpha::is_masked(instance, corners, weights) {
            let (node, part, normal) = (instance.node(), instance.part(), -view.ray(pixel).direction());
            nearest =
                Some(Hit { node, part, triangle: Some(primitive), weights, point, normal, is_back_face: false, depth });
        }
    });
    nearest
}

/// How far along the primitive it covers the origin of the picture, if it does. A line is a
/// rectangle, which reaches half its width past its ends if it is wider than a pixel.
fn share_at_origin([from, to]: [(DVec4, f64); 2], radius: f64) -> Option<f64> {
    let [a, b] = [from.0, to.0].map(|end| DVec2::new(end.x, end.y) / end.w);
    let Some(direction) = (b - a).try_normalize() else {
        return (a.abs().max_element() <= radius).then_some(from.1);
    };
    let overhang = if radius > 0.5 { radius } else { 0.0 };
    let along = (overhang - a.dot(direction)) / (a.distance(b) + 2.0 * overhang);
    let in_space = along * from.0.w / (along * from.0.w + (1.0 - along) * to.0.w);
    ((0.0..=1.0).contains(&along) && a.perp_dot(direction).abs() <= radius)
        .then_some(from.1 + (to.1 - from.1) * in_space)
}

pub(super) fn is_outside(planes: &[DVec4], bounds: Aabb) -> bool {
    let furthest = |plane: &DVec4| DVec3::select(plane.truncate().cmpgt(DVec3::ZERO), bounds.max, bounds.min);
    planes.iter().any(|plane| plane.dot(furthest(plane).extend(1.0)) < 0.0)
}

/// Calls `visit` with the items of each leaf that is not wholly outside one of the planes.
pub(super) fn for_each_inside(bvh: &Bvh, planes: &[DVec4], mut visit: impl FnMut(u32)) {
    let mut pending = Vec::from_iter(bvh.nodes.first());
    while let Some(node) = pending.pop() {
        for lane in (0..4).filter(|lane| node.occupied() >> lane & 1 != 0) {
            let [min, max] = [node.lane(lane).min, node.lane(lane).max].map(|corner: Vec3A| corner.as_dvec3());
            match node.children[lane] {
                _ if is_outside(planes, Aabb { min, max }) => {}
                0 => bvh.items[node.run(lane)].iter().copied().for_each(&mut visit),
                child => pending.push(&bvh.nodes[child as usize]),
            }
        }
    }
}
