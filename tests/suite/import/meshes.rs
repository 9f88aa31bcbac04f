use std::f32::consts::TAU;

use clipspace::Mesh;
use clipspace::glam::{Quat, Vec3, Vec4};
use clipspace::scene::MeshError;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::fixtures::SQUARE;

fn vector_area(corners: [Vec3; 3]) -> Vec3 {
    (corners[1] - corners[0]).cross(corners[2] - corners[0]) / 2.0
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_star_in_any_plane_is_covered_once_by_triangles_that_wind_as_it_does(
        radii in prop::collection::vec(0.1f32..1.0, 4..24),
        turn in prop::array::uniform3(-3f32..3.0),
    ) {
        let (count, turn) = (radii.len(), Quat::from_scaled_axis(turn.into()));
        let corner = |at: usize| turn * Quat::from_rotation_z(TAU * at as f32 / count as f32) * Vec3::X * radii[at % count];
        let mesh = Mesh::from_faces((0..count).map(corner), [Vec::from_iter(0..count as u32)]).unwrap();
        let area: f32 = (0..count).map(|at| vector_area([Vec3::ZERO, corner(at), corner(at + 1)]).length()).sum();
        let areas = mesh.faces().iter().map(|face| vector_area(face.map(|at| corner(at as usize))).dot(turn * Vec3::Z));
        prop_assert_eq!(mesh.faces().len(), count - 2);
        prop_assert!(areas.clone().all(|area| area > -1e-6) && (areas.sum::<f32>() - area).abs() < 1e-4);
    }
}

#[test]
fn bad_faces_are_errors() {
    assert_eq!(Mesh::from_faces(SQUARE, [[0, 1]]).unwrap_err(), MeshError::TooFewCorners { face: 0, corners: 2 });
    let error = Mesh::from_faces(SQUARE, [[0, 1, 2, 4]]).unwrap_err();
    assert_eq!(error, MeshError::IndexOutOfRange { position: 3, index: 4, vertices: 4 });
}

/// A closed prism about z whose faces share no vertices.
fn prism(sides: u32) -> Mesh {
    let corner =
        |at: u32, z: f32| Quat::from_rotation_z(TAU * (at % sides) as f32 / sides as f32) * Vec3::new(1.0, 0.0, z);
    let mut faces: Vec<Vec<Vec3>> =
        (0..sides).map(|at| vec![corner(at, 0.0), corner(at + 1, 0.0), corner(at + 1, 1.0), corner(at, 1.0)]).collect();
    faces.push((0..sides).map(|at| corner(at, 1.0)).collect());
    faces.push((0..sides).rev().map(|at| corner(at, 0.0)).collect());
    let mut next = 0..;
    Mesh::from_faces(faces.concat(), faces.iter().map(|face| Vec::from_iter(next.by_ref().take(face.len())))).unwrap()
}

#[test]
fn generated_normals_are_smooth_around_a_cylinder_and_sharp_at_its_rims() {
    let mesh = prism(16).with_generated_normals(30f64.to_radians());
    for (face, vertex) in mesh.indices().iter().enumerate().map(|(corner, &vertex)| (corner / 3, vertex as usize)) {
        let position = mesh.positions()[vertex];
        let expected = if face < 32 { position.with_z(0.0) } else { Vec3::Z * (2.0 * position.z - 1.0) };
        assert!(mesh.normals()[vertex].abs_diff_eq(expected, 1e-5), "{} at {position}", mesh.normals()[vertex]);
    }
}

#[test]
fn generated_normals_are_flat_where_every_edge_is_a_crease() {
    let mesh = prism(6).with_generated_normals(30f64.to_radians());
    for face in mesh.faces() {
        let flat = vector_area(face.map(|vertex| mesh.positions()[vertex as usize])).normalize();
        assert!(face.iter().all(|&vertex| mesh.normals()[vertex as usize].abs_diff_eq(flat, 1e-5)));
    }
}

#[test]
fn tangents_split_where_the_image_is_mirrored() {
    let positions = [[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]];
    let mesh = Mesh::triangles(positions, [[0, 3, 1], [0, 1, 2]]).unwrap();
    assert_eq!(mesh.clone().with_generated_tangents(0).unwrap_err(), MeshError::MissingUvs(0));
    let mesh = mesh.with_uvs(0, positions.map(|[x, y, _]: [f32; 3]| [x.abs(), 1.0 - y])).unwrap();
    let mesh = mesh.with_generated_tangents(0).unwrap();
    let tangents: Vec<Vec4> = mesh.indices().iter().map(|&vertex| mesh.tangents()[vertex as usize]).collect();
    assert_eq!(tangents, [[Vec4::new(1.0, 0.0, 0.0, 1.0); 3], [Vec4::new(-1.0, 0.0, 0.0, -1.0); 3]].concat());
}

#[test]
fn tangents_are_found_around_a_point_where_very_many_triangles_meet() {
    const RAYS: u32 = 20_000;
    let rim = (0..RAYS).map(|at| Quat::from_rotation_z(TAU * at as f32 / RAYS as f32) * Vec3::X);
    let positions: Vec<Vec3> = rim.chain([Vec3::ZERO]).collect();
    let faces = (0..RAYS).flat_map(|at| [[RAYS, at, (at + 1) % RAYS], [at, at, RAYS]]);
    let mesh = Mesh::triangles(positions.clone(), faces).unwrap();
    let mesh = mesh.with_uvs(0, positions.iter().map(|point| [point.x, -point.y])).unwrap();
    let mesh = mesh.with_generated_tangents(0).unwrap();
    assert!(mesh.tangents().iter().all(|tangent| tangent.abs_diff_eq(Vec4::new(1.0, 0.0, 0.0, 1.0), 1e-2)));
}

#[test]
fn a_long_tangled_outline_becomes_a_fan() {
    let corners = (0..60_000).map(|at| Vec3::new((at as f32).powi(2).sin(), (at as f32).powi(3).sin(), 0.0));
    let mesh = Mesh::from_faces(corners, [Vec::from_iter(0..60_000)]).unwrap();
    assert!((1..).zip(mesh.faces()).all(|(at, &face)| face == [0, at, at + 1]));
}
