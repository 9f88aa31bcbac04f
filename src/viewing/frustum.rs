use std::fmt;

use glam::{DMat4, DVec3};

use super::{Aabb, Plane, clip};

/// One of the planes that limit what is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Boundary {
    /// `x = −w` in clip space.
    Left,
    /// `x = w`.
    Right,
    /// `y = −w`.
    Bottom,
    /// `y = w`.
    Top,
    /// `z = −w`.
    Near,
    /// `z = w`.
    Far,
    /// The user's clip plane with this index.
    ClipPlane(usize),
    /// The edge of a [curved lens](super::CurvedLens)'s field. It is a cone.
    Field,
}

impl Boundary {
    /// The sides of the view volume, in the order of [`clip::VIEW_VOLUME`].
    pub const SIDES: [Self; 6] = [Self::Left, Self::Right, Self::Bottom, Self::Top, Self::Near, Self::Far];
}

impl fmt::Display for Boundary {
    /// `left`, `right`, `bottom`, `top`, `near`, `far`, `field`, or `clip plane 0` and so on.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ClipPlane(index) => write!(f, "clip plane {index}"),
            side => f.write_str(&format!("{side:?}").to_lowercase()),
        }
    }
}

/// Where a bounding volume stands to a [`Frustum`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Containment {
    /// Wholly outside one of the planes.
    Outside,
    /// Cut by a plane. Near a corner it may still miss the frustum.
    Crossing,
    /// Inside all the planes.
    Inside,
}

/// A view volume as inward planes: six, or five without a far plane.
#[derive(Clone, Debug, PartialEq)]
pub struct Frustum {
    boundaries: Vec<Boundary>,
    planes: Vec<Plane>,
}

impl Frustum {
    /// The volume that a matrix takes to `−w ≤ x, y, z ≤ w`, in the space that it starts from: eye space for a
    /// projection, and world space for a projection times a view matrix. After Gribb and Hartmann, 2001.
    pub fn new(clip_from_space: DMat4) -> Self {
        let sides = Boundary::SIDES.into_iter().zip(clip::VIEW_VOLUME);
        let finite =
            sides.filter_map(|(name, side)| Some((name, Plane::new(clip_from_space.transpose() * side).ok()?)));
        let (boundaries, planes) = finite.unzip();
        Self { boundaries, planes }
    }

    /// The planes, for the functions of [`clip`].
    pub fn planes(&self) -> &[Plane] {
        &self.planes
    }

    /// Each plane with its name.
    pub fn sides(&self) -> impl Iterator<Item = (Boundary, Plane)> {
        self.boundaries.iter().copied().zip(self.planes.iter().copied())
    }

    /// One plane, unless it lies at infinity.
    pub fn plane(&self, side: Boundary) -> Option<Plane> {
        self.sides().find_map(|(name, plane)| (name == side).then_some(plane))
    }

    /// The eight corners, if it has both a near and a far plane. Bits 0, 1 and 2 of the index choose right, top and far.
    pub fn corners(&self) -> Option<[DVec3; 8]> {
        let planes: &[Plane; 6] = self.planes.as_slice().try_into().ok()?;
        let corners = std::array::from_fn(|corner| {
            let [a, b, c] = [0, 1, 2].map(|axis| planes[2 * axis + (corner >> axis & 1)]);
            let share = |a: Plane, b: Plane, c: Plane| b.normal().cross(c.normal()) * -a.coefficients().w;
            (share(a, b, c) + share(b, c, a) + share(c, a, b)) / a.normal().dot(b.normal().cross(c.normal()))
        });
        corners.iter().all(|corner: &DVec3| corner.is_finite()).then_some(corners)
    }

    /// Whether a point is inside or on the surface.
    pub fn contains(&self, point: impl Into<DVec3>) -> bool {
        self.test_sphere(point, 0.0) == Containment::Inside
    }

    /// Where a sphere stands.
    pub fn test_sphere(&self, center: impl Into<DVec3>, radius: f64) -> Containment {
        let center = center.into();
        self.test(|plane| (plane.distance(center) - radius, plane.distance(center) + radius))
    }

    /// Where a box stands. An empty one is outside.
    pub fn test_box(&self, bounds: Aabb) -> Containment {
        if bounds.is_empty() { Containment::Outside } else { self.test(|plane| plane.distance_range(&bounds)) }
    }

    fn test(&self, distance_range: impl Fn(&Plane) -> (f64, f64)) -> Containment {
        let verdict = |(least, greatest): (f64, f64)| match (least >= 0.0, greatest >= 0.0) {
            (true, _) => Containment::Inside,
            (false, true) => Containment::Crossing,
            (false, false) => Containment::Outside,
        };
        self.planes.iter().map(distance_range).map(verdict).min().unwrap_or(Containment::Inside)
    }
}
