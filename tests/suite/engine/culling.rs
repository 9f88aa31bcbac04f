use clipspace::glam::{DQuat, DVec3};
use clipspace::scene::AlphaMode;
use clipspace::visibility::{Culler, Culling, Verdict};
use clipspace::{Lens, Material, Node, NodeId, Plane, Scene, Texture, Viewport};

use super::*;

/// Walls of every kind of material among small things, some of them clustered.
fn random_scene(random: &mut Random, meshes: &[Mesh]) -> Scene {
    let mut scene = Scene::new();
    let holes = Texture::from_fn(8, 8, |column, row| [255, 255, 255, 255 * ((column + row) % 2) as u8]);
    let materials = [
        Material::new(RED),
        Material::metal(GREEN, 0.3),
        Material::metal(BLUE, 0.6).with_double_sided(true),
        Material::new(GREEN).with_line_width(9.0).with_point_size(14.0),
        Material::new(BLUE).with_double_sided(true),
        Material::new(Color::WHITE).with_double_sided(true),
        Material::new(RED.with_alpha(0.4)),
        Material::new(GREEN.with_alpha(0.7)).with_double_sided(true),
        glass(0.3, 1.5),
        Material::textured(holes).with_alpha_mode(AlphaMode::Mask(0.5)),
    ];
    let materials = materials.map(|material| scene.add_material(material));
    let meshes: Vec<_> = meshes.iter().map(|mesh| scene.add_mesh(mesh.clone())).collect();
    for index in 0..70 {
        let is_wall = index < 12;
        let mesh = random.choose(if is_wall { &meshes[..3] } else { &meshes[..] });
        let size = if is_wall { random.vector(0.2, 9.0) } else { random.vector(0.1, 1.6) };
        let turn = if random.chance(0.5) { random.rotation() } else { DQuat::IDENTITY };
        let node = Node::new("").with_translation(random.vector(-7.0, 7.0)).with_rotation(turn);
        let node = node.with_scale(size * DVec3::new(random.choose(&[1.0, 1.0, -1.0]), 1.0, 1.0));
        scene.add(node.with_mesh(mesh, random.choose(&materials)).with_visible(random.chance(0.95))).unwrap();
    }
    scene
}

fn random_camera(random: &mut Random) -> Camera {
    let lens = match random.choose(&[0, 0, 1, 2]) {
        0 => Lens::Perspective { fovy: random.between(0.4, 1.8) },
        1 => Lens::OrthographicFit { extent: random.between(3.0, 14.0) },
        _ => Lens::Frustum { left: random.between(-1.0, 1.0), right: 0.3, bottom: -0.4, top: 0.8, distance: 1.0 },
    };
    let camera = looking(random.vector(-10.0, 10.0), random.vector(-2.0, 2.0)).with_lens(lens).unwrap();
    if random.chance(0.3) {
        camera
    } else {
        camera.with_range(random.between(0.1, 4.0), random.between(12.0, 40.0)).unwrap()
    }
}

#[test]
fn culling_never_changes_the_picture() {
    let corners = Mesh::cuboid([1.0; 3]).positions().to_vec();
    let meshes = [
        Mesh::cuboid([1.0; 3]),
        square(0.5),
        Mesh::tube(0.6, 0.3, 1.0, 9),
        Mesh::tetrahedron(0.6),
        Mesh::sphere(0.6, 68),
        Mesh::torus(0.5, 0.2, 66),
        Mesh::lines(corners.clone(), [[0, 6], [2, 9]]).unwrap(),
        Mesh::points(corners).unwrap(),
    ];
    meshes.iter().for_each(Mesh::optimize);
    let (mut target, mut removed) = (offscreen(272, 150, unlit()), [0; 3]);
    let seeds = std::env::var("CLIPSPACE_CULLING_SEEDS").map_or(10, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let mut random = Random(seed);
        let mut scene = random_scene(&mut random, &meshes);
        for jump in 0..5 {
            let nodes: Vec<NodeId> = scene.nodes().collect();
            for _ in 0..random.choose(&[0, 1, 40]) {
                scene.set_translation(random.choose(&nodes), random.vector(-7.0, 7.0)).unwrap();
            }
            let camera = random_camera(&mut random);
            target.settings = unlit().with_msaa(random.choose(&[1, 4])).with_caps(random.chance(0.5));
            // Glass is glass only where there is light.
            target.settings.shading = random.choose(&[Shading::Unlit, Shading::Lit]);
            target.settings.shadows = random.chance(0.3);
            target.settings.edges = random.chance(0.25).then_some(Color::BLACK);
            target.settings.edge_width = random.choose(&[1.0, 4.0]);
            for _ in 0..random.choose(&[0, 0, 1, 2]) {
                target
                    .settings
                    .clip_planes
                    .push(Plane::through(random.vector(-3.0, 3.0), random.vector(-1.0, 1.0)).unwrap());
            }
            // The first frame after most nodes have moved is culled without the hierarchy, and the next with it.
            let [first, none, all] = [Culling::All, Culling::None, Culling::All].map(|culling| {
                target.settings.culling = culling;
                target.capture(&scene, &camera).unwrap()
            });
            assert!(
                all.depth == none.depth && all.ids == none.ids,
                "seed {seed}, jump {jump}: the depth or ids differ"
            );
            // On a coarse sub-pixel grid, a sample of a hidden edge may come through a surface that is pushed back.
            let allowed = usize::from(target.settings.edges.is_some() && subpixel_step() > 0.01);
            assert!(
                differing(&all.color, &none.color, 0) <= allowed,
                "seed {seed}, jump {jump}: {:?}",
                target.settings
            );
            assert!(first == all, "seed {seed}, jump {jump}: the first frame differs");

            let stats = target.stats().culling;
            let culled = [stats.outside, stats.facing_away, stats.occluded].map(|tally| tally.triangles);
            assert_eq!(
                stats.drawn.triangles + stats.sieved.triangles + culled.iter().sum::<u64>(),
                scene.triangle_count()
            );
            removed = [0, 1, 2].map(|kind| removed[kind] + culled[kind]);
        }
    }
    assert!(
        removed.iter().all(|&triangles| triangles > 15_000),
        "each kind of culling must have been at work: {removed:?}"
    );
}

