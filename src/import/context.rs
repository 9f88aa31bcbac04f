//! What every reader has at hand during one import.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Importer;
use super::error::{Fault, printable};
use super::images::LinearTextures;
use super::limits::{self, Budget};
use super::references::Resolver;
use super::source::Source;

const MOST_WARNINGS: usize = 100;

pub(super) struct Context<'a> {
    pub(super) importer: &'a Importer,
    /// The model file's name without its extension.
    pub(super) stem: String,
    /// Its extension, in lower case.
    pub(super) extension: String,
    pub(super) resolver: Resolver<'a>,
    pub(super) pixels: Budget,
    /// The bytes that may still be unpacked from archives.
    pub(super) unpacked: &'a Budget,
    pub(super) linear_textures: LinearTextures,
    notes: Mutex<Notes>,
}

/// The sets are sorted, so that what is reported does not depend on which thread came first.
#[derive(Default)]
struct Notes {
    warnings: BTreeSet<String>,
    has_more_warnings: bool,
    files: BTreeSet<PathBuf>,
    progress: f32,
}

impl<'a> Context<'a> {
    pub(super) fn new(importer: &'a Importer, name: &Path, resolver: Resolver<'a>, unpacked: &'a Budget) -> Self {
        Self {
            importer,
            stem: name.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            extension: super::format::extension_of(name),
            resolver,
            unpacked,
            linear_textures: LinearTextures::default(),
            pixels: Budget::new(limits::MODEL_PIXELS),
            notes: Mutex::default(),
        }
    }

    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn warn(&self, warning: impl Display) {
        let mut notes = self.notes();
        notes.warnings.insert(printable(&warning.to_string()));
        if notes.warnings.len() > MOST_WARNINGS {
            notes.has_more_warnings = notes.warnings.pop_last().is_some();
        }
    }

    /// The value of something that the model can do without. Its failure is a warning, unless it is past a limit.
    pub(super) fn optional<T>(&self, subject: impl Display, result: Result<T, Fault>) -> Result<Option<T>, Fault> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(fault) if fault.is_too_large() => Err(fault.about(subject)),
            Err(fault) => {
                self.warn(format_args!("{subject} is left out: {fault}"));
                Ok(None)
            }
        }
    }

    /// Reports the share of the work that is done, if it has grown.
    pub(super) fn progress(&self, share: f32) {
        let Some(report) = &self.importer.progress else { return };
        let mut notes = self.notes();
        if share > notes.progress && (share >= notes.progress + 0.005 || share == 1.0) {
            notes.progress = share;
            report(share);
        }
    }

    /// Opens a file that the resolver found.
    pub(super) fn open(&self, path: &Path) -> Result<Source<'static>, Fault> {
        let source = match self.resolver.read_bundled(path) {
            Some(bytes) => Source::Memory(bytes?.into()),
            None => Source::open(path).inspect(|_| _ = self.notes().files.insert(path.to_owned()))?,
        };
        super::format::impostor(&source.head(1024)?).map_or(Ok(()), |cause| Err(Fault::invalid(cause)))?;
        Ok(source)
    }

    /// The warnings, and the files that were opened.
    pub(super) fn finish(self) -> (Vec<String>, Vec<PathBuf>) {
        let notes = self.notes.into_inner().unwrap_or_else(PoisonError::into_inner);
        let more = notes.has_more_warnings.then(|| "there are more warnings than these".to_owned());
        (notes.warnings.into_iter().chain(more).collect(), notes.files.into_iter().collect())
    }
}
