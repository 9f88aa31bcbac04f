//! `-` as the name of standard input and standard output.

use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::sync::OnceLock;

use clipspace::import::{Importer, Model};

use super::{Failure, refuse};

/// The limit on any model file.
const MAX_BYTES: u64 = 16 << 30;

pub fn is_standard_input(file: &Path) -> bool {
    file == "-" || file == "/dev/stdin"
}

/// Reads a model file, or standard input. The files that the latter names are looked for in the current folder.
pub fn open_model(importer: &Importer, file: &Path) -> Result<Model, Failure> {
    // A pipe can be read only once, but the viewer may reload.
    static INPUT: OnceLock<io::Result<Vec<u8>>> = OnceLock::new();
    if !is_standard_input(file) {
        return Ok(importer.open(file)?);
    }
    if io::stdin().is_terminal() {
        refuse!("{} stands for standard input, which is a terminal: pipe a model in", file.display());
    }
    let read = || {
        let mut bytes = Vec::new();
        io::stdin().lock().take(MAX_BYTES + 1).read_to_end(&mut bytes).map(|_| bytes)
    };
    match INPUT.get_or_init(read) {
        Ok(bytes) => Ok(importer.clone().with_folder(".").read(bytes, "standard input")?),
        Err(error) => refuse!("standard input cannot be read: {error}"),
    }
}
