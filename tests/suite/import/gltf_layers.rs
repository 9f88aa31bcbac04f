//! The `KHR_materials_` extensions. Paths and defaults are copied from their specifications.

use clipspace::glam::{Vec2, Vec4};
use clipspace::scene::{Factor, MapSlot};
use clipspace::{Color, Material, Scene};
use serde_json::{Value, json};

use super::fixtures::*;
use super::gltf_builder::*;

fn with_extensions(extensions: Value) -> Gltf {
    let mut file = Gltf::with_material(json!({"extensions": extensions}));
    file.json["extensionsRequired"] = extensions.as_object().unwrap().keys().cloned().collect();
    file
}

#[test]
fn every_factor_reaches_its_field() {
    let model = Gltf::layered().read();
    let it = first(&model).1;
    assert_eq!(model.warnings, [""; 0]);
    assert_eq!((it.clearcoat, it.clearcoat_roughness, it.clearcoat_normal_scale), (0.1, 0.2, -0.3));
    assert_eq!((it.sheen_color, it.sheen_roughness), (Color::linear(0.4, 0.5, 0.6), 0.7));
    assert_eq!((it.specular, it.specular_color, it.ior), (0.8, Color::linear(0.9, 1.0, 1.1), 1.2));
    assert_eq!((it.transmission, it.thickness, it.attenuation_distance, it.dispersion), (0.13, 1.4, 1.5, 1.6));
    assert_eq!(it.attenuation_color, Color::linear(0.17, 0.18, 0.19));
    assert_eq!((it.iridescence, it.iridescence_ior), (0.21, 2.2));
    assert_eq!((it.iridescence_thickness_min, it.iridescence_thickness_max), (230.0, 240.0));
    assert_eq!((it.anisotropy, it.anisotropy_rotation), (0.25, -2.6));
    assert_eq!((it.diffuse_transmission, it.diffuse_transmission_color), (0.27, Color::linear(0.28, 0.29, 0.3)));
}

#[test]
fn every_texture_reaches_its_map_with_its_own_transform() {
    let model = Gltf::layered().read();
    let it = first(&model).1;
    let maps = [
        &it.clearcoat_map,
        &it.clearcoat_roughness_map,
        &it.clearcoat_normal_map,
        &it.sheen_color_map,
        &it.sheen_roughness_map,
        &it.specular_map,
        &it.specular_color_map,
        &it.transmission_map,
        &it.thickness_map,
        &it.iridescence_map,
        &it.iridescence_thickness_map,
        &it.anisotropy_map,
        &it.diffuse_transmission_map,
        &it.diffuse_transmission_color_map,
    ];
    for (index, map) in (0u8..).zip(maps) {
        let map = map.as_ref().unwrap();
        assert_eq!((map.texture.rgba()[0], map.transform.translation), (index, Vec2::new(index.into(), 0.5)));
    }
    assert_eq!(it.maps().count(), MapSlot::ALL.len() - 5);
}

#[test]
fn an_empty_extension_changes_nothing() {
    let mut extensions = Gltf::layered().json["materials"][0]["extensions"].take();
    extensions.as_object_mut().unwrap().values_mut().for_each(|extension| *extension = json!({}));
    let model = with_extensions(extensions).read();
    assert_eq!((first(&model).1, model.warnings.len()), (&Material::metal(Color::WHITE, 1.0), 0));
}

#[test]
fn a_bad_value_is_a_warning_that_names_it() {
    let cases = [
        ("clearcoat", json!({"clearcoatFactor": 7}), Factor::Clearcoat, 1.0, "clearcoatFactor is out of range: 7"),
        ("ior", json!({"ior": 0.5}), Factor::Ior, 1.0, "ior is out of range"),
        ("sheen", json!({"sheenColorFactor": [-1, 0, 0]}), Factor::SheenColor, 0.0, "sheenColorFactor is out of range"),
        ("volume", json!({"thicknessFactor": 1e300}), Factor::Thickness, 1e9, "thicknessFactor is out of range"),
        (
            "volume",
            json!({"attenuationDistance": 0}),
            Factor::AttenuationDistance,
            f32::INFINITY,
            "attenuationDistance",
        ),
        ("specular", json!({"specularFactor": "high"}), Factor::Specular, 1.0, "specularFactor is not a number"),
    ];
    for (name, extension, factor, expected, words) in cases {
        let model = with_extensions(json!({format!("KHR_materials_{name}"): extension})).read();
        assert_eq!(first(&model).1.factor(factor)[0], expected);
        assert_warns(&model, &["materials[0]", words]);
    }
    let infinite = with_extensions(json!({"KHR_materials_ior": {"ior": 0}})).read();
    assert_eq!((first(&infinite).1.ior, infinite.warnings.len()), (0.0, 0));
}

