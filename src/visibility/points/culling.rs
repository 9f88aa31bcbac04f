//! Culling a cloud to the points that can win a pixel.
//!
//! The first round finds the nearest depth in each cell of the picture. A point can be seen only if, at one of its
//! pixels, no point that covers that pixel is nearer: a morphological closing of those depths by the footprint gives the
//! least depth that this takes. The second round keeps the points that reach it. Ties are kept, and so is every point
//! whose cell or presence the GPU's rounding could decide otherwise.
//!
//! A software adapter spends twenty times as long on a point as this does. A GPU does not, so there it is not used.

use glam::{BVec4A, DMat4, DVec2, DVec3, DVec4, Mat4, Vec3, Vec4};

use super::{Footprint, pixels_per_unit};
use crate::parallel;
use crate::scene::Instance;
use crate::viewing::View;
use crate::viewing::projection::reversed_depth;
use crate::visibility::Request;

/// Bounds the error of taking a point to the picture in `f32`, both here and on the GPU, as a share of the largest terms.
const ROUNDING: f64 = 8.0 * f32::EPSILON as f64;
/// Wider points are compared only with those of their own cell.
const MAX_CLOSING: usize = 16;
/// Each thread has cells of its own.
const MAX_THREADS: usize = 4;

/// The cells of the picture and of a margin round it. Depths are reversed, so 0 is nothing.
#[derive(Clone, Copy)]
struct Grid {
    columns: usize,
    rows: usize,
    margin: usize,
}

/// For each instance, which of its points may be seen among all these instances' points, in rising order. Only every
/// `stride`th point takes part. The picture is taken to reach `border` pixels beyond the viewport.
pub(crate) fn visible_points(
    instances: &[Instance<'_>],
    footprint: Footprint,
    request: &Request<'_>,
    border: u32,
    stride: u32,
) -> Vec<Vec<u32>> {
    let side = if footprint.is_in_units || footprint.size > MAX_CLOSING as f32 { 1 } else { footprint.size as usize };
    // The filters run on from the end of one row into the next, which spoils only cells that are too far out to matter.
    let (viewport, margin) = (request.view.viewport(), border as usize + 2 * side);
    let grid =
        Grid { columns: viewport.width as usize + 2 * margin, rows: viewport.height as usize + 2 * margin, margin };
    let projectors: Vec<_> = instances.iter().map(|&one| Projector::new(one, footprint, request, grid)).collect();

    // For each thread, its cells, and its candidates from its share of each instance.
    let threads = parallel::cores().min(MAX_THREADS);
    let mut shares: Vec<(Vec<f32>, Vec<Vec<u32>>)> = vec![Default::default(); threads];
    parallel::for_each(shares.iter_mut().enumerate(), |(thread, (nearest, candidates))| {
        *nearest = vec![0.0; grid.columns * grid.rows];
        for projector in &projectors {
            let count = projector.indices.len().div_ceil(stride as usize);
            let [first, end] = [thread, thread + 1].map(|share| (count as u64 * share as u64 / threads as u64) as u32);
            candidates.push(projector.filter(
                (end - first) as usize,
                |k| (first + k as u32) * stride,
                |cell, low, high| {
                    let before = nearest[cell];
                    nearest[cell] = greater(before, low);
                    high >= before
                },
            ));
        }
    });
    let mut nearest = std::mem::take(&mut shares[0].0);
    let mut spare = Vec::new();
    for (other, _) in &mut shares[1..] {
        nearest.iter_mut().zip(&*other).for_each(|(depth, &other)| *depth = greater(*depth, other));
        spare = std::mem::take(other);
    }
    if side > 1 {
        raise_to_closing(
            &mut nearest,
            spare,
            grid,
            side,
            if footprint.is_round { square_within_disc(side) } else { side },
        );
    }
    parallel::for_each(shares.iter_mut(), |(_, candidates)| {
        for (projector, points) in projectors.iter().zip(candidates) {
            *points = projector.filter(points.len(), |k| points[k], |cell, _, high| high >= nearest[cell]);
        }
    });
    let joined = |instance: usize| shares.iter().map(|share| &share.1[instance][..]).collect::<Vec<_>>().concat();
    (0..instances.len()).map(joined).collect()
}

/// Unlike `f32::max`, one instruction.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The side of the largest centred square of pixels that a round point covers.
fn square_within_disc(width: usize) -> usize {
    (1..=width).rev().step_by(2).find(|side| 2 * (side - 1).pow(2) < width.pow(2)).unwrap_or(1)
}

/// Raises each cell to the depth that a point there needs to win a pixel. Points cover at most a square of side
/// `outer`, and at least one of side `inner`.
fn raise_to_closing(nearest: &mut [f32], mut spare: Vec<f32>, grid: Grid, outer: usize, inner: usize) {
    spare.resize(nearest.len(), 0.0);
    let mut closed = nearest.to_vec();
    filter_squares(&mut closed, &mut spare, grid, inner, greater);
    filter_squares(&mut closed, &mut spare, grid, outer, |a, b| if a < b { a } else { b });
    let shift = (outer - 1 - (outer - inner) / 2) * (grid.columns + 1);
    nearest[shift..].iter_mut().zip(closed).for_each(|(depth, closed)| *depth = greater(*depth, closed));
    // Points that are not in a sure cell are given this one.
    nearest[0] = 0.0;
}

/// Sets each cell to `pick` over the square of cells whose first corner it is.
fn filter_squares(cells: &mut Vec<f32>, spare: &mut Vec<f32>, grid: Grid, side: usize, pick: impl Fn(f32, f32) -> f32) {
    for step in [1, grid.columns] {
        let mut span = 1;
        while span < side {
            let more = span.min(side - span);
            let pairs = cells.iter().zip(&cells[more * step..]);
            spare.iter_mut().zip(pairs).for_each(|(cell, (&a, &b))| *cell = pick(a, b));
            spare[cells.len() - more * step..].fill(0.0);
            std::mem::swap(cells, spare);
            span += more;
        }
    }
}

/// A linear function of a position, with a bound on its error that grows with the position's largest coordinate.
#[derive(Clone, Copy)]
struct Row {
    terms: Vec4,
    error: [f32; 2],
}

impl Row {
    /// `size` bounds the terms that went into each of `terms`.
    fn new(terms: DVec4, size: DVec4) -> Self {
        Self {
            terms: terms.as_vec4(),
            error: [size.truncate().element_sum(), size.w].map(|size| (size * ROUNDING) as f32),
        }
    }

    /// The values and errors for four positions: their x, y, z and largest coordinates.
    #[inline(always)]
    fn at(&self, [x, y, z, largest]: [Vec4; 4]) -> (Vec4, Vec4) {
        let terms = self.terms;
        (x * terms.x + y * terms.y + z * terms.z + terms.w, largest * self.error[0] + self.error[1])
    }
}

/// Takes one instance's points to the grid.
struct Projector<'a> {
    positions: &'a [Vec3],
    indices: &'a [u32],
    /// To homogeneous cells, whose corners are whole numbers, and reversed depth.
    rows: [Row; 4],
    clip_planes: Vec<Row>,
    grid: Grid,
    /// A point outside the grid may reach into the picture from this far: in cells, and in cells times w.
    reach: [f32; 2],
    depth_resolution: f32,
}

