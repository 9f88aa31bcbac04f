//! Lines, points and edges.

use clipspace::{Lens, Material, Node, Scene};

use super::*;

fn scene_of(mesh: Mesh, material: Material) -> Scene {
    let mut scene = Scene::new();
    scene.add_object(Node::new(""), mesh, material).unwrap();
    scene
}

#[test]
fn a_line_covers_its_width_times_its_length_in_any_direction() {
    let mut target = offscreen(200, 200, unlit().with_msaa(4));
    for width in [1.0, 2.0, 7.5] {
        for angle in [0.0f32, 0.5, 1.2, 2.4] {
            let end = [0.8 * angle.cos(), 0.8 * angle.sin(), 0.0];
            let line = Mesh::lines([end, end.map(|value| -value)], [[0, 1]]).unwrap();
            let image =
                target.render(&scene_of(line, Material::new(RED).with_line_width(width)), &front_camera()).unwrap();
            let area = image.pixels().iter().map(|pixel| f32::from(pixel[3]) / 255.0).sum::<f32>();
            let expected = width * (160.0 + width);
            assert!((area / expected - 1.0).abs() < 0.08, "width {width} at {angle}: {area} pixels, not {expected}");
        }
    }
}

#[test]
fn a_wide_line_that_passes_the_eye_is_cut_at_the_near_plane() {
    let rail = Mesh::lines([[0.0, -1.0, -10.0], [0.0, -1.0, 30.0]], [[0, 1]]).unwrap();
    let scene = scene_of(rail, Material::new(RED).with_line_width(6.0));
    let camera = Camera::default().with_lens(Lens::Perspective { fovy: 90f64.to_radians() }).unwrap();
    // With near at 2 the line ends at row 75; with a fitted near plane it runs off the picture.
    for (near, rows) in [(Some(2.0), 52..78), (None, 52..100)] {
        let image = offscreen(100, 100, unlit()).render(&scene, &camera.with_range(near, None).unwrap()).unwrap();
        for (index, pixel) in image.pixels().iter().enumerate() {
            let is_on_line = rows.contains(&(index / 100)) && (47..53).contains(&(index % 100));
            assert_eq!(pixel[3] > 0, is_on_line, "near {near:?}: column {}, row {}", index % 100, index / 100);
        }
    }
}

#[test]
fn points_are_squares_of_their_size_even_when_centred_just_outside_the_picture() {
    let mut target = offscreen(40, 40, unlit());
    let mut pixels = |x: f32, size: f32| {
        let scene = scene_of(Mesh::points([[x, 0.01, 0.0]]).unwrap(), Material::new(RED).with_point_size(size));
        covered(&target.render(&scene, &front_camera()).unwrap())
    };
    assert_eq!([pixels(0.01, 1.0), pixels(0.01, 3.0), pixels(0.01, 12.0), pixels(1.2, 12.0)], [1, 9, 144, 24]);
}

#[test]
fn edges_lie_over_the_shading_and_hidden_ones_stay_hidden() {
    let (scene, camera) = (scene_of(Mesh::cuboid([1.0; 3]), RED.into()), looking([1.5, 1.2, 2.6], [0.0; 3]));
    for width in [1.0, 4.0] {
        let mut settings = unlit();
        (settings.edges, settings.edge_width) = (Some(GREEN), width);
        let mut target = offscreen(200, 200, settings);
        let view = scene.view(&camera, target.viewport());
        let shaded = target.render(&scene, &camera).unwrap();
        target.settings.shading = Shading::Wireframe;
        let wireframe = target.render(&scene, &camera).unwrap();
        let shows = |image: &Image, point: [f64; 3], color: [u8; 4]| {
            let pixel = view
                .viewport()
                .pixel_from_ndc()
                .transform_point3(view.clip_from_world().project_point3(point.into()))
                .round();
            (0..9).any(|k| image.pixel(pixel.x as u32 + k % 3 - 1, pixel.y as u32 + k / 3 - 1) == color)
        };
        for along in (-4..=4).map(|step| f64::from(step) / 10.0) {
            assert!([[along, 0.5, 0.5], [0.5, along, 0.5], [0.5, 0.5, along]].iter().all(|&point| shows(
                &shaded,
                point,
                [0, 255, 0, 255]
            )));
            assert!(shows(&wireframe, [-0.5, along, -0.5], [255, 0, 0, 255]));
        }
        assert!(!shows(&shaded, [-0.5, -0.5, -0.5], [0, 255, 0, 255]));
        assert!(covered(&wireframe) < covered(&shaded) / 2);
    }
}
