use std::path::{Path, PathBuf};

use clipspace::Scene;
use clipspace::import::{Importer, Model};

use crate::cli::{Failure, console};
use crate::program::streams;

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Reading")]
pub struct ImportFlags {
    /// Read nothing outside the model's own folder: for files that you do not trust
    #[arg(long)]
    pub confine: bool,

    /// Which of a glTF file's scenes to read, counted from 0 [default: the one that it names]
    #[arg(long, value_name = "INDEX")]
    pub scene: Option<usize>,
}

impl ImportFlags {
    pub fn importer(&self) -> Importer {
        let importer = Importer::new().with_confine(self.confine);
        match self.scene {
            Some(index) => importer.with_scene(index),
            None => importer,
        }
    }

    /// Reads files as one scene, and prints their warnings. Of several, each goes under a root named for it.
    pub fn open(&self, files: &[PathBuf]) -> Result<Scene, Failure> {
        if let [only] = files {
            return Ok(self.read(only)?.scene);
        }
        let mut all = Scene::new();
        for file in files {
            all.append(&self.read(file)?.scene, file.file_stem().unwrap_or_default().to_string_lossy());
        }
        Ok(all)
    }

    /// Reads one file, and prints its warnings.
    pub fn read(&self, file: &Path) -> Result<Model, Failure> {
        let model = streams::open_model(&self.importer(), file)?;
        for warning in &model.warnings {
            console::warn(format_args!("{}: {warning}", file.display()));
        }
        Ok(model)
    }
}
