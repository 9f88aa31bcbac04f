//! The scene as a flat list of what is drawn, and measurements over it.

use std::borrow::Cow;

use glam::{DAffine3, DMat4, DVec3, Vec3};

use super::{Material, Mesh, NodeId, Part, Pose, Scene, SceneError};
use crate::viewing::{Aabb, Camera, View, Viewport};

/// One mesh with one material at one place in the world: a part of a visible node, or something drawn immediately.
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    scene: &'a Scene,
    pub(crate) index: u32,
}

impl<'a> Instance<'a> {
    /// The node that draws it; `None` for immediate drawing.
    pub fn node(&self) -> Option<NodeId> {
        self.scene.node_by_number(self.scene.placement().instances[self.index as usize].number)
    }

    /// The handles of its mesh and material.
    #[inline]
    pub fn part(&self) -> Part {
        self.scene.placement().instances[self.index as usize].part
    }

    /// Its mesh.
    #[inline]
    pub fn mesh(&self) -> &'a Mesh {
        self.scene.meshes.at(self.part().mesh.0.index)
    }

    /// Its material.
    #[inline]
    pub fn material(&self) -> &'a Material {
        self.scene.materials.at(self.part().material.0.index)
    }

    /// Its model matrix.
    pub fn world_from_object(&self) -> DMat4 {
        (*self.scene.placement().world_from_object(self.index)).into()
    }

    /// Whether its transform mirrors, which makes clockwise triangles the front faces.
    pub fn is_mirrored(&self) -> bool {
        self.scene.placement().is_mirrored(self.index)
    }

    /// Whether it casts a shadow: whether its node and all above it [do](Scene::set_casts_shadows).
    #[inline]
    pub fn casts_shadows(&self) -> bool {
        self.scene.placement().casts_shadows(self.index)
    }

    /// A world box around it that is quick to get, but not the tightest.
    pub fn loose_bounds(&self) -> Aabb {
        self.scene.placement().bounds[self.index as usize]
    }

    /// The tightest world box around it.
    pub fn bounds(&self) -> Aabb {
        let linear = self.world_from_positions().matrix3;
        let keeps_axes = (0..3).all(|row| linear.row(row).cmpne(DVec3::ZERO).bitmask().count_ones() <= 1);
        if keeps_axes && self.pose().is_none() {
            return self.mesh().local_bounds().transformed_affine(&self.world_from_positions());
        }
        let positions = self.world_positions();
        Aabb::from_points(self.mesh().indices().iter().map(|&index| positions[index as usize]))
    }

    /// Its vertices in world space, skinned and morphed.
    pub fn world_positions(&self) -> Vec<DVec3> {
        let world_from_positions = self.world_from_positions();
        self.positions().iter().map(|&position| world_from_positions.transform_point3(position.into())).collect()
    }

    /// The area of its triangles in world space.
    pub fn area(&self) -> f64 {
        let (positions, linear) = (self.positions(), self.world_from_positions().matrix3);
        let area = |face: &[u32; 3]| {
            let [a, b, c] = face.map(|index| positions[index as usize].as_dvec3());
            (linear * (b - a)).cross(linear * (c - a)).length() / 2.0
        };
        self.mesh().faces().iter().map(area).fold(0.0, |sum, area| sum + area)
    }

    pub(crate) fn scene(&self) -> &'a Scene {
        self.scene
    }

    /// All parts of its node if it is the first of them, and otherwise none.
    pub(crate) fn parts_led(&self) -> impl Iterator<Item = Instance<'a>> + use<'a> {
        let scene = self.scene;
        scene.placement().parts_led_by(self.index).map(|index| scene.instance(index))
    }

    /// The mesh's positions, deformed if the instance has a pose.
    pub(crate) fn positions(&self) -> Cow<'a, [Vec3]> {
        self.pose().map_or(Cow::Borrowed(self.mesh().positions()), |pose| Cow::Owned(pose.positions(self.mesh())))
    }

    /// The matrix that takes [`Instance::positions`] to the world.
    #[inline]
    pub(crate) fn world_from_positions(&self) -> DAffine3 {
        self.scene.placement().world_from_positions(self.index)
    }

    #[inline]
    pub(crate) fn pose(&self) -> Option<&'a Pose> {
        self.scene.placement().pose(self.index)
    }
}

/// What is drawn, in its present pose. Hidden nodes do not count.
impl Scene {
    /// Everything that is drawn: the graph in depth-first order, and then the immediate drawing.
    pub fn instances(&self) -> impl Iterator<Item = Instance<'_>> {
        self.shown_among(0..self.placement().instances.len() as u32)
    }

    /// What a node and all below it draw.
    pub fn instances_under(&self, node: NodeId) -> Result<impl Iterator<Item = Instance<'_>>, SceneError> {
        self.slot(node)?;
        Ok(self.shown_among(self.placement().subtree_instances(node)))
    }

    fn shown_among(&self, indices: std::ops::Range<u32>) -> impl Iterator<Item = Instance<'_>> {
        indices.map(|index| self.instance(index)).filter(|instance| self.placement().is_shown(instance.index))
    }

    #[inline]
    pub(crate) fn instance(&self, index: u32) -> Instance<'_> {
        Instance { scene: self, index }
    }

    /// The tightest world box around all that is drawn. It visits the vertices of turned parts at the scene's rim;
    /// [`Scene::loose_bounds`] visits none.
    pub fn bounds(&self) -> Aabb {
        tight_bounds(self.instances())
    }

    /// The tightest world box around what a node and all below it draw.
    pub fn bounds_under(&self, node: NodeId) -> Result<Aabb, SceneError> {
        Ok(tight_bounds(self.instances_under(node)?))
    }

    /// A world box around all that is drawn, kept from one change to the next.
    pub fn loose_bounds(&self) -> Aabb {
        self.placement().overall_bounds()
    }

    /// Whether any material is of this kind.
    pub(crate) fn has_opacity(&self, opacity: super::Opacity) -> bool {
        self.materials().any(|(_, material)| material.opacity() == opacity)
    }

    /// The number of triangles, with every instance counted.
    pub fn triangle_count(&self) -> u64 {
        self.instances().map(|instance| instance.mesh().faces().len() as u64).sum()
    }

    /// The area of all triangles in world space.
    pub fn area(&self) -> f64 {
        self.instances().fold(0.0, |sum, instance| sum + instance.area())
    }

    /// The matrices with which the renderer draws this scene through a camera.
    pub fn view(&self, camera: &Camera, viewport: Viewport) -> View {
        self.with_fitted_range(camera, Aabb::EMPTY).view(viewport, Aabb::EMPTY)
    }
}

fn tight_bounds<'a>(instances: impl Iterator<Item = Instance<'a>>) -> Aabb {
    instances.fold(Aabb::EMPTY, |all, instance| {
        let loose = instance.loose_bounds();
        if all.contains(loose.min) && all.contains(loose.max) { all } else { all.union(instance.bounds()) }
    })
}
