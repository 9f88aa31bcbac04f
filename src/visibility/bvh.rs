//! A bounding hierarchy with four children to a node, so that one SIMD operation tests them all.
//!
//! It is built by splitting Morton codes: Lauterbach et al., "Fast BVH Construction on GPUs", 2009.

use std::ops::Range;

use glam::{DVec3, Vec3A, Vec4};

use super::morton;
use super::volume::bits;

/// A box in `f32`. It is empty when `min > max`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Box3 {
    pub(crate) min: Vec3A,
    pub(crate) max: Vec3A,
}

impl Box3 {
    pub(crate) const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    #[inline]
    pub(crate) fn around(points: impl IntoIterator<Item = impl Into<Vec3A>>) -> Self {
        points.into_iter().map(Into::into).fold(Self::EMPTY, |all, point| all.union(Self { min: point, max: point }))
    }

    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[inline]
    pub(crate) fn meets(self, other: Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }

    #[inline]
    pub(crate) fn center(self) -> Vec3A {
        (self.min + self.max) * 0.5
    }
}

/// Four boxes, one in each lane, and what they enclose.
#[derive(Clone, Copy)]
pub(crate) struct BvhNode {
    /// The least x, y and z.
    pub(crate) min: [Vec4; 3],
    pub(crate) max: [Vec4; 3],
    /// Lane `k` encloses `items[cuts[k]..cuts[k + 1]]`, which may be none.
    cuts: [u32; 5],
    /// The node that divides each lane further, or 0 for a leaf.
    pub(crate) children: [u32; 4],
}

impl BvhNode {
    /// The run of [`Bvh::items`] that a lane encloses.
    #[inline]
    pub(crate) fn run(&self, lane: usize) -> Range<usize> {
        self.cuts[lane] as usize..self.cuts[lane + 1] as usize
    }

    #[inline]
    pub(crate) fn lane(&self, lane: usize) -> Box3 {
        Box3 { min: self.min.map(|axis| axis[lane]).into(), max: self.max.map(|axis| axis[lane]).into() }
    }

    #[inline]
    fn all(&self) -> Box3 {
        let ([left, bottom, back], [right, top, front]) = (self.min, self.max);
        Box3 {
            min: Vec3A::new(left.min_element(), bottom.min_element(), back.min_element()),
            max: Vec3A::new(right.max_element(), top.max_element(), front.max_element()),
        }
    }

    /// A bit for each lane that encloses something.
    #[inline]
    pub(crate) fn occupied(&self) -> u32 {
        self.min[0].cmple(self.max[0]).bitmask()
    }
}

/// The hierarchy over some numbered items. Node 0 is the root, and children come after their parents.
#[derive(Clone, Default)]
pub(crate) struct Bvh {
    pub(crate) nodes: Vec<BvhNode>,
    /// The items' numbers, in the order of the leaves.
    pub(crate) items: Vec<u32>,
}

impl Bvh {
    /// A hierarchy over items `0..count`, with at most `leaf_size` in a leaf.
    pub(crate) fn build(count: usize, leaf_size: usize, bounds: impl Fn(usize) -> Box3 + Sync) -> Self {
        let center = |item: usize| bounds(item).center();
        let mut keyed = morton::sorted(count, center);
        let mut runs = Vec::from_iter((count > 0).then_some(0..count));
        let mut nodes = Vec::new();
        while let Some(run) = runs.get(nodes.len()).cloned() {
            morton::refine(&mut keyed[run.clone()], center);
            let halve = |start: usize, end: usize| match end - start {
                length if length <= leaf_size => end,
                length if length <= 4 * leaf_size => start + length.div_ceil(2),
                _ => start + morton::split(&keyed[start..end]),
            };
            let middle = halve(run.start, run.end);
            let cuts = [run.start, halve(run.start, middle), middle, halve(middle, run.end), run.end];
            let children = std::array::from_fn(|lane| match cuts[lane]..cuts[lane + 1] {
                leaf if leaf.len() <= leaf_size => 0,
                inner => {
                    runs.push(inner);
                    runs.len() as u32 - 1
                }
            });
            nodes.push(BvhNode {
                min: [Vec4::ZERO; 3],
                max: [Vec4::ZERO; 3],
                cuts: cuts.map(|cut| cut as u32),
                children,
            });
        }
        let mut bvh = Self { nodes, items: keyed.into_iter().map(|item| item as u32).collect() };
        let items = std::mem::take(&mut bvh.items);
        bvh.refit(|position| bounds(items[position] as usize));
        bvh.items = items;
        bvh
    }

    /// Fits every box again. `bounds` takes a position in [`Bvh::items`].
    pub(crate) fn refit(&mut self, bounds: impl Fn(usize) -> Box3) {
        (0..self.nodes.len()).rev().for_each(|node| refit_node(&mut self.nodes, node, &bounds));
    }

