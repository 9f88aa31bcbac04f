//! The selected node, and the point of it that is traced.

use std::collections::HashMap;

use clipspace::glam::DVec3;
use clipspace::inspect::Hit;
use clipspace::{MaterialId, NodeId, Plane, Scene, View};

use crate::viewer::marks::{Marks, cage_edges};
use crate::viewer::theme;

/// A view, its section planes, and an edition of the scene.
type Question = (View, Vec<Plane>, u64);

pub struct Selection {
    pub node: NodeId,
    /// The point that was clicked, in the node's space. Without one, the node's origin is traced.
    pub point: Option<DVec3>,
    pub material: Option<MaterialId>,
    /// Whether and why it is seen, and what that was worked out from.
    pub sight: Option<(String, Question)>,
}

impl Selection {
    pub fn of_node(node: NodeId) -> Self {
        Self { node, point: None, material: None, sight: None }
    }

    pub fn of_hit(scene: &Scene, hit: &Hit) -> Option<Self> {
        let node = hit.node?;
        let point = scene.world_transform(node).ok()?.try_inverse().map(|inverse| inverse.transform_point3(hit.point));
        Some(Self { point, material: Some(hit.part.material), ..Self::of_node(node) })
    }

    /// Brackets the corners of its box, which shows whatever its colour, and marks the traced point if that is wanted.
    pub fn mark(&self, marks: &Marks<'_>, scene: &Scene, with_point: bool) {
        let boxes = scene.instances_under(self.node).into_iter().flatten().map(|instance| instance.loose_bounds());
        if let Some(corners) = boxes.reduce(|all, bounds| all.union(bounds)).map(|bounds| bounds.corners()) {
            for [a, b] in cage_edges().map(|ends| ends.map(|end| corners[end as usize])) {
                marks.line([a, a.lerp(b, 0.18)], 1.3, theme::ACCENT);
                marks.line([b, b.lerp(a, 0.18)], 1.3, theme::ACCENT);
            }
        }
        if let Some(world_from_object) = scene.world_transform(self.node).ok().filter(|_| with_point) {
            marks.dot(world_from_object.transform_point3(self.point.unwrap_or_default()), theme::PINK);
        }
    }
}

/// Pairs the nodes of two readings of a file: those of one name under paired parents, in their order.
pub fn successors(old: &Scene, new: &Scene) -> HashMap<NodeId, NodeId> {
    fn place(scene: &Scene, node: NodeId) -> (Option<NodeId>, &str) {
        (scene.parent(node).ok().flatten(), scene.name(node).unwrap_or_default())
    }
    let mut waiting: HashMap<_, Vec<NodeId>> = HashMap::new();
    for node in new.nodes().collect::<Vec<_>>().into_iter().rev() {
        waiting.entry(place(new, node)).or_default().push(node);
    }
    let mut pairs = HashMap::new();
    for node in old.nodes() {
        let (parent, name) = place(old, node);
        let heir = parent.map_or(Some(None), |parent| pairs.get(&parent).copied().map(Some));
        pairs.extend(heir.and_then(|parent| waiting.get_mut(&(parent, name))?.pop()).map(|heir| (node, heir)));
    }
    pairs
}

#[cfg(test)]
mod tests {
    use clipspace::Node;

    use super::*;

    #[test]
    fn nodes_are_paired_by_their_paths_and_not_their_numbers() {
        let build = |roots: &[&str]| {
            let mut scene = Scene::new();
            for &name in roots {
                let root = scene.add(Node::new(name)).unwrap();
                scene.add_child(root, Node::new("wheel")).unwrap();
            }
            scene
        };
        let (old, new) = (build(&["car", "van"]), build(&["bus", "car"]));
        let pairs = successors(&old, &new);
        let paths: Vec<_> = old.nodes().map(|node| pairs.get(&node).map(|&heir| new.path(heir).unwrap())).collect();
        assert_eq!(paths, [Some("car".into()), Some("car/wheel".into()), None, None]);
    }
}
