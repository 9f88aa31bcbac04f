use glam::{DVec3, DVec4};

use super::{Aabb, ViewingError};

/// The plane `Ax + By + Cz + D = 0`, with a unit normal that points to its inside: the side that clipping keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane(DVec4);

impl Plane {
    /// The plane with coefficients `[A, B, C, D]`, as `glClipPlane` takes them. They need not be normalised.
    ///
    /// # Errors
    /// If a coefficient is not finite, or `A`, `B` and `C` are all zero.
    pub fn new(coefficients: impl Into<DVec4>) -> Result<Self, ViewingError> {
        let plane = coefficients.into();
        ViewingError::require_finite("a plane", &plane.to_array())?;
        let unit = plane / plane.truncate().length();
        ViewingError::require(unit.is_finite(), "a plane's normal", "non-zero", &plane.truncate().to_array())?;
        Ok(Self(unit))
    }

    /// The plane through `point` whose inside lies towards `normal`.
    ///
    /// # Errors
    /// As [`Plane::new`].
    pub fn through(point: impl Into<DVec3>, normal: impl Into<DVec3>) -> Result<Self, ViewingError> {
        let normal = normal.into();
        Self::new(normal.extend(-normal.dot(point.into())))
    }

    /// `[A, B, C, D]`, with `(A, B, C)` of unit length.
    pub fn coefficients(&self) -> DVec4 {
        self.0
    }

    /// The unit normal.
    pub fn normal(&self) -> DVec3 {
        self.0.truncate()
    }

    /// The signed distance to a point: positive inside.
    #[inline]
    pub fn distance(&self, point: impl Into<DVec3>) -> f64 {
        self.0.dot(point.into().extend(1.0))
    }

    /// The least and the greatest signed distance to any point of a box that is not empty.
    #[inline]
    pub fn distance_range(&self, bounds: &Aabb) -> (f64, f64) {
        let middle = self.distance(bounds.center());
        let reach = self.normal().abs().dot(bounds.size() * 0.5);
        (middle - reach, middle + reach)
    }
}
