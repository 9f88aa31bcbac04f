//! Ways to place a camera other than by look-at, and its pose in other conventions.

use glam::{DMat3, DMat4, DVec3};

use super::{Camera, Lens, UpAxis, ViewingError, transform};

/// OpenCV's camera looks down +z with y down. This matrix is its own inverse.
const OPENCV_FROM_EYE: DMat4 = DMat4::from_diagonal(glam::DVec4::new(1.0, -1.0, -1.0, 1.0));

/// The axes of a camera whose right vector is horizontal. At the poles that vector is +x.
pub(super) fn level_axes(back: DVec3, up: UpAxis) -> DMat3 {
    let right = up.vector().cross(back).normalize_or(DVec3::X);
    DMat3::from_cols(right, back.cross(right), back)
}

impl Camera {
    /// A camera from a direction alone: its right vector is horizontal, or +x if it looks straight up or down. It is
    /// then turned by `twist` about its own z axis, so that a positive twist turns the picture clockwise.
    ///
    /// # Errors
    /// If a number is not finite or the gaze is zero.
    pub fn level(eye: impl Into<DVec3>, gaze: impl Into<DVec3>, up: UpAxis, twist: f64) -> Result<Self, ViewingError> {
        let gaze = gaze.into();
        ViewingError::require_finite("the twist", &[twist])?;
        let axes = level_axes(-gaze.normalize_or_zero(), up) * DMat3::from_rotation_z(twist);
        Self::look_along(eye, gaze, axes.y_axis)
    }

    /// A camera that looks at `target` from `distance` away. `azimuth` runs from the model's front towards +x, and
    /// `elevation` from the horizon upward. It passes smoothly over the poles, and is upside down beyond them.
    ///
    /// # Errors
    /// If a number is not finite or the distance is not positive.
    pub fn orbit(
        target: impl Into<DVec3>,
        distance: f64,
        azimuth: f64,
        elevation: f64,
        up: UpAxis,
    ) -> Result<Self, ViewingError> {
        let target = target.into();
        ViewingError::require_finite("the target", &target.to_array())?;
        ViewingError::require_finite("the azimuth and elevation", &[azimuth, elevation])?;
        ViewingError::require(distance > 0.0 && distance.is_finite(), "the distance", "positive", &[distance])?;
        let axes = up.world_from_y_up() * DMat3::from_rotation_y(azimuth) * DMat3::from_rotation_x(-elevation);
        Self::look_along(target + axes.z_axis * distance, -axes.z_axis, axes.y_axis)
    }

    /// `gluOrtho2D`: a 2D camera that stretches a rectangle of the xy plane over the viewport and keeps z from −1
    /// to 1, with greater z in front. `overlay(0.0, width, 0.0, height)` draws in pixels.
    ///
    /// With `bottom > top`, y runs down and the picture is [mirrored](super::View::is_mirrored).
    ///
    /// # Errors
    /// If a side is not finite or the rectangle has no area.
    pub fn overlay(left: f64, right: f64, bottom: f64, top: f64) -> Result<Self, ViewingError> {
        Self::default().with_lens(Lens::Orthographic { left, right, bottom, top })?.with_range(-1.0, 1.0)
    }

    /// A camera placed by a view matrix. Scale and shear are dropped.
    ///
    /// # Errors
    /// If the matrix is not finite or has no inverse.
    pub fn from_view_matrix(eye_from_world: DMat4) -> Result<Self, ViewingError> {
        Self::from_pose(transform::inverse(eye_from_world)?)
    }

    /// A camera placed by OpenCV's extrinsics `[R t]`, whose camera looks down +z with y down. Its intrinsics are a
    /// [`Lens::Pinhole`].
    ///
    /// # Errors
    /// As [`Camera::from_view_matrix`].
    pub fn from_extrinsics(opencv_from_world: DMat4) -> Result<Self, ViewingError> {
        Self::from_view_matrix(OPENCV_FROM_EYE * opencv_from_world)
    }

    /// OpenCV's extrinsics `[R t]`.
    pub fn extrinsics(&self) -> DMat4 {
        OPENCV_FROM_EYE * self.eye_from_world()
    }

    /// The view matrix into the left-handed frame, where z points forward: its third row is negated.
    pub fn left_handed_from_world(&self) -> DMat4 {
        transform::scale([1.0, 1.0, -1.0]) * self.eye_from_world()
    }

    /// The unit vector that points to the right of the picture.
    pub fn right(&self) -> DVec3 {
        self.world_from_eye().x_axis.truncate()
    }
}
