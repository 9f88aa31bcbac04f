//! Scenes whose cost is in their textures and shading.

use std::f64::consts::{PI, TAU};

use clipspace::glam::{DVec2, DVec3, Vec3};
use clipspace::scene::AlphaMode;
use clipspace::{Color, Material, Mesh, Node, Scene, Texture};

use crate::geometry::{any_color, boxes, lathe, scatter, side, surface};
use crate::{Benchmark, Result, VIEWS, circling};

/// A square texture of `texel(uv)`, whose values run from 0 to 1. Grain keeps it from compressing to nothing.
fn paint(pixels: u32, texel: impl Fn(DVec2) -> [f64; 4]) -> Texture {
    Texture::from_fn(pixels, pixels, |column, row| {
        let [r, g, b, a] = texel((DVec2::new(column.into(), row.into()) + 0.5) / f64::from(pixels));
        let grain = 0.02 * (scatter(row * pixels + column).x - 0.5);
        [r + grain, g + grain, b + grain, a].map(|value| (255.0 * value).round() as u8)
    })
}

/// A normal map of round dimples, this many to a side.
fn dimples(pixels: u32, count: f64) -> Texture {
    paint(pixels, |uv| {
        let slope = 0.25 * (TAU * count * uv).map(f64::sin);
        (0.5 + 0.5 * DVec3::new(slope.x, -slope.y, 1.0).normalize()).extend(1.0).to_array()
    })
}

/// A small mesh with four textures of 2048×2048.
pub fn bottle(scale: f64) -> Result<Benchmark> {
    let flask = lathe([48, 48], |uv| {
        let shoulder = 0.5 + 0.5 * (14.0 * (uv.y - 0.25)).tanh();
        let rounding = (1.0 - (2.0 * uv.y - 1.0).powi(24)).max(0.0).sqrt();
        [(0.18 + 0.26 * shoulder) * rounding, 1.0 - 2.0 * uv.y]
    })?;
    let pixels = side(2048, scale).min(8192);
    let is_label = |uv: DVec2| (0.45..0.8).contains(&uv.y);
    let is_print = |uv: DVec2| (0.5..0.75).contains(&uv.y) && (12.0 * uv.x + 20.0 * uv.y).fract() < 0.3;
    let mut material = Material::textured(paint(pixels, |uv| match is_label(uv) {
        true => [0.1, 0.25, 0.45, 1.0],
        false => [0.9, 0.8, 0.55, 1.0],
    }));
    let finish = paint(pixels, |uv| if is_label(uv) { [0.85, 0.7, 0.0, 1.0] } else { [1.0, 0.3, 1.0, 1.0] });
    let glow = paint(pixels, |uv| if is_print(uv) { [0.8, 0.5, 0.1, 1.0] } else { [0.0, 0.0, 0.0, 1.0] });
    (material.metallic, material.roughness, material.emissive) = (1.0, 1.0, Color::WHITE);
    (material.metallic_roughness_map, material.occlusion_map) = (Some(finish.clone().into()), Some(finish.into()));
    (material.normal_map, material.emissive_map) = (Some(dimples(pixels, 30.0).into()), Some(glow.into()));
    let mut scene = Scene::new();
    scene.add_object(Node::new("bottle"), flask.with_generated_tangents(0)?, material)?;
    Ok(Benchmark { scene, views: circling(&[2.8]), near: 0.2, far: 10.0 })
}

/// Courses of blocks, each a little lighter or darker than the colour.
fn masonry(pixels: u32, color: DVec3, courses: f64) -> Material {
    let blocks = paint(pixels, |uv| {
        let course = (uv.y * courses).floor();
        let at = DVec2::new((uv.x * courses / 2.0 + course / 2.0) % (courses / 2.0), uv.y * courses);
        let shade = 0.85 + 0.15 * scatter((64.0 * course + at.x) as u32).x;
        (color * if at.fract().min_element() < 0.04 { 0.55 } else { shade }).extend(1.0).to_array()
    });
    Material::textured(blocks).with_roughness(0.85)
}

/// Adds a piece with a normal map.
fn add_piece(scene: &mut Scene, node: Node, mesh: Mesh, material: &Material, normals: &Texture) -> Result<()> {
    let mut material = material.clone();
    material.normal_map = Some(normals.clone().into());
    scene.add_object(node, mesh.with_generated_tangents(0)?, material)?;
    Ok(())
}

