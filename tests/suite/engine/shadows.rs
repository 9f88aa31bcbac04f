//! Shadows of every kind of light, at every scale.

use std::f32::consts::PI;

use clipspace::Light;
use clipspace::render::Quality;

use super::*;

fn on_floor(half: f32) -> Scene {
    let (mut scene, (node, mesh)) = (Scene::new(), floor(half));
    scene.add_object(node, mesh, matt(Color::WHITE)).unwrap();
    scene
}

/// π lux from 45 degrees above −x.
fn sun() -> Node {
    let towards = DVec3::new(-1.0, 1.0, 0.0).normalize();
    Node::new("sun")
        .with_rotation(DQuat::from_rotation_arc(DVec3::Z, towards))
        .with_light(Light::directional(Color::WHITE, PI))
}

#[test]
fn a_box_on_a_floor_has_no_acne_leak_or_gap_at_any_scale() {
    // A thing of any size, and a small thing on a floor that runs to the horizon. Rounding that floor's corners moves
    // its points by more, the nearer they are to the horizon, so a coarser grid gets a shorter one.
    for (size, floor_half) in [(1e-3, 4e-3), (1.0, 4.0), (1e4, 4e4), (1.0, 0.08 / subpixel_step().powi(2))] {
        let mut scene = on_floor(floor_half as f32);
        scene
            .add_object(
                Node::new("").with_translation([-0.5 * size, 0.5 * size, 0.0]),
                Mesh::cuboid([size; 3]),
                matt(Color::WHITE),
            )
            .unwrap();
        scene.add(sun()).unwrap();
        let camera = looking(DVec3::new(0.3, 3.0, 4.0) * size, DVec3::ZERO);
        let light = linear_light(200, in_the_dark().with_shadows(true), &scene, &camera);
        let view = scene.view(&camera, clipspace::Viewport::new(200, 200));
        for (x, y, z, expected) in [
            (0.06, 0.0, 0.3, 0.0),
            (0.9, 0.0, 0.0, 0.0),
            (1.1, 0.0, 0.0, 1.0),
            (0.5, 0.0, 0.6, 1.0),
            (-0.5, 1.0, 0.0, 1.0),
            (-1.1, 0.0, 0.6, 1.0),
        ] {
            let pixel = view.project(DVec3::new(x, y, z) * size).unwrap().round();
            let found = light(pixel.x as u32, pixel.y as u32)[0] / 0.5f32.sqrt();
            assert!((found - expected).abs() < 0.03, "size {size} on {floor_half}: {found} at {x}, {y}, {z}");
        }
    }
}

#[test]
fn a_point_light_casts_a_shadow_in_every_direction() {
    for axis in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).chain([DVec3::ONE.normalize()]) {
        // Seen from the lamp's side, a blocker off the middle and half way to a wall shadows twice its size.
        let turn = DQuat::from_rotation_arc(DVec3::Z, axis);
        let placed = |at: [f64; 3]| Node::new("").with_rotation(turn).with_translation(turn * DVec3::from(at));
        let mut scene = Scene::new();
        scene.add_object(placed([0.0; 3]), square(2.0), matt(Color::WHITE)).unwrap();
        scene.add_object(placed([0.25, 0.15, 1.0]), square(0.1), RED).unwrap();
        scene.add(placed([0.0, 0.0, 2.0]).with_light(Light::point(Color::WHITE, 4.0))).unwrap();
        let camera = front_camera()
            .with_pose(clipspace::glam::DMat4::from_rotation_translation(turn, axis * 0.5))
            .unwrap()
            .with_range(0.1, 1.0)
            .unwrap();
        let light = linear_light(40, in_the_dark().with_shadows(true), &scene, &camera);
        for (column, row) in (0..1600).map(|pixel| (pixel % 40, pixel / 40)) {
            let (x, y) = (column as f32 / 20.0 - 0.975, 0.975 - row as f32 / 20.0);
            let open = 8.0 / (PI * (4.0 + x * x + y * y).powf(1.5));
            let outside = (x - 0.5).abs().max((y - 0.3).abs()) - 0.2;
            if outside.abs() > 0.03 {
                assert_near(light(column, row)[0], if outside < 0.0 { 0.0 } else { open }, 0.01);
            }
        }
    }
}

