//! The hierarchy, and what its nodes carry.

use std::collections::hash_map::{Entry, HashMap};

use glam::DMat4;

use super::materials::Materials;
use super::meshes::Piece;
use super::{Fbx, deform, matrix, rotation, vector, within};
use crate::import::error::Fault;
use crate::import::limits;
use crate::scene::{MeshId, Node, NodeId, Part, Scene};
use crate::viewing::{Camera, Lens};

/// The meshes that have been made, by the file's index.
type Meshes = HashMap<u32, Vec<(Piece, [Option<MeshId>; 3])>>;

impl Fbx<'_> {
    /// Adds all nodes, and returns them by the file's index. The root carries the change of axes and units.
    pub(super) fn add_nodes(&self, scene: &mut Scene) -> Result<Vec<NodeId>, Fault> {
        let mut ids: Vec<NodeId> = Vec::new();
        // ufbx lists parents before their children.
        for source in &self.file.nodes {
            let name = if source.is_root { &*self.context.stem } else { &*source.element.name };
            self.memory.spend(1, limits::NODE_BYTES + name.len())?;
            let ufbx::Transform { translation, rotation: turn, scale } = source.local_transform;
            let node = Node::new(name).with_translation(vector(translation));
            // A hidden node does not hide its children.
            let node = node.with_factors((rotation(turn).normalize(), vector(scale)));
            let node = node.with_visible(source.visible || !source.children.is_empty());
            let added = match source.parent.as_ref().and_then(|parent| ids.get(parent.element.typed_id as usize)) {
                Some(&parent) => scene.add_child(parent, node),
                None => scene.add(node),
            };
            ids.push(added.map_err(within("node", &source.element))?);
        }
        let (mut meshes, mut materials) = (Meshes::new(), Materials::new(self));
        for (source, &id) in self.file.nodes.into_iter().zip(&ids) {
            let is_shown = source.visible || source.children.is_empty();
            if let Some(mesh) = source.mesh.as_deref().filter(|_| is_shown && is_finest(source)) {
                let parts = self.parts(source, mesh, &mut meshes, &mut materials, scene)?;
                scene.set_parts(id, parts)?;
                deform::pose(self, mesh, id, &ids, scene).map_err(within("node", &source.element))?;
            }
            if let Some(camera) = &source.camera {
                scene.set_camera(id, camera_of(camera, source))?;
            }
        }
        Ok(ids)
    }

    fn parts(
        &self,
        node: &ufbx::Node,
        source: &ufbx::Mesh,
        meshes: &mut Meshes,
        materials: &mut Materials,
        scene: &mut Scene,
    ) -> Result<Vec<Part>, Fault> {
        let pieces = match meshes.entry(source.element.typed_id) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let pieces = self.pieces(source).map_err(within("the mesh of", &node.element))?;
                new.insert(pieces.into_iter().map(|piece| (piece, [None; 3])).collect())
            }
        };
        self.memory.spend(pieces.len(), limits::NODE_BYTES)?;
        let mut parts = Vec::new();
        // Each node chooses its own materials, and so which UV set, if any, the tangents follow.
        for (piece, by_tangents) in pieces {
            let named = node.materials.get(piece.material_slot).map(|material| &**material);
            let material = materials.add(named, source, &piece.mesh, scene)?;
            let look = scene.material(material)?;
            let uv_set = look.normal_map.as_ref().map(|map| usize::from(map.uv_set));
            let mesh = match &mut by_tangents[uv_set.map_or(0, |set| set + 1)] {
                Some(known) => *known,
                none => {
                    let mesh = piece.mesh.clone();
                    let mesh = if let Some(set) = uv_set { mesh.with_generated_tangents(set)? } else { mesh };
                    *none.insert(scene.add_mesh(mesh))
                }
            };
            parts.push(Part { mesh, material });
        }
        Ok(parts)
    }
}

/// Whether a node is not one of the coarser levels of a group of levels of detail, which would be drawn over the first.
fn is_finest(node: &ufbx::Node) -> bool {
    let level = std::iter::successors(Some(node), |node| node.parent.as_deref()).take(4).find_map(|node| {
        let group = node.parent.as_deref().filter(|parent| parent.attrib_type == ufbx::ElementType::LodGroup)?;
        Some(std::ptr::eq(&**group.children.first()?, node))
    });
    level.unwrap_or(true)
}

/// The camera's near and far planes are left to be fitted: files seldom keep them in their own units.
fn camera_of(camera: &ufbx::Camera, node: &ufbx::Node) -> Camera {
    let lens = match camera.projection_mode {
        ufbx::ProjectionMode::Perspective => Lens::Perspective { fovy: camera.field_of_view_deg.y.to_radians() },
        ufbx::ProjectionMode::Orthographic => {
            let scale = matrix(&node.node_to_world).y_axis.length();
            Lens::OrthographicFit { extent: scale * camera.orthographic_size.x.min(camera.orthographic_size.y) }
        }
    };
    let at_node = Camera::from_pose(DMat4::IDENTITY).unwrap_or_default();
    at_node.with_lens(lens).unwrap_or(at_node)
}
