//! The meshes and materials that a scene's nodes share.

use super::{Material, MaterialId, Mesh, MeshId, Node, NodeId, Part, Scene, SceneError};

/// Meshes and materials. Methods that take a [`MeshId`] or a [`MaterialId`] fail after its removal.
impl Scene {
    /// Adds a mesh, for any number of nodes to draw.
    pub fn add_mesh(&mut self, mesh: Mesh) -> MeshId {
        let id = MeshId(self.meshes.insert(mesh));
        self.cache.reshaped(id);
        id
    }

    /// Adds a material, or a colour as plastic.
    pub fn add_material(&mut self, material: impl Into<Material>) -> MaterialId {
        self.cache.edited();
        MaterialId(self.materials.insert(material.into()))
    }

    /// Adds a mesh, a material and a root node that draws them, in one step.
    ///
    /// # Errors
    /// As [`Scene::add`].
    pub fn add_object(&mut self, node: Node, mesh: Mesh, material: impl Into<Material>) -> Result<NodeId, SceneError> {
        let (mesh, material) = (self.add_mesh(mesh), self.add_material(material));
        self.add(node.with_mesh(mesh, material)).inspect_err(|_| {
            self.meshes.remove(mesh.0);
            self.materials.remove(material.0);
        })
    }

    /// A mesh.
    #[inline]
    pub fn mesh(&self, mesh: MeshId) -> Result<&Mesh, SceneError> {
        self.meshes.get(mesh.0).ok_or(SceneError::StaleMesh(mesh))
    }

    /// A mesh, to be changed or replaced wherever it is drawn.
    pub fn mesh_mut(&mut self, mesh: MeshId) -> Result<&mut Mesh, SceneError> {
        self.mesh(mesh)?;
        self.cache.reshaped(mesh);
        Ok(self.meshes.at_mut(mesh.0.index))
    }

    /// A material.
    #[inline]
    pub fn material(&self, material: MaterialId) -> Result<&Material, SceneError> {
        self.materials.get(material.0).ok_or(SceneError::StaleMaterial(material))
    }

    /// A material, to be changed or replaced wherever it is used.
    pub fn material_mut(&mut self, material: MaterialId) -> Result<&mut Material, SceneError> {
        self.cache.edited();
        self.materials.get_mut(material.0).ok_or(SceneError::StaleMaterial(material))
    }

    /// Every mesh.
    pub fn meshes(&self) -> impl Iterator<Item = (MeshId, &Mesh)> {
        self.meshes.iter().map(|(key, mesh)| (MeshId(key), mesh))
    }

    /// Every material.
    pub fn materials(&self) -> impl Iterator<Item = (MaterialId, &Material)> {
        self.materials.iter().map(|(key, material)| (MaterialId(key), material))
    }

    /// Removes a mesh, and every part that draws it.
    pub fn remove_mesh(&mut self, mesh: MeshId) -> Result<Mesh, SceneError> {
        let removed = self.meshes.remove(mesh.0).ok_or(SceneError::StaleMesh(mesh))?;
        self.retain_parts(|part| part.mesh != mesh);
        Ok(removed)
    }

    /// Removes a material, and every part that uses it.
    pub fn remove_material(&mut self, material: MaterialId) -> Result<Material, SceneError> {
        let removed = self.materials.remove(material.0).ok_or(SceneError::StaleMaterial(material))?;
        self.retain_parts(|part| part.material != material);
        Ok(removed)
    }

    /// Removes the meshes and materials that no node, variant or immediate drawing uses.
    pub fn remove_unused(&mut self) {
        let mut used_meshes = vec![false; self.meshes.slot_count()];
        let mut used_materials = vec![false; self.materials.slot_count()];
        for part in
            self.nodes.iter().flat_map(|(_, node)| &node.parts).chain(self.drawn.iter().map(|drawn| &drawn.part))
        {
            used_meshes[part.mesh.index()] = true;
            used_materials[part.material.index()] = true;
        }
        for material in self.variants.materials().filter(|material| self.materials.contains(material.0)) {
            used_materials[material.index()] = true;
        }
        self.cache.edited();
        self.meshes.retain(|index| used_meshes[index]);
        self.materials.retain(|index| used_materials[index]);
    }

    fn retain_parts(&mut self, keep: impl Fn(&Part) -> bool) {
        self.nodes.values_mut().for_each(|node| node.parts.retain(&keep));
        self.drawn.retain(|drawn| keep(&drawn.part));
        self.cache.restructured();
    }

    #[inline]
    pub(super) fn check_part(&self, part: Part) -> Result<(), SceneError> {
        self.mesh(part.mesh).and(self.material(part.material)).map(drop)
    }
}
