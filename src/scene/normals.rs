//! Vertex normals from triangles.
//!
//! The triangles around a point fall into fans, which end at creases. A fan's normal is the sum of its triangles',
//! weighted by their areas and by their angles at the point, so that a large flat face stays flat beside a small fillet
//! and the way in which a face was cut into triangles does not show.

use glam::{Vec3, Vec3A};

use super::weld::point_of_each_vertex;
use super::{Mesh, Topology};

/// Which edges are smooth.
pub(crate) struct Smoothing<F> {
    /// Whether vertices at one position are known to be one vertex already.
    pub(crate) is_welded: bool,
    /// For two triangles with a common edge, the least cosine between their normals at which the edge is smooth.
    pub(crate) least_cosine: F,
}

impl Mesh {
    /// The same, with normals that are smooth except across edges where triangles meet at more than `crease_angle`,
    /// in radians. Triangles are neighbours if they share positions, so seams of UVs or colours do not show.
    /// Vertices are split along creases and unused ones are dropped. Lines and points stay as they are.
    #[must_use]
    pub fn with_generated_normals(self, crease_angle: f64) -> Self {
        let cosine = crease_angle.clamp(0.0, std::f64::consts::PI).cos() as f32 - 1e-6;
        self.smoothed(Smoothing { is_welded: false, least_cosine: |_, _| cosine })
    }

    /// As [`Mesh::with_generated_normals`], with a rule for each edge. Triangles keep their order.
    pub(crate) fn smoothed(mut self, smoothing: Smoothing<impl Fn(usize, usize) -> f32>) -> Self {
        if self.faces().is_empty() {
            return self;
        }
        let data = self.data_mut();
        (data.normals, data.tangents) = (Vec::new(), Vec::new());
        let welded = (!smoothing.is_welded).then(|| point_of_each_vertex(self.positions()));
        let point_of = |vertex: u32| welded.as_ref().map_or(vertex, |points| points[vertex as usize]);
        let (ends, corners) = corners_by_point(self.indices(), self.vertex_count(), point_of);

        let mut indices = vec![0; self.indices().len()];
        let (mut sources, mut normals) = (Vec::with_capacity(ends.len()), Vec::with_capacity(ends.len()));
        let (mut star, mut start) = (Star::default(), 0);
        for end in ends {
            star.gather(&self, &corners[start as usize..end as usize], point_of);
            star.join_fans(&smoothing.least_cosine);
            start = end;
            for same in star.fans_and_vertices().chunk_by(|a, b| (a.fan, a.vertex) == (b.fan, b.vertex)) {
                same.iter().for_each(|wedge| indices[wedge.corner as usize] = sources.len() as u32);
                sources.push(same[0].vertex);
                normals.push(Vec3::from(same[0].normal));
            }
        }
        drop((corners, welded));
        self.data_mut().indices = Vec::new();
        let mut mesh = self.gathered(Topology::Triangles, &sources, indices);
        mesh.data_mut().normals = normals;
        mesh
    }
}

/// The corners, sorted by their points, and where each point's run of them ends.
fn corners_by_point(indices: &[u32], points: usize, point_of: impl Fn(u32) -> u32) -> (Vec<u32>, Vec<u32>) {
    let mut ends = vec![0u32; points];
    indices.iter().for_each(|&vertex| ends[point_of(vertex) as usize] += 1);
    let mut total = 0;
    for end in &mut ends {
        total += std::mem::replace(end, total);
    }
    let mut corners = vec![0; indices.len()];
    for (corner, &vertex) in (0..).zip(indices) {
        let end = &mut ends[point_of(vertex) as usize];
        corners[*end as usize] = corner;
        *end += 1;
    }
    (ends, corners)
}

/// One triangle's share of the surface around a point.
#[derive(Clone, Copy)]
struct Wedge {
    /// The triangle's unit normal, or zero if it has no area. In the end, the fan's.
    normal: Vec3A,
    weight: f32,
    corner: u32,
    vertex: u32,
    /// Another wedge of the same fan; the first one names itself.
    fan: u32,
}

/// The triangles around one point.
#[derive(Default)]
struct Star {
    wedges: Vec<Wedge>,
    /// The point at the far end of each edge in the high half, and the edge's wedge in the low.
    spokes: Vec<u64>,
    sums: Vec<Vec3A>,
}

