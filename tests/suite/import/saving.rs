//! Scenes that are saved as GLB and read again. With `CLIPSPACE_SAVED_GLB` naming a folder, each file is left there
//! too, for Khronos's validator.

use std::path::Path;

use clipspace::export::Glb;
use clipspace::glam::{DMat4, DQuat, DVec3, Vec2, Vec3, Vec4};
use clipspace::scene::{
    Animation, CustomShader, Factor, Filter, Interpolation, MapSlot, MaterialTrack, MorphTarget, Part, Sampler, Skin,
    TextureMap, Track, Wrap,
};
use clipspace::{Camera, Color, Lens, Light, Material, Mesh, Node, Offscreen, Scene, Texture, Viewport};
use image::{ImageFormat, Rgb, RgbImage};

use super::fixtures::*;
use super::gltf_builder::*;
use super::gltf_images::ETC1S;

fn bytes_of(name: &str, scene: &Scene) -> Vec<u8> {
    let (glb, mut bytes) = (Glb::new(scene), Vec::new());
    glb.write(&mut bytes).unwrap();
    if let Some(folder) = std::env::var_os("CLIPSPACE_SAVED_GLB") {
        glb.save(Path::new(&folder).join(name).with_extension("glb")).unwrap();
    }
    bytes
}

#[track_caller]
fn reopened(name: &str, scene: &Scene) -> Scene {
    let model = read("a.glb", bytes_of(name, scene));
    assert_eq!(model.warnings, [""; 0]);
    model.scene
}

fn corners(scene: &Scene) -> Vec<DVec3> {
    let of_instance = |instance: clipspace::scene::Instance| {
        let positions = instance.world_positions();
        instance.mesh().indices().iter().map(|&index| positions[index as usize]).collect::<Vec<_>>()
    };
    scene.instances().flat_map(of_instance).collect()
}

#[track_caller]
fn assert_same_shape(one: &Scene, other: &Scene) {
    let (one, other) = (corners(one), corners(other));
    assert_eq!(one.len(), other.len());
    assert!(!one.is_empty());
    one.iter().zip(&other).for_each(|(a, b)| assert!(a.abs_diff_eq(*b, 1e-5), "{a} became {b}"));
}

fn picture(scene: &Scene, camera: &Camera) -> Vec<u8> {
    Offscreen::on(crate::support::gpu(), 96, 96).unwrap().render(scene, camera).unwrap().rgba().to_vec()
}

/// A material's values, in a form in which two readings of one file are equal.
fn values(material: &Material) -> String {
    let factors: Vec<_> = Factor::ALL.iter().map(|&factor| material.factor(factor)).collect();
    let maps = material.maps().map(|(slot, map)| (slot, map.texture.rgba(), map.sampler, map.uv_set, map.transform));
    let flags = (&material.name, material.alpha_mode, material.double_sided, material.unlit);
    format!("{factors:.5?} {:.5?} {flags:?}", maps.collect::<Vec<_>>()).replace("-0.00000", "0.00000")
}

fn materials(scene: &Scene) -> Vec<String> {
    scene.instances().map(|instance| values(instance.material())).collect()
}

#[test]
fn the_sample_models_give_the_same_picture_and_ids_in_every_pose() {
    for name in ["robot.glb", "vase.glb", "part.stl"] {
        let mut scene = Scene::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("assets").join(name)).unwrap();
        let mut again = reopened(name, &scene);
        let names = |scene: &Scene| scene.nodes().map(|it| (it.number(), scene.path(it).unwrap())).collect::<Vec<_>>();
        assert_eq!(names(&again), names(&scene));
        for animation in 0..scene.animations().len() {
            [&mut scene, &mut again].into_iter().for_each(|scene| scene.animate(animation, 0.4).unwrap());
        }
        let camera = Camera::framing(scene.bounds());
        assert!(picture(&scene, &camera) == picture(&again, &camera), "{name}");
    }
}

