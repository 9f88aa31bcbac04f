//! A coarse depth buffer, drawn on the CPU, behind which things are certainly hidden.
//!
//! A cell counts as covered only if a patch touches it and the patch's outline does not, so a gap of any width stays
//! open. It then takes the furthest depth of the patch within it. Depth is reversed: greater is nearer.

use std::ops::Range;

use glam::{DMat4, DVec2, DVec3, DVec4, Mat4, Vec3, Vec4};

use super::PROJECTION_ROUNDING;
use super::bvh::Box3;
use super::occluders::{OPEN, Patch};
use super::request::Request;
use crate::viewing::projection::reversed_depth;

/// The most cells along the longer side.
const COARSE_CELLS: u32 = 256;
const FINE_CELLS: u32 = 320;
const UNTOUCHED: f32 = f32::INFINITY;
const UNCOVERED: f32 = 0.0;

/// A triangle cut by the near plane, in cells and depth. Each corner says whether the edge after it is outline.
type Polygon = ([(DVec3, bool); 4], usize);

#[derive(Default)]
pub(super) struct OcclusionBuffer {
    width: usize,
    height: usize,
    depths: Vec<f32>,
    /// Takes the world to homogeneous cell coordinates and reversed depth.
    pub(super) cells_from_world: DMat4,
    /// More than the GPU's rounding can move an edge by, in cells.
    rounding: f64,
    /// Surfaces are pushed back by this many cells' worth of their slope.
    slope_bias: f64,
    /// How far outside its box something may be drawn, in cells.
    spill: f32,
    depth_resolution: f32,
    is_cleared: bool,
    covered_cells: usize,
    /// Roughly the nanoseconds spent on drawing so far.
    pub(super) work: usize,
    patch_depths: Vec<f32>,
    row_spans: Vec<(f64, f64)>,
    polygons: Vec<Polygon>,
    corners: Vec<([DVec4; 3], f64)>,
}

impl OcclusionBuffer {
    /// Empties the buffer for a view in which things spill at most `spill` pixels outside their boxes.
    pub(super) fn begin(&mut self, request: &Request<'_>, spill: f32) {
        let Request { view, depth_resolution, .. } = *request;
        let viewport = view.viewport();
        let longer_side = if request.shades_hidden_pixels() { FINE_CELLS } else { COARSE_CELLS };
        let pixels_per_cell = viewport.width.max(viewport.height).div_ceil(longer_side);
        self.width = viewport.width.div_ceil(pixels_per_cell) as usize;
        self.height = viewport.height.div_ceil(pixels_per_cell) as usize;
        let half = DVec3::new(self.width as f64 / 2.0, self.height as f64 / 2.0, 0.0);
        let cells_from_clip = DMat4::from_translation(half) * DMat4::from_scale(half.with_z(1.0));
        self.cells_from_world = cells_from_clip * reversed_depth(view.clip_from_eye()) * view.eye_from_world();
        self.rounding = 0.1 / f64::from(pixels_per_cell);
        let cells_per_pixel =
            (self.width as f32 / viewport.width as f32).max(self.height as f32 / viewport.height as f32);
        self.spill = (spill + 0.25) * cells_per_pixel;
        self.slope_bias = f64::from(request.slope_bias) * f64::from(cells_per_pixel);
        (self.depth_resolution, self.is_cleared, self.covered_cells, self.work) = (depth_resolution, false, 0, 0);
    }

    /// The share of the screen that is covered.
    pub(super) fn coverage(&self) -> f32 {
        self.covered_cells as f32 / self.cell_count() as f32
    }

