//! A glazed vase and a glass marble on a brushed tray: a texture and some of glTF's material extensions.

use std::f32::consts::{PI, TAU};

use clipspace::glam::Vec2;
use clipspace::{Color, Material, Mesh, Node, Scene, Texture};

use crate::Result;
use crate::shapes::lathe;

/// Blue waves and bands on white.
fn glaze() -> Texture {
    const SIZE: u32 = 256;
    Texture::from_fn(2 * SIZE, SIZE, |column, row| {
        let (around, down) = (column as f32 / (2 * SIZE) as f32, row as f32 / SIZE as f32);
        let wave = 0.018 * (12.0 * TAU * around).sin();
        let stripes = [
            (0.32, 0.035),
            (0.4, 0.004),
            (0.62 + wave, 0.008),
            (0.68 + wave, 0.022),
            (0.74 + wave, 0.008),
            (0.9, 0.012),
        ];
        let inside = stripes.map(|(middle, half)| half - (down - middle).abs()).into_iter().fold(-1.0, f32::max);
        let blue = (inside * SIZE as f32 + 0.5).clamp(0.0, 1.0);
        [(244.0, 24.0), (241.0, 72.0), (232.0, 160.0), (255.0, 255.0)]
            .map(|(from, to)| (from + (to - from) * blue) as u8)
    })
}

fn vase() -> Result<Mesh> {
    const ROWS: u32 = 28;
    let outside = |up: f32| {
        Vec2::new(
            0.16 + 0.2 * (PI * (1.25 * up).min(1.0)).sin().powi(2) * (1.0 - 0.55 * up) + 0.06 * up.powi(8) - 0.06 * up,
            up,
        )
    };
    let mut profile = vec![Vec2::ZERO];
    profile.extend((0..=ROWS).map(|row| outside(row as f32 / ROWS as f32)));
    // The lip, and as much of the inside as can be seen.
    profile.extend([outside(1.0) + Vec2::new(-0.004, 0.012), outside(1.0) + Vec2::new(-0.016, 0.014)]);
    profile.extend([0.99, 0.95, 0.9, 0.85, 0.8, 0.7].map(|up| outside(up) - Vec2::X * 0.024));
    profile.push(Vec2::new(0.0, 0.6));
    lathe(&profile, 48)
}

pub fn scene() -> Result<Scene> {
    let mut scene = Scene::new();
    let rim = [(0.0, -0.03), (0.72, -0.03), (0.8, 0.03), (0.8, 0.045), (0.78, 0.045), (0.7, 0.0), (0.0, 0.0)];
    let tray = lathe(&rim.map(Vec2::from), 64)?.with_generated_normals(20f64.to_radians());
    let brass = Material::metal(Color::hex(0xe8c07a), 0.35).with_name("brushed brass").with_anisotropy(0.6);
    scene.add_object(Node::new("tray"), tray, brass)?;

    let china = Material::textured(glaze()).with_name("china").with_clearcoat(1.0).with_clearcoat_roughness(0.05);
    scene.add_object(Node::new("vase").with_translation([-0.15, 0.0, -0.12]), vase()?, china)?;

    let glass = Material::glass(Color::WHITE, 0.03).with_name("green glass").with_thickness(0.34);
    let glass = glass.with_attenuation_color(Color::hex(0x9be8c4)).with_attenuation_distance(0.4);
    scene.add_object(Node::new("marble").with_translation([0.27, 0.17, 0.33]), Mesh::sphere(0.17, 48), glass)?;
    Ok(scene)
}
