//! Polygons with values at their corners, as one mesh of triangles for each material.

use std::collections::BTreeMap;

use glam::{DVec3, Vec2};

use super::{Fbx, deform, vector};
use crate::import::error::Fault;
use crate::import::geometry::{self, CREASE_ANGLE, Carver, Triangles, linear_of};
use crate::import::limits;
use crate::scene::{Color, Mesh, Topology};

pub(super) struct Piece {
    pub(super) mesh: Mesh,
    /// An index into the materials of the node that carries it.
    pub(super) material_slot: usize,
}

/// The value at one of the polygons' corners.
fn value_at<T: Copy + Default>(values: &[T], indices: &[u32], corner: usize) -> T {
    indices.get(corner).and_then(|&index| values.get(index as usize)).copied().unwrap_or_default()
}

impl Fbx<'_> {
    pub(super) fn pieces(&self, source: &ufbx::Mesh) -> Result<Vec<Piece>, Fault> {
        const CORNER_BYTES: usize = 32;
        self.memory.spend(3 * source.num_triangles + source.vertices.len(), CORNER_BYTES)?;
        let positions: Vec<DVec3> = source.vertices.iter().copied().map(vector).collect();
        if !positions.iter().all(|position| position.as_vec3().is_finite()) {
            return Err(Fault::invalid("a vertex's position is not finite"));
        }
        let sizes: Vec<u32> = source.faces.iter().map(|face| face.num_indices).collect();
        limits::CORNERS.check(sizes.iter().copied().max().unwrap_or(0).into())?;
        // The places of the faces' corners in the file's tables, which may have gaps between faces.
        let places: Vec<u32> =
            source.faces.iter().flat_map(|it| it.index_begin..it.index_begin + it.num_indices).collect();
        let corners: Vec<u32> = places.iter().map(|&place| source.vertex_indices[place as usize]).collect();
        if corners.iter().any(|&vertex| vertex as usize >= positions.len()) {
            return Err(Fault::invalid("a face names a vertex that the mesh does not have"));
        }
        let triangles = Triangles::cut(&positions, corners, &sizes);
        if triangles.indices.is_empty() {
            return Ok(Vec::new());
        }
        let bare = geometry::mesh_from_f64(Topology::Triangles, positions, triangles.indices.clone())?;
        let dressed = self.dressed(bare.clone(), source, |index| places[triangles.corner_of(index)] as usize)?;
        let whole = deform::rigged(self, dressed, &bare, source)?;

        let mut by_slot: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
        for (triangle, face) in whole.faces().iter().enumerate() {
            let slot = source.face_material.get(triangles.polygon_of(triangle)).map_or(0, |&slot| slot as usize);
            by_slot.entry(slot).or_default().extend(face);
        }
        let (mut carver, is_whole) = (Carver::new(&whole), by_slot.len() == 1);
        let piece = |(material_slot, indices): (usize, Vec<u32>)| {
            if is_whole {
                return Ok(Piece { mesh: whole.clone(), material_slot });
            }
            self.memory
                .spend(indices.len().min(whole.vertex_count()), deform::OFFSET_BYTES * whole.morph_targets().len())?;
            Ok(Piece { mesh: carver.piece(Topology::Triangles, indices), material_slot })
        };
        by_slot.into_iter().map(piece).collect()
    }

    /// The mesh with normals, UVs and colours. `place_of` takes one of its indices to a corner in the file.
    fn dressed(&self, mut mesh: Mesh, source: &ufbx::Mesh, place_of: impl Fn(usize) -> usize) -> Result<Mesh, Fault> {
        if let normals @ ufbx::VertexVec3 { exists: true, .. } = &source.vertex_normal {
            let normal = |index| vector(value_at(&normals.values, &normals.indices, place_of(index))).as_vec3();
            let (split, normals) = mesh.split_by_corner(normal);
            mesh = geometry::with_file_normals(split, normals)?;
        }
        if mesh.normals().is_empty() {
            mesh = mesh.with_generated_normals(CREASE_ANGLE);
        }
        for (set, uvs) in source.uv_sets.iter().take(2).map(|set| &set.vertex_uv).enumerate() {
            let uv = |index| value_at(&uvs.values, &uvs.indices, place_of(index));
            let (split, uvs) = mesh.split_by_corner(|index| Vec2::new(uv(index).x as f32, 1.0 - uv(index).y as f32));
            mesh = split.with_uvs(set, uvs)?;
        }
        // Beside a texture, vertex colours are masks for a game's own shader. Black throughout was never painted.
        let colors = &source.vertex_color;
        let is_textured = source.materials.iter().any(|material| material.pbr.base_color.texture.is_some());
        if colors.exists && !is_textured && colors.values.iter().any(|color| color.x + color.y + color.z > 0.0) {
            let (split, colors) = mesh.split_by_corner(|index| {
                let color = value_at(&colors.values, &colors.indices, place_of(index));
                let [r, g, b] = [color.x, color.y, color.z].map(|value| linear_of(value as f32));
                Color::linear(r, g, b)
            });
            mesh = split.with_colors(colors)?;
        }
        Ok(mesh)
    }
}
