//! Polygons to triangles.

use earcut::Earcut;
use glam::{DVec2, DVec3, Vec3};

use super::{Mesh, MeshError, Topology};

/// Cuts polygons into triangles, reusing its memory from one to the next.
#[derive(Default)]
pub(crate) struct Triangulator {
    earcut: Earcut<f64>,
    outline: Vec<DVec2>,
    corners: Vec<u32>,
}

impl Triangulator {
    /// The most corners that a concave polygon may have: clipping ears takes quadratic time at worst.
    pub(crate) const MAX_CONCAVE_CORNERS: usize = 1 << 16;

    /// Triangles that cover a polygon and wind as it does, as triples of its corners' numbers.
    pub(crate) fn cut(&mut self, count: usize, position: impl Fn(usize) -> DVec3) -> &[u32] {
        if count <= 3 {
            return if count == 3 { &[0, 1, 2] } else { &[] };
        }
        let offset = |corner: usize| position(corner) - position(0);
        let normal: DVec3 = (2..count).map(|corner| offset(corner - 1).cross(offset(corner))).sum();
        self.corners.clear();
        if let Some(normal) = normal.try_normalize() {
            // Dropping an axis keeps corners that are in line exactly in line.
            let axis = normal.abs().max_position();
            let flatten =
                |point: DVec3| DVec2::new(point[(axis + 1) % 3] * normal[axis].signum(), point[(axis + 2) % 3]);
            self.outline.clear();
            self.outline.extend((0..count).map(|corner| flatten(offset(corner))));
            let fan_folds = self.outline[1..].windows(2).any(|edge| edge[0].perp_dot(edge[1]) <= 0.0);
            if fan_folds && count <= Self::MAX_CONCAVE_CORNERS && !self.is_tangle() {
                self.clip_ears();
            }
        }
        if self.corners.is_empty() {
            self.corners.extend((2..count as u32).flat_map(|corner| [0, corner - 1, corner]));
        }
        &self.corners
    }

    /// Whether a sample of a long outline's edges cross each other so often that it has no inside to speak of. Searching
    /// one for ears would take minutes.
    fn is_tangle(&self) -> bool {
        const SHORT: usize = 256;
        let count = self.outline.len();
        let edge = |at: usize| (self.outline[at % count], self.outline[(at + 1) % count]);
        let straddles =
            |(a, b): (DVec2, DVec2), (c, d): (DVec2, DVec2)| (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0;
        let crosses = |&at: &usize| {
            let (one, other) = (edge(at), edge(at * 7919 + at / 7));
            straddles(one, other) && straddles(other, one)
        };
        count > SHORT && (0..count).filter(crosses).count() > count / SHORT
    }

    fn clip_ears(&mut self) {
        self.earcut.earcut(self.outline.iter().map(|point| point.to_array()), &[], &mut self.corners);
        for triangle in self.corners.as_chunks_mut::<3>().0 {
            let [a, b, c] = triangle.map(|corner| self.outline[corner as usize]);
            if (b - a).perp_dot(c - a) < 0.0 {
                triangle.swap(1, 2);
            }
        }
        // Corners that enclose nothing are dropped by earcut. As triangles of no area they keep the count at n − 2.
        if !self.corners.is_empty() {
            self.corners.resize(self.corners.len().max(3 * (self.outline.len() - 2)), 0);
        }
    }
}

impl Mesh {
    /// Triangles from a vertex table and a table of polygons, each counter-clockwise when seen from the front.
    /// A polygon may be concave (with up to 65,536 corners) and need not be quite flat.
    ///
    /// ```
    /// let corners = [[2.0, 1.0, 0.0], [1.0, 1.0, 0.0], [1.0, 2.0, 0.0], [0.0, 2.0, 0.0], [0.0; 3], [2.0, 0.0, 0.0]];
    /// let ell = clipspace::Mesh::from_faces(corners, [[0, 1, 2, 3, 4, 5]])?;
    /// assert_eq!(ell.faces().len(), 4);
    /// # Ok::<(), clipspace::scene::MeshError>(())
    /// ```
    ///
    /// # Errors
    /// If a position is not finite, an index is out of range, or a face has fewer than three corners.
    pub fn from_faces(
        positions: impl IntoIterator<Item = impl Into<Vec3>>,
        faces: impl IntoIterator<Item = impl AsRef<[u32]>>,
    ) -> Result<Self, MeshError> {
        let positions: Vec<Vec3> = positions.into_iter().map(Into::into).collect();
        let (mut triangulator, mut indices, mut seen) = (Triangulator::default(), Vec::new(), 0);
        for (number, face) in faces.into_iter().enumerate() {
            let (face, vertices) = (face.as_ref(), positions.len());
            if face.len() < 3 {
                return Err(MeshError::TooFewCorners { face: number, corners: face.len() });
            }
            if let Some(at) = face.iter().position(|&index| index as usize >= vertices) {
                return Err(MeshError::IndexOutOfRange { position: seen + at, index: face[at], vertices });
            }
            seen += face.len();
            let corners = triangulator.cut(face.len(), |corner| positions[face[corner] as usize].into());
            indices.extend(corners.iter().map(|&corner| face[corner as usize]));
        }
        Self::new(Topology::Triangles, positions, indices)
    }
}
