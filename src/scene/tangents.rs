//! Tangents by MikkTSpace (Mikkelsen, "Simulation of Wrinkled Surfaces Revisited", 2008), which glTF prescribes.

use bevy_mikktspace::{Geometry, TangentSpace};
use glam::{Vec2, Vec3, Vec4};

use super::{Mesh, MeshError};

struct Corners<'a> {
    mesh: &'a Mesh,
    uvs: &'a [Vec2],
    /// Brings positions to about unit size, where the algorithm's products neither overflow nor vanish.
    scale: f32,
    tangents: Vec<Vec4>,
}

impl Corners<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.mesh.indices()[3 * face + corner] as usize
    }

    fn unit_normal(&self, face: usize, corner: usize) -> Vec3 {
        self.mesh.normals()[self.vertex(face, corner)].normalize_or(Vec3::Z)
    }
}

impl Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.mesh.faces().len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        (self.mesh.positions()[self.vertex(face, corner)] * self.scale).into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.unit_normal(face, corner).into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        // A normal map's green points up the image, and v runs down it.
        let uv = self.uvs[self.vertex(face, corner)];
        if uv.abs().cmplt(Vec2::splat(1e9)).all() { [uv.x, 1.0 - uv.y] } else { [0.0; 2] }
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        let found = space.map(|space| Vec4::from(space.tangent_encoded()));
        self.tangents[3 * face + corner] = found
            .filter(|tangent| tangent.truncate().length_squared() > 0.5)
            .unwrap_or_else(|| self.unit_normal(face, corner).any_orthonormal_vector().extend(1.0));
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
        let reach =
            mesh.positions().iter().fold(f32::MIN_POSITIVE, |reach, point| reach.max(point.abs().max_element()));
        let scale = (-reach.log2().round().clamp(-120.0, 120.0)).exp2();
        let tangents = vec![Vec4::new(1.0, 0.0, 0.0, 1.0); mesh.indices().len()];
        let mut corners = Corners { mesh: &mesh, uvs: mesh.uvs(uv_set), scale, tangents };
        // The error type has no values.
        let _ = bevy_mikktspace::generate_tangents(&mut corners);
        let at_corner = corners.tangents;
        let (mesh, tangents) = mesh.split_by_corner(|corner| at_corner[corner]);
        mesh.with_tangents(tangents)
    }
}
