use std::f64::consts::PI;

use glam::DMat4;

use super::{CurvedLens, ViewingError, Viewport, projection};

/// How a camera projects. The near and far distances belong to the [`Camera`](super::Camera).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant describes its fields")]
pub enum Lens {
    /// `gluPerspective`: a vertical field of view in radians. The viewport gives the aspect.
    Perspective { fovy: f64 },
    /// A field of view in radians across the viewport's shorter side, so that what fits a square fits any picture.
    PerspectiveFit { fov: f64 },
    /// A glTF camera with a shape of its own: `gluPerspective`'s two numbers. A viewport of another shape shows all of
    /// that frame, and more beside or above it.
    #[non_exhaustive]
    PerspectiveFrame { fovy: f64, aspect: f64 },
    /// `glFrustum`: a window at `distance` in front of the eye. OpenGL's own call puts it at the near distance.
    Frustum { left: f64, right: f64, bottom: f64, top: f64, distance: f64 },
    /// OpenCV's intrinsics, in the viewport's pixels: rows count down, and the top-left pixel's centre is (0, 0).
    Pinhole { fx: f64, fy: f64, cx: f64, cy: f64 },
    /// `glOrtho`: the sides of the view volume in eye space.
    Orthographic { left: f64, right: f64, bottom: f64, top: f64 },
    /// A centred parallel projection that shows `extent` scene units across the viewport's shorter side.
    OrthographicFit { extent: f64 },
    /// A centred parallel projection that shows all of a frame, in scene units, whatever the viewport's shape.
    #[non_exhaustive]
    OrthographicFrame { width: f64, height: f64 },
    /// Any invertible projection matrix in OpenGL's convention. It has its own near and far planes.
    Matrix(DMat4),
    /// A lens with distortion, a fisheye or a panorama.
    Curved(CurvedLens),
}

impl Default for Lens {
    /// 40° across the shorter side.
    fn default() -> Self {
        Self::PerspectiveFit { fov: 40f64.to_radians() }
    }
}

impl Lens {
    /// A [`Lens::PerspectiveFrame`].
    pub fn perspective_frame(fovy: f64, aspect: f64) -> Self {
        Self::PerspectiveFrame { fovy, aspect }
    }

    /// A [`Lens::OrthographicFrame`].
    pub fn orthographic_frame(width: f64, height: f64) -> Self {
        Self::OrthographicFrame { width, height }
    }

    /// Whether the lines of sight are parallel.
    pub fn is_orthographic(&self) -> bool {
        match self {
            Self::Orthographic { .. } | Self::OrthographicFit { .. } | Self::OrthographicFrame { .. } => true,
            Self::Matrix(matrix) => matrix.row(3).truncate() == glam::DVec3::ZERO,
            _ => false,
        }
    }

    /// The projection matrix for a viewport and a depth range. For a curved lens it is that of the pinhole which
    /// agrees with it at its centre.
    pub fn clip_from_eye(&self, viewport: Viewport, near: f64, far: f64) -> DMat4 {
        let aspect = viewport.aspect();
        let height_per_shorter_side = aspect.recip().max(1.0);
        match *self {
            Self::Perspective { fovy } => projection::perspective(fovy, aspect, near, far),
            Self::PerspectiveFit { fov } => {
                let top = near * (fov / 2.0).tan() * height_per_shorter_side;
                projection::frustum(-top * aspect, top * aspect, -top, top, near, far)
            }
            Self::PerspectiveFrame { fovy, aspect: own_aspect } => {
                let top = near * (fovy / 2.0).tan() * (own_aspect / aspect).max(1.0);
                projection::frustum(-top * aspect, top * aspect, -top, top, near, far)
            }
            Self::Frustum { left, right, bottom, top, distance } => {
                let [left, right, bottom, top] = [left, right, bottom, top].map(|side| side * (near / distance));
                projection::frustum(left, right, bottom, top, near, far)
            }
            Self::Pinhole { fx, fy, cx, cy } => {
                projection::pinhole([fx, fy, cx, cy], [viewport.width.max(1), viewport.height.max(1)], near, far)
            }
            Self::Orthographic { left, right, bottom, top } => {
                projection::orthographic(left, right, bottom, top, near, far)
            }
            Self::OrthographicFit { extent } => {
                let top = extent / 2.0 * height_per_shorter_side;
                projection::orthographic(-top * aspect, top * aspect, -top, top, near, far)
            }
            Self::OrthographicFrame { width, height } => {
                let top = height.max(width / aspect) / 2.0;
                projection::orthographic(-top * aspect, top * aspect, -top, top, near, far)
            }
            Self::Matrix(matrix) => matrix,
            Self::Curved(lens) => Self::pinhole(lens.intrinsics(viewport)).clip_from_eye(viewport, near, far),
        }
    }

    pub(super) fn validate(&self) -> Result<(), ViewingError> {
        let positive =
            |name, value: f64| ViewingError::require(value > 0.0 && value.is_finite(), name, "positive", &[value]);
        let window = |name, sides: [f64; 4]| {
            ViewingError::require_finite(name, &sides)?;
            let has_area = sides[0] != sides[1] && sides[2] != sides[3];
            ViewingError::require(has_area, name, "a window with left ≠ right and bottom ≠ top", &sides)
        };
        match *self {
            Self::Perspective { fovy: fov } | Self::PerspectiveFit { fov } => {
                let degrees = (fov.to_degrees() * 1e9).round() / 1e9;
                ViewingError::require(
                    fov > 0.0 && fov < PI,
                    "the field of view",
                    "between 0 and 180 degrees",
                    &[degrees],
                )
            }
            Self::PerspectiveFrame { fovy, aspect } => {
                Self::Perspective { fovy }.validate().and(positive("the aspect ratio", aspect))
            }
            Self::OrthographicFrame { width, height } => {
                positive("the orthographic width", width).and(positive("the orthographic height", height))
            }
            Self::Frustum { left, right, bottom, top, distance } => {
                window("the frustum", [left, right, bottom, top])?;
                positive("the frustum's near distance", distance)
            }
            Self::Pinhole { fx, fy, cx, cy } => {
                ViewingError::require_finite("the intrinsics", &[fx, fy, cx, cy])?;
                positive("the focal length", fx.min(fy))
            }
            Self::Orthographic { left, right, bottom, top } => {
                window("the orthographic box", [left, right, bottom, top])
            }
            Self::OrthographicFit { extent } => positive("the orthographic extent", extent),
            Self::Matrix(matrix) => projection::inverse(matrix).map(drop),
            Self::Curved(_) => Ok(()),
        }
    }
}
