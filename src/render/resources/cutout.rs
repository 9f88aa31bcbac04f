//! Keeping a cut-out's area in its mipmaps. Averaged alpha falls below the cut-off, and thin leaves would vanish, so
//! each level's alpha is scaled until as much passes as in the first: Castaño, "Computing Alpha Mipmaps", 2010.

use super::mipmaps::Level;

/// Gives the wholly clear pixels of the smaller levels the colour of what is near them, since filtering mixes it in.
pub(super) fn fill_clear_pixels(levels: &mut [Level<'_>]) {
    for index in (2..levels.len()).rev() {
        let [finer, coarser] = &mut levels[index - 1..=index] else { continue };
        let (width, height) = (finer.width, finer.height);
        for (place, pixel) in finer.pixels.to_mut().iter_mut().enumerate().filter(|(_, pixel)| pixel[3] == 0) {
            let (column, row) = (place % width * coarser.width / width, place / width * coarser.height / height);
            pixel[..3].copy_from_slice(&coarser.pixels[row * coarser.width + column][..3]);
        }
    }
}

pub(super) fn keep_coverage(levels: &mut [Level<'_>], cutoff: u8) {
    let Some((first, smaller)) = levels.split_first_mut() else { return };
    let wanted = first.pixels.iter().filter(|pixel| pixel[3] >= cutoff).count() as f64 / first.pixels.len() as f64;
    if wanted == 0.0 || wanted == 1.0 {
        return;
    }
    for level in smaller {
        let mut threshold = level.threshold_for(wanted);
        // A regular pattern, such as a fence, averages to one value, of which all or nothing passes.
        if (threshold.coverage - wanted).abs() > 0.2 * wanted.min(1.0 - wanted) {
            level.dither_alpha();
            threshold = level.threshold_for(wanted);
        }
        let scale = (f32::from(cutoff) - 0.5) / (f32::from(threshold.alpha) - 0.5);
        // Where alpha is lowered, it is the way up to 1 that is stretched, so that solid parts stay solid.
        let lowered =
            |alpha: f32| 255.0 - (255.0 - alpha) * (255.5 - f32::from(cutoff)) / (255.5 - f32::from(threshold.alpha));
        for pixel in level.pixels.to_mut() {
            let alpha = f32::from(pixel[3]);
            pixel[3] = (if scale >= 1.0 { alpha * scale } else { lowered(alpha) } + 0.5) as u8;
        }
    }
}

struct Threshold {
    alpha: u8,
    coverage: f64,
}

impl Level<'_> {
    /// The cut-off at which the area that passes, after bilinear filtering, is nearest to a share.
    fn threshold_for(&self, wanted: f64) -> Threshold {
        const MAX_SAMPLED_ROWS: usize = 128;
        let alpha = |column: usize, row: usize| {
            usize::from(self.pixels[row % self.height * self.width + column % self.width][3])
        };
        let mut histogram = [0u32; 256];
        for row in (0..self.height).step_by((self.height / MAX_SAMPLED_ROWS) | 1) {
            for column in 0..self.width {
                let [a, b, c, d] =
                    [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(right, down)| alpha(column + right, row + down));
                for (near, beside, opposite) in [(a, b + d, c), (b, a + c, d), (c, b + d, a), (d, a + c, b)] {
                    histogram[(9 * near + 3 * beside + opposite + 8) / 16] += 1;
                }
            }
        }
        let total = f64::from(histogram.iter().sum::<u32>());
        let candidates = (1..=255).rev().scan(0, |passing, alpha: u8| {
            *passing += histogram[usize::from(alpha)];
            Some(Threshold { alpha, coverage: f64::from(*passing) / total })
        });
        // Of equally good ones, that nearest the middle keeps edges where they were.
        let miss = |one: &Threshold| (one.coverage - wanted).abs() + 1e-9 * f64::from(one.alpha.abs_diff(128));
        candidates.min_by(|a, b| miss(a).total_cmp(&miss(b))).expect("there are 255")
    }

    fn dither_alpha(&mut self) {
        let width = self.width;
        for (index, pixel) in self.pixels.to_mut().iter_mut().enumerate() {
            // Roberts's R2 sequence.
            let noise = ((index % width) as f32 * 0.754_877_7 + (index / width) as f32 * 0.569_840_3).fract() - 0.5;
            let alpha = f32::from(pixel[3]);
            pixel[3] = (alpha + 1.6 * noise * alpha.min(255.0 - alpha) + 0.5) as u8;
        }
    }
}
