//! The tables that are filled anew for each frame. Only the parts that differ from the last frame's are uploaded.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use wgpu::{BufferUsages, TextureUsages};

use super::Resources;
use super::deformation::POSE_TABLE_WIDTH;
use super::staging::Staging;
use crate::render::RenderError;
use crate::render::device::{Context, Receipt, TextureShape};
use crate::render::shading::{Block, FrameUniform, InstanceRow, LightingUniform, MaterialUniform};

/// Tables are compared in pages of this many bytes.
const PAGE: usize = 1024;

/// What some rows were made from: a stamp, and the bits of a point.
type Source = (u64, [u64; 3]);
type Known = (Range<usize>, Source);

pub(in crate::render) struct Table<T> {
    rows: Vec<T>,
    /// How many of `rows` belong to this frame. The rest are kept so that they need not be cleared.
    count: usize,
    uploaded: Vec<T>,
    uploaded_count: usize,
    /// The runs of rows whose source is known: in this frame, in `uploaded`, and in `rows` before this frame began.
    known: [Vec<Known>; 3],
    /// The bytes of `uploaded` that the GPU is not yet known to hold. The host may drop the encoder that carries them.
    in_transit: Vec<(Range<usize>, Receipt)>,
    buffer: Option<wgpu::Buffer>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self {
            rows: Vec::new(),
            count: 0,
            uploaded: Vec::new(),
            uploaded_count: 0,
            known: Default::default(),
            in_transit: Vec::new(),
            buffer: None,
        }
    }
}

impl<T: Pod> Table<T> {
    pub fn len(&self) -> u32 {
        self.count as u32
    }

    /// Adds rows, all of which the caller must set.
    pub fn grow(&mut self, count: usize) -> &mut [T] {
        self.count += count;
        if self.rows.len() < self.count {
            self.rows.resize(self.count, T::zeroed());
        }
        &mut self.rows[self.count - count..self.count]
    }

    /// The same, but rows that are still there from the same source need be neither set nor compared.
    pub fn grow_unless_kept(&mut self, count: usize, source: Option<Source>) -> Option<&mut [T]> {
        let known = source.map(|source| (self.count..self.count + count, source));
        let is_kept = known.as_ref().is_some_and(|known| self.known[2].contains(known));
        self.known[0].extend(known);
        Some(self.grow(count)).filter(|_| !is_kept)
    }

    /// Begins a frame.
    fn clear(&mut self) {
        // The last frame was given up after it had written over some rows.
        if self.count > 0 {
            self.known[2].clear();
        }
        self.known[0].clear();
        self.count = 0;
    }

    /// Adds rows and returns the index of the first.
    pub fn extend(&mut self, rows: &[T]) -> u32 {
        self.grow(rows.len()).copy_from_slice(rows);
        self.len() - rows.len() as u32
    }

    pub fn push(&mut self, row: T) -> u32 {
        self.extend(&[row])
    }

    /// The buffer that holds this frame's rows; `None` until there are some.
    fn upload(
        &mut self,
        (context, staging, encoder): (&mut Context, &mut Staging, &mut wgpu::CommandEncoder),
        label: &'static str,
        usage: BufferUsages,
    ) -> Result<Option<wgpu::Buffer>, RenderError> {
        const MAX_COPIES: usize = 256;
        let bytes: &[u8] = bytemuck::cast_slice(&self.rows[..self.count]);
        // Offsets into a uniform table are 32 bits.
        let (size, limit) = (bytes.len() as u64, context.abilities.max_buffer_bytes.min(u32::MAX.into()));
        if size > limit {
            return Err(RenderError::TooLarge { what: label, bytes: size, limit });
        }
        if size == 0 {
            return Ok(None);
        }
        self.buffer.take_if(|buffer| buffer.size() < size);
        let buffer = self.buffer.get_or_insert_with(|| {
            self.uploaded_count = 0;
            context.buffer(
                label,
                size.max(1 << 16).next_power_of_two().min(limit & !3),
                usage | BufferUsages::COPY_DST,
                false,
            )
        });
        self.in_transit.retain(|(run, receipt)| !receipt.is_done() && run.start < bytes.len());
        let unchanged = self.known[0].iter().filter(|known| self.known[1].contains(known));
        let unchanged: Vec<_> =
            unchanged.map(|(rows, _)| rows.start * size_of::<T>()..rows.end * size_of::<T>()).collect();
        let changed = changed_runs(bytes, bytemuck::cast_slice(&self.uploaded[..self.uploaded_count]), &unchanged);
        self.in_transit.extend(changed.into_iter().map(|run| (run, Receipt::default())));
        let to_copy: usize = self.in_transit.iter().map(|(run, _)| run.len()).sum();
        if self.in_transit.len() > MAX_COPIES || to_copy > bytes.len() {
            self.in_transit = vec![(0..bytes.len(), Receipt::default())];
        }
        for (run, receipt) in &mut self.in_transit {
            run.end = run.end.min(bytes.len());
            staging.write(context, encoder, buffer, run.start as u64, &bytes[run.clone()])?;
            receipt.follow(encoder);
        }
        self.turn_over();
        Ok(self.buffer.clone())
    }

    /// This frame's rows become those that the next is compared with.
    fn turn_over(&mut self) {
        std::mem::swap(&mut self.rows, &mut self.uploaded);
        self.known.rotate_right(1);
        self.uploaded_count = std::mem::take(&mut self.count);
    }
}

