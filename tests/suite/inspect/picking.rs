//! Picking, tracing and unprojecting against what the GPU draws.

use clipspace::glam::{DMat4, DVec3, Vec3};
use clipspace::inspect::Picker;
use clipspace::scene::{AlphaMode, MorphTarget, Skin};
use clipspace::viewing::{Trace, projection, textbook};
use clipspace::{Camera, Color, Lens, Material, Mesh, Node, Plane, Scene, Settings, Texture, helpers};

use super::stage::{Dice, VIEWPORT, capture, samples};

/// Compares one pixel in `stride`. The GPU moves vertices by up to 1/256 of a pixel, so a few on edges may differ.
#[track_caller]
fn assert_picks_match(scene: &Scene, camera: &Camera, settings: &Settings, stride: usize) {
    let (capture, view, mut picker) = (capture(scene, camera, settings), scene.view(camera, VIEWPORT), Picker::new());
    let (mut drawn, mut wrong) = (0, Vec::new());
    for (pixel, depth, id) in samples(&capture).step_by(stride) {
        let hit = picker.pick(scene, &view, pixel, &settings.clip_planes, settings.caps);
        let picked = hit.map_or((0.0, 0), |hit| (hit.depth, hit.node.map_or(u32::MAX, |node| node.number())));
        // The caps of solids that overlap lie in one plane, and either may win.
        let is_cap = hit.is_some_and(|hit| hit.triangle.is_none());
        if (picked.0 - depth).abs() > 1e-3 * depth || (picked.1 != id && !is_cap) {
            wrong.push((pixel, picked, (depth, id)));
        }
        if let Some(hit) = hit {
            drawn += 1;
            let trace = Trace::new(&view, DMat4::IDENTITY, hit.point);
            let is_surface = !scene.mesh(hit.part.mesh).unwrap().faces().is_empty();
            assert!(trace.pixel.unwrap().distance(pixel.into()) < if is_surface { 1e-6 } else { 5.0 }, "{trace}");
            assert!(trace.inside || !is_surface, "{trace}");
        }
    }
    assert!(drawn > 100, "only {drawn} pixels show anything");
    assert!(
        wrong.len() * 200 <= drawn,
        "{} of {drawn} differ under {:?}: {:?}",
        wrong.len(),
        camera.lens(),
        &wrong[..5.min(wrong.len())]
    );
}

#[test]
fn picks_agree_with_depth_and_ids_under_every_lens_and_trace_back() {
    for seed in 0..3 {
        let mut dice = Dice::new(seed);
        let scene = dice.scene();
        for camera in dice.cameras() {
            assert_picks_match(&scene, &camera, &Settings::default(), 7);
        }
    }
}

#[test]
fn picks_agree_through_clip_planes_with_and_without_caps() {
    for (seed, caps) in [(10, false), (11, true), (12, true)] {
        let mut dice = Dice::new(seed);
        let scene = dice.scene();
        let settings = Settings::default().with_clip_plane(dice.plane()).with_clip_plane(dice.plane()).with_caps(caps);
        for camera in dice.cameras() {
            assert_picks_match(&scene, &camera, &settings, 7);
        }
    }
}

#[test]
fn picks_agree_on_lines_and_points() {
    let (mut dice, mut scene) = (Dice::new(20), Scene::new());
    let material = Material::unlit(Color::WHITE).with_line_width(4.0).with_point_size(6.0);
    let cloud = Mesh::points((0..60).map(|_| dice.point(3.0).as_vec3())).unwrap();
    scene.add_object(Node::new("cloud"), cloud, material.clone()).unwrap();
    scene.add_object(Node::new("cage"), helpers::bounds(scene.bounds()), material).unwrap();
    scene.add_object(Node::new("ball"), Mesh::sphere(1.0, 12), Color::WHITE).unwrap();
    for camera in dice.cameras() {
        assert_picks_match(&scene, &camera, &Settings::default(), 3);
    }
}

