//! Twins: faces that lie back to back, so that each side of a sheet can have a look of its own.
//!
//! Their depths tie, so drawing both sides of both would speckle. A face that has a twin shows only its front.

mod folds;
mod suspects;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use glam::{DAffine3, Vec3};

use super::adjacency::Welding;
use super::{AlphaMode, Instance, Mesh, NodeId, Scene, Topology};
use crate::viewing::Aabb;

/// Every instance is searched if that adds at most this many faces to those of the meshes themselves,
const MAX_REPEATED_FACES: u64 = 200_000;
/// and otherwise this many of each mesh stand for the rest.
const SAMPLED_INSTANCES: u32 = 2;

/// Which of a mesh's faces have a twin. At least one has.
pub(crate) struct Twins {
    has_twin: Vec<bool>,
    lone_faces: OnceLock<Option<Mesh>>,
}

impl Twins {
    /// What [`Scene::find_twin_faces`] found.
    pub(crate) fn of(mesh: &Mesh) -> Option<&Self> {
        mesh.already_derived()
    }

    pub(crate) fn includes(&self, face: usize) -> bool {
        self.has_twin[face]
    }

    /// The other faces of the mesh, whose backs are still drawn, as a mesh of their own.
    pub(crate) fn lone_faces(&self, mesh: &Mesh) -> Option<&Mesh> {
        let gather = || {
            let lone =
                mesh.faces().iter().zip(&self.has_twin).filter(|(_, has_twin)| !**has_twin).flat_map(|pair| pair.0);
            let (mut welder, mut sources) = (super::Welder::with_capacity(0), Vec::new());
            let indices: Vec<u32> = lone.map(|&vertex| welder.number(vertex, || sources.push(vertex))).collect();
            (!indices.is_empty()).then(|| mesh.gathered(Topology::Triangles, &sources, indices))
        };
        self.lone_faces.get_or_init(gather).as_ref()
    }
}

/// An instance's mesh at rest, measured from the middle of all that is searched with it.
struct Surface<'a> {
    instance: Instance<'a>,
    middle_from_mesh: DAffine3,
}

impl Surface<'_> {
    #[inline]
    fn position(&self, vertex: usize) -> Vec3 {
        self.middle_from_mesh.transform_point3(self.instance.mesh().positions()[vertex].into()).as_vec3()
    }
}

/// Twin faces.
impl Scene {
    /// Finds the faces that lie back to back, within a mesh or across nodes, and makes each show only its front,
    /// whatever its material. SketchUp and ShapeNet models have such twins wherever a sheet's sides differ.
    ///
    /// Reading a file does this. It lasts until a mesh is changed, and clones of a mesh share it. Nodes that an
    /// animation can move apart are not twins.
    pub fn find_twin_faces(&self) {
        if !self.materials().any(|(_, material)| material.double_sided) {
            return;
        }
        // For each mesh: how many of its instances were searched, and in how many of those each face has a twin.
        let mut counts: HashMap<usize, (&Mesh, u32, Vec<u32>)> = HashMap::new();
        for instances in self.rigid_groups() {
            for (instance, twins) in instances.iter().zip(twins_among(&instances)) {
                let mesh = instance.mesh();
                let (_, searched, found) = counts.entry(mesh.identity()).or_insert((mesh, 0, Vec::new()));
                *searched += 1;
                if !twins.is_empty() {
                    found.resize(mesh.faces().len(), 0);
                    twins.into_iter().for_each(|face| found[face as usize] += 1);
                }
            }
        }
        for (mesh, searched, found) in counts.into_values().filter(|(_, searched, found)| found.contains(searched)) {
            mesh.derived(|| Twins {
                has_twin: found.iter().map(|&count| count == searched).collect(),
                lone_faces: OnceLock::new(),
            });
        }
    }

