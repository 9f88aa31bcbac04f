use std::sync::Arc;

use clipspace::NodeId;
use clipspace::glam::{DMat3, DQuat, DVec3, DVec4};
use clipspace::scene::Part;
use pyo3::prelude::*;
use pyo3::types::IntoPyDict;

use crate::arguments::{self, Any, Array, N, from_matrix, from_vector, read_only};
use crate::asset::{Asset, SharedScene};
use crate::camera::Camera;
use crate::errors::{About, Result, refuse};
use crate::light::Light;
use crate::material::Material;
use crate::mesh::Mesh;
use crate::scene::bounds_array;

/// A place in a scene's graph. Assign to its attributes between frames to move it, hide it or change its look.
#[pyclass(module = "clipspace", frozen)]
pub struct Node {
    scene: SharedScene,
    pub id: NodeId,
}

/// A quaternion as x, y, z, w.
pub fn quaternion(numbers: &[f64], name: &str) -> Result<DQuat> {
    DVec4::from_slice(numbers).try_normalize().map(DQuat::from_vec4).ok_or("a quaternion cannot be zero").about(name)
}

impl Node {
    pub fn of(scene: &SharedScene, id: NodeId) -> Self {
        Self { scene: scene.clone(), id }
    }

    pub fn id_in(&self, scene: &SharedScene, name: &str) -> Result<NodeId> {
        if Arc::ptr_eq(&self.scene, scene) { Ok(self.id) } else { refuse!("{name} is a node of another scene") }
    }

    fn get<R: Send>(
        &self,
        py: Python<'_>,
        look: impl FnOnce(&clipspace::Scene, NodeId) -> std::result::Result<R, clipspace::SceneError> + Send,
    ) -> Result<R> {
        self.scene.read(py, |scene| Ok(look(scene, self.id)?))
    }

    fn set(
        &self,
        py: Python<'_>,
        change: impl FnOnce(&mut clipspace::Scene, NodeId) -> std::result::Result<(), clipspace::SceneError> + Send,
    ) -> Result<()> {
        self.scene.write(py, |scene| Ok(change(scene, self.id)?))
    }

    fn parts(&self, py: Python<'_>) -> Result<Vec<Part>> {
        self.get(py, |scene, id| Ok(scene.parts(id)?.to_vec()))
    }

    /// Scale, rotation and translation.
    fn factors(&self, py: Python<'_>) -> Result<(DVec3, DQuat, DVec3)> {
        Ok(self.get(py, clipspace::Scene::transform)?.to_scale_rotation_translation())
    }
}

#[pymethods]
impl Node {
    /// Its value in `Frame.ids`.
    #[getter]
    fn id(&self) -> u32 {
        self.id.number()
    }

    /// Its name, which need not be unique.
    #[getter]
    fn name(&self, py: Python<'_>) -> Result<String> {
        self.get(py, |scene, id| scene.name(id).map(str::to_owned))
    }

    #[setter]
    fn set_name(&self, py: Python<'_>, name: String) -> Result<()> {
        self.set(py, |scene, id| scene.set_name(id, name))
    }

    /// The names from its root down to it, joined by "/".
    #[getter]
    fn path(&self, py: Python<'_>) -> Result<String> {
        self.get(py, clipspace::Scene::path)
    }

    /// The node above it, or None for a root. Given another, it keeps its `transform`.
    #[getter]
    fn parent(&self, py: Python<'_>) -> Result<Option<Self>> {
        Ok(self.get(py, clipspace::Scene::parent)?.map(|id| Self::of(&self.scene, id)))
    }

    #[setter]
    fn set_parent(&self, py: Python<'_>, parent: Option<&Self>) -> Result<()> {
        let parent = parent.map(|parent| parent.id_in(&self.scene, "parent")).transpose()?;
        self.set(py, |scene, id| scene.reparent(id, parent))
    }

    /// The nodes right below it.
    #[getter]
    fn children(&self, py: Python<'_>) -> Result<Vec<Self>> {
        self.get(py, |scene, id| Ok(scene.children(id)?.map(|child| Self::of(&self.scene, child)).collect()))
    }