    /// Whether so little is covered that testing against it would cost more than it saves.
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.covered_cells * 50 < self.cell_count()
    }

    pub(super) fn cell_count(&self) -> usize {
        self.width * self.height
    }

    /// Whether everything within a box is hidden.
    #[inline]
    pub(super) fn hides(&self, cells_from_local: &Mat4, bounds: Box3) -> bool {
        !self.is_empty()
            && self.footprint(cells_from_local, bounds).is_some_and(|(columns, rows, nearest)| {
                let limit = nearest * 1.0002 + self.depth_resolution;
                // No early exit within a row, so that the compiler tests several cells at once.
                let hides_row = |row: usize| {
                    self.depths[row * self.width..][columns.clone()]
                        .iter()
                        .fold(true, |all, &depth| all & (depth > limit))
                };
                !columns.is_empty() && !rows.is_empty() && rows.into_iter().all(hides_row)
            })
    }

    /// Whether all of a triangle is hidden. `rounding` bounds the error of the GPU's own x, y, z and w for its corners.
    pub(super) fn hides_triangle(&self, cells_from_local: &DMat4, corners: [Vec3; 3], rounding: DVec4) -> bool {
        let corners = corners.map(|corner| *cells_from_local * corner.as_dvec3().extend(1.0));
        let (polygon, count) = cut_at_near_plane(corners, [false; 3], 1.001);
        let points = &polygon.map(|corner| corner.0)[..count];
        let (low, high) = points.iter().fold((DVec3::MAX, DVec3::MIN), |(low, high), &p| (low.min(p), high.max(p)));
        // A corner on the near plane has a w of about its z, which is the same for all of a perspective view.
        let least_w = corners.iter().map(|corner| corner.w.max(corner.z / 1.001)).fold(f64::MAX, f64::min);
        let error = (rounding.truncate() + low.abs().max(high.abs()) * rounding.w) / least_w;
        let margin = f64::from(self.spill) + error.x.max(error.y);
        if count < 3 || !(least_w > 0.0 && margin < 4.0 && low.is_finite() && high.is_finite()) {
            return false;
        }
        let limit = |nearest: f64| (nearest + error.z) as f32 * 1.0002 + self.depth_resolution;
        let (columns, rows) =
            (cells(low.x - margin, high.x + margin, self.width), cells(low.y - margin, high.y + margin, self.height));
        let of_row = |row: usize, columns: Range<usize>| &self.depths[row * self.width..][columns];
        if columns.len() * rows.len() <= 16 {
            return rows.into_iter().all(|row| of_row(row, columns.clone()).iter().all(|&depth| depth > limit(high.z)));
        }

        let normal = (points[1] - points[0]).cross(points[2] - points[0]);
        let (slope, at_origin) = depth_plane(points[0], normal, high - low).unwrap_or((DVec2::ZERO, high.z));
        let most_at_origin = at_origin + slope.max(DVec2::ZERO).element_sum() + slope.abs().element_sum() * margin;
        let edges: [Edge; 4] =
            std::array::from_fn(|at| Edge::new(points[at % count], points[(at + 1) % count], margin));
        rows.into_iter().all(|row| {
            let crossing = edges[..count].iter().filter(|edge| edge.rows(self.height).contains(&row));
            let extents = crossing.map(|edge| edge.extent_in(row));
            let (left, right) = extents.fold((f64::MAX, f64::MIN), |all, one| (all.0.min(one.0), all.1.max(one.1)));
            let columns = cells(left, right, self.width);
            let first = most_at_origin + slope.dot(DVec2::new(columns.start as f64, row as f64));
            let is_hidden =
                |(offset, &depth): (i32, &f32)| depth > limit((first + slope.x * f64::from(offset)).min(high.z));
            (0..).zip(of_row(row, columns)).all(is_hidden)
        })
    }

    /// The number of cells that a box may cover.
    pub(super) fn cells_covered(&self, cells_from_local: &Mat4, bounds: Box3) -> usize {
        self.footprint(cells_from_local, bounds)
            .map_or(self.cell_count(), |(columns, rows, _)| columns.len() * rows.len())
    }

    /// The cells that a box may touch and its nearest depth, unless it reaches the eye's plane.
    #[inline]
    fn footprint(&self, cells_from_local: &Mat4, Box3 { min, max }: Box3) -> Option<(Range<usize>, Range<usize>, f32)> {
        let Mat4 { x_axis, y_axis, z_axis, w_axis } = *cells_from_local;
        let (xs, ys) = ([x_axis * min.x, x_axis * max.x], [y_axis * min.y, y_axis * max.y]);
        let zs = [z_axis * min.z + w_axis, z_axis * max.z + w_axis];
        let reach = min.abs().max(max.abs());
        let error = (x_axis.abs() * reach.x + y_axis.abs() * reach.y + z_axis.abs() * reach.z + w_axis.abs())
            * PROJECTION_ROUNDING as f32;
        let (mut low, mut high, mut least_w) = (Vec4::INFINITY, Vec4::NEG_INFINITY, f32::INFINITY);
        for k in 0..8 {
            let corner = xs[k & 1] + ys[k >> 1 & 1] + zs[k >> 2];
            let divided = corner / corner.w;
            (low, high, least_w) = (low.min(divided), high.max(divided), least_w.min(corner.w));
        }
        let error =
            (error + low.abs().max(high.abs()) * error.w) / least_w + Vec4::new(self.spill, self.spill, 0.0, 0.0);
        let (low, high) = (low - error, high + error);
        let cells = |low: f32, high: f32, count: usize| (low as usize).min(count)..((high + 1.0) as usize).min(count);
        (least_w > 0.0 && low.is_finite() && high.is_finite())
            .then(|| (cells(low.x, high.x, self.width), cells(low.y, high.y, self.height), high.z.max(0.0)))
    }

    /// Draws the triangles of a patch that wind each of the given ways: +1 for counter-clockwise, −1 for clockwise.
    pub(super) fn draw(&mut self, cells_from_local: &DMat4, patch: &Patch, windings: &[f64]) {
        self.corners.clear();
        self.corners.extend(patch.triangles.iter().map(|triangle| {
            let corners = triangle.map(|corner| *cells_from_local * corner.as_dvec3().extend(1.0));
            let [a, b, c] = corners.map(|corner| DVec3::new(corner.x, corner.y, corner.w));
            (corners, a.dot(b.cross(c)))
        }));
        self.work += 40 * patch.triangles.len();
        for &winding in windings {
            self.polygons.clear();
            let is_drawn = |triangle: u32| triangle != OPEN && self.corners[triangle as usize].1 * winding > 0.0;
            for triangle in (0..patch.triangles.len()).filter(|&triangle| is_drawn(triangle as u32)) {
                let is_outline = patch.neighbours[triangle].map(|neighbour| !is_drawn(neighbour));
                // Slightly beyond the plane, in case the GPU cuts off more than is its due.
                self.polygons.push(cut_at_near_plane(self.corners[triangle].0, is_outline, 0.999));
            }
            self.draw_polygons();
        }
    }

    fn draw_polygons(&mut self) {
        let points = self.polygons.iter().flat_map(|(corners, count)| &corners[..*count]).map(|corner| corner.0);
        if !points.clone().all(DVec3::is_finite) {
            return;
        }
        let (low, high) =
            points.fold((DVec2::MAX, DVec2::MIN), |(low, high), p| (low.min(p.truncate()), high.max(p.truncate())));
        let (columns, rows) = (cells(low.x, high.x, self.width), cells(low.y, high.y, self.height));
        if columns.is_empty() || rows.is_empty() {
            return;
        }
        if !std::mem::replace(&mut self.is_cleared, true) {
            self.depths.clear();
            self.depths.resize(self.cell_count(), UNCOVERED);
            self.patch_depths.resize(self.cell_count(), UNTOUCHED);
            self.row_spans.resize(self.height, (0.0, 0.0));
        }
        for row in rows.clone() {
            self.patch_depths[row * self.width..][columns.clone()].fill(UNTOUCHED);
        }
        for index in 0..self.polygons.len() {
            let (corners, count) = self.polygons[index];
            self.draw_polygon(&corners[..count]);
        }
        for row in rows.clone() {
            let run = row * self.width + columns.start..row * self.width + columns.end;
            let mut newly_covered = 0u32;
            for (depth, &patch) in self.depths[run.clone()].iter_mut().zip(&self.patch_depths[run]) {
                let is_nearer = (patch > *depth) & (patch != UNTOUCHED);
                newly_covered += u32::from(is_nearer & (*depth == UNCOVERED));
                *depth = if is_nearer { patch } else { *depth };
            }
            self.covered_cells += newly_covered as usize;
        }
        self.work += (columns.len() + 40) * rows.len();
    }

    fn draw_polygon(&mut self, corners: &[(DVec3, bool)]) {
        let (width, height, rounding) = (self.width, self.height, self.rounding);
        let (low, high) =
            corners.iter().fold((DVec3::MAX, DVec3::MIN), |(low, high), &(p, _)| (low.min(p), high.max(p)));
        if corners.len() < 3 || cells(low.x - rounding, high.x + rounding, width).is_empty() {
            return;
        }
        let rows = cells(low.y, high.y, height);
        self.row_spans[rows.clone()].fill((f64::MAX, f64::MIN));
        let mut normal = DVec3::ZERO;
        for (index, &(from, is_outline)) in corners.iter().enumerate() {
            let to = corners[(index + 1) % corners.len()].0;
            normal += (from - corners[0].0).cross(to - corners[0].0);
            let edge = Edge::new(from, to, 0.0);
            for row in edge.rows(height) {
                let (left, right) = edge.extent_in(row);
                self.row_spans[row] = (self.row_spans[row].0.min(left), self.row_spans[row].1.max(right));
            }
            if is_outline {
                let outline = Edge { margin: rounding, ..edge };
                for row in outline.rows(height) {
                    let (left, right) = outline.extent_in(row);
                    self.patch_depths[row * width..][cells(left, right, width)].fill(UNCOVERED);
                }
            }
        }
        // Depth is linear on the screen, so its least in a cell is at a corner. An edge-on polygon falls back on its
        // furthest vertex.
        let plane = depth_plane(corners[0].0, normal, high - low);
        let (slope, at_origin) = plane.unwrap_or((DVec2::ZERO, low.z));
        // Such a polygon may be pushed back without limit.
        let pushed_back =
            if plane.is_none() && self.slope_bias > 0.0 { high.z } else { slope.abs().element_sum() * self.slope_bias };
        let least_at_origin =
            at_origin + slope.min(DVec2::ZERO).element_sum() - slope.abs().element_sum() * rounding - pushed_back;
        for row in rows {
            let columns = cells(self.row_spans[row].0, self.row_spans[row].1, width);
            let first = (least_at_origin + slope.dot(DVec2::new(columns.start as f64, row as f64))) as f32;
            let (step, furthest) = (slope.x as f32, (low.z - pushed_back) as f32);
            for (offset, cell) in (0i32..).zip(&mut self.patch_depths[row * width..][columns]) {
                let depth = first + step * offset as f32;
                let depth = if depth > furthest { depth } else { furthest };
                *cell = if depth < *cell { depth } else { *cell };
            }
        }
    }
}