#[test]
fn picks_agree_on_poses_masks_and_immediate_drawing() {
    let mut scene = Scene::new();
    let arm = Mesh::tube(0.8, 0.4, 3.0, 12);
    let joints = arm.positions().iter().map(|position| [u16::from(position.y > 0.0), 0, 0, 0]).collect();
    let swelling = MorphTarget::new(arm.positions().iter().map(|&position| position * Vec3::X).collect());
    let weights = vec![[1.0, 0.0, 0.0, 0.0]; arm.vertex_count()];
    let arm = arm.with_joints(joints, weights).unwrap().with_morph_target(swelling).unwrap();
    let arm = scene.add_object(Node::new("arm"), arm, Color::WHITE).unwrap();
    let bones = [0.0, 1.5].map(|x| scene.add(Node::new("bone").with_translation([x, 0.0, 0.0])).unwrap());
    scene.set_skin(arm, Skin::new(bones.map(|bone| (bone, DMat4::IDENTITY))).unwrap()).unwrap();
    scene.set_morph_weights(arm, &[0.5]).unwrap();

    let holes = Texture::from_fn(8, 8, |x, y| [255, 255, 255, if (x / 2 + y / 2) % 2 == 0 { 255 } else { 0 }]);
    let fence = scene.add_material(Material::textured(holes).with_alpha_mode(AlphaMode::Mask(0.5)));
    let sheet = scene.add_mesh(Mesh::plane(4.0, 4.0));
    scene
        .draw(|draw| {
            draw.translate([0.0, 0.0, 1.2]).rotate_x(1.4);
            draw.mesh(sheet, fence);
        })
        .unwrap();
    let camera = Camera::look_at([1.0, 2.0, 7.0], DVec3::ZERO, DVec3::Y).unwrap();
    let cut = Settings::default().with_clip_plane(Plane::new([0.1, -1.0, 0.0, 0.8]).unwrap()).with_caps(true);
    for settings in [Settings::default(), cut] {
        assert_picks_match(&scene, &camera, &settings, 3);
    }
}

#[test]
fn a_converted_textbook_matrix_draws_the_picture_of_its_opengl_twin() {
    let mut dice = Dice::new(30);
    let (scene, camera) = (dice.scene(), dice.camera());
    let through = |matrix| capture(&scene, &camera.with_lens(Lens::Matrix(matrix)).unwrap(), &Settings::default());
    let perspective = textbook::perspective(-1.0, 2.0, -1.0, 1.0, -2.0, -20.0);
    let twins = [
        (perspective, projection::frustum(-1.0, 2.0, -1.0, 1.0, 2.0, 20.0)),
        (-perspective, projection::frustum(-1.0, 2.0, -1.0, 1.0, 2.0, 20.0)),
        (
            textbook::orthographic(-3.0, 4.0, -3.0, 3.0, -2.0, -20.0),
            projection::orthographic(-3.0, 4.0, -3.0, 3.0, 2.0, 20.0),
        ),
    ];
    for (book, opengl) in twins {
        let (expected, converted) = (through(opengl), through(textbook::to_opengl(book)));
        assert!(expected.ids.iter().filter(|&&id| id != 0).count() > 2000);
        assert!(converted.ids == expected.ids && converted.color.rgba() == expected.color.rgba());
        assert!(through(book).ids != expected.ids, "the matrix needs its conversion");
    }
}

#[test]
fn depth_unprojected_with_the_intrinsics_lies_on_the_mesh() {
    let (half, [fx, fy, cx, cy]) = (DVec3::new(2.0, 1.0, 1.5), [210.0, 190.0, 103.2, 70.9]);
    let mut scene = Scene::new();
    scene.add_object(Node::new("box"), Mesh::cuboid(half * 2.0), Color::WHITE).unwrap();
    for seed in 40..46 {
        let camera = Dice::new(seed).camera().with_lens(Lens::Pinhole { fx, fy, cx, cy }).unwrap();
        let (capture, world_from_opencv) =
            (capture(&scene, &camera, &Settings::default()), camera.extrinsics().inverse());
        let distances = samples(&capture).filter(|sample| sample.1 > 0.0).map(|([u, v], depth, _)| {
            let point = world_from_opencv.transform_point3(DVec3::new((u - cx) / fx, (v - cy) / fy, 1.0) * depth);
            (point.abs() - half).max_element().abs()
        });
        let distances: Vec<f64> = distances.collect();
        assert!(distances.len() > 2000 && distances.iter().all(|&distance| distance < 1e-4 * 4.0));
    }
}
