//! Laying a mesh out for the GPU: in the form that a draw needs, and in pieces that the device's buffers can hold.

use std::borrow::Cow;

use bytemuck::Pod;
use glam::Vec3;

use crate::render::shading::{Features, STREAMS, is_among};
use crate::scene::{Mesh, Topology, point_of_each_vertex};
use crate::visibility::{Clusters, levels_of_detail, renumber_by_first_use};

/// Which of a mesh's primitives are drawn, and in what order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::render) enum Primitives {
    AsGiven,
    Clustered,
    LevelOfDetail(u8),
    /// Each edge of the triangles, as a line.
    Edges,
}

/// One way to lay a mesh out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::render) struct Form {
    pub primitives: Primitives,
    /// Whether each line or point becomes four vertices, for the vertex shader to spread.
    pub is_wide: bool,
}

impl Form {
    pub fn topology(self, mesh: &Mesh) -> Topology {
        if self.primitives == Primitives::Edges { Topology::Lines } else { mesh.topology() }
    }

    /// The vertex attributes that the mesh has in this form.
    pub fn attributes(self, mesh: &Mesh) -> Features {
        let topology = self.topology(mesh);
        let is_shaded = self.primitives != Primitives::Edges;
        Features::NORMALS.when(is_shaded && !mesh.normals().is_empty())
            | Features::TANGENTS.when(is_shaded && !mesh.tangents().is_empty())
            | Features::UV0.when(!mesh.uvs(0).is_empty())
            | Features::UV1.when(!mesh.uvs(1).is_empty())
            | Features::COLORS.when(!mesh.colors().is_empty())
            | Features::POSED.when(!mesh.is_rigid())
            | Features::WIDE_LINES.when(self.is_wide && topology == Topology::Lines)
            | Features::WIDE_POINTS.when(self.is_wide && topology == Topology::Points)
    }
}

const WIDEST_STREAM_BYTES: u64 = 32;

/// Some whole primitives of a mesh, with the vertices that they use.
pub(in crate::render) struct Piece<'a> {
    mesh: &'a Mesh,
    /// Where its indices begin among those of all pieces.
    pub first_index: u32,
    pub indices: Cow<'a, [u32]>,
    /// Whether its vertices are numbered otherwise than in the form as a whole.
    pub is_renumbered: bool,
    /// The mesh's vertex for each of the piece's, unless they are the same.
    sources: Option<Cow<'a, [u32]>>,
}

/// Lays a mesh out so that no buffer is larger than `limit` bytes.
pub(in crate::render) fn pieces(mesh: &Mesh, form: Form, limit: u64) -> Vec<Piece<'_>> {
    let compacted =
        |mut indices: Vec<u32>| (Some(renumber_by_first_use(&mut indices, mesh.vertex_count()).into()), indices.into());
    let (sources, indices): (Option<Cow<'_, [u32]>>, Cow<'_, [u32]>) = match (form.primitives, Clusters::of(mesh)) {
        (Primitives::Clustered, Some(clusters)) => {
            (Some(clusters.sources.as_slice().into()), clusters.indices.as_slice().into())
        }
        (Primitives::LevelOfDetail(level), _) => {
            compacted(levels_of_detail(mesh)[usize::from(level) - 1].indices.clone())
        }
        (Primitives::Edges, _) => (None, edges(mesh).into()),
        _ => (None, mesh.indices().into()),
    };
    let vertices = sources.as_ref().map_or(mesh.vertex_count(), |sources| sources.len());
    let most_vertices = (limit / WIDEST_STREAM_BYTES) as usize;
    if !form.is_wide && vertices <= most_vertices && 4 * indices.len() as u64 <= limit {
        return Vec::from_iter((!indices.is_empty()).then_some(Piece {
            mesh,
            first_index: 0,
            indices,
            is_renumbered: false,
            sources,
        }));
    }
    let corners = form.topology(mesh).corners();
    let indices_per_piece = (most_vertices / if form.is_wide { 4 } else { corners }).max(1) * corners;
    let source = |vertex: u32| sources.as_ref().map_or(vertex, |sources| sources[vertex as usize]);
    let mut first_index = 0;
    let piece = |run: &[u32]| {
        let (sources, indices): (Vec<u32>, Vec<u32>) = if form.is_wide {
            let rectangles = (0..(run.len() / corners) as u32)
                .flat_map(|rectangle| [0, 1, 2, 0, 2, 3].map(|corner| 4 * rectangle + corner));
            (
                run.iter().flat_map(|&vertex| std::iter::repeat_n(source(vertex), 4 / corners)).collect(),
                rectangles.collect(),
            )
        } else {
            let mut indices = run.to_vec();
            (renumber_by_first_use(&mut indices, vertices).into_iter().map(source).collect(), indices)
        };
        first_index += indices.len() as u32;
        Piece {
            mesh,
            first_index: first_index - indices.len() as u32,
            indices: indices.into(),
            is_renumbered: true,
            sources: Some(sources.into()),
        }
    };
    indices.chunks(indices_per_piece).map(piece).collect()
}

