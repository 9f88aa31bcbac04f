//! Sorting a see-through mesh's triangles from far to near. Peeling makes the nearest layers exact. This keeps the
//! rest close to right, and the picture free of the order in which the file lists them.

use glam::Vec3;

use super::morton;
use crate::scene::{Instance, Mesh};
use crate::viewing::View;

/// Appends an instance's indices. Triangles at the same distance keep their order.
pub(super) fn append_far_to_near(instance: Instance<'_>, view: &View, indices: &mut Vec<u32>) {
    let (faces, positions) = (instance.mesh().faces(), instance.positions());
    let back =
        (instance.world_from_positions().matrix3.transpose() * view.world_from_eye().z_axis.truncate()).as_vec3();
    let key = |(number, face): (u64, &[u32; 3])| {
        let nearness = face.map(|vertex| positions[vertex as usize]).iter().sum::<Vec3>().dot(back).to_bits();
        // Flipping these bits makes floats sort as integers do.
        u64::from(nearness ^ ((nearness as i32 >> 31) as u32 | 1 << 31)) << 32 | number
    };
    let mut keys: Vec<u64> = (0..).zip(faces).map(key).collect();
    morton::radix_sort(&mut keys, 32, &mut Vec::new());
    indices.extend(keys.into_iter().flat_map(|key| faces[key as u32 as usize]));
}

/// Whether a mesh is small and lies in one plane, so that a line of sight meets it in one layer at most.
pub(super) fn is_planar(mesh: &Mesh) -> bool {
    const MAX_TRIANGLES: usize = 4096;
    struct IsPlanar(bool);
    let measure = || {
        let corners = |face: &[u32; 3]| face.map(|vertex| mesh.positions()[vertex as usize]);
        let planes = mesh.faces().iter().map(corners).map(|[a, b, c]| (a, (b - a).cross(c - a)));
        let Some((point, normal)) = planes.max_by(|a, b| a.1.length_squared().total_cmp(&b.1.length_squared())) else {
            return IsPlanar(false);
        };
        let tolerance = 1e-6 * normal.length() * mesh.local_bounds().radius() as f32;
        IsPlanar(mesh.positions().iter().all(|&position| (position - point).dot(normal).abs() <= tolerance))
    };
    mesh.is_rigid() && mesh.faces().len() <= MAX_TRIANGLES && mesh.derived(measure).0
}
