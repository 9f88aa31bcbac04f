//! Two shapes that the library does not have ready-made.

use std::f32::consts::TAU;

use clipspace::Mesh;
use clipspace::glam::{Vec2, Vec3};

use crate::Result;

/// The triangles of a grid of vertices that are numbered row by row from `first`.
fn grid(first: u32, columns: u32, rows: u32) -> impl Iterator<Item = [u32; 3]> {
    let corners = (0..rows - 1).flat_map(move |row| (0..columns - 1).map(move |column| first + row * columns + column));
    corners.flat_map(move |at| [[at, at + 1, at + columns + 1], [at, at + columns + 1, at + columns]])
}

/// A box with round edges: every point of it is `radius` away from a smaller box.
pub fn rounded_box(size: [f32; 3], radius: f32) -> Result<Mesh> {
    // Where a face's lines lie, from the smaller box outwards: the tangents of 0°, 15°, 30° and 45°.
    const STEPS: [f32; 4] = [0.0, 0.268, 0.577, 1.0];
    let core = Vec3::from(size) / 2.0 - radius;
    let lines: Vec<(f32, f32)> = STEPS.iter().rev().map(|&it| (-1.0, it)).chain(STEPS.map(|it| (1.0, it))).collect();
    let (mut positions, mut normals, mut faces) = (Vec::new(), Vec::new(), Vec::new());
    for out in [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z] {
        let up = if out.y == 0.0 { Vec3::Y } else { Vec3::Z };
        let right = up.cross(out);
        faces.extend(grid(positions.len() as u32, lines.len() as u32, lines.len() as u32));
        for &(row_side, row_step) in &lines {
            for &(column_side, column_step) in &lines {
                let (across, along) = (right * column_side, up * row_side);
                let normal = (out + across * column_step + along * row_step).normalize();
                positions.push((out + across + along) * core + normal * radius);
                normals.push(normal);
            }
        }
    }
    Ok(Mesh::triangles(positions, faces)?.with_normals(normals)?)
}

/// The surface swept about y by a profile of radii and heights, which runs upwards on the outside.
pub fn lathe(profile: &[Vec2], segments: u32) -> Result<Mesh> {
    let (mut positions, mut uvs) = (Vec::new(), Vec::new());
    for (row, point) in profile.iter().enumerate() {
        for column in 0..=segments {
            let (sin, cos) = (TAU * (column % segments) as f32 / segments as f32).sin_cos();
            positions.push(Vec3::new(sin * point.x, point.y, cos * point.x));
            uvs.push(Vec2::new(column as f32 / segments as f32, 1.0 - row as f32 / (profile.len() - 1) as f32));
        }
    }
    let mesh = Mesh::triangles(positions, grid(0, segments + 1, profile.len() as u32))?;
    Ok(mesh.with_uvs(0, uvs)?.with_generated_normals(50f64.to_radians()))
}
