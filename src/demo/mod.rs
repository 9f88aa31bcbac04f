//! The demo's scenes, all made in code. Nothing here needs a window.
#![cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "only the window animates and explains the scenes"))]

pub mod arm;
pub mod city;
pub mod gallery;
pub mod orrery;
pub mod rig;
pub mod shapes;
pub mod showcase;
mod textures;
pub mod workshop;
pub mod yard;

use clipspace::glam::DVec3;
use clipspace::{Camera, Color, Scene, Settings};

/// What `--demo` takes.
pub const NAMES: [&str; 4] = ["explorer", "hierarchy", "culling", "materials"];

/// Everything here is built from constants, so a failure is a fault in this module.
const SOUND: &str = "the demo's own data is valid";

/// A demo scene at a moment, or with no name the showcase. `None` if there is no demo of that name.
pub fn still(name: Option<&str>, seconds: f64) -> Option<(Scene, Camera, Settings)> {
    Some(match name {
        None => (showcase::scene(seconds), showcase::camera(), showcase::settings()),
        Some("explorer") => (yard::Yard::at(seconds).scene, yard::camera(), studio()),
        Some("hierarchy") => (workshop::Workshop::at(seconds).scene, workshop::camera(), studio()),
        Some("culling") => (city::scene(), city::camera(seconds), city::settings()),
        Some("materials") => (gallery::scene(), gallery::camera(), gallery::settings()),
        Some(_) => return None,
    })
}

/// The backdrop and light that the scenes share.
pub fn studio() -> Settings {
    Settings::default().with_background(Color::hex(0x2b2f36)).with_shadows(true)
}

/// An upright camera.
fn looking(eye: impl Into<DVec3>, target: impl Into<DVec3>) -> Camera {
    Camera::look_at(eye, target, DVec3::Y).expect(SOUND)
}
