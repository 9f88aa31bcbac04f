//! Handing memory to NumPy without a copy, through its array interface. That needs no part of NumPy's C API, so one
//! wheel serves every version.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyTuple};

/// A number that NumPy has a type for.
pub trait Element: bytemuck::Pod + Send + Sync {
    /// That type's name, in the machine's byte order.
    const TYPE: &str;
}

macro_rules! elements {
    ($($kind:ty: $name:literal),*) => {$(
        impl Element for $kind {
            const TYPE: &str = if cfg!(target_endian = "big") { concat!(">", $name) } else { concat!("<", $name) };
        }
    )*};
}
elements!(u8: "u1", u32: "u4", f32: "f4", f64: "f8");

pub fn numpy(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(MODULE.get_or_try_init(py, || py.import("numpy").map(Bound::unbind))?.bind(py))
}

/// The base of an array. Rust never touches the values again, and frees them when the last view of them is gone.
#[pyclass(module = "clipspace._native", frozen)]
struct Buffer {
    _values: Box<dyn Send + Sync>,
    address: usize,
    shape: Vec<usize>,
    kind: &'static str,
}

#[pymethods]
impl Buffer {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (interface, is_read_only) = (PyDict::new(py), false);
        interface.set_item("version", 3)?;
        interface.set_item("typestr", self.kind)?;
        interface.set_item("shape", PyTuple::new(py, &self.shape)?)?;
        interface.set_item("data", (self.address, is_read_only))?;
        Ok(interface)
    }
}

/// An array of this shape, which the values fill row by row.
pub fn to_array<'py, T: Element>(py: Python<'py>, mut values: Vec<T>, shape: &[usize]) -> PyResult<Bound<'py, PyAny>> {
    assert_eq!(values.len(), shape.iter().product::<usize>(), "NumPy would read past the values");
    let address = values.as_mut_ptr().expose_provenance();
    let buffer = Buffer { _values: Box::new(values), address, shape: shape.into(), kind: T::TYPE };
    numpy(py)?.call_method1("asarray", (buffer,))
}
