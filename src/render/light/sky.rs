//! The directions from which a still gathers light. Each stands for the patch of the sphere that is nearest to it.

use glam::{DVec2, DVec3, Vec3};

use super::Key;
use super::sun::{direction_at, luminance, pixel_directions};
use crate::scene::Panorama;

const GOLDEN_FRACTION: f64 = 0.618_033_988_749_895;

#[derive(Clone, Copy)]
pub(in crate::render) struct Patch {
    /// In world space.
    pub direction: DVec3,
    /// Its part of the light of all patches, in each colour.
    pub light: Vec3,
    pub solid_angle: f32,
    /// Its part of the key light.
    pub key_share: f32,
}

/// Half are spread evenly, and half by the sky's brightness.
pub(in crate::render) fn sky_patches(sky: &Panorama, world_from_sky: glam::DMat3, count: usize) -> Vec<Patch> {
    let pixels: Vec<(Vec3, f32)> = pixel_directions(sky.width, sky.height).collect();
    let power = |index: usize| luminance(sky.radiance[index]) * pixels[index].1;
    let total = (0..pixels.len()).map(power).sum::<f32>().max(1e-30);
    let weights: Vec<f32> = (0..pixels.len()).map(|index| power(index) / total + pixels[index].1 / 12.57).collect();
    let rows: Vec<f32> = weights.chunks(sky.width).map(|row| row.iter().sum()).collect();
    // A Fibonacci lattice, through the inverse of the weights' distribution.
    let directions: Vec<Vec3> = (0..count)
        .map(|index| {
            let down = quantile(&rows, (index as f32 + 0.5) / count as f32);
            let row = &weights[(down as usize).min(sky.height - 1) * sky.width..][..sky.width];
            let across = quantile(row, (index as f64 * GOLDEN_FRACTION).fract() as f32);
            direction_at(across / sky.width as f32, down / sky.height as f32)
        })
        .collect();
    let empty = |direction: &Vec3| Patch {
        direction: world_from_sky * direction.as_dvec3(),
        light: Vec3::ZERO,
        solid_angle: 0.0,
        key_share: 0.0,
    };
    let mut patches: Vec<Patch> = directions.iter().map(empty).collect();
    for (&(direction, solid_angle), &radiance) in pixels.iter().zip(&sky.radiance) {
        let closeness = directions.iter().map(|other| other.dot(direction)).enumerate();
        let Some((nearest, _)) = closeness.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        // Only ratios of these are used, so they are scaled to suit half floats.
        patches[nearest].light += radiance * (12.57 * solid_angle / total);
        patches[nearest].solid_angle += solid_angle;
    }
    patches
}

/// Where, counted in entries, the running sum of the weights reaches a share of their total.
fn quantile(weights: &[f32], share: f32) -> f32 {
    let mut left = share * weights.iter().sum::<f32>();
    for (index, &weight) in weights.iter().enumerate() {
        if left < weight {
            return index as f32 + left / weight;
        }
        left -= weight;
    }
    weights.len() as f32
}

/// Equal parts of the key light's disc, on a sunflower's spiral.
pub(in crate::render) fn key_patches(key: Key, count: usize) -> Vec<Patch> {
    let (across, along) = key.direction.any_orthonormal_pair();
    let patch = |index: usize| {
        let distance = key.radius.tan() * ((index as f64 + 0.5) / count as f64).sqrt();
        let offset = DVec2::from_angle(std::f64::consts::TAU * GOLDEN_FRACTION * index as f64) * distance;
        let direction = (key.direction + across * offset.x + along * offset.y).normalize();
        Patch { direction, light: Vec3::ZERO, solid_angle: 0.0, key_share: 1.0 / count as f32 }
    };
    (0..count).map(patch).collect()
}
