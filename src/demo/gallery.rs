//! The materials demo's scene: metals, plastics and textures, and solids that are worth cutting open.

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

    add("table", fine.block([6.6, 0.2, 4.8], 0.05), slate(), [0.0, -0.1, 0.0], 0.0);
    add("shelf", fine.block([6.0, 0.6, 1.1], 0.04), slate(), [0.0, 0.3, -1.6], 0.0);

    let metals =
        [("chrome", 0xf2f4f7), ("gold", 0xffd98a), ("copper", 0xf7b08c), ("titanium", 0xc2bab1), ("zinc", 0xd5e0e6)];
    for (k, (name, color)) in (0..5u8).zip(metals) {
        let metal = Material::metal(Color::hex(color), 0.12 + 0.11 * f32::from(k)).with_name(name);
        add(&format!("{name} ball"), fine.ball(0.44), metal, [(f64::from(k) - 2.0) * 1.15, 1.04, -1.6], 0.0);
    }

    let plastic = |name, color, roughness| Material::new(Color::hex(color)).with_roughness(roughness).with_name(name);
    add("bricks", fine.block([0.8; 3], 0.03), textures::brick(), [-2.35, 0.4, -0.05], 0.4);
    add("marble", fine.ball(0.42), textures::marble(), [-1.15, 0.42, -0.05], 0.0);
    add(
        "knot",
        knot(0.48, 0.11),
        Material::metal(Color::hex(0xffd98a), 0.2).with_name("gold"),
        [0.05, 0.52, -0.05],
        0.2,
    );
    add("checked ball", fine.ball(0.42), textures::checker(12.0, 6.0), [1.25, 0.42, -0.05], 0.3);
    add("wooden block", fine.block([0.75; 3], 0.06), textures::wood(), [2.4, 0.375, -0.05], -0.3);

    let pipe = moved(Mesh::tube(0.36, 0.24, 1.0, 40), transform::rotate_x(FRAC_PI_2));
    add("pipe", pipe, Material::metal(Color::hex(0xf7b08c), 0.3).with_name("copper"), [-2.2, 0.36, 1.5], 0.0);
    add("crust", shell(0.52, 0.42), plastic("crust", 0x2f7fc0, 0.35), [-0.85, 0.52, 1.5], 0.0);
    add("mantle", shell(0.415, 0.22), plastic("mantle", 0xe0562a, 0.6), [-0.85, 0.52, 1.5], 0.0);
    add("core", fine.ball(0.215), plastic("core", 0xffd24a, 0.6), [-0.85, 0.52, 1.5], 0.0);
    add("ring", Mesh::torus(0.42, 0.19, 40), plastic("blue lacquer", 0x1f62d0, 0.12), [0.7, 0.19, 1.5], 0.0);
    add("hollow ball", shell(0.42, 0.33), plastic("red lacquer", 0xc92f3c, 0.2), [2.15, 0.42, 1.5], 0.0);
    scene
}
