//! The library's errors as Python exceptions, with the library's messages.

use std::ffi::CString;
use std::fmt::Display;
use std::io;

use clipspace::cameras::CameraSetError;
use clipspace::export::{OpenImageError, SaveError, SizeMismatch};
use clipspace::import::ImportError;
use clipspace::render::{GpuError, RenderError};
use clipspace::scene::{AnimationError, MeshError, SceneError, TextureError};
use clipspace::viewing::ViewingError;
use pyo3::exceptions::{PyRuntimeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(clipspace, DeviceError, PyRuntimeError, "There is no graphics adapter, or it has failed.");

/// An exception that `?` makes of any of the library's errors.
pub struct Error(PyErr);

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn value(message: impl Display) -> Self {
        Self(PyValueError::new_err(message.to_string()))
    }

    pub fn device(message: impl Display) -> Self {
        Self(DeviceError::new_err(message.to_string()))
    }

    /// The kind of `OSError` that suits `kind`, such as `FileNotFoundError`.
    fn system(kind: io::ErrorKind, message: impl Display) -> Self {
        Self(io::Error::new(kind, message.to_string()).into())
    }
}

/// Returns a `ValueError` with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::errors::Error::value(format_args!($($message)*)))
    };
}
pub(crate) use refuse;

/// Makes a `ValueError` that starts with the name of the argument at fault.
pub trait About<T> {
    fn about(self, argument: &str) -> Result<T>;
}

impl<T, E: Display> About<T> for std::result::Result<T, E> {
    fn about(self, argument: &str) -> Result<T> {
        self.map_err(|error| Error::value(format_args!("{argument}: {error}")))
    }
}

/// Issues each as a `UserWarning`.
pub fn warn(py: Python<'_>, source: impl Display, warnings: &[String]) -> PyResult<()> {
    warnings.iter().try_for_each(|warning| {
        let message = CString::new(format!("{source}: {warning}").replace('\0', " "))?;
        PyErr::warn(py, &py.get_type::<PyUserWarning>(), &message, 1)
    })
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        error.0
    }
}

/// Each type is a `ValueError`, but for the patterns listed with it.
macro_rules! exceptions {
    ($error:ident; $($kind:ty { $($pattern:pat => $exception:expr,)* })*) => {$(
        impl From<$kind> for Error {
            fn from($error: $kind) -> Self {
                $(if let $pattern = &$error { return $exception; })*
                Self::value($error)
            }
        }
    )*};
}

exceptions! { error;
    AnimationError {}
    MeshError {}
    SceneError {}
    SizeMismatch {}
    TextureError {}
    ViewingError {}
    CameraSetError { CameraSetError::Io { cause, .. } => Self::system(cause.kind(), &error), }
    ImportError { ImportError::Unreadable { error: cause, .. } => Self::system(cause.kind(), &error), }
    OpenImageError { OpenImageError::Io { cause, .. } => Self::system(cause.kind(), &error), }
    SaveError {
        SaveError::Io { cause, .. } => Self::system(cause.kind(), &error),
        SaveError::NoFolder { .. } => Self::system(io::ErrorKind::NotFound, &error),
    }
}

impl From<RenderError> for Error {
    fn from(error: RenderError) -> Self {
        if error.is_device_failure() { Self::device(error) } else { Self::value(error) }
    }
}

impl From<GpuError> for Error {
    fn from(error: GpuError) -> Self {
        Self::device(error)
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}
