//! The explorer's scene. Its tiles and equal posts show what perspective does, and it overflows the view volume.

use clipspace::glam::{DQuat, Vec3};
use clipspace::{Camera, Color, Lens, Material, Mesh, Node, Scene};

use super::arm::{Arm, Joints};
use super::shapes::{Detail, facets, house};
use super::{SOUND, looking};

pub const EYE: [f64; 3] = [-2.5, 3.0, 6.0];
pub const TARGET: [f64; 3] = [0.0, 0.8, 0.0];
pub const FOVY_DEGREES: f64 = 36.0;
pub const RANGE: (f64, f64) = (3.5, 10.0);

pub fn camera() -> Camera {
    let camera = looking(EYE, TARGET).with_lens(Lens::Perspective { fovy: FOVY_DEGREES.to_radians() });
    camera.and_then(|camera| camera.with_range(RANGE.0, RANGE.1)).expect(SOUND)
}

/// The scene, whose first instance is the house, and the arm that works in it.
pub struct Yard {
    pub scene: Scene,
    arm: Arm,
}

impl Yard {
    pub fn at(seconds: f64) -> Self {
        let mut scene = Scene::new();
        let matt = |color| Material::new(Color::hex(color)).with_roughness(0.8);
        let home = Node::new("house").with_translation([1.15, 0.0, 0.55]).with_rotation(DQuat::from_rotation_y(-0.8));
        scene.add_object(home.with_scale([1.1; 3]), house(), matt(0xffffff)).expect(SOUND);
        scene.add_object(Node::new("floor"), tiles(), matt(0xffffff)).expect(SOUND);

        let (post, teal) = (scene.add_mesh(Mesh::cuboid([0.36, 1.0, 0.36])), scene.add_material(matt(0x37a9b8)));
        for k in 0..5 {
            let node = Node::new(format!("post {}", k + 1)).with_translation([-2.0, 0.5, 2.4 - 1.25 * f64::from(k)]);
            scene.add(node.with_mesh(post, teal)).expect(SOUND);
        }
        let (tree, green) = (scene.add_mesh(Mesh::cone(0.5, 1.6, 10)), scene.add_material(matt(0x55a868)));
        for (k, [x, z]) in [[2.0, -2.0], [2.7, -0.7]].into_iter().enumerate() {
            let node = Node::new(format!("tree {}", k + 1)).with_translation([x, 0.8, z]);
            scene.add(node.with_mesh(tree, green)).expect(SOUND);
        }
        let ball = Node::new("ball").with_translation([1.1, 0.45, 2.7]);
        scene.add_object(ball, Mesh::sphere(0.45, 14), matt(0x8f7be0).with_roughness(0.35)).expect(SOUND);

        let mut yard = Self { arm: Arm::new(&mut scene, Detail::COARSE), scene };
        yard.pose(seconds);
        yard
    }

    /// Draws the arm on the stack as it stands at a moment.
    pub fn pose(&mut self, seconds: f64) {
        let arm = self.arm.posed([0.0, 0.0], Joints::at(seconds));
        let drawn = self.scene.draw(|draw| {
            draw.translate([-0.7, 0.0, -0.9]).scale([0.8; 3]);
            arm.draw(draw, &mut Vec::new());
        });
        drawn.expect(SOUND);
    }
}

fn tiles() -> Mesh {
    let cells = (-4..4).flat_map(|x| (-4..4).map(move |z| (x, z)));
    facets(cells.map(|(x, z): (i8, i8)| {
        let corner = |(dx, dz)| Vec3::new(f32::from(x + dx), 0.0, f32::from(z + dz)) * 0.8;
        let color = Color::hex(if (x + z) % 2 == 0 { 0x9aa4b2 } else { 0x707a89 });
        ([(0, 0), (0, 1), (1, 1), (1, 0)].map(corner).to_vec(), color)
    }))
}