    /// The instances to search, in groups that no animation moves apart.
    fn rigid_groups(&self) -> Vec<Vec<Instance<'_>>> {
        let tracks = self.animations().iter().flat_map(|animation| animation.tracks());
        let animated: HashSet<NodeId> = tracks.map(|track| track.node()).collect();
        let mut movers: HashMap<NodeId, NodeId> = HashMap::new();
        for node in self.roots().filter(|_| !animated.is_empty()).flat_map(|root| self.subtree(root)).flatten() {
            let inherited = || movers.get(&self.parent(node).ok()??).copied();
            if let Some(mover) = animated.get(&node).copied().or_else(inherited) {
                movers.insert(node, mover);
            }
        }
        let own_faces: u64 = self.meshes().map(|(_, mesh)| mesh.faces().len() as u64).sum();
        let limit = if self.triangle_count() > own_faces + MAX_REPEATED_FACES { SAMPLED_INSTANCES } else { u32::MAX };
        let (mut uses, mut groups) = (vec![0; self.meshes.slot_count()], HashMap::<_, Vec<_>>::new());
        for instance in self.instances().filter(|instance| !instance.mesh().faces().is_empty()) {
            let used = &mut uses[instance.part().mesh.index()];
            if *used < limit {
                *used += 1;
                let mover = instance.node().and_then(|node| movers.get(&node));
                groups.entry((mover, instance.pose().is_some())).or_default().push(instance);
            }
        }
        groups.into_values().collect()
    }
}

/// For each instance, the faces that have a twin.
fn twins_among(instances: &[Instance<'_>]) -> Vec<Vec<u32>> {
    let mut twins = vec![Vec::new(); instances.len()];
    // The twins of a bare scan would look alike, so it is spared the search.
    let looks_uniform = |one: &Instance<'_>| {
        let mesh = one.mesh();
        mesh.colors().is_empty() && mesh.uvs(0).is_empty() && one.material().alpha_mode != AlphaMode::Blend
    };
    if matches!(instances, [only] if looks_uniform(only)) || !instances.iter().any(|one| one.material().double_sided) {
        return twins;
    }
    let at_rest = |one: &Instance<'_>| {
        DAffine3::from_mat4(one.world_from_object()) * DAffine3::from_translation(one.mesh().origin())
    };
    let boxes = instances.iter().map(|one| one.mesh().local_bounds().transformed_affine(&at_rest(one)));
    let bounds = boxes.fold(Aabb::EMPTY, |all, one| all.union(one));
    let middle_from_world = DAffine3::from_translation(-bounds.center());
    let surfaces: Vec<Surface<'_>> = instances
        .iter()
        .map(|&instance| Surface { instance, middle_from_mesh: middle_from_world * at_rest(&instance) })
        .collect();
    let bounds = Aabb::new(bounds.size() * -0.501, bounds.size() * 0.501);
    let margin = Welding::tolerance_within(bounds);
    let suspects = suspects::find(&surfaces, margin as f32);

    // Each suspect as its surface, its face there, and its vertices counter-clockwise from the front.
    let (mut owners, mut positions) = (Vec::new(), Vec::new());
    for (index, (surface, faces)) in surfaces.iter().zip(suspects).enumerate() {
        for face in faces {
            let [a, b, c] = surface.instance.mesh().faces()[face as usize];
            let vertices = if surface.instance.is_mirrored() { [a, c, b] } else { [a, b, c] };
            positions.extend(vertices.map(|vertex| surface.position(vertex as usize)));
            owners.push((index, face, vertices));
        }
    }
    // Twins that share their very vertices look alike.
    let look_alike = |a: usize, b: usize| {
        let ((surface, _, vertices), (other, _, others)) = (owners[a], owners[b]);
        let is_blended = instances[surface].material().alpha_mode == AlphaMode::Blend;
        surface == other && !is_blended && vertices.iter().all(|vertex| others.contains(vertex))
    };
    let found = folds::backed(&positions, Aabb::new(bounds.min - margin, bounds.max + margin), look_alike);
    owners.iter().zip(found).filter(|pair| pair.1).for_each(|(&(surface, face, _), _)| twins[surface].push(face));
    twins
}