#[test]
fn anisotropy_and_a_clearcoats_normal_map_get_tangents() {
    let brushed = json!({"KHR_materials_anisotropy": {"anisotropyStrength": 1}});
    let coated = json!({"KHR_materials_clearcoat": {"clearcoatNormalTexture": {"index": 0}}});
    for extensions in [brushed, coated] {
        let mut file = with_extensions(extensions);
        file.texture(&[[128, 128, 255, 255]]);
        assert_eq!(first(&file.read()).0.tangents(), [Vec4::new(1.0, 0.0, 0.0, 1.0); 4]);
    }
}

#[test]
fn generated_tangents_follow_a_morph_and_flat_normals_are_not_fixed() {
    let mut file = Gltf::with_material(json!({"normalTexture": {"index": 0}}));
    file.texture(&[[128, 128, 255, 255]]);
    // A quarter turn about y takes the normal from z to x, and so the tangent from x to −z.
    file.primitive()["targets"] = json!([{"POSITION": 0, "NORMAL": file.floats(&[[1.0, 0.0, -1.0]; 4])}]);
    let offset = first(&file.read()).0.morph_targets()[0].tangents[0];
    assert!(offset.abs_diff_eq([-1.0, 0.0, -1.0].into(), 1e-6), "{offset}");

    file.primitive()["attributes"]["NORMAL"] = Value::Null;
    assert!(first(&file.read()).0.normals().is_empty());
}

#[test]
fn a_specular_glossiness_map_keeps_its_own_uv_set() {
    let mut file = with_extensions(json!({"KHR_materials_pbrSpecularGlossiness": {
        "diffuseTexture": {"index": 0}, "specularGlossinessTexture": {"index": 1, "texCoord": 1}, "glossinessFactor": 0.5,
    }}));
    file.texture(&[[200, 0, 0, 255]]);
    file.texture(&[[10, 20, 30, 102]]);
    let model = file.read();
    let found = |slot| first(&model).1.map(slot).map(|map| (map.uv_set, map.texture.rgba().to_vec())).unwrap();
    assert_eq!(found(MapSlot::BaseColor), (0, vec![200, 0, 0, 255]));
    assert_eq!(found(MapSlot::SpecularColor), (1, vec![10, 20, 30, 102]));
    assert_eq!((found(MapSlot::MetallicRoughness).0, found(MapSlot::MetallicRoughness).1[1]), (1, 255 - 51));
    assert_eq!((first(&model).1.metallic, first(&model).1.ior), (0.0, 0.0));
}

fn material_names(scene: &Scene) -> Vec<&str> {
    scene.instances().map(|instance| &*instance.material().name).collect()
}

#[test]
fn variants_change_the_primitives_that_name_them_and_restore_the_others() {
    let mut scene = Gltf::varied().read().scene;
    assert_eq!(scene.variants().iter().map(|variant| variant.name()).collect::<Vec<_>>(), ["day", "night"]);
    scene.remove_unused();
    for (variant, expected) in [(Some(0), ["sun", "sun"]), (Some(1), ["plain", "moon"]), (None, ["plain", "plain"])] {
        scene.set_variant(variant).unwrap();
        assert_eq!((scene.variant(), material_names(&scene)), (variant, expected.to_vec()));
    }
    assert!(scene.set_variant(2).unwrap_err().to_string().contains("no variant 2"));

    let mut both = scene.clone();
    both.append(&scene, "copy");
    both.set_variant(1).unwrap();
    assert_eq!((both.variants().len(), material_names(&both)), (2, vec!["plain", "moon", "plain", "moon"]));
}

#[test]
fn a_variant_that_does_not_exist_is_a_warning() {
    let mut file = Gltf::varied();
    file.primitive()["extensions"]["KHR_materials_variants"]["mappings"][0]["variants"] = json!([9]);
    assert_warns(&file.read(), &["meshes[0].primitives[0]", "variants[9]"]);
}
