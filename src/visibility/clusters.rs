//! Large meshes divided into small patches, each of which is culled on its own.
//!
//! The normal cone is from Shirman and Abi-Ezzi, "The Cone of Normals Technique for Fast Processing of Curved
//! Patches", 1993.

use std::ops::Range;

use glam::{Vec3, Vec3A, Vec4};

use super::bvh::Box3;
use super::{morton, solid};
use crate::parallel;
use crate::scene::{Mesh, Scene};

/// A mesh with fewer triangles is better drawn whole, together with its other instances.
pub(crate) const LARGE_MESH_TRIANGLES: u32 = 4096;
const MAX_TRIANGLES_PER_CLUSTER: usize = 128;

/// Neighbouring triangles.
#[derive(Clone)]
pub(super) struct Cluster {
    /// Its part of [`Clusters::indices`].
    pub(super) indices: Range<u32>,
    pub(super) bounds: Box3,
    /// The cone's axis, and the sine of its half angle; over 1 if the normals span a half-space.
    cone: Vec4,
}

impl Cluster {
    fn new(first_triangle: usize, faces: &[[u32; 3]], positions: &[Vec3]) -> Self {
        /// Keeps triangles that are nearly edge-on, since rounding on the GPU may turn those over.
        const SAFETY: f32 = 0.02;
        let corners = |face: &[u32; 3]| face.map(|index| Vec3A::from(positions[index as usize]));
        let normal = |face| {
            let [a, b, c] = corners(face);
            let (u, v) = (b - a, c - a);
            let scale = u.abs().max(v.abs()).max_element().recip();
            (u * scale).cross(v * scale).try_normalize()
        };
        let normals: Vec<Vec3A> = faces.iter().filter_map(normal).collect();
        let axis = Box3::around(normals.iter().copied()).center().normalize_or_zero();
        let cosine = normals.iter().map(|normal| normal.dot(axis)).fold(1.0, f32::min);
        let sine = if cosine > 0.0 { (1.0 - cosine * cosine).sqrt() + SAFETY } else { 2.0 };
        Self {
            indices: 3 * first_triangle as u32..3 * (first_triangle + faces.len()) as u32,
            bounds: Box3::around(faces.iter().flat_map(corners)),
            cone: axis.extend(sine),
        }
    }

    /// The whole of a mesh as one cluster, if it is small and flat enough to face away as a whole.
    pub(super) fn of_flat(mesh: &Mesh) -> Option<&Self> {
        let whole = || Some(Self::new(0, mesh.faces(), mesh.positions())).filter(|whole| whole.cone.w < 0.7);
        (1..=MAX_TRIANGLES_PER_CLUSTER).contains(&mesh.faces().len()).then(|| mesh.derived(whole).as_ref()).flatten()
    }

    /// Whether every triangle turns its back on the eye, a homogeneous point with `w ≥ 0` in the mesh's space.
    #[inline]
    pub(super) fn faces_away_from(&self, eye: Vec4) -> bool {
        let sight = self.bounds.center() * eye.w - Vec3A::from_vec4(eye);
        let (axis, half) = (Vec3A::from_vec4(self.cone), (self.bounds.max - self.bounds.min) * (0.5 * eye.w));
        sight.dot(axis) - half.dot(axis.abs()) > self.cone.w * (sight.length() + half.length())
    }
}

/// A mesh's triangles in clusters, and its vertices in the order in which those first use them.
pub(crate) struct Clusters {
    pub(super) clusters: Vec<Cluster>,
    /// For each new vertex, the mesh's own.
    pub(crate) sources: Vec<u32>,
    /// The triangles, cluster by cluster, as indices of new vertices.
    pub(crate) indices: Vec<u32>,
    /// Whether back faces cannot be seen from outside, even if the material is double-sided.
    pub(super) is_solid: bool,
}

impl Clusters {
    /// The mesh's clusters, if it has been [optimised](Mesh::optimize).
    pub(crate) fn of(mesh: &Mesh) -> Option<&Self> {
        mesh.already_derived()
    }

    fn new(mesh: &Mesh) -> Self {
        let (faces, positions) = (mesh.faces(), mesh.positions());
        let center = |face: usize| Box3::around(faces[face].map(|index| positions[index as usize])).center();
        let mut keyed = morton::sorted(faces.len(), center);
        let runs = divide(&mut keyed, center);

        let mut ordered = vec![[0; 3]; faces.len()];
        parallel::fill(&mut ordered, |position| faces[keyed[position] as u32 as usize]);
        drop(keyed);
        let mut clusters = vec![Cluster { indices: 0..0, bounds: Box3::EMPTY, cone: Vec4::ZERO }; runs.len()];
        let mut rest = &mut ordered[..];
        let jobs = runs.iter().zip(&mut clusters).map(|(run, cluster)| {
            (run.start, rest.split_off_mut(..run.len()).expect("the runs divide the faces"), cluster)
        });
        parallel::for_each(jobs, |(first, faces, cluster)| {
            order_for_vertex_cache(faces);
            *cluster = Cluster::new(first, faces, positions);
        });

        let mut indices = ordered.into_flattened();
        let sources = renumber_by_first_use(&mut indices, positions.len());
        Self { clusters, sources, indices, is_solid: solid::is_star_shaped_solid(mesh) }
    }
}

/// Cuts the sorted triangles into runs of neighbours, in order.
fn divide(keyed: &mut [morton::Keyed], center: impl Fn(usize) -> Vec3A + Sync + Copy) -> Vec<Range<usize>> {
    let (mut runs, mut pending) = (Vec::<Range<usize>>::new(), Vec::from_iter(Some(0..keyed.len())));
    while let Some(run) = pending.pop() {
        if run.len() > MAX_TRIANGLES_PER_CLUSTER {
            morton::refine(&mut keyed[run.clone()], center);
            let middle = run.start + morton::split(&keyed[run.clone()]);
            pending.extend([middle..run.end, run.start..middle]);
        } else if let Some(last) =
            runs.last_mut().filter(|last| last.len() + run.len() <= MAX_TRIANGLES_PER_CLUSTER / 2)
        {
            last.end = run.end;
        } else {
            runs.push(run);
        }
    }
    runs
}