#[test]
fn lights_and_nodes_have_switches_and_what_lets_light_through_lightens_its_shadow() {
    let shadow = |blocker: Node, material: Material, casts: bool| {
        let mut scene = on_floor(4.0);
        let mut lamp = Light::directional(Color::WHITE, PI);
        lamp.casts_shadows = casts;
        scene.add(sun().with_light(lamp)).unwrap();
        scene
            .add_object(
                blocker.with_rotation(DQuat::from_rotation_x(-PI as f64 / 2.0)).with_translation([-2.0, 2.0, 0.0]),
                square(0.5),
                material,
            )
            .unwrap();
        let mut settings = in_the_dark();
        settings.all_shadows = Some(true);
        linear_light(8, settings, &scene, &from_above(1.0))(4, 4)[0] / 0.5f32.sqrt()
    };
    assert_near(shadow(Node::new(""), RED.into(), true), 0.0, 0.01);
    assert_near(shadow(Node::new(""), RED.into(), false), 1.0, 0.01);
    assert_near(shadow(Node::new("").with_casts_shadows(false), RED.into(), true), 1.0, 0.01);
    assert_near(shadow(Node::new(""), RED.with_alpha(0.25).into(), true), 0.75, 0.06);
    assert_near(shadow(Node::new(""), glass(0.0, 1.5), true), 1.0, 0.01);
}

#[test]
fn a_map_is_kept_until_its_light_or_the_scene_changes() {
    let mut scene = on_floor(2.0);
    let ball = scene.add_object(Node::new("").with_translation([0.0, 1.0, 0.0]), Mesh::sphere(0.4, 16), RED).unwrap();
    let lamp = scene.add(sun()).unwrap();
    let mut target = offscreen(48, 48, in_the_dark().with_shadows(true));
    let mut draws = |scene: &Scene, eye: [f64; 3]| {
        let camera = looking(eye, DVec3::ZERO);
        let image = target.render(scene, &camera).unwrap();
        assert!(image == offscreen(48, 48, target.settings.clone()).render(scene, &camera).unwrap());
        target.stats().draw_calls
    };
    assert_eq!([draws(&scene, [0.0, 5.0, 6.0]), draws(&scene, [5.0, 5.0, 3.0])], [4, 2]);
    scene.set_translation(ball, [0.3, 1.0, 0.0]).unwrap();
    assert_eq!(draws(&scene, [5.0, 5.0, 3.0]), 4);
    scene.set_rotation(lamp, DQuat::from_rotation_x(-1.0)).unwrap();
    assert_eq!(draws(&scene, [5.0, 5.0, 3.0]), 4);
}

#[test]
fn a_panoramas_sun_casts_a_shadow_whose_penumbra_is_as_wide_as_the_sun() {
    for radius in [0.1, 0.2] {
        // Half of a roof at height 2, seen from beneath it, under a disc that stands straight overhead.
        let (mut scene, (roof, mesh)) = (on_floor(4.0), floor(2.0));
        scene.add_object(roof.with_translation([-2.0, 2.0, 0.0]), mesh, matt(Color::BLACK)).unwrap();
        let disc =
            sky(256, |direction| f32::from(direction.angle_between(DVec3::Y) < radius) / (radius * radius) as f32);
        let camera = from_above(1.0).with_range(9.0, 11.0).unwrap();
        let mut direct = plain().with_environment(disc);
        direct.bounced_light = Some(false);
        let at = |quality| linear_light(40, direct.clone().with_quality(quality), &scene, &camera);
        let (high, best) = (at(Quality::High), at(Quality::Best));
        let open = high(39, 20)[0];
        assert!((0.8..1.2).contains(&open) && high(18, 20)[0] < 0.01);
        for column in 0..40 {
            // The share of a disc that lies to one side of a chord.
            let chord = ((column as f32 / 20.0 - 0.975) / (2.0 * radius.tan() as f32)).clamp(-1.0, 1.0);
            assert_near(
                best(column, 20)[0] / open,
                0.5 + (chord * (1.0 - chord * chord).sqrt() + chord.asin()) / PI,
                0.06,
            );
        }
    }
}
