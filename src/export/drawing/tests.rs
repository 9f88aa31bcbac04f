use std::f64::consts::FRAC_PI_2;

use glam::{DMat4, DVec3};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::inspect::Picker;
use crate::scene::{Material, Mesh, Node};
use crate::viewing::transform::{rotate, scale, translate};
use crate::viewing::{Camera, Lens, Plane, Preset, UpAxis};

fn scene_of(objects: impl IntoIterator<Item = (Mesh, DMat4)>) -> Scene {
    let mut scene = Scene::new();
    for (mesh, placed) in objects {
        scene.add_object(Node::new("part").with_transform(placed), mesh, Material::default()).unwrap();
    }
    scene
}

fn cube() -> (Mesh, DMat4) {
    (Mesh::cuboid([1.0; 3]), DMat4::IDENTITY)
}

/// A hundred pixels to the unit, and six units across.
fn draw(scene: &Scene, preset: Preset, style: &DrawingStyle) -> Drawing {
    let camera = Camera::level(preset.gaze(UpAxis::Y) * -20.0, preset.gaze(UpAxis::Y), UpAxis::Y, 0.0).unwrap();
    let camera = camera.with_lens(Lens::OrthographicFit { extent: 6.0 }).unwrap();
    Drawing::new(scene, &scene.view(&camera, Viewport::new(600, 600)), style)
}

fn length(drawing: &Drawing, kind: LineKind) -> f64 {
    let lines = drawing.polylines().iter().filter(|line| line.kind == kind);
    lines.flat_map(|line| line.points.windows(2)).map(|pair| pair[0].distance(pair[1]) / 100.0).sum()
}

#[track_caller]
fn assert_lengths(drawing: &Drawing, expected: [f64; 2]) {
    let found = [LineKind::Solid, LineKind::Dashed].map(|kind| length(drawing, kind));
    assert!(DVec2::from(found).abs_diff_eq(expected.into(), 2e-3), "the lengths are {found:?}, not {expected:?}");
}

fn dashed() -> DrawingStyle {
    DrawingStyle::default().with_hidden(HiddenLines::Dashed)
}

#[test]
fn a_cube_from_the_front_is_one_square_with_nothing_dashed_under_it() {
    let drawing = draw(&scene_of([cube()]), Preset::Front, &dashed());
    let [square] = drawing.polylines() else { panic!("{:?}", drawing.polylines()) };
    assert_eq!((square.points.len(), square.points[0]), (5, square.points[4]));
    assert!(square.points.iter().all(|point| (*point - 299.5).abs().abs_diff_eq(DVec2::splat(50.0), 1e-9)));
    assert_lengths(
        &draw(&scene_of([cube()]), Preset::Front, &dashed().with_edges(Edges::All)),
        [4.0 + 2f64.sqrt(), 2f64.sqrt()],
    );
}

#[test]
fn an_isometric_cube_shows_nine_edges_and_hides_three_mirrored_or_not() {
    let edge = (2.0f64 / 3.0).sqrt();
    for mirror in [1.0, -1.0] {
        let scene = scene_of([(cube().0, scale([mirror, 1.0, 1.0]))]);
        let with = |hidden| draw(&scene, Preset::Isometric, &DrawingStyle::default().with_hidden(hidden));
        assert_lengths(&with(HiddenLines::Removed), [9.0 * edge, 0.0]);
        assert_lengths(&with(HiddenLines::Dashed), [9.0 * edge, 3.0 * edge]);
        assert_lengths(&with(HiddenLines::Shown), [12.0 * edge, 0.0]);
    }
}

#[test]
fn a_tube_from_the_side_has_silhouettes_and_a_dashed_bore() {
    let scene = scene_of([(Mesh::tube(1.0, 0.5, 3.0, 48), DMat4::IDENTITY)]);
    assert_lengths(&draw(&scene, Preset::Front, &dashed()), [10.0, 6.0]);
    let rims = 96.0 * 1.5 * (std::f64::consts::PI / 48.0).sin();
    assert_lengths(&draw(&scene, Preset::Top, &dashed()), [rims, 0.0]);
}

#[test]
fn a_line_is_split_where_it_passes_behind_and_where_it_pierces() {
    let line = |from: [f32; 3], to: [f32; 3]| (Mesh::lines([from, to], [[0, 1]]).unwrap(), DMat4::IDENTITY);
    let lengths = |line, expected| assert_lengths(&draw(&scene_of([cube(), line]), Preset::Front, &dashed()), expected);
    lengths(line([-1.0, 0.1, -2.0], [1.0, 0.1, -2.0]), [5.0, 1.0]);
    lengths(line([-1.0, 0.1, -0.75], [1.0, 0.1, 1.25]), [5.25, 0.75]);
    lengths(line([-1.0, 0.1, 0.5], [1.0, 0.1, 0.5]), [6.0, 0.0]);
    lengths(line([-0.25, -0.25, -2.0], [0.25, 0.25, -2.0]), [4.0, 0.5f64.sqrt()]);
}

