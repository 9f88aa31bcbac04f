//! The large triangles of a mesh, in connected patches, for drawing into the occlusion buffer.
//!
//! Any choice of patches is safe. A good one is a single layer from every side: a box, a room, or a flat wall.

use std::collections::HashMap;

use glam::Vec3;

use super::bvh::Box3;
use super::solid::position_hash;
use crate::scene::Mesh;

const MAX_TRIANGLES: usize = 8192;
/// A connected piece with more triangles than this is divided into flat patches.
const MAX_TRIANGLES_AS_ONE: usize = 64;
/// Of the square of the mesh's diagonal.
const MIN_TRIANGLE_AREA: f32 = 2e-5;
const MIN_PATCH_AREA: f32 = 1e-3;

/// No triangle of the patch lies across this edge.
pub(super) const OPEN: u32 = u32::MAX;

/// Connected triangles of a mesh.
pub(super) struct Patch {
    pub(super) triangles: Vec<[Vec3; 3]>,
    /// The triangle across the edge from each corner to the next, which runs that edge the other way.
    pub(super) neighbours: Vec<[u32; 3]>,
    pub(super) bounds: Box3,
    pub(super) area: f32,
}

/// The mesh's patches, largest first. Worked out on first use.
pub(super) fn patches(mesh: &Mesh) -> &[Patch] {
    mesh.derived(|| find_patches(mesh)).as_slice()
}

fn area_vector([a, b, c]: &[Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a) / 2.0
}

fn find_patches(mesh: &Mesh) -> Vec<Patch> {
    let diagonal_squared = mesh.local_bounds().size().length_squared() as f32;
    let corners = mesh.faces().iter().map(|face| face.map(|index| mesh.positions()[index as usize]));
    let mut large: Vec<[Vec3; 3]> =
        corners.filter(|t| area_vector(t).length() > MIN_TRIANGLE_AREA * diagonal_squared).collect();
    if large.len() > MAX_TRIANGLES {
        large.select_nth_unstable_by(MAX_TRIANGLES, |a, b| area_vector(b).length().total_cmp(&area_vector(a).length()));
        large.truncate(MAX_TRIANGLES);
    }
    let neighbours = find_neighbours(&large);
    let normals: Vec<Vec3> = large.iter().map(|triangle| area_vector(triangle).normalize()).collect();

    let mut is_small_piece = vec![false; large.len()];
    for piece in connected(&neighbours, |_, _| true).iter().filter(|piece| piece.len() <= MAX_TRIANGLES_AS_ONE) {
        piece.iter().for_each(|&triangle| is_small_piece[triangle] = true);
    }
    let joins = |seed: usize, other: usize| is_small_piece[seed] || normals[seed].dot(normals[other]) > 0.98;
    let area = |members: &[usize]| members.iter().map(|&member| area_vector(&large[member]).length()).sum::<f32>();
    let patch = |mut members: Vec<usize>| {
        members.sort_unstable();
        let within =
            |neighbour: u32| members.binary_search(&(neighbour as usize)).map_or(OPEN, |position| position as u32);
        Patch {
            triangles: members.iter().map(|&member| large[member]).collect(),
            neighbours: members.iter().map(|&member| neighbours[member].map(within)).collect(),
            bounds: Box3::around(members.iter().flat_map(|&member| large[member])),
            area: area(&members),
        }
    };
    let pieces = connected(&neighbours, joins).into_iter();
    let mut patches: Vec<Patch> =
        pieces.filter(|members| area(members) > MIN_PATCH_AREA * diagonal_squared).map(patch).collect();
    patches.sort_by(|a, b| b.area.total_cmp(&a.area));
    patches
}

/// Pairs each edge with at most one that runs the other way between the same positions.
fn find_neighbours(triangles: &[[Vec3; 3]]) -> Vec<[u32; 3]> {
    let mut neighbours = vec![[OPEN; 3]; triangles.len()];
    let mut unpaired: HashMap<(u64, u64), (usize, usize)> = HashMap::with_capacity(triangles.len());
    for (triangle, corners) in triangles.iter().enumerate() {
        let hashes = corners.map(position_hash);
        for edge in 0..3 {
            let (from, to) = (hashes[edge], hashes[(edge + 1) % 3]);
            if let Some((other, other_edge)) = unpaired.remove(&(to, from)) {
                (neighbours[triangle][edge], neighbours[other][other_edge]) = (other as u32, triangle as u32);
            } else {
                unpaired.insert((from, to), (triangle, edge));
            }
        }
    }
    neighbours
}

/// Floods from each triangle not yet reached, across edges to those for which `joins(seed, triangle)` holds.
fn connected(neighbours: &[[u32; 3]], joins: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    let (mut is_reached, mut pieces) = (vec![false; neighbours.len()], Vec::new());
    for seed in 0..neighbours.len() {
        if std::mem::replace(&mut is_reached[seed], true) {
            continue;
        }
        let (mut piece, mut done) = (vec![seed], 0);
        while let Some(&triangle) = piece.get(done) {
            done += 1;
            for other in neighbours[triangle].into_iter().filter(|&other| other != OPEN).map(|other| other as usize) {
                if joins(seed, other) && !std::mem::replace(&mut is_reached[other], true) {
                    piece.push(other);
                }
            }
        }
        pieces.push(piece);
    }
    pieces
}
