use clipspace::glam::{Vec2, Vec4};
use clipspace::scene::{AlphaMode, Filter, Wrap};
use clipspace::{Color, Texture};
use image::{ImageBuffer, ImageFormat, Luma, LumaA, Rgb, RgbImage};
use serde_json::json;

use super::fixtures::*;
use super::gltf_builder::*;

#[test]
fn factors_and_their_defaults_are_the_specifications() {
    let model = Gltf::square().read();
    let plain = first(&model).1;
    assert_eq!(
        (plain.base_color, plain.metallic, plain.roughness, plain.double_sided),
        (Color::WHITE, 1.0, 1.0, false)
    );
    let model = Gltf::with_material(json!({
        "pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 0.5], "metallicFactor": 0.25},
        "emissiveFactor": [0.5, 0, 0], "alphaMode": "MASK", "doubleSided": true,
        "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 8}, "KHR_materials_unlit": {}},
    }))
    .read();
    let set = first(&model).1;
    assert_eq!((set.base_color, set.metallic, set.roughness, set.emissive.r), (RED.with_alpha(0.5), 0.25, 1.0, 4.0));
    assert_eq!((set.alpha_mode, set.double_sided, set.unlit), (AlphaMode::Mask(0.5), true, true));
}

#[test]
fn maps_take_their_samplers_transforms_and_uv_sets() {
    let transform =
        json!({"offset": [0, 1], "rotation": std::f64::consts::FRAC_PI_2, "scale": [0.5, 0.5], "texCoord": 3});
    let mut file = Gltf::with_material(json!({
        "pbrMetallicRoughness": {"baseColorTexture": {"index": 0, "extensions": {"KHR_texture_transform": transform}}},
        "occlusionTexture": {"index": 0, "strength": 0.5},
    }));
    file.attribute("TEXCOORD_3", &[[0.25, 0.75]; 4]);
    file.texture(&[[1, 2, 3, 4]]);
    file.json["textures"][0]["sampler"] =
        file.add("samplers", json!({"magFilter": 9728, "minFilter": 9729, "wrapT": 33648})).into();
    let model = file.read();
    let (mesh, material) = first(&model);
    let (base, occlusion) = (material.base_color_map.as_ref().unwrap(), material.occlusion_map.as_ref().unwrap());
    assert_eq!((base.texture.rgba(), &base.texture), (&[1, 2, 3, 4][..], &occlusion.texture));
    assert_eq!(
        (base.sampler.wrap, base.sampler.magnify, base.sampler.mipmap),
        ([Wrap::Repeat, Wrap::Mirror], Filter::Nearest, None)
    );
    assert_eq!(
        (mesh.uvs(base.uv_set.into())[0], mesh.uvs(occlusion.uv_set.into())[0]),
        (Vec2::new(0.25, 0.75), Vec2::Y)
    );
    // The extension's own example: this shows the image's lower left quarter, with u running up it.
    assert!(base.transform.transform_point2(Vec2::X).abs_diff_eq(Vec2::new(0.0, 0.5), 1e-6));
    assert_eq!(material.occlusion_strength, 0.5);
    assert!(mesh.tangents().is_empty());
}

#[test]
fn a_normal_map_gets_tangents_whose_bitangent_points_up_the_image() {
    let mut file = Gltf::with_material(json!({"normalTexture": {"index": 0, "scale": 2}}));
    file.texture(&[[128, 128, 255, 255]]);
    let model = file.read();
    assert_eq!(first(&model).0.tangents(), [Vec4::new(1.0, 0.0, 0.0, 1.0); 4]);
    assert_eq!(first(&model).1.normal_scale, 2.0);
}

#[test]
fn a_missing_or_broken_image_is_a_warning_and_an_unused_one_is_not_read() {
    let mut file = Gltf::with_material(
        json!({"emissiveTexture": {"index": 0}, "emissiveFactor": [1, 1, 1], "occlusionTexture": {"index": 1}}),
    );
    file.json["images"] = json!([{"uri": "gone.png"}, {"uri": "cut.png"}, {"uri": "unused.png"}]);
    file.json["textures"] = json!([{"source": 0}, {"source": 1}, {"source": 2}]);
    let model = Folder::new().with("a.glb", file.glb()).with("cut.png", &png(&[[0; 4]])[..40]).open("a.glb");
    assert_eq!(model.warnings.len(), 2);
    assert_warns(&model, &["gone.png", "no such file"]);
    assert_warns(&model, &["cut.png", "broken"]);
    assert_eq!((model.scene.triangle_count(), first(&model).1.emissive), (2, Color::BLACK));
}

