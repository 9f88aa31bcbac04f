//! A toy robot, about 1.7 units tall, that faces +z. It has two animations, three paints and a camera.

use std::f64::consts::{FRAC_PI_2, TAU};

use clipspace::glam::{DQuat, DVec3};
use clipspace::scene::{Animation, Factor, Interpolation, MaterialTrack, Part, Track, Variant};
use clipspace::{Camera, Color, Lens, Material, MaterialId, Mesh, MeshId, Node, NodeId, Scene};

use crate::Result;
use crate::shapes::rounded_box;

const HIP_HEIGHT: f64 = 0.56;

struct Robot {
    scene: Scene,
    paint: MaterialId,
    shell: MaterialId,
    steel: MaterialId,
    rubber: MaterialId,
    glow: MaterialId,
    /// Of radius 1, for every joint.
    ball: MeshId,
}

/// The joints of an arm or a leg, from the body outwards.
type Limb = [NodeId; 2];

fn paint(name: &str, color: u32) -> Material {
    Material::new(Color::hex(color))
        .with_name(name)
        .with_roughness(0.45)
        .with_clearcoat(0.8)
        .with_clearcoat_roughness(0.12)
}

fn at(name: impl Into<String>, place: [f64; 3]) -> Node {
    Node::new(name).with_translation(place)
}

impl Robot {
    fn new() -> Self {
        let mut scene = Scene::new();
        let lamp = Material::new(Color::BLACK).with_name("lamp").with_emissive(Color::hex(0x66e0ff));
        Self {
            paint: scene.add_material(paint("orange paint", 0xf76707)),
            shell: scene.add_material(Material::new(Color::hex(0xe9ecef)).with_name("shell").with_roughness(0.35)),
            steel: scene.add_material(Material::metal(Color::hex(0xaab2bd), 0.32).with_name("steel")),
            rubber: scene.add_material(Material::new(Color::hex(0x1b1f27)).with_name("rubber").with_roughness(0.3)),
            glow: scene.add_material(lamp),
            ball: scene.add_mesh(Mesh::sphere(1.0, 24)),
            scene,
        }
    }

    fn add(&mut self, parent: NodeId, node: Node, mesh: Mesh, material: MaterialId) -> Result<NodeId> {
        let mesh = self.scene.add_mesh(mesh);
        Ok(self.scene.add_child(parent, node.with_mesh(mesh, material))?)
    }

    /// A node that turns, with a ball to show it.
    fn joint(&mut self, parent: NodeId, name: String, place: [f64; 3], radius: f64) -> Result<NodeId> {
        let joint = self.scene.add_child(parent, at(&name, place))?;
        let ball = Node::new(name + " ball").with_scale([radius; 3]).with_mesh(self.ball, self.steel);
        self.scene.add_child(joint, ball)?;
        Ok(joint)
    }

    fn body(&mut self, root: NodeId) -> Result<NodeId> {
        let body =
            self.add(root, at("body", [0.0, HIP_HEIGHT, 0.0]), rounded_box([0.4, 0.13, 0.27], 0.06)?, self.rubber)?;
        let chest = self.add(body, at("chest", [0.0, 0.29, 0.0]), rounded_box([0.56, 0.5, 0.4], 0.13)?, self.paint)?;
        let panel =
            self.add(chest, at("panel", [0.0, 0.02, 0.19]), rounded_box([0.29, 0.22, 0.06], 0.029)?, self.shell)?;
        let dial = at("dial", [0.0, 0.0, 0.03]).with_rotation(DQuat::from_rotation_x(FRAC_PI_2));
        let dial = self.add(panel, dial, Mesh::torus(0.058, 0.013, 24), self.steel)?;
        self.scene
            .add_child(dial, Node::new("heart").with_scale([0.048, 0.015, 0.048]).with_mesh(self.ball, self.glow))?;
        self.add(chest, at("battery", [0.0, 0.0, -0.21]), rounded_box([0.32, 0.32, 0.13], 0.05)?, self.shell)?;
        Ok(body)
    }

