//! Point clouds.

use clipspace::glam::Vec3;
use clipspace::inspect::Picker;
use clipspace::visibility::{Culling, PointShape, PointSize};
use clipspace::{Layer, Material, Node, Plane, Scene, Viewport};

use super::*;

fn scene_of(mesh: Mesh) -> Scene {
    let mut scene = Scene::new();
    scene.add_object(Node::new("cloud"), mesh, Material::new(Color::WHITE)).unwrap();
    scene
}

/// Two nodes' worth of hills, with a colour of its own for each point, and a wall that hides a part.
fn hills(count: usize) -> Scene {
    let (mut scene, mut random) = (Scene::new(), Random(5));
    for left in [-3.0, 0.0] {
        let mut point = || {
            let at = random.vector(0.0, 3.0) * DVec3::new(1.0, 0.0, 2.0) + DVec3::new(left, 0.0, -3.0);
            (at.with_y(0.4 * (2.0 * at.x).sin() * at.z.cos()).as_vec3(), random.vector(0.0, 1.0).as_vec3())
        };
        let (positions, colors): (Vec<Vec3>, Vec<Vec3>) = (0..count / 2).map(|_| point()).unzip();
        let colors = colors.iter().map(|color| Color::linear(color.x, color.y, color.z));
        let mesh = Mesh::points(positions).unwrap().with_colors(colors).unwrap();
        scene.add_object(Node::new("hills"), mesh, Material::new(Color::WHITE)).unwrap();
    }
    scene.add_object(Node::new("wall").with_translation([1.0, 0.0, 1.0]), Mesh::cuboid([1.0, 1.5, 0.1]), RED).unwrap();
    scene
}

fn sized(settings: Settings, size: PointSize, shape: PointShape) -> Settings {
    settings.with_point_size(size).with_point_shape(shape)
}

/// One for each way to draw: as single pixels, spread a little or widely, and as triangles.
const STYLES: [(PointSize, PointShape); 7] = [
    (PointSize::Pixels(1.0), PointShape::Square),
    (PointSize::Pixels(2.0), PointShape::Square),
    (PointSize::Pixels(3.0), PointShape::Square),
    (PointSize::Pixels(6.0), PointShape::Round),
    (PointSize::Pixels(9.0), PointShape::Round),
    (PointSize::Pixels(20.0), PointShape::Square),
    (PointSize::Units(0.12), PointShape::Round),
];

#[test]
fn a_point_covers_its_square_or_disc_in_a_cloud_and_alone() {
    for copies in [1, 2000] {
        let scene = scene_of(Mesh::points(vec![[0.003, 0.004, 0.0]; copies]).unwrap());
        let area = |settings: Settings, camera: Camera| {
            covered(&offscreen(100, 100, settings).render(&scene, &camera).unwrap()) as f64
        };
        let square = |size| sized(plain(), size, PointShape::Square);
        for side in [1u8, 2, 3, 4, 6, 7, 30] {
            assert_eq!(area(square(PointSize::Pixels(side.into())), front_camera()), f64::from(side).powi(2));
        }
        assert_eq!(area(square(PointSize::Pixels(3.0)).with_point_scale(2.0), front_camera()), 36.0);
        let disc = area(sized(plain(), PointSize::Pixels(40.0), PointShape::Round), front_camera());
        assert!((disc / (std::f64::consts::PI * 400.0) - 1.0).abs() < 0.015, "{disc}");

        // A right angle spans twice the distance, so 0.42 units are 21 pixels from 1 away and 7 from 3 away.
        let lens = Lens::Perspective { fovy: std::f64::consts::FRAC_PI_2 };
        let from = |distance: f64| looking([0.0, 0.0, distance], [0.0; 3]).with_lens(lens).unwrap();
        let in_units = || square(PointSize::Units(0.42)).with_point_scale(2.0);
        assert_eq!([1.0, 3.0, 1000.0].map(|distance| area(in_units(), from(distance))), [441.0, 49.0, 1.0]);
    }
}

