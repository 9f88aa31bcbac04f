//! Viewports, scissors, tiles and clip planes.

use clipspace::glam::DVec3;
use clipspace::render::RenderError;
use clipspace::{Background, Gpu, Layer, Material, Node, Plane, Scene, Viewport, wgpu};

use super::*;

fn still_life() -> (Scene, Camera) {
    let mut scene = Scene::new();
    scene
        .add_object(Node::new("floor").with_translation([0.0, -0.5, 0.0]), Mesh::plane(5.0, 5.0), Color::WHITE)
        .unwrap();
    scene.add_object(Node::new("ring"), Mesh::torus(1.0, 0.3, 48), Material::metal(RED, 0.3)).unwrap();
    scene
        .add_object(
            Node::new("axes"),
            clipspace::helpers::axes(2.0),
            Material::unlit(Color::WHITE).with_line_width(5.0),
        )
        .unwrap();
    (scene, looking([2.0, 2.5, 4.0], DVec3::ZERO))
}

/// A device with no optional feature and small limits.
pub(super) fn modest_gpu(limits: wgpu::Limits) -> Gpu {
    // An OpenGL adapter's devices share one context, so this one has an adapter to itself.
    let adapter = Gpu::new().unwrap().adapter().clone();
    let required_limits = limits.or_worse_values_from(&adapter.limits());
    let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    Gpu::from_parts(adapter, device, queue)
}

#[test]
fn each_layer_draws_its_own_picture_within_its_viewport_and_scissor() {
    let ((scene, camera), other_camera) = (still_life(), looking([-3.0, 1.0, 1.0], DVec3::ZERO));
    for msaa in [1, 4] {
        let (left, right) =
            (Settings::default().with_msaa(msaa), Settings::default().with_msaa(msaa).with_background(BLUE));
        let layers = [
            Layer::new(&scene, &camera, &left).with_viewport(Viewport::new(60, 50).at(-10, 5)),
            Layer::new(&scene, &other_camera, &right)
                .with_viewport(Viewport::new(60, 50).at(55, 10))
                .with_scissor(Viewport::new(200, 30)),
        ];
        let together = offscreen(120, 64, plain()).render_layers(&layers).unwrap();
        let alone = |camera, settings: &Settings| offscreen(60, 50, settings.clone()).render(&scene, camera).unwrap();
        let (left, right) = (alone(&camera, &left), alone(&other_camera, &right));
        let expected = |index: u32| match (index % 120, index / 120) {
            (column @ 0..50, row @ 5..55) => left.pixel(column + 10, row - 5),
            (column @ 55..115, row @ 10..30) => right.pixel(column - 55, row - 10),
            _ => [0; 4],
        };
        let expected = Image::new(120, 64, (0..120 * 64).flat_map(expected).collect()).unwrap();
        assert_eq!(covered(&together), covered(&expected));
        assert!(
            differing(&together, &expected, 2) < 8,
            "msaa {msaa}: {} pixels differ",
            differing(&together, &expected, 2)
        );
    }
}

#[test]
fn an_overlay_is_drawn_over_all_unless_it_shares_depth() {
    let (mut front, mut behind) = (Scene::new(), Scene::new());
    front.add_object(Node::new("").with_translation(DVec3::Z), square(0.25), RED).unwrap();
    behind.add_object(Node::new(""), square(0.5), GREEN).unwrap();
    let (camera, base, over) =
        (front_camera(), unlit().with_background(BLUE), unlit().with_background(Background::Keep));
    let overlay = Layer::new(&behind, &camera, &over);
    for (overlay, middle) in [(overlay, GREEN), (overlay.with_shared_depth(), RED)] {
        let image = offscreen(16, 16, plain()).render_layers(&[Layer::new(&front, &camera, &base), overlay]).unwrap();
        assert_eq!([8, 5, 1].map(|column| image.pixel(column, 8)), [middle, GREEN, BLUE].map(Color::to_srgb8));
    }
}

