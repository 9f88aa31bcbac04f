//! The culling demo's scene: a city of exactly 100,000 nodes. Every wall is a node, so that some face away.

use std::f64::consts::{FRAC_PI_2, TAU};

use clipspace::glam::{DMat4, DQuat, DVec3, IVec3, Vec3};
use clipspace::viewing::transform;
use clipspace::{Camera, Color, Lens, Material, MaterialId, Mesh, MeshId, Node, NodeId, Scene, Settings};

use super::shapes::{facets, moved};
use super::textures::{facade, hash};
use super::{SOUND, looking};

/// Blocks along each side. Each has 40 nodes.
const BLOCKS: i32 = 50;
/// From the middle of one street to the next, in metres.
const PITCH: f64 = 56.0;
/// The length of the city's side.
pub const SIDE: f64 = BLOCKS as f64 * PITCH;
pub const FAR: f64 = 1200.0;
const FLOORS: [u32; 6] = [4, 5, 7, 9, 13, 20];

pub fn settings() -> Settings {
    Settings::default().with_background(Color::hex(0xa9c6e3))
}

/// A flight down the main street and back, weaving a little.
pub fn camera(seconds: f64) -> Camera {
    let phase = seconds / 240.0 * TAU;
    let eye = DVec3::new(0.0, 13.0 + 6.0 * (seconds * 0.21).sin(), 2.0 - 600.0 * phase.sin());
    // It turns about where the flight turns back.
    let heading = FRAC_PI_2 * (1.0 - (8.0 * phase.cos()).tanh()) + 0.12 + 0.25 * (seconds * 0.3).sin();
    let camera = looking(eye, eye + DQuat::from_rotation_y(heading) * DVec3::new(0.0, -0.03, -1.0));
    let camera = camera.with_lens(Lens::Perspective { fovy: 55f64.to_radians() });
    camera.and_then(|camera| camera.with_range(1.0, FAR)).expect(SOUND)
}

struct Kit {
    wall: MeshId,
    slab: MeshId,
    block: MeshId,
    tree: MeshId,
    car: MeshId,
    facades: Vec<MaterialId>,
    paints: [MaterialId; 4],
    asphalt: MaterialId,
    concrete: MaterialId,
    leaves: MaterialId,
}

pub fn scene() -> Scene {
    let mut scene = Scene::new();
    let walls = [0xd8c9b0, 0xb9705a, 0xe2ddd3, 0xc7a57d, 0x9fb0bd, 0x7f98ad].map(Color::hex);
    let facades = FLOORS.iter().zip(walls).map(|(&floors, wall)| scene.add_material(facade(floors, wall))).collect();
    let mut matt = |color| scene.add_material(Material::new(Color::hex(color)).with_roughness(0.9));
    let kit = Kit {
        facades,
        paints: [0xc9403a, 0xe8e8e4, 0x2f62b0, 0xe6b733].map(&mut matt),
        asphalt: matt(0x4a4e55),
        concrete: matt(0xa5a49e),
        leaves: matt(0x4f9150),
        wall: scene.add_mesh(moved(Mesh::plane(1.0, 1.0), transform::rotate_x(FRAC_PI_2))),
        slab: scene.add_mesh(Mesh::plane(1.0, 1.0)),
        block: scene.add_mesh(Mesh::cuboid([1.0; 3])),
        car: scene.add_mesh(car()),
        tree: scene.add_mesh(Mesh::cone(0.5, 1.0, 7)),
    };
    for (x, z) in (0..BLOCKS).flat_map(|z| (0..BLOCKS).map(move |x| (x, z))) {
        let middle = (DVec3::new(x.into(), 0.0, z.into()) + 0.5) * PITCH - SIDE / 2.0;
        let block = scene.add(Node::new(format!("block {x},{z}")).with_translation(middle.with_y(0.0))).expect(SOUND);
        kit.fill(&mut scene, block, |salt| hash(IVec3::new(x, z, salt)).into());
    }
    scene
}

/// A body with a dark cabin on it, facing +x.
fn car() -> Mesh {
    let prism = |low: (f32, f32, f32), high: (f32, f32, f32), side: Color| {
        let ring = |(y, front, back)| {
            [(back, 0.9), (front, 0.9), (front, -0.9), (back, -0.9)].map(|(x, z)| Vec3::new(x, y, z))
        };
        let (low, high) = (ring(low), ring(high));
        let wall = move |k: usize| (vec![low[k], low[(k + 1) % 4], high[(k + 1) % 4], high[k]], side);
        (0..4).map(wall).chain([(high.to_vec(), Color::WHITE)])
    };
    let body = prism((0.05, 2.1, -2.1), (0.85, 2.05, -2.05), Color::WHITE);
    facets(body.chain(prism((0.85, 1.1, -1.7), (1.45, 0.4, -1.2), Color::hex(0x303844))))
}

impl Kit {
    /// Adds 39 nodes: the street, the pavement, a post box, and on each side a building of five, two trees and two cars.
    fn fill(&self, scene: &mut Scene, block: NodeId, random: impl Fn(i32) -> f64) {
        let mut add = |name: &str, mesh, material, frame: DMat4, at: [f64; 3], size: [f64; 3]| {
            let node = Node::new(name).with_transform(frame * transform::translate(at) * transform::scale(size));
            scene.add_child(block, node.with_mesh(mesh, material)).expect(SOUND);
        };
        add("street", self.slab, self.asphalt, DMat4::IDENTITY, [0.0; 3], [PITCH, 1.0, PITCH]);
        add("pavement", self.block, self.concrete, DMat4::IDENTITY, [0.0, 0.1, 0.0], [44.0, 0.2, 44.0]);
        add("post box", self.block, self.paints[0], DMat4::IDENTITY, [20.8, 0.8, 20.8], [0.6, 1.2, 0.6]);
        let quarter_turns = |turns: i32| transform::rotate_y(f64::from(turns) * FRAC_PI_2);
        for side in 0..4 {
            let (frame, random) = (quarter_turns(side), |salt: i32| random(side * 16 + salt));
            let kind = (random(0).powf(1.6) * FLOORS.len() as f64) as usize;
            let (width, height) = (16.0 + 2.0 * random(1), f64::from(FLOORS[kind]) * 3.4);
            let lot = frame * transform::translate([9.5, 0.2, 9.5]);
            for face in 0..4 {
                let at = [0.0, height / 2.0, width / 2.0];
                add("wall", self.wall, self.facades[kind], lot * quarter_turns(face), at, [width, height, 1.0]);
            }
            add("roof", self.slab, self.concrete, lot, [0.0, height, 0.0], [width, 1.0, width]);
            for (k, along) in [(2, -10.0), (6, 10.0)] {
                let tall = 5.0 + 3.0 * random(k);
                add("tree", self.tree, self.leaves, frame, [along, 0.2 + tall / 2.0, 20.4], [2.8, tall, 2.8]);
                let (paint, x) = (self.paints[(random(k + 1) * 4.0) as usize], along + 12.0 * random(k + 2) - 6.0);
                add("car", self.car, paint, frame, [x, 0.0, 23.4], [1.0; 3]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_city_has_a_hundred_thousand_nodes() {
        assert_eq!(super::scene().node_count(), 100_000);
    }
}
