//! What passes between the flags and the window.

use std::path::PathBuf;

use clipspace::glam::DVec3;
use clipspace::import::Importer;
use clipspace::render::AdapterChoice;
use clipspace::{Camera, NodeId, Scene, Settings, Viewport};

use super::Failure;

/// What the command line asks of the window.
pub struct Launch {
    pub adapter: AdapterChoice,
    /// The window's size in pixels.
    pub size: Option<Viewport>,
    /// The demo to open on: one of [`crate::demo::NAMES`].
    pub demo: Option<String>,
    /// The camera and target that the flags give that demo, if they say anything of them.
    pub demo_camera: Option<(Camera, DVec3)>,
    pub files: Vec<PathBuf>,
    pub importer: Importer,
    /// A moment to hold. Without one the demos play.
    pub time: Option<f64>,
    /// Flags for a copied command that cannot be told from the settings.
    pub lasting_flags: Vec<String>,
    /// Lays the picture flags over a page's own settings.
    pub settings: Box<dyn Fn(Settings) -> Result<Settings, Failure>>,
    /// Applies the scene and camera flags to the first model.
    pub start: Box<StartFn>,
}

pub type StartFn = dyn Fn(&mut Scene, Viewport) -> Result<Start, Failure>;

/// How the first model is first seen.
pub struct Start {
    pub camera: Camera,
    pub target: DVec3,
    /// The node of the camera, if it is one of the file's, unchanged.
    pub camera_node: Option<NodeId>,
    pub selection: Option<NodeId>,
    pub animation: Option<usize>,
}

/// One word for a POSIX shell.
pub fn quoted(word: &str) -> String {
    // Quoting fails only on a zero byte, which no path holds.
    shlex::try_quote(word).unwrap_or_default().into_owned()
}
