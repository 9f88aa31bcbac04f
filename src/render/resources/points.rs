//! Points on the GPU: 16 bytes each, and 4 more for a normal. The vertex shader reads them from textures, so the corners
//! of a wide point need no copies of it.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Weak};

use glam::Vec4;
use wgpu::{TextureFormat, TextureView};

use crate::parallel;
use crate::render::device::Context;
use crate::scene::{Color, Mesh, MeshData};

/// As in `shaders/scene/points.wgsl`. Every device allows textures this wide, unless the host has asked for less.
pub(in crate::render) const POINT_TABLE_WIDTH: u32 = 2048;
/// Few enough that packing and uploading one table takes little memory.
pub(in crate::render) const POINTS_PER_TABLE: u32 = 1 << 18;

/// Up to [`POINTS_PER_TABLE`] of a mesh's points, in the order of its indices.
#[derive(Clone)]
pub(in crate::render) struct PointTable {
    pub count: u32,
    pub points: TextureView,
    pub normals: Option<TextureView>,
}

impl PointTable {
    fn new(context: &mut Context, mesh: &Mesh, indices: &[u32]) -> Self {
        fn filled<T: bytemuck::Pod + Send>(
            context: &mut Context,
            format: TextureFormat,
            indices: &[u32],
            texel: impl Fn(usize) -> T + Sync,
        ) -> TextureView {
            let row = POINT_TABLE_WIDTH as usize;
            let (width, height) = (indices.len().min(row), indices.len().div_ceil(row));
            let mut texels = vec![T::zeroed(); width * height];
            parallel::fill(&mut texels[..indices.len()], |point| texel(indices[point] as usize));
            let levels = [bytemuck::cast_slice(&texels)].into_iter();
            context.filled_texture("points", (width as u32, height as u32), format, levels)
        }
        let (positions, colors, normals) = (mesh.positions(), mesh.colors(), mesh.normals());
        let points = filled(context, TextureFormat::Rgba32Uint, indices, |vertex| {
            let [x, y, z] = positions[vertex].to_array().map(f32::to_bits);
            [x, y, z, colors.get(vertex).map_or(0, |&color| packed_color(color))]
        });
        let normal = |vertex: usize| {
            let steps = (normals[vertex].normalize_or_zero() * 511.0 + 511.5).as_uvec3();
            steps.x | steps.y << 10 | steps.z << 20
        };
        let normals = (!normals.is_empty()).then(|| filled(context, TextureFormat::R32Uint, indices, normal));
        Self { count: indices.len() as u32, points, normals }
    }

    fn bytes(&self) -> u64 {
        let texture = self.points.texture();
        u64::from(texture.width() * texture.height()) * if self.normals.is_some() { 20 } else { 16 }
    }
}

/// [`Color::to_srgb8`], through a table over the square root, in which the curve is nearly straight.
#[inline]
fn packed_color(color: Color) -> u32 {
    const LAST: f32 = 4095.0;
    static BYTES: LazyLock<[u8; 4096]> = LazyLock::new(|| {
        std::array::from_fn(|root| (Color::encode_srgb((root as f32 / LAST).powi(2)) * 255.0).round() as u8)
    });
    let (color, bytes) = (Vec4::from(color).clamp(Vec4::ZERO, Vec4::ONE), &*BYTES);
    let [r, g, b] = [color.x, color.y, color.z].map(|light| bytes[(light.sqrt() * LAST + 0.5) as usize]);
    u32::from_le_bytes([r, g, b, (color.w * 255.0 + 0.5) as u8])
}

/// The points that are on the GPU, by their meshes' addresses.
#[derive(Default)]
pub(in crate::render) struct PointTables(HashMap<usize, (Weak<MeshData>, Arc<[PointTable]>)>);

impl PointTables {
    pub(super) fn begin_frame(&mut self) {
        self.0.retain(|_, (source, _)| source.strong_count() > 0);
    }

    pub(super) fn resident_bytes(&self) -> u64 {
        self.0.values().flat_map(|(_, tables)| tables.iter()).map(PointTable::bytes).sum()
    }

    pub fn get(&mut self, context: &mut Context, mesh: &Mesh) -> Arc<[PointTable]> {
        let upload = || {
            let runs = mesh.indices().chunks(POINTS_PER_TABLE as usize);
            (Arc::downgrade(&mesh.0), runs.map(|indices| PointTable::new(context, mesh, indices)).collect())
        };
        self.0.entry(mesh.identity()).or_insert_with(upload).1.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_srgb_byte_comes_back() {
        for byte in 0..=255 {
            let bytes = [byte, 255 - byte, byte / 2, byte];
            assert_eq!(packed_color(Color::from_srgb8(bytes)).to_le_bytes(), bytes);
        }
    }
}
