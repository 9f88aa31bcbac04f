//! Reading models and panoramas while the window stays alive.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{self, Receiver, TryRecvError};

use clipspace::Scene;
use clipspace::import::{Format, Importer, Model};

use crate::program::{Failure, console};

pub const PANORAMA_EXTENSIONS: &[&str] = &["hdr", "exr"];

/// The percentage of the bar that reading fills. Preparing the scene for many frames takes the rest.
const READING_SHARE: f32 = 80.0;

/// A scene, and where it came from.
#[derive(Default)]
pub struct Document {
    pub scene: Scene,
    /// Absolute paths; none for the demo's own scene.
    pub files: Vec<PathBuf>,
    /// The buffers, material libraries and images that those named.
    pub side_files: Vec<PathBuf>,
    pub warnings: Vec<String>,
    #[cfg(not(target_arch = "wasm32"))]
    pub watch: super::desktop::Watch,
}

pub struct Loading<T> {
    name: String,
    percent: Arc<AtomicU32>,
    result: Receiver<Result<T, Failure>>,
}

impl<T> Loading<T> {
    /// Also gives the percentage for the work to raise, and a function for it to answer with.
    pub fn new(name: String, ctx: &egui::Context) -> (Self, Arc<AtomicU32>, impl Fn(Result<T, Failure>) + use<T>) {
        let (percent, (sender, result), ctx) = (Arc::<AtomicU32>::default(), mpsc::channel(), ctx.clone());
        let answer = move |result| {
            _ = sender.send(result);
            ctx.request_repaint();
        };
        (Self { name, percent: percent.clone(), result }, percent, answer)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn progress(&self) -> f32 {
        self.percent.load(Ordering::Relaxed) as f32 / 100.0
    }

    pub fn finished(&self) -> Option<Result<T, Failure>> {
        match self.result.try_recv() {
            Ok(result) => Some(result),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err(Failure::Input(format!("{}: the reader failed", self.name)))),
        }
    }
}

fn has_extension(name: &Path, extensions: &[&str]) -> bool {
    name.extension().is_some_and(|end| extensions.iter().any(|known| end.eq_ignore_ascii_case(known)))
}

pub fn is_panorama(name: &Path) -> bool {
    has_extension(name, PANORAMA_EXTENSIONS)
}

pub fn is_model(name: &Path) -> bool {
    has_extension(name, Format::EXTENSIONS)
}

pub fn name_of(files: &[PathBuf]) -> String {
    let first = files.first().and_then(|file| file.file_name()).unwrap_or_default().to_string_lossy();
    if files.len() > 1 { format!("{first} and {} more", files.len() - 1) } else { first.into_owned() }
}

/// Joins several files as `clipspace render` does, so that their nodes have the same numbers there.
pub fn read(
    files: &[PathBuf],
    importer: &Importer,
    percent: &Arc<AtomicU32>,
    ctx: &egui::Context,
    mut open: impl FnMut(Importer, &Path) -> Result<Model, Failure>,
) -> Result<Document, Failure> {
    let mut document = Document::default();
    for (index, file) in files.iter().enumerate() {
        let (percent, ctx, count) = (percent.clone(), ctx.clone(), files.len());
        let report = move |share: f32| {
            let now = ((index as f32 + share) / count as f32 * READING_SHARE) as u32;
            if percent.fetch_max(now, Ordering::Relaxed) < now {
                ctx.request_repaint_after_secs(0.1);
            }
        };
        let model = open(importer.clone().with_progress(report), file)?;
        model.warnings.iter().for_each(|warning| console::warn(format_args!("{}: {warning}", file.display())));
        let stem = stem_of(file);
        if count == 1 {
            (document.scene, document.warnings) = (model.scene, model.warnings);
        } else {
            document.warnings.extend(model.warnings.iter().map(|warning| format!("{stem}: {warning}")));
            document.scene.append(&model.scene, stem);
        }
        document.files.push(std::path::absolute(file).unwrap_or_else(|_| file.clone()));
    }
    document.scene.optimize();
    Ok(document)
}

pub fn stem_of(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
