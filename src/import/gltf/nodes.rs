//! The document's nodes, with their instances, lights and skins, into the scene graph.

use std::collections::HashMap;
use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};

use bytemuck::Pod;
use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4, Mat4, Vec3, Vec4};

use super::hierarchy::Hierarchy;
use super::{Gltf, document, item, within};
use crate::import::error::{Fault, quoted};
use crate::import::limits;
use crate::scene::{Color, Light, Node, NodeId, Part, Scene, Skin};

/// About what the scene and the renderer keep for each.
const NODE_BYTES: usize = 400;
const PART_BYTES: usize = 100;

/// Where the document's nodes stand in the scene.
pub(super) struct Placed {
    first: Vec<Option<NodeId>>,
    /// The copies of nodes with several parents.
    further: HashMap<usize, Vec<NodeId>>,
    /// The children that draw a node's mesh under `EXT_mesh_gpu_instancing`.
    instances: HashMap<usize, Vec<NodeId>>,
}

impl Placed {
    pub(super) fn copies(&self, node: usize) -> impl Iterator<Item = NodeId> {
        let further = if self.further.is_empty() { None } else { self.further.get(&node) };
        self.first[node].into_iter().chain(further.into_iter().flatten().copied())
    }

    /// The nodes that may draw a node's mesh.
    pub(super) fn drawing(&self, node: usize) -> impl Iterator<Item = NodeId> {
        self.copies(node).chain(self.instances.get(&node).into_iter().flatten().copied())
    }
}

fn placed_by(node: Node, translation: Option<DVec3>, rotation: Option<DVec4>, scale: Option<DVec3>) -> Node {
    let rotation = rotation.and_then(DVec4::try_normalize).map_or(DQuat::IDENTITY, DQuat::from_vec4);
    node.with_factors((rotation, scale.unwrap_or(DVec3::ONE))).with_translation(translation.unwrap_or_default())
}

/// Exporters leave rounding errors, or zeros, in the last row.
fn affine(matrix: DMat4) -> DMat4 {
    DAffine3::from_mat4(matrix).into()
}

