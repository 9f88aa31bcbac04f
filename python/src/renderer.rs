use std::process;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use clipspace::render::{AdapterChoice, Outputs};
use clipspace::wgpu::Backend;
use clipspace::{Gpu, Offscreen, Viewport};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::arguments::{self, Any, one_of};
use crate::camera::Camera;
use crate::camera_set::Shot;
use crate::errors::{About, Error, Result, refuse};
use crate::frame::Frame;
use crate::scene::Scene;
use crate::settings::Settings;

/// The process that has started a graphics driver, or 0.
static DRIVER_OWNER: AtomicU32 = AtomicU32::new(0);

/// A driver's threads do not survive a fork, and it would wait for them for ever.
fn claim_driver(_: Python<'_>) -> Result<()> {
    match DRIVER_OWNER.compare_exchange(0, process::id(), Ordering::Relaxed, Ordering::Relaxed) {
        Err(owner) if owner != process::id() => Err(Error::device(
            "this process was forked from one that had opened a graphics device, and drivers do not survive that. Start \
             workers with multiprocessing.get_context(\"spawn\"), or make the first Renderer after the fork",
        )),
        _ => Ok(()),
    }
}

fn adapter_choice(adapter: &str, backend: Option<&str>) -> Result<AdapterChoice> {
    let backends =
        [("vulkan", Backend::Vulkan), ("gl", Backend::Gl), ("metal", Backend::Metal), ("dx12", Backend::Dx12)];
    let mut choice = AdapterChoice::default();
    choice.backend = backend.map(|word| one_of(word, "backend", &backends)).transpose()?;
    choice.software = adapter == "software";
    choice.name = (!["auto", "software"].contains(&adapter)).then(|| adapter.to_owned());
    Ok(choice)
}

/// Renderers that make the same choice share a device, which takes long to open. One that has failed is not reused.
static DEVICES: Mutex<Vec<(AdapterChoice, Gpu)>> = Mutex::new(Vec::new());

fn device(choice: &AdapterChoice) -> Result<Gpu> {
    let mut open = DEVICES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, gpu)) = open.iter().find(|(other, _)| other == choice) {
        return Ok(gpu.clone());
    }
    let gpu = Gpu::with_choice(choice)?;
    open.push((choice.clone(), gpu.clone()));
    Ok(gpu)
}

fn describe(info: &clipspace::wgpu::AdapterInfo) -> String {
    format!("{} ({})", info.name, info.backend)
}

/// The graphics adapters, best first, each as its name and its back end.
#[pyfunction]
pub fn adapters(py: Python<'_>) -> Result<Vec<String>> {
    claim_driver(py)?;
    Ok(py.detach(|| Gpu::adapters(&AdapterChoice::default()).iter().map(|(info, _)| describe(info)).collect()))
}

/// Draws scenes into NumPy arrays, with no window and no display.
///
/// Other keywords are `Settings`. `adapter` is "auto" for a real GPU if there is one, "software", or part of an
/// adapter's name. `backend` is "vulkan", "gl", "metal" or "dx12". Keep a renderer between frames: it holds the meshes and
/// textures on the GPU. Threads that share one take turns.
#[pyclass(module = "clipspace", frozen)]
pub struct Renderer {
    /// `None` once it is closed. It is locked only without the GIL, and after the scene.
    offscreen: Mutex<Option<Offscreen>>,
    size: Mutex<Viewport>,
    /// How it draws. Assign to this object's attributes between frames.
    #[pyo3(get)]
    settings: Py<Settings>,
    /// The adapter's name and back end.
    #[pyo3(get)]
    adapter: String,
}

