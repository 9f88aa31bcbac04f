//! Halving images with a box filter, in linear light.

use std::borrow::Cow;
use std::sync::LazyLock;

use crate::parallel;
use crate::scene::{Color, Texture};

/// Linear values have this many bits, which tells all sRGB bytes apart.
const LINEAR_BITS: u32 = 14;
const LINEAR_ONE: f32 = ((1 << LINEAR_BITS) - 1) as f32;

static LINEAR_FROM_SRGB: LazyLock<[u16; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| (Color::decode_srgb(byte as f32 / 255.0) * LINEAR_ONE).round() as u16));
static SRGB_FROM_LINEAR: LazyLock<[u8; 1 << LINEAR_BITS]> = LazyLock::new(|| {
    std::array::from_fn(|value| (Color::encode_srgb(value as f32 / LINEAR_ONE) * 255.0).round() as u8)
});

/// One image of a mipmap chain.
pub(in crate::render) struct Level<'a> {
    pub width: usize,
    pub height: usize,
    pub pixels: Cow<'a, [[u8; 4]]>,
}

/// How an image's levels are made.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Filtering {
    pub is_srgb: bool,
    /// Whether they go all the way down to one pixel, or there is only the first.
    pub has_mipmaps: bool,
    /// Whether colours count by their alpha, so that those of clear pixels do not bleed in.
    pub has_coverage: bool,
    /// The alpha at which the image is cut.
    pub cutoff: Option<u8>,
}

/// The levels of a texture that are no larger than `largest_side`. Those that it stores are used as they are.
pub(super) fn levels(texture: &Texture, filtering: Filtering, largest_side: usize) -> Vec<Level<'_>> {
    let level = |index: usize, pixels| {
        let [width, height] = [texture.width(), texture.height()].map(|side| (side as usize >> index).max(1));
        Level { width, height, pixels }
    };
    let mut levels: Vec<Level<'_>> = match texture.stored_levels() {
        Some(stored) => {
            stored.iter().enumerate().map(|(index, bytes)| level(index, bytes.as_chunks().0.to_vec().into())).collect()
        }
        None => vec![level(0, texture.rgba().as_chunks().0.into())],
    };
    let is_too_large = |level: &Level<'_>| level.width.max(level.height) > largest_side;
    while let Some(last) =
        levels.last().filter(|last| is_too_large(last) || (filtering.has_mipmaps && last.pixels.len() > 1))
    {
        levels.push(last.halved(filtering));
    }
    if filtering.has_coverage {
        super::cutout::fill_clear_pixels(&mut levels);
    }
    if let Some(cutoff) = filtering.cutoff {
        super::cutout::keep_coverage(&mut levels, cutoff);
    }
    levels.into_iter().skip_while(is_too_large).take(if filtering.has_mipmaps { usize::MAX } else { 1 }).collect()
}

