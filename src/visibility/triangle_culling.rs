//! Dropping single triangles that can colour no pixel: those that face away, lie off the screen, are hidden, or fall between
//! samples. The tests are those of Wihlidal, "Optimizing the Graphics Pipeline with Compute", 2016.
//!
//! A software adapter spends ten times as long on a triangle as these tests do, and on one thread. A GPU does not, so
//! there they are not used.

use std::ops::Range;

use glam::{BVec4A, DMat4, DVec3, DVec4, Mat4, Vec3, Vec4};

use super::occlusion::OcclusionBuffer;
use super::{Batch, Clusters, PROJECTION_ROUNDING};
use crate::parallel;
use crate::scene::Instance;
use crate::viewing::View;
use crate::viewing::projection::reversed_depth;

/// Where a rasteriser looks, and how exactly.
#[derive(Clone, Copy)]
pub(crate) struct Raster {
    /// The step to which it rounds vertices, in pixels.
    pub(crate) snap: f32,
    /// Where its samples lie, from a pixel's centre and with y up. Empty if they may lie anywhere.
    pub(crate) samples: &'static [[f32; 2]],
    /// Whether a sample's depth is always that of a point within its triangle.
    pub(crate) has_true_depths: bool,
    /// Whether a wide point has exactly one depth all over.
    pub(crate) has_level_points: bool,
}

impl Raster {
    pub(crate) const CENTRE: &[[f32; 2]] = &[[0.0, 0.0]];
    pub(crate) const STANDARD_FOUR: &[[f32; 2]] = &[[-0.125, 0.375], [0.125, -0.375], [0.375, 0.125], [-0.375, -0.125]];
}

/// The tests for one instance.
pub(super) struct TriangleTests<'a> {
    positions: &'a [Vec3],
    indices: &'a [u32],
    /// The position of each vertex that `indices` names, unless that is its own number.
    sources: Option<&'a [u32]>,
    /// To homogeneous pixels, with centres on integers and y up, and reversed depth.
    pixels_from_mesh: Mat4,
    last_pixel: [f32; 2],
    /// A vertex may end up this far from where it is computed to be: in pixels, and in pixels times w.
    error: (f32, f32),
    /// +1 if only counter-clockwise triangles are drawn, −1 if only clockwise ones, 0 if both.
    winding: f32,
    samples: &'static [[f32; 2]],
    /// How far from a pixel's centre they lie, along either axis.
    reach: f32,
    /// What may hide the triangles, the matrix to its cells, and the GPU's rounding in those terms.
    occlusion: Option<(&'a OcclusionBuffer, DMat4, DVec4)>,
}

impl<'a> TriangleTests<'a> {
    pub(super) fn new(
        instance: Instance<'a>,
        batch: &Batch,
        view: &View,
        raster: Raster,
        occlusion: Option<&'a OcclusionBuffer>,
    ) -> Self {
        let (mesh, viewport) = (instance.mesh(), view.viewport());
        let clusters = Clusters::of(mesh).filter(|_| batch.is_clustered);
        let half = DVec3::new(viewport.width.into(), viewport.height.into(), 2.0) / 2.0;
        let pixels_from_clip = DMat4::from_translation((half - 0.5).with_z(0.0)) * DMat4::from_scale(half);
        let pixels_from_eye = pixels_from_clip * reversed_depth(view.clip_from_eye());
        let eye_from_mesh = view.eye_from_world() * DMat4::from(instance.world_from_positions());
        let bounds = mesh.local_bounds();
        let largest_in_eye = eye_from_mesh.abs() * bounds.min.abs().max(bounds.max.abs()).extend(1.0);
        let largest_terms = pixels_from_eye.abs() * largest_in_eye;
        let occlusion = occlusion.map(|occlusion| {
            let cells_from_eye = occlusion.cells_from_world * view.world_from_eye();
            (occlusion, cells_from_eye * eye_from_mesh, cells_from_eye.abs() * largest_in_eye * PROJECTION_ROUNDING)
        });
        let rounding =
            PROJECTION_ROUNDING * (largest_terms.x.max(largest_terms.y) + largest_terms.w * half.max_element());
        let front = if batch.is_clockwise { -1.0 } else { 1.0 };
        Self {
            positions: mesh.positions(),
            indices: clusters.map_or(mesh.indices(), |clusters| &clusters.indices),
            sources: clusters.map(|clusters| clusters.sources.as_slice()),
            pixels_from_mesh: (pixels_from_eye * eye_from_mesh).as_mat4(),
            last_pixel: [viewport.width as f32 - 1.0, viewport.height as f32 - 1.0],
            // A vertex made by clipping is rounded on top of those that it came from.
            error: (raster.snap * 0.75, rounding as f32),
            winding: if batch.is_double_sided { 0.0 } else { front },
            occlusion,
            samples: raster.samples,
            reach: raster.samples.iter().flatten().map(|offset| offset.abs()).reduce(f32::max).unwrap_or(0.5),
        }
    }

