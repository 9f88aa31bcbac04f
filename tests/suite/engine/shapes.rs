use std::f64::consts::PI;

use clipspace::glam::DVec3;
use clipspace::scene::{MeshError, Topology};
use clipspace::{Mesh, Node, Scene};

use super::*;

#[test]
fn shapes_have_the_area_and_volume_of_their_formulas_and_face_outward() {
    let edge = 4.0 / 6f64.sqrt();
    let shapes = [
        (Mesh::cuboid([1.0, 2.0, 3.0]), 22.0, 6.0),
        (Mesh::plane(2.0, 3.0), 6.0, 0.0),
        (Mesh::sphere(2.0, 200), 16.0 * PI, 32.0 / 3.0 * PI),
        (Mesh::cylinder(1.0, 3.0, 200), 8.0 * PI, 3.0 * PI),
        (Mesh::cone(3.0, 4.0, 200), 24.0 * PI, 12.0 * PI),
        (Mesh::tube(2.0, 1.0, 1.0, 200), 12.0 * PI, 3.0 * PI),
        (Mesh::torus(2.0, 0.5, 200), 4.0 * PI * PI, PI * PI),
        (Mesh::tetrahedron(1.0), 3f64.sqrt() * edge * edge, edge.powi(3) / 72f64.sqrt()),
    ];
    for (mesh, area, volume) in shapes {
        let mut signed_volume = 0.0;
        for face in mesh.faces() {
            let [a, b, c] = face.map(|index| DVec3::from(mesh.positions()[index as usize]));
            signed_volume += a.dot(b.cross(c)) / 6.0;
            let normal = (b - a).cross(c - a).normalize();
            assert!(face.iter().all(|&index| normal.dot(mesh.normals()[index as usize].into()) > 0.99), "{mesh:?}");
        }
        assert!((signed_volume - volume).abs() <= 2e-3 * volume, "{mesh:?} holds {signed_volume}, not {volume}");
        let mut scene = Scene::new();
        scene.add_object(Node::new(""), mesh.clone(), RED).unwrap();
        assert!((scene.area() / area - 1.0).abs() < 1e-3, "{mesh:?} has the area {}, not {area}", scene.area());
    }
}

#[test]
fn broken_tables_are_refused() {
    let corners = [[0.0f32; 3]; 3];
    assert_eq!(
        Mesh::triangles(corners, [[0, 1, 3]]).unwrap_err(),
        MeshError::IndexOutOfRange { position: 2, index: 3, vertices: 3 }
    );
    assert!(matches!(Mesh::new(Topology::Lines, corners, [0, 1, 2]), Err(MeshError::PartialPrimitive { .. })));
    assert_eq!(Mesh::points([[0.0; 3], [f32::NAN; 3]]).unwrap_err(), MeshError::NotFinite { vertex: 1 });
    assert!(matches!(square(1.0).with_normals(corners), Err(MeshError::AttributeLength { found: 3, vertices: 4, .. })));
}
