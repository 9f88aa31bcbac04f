//! Files that are on no disk: those in an archive, and those that the caller supplied.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::error::Fault;

/// What a bundled file's path starts with. No system takes a NUL in a name, so such a path can never reach a disk.
const ROOT: &str = "\0";

type Loader<'a> = Box<dyn Fn() -> Result<Vec<u8>, Fault> + Sync + 'a>;

#[derive(Default)]
pub(super) struct Bundle<'a> {
    files: BTreeMap<String, Loader<'a>>,
    /// The names of the files, by those names in lower case.
    by_lower_case: BTreeMap<String, String>,
    /// The same, by their last components. `None` where several have the same.
    by_file_name: BTreeMap<String, Option<String>>,
}

/// A path from the top of a bundle, with forward slashes and no `.` or `..`. `None` if it leads out.
pub(super) fn normalized(path: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()?),
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}

fn file_name(path: &str) -> String {
    path.rsplit('/').next().unwrap_or(path).to_lowercase()
}

/// The path that stands for a bundled file or folder.
pub(super) fn path_of(name: &str) -> PathBuf {
    format!("{ROOT}/{name}").into()
}

/// The name within the bundle, if the path is one of [`path_of`].
pub(super) fn name_of(path: &Path) -> Option<&str> {
    Some(path.to_str()?.strip_prefix(ROOT)?.trim_start_matches('/'))
}

impl<'a> Bundle<'a> {
    /// Adds a file, in place of any with the same name. `load` is called only if the file is used.
    pub(super) fn add(&mut self, name: &str, load: impl Fn() -> Result<Vec<u8>, Fault> + Sync + 'a) {
        let name = normalized(name).unwrap_or_else(|| name.replace('\\', "/"));
        if self.files.insert(name.clone(), Box::new(load)).is_none() {
            self.by_lower_case.insert(name.to_lowercase(), name.clone());
            self.by_file_name.entry(file_name(&name)).and_modify(|only| *only = None).or_insert(Some(name));
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// The file at a path from one of the bundle's folders, in any case.
    pub(super) fn find(&self, folder: &str, path: &str) -> Option<&str> {
        // A caller may supply a file under the very name that the model gives it, such as `../wood.png`.
        let name = normalized(&format!("{folder}/{path}")).unwrap_or_else(|| path.to_owned());
        let exact = self.files.get_key_value(&name).map(|(name, _)| name);
        exact.or_else(|| self.by_lower_case.get(&name.to_lowercase())).map(String::as_str)
    }

    /// The only file, in whatever folder, that has the last component of this path as its name.
    pub(super) fn find_anywhere(&self, path: &str) -> Option<&str> {
        self.by_file_name.get(&file_name(path))?.as_deref()
    }

    pub(super) fn read(&self, name: &str) -> Result<Vec<u8>, Fault> {
        self.files.get(name).ok_or_else(|| Fault::invalid("there is no such file"))?()
    }
}
