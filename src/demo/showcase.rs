//! The picture that `clipspace render` draws with no file: the workshop, with some materials on its table.

use std::collections::BTreeMap;

use clipspace::glam::{DMat4, DQuat};
use clipspace::scene::{Animation, Interpolation, Track};
use clipspace::{Camera, Color, Environment, Lens, Light, Material, Node, Scene, Settings};

use super::rig::Link;
use super::shapes::{Detail, knot};
use super::workshop::Workshop;
use super::{SOUND, looking, textures};

pub const FOCUS: [f64; 3] = [0.05, 0.66, 0.3];

pub fn camera() -> Camera {
    let lens = Lens::PerspectiveFit { fov: 28f64.to_radians() };
    looking([0.9, 3.25, 9.6], FOCUS).with_lens(lens).expect(SOUND)
}

/// The studio is dimmed, so that the lamp's pool of light shows.
pub fn settings() -> Settings {
    super::studio().with_environment(Environment::studio().with_intensity(0.85))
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
    let lamp = Node::new("lamp").with_transform(looking([4.0, 7.0, 2.5], [0.0, 0.0, 0.5]).world_from_eye());
    scene.add(lamp.with_light(Light::spot(Color::hex(0xffe6c8), 320.0, 0.1, 0.47))).expect(SOUND);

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
    let gold = Material::metal(Color::hex(0xffd98a), 0.27).with_name("gold");
    let copper = Material::metal(Color::hex(0xf9bc9c), 0.42).with_name("copper");
    let samples = [
        ("bricks", fine.block([0.72; 3], 0.03), textures::brick(), [-2.45, 0.36, 0.75], 0.55),
        ("marble", fine.ball(0.36), textures::marble(), [-1.4, 0.36, 1.7], 0.0),
        ("knot", knot(0.46, 0.105), gold, [-0.3, 0.5, 2.0], 0.25),
        ("copper ball", fine.ball(0.36), copper, [0.85, 0.36, 1.95], 0.0),
        ("checked ball", fine.ball(0.3), textures::checker(12.0, 6.0), [1.75, 0.3, 1.6], 0.4),
        ("blue block", fine.block([0.46; 3], 0.08), lacquer, [2.5, 0.23, 1.0], -0.5),
    ];
    let group = scene.add(Node::new("samples")).expect(SOUND);
    for (name, mesh, material, at, turn) in samples {
        let node = Node::new(name).with_translation(at).with_rotation(DQuat::from_rotation_y(turn));
        let node = node.with_mesh(scene.add_mesh(mesh), scene.add_material(material));
        scene.add_child(group, node).expect(SOUND);
    }
}
