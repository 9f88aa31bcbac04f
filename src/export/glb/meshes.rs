//! What nodes draw: their meshes, with the skins, morph weights and variants of those.

use std::collections::{BTreeMap, HashMap, HashSet};

use glam::{DMat4, DQuat, DVec3};
use serde_json::{Value, json};

use super::buffer::Usage;
use super::materials::{Materials, number, used_maps};
use super::nodes::{Nodes, placed};
use super::vertices::Needs;
use super::{Document, at, push};
use crate::scene::{Factor, MaterialId, MaterialProperty, MeshId, NodeId, Part, Scene, SceneError, Skin};

/// A part, and for each other material that it can have, the variants that give it that.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Primitive {
    part: Part,
    variants: BTreeMap<MaterialId, Vec<usize>>,
}

/// What all the primitives of one glTF mesh must have in common.
#[derive(Clone, Copy, PartialEq)]
struct Kind {
    origin: DVec3,
    is_skinned: bool,
    morph_targets: usize,
}

/// A skin's joints as the document's nodes, and the bits of their inverse bind matrices.
type SkinKey = (Vec<usize>, Vec<[u32; 16]>);

struct Writer<'a> {
    document: &'a mut Document,
    scene: &'a Scene,
    materials: &'a Materials,
    /// The materials whose anisotropy an animation may raise from zero.
    brushed: HashSet<MaterialId>,
    primitives: HashMap<(MeshId, Needs), Value>,
    meshes: HashMap<(Vec<Primitive>, bool), usize>,
    skins: HashMap<SkinKey, usize>,
}

/// For each part that a variant changes, by its node and its place there: the variants of each other material.
type Choices = HashMap<(NodeId, usize), BTreeMap<MaterialId, Vec<usize>>>;

/// The materials that are shown become the file's own, so each variant is compared with those.
fn choices(scene: &Scene) -> Result<Choices, SceneError> {
    let mut choices = Choices::new();
    if scene.variants().is_empty() {
        return Ok(choices);
    }
    let mut varied = scene.clone();
    for variant in 0..scene.variants().len() {
        varied.set_variant(variant)?;
        for node in scene.nodes() {
            let pairs = scene.parts(node)?.iter().zip(varied.parts(node)?).enumerate();
            for (at, (_, other)) in pairs.filter(|(_, (own, other))| own != other) {
                choices.entry((node, at)).or_default().entry(other.material).or_default().push(variant);
            }
        }
    }
    Ok(choices)
}

impl Document {
    pub(super) fn add_meshes(
        &mut self,
        scene: &Scene,
        materials: &Materials,
        nodes: &mut Nodes,
    ) -> Result<(), SceneError> {
        for variant in scene.variants() {
            self.add("extensions/KHR_materials_variants/variants", json!({"name": variant.name()}));
        }
        let tracks = scene.animations().iter().flat_map(|animation| animation.material_tracks());
        let brushed = tracks.filter(|track| track.property == MaterialProperty::Factor(Factor::Anisotropy));
        let mut writer = Writer {
            document: self,
            scene,
            materials,
            brushed: brushed.map(|track| track.material).collect(),
            primitives: HashMap::new(),
            meshes: HashMap::new(),
            skins: HashMap::new(),
        };
        let mut choices = choices(scene)?;
        scene.nodes().try_for_each(|node| writer.draw(node, &mut choices, nodes))
    }
}

