//! Which triangles of a mesh belong to closed surfaces, and which way each of them faces.

use crate::scene::Mesh;
use crate::scene::adjacency::{Patches, Side, Welding};
use crate::viewing::Aabb;

/// Faces are bounded in runs of this many, so that a cut visits few of those that it misses.
pub(super) const RUN: usize = 64;

pub(super) struct Solid {
    /// For each face: 1 if it is wound as most of its surface is, −1 if against, and 0 if it has no area.
    pub(super) facing: Vec<i8>,
    /// For each face, whether its surface has a hole, a crack or a rim anywhere.
    pub(super) is_open: Vec<bool>,
    /// The box around the faces of each run.
    pub(super) runs: Vec<Aabb>,
}

impl Solid {
    pub(super) fn of(mesh: &Mesh) -> &Self {
        mesh.derived(|| {
            let (facing, is_open) = facing(mesh.faces(), Welding::of(mesh));
            let corner = |&corner: &u32| mesh.positions()[corner as usize];
            let runs = mesh.faces().chunks(RUN).map(|faces| Aabb::from_points(faces.as_flattened().iter().map(corner)));
            Self { facing, is_open, runs: runs.collect() }
        })
    }
}

/// A patch is a set of faces joined by edges that have exactly two. It is open if it has a rim.
fn facing(faces: &[[u32; 3]], welding: &Welding) -> (Vec<i8>, Vec<bool>) {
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
    let mut has_rim = vec![false; faces.len()];
    rims.iter().for_each(|&face| has_rim[patch_of[face]] = true);
    facing.iter_mut().zip(&patch_of).filter(|&(_, &patch)| votes[patch] < 0).for_each(|(sign, _)| *sign = -*sign);
    let mut is_open: Vec<bool> = patch_of.iter().map(|&patch| has_rim[patch]).collect();
    open_unbalanced(&junctions, &patch_of, &facing, &mut is_open);
    (facing, is_open)
}

/// Where more than two faces meet, as between solids that touch, patches close each other if as many run one way
/// along the edge as the other. Those that lean on each other are all open if that fails anywhere.
fn open_unbalanced(junctions: &[Vec<Side>], patch_of: &[usize], facing: &[i8], is_open: &mut [bool]) {
    if junctions.is_empty() {
        return;
    }
    let (mut groups, mut leaks) = (Patches::new(facing.len()), Vec::new());
    for sides in junctions {
        let flow = |side: &Side| i32::from(facing[side.face()]) * if side.is_reversed() { -1 } else { 1 };
        let mut flows: Vec<(usize, i32)> =
            sides.iter().filter(|side| !is_open[side.face()]).map(|side| (patch_of[side.face()], flow(side))).collect();
        flows.sort_unstable();
        let net = |flows: &[(usize, i32)]| flows.iter().map(|&(_, flow)| flow).sum::<i32>();
        let mut leaning = flows.chunk_by(|a, b| a.0 == b.0).filter(|own| net(own) != 0).map(|own| own[0].0);
        if let Some(first) = leaning.next() {
            leaning.for_each(|other| _ = groups.join(first, other, false));
            leaks.extend((net(&flows) != 0).then_some(first));
        }
    }
    let mut is_leaky = vec![false; facing.len()];
    leaks.into_iter().for_each(|patch| is_leaky[groups.root(patch).0] = true);
    is_open.iter_mut().zip(patch_of).for_each(|(is_open, &patch)| *is_open |= is_leaky[groups.root(patch).0]);
}