impl<'a> Projector<'a> {
    fn new(instance: Instance<'a>, footprint: Footprint, request: &Request<'_>, grid: Grid) -> Self {
        let view: &View = &request.view;
        let half = view.viewport().size() / 2.0;
        let middle = half + DVec2::splat(grid.margin as f64 + f64::from(footprint.cell_offset()));
        let cells_from_clip =
            DMat4::from_translation(middle.extend(0.0)) * DMat4::from_scale(DVec3::new(half.x, -half.y, 1.0));
        let clip_from_eye = reversed_depth(view.clip_from_eye());
        let eye_from_mesh = view.eye_from_world() * DMat4::from(instance.world_from_positions());
        let cells_from_mesh = cells_from_clip * clip_from_eye * eye_from_mesh;
        let sizes = cells_from_clip.abs() * clip_from_eye.abs() * eye_from_mesh.abs();
        let clip_plane = |plane: &crate::viewing::Plane| {
            let in_eye_space = view.world_from_eye().transpose() * plane.coefficients();
            Row::new(eye_from_mesh.transpose() * in_eye_space, eye_from_mesh.abs().transpose() * in_eye_space.abs())
        };
        let reach = match footprint.is_in_units {
            true => [0.0, footprint.size * pixels_per_unit(view) as f32 / 2.0],
            false if footprint.size > MAX_CLOSING as f32 => [footprint.size / 2.0, 0.0],
            false => [0.0; 2],
        };
        Self {
            positions: instance.mesh().positions(),
            indices: instance.mesh().indices(),
            rows: [0, 1, 2, 3].map(|row| Row::new(cells_from_mesh.row(row), sizes.row(row))),
            clip_planes: request.clip_planes.iter().map(clip_plane).collect(),
            grid,
            reach,
            depth_resolution: request.depth_resolution,
        }
    }