/// Each edge once, even where the triangles on its two sides have vertices of their own.
fn edges(mesh: &Mesh) -> Vec<u32> {
    // Vertices that meet at rest may part when they are deformed.
    let welded: Vec<u32> = if mesh.is_rigid() {
        point_of_each_vertex(mesh.positions())
    } else {
        (0..mesh.vertex_count() as u32).collect()
    };
    let key = |ends: &[u32; 2]| {
        let [a, b] = ends.map(|end| u64::from(welded[end as usize]));
        a.min(b) << 32 | a.max(b)
    };
    let mut edges: Vec<[u32; 2]> = mesh.faces().iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    edges.sort_by_key(key);
    edges.dedup_by_key(|ends| key(ends));
    edges.into_flattened()
}

impl<'a> Piece<'a> {
    fn gathered<T: Pod>(&self, values: &'a [T]) -> Cow<'a, [T]> {
        match &self.sources {
            Some(sources) => sources.iter().map(|&source| values[source as usize]).collect(),
            None => values.into(),
        }
    }

    /// Calls `with` on the bytes of one of [`STREAMS`], unless it has none of `attributes`.
    pub fn stream<R>(&self, stream: usize, attributes: Features, with: impl FnOnce(&[u8]) -> R) -> Option<R> {
        fn words<T: Pod>(values: Cow<'_, [T]>) -> (Cow<'_, [u32]>, usize) {
            let words = match values {
                Cow::Borrowed(values) => Cow::Borrowed(bytemuck::cast_slice(values)),
                Cow::Owned(values) => Cow::Owned(
                    bytemuck::try_cast_vec(values).unwrap_or_else(|(_, values)| bytemuck::pod_collect_to_vec(&values)),
                ),
            };
            (words, size_of::<T>() / 4)
        }
        let mesh = self.mesh;
        let column = |location: u32| match location {
            6 => words(self.gathered(mesh.positions())),
            7 => words(self.gathered(mesh.normals())),
            8 => words(self.gathered(mesh.tangents())),
            9 | 10 => words(self.gathered(mesh.uvs(location as usize - 9))),
            11 => words(self.gathered(mesh.colors())),
            12 => {
                let source = |vertex: usize| self.sources.as_ref().map_or(vertex as u32, |sources| sources[vertex]);
                let other_end = if attributes.has(Features::WIDE_LINES) { 2 } else { 0 };
                let vertices = 0..self.sources.as_ref().map_or(mesh.vertex_count(), |sources| sources.len());
                words(
                    vertices
                        .map(|vertex| [source(vertex), source(vertex ^ other_end)])
                        .collect::<Cow<'_, [[u32; 2]]>>(),
                )
            }
            _ => {
                let ends = self.gathered(mesh.positions());
                words((0..ends.len()).map(|vertex| ends[vertex ^ 2]).collect::<Cow<'_, [Vec3]>>())
            }
        };
        let columns: Vec<_> =
            STREAMS[stream].iter().filter(|entry| is_among(entry.0, attributes)).map(|entry| column(entry.1)).collect();
        let (first, first_width) = columns.first()?;
        if columns.len() == 1 {
            return Some(with(bytemuck::cast_slice(first)));
        }
        let mut interleaved: Vec<u32> = Vec::with_capacity(columns.iter().map(|column| column.0.len()).sum());
        for vertex in 0..first.len() / first_width {
            columns.iter().for_each(|(words, width)| interleaved.extend_from_slice(&words[vertex * width..][..*width]));
        }
        Some(with(bytemuck::cast_slice(&interleaved)))
    }
}
