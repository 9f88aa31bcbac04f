//! Sorting the cut through a mesh with holes into the outlines that close and those that do not.
//!
//! Segments are joined where they end at one point, or across the small gaps of T-junctions and cracks. Between the
//! points where they fork or stop they form chains, each of which runs the way that most of its length does.
//! Where the cut passes through a hole, a straight line closes the outline if that adds little to its length.

use std::collections::{HashMap, VecDeque};

use glam::DVec2;

use crate::scene::Welder;

/// Bounds the search for the loop through one chain, in forks.
const MAX_SEARCH: usize = 2048;

/// The greatest share of a loop's length that may lie across holes.
const MAX_SHARE_ACROSS_HOLES: f64 = 0.15;
/// Only this many open chains, the longest, are joined across holes.
const MAX_JOINED: usize = 512;

#[derive(Default)]
pub(super) struct Loops {
    /// Directed segments that form closed loops. One that bounds two loops is there twice.
    pub(super) closed: Vec<[DVec2; 2]>,
    /// The ends of each open chain, and whether a loop across holes takes it in.
    pub(super) open: Vec<([DVec2; 2], bool)>,
}

struct Link {
    ends: [u32; 2],
    /// Its length, or 0 across a gap, which has no direction of its own.
    weight: f64,
}

struct Graph {
    points: Vec<DVec2>,
    links: Vec<Link>,
    links_at: Vec<Vec<usize>>,
}

/// `gap` is the widest that is closed.
pub(super) fn find(segments: &[[DVec2; 2]], gap: f64) -> Loops {
    let mut graph = Graph::new(segments);
    graph.bridge(gap);
    // A fin is taken off first, so that the loop that it stands on is one chain and votes as one.
    let mut open = graph.prune();
    let chains = graph.chains();
    let mut leaving: HashMap<u32, Vec<usize>> = HashMap::new();
    chains.iter().enumerate().for_each(|(index, chain)| leaving.entry(chain[0]).or_default().push(index));

    let (mut closed, mut is_looped) = (Vec::new(), vec![false; chains.len()]);
    for first in 0..chains.len() {
        if !is_looped[first] {
            for chain in loop_through(first, &chains, &leaving) {
                is_looped[chain] = true;
                closed.extend(chains[chain].windows(2).map(|pair| graph.at([pair[0], pair[1]])));
            }
        }
    }
    let left = chains.iter().zip(is_looped).filter(|&(_, is_looped)| !is_looped);
    open.extend(left.map(|(chain, _)| chain.clone()));
    let points = |chain: Vec<u32>| chain.into_iter().map(|point| graph.points[point as usize]).collect::<Vec<_>>();
    let mut open: Vec<Vec<DVec2>> = open.into_iter().map(points).filter(|chain| length(chain) > gap).collect();
    open.sort_by_cached_key(|chain| std::cmp::Reverse(length(chain).to_bits()));
    let mut is_joined = join_across_holes(&open[..open.len().min(MAX_JOINED)], &mut closed);
    is_joined.resize(open.len(), false);
    Loops { closed, open: open.iter().map(|chain| [chain[0], chain[chain.len() - 1]]).zip(is_joined).collect() }
}

fn length(chain: &[DVec2]) -> f64 {
    chain.windows(2).map(|pair| pair[0].distance(pair[1])).sum()
}

/// Leads each chain's end to a chain's start, the nearest first, and adds the loops that come of it to `closed`.
/// Returns whether each chain is in one.
fn join_across_holes(chains: &[Vec<DVec2>], closed: &mut Vec<[DVec2; 2]>) -> Vec<bool> {
    let jump = |from: usize, to: usize| [chains[from][chains[from].len() - 1], chains[to][0]];
    let mut pairs: Vec<(usize, usize)> =
        (0..chains.len()).flat_map(|from| (0..chains.len()).map(move |to| (from, to))).collect();
    pairs.sort_by_cached_key(|&(from, to)| length(&jump(from, to)).to_bits());
    let (mut next, mut is_reached) = (vec![None; chains.len()], vec![false; chains.len()]);
    for (from, to) in pairs {
        if next[from].is_none() && !std::mem::replace(&mut is_reached[to], true) {
            next[from] = Some(to);
        }
    }
    let mut is_joined = vec![false; chains.len()];
    for first in 0..chains.len() {
        let steps = std::iter::successors(Some(first), |&chain| next[chain].filter(|&to| to != first));
        let steps: Vec<(usize, usize)> = steps.filter_map(|from| Some((from, next[from]?))).collect();
        let across: f64 = steps.iter().map(|&(from, to)| length(&jump(from, to))).sum();
        let along: f64 = steps.iter().map(|&(from, _)| length(&chains[from])).sum();
        if !is_joined[first] && across <= MAX_SHARE_ACROSS_HOLES * (across + along) {
            for (from, to) in steps {
                is_joined[from] = true;
                closed.extend(chains[from].windows(2).map(|pair| [pair[0], pair[1]]).chain([jump(from, to)]));
            }
        }
    }
    is_joined
}

