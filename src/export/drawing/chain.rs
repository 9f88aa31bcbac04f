//! Joining pieces end to end, so that dashes run on around curves and a plotter lifts its pen less.

use glam::{DVec2, IVec2};

use super::{Piece, Polyline};

/// Ends meet if they round to the same fraction of a pixel.
const STEPS_PER_PIXEL: f64 = 64.0;
/// A whole polyline shorter than this many pixels would be a speck.
const SPECK: f64 = 0.2;

/// The polylines, sorted by node and kind.
pub(super) fn polylines(mut pieces: Vec<Piece>) -> Vec<Polyline> {
    pieces.sort_by_key(|piece| (piece.node, piece.kind));
    let groups = pieces.chunk_by(|a, b| (a.node, a.kind) == (b.node, b.kind));
    let of_group = |group: &[Piece]| {
        let Piece { node, kind, .. } = group[0];
        let dots = group.iter().filter(|piece| piece.ends[0] == piece.ends[1]).map(|dot| vec![dot.ends[0]]);
        let chains: Vec<Vec<DVec2>> = Graph::new(group).chains().into_iter().chain(dots).collect();
        chains.into_iter().map(move |points| Polyline { node, kind, points })
    };
    groups.flat_map(of_group).collect()
}

fn place(point: DVec2) -> [i32; 2] {
    let rounded: IVec2 = (point * STEPS_PER_PIXEL + 0.37).floor().as_ivec2();
    rounded.into()
}

struct Graph<'a> {
    pieces: &'a [Piece],
    /// Each end's place, its piece and which end of that it is, sorted.
    ends: Vec<([i32; 2], usize, usize)>,
    is_used: Vec<bool>,
}

impl<'a> Graph<'a> {
    fn new(pieces: &'a [Piece]) -> Self {
        let is_used: Vec<bool> = pieces.iter().map(|piece| place(piece.ends[0]) == place(piece.ends[1])).collect();
        let unused = pieces.iter().enumerate().filter(|&(index, _)| !is_used[index]);
        let mut ends: Vec<_> =
            unused.flat_map(|(index, piece)| [0, 1].map(|end| (place(piece.ends[end]), index, end))).collect();
        ends.sort_unstable();
        Self { pieces, ends, is_used }
    }

    fn chains(mut self) -> Vec<Vec<DVec2>> {
        let mut chains = Vec::new();
        for (index, piece) in self.pieces.iter().enumerate() {
            if !std::mem::replace(&mut self.is_used[index], true) {
                let mut points = piece.ends.to_vec();
                self.extend(&mut points);
                points.reverse();
                self.extend(&mut points);
                if points.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f64>() >= SPECK {
                    chains.push(straightened(&points));
                }
            }
        }
        chains
    }

    /// Follows unused pieces from the last point, taking the straightest way at each fork.
    fn extend(&mut self, points: &mut Vec<DVec2>) {
        const WIDEST_FORK: usize = 16;
        while let [.., before, last] = points[..] {
            let here = self.ends[self.ends.partition_point(|end| end.0 < place(last))..].iter();
            let ways = here.take_while(|end| end.0 == place(last)).filter(|end| !self.is_used[end.1]).take(WIDEST_FORK);
            let ways = ways.map(|&(_, index, end)| (index, self.pieces[index].ends[1 - end]));
            let straightness = |next: DVec2| (next - last).normalize_or_zero().dot(last - before);
            let Some((index, next)) = ways.max_by(|a, b| straightness(a.1).total_cmp(&straightness(b.1))) else {
                return;
            };
            self.is_used[index] = true;
            points.push(if place(next) == place(points[0]) { points[0] } else { next });
        }
    }
}

/// The same line without the corners at which it runs straight on.
fn straightened(points: &[DVec2]) -> Vec<DVec2> {
    let (mut kept, mut heading) = (vec![points[0]], DVec2::ZERO);
    for pair in points.windows(2) {
        let direction = (pair[1] - pair[0]).normalize_or_zero();
        match direction.dot(heading) > 0.0 && direction.perp_dot(heading).abs() < 2e-4 {
            true => _ = kept.pop(),
            false => heading = direction,
        }
        kept.push(pair[1]);
    }
    kept
}
