//! Meshes with softer edges and more character than the engine's own shapes.

use std::f32::consts::{FRAC_PI_2, TAU};

use clipspace::glam::{DMat4, Vec2, Vec3};
use clipspace::viewing::transform;
use clipspace::{Color, Mesh};

use super::SOUND;

#[derive(Default)]
struct Patches {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    faces: Vec<[u32; 3]>,
}

impl Patches {
    /// Adds a grid of quads. Seen from the front, columns run to the right and rows run up.
    fn grid(&mut self, columns: usize, rows: usize, vertex: impl Fn(usize, usize) -> (Vec3, Vec3, Vec2)) {
        let first = self.positions.len();
        for (column, row) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (column, row))) {
            let (position, normal, uv) = vertex(column, row);
            self.positions.push(position);
            self.normals.push(normal);
            self.uvs.push(uv);
            if column > 0 && row > 0 {
                let index = |column, row| (first + row * (columns + 1) + column) as u32;
                let [a, b, c, d] =
                    [index(column - 1, row - 1), index(column, row - 1), index(column, row), index(column - 1, row)];
                let at = |index: u32| self.positions[index as usize];
                let has_area = |&[a, b, c]: &[u32; 3]| at(a) != at(b) && at(b) != at(c) && at(c) != at(a);
                self.faces.extend([[a, b, c], [a, c, d]].into_iter().filter(has_area));
            }
        }
    }

    fn finish(self) -> Mesh {
        let mesh = Mesh::triangles(self.positions, self.faces);
        mesh.and_then(|mesh| mesh.with_normals(self.normals)?.with_uvs(0, self.uvs)).expect(SOUND)
    }
}

/// How finely round things are divided.
#[derive(Clone, Copy)]
pub struct Detail {
    /// Segments in a whole turn.
    pub around: usize,
    /// Segments in half of a rounded edge; none leaves edges sharp.
    pub bevel: usize,
}

impl Detail {
    /// For pictures.
    pub const FINE: Self = Self { around: 40, bevel: 2 };
    /// For scenes whose triangles are meant to be seen.
    pub const COARSE: Self = Self { around: 12, bevel: 0 };

    /// A box with rounded edges.
    pub fn block(self, size: [f32; 3], radius: f32) -> Mesh {
        if self.bevel == 0 {
            return Mesh::cuboid(Vec3::from(size));
        }
        let (half, last) = (Vec3::from(size) / 2.0, 2 * self.bevel + 1);
        let inner = half - radius;
        let stop = |axis: Vec3, k: usize| {
            let (side, steps) = if k <= self.bevel { (-1.0, self.bevel - k) } else { (1.0, k - self.bevel - 1) };
            axis * side * (inner.dot(axis.abs()) + radius * (steps as f32 / self.bevel as f32))
        };
        let mut patches = Patches::default();
        for (right, up) in [(Vec3::X, Vec3::Y), (Vec3::NEG_Z, Vec3::Y), (Vec3::X, Vec3::NEG_Z)] {
            for right in [right, -right] {
                patches.grid(last, last, |column, row| {
                    let on_box = stop(right, column) + stop(up, row) + stop(right.cross(up), last);
                    let core = on_box.clamp(-inner, inner);
                    let normal = (on_box - core).normalize();
                    let uv = Vec2::new(on_box.dot(right), -on_box.dot(up)) / half.max_element() / 2.0 + 0.5;
                    (core + normal * radius, normal, uv)
                });
            }
        }
        patches.finish()
    }

    /// A cylinder about y with rounded rims. Its texture lies flat on its ends.
    pub fn puck(self, radius: f32, height: f32, rim: f32) -> Mesh {
        if self.bevel == 0 {
            return Mesh::cylinder(radius.into(), height.into(), self.around as u32);
        }
        let arc = |from: f32, y: f32| {
            (0..=self.bevel + 1).map(move |k| {
                let normal = Vec2::from_angle(from + FRAC_PI_2 * k as f32 / (self.bevel + 1) as f32);
                (Vec2::new(radius - rim, y) + normal * rim, normal)
            })
        };
        let top = height / 2.0;
        let mut profile = vec![(Vec2::NEG_Y * top, Vec2::NEG_Y)];
        profile.extend(arc(-FRAC_PI_2, rim - top).chain(arc(0.0, top - rim)));
        profile.push((Vec2::Y * top, Vec2::Y));
        let mut patches = Patches::default();
        patches.grid(self.around, profile.len() - 1, |column, row| {
            let (sin, cos) = (TAU * (column % self.around) as f32 / self.around as f32).sin_cos();
            let [position, normal] = [profile[row].0, profile[row].1].map(|v| Vec3::new(v.x * sin, v.y, v.x * cos));
            (position, normal, Vec2::new(position.x, position.z) / radius / 2.0 + 0.5)
        });
        patches.finish()
    }

    /// A [`Detail::puck`] about z.
    pub fn axle(self, radius: f32, length: f32, rim: f32) -> Mesh {
        moved(self.puck(radius, length, rim), transform::rotate_x(FRAC_PI_2.into()))
    }

    pub fn ball(self, radius: f64) -> Mesh {
        Mesh::sphere(radius, self.around as u32)
    }
}