impl Writer<'_> {
    /// A node draws its own parts if they are all of one kind, around its origin. Otherwise children draw them.
    fn draw(&mut self, node: NodeId, choices: &mut Choices, nodes: &mut Nodes) -> Result<(), SceneError> {
        let (scene, skin) = (self.scene, self.scene.skin(node)?);
        let mut groups: Vec<(Kind, Vec<Primitive>)> = Vec::new();
        for (at, &part) in scene.parts(node)?.iter().enumerate() {
            let mesh = scene.mesh(part.mesh)?;
            if mesh.indices().is_empty() {
                continue;
            }
            let is_skinned = skin.is_some() && !mesh.joints().is_empty();
            let kind = Kind { origin: mesh.origin(), is_skinned, morph_targets: mesh.morph_targets().len() };
            let primitive = Primitive { part, variants: choices.remove(&(node, at)).unwrap_or_default() };
            match groups.last_mut().filter(|(last, _)| *last == kind) {
                Some((_, primitives)) => primitives.push(primitive),
                None => groups.push((kind, vec![primitive])),
            }
        }
        let (own, is_alone) = (nodes.index(node), groups.len() == 1);
        for (kind, primitives) in groups {
            // A skin takes the origin into its own matrices.
            let offset = if kind.is_skinned { DVec3::ZERO } else { kind.origin };
            let holder = match is_alone && offset == DVec3::ZERO {
                true => own,
                false => self.document.add_child(own, placed(json!({}), offset, DQuat::IDENTITY, DVec3::ONE)),
            };
            if let Some(skin) = skin.filter(|_| kind.is_skinned) {
                let meshes = primitives.iter().filter_map(|primitive| scene.mesh(primitive.part.mesh).ok());
                let named = meshes.map(|mesh| mesh.joint_count()).max().unwrap_or(0);
                self.document.item("nodes", holder)["skin"] = self.skin(skin, named, kind.origin, own, nodes).into();
            }
            if kind.morph_targets > 0 {
                let weights = scene.morph_weights(node)?.iter().copied().chain(std::iter::repeat(0.0));
                self.document.item("nodes", holder)["weights"] = weights.take(kind.morph_targets).map(number).collect();
                nodes.morphed.entry(node).or_default().push((holder, kind.morph_targets));
            }
            self.document.item("nodes", holder)["mesh"] = self.mesh(primitives, kind.is_skinned)?.into();
        }
        Ok(())
    }

    fn mesh(&mut self, primitives: Vec<Primitive>, is_skinned: bool) -> Result<usize, SceneError> {
        let key = (primitives, is_skinned);
        if let Some(&index) = self.meshes.get(&key) {
            return Ok(index);
        }
        let primitives = key.0.iter().map(|primitive| self.primitive(primitive, is_skinned));
        let mesh = json!({"primitives": primitives.collect::<Result<Value, _>>()?});
        Ok(*self.meshes.entry(key).or_insert(self.document.add("meshes", mesh)))
    }

    fn primitive(&mut self, Primitive { part, variants }: &Primitive, is_skinned: bool) -> Result<Value, SceneError> {
        let (mesh, mut needs) = (self.scene.mesh(part.mesh)?, Needs { is_skinned, ..Needs::default() });
        for id in variants.keys().chain([&part.material]) {
            let material = self.scene.material(*id)?;
            // Only what the mesh lacks counts, so that it is written once for all the materials that it satisfies.
            for set in used_maps(material).map(|(_, map)| usize::from(map.uv_set > 0)) {
                needs.uv_sets = needs.uv_sets.max(if mesh.uvs(set).is_empty() { set + 1 } else { 0 });
            }
            let is_brushed =
                material.anisotropy > 0.0 || material.anisotropy_rotation != 0.0 || self.brushed.contains(id);
            let has_direction =
                is_brushed || material.anisotropy_map.is_some() || material.clearcoat_normal_map.is_some();
            let lacks_tangents = mesh.tangents().is_empty() || mesh.normals().is_empty();
            needs.tangents |= has_direction && lacks_tangents && material.normal_map.is_none() && !material.unlit;
        }
        let known = self.primitives.entry((part.mesh, needs));
        let mut primitive = known.or_insert_with(|| self.document.add_primitive(mesh, needs)).clone();
        primitive["material"] = self.materials[&part.material].into();
        for (material, variants) in variants {
            let mapping = json!({"material": self.materials[material], "variants": variants});
            push(at(&mut primitive, "extensions/KHR_materials_variants"), "mappings", mapping);
        }
        Ok(primitive)
    }

    /// glTF wants every joint that a vertex names, and each once. A new child stands in for one that is repeated, and
    /// one at rest under the skinned node for one that is missing.
    fn skin(&mut self, skin: &Skin, named: usize, origin: DVec3, skinned: usize, nodes: &Nodes) -> usize {
        let at_rest = (skinned, DMat4::IDENTITY);
        let own = skin
            .joints()
            .map(|(joint, bind)| if self.scene.contains(joint) { (nodes.index(joint), bind) } else { at_rest });
        let all = own.chain(std::iter::repeat_n(at_rest, named.saturating_sub(skin.joints().len())));
        let narrowed =
            |bind: DMat4| (bind * DMat4::from_translation(origin)).as_mat4().to_cols_array().map(f32::to_bits);
        let key: SkinKey = all.map(|(joint, bind)| (joint, narrowed(bind))).unzip();
        let document = &mut *self.document;
        *self.skins.entry(key).or_insert_with_key(|(joints, matrices)| {
            let mut seen = HashSet::new();
            let distinct =
                |&joint: &usize| if seen.insert(joint) { joint } else { document.add_child(joint, json!({})) };
            let joints: Vec<usize> = joints.iter().map(distinct).collect();
            let matrices = document.add_vectors(Usage::Other, matrices.iter().map(|bits| bits.map(f32::from_bits)));
            document.add("skins", json!({"joints": joints, "inverseBindMatrices": matrices}))
        })
    }
}
