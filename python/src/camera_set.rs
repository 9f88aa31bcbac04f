use std::path::PathBuf;

use clipspace::cameras::{self, CameraSet, CameraSetReader};
use clipspace::export::write_atomically;
use pyo3::prelude::*;

use crate::arguments::{self, Any};
use crate::camera::Camera;
use crate::errors::{About, Result, warn};

/// One entry of a camera set: a camera, its picture's `size` (width, height), and the files that go with it.
#[pyclass(module = "clipspace", frozen, eq)]
#[derive(PartialEq)]
pub struct Shot(pub cameras::Shot);

type Arguments = (Camera, (u32, u32), Option<String>, Option<String>, Option<f64>);

#[pymethods]
impl Shot {
    #[new]
    #[pyo3(signature = (camera, size, file_path=None, depth_file_path=None, time=None))]
    fn new(
        camera: &Camera,
        size: &Any<'_>,
        file_path: Option<String>,
        depth_file_path: Option<String>,
        time: Option<f64>,
    ) -> Result<Self> {
        let mut shot = cameras::Shot::new(camera.0, arguments::size(size)?);
        (shot.file_path, shot.depth_file_path) = (file_path, depth_file_path);
        shot.time_seconds = time.map(|time| arguments::finite(time, "time")).transpose()?;
        Ok(Self(shot))
    }

    /// The camera.
    #[getter]
    fn camera(&self) -> Camera {
        Camera(self.0.camera)
    }

    /// The picture's width and height.
    #[getter]
    fn size(&self) -> (u32, u32) {
        (self.0.viewport.width, self.0.viewport.height)
    }

    /// The picture's name, relative to the set's file, or None.
    #[getter]
    fn file_path(&self) -> Option<String> {
        self.0.file_path.clone()
    }

    /// The depth image's name, or None.
    #[getter]
    fn depth_file_path(&self) -> Option<String> {
        self.0.depth_file_path.clone()
    }

    /// The moment of the animation in seconds, or None.
    #[getter]
    fn time(&self) -> Option<f64> {
        self.0.time_seconds
    }

    fn __getnewargs__(&self) -> Arguments {
        (self.camera(), self.size(), self.file_path(), self.depth_file_path(), self.time())
    }

    fn __repr__(&self) -> String {
        format!("<Shot {:?} of size {:?}>", self.0.file_path.as_deref().unwrap_or_default(), self.size())
    }
}

/// Reads a NeRF `transforms.json`, or the folder of a COLMAP model in text or binary form.
///
/// `size` replaces each picture's own and keeps its horizontal field of view. `near` and `far` replace the file's.
#[pyfunction]
#[pyo3(signature = (path, *, size=None, near=None, far=None))]
pub fn read_cameras(
    py: Python<'_>,
    path: PathBuf,
    size: Option<&Any<'_>>,
    near: Option<f64>,
    far: Option<f64>,
) -> Result<Vec<Shot>> {
    let reader = CameraSetReader::new().with_size(size.map(arguments::size).transpose()?).with_range(near, far);
    let set = py.detach(|| reader.open(&path))?;
    warn(py, path.display(), &set.warnings)?;
    Ok(set.shots.into_iter().map(Shot).collect())
}

/// Writes a `transforms.json` as instant-ngp and nerfstudio read it, or with `nerf` as the original NeRF loader does.
#[pyfunction]
#[pyo3(signature = (path, shots, *, nerf=false))]
pub fn write_cameras(py: Python<'_>, path: PathBuf, shots: Vec<PyRef<'_, Shot>>, nerf: bool) -> Result<()> {
    let set = CameraSet::new(shots.iter().map(|shot| shot.0.clone()));
    py.detach(|| {
        let text = if nerf { set.to_nerf_json() } else { set.to_json() }.about("shots")?;
        Ok(write_atomically(path, |file| file.write_all(text.as_bytes()))?)
    })
}
