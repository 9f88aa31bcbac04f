//! The projections of graphics textbooks, whose near and far planes are signed coordinates `0 > n > f` and whose near
//! plane maps to **+1**.
//!
//! A GPU cannot use them as they are. [`perspective`] leaves `w < 0` in front of the camera, which is clipped away.
//! Its negative is the same mapping with `w > 0`, but draws the scene inside out under a less-than depth test.
//! [`to_opengl`] mends both:
//!
//! ```
//! use clipspace::viewing::{projection, textbook};
//!
//! let converted = textbook::to_opengl(textbook::perspective(-1.0, 2.0, -1.0, 1.0, -1.0, -10.0));
//! assert!(converted.abs_diff_eq(projection::frustum(-1.0, 2.0, -1.0, 1.0, 1.0, 10.0), 1e-12));
//! ```

use glam::{DMat4, DVec3};

use super::transform;

/// `M_orth`: takes the box between the six planes to `[−1, 1]³`.
pub fn orthographic(l: f64, r: f64, b: f64, t: f64, n: f64, f: f64) -> DMat4 {
    let (least, greatest) = (DVec3::new(l, b, f), DVec3::new(r, t, n));
    transform::scale(2.0 / (greatest - least)) * transform::translate(-(least + greatest) / 2.0)
}

/// `P`: squashes the frustum into the orthographic box. It fixes the points of the near plane and maps z to
/// `n + f − f·n/z`, which keeps the far plane and the order of depths.
pub fn squash(n: f64, f: f64) -> DMat4 {
    from_rows([[n, 0.0, 0.0, 0.0], [0.0, n, 0.0, 0.0], [0.0, 0.0, n + f, -f * n], [0.0, 0.0, 1.0, 0.0]])
}

/// `P⁻¹` as textbooks write it: `f·n` times the inverse of [`squash`], which is the same mapping of points.
pub fn unsquash(n: f64, f: f64) -> DMat4 {
    from_rows([[f, 0.0, 0.0, 0.0], [0.0, f, 0.0, 0.0], [0.0, 0.0, 0.0, f * n], [0.0, 0.0, -1.0, n + f]])
}

/// `M_per = M_orth·P`, for a window on the near plane.
pub fn perspective(l: f64, r: f64, b: f64, t: f64, n: f64, f: f64) -> DMat4 {
    orthographic(l, r, b, t, n, f) * squash(n, f)
}

/// `M_vp`: from NDC to a screen whose pixel centres lie on integers and whose y runs up. z is left alone.
pub fn viewport(width: u32, height: u32) -> DMat4 {
    let half = DVec3::new(width.into(), height.into(), 2.0) / 2.0;
    transform::translate((half - 0.5).with_z(0.0)) * transform::scale(half)
}

/// The OpenGL projection that shows what a textbook one means, for [`Lens::Matrix`](super::Lens::Matrix). It takes
/// `M_orth`, `M_per` and `−M_per` alike.
pub fn to_opengl(textbook: DMat4) -> DMat4 {
    let w = textbook.row(3);
    let is_negative_ahead = if w.z == 0.0 { w.w < 0.0 } else { w.z > 0.0 };
    reflect_z(if is_negative_ahead { -textbook } else { textbook })
}

/// The textbook's `M_orth` or `M_per` for an OpenGL projection.
pub fn from_opengl(opengl: DMat4) -> DMat4 {
    reflect_z(if opengl.row(3).z == 0.0 { opengl } else { -opengl })
}

fn reflect_z(matrix: DMat4) -> DMat4 {
    transform::scale([1.0, 1.0, -1.0]) * matrix
}

fn from_rows(rows: [[f64; 4]; 4]) -> DMat4 {
    DMat4::from_cols_array_2d(&rows).transpose()
}
