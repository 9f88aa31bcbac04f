//! Tangents by MikkTSpace (Mikkelsen, "Simulation of Wrinkled Surfaces Revisited", 2008), which glTF prescribes.

use bevy_mikktspace::{Geometry, TangentSpace};
use glam::{Quat, Vec2, Vec3, Vec4};

use super::weld::point_of_each_vertex;
use super::{Mesh, MeshError};

/// The algorithm recurses through the triangles around a point, and takes quadratic time in their number. Where more
/// than this meet, it is shown several points a rounding error apart.
const MOST_AROUND_A_POINT: u32 = 128;

/// A mesh's triangles as the algorithm sees them.
struct Corners<'a> {
    mesh: &'a Mesh,
    uvs: &'a [Vec2],
    /// Those with three distinct points. For each of the others it would search the whole mesh.
    faces: Vec<u32>,
    /// For each of their corners, brought to about unit size, where products neither overflow nor vanish.
    positions: Vec<Vec3>,
    /// For each of the mesh's corners; zero until one is found.
    tangents: Vec<Vec4>,
}

impl<'a> Corners<'a> {
    fn of(mesh: &'a Mesh, uv_set: usize) -> Self {
        let reach = mesh.positions().iter().fold(0f32, |reach, point| reach.max(point.abs().max_element()));
        let scale = (-reach.log2().round().clamp(-120.0, 120.0)).exp2();
        let scaled: Vec<Vec3> = mesh.positions().iter().map(|&position| position * scale).collect();
        let points = point_of_each_vertex(&scaled);
        let (mut faces, mut positions, mut around) = (Vec::new(), Vec::new(), vec![0; points.len()]);
        for (number, face) in (0..).zip(mesh.faces()) {
            let [a, b, c] = face.map(|vertex| points[vertex as usize]);
            if a != b && b != c && c != a {
                faces.push(number);
                positions.extend(face.map(|vertex| {
                    let (position, seen) = (scaled[vertex as usize], &mut around[points[vertex as usize] as usize]);
                    *seen += 1;
                    position + Vec3::X * (((*seen - 1) / MOST_AROUND_A_POINT) as f32 * 2.0 * f32::EPSILON)
                }));
            }
        }
        Self { mesh, uvs: mesh.uvs(uv_set), faces, positions, tangents: vec![Vec4::ZERO; mesh.indices().len()] }
    }

    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.mesh.faces()[self.faces[face] as usize][corner] as usize
    }

    /// The tangent at each corner. One without takes another's of its vertex, or any that lies in the surface.
    fn finish(mut self) -> Vec<Vec4> {
        let mut at_vertex = vec![Vec4::ZERO; self.mesh.vertex_count()];
        for (&tangent, &vertex) in self.tangents.iter().zip(self.mesh.indices()).filter(|(it, _)| it.w != 0.0) {
            at_vertex[vertex as usize] = tangent;
        }
        for (tangent, &vertex) in self.tangents.iter_mut().zip(self.mesh.indices()).filter(|(it, _)| it.w == 0.0) {
            let any =
                || self.mesh.normals()[vertex as usize].normalize_or(Vec3::Z).any_orthonormal_vector().extend(1.0);
            *tangent = Some(at_vertex[vertex as usize]).filter(|other| other.w != 0.0).unwrap_or_else(any);
        }
        self.tangents
    }
}

impl Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.faces.len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.positions[3 * face + corner].into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.normals()[self.vertex(face, corner)].normalize_or(Vec3::Z).into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        // A normal map's green points up the image, and v runs down it.
        let uv = self.uvs[self.vertex(face, corner)];
        if uv.abs().cmplt(Vec2::splat(1e9)).all() { [uv.x, 1.0 - uv.y] } else { [0.0; 2] }
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        let found = space.map(|space| Vec4::from(space.tangent_encoded()));
        let unit = found.filter(|tangent| (0.5..2.0).contains(&tangent.truncate().length_squared()));
        self.tangents[3 * self.faces[face] as usize + corner] = unit.unwrap_or_default();
    }
}

impl Mesh {
    /// The same, with MikkTSpace tangents along the u of a UV set, as normal maps are baked for. Vertices are split
    /// where the tangents of their triangles differ. Triangles without normals get flat ones; lines and points stay as
    /// they are.
    ///
    /// # Errors
    /// If the mesh has no such UVs.
    pub fn with_generated_tangents(self, uv_set: usize) -> Result<Self, MeshError> {
        if self.faces().is_empty() {
            return Ok(self);
        }
        if self.uvs(uv_set).is_empty() {
            return Err(MeshError::MissingUvs(uv_set));
        }
        let mesh = if self.normals().is_empty() { self.with_generated_normals(0.0) } else { self };
        let mut corners = Corners::of(&mesh, uv_set);
        if !corners.faces.is_empty() {
            // The error type has no values.
            let _ = bevy_mikktspace::generate_tangents(&mut corners);
        }
        let at_corner = corners.finish();
        let (mesh, tangents) = mesh.split_by_corner(|corner| at_corner[corner]);
        let mut mesh = mesh.with_tangents(tangents)?;
        mesh.turn_tangents_with_morphs();
        Ok(mesh)
    }

    /// Lets each morph target that turns the normals turn the tangents with them.
    fn turn_tangents_with_morphs(&mut self) {
        let data = self.data_mut();
        for target in &mut data.morph_targets {
            let offset = |((normal, tangent), normal_offset): ((&Vec3, &Vec4), &Vec3)| {
                let (from, tangent) = (normal.normalize_or(Vec3::Z), tangent.truncate());
                Quat::from_rotation_arc(from, (normal + normal_offset).normalize_or(from)) * tangent - tangent
            };
            target.tangents = data.normals.iter().zip(&data.tangents).zip(&target.normals).map(offset).collect();
        }
    }
}
