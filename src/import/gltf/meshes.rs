//! Primitives to meshes. Those with the same accessors share one mesh, and a table of vertices is read once however
//! many lists of indices use it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glam::Vec3;
use rayon::prelude::*;

use super::Gltf;
use super::document::Primitive;
use super::materials::Sources;
use super::vertices::Vertices;
use crate::import::error::{Fault, Place};
use crate::import::geometry::{self, Carver};
use crate::scene::{Mesh, MeshError, Topology};

pub(super) struct Meshes {
    /// `None` stands for one with nothing to draw.
    pub(super) distinct: Vec<Option<Mesh>>,
    /// The index of each primitive's mesh in the document, its index there, and its index among the distinct.
    pub(super) uses: Vec<(usize, usize, usize)>,
}

/// The primitives that have the same vertices.
struct Family<'a> {
    uv_sets: [usize; 2],
    members: Vec<Member<'a>>,
}

/// The primitives that have the same indices too.
struct Member<'a> {
    first: &'a Primitive,
    /// The first one's mesh and its index there.
    place: (usize, usize),
    distinct: usize,
    /// The mesh's UV set that its tangents must follow.
    tangents: Option<usize>,
}

pub(super) fn within_primitive((mesh, primitive): (usize, usize)) -> impl Fn(Fault) -> Fault {
    move |fault| fault.at(Place::Item(format!("meshes[{mesh}].primitives[{primitive}]")))
}

