//! The scene graph and the renderer.

mod culling;
mod deformation;
mod embedding;
mod framing;
mod graph;
mod lighting;
mod materials;
mod placement;
mod resources;
mod shapes;
mod strokes;
mod views;

use clipspace::glam::{DQuat, DVec3};
use clipspace::render::ToneMapping;
use clipspace::{Camera, Color, Image, Lens, Mesh, Offscreen, Settings, Shading};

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
