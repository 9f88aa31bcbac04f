//! Finding a panorama's sun, so that it can be a light of its own and cast a shadow.

use std::f32::consts::{PI, TAU};

use glam::Vec3;

use crate::scene::Panorama;

/// A compact light that was taken out of a panorama.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sun {
    pub direction: Vec3,
    /// On a surface that faces it.
    pub illuminance: Vec3,
    /// Of a uniform disc that spreads as much, in radians.
    pub radius: f32,
}

pub(super) fn luminance(color: Vec3) -> f32 {
    color.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

/// The direction of a place in a panorama, each coordinate from 0 to 1.
pub(super) fn direction_at(across: f32, down: f32) -> Vec3 {
    let ((sin, cos), (ring, height)) = ((TAU * (across - 0.5)).sin_cos(), (PI * down).sin_cos());
    Vec3::new(cos * ring, height, sin * ring)
}

/// The direction and the solid angle of each pixel.
pub(super) fn pixel_directions(width: usize, height: usize) -> impl Iterator<Item = (Vec3, f32)> {
    let around: Vec<Vec3> = (0..width).map(|column| direction_at((column as f32 + 0.5) / width as f32, 0.5)).collect();
    (0..height).flat_map(move |row| {
        let (ring, level) = (PI * (row as f32 + 0.5) / height as f32).sin_cos();
        let solid_angle = TAU * PI * ring / (width * height) as f32;
        around.clone().into_iter().map(move |direction| ((direction * ring).with_y(level), solid_angle))
    })
}

/// Takes the sun out, if there is one: a spot far brighter than the sky round it, with a fair share of all the light.
pub(super) fn extract(panorama: &mut Panorama) -> Option<Sun> {
    const MIN_SHARE: f32 = 0.03;
    const MIN_CONTRAST: f32 = 4.0;
    let pixels: Vec<(Vec3, f32)> = pixel_directions(panorama.width, panorama.height).collect();
    let brightness: Vec<f32> = panorama.radiance.iter().map(|&pixel| luminance(pixel)).collect();
    let all: f64 = pixels.iter().zip(&brightness).map(|(pixel, brightness)| f64::from(pixel.1 * brightness)).sum();
    let brightest = (0..pixels.len()).max_by(|&a, &b| brightness[a].total_cmp(&brightness[b]))?;
    let near: Vec<usize> = (0..pixels.len()).filter(|&index| pixels[index].0.dot(pixels[brightest].0) > 0.5).collect();
    let within = |axis: Vec3, degrees: f32| {
        let (pixels, cosine) = (&pixels, degrees.to_radians().cos());
        near.iter().copied().filter(move |&index| pixels[index].0.dot(axis) > cosine)
    };
    let power = |index: usize| brightness[index] * pixels[index].1;

    // A sun, and failing that a lamp or a window.
    let (axis, degrees, ceiling) = [5.0, 20.0].into_iter().find_map(|degrees| {
        let recentred = |axis: Vec3, _| {
            within(axis, degrees).map(|index| pixels[index].0 * power(index)).sum::<Vec3>().normalize_or(axis)
        };
        let axis = (0..4).fold(pixels[brightest].0, recentred);
        let sums = |degrees| {
            within(axis, degrees).map(|index| glam::Vec2::new(power(index), pixels[index].1)).sum::<glam::Vec2>()
        };
        let ring = sums(1.5 * degrees) - sums(degrees);
        let ceiling = MIN_CONTRAST * (ring.x / ring.y).max(0.0);
        let excess: f32 =
            within(axis, degrees).map(|index| (brightness[index] - ceiling).max(0.0) * pixels[index].1).sum();
        (excess > MIN_SHARE * all as f32).then_some((axis, degrees, ceiling))
    })?;

    let (mut illuminance, mut moment, mut spread) = (Vec3::ZERO, Vec3::ZERO, 0.0);
    for index in within(axis, degrees).filter(|&index| brightness[index] > ceiling) {
        let taken = panorama.radiance[index] * (1.0 - ceiling / brightness[index]);
        let (direction, solid_angle) = pixels[index];
        panorama.radiance[index] -= taken;
        illuminance += taken * solid_angle;
        moment += direction * luminance(taken) * solid_angle;
        spread += direction.distance_squared(axis) * luminance(taken) * solid_angle;
    }
    let direction = moment.normalize_or(axis);
    // Over a disc, the mean square of the distance from the middle is half the square of the radius.
    let radius = (2.0 * (spread / luminance(illuminance) - direction.distance_squared(axis))).max(0.0).sqrt();
    Some(Sun { direction, illuminance, radius })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sky_with_disc(axis: Vec3, radius: f32, brightness: f32) -> Panorama {
        let radiance = |(direction, _): (Vec3, f32)| {
            Vec3::splat(if direction.angle_between(axis) < radius { brightness } else { 0.2 })
        };
        Panorama { width: 512, height: 256, radiance: pixel_directions(512, 256).map(radiance).collect() }
    }

    #[test]
    fn a_disc_is_found_with_its_direction_size_and_light() {
        for (axis, radius) in [(Vec3::new(0.6, 0.8, 0.0), 0.05), (Vec3::Y, 0.06), (Vec3::new(-0.8, 0.6, 0.0), 0.25)] {
            let sun = extract(&mut sky_with_disc(axis, radius, 500.0)).unwrap();
            assert!(sun.direction.angle_between(axis) < 0.005 && (sun.radius / radius - 1.0).abs() < 0.05, "{sun:?}");
            assert!((sun.illuminance.x / (500.0 * PI * radius * radius) - 1.0).abs() < 0.08, "{sun:?}");
        }
    }

    #[test]
    fn an_even_or_a_black_sky_has_none() {
        assert!(extract(&mut sky_with_disc(Vec3::Y, 1.5, 3.0)).is_none());
        assert!(extract(&mut sky_with_disc(Vec3::Y, 4.0, 0.0)).is_none());
    }
}