    /// Appends the triangles within a run of indices that may colour a pixel, in their order.
    fn keep(&self, run: Range<u32>, kept: &mut Vec<[u32; 3]>) {
        let faces = self.indices[run.start as usize..run.end as usize].as_chunks::<3>().0;
        let (fours, rest) = faces.as_chunks::<4>();
        let (start, mut end) = (kept.len(), kept.len());
        kept.resize(end + faces.len(), [0; 3]);
        let mut take = |faces: &[[u32; 3]], mask: u32| {
            // Which triangles pass is too irregular for a branch.
            for (lane, &face) in faces.iter().enumerate() {
                kept[end] = face;
                end += (mask >> lane & 1) as usize;
            }
        };
        fours.iter().for_each(|four| take(four, self.may_show(four).bitmask()));
        if let Some(last) = rest.len().checked_sub(1) {
            take(rest, self.may_show(&std::array::from_fn(|lane| rest[lane.min(last)])).bitmask());
        }
        kept.truncate(end);
        if let Some((occlusion, cells_from_mesh, rounding)) = &self.occlusion {
            let is_hidden = |face: &mut [u32; 3]| {
                occlusion.hides_triangle(cells_from_mesh, face.map(|vertex| self.position(vertex)), *rounding)
            };
            kept.extract_if(start.., is_hidden).for_each(drop);
        }
    }

    #[inline(always)]
    fn position(&self, vertex: u32) -> Vec3 {
        self.positions[self.sources.map_or(vertex, |sources| sources[vertex as usize]) as usize]
    }

    /// One corner of four triangles: x and y in pixels, 1 / w, and whether it is beyond the near plane.
    #[inline(always)]
    fn project(&self, faces: &[[u32; 3]; 4], corner: usize) -> (Vec4, Vec4, Vec4, BVec4A) {
        let position = |lane: usize| self.position(faces[lane][corner]);
        let (a, b, c, d) = (position(0), position(1), position(2), position(3));
        let (x, y, z) = (Vec4::new(a.x, b.x, c.x, d.x), Vec4::new(a.y, b.y, c.y, d.y), Vec4::new(a.z, b.z, c.z, d.z));
        let m = &self.pixels_from_mesh;
        let row = |row: usize| x * m.x_axis[row] + y * m.y_axis[row] + z * m.z_axis[row] + m.w_axis[row];
        let inverse_w = row(3).recip();
        (row(0) * inverse_w, row(1) * inverse_w, inverse_w, row(3).cmpgt(row(2).abs()))
    }

