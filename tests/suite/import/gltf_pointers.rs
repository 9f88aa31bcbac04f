//! `KHR_animation_pointer`.

use clipspace::glam::{DVec3, Vec2};
use clipspace::scene::{AlphaMode, LightKind};
use clipspace::{Camera, Color, Material, Scene, Viewport};
use serde_json::json;

use super::fixtures::*;
use super::gltf_builder::*;

fn posed(seconds: f64) -> Scene {
    let mut model = Gltf::pointed().read();
    assert_eq!(model.warnings, [""; 0]);
    model.scene.animate(0, seconds).unwrap();
    model.scene
}

fn material(scene: &Scene) -> &Material {
    scene.materials().next().unwrap().1
}

fn camera(scene: &Scene, index: usize) -> Camera {
    scene.camera(scene.cameras().nth(index).unwrap()).unwrap()
}

#[test]
fn a_nodes_transform_weights_and_visibility() {
    let scene = posed(0.5);
    let square = scene.find("square").unwrap();
    assert_eq!(scene.transform(square).unwrap().w_axis.truncate(), DVec3::new(0.0, 0.5, 0.0));
    assert_eq!(scene.morph_weights(square).unwrap(), [0.25, 0.5]);
    let is_lit = |scene: &Scene| scene.is_visible(scene.find("lamp").unwrap()).unwrap();
    assert!(is_lit(&scene) && !is_lit(&posed(1.0)));
}

#[test]
fn a_materials_factors_and_the_two_parts_of_its_emission() {
    let scene = posed(0.5);
    let it = material(&scene);
    assert_eq!((it.base_color, it.clearcoat), (Color::linear(0.5, 0.0, 0.5).with_alpha(0.75), 0.5));
    assert_eq!((it.alpha_mode, it.emissive), (AlphaMode::Mask(0.25), Color::linear(2.0, 4.0, 0.0)));
}

#[test]
fn a_texture_transforms_parts_are_independent_even_through_a_scale_of_zero() {
    let mut scene = posed(0.5);
    scene.animate(0, 1.0).unwrap();
    let transform = material(&scene).base_color_map.as_ref().unwrap().transform;
    // Scaled by (−1, 2), turned a quarter so that u runs up the image, and moved by (4, 0).
    assert!(transform.transform_point2(Vec2::ONE).abs_diff_eq(Vec2::new(6.0, 1.0), 1e-5), "{transform}");
}

#[test]
fn lights_and_cameras() {
    let scene = posed(0.5);
    let light = scene.light(scene.find("lamp").unwrap()).unwrap().unwrap();
    assert_eq!((light.color, light.intensity, light.range), (Color::linear(1.0, 0.5, 0.5), 6.0, Some(15.0)));
    assert_eq!(light.kind, LightKind::Spot { inner: 0.125, outer: 0.75 });

    // The near distance has passed where the far one was.
    assert_eq!((camera(&scene, 0).near(), camera(&scene, 0).far()), (Some(3.0), Some(6.0)));
    let zoom = |index| camera(&scene, index).lens().clip_from_eye(Viewport::new(100, 100), 1.0, 2.0).x_axis.x;
    assert_near(zoom(0), 1.0 / (3.0 * 0.375f64.tan()));
    assert_near(zoom(1), 1.0 / 3.0);
}

#[test]
fn an_animation_is_undone_and_other_edits_stay() {
    let stored = Gltf::pointed().read().scene;
    let mut scene = stored.clone();
    scene.animate(0, 1.0).unwrap();
    let id = scene.materials().next().unwrap().0;
    scene.material_mut(id).unwrap().roughness = 0.125;
    scene.reset_animation(0, &stored).unwrap();
    assert_eq!(*material(&scene), material(&stored).clone().with_roughness(0.125));
    let lamp = stored.find("lamp").unwrap();
    assert_eq!((scene.light(lamp), scene.is_visible(lamp)), (stored.light(lamp), Ok(true)));
    assert_eq!((scene.bounds(), camera(&scene, 0)), (stored.bounds(), camera(&stored, 0)));
}

#[test]
fn an_appended_scene_animates_its_own_materials() {
    let mut both = Gltf::square().read().scene;
    both.append(&Gltf::pointed().read().scene, "copy");
    both.animate(0, 0.5).unwrap();
    assert_eq!(both.materials().map(|(_, material)| material.clearcoat).collect::<Vec<_>>(), [0.0, 0.5]);
}

#[test]
fn a_bad_pointer_costs_only_its_channel() {
    let cases = [
        ("/materials/7/alphaCutoff", "materials[7]"),
        ("/materials/0/doubleSided", "names nothing"),
        ("/materials/0/emissiveFactor", "2 values where the keyframes need 6"),
        ("nodes/0/scale", "names nothing"),
    ];
    for (pointer, words) in cases {
        let mut file = Gltf::with_material(json!({}));
        file.pointer(pointer, [[0.0], [1.0]]);
        file.pointer("/nodes/0/extras/mine", [[0.0], [1.0]]);
        file.pointer("/nodes/0/scale", [[1.0; 3], [2.0; 3]]);
        let model = file.read();
        assert_warns(&model, &["animations[0].channels[0]", words]);
        assert_eq!((model.warnings.len(), model.scene.animations()[0].tracks().len()), (1, 1));
    }
}