    /// Fits the boxes above the item at one position of [`Bvh::items`] again. `bounds` takes an item.
    pub(crate) fn refit_above(&mut self, position: usize, bounds: impl Fn(usize) -> Box3) {
        let below = |&node: &usize| {
            let node = &self.nodes[node];
            (0..4)
                .find(|&lane| node.run(lane).contains(&position))
                .map(|lane| node.children[lane] as usize)
                .filter(|&child| child != 0)
        };
        let path: Vec<usize> = std::iter::successors(Some(0), below).collect();
        path.into_iter()
            .rev()
            .for_each(|node| refit_node(&mut self.nodes, node, &|position| bounds(self.items[position] as usize)));
    }

    /// The box around everything.
    pub(crate) fn bounds(&self) -> Box3 {
        self.nodes.first().map_or(Box3::EMPTY, BvhNode::all)
    }

    /// Calls `visit` with each position in [`Bvh::items`], from `first` on, whose leaf meets a box.
    pub(crate) fn for_each_near(&self, bounds: Box3, first: usize, mut visit: impl FnMut(usize)) {
        let mut pending: Vec<&BvhNode> = Vec::with_capacity(32);
        pending.extend(self.nodes.first());
        while let Some(node) = pending.pop() {
            let along = |axis: usize| {
                node.min[axis].cmple(Vec4::splat(bounds.max[axis]))
                    & node.max[axis].cmpge(Vec4::splat(bounds.min[axis]))
            };
            for lane in bits((along(0) & along(1) & along(2)).bitmask()).filter(|&lane| node.run(lane).end > first) {
                match node.children[lane] {
                    0 => node.run(lane).filter(|&position| position >= first).for_each(&mut visit),
                    child => pending.push(&self.nodes[child as usize]),
                }
            }
        }
    }

    /// Calls `visit` with each item whose leaf the line `origin + t * direction` meets for a `t` in `range`, nearer
    /// leaves first. `visit` returns the `t` beyond which the search may now stop, or infinity.
    pub(crate) fn cast(&self, origin: DVec3, direction: DVec3, range: Range<f64>, mut visit: impl FnMut(u32) -> f64) {
        // In f64, so that a ray from far away does not slip past a small box.
        let (inverse, mut limit) = (direction.recip(), range.end);
        let mut pending = Vec::from_iter(self.nodes.first().map(|_| (range.start, 0u32, 0..0)));
        while let Some((entry, child, run)) = pending.pop() {
            if entry > limit {
                continue;
            }
            if !run.is_empty() {
                limit = self.items[run].iter().fold(limit, |limit, &item| limit.min(visit(item)));
                continue;
            }
            let (node, first) = (&self.nodes[child as usize], pending.len());
            for lane in (0..4).filter(|lane| node.occupied() >> lane & 1 != 0) {
                let Box3 { min, max } = node.lane(lane);
                let (mut enter, mut leave) = (range.start, limit);
                for axis in 0..3 {
                    let (near, far) = if inverse[axis] < 0.0 { (max, min) } else { (min, max) };
                    let crossing = |side: Vec3A| (f64::from(side[axis]) - origin[axis]) * inverse[axis];
                    // A ray in a side's plane gives NaN, which `max` and `min` pass over.
                    (enter, leave) = (enter.max(crossing(near)), leave.min(crossing(far)));
                }
                if enter <= leave + leave.abs() * 1e-12 {
                    pending.push((
                        enter,
                        node.children[lane],
                        if node.children[lane] == 0 { node.run(lane) } else { 0..0 },
                    ));
                }
            }
            pending[first..].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        }
    }
}

/// `bounds` takes a position among the leaves.
#[inline(always)]
fn refit_node(nodes: &mut [BvhNode], index: usize, bounds: &impl Fn(usize) -> Box3) {
    let (mut lows, mut highs) = ([Vec4::ZERO; 4], [Vec4::ZERO; 4]);
    for lane in 0..4 {
        let Box3 { min, max } = match nodes[index].children[lane] {
            0 => nodes[index].run(lane).fold(Box3::EMPTY, |all, position| all.union(bounds(position))),
            child => nodes[child as usize].all(),
        };
        (lows[lane], highs[lane]) = (min.extend(0.0), max.extend(0.0));
    }
    let transposed = |[a, b, c, d]: [Vec4; 4]| {
        let axes = glam::Mat4::from_cols(a, b, c, d).transpose();
        [axes.x_axis, axes.y_axis, axes.z_axis]
    };
    (nodes[index].min, nodes[index].max) = (transposed(lows), transposed(highs));
}