    fn head(&mut self, body: NodeId) -> Result<NodeId> {
        let neck = self.add(body, at("neck", [0.0, 0.56, 0.0]), Mesh::cylinder(0.08, 0.14, 24), self.steel)?;
        let head = self.add(neck, at("head", [0.0, 0.24, 0.0]), rounded_box([0.62, 0.42, 0.44], 0.14)?, self.shell)?;
        let visor =
            self.add(head, at("visor", [0.0, 0.0, 0.15]), rounded_box([0.49, 0.27, 0.2], 0.09)?, self.rubber)?;
        let ear = self.scene.add_mesh(Mesh::cylinder(0.09, 0.08, 24));
        for (side, x) in [("left", 1.0), ("right", -1.0)] {
            let eye = at(format!("{side} eye"), [0.105 * x, 0.005, 0.098]).with_scale([0.04, 0.056, 0.012]);
            self.scene.add_child(visor, eye.with_mesh(self.ball, self.glow))?;
            let place =
                at(format!("{side} ear"), [0.315 * x, 0.0, 0.0]).with_rotation(DQuat::from_rotation_z(FRAC_PI_2));
            self.scene.add_child(head, place.with_mesh(ear, self.paint))?;
        }
        let antenna = self.add(head, at("antenna", [0.0, 0.27, 0.0]), Mesh::cylinder(0.011, 0.14, 12), self.steel)?;
        self.scene.add_child(
            antenna,
            at("beacon", [0.0, 0.09, 0.0]).with_scale([0.04; 3]).with_mesh(self.ball, self.paint),
        )?;
        Ok(neck)
    }

    /// The right arm's nodes have the plain names, such as `hand`.
    fn arms(&mut self, body: NodeId) -> Result<[Limb; 2]> {
        let upper = self.scene.add_mesh(Mesh::cylinder(0.04, 0.2, 20));
        let fore = self.scene.add_mesh(rounded_box([0.135, 0.2, 0.135], 0.055)?);
        let palm = self.scene.add_mesh(rounded_box([0.08, 0.08, 0.125], 0.03)?);
        let finger = self.scene.add_mesh(rounded_box([0.055, 0.1, 0.032], 0.015)?);
        let mut arm = |side: &str, x: f64| -> Result<Limb> {
            let shoulder = self.joint(body, format!("{side}shoulder"), [0.33 * x, 0.41, 0.0], 0.085)?;
            self.scene.set_rotation(shoulder, DQuat::from_rotation_z(0.25 * x))?;
            self.scene
                .add_child(shoulder, at(format!("{side}upper arm"), [0.0, -0.12, 0.0]).with_mesh(upper, self.rubber))?;
            let elbow = self.joint(shoulder, format!("{side}elbow"), [0.0, -0.21, 0.0], 0.058)?;
            self.scene.set_rotation(elbow, DQuat::from_rotation_x(-0.5))?;
            self.scene
                .add_child(elbow, at(format!("{side}forearm"), [0.0, -0.125, 0.0]).with_mesh(fore, self.paint))?;
            let hand = self
                .scene
                .add_child(elbow, at(format!("{side}hand"), [0.0, -0.255, 0.0]).with_mesh(palm, self.rubber))?;
            let gripper = self.scene.add_child(hand, at(format!("{side}gripper"), [0.0, -0.07, 0.0]))?;
            for (name, z) in [("thumb", 1.0), ("finger", -1.0)] {
                let node =
                    at(format!("{side}{name}"), [0.0, 0.0, 0.048 * z]).with_rotation(DQuat::from_rotation_x(-0.2 * z));
                self.scene.add_child(gripper, node.with_mesh(finger, self.steel))?;
            }
            Ok([shoulder, elbow])
        };
        Ok([arm("", -1.0)?, arm("left ", 1.0)?])
    }

    fn legs(&mut self, body: NodeId) -> Result<[Limb; 2]> {
        let thigh = self.scene.add_mesh(Mesh::cylinder(0.048, 0.2, 20));
        let shin = self.scene.add_mesh(rounded_box([0.16, 0.22, 0.17], 0.06)?);
        let foot = self.scene.add_mesh(rounded_box([0.195, 0.1, 0.31], 0.045)?);
        let mut leg = |side: &str, x: f64| -> Result<Limb> {
            let hip = self.joint(body, format!("{side} hip"), [0.135 * x, -0.06, 0.0], 0.07)?;
            self.scene.add_child(hip, at(format!("{side} thigh"), [0.0, -0.1, 0.0]).with_mesh(thigh, self.rubber))?;
            let knee = self.joint(hip, format!("{side} knee"), [0.0, -0.19, 0.0], 0.066)?;
            self.scene.add_child(knee, at(format!("{side} shin"), [0.0, -0.135, 0.0]).with_mesh(shin, self.paint))?;
            self.scene.add_child(knee, at(format!("{side} foot"), [0.0, -0.26, 0.045]).with_mesh(foot, self.shell))?;
            Ok([hip, knee])
        };
        Ok([leg("right", -1.0)?, leg("left", 1.0)?])
    }