#[test]
fn culling_points_never_changes_colour_depth_or_ids() {
    let (scene, mut random) = (hills(40_000), Random(9));
    for (index, (size, shape)) in STYLES.into_iter().enumerate() {
        let mut settings = sized(plain(), size, shape).with_msaa([1, 4][index % 2]);
        settings.point_budget = (index == 2).then_some(15_000);
        settings.clip_planes.extend((index % 3 == 0).then(|| Plane::new([1.0, 0.0, 0.3, 1.0]).unwrap()));
        let mut targets =
            [Culling::None, Culling::All].map(|culling| offscreen(64, 48, settings.clone().with_culling(culling)));
        let within = looking(random.vector(0.4, 1.0), [0.0, 0.0, -1.0]).with_range(0.8, 3.0).unwrap();
        for camera in [looking([1.0, 3.0, 6.0], [0.0; 3]), within] {
            let [all, culled] = targets.each_mut().map(|target| target.capture(&scene, &camera).unwrap());
            assert!(covered(&all.color) > 300);
            assert_eq!(differing(&all.color, &culled.color, 0), 0, "{size:?}");
            assert!(all.depth == culled.depth && all.ids == culled.ids, "{size:?}");
            let is_culled = crate::support::gpu().info().name.contains("llvmpipe");
            assert!(!is_culled || 3 * targets[1].stats().points < targets[0].stats().points, "{size:?}");
        }
    }
}

#[test]
fn colour_depth_ids_and_picks_show_the_same_point() {
    let (scene, camera) = (hills(4000), looking([1.0, 3.0, 6.0], [0.0; 3]));
    let (view, mut picker) = (scene.view(&camera, Viewport::new(64, 48)), Picker::new());
    for (size, shape) in STYLES {
        let settings = sized(unlit(), size, shape).with_clip_plane(Plane::new([1.0, 0.0, 0.3, 1.0]).unwrap());
        picker.set_settings(&settings);
        let capture = offscreen(64, 48, settings).capture(&scene, &camera).unwrap();
        let mut disagrees_at = |index: usize, [x, y]: [f64; 2]| {
            let (column, row) = (index as u32 % 64, index as u32 / 64);
            let Some(hit) = picker.pick_pixel(&scene, &view, [f64::from(column) + x, f64::from(row) + y]) else {
                return capture.ids[index] != 0 || capture.color.pixel(column, row)[3] != 0;
            };
            let color = scene.mesh(hit.part.mesh).unwrap().colors().get(hit.triangle.unwrap() as usize).unwrap_or(&RED);
            capture.ids[index] != hit.node.unwrap().number()
                // The wall's depth changes by less than a quarter from one pixel to the next.
                || (f64::from(capture.depth[index]) - hit.depth).abs() > 0.25 * subpixel_step()
                || color.to_srgb8().iter().zip(capture.color.pixel(column, row)).any(|(a, b)| a.abs_diff(b) > 1)
        };
        // Rounding moves the wall's edges by up to a step.
        let shifts =
            [[0, 0], [1, 1], [1, -1], [-1, 1], [-1, -1]].map(|shift| shift.map(|by| f64::from(by) * subpixel_step()));
        let wrong = (0..64 * 48).filter(|&index| shifts.iter().all(|&shift| disagrees_at(index, shift))).count();
        // It also moves the rims of round points, which a pick takes to be exact.
        assert!(wrong as f64 <= 3.0 + 64.0 * subpixel_step(), "{wrong} pixels disagree for {size:?}");
    }
}

/// A square of points, four to a pixel of 50 by 50, that rises towards +x by `slope`.
fn ramp(slope: f32) -> Mesh {
    let step = |k: u16| f32::from(k % 100) / 50.0 - 0.99;
    Mesh::points((0..10_000).map(|k| [step(k), step(k / 100), slope * step(k)])).unwrap()
}

