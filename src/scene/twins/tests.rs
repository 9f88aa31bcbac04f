use std::f64::consts::PI;

use glam::{DMat4, DVec3};

use super::*;
use crate::scene::{Animation, Color, Interpolation, Material, Node, Track};
use crate::viewing::transform::{rotate, scale, translate};

fn reversed(mesh: &Mesh) -> Mesh {
    Mesh::triangles(mesh.positions().to_vec(), mesh.faces().iter().map(|&[a, b, c]| [c, b, a])).unwrap()
}

fn scene_of(objects: Vec<(Mesh, DMat4)>) -> Scene {
    let mut scene = Scene::new();
    for (mesh, placed) in objects {
        let material = Material::default().with_double_sided(true);
        scene.add_object(Node::new("sheet").with_transform(placed), mesh, material).unwrap();
    }
    scene
}

/// For each instance, how many of its faces have a twin.
fn counts(scene: &Scene) -> Vec<usize> {
    scene.find_twin_faces();
    let count = |mesh: &Mesh| Twins::of(mesh).map_or(0, |twins| twins.has_twin.iter().filter(|&&has| has).count());
    scene.instances().map(|instance| count(instance.mesh())).collect()
}

fn in_place<const N: usize>(meshes: [Mesh; N]) -> Vec<usize> {
    counts(&scene_of(meshes.map(|mesh| (mesh, DMat4::IDENTITY)).into()))
}

#[test]
fn reversed_copies_are_twins_and_plain_copies_are_not() {
    let ring = || Mesh::torus(1.0, 0.3, 48);
    assert_eq!(
        in_place([ring(), reversed(&ring()), Mesh::cuboid([1.0; 3])]),
        [ring().faces().len(), ring().faces().len(), 0]
    );
    assert_eq!(in_place([ring(), ring()]), [0, 0]);
}

#[test]
fn the_sides_of_a_polygon_may_be_cut_differently_even_if_it_is_bent() {
    for bend in [0.0, 0.03] {
        let corner = |k: u8| Vec3::from((glam::Vec2::from_angle(f32::from(k) * 1.047), bend * f32::from(k % 2)));
        let side = |faces: &[[u32; 3]]| Mesh::triangles((0..6).map(corner), faces.to_vec()).unwrap();
        let front = || side(&[[0, 1, 2], [2, 3, 4], [4, 5, 0], [0, 2, 4]]);
        assert_eq!(in_place([front(), side(&[[3, 2, 1], [5, 4, 3], [1, 0, 5], [5, 3, 1]])]), [4, 4]);
        // With a hole in the back, the front would be seen through it.
        assert_eq!(in_place([front(), side(&[[3, 2, 1], [5, 4, 3], [1, 0, 5]])]), [0, 0]);
    }
}

#[test]
fn a_sheet_with_stray_windings_has_no_twins() {
    let ball = Mesh::sphere(1.0, 64);
    let faces = ball.faces().iter().enumerate().map(|(k, &[a, b, c])| if k % 3 == 0 { [c, b, a] } else { [a, b, c] });
    let mixed = Mesh::triangles(ball.positions().to_vec(), faces).unwrap();
    assert_eq!(in_place([mixed, Mesh::cuboid([1.0; 3])]), [0, 0]);
}

#[test]
fn nodes_are_compared_where_they_stand() {
    let far = translate([4e6, 0.0, 0.0]) * rotate([1.0, 2.0, 3.0], 0.7);
    let card = || Mesh::plane(2.0, 3.0);
    for (other, expected) in [
        (rotate(DVec3::X, PI), 2),
        (scale([1.0, -1.0, 1.0]), 2),
        (scale([-1.0, 1.0, 1.0]), 0),
        (translate([0.0, 1e-3, 0.0]) * rotate(DVec3::X, PI), 0),
    ] {
        assert_eq!(counts(&scene_of(vec![(card(), far), (card(), far * other)])), [expected; 2]);
    }
}

#[test]
fn a_face_keeps_its_back_if_it_is_alone_somewhere_or_some_time() {
    let (card, turned) = (Mesh::plane(2.0, 3.0), rotate(DVec3::X, PI));
    let three = [DMat4::IDENTITY, turned, translate([5.0, 0.0, 0.0])].map(|placed| (card.clone(), placed));
    assert_eq!(counts(&scene_of(three.into())), [0; 3]);

    let mut book = scene_of(vec![(Mesh::plane(2.0, 3.0), DMat4::IDENTITY), (Mesh::plane(2.0, 3.0), turned)]);
    let page = book.find("sheet").unwrap();
    let lift = Track::translation(page, Interpolation::Linear, [(0.0, [0.0; 3]), (1.0, [0.0, 1.0, 0.0])]).unwrap();
    book.add_animation(Animation::new("open").with_track(lift));
    assert_eq!(counts(&book), [0, 0]);
}

#[test]
fn twins_within_one_mesh_count_if_they_can_look_different() {
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].repeat(2);
    let with_back = |back| Mesh::triangles(corners.clone(), [[0, 1, 2], back]).unwrap().with_colors([Color::WHITE; 6]);
    assert_eq!([[5, 4, 3], [2, 1, 0]].map(|back| in_place([with_back(back).unwrap()])), [[2], [0]]);
}