#[test]
fn every_factor_map_and_sampler_is_kept() {
    let mut scene = Gltf::layered().read().scene;
    let mut sampler = Sampler::default();
    (sampler.wrap, sampler.minify, sampler.mipmap) =
        ([Wrap::Clamp, Wrap::Mirror], Filter::Nearest, Some(Filter::Linear));
    let mirrored = clipspace::glam::Affine2::from_scale_angle_translation(Vec2::new(2.0, -3.0), 0.5, Vec2::ONE);
    let map = TextureMap::from(Texture::from_fn(2, 3, |column, row| [column as u8, row as u8, 9, 77]));
    let map = map.with_sampler(sampler).with_uv_set(1).with_transform(mirrored);
    let glowing = Material::new(RED.with_alpha(0.5)).with_emissive(Color::linear(4.0, 2.0, 0.0)).with_ior(0.0);
    let glowing = glowing.with_map(MapSlot::Emissive, map.clone()).with_double_sided(true).with_name("glowing");
    // Neither mesh has the UVs or the tangents that its material needs.
    let bare = Mesh::triangles(SQUARE, [[0, 1, 2]]).unwrap();
    scene.add_object(Node::new(""), bare.clone(), glowing).unwrap();
    scene.add_object(Node::new(""), bare.clone(), Material::metal(RED, 0.25).with_anisotropy(1.0)).unwrap();
    scene.add_object(Node::new(""), bare, Material::textured(map).with_unlit(true)).unwrap();
    assert_eq!(materials(&reopened("materials", &scene)), materials(&scene));
}

#[test]
fn jpeg_and_ktx2_files_are_not_encoded_again_unless_they_were_changed() {
    let jpeg = encode(RgbImage::from_fn(16, 16, |x, y| Rgb([x as u8 * 9, y as u8 * 9, 0])), ImageFormat::Jpeg);
    for (name, file) in [("jpeg", &jpeg[..]), ("ktx2", ETC1S)] {
        let mut texture = Texture::decode(file, name).unwrap();
        for is_changed in [false, true] {
            if is_changed {
                texture.rgba_mut()[0] = 99;
            }
            let mut scene = Scene::new();
            scene.add_object(Node::new(""), Mesh::plane(1.0, 1.0), Material::textured(texture.clone())).unwrap();
            let bytes = bytes_of(&format!("{name}-{is_changed}"), &scene);
            assert_eq!(bytes.windows(file.len()).any(|window| window == file), !is_changed);
            assert_eq!(materials(&read("a.glb", bytes).scene), materials(&scene));
        }
    }
}

