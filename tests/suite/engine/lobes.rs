//! The lobes of glTF's material extensions.

use std::f32::consts::PI;

use clipspace::glam::{Affine2, Vec2};
use clipspace::render::Quality;
use clipspace::scene::{MapSlot, TextureMap};
use clipspace::{Light, Texture};

use super::*;

fn with(mut material: Material, change: impl FnOnce(&mut Material)) -> Material {
    change(&mut material);
    material
}

/// Each lobe at full strength on white, and whether it loses no light.
fn lobes() -> Vec<(&'static str, Material, bool)> {
    let (plastic, metal) = (Material::new(Color::WHITE), Material::metal(Color::WHITE, 0.4));
    vec![
        ("clearcoat", with(plastic.clone(), |m| (m.clearcoat, m.clearcoat_roughness) = (1.0, 0.2)), true),
        ("sheen", with(plastic.clone(), |m| (m.sheen_color, m.sheen_roughness) = (Color::WHITE, 0.5)), true),
        ("smooth sheen", with(plastic.clone(), |m| m.sheen_color = Color::WHITE), true),
        ("specular", with(plastic.clone(), |m| (m.specular, m.specular_color, m.ior) = (0.7, grey(3.0), 2.4)), true),
        ("tinted specular", with(plastic.clone(), |m| m.specular_color = Color::linear(9.0, 1.0, 0.0)), false),
        ("iridescence", with(plastic.clone(), |m| m.iridescence = 1.0), false),
        ("iridescent metal", with(metal.clone(), |m| m.iridescence = 1.0), false),
        ("anisotropy", with(metal, |m| m.anisotropy = 0.9), true),
        ("diffuse transmission", with(plastic, |m| m.diffuse_transmission = 0.6), true),
        ("thin glass", glass(0.0, 1.5).with_roughness(0.4), true),
        ("solid glass", with(glass(2.0, 1.5), |m| m.dispersion = 2.0), true),
    ]
}

#[test]
fn no_lobe_outshines_a_white_furnace_and_the_lossless_ones_match_it() {
    for quality in [Quality::Standard, Quality::High] {
        let settings = under_white_sky().with_background(Color::WHITE).with_quality(quality);
        let mut target = offscreen(32, 32, settings);
        for (name, material, is_lossless) in lobes() {
            let image = target.render_linear(&scene_of(Mesh::sphere(1.0, 48), material), &front_camera()).unwrap();
            for &light in image.pixels().iter().flat_map(|pixel| &pixel[..3]) {
                assert!(light <= 1.01 && (light >= 0.93 || !is_lossless), "{name} at {quality:?}: {light}");
            }
        }
    }
}

#[test]
fn no_lobe_gives_back_more_of_a_lamps_light_than_falls_on_it() {
    for (name, material, _) in lobes().into_iter().filter(|lobe| lobe.1.transmission == 0.0) {
        let mut scene = scene_of(Mesh::sphere(1.0, 48), material.with_roughness(0.8));
        for index in 0..60 {
            // Sixty lamps on a Fibonacci lattice stand for a sky of radiance 1.
            let height = 1.0 - 2.0 * (f64::from(index) + 0.5) / 60.0;
            let towards = (clipspace::glam::DVec2::from_angle(2.399_963 * f64::from(index))
                * (1.0 - height * height).sqrt())
            .extend(height);
            let lamp = Light::directional(Color::WHITE, 4.0 * PI / 60.0);
            scene
                .add(Node::new("").with_rotation(DQuat::from_rotation_arc(DVec3::Z, towards)).with_light(lamp))
                .unwrap();
        }
        let mut settings = in_the_dark().with_quality(Quality::High);
        settings.all_shadows = Some(false);
        let light = linear_light(16, settings, &scene, &front_camera());
        let mean = (4..12).map(|column| light(column, 8)[0]).sum::<f32>() / 8.0;
        assert!((0.7..1.06).contains(&mean), "{name}: {mean}");
    }
}

fn white_map() -> Option<TextureMap> {
    Some(Texture::from_fn(1, 1, |_, _| [255; 4]).into())
}

