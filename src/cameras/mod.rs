//! Sets of cameras in files: NeRF's `transforms.json` in and out, and COLMAP's models in.
//!
//! ```
//! use clipspace::cameras::{CameraSet, CameraSetReader, Shot};
//! use clipspace::{Camera, Viewport};
//!
//! let shot = Shot::new(Camera::default(), Viewport::new(800, 600)).with_file_path("rgb/0.png");
//! let json = CameraSet::new([shot]).to_json()?;
//! let again = CameraSetReader::new().read_json(json.as_bytes(), "transforms.json")?;
//! assert_eq!(again.shots[0].viewport, Viewport::new(800, 600));
//! # Ok::<(), clipspace::cameras::CameraSetError>(())
//! ```

mod calibration;
mod colmap;
mod lens_keys;
mod reader;
#[cfg(test)]
mod tests;
mod transforms_json;

use std::path::{Path, PathBuf};

pub use reader::CameraSetReader;

use crate::viewing::{Camera, Viewport};

/// The camera and the size of one picture, and the files that hold it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shot {
    /// The camera.
    pub camera: Camera,
    /// The picture's size.
    pub viewport: Viewport,
    /// The picture, relative to the set's file. COLMAP's names are relative to its folder of images.
    pub file_path: Option<String>,
    /// The depth image, likewise.
    pub depth_file_path: Option<String>,
    /// The moment of the animation.
    pub time_seconds: Option<f64>,
}

impl Shot {
    /// A shot with no files.
    pub fn new(camera: Camera, viewport: Viewport) -> Self {
        Self { camera, viewport, file_path: None, depth_file_path: None, time_seconds: None }
    }

    /// The same, with the name of its picture.
    #[must_use]
    pub fn with_file_path(self, file_path: impl Into<String>) -> Self {
        Self { file_path: Some(file_path.into()), ..self }
    }
}

/// The cameras of a data set.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CameraSet {
    /// In the file's order, or for COLMAP in that of their names. A set that was read has one at least.
    pub shots: Vec<Shot>,
    /// What reading had to assume or leave out.
    pub warnings: Vec<String>,
}

impl CameraSet {
    /// A set of these shots.
    pub fn new(shots: impl IntoIterator<Item = Shot>) -> Self {
        Self { shots: shots.into_iter().collect(), warnings: Vec::new() }
    }

    /// Reads a `transforms.json` or a COLMAP model, as [`CameraSetReader::open`] does.
    ///
    /// # Errors
    /// If a file cannot be read, or describes no valid cameras.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, CameraSetError> {
        CameraSetReader::new().open(path)
    }
}

/// Why a set of cameras was not read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message spells out its fields")]
pub enum CameraSetError {
    /// A file is missing or cannot be read.
    #[error("{path}: {cause}")]
    #[non_exhaustive]
    Io { path: PathBuf, cause: std::io::Error },
    /// A file is broken, or describes a camera that is not supported.
    #[error("{path}: {reason}")]
    #[non_exhaustive]
    Invalid { path: PathBuf, reason: String },
    /// The form that is written cannot hold a shot.
    #[error("frame {frame}: {reason}")]
    #[non_exhaustive]
    Unwritable { frame: usize, reason: &'static str },
}

impl CameraSetError {
    fn invalid(path: &Path, reason: impl ToString) -> Self {
        Self::Invalid { path: path.to_owned(), reason: reason.to_string() }
    }
}

/// What is wrong within a file, before the file's name is added.
type Fault = Box<dyn std::error::Error>;
