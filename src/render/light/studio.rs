//! The built-in studio, for what the CPU needs of it. `shaders/light/environment.wgsl` has the same constants.

use std::f32::consts::PI;

use glam::{DVec3, Vec3};

const WALLS: f32 = 0.45;
const FLOOR: f32 = 0.13;
const HORIZON: f32 = -0.4;
const LIGHTS: [f32; 3] = [0.66, 0.17, 0.30];
const LIGHT_SIZES: [f32; 3] = [0.02, 0.04, 0.09];

/// Towards the key, fill and back lights, for a y-up model.
pub(super) fn light_directions() -> [DVec3; 3] {
    [DVec3::new(-0.38, 0.72, 0.58), DVec3::new(0.9, 0.1, 0.42), DVec3::new(0.1, 0.45, -0.88)].map(DVec3::normalize)
}

/// In radians.
pub(super) fn key_radius() -> f64 {
    (1.0 - f64::from(LIGHT_SIZES[0])).acos()
}

/// The radiance from a direction, without the key light.
pub(super) fn radiance(direction: Vec3) -> Vec3 {
    let glow = |light: usize| {
        let (width, away) = (LIGHT_SIZES[light], 1.0 - direction.dot(light_directions()[light].as_vec3()));
        LIGHTS[light] * width * (1.0 / PI + 0.105 * width) / (width * width + away * away)
    };
    Vec3::splat(if direction.y > HORIZON { WALLS } else { FLOOR } + glow(1) + glow(2))
}