#[test]
fn webp_is_preferred_and_its_fallback_serves_when_it_is_broken() {
    let webp = encode(RgbImage::from_pixel(1, 1, Rgb([9, 8, 7])), ImageFormat::WebP);
    for (bytes, expected) in [(&webp[..], [9, 8, 7, 255]), (&webp[..14], [1, 2, 3, 255])] {
        let mut file = Gltf::with_material(json!({"emissiveTexture": {"index": 0}}));
        file.texture(&[[1, 2, 3, 255]]);
        let view = file.view(bytes);
        file.json["textures"][0]["extensions"] =
            json!({"EXT_texture_webp": {"source": file.add("images", json!({"bufferView": view}))}});
        assert_eq!(first(&file.read()).1.emissive_map.as_ref().unwrap().texture.rgba(), expected);
    }
}

#[test]
fn specular_glossiness_becomes_metal_or_plastic() {
    let with = |factors| Gltf::with_material(json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": factors}}));
    let gold =
        with(json!({"diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.766, 0.336], "glossinessFactor": 0.75}))
            .read();
    assert_near(first(&gold).1.metallic, 1);
    assert_near(first(&gold).1.base_color.g, 0.766);
    assert_near(first(&gold).1.roughness, 0.25);

    let mut file = with(json!({"diffuseTexture": {"index": 0}, "specularGlossinessTexture": {"index": 1}}));
    // Red plastic, whose specular 0.04 is 56 in sRGB, beside white metal.
    file.texture(&[[200, 0, 0, 77], [0, 0, 0, 255]]);
    file.texture(&[[56, 56, 56, 55], [255, 255, 255, 255]]);
    let model = file.read();
    let material = first(&model).1;
    assert_eq!(material.base_color_map.as_ref().unwrap().texture.rgba(), [200, 0, 0, 77, 255, 255, 255, 255]);
    assert_eq!(material.metallic_roughness_map.as_ref().unwrap().texture.rgba(), [255, 200, 0, 255, 255, 0, 255, 255]);
}

#[test]
fn a_panorama_is_read_from_radiance_or_an_srgb_image() {
    let hdr = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n\x80\x80\x80\x82\x80\x80\x80\x82";
    let folder =
        Folder::new().with("a.hdr", hdr).with("cut.hdr", &hdr[..hdr.len() - 3]).with("a.png", png(&[[9; 4]; 2]));
    for name in ["a.hdr", "a.png"] {
        assert!(format!("{:?}", clipspace::Environment::open(folder.path(name)).unwrap()).contains("Panorama(2x1)"));
    }
    assert!(clipspace::Environment::open(folder.path("cut.hdr")).unwrap_err().to_string().contains("cut.hdr"));
}

#[test]
fn images_of_every_depth_and_format_become_rgba() {
    let rgb = || RgbImage::from_raw(2, 1, vec![10, 20, 30, 40, 50, 60]).unwrap();
    let rgba = [10, 20, 30, 255, 40, 50, 60, 255];
    let deep = ImageBuffer::<Rgb<u16>, _>::from_raw(2, 1, rgb().iter().map(|&byte| u16::from(byte) * 257).collect());
    let grey = ImageBuffer::<Luma<u8>, _>::from_raw(2, 1, vec![1, 2]).unwrap();
    let grey_alpha = ImageBuffer::<LumaA<u16>, _>::from_raw(2, 1, vec![257, 514, 65535, 0]).unwrap();
    let files = [
        ("a.png", encode(rgb(), ImageFormat::Png), rgba),
        ("a.tga", encode(rgb(), ImageFormat::Tga), rgba),
        ("misnamed.jpg", encode(rgb(), ImageFormat::Bmp), rgba),
        ("a.png", encode(deep.unwrap(), ImageFormat::Png), rgba),
        ("a.png", encode(grey, ImageFormat::Png), [1, 1, 1, 255, 2, 2, 2, 255]),
        ("a.png", encode(grey_alpha, ImageFormat::Png), [1, 1, 1, 2, 255, 255, 255, 0]),
    ];
    for (name, bytes, expected) in files {
        assert_eq!(Texture::open(Folder::new().with(name, bytes).path(name)).unwrap().rgba(), expected, "{name}");
    }
}
