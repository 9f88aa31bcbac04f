//! Model files in, scenes out: glTF, OBJ, FBX, 3MF, STL, PLY, PCD and XYZ, plain or in gzip or zip. Each is behind its
//! cargo feature.
//!
//! [`Scene::open`] reads a file in one call. An [`Importer`] also reads bytes, reports warnings and progress, and
//! confines a model that is not trusted to its folder.

#![cfg_attr(
    any(not(feature = "formats"), target_arch = "wasm32"),
    allow(dead_code, reason = "the shared parts each serve some of the formats")
)]

mod bundle;
mod cloud;
mod colors;
mod context;
mod error;
mod format;
mod geometry;
mod images;
mod limits;
#[cfg(any(feature = "obj", all(feature = "fbx", not(target_arch = "wasm32"))))]
mod maps;
mod references;
mod source;
mod text;

#[cfg(any(feature = "gzip", feature = "zip"))]
mod archive;
#[cfg(all(feature = "fbx", not(target_arch = "wasm32")))]
mod fbx;
#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "obj")]
mod obj;
#[cfg(feature = "pcd")]
mod pcd;
#[cfg(feature = "ply")]
mod ply;
#[cfg(feature = "stl")]
mod stl;
#[cfg(feature = "3mf")]
mod three_mf;
#[cfg(feature = "xyz")]
mod xyz;
#[cfg(feature = "zip")]
mod zip;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use error::{ImportError, Place};
pub use format::Format;

use crate::scene::Scene;
use bundle::Bundle;
use context::Context;
use error::Fault;
use format::Packing;
use limits::{Budget, Limit};
use references::Resolver;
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
    /// Every file that was read from a disk: the model's own first, unless it was given as bytes.
    pub files: Vec<PathBuf>,
    /// The names of those files from [`Importer::with_file`] that were read.
    pub supplied_files: Vec<String>,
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
    supplied: Vec<(String, Arc<[u8]>)>,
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

    /// The same, with a file that a model may name: a buffer, a material library or an image. `name` is its path from
    /// the model's folder. Such files are looked for before any on a disk, and by the same rules.
    ///
    /// ```
    /// # #[cfg(feature = "obj")] {
    /// let obj = b"mtllib paint.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3";
    /// let importer = clipspace::import::Importer::new().with_file("paint.mtl", *b"newmtl red\nKd 1 0 0");
    /// assert!(importer.read(obj, "sign.obj")?.warnings.is_empty());
    /// # }
    /// # Ok::<(), clipspace::import::ImportError>(())
    /// ```
    #[must_use]
    pub fn with_file(mut self, name: impl Into<String>, bytes: impl Into<Arc<[u8]>>) -> Self {
        self.supplied.push((name.into(), bytes.into()));
        self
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
        let files: Vec<_> = self.supplied.iter().map(|(name, bytes)| (name, bytes, AtomicBool::new(false))).collect();
        let mut supplied = Bundle::default();
        for (name, bytes, was_read) in &files {
            supplied.add(name, move || {
                was_read.store(true, Ordering::Relaxed);
                Ok(bytes.to_vec())
            });
        }
        let model = self.import_packed(source, name, folder, supplied)?;
        let read = files.iter().filter(|(.., was_read)| was_read.load(Ordering::Relaxed));
        Ok(Model { supplied_files: read.map(|&(name, ..)| name.clone()).collect(), ..model })
    }

    /// Reads a model that may be in gzip or zip.
    fn import_packed(
        &self,
        source: Source,
        name: &Path,
        folder: Option<&Path>,
        supplied: Bundle,
    ) -> Result<Model, Fault> {
        limits::FILE_BYTES.check(source.len())?;
        let unpacked = Budget::new(Limit::unpacked_bytes(source.len()));
        let (source, name) = match Packing::of(&source)? {
            #[cfg(feature = "gzip")]
            Some(Packing::Gzip) => {
                let has_suffix = name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
                let name = name.file_stem().filter(|_| has_suffix).map_or(name, Path::new);
                (Source::Memory(archive::gunzip(&source, &unpacked)?.into()), name)
            }
            _ => (source, name),
        };
        #[cfg(feature = "zip")]
        if Packing::of(&source)? == Some(Packing::Zip) {
            let zip = zip::Zip::open(&source, &unpacked)?;
            if !zip.is_3mf() {
                return self.import_from_zip(&zip, name, supplied, &unpacked);
            }
        }
        self.import_plain(source, name, Resolver::new(folder, self.confine, supplied), &unpacked)
    }

    /// Reads the chief model in an archive. It reaches no disk, whatever it names.
    #[cfg(feature = "zip")]
    fn import_from_zip(
        &self,
        zip: &zip::Zip,
        name: &Path,
        supplied: Bundle,
        unpacked: &Budget,
    ) -> Result<Model, Fault> {
        let mut bundle = supplied;
        zip.add_to(&mut bundle);
        let models = zip.models(name)?;
        let model = bundle.read(models[0]).and_then(|bytes| {
            let resolver = Resolver::in_archive(bundle, models[0]);
            self.import_plain(Source::Memory(bytes.into()), Path::new(models[0]), resolver, unpacked)
        });
        let chosen = error::quoted(models[0]);
        let mut model = model.map_err(|fault| fault.about(&chosen))?;
        if models.len() > 1 {
            let warning = format!("the archive holds {} models, of which only {chosen} is read", models.len());
            model.warnings.push(error::printable(&warning));
        }
        Ok(model)
    }

    fn import_plain(&self, source: Source, name: &Path, resolver: Resolver, unpacked: &Budget) -> Result<Model, Fault> {
        let (format, source) = Format::detect(source, name)?;
        if let Some(index) = self.scene.filter(|&index| index > 0 && !matches!(format, Format::Gltf | Format::Glb)) {
            return Err(Fault::invalid(format!("there is no scene {index}: {format} files have only scene 0")));
        }
        let context = Context::new(self, name, resolver, unpacked);
        let scene = read_as(format, &source, &context)?;
        if scene.meshes().next().is_none() {
            context.warn("the file holds nothing to draw");
        }
        scene.find_twin_faces();
        context.progress(1.0);
        let (warnings, files) = context.finish();
        Ok(Model { scene, warnings, format, files, supplied_files: Vec::new() })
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
        #[cfg(all(feature = "fbx", not(target_arch = "wasm32")))]
        Format::Fbx => fbx::read(source, context),
        #[cfg(target_arch = "wasm32")]
        Format::Fbx => Err(Fault::unsupported("FBX is not read in a browser; `clipspace convert` turns it into GLB")),
        #[cfg(feature = "3mf")]
        Format::ThreeMf => three_mf::read(source, context),
        #[cfg(feature = "pcd")]
        Format::Pcd => pcd::read(source, context),
        #[cfg(feature = "xyz")]
        Format::Xyz => xyz::read(source, context),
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
    /// Reads a model in any [format](Format), plain or in gzip or zip. An [`Importer`] gives the warnings too.
    ///
    /// # Errors
    /// As [`Importer::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ImportError> {
        Ok(Importer::new().open(path)?.scene)
    }
}