/// The cells, of `count`, that the interval touches.
#[inline]
fn cells(low: f64, high: f64, count: usize) -> Range<usize> {
    let end = ((high + 1.0) as usize).min(count);
    (low as usize).min(end)..end
}

/// A polygon's depth as its slope and its value at the origin. `None` if the polygon is seen so nearly edge-on, for the
/// size of its box, that those would be nonsense.
#[inline]
fn depth_plane(corner: DVec3, normal: DVec3, size: DVec3) -> Option<(DVec2, f64)> {
    let slope = -normal.truncate() / normal.z;
    let is_thin = normal.z.abs() < size.truncate().length();
    (!is_thin).then(|| (slope, corner.z - slope.dot(corner.truncate())))
}

/// A polygon's edge, widened by a margin.
#[derive(Clone, Copy)]
struct Edge {
    top: DVec3,
    bottom: DVec3,
    slope: f64,
    margin: f64,
}

impl Edge {
    #[inline]
    fn new(a: DVec3, b: DVec3, margin: f64) -> Self {
        let (top, bottom) = if a.y <= b.y { (a, b) } else { (b, a) };
        Self { top, bottom, slope: (bottom.x - top.x) / (bottom.y - top.y), margin }
    }

    /// The rows, of `height`, that it touches.
    #[inline]
    fn rows(&self, height: usize) -> Range<usize> {
        cells(self.top.y - self.margin, self.bottom.y + self.margin, height)
    }

