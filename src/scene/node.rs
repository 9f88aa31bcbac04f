use glam::{DMat4, DQuat, DVec3};

use super::{Light, MaterialId, MeshId};
use crate::viewing::Camera;

/// A mesh and the material that it is drawn with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    /// The geometry.
    pub mesh: MeshId,
    /// Its look.
    pub material: MaterialId,
}

/// The rotation and scale that a matrix was composed from. They are kept because a matrix does not give them back
/// when it flattens or mirrors, and animation sets one without the other.
pub(crate) type Factors = (DQuat, DVec3);

/// The description of a node, to be given to [`Scene::add`](super::Scene::add).
///
/// Its transform is translation × rotation × scale, whatever the order in which they are given.
#[derive(Clone, Debug)]
#[must_use]
pub struct Node {
    pub(super) name: String,
    pub(super) parent_from_node: DMat4,
    pub(super) factors: Option<Factors>,
    pub(super) visible: bool,
    pub(super) casts_shadows: bool,
    pub(super) parts: Vec<Part>,
    pub(super) camera: Option<Box<Camera>>,
    pub(super) light: Option<Light>,
}

impl Node {
    /// An empty, visible node at its parent's origin. Names need not be unique.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            parent_from_node: DMat4::IDENTITY,
            factors: Some((DQuat::IDENTITY, DVec3::ONE)),
            visible: true,
            casts_shadows: true,
            parts: Vec::new(),
            camera: None,
            light: None,
        }
    }

    /// Also draws this mesh with this material.
    pub fn with_mesh(mut self, mesh: MeshId, material: MaterialId) -> Self {
        // Most nodes have one part, and a list would grow to four at once.
        self.parts.reserve_exact(usize::from(self.parts.is_empty()));
        self.parts.push(Part { mesh, material });
        self
    }

    #[cfg(feature = "gltf")]
    pub(crate) fn with_parts(self, parts: &[Part]) -> Self {
        Self { parts: parts.to_vec(), ..self }
    }

    /// Carries a camera, whose own pose is taken relative to the node.
    pub fn with_camera(self, camera: Camera) -> Self {
        Self { camera: Some(Box::new(camera)), ..self }
    }

    /// Carries a light.
    pub fn with_light(self, light: Light) -> Self {
        Self { light: Some(light), ..self }
    }

    /// Is shown or hidden, with all below it.
    pub fn with_visible(self, visible: bool) -> Self {
        Self { visible, ..self }
    }

    /// Casts shadows or not, with all below it. It does by default.
    pub fn with_casts_shadows(self, casts_shadows: bool) -> Self {
        Self { casts_shadows, ..self }
    }

    /// Has any affine matrix as its transform.
    pub fn with_transform(self, parent_from_node: impl Into<DMat4>) -> Self {
        Self { parent_from_node: parent_from_node.into(), factors: None, ..self }
    }

    /// Stands at this point of its parent's space.
    pub fn with_translation(mut self, translation: impl Into<DVec3>) -> Self {
        self.parent_from_node.w_axis = translation.into().extend(1.0);
        self
    }

    /// Is turned by this rotation.
    pub fn with_rotation(self, rotation: DQuat) -> Self {
        let (_, scale) = factors_of(self.parent_from_node, self.factors);
        self.with_factors((rotation.normalize(), scale))
    }

    /// Is scaled along its own axes.
    pub fn with_scale(self, scale: impl Into<DVec3>) -> Self {
        let (rotation, _) = factors_of(self.parent_from_node, self.factors);
        self.with_factors((rotation, scale.into()))
    }

    pub(crate) fn with_factors(self, (rotation, scale): Factors) -> Self {
        let translation = self.parent_from_node.w_axis.truncate();
        let parent_from_node = DMat4::from_scale_rotation_translation(scale, rotation, translation);
        Self { parent_from_node, factors: Some((rotation, scale)), ..self }
    }
}

/// The known factors, or else those nearest to the matrix. Shear is lost.
#[inline]
pub(super) fn factors_of(matrix: DMat4, known: Option<Factors>) -> Factors {
    known.unwrap_or_else(|| {
        let (scale, rotation, _) = matrix.to_scale_rotation_translation();
        (if rotation.is_finite() { rotation.normalize() } else { DQuat::IDENTITY }, scale)
    })
}
