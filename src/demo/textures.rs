//! Textures from formulas.

use std::f32::consts::{PI, TAU};

use clipspace::glam::{IVec3, Vec2, Vec3};
use clipspace::{Color, Material, Texture};

/// A repeatable number from 0 to 1 for each point of a lattice.
pub fn hash(cell: IVec3) -> f32 {
    let mixed = cell.as_uvec3().to_array().into_iter().fold(0x9e37_79b9u32, |state, value| {
        let state = (state ^ value).wrapping_mul(0x85eb_ca6b);
        (state ^ (state >> 15)).wrapping_mul(0xc2b2_ae35).rotate_left(13)
    });
    (mixed.wrapping_mul(0x27d4_eb2f) >> 8) as f32 / (1 << 24) as f32
}

/// Three octaves of value noise, from 0 to 1.
fn noise(point: Vec3) -> f32 {
    let octave = |point: Vec3| {
        let (cell, t) = (point.floor().as_ivec3(), point - point.floor());
        let t = t * t * (3.0 - 2.0 * t);
        let mix = |a: f32, b: f32, t: f32| a + (b - a) * t;
        let row = |y, z| mix(hash(cell + IVec3::new(0, y, z)), hash(cell + IVec3::new(1, y, z)), t.x);
        mix(mix(row(0, 0), row(1, 0), t.y), mix(row(0, 1), row(1, 1), t.y), t.z)
    };
    (4.0 * octave(point) + 2.0 * octave(point * 2.1) + octave(point * 4.3)) / 7.0
}

/// A texture from its sRGB colour, 0 to 255, at each UV.
fn painted(width: u32, height: u32, color: impl Fn(Vec2) -> Vec3) -> Texture {
    Texture::from_fn(width, height, |column, row| {
        let uv = (Vec2::new(column as f32, row as f32) + 0.5) / Vec2::new(width as f32, height as f32);
        color(uv).extend(255.0).to_array().map(|channel| channel as u8)
    })
}

fn rgb(hex: u32) -> Vec3 {
    let [_, r, g, b] = hex.to_be_bytes();
    Vec3::new(r.into(), g.into(), b.into())
}

/// The point of the unit sphere that has this UV.
fn on_sphere(uv: Vec2) -> Vec3 {
    (Vec2::from_angle(uv.x * TAU) * (uv.y * PI).sin()).extend((uv.y * PI).cos())
}

/// Seas, continents and ice caps, for a sphere.
pub fn globe() -> Material {
    let map = painted(128, 64, |uv| {
        let height = noise(on_sphere(uv) * 2.2 + 7.0);
        let ground = rgb(0x2466b8).lerp(rgb(0x5fa653), ((height - 0.52) * 40.0).clamp(0.0, 1.0));
        ground.lerp(rgb(0xf2f5f7), ((on_sphere(uv).z.abs() + height * 0.3 - 1.05) * 30.0).clamp(0.0, 1.0))
    });
    Material::textured(map).with_roughness(0.4).with_name("globe")
}

/// White stone with grey veins, for a sphere.
pub fn marble() -> Material {
    let map = painted(256, 128, |uv| {
        let point = on_sphere(uv);
        let vein = (point.x * 3.0 + point.z * 4.0 + noise(point * 2.5) * 9.0).sin().abs();
        rgb(0x4d5a6a).lerp(rgb(0xf1efea), vein.powf(0.45))
    });
    Material::textured(map).with_roughness(0.15).with_name("marble")
}

pub fn wood() -> Material {
    let map = painted(128, 128, |uv| {
        let rings = uv.y * 9.0 + noise(Vec3::new(uv.x * 1.5, uv.y * 5.0, 0.5)) * 4.0;
        rgb(0xc8935a).lerp(rgb(0x8a5630), rings.fract().powi(2) * 0.8)
    });
    Material::textured(map).with_roughness(0.45).with_name("wood")
}

pub fn checker(columns: f32, rows: f32) -> Material {
    let map = painted(256, 256, |uv| {
        let cell = (uv * Vec2::new(columns, rows)).as_ivec2();
        rgb(if (cell.x + cell.y) % 2 == 0 { 0xf2eee4 } else { 0x1f7f8c })
    });
    Material::textured(map).with_roughness(0.25).with_name("checker")
}

/// Bricks, with their joints in a normal map.
pub fn brick() -> Material {
    let course = |uv: Vec2| Vec2::new(uv.x * 3.0 + (uv.y * 6.0).floor() / 2.0, uv.y * 6.0);
    let height = |uv: Vec2| {
        let to_joint = (0.5 - (course(uv).fract_gl() - 0.5).abs()) * Vec2::new(2.0, 1.0);
        ((to_joint.min_element() - 0.04) * 12.0).clamp(0.0, 1.0)
    };
    let mut material = Material::textured(painted(192, 192, |uv| {
        let clay = rgb(0xb5523b).lerp(rgb(0x84392c), hash(course(uv).as_ivec2().extend(0)));
        rgb(0xc9c1b4).lerp(clay, (height(uv) * 3.0).min(1.0))
    }));
    let slope = |uv: Vec2, step: Vec2| (height(uv + step / 192.0) - height(uv - step / 192.0)) * 1.2;
    let normals =
        painted(192, 192, |uv| (Vec3::new(-slope(uv, Vec2::X), slope(uv, Vec2::Y), 1.0).normalize() + 1.0) * 127.5);
    material.normal_map = Some(normals.into());
    material.with_roughness(0.85).with_name("brick")
}

/// A wall of one colour with four windows on each of its floors.
pub fn facade(floors: u32, wall: Color) -> Material {
    let [r, g, b, _] = wall.to_srgb8();
    let map = Texture::from_fn(192, 48 * floors, |column, row| {
        let (column, row) = (column / 3, row / 3);
        let is_window = (4..13).contains(&(column % 16)) && (4..12).contains(&(row % 16));
        match hash(IVec3::new(column as i32 / 16, row as i32 / 16, floors as i32)) {
            _ if row % 16 == 12 && (3..14).contains(&(column % 16)) => [236, 232, 224, 255],
            _ if !is_window || column % 16 == 8 => [r, g, b, 255],
            chance if chance < 0.12 => [255, 222, 150, 255],
            chance => [52, 74, 92 + (chance * 30.0) as u8, 255],
        }
    });
    Material::textured(map).with_roughness(0.8).with_name("facade")
}
