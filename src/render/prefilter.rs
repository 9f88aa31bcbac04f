//! Blurring a panorama by the GGX lobe of each roughness, for the split-sum approximation of Karis, "Real Shading in
//! Unreal Engine 4", 2013.
//!
//! Every source pixel is weighed, with no random sampling, so a small bright sun leaves no speckles.

use std::f32::consts::{PI, TAU};

use glam::{Vec3, Vec3A};
use half::f16;

use crate::parallel;
use crate::scene::Panorama;

/// `shaders/environment.wgsl` knows the number of levels and the roughness of each.
pub(super) const LEVELS: u32 = 6;
pub(super) const WIDTH: u32 = 1024;

/// The pixels of each level, from `WIDTH` by half that.
pub(super) fn prefiltered(panorama: &Panorama) -> Vec<Vec<[f16; 4]>> {
    let sharp = resized(panorama, WIDTH as usize);
    let level = |level: u32| {
        let width = (WIDTH >> level) as usize;
        let alpha = (level as f32 / (LEVELS - 1) as f32).powi(3);
        // The first two lobes are no wider than a pixel of their levels.
        let image = match level {
            0 | 1 => resized(&sharp, width),
            _ => resized(&convolved(&resized(&sharp, if level == 2 { 128 } else { 64 }), alpha), width),
        };
        image
            .radiance
            .iter()
            .map(|pixel| pixel.min(Vec3::splat(f16::MAX.to_f32())).extend(1.0).to_array().map(f16::from_f32))
            .collect()
    };
    (0..LEVELS).map(level).collect()
}

/// Averages over areas when shrinking, and interpolates when enlarging.
fn resized(source: &Panorama, width: usize) -> Panorama {
    let height = width / 2;
    let shares = |new: usize, new_count: usize, old_count: usize| {
        let step = old_count as f32 / new_count as f32;
        let (middle, half) = ((new as f32 + 0.5) * step, step.max(1.0) / 2.0);
        let (start, end) = (middle - half, middle + half);
        (start.floor() as isize..end.ceil() as isize)
            .map(move |old| (old, (end.min(old as f32 + 1.0) - start.max(old as f32)) / (2.0 * half)))
    };
    let mut radiance = vec![Vec3::ZERO; width * height];
    parallel::fill(&mut radiance, |pixel| {
        let of_row = |(row, share): (isize, f32)| {
            let row = &source.radiance[row.clamp(0, source.height as isize - 1) as usize * source.width..];
            let columns = shares(pixel % width, width, source.width);
            columns.map(|(column, share)| row[column.rem_euclid(source.width as isize) as usize] * share).sum::<Vec3>()
                * share
        };
        shares(pixel / width, height, source.height).map(of_row).sum()
    });
    Panorama { width, height, radiance }
}

fn convolved(source: &Panorama, alpha: f32) -> Panorama {
    let &Panorama { width, height, .. } = source;
    let polar = |row: usize| (PI * (row as f32 + 0.5) / height as f32).sin_cos();
    let pixels: Vec<Vec3A> = source.radiance.iter().map(|&pixel| pixel.into()).collect();
    let mut radiance = vec![Vec3::ZERO; width * height];
    parallel::for_each(radiance.chunks_mut(width).enumerate(), |(row, blurred)| {
        // The lobe is the same for a whole row, but for a turn about the pole.
        let (mut sums, mut total) = (vec![Vec3A::ZERO; width], 0.0);
        for (other_row, others) in pixels.chunks(width).enumerate() {
            let ((sin, cos), (other_sin, other_cos)) = (polar(row), polar(other_row));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_roughest_level_is_the_cosine_lobe() {
        // Under a white sky and a black ground, a surface tilted by θ receives (1 + cos θ) / 2.
        let radiance = (0..64 * 32).map(|pixel| Vec3::splat(f32::from(pixel < 64 * 16))).collect();
        let levels = prefiltered(&Panorama { width: 64, height: 32, radiance });
        let width = (WIDTH >> (LEVELS - 1)) as usize;
        for (row, pixels) in levels.last().unwrap().chunks(width).enumerate() {
            let expected = (1.0 + (PI * (row as f32 + 0.5) / (width / 2) as f32).cos()) / 2.0;
            assert!(pixels.iter().all(|pixel| (pixel[0].to_f32() - expected).abs() < 0.01), "row {row}");
        }
    }
}
