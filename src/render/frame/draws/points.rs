//! The draw calls for points.

use std::ops::Range;

use glam::Vec4;

use super::{Draw, Geometry, Piece, Planner};
use crate::render::RenderError;
use crate::render::device::in_handovers;
use crate::render::resources::{POINT_TABLE_WIDTH, POINTS_PER_TABLE, Resources};
use crate::render::shading::Features;
use crate::scene::Topology;
use crate::visibility::{Batch, is_plain};

/// Of the six vertices of a wide point, those that make its two triangles if they may be shared.
const SHARED_CORNERS: [u32; 6] = [0, 1, 2, 0, 2, 5];

impl Planner<'_, '_> {
    pub(super) fn points(&mut self, batch: &Batch, piece: Piece<'_>) -> Result<(), RenderError> {
        let (culled, mesh) = (self.culled, piece.mesh);
        let Some(footprint) = culled.request.point_style.footprint(mesh, piece.material) else { return Ok(()) };
        let is_spread = self.technique.style.offered.has(Features::SPREAD_POINTS);
        let is_wide = footprint.is_in_units || (footprint.size > 1.0 && !is_spread);
        let traits = piece.traits
            | Features::ROUND_POINTS.when(footprint.is_round && is_wide)
            | Features::POINTS_IN_UNITS.when(footprint.is_in_units)
            | Features::SNAPPED_POINTS.when(footprint.is_cloud);
        let uniform = |stride: u32| Vec4::new(footprint.max_width(), footprint.cell_offset(), stride as f32, 0.0);
        let piece = Piece { stroke_width: footprint.size, traits, points: uniform(1), material_id: None, ..piece };
        if !is_plain(mesh, piece.material) || self.frame.abilities().max_texture_side < POINT_TABLE_WIDTH {
            return self.maybe_posed(batch, piece);
        }

        let cloud = footprint.is_cloud.then(|| culled.cloud_points());
        let stride = cloud.map_or(1, |cloud| cloud.stride);
        let attributes = Features::PACKED_POINTS
            | Features::WIDE_POINTS.when(is_wide)
            | Features::NORMALS.when(!mesh.normals().is_empty())
            | Features::COLORS.when(!mesh.colors().is_empty());
        let (variant, material) = self.variant(batch, &Piece { points: uniform(stride), ..piece }, attributes, false);
        let (topology, corners) =
            if is_wide { (Topology::Triangles, &SHARED_CORNERS[..]) } else { (Topology::Points, &[0][..]) };
        let (pipeline, maps) = self.pipeline(batch, &variant, (attributes, topology, None))?;

        let Resources { context, points, tables, .. } = self.frame.resources;
        let (point_tables, per_point) = (points.get(context, mesh), corners.len() as u32);
        let room = context.abilities.max_buffer_bytes.min(1 << 28) / 4;
        let is_culled = cloud.is_some_and(|cloud| cloud.visible.contains_key(&batch.slots.start));
        // Instances share a draw unless each has its own points, or the order of their tables counts.
        let step = if is_culled || point_tables.len() > 1 { 1 } else { batch.slots.len() as u32 };
        for slot in batch.slots.clone().step_by(step as usize) {
            let instances = culled.first_row + slot..culled.first_row + slot + step;
            let mut visible = cloud.and_then(|cloud| cloud.visible.get(&slot)).map(Vec::as_slice);
            // All the points give the same picture.
            visible.take_if(|visible| {
                u64::from(tables.indices.len()) + visible.len() as u64 * u64::from(per_point) > room
            });
            for (first, table) in (0..).step_by(POINTS_PER_TABLE as usize).zip(point_tables.iter()) {
                let indices: Range<u32> = match visible {
                    None => 0..table.count.div_ceil(stride) * per_point,
                    Some(visible) => {
                        let [start, end] =
                            [first, first + table.count].map(|end| visible.partition_point(|&point| point < end));
                        let (first_index, own) = (tables.indices.len(), &visible[start..end]);
                        let indices = tables.indices.grow(own.len() * corners.len()).chunks_exact_mut(corners.len());
                        for (indices, point) in indices.zip(own) {
                            let vertex = ((point - first) >> stride.ilog2()) * per_point;
                            indices.iter_mut().zip(corners).for_each(|(index, corner)| *index = vertex + corner);
                        }
                        first_index..tables.indices.len()
                    }
                };
                context.stats.points += indices.len() as u64 / u64::from(per_point) * u64::from(step);
                self.draws.extend(in_handovers(indices).map(|indices| Draw {
                    pipeline: pipeline.clone(),
                    material,
                    maps: maps.clone(),
                    geometry: Geometry::Points(table.clone()),
                    uses_frame_indices: visible.is_some(),
                    is_triangles: false,
                    indices,
                    instances: instances.clone(),
                    eye_from_anchor: self.culled.eye_from_anchor,
                }));
            }
        }
        Ok(())
    }
}
