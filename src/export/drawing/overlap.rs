//! Drawing lines that coincide in the picture once. Two dashed lines on top of each other would look solid.

use glam::DVec3;
use rayon::prelude::*;

use super::stretches::{Stretches, where_positive};
use super::{LineKind, Piece};
use crate::visibility::bvh::{Box3, Bvh};

/// Lines coincide if they are within this many pixels of each other,
const APART: f64 = 0.03;
/// and the sine of their angle is less than this.
const ASKEW: f64 = 0.02;

/// The pieces, less what a solid or longer one covers. Each node keeps all its own solid lines.
pub(super) fn without_repeats(pieces: &[Piece]) -> Vec<Piece> {
    let bounds = |item: usize| {
        let [a, b] = pieces[item].ends;
        Box3::around([(a.min(b) - APART).extend(-1.0).as_vec3(), (a.max(b) + APART).extend(1.0).as_vec3()])
    };
    let nearby = Bvh::build(pieces.len(), 4, bounds);
    let length = |piece: &Piece| piece.ends[0].distance(piece.ends[1]);
    let rest = |(index, piece): (usize, &Piece)| {
        let (piece, [a, b], mut kept) = (*piece, piece.ends, Stretches::whole());
        if a != b && piece.kind != LineKind::Hatch {
            nearby.cast(a.extend(0.0), DVec3::from((b - a, 0.0)), 0.0..1.0, |item| {
                let other = &pieces[item as usize];
                let comes_first = (other.kind, -length(other), item as usize) < (piece.kind, -length(&piece), index);
                if comes_first && (piece.kind == LineKind::Dashed || piece.node == other.node) {
                    covered(&piece, other).into_iter().for_each(|range| kept.remove(range));
                }
                if kept.is_empty() { f64::NEG_INFINITY } else { f64::INFINITY }
            });
            kept.tidy(APART / length(&piece));
        }
        kept.of(piece.ends).map(move |ends| Piece { ends, ..piece })
    };
    pieces.par_iter().enumerate().flat_map_iter(rest).collect()
}

/// The range of a piece that lies along another.
fn covered(piece: &Piece, other: &Piece) -> Option<(f64, f64)> {
    let [start, end] = other.ends;
    let along = (end - start).try_normalize()?;
    let [from, to] = piece.ends;
    (along.perp_dot(to - from).abs() <= ASKEW * from.distance(to)).then_some(())?;
    let range = where_positive((0.0, 1.0), piece.ends.map(|at| along.dot(at - start)))?;
    let range = where_positive(range, piece.ends.map(|at| along.dot(end - at)))?;
    [range.0, range.1].iter().all(|&t| along.perp_dot(from.lerp(to, t) - start).abs() <= APART).then_some(range)
}
