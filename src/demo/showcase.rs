//! The picture that `clipspace render` draws with no file: the workshop, with some materials on its table.

use clipspace::glam::DQuat;
use clipspace::{Camera, Color, Lens, Material, Node, Scene};

use super::shapes::{Detail, knot};
use super::workshop::Workshop;
use super::{SOUND, looking, textures};

pub const FOCUS: [f64; 3] = [0.0, 0.62, 0.3];

pub fn camera() -> Camera {
    let lens = Lens::PerspectiveFit { fov: 29f64.to_radians() };
    looking([0.9, 3.7, 9.6], FOCUS).with_lens(lens).expect(SOUND)
}

/// With the machines drawn on the stack as they stand at a moment.
pub fn drawn(seconds: f64) -> Scene {
    let mut workshop = Workshop::at(seconds);
    add_samples(&mut workshop.scene);
    workshop.scene
}

fn add_samples(scene: &mut Scene) {
    let fine = Detail::FINE;
    let lacquer = Material::new(Color::hex(0x1f62d0)).with_roughness(0.12).with_name("blue lacquer");
    let copper = Material::metal(Color::hex(0xf7b08c), 0.22).with_name("copper");
    let chrome = Material::metal(Color::hex(0xf2f4f7), 0.06).with_name("chrome");
    let samples = [
        ("bricks", fine.block([0.72; 3], 0.03), textures::brick(), [-2.55, 0.36, 0.9], 0.55),
        ("marble", fine.ball(0.36), textures::marble(), [-1.55, 0.36, 1.9], 0.0),
        ("knot", knot(0.46, 0.105), copper, [-0.35, 0.5, 2.3], 0.25),
        ("mirror ball", fine.ball(0.4), chrome, [0.95, 0.4, 2.15], 0.0),
        ("checked ball", fine.ball(0.3), textures::checker(12.0, 6.0), [1.95, 0.3, 1.85], 0.4),
        ("blue block", fine.block([0.46; 3], 0.08), lacquer, [2.7, 0.23, 1.15], -0.5),
    ];
    let group = scene.add(Node::new("samples")).expect(SOUND);
    for (name, mesh, material, at, turn) in samples {
        let node = Node::new(name).with_translation(at).with_rotation(DQuat::from_rotation_y(turn));
        let node = node.with_mesh(scene.add_mesh(mesh), scene.add_material(material));
        scene.add_child(group, node).expect(SOUND);
    }
}
