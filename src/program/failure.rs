use clipspace::SceneError;
use clipspace::cameras::CameraSetError;
use clipspace::export::{OpenImageError, SaveError, SnapshotError};
use clipspace::import::ImportError;
use clipspace::render::{GpuError, RenderError};
use clipspace::viewing::ViewingError;

use super::console;

/// Why a command did not succeed.
#[derive(Debug)]
pub enum Failure {
    /// Two pictures differ.
    Differs(String),
    /// Bad usage, a bad input, or an output that cannot be written.
    Input(String),
    /// No adapter, or a device that failed.
    Device(String),
    /// Whoever read standard output has stopped, as `head` does. That is no fault.
    ClosedPipe,
    /// Failures that were reported as they came, and the worst of their statuses.
    Reported(u8),
}

impl Failure {
    /// The exit status.
    pub fn status(&self) -> u8 {
        match self {
            Self::ClosedPipe => 0,
            Self::Differs(_) => 1,
            Self::Input(_) => 2,
            Self::Device(_) => 3,
            Self::Reported(status) => *status,
        }
    }

    /// Writes the message to standard error, and gives the exit status.
    pub fn report(&self) -> u8 {
        if let Self::Differs(message) | Self::Input(message) | Self::Device(message) = self {
            console::error(message);
        }
        self.status()
    }

    /// Says which file or flag a bad input came from.
    #[must_use]
    pub fn about(self, source: impl std::fmt::Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{source}: {message}")),
            other => other,
        }
    }
}

/// Returns a [`Failure::Input`] with a formatted message.
#[cfg(not(target_arch = "wasm32"))]
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::program::Failure::Input(format!($($message)*)))
    };
}
#[cfg(not(target_arch = "wasm32"))]
pub(crate) use refuse;

macro_rules! bad_input_from {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::Input(error.to_string())
            }
        }
    )*};
}
bad_input_from!(CameraSetError, ImportError, OpenImageError, SaveError, SceneError, ViewingError);

impl From<GpuError> for Failure {
    fn from(error: GpuError) -> Self {
        Self::Device(error.to_string())
    }
}

impl From<RenderError> for Failure {
    fn from(error: RenderError) -> Self {
        if error.is_device_failure() { Self::Device(error.to_string()) } else { Self::Input(error.to_string()) }
    }
}

impl From<SnapshotError> for Failure {
    fn from(error: SnapshotError) -> Self {
        match error {
            SnapshotError::Open(_) | SnapshotError::Save(_) => Self::Input(error.to_string()),
            SnapshotError::Missing { .. } => Self::Differs(format!("{error}; --update-reference writes it")),
            _ => Self::Differs(error.to_string()),
        }
    }
}