#[test]
fn extensions_at_their_neutral_values_change_nothing() {
    let plain_material = Material::new(Color::hex(0xc04020));
    // The factors are on, so that every lobe is compiled, and a map then turns each off.
    let neutral = with(plain_material.clone(), |m| {
        (m.clearcoat, m.sheen_color, m.iridescence, m.anisotropy, m.diffuse_transmission) =
            (1.0, Color::WHITE, 1.0, 1.0, 1.0);
        (m.transmission, m.thickness, m.dispersion, m.specular_map) = (1.0, 1.0, 1.0, white_map());
        let off = [MapSlot::Clearcoat, MapSlot::SheenColor, MapSlot::Iridescence, MapSlot::Anisotropy];
        for slot in off.into_iter().chain([MapSlot::DiffuseTransmission, MapSlot::Transmission]) {
            *m.map_mut(slot) = Some(Texture::from_fn(1, 1, |_, _| [0; 4]).into());
        }
    });
    let [a, b] = [plain_material, neutral].map(|material| {
        let mut scene = scene_of(Mesh::sphere(0.9, 32), material);
        scene.add(Node::new("").with_translation([1.0, 1.0, 3.0]).with_light(Light::point(Color::WHITE, 9.0))).unwrap();
        offscreen(32, 32, Settings::default().with_msaa(1)).render(&scene, &front_camera()).unwrap()
    });
    assert_eq!(differing(&a, &b, 1), 0);
}

#[test]
fn reflectance_head_on_follows_the_index_and_the_specular_factors() {
    let black = Material::new(Color::BLACK).with_roughness(0.0);
    let reflectance = |material| {
        linear_light(
            4,
            under_white_sky().with_quality(Quality::High),
            &scene_of(square(1.0), material),
            &front_camera(),
        )(2, 2)
    };
    assert_near(reflectance(with(black.clone(), |m| m.ior = 2.42))[0], (1.42f32 / 3.42).powi(2), 0.002);
    let tinted =
        reflectance(with(black.clone(), |m| (m.specular, m.specular_color) = (0.5, Color::linear(2.0, 1.0, 0.0))));
    [0.04, 0.02, 0.0].into_iter().zip(tinted).for_each(|(expected, found)| assert_near(found, expected, 0.001));
    assert_near(reflectance(with(black.clone(), |m| (m.specular, m.clearcoat) = (0.0, 1.0)))[0], 0.04, 0.001);
    // A film of index √n that is a quarter of a wave thick cancels the reflection of that wave. Half a wave does not.
    let filmed = |waves: f32| {
        let coat = |m: &mut Material| {
            (m.iridescence, m.iridescence_ior, m.iridescence_thickness_max) =
                (1.0, 1.5f32.sqrt(), waves * 550.0 / 1.5f32.sqrt())
        };
        reflectance(with(black.clone(), coat))[1]
    };
    assert!(filmed(0.25) < 0.004);
    assert_near(filmed(0.5), 0.04, 0.004);
}

#[test]
fn a_brushed_highlight_is_stretched_along_the_grain() {
    for (rotation, is_wide) in [(0.0, true), (PI / 2.0, false)] {
        let brushed =
            with(Material::metal(Color::WHITE, 0.3), |m| (m.anisotropy, m.anisotropy_rotation) = (0.6, rotation));
        let mut scene = scene_of(square(1.0), brushed);
        scene.add(Node::new("").with_translation(DVec3::Z * 2.0).with_light(Light::point(Color::WHITE, 1.0))).unwrap();
        let light = linear_light(21, in_the_dark(), &scene, &front_camera());
        // At the peak, D = 1 / (π αt αb), V = 1 / 4, and there is a quarter of a lux.
        let (across, along) = (0.09, 0.09 + 0.91 * 0.36);
        assert_near(light(10, 10)[0], 1.0 / (16.0 * PI * across * along), 0.01);
        assert_eq!(light(16, 10)[0] > 3.0 * light(10, 16)[0], is_wide);
        assert_eq!(light(10, 16)[0] > 3.0 * light(16, 10)[0], !is_wide);
    }
}