impl Renderer {
    fn viewport(&self) -> Viewport {
        *self.size.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Renderer {
    #[new]
    #[pyo3(signature = (width, height, *, adapter="auto", backend=None, **settings))]
    fn new(
        py: Python<'_>,
        width: i64,
        height: i64,
        adapter: &str,
        backend: Option<&str>,
        settings: Option<&Bound<'_, PyDict>>,
    ) -> Result<Self> {
        let (width, height) =
            (arguments::count(width, "width", 1 << 20)?, arguments::count(height, "height", 1 << 20)?);
        let size = Viewport::checked(width, height).about("width and height")?;
        let (choice, settings) = (adapter_choice(adapter, backend)?, Py::new(py, Settings::new(settings)?)?);
        claim_driver(py)?;
        let offscreen = py.detach(|| Ok::<_, Error>(Offscreen::on(&device(&choice)?, width, height)?))?;
        let adapter = describe(&offscreen.gpu().info());
        Ok(Self { offscreen: Mutex::new(Some(offscreen)), size: Mutex::new(size), settings, adapter })
    }

    /// Draws a frame. The same input on the same adapter gives the same bytes.
    ///
    /// Without a `camera` it shows the whole scene, as the program does. A `Shot` is drawn at its own size. `outputs`
    /// names what is wanted besides the colour, among "depth", "normals" and "ids"; fewer cost less. Other keywords
    /// change `Settings` for this frame alone.
    #[pyo3(signature = (scene, camera=None, *, outputs=None, **settings))]
    fn render(
        &self,
        py: Python<'_>,
        scene: &Scene,
        camera: Option<&Any<'_>>,
        outputs: Option<&Any<'_>>,
        settings: Option<&Bound<'_, PyDict>>,
    ) -> Result<Frame> {
        claim_driver(py)?;
        let (camera, size) = match camera.map(|camera| (camera.cast::<Camera>(), camera.cast::<Shot>())) {
            None => (None, self.viewport()),
            Some((Ok(camera), _)) => (Some(camera.get().0), self.viewport()),
            Some((_, Ok(shot))) => (Some(shot.get().0.camera), shot.get().0.viewport),
            Some(_) => return Err(PyTypeError::new_err("camera must be a Camera, a Shot or None").into()),
        };
        let wanted = outputs.map_or(Ok(Outputs::ALL), wanted_outputs)?;
        let settings = self.settings.get().changed(py, settings)?;
        let capture = scene.shared.read_detached(py, |scene| {
            let mut offscreen = self.offscreen.lock().unwrap_or_else(PoisonError::into_inner);
            let Some(offscreen) = offscreen.as_mut() else { refuse!("the renderer is closed") };
            let camera = camera.unwrap_or_else(|| scene.default_camera(settings.up, size));
            offscreen.resize(size.width, size.height)?;
            offscreen.settings = settings;
            let captured = offscreen.capture_only(scene, &camera, wanted);
            if captured.as_ref().is_err_and(|error| error.is_device_failure()) {
                let mut open = DEVICES.lock().unwrap_or_else(PoisonError::into_inner);
                open.retain(|(_, gpu)| gpu.device() != offscreen.gpu().device());
            }
            Ok(captured?)
        })?;
        Ok(Frame::of(py, capture)?)
    }

    /// The pictures' width and height. It may be assigned between frames.
    #[getter]
    fn size(&self) -> (u32, u32) {
        (self.viewport().width, self.viewport().height)
    }

    #[setter]
    fn set_size(&self, size: &Any<'_>) -> Result<()> {
        let size = arguments::size(size)?;
        *self.size.lock().unwrap_or_else(PoisonError::into_inner) = size;
        Ok(())
    }

    /// Frees its memory on the GPU now, and not when the renderer is collected.
    fn close(&self, py: Python<'_>) {
        if claim_driver(py).is_ok() {
            py.detach(|| *self.offscreen.lock().unwrap_or_else(PoisonError::into_inner) = None);
        }
    }

    fn __enter__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, _exception: &Bound<'_, PyTuple>) {
        self.close(_exception.py());
    }

    fn __repr__(&self) -> String {
        format!("<Renderer of size {:?} on {}>", self.size(), self.adapter)
    }
}

/// The colour, and what is named.
fn wanted_outputs(names: &Any<'_>) -> Result<Outputs> {
    let names: Vec<String> = match names.extract() {
        Ok(only) => vec![only],
        Err(_) => names.try_iter()?.map(|name| Ok(name?.to_string())).collect::<PyResult<_>>()?,
    };
    let all =
        [("color", Outputs::COLOR), ("depth", Outputs::DEPTH), ("normals", Outputs::NORMALS), ("ids", Outputs::IDS)];
    names.iter().try_fold(Outputs::COLOR, |wanted, name| Ok(wanted | one_of(name, "each of outputs", &all)?))
}

impl Drop for Renderer {
    /// In a forked child, freeing anything would call the parent's driver.
    fn drop(&mut self) {
        if DRIVER_OWNER.load(Ordering::Relaxed) != process::id() {
            std::mem::forget(self.offscreen.get_mut().unwrap_or_else(PoisonError::into_inner).take());
        }
    }
}