/// What becomes of a small box five units behind some walls at z = 0, which is ten units from the eye.
fn verdict_behind(walls: &[(Node, Material)], camera: &Camera) -> Verdict {
    let mut scene = Scene::new();
    scene.add_object(Node::new("box").with_translation([0.0, 0.0, -5.0]), Mesh::cuboid([0.5; 3]), GREEN).unwrap();
    for (node, material) in walls {
        scene.add_object(node.clone(), square(3.0), material.clone()).unwrap();
    }
    Culler::new().verdicts(&scene, &scene.view(camera, Viewport::new(640, 480)), Culling::All).0[0].1
}

#[test]
fn only_what_is_opaque_and_drawn_hides() {
    let (camera, wall) = (looking([0.0, 0.0, 10.0], DVec3::ZERO), || Node::new("wall"));
    let turned = || wall().with_scale([-1.0, 1.0, -1.0]);
    assert_eq!(verdict_behind(&[(wall(), RED.into())], &camera), Verdict::Occluded);
    assert_eq!(verdict_behind(&[(turned(), Material::new(RED).with_double_sided(true))], &camera), Verdict::Occluded);
    let see_through = [
        (turned(), RED.into()),
        (wall(), RED.with_alpha(0.9).into()),
        (wall(), Material::new(RED).with_alpha_mode(AlphaMode::Mask(0.5))),
        (wall().with_visible(false), RED.into()),
    ];
    for wall in see_through {
        assert_eq!(verdict_behind(&[wall], &camera), Verdict::Drawn);
    }
    assert_eq!(verdict_behind(&[(wall(), RED.into())], &camera.with_range(11.0, 30.0).unwrap()), Verdict::Drawn);
    let slit = [-3.001, 3.001].map(|x| (wall().with_translation([x, 0.0, 0.0]), RED.into()));
    assert_eq!(verdict_behind(&slit, &camera), Verdict::Drawn);
    assert_eq!(verdict_behind(&[], &looking([0.0, 0.0, 10.0], [10.0, 0.0, 10.0])), Verdict::Outside);
}

#[test]
fn an_optimised_solid_loses_its_far_side_but_not_when_seen_from_within() {
    let mut scene = Scene::new();
    scene.add_object(Node::new(""), Mesh::sphere(1.0, 200), Material::new(RED).with_double_sided(true)).unwrap();
    scene.optimize();
    let mut target = offscreen(32, 32, unlit());
    target.render(&scene, &looking([0.0, 1.0, 4.0], DVec3::ZERO)).unwrap();
    assert!(target.stats().triangles < scene.triangle_count() * 55 / 100, "{:?}", target.stats());
    assert_eq!(covered(&target.render(&scene, &looking([0.0, 0.0, 0.5], DVec3::ZERO)).unwrap()), 32 * 32);
    assert!(target.stats().triangles < scene.triangle_count() / 4);
}

