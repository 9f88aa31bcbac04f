//! What is seen through glass.

use clipspace::render::ToneMapping;

use super::*;

/// Glass that reflects nothing, so that only what passes is seen.
fn coated(thickness: f32, ior: f32) -> Material {
    let mut material = glass(thickness, ior);
    material.specular = 0.0;
    material
}

/// A pane, in front of a wall that is white to the right of x = 0.
fn before_half_wall(pane: Node, mesh: Mesh, material: Material) -> Scene {
    let mut scene = Scene::new();
    scene
        .add_object(Node::new("wall").with_translation([4.0, 0.0, -4.0]), square(4.0), Material::unlit(Color::WHITE))
        .unwrap();
    scene.add_object(pane, mesh, material).unwrap();
    scene
}

fn on_black() -> Settings {
    in_the_dark().with_background(Color::BLACK)
}

#[test]
fn a_slab_is_tinted_by_beers_law() {
    for (thickness, scale, degrees) in [(0.2f32, 1.0, 0.0), (0.2, 3.0, 0.0), (0.3, 1.0, 50.0f64)] {
        let mut tinted = coated(thickness, 1.5);
        (tinted.attenuation_color, tinted.attenuation_distance) = (Color::linear(0.5, 0.8, 1.0), 0.25);
        let slab =
            Node::new("").with_scale([1.0, 1.0, scale]).with_rotation(DQuat::from_rotation_x(degrees.to_radians()));
        let scene = before_half_wall(slab, Mesh::cuboid([2.0, 2.0, thickness.into()]), tinted);
        let path = thickness * (scale / (1.0 - (degrees.to_radians().sin() / 1.5).powi(2)).sqrt()) as f32;
        let found = linear_light(16, on_black(), &scene, &front_camera())(12, 8);
        [0.5f32, 0.8, 1.0]
            .into_iter()
            .zip(found)
            .for_each(|(color, found)| assert_near(found, color.powf(path / 0.25), 0.01));
    }
}

#[test]
fn a_slab_shifts_a_ray_by_snells_law_and_parts_its_colours() {
    for (ior, degrees, dispersion) in [(1.5, 45.0, 0.0), (2.0, -30.0, 0.0), (1.5, 45.0f32, 10.0)] {
        let mut material = coated(0.8, ior);
        material.dispersion = dispersion;
        let slab = Node::new("").with_rotation(DQuat::from_rotation_y(degrees.to_radians().into()));
        let light = linear_light(100, on_black(), &before_half_wall(slab, square(3.0), material), &front_camera());
        for channel in 0..3 {
            let ior = ior + (ior - 1.0) * 0.025 * dispersion * (channel as f32 - 1.0);
            let within = (degrees.to_radians().sin() / ior).asin();
            let shift = 0.8 * (degrees.to_radians() - within).sin() / within.cos();
            let edge = 1.0 - (0..100).map(|column| light(column, 50)[channel]).sum::<f32>() / 50.0;
            assert_near(edge, shift, 0.02);
        }
    }
}

#[test]
fn rough_glass_blurs_what_is_behind_it_and_not_what_is_in_front() {
    let mut scene = before_half_wall(Node::new(""), square(2.0), coated(0.0, 1.5).with_roughness(0.6));
    scene.add_object(Node::new("").with_translation([-0.7, 0.0, 1.0]), square(0.15), Material::unlit(RED)).unwrap();
    let light = linear_light(128, on_black(), &scene, &front_camera());
    assert!((0.1..0.45).contains(&light(61, 64)[1]) && (0.55..0.9).contains(&light(66, 64)[1]));
    assert_near(light(63, 64)[1] + light(64, 64)[1], 1.0, 0.1);
    assert!(light(30, 64)[0] < 0.01, "{:?}", light(30, 64));
}

#[test]
fn glass_shows_blended_surfaces_and_glass_behind_it_and_lies_under_those_in_front() {
    let mut tinted = coated(0.0, 1.5);
    tinted.base_color = Color::linear(1.0, 0.5, 0.5);
    let layers =
        [Material::unlit(GREEN.with_alpha(0.5)), tinted.clone(), tinted, Material::unlit(BLUE.with_alpha(0.5))];
    for msaa in [1, 4] {
        let mut scene = Scene::new();
        for index in [2, 0, 3, 1] {
            scene
                .add_object(Node::new("").with_translation(DVec3::Z * index as f64), square(1.0), layers[index].clone())
                .unwrap();
        }
        let found =
            linear_light(8, on_black().with_background(Color::WHITE).with_msaa(msaa), &scene, &front_camera())(4, 4);
        [0.25, 0.125, 0.5625].into_iter().zip(found).for_each(|(expected, found)| assert_near(found, expected, 0.005));
    }
}

#[test]
fn clear_glass_leaves_the_background_as_it_is_and_has_depth_and_an_id() {
    let (scene, background) = (scene_of(square(0.5), coated(0.0, 1.5)), Color::hex(0x406090));
    let settings = on_black().with_background(background).with_tone_mapping(ToneMapping::Neutral);
    let capture = offscreen(8, 8, settings).capture(&scene, &front_camera()).unwrap();
    assert_pixel(capture.color.pixel(4, 4), background.to_srgb8());
    assert_eq!((capture.depth[36], capture.ids[36]), (10.0, 1));
}

#[test]
fn over_nothing_glass_is_as_opaque_as_what_it_reflects_and_absorbs() {
    let over_nothing =
        |material| linear_light(4, under_white_sky(), &scene_of(square(1.0), material), &front_camera())(2, 2);
    assert_near(over_nothing(glass(0.0, 1.5))[3], 0.04, 0.01);
    let mut tinted = coated(0.0, 1.5);
    tinted.base_color = Color::linear(0.9, 0.5, 0.2);
    let [red, green, blue, alpha] = over_nothing(tinted);
    [(red, 0.9), (green, 0.5), (blue, 0.2)]
        .into_iter()
        .for_each(|(found, over_white)| assert_near(found + 1.0 - alpha, over_white, 0.01));
}
