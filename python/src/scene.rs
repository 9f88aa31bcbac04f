use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use clipspace::glam::{DMat4, DVec3};
use clipspace::import::{ImportError, Importer, Model};
use clipspace::inspect::Picker;
use clipspace::scene::{Animation, FrameTimes, Framing, Interpolation, Track};
use clipspace::{Aabb, Color, Lens, NodeId, UpAxis};
use pyo3::exceptions::{PyKeyError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use crate::arguments::{self, Any, Array, N, one_of, read_only};
use crate::asset::SharedScene;
use crate::camera::Camera;
use crate::errors::{About, Result, refuse, warn};
use crate::inspect::{self, Hit, Question, Trace};
use crate::light::Light;
use crate::material::Material;
use crate::mesh::Mesh;
use crate::node::{Node, quaternion};
use crate::settings::Settings;
use crate::threads::{Shared, detached};

/// A graph of nodes, with their meshes, materials, lights, cameras and animations. It needs no GPU.
///
/// `scene["arm/wrist"]` finds a node by name or path, and `scene[7]` by its value in `Frame.ids`.
#[pyclass(module = "clipspace", frozen)]
pub struct Scene {
    pub shared: SharedScene,
    /// Locked only while the scene is.
    pub picker: Mutex<Picker>,
}

impl From<clipspace::Scene> for Scene {
    fn from(scene: clipspace::Scene) -> Self {
        Self { shared: Arc::new(Shared::new(scene)), picker: Mutex::default() }
    }
}

pub fn bounds_array(py: Python<'_>, bounds: Aabb) -> Result<Option<Any<'_>>> {
    let corners = [bounds.min.to_array(), bounds.max.to_array()];
    (!bounds.is_empty()).then(|| read_only(py, corners.as_flattened(), &[2, 3])).transpose()
}

/// A name, or an index as text.
fn name_or_index(value: Option<&Any<'_>>) -> String {
    value.map_or("0".into(), ToString::to_string)
}

impl Scene {
    fn imported(
        py: Python<'_>,
        name: &std::path::Path,
        optimize: bool,
        import: impl FnOnce() -> std::result::Result<Model, ImportError> + Send,
    ) -> Result<Self> {
        let model = detached(py, || {
            import().inspect(|model| {
                if optimize {
                    model.scene.optimize()
                }
            })
        })??;
        warn(py, name.display(), &model.warnings)?;
        Ok(model.scene.into())
    }

    fn listed(&self, py: Python<'_>, list: impl FnOnce(&clipspace::Scene) -> Vec<NodeId> + Send) -> Result<Vec<Node>> {
        let ids = self.shared.read(py, |scene| Ok(list(scene)))?;
        Ok(ids.into_iter().map(|id| Node::of(&self.shared, id)).collect())
    }

    /// Calls `place` with what must be shown, and a camera that looks the right way.
    fn framed<R: Send>(
        &self,
        py: Python<'_>,
        (camera, up, animation): (Option<&Camera>, UpAxis, Option<&Any<'_>>),
        place: impl FnOnce(Framing<'_>, clipspace::Camera) -> Result<R> + Send,
    ) -> Result<R> {
        let (camera, animation) = (camera.map(|camera| camera.0), animation.map(ToString::to_string));
        self.shared.read_in_pool(py, |scene| {
            let camera =
                camera.map_or_else(|| clipspace::Camera::level(DVec3::ZERO, scene.default_gaze(up), up, 0.0), Ok)?;
            let Some(animation) = animation else { return place(Framing::of(scene), camera) };
            let index = scene.resolve_animation(&animation).about("animation")?;
            let times = FrameTimes::spread(0.0..scene.animations()[index].duration(), 64)?;
            place(Framing::of_animation(&mut scene.clone(), index, times)?, camera)
        })
    }
}

#[pymethods]
impl Scene {
    #[new]
    fn new() -> Self {
        clipspace::Scene::new().into()
    }

    /// Reads a model in any format that the `clipspace` program reads. What had to be repaired or left out is a warning.
    ///
    /// `scene` chooses one of a glTF file's scenes. `confine` reads nothing outside the model's folder, for files that you
    /// do not trust. `optimize=False` is quicker if the scene is drawn only once or twice.
    #[staticmethod]
    #[pyo3(signature = (path, *, scene=None, confine=false, optimize=true))]
    fn open(py: Python<'_>, path: PathBuf, scene: Option<i64>, confine: bool, optimize: bool) -> Result<Self> {
        let index = scene.map(usize::try_from).transpose().about("scene")?;
        let importer = index.into_iter().fold(Importer::new().with_confine(confine), Importer::with_scene);
        Self::imported(py, &path, optimize, || importer.open(&path))
    }

    /// Reads a model from memory, and touches no file. `name` stands in errors, and its extension tells the format where
    /// the content does not. `files` holds what the model refers to, by relative name.
    #[staticmethod]
    #[pyo3(signature = (data, name=PathBuf::from("model"), *, files=None, optimize=true))]
    fn from_bytes(data: &Any<'_>, name: PathBuf, files: Option<&Any<'_>>, optimize: bool) -> Result<Self> {
        let py = data.py();
        let bytes = |value: &Any<'_>| -> PyResult<Vec<u8>> {
            let view = pyo3::types::PyMemoryView::from(value)?;
            Ok(view.call_method0("tobytes")?.cast::<PyBytes>()?.as_bytes().to_vec())
        };
        let (data, mut importer) = (bytes(data)?, Importer::new());
        if let Some(files) = files {
            for entry in files.call_method0("items")?.try_iter()? {
                let (name, content): (String, Any<'_>) = entry?.extract()?;
                importer = importer.with_file(name, bytes(&content)?);
            }
        }
        Self::imported(py, &name, optimize, || importer.read(&data, &name))
    }

    /// Converts a trimesh `Trimesh`, `Scene`, `PointCloud` or `Path`, with its colours, textures and graph.
    #[staticmethod]
    fn from_trimesh<'py>(source: &Any<'py>) -> PyResult<Any<'py>> {
        source.py().import("clipspace._trimesh")?.call_method1("to_scene", (source,))
    }

    /// Writes it as a .glb file, with its graph, materials, textures, lights, cameras and animations.
    fn save(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        self.shared.read_in_pool(py, |scene| Ok(scene.save(path)?))
    }

    /// Adds a node and gives it.
    ///
    /// `content` is a `Mesh`, a `Light`, a `Camera`, another `Scene`, a trimesh object, or None for a node that only holds
    /// others. `material` is a `Material` or a colour. `transform` is the 4x4 matrix from the node's space to its
    /// parent's.
    #[pyo3(signature = (content=None, material=None, *, name="", parent=None, transform=None))]
    fn add(
        &self,
        py: Python<'_>,
        content: Option<&Any<'_>>,
        material: Option<&Any<'_>>,
        name: &str,
        parent: Option<&Node>,
        transform: Option<&Any<'_>>,
    ) -> Result<Node> {
        let parent = parent.map(|parent| parent.id_in(&self.shared, "parent")).transpose()?;
        let transform = transform.map_or(Ok(DMat4::IDENTITY), |matrix| arguments::affine(matrix, "transform"))?;
        let material = match material {
            Some(given) if given.is_instance_of::<Material>() => {
                Some(given.extract::<Py<Material>>().map_err(PyErr::from)?)
            }
            color => color
                .map(|color| Ok::<_, crate::errors::Error>(Py::new(py, Material::new(Some(color), None)?)?))
                .transpose()?,
        };
        let (mut node, mut appended) = (clipspace::Node::new(name), None);
        if let Some(content) = content {
            if let Ok(mesh) = content.cast::<Mesh>().map(|mesh| &mesh.get().0) {
                let material = match &material {
                    Some(material) => material.get().0.id_in(py, &self.shared)?,
                    None if mesh.get(py)?.colors().is_empty() => {
                        self.shared.write(py, |scene| Ok(scene.add_material(clipspace::Material::default())))?
                    }
                    None => self.shared.write(py, |scene| Ok(scene.add_material(Color::WHITE)))?,
                };
                node = node.with_mesh(mesh.id_in(py, &self.shared)?, material);
            } else if let Ok(light) = content.cast::<Light>() {
                node = node.with_light(light.get().0);
            } else if let Ok(camera) = content.cast::<Camera>() {
                node = node.with_camera(camera.get().0);
            } else {
                let other =
                    if content.is_instance_of::<Self>() { content.clone() } else { Self::from_trimesh(content)? };
                let other = other.cast_into::<Self>().map_err(PyErr::from)?;
                appended = Some(other.get().shared.read_detached(py, |other| Ok(other.clone()))?);
            }
        }
        let id = self.shared.write(py, |scene| {
            parent.map(|parent| scene.name(parent)).transpose().about("parent")?;
            let id = match &appended {
                Some(other) => scene.append(other, name),
                None => scene.add(node)?,
            };
            scene.set_transform(id, transform)?;
            parent.map(|parent| scene.reparent(id, parent)).transpose()?;
            Ok(id)
        })?;
        let added = Node::of(&self.shared, id);
        if let Some(material) = material.filter(|_| appended.is_some()) {
            added.set_material(py, material.get())?;
        }
        Ok(added)
    }

    fn __getitem__(&self, key: &Any<'_>) -> Result<Node> {
        let wanted = match key.is_instance_of::<PyString>() {
            true => Ok(key.to_string()),
            false => Err(key
                .extract::<i64>()
                .or(Err(PyTypeError::new_err("a node is found by its name, its path or its id")))?),
        };
        let found = self.shared.read(key.py(), |scene| {
            let by_id = |id: i64| u32::try_from(id).ok().and_then(|id| scene.node_by_number(id));
            Ok(match wanted {
                Ok(name) => scene.resolve_node(&name).map_err(|error| error.to_string()),
                Err(id) => by_id(id).ok_or(format!("no node has the id {id}")),
            })
        })?;
        Ok(Node::of(&self.shared, found.map_err(PyKeyError::new_err)?))
    }

    fn __contains__(&self, key: &Any<'_>) -> bool {
        self.__getitem__(key).is_ok()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> Result<Bound<'py, pyo3::types::PyIterator>> {
        Ok(self.nodes(py)?.into_pyobject(py)?.try_iter()?)
    }

    /// Every node, depth first.
    #[getter]
    fn nodes(&self, py: Python<'_>) -> Result<Vec<Node>> {
        self.listed(py, |scene| scene.nodes().collect())
    }

    /// The nodes that have no parent.
    #[getter]
    fn roots(&self, py: Python<'_>) -> Result<Vec<Node>> {
        self.listed(py, |scene| scene.roots().collect())
    }

    /// The nodes that carry a camera.
    #[getter]
    fn cameras(&self, py: Python<'_>) -> Result<Vec<Node>> {
        self.listed(py, |scene| scene.cameras().collect())
    }

    /// The world box around all that is drawn, as [min, max], or None.
    #[getter]
    fn bounds<'py>(&self, py: Python<'py>) -> Result<Option<Any<'py>>> {
        bounds_array(py, self.shared.read_in_pool(py, |scene| Ok(scene.bounds()))?)
    }

    /// The number of triangles, with every instance counted.
    #[getter]
    fn triangle_count(&self, py: Python<'_>) -> Result<u64> {
        self.shared.read_in_pool(py, |scene| Ok(scene.triangle_count()))
    }

    /// Prepares large meshes for being drawn many times, and finds faces that lie back to back. `open` does both already.
    fn optimize(&self, py: Python<'_>) -> Result<()> {
        self.shared.read_in_pool(py, |scene| {
            scene.find_twin_faces();
            scene.optimize();
            Ok(())
        })
    }

    /// The names of its material variants.
    #[getter]
    fn variants(&self, py: Python<'_>) -> Result<Vec<String>> {
        self.shared.read(py, |scene| Ok(scene.variants().iter().map(|variant| variant.name().into()).collect()))
    }

    /// The name of the variant that is shown, or None for the model's own materials.
    #[getter]
    fn variant(&self, py: Python<'_>) -> Result<Option<String>> {
        self.shared.read(py, |scene| Ok(scene.variant().map(|index| scene.variants()[index].name().into())))
    }

    #[setter]
    fn set_variant(&self, py: Python<'_>, name: Option<&str>) -> Result<()> {
        self.shared.write(py, |scene| {
            let index = name.map(|name| scene.resolve_variant(name)).transpose().about("variant")?;
            Ok(scene.set_variant(index)?)
        })
    }

    /// The name and the length in seconds of each animation.
    #[getter]
    fn animations(&self, py: Python<'_>) -> Result<Vec<(String, f64)>> {
        self.shared
            .read(py, |scene| Ok(scene.animations().iter().map(|one| (one.name().into(), one.duration())).collect()))
    }

    /// Poses the scene as an animation has it at a time. `animation` is a name or an index; the first is the default.
    #[pyo3(signature = (seconds, animation=None))]
    fn animate(&self, py: Python<'_>, seconds: f64, animation: Option<&Any<'_>>) -> Result<()> {
        let (seconds, wanted) = (arguments::finite(seconds, "seconds")?, name_or_index(animation));
        self.shared.write_in_pool(py, |scene| {
            Ok(scene.animate(scene.resolve_animation(&wanted).about("animation")?, seconds)?)
        })
    }

    /// The moments at which to draw an animation, at `fps` frames a second. The end is left out, so that it loops.
    #[pyo3(signature = (fps=25.0, animation=None))]
    fn frame_times(&self, py: Python<'_>, fps: f64, animation: Option<&Any<'_>>) -> Result<Vec<f64>> {
        let wanted = name_or_index(animation);
        let end = self.shared.read(py, |scene| {
            Ok(scene.animations()[scene.resolve_animation(&wanted).about("animation")?].duration())
        })?;
        let times = FrameTimes::at_rate(0.0..end, fps).about("fps")?;
        arguments::count(times.count().try_into().unwrap_or(i64::MAX), "the number of frames at this fps", MAX_FRAMES)?;
        Ok(times.iter().collect())
    }

    /// Adds an animation and gives its index. Each track is (node, property, times, values): the property is
    /// "translation", "rotation" or "scale", and there is a row of values for each time. `interpolation` is "linear",
    /// "step" or "cubic".
    #[pyo3(signature = (name, tracks, *, interpolation="linear"))]
    fn add_animation(
        &self,
        py: Python<'_>,
        name: &str,
        tracks: Vec<(PyRef<'_, Node>, String, Any<'_>, Any<'_>)>,
        interpolation: &str,
    ) -> Result<usize> {
        let curves =
            [("linear", Interpolation::Linear), ("step", Interpolation::Step), ("cubic", Interpolation::Cubic)];
        let (curve, mut animation) = (one_of(interpolation, "interpolation", &curves)?, Animation::new(name));
        for (node, property, times, values) in tracks {
            let width = one_of(&property, "a track's property", &[("translation", 3), ("rotation", 4), ("scale", 3)])?;
            let (node, times) =
                (node.id_in(&self.shared, "a track's node")?, Array::new(&times, "times", &[&[N]])?.numbers()?);
            let values = Array::new(&values, "values", &[&[times.len(), width]])?.numbers()?;
            let rows = times.into_iter().zip(values.chunks(width));
            let track = match property.as_str() {
                "translation" => {
                    Track::translation(node, curve, rows.map(|(time, row)| (time, DVec3::from_slice(row))))
                }
                "scale" => Track::scale(node, curve, rows.map(|(time, row)| (time, DVec3::from_slice(row)))),
                _ => {
                    let turns = rows.map(|(time, row)| Ok((time, quaternion(row, "values")?)));
                    Track::rotation(node, curve, turns.collect::<Result<Vec<_>>>()?)
                }
            };
            animation = animation.with_track(track.about("times")?);
        }
        self.shared.write(py, |scene| Ok(scene.add_animation(animation)))
    }

    /// A camera that shows the whole scene in a picture of `size` (width, height): the one that the program chooses.
    ///
    /// Given a `camera`, it keeps that one's direction and lens. `up` is the model's up axis, "y" or "z". Given an
    /// `animation`, it shows all of that motion. `orthographic` gives a parallel projection.
    #[pyo3(signature = (size, camera=None, *, up="y", animation=None, orthographic=false))]
    fn framing(
        &self,
        size: &Any<'_>,
        camera: Option<&Camera>,
        up: &str,
        animation: Option<&Any<'_>>,
        orthographic: bool,
    ) -> Result<Camera> {
        let viewport = arguments::size(size)?;
        self.framed(size.py(), (camera, arguments::up_axis(up)?, animation), |framing, camera| {
            let lens = if orthographic { Lens::OrthographicFit { extent: 1.0 } } else { camera.lens() };
            Ok(Camera(framing.fit(&camera.with_lens(lens)?, viewport)))
        })
    }

    /// `count` cameras that go once around the scene, and all show the whole of it. The other arguments are `framing`'s.
    #[pyo3(signature = (count, size, camera=None, *, up="y", animation=None))]
    fn turntable(
        &self,
        count: i64,
        size: &Any<'_>,
        camera: Option<&Camera>,
        up: &str,
        animation: Option<&Any<'_>>,
    ) -> Result<Vec<Camera>> {
        let (count, viewport, up) =
            (arguments::count(count, "count", MAX_FRAMES)?, arguments::size(size)?, arguments::up_axis(up)?);
        self.framed(size.py(), (camera, up, animation), |framing, camera| {
            Ok(framing.turntable(&camera, viewport, up.vector(), count as usize)?.into_iter().map(Camera).collect())
        })
    }

    /// What is drawn at `pixel` (column, row) in a picture of `size`, or None. `settings` gives the clip planes and caps.
    #[pyo3(signature = (camera, size, pixel, *, settings=None))]
    fn pick(
        &self,
        camera: &Camera,
        size: &Any<'_>,
        pixel: &Any<'_>,
        settings: Option<&Settings>,
    ) -> Result<Option<Hit>> {
        Question::new(self, camera, size, settings)?.pick(size.py(), arguments::list(pixel, "pixel")?)
    }

    /// The first triangle along a world ray, or None. The hit's `depth` is its distance along the ray.
    #[pyo3(signature = (origin, direction, *, settings=None))]
    fn cast(&self, origin: &Any<'_>, direction: &Any<'_>, settings: Option<&Settings>) -> Result<Option<Hit>> {
        let ray = clipspace::viewing::Ray::new(
            arguments::vector(origin, "origin")?,
            arguments::vector(direction, "direction")?,
        )?;
        inspect::cast(origin.py(), self, ray, settings)
    }

    /// Follows a `point` through every space of the pipeline. It is in the world, or in the space of `node`.
    #[pyo3(signature = (camera, size, point, *, node=None, settings=None))]
    fn trace(
        &self,
        camera: &Camera,
        size: &Any<'_>,
        point: &Any<'_>,
        node: Option<&Node>,
        settings: Option<&Settings>,
    ) -> Result<Trace> {
        let node = node.map(|node| node.id_in(&self.shared, "node")).transpose()?;
        Question::new(self, camera, size, settings)?.trace(size.py(), arguments::vector(point, "point")?, node)
    }

    /// A sentence that says whether a node is seen, and if not, why.
    #[pyo3(signature = (camera, size, node, *, settings=None))]
    fn explain(&self, camera: &Camera, size: &Any<'_>, node: &Node, settings: Option<&Settings>) -> Result<String> {
        Question::new(self, camera, size, settings)?.explain(size.py(), node.id_in(&self.shared, "node")?)
    }

    /// A line drawing as the text of an SVG file.
    ///
    /// `lines` is "outline" or "all", and `hidden` is "removed", "dashed" or "shown". An edge is a crease where its
    /// faces' normals differ by more than `crease_angle` radians. `settings` gives the clip planes and caps.
    #[pyo3(signature = (
        camera, size, *, lines="outline", hidden="removed", crease_angle=None, line_width=None, color=None, background=None,
        settings=None
    ))]
    #[allow(clippy::too_many_arguments, reason = "they are keywords")]
    fn to_svg(
        &self,
        camera: &Camera,
        size: &Any<'_>,
        lines: &str,
        hidden: &str,
        crease_angle: Option<f64>,
        line_width: Option<f64>,
        color: Option<&Any<'_>>,
        background: Option<&Any<'_>>,
        settings: Option<&Settings>,
    ) -> Result<String> {
        let mut style = inspect::drawing_style(lines, hidden)?;
        style.crease_angle = arguments::finite(crease_angle.unwrap_or(style.crease_angle), "crease_angle")?;
        style.line_width = arguments::finite(line_width.unwrap_or(style.line_width), "line_width")?;
        style.color = color.map_or(Ok(style.color), |color| arguments::bounded_color(color, "color", 1.0))?;
        let paper = background.map(|color| arguments::bounded_color(color, "background", 1.0)).transpose()?;
        style.background = paper.or(style.background).filter(|color| color.a > 0.0);
        if matches!(camera.0.lens(), Lens::Curved(_)) {
            refuse!("camera: a drawing's lines are straight, so it cannot be made through a curved lens");
        }
        Question::new(self, camera, size, settings)?.svg(size.py(), style)
    }

    fn __repr__(&self, py: Python<'_>) -> Result<String> {
        self.shared.read(py, |scene| Ok(format!("<Scene of {} nodes>", scene.node_count())))
    }
}

/// The most cameras or moments in one list.
const MAX_FRAMES: u32 = 1_000_000;
