//! The hierarchy. Where one glTF node cannot do all that one of the scene's does, more are added around it.

use std::collections::{HashMap, HashSet};

use glam::{DMat3, DQuat, DVec3};
use serde_json::{Value, json};

use super::transforms::{Decomposition, decompose};
use super::{Document, at, named, push};
use crate::scene::{NodeId, Property, Scene, SceneError};

/// Where the scene's nodes, and what they carry, stand in the document.
#[derive(Default)]
pub(super) struct Nodes {
    /// By slot. They keep their order, and so their numbers if none was removed.
    indices: Vec<usize>,
    /// The nodes above those that shear, which hold the rest of their transforms.
    outer: HashMap<NodeId, usize>,
    /// The nodes that draw a node's morphed parts, each with its number of targets.
    pub(super) morphed: HashMap<NodeId, Vec<(usize, usize)>>,
    pub(super) lights: HashMap<NodeId, usize>,
    pub(super) cameras: HashMap<NodeId, usize>,
}

impl Nodes {
    pub(super) fn index(&self, node: NodeId) -> usize {
        self.indices[node.index()]
    }

    /// The node that holds its translation, and that its parent names.
    pub(super) fn outer_index(&self, node: NodeId) -> usize {
        self.outer.get(&node).copied().unwrap_or(self.index(node))
    }
}

/// A node with a transform. What is the identity is left out.
pub(super) fn placed(mut node: Value, translation: DVec3, rotation: DQuat, scale: DVec3) -> Value {
    if translation != DVec3::ZERO {
        node["translation"] = json!(translation.to_array());
    }
    if rotation != DQuat::IDENTITY {
        node["rotation"] = json!(rotation.to_array().map(|component| component.clamp(-1.0, 1.0)));
    }
    if scale != DVec3::ONE {
        node["scale"] = json!(scale.to_array());
    }
    node
}

/// The nodes that some animation changes in one of these ways.
fn animated(scene: &Scene, properties: &[Property]) -> HashSet<NodeId> {
    let tracks = scene.animations().iter().flat_map(|animation| animation.tracks());
    tracks.filter(|track| properties.contains(&track.property)).map(|track| track.node()).collect()
}

/// Whether some skin has joints under different roots. glTF wants them under one.
fn has_scattered_skin(scene: &Scene) -> Result<bool, SceneError> {
    let mut root_of = HashMap::new();
    for root in scene.roots() {
        root_of.extend(scene.subtree(root)?.map(|node| (node, root)));
    }
    for node in scene.nodes() {
        // A joint that is missing is replaced by one under the skinned node.
        let joints = scene.skin(node)?.into_iter().flat_map(|skin| skin.joints());
        if joints.map(|(joint, _)| root_of.get(&joint).unwrap_or(&root_of[&node])).collect::<HashSet<_>>().len() > 1 {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Document {
    pub(super) fn add_child(&mut self, parent: usize, child: Value) -> usize {
        let child = self.add("nodes", child);
        push(self.item("nodes", parent), "children", child);
        child
    }

    pub(super) fn add_nodes(&mut self, scene: &Scene) -> Result<Nodes, SceneError> {
        let mut by_number: Vec<NodeId> = scene.nodes().collect();
        by_number.sort_unstable();
        let mut nodes =
            Nodes { indices: vec![0; by_number.last().map_or(0, |last| last.index() + 1)], ..Nodes::default() };
        let (turned, blinking) =
            (animated(scene, &[Property::Rotation, Property::Scale]), animated(scene, &[Property::Visibility]));
        let mut outer_nodes = Vec::new();
        for &id in &by_number {
            let node = self.unplaced_node(scene, id, blinking.contains(&id))?;
            let (matrix, (rotation, scale)) = (scene.transform(id)?, scene.rotation_and_scale(id)?);
            let (translation, linear) = (matrix.w_axis.truncate(), DMat3::from_mat4(matrix));
            let composed = DMat3::from_quat(rotation) * DMat3::from_diagonal(scale);
            // Tracks replace the factors that the scene knows, so those must be the ones written.
            let factors = match turned.contains(&id) || composed.abs_diff_eq(linear, 1e-12 * scale.abs().min_element())
            {
                true => Decomposition { outer: rotation, scale, inner: None },
                false => decompose(linear),
            };
            let node = match factors.inner {
                None => placed(node, translation, factors.outer, factors.scale),
                Some(inner) => {
                    outer_nodes.push((id, placed(json!({}), translation, factors.outer, factors.scale)));
                    placed(node, DVec3::ZERO, inner, DVec3::ONE)
                }
            };
            nodes.indices[id.index()] = self.add("nodes", node);
        }
        for (id, mut outer) in outer_nodes {
            push(&mut outer, "children", nodes.index(id));
            nodes.outer.insert(id, self.add("nodes", outer));
        }
        for &id in &by_number {
            for child in scene.children(id)? {
                push(self.item("nodes", nodes.index(id)), "children", nodes.outer_index(child));
            }
        }
        let mut roots: Vec<usize> = scene.roots().map(|root| nodes.outer_index(root)).collect();
        if roots.len() > 1 && has_scattered_skin(scene)? {
            roots = vec![self.add("nodes", json!({"children": roots}))];
        }
        self.add("scenes", if roots.is_empty() { json!({}) } else { json!({"nodes": roots}) });
        Ok(nodes)
    }

    fn unplaced_node(&mut self, scene: &Scene, id: NodeId, is_blinking: bool) -> Result<Value, SceneError> {
        let mut node = named(scene.name(id)?);
        if is_blinking || !scene.is_visible(id)? {
            *at(&mut node, "extensions/KHR_node_visibility/visible") = scene.is_visible(id)?.into();
        }
        match scene.extras(id)?.map(serde_json::from_str) {
            Some(Ok(extras)) => node["extras"] = extras,
            Some(Err(error)) => {
                self.warn(format_args!("the extras of '{}' are not JSON, and are left out: {error}", scene.path(id)?))
            }
            None => {}
        }
        if !scene.casts_shadows(id)? || scene.light(id)?.is_some_and(|light| !light.casts_shadows) {
            self.warn("glTF cannot hold that a node or a light casts no shadow");
        }
        Ok(node)
    }
}
