#![allow(missing_docs, reason = "each message spells out its fields")]

use std::io;
use std::path::{Path, PathBuf};

/// Why a file was not written. Whatever had its name before is left as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SaveError {
    /// The folder that should hold the file does not exist.
    #[error("cannot write {path}: the folder {folder} does not exist")]
    NoFolder { path: PathBuf, folder: PathBuf },
    /// The system refused: the disk is full, say, or the folder is read-only.
    #[error("cannot write {path}: {cause}")]
    Io { path: PathBuf, cause: io::Error },
    /// The file's extension names no format that this build writes.
    #[error("cannot write {path}: the name must end in {expected}")]
    UnknownFormat { path: PathBuf, expected: &'static str },
    /// The format cannot hold the data.
    #[error("cannot write {path}: {reason}")]
    Unrepresentable { path: PathBuf, reason: String },
}

impl SaveError {
    pub(super) fn unrepresentable(path: &Path, reason: impl ToString) -> Self {
        Self::Unrepresentable { path: path.to_owned(), reason: reason.to_string() }
    }
}

/// Why a picture was not read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenImageError {
    /// The file is missing or cannot be read.
    #[error("cannot read {path}: {cause}")]
    Io { path: PathBuf, cause: io::Error },
    /// The file is broken, too large, or in a format that this build does not read.
    #[error("cannot read {path} as a picture: {reason}")]
    Undecodable { path: PathBuf, reason: String },
}
