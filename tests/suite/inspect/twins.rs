//! Faces that lie back to back, in the GPU's outputs and in picks.

use clipspace::inspect::Picker;
use clipspace::{Camera, Color, Material, Mesh, Node, Plane, Scene, Settings};

use super::stage::{VIEWPORT, capture, samples};

#[test]
fn the_twin_that_faces_the_eye_is_the_one_that_is_picked() {
    let (mut scene, ball) = (Scene::new(), Mesh::sphere(1.0, 24));
    let lining = Mesh::triangles(ball.positions().to_vec(), ball.faces().iter().map(|&[a, b, c]| [c, b, a])).unwrap();
    let material = Material::unlit(Color::WHITE).with_double_sided(true);
    let [inside, outside] =
        [lining, ball].map(|mesh| scene.add_object(Node::new("side"), mesh, material.clone()).unwrap());
    scene.find_twin_faces();
    let camera = Camera::look_at([0.3, 0.4, 4.0], [0.0; 3], [0.0, 1.0, 0.0]).unwrap();
    let (view, mut picker) = (scene.view(&camera, VIEWPORT), Picker::new());
    let opening = Plane::new([0.0, 0.0, -1.0, 0.0]).unwrap();
    for (settings, expected) in [(Settings::default(), outside), (Settings::default().with_clip_plane(opening), inside)]
    {
        let capture = capture(&scene, &camera, &settings);
        let middle = |(pixel, ..): &([f64; 2], f64, u32)| (pixel[0] - 100.0).hypot(pixel[1] - 75.0) < 40.0;
        for (pixel, ..) in samples(&capture).filter(middle).step_by(7) {
            let hit = picker.pick(&scene, &view, pixel, &settings.clip_planes, false).unwrap();
            assert_eq!((hit.node, hit.is_back_face), (Some(expected), false));
        }
    }
}
