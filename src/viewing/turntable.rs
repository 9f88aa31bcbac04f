use std::f64::consts::TAU;

use glam::{DMat4, DVec3};

use super::{Camera, ViewingError};

/// An axis through a point, about which a camera is carried.
///
/// ```
/// use clipspace::Camera;
/// use clipspace::viewing::Turntable;
///
/// let first = Camera::look_at([0.0, 1.0, 5.0], [0.0; 3], [0.0, 1.0, 0.0])?;
/// let cameras = Turntable::new([0.0; 3], [0.0, 1.0, 0.0])?.cameras(&first, 4)?;
/// assert!(cameras[1].eye().distance([5.0, 1.0, 0.0].into()) < 1e-9);
/// # Ok::<(), clipspace::viewing::ViewingError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turntable {
    center: DVec3,
    axis: DVec3,
}

impl Turntable {
    /// The axis need not be of unit length.
    ///
    /// # Errors
    /// If a vector is not finite or the axis is zero.
    pub fn new(center: impl Into<DVec3>, axis: impl Into<DVec3>) -> Result<Self, ViewingError> {
        let (center, given) = (center.into(), axis.into());
        ViewingError::require_finite("the turntable's centre", &center.to_array())?;
        let axis = given.normalize_or_zero();
        ViewingError::require(axis != DVec3::ZERO, "the turntable's axis", "a direction", &given.to_array())?;
        Ok(Self { center, axis })
    }

    /// The camera after a share of a whole turn. An upright camera goes to its right.
    ///
    /// # Errors
    /// If the share is not finite.
    pub fn turned(&self, camera: &Camera, turns: f64) -> Result<Camera, ViewingError> {
        if turns == 0.0 {
            return Ok(*camera);
        }
        let orbit = DMat4::from_translation(self.center)
            * DMat4::from_axis_angle(self.axis, turns * TAU)
            * DMat4::from_translation(-self.center);
        camera.with_pose(orbit * camera.world_from_eye())
    }

    /// Cameras at even steps of one turn, of which `first` is the first.
    ///
    /// # Errors
    /// If a position overflows.
    pub fn cameras(&self, first: &Camera, count: usize) -> Result<Vec<Camera>, ViewingError> {
        (0..count).map(|index| self.turned(first, index as f64 / count as f64)).collect()
    }
}