#[test]
fn eye_dome_lighting_darkens_slopes_at_any_scale_unless_there_are_normals_or_no_light() {
    let middle = |scene: &Scene, settings: Settings| {
        light_at(&offscreen(50, 50, settings).render(scene, &front_camera()).unwrap(), 25, 25)
    };
    for side in [1.0, 3.0, 8.0] {
        for slope in [0.0, 1.0, 4.0] {
            let found = middle(&scene_of(ramp(slope)), plain().with_point_size(PointSize::Pixels(side)));
            assert!((found - (0.1 + 0.9 / (1.0 + 0.35 * slope))).abs() < 0.01, "{found} for {slope} at {side}");
        }
    }
    let steep = scene_of(ramp(4.0));
    assert_eq!([middle(&steep, unlit()), middle(&steep, plain().with_eye_dome_lighting(false))], [1.0; 2]);

    // With normals, points are lit as a surface is.
    let normal = [Vec3::new(0.6, 0.0, 0.8)];
    let points = scene_of(ramp(4.0).with_normals(normal.repeat(10_000)).unwrap());
    let surface = scene_of(square(1.0).with_normals(normal.repeat(4)).unwrap());
    assert!((middle(&points, plain()) - middle(&surface, plain())).abs() < 0.01);
}

#[test]
fn a_part_of_the_picture_has_no_seam_with_the_rest() {
    let (scene, camera) = (hills(40_000), looking([1.0, 3.0, 6.0], [0.0; 3]));
    for (size, shape) in STYLES {
        let settings = sized(plain(), size, shape);
        let mut target = offscreen(64, 48, settings.clone());
        let halves =
            [0, 32].map(|x| Layer::new(&scene, &camera, &settings).with_scissor(Viewport::new(32, 48).at(x, 0)));
        let (whole, joined) = (target.render(&scene, &camera).unwrap(), target.render_layers(&halves).unwrap());
        assert!(differing(&whole, &joined, 1) <= 4, "{size:?}: {}", differing(&whole, &joined, 1));
    }
}

#[test]
fn a_large_cloud_takes_twenty_bytes_a_point_and_is_thinned_to_a_budget() {
    // More than one table's worth, of which only the very last point is in view.
    const COUNT: usize = 300 * 1024;
    let positions = (0..COUNT).map(|k| if k + 1 == COUNT { [0.0; 3] } else { [5.0, 0.0, 0.0] });
    let mesh = Mesh::points(positions).unwrap().with_colors(vec![GREEN; COUNT]).unwrap();
    let scene = scene_of(mesh.with_normals(vec![Vec3::Z; COUNT]).unwrap());
    for culling in [Culling::All, Culling::None] {
        let mut target = offscreen(21, 21, unlit().with_culling(culling));
        let picture = target.render(&scene, &front_camera()).unwrap();
        assert_eq!((covered(&picture), picture.pixel(10, 10)), (9, [0, 255, 0, 255]));
        assert_eq!(target.stats().resident_bytes, 20 * COUNT as u64);
        target.render(&scene, &front_camera()).unwrap();
        assert_eq!((target.stats().bytes_uploaded, target.stats().allocations), (0, 0));
    }
    let mut target = offscreen(21, 21, unlit().with_culling(Culling::None).with_point_budget(50_000));
    target.render(&scene, &front_camera()).unwrap();
    assert!((25_000..=50_000).contains(&target.stats().points));
}

#[test]
fn a_far_stray_is_drawn_and_spoils_neither_the_framing_nor_the_depth() {
    let mut positions = ramp(1.0).positions().to_vec();
    positions.push(Vec3::new(-2.8e8, 0.0, -1e9));
    let scene = scene_of(Mesh::points(positions).unwrap());
    let mut target = offscreen(50, 50, unlit().with_point_size(PointSize::Pixels(1.0)));
    let framed = scene.default_camera(clipspace::UpAxis::Y, Viewport::new(50, 50));
    assert!(covered(&target.render(&scene, &framed).unwrap()) > 300);
    let depth = target.capture(&scene, &looking([0.0, 0.0, 6.0], [0.0; 3])).unwrap().depth;
    assert!((depth[25 * 50 + 25] - 5.92).abs() < 0.05 && depth.iter().any(|&depth| depth > 0.99e9));
}
