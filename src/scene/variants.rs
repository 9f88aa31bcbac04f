//! Named choices of materials, as glTF's `KHR_materials_variants` has them.

use super::{MaterialId, NodeId, Part, Scene, SceneError};

/// The material with which a node draws one of its meshes.
type Choice = (NodeId, Part);

/// Other materials for some of a scene's parts, under one name: a product in another colour.
///
/// ```
/// use clipspace::scene::{Color, Mesh, Node, Part, Scene, Variant};
///
/// let mut scene = Scene::new();
/// let seat = scene.add_object(Node::new("seat"), Mesh::cuboid([1.0, 0.1, 1.0]), Color::WHITE)?;
/// let in_red = Part { material: scene.add_material(Color::hex(0xe03131)), ..scene.parts(seat)?[0] };
/// let red = scene.add_variant(Variant::new("red").with_part(seat, in_red));
///
/// scene.set_variant(red)?;
/// assert_eq!(scene.parts(seat)?, [in_red]);
/// # Ok::<(), clipspace::SceneError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Variant {
    name: String,
    choices: Vec<Choice>,
}

impl Variant {
    /// A variant that changes nothing yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), choices: Vec::new() }
    }

    /// The same, in which a node draws the part's mesh with the part's material.
    #[must_use]
    pub fn with_part(mut self, node: NodeId, part: Part) -> Self {
        self.choices.push((node, part));
        self
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The nodes that it changes, each with a mesh and the material that the mesh gets.
    pub fn parts(&self) -> impl Iterator<Item = (NodeId, Part)> {
        self.choices.iter().copied()
    }
}

#[derive(Clone, Default)]
pub(super) struct Variants {
    all: Vec<Variant>,
    active: Option<usize>,
    /// What the active variant replaced.
    replaced: Vec<Choice>,
}

impl Variants {
    /// The materials that choosing another variant, or none, may need.
    pub(super) fn materials(&self) -> impl Iterator<Item = MaterialId> {
        let choices = self.all.iter().flat_map(|variant| &variant.choices).chain(&self.replaced);
        choices.map(|(_, part)| part.material)
    }

    /// Takes in another scene's variants, given the copy of each of its choices.
    pub(super) fn append(&mut self, other: &Self, copy: impl Fn(Choice) -> Option<Choice>) {
        let own_count = self.all.len();
        for variant in &other.all {
            let choices = variant.parts().filter_map(&copy);
            match self.all[..own_count].iter_mut().find(|own| own.name == variant.name) {
                Some(own) => own.choices.extend(choices),
                None => self.all.push(Variant { name: variant.name.clone(), choices: choices.collect() }),
            }
        }
        self.replaced.extend(other.replaced.iter().copied().filter_map(copy));
    }
}

/// Material variants.
impl Scene {
    /// The variants, in the order in which they were added.
    pub fn variants(&self) -> &[Variant] {
        &self.variants.all
    }

    /// Adds a variant and returns its index.
    pub fn add_variant(&mut self, variant: Variant) -> usize {
        self.cache.edited();
        self.variants.all.push(variant);
        self.variants.all.len() - 1
    }

    /// The index of the variant that is shown, if one is.
    pub fn variant(&self) -> Option<usize> {
        self.variants.active
    }

    /// Shows a variant, or with `None` the scene's own materials. Parts that it does not name get their own materials
    /// back. Removed nodes, meshes and materials are passed over.
    ///
    /// # Errors
    /// If there is no such variant.
    pub fn set_variant(&mut self, index: impl Into<Option<usize>>) -> Result<(), SceneError> {
        let (active, count) = (index.into(), self.variants.all.len());
        let choices = match active {
            Some(index) => self.variants.all.get(index).ok_or(SceneError::NoVariant { index, count })?.choices.clone(),
            None => Vec::new(),
        };
        for choice in std::mem::take(&mut self.variants.replaced).into_iter().rev() {
            self.choose(choice);
        }
        self.variants.replaced = choices.into_iter().filter_map(|choice| self.choose(choice)).collect();
        self.variants.active = active;
        self.cache.restructured();
        Ok(())
    }

    /// Gives a node's mesh a material, and returns the choice that undoes it.
    fn choose(&mut self, (node, part): Choice) -> Option<Choice> {
        self.check_part(part).ok()?;
        let drawn = self.nodes.get_mut(node.0)?.parts.iter_mut().find(|drawn| drawn.mesh == part.mesh)?;
        Some((node, std::mem::replace(drawn, part)))
    }
}
