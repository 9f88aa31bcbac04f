use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec4};

use super::changes::PlacementCache;
use super::draw::Drawn;
use super::handle::{Key, Slots, fresh_stamp};
use super::node::Factors;
use super::variants::Variants;
use super::{Animation, Light, Material, Mesh, Node, NodeId, Part, SceneError, Skin};
use crate::viewing::Camera;

/// The slot of no node.
pub(super) const NONE: u32 = u32::MAX;

/// The ends of a doubly linked list of siblings.
#[derive(Clone, Copy)]
pub(super) struct Siblings {
    pub(super) first: u32,
    last: u32,
}

impl Default for Siblings {
    fn default() -> Self {
        Self { first: NONE, last: NONE }
    }
}

/// What few nodes have.
#[derive(Clone, Default)]
pub(super) struct Attachments {
    pub(super) camera: Option<Camera>,
    /// Orders the scene's cameras.
    pub(super) camera_rank: u64,
    pub(super) light: Option<Light>,
    pub(super) skin: Option<Skin>,
    pub(super) morph_weights: Vec<f32>,
}

#[derive(Clone)]
pub(super) struct NodeData {
    pub(super) name: String,
    pub(super) parent: u32,
    pub(super) children: Siblings,
    previous: u32,
    pub(super) next: u32,
    pub(super) casts_shadows: bool,
    pub(super) extras: Option<Arc<str>>,
    pub(super) parts: Vec<Part>,
    pub(super) attachments: Option<Box<Attachments>>,
}

/// A graph of named nodes, the meshes and materials that they share, and whatever was [drawn](Scene::draw) directly.
///
/// A node's world matrix is its parent's times its own. Moving or hiding a node recomputes its subtree alone, when the
/// result is next needed; adding, removing or reparenting nodes lists the graph anew, once for any number of changes.
/// Nothing recurses, so the graph may be of any depth.
///
/// Methods that take a [`NodeId`] fail with [`SceneError::StaleNode`] after that node's removal.
#[derive(Clone, Default)]
pub struct Scene {
    pub(super) nodes: Slots<NodeData>,
    pub(super) roots: Siblings,
    // What changes from frame to frame has its own tables by slot, which an update reads in order.
    pub(super) parent_from_node: Vec<DAffine3>,
    pub(super) visible: Vec<bool>,
    pub(super) factors: Vec<Option<Factors>>,
    pub(super) meshes: Slots<Mesh>,
    pub(super) materials: Slots<Material>,
    pub(super) animations: Vec<Animation>,
    pub(super) variants: Variants,
    pub(super) drawn: Vec<Drawn>,
    pub(super) cache: PlacementCache,
}

#[inline]
pub(super) fn checked_affine(matrix: DMat4) -> Result<DAffine3, SceneError> {
    match matrix.is_finite() && matrix.row(3).abs_diff_eq(DVec4::W, 1e-6) {
        true => Ok(DAffine3::from_mat4(matrix)),
        false => Err(SceneError::BadTransform(Box::new(matrix.to_rows_array()))),
    }
}

/// The graph's structure.
impl Scene {
    /// An empty scene.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node with no parent.
    ///
    /// # Errors
    /// If its transform is not finite and affine, or one of its meshes or materials is not in this scene.
    pub fn add(&mut self, node: Node) -> Result<NodeId, SceneError> {
        self.insert(NONE, node)
    }

    /// Adds a node as the last child of `parent`.
    ///
    /// # Errors
    /// As [`Scene::add`], or if the parent was removed.
    pub fn add_child(&mut self, parent: NodeId, node: Node) -> Result<NodeId, SceneError> {
        self.insert(self.slot(parent)?, node)
    }

    #[cfg(feature = "gltf")]
    pub(crate) fn reserve_nodes(&mut self, more: usize) {
        self.nodes.reserve(more);
        self.parent_from_node.reserve(more);
        self.visible.reserve(more);
        self.factors.reserve(more);
    }

    fn insert(&mut self, parent: u32, node: Node) -> Result<NodeId, SceneError> {
        fn put<T>(table: &mut Vec<T>, key: Key, value: T) {
            match table.get_mut(key.index as usize) {
                Some(place) => *place = value,
                None => table.push(value),
            }
        }
        let parent_from_node = checked_affine(node.parent_from_node)?;
        node.parts.iter().try_for_each(|&part| self.check_part(part))?;
        let Node { name, casts_shadows, parts, camera, light, .. } = node;
        let attachments = (camera.is_some() || light.is_some()).then(|| {
            Box::new(Attachments {
                camera: camera.map(|boxed| *boxed),
                camera_rank: fresh_stamp(),
                light,
                ..Attachments::default()
            })
        });
        let children = Siblings::default();
        let key = self.nodes.insert(NodeData {
            name,
            parent,
            children,
            previous: NONE,
            next: NONE,
            casts_shadows,
            extras: None,
            parts,
            attachments,
        });
        put(&mut self.parent_from_node, key, parent_from_node);
        put(&mut self.visible, key, node.visible);
        put(&mut self.factors, key, node.factors);
        self.link(key.index, parent);
        Ok(NodeId(key))
    }

    /// Removes a node and all below it. Their meshes and materials stay: see [`Scene::remove_unused`].
    pub fn remove(&mut self, node: NodeId) -> Result<(), SceneError> {
        let doomed: Vec<NodeId> = self.subtree(node)?.collect();
        self.unlink(node.0.index);
        for node in doomed {
            self.nodes.remove(node.0);
        }
        Ok(())
    }

