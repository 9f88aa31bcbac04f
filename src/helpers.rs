//! Line meshes that show where things are. Draw them with an [unlit](crate::Material::unlit) material, whose
//! `line_width` sets their width in pixels.
//!
//! ```
//! use clipspace::{Color, Material, Node, Scene, helpers};
//!
//! let mut scene = Scene::new();
//! scene.add_object(Node::new("axes"), helpers::axes(1.0), Material::unlit(Color::WHITE).with_line_width(2.0))?;
//! # Ok::<(), clipspace::SceneError>(())
//! ```
//!
//! A size that is not finite gives an empty mesh.

use glam::DVec3;

use crate::scene::{Color, Mesh};
use crate::viewing::{Aabb, UpAxis, View};

/// The x, y and z axes from the origin, in red, green and blue. The colours are the vertices', so use a white material.
pub fn axes(length: f64) -> Mesh {
    let colors = [0xe5484d, 0x46a758, 0x3e7bfa].map(|rgb| [Color::hex(rgb); 2]);
    let lines = segments(DVec3::ZERO, DVec3::AXES.map(|axis| [DVec3::ZERO, axis * length]));
    lines.with_colors(colors.into_iter().flatten()).unwrap_or_default()
}

/// A square of side `size` on the ground, centred on the origin, with `cells` along each side: from 1 to 65,536.
pub fn grid(size: f64, cells: u32, up: UpAxis) -> Mesh {
    let (cells, world_from_y_up) = (cells.clamp(1, 1 << 16), up.world_from_y_up());
    let (across, along) = (world_from_y_up.x_axis * size, world_from_y_up.z_axis * size);
    let crossing_pair = |step: u32| {
        let share = f64::from(step) / f64::from(cells) - 0.5;
        [(across, along), (along, across)].map(|(shift, line)| [-0.5, 0.5].map(|end| shift * share + line * end))
    };
    segments(DVec3::ZERO, (0..=cells).flat_map(crossing_pair))
}

/// The twelve edges of a box; none if it is empty.
pub fn bounds(bounds: Aabb) -> Mesh {
    segments(bounds.center(), box_edges(bounds.corners()))
}

/// The twelve edges of a view volume in world space and, under perspective, four more from the eye to the near plane.
/// A volume without a far plane is drawn to a hundred times the near distance.
pub fn frustum(view: &View) -> Mesh {
    const ENDLESS_REACH: f64 = 100.0;
    let (corner, size) = (view.viewport().corner(), view.viewport().size());
    let corners = Aabb::new(corner.extend(0.0), (corner + size).extend(1.0)).corners().map(|corner| {
        let ray = view.ray(corner.truncate());
        let endless = (ENDLESS_REACH - 1.0) * ray.origin().distance(view.eye());
        ray.at(corner.z * if ray.length().is_finite() { ray.length() } else { endless })
    });
    let to_eye = corners[..4].iter().filter(|_| !view.is_orthographic()).map(|&corner| [view.eye(), corner]);
    segments(view.eye(), box_edges(corners).chain(to_eye))
}

/// The edges between corners whose indices differ in one bit.
fn box_edges(corners: [DVec3; 8]) -> impl Iterator<Item = [DVec3; 2]> {
    let ends = (0..8).flat_map(|from| [1, 2, 4].map(|bit| (from, from | bit)));
    ends.filter(|(from, to)| from != to).map(move |(from, to)| [corners[from], corners[to]])
}

fn segments(origin: DVec3, ends: impl IntoIterator<Item = [DVec3; 2]>) -> Mesh {
    let positions: Vec<_> = ends.into_iter().flatten().map(|end| (end - origin).as_vec3()).collect();
    let pairs = (0..positions.len() as u32 / 2).map(|line| [2 * line, 2 * line + 1]);
    Mesh::lines(positions, pairs).and_then(|mesh| mesh.with_origin(origin)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::viewing::{Camera, Lens, Viewport};

    fn total_length(mesh: &Mesh) -> f32 {
        mesh.positions().chunks(2).map(|ends| ends[0].distance(ends[1])).sum()
    }

    #[test]
    fn axes_grids_and_boxes_have_their_extents() {
        assert_eq!((axes(2.0).bounds(), axes(2.0).colors().len()), (Aabb::new([0.0; 3], [2.0; 3]), 6));
        let ground = grid(4.0, 8, UpAxis::Z);
        assert_eq!((ground.bounds(), total_length(&ground)), (Aabb::new([-2.0, -2.0, 0.0], [2.0, 2.0, 0.0]), 72.0));
        let far_away = Aabb::new([4e9, 0.0, 0.0], [4e9 + 1.0, 2.0, 3.0]);
        assert_eq!((bounds(far_away).bounds(), total_length(&bounds(far_away))), (far_away, 24.0));
    }

    #[test]
    fn what_has_no_size_gives_an_empty_mesh() {
        for mesh in [bounds(Aabb::EMPTY), axes(f64::NAN), grid(f64::INFINITY, 0, UpAxis::Y)] {
            assert_eq!(mesh.vertex_count(), 0);
        }
    }

    #[test]
    fn a_frustum_reaches_from_the_eye_to_its_far_corners() {
        let lens = Lens::Frustum { left: -1.0, right: 2.0, bottom: -1.0, top: 1.0, distance: 1.0 };
        for (far, drawn_to) in [(8.0, 8.0), (f64::INFINITY, 100.0)] {
            let camera = Camera::default().with_lens(lens).unwrap().with_range(1.0, far).unwrap();
            let mesh = frustum(&camera.view(Viewport::new(3, 2), Aabb::EMPTY));
            assert_eq!(mesh.indices().len(), 32);
            assert!(mesh.bounds().min.abs_diff_eq(DVec3::splat(-drawn_to), 1e-4));
            assert!(mesh.bounds().max.abs_diff_eq(DVec3::new(2.0, 1.0, 0.0) * drawn_to, 1e-4));
        }
    }
}
