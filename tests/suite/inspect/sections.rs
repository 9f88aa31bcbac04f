//! Caps, as the GPU's depth output shows them.

use std::f64::consts::PI;

use clipspace::glam::DVec3;
use clipspace::{Camera, Color, Lens, Mesh, Node, Plane, Scene, Settings, UpAxis};

use super::stage::{VIEWPORT, capture, samples};

/// The height of the picture in scene units.
const EXTENT: f64 = 1.6;
const PIXEL_AREA: f64 = (EXTENT / VIEWPORT.height as f64) * (EXTENT / VIEWPORT.height as f64);

/// The world points of the pixels that lie in a plane through the origin, seen square on from the removed side.
fn cap_points(mesh: Mesh, scale: [f64; 3], normal: DVec3, caps: bool) -> Vec<DVec3> {
    let mut scene = Scene::new();
    scene.add_object(Node::new("solid").with_scale(scale), mesh, Color::WHITE).unwrap();
    let plane = Plane::through(DVec3::ZERO, normal).unwrap();
    let camera = Camera::level(normal * -3.0, normal, UpAxis::Y, 0.3).unwrap();
    let camera = camera.with_lens(Lens::OrthographicFit { extent: EXTENT }).unwrap();
    let capture = capture(&scene, &camera, &Settings::default().with_clip_plane(plane).with_caps(caps));
    let view = scene.view(&camera, VIEWPORT);
    let points = samples(&capture).map(|(pixel, depth, _)| view.unproject(pixel, depth));
    points.filter(|&point| plane.distance(point).abs() < 1e-4).collect()
}

#[test]
fn a_unit_cube_cut_across_its_diagonal_shows_a_regular_hexagon() {
    for mirror in [1.0, -1.0] {
        let area =
            |caps| cap_points(Mesh::cuboid([1.0; 3]), [mirror, 1.0, 1.0], DVec3::ONE, caps).len() as f64 * PIXEL_AREA;
        assert!((area(true) / (0.75 * 3f64.sqrt()) - 1.0).abs() < 0.003, "the area is {}", area(true));
        assert!(area(false) < 0.003);
    }
}

#[test]
fn a_cut_tube_shows_a_ring() {
    let normal = DVec3::new(0.3, -1.0, 0.2).normalize();
    for mirror in [1.0, -1.0] {
        let points = cap_points(Mesh::tube(0.7, 0.4, 2.0, 256), [1.0, mirror, 1.0], normal, true);
        assert!(points.iter().all(|point| (0.399..0.701).contains(&point.x.hypot(point.z))));
        let (area, expected) = (points.len() as f64 * PIXEL_AREA, PI * (0.49 - 0.16) / normal.y.abs());
        assert!((area / expected - 1.0).abs() < 0.005, "the area is {area}, not {expected}");
    }
}

#[test]
fn a_cap_of_many_slivers_has_no_cracks() {
    let points = cap_points(Mesh::sphere(2.0, 400), [1.0; 3], DVec3::new(0.3, 1.0, 0.2), true);
    assert_eq!(points.len() as u32, VIEWPORT.width * VIEWPORT.height);
}
