//! Pictures: what a render gives, and comparing two.

use std::path::PathBuf;

use clipspace::Image;
use clipspace::export;
use clipspace::render::Capture;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{Any, Array, N};
use crate::buffer::to_array;
use crate::errors::{About, Result, refuse};
use crate::threads::detached;

/// A picture from a frame, a file's path, or an array of grey, RGB or RGBA.
pub fn image(value: &Any<'_>, name: &str) -> Result<Image> {
    if let Ok(frame) = value.cast::<Frame>() {
        return image(frame.get().color.bind(value.py()), name);
    }
    if let Ok(path) = value.extract::<PathBuf>() {
        return Ok(detached(value.py(), || Image::open(path))??);
    }
    let array = Array::new(value, name, &[&[N, N], &[N, N, 1], &[N, N, 3], &[N, N, 4]])?;
    let bytes: Vec<u8> = match array.is_integer() {
        true if array.is_bytes() => array.cast()?,
        true => array.indices(256)?.into_iter().map(|value| value as u8).collect(),
        false => {
            let shares = array.checked("from 0 to 1", |value| (0.0..=1.0).contains(&value))?;
            shares.into_iter().map(|share| (share * 255.0).round() as u8).collect()
        }
    };
    let rgba = match *array.shape() {
        [_, _, 4] => bytes,
        [_, _, 3] => bytes.as_chunks().0.iter().flat_map(|&[r, g, b]| [r, g, b, 255]).collect(),
        _ => bytes.into_iter().flat_map(|grey| [grey, grey, grey, 255]).collect(),
    };
    Image::new(array.shape()[1] as u32, array.shape()[0] as u32, rgba).about(name)
}

fn image_array(py: Python<'_>, image: Image) -> PyResult<Any<'_>> {
    let shape = [image.height() as usize, image.width() as usize, 4];
    to_array(py, image.into_rgba(), &shape)
}

/// A picture and what each of its pixels shows. The arrays line up, top row first. It shows itself in a notebook.
#[pyclass(module = "clipspace", frozen)]
pub struct Frame {
    /// uint8 (H, W, 4): sRGB with straight alpha.
    #[pyo3(get)]
    color: Py<PyAny>,
    /// Depth, normals and ids, where they were asked for.
    data: [Option<Py<PyAny>>; 3],
}

impl Frame {
    pub fn of(py: Python<'_>, Capture { color, depth, normals, ids, .. }: Capture) -> PyResult<Self> {
        let (height, width) = (color.height() as usize, color.width() as usize);
        let data = [
            (!depth.is_empty()).then(|| to_array(py, depth, &[height, width])).transpose()?,
            (!normals.is_empty()).then(|| to_array(py, normals.into_flattened(), &[height, width, 3])).transpose()?,
            (!ids.is_empty()).then(|| to_array(py, ids, &[height, width])).transpose()?,
        ];
        Ok(Self { color: image_array(py, color)?.unbind(), data: data.map(|array| array.map(Bound::unbind)) })
    }

    fn output(&self, py: Python<'_>, index: usize, name: &str) -> Result<Py<PyAny>> {
        let Some(array) = &self.data[index] else {
            refuse!("this frame has no {name}: add \"{name}\" to render's outputs")
        };
        Ok(array.clone_ref(py))
    }
}

type Arrays = (Py<PyAny>, Option<Py<PyAny>>, Option<Py<PyAny>>, Option<Py<PyAny>>);

#[pymethods]
impl Frame {
    #[new]
    #[pyo3(signature = (color, depth=None, normals=None, ids=None))]
    fn new(
        color: &Any<'_>,
        depth: Option<Py<PyAny>>,
        normals: Option<Py<PyAny>>,
        ids: Option<Py<PyAny>>,
    ) -> Result<Self> {
        Ok(Self { color: image_array(color.py(), image(color, "color")?)?.unbind(), data: [depth, normals, ids] })
    }

    /// float32 (H, W): the distance along the camera's axis in scene units, or from the eye through a fisheye or a
    /// panorama. It is 0 where nothing is drawn.
    #[getter]
    fn depth(&self, py: Python<'_>) -> Result<Py<PyAny>> {
        self.output(py, 0, "depth")
    }

    /// float32 (H, W, 3): unit normals in world space, on the side that is seen. They are 0 where nothing is drawn.
    #[getter]
    fn normals(&self, py: Python<'_>) -> Result<Py<PyAny>> {
        self.output(py, 1, "normals")
    }

    /// uint32 (H, W): the `id` of the node that is drawn, or 0.
    #[getter]
    fn ids(&self, py: Python<'_>) -> Result<Py<PyAny>> {
        self.output(py, 2, "ids")
    }

    /// Writes the colour as .png, .jpg or .gif, whole or not at all. With `alpha`, a PNG is RGBA even if it is opaque.
    #[pyo3(signature = (path, *, alpha=false))]
    fn save(&self, py: Python<'_>, path: PathBuf, alpha: bool) -> Result<()> {
        let image = image(self.color.bind(py), "color")?;
        if alpha && !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            refuse!("alpha needs a name that ends in .png, but path is {}", path.display());
        }
        Ok(detached(py, || match alpha {
            true => export::write_atomically(path, |file| file.write_all(&image.to_rgba_png())),
            false => image.save(path),
        })??)
    }

    fn _repr_png_<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyBytes>> {
        let image = image(self.color.bind(py), "color")?;
        Ok(PyBytes::new(py, &py.detach(|| image.to_png())))
    }

    fn __getnewargs__(&self, py: Python<'_>) -> Arrays {
        let [depth, normals, ids] = self.data.each_ref().map(|array| Some(array.as_ref()?.clone_ref(py)));
        (self.color.clone_ref(py), depth, normals, ids)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let (height, width, _): (usize, usize, usize) = self.color.getattr(py, "shape")?.extract(py)?;
        Ok(format!("<Frame of {width}x{height}>"))
    }
}