/// A courtyard with two storeys of arcades, curtains and cut-out foliage, seen from inside: a quarter of a million
/// triangles, and every pixel textured.
pub fn atrium(scale: f64) -> Result<Benchmark> {
    let (mut scene, pixels, cells) = (Scene::new(), side(1024, scale).min(4096), |count| side(count, scale));
    let relief = dimples(pixels, 16.0);
    let mut add = |name: &str, at: [f64; 3], mesh: Mesh, material: &Material| {
        add_piece(&mut scene, Node::new(name).with_translation(at), mesh, material, &relief)
    };
    let [paving, brick, stone] = [([0.6, 0.58, 0.55], 4.0), ([0.72, 0.5, 0.38], 12.0), ([0.85, 0.8, 0.7], 8.0)]
        .map(|(color, courses)| masonry(pixels, color.into(), courses));
    let leaves = paint(pixels, |uv| [0.25, 0.5, 0.2, f64::from(((8.0 * uv).fract() - 0.5).length() < 0.35)]);
    let leaves = Material::textured(leaves).with_alpha_mode(AlphaMode::Mask(0.5)).with_double_sided(true);
    let cloths = [1, 2, 3, 4].map(|seed| {
        let Color { r, g, b, .. } = any_color(seed);
        let weave = |uv: DVec2| Vec3::new(r, g, b).as_dvec3() * (0.8 + 0.2 * (60.0 * uv.y).sin().signum());
        Material::textured(paint(pixels, |uv| weave(uv).extend(1.0).to_array())).with_double_sided(true)
    });

    add("floor", [0.0; 3], boxes([[[0.0, -0.1, 0.0], [31.0, 0.2, 15.0]]])?, &paving)?;
    for sign in [-1.0f32, 1.0] {
        let walls = [[[15.0 * sign, 6.0, 0.0], [0.5, 12.0, 15.0]], [[0.0, 6.0, 7.0 * sign], [31.0, 12.0, 0.5]]];
        add("walls", [0.0; 3], boxes(walls)?, &brick)?;
        add("galleries", [0.0; 3], boxes([5.0, 10.0].map(|y| [[0.0, y, 4.8 * sign], [30.0, 0.4, 4.4]]))?, &paving)?;
        for bay in 0..10u8 {
            let (x, z) = (3.0 * f64::from(bay) - 15.0, 3.0 * f64::from(sign));
            for y in [0.0, 5.0] {
                let fluted = |uv: DVec2| 0.24 + 0.012 * (12.0 * TAU * uv.x).cos() + 0.14 * (2.0 * uv.y - 1.0).powi(10);
                let column = lathe([cells(72), cells(20)], |uv| [fluted(uv), 3.2 * (1.0 - uv.y)])?;
                add("column", [x, y, z], column, &stone)?;
                let arch = surface([cells(40), cells(12)], |uv| {
                    let ((rise, run), (out, across)) = ((PI * uv.x).sin_cos(), (TAU * uv.y).sin_cos());
                    DVec3::new(-run, rise, 0.0) * (1.5 - 0.22 * out) + DVec3::Z * 0.3 * across
                })?;
                add("arch", [x + 1.5, y + 3.2, z], arch, &stone)?;
            }
            let curtain = surface([cells(64), cells(36)], |uv| {
                DVec3::new(2.2 * uv.x - 1.1, -2.4 * uv.y, 0.12 * uv.y * (5.0 * TAU * uv.x + 3.0 * uv.y).sin())
            })?;
            add(
                "curtain",
                [x + 1.5, 4.8 + 3.2 * f64::from(bay % 2), 0.83 * z],
                curtain,
                &cloths[usize::from(bay % 4)],
            )?;
            let bush = lathe([cells(16), cells(12)], |uv| [0.55 * (PI * uv.y).sin(), 0.7 * (PI * uv.y).cos()])?;
            add("bush", [x + 1.5, 0.7, z], bush, &leaves)?;
        }
    }
    let walk = |step: u32| {
        let (offset, is_upstairs) = (scatter(step) - 0.5, step % 4 == 3);
        let eye = DVec3::new(3.0 * f64::from(step) - 11.0, if is_upstairs { 6.8 } else { 1.7 }, 2.0 * offset.z);
        [eye, eye + DVec3::new(-eye.x.signum(), 0.3 * offset.y, 1.2 * offset.x)]
    };
    Ok(Benchmark { scene, views: (0..VIEWS).map(walk).collect(), near: 0.1, far: 60.0 })
}
