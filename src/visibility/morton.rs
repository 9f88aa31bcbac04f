//! Ordering points along a Z-order curve, so that neighbours in the list are neighbours in space.

use glam::Vec3A;

use crate::parallel;

/// Spreads ten bits so that two zeros follow each.
fn spread(bits: u32) -> u32 {
    let bits = (bits | bits << 16) & 0x0300_00ff;
    let bits = (bits | bits << 8) & 0x0300_f00f;
    let bits = (bits | bits << 4) & 0x030c_30c3;
    (bits | bits << 2) & 0x0924_9249
}

/// A 30-bit Morton code in the high half, and the item's index in the low half.
pub(super) type Keyed = u64;

/// Items `0..count`, sorted by the Morton codes of their points.
pub(super) fn sorted(count: usize, point: impl Fn(usize) -> Vec3A + Sync) -> Vec<Keyed> {
    let mut items: Vec<Keyed> = (0..count as u64).collect();
    sort(&mut items, point);
    items
}

/// A far outlier squeezes all else into one cell of the grid. This gives such a crowd a grid of its own.
pub(super) fn refine(items: &mut [Keyed], point: impl Fn(usize) -> Vec3A + Sync) {
    const CROWD: usize = 64;
    if items.len() > CROWD && items[0] >> 32 == items[items.len() - 1] >> 32 {
        sort(items, point);
    }
}

/// Gives the items new codes within the cube around their own points, and sorts them by those.
fn sort(items: &mut [Keyed], point: impl Fn(usize) -> Vec3A + Sync) {
    const CHUNK: usize = 32_768;
    let point = |item: Keyed| point(item as u32 as usize);
    let mut boxes = vec![(Vec3A::INFINITY, Vec3A::NEG_INFINITY); items.len().div_ceil(CHUNK)];
    parallel::for_each(items.chunks(CHUNK).zip(&mut boxes), |(items, bounds)| {
        let points = items.iter().map(|&item| point(item)).filter(|point| point.is_finite());
        *bounds = points.fold(*bounds, |(min, max), point| (min.min(point), max.max(point)));
    });
    let (min, max) = boxes.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    let cells_per_unit = 1023.0 / (max - min).max_element();
    parallel::for_each(items.chunks_mut(CHUNK), |items| {
        for item in items {
            let [x, y, z] =
                ((point(*item) - min) * cells_per_unit).to_array().map(|cell| spread((cell as u32).min(1023)));
            *item = u64::from(x | y << 1 | z << 2) << 32 | u64::from(*item as u32);
        }
    });
    radix_sort(items, 32, &mut Vec::new());
}

/// Sorts by all but the lowest `payload_bits`. Items with equal keys keep their order.
pub(super) fn radix_sort(items: &mut [u64], payload_bits: u32, spare: &mut Vec<u64>) {
    const DIGIT_BITS: u32 = 11;
    if items.len() < 512 {
        return items.sort_by_key(|item| item >> payload_bits);
    }
    spare.resize(items.len(), 0);
    let (mut from, mut to, mut is_in_spare) = (&mut *items, &mut spare[..], false);
    for shift in (payload_bits..64).step_by(DIGIT_BITS as usize) {
        let digit = |item: u64| (item >> shift) as usize % (1 << DIGIT_BITS);
        let mut starts = [0u32; 1 << DIGIT_BITS];
        from.iter().for_each(|&item| starts[digit(item)] += 1);
        starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for &item in &*from {
            to[starts[digit(item)] as usize] = item;
            starts[digit(item)] += 1;
        }
        (from, to, is_in_spare) = (to, from, !is_in_spare);
    }
    if is_in_spare {
        to.copy_from_slice(from);
    }
}

/// Where to cut sorted items in two: at the highest bit in which their codes differ, or else in the middle.
pub(super) fn split(items: &[Keyed]) -> usize {
    let differing = (items[0] ^ items[items.len() - 1]) >> 32;
    match differing.checked_ilog2() {
        Some(bit) => items.partition_point(|item| item >> (32 + bit) & 1 == 0),
        None => items.len() / 2,
    }
}
