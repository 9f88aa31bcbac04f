//! The effects of the higher qualities.

use clipspace::render::{HighlightStyle, Outputs, Quality};
use clipspace::{Layer, Renderer, Target, Texture, wgpu};

use super::*;

fn sphere_on_floor(sphere: Color, floor_color: Color) -> Scene {
    let (mut scene, (node, mesh)) = (Scene::new(), floor(3.0));
    scene.add_object(node, mesh, matt(floor_color)).unwrap();
    scene.add_object(Node::new("ball").with_translation(DVec3::Y), Mesh::sphere(1.0, 48), matt(sphere)).unwrap();
    scene
}

fn best(samples: u32, settings: Settings) -> Settings {
    let mut settings = settings.with_quality(Quality::Best);
    settings.samples = samples;
    settings
}

#[test]
fn the_occlusion_beside_a_sphere_on_a_plane_meets_its_closed_form() {
    // So dark that next to nothing bounces.
    let scene = sphere_on_floor(Color::BLACK, grey(0.05));
    let camera = looking([0.0, 6.0, 6.0], [0.0, 0.5, 0.0]).with_lens(Lens::Perspective { fovy: 0.7 }).unwrap();
    let view = scene.view(&camera, clipspace::Viewport::new(128, 128));
    for (quality, tolerance) in [(Quality::High, 0.13), (Quality::Best, 0.03)] {
        let light = linear_light(128, under_white_sky().with_quality(quality), &scene, &camera);
        for (x, z) in [(0.0, 0.7), (0.9, 0.5), (-1.2, 0.5), (0.0, 1.5), (2.0, 1.0f64)] {
            let pixel = view.project([x, 0.0, z]).unwrap().round();
            let (found, expected) =
                (light(pixel.x as u32, pixel.y as u32)[0] / 0.05, 1.0 - (1.0 + x * x + z * z).powf(-1.5) as f32);
            assert!((found - expected).abs() < tolerance, "{quality:?} at {x}, {z}: {found} is not {expected}");
        }
    }
}

#[test]
fn a_thing_in_front_of_a_far_wall_has_no_halo() {
    let mut scene = scene_of(square(3.0), matt(grey(0.5)));
    scene.add_object(Node::new("").with_translation(DVec3::Z * 6.0), Mesh::sphere(0.3, 24), matt(grey(0.5))).unwrap();
    for settings in [under_white_sky().with_quality(Quality::High), best(64, under_white_sky())] {
        let light = linear_light(64, settings, &scene, &front_camera());
        (44..64).for_each(|column| assert_near(light(column, 32)[0], 0.5, 0.015));
    }
}

#[test]
fn a_furnace_with_bounces_is_no_brighter_than_its_surroundings_and_not_much_darker() {
    let (scene, camera) = (sphere_on_floor(Color::WHITE, Color::WHITE), looking([0.0, 3.0, 6.0], DVec3::Y));
    let image = offscreen(64, 64, best(64, under_white_sky().with_background(Color::WHITE)))
        .render_linear(&scene, &camera)
        .unwrap();
    assert!(image.pixels().iter().all(|pixel| pixel[0] <= 1.01));
    assert!(image.pixels().iter().map(|pixel| pixel[0]).sum::<f32>() / 4096.0 > 0.96);
}

#[test]
fn a_closed_room_is_dark_and_a_glowing_floor_lights_and_is_mirrored() {
    let room = scene_of(Mesh::cuboid([4.0; 3]), matt(grey(0.5)).with_double_sided(true));
    let inside = linear_light(16, best(8, Settings::default()), &room, &looking([0.5, 0.0, 1.0], [2.0, -2.0, -2.0]));
    assert!((0..256).all(|pixel| inside(pixel % 16, pixel / 16)[0] < 0.01));

    // A wall that stands on an endless glowing floor sees it over half of its sky, and a mirror sees it whole.
    for (wall, expected) in [(matt(Color::WHITE), 0.5), (Material::metal(Color::WHITE, 0.0), 1.0)] {
        let (mut scene, (node, mesh)) = (Scene::new(), floor(8.0));
        scene.add_object(node, mesh, matt(Color::BLACK).with_emissive(RED)).unwrap();
        scene.add_object(Node::new("").with_translation([0.0, 0.5, 0.0]), square(0.5), wall).unwrap();
        let light = linear_light(64, best(64, in_the_dark()), &scene, &looking([0.0, 2.0, 3.0], [0.0, 0.25, 0.0]));
        assert_near(light(32, 32)[0], expected, 0.15 * expected);
    }
}

#[test]
fn stripes_at_a_grazing_angle_stay_sharp() {
    let (mut scene, (node, mesh)) = (Scene::new(), floor(1.0));
    scene
        .add_object(
            node,
            mesh,
            Material::textured(Texture::from_fn(512, 512, |column, _| [255 * (column / 16 % 2) as u8; 4])),
        )
        .unwrap();
    let camera = looking([0.0, 0.5, 4.0], DVec3::ZERO).with_lens(Lens::Perspective { fovy: 0.5 }).unwrap();
    let contrast = |quality| {
        let light = linear_light(128, unlit().with_quality(quality), &scene, &camera);
        (56..72).map(|column| (light(column, 64)[0] - 0.5).abs()).fold(0.0, f32::max)
    };
    assert!(contrast(Quality::Standard) < 0.1 && contrast(Quality::High) > 0.35);
}

