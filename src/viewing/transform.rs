//! Affine transforms as matrices. `c * b * a` applies `a` first; rotations are right-handed.

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec3, DVec4};

pub use super::interpolation::interpolate;
use super::{Plane, ViewingError};

/// `glTranslate`.
pub fn translate(offset: impl Into<DVec3>) -> DMat4 {
    DMat4::from_translation(offset.into())
}

/// `glRotate`, in radians. The axis need not be of unit length; a zero axis turns nothing.
pub fn rotate(axis: impl Into<DVec3>, angle: f64) -> DMat4 {
    axis.into().try_normalize().map_or(DMat4::IDENTITY, |axis| DMat4::from_axis_angle(axis, angle))
}

/// A turn about the x axis.
pub fn rotate_x(angle: f64) -> DMat4 {
    DMat4::from_rotation_x(angle)
}

/// A turn about the y axis.
pub fn rotate_y(angle: f64) -> DMat4 {
    DMat4::from_rotation_y(angle)
}

/// A turn about the z axis.
pub fn rotate_z(angle: f64) -> DMat4 {
    DMat4::from_rotation_z(angle)
}

/// `glScale`. A factor of zero flattens, and a negative one mirrors.
pub fn scale(factors: impl Into<DVec3>) -> DMat4 {
    DMat4::from_diagonal(factors.into().extend(1.0))
}

/// A rotation that leaves `point` where it is.
pub fn rotate_about_point(point: impl Into<DVec3>, rotation: DQuat) -> DMat4 {
    about(point.into(), DMat4::from_quat(rotation.normalize()))
}

/// A turn about the line through `point` along `direction`.
pub fn rotate_about_line(point: impl Into<DVec3>, direction: impl Into<DVec3>, angle: f64) -> DMat4 {
    about(point.into(), rotate(direction, angle))
}

/// A scaling that leaves `point` where it is.
pub fn scale_about_point(point: impl Into<DVec3>, factors: impl Into<DVec3>) -> DMat4 {
    about(point.into(), scale(factors))
}

fn about(point: DVec3, linear: DMat4) -> DMat4 {
    translate(point) * linear * translate(-point)
}

/// A shear. Each pair adds the other two coordinates to one: `x' = x + xy·y + xz·z`, and so on.
pub fn shear([xy, xz]: [f64; 2], [yx, yz]: [f64; 2], [zx, zy]: [f64; 2]) -> DMat4 {
    from_axes([1.0, yx, zx], [xy, 1.0, zy], [xz, yz, 1.0], DVec3::ZERO)
}

/// The reflection in a plane.
pub fn mirror(plane: Plane) -> DMat4 {
    let (normal, offset) = (plane.normal(), plane.coefficients().w);
    let [x, y, z] = DVec3::AXES.map(|axis| axis - 2.0 * normal.dot(axis) * normal);
    from_axes(x, y, z, -2.0 * offset * normal)
}

/// The affine matrix that takes the axes and the origin to the given ones, which are its columns.
pub fn from_axes(x: impl Into<DVec3>, y: impl Into<DVec3>, z: impl Into<DVec3>, origin: impl Into<DVec3>) -> DMat4 {
    DAffine3::from_cols(x.into(), y.into(), z.into(), origin.into()).into()
}

/// The inverse `[L⁻¹ −L⁻¹t]` of an affine matrix `[L t]`.
///
/// # Errors
/// If it flattens space or is not finite.
pub fn inverse(affine: DMat4) -> Result<DMat4, ViewingError> {
    let name = "the transform";
    ViewingError::require_finite(name, &affine.to_rows_array())?;
    Some(DAffine3::from_mat4(affine).inverse().into()).filter(DMat4::is_finite).ok_or(ViewingError::Singular { name })
}

/// The inverse of a matrix that only turns and moves, where `L⁻¹ = Lᵀ`.
pub fn rigid_inverse(rigid: DMat4) -> DMat4 {
    let back = DMat3::from_mat4(rigid).transpose();
    DMat4::from_mat3_translation(back, -(back * rigid.w_axis.truncate()))
}

/// The matrix for normals: the inverse transpose of the linear part. Normalise what it gives.
///
/// A transform that flattens has no inverse. It gets its cofactor matrix, which gives the flattened surface's normal.
pub fn normal_matrix(affine: DMat4) -> DMat3 {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = DMat3::from_mat4(affine);
    let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    Some(cofactors / x.dot(cofactors.x_axis)).filter(DMat3::is_finite).unwrap_or(cofactors)
}

/// Whether an affine matrix has a negative determinant, which swaps front and back faces.
pub fn is_mirroring(affine: DMat4) -> bool {
    DMat3::from_mat4(affine).determinant() < 0.0
}

/// The point `(x, y, z) / w` that homogeneous coordinates stand for, or `None` for a direction, whose `w` is 0.
pub fn to_point(homogeneous: impl Into<DVec4>) -> Option<DVec3> {
    let homogeneous = homogeneous.into();
    Some(homogeneous.truncate() / homogeneous.w).filter(|point| point.is_finite())
}

/// One matrix that applies `steps` in the order given: `[a, b, c]` gives `c * b * a`.
pub fn compose(steps: impl IntoIterator<Item = DMat4>) -> DMat4 {
    steps.into_iter().fold(DMat4::IDENTITY, |earlier, step| step * earlier)
}

/// Takes a batch of points through `steps`, which are [composed](compose) once, and divides each by its `w`.
pub fn points(
    steps: impl IntoIterator<Item = DMat4>,
    points: impl IntoIterator<Item = impl Into<DVec3>>,
) -> Vec<DVec3> {
    let matrix = compose(steps);
    points.into_iter().map(|point| matrix.project_point3(point.into())).collect()
}
