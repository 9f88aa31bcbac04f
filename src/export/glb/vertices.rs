//! A mesh's tables to a primitive's accessors, within the rules that glTF has for their values.

use glam::{Vec2, Vec3, Vec4};
use serde_json::{Value, json};

use super::buffer::Usage;
use super::{Document, push};
use crate::scene::{Mesh, MorphTarget, Topology};

/// What a primitive needs beyond what its mesh has, or does without.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Needs {
    /// How many UV sets its materials name.
    pub(super) uv_sets: usize,
    /// Whether a material has a direction, but no normal map that a reader could make tangents for.
    pub(super) tangents: bool,
    pub(super) is_skinned: bool,
}

/// The mesh with what it needs. Without UVs a map shows one texel, as it does with UVs that are all zero.
fn completed(mesh: &Mesh, needs: Needs) -> Mesh {
    let mut mesh = mesh.clone();
    let uv_sets = needs.uv_sets.max(needs.tangents.into()).max(if mesh.uvs(1).is_empty() { 0 } else { 2 });
    for set in 0..uv_sets {
        if mesh.uvs(set).is_empty() {
            mesh = mesh.clone().with_uvs(set, vec![Vec2::ZERO; mesh.vertex_count()]).unwrap_or(mesh);
        }
    }
    if needs.tangents && (mesh.tangents().is_empty() || mesh.normals().is_empty()) {
        mesh = mesh.clone().with_generated_tangents(0).unwrap_or(mesh);
    }
    mesh
}

/// An object of the accessors that there are.
fn attributes<const N: usize>(accessors: [(&str, Option<usize>); N]) -> Value {
    accessors.into_iter().filter_map(|(semantic, accessor)| Some((semantic, accessor?))).collect()
}

impl Document {
    /// A primitive without its material. The mesh must have something to draw.
    pub(super) fn add_primitive(&mut self, mesh: &Mesh, needs: Needs) -> Value {
        let mesh = &completed(mesh, needs);
        let has_tangents = !mesh.tangents().is_empty() && !mesh.normals().is_empty();
        let unit_tangent =
            |tangent: &Vec4| tangent.truncate().normalize_or(Vec3::X).extend(if tangent.w < 0.0 { -1.0 } else { 1.0 });
        let tangents = mesh.tangents().iter().filter(|_| has_tangents).map(|tangent| unit_tangent(tangent).to_array());
        let colors =
            mesh.colors().iter().map(|&color| Vec4::from(color).to_array().map(|channel| channel.clamp(0.0, 1.0)));
        let mut primitive = json!({"attributes": attributes([
            ("POSITION", self.add_vectors(Usage::Positions, mesh.positions().iter().map(Vec3::to_array))),
            ("NORMAL", self.add_attribute(mesh.normals().iter().map(|normal| normal.normalize_or(Vec3::Z).to_array()))),
            ("TANGENT", self.add_attribute(tangents)),
            ("TEXCOORD_0", self.add_attribute(mesh.uvs(0).iter().map(Vec2::to_array))),
            ("TEXCOORD_1", self.add_attribute(mesh.uvs(1).iter().map(Vec2::to_array))),
            ("COLOR_0", self.add_attribute(colors)),
        ])});
        if needs.is_skinned {
            self.add_joints(mesh, &mut primitive["attributes"]);
        }
        for target in mesh.morph_targets() {
            push(&mut primitive, "targets", self.add_target(mesh, target, has_tangents));
        }
        if let Some(indices) = self.add_indices(mesh) {
            primitive["indices"] = indices.into();
        }
        match mesh.topology() {
            Topology::Points => primitive["mode"] = 0.into(),
            Topology::Lines => primitive["mode"] = 1.into(),
            Topology::Triangles => {}
        }
        primitive
    }

    fn add_attribute<const N: usize>(&mut self, vectors: impl IntoIterator<Item = [f32; N]>) -> Option<usize> {
        self.add_vectors(Usage::Attribute, vectors)
    }

    /// None are needed if they name each vertex in turn.
    fn add_indices(&mut self, mesh: &Mesh) -> Option<usize> {
        let (indices, vertices) = (mesh.indices(), mesh.vertex_count());
        if indices.iter().copied().eq(0..vertices as u32) {
            return None;
        }
        // The highest value of a type would restart a strip, and is not allowed.
        Some(match vertices <= usize::from(u16::MAX) {
            true => {
                self.add_accessor(Usage::Indices, 1, &indices.iter().map(|&index| index as u16).collect::<Vec<_>>())
            }
            false => self.add_accessor(Usage::Indices, 1, indices),
        })
    }

    /// A vertex may name a joint only once, and a place without weight names joint 0.
    fn add_joints(&mut self, mesh: &Mesh, attributes: &mut Value) {
        let (mut joints, mut weights) = (vec![[0u16; 8]; mesh.vertex_count()], vec![[0f32; 8]; mesh.vertex_count()]);
        for (vertex, (joints, weights)) in joints.iter_mut().zip(&mut weights).enumerate() {
            for (joint, weight) in mesh.influences(vertex) {
                let place = (0..8).find(|&at| weights[at] == 0.0 || usize::from(joints[at]) == joint).unwrap_or(7);
                joints[place] = joint as u16;
                weights[place] += weight;
            }
        }
        for set in 0..if mesh.extra_joints().is_empty() { 1 } else { 2 } {
            let joints: Vec<u16> = joints.iter().flat_map(|eight| eight.as_chunks::<4>().0[set]).collect();
            attributes[format!("JOINTS_{set}")] = self.add_accessor(Usage::Attribute, 4, &joints).into();
            attributes[format!("WEIGHTS_{set}")] =
                self.add_attribute(weights.iter().map(|eight| eight.as_chunks::<4>().0[set])).into();
        }
    }

    /// A target may move only what the mesh has, and must move something.
    fn add_target(&mut self, mesh: &Mesh, target: &MorphTarget, has_tangents: bool) -> Value {
        fn kept<T>(offsets: &[T], is_in_mesh: bool) -> std::slice::Iter<'_, T> {
            if is_in_mesh { offsets.iter() } else { [].iter() }
        }
        let positions = (0..mesh.vertex_count()).map(|at| target.positions.get(at).map_or([0.0; 3], Vec3::to_array));
        attributes([
            ("POSITION", self.add_vectors(Usage::Positions, positions)),
            ("NORMAL", self.add_attribute(kept(&target.normals, !mesh.normals().is_empty()).map(Vec3::to_array))),
            ("TANGENT", self.add_attribute(kept(&target.tangents, has_tangents).map(Vec3::to_array))),
            ("TEXCOORD_0", self.add_attribute(kept(&target.uvs[0], !mesh.uvs(0).is_empty()).map(Vec2::to_array))),
            ("TEXCOORD_1", self.add_attribute(kept(&target.uvs[1], !mesh.uvs(1).is_empty()).map(Vec2::to_array))),
            ("COLOR_0", self.add_attribute(kept(&target.colors, !mesh.colors().is_empty()).map(Vec4::to_array))),
        ])
    }
}