    /// Makes a node the last child of `parent`, or a root. It keeps its own transform, so it may move in the world.
    ///
    /// # Errors
    /// If `parent` is the node or lies below it.
    pub fn reparent(&mut self, node: NodeId, parent: impl Into<Option<NodeId>>) -> Result<(), SceneError> {
        let slot = self.slot(node)?;
        let parent = parent.into().map_or(Ok(NONE), |parent| self.slot(parent))?;
        let is_leaf = self.nodes.at(slot).children.first == NONE;
        if parent == slot || (!is_leaf && self.lineage(parent).any(|ancestor| ancestor == slot)) {
            let name = |slot| self.nodes.at(slot).name.clone();
            return Err(SceneError::Cycle { node: name(slot), parent: name(parent) });
        }
        self.unlink(slot);
        self.link(slot, parent);
        Ok(())
    }

    fn siblings_mut(&mut self, parent: u32) -> &mut Siblings {
        if parent == NONE { &mut self.roots } else { &mut self.nodes.at_mut(parent).children }
    }

    fn link(&mut self, slot: u32, parent: u32) {
        let previous = std::mem::replace(&mut self.siblings_mut(parent).last, slot);
        match previous {
            NONE => self.siblings_mut(parent).first = slot,
            _ => self.nodes.at_mut(previous).next = slot,
        }
        let node = self.nodes.at_mut(slot);
        (node.parent, node.previous, node.next) = (parent, previous, NONE);
        self.cache.restructured();
    }

    fn unlink(&mut self, slot: u32) {
        let &NodeData { parent, previous, next, .. } = self.nodes.at(slot);
        match previous {
            NONE => self.siblings_mut(parent).first = next,
            _ => self.nodes.at_mut(previous).next = next,
        }
        match next {
            NONE => self.siblings_mut(parent).last = previous,
            _ => self.nodes.at_mut(next).previous = previous,
        }
        self.cache.restructured();
    }

    #[inline]
    pub(super) fn slot(&self, node: NodeId) -> Result<u32, SceneError> {
        if self.contains(node) { Ok(node.0.index) } else { Err(SceneError::StaleNode(node)) }
    }

    #[inline]
    pub(super) fn id_at(&self, slot: u32) -> Option<NodeId> {
        self.nodes.key_at(slot).map(NodeId)
    }

    /// A slot, its parent's, and so on to a root.
    pub(super) fn lineage(&self, slot: u32) -> impl Iterator<Item = u32> {
        let exists = |slot: u32| (slot != NONE).then_some(slot);
        std::iter::successors(exists(slot), move |&slot| exists(self.nodes.at(slot).parent))
    }

    /// Slots from `start` in depth-first order, parents first, without leaving the subtree of `top`.
    pub(super) fn walk(&self, start: u32, top: u32) -> impl Iterator<Item = u32> {
        std::iter::successors((start != NONE).then_some(start), move |&slot| match self.nodes.at(slot).children.first {
            NONE => self
                .lineage(slot)
                .take_while(|&at| at != top)
                .map(|at| self.nodes.at(at).next)
                .find(|&next| next != NONE),
            child => Some(child),
        })
    }

    fn siblings(&self, list: Siblings) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.id_at(list.first), |node| self.id_at(self.nodes.at(node.0.index).next))
    }

    /// Whether the node is in this scene.
    #[inline]
    pub fn contains(&self, node: NodeId) -> bool {
        self.nodes.contains(node.0)
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Every node in depth-first order, parents before their children.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.walk(self.roots.first, NONE).filter_map(|slot| self.id_at(slot))
    }

    /// The nodes with no parent.
    pub fn roots(&self) -> impl Iterator<Item = NodeId> {
        self.siblings(self.roots)
    }

    /// A node's children.
    pub fn children(&self, node: NodeId) -> Result<impl Iterator<Item = NodeId>, SceneError> {
        Ok(self.siblings(self.nodes.at(self.slot(node)?).children))
    }

    /// A node and all below it, in depth-first order.
    pub fn subtree(&self, node: NodeId) -> Result<impl Iterator<Item = NodeId>, SceneError> {
        let slot = self.slot(node)?;
        Ok(self.walk(slot, slot).filter_map(|slot| self.id_at(slot)))
    }

    /// A node's parent, unless it is a root.
    pub fn parent(&self, node: NodeId) -> Result<Option<NodeId>, SceneError> {
        Ok(self.id_at(self.nodes.at(self.slot(node)?).parent))
    }

    /// The first node, in depth-first order, with this name.
    pub fn find(&self, name: &str) -> Option<NodeId> {
        self.nodes().find(|node| self.nodes.at(node.0.index).name == name)
    }

    /// The node with this [number](NodeId::number).
    pub fn node_by_number(&self, number: u32) -> Option<NodeId> {
        self.id_at(number.checked_sub(1)?)
    }

    /// The names from the root down to a node, joined by `/`. A node with no name stands as `#` and its number.
    pub fn path(&self, node: NodeId) -> Result<String, SceneError> {
        let label = |slot: u32| match self.nodes.at(slot).name.as_str() {
            "" => format!("#{}", slot + 1),
            name => name.to_owned(),
        };
        let mut labels: Vec<String> = self.lineage(self.slot(node)?).map(label).collect();
        labels.reverse();
        Ok(labels.join("/"))
    }
}

impl std::fmt::Debug for Scene {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Scene({} nodes, {} meshes, {} materials)", self.nodes.len(), self.meshes.len(), self.materials.len())
    }
}