/// A trefoil knot in the xy plane, about `radius` in size.
pub fn knot(radius: f32, thickness: f32) -> Mesh {
    const LENGTH: usize = 144;
    const SIDES: usize = 18;
    let curve =
        |t: f32| (Vec2::from_angle(2.0 * t + FRAC_PI_2) * (2.0 + (3.0 * t).cos())).extend((3.0 * t).sin() * 1.2);
    let mut patches = Patches::default();
    patches.grid(SIDES, LENGTH, |side, along| {
        let t = TAU * (along % LENGTH) as f32 / LENGTH as f32;
        let tangent = (curve(t + 0.01) - curve(t - 0.01)).normalize();
        let across = tangent.cross(Vec3::Z).normalize();
        let (sin, cos) = (TAU * (side % SIDES) as f32 / SIDES as f32).sin_cos();
        let normal = across * cos + tangent.cross(across) * sin;
        let uv = Vec2::new(side as f32 / SIDES as f32, along as f32 / LENGTH as f32);
        (curve(t) * radius / 3.0 + normal * thickness, normal, uv)
    });
    patches.finish()
}

/// Flat convex faces, each of one colour and counter-clockwise from the front.
pub fn facets(faces: impl IntoIterator<Item = (Vec<Vec3>, Color)>) -> Mesh {
    let (mut positions, mut normals, mut colors, mut triangles) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (corners, color) in faces {
        let first = positions.len() as u32;
        triangles.extend((2..corners.len() as u32).map(|k| [first, first + k - 1, first + k]));
        normals.extend(vec![(corners[1] - corners[0]).cross(corners[2] - corners[0]).normalize(); corners.len()]);
        colors.extend(vec![color; corners.len()]);
        positions.extend(corners);
    }
    Mesh::triangles(positions, triangles).and_then(|mesh| mesh.with_normals(normals)?.with_colors(colors)).expect(SOUND)
}

/// The peak of the [`house`]'s front gable.
pub const GABLE: Vec3 = Vec3::new(0.0, 1.2, 0.6);

/// A house on y = 0 with its door towards +z. No turn of it looks like another.
pub fn house() -> Mesh {
    let outline = [(-0.5, 0.0), (0.5, 0.0), (0.5, 0.7), (GABLE.x, GABLE.y), (-0.5, 0.7)].map(Vec2::from);
    let [wall, roof, door, glass] = [0xf0e6d2, 0xd9534a, 0x2f7f8f, 0x3c5878].map(Color::hex);
    let side = |k: usize| {
        let (from, to) = (outline[k], outline[(k + 1) % 5]);
        let corners = vec![from.extend(GABLE.z), from.extend(-GABLE.z), to.extend(-GABLE.z), to.extend(GABLE.z)];
        (corners, if k == 2 || k == 3 { roof } else { wall })
    };
    let panel = |corner: [f32; 3], right: Vec3, height: f32| {
        [Vec3::ZERO, right, right + Vec3::Y * height, Vec3::Y * height]
            .map(|offset| Vec3::from(corner) + offset)
            .to_vec()
    };
    facets((0..5).map(side).chain([
        (outline.map(|corner| corner.extend(GABLE.z)).to_vec(), wall),
        (outline.iter().rev().map(|corner| corner.extend(-GABLE.z)).collect(), wall),
        (panel([-0.14, 0.0, 0.61], Vec3::X * 0.28, 0.52), door),
        (panel([0.51, 0.28, 0.4], Vec3::NEG_Z * 0.28, 0.26), glass),
        (panel([0.51, 0.28, -0.12], Vec3::NEG_Z * 0.28, 0.26), glass),
    ]))
}

/// The mesh after a rigid transform.
pub fn moved(mut mesh: Mesh, new_from_old: DMat4) -> Mesh {
    let matrix = new_from_old.as_mat4();
    let positions: Vec<Vec3> = mesh.positions().iter().map(|&position| matrix.transform_point3(position)).collect();
    let normals: Vec<Vec3> = mesh.normals().iter().map(|&normal| matrix.transform_vector3(normal)).collect();
    mesh.set_positions(positions).and_then(|()| mesh.set_normals(normals)).expect(SOUND);
    mesh
}

/// A ball with a hollow inside: a second sphere that faces inward.
pub fn shell(outer: f64, inner: f64) -> Mesh {
    let [outside, inside] = [outer, inner].map(|radius| Detail::FINE.ball(radius));
    let first = outside.vertex_count() as u32;
    let inward = inside.faces().iter().map(|&[a, b, c]| [first + a, first + c, first + b]);
    Patches {
        positions: [outside.positions(), inside.positions()].concat(),
        normals: outside.normals().iter().copied().chain(inside.normals().iter().map(|&normal| -normal)).collect(),
        uvs: [outside.uvs(0), inside.uvs(0)].concat(),
        faces: outside.faces().iter().copied().chain(inward).collect(),
    }
    .finish()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// By the divergence theorem, so it is right only for a closed surface that faces outward.
    fn volume(mesh: &Mesh) -> f64 {
        let corners = |face: &[u32; 3]| face.map(|index| mesh.positions()[index as usize].as_dvec3() + 3.0);
        mesh.faces().iter().map(corners).map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
    }

    #[test]
    fn solids_are_closed_and_face_outward() {
        let cases = [
            (Detail::FINE.block([1.0, 2.0, 3.0], 0.02), 6.0),
            (Detail::FINE.axle(1.0, 2.0, 0.02), 2.0 * PI),
            (shell(1.0, 0.5), 4.0 / 3.0 * PI * 0.875),
        ];
        for (mesh, expected) in cases {
            assert!((volume(&mesh) / expected - 1.0).abs() < 0.02, "{mesh:?} holds {}", volume(&mesh));
        }
        assert!(volume(&knot(1.0, 0.1)) > 0.0);
    }
}