#[test]
fn shears_mirrors_far_origins_and_immediate_drawing_stay_in_place() {
    let mut scene = Scene::new();
    let shear = DMat4::from_cols_array(&[1., 0.5, 0., 0., 0., -2., 0.3, 0., 0.7, 0., 1., 0., 1., 2., 3., 1.]);
    let parent = scene.add_object(Node::new("sheared").with_transform(shear), Mesh::cuboid([1.0; 3]), RED).unwrap();
    let Part { mesh, material } = scene.parts(parent).unwrap()[0];
    let far = scene.add_mesh(Mesh::points(SQUARE).unwrap().with_origin([4e6 + 0.001, 0.0, 0.0]).unwrap());
    let (lines, empty) = (scene.add_mesh(Mesh::lines(SQUARE, [[0, 2]]).unwrap()), scene.add_mesh(Mesh::default()));
    let mixed = [lines, far, empty].into_iter().fold(Node::new("mixed"), |node, mesh| node.with_mesh(mesh, material));
    scene.add_child(parent, mixed).unwrap();
    let flat = DMat4::from_rotation_x(1.0) * DMat4::from_scale(DVec3::new(-1.0, 0.0, 2.0));
    scene.add(Node::new("flat").with_transform(flat).with_mesh(mesh, material)).unwrap();
    scene.add(Node::new("hidden").with_visible(false).with_mesh(mesh, material)).unwrap();
    scene.set_extras(parent, r#"{"extensions":{"mine":[1,2]}}"#).unwrap();
    let draw = |draw: &mut clipspace::scene::Draw| {
        draw.translate([5.0, 0.0, 0.0]);
        draw.mesh(mesh, material);
    };
    scene.draw(draw).unwrap();
    let slide = Track::translation(parent, Interpolation::Cubic, [(0.0, [0.0; 3]), (1.0, [1.0; 3]), (3.0, [0.0; 3])]);
    scene.add_animation(Animation::new("").with_track(slide.unwrap()));

    let mut again = reopened("placement", &scene);
    assert_same_shape(&scene, &again);
    assert_eq!(again.extras(again.find("sheared").unwrap()), scene.extras(parent));
    [&mut scene, &mut again].into_iter().for_each(|scene| scene.animate(0, 1.5).unwrap());
    assert_same_shape(&scene, &again);
}

#[test]
fn skins_and_morphs_that_gltf_would_not_allow_deform_the_same() {
    let mut scene = Scene::new();
    let [hip, tail, gone] = ["hip", "tail", "gone"].map(|name| scene.add(Node::new(name)).unwrap());
    let mut target = MorphTarget::new(vec![Vec3::Z; 4]);
    (target.colors, target.uvs[0], target.normals) = (vec![Vec4::NEG_X; 4], vec![Vec2::ONE; 4], vec![Vec3::X; 4]);
    let plain = Mesh::triangles(SQUARE, [[0, 1, 2], [0, 2, 3]]).unwrap().with_colors([Color::WHITE; 4]).unwrap();
    let morphed = plain.with_uvs(0, [[0.0; 2]; 4]).unwrap().with_morph_target(target).unwrap();
    // A joint stands twice in a vertex and twice in the skin, one is removed, and one is past the skin's end.
    let skinned = morphed.clone().with_eight_joints(vec![[0, 1, 1, 2, 3, 4, 5, 0]; 4], vec![[1.0; 8]; 4]).unwrap();
    let skinned = skinned.with_origin([0.0, 0.0, 3.0]).unwrap().with_morph_target(MorphTarget::default()).unwrap();
    let [skinned, morphed] = [skinned, morphed].map(|mesh| scene.add_mesh(mesh));
    let material = scene.add_material(RED);
    let node =
        Node::new("both").with_translation([0.0, 7.0, 0.0]).with_mesh(skinned, material).with_mesh(morphed, material);
    let node = scene.add(node).unwrap();
    let bind = DMat4::from_translation(DVec3::X);
    scene.set_skin(node, Skin::new([(hip, bind), (tail, bind), (hip, bind * bind), (gone, bind)]).unwrap()).unwrap();
    scene.set_morph_weights(node, &[0.5]).unwrap();
    scene.remove(gone).unwrap();
    let turn = [(0.0, DQuat::IDENTITY), (0.0, DQuat::from_rotation_x(1.0)), (1.0, DQuat::from_rotation_y(2.0))];
    let animation = Animation::new("")
        .with_track(Track::scale(hip, Interpolation::Step, [(0.0, [9.0; 3])]).unwrap())
        .with_track(Track::scale(hip, Interpolation::Cubic, [(0.0, [2.0; 3])]).unwrap())
        .with_track(Track::rotation(tail, Interpolation::Linear, turn).unwrap())
        .with_track(Track::morph_weights(node, Interpolation::Linear, [(0.0, [0.0; 3]), (1.0, [2.0; 3])]).unwrap());
    scene.add_animation(animation);

    let mut again = reopened("deformation", &scene);
    assert_same_shape(&scene, &again);
    [&mut scene, &mut again].into_iter().for_each(|scene| scene.animate(0, 0.5).unwrap());
    assert_same_shape(&scene, &again);
    let target = &again.instances().last().unwrap().mesh().morph_targets()[0];
    assert_eq!((target.colors[3], target.uvs[0][3]), (Vec4::NEG_X, Vec2::ONE));
}

#[test]
fn pointers_animate_the_same() {
    let mut scene = Gltf::pointed().read().scene;
    let lamp = Material::default().with_emissive(Color::linear(4.0, 0.0, 0.0));
    let lamp = scene.add_object(Node::new(""), Mesh::plane(1.0, 1.0), lamp).unwrap();
    let (lamp, fade) = (scene.parts(lamp).unwrap()[0].material, [(0.0, [4.0, 0.0, 0.0]), (1.0, [0.0, 2.0, 0.0])]);
    let fade = MaterialTrack::factor(lamp, Factor::Emissive, Interpolation::Linear, fade).unwrap();
    scene.add_animation(Animation::new("fade").with_material_track(fade));
    let mut again = reopened("pointers", &scene);
    let state = |scene: &Scene| {
        let of_node = |node| (scene.light(node).unwrap(), scene.camera(node).ok(), scene.is_visible(node).unwrap());
        (materials(scene), corners(scene), scene.nodes().map(of_node).collect::<Vec<_>>())
    };
    for (animation, seconds) in [(0, 0.25), (1, 0.5), (0, 1.0)] {
        [&mut scene, &mut again].into_iter().for_each(|scene| scene.animate(animation, seconds).unwrap());
        assert_eq!(state(&again), state(&scene));
    }
}

#[test]
fn the_variant_that_is_shown_becomes_the_default_and_all_stay() {
    let mut scene = Gltf::varied().read().scene;
    scene.set_variant(0).unwrap();
    let mut again = reopened("variants", &scene);
    assert_eq!(materials(&again), materials(&scene));
    for variant in [1, 0] {
        [&mut scene, &mut again].into_iter().for_each(|scene| scene.set_variant(variant).unwrap());
        assert_eq!(materials(&again), materials(&scene));
    }
}

#[test]
fn cameras_show_the_same_and_lights_are_as_bright() {
    let mut scene = Scene::new();
    let spot = Light::spot(Color::linear(4.0, 2.0, 0.0), 10.0, 2.0, 2.0);
    scene.add_object(Node::new("lamp").with_light(spot), Mesh::cuboid([1.0; 3]), RED).unwrap();
    let aimed = Camera::look_at([1.0, 2.0, 3.0], [0.0; 3], DVec3::Y).unwrap();
    let parallel = aimed.with_lens(Lens::OrthographicFit { extent: 3.0 }).unwrap();
    for camera in [aimed, parallel, parallel.with_range(-5.0, 9.0).unwrap()] {
        scene.add(Node::new("eye").with_translation([0.0, 0.5, 0.0]).with_camera(camera)).unwrap();
    }
    let again = reopened("cameras", &scene);
    let seen = |scene: &Scene, node, viewport| {
        scene.view(&scene.camera(node).unwrap(), viewport).clip_from_world().project_point3(DVec3::splat(0.5))
    };
    assert_eq!(again.cameras().count(), 3);
    for (one, other) in scene.cameras().zip(again.cameras()) {
        for viewport in [Viewport::new(200, 100), Viewport::new(100, 200)] {
            let (before, after) = (seen(&scene, one, viewport), seen(&again, other, viewport));
            assert!(before.truncate().abs_diff_eq(after.truncate(), 1e-9) && after.z.abs() < 1.0, "{before} {after}");
        }
    }
    let light = again.light(again.find("lamp").unwrap()).unwrap().unwrap();
    assert_eq!((light.color, light.intensity), (Color::linear(1.0, 0.5, 0.0), 40.0));
}

#[test]
fn what_gltf_cannot_hold_is_a_warning_and_a_wrong_name_an_error() {
    let mut scene = Scene::new();
    assert_eq!(read("a.glb", bytes_of("empty", &scene)).scene.node_count(), 0);
    let shader = CustomShader::new("fn shade(surface: Surface) -> vec4f { return vec4f(1.0); }").unwrap();
    let material = Material::default().with_name("magic").with_shader(shader).with_roughness(f32::NAN);
    let node = scene.add_object(Node::new("odd"), Mesh::cuboid([1.0; 3]), material).unwrap();
    scene.set_extras(node, "{").unwrap();
    scene.add_animation(Animation::new("idle"));
    let warnings = Glb::new(&scene).warnings().join("\n");
    for words in ["'magic' loses its custom shader", "extras of 'odd' are not JSON", "'idle' changes nothing"] {
        assert!(warnings.contains(words), "{warnings}");
    }
    assert_same_shape(&scene, &reopened("losses", &scene));

    let folder = Folder::new();
    assert!(scene.save(folder.path("a.obj")).unwrap_err().to_string().contains("must end in .glb"));
    assert!(!folder.path("a.obj").exists());
}
