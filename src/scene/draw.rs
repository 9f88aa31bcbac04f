use std::ops::{Deref, DerefMut};

use glam::DAffine3;

use super::graph::checked_affine;
use super::{MaterialId, MeshId, Part, Scene, SceneError};
use crate::viewing::MatrixStack;

/// One mesh drawn in immediate mode.
#[derive(Clone, Copy)]
pub(super) struct Drawn {
    pub(super) part: Part,
    pub(super) world_from_object: DAffine3,
}

/// Immediate drawing under a [`MatrixStack`], whose methods it has. Given out by [`Scene::draw`].
pub struct Draw<'a> {
    scene: &'a Scene,
    stack: MatrixStack,
    drawn: Vec<Drawn>,
    first_error: Option<SceneError>,
}

impl Draw<'_> {
    /// Draws a mesh with the stack's top as its model matrix.
    pub fn mesh(&mut self, mesh: MeshId, material: MaterialId) -> &mut Self {
        let part = Part { mesh, material };
        match self.scene.check_part(part).and_then(|()| checked_affine(self.stack.top())) {
            Ok(world_from_object) => self.drawn.push(Drawn { part, world_from_object }),
            Err(error) => _ = self.first_error.get_or_insert(error),
        }
        self
    }

    /// Runs `body` between a push and a pop.
    pub fn pushed<R>(&mut self, body: impl FnOnce(&mut Self) -> R) -> R {
        let (depth, top) = (self.stack.depth(), self.stack.top());
        self.stack.push();
        let result = body(self);
        self.stack.restore(depth, top);
        result
    }
}

impl Deref for Draw<'_> {
    type Target = MatrixStack;

    fn deref(&self) -> &MatrixStack {
        &self.stack
    }
}

impl DerefMut for Draw<'_> {
    fn deref_mut(&mut self) -> &mut MatrixStack {
        &mut self.stack
    }
}

impl Scene {
    /// Draws in immediate mode, replacing the last such drawing, and returns what `body` returns.
    ///
    /// What is drawn joins the graph's nodes in the same draw list: it is culled, instanced, picked and measured
    /// with them, and stays until the next call.
    ///
    /// ```
    /// use clipspace::{Color, Mesh, Scene};
    ///
    /// let mut scene = Scene::new();
    /// let (limb, steel) = (scene.add_mesh(Mesh::cuboid([0.2, 1.0, 0.2])), scene.add_material(Color::WHITE));
    /// scene.draw(|draw| {
    ///     draw.mesh(limb, steel);
    ///     draw.translate([0.0, 1.0, 0.0]);
    ///     draw.pushed(|draw| {
    ///         draw.rotate_z(0.5);
    ///         draw.mesh(limb, steel);
    ///     });
    /// })?;
    /// assert_eq!(scene.instances().count(), 2);
    /// # Ok::<(), clipspace::SceneError>(())
    /// ```
    ///
    /// # Errors
    /// If a mesh or material is not in this scene, or a model matrix is not finite and affine. The last drawing
    /// then stays.
    pub fn draw<R>(&mut self, body: impl FnOnce(&mut Draw<'_>) -> R) -> Result<R, SceneError> {
        let drawn = Vec::with_capacity(self.drawn.len());
        let mut draw = Draw { scene: self, stack: MatrixStack::new(), drawn, first_error: None };
        let result = body(&mut draw);
        if let Some(error) = draw.first_error {
            return Err(error);
        }
        self.drawn = draw.drawn;
        self.cache.redrawn();
        Ok(result)
    }
}
