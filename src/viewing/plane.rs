use glam::{DMat4, DVec3, DVec4};

use super::{Aabb, ViewingError, transform};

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
        // Scaled first, so that the squares in the length neither overflow nor vanish.
        let scaled = plane / plane.truncate().abs().max_element();
        let unit = scaled / scaled.truncate().length();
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

    /// The plane through three points. Its inside is the side from which they run counter-clockwise.
    ///
    /// # Errors
    /// If they lie on one line or are not finite.
    pub fn from_points(points: [impl Into<DVec3>; 3]) -> Result<Self, ViewingError> {
        let [a, b, c] = points.map(Into::into);
        Self::through(a, (b - a).cross(c - a))
    }

    /// The same plane with inside and outside swapped.
    #[must_use]
    pub fn flipped(&self) -> Self {
        Self(-self.0)
    }

    /// The same plane in another space, with the same points inside.
    ///
    /// # Errors
    /// If the affine matrix cannot be inverted.
    pub fn transformed(&self, new_from_old: DMat4) -> Result<Self, ViewingError> {
        Self::new(transform::inverse(new_from_old)?.transpose() * self.0)
    }

    /// The `t` from 0 to 1 at which the segment `a + t·(b − a)` meets the plane: `H·a / (H·a − H·b)`. `None` if it
    /// stays on one side or lies in the plane.
    pub fn crossing(&self, a: impl Into<DVec3>, b: impl Into<DVec3>) -> Option<f64> {
        let (from, to) = (self.distance(a), self.distance(b));
        Some(from / (from - to)).filter(|t| (0.0..=1.0).contains(t))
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

impl From<Plane> for DVec4 {
    fn from(plane: Plane) -> Self {
        plane.0
    }
}
