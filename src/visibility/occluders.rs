//! The triangles of a mesh, in connected patches, for drawing into the occlusion buffer.
//!
//! Any choice of patches is safe. A good one is a single layer from every side: a box, a room, or a flat wall.

use glam::Vec3;

use super::bvh::Box3;
use super::solid::position_hash;
use crate::scene::Mesh;

/// A connected piece with more triangles than this is divided into patches that face one way.
const MAX_TRIANGLES_AS_ONE: usize = 64;

/// Which triangles make patches. Areas are shares of the square of the mesh's diagonal.
struct Recipe {
    max_triangles: usize,
    min_triangle_area: f32,
    min_patch_area: f32,
    /// The least cosine between a patch's first triangle and another.
    min_cosine: f32,
}

/// Flat walls, from large triangles.
const COARSE: Recipe = Recipe { max_triangles: 8192, min_triangle_area: 2e-5, min_patch_area: 1e-3, min_cosine: 0.98 };
/// Finely divided and curved surfaces too, such as columns and curtains.
const FINE: Recipe = Recipe { max_triangles: 65_536, min_triangle_area: 1e-9, min_patch_area: 1e-4, min_cosine: 0.0 };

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

/// The mesh's flat walls, largest first. Worked out on first use.
pub(super) fn coarse_patches(mesh: &Mesh) -> &[Patch] {
    mesh.derived(|| find_patches(mesh, &COARSE)).as_slice()
}

/// Nearly all of the mesh, likewise.
pub(super) fn fine_patches(mesh: &Mesh) -> &[Patch] {
    struct Fine(Vec<Patch>);
    &mesh.derived(|| Fine(find_patches(mesh, &FINE))).0
}

fn area_vector([a, b, c]: &[Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a) / 2.0
}

fn find_patches(mesh: &Mesh, recipe: &Recipe) -> Vec<Patch> {
    let Recipe { max_triangles, min_triangle_area, min_patch_area, min_cosine } = *recipe;
    let diagonal_squared = mesh.local_bounds().size().length_squared() as f32;
    let corners = mesh.faces().iter().map(|face| face.map(|index| mesh.positions()[index as usize]));
    let mut large: Vec<[Vec3; 3]> =
        corners.filter(|t| area_vector(t).length() > min_triangle_area * diagonal_squared).collect();
    if large.len() > max_triangles {
        large.select_nth_unstable_by(max_triangles, |a, b| area_vector(b).length().total_cmp(&area_vector(a).length()));
        large.truncate(max_triangles);
    }
    let neighbours = find_neighbours(&large);
    let normals: Vec<Vec3> = large.iter().map(|triangle| area_vector(triangle).normalize()).collect();

    let mut is_small_piece = vec![false; large.len()];
    for piece in connected(&neighbours, |_, _| true).iter().filter(|piece| piece.len() <= MAX_TRIANGLES_AS_ONE) {
        piece.iter().for_each(|&triangle| is_small_piece[triangle] = true);
    }
    let joins = |seed: usize, other: usize| is_small_piece[seed] || normals[seed].dot(normals[other]) > min_cosine;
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
        pieces.filter(|members| area(members) > min_patch_area * diagonal_squared).map(patch).collect();
    patches.sort_by(|a, b| b.area.total_cmp(&a.area));
    patches
}

/// Pairs each edge with at most one that runs the other way between the same positions.
fn find_neighbours(triangles: &[[Vec3; 3]]) -> Vec<[u32; 3]> {
    let mut neighbours = vec![[OPEN; 3]; triangles.len()];
    let mut unpaired = std::collections::HashMap::<_, (usize, usize), foldhash::fast::RandomState>::default();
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
