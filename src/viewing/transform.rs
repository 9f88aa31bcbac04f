//! Affine transforms as matrices. `c * b * a` applies `a` first; rotations are right-handed.

use glam::{DMat4, DVec3};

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
