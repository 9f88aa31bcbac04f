//! Which triangles of a mesh meet at which edges, whether or not they share vertices there.

use glam::{DVec3, IVec3, Vec3};

use super::Mesh;
use crate::viewing::Aabb;

const NONE: u32 = u32::MAX;

/// The vertices of a mesh, joined where they stand at one position.
pub(crate) struct Welding {
    /// For each vertex, the first at its position.
    pub(crate) first: Vec<u32>,
    /// How far apart two positions may be and still count as one.
    pub(crate) tolerance: f64,
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Side {
    /// The edge's greater vertex.
    end: u32,
    /// Twice the face, plus one if it runs from the greater vertex to the lesser.
    packed: u32,
}

impl Side {
    pub(crate) fn face(self) -> usize {
        (self.packed >> 1) as usize
    }

    /// Two faces that are wound alike run along their shared edge in opposite directions.
    pub(crate) fn is_reversed(self) -> bool {
        self.packed & 1 != 0
    }
}

impl Welding {
    pub(crate) fn of(mesh: &Mesh) -> &Self {
        mesh.derived(|| Self::new(mesh.positions(), mesh.local_bounds()))
    }

    /// The tolerance for positions that span a box.
    pub(crate) fn tolerance_within(bounds: Aabb) -> f64 {
        // The two sides of a seam differ in their last bits, which are coarse if the mesh is far from its origin.
        let last_bits = 2.0 * f64::from(f32::EPSILON) * bounds.min.abs().max(bounds.max.abs()).max_element();
        last_bits.max(1e-6 * bounds.radius()).min(1e-4 * bounds.radius()).max(1e-300)
    }

    /// `bounds` is the box around the positions that are used.
    pub(crate) fn new(positions: &[Vec3], bounds: Aabb) -> Self {
        let tolerance = Self::tolerance_within(bounds);
        // The odd offset keeps round coordinates off the cells' walls, where two cells must be searched.
        let cell = |point: DVec3| ((point - bounds.center()) / (32.0 * tolerance) + 0.37).floor().as_ivec3();
        let bits = (2 * positions.len()).next_power_of_two().max(2).ilog2();
        let bucket = |cell: IVec3| {
            let mix =
                |hash: u64, &index: &i32| (hash.rotate_left(23) ^ index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (cell.to_array().iter().fold(0, mix) >> (64 - bits)) as usize
        };
        let (mut heads, mut next) = (vec![NONE; 1 << bits], vec![NONE; positions.len()]);
        let first = (0..).zip(positions).map(|(vertex, position)| {
            let point = position.as_dvec3();
            if !bounds.contains(point) {
                return vertex;
            }
            let (low, high) = (cell(point - tolerance), cell(point + tolerance));
            for x in low.x..=high.x {
                for y in low.y..=high.y {
                    for z in low.z..=high.z {
                        let mut other = heads[bucket(IVec3::new(x, y, z))];
                        while other != NONE {
                            if positions[other as usize].as_dvec3().abs_diff_eq(point, tolerance) {
                                return other;
                            }
                            other = next[other as usize];
                        }
                    }
                }
            }
            next[vertex as usize] = std::mem::replace(&mut heads[bucket(cell(point))], vertex);
            vertex
        });
        Self { first: first.collect(), tolerance }
    }

    /// A face's welded corners, unless two of them are one.
    #[inline]
    pub(crate) fn corners(&self, face: [u32; 3]) -> Option<[u32; 3]> {
        let [a, b, c] = face.map(|corner| self.first[corner as usize]);
        (a != b && b != c && c != a).then_some([a, b, c])
    }

    /// Calls `visit` with the welded ends of each edge, the lesser first, and all the faces along it.
    pub(crate) fn for_each_edge(&self, faces: &[[u32; 3]], mut visit: impl FnMut([u32; 2], &[Side])) {
        let each_side = |each: &mut dyn FnMut(usize, Side)| {
            for (face, [a, b, c]) in (0u32..).zip(faces).filter_map(|(face, &all)| Some((face, self.corners(all)?))) {
                for (from, to) in [(a, b), (b, c), (c, a)] {
                    each(from.min(to) as usize, Side { end: from.max(to), packed: face << 1 | u32::from(from > to) });
                }
            }
        };
        // A counting sort by the lesser vertex.
        let mut ends = vec![0usize; self.first.len()];
        each_side(&mut |start, _| ends[start] += 1);
        let total = ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        let mut sides = vec![Side::default(); total];
        each_side(&mut |start, side| {
            sides[ends[start]] = side;
            ends[start] += 1;
        });
        let mut begin = 0;
        for (start, end) in (0..).zip(ends) {
            let fan = &mut sides[std::mem::replace(&mut begin, end)..end];
            fan.sort_unstable();
            fan.chunk_by(|a, b| a.end == b.end).for_each(|edge| visit([start, edge[0].end], edge));
        }
    }
}

/// Disjoint sets of faces, in which each face knows whether it is wound against its set's root.
pub(crate) struct Patches {
    parent: Vec<u32>,
    is_flipped: Vec<bool>,
}

impl Patches {
    pub(crate) fn new(faces: usize) -> Self {
        Self { parent: (0..faces as u32).collect(), is_flipped: vec![false; faces] }
    }

    pub(crate) fn root(&mut self, mut face: usize) -> (usize, bool) {
        let mut is_flipped = false;
        while self.parent[face] as usize != face {
            let parent = self.parent[face] as usize;
            self.is_flipped[face] ^= self.is_flipped[parent];
            self.parent[face] = self.parent[parent];
            is_flipped ^= self.is_flipped[face];
            face = self.parent[face] as usize;
        }
        (face, is_flipped)
    }

    /// Returns false if the faces are in one set already and wound otherwise, as on a Möbius strip.
    pub(crate) fn join(&mut self, a: usize, b: usize, are_opposed: bool) -> bool {
        let ((a, a_is_flipped), (b, b_is_flipped)) = (self.root(a), self.root(b));
        let is_flipped = a_is_flipped ^ b_is_flipped ^ are_opposed;
        if a != b {
            (self.parent[a.max(b)], self.is_flipped[a.max(b)]) = (a.min(b) as u32, is_flipped);
        }
        a != b || !is_flipped
    }
}
