//! Triangles that fill the inside of directed segments, by the non-zero winding rule.
//!
//! A line sweeps upward and cuts the inside into trapezoids. The segments need no order, and their loops may nest,
//! touch and cross, which ear clipping does not allow. Trapezoids share every corner along the level where they meet,
//! so a rasteriser leaves no cracks between them.

use glam::DVec2;

/// Coordinates are rounded to this share of the outline's size, so that edges that are nearly level become level.
const GRID: f64 = 1.0 / (1u64 << 26) as f64;
/// In units of the grid: edges that come this close touch.
const TOUCH: f64 = 4.0;

struct Edge {
    low: DVec2,
    high: DVec2,
    winding: i32,
}

impl Edge {
    fn x_at(&self, y: f64) -> f64 {
        match y >= self.high.y {
            true => self.high.x,
            false => self.low.x + (self.high.x - self.low.x) * ((y - self.low.y) / (self.high.y - self.low.y)),
        }
    }
}

/// A trapezoid whose top is not known yet.
struct Trapezoid {
    sides: [usize; 2],
    bottom: f64,
    /// The x of every corner along its bottom.
    corners: Vec<f64>,
}

struct Sweep {
    edges: Vec<Edge>,
    /// The edges that cross the present slab, from left to right.
    active: Vec<usize>,
    open: Vec<Trapezoid>,
    /// For each edge, the right side of the trapezoid to its right and the level at which that was last so.
    partners: Vec<(usize, f64)>,
    triangles: Vec<[DVec2; 3]>,
}

/// Counter-clockwise triangles that cover each point that the segments wind around, once.
pub(super) fn fill(segments: &[[DVec2; 2]]) -> Vec<[DVec2; 3]> {
    let ends = segments.as_flattened();
    let (min, max) = ends.iter().fold((DVec2::MAX, DVec2::MIN), |(min, max), &end| (min.min(end), max.max(end)));
    let unit = (max - min).max_element() * GRID;
    if !(unit > 0.0 && unit.is_finite()) {
        return Vec::new();
    }
    let edge = |ends: &[DVec2; 2]| match ends.map(|end| ((end - min) / unit).round()) {
        [a, b] if a.y < b.y => Some(Edge { low: a, high: b, winding: 1 }),
        [a, b] if a.y > b.y => Some(Edge { low: b, high: a, winding: -1 }),
        _ => None,
    };
    let mut edges: Vec<Edge> = segments.iter().filter_map(edge).collect();
    edges.sort_unstable_by(|a, b| a.low.y.total_cmp(&b.low.y));
    let partners = vec![(0, f64::NAN); edges.len()];
    let mut sweep = Sweep { edges, active: Vec::new(), open: Vec::new(), partners, triangles: Vec::new() };
    sweep.run();
    sweep.triangles.into_iter().map(|corners| corners.map(|corner| min + corner * unit)).collect()
}

impl Sweep {
    fn run(&mut self) {
        let (mut y, mut entered) = (0.0, 0);
        while y < f64::INFINITY {
            self.active.retain(|&edge| self.edges[edge].high.y > y);
            while self.edges.get(entered).is_some_and(|edge| edge.low.y <= y) {
                self.active.push(entered);
                entered += 1;
            }
            let next_start = self.edges.get(entered).map_or(f64::INFINITY, |edge| edge.low.y);
            let next_vertex = self.active.iter().map(|&edge| self.edges[edge].high.y).fold(next_start, f64::min);
            let top = self.order_slab(y, next_vertex);
            let spans = self.spans(y, top);
            self.advance(y, spans);
            y = top;
        }
    }

    /// Sorts the active edges, and lowers `top` until none of them cross below it.
    fn order_slab(&mut self, bottom: f64, mut top: f64) -> f64 {
        loop {
            let (edges, middle) = (&self.edges, bottom.midpoint(top));
            self.active.sort_by(|&a, &b| edges[a].x_at(middle).total_cmp(&edges[b].x_at(middle)));
            let crossing = |pair: &[usize]| {
                let [below, above] = [bottom, top].map(|y| edges[pair[1]].x_at(y) - edges[pair[0]].x_at(y));
                let y = bottom + (top - bottom) * below / (below - above);
                (below.min(above) < -TOUCH && y > bottom + 1e-3 && y < top - 1e-3).then_some(y)
            };
            match self.active.windows(2).filter_map(crossing).reduce(f64::min) {
                Some(y) => top = y,
                None => return top,
            }
        }
    }

    /// The left and right edges of each stretch of the slab that is inside. Stretches that touch are one.
    fn spans(&self, bottom: f64, top: f64) -> Vec<[usize; 2]> {
        let touch =
            |a: usize, b: usize| [bottom, top].iter().all(|&y| self.edges[b].x_at(y) - self.edges[a].x_at(y) <= TOUCH);
        let (mut spans, mut winding, mut left) = (Vec::<[usize; 2]>::new(), 0, 0);
        for &edge in &self.active {
            if winding == 0 {
                left = spans.pop_if(|last| touch(last[1], edge)).map_or(edge, |last| last[0]);
            }
            winding += self.edges[edge].winding;
            if winding == 0 {
                spans.push([left, edge]);
            }
        }
        spans.retain(|&[left, right]| !touch(left, right));
        spans
    }

    /// Closes the trapezoids that do not go on above `y`, and opens those that begin there.
    fn advance(&mut self, y: f64, mut spans: Vec<[usize; 2]>) {
        spans.iter().for_each(|&[left, right]| self.partners[left] = (right, y));
        let goes_on = |trapezoid: &Trapezoid| self.partners[trapezoid.sides[0]] == (trapezoid.sides[1], y);
        let closing: Vec<Trapezoid> = self.open.extract_if(.., |trapezoid| !goes_on(trapezoid)).collect();
        self.open.iter().for_each(|trapezoid| self.partners[trapezoid.sides[0]].1 = f64::NAN);
        spans.retain(|&[left, _]| self.partners[left].1 == y);

        let ends = |sides: [usize; 2]| sides.map(|edge| self.edges[edge].x_at(y));
        let changing = closing.iter().map(|trapezoid| trapezoid.sides).chain(spans.iter().copied());
        let mut corners: Vec<f64> = changing.flat_map(ends).collect();
        corners.sort_unstable_by(f64::total_cmp);
        corners.dedup();
        let between = |sides: [usize; 2]| {
            let [left, right] = ends(sides);
            &corners[corners.partition_point(|&x| x < left.min(right))..corners.partition_point(|&x| x <= right)]
        };
        for trapezoid in closing {
            zip_rows((&trapezoid.corners, trapezoid.bottom), (between(trapezoid.sides), y), &mut self.triangles);
        }
        self.open.extend(spans.into_iter().map(|sides| Trapezoid {
            sides,
            bottom: y,
            corners: between(sides).to_vec(),
        }));
    }
}

/// Joins two level rows of corners, neither of them empty, with a strip of triangles.
fn zip_rows((lower, bottom): (&[f64], f64), (upper, top): (&[f64], f64), triangles: &mut Vec<[DVec2; 3]>) {
    let (low, high) = (|x: f64| DVec2::new(x, bottom), |x: f64| DVec2::new(x, top));
    triangles.extend(lower.windows(2).map(|pair| [low(pair[0]), low(pair[1]), high(upper[0])]));
    triangles.extend(upper.windows(2).map(|pair| [low(lower[lower.len() - 1]), high(pair[1]), high(pair[0])]));
}
