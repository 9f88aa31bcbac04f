//! Which of the document's nodes make up the scene.

use super::document::Document;
use super::{item, within};
use crate::import::context::Context;
use crate::import::error::Fault;

pub(super) struct Hierarchy {
    pub(super) roots: Vec<usize>,
    /// How often each node stands in the scene. It is more than once below a node that has several parents, which the
    /// specification forbids but some exporters write for instances.
    pub(super) copies: Vec<u64>,
}

impl Hierarchy {
    pub(super) fn of(document: &Document, context: &Context) -> Result<Self, Fault> {
        let nodes = &document.nodes;
        let mut parents = vec![0usize; nodes.len()];
        for (index, node) in nodes.iter().enumerate() {
            let children = node.children.iter().try_for_each(|child| {
                item(nodes, "nodes", child.0)?;
                parents[child.0] += 1;
                Ok::<_, Fault>(())
            });
            let mesh = node.mesh.0.map(|mesh| item(&document.meshes, "meshes", mesh)).transpose();
            children.and(mesh).map_err(within("nodes", index))?;
        }
        let mut order: Vec<usize> = (0..nodes.len()).filter(|&node| parents[node] == 0).collect();
        let mut roots = listed_roots(document, context.importer.scene)?.unwrap_or_else(|| order.clone());
        let mut is_root = vec![false; nodes.len()];
        roots.retain(|&root| !std::mem::replace(&mut is_root[root], true));

        // Parents come before their children, and the nodes of a cycle never come.
        let (mut copies, mut next) = (vec![0u64; nodes.len()], 0);
        while let Some(&node) = order.get(next) {
            next += 1;
            // Some exporters list every node in the scene, and not only the roots.
            is_root[node] &= copies[node] == 0;
            copies[node] += u64::from(is_root[node]);
            for child in &nodes[node].children {
                copies[child.0] = copies[child.0].saturating_add(copies[node]);
                parents[child.0] -= 1;
                order.extend((parents[child.0] == 0).then_some(child.0));
            }
        }
        if let Some(stuck) = parents.iter().position(|&left| left > 0) {
            return Err(within("nodes", stuck)(Fault::invalid("it, or a node above it, is its own ancestor: a cycle")));
        }
        if let Some(shared) = copies.iter().position(|&copies| copies > 1) {
            context.warn(format_args!("nodes[{shared}] has more than one parent, so it is copied"));
        }
        roots.retain(|&root| is_root[root]);
        Ok(Self { roots, copies })
    }

    /// The nodes in the scene, in the document's order.
    pub(super) fn nodes(&self) -> impl Iterator<Item = usize> {
        (0..self.copies.len()).filter(|&node| self.copies[node] > 0)
    }

    /// The meshes that are drawn, in the document's order. A document without nodes shows all that it has.
    pub(super) fn used_meshes(&self, document: &Document) -> Vec<usize> {
        let mut is_used = vec![document.nodes.is_empty(); document.meshes.len()];
        self.nodes().filter_map(|node| document.nodes[node].mesh.0).for_each(|mesh| is_used[mesh] = true);
        (0..is_used.len()).filter(|&mesh| is_used[mesh]).collect()
    }
}

/// The nodes that the chosen scene lists, unless the document has no scenes.
fn listed_roots(document: &Document, chosen: Option<usize>) -> Result<Option<Vec<usize>>, Fault> {
    let index = chosen.or(document.scene.0).unwrap_or(0);
    let Some(scene) = document.scenes.get(index) else {
        let count = document.scenes.len();
        let missing = || Fault::invalid(format!("there is no scene {index}: the file has {count}"));
        return if index == 0 { Ok(None) } else { Err(missing()) };
    };
    let roots = scene.nodes.iter().map(|root| item(&document.nodes, "nodes", root.0).map(|_| root.0));
    roots.collect::<Result<_, _>>().map(Some).map_err(within("scenes", index))
}
