//! Finding the files that a model refers to.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::bundle::{self, Bundle};
use super::error::Fault;

/// Turns references into paths of bundled files, or else of regular local ones.
pub(super) struct Resolver<'a> {
    bundle: Bundle<'a>,
    /// The model's folder within the bundle, if the model came in an archive.
    archive_folder: Option<String>,
    /// The model's folder; without one, no file is reached.
    folder: Option<PathBuf>,
    confine: bool,
    /// The entries of each folder that was searched, by their names in lower case.
    listings: Mutex<HashMap<PathBuf, HashMap<String, OsString>>>,
}

/// Why a reference leads to no file. Of several reasons, the last is the one that is told.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Miss {
    NotFound,
    NotRegular,
    Outside,
    Network,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(folder: Option<&Path>, confine: bool, bundle: Bundle<'a>) -> Self {
        let folder = folder.map(|folder| if folder.as_os_str().is_empty() { Path::new(".") } else { folder });
        Self { bundle, archive_folder: None, folder: folder.map(Path::to_owned), confine, listings: Mutex::default() }
    }

    /// For the model of this name in an archive.
    pub(super) fn in_archive(bundle: Bundle<'a>, model: &str) -> Self {
        let folder = model.rsplit_once('/').map_or("", |(folder, _)| folder);
        Self { archive_folder: Some(folder.to_owned()), ..Self::new(None, true, bundle) }
    }

    /// The content of a file that was found, if it is bundled.
    pub(super) fn read_bundled(&self, path: &Path) -> Option<Result<Vec<u8>, Fault>> {
        bundle::name_of(path).map(|name| self.bundle.read(name))
    }

    /// The same for all paths that were found to one file.
    pub(super) fn identity(&self, path: &Path) -> Result<PathBuf, Fault> {
        Ok(if bundle::name_of(path).is_some() { path.to_owned() } else { path.canonicalize()? })
    }

    fn find_bundled(&self, spellings: &[String], beside: Option<&str>) -> Option<&str> {
        let bases = [beside, self.archive_folder.as_deref(), Some("")].into_iter().flatten();
        let mut paths = spellings.iter().cloned().chain(spellings.iter().flat_map(|path| nearby(path)));
        let found = paths.find_map(|path| bases.clone().find_map(|base| self.bundle.find(base, &path)));
        // With a disk to look on, a file of the same name in another folder is too wild a guess.
        let anywhere = || spellings.iter().find_map(|path| self.bundle.find_anywhere(path));
        found.or_else(|| self.folder.is_none().then(anywhere)?)
    }

    /// The file that one of a reference's spellings names, from the folder `beside` or else from the model's.
    ///
    /// Models are moved between machines, so if the path as written leads nowhere, its last components are tried
    /// there and in the usual folders for textures, whatever their case.
    pub(super) fn find(&self, spellings: &[String], beside: Option<&Path>) -> Result<PathBuf, Fault> {
        let spellings: Vec<String> = spellings.iter().map(|spelling| local_form(spelling)).collect();
        let bundled_beside = beside.and_then(bundle::name_of);
        if let Some(name) = self.find_bundled(&spellings, bundled_beside) {
            return Ok(bundle::path_of(name));
        }
        let Some(folder) = self.folder.as_deref() else {
            return Err(Fault::invalid(match self.archive_folder {
                Some(_) => "there is no such file in the archive",
                None if self.bundle.is_empty() => "a model that is read from memory has no folder to look in",
                None => "it is not among the files that were supplied",
            }));
        };
        let beside = bundled_beside.map(|name| folder.join(name)).or(beside.map(Path::to_owned));
        let bases: Vec<&Path> = beside.as_deref().into_iter().filter(|&it| it != folder).chain([folder]).collect();
        let mut miss = if spellings.iter().any(|path| is_network(path)) { Miss::Network } else { Miss::NotFound };
        let as_written = spellings.iter().filter(|path| !is_network(path)).cloned();
        for path in as_written.chain(spellings.iter().flat_map(|path| nearby(path))) {
            for base in &bases {
                match self.admit(folder, base, Path::new(&path)) {
                    Ok(found) => return Ok(found),
                    Err(reason) => miss = miss.max(reason),
                }
            }
        }
        Err(Fault::invalid(match miss {
            Miss::NotFound => "there is no such file",
            Miss::NotRegular => "it is not a regular file",
            Miss::Outside => "it lies outside the folder that the model is confined to",
            Miss::Network => "it is a network address, and only local files are read",
        }))
    }

    fn admit(&self, folder: &Path, base: &Path, path: &Path) -> Result<PathBuf, Miss> {
        let root = self.confine.then(|| folder.canonicalize()).transpose().or(Err(Miss::NotFound))?;
        // What is outside on its face is not even looked for, so that no message tells whether it exists.
        if let Some(root) = &root
            && !stays_within(root, &base.canonicalize().or(Err(Miss::NotFound))?, path)
        {
            return Err(Miss::Outside);
        }
        let exact = base.join(path);
        let found = if exact.exists() { exact } else { self.in_any_case(base, path).ok_or(Miss::NotFound)? };
        if root.is_some_and(|root| !found.canonicalize().is_ok_and(|real| real.starts_with(root))) {
            return Err(Miss::Outside);
        }
        if found.is_file() { Ok(found.components().collect()) } else { Err(Miss::NotRegular) }
    }

    fn in_any_case(&self, base: &Path, path: &Path) -> Option<PathBuf> {
        let mut listings = self.listings.lock().unwrap_or_else(PoisonError::into_inner);
        path.components().try_fold(base.to_owned(), |folder, component| {
            let exact = folder.join(component);
            if exact.exists() {
                return Some(exact);
            }
            let listing = listings.entry(folder.canonicalize().ok()?).or_insert_with_key(|folder| list(folder));
            Some(folder.join(listing.get(&component.as_os_str().to_string_lossy().to_lowercase())?))
        })
    }
}

