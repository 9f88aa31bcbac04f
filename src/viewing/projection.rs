//! OpenGL's projection matrices. `near` and `far` are distances along −z, and map to −1 and +1.
//!
//! The projections are plain formulas that check nothing. [`Lens`](super::Lens) is their checked form.

use glam::dcamera::rh::proj::opengl;
use glam::{DMat4, DVec4};

use super::ViewingError;

/// `glOrtho`: parallel projection of a box.
pub fn orthographic(left: f64, right: f64, bottom: f64, top: f64, near: f64, far: f64) -> DMat4 {
    opengl::orthographic(left, right, bottom, top, near, far)
}

/// `glFrustum`: perspective through a window on the near plane, which may be off the axis. `far` may be infinite.
pub fn frustum(left: f64, right: f64, bottom: f64, top: f64, near: f64, far: f64) -> DMat4 {
    if far.is_finite() {
        return opengl::frustum(left, right, bottom, top, near, far);
    }
    let mut clip_from_eye = opengl::frustum(left, right, bottom, top, near, 2.0 * near);
    clip_from_eye.set_row(2, DVec4::new(0.0, 0.0, -1.0, -2.0 * near));
    clip_from_eye
}

/// `gluPerspective`, with the vertical field of view in radians. `far` may be infinite.
pub fn perspective(fovy: f64, aspect: f64, near: f64, far: f64) -> DMat4 {
    let top = near * (fovy / 2.0).tan();
    frustum(-top * aspect, top * aspect, -top, top, near, far)
}

/// [`perspective`] with no far plane.
pub fn infinite_perspective(fovy: f64, aspect: f64, near: f64) -> DMat4 {
    perspective(fovy, aspect, near, f64::INFINITY)
}

/// OpenCV's pinhole camera `[fx, fy, cx, cy]` on an image of `[width, height]` pixels: rows count down, and the
/// top-left pixel's centre is (0, 0). `far` may be infinite.
pub fn pinhole([fx, fy, cx, cy]: [f64; 4], [width, height]: [u32; 2], near: f64, far: f64) -> DMat4 {
    let (left, top) = (-(cx + 0.5) / fx, (cy + 0.5) / fy);
    let (right, bottom) = (left + f64::from(width) / fx, top - f64::from(height) / fy);
    frustum(left * near, right * near, bottom * near, top * near, near, far)
}

/// The inverse of any projection, which takes clip space back to eye space.
///
/// # Errors
/// If the matrix is not finite or has no inverse, like the flat projections.
pub fn inverse(clip_from_eye: DMat4) -> Result<DMat4, ViewingError> {
    let name = "the projection matrix";
    ViewingError::require_finite(name, &clip_from_eye.to_rows_array())?;
    clip_from_eye.try_inverse().filter(DMat4::is_finite).ok_or(ViewingError::Singular { name })
}

/// The flat parallel projection onto the plane `z = 0`. It drops z, and has no inverse.
pub fn flat_parallel() -> DMat4 {
    DMat4::from_diagonal(DVec4::new(1.0, 1.0, 0.0, 1.0))
}

/// The flat projection through the origin onto the plane `z = d`, which gives `(x·d/z, y·d/z, d)` after the divide.
/// It has no inverse.
pub fn flat_perspective(d: f64) -> DMat4 {
    let mut flat = DMat4::IDENTITY;
    flat.set_row(3, DVec4::new(0.0, 0.0, d.recip(), 0.0));
    flat
}

/// Converts an OpenGL projection to the one that the GPU is given: `z' = (w − z) / 2`, so depth runs from 1 at the
/// near plane to 0 at the far plane, where floats are densest.
///
/// Only a host that shares a depth buffer with the renderer needs this.
pub fn reversed_depth(clip_from_eye: DMat4) -> DMat4 {
    let mut reversed = clip_from_eye;
    reversed.set_row(2, (clip_from_eye.row(3) - clip_from_eye.row(2)) / 2.0);
    reversed
}
