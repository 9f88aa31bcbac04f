use glam::{BVec3, DAffine3, DMat4, DVec3};

/// An axis-aligned bounding box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb {
    /// The corner with the least coordinates.
    pub min: DVec3,
    /// The corner with the greatest coordinates.
    pub max: DVec3,
}

impl Aabb {
    /// The box around nothing. Its union with any box is that box.
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    /// The box between two opposite corners, given in either order.
    pub fn new(a: impl Into<DVec3>, b: impl Into<DVec3>) -> Self {
        let (a, b) = (a.into(), b.into());
        Self { min: a.min(b), max: a.max(b) }
    }

    /// The smallest box around the points.
    pub fn from_points(points: impl IntoIterator<Item = impl Into<DVec3>>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.including(point))
    }

    /// Whether it holds no point at all. The box around a single point is not empty.
    #[inline]
    pub fn is_empty(&self) -> bool {
        !self.min.cmple(self.max).all()
    }

    /// The middle; the origin if the box is empty.
    #[inline]
    pub fn center(&self) -> DVec3 {
        if self.is_empty() { DVec3::ZERO } else { (self.min + self.max) * 0.5 }
    }

    /// The length of each side; zero if the box is empty.
    #[inline]
    pub fn size(&self) -> DVec3 {
        (self.max - self.min).max(DVec3::ZERO)
    }

    /// The radius of the sphere through the corners.
    pub fn radius(&self) -> f64 {
        self.size().length() * 0.5
    }

    /// The eight corners. Bits 0, 1 and 2 of the index choose the greater x, y and z.
    pub fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|k| DVec3::select(BVec3::new(k & 1 != 0, k & 2 != 0, k & 4 != 0), self.max, self.min))
    }

    /// Whether the point is inside or on the surface.
    pub fn contains(&self, point: impl Into<DVec3>) -> bool {
        let point = point.into();
        self.min.cmple(point).all() && point.cmple(self.max).all()
    }

    /// The smallest box around this one and a point.
    #[must_use]
    #[inline]
    pub fn including(&self, point: impl Into<DVec3>) -> Self {
        let point = point.into();
        Self { min: self.min.min(point), max: self.max.max(point) }
    }

    /// The smallest box around both.
    #[must_use]
    #[inline]
    pub fn union(&self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The least and the greatest distance of its points from the origin, each measured along the axis on which it is
    /// longest. The least is negative if the box holds the origin.
    pub(crate) fn axial_distances(&self) -> (f64, f64) {
        (self.min.max(-self.max).max_element(), self.max.max(-self.min).max_element())
    }

    /// The smallest axis-aligned box around this one after an affine transform.
    #[must_use]
    pub fn transformed(&self, new_from_old: DMat4) -> Self {
        self.transformed_affine(&DAffine3::from_mat4(new_from_old))
    }

    #[inline(always)]
    pub(crate) fn transformed_affine(&self, new_from_old: &DAffine3) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let center = new_from_old.transform_point3((self.min + self.max) * 0.5);
        let reach = new_from_old.matrix3.abs() * ((self.max - self.min) * 0.5);
        Self { min: center - reach, max: center + reach }
    }
}

impl Default for Aabb {
    fn default() -> Self {
        Self::EMPTY
    }
}
