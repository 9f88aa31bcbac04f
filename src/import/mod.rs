//! Model files in, scenes out: glTF and GLB, OBJ with MTL, STL and PLY, each behind its cargo feature.
//!
//! [`Scene::open`] reads a file in one call. An [`Importer`] also reads bytes, reports warnings and progress, and
//! confines a model that is not trusted to its folder.

#![cfg_attr(not(feature = "formats"), allow(dead_code, reason = "the shared parts each serve some of the formats"))]

mod context;
mod error;
mod format;
mod geometry;
mod images;
mod limits;
mod references;
mod source;
mod text;

#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "ktx2")]
mod ktx2;
#[cfg(feature = "obj")]
mod obj;
#[cfg(feature = "ply")]
mod ply;
#[cfg(feature = "stl")]
mod stl;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use error::{ImportError, Place};
pub use format::Format;

use crate::scene::Scene;
use context::Context;
use error::Fault;
use source::Source;

/// What was read from a model file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// Its nodes, meshes, materials and animations.
    pub scene: Scene,
    /// What was missing, left out or repaired, a sentence each.
    pub warnings: Vec<String>,
    /// The format that its content showed.
    pub format: Format,
    /// Every file that was read: the model's own first, unless it was given as bytes.
    pub files: Vec<PathBuf>,
}

/// Reads models. The format is told by the content, whatever the file's name.
///
/// ```no_run
/// let model = clipspace::import::Importer::new().with_confine(true).open("uploads/chair.glb")?;
/// for warning in &model.warnings {
///     eprintln!("warning: {warning}");
/// }
/// # Ok::<(), clipspace::import::ImportError>(())
/// ```
#[derive(Clone, Default)]
pub struct Importer {
    confine: bool,
    scene: Option<usize>,
    folder: Option<PathBuf>,
    progress: Option<Arc<dyn Fn(f32) + Send + Sync>>,
}

impl Importer {
    /// An importer that reads a file's default scene and follows its references to any regular local file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same, refusing references that lead out of the model's folder, through symbolic links too.
    #[must_use]
    pub fn with_confine(self, confine: bool) -> Self {
        Self { confine, ..self }
    }

    /// The same, reading this one of a glTF file's scenes. Other formats have only scene 0.
    #[must_use]
    pub fn with_scene(self, index: usize) -> Self {
        Self { scene: Some(index), ..self }
    }

    /// The same, taking this as the model's folder, in which references are looked up.
    #[must_use]
    pub fn with_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// The same, reporting the share of the work that is done, which rises to 1. Any thread may make the call.
    #[must_use]
    pub fn with_progress(self, report: impl Fn(f32) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// Reads a file, and those that it refers to.
    ///
    /// # Errors
    /// If it cannot be read, is broken, is in no format that is read, or is past a limit. A missing material library
    /// or texture is only a warning.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Model, ImportError> {
        let path = path.as_ref();
        let folder = self.folder.as_deref().or(path.parent());
        let model = Source::open(path).and_then(|source| self.import(source, path, folder));
        let mut model = model.map_err(|fault| fault.in_file(path))?;
        model.files.insert(0, path.to_owned());
        Ok(model)
    }

    /// Reads a model from memory. `name` stands in errors, and its extension decides where the content does not.
    /// No file is touched unless the importer has a [folder](Importer::with_folder).
    ///
    /// # Errors
    /// As [`Importer::open`].
    pub fn read(&self, bytes: &[u8], name: impl AsRef<Path>) -> Result<Model, ImportError> {
        let name = name.as_ref();
        self.import(Source::Memory(bytes.into()), name, self.folder.as_deref()).map_err(|fault| fault.in_file(name))
    }

    fn import(&self, source: Source, name: &Path, folder: Option<&Path>) -> Result<Model, Fault> {
        limits::FILE_BYTES.check(source.len())?;
        let (format, source) = Format::detect(source, name)?;
        if let Some(index) = self.scene.filter(|&index| index > 0 && !matches!(format, Format::Gltf | Format::Glb)) {
            return Err(Fault::invalid(format!("there is no scene {index}: {format} files have only scene 0")));
        }
        let context = Context::new(self, name, folder);
        let scene = read_as(format, &source, &context)?;
        if scene.meshes().next().is_none() {
            context.warn("the file holds nothing to draw");
        }
        context.progress(1.0);
        let (warnings, files) = context.finish();
        Ok(Model { scene, warnings, format, files })
    }
}

#[cfg_attr(not(feature = "formats"), allow(unused_variables, reason = "there may be no reader to use them"))]
fn read_as(format: Format, source: &Source, context: &Context) -> Result<Scene, Fault> {
    match format {
        #[cfg(feature = "gltf")]
        Format::Gltf | Format::Glb => gltf::read(source, format, context),
        #[cfg(feature = "obj")]
        Format::Obj => obj::read(source, context),
        #[cfg(feature = "ply")]
        Format::Ply => ply::read(source, context),
        #[cfg(feature = "stl")]
        Format::Stl => stl::read(source, context),
        #[allow(unreachable_patterns, reason = "it is reached when a feature is off")]
        _ => Err(Fault::missing_feature(format, format.feature())),
    }
}

impl std::fmt::Debug for Importer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Importer");
        fields.field("confine", &self.confine).field("scene", &self.scene).field("folder", &self.folder);
        fields.finish_non_exhaustive()
    }
}

/// Reading.
impl Scene {
    /// Reads a glTF, GLB, OBJ, STL or PLY file. An [`Importer`] gives the warnings too.
    ///
    /// # Errors
    /// As [`Importer::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ImportError> {
        Ok(Importer::new().open(path)?.scene)
    }
}
