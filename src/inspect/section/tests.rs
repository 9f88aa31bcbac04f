use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::scene::{Material, MorphTarget, Node, Scene};
use crate::viewing::transform::{rotate, scale, translate};

type Soup = Vec<[Vec3; 3]>;

fn soup(mesh: &Mesh, placed: DMat4) -> Soup {
    let corner = |index: u32| placed.transform_point3(mesh.positions()[index as usize].into()).as_vec3();
    mesh.faces().iter().map(|face| face.map(corner)).collect()
}

fn cube(side: f64, center: [f64; 3]) -> Soup {
    soup(&Mesh::cuboid([side; 3]), translate(center))
}

fn inside_out(faces: Soup) -> Soup {
    faces.into_iter().map(|[a, b, c]| [a, c, b]).collect()
}

fn mesh(parts: &[Soup]) -> Mesh {
    let corners = parts.concat().into_flattened();
    Mesh::new(Topology::Triangles, corners.clone(), Vec::from_iter(0..corners.len() as u32)).unwrap()
}

/// The world area of the caps, in which a face that is not turned to the removed side counts against the rest.
fn area_in(scene: &Scene, planes: &[[f64; 4]]) -> f64 {
    let planes: Vec<Plane> = planes.iter().map(|&plane| Plane::new(plane).unwrap()).collect();
    let instance = scene.instances().next().unwrap();
    let Some(cap) = section_cap(instance, &planes) else { return 0.0 };
    let world_from_cap = DMat4::from(instance.world_from_positions());
    let area = |face: &[u32; 3]| {
        let [a, b, c] = face.map(|corner| world_from_cap.transform_point3(cap.positions()[corner as usize].into()));
        let normal =
            crate::viewing::transform::normal_matrix(world_from_cap) * cap.normals()[face[0] as usize].as_dvec3();
        let lies_in =
            |plane: &Plane| plane.normal().abs_diff_eq(-normal.normalize(), 1e-5) && plane.distance(a).abs() < 1e-5;
        assert!(planes.iter().any(lies_in) && planes.iter().all(|plane| plane.distance(b) > -1e-5));
        (b - a).cross(c - a).dot(normal.normalize()) / if instance.is_mirrored() { -2.0 } else { 2.0 }
    };
    cap.faces().iter().map(area).sum()
}

fn placed_area(mesh: Mesh, placed: DMat4, planes: &[[f64; 4]]) -> f64 {
    let mut scene = Scene::new();
    scene.add_object(Node::new("solid").with_transform(placed), mesh, Material::default()).unwrap();
    area_in(&scene, planes)
}

#[track_caller]
fn assert_area(mesh: Mesh, planes: &[[f64; 4]], expected: f64) {
    let found = placed_area(mesh, DMat4::IDENTITY, planes);
    assert!((found - expected).abs() < 1e-5, "the area is {found}, not {expected}");
}

fn polygon_area(radius: f64, sides: f64) -> f64 {
    sides / 2.0 * radius * radius * (TAU / sides).sin()
}

const LEVEL: &[[f64; 4]] = &[[0.0, -1.0, 0.0, 0.0]];

#[test]
fn a_cube_is_capped_through_its_faces_edges_and_corners() {
    let cases = [
        ([1.0, 1.0, 1.0, 0.0], 0.75 * 3f64.sqrt()),
        ([1.0, 1.0, 1.0, -0.5], 0.5 * 3f64.sqrt()),
        ([1.0, 1.0, 0.0, 0.0], 2f64.sqrt()),
        ([0.0, -1.0, 0.0, 0.5], 1.0),
        ([0.0, 1.0, 0.0, -0.5], 0.0),
        ([1.0, 1.0, 0.0, 1.0], 0.0),
        ([1.0, 1.0, 1.0, 1.5], 0.0),
        ([0.0, 1.0, 0.0, 3.0], 0.0),
    ];
    for (plane, expected) in cases {
        assert_area(Mesh::cuboid([1.0; 3]), &[plane], expected);
    }
}

#[test]
fn caps_are_cut_by_the_other_planes_and_a_repeated_plane_counts_once() {
    assert_area(Mesh::cuboid([1.0; 3]), &[[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, -0.25]], 0.25 + 0.5);
    assert_area(Mesh::cuboid([1.0; 3]), &[[1.0, 1.0, 0.0, 0.0], [3.0, 3.0, 0.0, 0.0]], 2f64.sqrt());
}

