//! The scene graph and the renderer.

mod clouds;
mod culling;
mod deformation;
mod embedding;
mod framing;
mod glass;
mod graph;
mod ground;
mod lenses;
mod lighting;
mod lobes;
mod materials;
mod placement;
mod quality;
mod resources;
mod shadows;
mod shapes;
mod strokes;
mod transparency;
mod views;

use clipspace::glam::{DQuat, DVec3};
use clipspace::render::ToneMapping;
use clipspace::{Camera, Color, Environment, Image, Lens, Material, Mesh, Node, Offscreen, Scene, Settings, Shading};

use crate::support::subpixel_step;

const RED: Color = Color::linear(1.0, 0.0, 0.0);
const GREEN: Color = Color::linear(0.0, 1.0, 0.0);
const BLUE: Color = Color::linear(0.0, 0.0, 1.0);

/// Light as it is, at pixel centres, on nothing.
fn plain() -> Settings {
    Settings::default().with_msaa(1).with_background(Color::TRANSPARENT).with_tone_mapping(ToneMapping::None)
}

fn unlit() -> Settings {
    plain().with_shading(Shading::Unlit)
}

fn offscreen(width: u32, height: u32, settings: Settings) -> Offscreen {
    Offscreen::on(crate::support::gpu(), width, height).unwrap().with_settings(settings)
}

/// Looks down −z from z = 10 at x and y from −1 to 1.
fn front_camera() -> Camera {
    let lens = Lens::Orthographic { left: -1.0, right: 1.0, bottom: -1.0, top: 1.0 };
    looking([0.0, 0.0, 10.0], [0.0; 3]).with_lens(lens).unwrap().with_range(1.0, 20.0).unwrap()
}

fn looking(eye: impl Into<DVec3>, target: impl Into<DVec3>) -> Camera {
    Camera::look_at(eye, target, DVec3::Y).unwrap()
}

/// A square in the plane z = 0 that faces +z, with a whole image on it.
fn square(half: f32) -> Mesh {
    let corners = [[-half, -half, 0.0], [half, -half, 0.0], [half, half, 0.0], [-half, half, 0.0]];
    let mesh = Mesh::triangles(corners, [[0, 1, 2], [0, 2, 3]]).unwrap().with_normals([[0.0, 0.0, 1.0]; 4]).unwrap();
    mesh.with_uvs(0, [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]]).unwrap()
}

/// A level square that faces +y.
fn floor(half: f32) -> (Node, Mesh) {
    (Node::new("floor").with_rotation(DQuat::from_rotation_x(-std::f64::consts::FRAC_PI_2)), square(half))
}

/// Looks straight down from y = 10 at x and z within a distance of the origin. Columns follow x, and rows z.
fn from_above(half: f64) -> Camera {
    let lens = Lens::Orthographic { left: -half, right: half, bottom: -half, top: half };
    Camera::look_at([0.0, 10.0, 0.0], [0.0; 3], DVec3::NEG_Z).unwrap().with_lens(lens).unwrap()
}

fn scene_of(mesh: Mesh, material: impl Into<Material>) -> Scene {
    let mut scene = Scene::new();
    scene.add_object(Node::new(""), mesh, material).unwrap();
    scene
}

/// A material that reflects diffusely and in no other way.
fn matt(color: Color) -> Material {
    let mut material = Material::new(color).with_roughness(1.0);
    material.specular = 0.0;
    material
}

/// Smooth, clear glass.
fn glass(thickness: f32, ior: f32) -> Material {
    let mut material = Material::new(Color::WHITE).with_roughness(0.0);
    (material.transmission, material.thickness, material.ior) = (1.0, thickness, ior);
    material
}

fn grey(light: f32) -> Color {
    Color::linear(light, light, light)
}

fn in_the_dark() -> Settings {
    plain().with_environment(Environment::uniform(Color::BLACK))
}

fn under_white_sky() -> Settings {
    plain().with_environment(Environment::uniform(Color::WHITE))
}

/// A grey panorama from the radiance in each direction.
fn sky(width: usize, radiance: impl Fn(DVec3) -> f32) -> Environment {
    let height = width / 2;
    let pixel = |index: usize| {
        let around = std::f64::consts::TAU * (((index % width) as f64 + 0.5) / width as f64 - 0.5);
        let (ring, level) = (std::f64::consts::PI * ((index / width) as f64 + 0.5) / height as f64).sin_cos();
        [radiance(DVec3::new(around.cos() * ring, level, around.sin() * ring)); 3]
    };
    Environment::panorama(
        width as u32,
        height as u32,
        (0..width * height).map(pixel).collect::<Vec<_>>().as_flattened(),
    )
    .unwrap()
}

/// The light of a square picture, as a function of column and row.
fn linear_light(
    side: u32,
    settings: Settings,
    scene: &Scene,
    camera: &Camera,
) -> impl Fn(u32, u32) -> [f32; 4] + use<> {
    let image = offscreen(side, side, settings).render_linear(scene, camera).unwrap();
    move |column, row| image.pixels()[(row * side + column) as usize]
}

#[track_caller]
fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

/// The linear red of a pixel.
fn light_at(image: &Image, column: u32, row: u32) -> f32 {
    Color::from_srgb8(image.pixel(column, row)).r
}

fn covered(image: &Image) -> usize {
    image.pixels().iter().filter(|pixel| pixel[3] > 0).count()
}

/// The number of pixels in which some channel differs by more than `tolerance`.
fn differing(a: &Image, b: &Image, tolerance: u8) -> usize {
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > tolerance);
    a.pixels().iter().zip(b.pixels()).filter(differs).count()
}

#[track_caller]
fn assert_pixel(found: [u8; 4], expected: [u8; 4]) {
    assert!(found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 2), "{found:?} is not {expected:?}");
}

/// A seeded generator (SplitMix64).
struct Random(u64);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + (high - low) * ((bits ^ bits >> 31) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    fn choose<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.between(0.0, items.len() as f64) as usize]
    }

    fn vector(&mut self, low: f64, high: f64) -> DVec3 {
        DVec3::from_array([(); 3].map(|()| self.between(low, high)))
    }

    fn rotation(&mut self) -> DQuat {
        DQuat::from_scaled_axis(self.vector(-2.0, 2.0))
    }
}
