//! Shapes and noise that the scenes share.

use clipspace::glam::{DVec2, DVec3, Vec2, Vec3};
use clipspace::{Color, Mesh};

use crate::Result;

/// Three numbers from 0 to 1 that look random, and are the same for the same seed on every machine (SplitMix64).
pub fn scatter(seed: u32) -> DVec3 {
    let bits = (u64::from(seed) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    DVec3::from([1, 22, 43].map(|shift| (bits >> shift & 0x1f_ffff) as f64 / f64::from(1 << 21)))
}

/// A muted colour that looks random.
pub fn any_color(seed: u32) -> Color {
    let [r, g, b] = (0.45 + 0.5 * scatter(seed)).as_vec3().to_array();
    Color::srgb(r, g, b)
}

/// Smooth hills from about −1 to 1: waves in all directions, each shorter and lower than the last.
pub fn hills(point: DVec3) -> f64 {
    let wave = |octave: u32| {
        let frequency = 1.6f64.powi(octave as i32);
        (frequency * point.dot((scatter(octave) - 0.5).normalize()) + f64::from(octave)).sin() / frequency
    };
    0.5 * (0..8).map(wave).sum::<f64>()
}

/// A count along each of two sides, so that their product grows with the scale.
pub fn side(at_full_scale: u32, scale: f64) -> u32 {
    ((f64::from(at_full_scale) * scale.sqrt()).round() as u32).max(3)
}

/// A surface over the unit square, with UVs and smooth normals. Seen from its front, u runs right and v runs down.
pub fn surface([columns, rows]: [u32; 2], point: impl Fn(DVec2) -> DVec3) -> Result<Mesh> {
    let cells = DVec2::new(columns.into(), rows.into());
    let uvs: Vec<DVec2> = (0..=rows)
        .flat_map(|row| (0..=columns).map(move |column| DVec2::new(column.into(), row.into()) / cells))
        .collect();
    let normal = |uv: &DVec2| {
        // Stepping in from the edge keeps clear of a pole.
        let uv = uv.clamp(DVec2::splat(1e-4), DVec2::splat(1.0 - 1e-4));
        let [right, down] = DVec2::AXES.map(|axis| point(uv + 1e-6 * axis) - point(uv));
        down.cross(right).normalize_or(DVec3::Y).as_vec3()
    };
    let corners = (0..rows).flat_map(|row| (0..columns).map(move |column| row * (columns + 1) + column));
    let faces = corners.flat_map(|at| [[at, at + columns + 1, at + 1], [at + 1, at + columns + 1, at + columns + 2]]);
    let mesh = Mesh::triangles(uvs.iter().map(|&uv| point(uv).as_vec3()), faces)?;
    Ok(mesh.with_normals(uvs.iter().map(normal))?.with_uvs(0, uvs.iter().map(|uv| uv.as_vec2()))?)
}

/// A surface of revolution about y. `profile` gives the radius and the height from top to bottom.
pub fn lathe(cells: [u32; 2], profile: impl Fn(DVec2) -> [f64; 2]) -> Result<Mesh> {
    surface(cells, |uv| {
        let ([radius, height], (sin, cos)) = (profile(uv), (std::f64::consts::TAU * uv.x).sin_cos());
        DVec3::new(radius * sin, height, radius * cos)
    })
}

/// Boxes, each given by its middle and its size, as one mesh. Its UVs repeat every two units.
pub fn boxes(all: impl IntoIterator<Item = [[f32; 3]; 2]>) -> Result<Mesh> {
    let cube = Mesh::cuboid([1.0; 3]);
    let (mut positions, mut normals, mut faces) = (Vec::<Vec3>::new(), Vec::<Vec3>::new(), Vec::new());
    for [middle, size] in all {
        faces.extend(cube.faces().iter().map(|face| face.map(|corner| corner + positions.len() as u32)));
        positions.extend(cube.positions().iter().map(|&corner| Vec3::from(middle) + corner * Vec3::from(size)));
        normals.extend(cube.normals());
    }
    let uv = |(position, normal): (&Vec3, &Vec3)| match normal.y.abs() > 0.5 {
        true => Vec2::new(position.x, position.z) / 2.0,
        false => Vec2::new(position.x + position.z, -position.y) / 2.0,
    };
    let uvs: Vec<Vec2> = positions.iter().zip(&normals).map(uv).collect();
    Ok(Mesh::triangles(positions, faces)?.with_normals(normals)?.with_uvs(0, uvs)?)
}

/// The mesh with only positions and normals.
pub fn without_uvs(mesh: &Mesh) -> Result<Mesh> {
    let bare = Mesh::triangles(mesh.positions().to_vec(), mesh.faces().to_vec())?;
    Ok(bare.with_normals(mesh.normals().to_vec())?)
}