fn list(folder: &Path) -> HashMap<String, OsString> {
    let mut names: Vec<_> = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name()).collect();
    names.sort_unstable();
    // An archive made on Windows may unpack to names in its code page.
    names.into_iter().map(|name| (super::text::name(name.as_encoded_bytes()).to_lowercase(), name)).collect()
}

/// Whether no step along `path` from `base` leaves `root`, taking its components at their word.
fn stays_within(root: &Path, base: &Path, path: &Path) -> bool {
    let mut at = base.to_owned();
    let mut is_inside = path.is_relative();
    for component in path.components() {
        match component {
            Component::ParentDir if !is_inside => return false,
            Component::ParentDir => drop(at.pop()),
            _ => at.push(component),
        }
        if is_inside && !at.starts_with(root) {
            return false;
        }
        is_inside = at.starts_with(root);
    }
    is_inside
}

/// With forward slashes, and without the scheme of a `file:` address on this machine.
fn local_form(reference: &str) -> String {
    const LONGEST_PATH: usize = 4096;
    let path = reference[..reference.floor_char_boundary(LONGEST_PATH)].replace('\\', "/");
    let Some(rest) = path.get(..5).filter(|scheme| scheme.eq_ignore_ascii_case("file:")).map(|_| &path[5..]) else {
        return path;
    };
    let rest = rest
        .strip_prefix("//localhost")
        .or(rest.strip_prefix("//").filter(|rest| rest.starts_with('/')))
        .unwrap_or(rest);
    let has_drive = matches!(rest.as_bytes(), [b'/', letter, b':', ..] if letter.is_ascii_alphabetic());
    rest[usize::from(has_drive)..].to_owned()
}

/// An address with a scheme, or one of the paths that Windows takes to a server or a device.
fn is_network(path: &str) -> bool {
    path.starts_with("//") || path.starts_with("/??/") || path.find("://").is_some_and(|scheme| scheme > 1)
}

/// Relative paths at which the file that `path` names may lie now.
fn nearby(path: &str) -> Vec<String> {
    let is_plain = |part: &&str| *part != ".." && !part.contains(':');
    let parts = path.rsplit('/').filter(|part| !part.is_empty() && *part != ".");
    let mut parts: Vec<&str> = parts.take_while(is_plain).take(3).collect();
    parts.reverse();
    let tails = (0..parts.len()).map(|first| parts[first..].join("/"));
    let usual = ["textures", "texture", "images", "maps"];
    tails.chain(parts.last().into_iter().flat_map(|name| usual.map(|folder| format!("{folder}/{name}")))).collect()
}