#[test]
fn holes_stay_open() {
    assert_area(Mesh::tube(1.0, 0.5, 1.0, 24), LEVEL, polygon_area(1.0, 24.0) - polygon_area(0.5, 24.0));
    assert_area(Mesh::torus(1.0, 0.25, 24), LEVEL, polygon_area(1.25, 24.0) - polygon_area(0.75, 24.0));
    let nested = [cube(3.0, [0.0; 3]), inside_out(cube(2.0, [0.0; 3])), cube(1.0, [0.0; 3])];
    assert_area(mesh(&nested), LEVEL, 9.0 - 4.0 + 1.0);
    assert_area(mesh(&nested.map(inside_out)), LEVEL, 9.0 - 4.0 + 1.0);
}

#[test]
fn components_that_overlap_or_touch_are_covered_once() {
    for (center, expected) in [([0.5, 0.1, 0.5], 1.75), ([1.0, 0.0, 0.0], 2.0), ([1.0, 0.0, 1.0], 2.0), ([0.0; 3], 1.0)]
    {
        assert_area(mesh(&[cube(1.0, [0.0; 3]), cube(1.0, center)]), LEVEL, expected);
    }
    let turned = soup(&Mesh::cuboid([1.0; 3]), rotate(DVec3::Y, TAU / 8.0));
    assert_area(mesh(&[cube(1.0, [0.0; 3]), turned]), LEVEL, 4.0 - 2.0 * 2f64.sqrt());
    let many: Vec<Soup> = (0..400).map(|k| cube(0.125, [f64::from(k % 20) / 4.0, 0.0, f64::from(k) / 64.0])).collect();
    assert_area(mesh(&many), LEVEL, 400.0 / 64.0);
}

fn without(faces: Soup, is_lost: impl Fn(&Vec3) -> bool) -> Soup {
    faces.into_iter().filter(|face| !face.iter().all(&is_lost)).collect()
}

fn open_ends(mesh: Mesh) -> Vec<[DVec3; 2]> {
    let mut scene = Scene::new();
    scene.add_object(Node::new("solid"), mesh, Material::default()).unwrap();
    open_outlines(&scene, &[Plane::new(LEVEL[0]).unwrap()]).iter().map(|outline| outline.ends).collect()
}

#[test]
fn an_outline_is_capped_if_it_closes_whatever_holes_there_are_elsewhere() {
    let lidless = |side| without(cube(side, [0.0; 3]), |at| at.y > 0.0);
    assert_area(mesh(&[lidless(1.0)]), LEVEL, 1.0);
    assert_area(mesh(&[lidless(3.0), inside_out(lidless(2.0))]), LEVEL, 9.0 - 4.0);
    assert_area(mesh(&[lidless(3.0), inside_out(cube(2.0, [0.0; 3]))]), LEVEL, 9.0 - 4.0);
    assert_eq!(open_ends(mesh(&[lidless(1.0)])).len(), 0);
}

#[test]
fn an_open_outline_is_reported_and_spoils_no_other() {
    let doorless = || without(cube(1.0, [3.0, 0.0, 0.0]), |at| at.x > 3.0);
    assert_area(mesh(&[doorless()]), LEVEL, 0.0);
    let [ends] = open_ends(mesh(&[doorless()]))[..] else { panic!("there is one outline") };
    assert!(ends.iter().all(|end| end.abs().abs_diff_eq(DVec3::new(3.5, 0.0, 0.5), 1e-9)) && ends[0] != ends[1]);

    let fin = || vec![[Vec3::new(0.5, -0.5, 0.5), Vec3::splat(0.5), Vec3::new(2.0, 0.2, 2.0)]];
    for solid in [cube(1.0, [0.0; 3]), without(cube(1.0, [0.0; 3]), |at| at.y > 0.0)] {
        assert_area(mesh(&[doorless(), solid.clone(), fin()]), LEVEL, 1.0);
        assert_eq!(open_ends(mesh(&[doorless(), solid, fin()])).len(), 2);
    }
}

#[test]
fn an_outline_through_small_holes_is_capped_straight_across_them_and_still_reported() {
    let prism = || soup(&Mesh::tube(1.0, 0.5, 2.0, 24), DMat4::IDENTITY);
    // The slot takes away two of the outer wall's 24 sides.
    let slotted = || mesh(&[without(prism(), |at| at.x > 0.9)]);
    let lost = 2.0 * polygon_area(1.0, 24.0) / 24.0 - (TAU / 12.0).sin() / 2.0;
    assert_area(slotted(), LEVEL, polygon_area(1.0, 24.0) - polygon_area(0.5, 24.0) - lost);
    assert_eq!(open_ends(slotted()).len(), 1);
}

