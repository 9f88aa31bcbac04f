//! A mesh's edges with the faces on either side, and which of them outline it from a viewpoint.

use std::collections::HashMap;

use glam::{DVec3, DVec4, Vec3};

use crate::scene::adjacency::{Side, Welding};

/// A face along an edge.
#[derive(Clone, Copy)]
struct Wing {
    /// Its third corner.
    tip: u32,
    /// Whether it is wound along the edge, and against it. A face that is doubled back to back is both.
    windings: [bool; 2],
}

pub(super) struct Edge {
    pub(super) ends: [u32; 2],
    wing: Wing,
    /// `None` on a boundary. An edge with more than two faces is listed as a boundary of each.
    other: Option<Wing>,
}

/// How an edge looks from the eye.
pub(super) struct Appearance {
    /// Whether it is a silhouette, a crease or a boundary.
    pub(super) is_outline: bool,
    /// Whether a face along it is edge-on or counter-clockwise, and whether one is edge-on or clockwise.
    pub(super) shows_side: [bool; 2],
}

impl Edge {
    /// `positions` are in eye space, and `eye` is the homogeneous point there at which the lines of sight meet.
    pub(super) fn appearance(&self, positions: &[DVec3], eye: DVec4, crease_cosine: f64) -> Appearance {
        const EDGE_ON: f64 = 1e-5;
        let [a, b] = self.ends.map(|end| positions[end as usize]);
        let to_eye = (eye.truncate() - a * eye.w).normalize_or_zero();
        let normal = |wing: Wing| (b - a).cross(positions[wing.tip as usize] - a).normalize_or_zero();
        let facing = |normal: DVec3| i8::from(normal.dot(to_eye) > EDGE_ON) - i8::from(normal.dot(to_eye) < -EDGE_ON);
        let shows = |sign: i8| {
            std::iter::once(self.wing).chain(self.other).any(|wing| {
                let facing = facing(normal(wing)) * sign;
                (wing.windings[0] && facing >= 0) || (wing.windings[1] && facing <= 0)
            })
        };
        // The normals come from the wings' shapes and not from their windings, which files often get wrong.
        let is_outline = self.other.is_none_or(|other| {
            let (first, second) = (normal(self.wing), -normal(other));
            first.dot(second) < crease_cosine || facing(first) != facing(second)
        });
        Appearance { is_outline, shows_side: [shows(1), shows(-1)] }
    }
}

pub(super) fn list(faces: &[[u32; 3]], positions: &[Vec3], welding: &Welding) -> Vec<Edge> {
    let tip = |side: &Side, ends: [u32; 2]| {
        faces[side.face()]
            .map(|corner| welding.first[corner as usize])
            .into_iter()
            .find(|corner| !ends.contains(corner))
    };
    let mut edges = Vec::with_capacity(faces.len() * 3 / 2);
    let mut wings: Vec<Wing> = Vec::new();
    welding.for_each_edge(faces, |ends, sides| {
        wings.clear();
        let wing =
            |side: &Side| Some(Wing { tip: tip(side, ends)?, windings: [!side.is_reversed(), side.is_reversed()] });
        wings.extend(sides.iter().filter_map(wing));
        wings.sort_unstable_by_key(|wing| wing.tip);
        wings.dedup_by(|double, kept| {
            if double.tip == kept.tip {
                kept.windings = [0, 1].map(|k| kept.windings[k] || double.windings[k]);
            }
            double.tip == kept.tip
        });
        match *wings {
            [wing, other] => edges.push(Edge { ends, wing, other: Some(other) }),
            _ => edges.extend(wings.iter().map(|&wing| Edge { ends, wing, other: None })),
        }
    });
    bridge_slivers(&mut edges, positions, 2.0 * welding.tolerance);
    edges
}

/// CAD programs fill T-junctions with triangles that have no width, and so no normal. Such a sliver's long edge is
/// dropped, and its short ones take the face beyond it as their own.
fn bridge_slivers(edges: &mut Vec<Edge>, positions: &[Vec3], width: f64) {
    const LONGEST_CHAIN: usize = 64;
    let lies_along = |ends: [u32; 2], tip: u32| {
        let [a, b, c] = [ends[0], ends[1], tip].map(|corner| positions[corner as usize].as_dvec3());
        (c - a).dot(c - b) < 0.0 && (b - a).cross(c - a).length() <= width * a.distance(b)
    };
    let key = |ends: [u32; 2], tip: u32| {
        let mut corners = [ends[0], ends[1], tip];
        corners.sort_unstable();
        corners
    };
    // From a sliver's corners to the corners of the face beyond its long edge, with that face's tip last.
    let mut beyond = HashMap::new();
    edges.retain(|edge| {
        let Some(other) = edge.other else { return true };
        let pairs = [(edge.wing.tip, other.tip), (other.tip, edge.wing.tip)];
        let sliver = pairs.into_iter().find(|&(tip, _)| lies_along(edge.ends, tip));
        beyond.extend(sliver.map(|(tip, far_tip)| (key(edge.ends, tip), (edge.ends, far_tip))));
        sliver.is_none()
    });
    if beyond.is_empty() {
        return;
    }
    for edge in edges {
        for wing in std::iter::once(&mut edge.wing).chain(&mut edge.other) {
            let chain =
                std::iter::successors(Some((edge.ends, wing.tip)), |&(ends, tip)| beyond.get(&key(ends, tip)).copied());
            wing.tip = chain.take(LONGEST_CHAIN).last().map_or(wing.tip, |(_, tip)| tip);
        }
    }
}
