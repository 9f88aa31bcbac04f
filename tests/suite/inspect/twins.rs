//! Faces that lie back to back, in the GPU's outputs and in picks.

use clipspace::inspect::Picker;
use clipspace::visibility::BackFaces;
use clipspace::{Camera, Color, Material, Mesh, Node, Plane, Scene, Settings};

use super::stage::{VIEWPORT, capture, samples};

#[test]
fn the_twin_that_faces_the_eye_is_the_one_in_the_ids_and_in_picks() {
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
        for (pixel, _, id) in samples(&capture).filter(middle) {
            assert_eq!(id, expected.number(), "at {pixel:?}");
            let hit = picker.pick(&scene, &view, pixel, &settings.clip_planes, false).unwrap();
            assert_eq!((hit.node, hit.is_back_face), (Some(expected), false));
        }
    }
}

#[test]
fn twins_in_one_mesh_show_one_blended_colour_a_side_and_other_faces_keep_their_backs() {
    let (red, blue) = (Color::linear(1.0, 0.0, 0.0), Color::linear(0.0, 0.0, 1.0));
    let square = |left: f32| [[left, -1.0, 0.0], [left + 1.0, -1.0, 0.0], [left + 1.0, 1.0, 0.0], [left, 1.0, 0.0]];
    // The back is cut along the other diagonal. The third square has no twin.
    let faces = [[0, 1, 2], [0, 2, 3], [7, 6, 5], [7, 5, 4], [8, 9, 10], [8, 10, 11]];
    let mesh = Mesh::triangles([square(-1.0), square(-1.0), square(0.0)].concat(), faces).unwrap();
    let mesh = mesh.with_colors([[red; 4], [blue; 4], [red; 4]].concat()).unwrap();
    for alpha in [1.0, 0.6] {
        let (mut scene, material) = (Scene::new(), Material::unlit(Color::WHITE.with_alpha(alpha)));
        scene.add_object(Node::new("card"), mesh.clone(), material.with_double_sided(true)).unwrap();
        scene.find_twin_faces();
        for (side, expected) in [(1.0, [red, red]), (-1.0, [blue, red])] {
            let camera = Camera::look_at([0.7, 0.4, 4.0 * side], [0.0; 3], [0.0, 1.0, 0.0]).unwrap();
            let picture = capture(&scene, &camera, &Settings::default().with_background(Color::TRANSPARENT)).color;
            for (point, color) in [[-0.7, 0.6], [-0.3, -0.6], [0.5, 0.3]].into_iter().zip([0, 0, 1]) {
                let pixel = scene.view(&camera, VIEWPORT).project([point[0], point[1], 0.0]).unwrap().as_uvec3();
                let (found, wanted) = (picture.pixel(pixel.x, pixel.y), expected[color].with_alpha(alpha).to_srgb8());
                // A blended colour is rounded once more, while it is multiplied by its alpha.
                assert!(found.iter().zip(wanted).all(|(a, b)| a.abs_diff(b) <= 1), "{found:?} is not {wanted:?}");
            }
        }
    }
}

#[test]
fn picks_follow_the_setting_for_back_faces() {
    let camera = Camera::look_at([0.0, -4.0, 0.5], [0.0; 3], [0.0, 0.0, 1.0]).unwrap();
    for is_double_sided in [false, true] {
        let (mut scene, material) = (Scene::new(), Material::default().with_double_sided(is_double_sided));
        let floor = scene.add_object(Node::new("floor"), Mesh::plane(2.0, 2.0), material).unwrap();
        for (back_faces, is_seen) in
            [(BackFaces::Material, is_double_sided), (BackFaces::Show, true), (BackFaces::Hide, false)]
        {
            let (settings, mut picker) = (Settings::default().with_back_faces(back_faces), Picker::new());
            picker.set_settings(&settings);
            let view = scene.view(&camera, VIEWPORT);
            assert_eq!(samples(&capture(&scene, &camera, &settings)).any(|(.., id)| id != 0), is_seen);
            assert_eq!(picker.pick_pixel(&scene, &view, [100.0, 75.0]).is_some(), is_seen);
            assert_eq!(picker.explain(&scene, &view, floor).unwrap().is_seen(), is_seen);
        }
    }
}