#[test]
fn a_wall_across_the_inside_leaves_both_rooms_capped() {
    let [a, b, c, d] = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)].map(|(x, y)| Vec3::new(x, y, x));
    assert_area(mesh(&[cube(1.0, [0.0; 3]), vec![[a, b, c], [a, c, d]]]), LEVEL, 1.0);
}

#[test]
fn t_junctions_are_closed_even_where_the_plane_cuts_them() {
    let split = |(index, [a, b, c]): (usize, [Vec3; 3])| {
        let on_edge = a.lerp(b, 0.37);
        if index % 2 == 0 { vec![[a, on_edge, c], [on_edge, b, c]] } else { vec![[a, b, c]] }
    };
    let tube = soup(&Mesh::tube(1.0, 0.5, 8.0, 24), rotate(DVec3::X, 0.3));
    let faces: Soup = tube.into_iter().enumerate().flat_map(split).collect();
    assert_eq!(open_ends(mesh(std::slice::from_ref(&faces))).len(), 0);
    assert_area(mesh(&[faces]), LEVEL, (polygon_area(1.0, 24.0) - polygon_area(0.5, 24.0)) / 0.3f64.cos());
}

#[test]
fn seams_that_differ_in_their_last_bits_and_stray_windings_are_mended() {
    let mut faces = soup(&Mesh::sphere(1.0, 16), DMat4::IDENTITY);
    for (index, face) in faces.iter_mut().enumerate() {
        *face = face.map(|corner| corner + Vec3::splat((index % 3) as f32 * 1.2e-7));
        if index % 5 == 0 {
            face.swap(0, 1);
        }
    }
    assert_area(mesh(&[faces]), LEVEL, polygon_area(1.0, 16.0));
}

#[test]
fn the_cap_follows_the_pose() {
    let cube = Mesh::cuboid([1.0; 3]);
    let doubling = MorphTarget::new(cube.positions().to_vec());
    let mut scene = Scene::new();
    let node = scene.add_object(Node::new("cube"), cube.with_morph_target(doubling).unwrap(), Material::default());
    scene.set_morph_weights(node.unwrap(), &[1.0]).unwrap();
    assert!((area_in(&scene, &[[0.0, -1.0, 0.0, 0.75]]) - 4.0).abs() < 1e-5);
}

fn point() -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(-1.0..1.0).prop_map(DVec3::from)
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_slanted_cut_of_a_mirrored_tube_is_its_ring_stretched(turn in point(), tilt in point(), mirror in any::<bool>()) {
        let turned = translate([4e6, 0.0, 0.0]) * rotate(turn, turn.length() * 3.0);
        let normal = (tilt * 0.5).with_y(1.0).normalize();
        let plane = Plane::through(DVec3::ZERO, normal).unwrap().transformed(turned).unwrap();
        let placed = turned * scale([if mirror { -2.0 } else { 2.0 }, 1.0, 1.0]);
        let found = placed_area(Mesh::tube(1.0, 0.5, 8.0, 20), placed, &[plane.coefficients().into()]);
        let expected = 2.0 * (polygon_area(1.0, 20.0) - polygon_area(0.5, 20.0)) / normal.y;
        prop_assert!((found - expected).abs() < 1e-4, "{found} is not {expected}");
    }

    #[test]
    fn the_fill_covers_what_a_tangled_loop_winds_around_once(
        corners in prop::collection::vec((0..7i32, 0..7i32), 3..16),
        samples in prop::collection::vec(point(), 40),
    ) {
        let corners: Vec<DVec2> = corners.iter().map(|&(x, y)| DVec2::new(x.into(), y.into())).collect();
        let outline: Vec<[DVec2; 2]> = (0..corners.len()).map(|k| [corners[k], corners[(k + 1) % corners.len()]]).collect();
        let triangles = fill::fill(&outline);
        for at in samples.iter().map(|sample| sample.truncate() * 3.0 + 3.0) {
            let turns: f64 = outline.iter().map(|&[a, b]| (a - at).angle_to(b - at)).sum::<f64>() / TAU;
            let holds = |t: &&[DVec2; 3]| (0..3).all(|k| (t[(k + 1) % 3] - t[k]).perp_dot(at - t[k]) > 0.0);
            prop_assert_eq!(triangles.iter().filter(holds).count(), usize::from(turns.abs() > 0.5));
        }
    }
}
