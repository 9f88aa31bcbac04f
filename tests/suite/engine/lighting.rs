use std::f32::consts::PI;

use clipspace::glam::{DQuat, DVec3};
use clipspace::{Environment, Light, Material, Node, Scene, Texture};

use super::*;

/// A white wall that is as matt as the model allows, in the plane z = 0.
fn wall_with(lamp: Node) -> Scene {
    let mut scene = Scene::new();
    scene.add_object(Node::new("wall"), square(2.0), Material::new(Color::WHITE).with_roughness(1.0)).unwrap();
    scene.add(lamp).unwrap();
    scene
}

/// What that wall reflects of light from straight ahead, per lux: 96% diffuse, and a 4% GGX lobe with α = 1.
const WALL_RADIANCE_PER_LUX: f32 = 0.96 / PI + 0.04 / (4.0 * PI);

#[track_caller]
fn assert_light(found: f32, expected: f32) {
    assert!((found - expected).abs() <= 0.02 * expected + 0.002, "{found} is not {expected}");
}

#[test]
fn nothing_outshines_a_white_furnace_and_white_metal_matches_it() {
    let panorama = Environment::panorama(8, 4, &[0.5; 96]).unwrap();
    for environment in [Environment::uniform(Color::linear(0.5, 0.5, 0.5)), panorama] {
        let mut target = offscreen(48, 48, plain().with_environment(environment));
        let mut scene = Scene::new();
        let (mesh, id) = (scene.add_mesh(Mesh::sphere(1.0, 48)), scene.add_material(Color::WHITE));
        scene.add(Node::new("").with_mesh(mesh, id)).unwrap();
        for (color, metallic) in
            [(Color::WHITE, 1.0), (Color::WHITE, 0.5), (Color::WHITE, 0.0), (RED, 1.0), (RED, 0.0), (Color::BLACK, 0.0)]
        {
            for roughness in [0.0, 0.1, 0.3, 0.5, 0.75, 1.0] {
                let material = scene.material_mut(id).unwrap();
                (material.base_color, material.metallic, material.roughness) = (color, metallic, roughness);
                let image = target.render(&scene, &front_camera()).unwrap();
                assert!(covered(&image) > 1700);
                for light in image.pixels().iter().filter(|pixel| pixel[3] > 0).map(|&pixel| Color::from_srgb8(pixel).r)
                {
                    assert!(light <= 0.505, "{color:?}, metallic {metallic}, roughness {roughness}: {light}");
                    assert!(
                        light >= 0.475 || (color, metallic) != (Color::WHITE, 1.0),
                        "roughness {roughness}: {light}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_mirror_shows_the_panorama_the_right_way_round() {
    // Red towards +x, green towards +z, blue above.
    let pixel = |index: usize| match (index % 64, index / 64) {
        (_, 0..6) => [0.0, 0.0, 1.0],
        (26..38, _) => [1.0, 0.0, 0.0],
        (42..54, _) => [0.0, 1.0, 0.0],
        _ => [0.0; 3],
    };
    let panorama = Environment::panorama(64, 32, (0..2048).map(pixel).collect::<Vec<_>>().as_flattened()).unwrap();
    let mut scene = Scene::new();
    scene.add_object(Node::new(""), Mesh::sphere(1.0, 64), Material::metal(Color::WHITE, 0.0)).unwrap();
    let image = offscreen(41, 41, plain().with_environment(panorama)).render(&scene, &front_camera()).unwrap();
    assert_pixel(image.pixel(20, 20), [0, 255, 0, 255]);
    assert_pixel(image.pixel(34, 20), [255, 0, 0, 255]);
    assert_pixel(image.pixel(6, 20), [0, 0, 0, 255]);
    assert_pixel(image.pixel(20, 6), [0, 0, 255, 255]);
}

#[test]
fn lights_follow_the_cosine_and_inverse_square_laws() {
    let mut target = offscreen(41, 41, in_the_dark());
    let mut middle = |lamp: Node| light_at(&target.render(&wall_with(lamp), &front_camera()).unwrap(), 20, 20);
    let sun = || Node::new("sun").with_light(Light::directional(Color::WHITE, 2.0));
    assert_light(middle(sun()), 2.0 * WALL_RADIANCE_PER_LUX);
    assert_light(middle(sun().with_rotation(DQuat::from_rotation_y(60f64.to_radians()))), WALL_RADIANCE_PER_LUX);
    assert_light(middle(sun().with_visible(false)), 0.0);
    let mut bulb = Light::point(Color::WHITE, 8.0);
    for distance in [2.0, 4.0] {
        let lamp = Node::new("bulb").with_translation(DVec3::Z * f64::from(distance)).with_light(bulb);
        assert_light(middle(lamp), 8.0 / (distance * distance) * WALL_RADIANCE_PER_LUX);
    }
    bulb.range = Some(1.9);
    assert_light(middle(Node::new("bulb").with_translation(DVec3::Z * 2.0).with_light(bulb)), 0.0);
    // Daylight in physical units is dimmed to 3 lux.
    assert_light(
        middle(Node::new("day").with_light(Light::directional(Color::WHITE, 1e5))),
        3.0 * WALL_RADIANCE_PER_LUX,
    );
}

#[test]
fn a_spot_lights_its_cone_alone() {
    let lamp = Node::new("spot").with_translation(DVec3::Z * 2.0).with_light(Light::spot(Color::WHITE, 8.0, 0.2, 0.3));
    let image = offscreen(41, 41, in_the_dark()).render(&wall_with(lamp), &front_camera()).unwrap();
    assert_light(light_at(&image, 20, 20), 2.0 * WALL_RADIANCE_PER_LUX);
    // 2 tan 0.3 is 12.7 pixels.
    assert!(light_at(&image, 31, 20) > 0.01 && light_at(&image, 33, 20) == 0.0);
}

#[test]
fn shadows_fall_where_geometry_puts_them() {
    let slant = DQuat::from_rotation_y(-45f64.to_radians());
    let sun = Node::new("sun").with_rotation(slant).with_light(Light::directional(Color::WHITE, 2.0));
    let spot = Light::spot(Color::WHITE, 16.0, 0.7, 0.75);
    let spot = Node::new("spot").with_translation([-2.0, 0.0, 2.0]).with_rotation(slant).with_light(spot);
    // The blocker stands out of sight, at x = −1.2 and z = 1.2, so its shadow is centred on the origin.
    for (lamp, half_height) in [(sun, 0.1), (spot, 0.25)] {
        let mut scene = wall_with(lamp);
        scene.add_object(Node::new("blocker").with_translation([-1.2, 0.0, 1.2]), square(0.1), RED).unwrap();
        let [open, shaded] = [false, true].map(|shadows| {
            offscreen(100, 100, in_the_dark().with_shadows(shadows)).render(&scene, &front_camera()).unwrap()
        });
        for row in 0..100 {
            let (beyond, full) = (((row as f32 + 0.5) / 50.0 - 1.0).abs() - half_height, light_at(&open, 50, row));
            assert!(full > 0.1);
            if beyond.abs() > 0.02 {
                assert_light(light_at(&shaded, 50, row), if beyond < 0.0 { 0.0 } else { full });
            }
        }
    }
}

#[test]
fn emission_occlusion_exposure_and_tone_mapping_act_as_specified() {
    let glowing = |emissive: f32, settings: Settings| {
        let mut scene = Scene::new();
        scene
            .add_object(
                Node::new(""),
                square(1.0),
                Material::default().with_emissive(Color::linear(emissive, emissive, emissive)),
            )
            .unwrap();
        light_at(&offscreen(4, 4, settings).render(&scene, &front_camera()).unwrap(), 1, 1)
    };
    let mut doubled = in_the_dark();
    doubled.exposure = 2.0;
    assert_light(glowing(0.2, doubled), 0.4);
    // PBR Neutral takes off 0.04, and above 0.76 follows 1 − 0.24² / (x + 0.24 − 0.76).
    let neutral = in_the_dark().with_tone_mapping(ToneMapping::Neutral);
    assert_light(glowing(0.54, neutral.clone()), 0.5);
    assert_light(glowing(1.04, neutral), 0.88);

    for is_packed in [false, true] {
        let map = Texture::from_fn(1, 1, |_, _| [51, 255, 255, 255]);
        let mut material = Material::metal(Color::WHITE, 0.5);
        (material.occlusion_map, material.metallic_roughness_map) =
            (Some(map.clone().into()), is_packed.then(|| map.into()));
        let mut scene = Scene::new();
        scene.add_object(Node::new(""), square(1.0), material).unwrap();
        let image = offscreen(4, 4, plain().with_environment(Environment::uniform(Color::WHITE)))
            .render(&scene, &front_camera())
            .unwrap();
        assert_light(light_at(&image, 1, 1), 0.2);
    }
}

/// The light of a white matt square that faces +z.
fn light_on_square(settings: Settings, lamp: Option<Node>) -> f32 {
    let mut scene = scene_of(square(1.0), matt(Color::WHITE));
    lamp.map(|lamp| scene.add(lamp).unwrap());
    linear_light(4, settings, &scene, &front_camera())(2, 2)[0]
}

#[test]
fn turning_and_brightening_a_half_lit_sky_follows_the_cosine() {
    // A surface that is turned by θ from the middle of a bright hemisphere receives (1 + cos θ) / 2.
    let mut half = sky(128, |direction| f32::from(direction.x > 0.0));
    for (degrees, intensity) in [(0.0, 1.0), (-90.0, 1.0), (-30.0, 3.0), (90.0, 1.0), (45.0, 0.5f32)] {
        (half.rotation, half.intensity) = (f32::to_radians(degrees), intensity);
        let middle = DQuat::from_rotation_y(half.rotation.into()) * DVec3::X;
        let found = light_on_square(plain().with_environment(half.clone()), None);
        assert_near(found, intensity * (1.0 + middle.z as f32) / 2.0, 0.015 * intensity);
    }
}

#[test]
fn the_light_scale_multiplies_lux_and_dimming_is_reported() {
    let sun = |lux| Node::new("sun").with_light(Light::directional(Color::WHITE, lux));
    let mut scaled = in_the_dark();
    scaled.light_scale = Some(0.02);
    assert_near(light_on_square(scaled.clone(), Some(sun(100.0))), 2.0 / PI, 0.005);
    let dimming = |lux, settings| {
        let mut target = offscreen(4, 4, settings);
        target.render(&wall_with(sun(lux)), &front_camera()).unwrap();
        target.stats().lights_dimmed_to
    };
    assert_eq!(
        [dimming(29.0, in_the_dark()), dimming(300.0, in_the_dark()), dimming(300.0, scaled)],
        [None, Some(0.01), None]
    );
}

#[test]
fn a_level_floor_under_a_lopsided_sky_is_even() {
    let (mut scene, (node, mesh)) = (Scene::new(), floor(9.0));
    scene.add_object(node, mesh, matt(Color::WHITE)).unwrap();
    let lopsided = sky(128, |direction| f32::from(direction.x > 0.0 && direction.z > 0.0));
    let light = linear_light(16, plain().with_environment(lopsided), &scene, &looking([-1.0, 2.0, -0.6], DVec3::ZERO));
    (0..256).for_each(|pixel| assert_near(light(pixel % 16, pixel / 16)[0], 0.25, 0.005));
}

#[test]
fn the_background_and_mirrors_show_all_of_a_panoramas_detail() {
    // Stripes two pixels wide in 2,048, which a copy half as wide would make a triangle wave of, or less.
    let striped = sky(2048, |direction| {
        f32::from((direction.z.atan2(direction.x) / std::f64::consts::TAU * 1024.0).rem_euclid(1.0) < 0.5)
    });
    let camera = looking([0.0, 0.0, 10.0], DVec3::ZERO).with_lens(Lens::Perspective { fovy: 0.02 }).unwrap();
    let mut settings = plain().with_environment(striped).with_background(clipspace::Background::Environment);
    let contrast = |scene: &Scene, settings: &Settings| {
        let light = linear_light(64, settings.clone(), scene, &camera);
        let row: Vec<f32> = (0..64).map(|column| light(column, 32)[0]).collect();
        row.iter().copied().fold(0.0, f32::max) - row.iter().copied().fold(1.0, f32::min)
    };
    assert!(contrast(&Scene::new(), &settings) > 0.9);
    assert!(contrast(&scene_of(square(1.0), Material::metal(Color::WHITE, 0.0)), &settings) > 0.9);
    settings.background_blur = 0.3;
    assert!(contrast(&Scene::new(), &settings) < 0.01);
}