impl Gltf<'_> {
    pub(super) fn meshes(&self, used: &[usize], materials: &Sources) -> Result<Meshes, Fault> {
        let (mut families, mut uses) = (Vec::<Family>::new(), Vec::new());
        let (mut family_of, mut member_of) = (HashMap::new(), HashMap::new());
        for &mesh in used {
            for (index, primitive) in self.document.meshes[mesh].primitives.iter().enumerate() {
                let materials = || primitive.materials().map(|index| &materials[&index]);
                // A variant's material may use a set that the primitive's own does not.
                let user = |at: usize| materials().find(|material| material.uses_uv_set(material.uv_sets[at]));
                let uv_sets = [0, 1].map(|at| user(at).map_or(at, |material| material.uv_sets[at]));
                if materials()
                    .any(|it| (0..2).any(|at| it.uv_sets[at] != uv_sets[at] && it.uses_uv_set(it.uv_sets[at])))
                {
                    self.context
                        .warn(format_args!("the variants of meshes[{mesh}] use more UV sets than a mesh can hold"));
                }
                let key = (primitive.vertex_source(), uv_sets);
                let family = *family_of.entry(key).or_insert_with(|| {
                    families.push(Family { uv_sets, members: Vec::new() });
                    families.len() - 1
                });
                let (members, distinct) = (&mut families[family].members, member_of.len());
                let member = *member_of.entry((family, primitive.indices, primitive.mode)).or_insert_with(|| {
                    members.push(Member { first: primitive, place: (mesh, index), distinct, tangents: None });
                    members.len() - 1
                });
                let member = &mut members[member];
                member.tangents = member.tangents.or_else(|| materials().find_map(|it| it.tangent_uv_slot()));
                uses.push((mesh, index, member.distinct));
            }
        }
        let (done, first_failure) = (AtomicUsize::new(1), AtomicUsize::new(usize::MAX));
        let build = |(at, family): (usize, &Family)| {
            // Only the first fault is told, so what comes after one need not be read.
            if at > first_failure.load(Relaxed) {
                return Ok(Vec::new());
            }
            let meshes = self.family(family).map_err(within_primitive(family.members[0].place));
            first_failure.fetch_min(if meshes.is_ok() { usize::MAX } else { at }, Relaxed);
            self.context.progress(0.2 + 0.6 * done.fetch_add(1, Relaxed) as f32 / families.len() as f32);
            meshes
        };
        let built: Vec<_> = families.par_iter().enumerate().map(build).collect();
        let mut distinct = vec![None; member_of.len()];
        for (family, meshes) in families.iter().zip(built) {
            for (member, mesh) in family.members.iter().zip(meshes?) {
                distinct[member.distinct] = Some(mesh).filter(|mesh| !mesh.indices().is_empty());
            }
        }
        Ok(Meshes { distinct, uses })
    }

    /// A mesh for each member, or none at all if there are no positions.
    fn family(&self, Family { uv_sets, members }: &Family) -> Result<Vec<Mesh>, Fault> {
        let vertices = Vertices::of(self, members[0].first)?;
        let listed = |member: &Member| self.listed_indices(&vertices, member.first);
        let (positions, first_listed) = rayon::join(|| vertices.floats::<Vec3>("POSITION"), || listed(&members[0]));
        let Some(positions) = positions? else { return Ok(Vec::new()) };
        let count = positions.len();
        if let [only] = &members[..] {
            let (topology, indices) = self.assemble(first_listed?, count)?;
            let mesh = vertices.dress(geometry::mesh_from_f32(topology, positions, indices)?, *uv_sets)?;
            return Ok(vec![self.with_tangents(mesh, only)?]);
        }
        let whole = vertices.dress(geometry::mesh_from_f32(Topology::Triangles, positions, Vec::new())?, *uv_sets)?;
        let mut carver = Carver::new(&whole);
        let all_listed = std::iter::once(first_listed).chain(members[1..].iter().map(listed));
        let mut piece = |member: &Member, listed: Result<Listed, Fault>| {
            let (topology, indices) = self.assemble(listed?, count)?;
            if let Some(position) = indices.iter().position(|&index| index as usize >= count) {
                return Err(MeshError::IndexOutOfRange { position, index: indices[position], vertices: count }.into());
            }
            self.memory.spend(indices.len().min(count) + 2, vertex_bytes(&whole))?;
            self.with_tangents(carver.piece(topology, indices), member)
        };
        let pieces = members.iter().zip(all_listed);
        pieces.map(|(member, listed)| piece(member, listed).map_err(within_primitive(member.place))).collect()
    }

    fn with_tangents(&self, mesh: Mesh, member: &Member) -> Result<Mesh, Fault> {
        /// The algorithm's tables, and a copy of the corner's vertex.
        const CORNER_BYTES: usize = 80;
        // Tangents need normals, and the flat ones of a mesh that deforms can only be found as it is drawn.
        let deforms = !mesh.morph_targets().is_empty() || !mesh.joints().is_empty();
        let can_have_them = mesh.tangents().is_empty() && !(deforms && mesh.normals().is_empty());
        match member.tangents.filter(|&set| can_have_them && !mesh.uvs(set).is_empty()) {
            Some(set) => {
                self.memory.spend(mesh.indices().len(), CORNER_BYTES + vertex_bytes(&mesh) / 4)?;
                Ok(mesh.with_generated_tangents(set)?)
            }
            None => Ok(mesh),
        }
    }

    fn listed_indices(&self, vertices: &Vertices, primitive: &Primitive) -> Result<Listed, Fault> {
        let mode = primitive.mode.0.unwrap_or(TRIANGLES);
        Ok(match vertices.compressed_triangles() {
            Some(indices) => Listed { mode: TRIANGLES, indices: Some(indices) },
            None => Listed { mode, indices: primitive.indices.0.map(|index| self.indices(index)).transpose()? },
        })
    }

    /// Loops, strips and fans as plain lists.
    fn assemble(&self, Listed { mode, indices }: Listed, vertices: usize) -> Result<(Topology, Vec<u32>), Fault> {
        let count = indices.as_ref().map_or(vertices, Vec::len);
        self.memory
            .spend(count, if indices.is_none() { 4 } else { 0 } + if matches!(mode, 2 | 3 | 5 | 6) { 12 } else { 0 })?;
        let list = indices.unwrap_or_else(|| (0..vertices as u32).collect());
        let segments = || list.windows(2).flatten().copied();
        let (topology, mut indices) = match mode {
            0 => (Topology::Points, list),
            1 => (Topology::Lines, list),
            2 if count > 1 => (Topology::Lines, segments().chain([list[count - 1], list[0]]).collect()),
            2 | 3 => (Topology::Lines, segments().collect()),
            TRIANGLES => (Topology::Triangles, list),
            5 => (Topology::Triangles, geometry::strip_triangles(&list).flatten().collect()),
            6 => (Topology::Triangles, (2..count).flat_map(|at| [list[at - 1], list[at], list[0]]).collect()),
            _ => return Err(Fault::invalid(format!("{mode} is not a primitive mode"))),
        };
        let spare = indices.len() % topology.corners();
        if spare > 0 {
            self.context.warn("a primitive ends in the middle of a triangle or line, which is left out");
            indices.truncate(indices.len() - spare);
        }
        Ok((topology, indices))
    }
}

const TRIANGLES: usize = 4;

/// A primitive's mode and indices, as the file has them.
struct Listed {
    mode: usize,
    indices: Option<Vec<u32>>,
}

/// About the most that one vertex of this mesh takes.
fn vertex_bytes(mesh: &Mesh) -> usize {
    88 + 68 * mesh.morph_targets().len()
}