/// Renumbers vertices in the order of their first use, and returns the old number of each.
pub(crate) fn renumber_by_first_use(indices: &mut [u32], vertex_count: usize) -> Vec<u32> {
    let (mut renumbered, mut sources) = (vec![u32::MAX; vertex_count], Vec::new());
    for index in indices {
        let new = &mut renumbered[*index as usize];
        if *new == u32::MAX {
            *new = sources.len() as u32;
            sources.push(*index);
        }
        *index = *new;
    }
    sources
}

/// Reorders a cluster so that triangles which share a vertex follow each other: it fans around one vertex after
/// another, oldest first, in the manner of Sander, Nehab and Barczak, "Fast Triangle Reordering", 2007.
fn order_for_vertex_cache(faces: &mut [[u32; 3]]) {
    const SLOTS: usize = 1024;
    const END: u16 = u16::MAX;
    // Vertices that share a slot are taken for one, which only makes the order a little worse.
    let slot = |vertex: u32| (vertex.wrapping_mul(0x9e37_79b1) >> 22) as usize % SLOTS;
    let (mut first_corner, mut next_corner) = ([END; SLOTS], [END; 3 * MAX_TRIANGLES_PER_CLUSTER]);
    for (corner, &vertex) in faces.as_flattened().iter().enumerate().rev() {
        next_corner[corner] = std::mem::replace(&mut first_corner[slot(vertex)], corner as u16);
    }
    let mut is_placed = [false; MAX_TRIANGLES_PER_CLUSTER];
    let mut ordered: Vec<[u32; 3]> = Vec::with_capacity(faces.len());
    let (mut fanned, mut unplaced) = (0, 0..faces.len());
    while ordered.len() < faces.len() {
        let pivot = match ordered.as_flattened().get(fanned) {
            Some(&vertex) => {
                fanned += 1;
                vertex
            }
            None => faces[unplaced.find(|&face| !is_placed[face]).expect("a face is left")][0],
        };
        let mut corner = std::mem::replace(&mut first_corner[slot(pivot)], END);
        while corner != END {
            if !std::mem::replace(&mut is_placed[usize::from(corner) / 3], true) {
                ordered.push(faces[usize::from(corner) / 3]);
            }
            corner = next_corner[usize::from(corner)];
        }
    }
    faces.copy_from_slice(&ordered);
}

impl Mesh {
    /// Prepares a large mesh for being drawn many times: divides it into clusters that are culled one by one, and
    /// orders it for the GPU's vertex cache. The mesh's own tables stay as they are.
    ///
    /// It costs more than it saves in one frame. It lasts until the mesh is changed, and clones share it.
    pub fn optimize(&self) {
        if self.faces().len() >= LARGE_MESH_TRIANGLES as usize && self.is_rigid() {
            self.derived(|| Clusters::new(self));
        }
    }
}

impl Scene {
    /// [Optimises](Mesh::optimize) every mesh. Call it once on a scene that will be drawn three times or more.
    pub fn optimize(&self) {
        let meshes: Vec<&Mesh> = self.meshes().map(|(_, mesh)| mesh).collect();
        parallel::for_each(meshes.into_iter(), Mesh::optimize);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clusters_hold_each_triangle_once_and_share_vertices_well() {
        let mesh = Mesh::torus(1.0, 0.4, 200);
        let Clusters { clusters, sources, indices, .. } = Clusters::new(&mesh);
        let mut faces: Vec<[u32; 3]> =
            indices.as_chunks().0.iter().map(|face| face.map(|new| sources[new as usize])).collect();
        let mut expected = mesh.faces().to_vec();
        faces.sort_unstable();
        expected.sort_unstable();
        assert_eq!(faces, expected);
        assert_eq!(clusters.iter().map(|cluster| cluster.indices.len()).sum::<usize>(), indices.len());

        // A first-in, first-out cache of 32 vertices. Row order would miss once a triangle; 0.5 is the limit.
        let (mut cache, mut misses) = (std::collections::VecDeque::new(), 0);
        for index in indices {
            if !cache.contains(&index) {
                cache.push_front(index);
                cache.truncate(32);
                misses += 1;
            }
        }
        assert!(f64::from(misses) < 0.8 * faces.len() as f64, "{misses} misses for {} triangles", faces.len());
    }

    #[test]
    fn a_cluster_that_faces_away_has_no_front_face() {
        let mesh = Mesh::torus(1.0, 0.4, 200);
        let Clusters { clusters, sources, indices, .. } = Clusters::new(&mesh);
        for eye in [Vec4::new(3.0, 1.0, 0.5, 1.0), Vec4::new(0.1, 0.2, 0.0, 1.0), Vec4::new(0.0, 1.0, 1.0, 0.0)] {
            let away: Vec<&Cluster> = clusters.iter().filter(|cluster| cluster.faces_away_from(eye)).collect();
            assert!(away.len() > clusters.len() / 5, "only {} of {} face away", away.len(), clusters.len());
            for first in away.iter().flat_map(|cluster| cluster.indices.clone().step_by(3)) {
                let [a, b, c] =
                    [0, 1, 2].map(|k| mesh.positions()[sources[indices[(first + k) as usize] as usize] as usize]);
                assert!((b - a).cross(c - a).dot(eye.truncate() - a * eye.w) < 0.0);
            }
        }
    }
}