impl Level<'_> {
    fn halved(&self, Filtering { is_srgb, has_coverage, .. }: Filtering) -> Level<'static> {
        const PIXELS_PER_JOB: usize = 1 << 16;
        let (width, height) = ((self.width / 2).max(1), (self.height / 2).max(1));
        let (mut pixels, rows_per_job) = (vec![[0; 4]; width * height], PIXELS_PER_JOB.div_ceil(width));
        parallel::for_each(pixels.chunks_mut(rows_per_job * width).enumerate(), |(job, rows)| {
            for (row, halved) in (job * rows_per_job..).zip(rows.chunks_mut(width)) {
                match (self.width == 2 * width && self.height == 2 * height, is_srgb) {
                    (true, true) => self.halve_srgb_row(row, halved, has_coverage),
                    (true, false) => self.halve_linear_row(row, halved),
                    (false, _) => self.halve_odd_row(row, height, halved, is_srgb, has_coverage),
                }
            }
        });
        Level { width, height, pixels: pixels.into() }
    }

    /// The four pixels above each pixel of a halved row.
    fn quads(&self, row: usize) -> impl Iterator<Item = [[u8; 4]; 4]> {
        let pairs = |row: usize| self.pixels[row * self.width..][..self.width].as_chunks::<2>().0;
        pairs(2 * row).iter().zip(pairs(2 * row + 1)).map(|(&[a, b], &[c, d])| [a, b, c, d])
    }

    fn halve_linear_row(&self, row: usize, halved: &mut [[u8; 4]]) {
        // Two channels at a time, in alternate bytes of a word.
        const EVEN: u32 = 0x00ff_00ff;
        for (pixel, quad) in halved.iter_mut().zip(self.quads(row)) {
            let mean = |shift: u32| {
                (quad.map(|pixel| u32::from_le_bytes(pixel) >> shift & EVEN).iter().sum::<u32>() + 0x0002_0002) >> 2
                    & EVEN
            };
            *pixel = (mean(0) | mean(8) << 8).to_le_bytes();
        }
    }

    fn halve_srgb_row(&self, row: usize, halved: &mut [[u8; 4]], has_coverage: bool) {
        let (decode, encode) = (&*LINEAR_FROM_SRGB, &*SRGB_FROM_LINEAR);
        for (pixel, quad) in halved.iter_mut().zip(self.quads(row)) {
            let light = |channel: usize| {
                quad.iter().map(|pixel| usize::from(decode[usize::from(pixel[channel])])).sum::<usize>()
            };
            let weights = quad.map(|pixel| usize::from(pixel[3]));
            let is_weighted = has_coverage && weights != [weights[0]; 4];
            let weighted = |channel: usize| {
                let each = quad
                    .iter()
                    .zip(weights)
                    .map(|(pixel, weight)| weight * usize::from(decode[usize::from(pixel[channel])]));
                each.sum::<usize>() / weights.iter().sum::<usize>()
            };
            let mean = |channel: usize| {
                encode[if is_weighted { weighted(channel) } else { (light(channel) + 2) / 4 } % encode.len()]
            };
            *pixel = [
                mean(0),
                mean(1),
                mean(2),
                ((quad.iter().map(|pixel| u16::from(pixel[3])).sum::<u16>() + 2) / 4) as u8,
            ];
        }
    }

    /// Where a side is odd, each new pixel covers parts of three old ones.
    fn halve_odd_row(&self, row: usize, height: usize, halved: &mut [[u8; 4]], is_srgb: bool, has_coverage: bool) {
        let shares = |new: usize, new_count: usize, old_count: usize| {
            let step = old_count as f64 / new_count as f64;
            let (start, end) = (new as f64 * step, (new + 1) as f64 * step);
            (start as usize..(end.ceil() as usize).min(old_count))
                .map(move |old| (old, ((end.min(old as f64 + 1.0) - start.max(old as f64)) / step) as f32))
        };
        let (decode, encode, width) = (&*LINEAR_FROM_SRGB, &*SRGB_FROM_LINEAR, halved.len());
        // The small term gives a wholly clear area its plain mean.
        let weights = |alpha: f32| glam::Vec3::splat(if has_coverage { alpha + 0.01 } else { 1.0 }).extend(1.0);
        let mut blended = vec![glam::Vec4::ZERO; self.width];
        for (old_row, share) in shares(row, height, self.height) {
            for (sum, pixel) in blended.iter_mut().zip(&self.pixels[old_row * self.width..]) {
                let channel = |k: usize| {
                    if is_srgb && k < 3 { f32::from(decode[usize::from(pixel[k])]) } else { f32::from(pixel[k]) }
                };
                *sum += glam::Vec4::from(std::array::from_fn(channel)) * weights(pixel[3].into()) * share;
            }
        }
        for (column, pixel) in halved.iter_mut().enumerate() {
            let mean = shares(column, width, self.width).map(|(old, share)| blended[old] * share).sum::<glam::Vec4>();
            let mean = mean / weights(mean.w) + 0.5;
            *pixel = std::array::from_fn(|k| {
                if is_srgb && k < 3 { encode[(mean[k] as usize).min(encode.len() - 1)] } else { mean[k] as u8 }
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mipmapped(is_srgb: bool) -> Filtering {
        Filtering { is_srgb, has_mipmaps: true, ..Filtering::default() }
    }

    #[test]
    fn the_colour_of_clear_pixels_does_not_bleed_in() {
        for width in [16, 21] {
            let fence = Texture::from_fn(
                width,
                16,
                |column, _| if column % 4 == 0 { [0, 200, 0, 255] } else { [255, 0, 255, 0] },
            );
            let chain = levels(&fence, Filtering { has_coverage: true, ..mipmapped(true) }, 64);
            let [red, green, ..] = chain.last().unwrap().pixels[0];
            assert!(red <= 3 && green.abs_diff(200) <= 1, "{red}, {green}");
        }
    }

    #[test]
    fn black_and_white_average_to_half_the_light() {
        for (width, height) in [(8, 8), (6, 10), (2, 1), (14, 7)] {
            let stripes = Texture::from_fn(width, height, |column, _| [255 * (column % 2) as u8; 4]);
            for (is_srgb, grey) in [(true, 188), (false, 128)] {
                let chain = levels(&stripes, mipmapped(is_srgb), 64);
                assert_eq!(chain.len() as u32, width.max(height).ilog2() + 1);
                let [red, _, _, alpha] = chain.last().unwrap().pixels[0];
                assert!(red.abs_diff(grey) <= 1 && alpha.abs_diff(128) <= 1, "{width}x{height}: {red}, {alpha}");
            }
        }
    }

    #[test]
    fn one_colour_stays_that_colour() {
        for value in 0..=255 {
            let flat = Texture::from_fn(10, 4, |_, _| [value; 4]);
            assert!(
                levels(&flat, mipmapped(true), 64)
                    .iter()
                    .all(|level| level.pixels.iter().all(|&pixel| pixel == [value; 4]))
            );
        }
    }

    #[test]
    fn an_image_too_large_is_reduced() {
        let chain = Texture::from_fn(100, 30, |_, _| [9; 4]);
        let sizes: Vec<_> =
            levels(&chain, Filtering::default(), 32).iter().map(|level| (level.width, level.height)).collect();
        assert_eq!(sizes, [(25, 7)]);
    }
}