/// The runs of pages in which `new` differs from `old`. Some runs are known not to.
fn changed_runs(new: &[u8], old: &[u8], unchanged: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for start in (0..new.len()).step_by(PAGE) {
        let page = start..new.len().min(start + PAGE);
        let is_known = unchanged.iter().any(|run| run.start <= page.start && page.end <= run.end);
        if old.get(page.clone()).is_none_or(|old| !is_known && *old != new[page.clone()]) {
            match runs.last_mut().filter(|run| run.end == start) {
                Some(run) => run.end = page.end,
                None => runs.push(page),
            }
        }
    }
    runs
}

#[derive(Default)]
pub(in crate::render) struct Tables {
    pub frames: Table<FrameUniform>,
    pub lightings: Table<LightingUniform>,
    pub materials: Table<Block>,
    pub instances: Table<InstanceRow>,
    pub poses: Table<Vec4>,
    /// The triangles that are left after culling them one by one, or that are sorted by distance.
    pub indices: Table<u32>,
}

/// The frame's tables on the GPU.
pub(in crate::render) struct Uploaded {
    pub uniforms: wgpu::BindGroup,
    pub instances: Option<wgpu::Buffer>,
    pub poses: Option<wgpu::TextureView>,
    pub indices: Option<wgpu::Buffer>,
}

impl Tables {
    pub(super) fn clear(&mut self) {
        self.frames.clear();
        self.lightings.clear();
        self.materials.clear();
        self.instances.clear();
        self.poses.clear();
        self.indices.clear();
    }
}

impl Resources {
    pub fn upload_tables(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<Uploaded, RenderError> {
        let Self { context, staging, tables, layouts, bind_groups, attachments, .. } = self;
        // All three are bound, whether they are read or not, and a material's binding reaches past its own blocks.
        if tables.frames.count == 0 {
            tables.frames.push(Zeroable::zeroed());
        }
        if tables.lightings.count == 0 {
            tables.lightings.push(Zeroable::zeroed());
        }
        tables.materials.grow(size_of::<MaterialUniform>() / size_of::<Block>()).fill(Zeroable::zeroed());
        let pose_rows = tables.poses.len().div_ceil(POSE_TABLE_WIDTH);
        tables.poses.grow((pose_rows * POSE_TABLE_WIDTH - tables.poses.len()) as usize).fill(Vec4::ZERO);
        if pose_rows > context.abilities.max_texture_side {
            let bytes = |rows: u32| u64::from(rows * POSE_TABLE_WIDTH) * 16;
            return Err(RenderError::TooLarge {
                what: "poses",
                bytes: bytes(pose_rows),
                limit: bytes(context.abilities.max_texture_side),
            });
        }

        let uniforms = [
            tables.frames.upload((context, staging, encoder), "views", BufferUsages::UNIFORM)?,
            tables.lightings.upload((context, staging, encoder), "lights", BufferUsages::UNIFORM)?,
            tables.materials.upload((context, staging, encoder), "materials", BufferUsages::UNIFORM)?,
        ];
        let instances = tables.instances.upload((context, staging, encoder), "instances", BufferUsages::VERTEX)?;
        let indices = tables.indices.upload((context, staging, encoder), "indices", BufferUsages::INDEX)?;
        let poses = tables.poses.upload((context, staging, encoder), "poses", BufferUsages::COPY_SRC)?.map(|buffer| {
            let height = pose_rows.next_power_of_two().min(context.abilities.max_texture_side);
            let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
            let shape = TextureShape::new(POSE_TABLE_WIDTH, height, wgpu::TextureFormat::Rgba32Float, usage);
            let view = attachments.get(context, "poses", 0, shape).view.clone();
            let layout =
                wgpu::TexelCopyBufferLayout { bytes_per_row: Some(16 * POSE_TABLE_WIDTH), ..Default::default() };
            let size = wgpu::Extent3d { height: pose_rows, ..view.texture().size() };
            encoder.copy_buffer_to_texture(
                wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
                view.texture().as_image_copy(),
                size,
            );
            view
        });
        let uniforms = bind_groups.of_uniforms(context, layouts, uniforms.map(|table| table.expect("it has a row")));
        Ok(Uploaded { uniforms, instances, poses, indices })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_set_again_unless_the_same_source_left_them_in_the_same_place() {
        let mut table = Table::<u32>::default();
        let mut must_set = |before: usize, stamp: u64| {
            table.clear();
            table.grow(before);
            let must_set = table.grow_unless_kept(4, Some((stamp, [0; 3]))).is_some();
            table.turn_over();
            must_set
        };
        // Two copies of the table take turns.
        let frames = [(0, 1), (0, 1), (0, 1), (0, 1), (0, 2), (0, 1), (0, 1), (1, 1)];
        assert_eq!(frames.map(|(before, stamp)| must_set(before, stamp)), [1, 1, 0, 0, 1, 0, 1, 1].map(|is| is == 1));
    }

    #[test]
    fn only_pages_that_differ_or_are_new_count_as_changed() {
        let (old, mut new) = (vec![0; 4 * PAGE], vec![0; 5 * PAGE + 8]);
        new[PAGE + 3] = 1;
        assert_eq!(changed_runs(&new, &old, &[]), [PAGE..2 * PAGE, 4 * PAGE..5 * PAGE + 8]);
        assert_eq!(changed_runs(&old[..PAGE + 4], &old, &[]), []);
    }
}