#[test]
fn triangles_between_samples_are_dropped_without_a_trace() {
    let mesh = Mesh::torus(0.7, 0.3, 300);
    let mut target = offscreen(160, 120, plain());
    for seed in 0..10 {
        let (mut random, mut scene) = (Random(seed), Scene::new());
        let node = Node::new("")
            .with_rotation(random.rotation())
            .with_scale(random.vector(0.5, 1.5) * random.choose(&[1.0, -1.0]));
        scene.add_object(node, mesh.clone(), Material::default().with_double_sided(random.chance(0.5))).unwrap();
        target.settings.msaa = [1, 4][seed as usize % 2];
        if seed == 5 {
            scene.optimize();
        }
        let camera = looking(random.vector(-1.0, 1.0).normalize() * random.between(1.0, 5.0), random.vector(-0.5, 0.5));
        let [none, all] = [Culling::None, Culling::All].map(|culling| {
            target.settings.culling = culling;
            target.capture(&scene, &camera).unwrap()
        });
        assert!(all == none, "seed {seed}");
        let drawn = target.stats().culling.drawn.triangles;
        assert!(
            !target.gpu().info().name.contains("llvmpipe") || drawn < scene.triangle_count() * 2 / 3,
            "seed {seed}: {drawn} drawn"
        );
    }
}

#[test]
fn edges_leave_occlusion_on() {
    let mut scene = scene_of(square(3.0), RED);
    scene.add_object(Node::new("box").with_translation([0.0, 0.0, -5.0]), Mesh::cuboid([0.5; 3]), GREEN).unwrap();
    let mut target = offscreen(320, 240, unlit().with_edges(Color::BLACK));
    target.render(&scene, &looking([0.0, 0.0, 10.0], DVec3::ZERO)).unwrap();
    assert_eq!(target.stats().culling.occluded.instances, 1);
}

#[test]
fn a_small_scene_in_a_large_picture_is_drawn_as_if_it_filled_it() {
    let scene = scene_of(Mesh::torus(0.3, 0.1, 24), RED);
    // A line lies out of view. Lines may reach anywhere, so the whole picture is drawn.
    let mut with_line = scene_of(Mesh::torus(0.3, 0.1, 24), RED);
    with_line
        .add_object(Node::new(""), Mesh::lines([[9.0, 9.0, 0.0], [9.0, 8.0, 0.0]], [[0, 1]]).unwrap(), RED)
        .unwrap();
    for (seed, background) in [(0, Color::hex(0x336699)), (1, Color::TRANSPARENT), (2, GREEN.with_alpha(0.5))] {
        let at = Random(seed).vector(-1.0, 1.0).with_z(0.0);
        let camera = looking(at + DVec3::Z * 3.0, at).with_range(1.0, 9.0).unwrap();
        let mut target = offscreen(601, 403, Settings::default().with_background(background));
        let [part, whole] = [&scene, &with_line].map(|scene| target.capture(scene, &camera).unwrap());
        // The two frusta round differently, which may move an edge across a sample.
        assert!(differing(&part.color, &whole.color, 1) < 20, "seed {seed}");
        assert!(part.depth.iter().zip(&whole.depth).filter(|(a, b)| (*a - *b).abs() > 1e-3).count() < 10);
        assert!(part.ids.iter().filter(|&&id| id != 0).count() > 500, "seed {seed}");
    }
}

#[test]
fn instances_share_draw_calls() {
    let (mut random, mut scene) = (Random(1), Scene::new());
    let (mesh, materials) =
        (scene.add_mesh(Mesh::tetrahedron(0.3)), [RED, GREEN, BLUE].map(|color| scene.add_material(color)));
    for _ in 0..3000 {
        scene
            .add(Node::new("").with_translation(random.vector(-10.0, 10.0)).with_mesh(mesh, random.choose(&materials)))
            .unwrap();
    }
    let mut target = offscreen(64, 64, unlit());
    target.render(&scene, &looking([0.0, 0.0, 48.0], DVec3::ZERO)).unwrap();
    assert_eq!((target.stats().draw_calls, target.stats().triangles), (3, 12_000));
}

#[test]
#[cfg(feature = "lod")]
fn a_level_of_detail_stays_within_its_screen_error() {
    let mut scene = Scene::new();
    scene.add_object(Node::new(""), Mesh::sphere(0.9, 256), RED).unwrap();
    for error in [0.5, 2.0] {
        let mut target = offscreen(200, 200, unlit());
        target.settings.lod_error = Some(error);
        let image = target.render(&scene, &front_camera()).unwrap();
        assert!(target.stats().triangles < scene.triangle_count() / 8, "{:?}", target.stats());
        for (index, pixel) in image.pixels().iter().enumerate() {
            let outside = ((index % 200) as f32 - 99.5).hypot((index / 200) as f32 - 99.5) - 90.0;
            assert!(
                outside.abs() <= error || (outside < 0.0) == (pixel[3] > 0),
                "{outside} pixels off with {error} allowed"
            );
        }
    }
}
