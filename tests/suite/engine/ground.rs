//! The unseen floor.

use clipspace::render::Quality;

use super::*;

#[test]
fn the_ground_shows_a_spheres_occlusion_in_alpha_and_nowhere_else() {
    let scene = scene_of(Mesh::sphere(1.0, 48), RED);
    for quality in [Quality::Standard, Quality::High, Quality::Best] {
        let mut target = offscreen(60, 60, under_white_sky().with_quality(quality).with_ground(true));
        let capture = target.capture(&scene, &from_above(3.0)).unwrap();
        for column in [42, 46, 52, 58] {
            // A unit sphere that stands on a plane hides 1 / (1 + x²)^1.5 of the sky at a distance x.
            let x = column as f32 / 10.0 - 2.95;
            let [red, _, _, alpha] = capture.color.pixel(column, 30);
            assert!(
                (f32::from(alpha) / 255.0 - (1.0 + x * x).powf(-1.5)).abs() < 0.025 && red == 0,
                "{quality:?}: {alpha} at {x}"
            );
        }
        target.settings.ground = false;
        let without = target
            .capture_only(&scene, &from_above(3.0), clipspace::render::Outputs::DEPTH | clipspace::render::Outputs::IDS)
            .unwrap();
        assert!(without.depth == capture.depth && without.ids == capture.ids && without.normals.is_empty());
    }
}

#[test]
fn the_ground_takes_a_lamps_shadow_at_its_own_height_and_is_unseen_from_below() {
    let mut scene = scene_of(Mesh::sphere(0.5, 32), RED);
    let slanting =
        Node::new("").with_rotation(DQuat::from_rotation_arc(DVec3::Z, DVec3::new(-1.0, 1.0, 0.0).normalize()));
    scene.add(slanting.with_light(clipspace::Light::directional(Color::WHITE, 1.0))).unwrap();
    let mut settings = in_the_dark().with_ground(true).with_shadows(true);
    settings.ground_height = Some(-2.0);
    let light = linear_light(30, settings.clone(), &scene, &from_above(3.0));
    assert_eq!([19, 25, 29].map(|column| light(column, 15)[3].round()), [0.0, 1.0, 0.0]);
    let from_below = linear_light(30, settings, &scene, &looking([2.0, -9.0, 0.1], [2.0, -2.0, 0.0]));
    assert_eq!(from_below(15, 15)[3], 0.0);
}