#[test]
fn a_leaf_is_lit_from_behind_by_lamberts_law() {
    let leaf = with(matt(Color::WHITE), |m| (m.diffuse_transmission, m.diffuse_transmission_color) = (0.5, GREEN));
    let mut scene = scene_of(square(1.0), leaf);
    let behind = Node::new("").with_rotation(DQuat::from_rotation_y(120f64.to_radians()));
    scene.add(behind.with_light(Light::directional(Color::WHITE, 2.0))).unwrap();
    let [red, green, ..] = linear_light(4, in_the_dark().with_shadows(true), &scene, &front_camera())(2, 2);
    assert_near(green, 2.0 * 0.5 * 0.5 / PI, 0.002);
    assert_eq!(red, 0.0);
}

#[test]
fn a_material_with_every_map_draws_within_the_default_limits_and_says_what_went() {
    let mut material = with(glass(1.0, 1.5), |m| {
        (m.clearcoat, m.sheen_color, m.iridescence, m.anisotropy, m.diffuse_transmission) = (0.5, RED, 0.5, 0.5, 0.5);
    });
    let mut target = Offscreen::on(&views::modest_gpu(Default::default()), 16, 16).unwrap().with_settings(plain());
    let mut dropped = |material: &Material| {
        assert!(
            covered(&target.render(&scene_of(Mesh::sphere(0.9, 16), material.clone()), &front_camera()).unwrap()) > 100
        );
        target.stats().maps_dropped
    };
    let shared = white_map();
    MapSlot::ALL.iter().for_each(|&slot| *material.map_mut(slot) = shared.clone());
    assert_eq!(dropped(&material), 0);
    MapSlot::ALL.iter().for_each(|&slot| *material.map_mut(slot) = white_map());
    // Of the 16 textures, glass takes four and the sheen one. Nothing is emitted, so that map is not needed.
    assert_eq!(dropped(&material), 18 - 11);
}

#[test]
fn a_normal_map_turns_and_mirrors_with_its_transform() {
    let turned = Affine2::from_angle(PI / 2.0);
    for transform in
        [Affine2::from_scale(Vec2::new(-2.0, 1.0)), turned, turned * Affine2::from_scale(Vec2::new(1.0, -1.0))]
    {
        // It leans right by 0.48 and up the image by 0.6. Transforming the UVs themselves is the reference.
        let mut map = TextureMap::from(Texture::from_fn(1, 1, |_, _| [189, 204, 209, 255]));
        let moved = square(1.0).uvs(0).iter().map(|&uv| transform.transform_point2(uv)).collect::<Vec<_>>();
        let normal = |mesh, map: &TextureMap| {
            let material = with(Material::default(), |m| m.normal_map = Some(map.clone()));
            offscreen(8, 8, plain().with_shading(Shading::Normals))
                .render(&scene_of(mesh, material), &front_camera())
                .unwrap()
                .pixel(3, 3)
        };
        let reference = normal(square(1.0).with_uvs(0, moved).unwrap(), &map);
        assert_ne!(reference, [189, 204, 209, 255]);
        map.transform = transform;
        assert_pixel(normal(square(1.0), &map), reference);
        assert_pixel(normal(square(1.0).with_tangents([[1.0, 0.0, 0.0, 1.0]; 4]).unwrap(), &map), reference);
    }
}

#[test]
fn lines_and_points_without_normals_glow() {
    let material =
        Material::new(Color::linear(0.25, 0.0, 0.0)).with_emissive(Color::linear(0.25, 1.0, 0.0)).with_line_width(4.0);
    for mesh in [Mesh::lines([[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]], [[0, 1]]), Mesh::points([[0.0; 3]])] {
        let light = linear_light(9, plain(), &scene_of(mesh.unwrap(), material.clone()), &front_camera());
        assert_eq!(light(4, 4), [0.5, 1.0, 0.0, 1.0]);
    }
}