impl Star {
    fn gather(&mut self, mesh: &Mesh, corners: &[u32], point_of: impl Fn(u32) -> u32) {
        self.wedges.clear();
        self.spokes.clear();
        let (faces, positions) = (mesh.faces(), mesh.positions());
        for (fan, &corner) in (0..).zip(corners) {
            let (face, at) = (faces[corner as usize / 3], corner as usize % 3);
            let (vertex, next, last) = (face[at], face[(at + 1) % 3], face[(at + 2) % 3]);
            // In f64, so that slivers have true normals and no size overflows.
            let edge = |end: u32| positions[end as usize].as_dvec3() - positions[vertex as usize].as_dvec3();
            let (across, along) = (edge(next).cross(edge(last)), edge(next).dot(edge(last)));
            let area = across.length();
            let mut wedge = Wedge { normal: Vec3A::ZERO, weight: 0.0, corner, vertex, fan };
            if area > 0.0 {
                wedge.normal = (across * area.recip()).as_vec3().into();
                wedge.weight = (area as f32 * angle(area, along)).clamp(1e-30, 1e30);
                self.spokes.extend([next, last].map(|end| u64::from(point_of(end)) << 32 | u64::from(fan)));
            }
            self.wedges.push(wedge);
        }
    }

    fn first_of_fan(&mut self, mut wedge: usize) -> usize {
        while self.wedges[wedge].fan as usize != wedge {
            self.wedges[wedge].fan = self.wedges[self.wedges[wedge].fan as usize].fan;
            wedge = self.wedges[wedge].fan as usize;
        }
        wedge
    }

    fn join_fans(&mut self, least_cosine: impl Fn(usize, usize) -> f32) {
        /// An edge of a sheet with faces on both sides, or between two solids, has four triangles.
        const SHARERS: usize = 4;
        self.spokes.sort_unstable();
        for at in 1..self.spokes.len() {
            for before in (at.saturating_sub(SHARERS - 1)..at).rev() {
                if self.spokes[before] >> 32 != self.spokes[at] >> 32 {
                    break;
                }
                let [a, b] = [before, at].map(|spoke| self.spokes[spoke] as u32 as usize);
                let (one, other) = (&self.wedges[a], &self.wedges[b]);
                if one.normal.dot(other.normal) >= least_cosine(one.corner as usize / 3, other.corner as usize / 3) {
                    let (a, b) = (self.first_of_fan(a), self.first_of_fan(b));
                    self.wedges[a.max(b)].fan = a.min(b) as u32;
                }
            }
        }
    }

    /// The wedges with their fans' normals, sorted by fan and vertex.
    fn fans_and_vertices(&mut self) -> &[Wedge] {
        self.sums.clear();
        self.sums.resize(self.wedges.len(), Vec3A::ZERO);
        // A triangle of no area is never seen, so it may use any fan's vertex.
        let any_solid = self.wedges.iter().position(|wedge| wedge.weight > 0.0).unwrap_or(0);
        for at in 0..self.wedges.len() {
            let fan = self.first_of_fan(if self.wedges[at].weight > 0.0 { at } else { any_solid });
            self.wedges[at].fan = fan as u32;
            self.sums[fan] += self.wedges[at].normal * self.wedges[at].weight;
        }
        for at in 0..self.wedges.len() {
            let fan = self.wedges[at].fan as usize;
            if fan == at {
                let fallback = self.wedges[at].normal.normalize_or(Vec3A::Z);
                self.sums[at] = self.sums[at].as_dvec3().try_normalize().map_or(fallback, |unit| unit.as_vec3().into());
            }
        }
        self.wedges.iter_mut().for_each(|wedge| wedge.normal = self.sums[wedge.fan as usize]);
        self.wedges.sort_unstable_by_key(|wedge| (wedge.fan, wedge.vertex));
        &self.wedges
    }
}

/// The angle whose sine and cosine are in this proportion, in quarter turns, to within 0.05 of one. It is exact at
/// every eighth of a turn, and angles that add up to a quarter or a half turn still do.
fn angle(sine: f64, cosine: f64) -> f32 {
    (1.0 - cosine / (sine + cosine.abs())) as f32
}
