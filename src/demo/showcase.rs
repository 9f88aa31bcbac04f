//! The picture that `clipspace render` draws with no file: the workshop, with some materials on its table.

use std::collections::BTreeMap;

use clipspace::glam::{DMat4, DQuat};
use clipspace::scene::{Animation, Interpolation, Track};
use clipspace::{Camera, Color, Lens, Material, Node, Scene};

use super::rig::Link;
use super::shapes::{Detail, knot};
use super::workshop::Workshop;
use super::{SOUND, looking, textures};

pub const FOCUS: [f64; 3] = [0.0, 0.62, 0.3];

pub fn camera() -> Camera {
    let lens = Lens::PerspectiveFit { fov: 29f64.to_radians() };
    looking([0.9, 3.7, 9.6], FOCUS).with_lens(lens).expect(SOUND)
}

/// The machines are nodes here, so that they can be picked and hidden, and their motion is an animation.
pub fn scene(seconds: f64) -> Scene {
    const KEYFRAMES: u32 = 240;
    let workshop = Workshop::new();
    let times = (0..=KEYFRAMES).map(|key| Workshop::PERIOD * f64::from(key) / f64::from(KEYFRAMES));
    let poses: Vec<(f64, [Link; 2])> = times.map(|time| (time, workshop.machines_at(time))).collect();
    let mut scene = workshop.scene;
    poses[0].1.iter().for_each(|machine| machine.add_to(&mut scene, None));
    add_samples(&mut scene);

    let mut keys: BTreeMap<&str, Vec<(f64, DMat4)>> = BTreeMap::new();
    for (time, machines) in &poses {
        for link in machines.iter().flat_map(Link::links) {
            keys.entry(link.name).or_default().push((*time, link.parent_from_link()));
        }
    }
    let animation = keys.iter().fold(Animation::new("at work"), |animation, (name, keys)| {
        let node = scene.find(name).expect(SOUND);
        let places = keys.iter().map(|(time, matrix)| (*time, matrix.w_axis.truncate()));
        let turns = keys.iter().map(|(time, matrix)| (*time, DQuat::from_mat4(matrix)));
        animation
            .with_track(Track::translation(node, Interpolation::Linear, places).expect(SOUND))
            .with_track(Track::rotation(node, Interpolation::Linear, turns).expect(SOUND))
    });
    let animation = scene.add_animation(animation);
    scene.animate(animation, seconds.rem_euclid(Workshop::PERIOD)).expect(SOUND);
    scene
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
