//! What passes between the flags and the window.

use std::path::{Path, PathBuf};

use clipspace::glam::DVec3;
use clipspace::import::Importer;
use clipspace::render::AdapterChoice;
use clipspace::{Camera, Color, NodeId, Scene, Settings, Viewport};

use super::Failure;
use super::shell::quoted;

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
    /// What lights the scenes, unless it is the studio.
    pub environment: Option<NamedEnvironment>,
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

/// Where an environment came from, which cannot be told from the settings.
#[derive(Clone)]
pub struct NamedEnvironment {
    pub name: String,
    /// The flag that gives it, with its value.
    pub flag: String,
}

impl NamedEnvironment {
    pub fn of_file(file: &Path) -> Self {
        let whole = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
        let name = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, flag: format!("--environment {}", quoted(&whole.to_string_lossy())) }
    }

    pub fn of_color(color: Color) -> Self {
        Self { name: "one colour".into(), flag: format!("--ambient {}", quoted(&color.to_string())) }
    }
}
