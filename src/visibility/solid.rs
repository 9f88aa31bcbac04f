//! Proving that a mesh's back faces cannot be seen from outside it.

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use crate::scene::Mesh;

/// A number that is the same for equal positions, and almost surely differs for others.
pub(super) fn position_hash(position: Vec3) -> u64 {
    // Adding zero turns −0 into +0.
    let [x, y, z] = (position + 0.0).to_array().map(|value| u64::from(value.to_bits()));
    mix(mix(x << 32 | y) ^ z)
}

/// The finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

/// Whether the mesh is closed and every triangle faces away from the middle of its box.
///
/// Such a mesh is a sum of positively oriented tetrahedra, so a ray from outside meets a front face first. Being
/// closed would not be enough: a part of the mesh might be inside out.
pub(super) fn is_star_shaped_solid(mesh: &Mesh) -> bool {
    let middle = mesh.local_bounds().center();
    let faces_out = |face: &[u32; 3]| volume_under(mesh, face, middle) >= 0.0;
    mesh.faces().iter().all(faces_out) && is_closed(mesh)
}

/// Whether the mesh is small, rigid and closed, and each connected part of it has its front faces outside. Worked out on
/// first use.
pub(super) fn is_union_of_solids(mesh: &Mesh) -> bool {
    const MAX_TRIANGLES: usize = 16_384;
    struct IsUnion(bool);
    mesh.is_rigid()
        && mesh.faces().len() <= MAX_TRIANGLES
        && mesh.derived(|| IsUnion(is_closed(mesh) && has_only_solids(mesh))).0
}

/// Six times the signed volume between a triangle and a point.
fn volume_under(mesh: &Mesh, face: &[u32; 3], point: DVec3) -> f64 {
    let [a, b, c] = face.map(|index| DVec3::from(mesh.positions()[index as usize]));
    (b - a).cross(c - a).dot(a - point)
}

/// Whether every edge is cancelled by the same edge run the other way.
fn is_closed(mesh: &Mesh) -> bool {
    let edge = |from: u64, to: u64| mix(from.rotate_left(1) ^ to);
    let edges = mesh.faces().iter().flat_map(|face| {
        let [a, b, c] = face.map(|index| position_hash(mesh.positions()[index as usize]));
        [(a, b), (b, c), (c, a)]
    });
    edges.fold(0u64, |sum, (from, to)| sum.wrapping_add(edge(from, to)).wrapping_sub(edge(to, from))) == 0
}

/// Whether each connected part of a closed mesh has a positive volume.
fn has_only_solids(mesh: &Mesh) -> bool {
    // A disjoint-set forest, in which vertices at one position begin as one set.
    let mut first_at = HashMap::new();
    let first = |(vertex, &position): (usize, &Vec3)| *first_at.entry(position_hash(position)).or_insert(vertex);
    let mut parents: Vec<usize> = mesh.positions().iter().enumerate().map(first).collect();
    fn root(parents: &mut [usize], mut vertex: usize) -> usize {
        while parents[vertex] != vertex {
            parents[vertex] = parents[parents[vertex]];
            vertex = parents[vertex];
        }
        vertex
    }
    for face in mesh.faces() {
        let [a, b, c] = face.map(|vertex| root(&mut parents, vertex as usize));
        (parents[b], parents[c]) = (a, a);
    }
    let mut volumes: HashMap<usize, f64> = HashMap::new();
    for face in mesh.faces() {
        let part = root(&mut parents, face[0] as usize);
        *volumes.entry(part).or_default() += volume_under(mesh, face, mesh.positions()[part].into());
    }
    volumes.values().all(|&volume| volume > 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_union_of_solids_has_no_open_or_inverted_part() {
        let (cube, ring) = (Mesh::cuboid([1.0; 3]), Mesh::cuboid([9.0, 0.1, 9.0]));
        let joined = |second: &[[u32; 3]]| {
            let offset = ring.positions().len() as u32;
            let faces = ring.faces().iter().copied().chain(second.iter().map(|face| face.map(|index| index + offset)));
            Mesh::triangles([ring.positions(), cube.positions()].concat(), faces.collect::<Vec<_>>()).unwrap()
        };
        assert!(is_union_of_solids(&joined(cube.faces())));
        assert!(!is_union_of_solids(&joined(&cube.faces()[1..])));
        assert!(!is_union_of_solids(&joined(&Vec::from_iter(cube.faces().iter().map(|&[a, b, c]| [a, c, b])))));
    }

    #[test]
    fn only_closed_outward_star_shapes_pass() {
        let cube = Mesh::cuboid([1.0, 2.0, 3.0]);
        let with_faces = |faces: Vec<[u32; 3]>| Mesh::triangles(cube.positions().to_vec(), faces).unwrap();
        assert!(is_star_shaped_solid(&cube));
        assert!(is_star_shaped_solid(&Mesh::sphere(1.0, 24)));
        assert!(!is_star_shaped_solid(&Mesh::torus(1.0, 0.3, 24)));
        assert!(!is_star_shaped_solid(&with_faces(cube.faces()[1..].to_vec())));
        assert!(!is_star_shaped_solid(&with_faces(cube.faces().iter().map(|&[a, b, c]| [a, c, b]).collect())));
    }
}
