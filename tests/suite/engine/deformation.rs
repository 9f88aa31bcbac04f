use clipspace::glam::{DMat4, DQuat, DVec3, Vec3};
use clipspace::scene::{MorphTarget, Skin};
use clipspace::viewing::transform::translate;
use clipspace::{Material, Node, NodeId, Scene};

use super::*;

/// A square whose upper corners follow the second joint, and whose one morph target widens it.
fn puppet(material: Material) -> (Scene, NodeId, NodeId) {
    let widen = MorphTarget::new([-0.25, 0.25, 0.25, -0.25].map(|x| Vec3::X * x).to_vec());
    let joints = [0, 0, 1, 1].map(|joint| [joint, 0, 0, 0]).to_vec();
    let mesh =
        square(0.25).with_joints(joints, vec![[1.0, 0.0, 0.0, 0.0]; 4]).unwrap().with_morph_target(widen).unwrap();
    let mut scene = Scene::new();
    let body = scene.add_object(Node::new("body").with_translation([50.0, 0.0, 0.0]), mesh, material).unwrap();
    let hip = scene.add(Node::new("hip")).unwrap();
    let neck = scene.add_child(hip, Node::new("neck").with_translation([0.0, 0.25, 0.0])).unwrap();
    scene.set_skin(body, Skin::new([(hip, DMat4::IDENTITY), (neck, translate([0.0, -0.25, 0.0]))]).unwrap()).unwrap();
    (scene, body, neck)
}

#[test]
fn the_gpu_bounds_and_culling_follow_skin_and_morph() {
    let (mut scene, body, neck) = puppet(RED.into());
    let mut target = offscreen(40, 40, unlit());
    let mut pixels = |scene: &Scene| covered(&target.render(scene, &front_camera()).unwrap());
    assert_eq!(pixels(&scene), 10 * 10);
    scene.set_translation(neck, [0.0, 0.75, 0.0]).unwrap();
    assert_eq!(pixels(&scene), 10 * 20);
    scene.set_morph_weights(body, &[2.0]).unwrap();
    assert_eq!(pixels(&scene), 30 * 20);
    assert!(scene.bounds().max.abs_diff_eq(DVec3::new(0.75, 0.75, 0.0), 1e-6));
    assert!((scene.area() - 1.5).abs() < 1e-6);
    scene.set_skin(body, None).unwrap();
    assert_eq!(pixels(&scene), 0);
    scene.set_translation(body, [0.0; 3]).unwrap();
    assert_eq!(pixels(&scene), 30 * 10);
}

#[test]
fn normals_turn_with_the_joints() {
    let (mut scene, _, _) = puppet(RED.into());
    scene.set_rotation(scene.find("hip").unwrap(), DQuat::from_rotation_y(0.6)).unwrap();
    let normal = offscreen(40, 40, plain()).capture(&scene, &front_camera()).unwrap().normals[20 * 40 + 20];
    assert!(Vec3::from(normal).abs_diff_eq(Vec3::new(0.6f32.sin(), 0.0, 0.6f32.cos()), 1e-4), "{normal:?}");
}

#[test]
fn a_wireframe_of_any_width_follows_the_pose() {
    let (mut scene, _, neck) = puppet(RED.into());
    scene.set_translation(neck, [0.0, 0.775, 0.0]).unwrap();
    for width in [1.0, 3.0] {
        let mut settings = plain().with_shading(Shading::Wireframe);
        settings.edge_width = width;
        let image = offscreen(40, 40, settings).render(&scene, &front_camera()).unwrap();
        assert_eq!([image.pixel(18, 4), image.pixel(18, 8)], [[255, 0, 0, 255], [0; 4]], "width {width}");
    }
}
