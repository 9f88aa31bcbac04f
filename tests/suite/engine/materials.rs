use clipspace::glam::{Affine2, DVec3, Vec2, Vec4};
use clipspace::scene::{AlphaMode, CustomShader, Filter, TextureMap, Wrap};
use clipspace::{Material, Node, Plane, Scene, Texture};

use super::*;

fn picture_of(mesh: Mesh, material: Material, settings: Settings) -> Image {
    let mut scene = Scene::new();
    scene.add_object(Node::new(""), mesh, material).unwrap();
    offscreen(16, 16, settings).render(&scene, &front_camera()).unwrap()
}

/// Red and green above blue and white, unfiltered.
fn quadrants() -> TextureMap {
    let colors = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]];
    let mut map = TextureMap::from(Texture::new(2, 2, colors.concat()).unwrap());
    map.sampler.magnify = Filter::Nearest;
    map
}

#[test]
fn unlit_shading_is_the_base_colour_as_srgb() {
    let color = Color::hex(0x3c8fd2);
    let settings = Settings::default().with_shading(Shading::Unlit);
    assert_eq!(picture_of(square(1.0), color.into(), settings).pixel(8, 8), [0x3c, 0x8f, 0xd2, 255]);
    assert_eq!(
        picture_of(square(1.0), Material::unlit(color), Settings::default()).pixel(8, 8),
        [0x3c, 0x8f, 0xd2, 255]
    );
    let tinted = square(1.0).with_colors([Color::linear(0.5, 1.0, 0.0); 4]).unwrap();
    assert_pixel(picture_of(tinted, Color::WHITE.into(), unlit()).pixel(8, 8), [188, 255, 0, 255]);
}

#[test]
fn a_texture_follows_its_uv_set_transform_and_wrapping() {
    let corners = |map: TextureMap| {
        let mesh = square(1.0).with_uvs(1, [[1.0, 0.0], [0.0, 0.0], [0.0, 1.0], [1.0, 1.0]]).unwrap();
        let image = picture_of(mesh, Material::textured(map), unlit());
        let names = |pixel: [u8; 4]| {
            ["r", "g", "b", "w"][[[255, 0, 0], [0, 255, 0], [0, 0, 255], [255; 3]]
                .iter()
                .position(|color| *color == pixel[..3])
                .unwrap()]
        };
        [(2, 2), (13, 2), (2, 13), (13, 13)].map(|(column, row)| names(image.pixel(column, row))).concat()
    };
    assert_eq!(corners(quadrants()), "rgbw");
    let mut map = quadrants();
    map.uv_set = 1;
    assert_eq!(corners(map), "wbgr");
    for (wrap, expected) in [(Wrap::Repeat, "rgbw"), (Wrap::Mirror, "grwb"), (Wrap::Clamp, "ggww")] {
        let mut map = quadrants();
        (map.transform, map.sampler.wrap) = (Affine2::from_translation(Vec2::X), [wrap; 2]);
        assert_eq!(corners(map), expected);
    }
}

#[test]
fn a_distant_checkerboard_is_half_the_light() {
    let board =
        Texture::from_fn(512, 512, |column, row| if (column + row) % 2 == 0 { [255; 4] } else { [0, 0, 0, 255] });
    let image = picture_of(square(1.07), Material::textured(board), unlit());
    image.pixels().iter().for_each(|&pixel| assert_pixel(pixel, [188, 188, 188, 255]));
}

#[test]
fn four_samples_mix_an_edge_in_linear_light_and_keep_alpha_straight() {
    // The square's side runs through the middle of column 12.
    let picture = |background| picture_of(square(0.5625), RED.into(), unlit().with_msaa(4).with_background(background));
    assert_pixel(picture(Color::BLACK).pixel(12, 8), [188, 0, 0, 255]);
    assert_pixel(picture(Color::TRANSPARENT).pixel(12, 8), [255, 0, 0, 128]);
}