    /// How far it reaches left and right within one of its rows.
    #[inline]
    fn extent_in(&self, row: usize) -> (f64, f64) {
        let Self { top, bottom, slope, margin } = *self;
        let (from, to) = (row as f64 - margin, row as f64 + 1.0 + margin);
        let enter = if from <= top.y { top.x } else { top.x + (from - top.y) * slope };
        let leave = if to >= bottom.y { bottom.x } else { top.x + (to - top.y) * slope };
        (enter.min(leave) - margin, enter.max(leave) + margin)
    }
}

/// The near plane is at a `depth` of 1.
fn cut_at_near_plane(corners: [DVec4; 3], is_outline: [bool; 3], depth: f64) -> Polygon {
    let inside = |corner: DVec4| corner.w * depth - corner.z;
    let (mut polygon, mut count) = ([(DVec3::ZERO, false); 4], 0);
    let mut push = |corner: DVec4, is_outline: bool| {
        polygon[count] = (corner.truncate() / corner.w, is_outline);
        count += 1;
    };
    for edge in 0..3 {
        let (from, to) = (corners[edge], corners[(edge + 1) % 3]);
        let (starts_inside, ends_inside) = (inside(from) >= 0.0, inside(to) >= 0.0);
        if starts_inside {
            push(from, is_outline[edge]);
        }
        if starts_inside != ends_inside {
            push(from.lerp(to, inside(from) / (inside(from) - inside(to))), starts_inside || is_outline[edge]);
        }
    }
    (polygon, count)
}