#[test]
fn a_rod_has_a_line_where_it_enters_a_block_as_if_it_ended_there() {
    let block = || (Mesh::cuboid([2.0, 1.0, 2.0]), DMat4::IDENTITY);
    let rod = |length: f64, middle: f64| (Mesh::cuboid([0.5, length, 0.5]), translate([0.25, middle, 0.25]));
    let style = DrawingStyle::default();
    let standing = length(&draw(&scene_of([block(), rod(1.0, 1.0)]), Preset::Isometric, &style), LineKind::Solid);
    assert_lengths(&draw(&scene_of([block(), rod(1.5, 0.75)]), Preset::Isometric, &style), [standing, 0.0]);

    let world = scene_of([block(), rod(1.5, 0.75)]);
    let corners = |one: crate::scene::Instance<'_>| {
        let positions = one.world_positions();
        Vec::from_iter(one.mesh().indices().iter().map(|&index| positions[index as usize].as_vec3()))
    };
    let soup = Mesh::triangles(world.instances().flat_map(corners), (0..24).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]));
    assert_lengths(&draw(&scene_of([(soup.unwrap(), DMat4::IDENTITY)]), Preset::Isometric, &style), [standing, 0.0]);
}

#[test]
fn a_ball_sunk_in_a_sheet_has_a_circle_there_even_along_its_own_edges() {
    let ball = || (Mesh::sphere(1.0, 64), DMat4::IDENTITY);
    // The first height is that of a ring of the ball's vertices.
    for height in [std::f64::consts::FRAC_1_SQRT_2, 0.6] {
        let scene = scene_of([ball(), (Mesh::plane(4.0, 4.0), translate([0.0, height, 0.0]))]);
        let found = length(&draw(&scene, Preset::Top, &DrawingStyle::default()), LineKind::Solid) - 16.0;
        let expected = std::f64::consts::TAU * (1.0 - height * height).sqrt();
        assert!((found / expected - 1.0).abs() < 0.004, "{found} is not {expected}");
    }
}

#[test]
fn a_sheet_has_a_boundary_unless_it_is_culled_and_slivers_draw_nothing() {
    let corners = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [1.0, 1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1e-7, 1e-7]];
    let sheet = Mesh::triangles(corners, [[0, 3, 1], [0, 1, 4], [0, 4, 2], [4, 1, 2]]).unwrap();
    let scene = scene_of([(sheet, DMat4::IDENTITY)]);
    assert_lengths(&draw(&scene, Preset::Front, &dashed()), [4.0 * 2f64.sqrt(), 0.0]);
    assert_lengths(&draw(&scene, Preset::Back, &dashed()), [0.0, 4.0 * 2f64.sqrt()]);
    assert_lengths(&draw(&scene, Preset::Top, &dashed()), [2.0, 0.0]);
    let both_sides = DrawingStyle { back_faces: crate::visibility::BackFaces::Show, ..dashed() };
    assert_lengths(&draw(&scene, Preset::Back, &both_sides), [4.0 * 2f64.sqrt(), 0.0]);
}

#[test]
fn a_section_is_outlined_and_its_cap_is_hatched_and_hides() {
    let scene = scene_of([(Mesh::cuboid([2.0; 3]), DMat4::IDENTITY), (cube().0, translate([0.0, 0.0, -3.0]))]);
    let style = dashed().with_clip_plane(Plane::new([0.0, 0.0, -1.0, 0.0]).unwrap());
    assert_lengths(&draw(&scene, Preset::Front, &style), [12.0, 0.0]);
    let capped = draw(&scene, Preset::Front, &style.clone().with_caps(true));
    assert_lengths(&capped, [8.0, 4.0]);
    assert!((length(&capped, LineKind::Hatch) * 0.07 - 4.0).abs() < 0.02);

    let quarter = style.with_clip_plane(Plane::new([-1.0, 0.0, 0.0, 0.0]).unwrap()).with_caps(true);
    let edges = draw(&scene_of([cube()]), Preset::Isometric, &quarter);
    // Half of the upright edge at the back lies under the one at the front.
    assert_lengths(&edges, [6.0, 1.5].map(|units| units * (2.0f64 / 3.0).sqrt()));
}

