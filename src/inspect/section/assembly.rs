//! A solid that is closed only by several parts of one node together, as when a file splits it by material.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use glam::Vec3;

use super::solid::Solid;
use crate::scene::{Instance, Mesh, MeshData, Part};

/// The joined surface of the last node that a mesh was the first part of, and the meshes of that node's parts.
#[derive(Default)]
struct Joined(Mutex<(Vec<Weak<MeshData>>, Mesh)>);

/// The faces of a node's parts that close nothing within their own part, as one mesh in the space of the first part's
/// positions. `None` unless `first` is the first of several parts.
pub(super) fn open_faces(first: Instance<'_>) -> Option<Mesh> {
    let parts: Vec<Instance<'_>> = first.parts_led().collect();
    if parts.len() < 2 || first.mesh().faces().is_empty() {
        return None;
    }
    if parts.iter().any(|part| part.pose().is_some()) {
        return Some(join(&parts));
    }
    let mut joined = first.mesh().derived(Joined::default).0.lock().unwrap_or_else(PoisonError::into_inner);
    if !joined.0.iter().map(Weak::as_ptr).eq(parts.iter().map(|part| Arc::as_ptr(&part.mesh().0))) {
        *joined = (parts.iter().map(|part| Arc::downgrade(&part.mesh().0)).collect(), join(&parts));
    }
    Some(joined.1.clone())
}

fn join(parts: &[Instance<'_>]) -> Mesh {
    let (mut positions, mut faces): (Vec<Vec3>, Vec<[u32; 3]>) = Default::default();
    for part in parts {
        let (mesh, base) = (part.mesh(), positions.len() as u32);
        let is_open = |face: usize| Solid::of(mesh).is_open[face];
        let before = faces.len();
        faces.extend(
            (0..mesh.faces().len())
                .filter(|&face| is_open(face))
                .map(|face| mesh.faces()[face].map(|corner| base + corner)),
        );
        if faces.len() > before {
            let first_from_part = match part.pose().or(parts[0].pose()) {
                Some(_) => parts[0].world_from_positions().inverse() * part.world_from_positions(),
                None => glam::DAffine3::from_translation(mesh.origin() - parts[0].mesh().origin()),
            };
            positions.extend(
                part.positions().iter().map(|&position| first_from_part.transform_point3(position.into()).as_vec3()),
            );
        }
    }
    Mesh::triangles(positions, faces).unwrap_or_default()
}

/// Whether an instance's open faces are among the [`open_faces`] of its node's first part.
pub(super) fn is_joined(instance: Instance<'_>) -> bool {
    let (scene, Some(node)) = (instance.scene(), instance.node()) else { return false };
    let has_faces = |part: &Part| scene.mesh(part.mesh).is_ok_and(|mesh| !mesh.faces().is_empty());
    matches!(scene.parts(node), Ok([first, _, ..]) if has_faces(first))
}
