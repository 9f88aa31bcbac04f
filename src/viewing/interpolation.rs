//! Blending transforms by their parts: Shoemake and Duff, "Matrix Animation and Polar Decomposition", 1992, with the
//! QR factors in place of the polar ones, so that a scale along the axes stays one.

use glam::{DMat3, DMat4, DQuat, DVec3};

/// The affine transform at `t` of the way from `from` to `to`: linear in translation, scale and shear, and along the
/// short arc in rotation. Blending the matrices themselves would shrink what turns.
///
/// Either may mirror or flatten. A `t` outside 0 to 1 extrapolates.
pub fn interpolate(from: DMat4, to: DMat4, t: f64) -> DMat4 {
    let linear = [from, to].map(DMat3::from_mat4);
    let frames = linear.map(orthonormal);
    // A mirror is a negative scale along one axis. Both ends take the same axis: the one that leaves the least to turn.
    let rotations = |axis: DVec3| {
        let unmirror = DMat3::from_diagonal(1.0 - 2.0 * axis);
        frames.map(|frame| DQuat::from_mat3(&if frame.determinant() < 0.0 { frame * unmirror } else { frame }))
    };
    let [start, end] = DVec3::AXES
        .map(rotations)
        .into_iter()
        .max_by(|a, b| a[0].dot(a[1]).abs().total_cmp(&b[0].dot(b[1]).abs()))
        .unwrap_or_default();
    let stretch = |rotation: DQuat, linear: DMat3| DMat3::from_quat(rotation).transpose() * linear;
    let stretch = stretch(start, linear[0]) * (1.0 - t) + stretch(end, linear[1]) * t;
    let rotation = DMat3::from_quat(start.slerp(end, t).normalize());
    DMat4::from_mat3_translation(rotation * stretch, from.w_axis.lerp(to.w_axis, t).truncate())
}

/// The columns made orthonormal by Gram and Schmidt. Those that are flattened are filled in to a right-handed frame.
fn orthonormal(linear: DMat3) -> DMat3 {
    let mut axes = [DVec3::ZERO; 3];
    let free_part =
        |axes: &[DVec3; 3], vector: DVec3| axes.iter().fold(vector, |rest, &axis| rest - axis * axis.dot(rest));
    for k in 0..3 {
        let rest = free_part(&axes, linear.col(k).normalize_or_zero());
        axes[k] = if rest.length() > 1e-9 { rest.normalize() } else { DVec3::ZERO };
    }
    for k in 0..3 {
        if axes[k] == DVec3::ZERO {
            let implied = axes[(k + 1) % 3].cross(axes[(k + 2) % 3]);
            let candidates = [implied, DVec3::AXES[k], DVec3::AXES[(k + 1) % 3]].map(|axis| free_part(&axes, axis));
            axes[k] = candidates.into_iter().find(|axis| axis.length() > 0.1).unwrap_or(DVec3::X).normalize();
        }
    }
    DMat3::from_cols(axes[0], axes[1], axes[2])
}
