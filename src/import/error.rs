#![allow(missing_docs, reason = "each message spells out its fields")]

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

use crate::scene::{AnimationError, MeshError, SceneError, TextureError};

/// Why a file could not be imported. The message names the file, the place where there is one, and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    /// The file is missing, is not a regular file, or cannot be read.
    #[error("{}: cannot be read: {error}", file.display())]
    Unreadable { file: PathBuf, error: io::Error },
    /// The file is in a format, or needs an extension, that is not read.
    #[error("{}: {cause}", file.display())]
    Unsupported { file: PathBuf, cause: String },
    /// The file is broken.
    #[error("{}: {}{cause}", file.display(), prefix(place))]
    Invalid { file: PathBuf, place: Option<Place>, cause: String },
    /// The file is past one of the limits, or there is not the memory for it.
    #[error("{}: {}{cause}", file.display(), prefix(place))]
    TooLarge { file: PathBuf, place: Option<Place>, cause: String },
}

impl ImportError {
    /// The file that was being imported.
    pub fn file(&self) -> &Path {
        let (Self::Unreadable { file, .. }
        | Self::Unsupported { file, .. }
        | Self::Invalid { file, .. }
        | Self::TooLarge { file, .. }) = self;
        file
    }
}

/// Where in a file a fault lies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of text, counted from 1.
    Line(u64),
    /// A number of bytes from the start.
    Offset(u64),
    /// An item of a document, such as glTF's `accessors[3]`.
    Item(String),
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Offset(offset) => write!(f, "offset {offset}"),
            Self::Item(item) => f.write_str(item),
        }
    }
}

fn prefix(place: &Option<Place>) -> String {
    place.as_ref().map_or_else(String::new, |place| format!("{place}: "))
}

#[derive(Debug)]
enum Kind {
    Unreadable(io::Error),
    Unsupported,
    Invalid,
    TooLarge,
}

/// An [`ImportError`] that does not know its file yet. It is boxed to keep the results of hot loops small.
#[derive(Debug)]
pub(super) struct Fault(Box<(Kind, Option<Place>, String)>);

impl Fault {
    #[cold]
    fn new(kind: Kind, cause: impl Display) -> Self {
        Self(Box::new((kind, None, printable(&cause.to_string()))))
    }

    pub(super) fn invalid(cause: impl Display) -> Self {
        Self::new(Kind::Invalid, cause)
    }

    pub(super) fn unsupported(cause: impl Display) -> Self {
        Self::new(Kind::Unsupported, cause)
    }

    pub(super) fn too_large(cause: impl Display) -> Self {
        Self::new(Kind::TooLarge, cause)
    }

    pub(super) fn missing_feature(what: impl Display, feature: &str) -> Self {
        Self::unsupported(format!("reading {what} needs clipspace's cargo feature `{feature}`, which this build lacks"))
    }

    pub(super) fn is_too_large(&self) -> bool {
        matches!(self.0.0, Kind::TooLarge)
    }

    /// The same fault at a place, unless it has one: the first to be named is the most exact.
    pub(super) fn at(mut self, place: Place) -> Self {
        self.0.1.get_or_insert(place);
        self
    }

    /// The same fault, said of something such as a file that the model refers to.
    pub(super) fn about(&self, subject: impl Display) -> Self {
        let cause = format!("{subject}: {self}");
        Self::new(if self.is_too_large() { Kind::TooLarge } else { Kind::Invalid }, cause)
    }

    pub(super) fn in_file(self, file: &Path) -> ImportError {
        let ((kind, place, cause), file) = (*self.0, file.to_owned());
        match kind {
            Kind::Unreadable(error) => ImportError::Unreadable { file, error },
            Kind::Unsupported => ImportError::Unsupported { file, cause },
            Kind::Invalid => ImportError::Invalid { file, place, cause },
            Kind::TooLarge => ImportError::TooLarge { file, place, cause },
        }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", prefix(&self.0.1), self.0.2)
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        let cause = error.to_string();
        Self::new(Kind::Unreadable(error), cause)
    }
}

macro_rules! invalid_from {
    ($($error:ty),*) => {$(
        impl From<$error> for Fault {
            fn from(error: $error) -> Self {
                Self::invalid(error)
            }
        }
    )*};
}

invalid_from!(AnimationError, MeshError, SceneError, TextureError);

/// A message of bounded length in which a file's words cannot command the terminal.
pub(super) fn printable(message: &str) -> String {
    shortened(message, 600).chars().map(|letter| if letter.is_control() { '\u{fffd}' } else { letter }).collect()
}

/// A word from a file, for a message.
pub(super) fn quoted(word: impl AsRef<[u8]>) -> String {
    let word = word.as_ref();
    format!("'{}'", shortened(&String::from_utf8_lossy(&word[..word.len().min(1024)]), 200))
}

fn shortened(text: &str, letters: usize) -> String {
    text.char_indices().nth(letters).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
