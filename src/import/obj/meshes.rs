//! tobj's polygons to one mesh for each part.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::{DVec3, Vec2, Vec3};

use super::feed::NO_COLOR;
use super::survey::{Batch, Survey, UNGROUPED};
use crate::import::error::Fault;
use crate::import::geometry::{self, CREASE_ANGLE, Carver, Triangles, linear_of};
use crate::import::limits;
use crate::scene::{Color, Mesh, Smoothing, Topology};

/// Parts that are handled as one, so that generated normals run on smoothly from one group or material to the next.
#[derive(Default)]
struct Sheet {
    topology: Topology,
    positions: Vec<DVec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    colors: Vec<Color>,
    indices: Vec<u32>,
    /// By triangle, if there are no normals.
    smoothing: Vec<u32>,
    pieces: Vec<Piece>,
}

struct Piece {
    part: usize,
    indices: Range<usize>,
    has_uvs: bool,
    has_colors: bool,
}

/// `parsed` has a mesh for each batch of each part.
pub(super) fn build(parsed: Vec<tobj::Mesh>, survey: &Survey) -> Result<Vec<Mesh>, Fault> {
    /// Parts further apart than this get sheets, and so origins, of their own.
    const CELL: f64 = 16_384.0;
    let brightest = parsed.iter().flat_map(|mesh| &mesh.vertex_color).copied().fold(0.0, f64::max);
    let color_scale = if brightest < 2.0 { 1.0 } else { 1.0 / 255.0 };
    let mut sheets: BTreeMap<_, Sheet> = BTreeMap::new();
    let mut parsed = parsed.into_iter().peekable();
    for (part, (batches, kind)) in survey.batches.iter().zip(&survey.parts).enumerate() {
        let Some(first) = parsed.peek() else { break };
        let cell = DVec3::from_slice(&first.positions).to_array().map(|at| (at / CELL).round() as i64);
        let sheet = sheets.entry((kind.topology.corners(), first.normals.is_empty(), cell)).or_default();
        let (start, has_uvs, mut has_colors) = (sheet.indices.len(), !first.texcoords.is_empty(), false);
        sheet.topology = kind.topology;
        for (batch, polygons) in batches.iter().zip(&mut parsed) {
            has_colors |= polygons.vertex_color.iter().any(|&value| value != NO_COLOR);
            sheet.add(polygons, batch, color_scale)?;
        }
        sheet.pieces.push(Piece { part, indices: start..sheet.indices.len(), has_uvs, has_colors });
    }
    let mut meshes = vec![Mesh::default(); survey.parts.len()];
    for mut sheet in sheets.into_values() {
        let (pieces, topology) = (std::mem::take(&mut sheet.pieces), sheet.topology);
        let whole = sheet.into_mesh()?;
        if let [only] = &pieces[..] {
            meshes[only.part] = whole.keeping(only.has_uvs, only.has_colors);
            continue;
        }
        let mut carver = Carver::new(&whole);
        for Piece { part, indices, has_uvs, has_colors } in pieces {
            meshes[part] = carver.piece(topology, whole.indices()[indices].to_vec()).keeping(has_uvs, has_colors);
        }
    }
    Ok(meshes)
}

impl Sheet {
    fn add(&mut self, polygons: tobj::Mesh, batch: &Batch, color_scale: f64) -> Result<(), Fault> {
        let first = self.positions.len();
        self.positions.extend(polygons.positions.as_chunks().0.iter().copied().map(DVec3::from));
        limits::VERTICES.check(self.positions.len() as u64)?;
        self.normals.extend(polygons.normals.as_chunks().0.iter().map(|&normal| DVec3::from(normal).as_vec3()));
        if !polygons.texcoords.is_empty() {
            self.uvs.resize(first, Vec2::ZERO);
            self.uvs
                .extend(polygons.texcoords.as_chunks().0.iter().map(|&[u, v]| Vec2::new(u as f32, (1.0 - v) as f32)));
        }
        self.colors.extend(polygons.vertex_color.as_chunks().0.iter().map(|rgb: &[f64; 3]| {
            let [r, g, b] =
                rgb.map(|value| if value == NO_COLOR { 1.0 } else { linear_of((value * color_scale) as f32) });
            Color::linear(r, g, b)
        }));
        let sizes = if self.topology == Topology::Triangles { &polygons.face_arities[..] } else { &[] };
        let cut = Triangles::cut(&self.positions[first..], polygons.indices, sizes);
        self.indices.extend(cut.indices.iter().map(|&index| first as u32 + index));
        if self.topology == Topology::Triangles && self.normals.is_empty() {
            let change = |polygon: usize| batch.smoothing.partition_point(|&(from, _)| from as usize <= polygon) - 1;
            self.smoothing.extend((0..cut.indices.len() / 3).map(|at| batch.smoothing[change(cut.polygon_of(at))].1));
        }
        limits::TRIANGLES.check(self.indices.len() as u64 / 3)
    }

    fn into_mesh(mut self) -> Result<Mesh, Fault> {
        let vertices = self.positions.len();
        let mesh = geometry::mesh_from_f64(self.topology, self.positions, self.indices)?;
        let mut mesh = geometry::with_file_normals(mesh, self.normals)?;
        if !self.uvs.is_empty() {
            self.uvs.resize(vertices, Vec2::ZERO);
            mesh = mesh.with_uvs(0, self.uvs)?;
        }
        if !self.colors.is_empty() {
            mesh = mesh.with_colors(self.colors)?;
        }
        // Triangles without normals are shaded flat, which is what `s off` asks for.
        let is_flat = !self.smoothing.is_empty() && self.smoothing.iter().all(|&group| group == 0);
        if is_flat || !mesh.normals().is_empty() {
            return Ok(mesh);
        }
        let (group, crease) =
            (|at: usize| self.smoothing.get(at).copied().unwrap_or(UNGROUPED), CREASE_ANGLE.cos() as f32);
        let least_cosine = |one: usize, other: usize| match (group(one), group(other)) {
            (UNGROUPED, UNGROUPED) => crease,
            // A group is smooth at any angle, but the two sides of a sheet would cancel.
            (one, other) if one == other && one != 0 => -0.95,
            _ => 1.0 - 1e-6,
        };
        Ok(mesh.smoothed(Smoothing { is_welded: false, least_cosine }))
    }
}