    #[inline(always)]
    fn may_show(&self, faces: &[[u32; 3]; 4]) -> BVec4A {
        let (ax, ay, a_inverse_w, a_is_ahead) = self.project(faces, 0);
        let (bx, by, b_inverse_w, b_is_ahead) = self.project(faces, 1);
        let (cx, cy, c_inverse_w, c_is_ahead) = self.project(faces, 2);
        let error = a_inverse_w.max(b_inverse_w).max(c_inverse_w) * self.error.1 + self.error.0;

        // The pixels whose samples lie within the bounding box.
        let reach = error + self.reach;
        let span = |a: Vec4, b: Vec4, c: Vec4, last_pixel: f32| {
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));
            let first =
                nearest_integer((low - reach).clamp(Vec4::splat(-0.25), Vec4::splat(last_pixel + 0.75)) + 0.4999);
            let last =
                nearest_integer((high + reach).clamp(Vec4::splat(-0.75), Vec4::splat(last_pixel + 0.25)) - 0.4999);
            (first, last - first, high - low)
        };
        let (left, more_columns, width) = span(ax, bx, cx, self.last_pixel[0]);
        let (bottom, more_rows, height) = span(ay, by, cy, self.last_pixel[1]);
        let mut is_missed = more_columns.min(more_rows).cmplt(Vec4::ZERO);

        // Twice the area of the triangle that each edge makes with the first of those pixels' centres.
        let (ax, bx, cx, ay, by, cy) = (ax - left, bx - left, cx - left, ay - bottom, by - bottom, cy - bottom);
        let areas = [ax * by - bx * ay, bx * cy - cx * by, cx * ay - ax * cy];
        let size = width + height + 2.0;
        let tolerance = size * (error * 2.0 + size * 1e-6);
        is_missed |= ((areas[0] + areas[1] + areas[2]) * self.winding).cmplt(-tolerance);

        // A small triangle may slip between the samples of those pixels.
        let (per_column, per_row) = ([ay - by, by - cy, cy - ay], [bx - ax, cx - bx, ax - cx]);
        let sum = |from: [Vec4; 3], by: [Vec4; 3]| [from[0] + by[0], from[1] + by[1], from[2] + by[2]];
        let is_outside = |[a, b, c]: [Vec4; 3]| a.min(b).min(c).cmplt(-tolerance) & a.max(b).max(c).cmpgt(tolerance);
        let mut slips =
            !is_missed & more_columns.max(more_rows).cmple(Vec4::ONE) & BVec4A::splat(!self.samples.is_empty());
        for &[x, y] in self.samples {
            if !slips.any() {
                break;
            }
            let first = sum(areas, sum(per_column.map(|step| step * x), per_row.map(|step| step * y)));
            let above = sum(first, per_row);
            slips &= is_outside(first)
                & is_outside(sum(first, per_column))
                & is_outside(above)
                & is_outside(sum(above, per_column));
        }
        is_missed |= slips;
        !(is_missed & a_is_ahead & b_is_ahead & c_is_ahead & tolerance.cmplt(Vec4::MAX))
    }
}

/// Adding 1.5 × 2²³ leaves no bits for a fraction. Baseline x86-64 has no instruction that rounds.
#[inline(always)]
fn nearest_integer(value: Vec4) -> Vec4 {
    value + 12_582_912.0 - 12_582_912.0
}

/// Some runs of one instance's indices, for one thread.
struct Job {
    /// The instance's place in the work.
    owner: usize,
    runs: Vec<Range<u32>>,
    indices: usize,
}

/// Runs the tests over their runs of indices on all cores. Its buffers are kept from frame to frame.
#[derive(Default)]
pub(super) struct TriangleCuller {
    outputs: Vec<Vec<[u32; 3]>>,
}

impl TriangleCuller {
    /// Appends what passes each test to `kept`, and returns where in it that is.
    pub(super) fn cull(
        &mut self,
        work: &[(TriangleTests<'_>, Vec<Range<u32>>)],
        kept: &mut Vec<u32>,
    ) -> Vec<Range<u32>> {
        const INDICES_PER_JOB: usize = 3 * 8192;
        let mut jobs: Vec<Job> = Vec::new();
        for (owner, (_, runs)) in work.iter().enumerate() {
            let cut = |run: Range<u32>| {
                run.clone()
                    .step_by(INDICES_PER_JOB)
                    .map(move |start| start..run.end.min(start + INDICES_PER_JOB as u32))
            };
            for run in runs.iter().cloned().flat_map(cut) {
                match jobs.last_mut().filter(|job| job.owner == owner && job.indices < INDICES_PER_JOB) {
                    Some(job) => {
                        job.indices += run.len();
                        job.runs.push(run);
                    }
                    None => jobs.push(Job { owner, indices: run.len(), runs: vec![run] }),
                }
            }
        }
        self.outputs.resize_with(jobs.len().max(self.outputs.len()), Vec::new);
        parallel::for_each(jobs.iter().zip(&mut self.outputs), |(Job { owner, runs, .. }, output)| {
            output.clear();
            runs.iter().for_each(|run| work[*owner].0.keep(run.clone(), output));
        });
        let mut outputs = jobs.iter().zip(&self.outputs).peekable();
        let gather = |owner: usize| {
            let start = kept.len() as u32;
            while let Some((_, output)) = outputs.next_if(|(job, _)| job.owner == owner) {
                kept.extend_from_slice(output.as_flattened());
            }
            start..kept.len() as u32
        };
        (0..work.len()).map(gather).collect()
    }
}
