//! Reads models and panoramas from a disk, on a thread of its own.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use clipspace::import::Importer;
use clipspace::inspect::Picker;
use clipspace::viewing::Ray;
use clipspace::{Color, Environment, Mesh, Node, Scene};

use super::watch::{Watch, stamp};
use crate::program::launch::NamedEnvironment;
use crate::program::{Failure, streams};
use crate::viewer::loading::{self, Document, Loading, name_of};

const MANY_INDICES: usize = 100_000;

impl Loading<Document> {
    pub fn start(files: Vec<PathBuf>, importer: &Importer, ctx: &egui::Context) -> Result<Self, Failure> {
        let (importer, waker) = (importer.clone(), ctx.clone());
        spawn(name_of(&files), ctx, move |percent, answer| {
            let result = read_and_watch(&files, &importer, percent, &waker);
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
        spawn(named.name.clone(), ctx, move |_, answer| {
            answer(Environment::open(file).map(|environment| (environment, named)).map_err(Failure::from));
        })
    }
}

/// `work` is given the percentage to raise, and a function to answer with. It may go on after it has answered.
fn spawn<T: Send + 'static>(
    name: String,
    ctx: &egui::Context,
    work: impl FnOnce(&Arc<AtomicU32>, &dyn Fn(Result<T, Failure>)) + Send + 'static,
) -> Result<Loading<T>, Failure> {
    let (loading, percent, answer) = Loading::new(name, ctx);
    let thread = std::thread::Builder::new().name("reader".into()).spawn(move || work(&percent, &answer));
    thread.map_err(|error| Failure::Input(format!("cannot start to read {}: {error}", loading.name())))?;
    Ok(loading)
}

fn read_and_watch(
    files: &[PathBuf],
    importer: &Importer,
    percent: &Arc<AtomicU32>,
    ctx: &egui::Context,
) -> Result<Document, Failure> {
    // Stamped before they are read, so that a change in between is noticed.
    let mut watched: Vec<_> = files.iter().map(|file| (file.clone(), stamp(file))).collect();
    let document = loading::read(files, importer, percent, ctx, |importer, file| {
        let model = streams::open_model(&importer, file)?;
        watched.extend(model.files.iter().skip(1).map(|file| (file.clone(), stamp(file))));
        Ok(model)
    })?;
    let side_files = watched[files.len()..].iter().map(|(file, _)| file.clone()).collect();
    Ok(Document { side_files, watch: Watch::new(watched, ctx.clone()), ..document })
}

/// The first ray to reach a mesh builds a hierarchy that its clones share. The user's first drag need not wait for it.
fn prepare_for_picking(mesh: Mesh) {
    let (ray, mut alone) = (Ray::new(mesh.bounds().center() - mesh.bounds().radius(), [1.0; 3]), Scene::new());
    if let (Ok(ray), Ok(_)) = (ray, alone.add_object(Node::new(""), mesh, Color::WHITE)) {
        Picker::new().cast(&alone, ray, &[], false);
    }
}