fn busy_scene() -> (Scene, Camera) {
    let mut scene = sphere_on_floor(RED, grey(0.7));
    scene
        .add_object(
            Node::new("").with_translation([1.5, 0.5, 1.0]),
            Mesh::cuboid([1.0; 3]),
            Material::metal(GREEN, 0.3),
        )
        .unwrap();
    scene.add_object(Node::new("").with_translation([-1.2, 0.6, 1.5]), Mesh::sphere(0.6, 24), glass(0.3, 1.5)).unwrap();
    (scene, looking([1.0, 3.0, 6.0], DVec3::Y * 0.5))
}

#[test]
fn depth_normals_and_ids_are_the_same_at_every_quality_and_a_still_repeats() {
    let (scene, camera) = busy_scene();
    let mut target = offscreen(48, 40, Settings::default().with_ground(true));
    target.settings.samples = 8;
    let [standard, high, still, again] =
        [Quality::Standard, Quality::High, Quality::Best, Quality::Best].map(|quality| {
            target.settings.quality = quality;
            target.capture(&scene, &camera).unwrap()
        });
    for other in [&high, &still] {
        assert!(other.depth == standard.depth && other.normals == standard.normals && other.ids == standard.ids);
        assert!(differing(&other.color, &standard.color, 8) > 50);
    }
    assert!(still == again);
    let started = target.start_capture(&scene, &camera, Outputs::ALL).unwrap();
    while !started.is_ready() {
        std::thread::yield_now();
    }
    assert!(started.finish().unwrap() == still);
}

#[test]
fn a_tiled_picture_equals_the_whole_one() {
    // Its buffers hold a tile of 192 pixels a side, and its textures are as large as the other device's.
    let tiling = views::modest_gpu(wgpu::Limits { max_buffer_size: 1 << 20, ..Default::default() });
    let (whole, (scene, camera)) = (views::modest_gpu(Default::default()), busy_scene());
    let mut outlined = Settings::default().with_quality(Quality::High).with_ground(true);
    outlined.outlines = Some(Color::BLACK);
    for settings in [outlined, best(4, Settings::default())] {
        let [a, b] = [&tiling, &whole].map(|gpu| {
            Offscreen::on(gpu, 300, 100).unwrap().with_settings(settings.clone()).render(&scene, &camera).unwrap()
        });
        // A vertex may round to another sub-pixel, which moves a few samples of an edge.
        assert!(differing(&a, &b, 3) < 60, "{:?}: {}", settings.quality, differing(&a, &b, 3));
    }
}

#[test]
fn a_host_spreads_a_still_over_steps_and_a_change_starts_it_again() {
    let (gpu, (mut scene, camera), settings) =
        (views::modest_gpu(Default::default()), busy_scene(), best(4, Settings::default()));
    let (mut renderer, texture) =
        (Renderer::new(gpu.device(), gpu.queue()), embedding::texture(&gpu, wgpu::TextureFormat::Rgba8UnormSrgb, 1));
    let (target, encoder) = (Target::new(&texture), || gpu.device().create_command_encoder(&Default::default()));
    let step = |renderer: &mut Renderer, scene: &Scene, is_submitted: bool| {
        let mut encoder = encoder();
        let progress = renderer.refine(&mut encoder, &target, &[Layer::new(scene, &camera, &settings)]).unwrap();
        gpu.queue().submit(is_submitted.then(|| encoder.finish()));
        progress.done
    };
    assert_eq!([true, true, false, true].map(|is_submitted| step(&mut renderer, &scene, is_submitted)), [1, 2, 3, 1]);
    scene.set_translation(scene.find("ball").unwrap(), [0.0, 1.2, 0.0]).unwrap();
    assert_eq!([(); 3].map(|()| step(&mut renderer, &scene, true)), [1, 2, 3]);
    let mut rest = encoder();
    renderer.render(&mut rest, &target, &scene, &camera, &settings).unwrap();
    let at_once = Offscreen::on(&gpu, texture.width(), texture.height())
        .unwrap()
        .with_settings(settings.clone())
        .render(&scene, &camera);
    assert!(embedding::read(&gpu, rest, &texture) == at_once.unwrap());
}

#[test]
fn outlines_follow_silhouettes_and_creases_and_a_selection_is_not_tinted() {
    // A cube that is turned by 45 degrees shows a crease in column 16, and its sides 11.3 pixels from it.
    let mut scene = Scene::new();
    let cube = scene
        .add_object(
            Node::new("").with_rotation(DQuat::from_rotation_y(std::f64::consts::FRAC_PI_4)),
            Mesh::cuboid([1.0; 3]),
            Color::WHITE,
        )
        .unwrap();
    let mut settings = unlit().with_background(Color::WHITE);
    (settings.outlines, settings.edge_width) = (Some(Color::BLACK), 2.0);
    let light = linear_light(32, settings.clone(), &scene, &front_camera());
    assert_eq!((0..32).filter(|&column| light(column, 16)[0] < 0.5).collect::<Vec<_>>(), [4, 5, 15, 16, 26, 27]);
    (settings.outlines, settings.edge_width) = (None, 1.0);
    (settings.highlight, settings.highlight_style) = (Some(cube), HighlightStyle::Outline);
    let light = linear_light(32, settings, &scene, &front_camera());
    assert!(light(16, 16) == [1.0; 4] && light(10, 16) == [1.0; 4] && light(4, 16)[2] < 0.1);
}
