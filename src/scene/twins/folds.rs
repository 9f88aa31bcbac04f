//! Which faces are backed by others.
//!
//! The two sides of a polygon are often cut into triangles differently, so matching triangles is not enough. Along an
//! edge, one face may fold back onto another or be continued by it. Faces that do one or the other along every edge
//! form a flat, closed pouch, of which each side backs the other.

use glam::Vec3;

use crate::scene::adjacency::{Patches, Side, Welding};
use crate::viewing::Aabb;

/// The cosine of the greatest bend within a polygon that still counts as flat: 18°.
const FLAT: f32 = 0.95;
/// Bounds the work on an edge that very many faces share.
const MAX_PARTNERS: usize = 32;

/// For each triangle of `corners`, whether it is backed. Exact twins that `look_alike` are left as they are.
pub(super) fn backed(corners: &[Vec3], bounds: Aabb, look_alike: impl Fn(usize, usize) -> bool) -> Vec<bool> {
    let faces: Vec<[u32; 3]> =
        (0..corners.len() as u32).step_by(3).map(|first| [first, first + 1, first + 2]).collect();
    let welding = Welding::new(corners, bounds);
    let normal = |&[a, b, c]: &[Vec3; 3]| (b - a).as_dvec3().cross((c - a).as_dvec3()).normalize_or_zero().as_vec3();
    let normals: Vec<Vec3> = corners.as_chunks().0.iter().map(normal).collect();
    let welded = |face: usize| faces[face].map(|corner| welding.first[corner as usize]);

    let mut pouches = Patches::new(faces.len());
    let (mut is_exact, mut leaks, mut folds) = (vec![false; faces.len()], Vec::new(), Vec::new());
    welding.for_each_edge(&faces, |_, sides| {
        let opposing = |side: Side| {
            sides.iter().copied().take(MAX_PARTNERS).filter(move |other| other.is_reversed() != side.is_reversed())
        };
        let cosine = |a: Side, b: Side| normals[a.face()].dot(normals[b.face()]);
        let folded_onto = |side: Side| {
            let flattest = opposing(side).min_by(|&a, &b| cosine(side, a).total_cmp(&cosine(side, b)));
            flattest.filter(|&other| cosine(side, other) < -FLAT)
        };
        for (side, face) in sides.iter().map(|&side| (side, side.face())) {
            let is_same = |&other: &usize| welded(face).iter().all(|corner| welded(other).contains(corner));
            if let Some(twin) = opposing(side).map(Side::face).find(is_same) {
                is_exact[face] |= !look_alike(face, twin);
                continue;
            }
            let folded = folded_onto(side).inspect(|_| folds.push(face));
            let continues = |&other: &Side| cosine(side, other) > FLAT && folded_onto(other).is_none();
            match folded.or_else(|| opposing(side).find(continues)) {
                Some(other) => _ = pouches.join(face, other.face(), false),
                None => leaks.push(face),
            }
        }
    });
    let mut is_pouch = vec![false; faces.len()];
    folds.into_iter().for_each(|face| is_pouch[pouches.root(face).0] = true);
    leaks.into_iter().for_each(|face| is_pouch[pouches.root(face).0] = false);
    (0..faces.len()).map(|face| is_exact[face] || is_pouch[pouches.root(face).0]).collect()
}