/// The chains of a shortest loop that begins with `first`; none if there is no loop.
fn loop_through(first: usize, chains: &[Vec<u32>], leaving: &HashMap<u32, Vec<usize>>) -> Vec<usize> {
    let end = |chain: usize| chains[chain][chains[chain].len() - 1];
    let (mut arrivals, mut pending) = (HashMap::from([(end(first), first)]), VecDeque::from([first]));
    while let Some(chain) = pending.pop_front().filter(|_| arrivals.len() < MAX_SEARCH) {
        if end(chain) == chains[first][0] {
            let before = |&chain: &usize| (chain != first).then(|| arrivals[&chains[chain][0]]);
            return std::iter::successors(Some(chain), before).collect();
        }
        for &next in leaving.get(&end(chain)).into_iter().flatten() {
            arrivals.entry(end(next)).or_insert_with(|| {
                pending.push_back(next);
                next
            });
        }
    }
    Vec::new()
}

fn directed(mut chain: Vec<u32>, vote: f64) -> Vec<u32> {
    if vote < 0.0 {
        chain.reverse();
    }
    chain
}

impl Graph {
    fn new(segments: &[[DVec2; 2]]) -> Self {
        let (mut welder, mut points) = (Welder::with_capacity(segments.len()), Vec::new());
        // Adding zero turns −0 into 0.
        let mut number =
            |point: DVec2| welder.number((point + 0.0).to_array().map(f64::to_bits), || points.push(point));
        let mut numbered: Vec<[u32; 2]> = segments.iter().map(|ends| ends.map(&mut number)).collect();
        // A face that is there twice, or back to back with a twin, cuts along one link.
        numbered.sort_by_key(|&[a, b]| (a.min(b), a.max(b)));
        numbered.dedup_by_key(|&mut [a, b]| (a.min(b), a.max(b)));
        let mut graph = Self { links_at: vec![Vec::new(); points.len()], points, links: Vec::new() };
        for ends in numbered.into_iter().filter(|[a, b]| a != b) {
            let [a, b] = graph.at(ends);
            graph.link(ends, a.distance(b));
        }
        graph
    }

    fn at(&self, ends: [u32; 2]) -> [DVec2; 2] {
        ends.map(|end| self.points[end as usize])
    }

    fn link(&mut self, ends: [u32; 2], weight: f64) {
        ends.iter().for_each(|&end| self.links_at[end as usize].push(self.links.len()));
        self.links.push(Link { ends, weight });
    }

    fn across(&self, link: usize, from: u32) -> u32 {
        let [a, b] = self.links[link].ends;
        if a == from { b } else { a }
    }

    /// Links loose ends in pairs, the nearest first.
    fn bridge(&mut self, gap: f64) {
        const MAX_NEIGHBOURS: usize = 64;
        // Few ends share a place along this slanted axis.
        let along = |point: u32| self.points[point as usize].dot(DVec2::from_angle(1.0));
        let is_loose = |graph: &Self, point: u32| graph.links_at[point as usize].len() % 2 == 1;
        let mut loose: Vec<u32> = (0..self.points.len() as u32).filter(|&point| is_loose(self, point)).collect();
        loose.sort_by(|&a, &b| along(a).total_cmp(&along(b)));
        let mut pairs: Vec<(f64, [u32; 2])> = Vec::new();
        for (rank, &a) in loose.iter().enumerate() {
            let near = loose[rank + 1..].iter().take(MAX_NEIGHBOURS).take_while(|&&b| along(b) - along(a) <= gap);
            let unlinked = near.filter(|&&b| self.links_at[a as usize].iter().all(|&link| self.across(link, a) != b));
            pairs.extend(unlinked.map(|&b| (self.points[a as usize].distance(self.points[b as usize]), [a, b])));
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, ends) in pairs.into_iter().take_while(|pair| pair.0 <= gap) {
            if ends.iter().all(|&end| is_loose(self, end)) {
                self.link(ends, 0.0);
            }
        }
    }

    /// How far a link runs along a walk that leaves `from` by it: negative if it runs against.
    fn vote(&self, link: usize, from: u32) -> f64 {
        self.links[link].weight * if self.links[link].ends[0] == from { 1.0 } else { -1.0 }
    }

    /// Takes off the chains that lead nowhere, and returns them.
    fn prune(&mut self) -> Vec<Vec<u32>> {
        let mut removed = Vec::new();
        for start in 0..self.points.len() as u32 {
            let (mut chain, mut point, mut vote) = (Vec::new(), start, 0.0);
            while let [link] = self.links_at[point as usize][..] {
                self.links_at[point as usize].clear();
                chain.push(point);
                (vote, point) = (vote + self.vote(link, point), self.across(link, point));
                self.links_at[point as usize].retain(|&other| other != link);
            }
            if !chain.is_empty() {
                chain.push(point);
                removed.push(directed(chain, vote));
            }
        }
        removed
    }

    /// The points of each chain, in its direction. A loop with no fork ends where it began.
    fn chains(&self) -> Vec<Vec<u32>> {
        let (mut chains, mut is_used) = (Vec::new(), vec![false; self.links.len()]);
        let points = 0..self.points.len() as u32;
        let is_fork = |&point: &u32| self.links_at[point as usize].len() > 2;
        for start in points.clone().filter(is_fork).chain(points) {
            let unused_at = |point: u32, is_used: &[bool]| {
                self.links_at[point as usize].iter().copied().find(|&link| !is_used[link])
            };
            while unused_at(start, &is_used).is_some() {
                let (mut chain, mut point, mut vote) = (vec![start], start, 0.0);
                while let Some(link) = unused_at(point, &is_used).filter(|_| chain.len() == 1 || !is_fork(&point)) {
                    is_used[link] = true;
                    (vote, point) = (vote + self.vote(link, point), self.across(link, point));
                    chain.push(point);
                }
                chains.push(directed(chain, vote));
            }
        }
        chains
    }
}
