//! How much light the specular and sheen lobes reflect in all, by the angle of view and the roughness.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};
use half::f16;

use crate::parallel;

/// `shaders/light/brdf.wgsl` knows this, and that the columns go by the root of the cosine.
pub(super) const SIDE: usize = 32;

/// For each entry: what the specular lobe reflects for each unit of `f0` and of `f90`, and what the sheen reflects.
pub(super) fn table() -> Vec<[f16; 4]> {
    let mut entries = vec![[f16::ZERO; 4]; SIDE * SIDE];
    parallel::for_each(entries.chunks_mut(SIDE).enumerate(), |(row, entries)| {
        let alpha = (row as f32 / (SIDE - 1) as f32).powi(2);
        for (column, entry) in entries.iter_mut().enumerate() {
            let cosine = (column as f32 / (SIDE - 1) as f32).powi(2).max(1e-3);
            let view = Vec3::new((1.0 - cosine * cosine).sqrt(), 0.0, cosine);
            *entry =
                specular(view, alpha).extend(sheen(view, alpha.max(0.01))).extend(0.0).to_array().map(f16::from_f32);
        }
    });
    entries
}

/// The mean over a Fibonacci lattice on a cap of the sphere, from the pole down to a height.
fn mean_over_cap<T: std::iter::Sum + std::ops::Div<f32, Output = T>>(lowest: f32, value: impl Fn(Vec3) -> T) -> T {
    const COUNT: usize = 233;
    let point = |index: usize| {
        let height = 1.0 + (lowest - 1.0) * (index as f32 + 0.5) / COUNT as f32;
        (Vec2::from_angle(TAU * 0.618_034 * index as f32) * (1.0 - height * height).sqrt()).extend(height)
    };
    (0..COUNT).map(point).map(value).sum::<T>() / COUNT as f32
}

/// By sampling the visible normals: Dupuy and Benyoub, "Sampling Visible GGX Normals with Spherical Caps", 2023.
fn specular(view: Vec3, alpha: f32) -> Vec2 {
    let stretch = Vec3::new(alpha, alpha, 1.0);
    let stretched = (view * stretch).normalize();
    let lambda = |direction: Vec3| ((direction * stretch).length() / direction.z - 1.0) / 2.0;
    mean_over_cap(-stretched.z, |point| {
        let half = ((point + stretched) * stretch).normalize();
        let light = (-view).reflect(half);
        let unshadowed = if light.z > 0.0 { (1.0 + lambda(view)) / (1.0 + lambda(view) + lambda(light)) } else { 0.0 };
        let grazing = (1.0 - view.dot(half)).max(0.0).powi(5);
        Vec2::new(1.0 - grazing, grazing) * unshadowed
    })
}

/// The fit of Estevez and Kulla, as in `shaders/light/brdf.wgsl`.
fn lambda_charlie(cosine: f32, alpha: f32) -> f32 {
    let fits = [(21.5473, 25.3245), (3.82987, 3.32435), (0.19823, 0.16801), (-1.9776, -1.27393), (-4.32054, -4.85967)];
    let [a, b, c, d, e] = fits.map(|(rough, smooth)| rough + (smooth - rough) * (1.0 - alpha).powi(2));
    let log = |x: f32| a / (1.0 + b * x.max(1e-6).powf(c)) + d * x + e;
    if cosine < 0.5 { log(cosine) } else { 2.0 * log(0.5) - log(1.0 - cosine) }.exp()
}

fn sheen(view: Vec3, alpha: f32) -> f32 {
    let by_view = 1.0 + lambda_charlie(view.z, alpha);
    // The lobe of a smooth sheen lies close to the horizon, so the samples are drawn down towards it.
    mean_over_cap(0.0, |point| {
        let height = point.z * point.z;
        let light = (point.truncate().normalize_or_zero() * (1.0 - height * height).sqrt()).extend(height);
        let half = (view + light).normalize();
        let distribution = (2.0 + 1.0 / alpha) * (1.0 - half.z * half.z).max(0.0).powf(0.5 / alpha) / TAU;
        let visibility = 0.25 / ((by_view + lambda_charlie(light.z, alpha)) * view.z * light.z).max(1e-6);
        distribution * visibility * light.z * 4.0 * PI * point.z
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_specular_albedo_meets_its_closed_forms() {
        // A mirror reflects by Fresnel's term alone. With α = 1, seen head on, the albedo is 1 − ln 2.
        let view = Vec3::new(0.8, 0.0, 0.6);
        assert!(specular(view, 0.0).abs_diff_eq(Vec2::new(1.0 - 0.4f32.powi(5), 0.4f32.powi(5)), 1e-4));
        assert!((specular(Vec3::Z, 1.0).element_sum() - (1.0 - 2f32.ln())).abs() < 3e-3);
    }
}
