//! Points, whose footprints are in pixels, so that they are tested in the picture and not along a ray.

use glam::{DMat4, DVec2, DVec3, DVec4};

use super::shapes::Shapes;
use super::strokes::{for_each_inside, is_outside};
use super::{Hit, Search, alpha};
use crate::parallel;
use crate::scene::Instance;
use crate::viewing::{View, clip};
use crate::visibility::PointStyle;

/// For a larger cloud, building a hierarchy takes seconds, and looking at every point a hundredth of that.
const MAX_POINTS_FOR_HIERARCHY: usize = 1 << 22;

/// The nearest of an instance's points that covers the pixel.
pub(super) fn nearest(
    shapes: &mut Shapes,
    instance: Instance<'_>,
    style: &PointStyle,
    search: Search<'_>,
    view: &View,
    pixel: DVec2,
) -> Option<Hit> {
    let footprint = style.footprint(instance.mesh(), instance.material())?;
    let w_from_world = view.clip_from_world().row(3);
    let least_w =
        instance.loose_bounds().corners().iter().map(|at| w_from_world.dot(at.extend(1.0))).fold(f64::MAX, f64::min);
    let reach = footprint.width(view, least_w) / 2.0 + 1.0;
    // After the divide, x and y are measured in pixels from the one that is picked.
    let offset_from_eye =
        DMat4::from_translation(-pixel.extend(0.0)) * view.viewport().pixel_from_ndc() * view.clip_from_eye();
    let around_in = |offset_from_space: DMat4| {
        clip::window(-reach, reach, -reach, reach).map(|side| offset_from_space.transpose() * side)
    };
    if is_outside(&around_in(offset_from_eye * view.eye_from_world()), instance.loose_bounds()) {
        return None;
    }
    let shape = shapes.body(instance);
    let offset_from_mesh = offset_from_eye * (view.eye_from_world() * DMat4::from(shape.world_from_mesh));
    let (indices, positions, around) = (shape.mesh.indices(), shape.mesh.positions(), around_in(offset_from_mesh));
    let position = |point: u32| positions[indices[point as usize] as usize].as_dvec3();

    let mut nearest: Option<Hit> = None;
    let mut consider = |number: u32| {
        let DVec4 { x, y, z, w } = offset_from_mesh * position(number).extend(1.0);
        if !(0.0..=w).contains(&z) || !footprint.covers(pixel + DVec2::new(x, y) / w, footprint.width(view, w), pixel) {
            return;
        }
        let point = shape.world_from_mesh.transform_point3(position(number));
        let (depth, weights) = (view.depth(point), DVec3::X);
        let is_kept = search.clip_planes.iter().all(|plane| plane.distance(point) >= 0.0);
        let is_nearer = nearest.is_none_or(|other| depth < other.depth);
        if is_kept && is_nearer && !alpha::is_masked(instance, &[indices[number as usize]], weights) {
            let (node, part, normal) = (instance.node(), instance.part(), -view.ray(pixel).direction());
            nearest =
                Some(Hit { node, part, triangle: Some(number), weights, point, normal, is_back_face: false, depth });
        }
    };
    if indices.len() <= MAX_POINTS_FOR_HIERARCHY || search.is_one_of_many {
        for_each_inside(shape.hierarchy(), &around, consider);
    } else {
        let mut found = vec![Vec::new(); indices.len().div_ceil(parallel::CHUNK)];
        parallel::for_each(found.iter_mut().enumerate(), |(run, found)| {
            let points =
                (run * parallel::CHUNK..indices.len().min((run + 1) * parallel::CHUNK)).map(|point| point as u32);
            let is_inside = |at: DVec4| around.iter().fold(true, |is_inside, side| is_inside & (side.dot(at) >= 0.0));
            found.extend(points.filter(|&point| is_inside(position(point).extend(1.0))));
        });
        found.into_iter().flatten().for_each(&mut consider);
    }
    nearest
}