/// How two pictures differ to the eye, by NVIDIA's FLIP: from 0 for not at all to 1.
#[pyclass(module = "clipspace", frozen, get_all)]
pub struct Comparison {
    /// Whether `worst` is within the threshold.
    same: bool,
    /// The mean error of all pixels.
    mean: f32,
    /// The greatest mean error of any patch of 8x8 pixels.
    worst: f32,
    /// The column and row of that patch.
    worst_at: (u32, u32),
    /// uint8 (H, W, 4): each pixel's error, from black through purple to yellow.
    difference: Py<PyAny>,
}

#[pymethods]
impl Comparison {
    fn __bool__(&self) -> bool {
        self.same
    }

    fn __repr__(&self) -> String {
        let verdict = if self.same { "same" } else { "different" };
        format!("<Comparison: {verdict}, worst {:.4} at {:?}, mean {:.4}>", self.worst, self.worst_at, self.mean)
    }
}

/// Compares two pictures as `clipspace compare` does. Each is a frame, an array or a file's path. The result is true if
/// they look the same, so a test can `assert clipspace.compare("reference.png", frame)`.
#[pyfunction]
#[pyo3(signature = (reference, image, *, threshold=0.1))]
pub fn compare(reference: &Any<'_>, image: &Any<'_>, threshold: f64) -> Result<Comparison> {
    let (py, threshold) = (image.py(), crate::arguments::finite(threshold, "threshold")? as f32);
    let (reference, image) = (self::image(reference, "reference")?, self::image(image, "image")?);
    let found = detached(py, || export::Comparison::new(&reference, &image))??;
    let (same, difference) = (found.passes(threshold), image_array(py, found.difference_image())?.unbind());
    Ok(Comparison { same, mean: found.mean(), worst: found.worst(), worst_at: found.worst_at().into(), difference })
}
