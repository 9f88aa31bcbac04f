//! Splitting lines where they pass behind triangles: Roberts, "Machine Perception of Three-Dimensional Solids", 1963.
//!
//! A triangle hides the part of a line that is within its three sides in the picture and behind its plane in space.
//! Each of the four conditions is linear along the line, so the part is found exactly.

use glam::{DVec2, DVec3, DVec4};
use rayon::prelude::*;

use super::stretches::{Stretches, where_positive};
use super::{HiddenLines, LineKind, Piece};
use crate::scene::NodeId;
use crate::viewing::Plane;
use crate::visibility::bvh::{Box3, Bvh};

/// Triangles reach this many pixels beyond their sides, so that no line shows through the seam between two of them.
/// Any more, and the thin triangles beside a smooth silhouette would hide it.
const SEAM: f64 = 1e-7;
/// Stretches shorter than this many pixels come from rounding, or from cracks in a mesh.
const CRUMB: f64 = 0.05;

/// A point in two forms, both of which vary linearly across the picture.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    /// The column, the row and the window depth.
    pub(super) pixel: DVec3,
    /// The homogeneous point in eye space, divided by its `w` in clip space.
    pub(super) eye: DVec4,
}

impl Corner {
    pub(super) fn lerp(&self, other: &Self, t: f64) -> Self {
        Self { pixel: self.pixel.lerp(other.pixel, t), eye: self.eye.lerp(other.eye, t) }
    }
}

pub(super) struct Line {
    pub(super) node: Option<NodeId>,
    pub(super) ends: [Corner; 2],
    /// How far rounding may have moved it in space.
    pub(super) tolerance: f64,
    /// Whether it has only back faces that are not drawn, which makes it hidden.
    pub(super) is_culled: bool,
    pub(super) is_hatch: bool,
}

pub(super) struct Occluder {
    /// In the order that makes their area positive.
    corners: [DVec2; 3],
    /// In eye space, with the eye inside.
    plane: Plane,
    /// Its least window depth less 1, which is where an `f32` holds it best.
    nearest: f32,
    tolerance: f32,
}

impl Occluder {
    /// `None` if it has no area in the picture.
    pub(super) fn new(pixels: [DVec3; 3], plane: Plane, tolerance: f64) -> Option<Self> {
        let [a, b, c] = pixels.map(DVec3::truncate);
        let area = (b - a).perp_dot(c - a);
        let nearest = ((pixels[0].z.min(pixels[1].z).min(pixels[2].z) - 1.0) as f32).next_down();
        let corners = if area > 0.0 { [a, b, c] } else { [a, c, b] };
        (area.abs() > 1e-12).then_some(Self { corners, plane, nearest, tolerance: tolerance as f32 })
    }

    /// The box around its shadow, which reaches to the far plane.
    fn shadow(&self) -> Box3 {
        let [a, b, c] = self.corners;
        let (min, max) = ((a.min(b).min(c) - SEAM).as_vec2(), (a.max(b).max(c) + SEAM).as_vec2());
        Box3 { min: (min.map(f32::next_down), self.nearest).into(), max: (max.map(f32::next_up), 1.0).into() }
    }

    fn hides(&self, line: &Line) -> Option<(f64, f64)> {
        let (ends, mut range) = (line.ends.map(|end| end.pixel.truncate()), (0.0, 1.0));
        let sides = [0, 1, 2].map(|k| (self.corners[k], self.corners[(k + 1) % 3] - self.corners[k]));
        for (corner, side) in sides {
            let reach = SEAM * side.abs().max_element();
            range = where_positive(range, ends.map(|end| side.perp_dot(end - corner) + reach))?;
        }
        // Sides that are moved out meet far beyond a sharp corner. The box cuts that spike off.
        let [a, b, c] = self.corners;
        let (min, max) = (a.min(b).min(c) - SEAM, a.max(b).max(c) + SEAM);
        for axis in 0..2 {
            range = where_positive(range, ends.map(|end| end[axis] - min[axis]))?;
            range = where_positive(range, ends.map(|end| max[axis] - end[axis]))?;
        }
        let behind = |at: DVec4| -self.plane.coefficients().dot(at);
        let tolerance = 2.0 * (line.tolerance + f64::from(self.tolerance));
        let [first, last] =
            [range.0, range.1].map(|t| line.ends[0].eye.lerp(line.ends[1].eye, t)).map(|at| behind(at) / at.w);
        match (first.max(last) > tolerance, first.min(last) > -tolerance) {
            (false, _) => None,
            (true, true) => Some(range),
            (true, false) => where_positive(range, line.ends.map(|end| behind(end.eye))),
        }
    }
}

/// The stretches of all lines that are drawn.
pub(super) fn split(lines: &[Line], occluders: &[Occluder], hidden: HiddenLines) -> Vec<Piece> {
    let shadows = Bvh::build(occluders.len(), 4, |item| occluders[item].shadow());
    let pieces = |line: &Line| {
        let is_lost = line.is_culled && hidden != HiddenLines::Shown;
        let seen = if is_lost { Stretches::none() } else { unhidden(line, &shadows, occluders) };
        let ends = line.ends.map(|end| end.pixel.truncate());
        let is_dashed = hidden == HiddenLines::Dashed && !line.is_hatch && ends[0] != ends[1];
        let unseen = if is_dashed { seen.complement() } else { Stretches::none() };
        let (node, kind) = (line.node, if line.is_hatch { LineKind::Hatch } else { LineKind::Solid });
        let dashed = unseen.of(ends).map(move |ends| Piece { node, kind: LineKind::Dashed, ends });
        seen.of(ends).map(move |ends| Piece { node, kind, ends }).chain(dashed)
    };
    lines.par_iter().flat_map_iter(pieces).collect()
}

fn unhidden(line: &Line, shadows: &Bvh, occluders: &[Occluder]) -> Stretches {
    let ([from, to], mut seen) = (line.ends.map(|end| end.pixel), Stretches::whole());
    shadows.cast(from - DVec3::Z, to - from, 0.0..1.0, |item| {
        occluders[item as usize].hides(line).into_iter().for_each(|range| seen.remove(range));
        if seen.is_empty() { f64::NEG_INFINITY } else { f64::INFINITY }
    });
    seen.tidy(CRUMB / (to - from).truncate().length());
    seen
}