    /// Whether it, and all below it, may be drawn.
    #[getter]
    fn visible(&self, py: Python<'_>) -> Result<bool> {
        self.get(py, clipspace::Scene::is_visible)
    }

    #[setter]
    fn set_visible(&self, py: Python<'_>, visible: bool) -> Result<()> {
        self.set(py, |scene, id| scene.set_visible(id, visible))
    }

    /// Whether its meshes cast shadows, where the settings have any.
    #[getter]
    fn casts_shadows(&self, py: Python<'_>) -> Result<bool> {
        self.get(py, clipspace::Scene::casts_shadows)
    }

    #[setter]
    fn set_casts_shadows(&self, py: Python<'_>, casts_shadows: bool) -> Result<()> {
        self.set(py, |scene, id| scene.set_casts_shadows(id, casts_shadows))
    }

    /// A copy of its glTF `extras`, or None. Anything that `json` can write may be assigned.
    #[getter]
    fn extras<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        let text = self.get(py, |scene, id| Ok(scene.extras(id)?.unwrap_or("null").to_owned()))?;
        Ok(py.import("json")?.call_method1("loads", (text,))?)
    }

    #[setter]
    fn set_extras(&self, extras: &Any<'_>) -> Result<()> {
        let (py, strictly) = (extras.py(), [("allow_nan", false)].into_py_dict(extras.py())?);
        let text = py.import("json")?.call_method("dumps", (extras,), Some(&strictly)).about("extras")?.to_string();
        self.set(py, |scene, id| scene.set_extras(id, Some(&*text).filter(|&text| text != "null")))
    }

    /// The 4x4 matrix from its space to its parent's.
    #[getter]
    fn transform<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        from_matrix(py, self.get(py, clipspace::Scene::transform)?)
    }

    #[setter]
    fn set_transform(&self, transform: &Any<'_>) -> Result<()> {
        let matrix = arguments::affine(transform, "transform")?;
        self.set(transform.py(), |scene, id| scene.set_transform(id, matrix))
    }

    /// The 4x4 matrix from its space to the world.
    #[getter]
    fn world_transform<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        from_matrix(py, self.get(py, clipspace::Scene::world_transform)?)
    }

    /// Its origin in its parent's space.
    #[getter]
    fn translation<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        from_vector(py, self.factors(py)?.2)
    }

    #[setter]
    fn set_translation(&self, translation: &Any<'_>) -> Result<()> {
        let point = arguments::vector(translation, "translation")?;
        self.set(translation.py(), |scene, id| scene.set_translation(id, point))
    }

    /// A quaternion x, y, z, w, as in glTF and SciPy. A 3x3 rotation matrix may be assigned too.
    #[getter]
    fn rotation<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        read_only(py, self.factors(py)?.1.to_array(), &[4])
    }

    #[setter]
    fn set_rotation(&self, rotation: &Any<'_>) -> Result<()> {
        let numbers = Array::new(rotation, "rotation", &[&[4], &[3, 3]])?.numbers()?;
        let turn = match (numbers.len() == 9).then(|| DMat3::from_cols_slice(&numbers).transpose()) {
            None => quaternion(&numbers, "rotation")?,
            Some(matrix)
                if matrix.determinant() > 0.0 && (matrix * matrix.transpose()).abs_diff_eq(DMat3::IDENTITY, 1e-2) =>
            {
                DQuat::from_mat3(&matrix)
            }
            Some(_) => refuse!("rotation must be a rotation matrix, but it scales, shears or mirrors"),
        };
        self.set(rotation.py(), |scene, id| scene.set_rotation(id, turn))
    }

    /// Its scale along its own axes. One number may be assigned for all three.
    #[getter]
    fn scale<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        from_vector(py, self.factors(py)?.0)
    }

    #[setter]
    fn set_scale(&self, scale: &Any<'_>) -> Result<()> {
        let factors = Array::new(scale, "scale", &[&[], &[3]])?.numbers()?;
        let factors: [f64; 3] = std::array::from_fn(|axis| factors[axis % factors.len()]);
        self.set(scale.py(), |scene, id| scene.set_scale(id, factors))
    }

    /// Turns it so that its -z points at a world point, as a light or a camera needs. `up` is +y unless it is given.
    #[pyo3(signature = (target, up=None))]
    fn aim(&self, target: &Any<'_>, up: Option<&Any<'_>>) -> Result<()> {
        let (point, direction) = (arguments::vector(target, "target")?, arguments::up(up)?);
        self.set(target.py(), |scene, id| match scene.aim(id, point, direction) {
            // Straight up or down, any twist will do.
            Err(_) if direction == DVec3::Y => scene.aim(id, point, DVec3::NEG_Z),
            outcome => outcome,
        })
    }

    /// The world box around what it and all below it draw, as [min, max], or None.
    #[getter]
    fn bounds<'py>(&self, py: Python<'py>) -> Result<Option<Any<'py>>> {
        bounds_array(py, self.scene.read_in_pool(py, |scene| Ok(scene.bounds_under(self.id)?))?)
    }

    /// The meshes that it draws.
    #[getter]
    fn meshes(&self, py: Python<'_>) -> Result<Vec<Mesh>> {
        self.parts(py)?.iter().map(|part| Asset::within(py, &self.scene, part.mesh).map(Mesh)).collect()
    }

    /// The material of each of its meshes.
    #[getter]
    fn materials(&self, py: Python<'_>) -> Result<Vec<Material>> {
        self.parts(py)?.iter().map(|part| Asset::within(py, &self.scene, part.material).map(Material)).collect()
    }

    /// The material of its first mesh, or None. One that is assigned goes to all its meshes and all below it.
    #[getter]
    fn material(&self, py: Python<'_>) -> Result<Option<Material>> {
        Ok(self.materials(py)?.into_iter().next())
    }

    #[setter]
    pub fn set_material(&self, py: Python<'_>, material: &Material) -> Result<()> {
        let material = material.0.id_in(py, &self.scene)?;
        self.set(py, |scene, id| {
            let subtree: Vec<NodeId> = scene.subtree(id)?.collect();
            for node in subtree {
                let parts: Vec<Part> = scene.parts(node)?.iter().map(|&part| Part { material, ..part }).collect();
                scene.set_parts(node, parts)?;
            }
            scene.remove_unused();
            Ok(())
        })
    }

    /// The light that it carries, or None.
    #[getter]
    fn light(&self, py: Python<'_>) -> Result<Option<Light>> {
        Ok(self.get(py, clipspace::Scene::light)?.map(Light))
    }

    #[setter]
    fn set_light(&self, py: Python<'_>, light: Option<&Light>) -> Result<()> {
        self.set(py, |scene, id| scene.set_light(id, light.map(|light| light.0)))
    }

    /// The camera that it carries, where that now stands in the world, or None.
    #[getter]
    pub fn camera(&self, py: Python<'_>) -> Result<Option<Camera>> {
        self.get(py, |scene, id| match scene.camera(id) {
            Err(clipspace::SceneError::NoCamera(_)) => Ok(None),
            found => Ok(Some(Camera(found?))),
        })
    }

    /// The weights of its meshes' morph targets.
    #[getter]
    fn morph_weights(&self, py: Python<'_>) -> Result<Vec<f32>> {
        self.get(py, |scene, id| Ok(scene.morph_weights(id)?.to_vec()))
    }

    #[setter]
    fn set_morph_weights(&self, weights: &Any<'_>) -> Result<()> {
        let numbers = Array::new(weights, "morph_weights", &[&[N]])?.singles()?;
        self.set(weights.py(), |scene, id| scene.set_morph_weights(id, &numbers))
    }

    /// Takes it, and all below it, out of its scene.
    fn remove(&self, py: Python<'_>) -> Result<()> {
        self.set(py, |scene, id| scene.remove(id).map(|()| scene.remove_unused()))
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.id == other.id && Arc::ptr_eq(&self.scene, &other.scene)
    }

    fn __hash__(&self) -> u32 {
        self.id()
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        self.path(py).map_or_else(|_| "<Node that was removed>".into(), |path| format!("<Node {} {path:?}>", self.id()))
    }
}
