//! Framing, and finding and aiming nodes.

use clipspace::glam::{DQuat, DVec3};
use clipspace::scene::{Animation, FrameTimes, Framing, Interpolation, Track};
use clipspace::{Camera, Color, Mesh, Node, Scene, UpAxis, Viewport};

#[test]
fn the_default_camera_puts_a_ball_at_the_margin() {
    let (mut scene, viewport) = (Scene::new(), Viewport::new(200, 100));
    scene.add_object(Node::new("ball").with_translation([4.0, 0.0, 0.0]), Mesh::sphere(1.0, 96), Color::WHITE).unwrap();
    let distance = scene.default_camera(UpAxis::Y, viewport).eye().distance(DVec3::X * 4.0);
    let expected = 1.0 / (20f64.to_radians().tan() / 1.1).atan().sin();
    assert!((distance / expected - 1.0).abs() < 0.01, "{distance} is not {expected}");
}

#[test]
fn an_animation_is_framed_whole_from_every_side() {
    let (mut scene, viewport) = (Scene::new(), Viewport::new(100, 200));
    let node = scene.add_object(Node::new("box"), Mesh::cuboid([2.0; 3]), Color::WHITE).unwrap();
    let track = Track::translation(node, Interpolation::Linear, [(0.0, [0.0; 3]), (1.0, [10.0, 0.0, 0.0])]).unwrap();
    let slide = scene.add_animation(Animation::new("slide").with_track(track));
    let times = FrameTimes::at_rate(0.0..1.0, 10.0).unwrap();
    let framing = Framing::of_animation(&mut scene, slide, times).unwrap();
    assert!(framing.bounds().max.abs_diff_eq(DVec3::new(10.0, 1.0, 1.0), 1e-6));
    for camera in framing.turntable(&Camera::default(), viewport, DVec3::Y, 8).unwrap() {
        let frustum = camera.view(viewport, framing.bounds()).frustum();
        assert!(framing.bounds().corners().into_iter().all(|corner| frustum.contains(corner)));
    }
}

#[test]
fn a_node_under_a_stretched_parent_is_found_by_path_and_aimed() {
    let mut scene = Scene::new();
    let arm = Node::new("arm").with_rotation(DQuat::from_rotation_z(0.7)).with_scale([1.0, 3.0, 0.5]);
    let arm = scene.add(arm).unwrap();
    let lamp = scene.add_child(arm, Node::new("lamp").with_translation([1.0, 1.0, 1.0])).unwrap();
    scene.add(Node::new("lamp")).unwrap();
    assert!(scene.resolve_node("lamp").unwrap_err().to_string().contains("arm/lamp"));
    assert_eq!(scene.resolve_node("arm/lamp"), Ok(lamp));

    let target = DVec3::new(5.0, -2.0, 3.0);
    scene.aim(lamp, target, DVec3::Y).unwrap();
    let pose = Camera::from_pose(scene.world_transform(lamp).unwrap()).unwrap();
    assert!(pose.gaze().abs_diff_eq((target - pose.eye()).normalize(), 1e-12) && pose.right().y.abs() < 1e-12);
}
