//! Which triangles of a mesh belong to closed surfaces, and which way each of them faces.

use crate::inspect::adjacency::{Side, Welding};
use crate::scene::Mesh;
use crate::viewing::Aabb;

/// Faces are bounded in runs of this many, so that a cut visits few of those that it misses.
pub(super) const RUN: usize = 64;

pub(super) struct Solid {
    /// For each face: 1 if it is wound as most of its surface is, −1 if against, and 0 if that surface is open.
    pub(super) facing: Vec<i8>,
    /// The box around the closed faces of each run.
    pub(super) runs: Vec<Aabb>,
}

/// Disjoint sets of faces, in which each face knows whether it is wound against its set's root.
struct Patches {
    parent: Vec<u32>,
    is_flipped: Vec<bool>,
}

impl Patches {
    fn new(faces: usize) -> Self {
        Self { parent: (0..faces as u32).collect(), is_flipped: vec![false; faces] }
    }

    fn root(&mut self, mut face: usize) -> (usize, bool) {
        let mut is_flipped = false;
        while self.parent[face] as usize != face {
            let parent = self.parent[face] as usize;
            self.is_flipped[face] ^= self.is_flipped[parent];
            self.parent[face] = self.parent[parent];
            is_flipped ^= self.is_flipped[face];
            face = self.parent[face] as usize;
        }
        (face, is_flipped)
    }

    /// Returns false if the faces are in one set already and wound otherwise, as on a Möbius strip.
    fn join(&mut self, a: usize, b: usize, are_opposed: bool) -> bool {
        let ((a, a_is_flipped), (b, b_is_flipped)) = (self.root(a), self.root(b));
        let is_flipped = a_is_flipped ^ b_is_flipped ^ are_opposed;
        if a != b {
            (self.parent[a.max(b)], self.is_flipped[a.max(b)]) = (a.min(b) as u32, is_flipped);
        }
        a != b || !is_flipped
    }
}

impl Solid {
    /// `None` if nothing in the mesh is closed.
    pub(super) fn of(mesh: &Mesh) -> Option<&Self> {
        mesh.derived(|| Self::new(mesh)).as_ref()
    }

    fn new(mesh: &Mesh) -> Option<Self> {
        if mesh.faces().len() < 4 {
            return None;
        }
        let welding = Welding::of(mesh);
        let facing = facing(mesh.faces(), welding);
        let bound = |(faces, facing): (&[[u32; 3]], &[i8])| {
            let corners = faces.iter().zip(facing).filter(|&(_, &facing)| facing != 0).flat_map(|(face, _)| face);
            Aabb::from_points(corners.map(|&corner| mesh.positions()[corner as usize]))
        };
        let runs: Vec<Aabb> = mesh.faces().chunks(RUN).zip(facing.chunks(RUN)).map(bound).collect();
        runs.iter().any(|run| !run.is_empty()).then_some(Self { facing, runs })
    }
}

/// A patch is a set of faces joined by edges that have exactly two. It is open if it has a rim.
fn facing(faces: &[[u32; 3]], welding: &Welding) -> Vec<i8> {
    let mut patches = Patches::new(faces.len());
    let (mut rims, mut junctions) = (Vec::new(), Vec::new());
    welding.for_each_edge(faces, |_, sides| match *sides {
        [only] => rims.push(only.face()),
        [a, b] => {
            rims.extend((!patches.join(a.face(), b.face(), a.is_reversed() == b.is_reversed())).then(|| a.face()))
        }
        _ => junctions.push(sides.to_vec()),
    });
    let mut votes = vec![0i32; faces.len()];
    let (mut patch_of, mut facing) = (Vec::with_capacity(faces.len()), Vec::with_capacity(faces.len()));
    for (face, &corners) in faces.iter().enumerate() {
        let (patch, is_flipped) = patches.root(face);
        let sign: i8 = welding.corners(corners).map_or(0, |_| if is_flipped { -1 } else { 1 });
        votes[patch] += i32::from(sign);
        patch_of.push(patch);
        facing.push(sign);
    }
    let mut is_open = vec![false; faces.len()];
    rims.iter().for_each(|&face| is_open[patch_of[face]] = true);
    for (sign, &patch) in facing.iter_mut().zip(&patch_of) {
        *sign *= if is_open[patch] {
            0
        } else if votes[patch] < 0 {
            -1
        } else {
            1
        };
    }
    drop_unbalanced(&junctions, &patch_of, &mut facing);
    facing
}

/// Where more than two faces meet, as between solids that touch, patches close each other if as many run one way
/// along the edge as the other. Those that lean on each other are all open if that fails anywhere.
fn drop_unbalanced(junctions: &[Vec<Side>], patch_of: &[usize], facing: &mut [i8]) {
    if junctions.is_empty() {
        return;
    }
    let (mut groups, mut leaks) = (Patches::new(facing.len()), Vec::new());
    for sides in junctions {
        let flow = |side: &Side| i32::from(facing[side.face()]) * if side.is_reversed() { -1 } else { 1 };
        let mut flows: Vec<(usize, i32)> = sides.iter().map(|side| (patch_of[side.face()], flow(side))).collect();
        flows.sort_unstable();
        let net = |flows: &[(usize, i32)]| flows.iter().map(|&(_, flow)| flow).sum::<i32>();
        let mut leaning = flows.chunk_by(|a, b| a.0 == b.0).filter(|own| net(own) != 0).map(|own| own[0].0);
        if let Some(first) = leaning.next() {
            leaning.for_each(|other| _ = groups.join(first, other, false));
            leaks.extend((net(&flows) != 0).then_some(first));
        }
    }
    let mut is_open = vec![false; facing.len()];
    leaks.into_iter().for_each(|patch| is_open[groups.root(patch).0] = true);
    for (sign, &patch) in facing.iter_mut().zip(patch_of) {
        *sign *= i8::from(!is_open[groups.root(patch).0]);
    }
}
