//! Scenes of many nodes.

use clipspace::glam::{DQuat, DVec3};
use clipspace::{Color, Mesh, Node, Scene};

use crate::geometry::{any_color, boxes, scatter, side, without_uvs};
use crate::{Benchmark, Result, VIEWS, circling};

/// From the middle of one block to that of the next.
const BLOCK: f64 = 30.0;

/// A core with a pier at each bay, and a balcony on each side of each storey.
fn building(storeys: u16) -> Result<Mesh> {
    let height = 3.5 * f32::from(storeys);
    let mut parts = vec![[[0.0, height / 2.0, 0.0], [18.0, height, 18.0]]];
    for across in [-8.0, -4.0, 0.0, 4.0, 8.0] {
        parts.push([[across, height / 2.0, 0.0], [0.6, height + 1.0, 19.0]]);
        parts.push([[0.0, height / 2.0, across], [19.0, height + 1.0, 0.6]]);
    }
    for level in (1..storeys).map(|storey| 3.5 * f32::from(storey)) {
        for across in [-6.0, -2.0, 2.0, 6.0] {
            parts.extend([[[across, level, 0.0], [2.8, 1.0, 20.5]], [[0.0, level, across], [20.5, 1.0, 2.8]]]);
        }
    }
    without_uvs(&boxes(parts)?)
}

/// A deep hierarchy seen from the street, so that most of it is out of view or hidden.
pub fn city(scale: f64) -> Result<Benchmark> {
    let (mut scene, blocks) = (Scene::new(), side(45, scale));
    let mut buildings = Vec::new();
    for kind in 0..10 {
        buildings.push((scene.add_mesh(building(5 + 2 * kind)?), scene.add_material(any_color(kind.into()))));
    }
    let shrub = scene.add_mesh(without_uvs(&Mesh::sphere(1.2, 14))?);
    let green = scene.add_material(Color::hex(0x4f8a3d));
    let along = |index: u32| BLOCK * (f64::from(index) - f64::from(blocks / 2) + 0.5);
    for column in 0..blocks {
        let avenue = scene.add(Node::new("avenue").with_translation([along(column), 0.0, 0.0]))?;
        for row in 0..blocks {
            let block = scene.add_child(avenue, Node::new("block").with_translation([0.0, 0.0, along(row)]))?;
            let (mesh, material) = buildings[(10.0 * scatter(column * blocks + row).x) as usize];
            scene.add_child(block, Node::new("building").with_mesh(mesh, material))?;
            for across in [-7.5, -2.5, 2.5, 7.5] {
                scene.add_child(
                    block,
                    Node::new("shrub").with_translation([11.5, 1.0, across]).with_mesh(shrub, green),
                )?;
            }
        }
    }
    let width = BLOCK * f64::from(blocks + 2);
    scene.add_object(Node::new("ground"), without_uvs(&Mesh::plane(width, width))?, Color::hex(0x77797c))?;
    let stroll = |step: u32| {
        let eye = DVec3::new(0.0, 1.8, 0.75 * BLOCK * f64::from(step));
        [eye, eye + DVec3::new(1.6 * scatter(step).y - 0.8, 0.15, -1.0)]
    };
    Ok(Benchmark { scene, views: (0..VIEWS).map(stroll).collect(), near: 0.5, far: 1.5 * width })
}

/// Small nodes in a ball, all in view.
pub fn swarm(scale: f64) -> Result<Benchmark> {
    let mut scene = Scene::new();
    let shapes = [Mesh::cuboid([1.0; 3]), Mesh::sphere(0.8, 6), Mesh::cylinder(0.5, 1.4, 6)];
    let mut kinds = Vec::new();
    for (kind, shape) in (0..18).zip(shapes.iter().cycle()) {
        kinds.push((scene.add_mesh(without_uvs(shape)?), scene.add_material(any_color(kind))));
    }
    let places = (0..).map(|seed| 2.0 * scatter(seed) - 1.0).filter(|place| place.length() < 1.0);
    for (index, place) in (0..(20_000.0 * scale) as u32).zip(places) {
        let (mesh, material) = kinds[index as usize % kinds.len()];
        let turn = DQuat::from_scaled_axis(6.0 * scatter(!index));
        scene.add(Node::new("").with_translation(65.0 * place).with_rotation(turn).with_mesh(mesh, material))?;
    }
    Ok(Benchmark { scene, views: circling(&[190.0]), near: 10.0, far: 300.0 })
}