#[test]
fn what_reaches_behind_the_eye_is_clipped_and_points_are_dots() {
    let points = Mesh::points([[0.0, 0.0, -5.0], [0.0, -2.0, -5.0], [0.0, 0.0, 5.0]]).unwrap();
    let scene = scene_of([(Mesh::plane(2.0, 20.0), translate([0.0, -1.0, 0.0])), (points, DMat4::IDENTITY)]);
    let camera = Camera::default().with_lens(Lens::Perspective { fovy: FRAC_PI_2 }).unwrap();
    let drawing = Drawing::new(&scene, &scene.view(&camera, Viewport::new(200, 200)), &DrawingStyle::default());
    assert_lengths(&drawing, [0.2 + 1.8 * 2f64.sqrt(), 0.0]);
    assert_eq!(drawing.to_svg().matches(r#"d="M100 100Z""#).count(), 1);
}

#[test]
fn the_silhouette_of_a_fine_mesh_has_no_gaps() {
    let mut ball = Mesh::sphere(0.3, 120);
    let dented = ball.positions().iter().map(|&at| at * (1.0 + 0.003 * (at.x * 90.0).sin() * (at.y * 70.0).sin()));
    ball.set_positions(dented.collect::<Vec<_>>()).unwrap();
    let scene = scene_of([(ball, scale([1.0, 1.0, 20.0]) * rotate([1.0, 0.3, 0.2], 0.5))]);
    let drawing = draw(&scene, Preset::Front, &DrawingStyle::default());
    let steps = drawing.polylines().iter().flat_map(|line| line.points.windows(2));
    let bearing = |point: DVec2| (point - 299.5).to_angle();
    let rim = steps.filter(|step| step[0].distance(DVec2::splat(299.5)) > 29.0);
    let arcs: Vec<DVec2> = rim.map(|step| DVec2::new(bearing(step[0]), bearing(step[1]))).collect();
    for angle in (-300..300).map(|step| f64::from(step) / 100.0) {
        let spans = |arc: &DVec2| {
            (arc.x - arc.y).abs() < 1.0 && (arc.min_element() - 0.005..arc.max_element() + 0.005).contains(&angle)
        };
        assert!(arcs.iter().any(spans), "there is a gap at {angle}");
    }
}

#[test]
fn names_stay_text() {
    let mut scene = scene_of([cube()]);
    let node = scene.find("part").unwrap();
    scene.set_name(node, "</title><b c=\"'\">&\0\n\u{ffff}é").unwrap();
    let svg = draw(&scene, Preset::Front, &DrawingStyle::default()).to_svg();
    let title = r"<title>&lt;/title&gt;&lt;b c=&quot;&apos;&quot;&gt;&amp;\u{0}\n\u{ffff}é</title>";
    assert!(svg.contains(title), "{svg}");
}

fn point() -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(-1.0..1.0).prop_map(DVec3::from)
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_wire_is_solid_exactly_where_no_ray_is_stopped(turn in point(), from in point(), to in point(), eye in point()) {
        let (from, to) = ((from * 2.0).as_vec3(), (to * 2.0).as_vec3());
        let wire = (Mesh::lines([from, to], [[0, 1]]).unwrap(), DMat4::IDENTITY);
        let scene = scene_of([wire, (Mesh::torus(1.0, 0.45, 16), rotate(turn, turn.length() * 3.0))]);
        let camera = Camera::look_at(eye.normalize() * 11.0, DVec3::ZERO, DVec3::Y).unwrap();
        let (view, mut picker) = (scene.view(&camera, Viewport::new(500, 500)), Picker::new());
        let drawing = Drawing::new(&scene, &view, &DrawingStyle::default());
        let solid: Vec<&Polyline> = drawing.polylines().iter().filter(|line| line.node == scene.find("part")).collect();
        for step in 0..100 {
            let seen = view.project(from.as_dvec3().lerp(to.as_dvec3(), (f64::from(step) + 0.5) / 100.0)).unwrap();
            let at = seen.truncate();
            let is_stopped = picker.cast(&scene, view.ray(at), &[], false).is_some_and(|hit| view.depth(hit.point) < seen.z);
            let is_at_a_split = solid.iter().flat_map(|line| &line.points).any(|end| end.distance(at) < 0.1);
            let is_solid = solid.iter().any(|line| (line.points[0] - at).dot(line.points[1] - at) < 0.0);
            prop_assert!(is_at_a_split || is_solid != is_stopped);
        }
    }
}
