//! The view volume and clip planes as half-spaces in `f32`, for testing many boxes.

use glam::{DAffine3, DMat4, DVec4, Mat4, Vec3A, Vec4};

use super::bvh::{Box3, BvhNode};

pub(super) const MAX_PLANES: usize = 12;

/// Half-spaces, each widened by more than `f32` can be wrong by.
pub(super) struct Volume {
    planes: [Vec4; MAX_PLANES],
    /// The same by fours: their x, y, z and w.
    fours: [Mat4; 3],
    /// A bit for each plane in use.
    pub(super) all: u16,
}

impl Volume {
    /// The planes in a local space whose boxes all lie within `bounds`.
    pub(super) fn new(world_planes: &[DVec4], world_from_local: &DAffine3, bounds: Box3) -> Self {
        let reach = f64::from(bounds.min.abs().max(bounds.max.abs()).length());
        let local_from_world = DMat4::from(*world_from_local).transpose();
        let mut volume = Self { planes: [Vec4::W; MAX_PLANES], fours: [Mat4::ZERO; 3], all: 0 };
        for (index, &plane) in world_planes.iter().enumerate() {
            let plane = local_from_world * plane;
            let unit = plane / plane.truncate().length();
            let widened = unit.with_w(unit.w + 1e-6 * (unit.w.abs() + reach)).as_vec4();
            // An infinite far plane has no normal.
            if widened.is_finite() {
                volume.planes[index] = widened;
                volume.all |= 1 << index;
            }
        }
        volume.fours = [0, 4, 8].map(|first| {
            let [a, b, c, d] = std::array::from_fn(|offset| volume.planes[first + offset]);
            Mat4::from_cols(a, b, c, d).transpose()
        });
        volume
    }

    /// Whether a box may reach inside. It is tested against four planes at a time.
    #[inline(always)]
    pub(super) fn meets(&self, Box3 { min, max }: Box3) -> bool {
        let greatest = |four: &Mat4| {
            let along = |axis: Vec4, low: f32, high: f32| (axis * low).max(axis * high);
            along(four.x_axis, min.x, max.x)
                + along(four.y_axis, min.y, max.y)
                + along(four.z_axis, min.z, max.z)
                + four.w_axis
        };
        let first_eight = greatest(&self.fours[0]).min(greatest(&self.fours[1]));
        let least = if self.all >> 8 == 0 { first_eight } else { first_eight.min(greatest(&self.fours[2])) };
        least.is_negative_bitmask() == 0
    }

    /// Tests a node's four boxes against the planes in `active`. Returns a bit for each box that may reach inside,
    /// and for each box the planes that still cut it.
    #[inline]
    pub(super) fn test_four(&self, node: &BvhNode, active: u16) -> (u32, [u16; 4]) {
        let (mut inside, mut cutting) = (node.occupied(), [0; 4]);
        for index in bits(active) {
            let plane = self.planes[index];
            let (mut least, mut greatest) = (Vec4::splat(plane.w), Vec4::splat(plane.w));
            for axis in 0..3 {
                let (low, high) = (node.min[axis] * plane[axis], node.max[axis] * plane[axis]);
                least += low.min(high);
                greatest += low.max(high);
            }
            inside &= !greatest.is_negative_bitmask();
            let cut = least.is_negative_bitmask();
            for (lane, planes) in cutting.iter_mut().enumerate() {
                *planes |= (cut as u16 >> lane & 1) << index;
            }
        }
        (inside, cutting)
    }

    /// The planes in `active` that cut a box, or `None` if it is wholly outside one of them.
    #[inline]
    pub(super) fn test(&self, bounds: Box3, active: u16) -> Option<u16> {
        bits(active).try_fold(0, |cutting, index| {
            let plane = self.planes[index];
            let (low, high) = (bounds.min * Vec3A::from_vec4(plane), bounds.max * Vec3A::from_vec4(plane));
            let is_cut = low.min(high).element_sum() + plane.w < 0.0;
            (low.max(high).element_sum() + plane.w >= 0.0).then_some(cutting | u16::from(is_cut) << index)
        })
    }
}

/// The positions of the set bits.
#[inline]
pub(super) fn bits(mask: impl Into<u64>) -> impl Iterator<Item = usize> {
    let non_zero = |mask: u64| (mask != 0).then_some(mask);
    std::iter::successors(non_zero(mask.into()), move |mask| non_zero(mask & (mask - 1)))
        .map(|mask| mask.trailing_zeros() as usize)
}
