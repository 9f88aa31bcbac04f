//! Clipping segments, triangles and polygons by planes: Sutherland and Hodgman, "Reentrant Polygon Clipping", 1974.
//!
//! One set of functions serves every space. In world or eye space, pass [`Plane`](super::Plane)s, such as those of a
//! [`Frustum`](super::Frustum). In homogeneous clip space, pass [`VIEW_VOLUME`]; that must come before the divide,
//! which would throw points behind the eye to beyond the far plane. A point is kept where `H·p ≥ 0`.
//!
//! A vertex is a position, or a pair of a position and attributes, which are interpolated with it:
//!
//! ```
//! use clipspace::glam::{DVec2, DVec3};
//! use clipspace::viewing::{Plane, clip};
//!
//! let ends = [(DVec3::new(-1.0, 0.0, 0.0), DVec2::ZERO), (DVec3::new(3.0, 0.0, 0.0), DVec2::ONE)];
//! let [(position, uv), _] = clip::segment(ends, &[Plane::new([1.0, 0.0, 0.0, 0.0])?]).unwrap();
//! assert_eq!((position, uv), (DVec3::ZERO, DVec2::splat(0.25)));
//! # Ok::<(), clipspace::viewing::ViewingError>(())
//! ```

use glam::{DMat3, DVec2, DVec3, DVec4, Vec2, Vec3, Vec4};

/// The planes `−w ≤ x, y, z ≤ w` of clip space: left, right, bottom, top, near and far.
pub const VIEW_VOLUME: [DVec4; 6] = [
    DVec4::new(1.0, 0.0, 0.0, 1.0),
    DVec4::new(-1.0, 0.0, 0.0, 1.0),
    DVec4::new(0.0, 1.0, 0.0, 1.0),
    DVec4::new(0.0, -1.0, 0.0, 1.0),
    DVec4::new(0.0, 0.0, 1.0, 1.0),
    DVec4::new(0.0, 0.0, -1.0, 1.0),
];

/// The four planes around a 2D window.
pub fn window(left: f64, right: f64, bottom: f64, top: f64) -> [DVec4; 4] {
    [
        DVec4::X.with_w(-left.min(right)),
        DVec4::NEG_X.with_w(left.max(right)),
        DVec4::Y.with_w(-bottom.min(top)),
        DVec4::NEG_Y.with_w(bottom.max(top)),
    ]
}

/// A value that varies linearly along an edge.
pub trait Attribute: Copy {
    /// The value at `t` of the way from this one to `other`.
    #[must_use]
    fn blend(self, other: Self, t: f64) -> Self;
}

macro_rules! linear_attributes {
    ($scalar:ty: $($type:ty),*) => {$(
        impl Attribute for $type {
            #[inline]
            fn blend(self, other: Self, t: f64) -> Self {
                self + (other - self) * t as $scalar
            }
        }
    )*};
}

linear_attributes!(f32: f32, Vec2, Vec3, Vec4);
linear_attributes!(f64: f64, DVec2, DVec3, DVec4);

impl<A: Attribute, B: Attribute> Attribute for (A, B) {
    fn blend(self, other: Self, t: f64) -> Self {
        (self.0.blend(other.0, t), self.1.blend(other.1, t))
    }
}

impl<A: Attribute, const N: usize> Attribute for [A; N] {
    fn blend(self, other: Self, t: f64) -> Self {
        std::array::from_fn(|k| self[k].blend(other[k], t))
    }
}

/// A corner of something that is clipped.
pub trait Vertex: Attribute {
    /// Its homogeneous position.
    fn position(&self) -> DVec4;
}

impl Vertex for DVec2 {
    fn position(&self) -> DVec4 {
        self.extend(0.0).extend(1.0)
    }
}

impl Vertex for DVec3 {
    fn position(&self) -> DVec4 {
        self.extend(1.0)
    }
}

impl Vertex for DVec4 {
    fn position(&self) -> DVec4 {
        *self
    }
}

impl<V: Vertex, A: Attribute> Vertex for (V, A) {
    fn position(&self) -> DVec4 {
        self.0.position()
    }
}

/// Where an edge leaves the inside. It is measured from the inner end, so two faces that share the edge agree exactly.
fn crossing<V: Vertex>((inner, height): (V, f64), (outer, depth): (V, f64)) -> V {
    inner.blend(outer, height / (height - depth))
}

/// The part of a segment that is inside all the planes, in the same direction.
pub fn segment<V: Vertex>(ends: [V; 2], planes: &[impl Copy + Into<DVec4>]) -> Option<[V; 2]> {
    planes.iter().try_fold(ends, |ends, &plane| {
        let [a, b] = ends.map(|end| (end, plane.into().dot(end.position())));
        match (a.1 >= 0.0, b.1 >= 0.0) {
            (true, true) => Some(ends),
            (true, false) => Some([a.0, crossing(a, b)]),
            (false, true) => Some([crossing(b, a), b.0]),
            (false, false) => None,
        }
    })
}

/// The part of a polygon that is inside all the planes, wound the same way; empty if it has fewer than three corners.
/// A polygon that lies in a plane is kept. The pieces of a concave one stay joined along the plane.
pub fn polygon<V: Vertex>(corners: &[V], planes: &[impl Copy + Into<DVec4>]) -> Vec<V> {
    let mut kept = corners.to_vec();
    for &plane in planes {
        let measured = |corner: &V| (*corner, plane.into().dot(corner.position()));
        if kept.iter().all(|corner| measured(corner).1 >= 0.0) {
            continue;
        }
        let whole = std::mem::take(&mut kept);
        for (a, b) in whole.iter().map(measured).zip(whole.iter().cycle().skip(1).map(measured)) {
            kept.extend((a.1 >= 0.0).then_some(a.0));
            if a.1 > 0.0 && b.1 < 0.0 {
                kept.push(crossing(a, b));
            } else if a.1 < 0.0 && b.1 > 0.0 {
                kept.push(crossing(b, a));
            }
        }
    }
    if kept.len() < 3 { Vec::new() } else { kept }
}

/// The part of a triangle that is inside all the planes, as triangles wound the same way. One plane leaves none, one
/// or two.
pub fn triangle<V: Vertex>(corners: [V; 3], planes: &[impl Copy + Into<DVec4>]) -> Vec<[V; 3]> {
    let kept = polygon(&corners, planes);
    (2..kept.len()).map(|k| [kept[0], kept[k - 1], kept[k]]).collect()
}

/// Whether a triangle is edge-on or runs clockwise when it is seen from `eye`.
pub fn is_back_face(corners: [impl Into<DVec3>; 3], eye: impl Into<DVec3>) -> bool {
    let [a, b, c] = corners.map(Into::into);
    (b - a).cross(c - a).dot(eye.into() - a) <= 0.0
}

/// [`is_back_face`] as a GPU decides it, for any projection. It needs no divide, so corners may lie behind the eye.
pub fn is_back_face_in_clip_space(corners: [DVec4; 3]) -> bool {
    let [a, b, c] = corners.map(|corner| DVec3::new(corner.x, corner.y, corner.w));
    DMat3::from_cols(a, b - a, c - a).determinant() <= 0.0
}