impl Gltf<'_> {
    /// The number of a node's instances, if it has any.
    fn instance_count(&self, node: &document::Node) -> Result<Option<usize>, Fault> {
        let attributes = node.extensions.iter().flat_map(|extensions| extensions.instancing.attributes.0.values());
        let first = attributes.filter_map(|accessor| accessor.0).next().filter(|_| node.mesh.0.is_some());
        first.map(|accessor| Ok(self.accessor(accessor)?.count.0)).transpose()
    }

    /// Refuses a scene that would have too many nodes, before any is made.
    pub(super) fn check_node_count(&self, hierarchy: &Hierarchy) -> Result<(), Fault> {
        let (mut nodes, mut parts) = (0u64, 0u64);
        for index in hierarchy.nodes() {
            let (node, copies) = (&self.document.nodes[index], hierarchy.copies[index]);
            let instances = self.instance_count(node).map_err(within("nodes", index))?.map(|count| count as u64);
            let primitives = node.mesh.0.map_or(0, |mesh| self.document.meshes[mesh].primitives.len() as u64);
            nodes = nodes.saturating_add(copies.saturating_mul(1 + instances.unwrap_or(0)));
            parts = parts.saturating_add(copies.saturating_mul(instances.unwrap_or(1)).saturating_mul(primitives));
        }
        limits::NODES.check(nodes)?;
        self.memory.spend(nodes as usize, NODE_BYTES)?;
        self.memory.spend(usize::try_from(parts).unwrap_or(usize::MAX), PART_BYTES)
    }

    pub(super) fn add_nodes(
        &self,
        hierarchy: &Hierarchy,
        parts: &[Vec<Part>],
        scene: &mut Scene,
    ) -> Result<Placed, Fault> {
        let document = self.document;
        let first = vec![None; document.nodes.len()];
        let mut placed = Placed { first, further: HashMap::new(), instances: HashMap::new() };
        let add = |scene: &mut Scene, index: usize| {
            self.add_node(&document.nodes[index], parts, scene).map_err(within("nodes", index))
        };
        scene.reserve_nodes(hierarchy.nodes().count());
        // Made in the document's order, so that their numbers follow it, and then linked from the top down.
        for index in hierarchy.nodes() {
            placed.first[index] = Some(add(scene, index)?);
        }
        let mut unlinked = placed.first.clone();
        let mut pending: Vec<(usize, Option<NodeId>)> =
            hierarchy.roots.iter().rev().map(|&root| (root, None)).collect();
        while let Some((index, parent)) = pending.pop() {
            let id = match unlinked[index].take() {
                Some(id) => id,
                None => add(scene, index).inspect(|&id| placed.further.entry(index).or_default().push(id))?,
            };
            scene.reparent(id, parent)?;
            pending.extend(document.nodes[index].children.iter().rev().map(|child| (child.0, Some(id))));
        }
        let mut skins = HashMap::new();
        for index in hierarchy.nodes() {
            if let Some(mesh) = document.nodes[index].mesh.0 {
                let instances = self.add_instances(index, &parts[mesh], &mut placed, scene);
                let deformed = instances.and_then(|()| self.deform(index, mesh, &placed, &mut skins, scene));
                deformed.map_err(within("nodes", index))?;
            }
        }
        for (mesh, parts) in document.meshes.iter().zip(parts).filter(|_| document.nodes.is_empty()) {
            scene.add(Node::new(mesh.name.clone().unwrap_or_default()).with_parts(parts))?;
        }
        self.add_cameras(hierarchy, &placed, scene)?;
        if let Some(offset) = &document.extensions.relative_to_center {
            let roots: Vec<NodeId> = scene.roots().collect();
            let center = scene.add(Node::new("CESIUM_RTC").with_translation(offset.center))?;
            roots.into_iter().try_for_each(|root| scene.reparent(root, center))?;
        }
        Ok(placed)
    }

    fn add_node(&self, source: &document::Node, parts: &[Vec<Part>], scene: &mut Scene) -> Result<NodeId, Fault> {
        let id = scene.add(self.node(source, parts)?)?;
        if let Some(extras) = &source.extras {
            self.memory.spend(extras.get().len(), 1)?;
            scene.set_extras(id, extras.get())?;
        }
        Ok(id)
    }

    fn node(&self, source: &document::Node, parts: &[Vec<Part>]) -> Result<Node, Fault> {
        let document = self.document;
        let camera = source.camera.0.map(|camera| item(&document.cameras, "cameras", camera)).transpose()?;
        let name = source.name.as_deref().filter(|name| !name.is_empty());
        let name = name.or_else(|| camera?.name.as_deref()).or_else(|| document.meshes[source.mesh.0?].name.as_deref());
        let name = name.unwrap_or_default();
        self.memory.spend(name.len(), 1)?;
        let matrix = source.matrix.as_deref().map(DMat4::from_cols_array).filter(|&matrix| matrix != DMat4::IDENTITY);
        let (translation, scale) =
            (source.translation.map(DVec3::from), source.scale.as_deref().copied().map(DVec3::from));
        let mut node = match matrix {
            Some(matrix) => Node::new(name).with_transform(affine(matrix)),
            None => placed_by(Node::new(name), translation, source.rotation.map(DVec4::from), scale),
        };
        if let Some(mesh) = source.mesh.0
            && self.instance_count(source)?.is_none()
        {
            node = node.with_parts(&parts[mesh]);
        }
        let Some(extensions) = &source.extensions else { return Ok(node) };
        let light =
            extensions.punctual.light.0.map(|light| item(&document.extensions.punctual.lights, "lights", light));
        let light = light.transpose()?.and_then(|light| self.light(light));
        Ok(light.into_iter().fold(node, Node::with_light).with_visible(extensions.visibility.visible.unwrap_or(true)))
    }

    fn light(&self, source: &document::Light) -> Option<Light> {
        let [r, g, b] = [0, 1, 2].map(|at| source.color.get(at).map_or(1.0, |channel| channel.clamp(0.0, 1e9)));
        let color = Color::linear(r, g, b);
        let intensity = source.intensity.unwrap_or(1.0).clamp(0.0, 1e20);
        let outer = source.spot.outer_cone_angle.unwrap_or(FRAC_PI_4).clamp(1e-4, FRAC_PI_2);
        let light = match source.kind.as_str() {
            "directional" => return Some(Light::directional(color, intensity)),
            "point" => Light::point(color, intensity),
            "spot" => Light::spot(color, intensity, source.spot.inner_cone_angle.clamp(0.0, outer), outer),
            other => {
                self.context.warn(format_args!("a light of the unknown type {} is left out", quoted(other)));
                return None;
            }
        };
        Some(Light { range: source.range.filter(|range| range.is_finite() && *range > 0.0), ..light })
    }

    fn add_instances(&self, index: usize, parts: &[Part], placed: &mut Placed, scene: &mut Scene) -> Result<(), Fault> {
        fn table<T: Pod>(gltf: &Gltf, accessor: Option<usize>) -> Result<Vec<T>, Fault> {
            accessor.map_or(Ok(Vec::new()), |accessor| gltf.floats(accessor))
        }
        let source = &self.document.nodes[index];
        let Some((count, extensions)) = self.instance_count(source)?.zip(source.extensions.as_ref()) else {
            return Ok(());
        };
        let attributes = &extensions.instancing.attributes;
        let translations: Vec<Vec3> = table(self, attributes.get("TRANSLATION"))?;
        let rotations: Vec<Vec4> = table(self, attributes.get("ROTATION"))?;
        let scales: Vec<Vec3> = table(self, attributes.get("SCALE"))?;
        if [translations.len(), rotations.len(), scales.len()].iter().any(|&len| len != 0 && len != count) {
            return Err(Fault::invalid("the accessors of its instances differ in length"));
        }
        let mut instances = Vec::new();
        for parent in placed.copies(index) {
            for at in 0..count {
                let [translation, scale] = [&translations, &scales].map(|table| table.get(at).map(|it| it.as_dvec3()));
                let node = placed_by(Node::new(""), translation, rotations.get(at).map(|it| it.as_dvec4()), scale);
                instances.push(scene.add_child(parent, node.with_parts(parts))?);
            }
        }
        placed.instances.insert(index, instances);
        Ok(())
    }

    /// Gives a node its morph weights and its skin.
    fn deform(
        &self,
        index: usize,
        mesh: usize,
        placed: &Placed,
        skins: &mut HashMap<usize, Skin>,
        scene: &mut Scene,
    ) -> Result<(), Fault> {
        let (source, mesh) = (&self.document.nodes[index], &self.document.meshes[mesh]);
        if let Some(weights) = source.weights.as_ref().or(mesh.weights.as_ref()) {
            for id in placed.drawing(index) {
                self.memory.spend(weights.len() + PART_BYTES, 4 + 8 * mesh.primitives.len())?;
                scene.set_morph_weights(id, weights)?;
            }
        }
        let Some((skin, own_id)) = source.skin.0.zip(placed.first[index]) else { return Ok(()) };
        let joints = item(&self.document.skins, "skins", skin)?.joints.len();
        if let std::collections::hash_map::Entry::Vacant(entry) = skins.entry(skin) {
            entry.insert(self.skin(skin, own_id, placed).map_err(within("skins", skin))?);
        }
        for id in placed.copies(index) {
            for part in scene.parts(id)? {
                let named = scene.mesh(part.mesh)?.joint_count();
                if named > joints {
                    return Err(Fault::invalid(format!(
                        "its mesh uses joint {}, but its skin has {joints}",
                        named - 1
                    )));
                }
                self.memory.spend(named, size_of::<Mat4>())?;
            }
            scene.set_skin(id, skins[&skin].clone())?;
        }
        Ok(())
    }

    /// A joint that is not in the scene leaves its vertices at rest under `skinned`.
    fn skin(&self, index: usize, skinned: NodeId, placed: &Placed) -> Result<Skin, Fault> {
        let source = &self.document.skins[index];
        let matrices = source.inverse_bind_matrices.0.map(|accessor| self.floats::<Mat4>(accessor)).transpose()?;
        if let Some(matrices) = matrices.as_ref().filter(|matrices| matrices.len() < source.joints.len()) {
            let (joints, matrices) = (source.joints.len(), matrices.len());
            return Err(Fault::invalid(format!("it has {joints} joints, but {matrices} inverse bind matrices")));
        }
        let joint = |(at, node): (usize, &super::json::Link)| {
            let id = node.0.map(|node| item(&placed.first, "nodes", node)).transpose()?.copied().flatten();
            let bind = matrices.as_ref().map_or(DMat4::IDENTITY, |matrices| affine(matrices[at].as_dmat4()));
            Ok(id.map_or((skinned, DMat4::IDENTITY), |id| (id, bind)))
        };
        Ok(Skin::new(source.joints.iter().enumerate().map(joint).collect::<Result<Vec<_>, Fault>>()?)?)
    }
}
