//! Reads models and panoramas from the files that a page was given.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use clipspace::Environment;
use clipspace::import::Importer;
use wasm_bindgen_futures::spawn_local;

use super::{File, page};
use crate::program::Failure;
use crate::program::launch::NamedEnvironment;
use crate::viewer::loading::{self, Document, Loading, is_model, name_of};

/// A page has 4 GiB at most, for the files, what is made of them, and the scene that is still shown.
const MAX_MEBIBYTES: f64 = 1024.0;

impl Loading<Document> {
    /// The files that are not models are those that the models may name.
    pub fn start(files: Vec<File>, importer: &Importer, ctx: &egui::Context) -> Result<Self, Failure> {
        let mut models: Vec<PathBuf> =
            files.iter().map(|file| file.path.clone()).filter(|path| is_model(path)).collect();
        if models.is_empty() {
            // Its content may still tell its format.
            models.extend(files.first().map(|file| file.path.clone()));
        }
        let (loading, percent, answer) = Self::new(name_of(&models), ctx);
        require_room(&files, loading.name())?;
        let (importer, ctx) = (importer.clone(), ctx.clone());
        spawn_local(async move { answer(read(&files, &models, &importer, &percent, &ctx).await) });
        Ok(loading)
    }
}

impl Loading<(Environment, NamedEnvironment)> {
    pub fn start_panorama(file: File, ctx: &egui::Context) -> Result<Self, Failure> {
        let named = NamedEnvironment::of_file(&file.path);
        require_room(std::slice::from_ref(&file), &named.name)?;
        let (loading, _, answer) = Self::new(named.name.clone(), ctx);
        spawn_local(async move {
            let bytes = file.bytes().await;
            page::pause().await;
            answer(bytes.and_then(|bytes| Ok((Environment::decode(&bytes, &file.path)?, named))));
        });
        Ok(loading)
    }
}

fn require_room(files: &[File], name: &str) -> Result<(), Failure> {
    match files.iter().map(|file| file.given.size()).sum::<f64>() / f64::from(1 << 20) {
        size if size <= MAX_MEBIBYTES => Ok(()),
        size => Err(Failure::Input(format!(
            "{name}: {size:.0} MiB of files is past a page's limit of {MAX_MEBIBYTES}; the clipspace program reads more"
        ))),
    }
}

async fn read(
    files: &[File],
    models: &[PathBuf],
    importer: &Importer,
    percent: &Arc<AtomicU32>,
    ctx: &egui::Context,
) -> Result<Document, Failure> {
    let mut contents: Vec<(&Path, Arc<[u8]>)> = Vec::new();
    for file in files {
        contents.push((&file.path, file.bytes().await?.into()));
    }
    // The page stands still while the models are decoded, so it must say first what it is doing.
    page::pause().await;
    let mut side_files = Vec::new();
    let document = loading::read(models, importer, percent, ctx, |mut importer, model| {
        let (mut own, folder): (&[u8], _) = (&[], model.parent().unwrap_or(model));
        for (path, bytes) in &contents {
            if *path == model {
                own = bytes;
            } else {
                importer = importer.with_file(path_from(folder, path), bytes.clone());
            }
        }
        let read = importer.read(own, model)?;
        let paths = files.iter().map(|file| &file.path);
        side_files.extend(paths.filter(|path| read.supplied_files.contains(&path_from(folder, path))).cloned());
        Ok(read)
    })?;
    Ok(Document { side_files, ..document })
}

/// The path of a file as a model in the folder would name it.
fn path_from(folder: &Path, file: &Path) -> String {
    let mut ways = folder.ancestors().enumerate().filter_map(|(up, above)| Some((up, file.strip_prefix(above).ok()?)));
    let (up, down) = ways.next().unwrap_or((0, file));
    format!("{}{}", "../".repeat(up), down.display())
}
