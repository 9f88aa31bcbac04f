//! Blurring a panorama by the GGX lobe of each roughness, for the split-sum approximation of Karis, "Real Shading in
//! Unreal Engine 4", 2013.
//!
//! Every source pixel is weighed, with no random sampling, so a small bright sun leaves no speckles.

use std::f32::consts::{PI, TAU};

use glam::{Vec3, Vec3A};

use crate::parallel;
use crate::scene::Panorama;

/// The levels from 0 on. `shaders/light/environment.wgsl` knows their number and the roughness of each.
const LEVELS: u32 = 6;
/// About the width of level 0.
pub(super) const WIDTH: usize = 1024;

/// A panorama's levels, each half as wide as the one before.
pub(super) struct Prefiltered {
    pub levels: Vec<Panorama>,
    /// How many come before level 0.
    pub sharper_levels: u32,
}

/// The sharp levels keep `whole`'s own resolution, up to `max_width`. The blurred ones are made from `diffused`.
pub(super) fn prefiltered(whole: &Panorama, diffused: &Panorama, max_width: usize) -> Prefiltered {
    let wanted = whole.width.max(WIDTH).min(max_width.max(64));
    let sharper_levels = (wanted / WIDTH).max(1).ilog2();
    let step = 2 << (sharper_levels + LEVELS - 1);
    let width = if wanted.next_multiple_of(step) <= max_width {
        wanted.next_multiple_of(step)
    } else {
        (wanted / step).max(1) * step
    };
    let mut levels = vec![resized(whole, width)];
    for _ in 0..sharper_levels {
        levels.extend(levels.last().map(|last| resized(last, last.width / 2)));
    }
    let coarse = resized(diffused, 128);
    for level in 1..LEVELS {
        let (width, alpha) = (width >> (sharper_levels + level), (level as f32 / (LEVELS - 1) as f32).powi(3));
        levels.push(match level {
            // Its lobe is no wider than its pixels.
            1 => resized(diffused, width),
            2 => from_pole_to_pole(&convolved(&coarse, alpha), width),
            _ => from_pole_to_pole(&convolved(&resized(&coarse, 64), alpha), width),
        });
    }
    Prefiltered { levels, sharper_levels }
}

/// The old pixels that a new one covers, and its share in each. It averages when shrinking, and interpolates when
/// enlarging.
fn shares(new: usize, new_count: usize, old_count: usize) -> impl Iterator<Item = (isize, f32)> {
    let step = old_count as f64 / new_count as f64;
    let (middle, half) = ((new as f64 + 0.5) * step, step.max(1.0) / 2.0);
    let (start, end) = (middle - half, middle + half);
    (start.floor() as isize..end.ceil() as isize)
        .map(move |old| (old, ((end.min(old as f64 + 1.0) - start.max(old as f64)) / (2.0 * half)) as f32))
}

/// `rows` gives the old rows that a new one is made of, and its share in each.
fn resampled<R: Iterator<Item = (isize, f32)>>(
    source: &Panorama,
    width: usize,
    rows: impl Fn(usize) -> R + Sync,
) -> Panorama {
    let wrapped = |(column, share): (isize, f32)| (column.rem_euclid(source.width as isize) as usize, share);
    let columns: Vec<Vec<(usize, f32)>> =
        (0..width).map(|column| shares(column, width, source.width).map(wrapped).collect()).collect();
    let mut radiance = vec![Vec3::ZERO; width * (width / 2)];
    parallel::for_each(radiance.chunks_mut(width).enumerate(), |(row, pixels)| {
        for (old_row, row_share) in rows(row) {
            let old = &source.radiance[old_row.clamp(0, source.height as isize - 1) as usize * source.width..];
            for (pixel, columns) in pixels.iter_mut().zip(&columns) {
                *pixel += columns.iter().map(|&(column, share)| old[column] * share).sum::<Vec3>() * row_share;
            }
        }
    });
    Panorama { width, height: width / 2, radiance }
}

pub(super) fn resized(source: &Panorama, width: usize) -> Panorama {
    resampled(source, width, |row| shares(row, width / 2, source.height))
}

