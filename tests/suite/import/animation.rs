use std::f64::consts::PI;

use clipspace::glam::{DMat4, DQuat, DVec3};
use clipspace::scene::{Animation, AnimationError, Interpolation, Track};
use clipspace::{Camera, Node, NodeId, Scene, SceneError};

use super::fixtures::assert_near;
use super::gltf_builder::Gltf;

/// A node's transform under one track at a time.
fn posed(track: impl FnOnce(NodeId) -> Result<Track, AnimationError>, seconds: f64) -> DMat4 {
    let mut scene = Scene::new();
    let node = scene.add(Node::new("moving")).unwrap();
    let index = scene.add_animation(Animation::new("").with_track(track(node).unwrap()));
    scene.animate(index, seconds).unwrap();
    scene.transform(node).unwrap()
}

#[test]
fn a_track_holds_its_ends_and_interpolates_between() {
    let keyframes = [(1.0, DVec3::ONE), (3.0, DVec3::splat(5.0))];
    let scale = |interpolation, seconds| posed(|node| Track::scale(node, interpolation, keyframes), seconds).x_axis.x;
    assert_eq!([0.0, 1.5, 3.0, f64::INFINITY].map(|seconds| scale(Interpolation::Step, seconds)), [1.0, 1.0, 5.0, 5.0]);
    assert_eq!([0.0, 1.5, 3.0, 9.0].map(|seconds| scale(Interpolation::Linear, seconds)), [1.0, 2.0, 5.0, 5.0]);
    // With no slope at either end, it is 3t² − 2t³.
    assert_near(scale(Interpolation::Cubic, 1.5), 1.0 + 4.0 * 0.15625);
}

#[test]
fn a_cubic_track_follows_a_parabola_through_its_inner_keyframes() {
    let keyframes = [0.0, 1.0, 2.0, 3.0].map(|time| (time, DVec3::X * time * time));
    assert_near(posed(|node| Track::translation(node, Interpolation::Cubic, keyframes), 1.25).w_axis.x, 1.5625);
}

#[test]
fn a_rotation_turns_steadily_along_the_short_arc() {
    let keyframes = [(0.0, DQuat::IDENTITY), (1.0, DQuat::from_rotation_z(1.5 * PI))];
    for (interpolation, seconds, angle) in
        [(Interpolation::Linear, 0.25, -PI / 8.0), (Interpolation::Cubic, 0.5, -PI / 4.0)]
    {
        let found = posed(|node| Track::rotation(node, interpolation, keyframes), seconds);
        assert!(found.abs_diff_eq(DMat4::from_rotation_z(angle), 1e-6), "{found}");
    }
}

#[test]
fn bad_keyframes_and_requests_are_errors() {
    let mut scene = Scene::new();
    let node = scene.add(Node::new("")).unwrap();
    let weights =
        |keyframes: &[(f64, &[f32])]| Track::morph_weights(node, Interpolation::Linear, keyframes.iter().copied());
    assert_eq!(weights(&[]), Err(AnimationError::Empty));
    assert_eq!(weights(&[(1.0, &[0.0]), (0.5, &[0.0])]), Err(AnimationError::BadTime { key: 1, time: 0.5 }));
    assert_eq!(weights(&[(0.0, &[0.0]), (1.0, &[f32::NAN])]), Err(AnimationError::NotFinite { key: 1 }));
    assert_eq!(weights(&[(0.0, &[0.0]), (1.0, &[0.0; 2])]), Err(AnimationError::WrongLength { found: 2, expected: 1 }));
    assert_eq!(scene.animate(0, 0.0), Err(SceneError::NoAnimation { index: 0, count: 0 }));
    scene.add_animation(Animation::new("").with_track(weights(&[(0.0, &[1.0])]).unwrap()));
    assert_eq!(scene.animate(0, f64::NAN), Err(SceneError::BadTime));
    scene.remove(node).unwrap();
    assert_eq!(scene.animate(0, 0.0), Ok(()));
}

#[test]
fn appended_copies_have_their_own_skins_animations_and_cameras() {
    let mut other = Gltf::skinned_square().read().scene;
    let (bone, base) = (other.find("bone").unwrap(), other.find("base").unwrap());
    let reach = Track::translation(bone, Interpolation::Step, [(0.0, [5.0, 2.0, 0.0])]).unwrap();
    other.add_animation(Animation::new("reach").with_track(reach));
    for node in [bone, base] {
        other.set_camera(node, Camera::default()).unwrap();
    }
    let mut scene = Scene::new();
    let [left, right] = ["left", "right"].map(|name| scene.append(&other, name));
    scene.set_translation(right, [10.0, 0.0, 0.0]).unwrap();
    scene.animate(1, 0.0).unwrap();
    assert_eq!([left, right].map(|root| scene.bounds_under(root).unwrap().max.x), [3.0, 17.0]);
    let cameras: Vec<_> = scene.cameras().map(|node| scene.path(node).unwrap()).collect();
    assert_eq!(cameras, ["left/base/bone", "left/base", "right/base/bone", "right/base"]);
}
