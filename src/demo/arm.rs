//! A robot arm with six joints.

use clipspace::scene::Part;
use clipspace::{Color, Material, Scene};

use super::rig::Step::{RotateY, RotateZ, Translate};
use super::rig::{Link, part};
use super::shapes::Detail;

/// The joints' angles in degrees, and the distance of each finger from the middle.
#[derive(Clone, Copy, PartialEq)]
pub struct Joints {
    pub turret: f64,
    pub shoulder: f64,
    pub elbow: f64,
    pub wrist: f64,
    pub twist: f64,
    pub grip: f64,
}

impl Joints {
    /// The seconds after which [`Joints::at`] repeats.
    pub const PERIOD: f64 = 12.0;

    /// A slow dance.
    pub fn at(seconds: f64) -> Self {
        let wave = |turns: f64| (seconds / Self::PERIOD * turns * std::f64::consts::TAU).sin();
        Self {
            turret: -20.0 + 40.0 * wave(1.0),
            shoulder: 18.0 + 16.0 * wave(2.0),
            elbow: -92.0 + 20.0 * wave(3.0),
            wrist: -38.0 - 30.0 * wave(2.0),
            twist: 65.0 + 70.0 * wave(1.0),
            grip: 0.2 + 0.05 * wave(2.0).powi(2),
        }
    }
}

/// The meshes of each link.
pub struct Arm {
    base: Vec<Part>,
    turret: Vec<Part>,
    upper: Vec<Part>,
    fore: Vec<Part>,
    hand: Vec<Part>,
    finger: Vec<Part>,
}

impl Arm {
    pub fn new(scene: &mut Scene, detail: Detail) -> Self {
        let [paint, dark, steel, gold] = [
            Material::new(Color::hex(0xf2701d)).with_roughness(0.3).with_name("orange paint"),
            Material::new(Color::hex(0x30343c)).with_roughness(0.4).with_name("graphite"),
            Material::metal(Color::hex(0xdde1e6), 0.25).with_name("steel"),
            Material::metal(Color::hex(0xffd98a), 0.3).with_name("gold"),
        ]
        .map(|material| scene.add_material(material));
        let mut at = |mesh, material, y: f64, z: f64| part(scene, mesh, material, [0.0, y, z]);
        Self {
            base: vec![at(detail.puck(0.66, 0.14, 0.04), dark, 0.07, 0.0)],
            turret: vec![
                at(detail.puck(0.44, 0.06, 0.01), steel, 0.03, 0.0),
                at(detail.puck(0.5, 0.2, 0.06), paint, 0.15, 0.0),
                at(detail.block([0.56, 0.7, 0.13], 0.06), paint, 0.53, 0.27),
                at(detail.block([0.56, 0.7, 0.13], 0.06), paint, 0.53, -0.27),
            ],
            upper: vec![
                at(detail.axle(0.21, 0.76, 0.03), dark, 0.0, 0.0),
                at(detail.axle(0.11, 0.82, 0.02), steel, 0.0, 0.0),
                at(detail.block([0.36, 1.5, 0.36], 0.1), paint, 0.62, 0.0),
            ],
            fore: vec![
                at(detail.axle(0.26, 0.52, 0.05), dark, 0.0, 0.0),
                at(detail.axle(0.13, 0.58, 0.02), steel, 0.0, 0.0),
                at(detail.block([0.29, 1.25, 0.29], 0.09), paint, 0.2, 0.0),
                at(detail.puck(0.085, 0.45, 0.01), steel, 1.0, 0.0),
            ],
            hand: vec![
                at(detail.ball(0.15), dark, 0.0, 0.0),
                at(detail.puck(0.12, 0.16, 0.03), paint, 0.19, 0.0),
                at(detail.block([0.18, 0.09, 0.64], 0.03), dark, 0.3, 0.0),
                at(detail.ball(0.175), gold, 0.6, 0.0),
            ],
            finger: vec![at(detail.block([0.13, 0.38, 0.05], 0.02), steel, 0.19, 0.0)],
        }
    }

    /// The arm standing at `x`, `z` on the floor.
    pub fn posed(&self, [x, z]: [f64; 2], joints: Joints) -> Link {
        let hand =
            Link::new("hand", [Translate(0.0, 1.25, 0.0), RotateZ(joints.wrist), RotateY(joints.twist)], &self.hand)
                .carrying(Link::new("left finger", [Translate(0.0, 0.33, joints.grip)], &self.finger))
                .carrying(Link::new("right finger", [Translate(0.0, 0.33, -joints.grip)], &self.finger));
        let fore = Link::new("forearm", [Translate(0.0, 1.4, 0.0), RotateZ(joints.elbow)], &self.fore);
        let upper = Link::new("upper arm", [Translate(0.0, 0.6, 0.0), RotateZ(joints.shoulder)], &self.upper);
        let turret = Link::new("turret", [Translate(0.0, 0.14, 0.0), RotateY(joints.turret)], &self.turret);
        Link::new("robot arm", [Translate(x, 0.0, z)], &self.base)
            .carrying(turret.carrying(upper.carrying(fore.carrying(hand))))
    }
}