#[test]
fn a_picture_larger_than_the_largest_texture_has_no_seams() {
    let (scene, camera) = still_life();
    let small = modest_gpu(wgpu::Limits { max_texture_dimension_2d: 128, ..Default::default() });
    let [tiled, whole] = [&small, crate::support::gpu()]
        .map(|gpu| Offscreen::on(gpu, 301, 203).unwrap().capture(&scene, &camera).unwrap());
    // Corners are snapped to the GPU's grid after another matrix, so a sample on an edge may fall the other way.
    assert!(
        differing(&tiled.color, &whole.color, 2) < 40,
        "{} pixels differ",
        differing(&tiled.color, &whole.color, 2)
    );
    let agrees = |index: &usize| {
        tiled.ids[*index] == whole.ids[*index] && (tiled.depth[*index] - whole.depth[*index]).abs() < 1e-2
    };
    assert!((0..301 * 203).filter(agrees).count() > 301 * 203 - 12);

    let wide = offscreen(20_000, 3, unlit()).render(&still_life().0, &looking([0.0, 3.0, 0.1], DVec3::ZERO)).unwrap();
    assert!(wide.pixel(10_000, 1)[3] == 255 && wide.pixel(19_999, 1)[3] == 0);
}

#[test]
fn six_clip_planes_cut_with_or_without_the_optional_feature() {
    let mut scene = Scene::new();
    scene.add_object(Node::new(""), square(1.0), RED).unwrap();
    let mut settings = unlit();
    // A regular hexagon whose sides are 0.6 from its middle.
    for angle in (0..6).map(|side| 0.1 + f64::from(side) * std::f64::consts::FRAC_PI_3) {
        settings.clip_planes.push(Plane::new([angle.cos(), angle.sin(), 0.0, 0.6]).unwrap());
    }
    for gpu in [&modest_gpu(Default::default()), crate::support::gpu()] {
        let capture = Offscreen::on(gpu, 200, 200)
            .unwrap()
            .with_settings(settings.clone())
            .capture(&scene, &front_camera())
            .unwrap();
        assert!((covered(&capture.color) as f64 - 12f64.sqrt() * 3600.0).abs() < 20.0);
        assert_eq!(capture.depth.iter().filter(|&&depth| depth > 0.0).count(), covered(&capture.color));
    }
    let seventh = settings.clone().with_clip_plane(settings.clip_planes[0]);
    assert!(matches!(offscreen(8, 8, seventh).render(&scene, &front_camera()), Err(RenderError::Settings(_))));
}

#[test]
fn sizes_that_make_no_picture_are_refused() {
    for (width, height) in [(0, 10), (10, 0), (u32::MAX, u32::MAX), (100_000, 100_000)] {
        assert_eq!(Offscreen::new(width, height).unwrap_err(), RenderError::Size { width, height });
    }
}

#[test]
fn a_solid_that_is_split_by_material_gets_one_cap() {
    let (cube, mut scene) = (Mesh::cuboid([1.0; 3]), Scene::new());
    let mut node = Node::new("die");
    // The first side is at z = 0.5, which the plane cuts away whole.
    for (side, faces) in cube.faces().chunks(2).cycle().skip(4).take(6).enumerate() {
        let mesh = scene.add_mesh(Mesh::triangles(cube.positions().to_vec(), faces.to_vec()).unwrap());
        node = node.with_mesh(mesh, scene.add_material(if side == 0 { GREEN } else { RED }));
    }
    let node = scene.add(node).unwrap();
    assert_eq!(scene.instances().next().unwrap().bounds().min.z, 0.5);
    let plane = Plane::new([0.0, 0.0, -1.0, 0.25]).unwrap();
    let mut target = offscreen(40, 40, unlit().with_clip_plane(plane).with_caps(true));
    let capture = target.capture(&scene, &front_camera()).unwrap();
    assert_eq!(capture.depth.iter().filter(|&&depth| (depth - 9.75).abs() < 1e-5).count(), 20 * 20);
    assert_eq!(capture.color.pixel(20, 20), GREEN.to_srgb8());
    let view = scene.view(&front_camera(), target.viewport());
    let hit = clipspace::inspect::Picker::new().pick(&scene, &view, [20.0, 20.0], &[plane], true).unwrap();
    assert!(hit.node == Some(node) && (hit.point.z - 0.25).abs() < 1e-6);

    *scene.mesh_mut(scene.parts(node).unwrap()[3].mesh).unwrap() = Mesh::default();
    assert!(target.capture(&scene, &front_camera()).unwrap().depth.iter().all(|depth| (depth - 9.75).abs() > 0.1));
}
