use glam::DVec3;

use super::{Aabb, Plane, ViewingError};

/// A half-line, or the first part of one. Places on it are given by their distance from its origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    pub(super) origin: DVec3,
    pub(super) direction: DVec3,
    pub(super) length: f64,
}

impl Ray {
    /// A ray without an end. The direction need not be of unit length.
    ///
    /// # Errors
    /// If a vector is not finite or the direction is zero.
    pub fn new(origin: impl Into<DVec3>, direction: impl Into<DVec3>) -> Result<Self, ViewingError> {
        let (origin, given) = (origin.into(), direction.into());
        ViewingError::require_finite("a ray's origin", &origin.to_array())?;
        ViewingError::require_finite("a ray's direction", &given.to_array())?;
        let direction = (given / given.abs().max_element()).normalize_or_zero();
        ViewingError::require(direction != DVec3::ZERO, "a ray's direction", "non-zero", &given.to_array())?;
        Ok(Self { origin, direction, length: f64::INFINITY })
    }

    /// The same, ending at this distance. One that is not positive leaves only the origin.
    #[must_use]
    pub fn with_length(self, length: f64) -> Self {
        Self { length: length.max(0.0), ..self }
    }

    /// Where it starts.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    /// Its unit direction.
    pub fn direction(&self) -> DVec3 {
        self.direction
    }

    /// The distance at which it ends, which may be infinite.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The point at a distance from the origin.
    #[inline]
    pub fn at(&self, distance: f64) -> DVec3 {
        self.origin + self.direction * distance
    }

    /// The distance at which it meets a plane, from either side.
    pub fn meet_plane(&self, plane: Plane) -> Option<f64> {
        let distance = -plane.distance(self.origin) / plane.normal().dot(self.direction);
        (distance.is_finite() && (0.0..=self.length).contains(&distance)).then_some(distance)
    }

    /// The distances at which it enters and leaves a box.
    pub fn meet_box(&self, bounds: Aabb) -> Option<(f64, f64)> {
        let sides =
            (0..3).flat_map(|k| [DVec3::AXES[k].extend(-bounds.min[k]), -DVec3::AXES[k].extend(-bounds.max[k])]);
        self.span_inside(sides).filter(|_| !bounds.is_empty())
    }

    /// The distances between which it is inside all the planes.
    pub(crate) fn span_inside(&self, planes: impl IntoIterator<Item = impl Into<glam::DVec4>>) -> Option<(f64, f64)> {
        planes.into_iter().map(Into::into).try_fold((0.0, self.length), |(enter, leave): (f64, f64), plane| {
            let (height, climb) = (plane.dot(self.origin.extend(1.0)), plane.truncate().dot(self.direction));
            let (enter, leave) = match climb {
                0.0 => (height >= 0.0).then_some((enter, leave))?,
                _ if climb > 0.0 => (enter.max(-height / climb), leave),
                _ => (enter, leave.min(-height / climb)),
            };
            (enter <= leave).then_some((enter, leave))
        })
    }
}