#[test]
fn blended_surfaces_are_drawn_back_to_front_and_masks_cut() {
    for order in [[0, 1, 2], [2, 1, 0], [1, 2, 0]] {
        let mut scene = Scene::new();
        let layers = [(RED.with_alpha(0.5), 2.0), (GREEN.with_alpha(0.5), 1.0), (BLUE, 0.0)];
        for (color, z) in order.map(|index| layers[index]) {
            scene.add_object(Node::new("").with_translation([0.0, 0.0, z]), square(1.0), color).unwrap();
        }
        let image = offscreen(4, 4, unlit()).render(&scene, &front_camera()).unwrap();
        assert_pixel(image.pixel(2, 2), Color::linear(0.5, 0.25, 0.25).to_srgb8());
    }
    let with_mode =
        |mode| picture_of(square(1.0), Material::new(RED.with_alpha(0.4)).with_alpha_mode(mode), unlit()).pixel(8, 8);
    assert_eq!(
        [AlphaMode::Opaque, AlphaMode::Mask(0.3), AlphaMode::Mask(0.5)].map(with_mode),
        [[255, 0, 0, 255], [255, 0, 0, 255], [0; 4]]
    );
    assert_pixel(with_mode(AlphaMode::Blend), [255, 0, 0, 102]);
}

#[test]
fn a_normal_map_leans_the_same_way_with_or_without_tangents_from_either_side() {
    // It leans right by 0.48 and up the image by 0.6.
    let mut material = Material::default().with_double_sided(true);
    material.normal_map = Some(Texture::from_fn(1, 1, |_, _| [189, 204, 209, 255]).into());
    let mut target = offscreen(8, 8, plain().with_shading(Shading::Normals));
    for mesh in [square(1.0), square(1.0).with_tangents([[1.0, 0.0, 0.0, 1.0]; 4]).unwrap()] {
        for (factors, expected) in
            [([1.0, 1.0, 1.0], [189, 204]), ([-1.0, 1.0, 1.0], [66, 204]), ([-1.0, 1.0, -1.0], [189, 51])]
        {
            let mut scene = Scene::new();
            scene.add_object(Node::new("").with_scale(factors), mesh.clone(), material.clone()).unwrap();
            assert_pixel(
                target.render(&scene, &front_camera()).unwrap().pixel(3, 3),
                [expected[0], expected[1], 209, 255],
            );
        }
    }
}

#[test]
fn custom_wgsl_gets_the_engines_transforms_and_clip_planes() {
    // `unit` and `PI` are also names within the engine's own shader.
    let source = "const PI = 3.0;
        fn unit(value: f32) -> f32 { return value / PI; }
        fn shade(surface: Surface) -> vec4f {
            return vec4f(unit(surface.world_position.z), surface.object_position.z, material.parameters[1].y, 1.0);
        }";
    let mut shader = CustomShader::new(source).unwrap();
    shader.parameters[1] = Vec4::splat(0.25);
    let mut scene = Scene::new();
    scene
        .add_object(
            Node::new("").with_translation(DVec3::Z * 1.5),
            square(1.0),
            Material::default().with_shader(shader),
        )
        .unwrap();
    let settings = plain().with_clip_plane(Plane::new([1.0, 0.0, 0.0, 0.0]).unwrap()).with_shadows(true);
    let capture = offscreen(16, 16, settings).capture(&scene, &front_camera()).unwrap();
    assert_pixel(capture.color.pixel(12, 8), Color::linear(0.5, 0.0, 0.25).to_srgb8());
    assert_eq!((covered(&capture.color), capture.ids.iter().sum::<u32>()), (128, 128));
}

#[test]
fn custom_wgsl_can_call_the_built_in_shading() {
    let shader = CustomShader::new("fn shade(surface: Surface) -> vec4f { return vec4f(lit(surface), 1.0); }").unwrap();
    let material = Material::textured(quadrants());
    let [own, custom] = [material.clone(), material.with_shader(shader)]
        .map(|material| picture_of(Mesh::sphere(1.0, 24), material, Settings::default()));
    assert_eq!(differing(&own, &custom, 1), 0);
}

#[test]
fn a_shader_error_is_a_value_with_its_line() {
    let line = |source: &str| CustomShader::new(source).unwrap_err().line;
    assert_eq!(line("fn shade(surface: Surface) -> vec4f {\n\n  return vec4f(1.0) +;\n}"), Some(3));
    assert_eq!(
        line("fn shade(surface: Surface) -> vec4f {\n  let a = 1.0;\n  let b = 2.0;\n  return surface.uv;\n}"),
        Some(4)
    );
    assert_eq!(
        line("\n@group(2) @binding(7) var<uniform> mine: vec4f;\nfn shade(s: Surface) -> vec4f { return mine; }"),
        Some(2)
    );
    assert!(CustomShader::new("").unwrap_err().message.contains("fn shade"));
}