/// Resizes an image whose first and last rows lie on the poles.
fn from_pole_to_pole(source: &Panorama, width: usize) -> Panorama {
    resampled(source, width, |row| {
        let place = row as f32 * (source.height - 1) as f32 / (width / 2 - 1).max(1) as f32;
        [(place as isize, 1.0 - place.fract()), (place as isize + 1, place.fract())].into_iter()
    })
}

/// The result's first and last rows lie on the poles.
fn convolved(source: &Panorama, alpha: f32) -> Panorama {
    let &Panorama { width, height, .. } = source;
    let pixels: Vec<Vec3A> = source.radiance.iter().map(|&pixel| pixel.into()).collect();
    let mut radiance = vec![Vec3::ZERO; width * height];
    parallel::for_each(radiance.chunks_mut(width).enumerate(), |(row, blurred)| {
        // The lobe is the same for a whole row, but for a turn about the pole.
        let (mut sums, mut total) = (vec![Vec3A::ZERO; width], 0.0);
        let (sin, cos) = (PI * row as f32 / (height - 1) as f32).sin_cos();
        for (other_row, others) in pixels.chunks(width).enumerate() {
            let (other_sin, other_cos) = (PI * (other_row as f32 + 0.5) / height as f32).sin_cos();
            for turn in 0..width {
                let cosine = cos * other_cos + sin * other_sin * (TAU * turn as f32 / width as f32).cos();
                if cosine > 0.0 {
                    let spread = (1.0 + cosine) / 2.0 * (alpha * alpha - 1.0) + 1.0;
                    let weight = cosine * other_sin / (spread * spread);
                    total += weight;
                    let (head, tail) = sums.split_at_mut(width - turn);
                    head.iter_mut().zip(&others[turn..]).for_each(|(sum, &other)| *sum += other * weight);
                    tail.iter_mut().zip(others).for_each(|(sum, &other)| *sum += other * weight);
                }
            }
        }
        blurred.iter_mut().zip(sums).for_each(|(pixel, sum)| *pixel = (sum / total).into());
    });
    Panorama { width, height, radiance }
}

/// Three 9-bit fractions and their shared exponent: half the size of half floats, over the same range.
pub(super) fn rgb9e5(color: Vec3) -> u32 {
    let color = color.clamp(Vec3::ZERO, Vec3::splat(65_408.0));
    // The bit that is added rounds the greatest channel as its fraction will be, which may raise the exponent.
    let exponent = ((color.max_element().to_bits() + (1 << 14)) >> 23).max(111) - 111;
    let [red, green, blue] = (color * f32::from_bits((151 - exponent) << 23) + 0.5).as_uvec3().to_array();
    red | green << 9 | blue << 18 | exponent << 27
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_roughest_level_is_the_cosine_lobe() {
        // Under a white sky and a black ground, a surface tilted by θ receives (1 + cos θ) / 2.
        let sky = Panorama {
            width: 64,
            height: 32,
            radiance: (0..64 * 32).map(|pixel| Vec3::splat(f32::from(pixel < 64 * 16))).collect(),
        };
        let last = prefiltered(&sky, &sky, 8192).levels.pop().unwrap();
        for (row, pixels) in last.radiance.chunks(last.width).enumerate() {
            let expected = (1.0 + (PI * row as f32 / (last.height - 1) as f32).cos()) / 2.0;
            assert!(pixels.iter().all(|pixel| (pixel.x - expected).abs() < 0.01), "row {row}");
        }
    }

    #[test]
    fn a_shared_exponent_keeps_nine_bits() {
        for value in [0.0, 1e-3, 0.5, 0.9999, 1.0, 3.7, 511.9, 65_000.0] {
            let bits = rgb9e5(Vec3::new(value / 4.0, value, 0.0));
            let decoded = (bits >> 9 & 511) as f32 * 2f32.powi((bits >> 27) as i32 - 24);
            assert!((decoded - value).abs() <= value / 511.0, "{value} came back as {decoded}");
        }
    }
}