    /// Of `count` points, those that are not out of view and that `keeps`. It is given a point's cell and its least
    /// and greatest depths; for a point that is in no sure cell, those are cell 0, no depth and any depth.
    #[inline(always)]
    fn filter(
        &self,
        count: usize,
        point: impl Fn(usize) -> u32,
        mut keeps: impl FnMut(usize, f32, f32) -> bool,
    ) -> Vec<u32> {
        // The cells of a block are looked up in a loop of their own, so that their cache misses overlap.
        const BLOCK: usize = 256;
        let (mut kept, mut block) = (Vec::new(), [(0u32, 0u32, 0f32, 0f32); BLOCK + 1]);
        for start in (0..count).step_by(BLOCK) {
            let mut length = 0;
            for first in (start..count.min(start + BLOCK)).step_by(4) {
                let points = [0, 1, 2, 3].map(|lane| point((first + lane).min(count - 1)));
                let (is_in_view, [columns, rows, lows, highs]) = self.project(points);
                let in_view = is_in_view.bitmask() & ((1 << (count - first).min(4)) - 1);
                // Which points pass is too irregular for a branch.
                for lane in 0..4 {
                    let cell = integer(rows[lane]) * self.grid.columns as u32 + integer(columns[lane]);
                    block[length] = (points[lane], cell, lows[lane], highs[lane]);
                    length += (in_view >> lane & 1) as usize;
                }
            }
            let mut end = kept.len();
            kept.resize(end + length, 0);
            for &(point, cell, low, high) in &block[..length] {
                kept[end] = point;
                end += usize::from(keeps(cell as usize, low, high));
            }
            kept.truncate(end);
        }
        kept
    }

    /// For four points: whether each may be in view; its cell's column and row, each plus [`WHOLE`]; and its depths.
    #[inline(always)]
    fn project(&self, points: [u32; 4]) -> (BVec4A, [Vec4; 4]) {
        let position = |lane: usize| self.positions[self.indices[points[lane] as usize] as usize].extend(0.0);
        let Mat4 { x_axis, y_axis, z_axis, .. } =
            Mat4::from_cols(position(0), position(1), position(2), position(3)).transpose();
        let four = [x_axis, y_axis, z_axis, x_axis.abs().max(y_axis.abs()).max(z_axis.abs())];
        let (w, w_error) = self.rows[3].at(four);
        let inverse_w = w.recip();
        let divided = |row: &Row| {
            let (value, error) = row.at(four);
            let value = value * inverse_w;
            (value, (error + value.abs() * w_error) * inverse_w)
        };
        let (depth, depth_error) = divided(&self.rows[2]);
        let (low, high) = (depth - depth_error - self.depth_resolution, depth + depth_error + self.depth_resolution);
        // Next to the eye the errors are not small, and their bounds do not hold.
        let is_ahead = w.cmpgt(w_error * 8.0);
        let mut is_out = high.cmplt(Vec4::ZERO) | low.cmpgt(Vec4::ONE);
        let mut is_sure = is_ahead & low.cmpgt(Vec4::ZERO) & high.cmplt(Vec4::ONE);
        let reach = inverse_w * self.reach[1] + self.reach[0];
        let mut cell = |row: &Row, cells: usize| {
            let ((place, error), cells) = (divided(row), Vec4::splat(cells as f32));
            let cell = place - 0.5 + WHOLE;
            is_out |= (place - cells).max(-place).cmpgt(reach + error);
            is_sure &= ((place - (cell - WHOLE) - 0.5).abs() + error).cmplt(Vec4::splat(0.5));
            is_sure &= place.cmpgt(Vec4::ONE) & place.cmplt(cells);
            cell
        };
        let (column, row) = (cell(&self.rows[0], self.grid.columns), cell(&self.rows[1], self.grid.rows));
        is_out = (is_out & is_ahead) | w.cmplt(-w_error);
        for plane in &self.clip_planes {
            let (distance, error) = plane.at(four);
            is_out |= distance.cmplt(-error);
            is_sure &= distance.cmpgt(error);
        }
        let or = |value: Vec4, unsure: f32| Vec4::select(is_sure, value, Vec4::splat(unsure));
        (!is_out, [or(column, WHOLE), or(row, WHOLE), or(low, 0.0), or(high, f32::INFINITY)])
    }
}

/// Adding 1.5 × 2²³ rounds to a whole number, which the low bits then hold.
const WHOLE: f32 = 12_582_912.0;

#[inline(always)]
fn integer(plus_whole: f32) -> u32 {
    plus_whole.to_bits() - WHOLE.to_bits()
}
