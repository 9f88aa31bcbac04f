//! Proving that a mesh's back faces cannot be seen from outside it.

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
    let mut unmatched_edges = 0u64;
    for face in mesh.faces() {
        let corners = face.map(|index| mesh.positions()[index as usize]);
        let [a, b, c] = corners.map(DVec3::from);
        if (b - a).cross(c - a).dot(a - middle) < 0.0 {
            return false;
        }
        // An edge cancels the same edge run the other way.
        let hashes = corners.map(position_hash);
        let edge = |from: u64, to: u64| mix(from.rotate_left(1) ^ to);
        for (from, to) in [(0, 1), (1, 2), (2, 0)].map(|(from, to)| (hashes[from], hashes[to])) {
            unmatched_edges = unmatched_edges.wrapping_add(edge(from, to)).wrapping_sub(edge(to, from));
        }
    }
    unmatched_edges == 0
}

#[cfg(test)]
mod tests {
    use super::*;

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
