//! Scenes of many triangles or points.

use std::f64::consts::PI;

use clipspace::glam::{DQuat, DVec3, Vec3};
use clipspace::{Color, Material, Mesh, Node, Scene};

use crate::geometry::{hills, scatter, side, surface, without_uvs};
use crate::{Benchmark, Result, VIEWS, circling};

/// One mesh of two million triangles, seen whole and close up in turn.
pub fn dense(scale: f64) -> Result<Benchmark> {
    let rock = surface([side(1414, scale), side(707, scale)], |uv| {
        let outward = DQuat::from_rotation_y(2.0 * PI * uv.x) * DQuat::from_rotation_x(PI * uv.y) * DVec3::Y;
        outward * (1.0 + 0.1 * hills(4.0 * outward))
    })?;
    let mut scene = Scene::new();
    scene.add_object(
        Node::new("rock"),
        without_uvs(&rock)?,
        Material::new(Color::hex(0xc9ad8a)).with_roughness(0.7),
    )?;
    Ok(Benchmark { scene, views: circling(&[3.2, 1.45]), near: 0.05, far: 10.0 })
}

/// Two million coloured points of a landscape, in no order, seen whole and from within in turn.
pub fn cloud(scale: f64) -> Result<Benchmark> {
    let point = |seed: u32| {
        let on_map = 100.0 * (scatter(seed) - 0.5).with_y(0.0);
        on_map.with_y(5.0 * hills(on_map / 9.0)).as_vec3()
    };
    let points = Mesh::points((0..(2e6 * scale) as u32).map(point))?;
    let color = |point: &Vec3| {
        let (meadow, scree) = (Vec3::new(0.08, 0.25, 0.05), Vec3::new(0.7, 0.6, 0.5));
        Color::from(meadow.lerp(scree, (0.5 + point.y / 10.0).clamp(0.0, 1.0)).extend(1.0).to_array())
    };
    let colors: Vec<Color> = points.positions().iter().map(color).collect();
    let mut scene = Scene::new();
    scene.add_object(Node::new("landscape"), points.with_colors(colors)?, Color::WHITE)?;
    Ok(Benchmark { scene, views: circling(&[115.0, 30.0]), near: 0.5, far: 300.0 })
}

/// A million triangles in two charts of 7 by 7 spheres, from plastic to metal and from smooth to rough. Each sphere has
/// its own mesh and material.
pub fn spheres(scale: f64) -> Result<Benchmark> {
    let mut scene = Scene::new();
    for (z, color) in [(1.5, 0xdadada), (-1.5, 0xf0c060)] {
        for (column, row) in (0..7u8).flat_map(|column| (0..7u8).map(move |row| (column, row))) {
            let mut material = Material::new(Color::hex(color)).with_roughness(f32::from(column) / 6.0);
            material.metallic = f32::from(row) / 6.0;
            let node = Node::new("sphere").with_translation([f64::from(column) - 3.0, f64::from(row) - 3.0, z]);
            scene.add_object(node, without_uvs(&Mesh::sphere(0.4, side(102, scale)))?, material)?;
        }
    }
    let from_front = |step: u32| DQuat::from_rotation_y(0.25 * f64::from(step) - 0.875) * DVec3::new(0.0, 2.5, 13.0);
    Ok(Benchmark {
        scene,
        views: (0..VIEWS).map(|step| [from_front(step), DVec3::ZERO]).collect(),
        near: 1.0,
        far: 40.0,
    })
}
