//! The materials demo's scene: metals, textures, glass, lacquer and velvet, and solids that are worth cutting open.

use std::f64::consts::FRAC_PI_2;

use clipspace::glam::DQuat;
use clipspace::viewing::transform;
use clipspace::{Camera, Color, Material, Mesh, Node, Plane, Scene, Settings};

use super::shapes::{Detail, knot, moved, shell};
use super::workshop::slate;
use super::{SOUND, looking, studio, textures};

pub const FOCUS: [f64; 3] = [0.05, 0.3, 0.1];
/// Where along z the section plane starts: through the middle of the front row.
pub const CUT: f64 = 1.55;

pub fn camera() -> Camera {
    looking([1.7, 4.5, 7.5], FOCUS)
}

pub fn settings() -> Settings {
    studio().with_clip_plane(Plane::through([0.0, 0.0, CUT], [0.0, 0.0, -1.0]).expect(SOUND)).with_caps(true)
}

pub fn scene() -> Scene {
    let (mut scene, fine) = (Scene::new(), Detail::FINE);
    let mut add = |name: &str, mesh, material: Material, at: [f64; 3], turn: f64| {
        let node = Node::new(name).with_translation(at).with_rotation(DQuat::from_rotation_y(turn));
        scene.add_object(node, mesh, material).expect(SOUND);
    };

    add("table", fine.block([6.6, 0.2, 6.0], 0.05), slate(), [0.0, -0.1, -0.6], 0.0);
    add("shelf", fine.block([6.0, 0.6, 1.1], 0.04), slate(), [0.0, 0.3, -2.8], 0.0);

    let metals =
        [("chrome", 0xf2f4f7), ("gold", 0xffd98a), ("copper", 0xf7b08c), ("titanium", 0xc2bab1), ("zinc", 0xd5e0e6)];
    for (k, (name, color)) in (0..5u8).zip(metals) {
        let metal = Material::metal(Color::hex(color), 0.12 + 0.11 * f32::from(k)).with_name(name);
        add(&format!("{name} ball"), fine.ball(0.44), metal, [(f64::from(k) - 2.0) * 1.15, 1.04, -2.8], 0.0);
    }

    let plastic = |name, color, roughness| Material::new(Color::hex(color)).with_roughness(roughness).with_name(name);
    add("bricks", fine.block([0.8; 3], 0.03), textures::brick(), [-2.35, 0.4, -1.4], 0.4);
    add("marble", fine.ball(0.42), textures::marble(), [-1.15, 0.42, -1.4], 0.0);
    add(
        "knot",
        knot(0.48, 0.11),
        Material::metal(Color::hex(0xffd98a), 0.2).with_name("gold"),
        [0.05, 0.52, -1.4],
        0.2,
    );
    add("checked ball", fine.ball(0.42), textures::checker(12.0, 6.0), [1.25, 0.42, -1.4], 0.3);
    add("wooden block", fine.block([0.75; 3], 0.06), textures::wood(), [2.4, 0.375, -1.4], -0.3);

    let smooth = Detail { around: 64, bevel: 6 };
    add("cushion", smooth.puck(0.52, 0.46, 0.22), velvet(), [-2.3, 0.23, 0.1], 0.0);
    add("frosted ball", smooth.ball(0.42), solid_glass("frosted glass", 0xbfe8d8, 0.35), [-1.1, 0.42, 0.05], 0.0);
    add(
        "lacquered box",
        smooth.block([0.8, 0.5, 0.8], 0.14),
        lacquer("black lacquer", 0x14100f),
        [0.1, 0.25, 0.1],
        0.5,
    );
    add("glass ball", smooth.ball(0.42), solid_glass("clear glass", 0xffffff, 0.0), [1.3, 0.42, 0.05], 0.0);
    add(
        "amber block",
        smooth.block([0.68; 3], 0.12),
        solid_glass("amber glass", 0xffb347, 0.05),
        [2.45, 0.34, 0.1],
        0.5,
    );

    let pipe = moved(Mesh::tube(0.36, 0.24, 1.0, 40), transform::rotate_x(FRAC_PI_2));
    add("pipe", pipe, Material::metal(Color::hex(0xf7b08c), 0.3).with_name("copper"), [-2.2, 0.36, 1.5], 0.0);
    add("crust", shell(0.52, 0.42), plastic("crust", 0x2f7fc0, 0.35), [-0.85, 0.52, 1.5], 0.0);
    add("mantle", shell(0.415, 0.22), plastic("mantle", 0xe0562a, 0.6), [-0.85, 0.52, 1.5], 0.0);
    add("core", fine.ball(0.215), plastic("core", 0xffd24a, 0.6), [-0.85, 0.52, 1.5], 0.0);
    add("ring", Mesh::torus(0.42, 0.19, 40), lacquer("blue lacquer", 0x1f62d0), [0.7, 0.19, 1.5], 0.0);
    add("hollow ball", shell(0.42, 0.33), lacquer("red lacquer", 0xc92f3c), [2.15, 0.42, 1.5], 0.0);
    scene
}

/// Light that has crossed one of the pieces has the colour `tint`.
fn solid_glass(name: &str, tint: u32, roughness: f32) -> Material {
    const THICKNESS: f32 = 0.7;
    let glass = Material::glass(Color::WHITE, roughness).with_thickness(THICKNESS).with_name(name);
    glass.with_attenuation_color(Color::hex(tint)).with_attenuation_distance(THICKNESS)
}

fn lacquer(name: &str, color: u32) -> Material {
    let paint = Material::new(Color::hex(color)).with_roughness(0.45).with_name(name);
    paint.with_clearcoat(1.0).with_clearcoat_roughness(0.04)
}

fn velvet() -> Material {
    let cloth = Material::new(Color::hex(0x47103f)).with_roughness(0.9).with_specular(0.2).with_name("velvet");
    cloth.with_sheen_color(Color::hex(0xe58fd6)).with_sheen_roughness(0.4)
}
