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
pub(super) struct Level<'a> {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) pixels: Cow<'a, [[u8; 4]]>,
}

/// The levels of a texture that are no larger than `largest_side`: all down to one pixel, or only the first.
pub(super) fn levels(texture: &Texture, is_srgb: bool, is_whole_chain: bool, largest_side: usize) -> Vec<Level<'_>> {
    let mut first = Level {
        width: texture.width() as usize,
        height: texture.height() as usize,
        pixels: texture.rgba().as_chunks().0.into(),
    };
    while first.width.max(first.height) > largest_side {
        first = first.halved(is_srgb);
    }
    let mut levels = vec![first];
    while let Some(last) = levels.last().filter(|last| is_whole_chain && last.width * last.height > 1) {
        levels.push(last.halved(is_srgb));
    }
    levels
}

impl Level<'_> {
    fn halved(&self, is_srgb: bool) -> Level<'static> {
        const PIXELS_PER_JOB: usize = 1 << 16;
        let (width, height) = ((self.width / 2).max(1), (self.height / 2).max(1));
        let (mut pixels, rows_per_job) = (vec![[0; 4]; width * height], PIXELS_PER_JOB.div_ceil(width));
        parallel::for_each(pixels.chunks_mut(rows_per_job * width).enumerate(), |(job, rows)| {
            for (row, halved) in (job * rows_per_job..).zip(rows.chunks_mut(width)) {
                match (self.width == 2 * width && self.height == 2 * height, is_srgb) {
                    (true, true) => self.halve_srgb_row(row, halved),
                    (true, false) => self.halve_linear_row(row, halved),
                    (false, _) => self.halve_odd_row(row, height, halved, is_srgb),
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

    fn halve_srgb_row(&self, row: usize, halved: &mut [[u8; 4]]) {
        let (decode, encode) = (&*LINEAR_FROM_SRGB, &*SRGB_FROM_LINEAR);
        for (pixel, quad) in halved.iter_mut().zip(self.quads(row)) {
            let light = |channel: usize| {
                quad.iter().map(|pixel| usize::from(decode[usize::from(pixel[channel])])).sum::<usize>()
            };
            let mean = |channel: usize| encode[(light(channel) + 2) / 4 % encode.len()];
            *pixel = [
                mean(0),
                mean(1),
                mean(2),
                ((quad.iter().map(|pixel| u16::from(pixel[3])).sum::<u16>() + 2) / 4) as u8,
            ];
        }
    }

    /// Where a side is odd, each new pixel covers parts of three old ones.
    fn halve_odd_row(&self, row: usize, height: usize, halved: &mut [[u8; 4]], is_srgb: bool) {
        let shares = |new: usize, new_count: usize, old_count: usize| {
            let step = old_count as f64 / new_count as f64;
            let (start, end) = (new as f64 * step, (new + 1) as f64 * step);
            (start as usize..(end.ceil() as usize).min(old_count))
                .map(move |old| (old, ((end.min(old as f64 + 1.0) - start.max(old as f64)) / step) as f32))
        };
        let (decode, encode, width) = (&*LINEAR_FROM_SRGB, &*SRGB_FROM_LINEAR, halved.len());
        let mut blended = vec![glam::Vec4::ZERO; self.width];
        for (old_row, share) in shares(row, height, self.height) {
            for (sum, pixel) in blended.iter_mut().zip(&self.pixels[old_row * self.width..]) {
                let channel = |k: usize| {
                    if is_srgb && k < 3 { f32::from(decode[usize::from(pixel[k])]) } else { f32::from(pixel[k]) }
                };
                *sum += glam::Vec4::from(std::array::from_fn(channel)) * share;
            }
        }
        for (column, pixel) in halved.iter_mut().enumerate() {
            let mean =
                shares(column, width, self.width).map(|(old, share)| blended[old] * share).sum::<glam::Vec4>() + 0.5;
            *pixel = std::array::from_fn(|k| {
                if is_srgb && k < 3 { encode[(mean[k] as usize).min(encode.len() - 1)] } else { mean[k] as u8 }
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn black_and_white_average_to_half_the_light() {
        for (width, height) in [(8, 8), (6, 10), (2, 1), (14, 7)] {
            let stripes = Texture::from_fn(width, height, |column, _| [255 * (column % 2) as u8; 4]);
            for (is_srgb, grey) in [(true, 188), (false, 128)] {
                let chain = levels(&stripes, is_srgb, true, 64);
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
                levels(&flat, true, true, 64).iter().all(|level| level.pixels.iter().all(|&pixel| pixel == [value; 4]))
            );
        }
    }

    #[test]
    fn an_image_too_large_is_reduced() {
        let chain = Texture::from_fn(100, 30, |_, _| [9; 4]);
        let sizes: Vec<_> = levels(&chain, false, false, 32).iter().map(|level| (level.width, level.height)).collect();
        assert_eq!(sizes, [(25, 7)]);
    }
}
