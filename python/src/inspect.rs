//! Questions about a picture that need no GPU.

use std::sync::PoisonError;

use clipspace::export::drawing::{Drawing, DrawingStyle, Edges, HiddenLines};
use clipspace::glam::{DMat4, DVec3};
use clipspace::inspect::Picker;
use clipspace::viewing::Ray;
use clipspace::{Aabb, NodeId, Viewport};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arguments::{self, Any, from_matrix, from_vector, one_of};
use crate::camera::Camera;
use crate::errors::{Result, refuse};
use crate::node::Node;
use crate::scene::Scene;
use crate::settings::Settings;

/// A scene as a picture of it is set up.
pub struct Question<'a> {
    scene: &'a Scene,
    camera: clipspace::Camera,
    viewport: Viewport,
    settings: clipspace::Settings,
}

fn with_picker<R: Send>(
    py: Python<'_>,
    scene: &Scene,
    settings: &clipspace::Settings,
    ask: impl FnOnce(&mut Picker, &clipspace::Scene) -> Result<R> + Send,
) -> Result<R> {
    scene.shared.read_detached(py, |content| {
        let mut picker = scene.picker.lock().unwrap_or_else(PoisonError::into_inner);
        picker.set_section(&settings.clip_planes, settings.caps);
        ask(&mut picker, content)
    })
}

pub fn cast(py: Python<'_>, scene: &Scene, ray: Ray, settings: Option<&Settings>) -> Result<Option<Hit>> {
    let settings = settings.map(Settings::value).unwrap_or_default();
    let hit = with_picker(py, scene, &settings, |picker, content| Ok(picker.cast_ray(content, ray)))?;
    hit.map(|hit| Hit::new(py, scene, hit)).transpose()
}

pub fn drawing_style(lines: &str, hidden: &str) -> Result<DrawingStyle> {
    let fates = [("removed", HiddenLines::Removed), ("dashed", HiddenLines::Dashed), ("shown", HiddenLines::Shown)];
    let edges = one_of(lines, "lines", &[("outline", Edges::Outline), ("all", Edges::All)])?;
    Ok(DrawingStyle::default().with_edges(edges).with_hidden(one_of(hidden, "hidden", &fates)?))
}

impl<'a> Question<'a> {
    pub fn new(scene: &'a Scene, camera: &Camera, size: &Any<'_>, settings: Option<&Settings>) -> Result<Self> {
        let settings = settings.map(Settings::value).unwrap_or_default();
        Ok(Self { scene, camera: camera.0, viewport: arguments::size(size)?, settings })
    }

    pub fn pick(&self, py: Python<'_>, pixel: [f64; 2]) -> Result<Option<Hit>> {
        let Viewport { width, height, .. } = self.viewport;
        if !self.viewport.contains(pixel) {
            refuse!("pixel {pixel:?} is outside the picture, which is {width}x{height}");
        }
        let hit = with_picker(py, self.scene, &self.settings, |picker, scene| {
            Ok(picker.pick_pixel(scene, &scene.view(&self.camera, self.viewport), pixel))
        })?;
        hit.map(|hit| Hit::new(py, self.scene, hit)).transpose()
    }

    pub fn explain(&self, py: Python<'_>, node: NodeId) -> Result<String> {
        with_picker(py, self.scene, &self.settings, |picker, scene| {
            Ok(picker.explain(scene, &scene.view(&self.camera, self.viewport), node)?.to_string())
        })
    }

    pub fn trace(&self, py: Python<'_>, point: DVec3, node: Option<NodeId>) -> Result<Trace> {
        self.scene.shared.read_in_pool(py, |scene| {
            let world_from_object = node.map_or(Ok(DMat4::IDENTITY), |node| scene.world_transform(node))?;
            // Fitted near and far planes take the point in, as they would if a vertex stood there.
            let camera =
                scene.with_fitted_range(&self.camera, Aabb::from_points([world_from_object.transform_point3(point)]));
            let trace = clipspace::viewing::Trace::new(&scene.view(&camera, self.viewport), world_from_object, point);
            Ok(Trace(trace.with_clip_planes(&self.settings.clip_planes)))
        })
    }

