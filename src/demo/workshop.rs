//! The hierarchy demo's scene: the robot arm and the orrery, drawn on the matrix stack.

use clipspace::{Camera, Color, Material, Mesh, Node, Scene};

use super::arm::{Arm, Joints};
use super::orrery::Orrery;
use super::rig::{Drawn, Link};
use super::shapes::Detail;
use super::{SOUND, looking};

/// A scene with a round table, and the two machines that stand on it.
pub struct Workshop {
    pub scene: Scene,
    arm: Arm,
    orrery: Orrery,
}

impl Workshop {
    /// The seconds after which both machines repeat.
    pub const PERIOD: f64 = 2.0 * Joints::PERIOD;

    /// The table alone.
    pub fn new() -> Self {
        let mut scene = Scene::new();
        add_table(&mut scene, 3.45);
        Self { arm: Arm::new(&mut scene, Detail::FINE), orrery: Orrery::new(&mut scene), scene }
    }

    /// With the machines drawn as they stand at a moment.
    pub fn at(seconds: f64) -> Self {
        let mut workshop = Self::new();
        workshop.draw(&workshop.machines_at(seconds));
        workshop
    }

    pub fn machines(&self, joints: Joints, years: f64) -> [Link; 2] {
        [self.arm.posed([-1.45, -0.7], joints), self.orrery.posed([1.65, -0.5], years)]
    }

    pub fn machines_at(&self, seconds: f64) -> [Link; 2] {
        self.machines(Joints::at(seconds), seconds / Joints::PERIOD)
    }

    /// Draws on the stack, and tells its state at each link.
    pub fn draw(&mut self, machines: &[Link]) -> Vec<Drawn> {
        let mut log = Vec::new();
        self.scene.draw(|draw| machines.iter().for_each(|machine| machine.draw(draw, &mut log))).expect(SOUND);
        log
    }
}

/// Adds a round table whose top is at y = 0.
fn add_table(scene: &mut Scene, radius: f32) {
    let top = Detail { around: 96, bevel: 2 }.puck(radius, 0.2, 0.06);
    let brass = Material::metal(Color::hex(0xe8c078), 0.35).with_name("brass");
    let rim = Mesh::tube(f64::from(radius) + 0.03, f64::from(radius) - 0.05, 0.07, 96);
    let table = [(top, slate()), (rim, brass)].into_iter().fold(Node::new("table"), |table, (mesh, material)| {
        table.with_mesh(scene.add_mesh(mesh), scene.add_material(material))
    });
    scene.add(table.with_translation([0.0, -0.1, 0.0])).expect(SOUND);
}

pub fn slate() -> Material {
    Material::new(Color::hex(0x6b7585)).with_roughness(0.8).with_name("slate")
}

pub const FOCUS: [f64; 3] = [0.2, 1.2, -0.6];

pub fn camera() -> Camera {
    looking([0.6, 2.9, 4.9], FOCUS)
}
