//! The lines of an SVG against the edges in the GPU's picture.

use clipspace::export::drawing::{Drawing, DrawingStyle};
use clipspace::glam::{DQuat, DVec2, Vec3};
use clipspace::render::Capture;
use clipspace::viewing::Preset;
use clipspace::{Camera, Color, Mesh, Node, Plane, Scene, Settings, Shading, UpAxis};

use super::stage::{VIEWPORT, capture};

/// Solids that overlap in the picture but not in space, whose every edge is sharp.
fn parts() -> Scene {
    let mut scene = Scene::new();
    let parts = [
        (Mesh::cuboid([2.0, 1.0, 1.5]), [0.0, 0.0, 0.0], 1.0),
        (Mesh::tube(1.0, 0.6, 1.5, 6), [2.3, 0.4, -1.5], -1.0),
        (Mesh::tetrahedron(1.2), [-1.0, 0.3, 2.4], 1.0),
    ];
    for (mesh, place, mirror) in parts {
        let node = Node::new("part").with_translation(place).with_rotation(DQuat::from_rotation_x(place[0] * 0.3));
        scene.add_object(node.with_scale([mirror, 1.0, 1.0]), mesh, Color::WHITE).unwrap();
    }
    scene
}

/// Points a quarter of a pixel apart along the paths of an SVG document, as columns and rows.
fn ink(svg: &str) -> Vec<DVec2> {
    let mut ink = Vec::new();
    let paths = svg.split(" d=\"").skip(1).map(|rest| rest.split_once('"').unwrap().0);
    for path in paths.flat_map(|paths| paths.split('M').skip(1)) {
        let corner = |text: &str| text.split_once(' ').map(|(x, y)| DVec2::new(x.parse().unwrap(), y.parse().unwrap()));
        let mut corners: Vec<DVec2> =
            path.trim_end_matches('Z').split('L').map(|text| corner(text).unwrap() - 0.5).collect();
        corners.extend(path.ends_with('Z').then_some(corners[0]));
        for pair in corners.windows(2) {
            let steps = (pair[0].distance(pair[1]) * 4.0).ceil().max(1.0);
            ink.extend((0..=steps as u32).map(|step| pair[0].lerp(pair[1], f64::from(step) / steps)));
        }
    }
    ink
}

/// The places midway between neighbouring pixels that show different faces.
fn edges(capture: &Capture) -> Vec<DVec2> {
    let (width, height) = (VIEWPORT.width as usize, VIEWPORT.height as usize);
    let differ = |a: usize, b: usize| {
        let [first, second] = [a, b].map(|at| Vec3::from(capture.normals[at]));
        first.distance(second) > 0.2
            || capture.ids[a] != capture.ids[b]
            || (capture.depth[a] - capture.depth[b]).abs() > 0.5
    };
    let pairs = (0..width * (height - 1)).flat_map(|at| [(at, at + 1, DVec2::X), (at, at + width, DVec2::Y)]);
    let middle =
        |(at, _, step): (usize, usize, DVec2)| DVec2::new((at % width) as f64, (at / width) as f64) + step / 2.0;
    pairs.filter(|&(a, b, _)| differ(a, b)).map(middle).collect()
}

fn share_within_a_pixel(points: &[DVec2], of: &[DVec2]) -> f64 {
    let mut of = of.to_vec();
    of.sort_by(|a, b| a.x.total_cmp(&b.x));
    let is_near = |point: &&DVec2| {
        let strip = of[of.partition_point(|other| other.x < point.x - 1.0)..].iter();
        strip.take_while(|other| other.x <= point.x + 1.0).any(|other| other.distance(**point) <= 1.0)
    };
    points.iter().filter(is_near).count() as f64 / points.len() as f64
}

#[test]
fn the_lines_of_an_svg_are_the_edges_of_the_picture() {
    let (scene, cut) = (parts(), Plane::new([0.1, -1.0, -0.1, 0.3]).unwrap());
    let mut section = DrawingStyle::default().with_clip_plane(cut).with_caps(true);
    section.hatch_spacing = None;
    let cameras = [Camera::framing(scene.bounds()), Camera::preset(Preset::Isometric, scene.bounds(), UpAxis::Y)];
    for camera in cameras.map(|camera| camera.fitted_to(scene.bounds(), VIEWPORT)) {
        for style in [&DrawingStyle::default(), &section] {
            let mut settings = Settings::default().with_caps(style.caps).with_shading(Shading::Flat);
            settings.clip_planes.clone_from(&style.clip_planes);
            let edges = edges(&capture(&scene, &camera, &settings));
            let ink = ink(&Drawing::new(&scene, &scene.view(&camera, VIEWPORT), style).to_svg());
            let (inked, on_edges) = (share_within_a_pixel(&edges, &ink), share_within_a_pixel(&ink, &edges));
            // The tip of a sharp corner may cover no pixel's centre.
            assert!(inked == 1.0 && on_edges > 0.99, "{inked} of the edges are drawn, {on_edges} of the ink is on one");
        }
    }
}