    pub fn svg(self, py: Python<'_>, mut style: DrawingStyle) -> Result<String> {
        (style.clip_planes, style.caps) = (self.settings.clip_planes, self.settings.caps);
        self.scene.shared.read_in_pool(py, |scene| {
            Ok(Drawing::new(scene, &scene.view(&self.camera, self.viewport), &style).to_svg())
        })
    }
}

/// What a pick or a ray found.
#[pyclass(module = "clipspace", frozen, get_all)]
pub struct Hit {
    /// The node that draws it.
    node: Option<Py<Node>>,
    /// The index of the triangle, line or point in its mesh, or None on a section's cap.
    triangle: Option<u32>,
    /// The weights of that triangle's corners at the point.
    weights: Py<PyAny>,
    /// The point, in world space.
    point: Py<PyAny>,
    /// The triangle's unit normal in world space, on the side that is seen.
    normal: Py<PyAny>,
    /// As in `Frame.depth`, or the distance along a ray.
    depth: f64,
}

impl Hit {
    fn new(py: Python<'_>, scene: &Scene, hit: clipspace::inspect::Hit) -> Result<Self> {
        let node = hit.node.map(|id| Py::new(py, Node::of(&scene.shared, id))).transpose()?;
        let [weights, point, normal] =
            [hit.weights, hit.point, hit.normal].map(|vector| from_vector(py, vector).map(Bound::unbind));
        Ok(Self { node, triangle: hit.triangle, weights: weights?, point: point?, normal: normal?, depth: hit.depth })
    }
}

#[pymethods]
impl Hit {
    fn __repr__(&self) -> String {
        format!("<Hit at {} and depth {}>", self.point, self.depth)
    }
}

/// One point in every space of the pipeline. It prints as a table.
#[pyclass(module = "clipspace", frozen)]
pub struct Trace(clipspace::viewing::Trace);

#[pymethods]
impl Trace {
    /// After the model matrix: x, y, z, w.
    #[getter]
    fn world(&self) -> [f64; 4] {
        self.0.world.into()
    }

    /// After the view matrix.
    #[getter]
    fn eye(&self) -> [f64; 4] {
        self.0.eye.into()
    }

    /// After the projection.
    #[getter]
    fn clip(&self) -> [f64; 4] {
        self.0.clip.into()
    }

    /// After the divide by w. This and the next two are None where the lens does not project the point.
    #[getter]
    fn ndc(&self) -> Option<[f64; 3]> {
        self.0.ndc.map(Into::into)
    }

    /// As `gluProject` gives it.
    #[getter]
    fn window(&self) -> Option<[f64; 3]> {
        self.0.window.map(Into::into)
    }

    /// The column and row.
    #[getter]
    fn pixel(&self) -> Option<[f64; 2]> {
        self.0.pixel.map(Into::into)
    }

    /// As in `Frame.depth`.
    #[getter]
    fn depth(&self) -> f64 {
        self.0.depth
    }

    /// Whether it is in the view volume, and kept by the clip planes.
    #[getter]
    fn inside(&self) -> bool {
        self.0.inside
    }

    /// The names of the planes that it fails.
    #[getter]
    fn outside(&self) -> Vec<String> {
        self.0.outside.iter().map(|miss| miss.boundary.to_string()).collect()
    }

    /// The 4x4 "model", "view", "projection" and "viewport" matrices.
    #[getter]
    fn matrices<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyDict>> {
        let (trace, matrices) = (&self.0, PyDict::new(py));
        let all = [trace.world_from_object, trace.eye_from_world, trace.clip_from_eye, trace.window_from_ndc];
        for (name, matrix) in ["model", "view", "projection", "viewport"].into_iter().zip(all) {
            matrices.set_item(name, from_matrix(py, matrix)?)?;
        }
        Ok(matrices)
    }

    fn __repr__(&self) -> String {
        self.0.to_string()
    }
}
