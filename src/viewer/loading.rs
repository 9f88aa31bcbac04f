//! Reads models and panoramas on a thread of its own, so that the window stays alive.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{self, Receiver, TryRecvError};

use clipspace::import::Importer;
use clipspace::inspect::Picker;
use clipspace::viewing::Ray;
use clipspace::{Color, Environment, Mesh, Node, Scene};

use super::watch::{Watch, stamp};
use crate::program::launch::NamedEnvironment;
use crate::program::{Failure, console};

/// The percentage of the bar that reading fills. Preparing the scene for many frames takes the rest.
const READING_SHARE: f32 = 80.0;

const MANY_INDICES: usize = 100_000;

/// A scene, and where it came from.
#[derive(Default)]
pub struct Document {
    pub scene: Scene,
    /// Absolute paths; none for the demo's own scene.
    pub files: Vec<PathBuf>,
    pub warnings: Vec<String>,
    pub watch: Watch,
}

pub struct Loading<T> {
    name: String,
    percent: Arc<AtomicU32>,
    result: Receiver<Result<T, Failure>>,
}

impl Loading<Document> {
    pub fn start(files: Vec<PathBuf>, importer: &Importer, ctx: &egui::Context) -> Result<Self, Failure> {
        let (importer, waker) = (importer.clone(), ctx.clone());
        Self::spawn(name_of(&files), ctx, move |percent, answer| {
            let result = read(&files, &importer, percent, &waker);
            let meshes = result.iter().flat_map(|document| document.scene.meshes()).map(|(_, mesh)| mesh);
            let large: Vec<Mesh> = meshes.filter(|mesh| mesh.indices().len() > MANY_INDICES).cloned().collect();
            answer(result);
            large.into_iter().for_each(prepare_for_picking);
        })
    }
}

impl Loading<(Environment, NamedEnvironment)> {
    pub fn start_panorama(file: PathBuf, ctx: &egui::Context) -> Result<Self, Failure> {
        let named = NamedEnvironment::of_file(&file);
        Self::spawn(named.name.clone(), ctx, move |_, answer| {
            answer(Environment::open(file).map(|environment| (environment, named)).map_err(Failure::from));
        })
    }
}

impl<T: Send + 'static> Loading<T> {
    /// `work` is given the percentage to raise, and a function to answer with. It may go on after it has answered.
    fn spawn(
        name: String,
        ctx: &egui::Context,
        work: impl FnOnce(&Arc<AtomicU32>, &dyn Fn(Result<T, Failure>)) + Send + 'static,
    ) -> Result<Self, Failure> {
        let (percent, (sender, result)) = (Arc::<AtomicU32>::default(), mpsc::channel());
        let (ctx, progress) = (ctx.clone(), percent.clone());
        let answer = move |result| {
            _ = sender.send(result);
            ctx.request_repaint();
        };
        let thread = std::thread::Builder::new().name("reader".into()).spawn(move || work(&progress, &answer));
        thread.map_err(|error| Failure::Input(format!("cannot start to read {name}: {error}")))?;
        Ok(Self { name, percent, result })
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

pub fn name_of(files: &[PathBuf]) -> String {
    let first = files.first().and_then(|file| file.file_name()).unwrap_or_default().to_string_lossy();
    if files.len() > 1 { format!("{first} and {} more", files.len() - 1) } else { first.into_owned() }
}

/// Joins several files as `clipspace render` does, so that their nodes have the same numbers there.
fn read(
    files: &[PathBuf],
    importer: &Importer,
    percent: &Arc<AtomicU32>,
    ctx: &egui::Context,
) -> Result<Document, Failure> {
    // Stamped before they are read, so that a change in between is noticed.
    let mut watched: Vec<_> = files.iter().map(|file| (file.clone(), stamp(file))).collect();
    let mut document = Document::default();
    for (index, file) in files.iter().enumerate() {
        let (percent, ctx, count) = (percent.clone(), ctx.clone(), files.len());
        let report = move |share: f32| {
            let now = ((index as f32 + share) / count as f32 * READING_SHARE) as u32;
            if percent.fetch_max(now, Ordering::Relaxed) < now {
                ctx.request_repaint_after_secs(0.1);
            }
        };
        let model = crate::program::streams::open_model(&importer.clone().with_progress(report), file)?;
        watched.extend(model.files.iter().skip(1).map(|file| (file.clone(), stamp(file))));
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
    document.watch = Watch::new(watched, ctx.clone());
    Ok(document)
}

/// The first ray to reach a mesh builds a hierarchy that its clones share. The user's first drag need not wait for it.
fn prepare_for_picking(mesh: Mesh) {
    let (ray, mut alone) = (Ray::new(mesh.bounds().center() - mesh.bounds().radius(), [1.0; 3]), Scene::new());
    if let (Ok(ray), Ok(_)) = (ray, alone.add_object(Node::new(""), mesh, Color::WHITE)) {
        Picker::new().cast(&alone, ray, &[], false);
    }
}

pub fn stem_of(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
