//! Ready-made meshes: centred on the origin, facing outward, with normals and UVs. Round ones turn about y.

use std::f32::consts::{PI, TAU};

use glam::{DVec3, Vec2, Vec3};

use super::Mesh;

/// A point of a profile that is turned about y: distance from the axis and height, then the normal in that plane.
type ProfilePoint = (Vec2, Vec2);

#[derive(Default)]
struct Builder {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    indices: Vec<u32>,
}

impl Builder {
    /// Adds a rectangle that faces `right × up`.
    fn rectangle(&mut self, center: Vec3, right: Vec3, up: Vec3, normal: Vec3) {
        let first = self.positions.len() as u32;
        for (x, y) in [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)] {
            self.vertex(center + right * x + up * y, normal, Vec2::new(1.0 + x, 1.0 - y) / 2.0);
        }
        self.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
    }

    /// Adds the surface swept by a profile that runs from top to bottom on the outside.
    fn lathe(&mut self, profile: &[ProfilePoint], segments: u32) {
        let (first, segments) = (self.positions.len() as u32, segments.max(3));
        for (row, &(point, normal)) in profile.iter().enumerate() {
            for column in 0..=segments {
                // The last column repeats the first exactly, so the seam is closed.
                let (sin, cos) = (TAU * (column % segments) as f32 / segments as f32).sin_cos();
                let turn = |v: Vec2| Vec3::new(-sin * v.x, v.y, -cos * v.x);
                let uv = Vec2::new(column as f32 / segments as f32, row as f32 / (profile.len() - 1) as f32);
                self.vertex(turn(point), turn(normal), uv);
            }
        }
        for (row, pair) in (0..).zip(profile.windows(2)) {
            for column in 0..segments {
                let upper = first + row * (segments + 1) + column;
                let lower = upper + segments + 1;
                if pair[1].0.x != 0.0 {
                    self.indices.extend([upper, lower, lower + 1]);
                }
                if pair[0].0.x != 0.0 {
                    self.indices.extend([upper, lower + 1, upper + 1]);
                }
            }
        }
    }

    /// Adds the surface swept by one straight piece of a profile.
    fn band(&mut self, from: Vec2, to: Vec2, segments: u32) {
        let normal = (to - from).perp().normalize_or(Vec2::X);
        self.lathe(&[(from, normal), (to, normal)], segments);
    }

    fn vertex(&mut self, position: Vec3, normal: Vec3, uv: Vec2) {
        self.positions.push(position);
        self.normals.push(normal);
        self.uvs.push(uv);
    }

    fn finish(self) -> Mesh {
        let mut mesh = Mesh::default();
        if self.positions.iter().all(|position| position.is_finite()) {
            let data = mesh.data_mut();
            (data.positions, data.normals, data.uvs[0], data.indices) =
                (self.positions, self.normals, self.uvs, self.indices);
        }
        mesh
    }
}

/// Shapes. A size that is not finite gives an empty mesh, and `segments` is raised to the least that makes a solid.
impl Mesh {
    /// A box with the given side lengths.
    pub fn cuboid(size: impl Into<DVec3>) -> Self {
        let (half, mut shape) = (size.into().as_vec3().abs() / 2.0, Builder::default());
        for normal in [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z] {
            let up = if normal.y == 0.0 { Vec3::Y } else { Vec3::NEG_Z * normal.y };
            shape.rectangle(normal * half, up.cross(normal) * half, up * half, normal);
        }
        shape.finish()
    }

    /// A rectangle in the plane y = 0 that faces up, `width` along x and `depth` along z.
    pub fn plane(width: f64, depth: f64) -> Self {
        let mut shape = Builder::default();
        shape.rectangle(Vec3::ZERO, Vec3::X * width as f32 / 2.0, Vec3::NEG_Z * depth as f32 / 2.0, Vec3::Y);
        shape.finish()
    }

    /// A sphere with `segments` around its equator and half as many from pole to pole.
    pub fn sphere(radius: f64, segments: u32) -> Self {
        let rings = (segments / 2).max(2);
        let ring = |ring: u32| {
            let (sin, cos) = (PI * ring as f32 / rings as f32).sin_cos();
            let normal = Vec2::new(if ring == rings { 0.0 } else { sin }, cos);
            (normal * radius.abs() as f32, normal)
        };
        let mut shape = Builder::default();
        shape.lathe(&(0..=rings).map(ring).collect::<Vec<_>>(), segments);
        shape.finish()
    }

    /// A closed cylinder.
    pub fn cylinder(radius: f64, height: f64, segments: u32) -> Self {
        let (radius, top) = (radius.abs() as f32, height.abs() as f32 / 2.0);
        Self::banded(&[(0.0, top), (radius, top), (radius, -top), (0.0, -top)], segments)
    }

    /// A closed cone with its tip up.
    pub fn cone(radius: f64, height: f64, segments: u32) -> Self {
        let (radius, top) = (radius.abs() as f32, height.abs() as f32 / 2.0);
        Self::banded(&[(0.0, top), (radius, -top), (0.0, -top)], segments)
    }

    /// A closed pipe: a cylinder with a hole along its axis.
    pub fn tube(outer_radius: f64, inner_radius: f64, height: f64, segments: u32) -> Self {
        let (outer, inner, top) = (outer_radius.abs() as f32, inner_radius.abs() as f32, height.abs() as f32 / 2.0);
        Self::banded(&[(inner, top), (outer, top), (outer, -top), (inner, -top), (inner, top)], segments)
    }

    fn banded(profile: &[(f32, f32)], segments: u32) -> Self {
        let mut shape = Builder::default();
        for pair in profile.windows(2) {
            shape.band(pair[0].into(), pair[1].into(), segments);
        }
        shape.finish()
    }

    /// A ring whose tube's centre line has `radius`, with `segments` around it and half as many around the tube.
    pub fn torus(radius: f64, tube_radius: f64, segments: u32) -> Self {
        let sides = (segments / 2).max(3);
        let side = |side: u32| {
            let normal = Vec2::from_angle(PI - TAU * (side % sides) as f32 / sides as f32);
            (Vec2::X * radius.abs() as f32 + normal * tube_radius.abs() as f32, normal)
        };
        let mut shape = Builder::default();
        shape.lathe(&(0..=sides).map(side).collect::<Vec<_>>(), segments);
        shape.finish()
    }

    /// A regular tetrahedron with its corners at `radius` from the origin, one of them straight up.
    pub fn tetrahedron(radius: f64) -> Self {
        let base = |k: f32| {
            let (sin, cos) = (TAU * k / 3.0).sin_cos();
            Vec3::new(sin * 8f32.sqrt(), -1.0, cos * 8f32.sqrt()) / 3.0
        };
        let corners = [Vec3::Y, base(0.0), base(1.0), base(2.0)];
        let mut shape = Builder::default();
        for (face, opposite) in [([0, 1, 2], 3), ([0, 2, 3], 1), ([0, 3, 1], 2), ([1, 3, 2], 0)] {
            for (corner, uv) in face.into_iter().zip([Vec2::new(0.5, 0.0), Vec2::Y, Vec2::ONE]) {
                shape.vertex(corners[corner] * radius.abs() as f32, -corners[opposite], uv);
            }
        }
        shape.indices.extend(0..12);
        shape.finish()
    }
}