    fn add_paints(&mut self) -> Result<()> {
        let others = [("blue", 0x1c7ed6), ("green", 0x37b24d)];
        let others =
            others.map(|(name, color)| (name, self.scene.add_material(paint(&format!("{name} paint"), color))));
        for (name, material) in [("orange", self.paint)].into_iter().chain(others) {
            let mut variant = Variant::new(name);
            for node in self.scene.nodes() {
                for part in self.scene.parts(node)?.iter().filter(|part| part.material == self.paint) {
                    variant = variant.with_part(node, Part { material, ..*part });
                }
            }
            self.scene.add_variant(variant);
        }
        Ok(())
    }
}

/// Keyframes of one loop, from a function of its phase in radians.
fn cycle<T>(seconds: f64, value: impl Fn(f64) -> T) -> impl Iterator<Item = (f64, T)> {
    const KEYS: u32 = 32;
    (0..=KEYS).map(|key| f64::from(key) / f64::from(KEYS)).map(move |share| (seconds * share, value(TAU * share)))
}

fn turning(node: NodeId, seconds: f64, rotation: impl Fn(f64) -> DQuat) -> Result<Track> {
    Ok(Track::rotation(node, Interpolation::Linear, cycle(seconds, rotation))?)
}

fn wave([shoulder, elbow]: Limb, neck: NodeId, glow: MaterialId) -> Result<Animation> {
    const SECONDS: f64 = 2.0;
    // From 0 at either end of the loop, soon up to 1.
    let raised = |phase: f64| 1.0 - (phase / 2.0).cos().powi(6);
    let swing = |phase: f64| raised(phase) * (-0.7 + 0.45 * (3.0 * phase).sin());
    let pulse =
        cycle(SECONDS, |phase| [0.133, 0.745, 1.0].map(|channel| channel * (0.8 + 0.2 * (2.0 * phase).cos() as f32)));
    Ok(Animation::new("wave")
        .with_track(turning(shoulder, SECONDS, |phase| DQuat::from_rotation_z(-0.25 - 1.5 * raised(phase)))?)
        .with_track(turning(elbow, SECONDS, |phase| {
            DQuat::from_rotation_z(swing(phase)) * DQuat::from_rotation_x(-0.5 + 0.3 * raised(phase))
        })?)
        .with_track(turning(neck, SECONDS, |phase| DQuat::from_rotation_z(-0.14 * raised(phase)))?)
        .with_material_track(MaterialTrack::factor(glow, Factor::Emissive, Interpolation::Linear, pulse)?))
}

fn walk(body: NodeId, arms: [Limb; 2], legs: [Limb; 2]) -> Result<Animation> {
    const SECONDS: f64 = 1.2;
    let bob = cycle(SECONDS, |phase| DVec3::Y * (HIP_HEIGHT + 0.012 * phase.sin().powi(2)));
    let mut walk = Animation::new("walk").with_track(Track::translation(body, Interpolation::Linear, bob)?);
    for (([shoulder, _], [hip, knee]), side) in arms.into_iter().zip(legs).zip([-1.0, 1.0]) {
        let swing =
            |phase: f64| DQuat::from_rotation_x(-0.6 * side * phase.sin()) * DQuat::from_rotation_z(0.25 * side);
        walk = walk
            .with_track(turning(shoulder, SECONDS, swing)?)
            .with_track(turning(hip, SECONDS, |phase| {
                DQuat::from_rotation_x(0.5 * side * phase.sin() - 0.35 * (-side * phase.cos()).max(0.0))
            })?)
            .with_track(turning(knee, SECONDS, |phase| DQuat::from_rotation_x(0.8 * (-side * phase.cos()).max(0.0)))?);
    }
    Ok(walk)
}

pub fn scene() -> Result<Scene> {
    let mut robot = Robot::new();
    let root = robot.scene.add(Node::new("robot"))?;
    robot.scene.set_extras(root, r#"{"serial": 7}"#)?;
    let body = robot.body(root)?;
    let (neck, arms, legs) = (robot.head(body)?, robot.arms(body)?, robot.legs(body)?);
    robot.add_paints()?;

    let Robot { mut scene, glow, .. } = robot;
    scene.add_animation(wave(arms[0], neck, glow)?);
    scene.add_animation(walk(body, arms, legs)?);
    let pose = Camera::look_at([0.9, 1.5, 2.2], [0.0, 1.2, 0.0], DVec3::Y)?.world_from_eye();
    let camera = Camera::default().with_lens(Lens::Perspective { fovy: 0.55 })?.with_range(0.1, 100.0)?;
    scene.add(Node::new("portrait").with_transform(pose).with_camera(camera))?;
    Ok(scene)
}
