//! Colours whose range a file does not state, and alpha that may not be opacity.

use super::geometry::linear_of;
use crate::scene::Color;

/// The value that stands for full strength: 1, 255 or 65,535. The values vote, so a few strays do not decide.
pub(super) fn full_scale(values: impl Iterator<Item = f32>, may_be_fractions: bool) -> f32 {
    let mut votes = [0usize; 3];
    for value in values.filter(|&value| value > 0.0) {
        votes[usize::from(value >= 2.0 || !may_be_fractions) + usize::from(value >= 256.0)] += 1;
    }
    [1.0, 255.0, 65_535.0][(0..3).rev().max_by_key(|&range| votes[range]).unwrap_or(0)]
}

/// The red, green and blue of all colours.
pub(super) fn channels(colors: &[Color]) -> impl Iterator<Item = f32> {
    colors.iter().flat_map(|color| [color.r, color.g, color.b])
}

/// Turns stored values, which give sRGB when scaled and offset, into linear light. Alpha stays as it is.
pub(super) fn linearize(colors: &mut [Color], scale: f32, offset: f32) {
    for color in colors {
        [color.r, color.g, color.b] = [color.r, color.g, color.b].map(|value| linear_of(value * scale + offset));
    }
}

/// Turns stored alphas into opacities, and tells whether any that was filled in is ignored.
///
/// Scanners keep confidence, labels and padding in alpha. Opacity, though, is given to whole parts, and leaves them
/// visible. So a value counts only if a twentieth of the items have it, and `min_holders` at the least. A stray takes
/// the commonest value, and if there are many strays or the value is all but invisible, it is opaque.
pub(super) fn settle_alpha(colors: &mut [Color], full_scale: f32, min_holders: usize) -> bool {
    const FAINTEST_LEVEL: usize = 26;
    let level = |color: &Color| usize::from((color.a / full_scale * 255.0).round() as u8);
    let mut holders = [0usize; 256];
    colors.iter().for_each(|color| holders[level(color)] += 1);
    let enough = colors.len().div_ceil(20).max(min_holders.min(colors.len()));
    let strays: usize = holders.iter().filter(|&&count| count < enough).sum();
    let commonest = (0..256).max_by_key(|&level| holders[level]).unwrap_or(255);
    let is_data = strays > min_holders.max(colors.len() / 10) || holders[commonest] < enough;
    let settled: [usize; 256] = std::array::from_fn(|level| {
        let level = if holders[level] < enough { commonest } else { level };
        if is_data || level < FAINTEST_LEVEL { 255 } else { level }
    });
    colors.iter_mut().for_each(|color| color.a = settled[level(color)] as f32 / 255.0);
    holders[0] < colors.len() && (0..256).any(|level| holders[level] > 0 && settled[level] != level)
}
