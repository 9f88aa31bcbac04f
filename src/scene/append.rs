//! Copying one scene into another.

use std::collections::HashMap;

use super::{Animation, MaterialTrack, Node, NodeId, Part, Scene, SceneError, Skin};

/// Joining scenes.
impl Scene {
    /// Copies another scene's nodes, meshes, materials and animations into this one, under a new root with this name,
    /// and returns that root. Vertices and pixels are shared, not copied. Immediate drawing is left out.
    ///
    /// The other's cameras and animations come after this scene's, in their own order. Variants of one name are
    /// joined.
    pub fn append(&mut self, other: &Scene, name: impl Into<String>) -> NodeId {
        self.copy_from(other, name.into()).expect("what is valid in one scene is valid in another")
    }

    fn copy_from(&mut self, other: &Scene, name: String) -> Result<NodeId, SceneError> {
        let meshes: HashMap<_, _> = other.meshes().map(|(id, mesh)| (id, self.add_mesh(mesh.clone()))).collect();
        let materials: HashMap<_, _> =
            other.materials().map(|(id, material)| (id, self.add_material(material.clone()))).collect();
        let copy_part = |part: &Part| Part { mesh: meshes[&part.mesh], material: materials[&part.material] };

        let root = self.add(Node::new(name))?;
        let mut copies = vec![root; other.nodes.slot_count()];
        for id in other.nodes() {
            let node = Node {
                parent_from_node: other.transform(id)?,
                factors: other.factors[id.index()],
                visible: other.is_visible(id)?,
                casts_shadows: other.casts_shadows(id)?,
                parts: other.parts(id)?.iter().map(copy_part).collect(),
                light: other.light(id)?,
                ..Node::new(other.name(id)?)
            };
            let parent = other.parent(id)?.map_or(root, |parent| copies[parent.index()]);
            copies[id.index()] = self.add_child(parent, node)?;
            self.set_extras(copies[id.index()], other.extras(id)?)?;
        }
        let copy_of = |id: NodeId| other.contains(id).then(|| copies[id.index()]);

        for id in other.nodes() {
            let (Some(attachments), copy) = (other.attachments(id)?, copies[id.index()]) else { continue };
            self.set_morph_weights(copy, &attachments.morph_weights)?;
            if let Some(skin) = &attachments.skin {
                let joints = skin.joints().map(|(joint, bind)| (copy_of(joint).unwrap_or(joint), bind));
                self.set_skin(copy, Skin::new(joints)?)?;
            }
        }
        for id in other.cameras() {
            self.set_camera(copies[id.index()], other.attachments(id)?.and_then(|attachments| attachments.camera))?;
        }
        for animation in other.animations() {
            let tracks = animation.tracks().iter();
            let tracks = tracks.filter_map(|track| Some(track.clone().with_node(copy_of(track.node())?)));
            let copy = tracks.fold(Animation::new(animation.name()), Animation::with_track);
            let tracks = animation.material_tracks().iter();
            let tracks = tracks.filter_map(|track| {
                Some(MaterialTrack { material: *materials.get(&track.material)?, ..track.clone() })
            });
            self.add_animation(tracks.fold(copy, Animation::with_material_track));
        }
        self.variants.append(&other.variants, |(node, part)| {
            Some((copy_of(node)?, Part { mesh: *meshes.get(&part.mesh)?, material: *materials.get(&part.material)? }))
        });
        Ok(root)
    }
}
