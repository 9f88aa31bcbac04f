//! Files that appear whole or not at all.
//!
//! The temporary name follows from the final one, so a job that is run again finds and replaces what a killed one
//! left. A lock tells such leftovers from the file of a writer that is still at work.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::SaveError;

/// More writers of one file at one moment than this are refused.
const MAX_WRITERS: usize = 256;

/// Writes a file under a hidden temporary name in the same folder, and renames it when `write` has succeeded.
///
/// A process that is killed leaves no partial file under `path`, and the next write to `path` removes its temporary
/// file. A symbolic link is followed. A pipe or a device is written to directly.
///
/// ```no_run
/// clipspace::export::write_atomically("part.svg", |file| file.write_all(b"<svg/>"))?;
/// # Ok::<(), clipspace::export::SaveError>(())
/// ```
///
/// # Errors
/// If the folder is missing, `write` fails, or the system refuses.
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), SaveError> {
    let path = path.as_ref();
    let written = match fs::metadata(path) {
        Ok(found) if found.is_file() => fs::canonicalize(path).and_then(|target| replace(&target, write)),
        Ok(_) => File::options().write(true).open(path).and_then(|special| fill(&special, write)),
        Err(_) => replace(path, write),
    };
    written.map_err(|cause| match path.parent() {
        Some(folder) if cause.kind() == ErrorKind::NotFound && folder != Path::new("") && !folder.exists() => {
            SaveError::NoFolder { path: path.to_owned(), folder: folder.to_owned() }
        }
        _ => SaveError::Io { path: path.to_owned(), cause },
    })
}

fn fill(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, file);
    write(&mut buffered)?;
    buffered.flush()
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let (file, temporary) = create_temporary(path)?;
    fill(&file, write).and_then(|()| fs::rename(&temporary, path)).inspect_err(|_| {
        // The first error is the one to report.
        let _ = fs::remove_file(&temporary);
    })
}

fn create_temporary(path: &Path) -> io::Result<(File, PathBuf)> {
    let name = path.file_name().ok_or(ErrorKind::InvalidFilename)?.to_string_lossy();
    // Most file systems allow 255 bytes, and the final name may use them all.
    let name = &name[..name.floor_char_boundary(200)];
    for writer in 0..MAX_WRITERS {
        let temporary = path.with_file_name(format!(".{name}.{writer}.partial"));
        remove_if_abandoned(&temporary);
        match File::create_new(&temporary) {
            Ok(file) if claim(&file, &temporary) => return Ok((file, temporary)),
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
            _ => {}
        }
    }
    Err(ErrorKind::ResourceBusy.into())
}

fn remove_if_abandoned(temporary: &Path) {
    if fs::symlink_metadata(temporary).is_ok_and(|found| found.is_file())
        && let Ok(file) = File::options().write(true).open(temporary)
        && claim(&file, temporary)
    {
        // If it stays, the next name serves.
        let _ = fs::remove_file(temporary);
    }
}

/// Locks the file until it is closed, and says whether it is still the one at `path`. Where the file system has no
/// locks, every claim succeeds.
fn claim(file: &File, path: &Path) -> bool {
    !matches!(file.try_lock(), Err(TryLockError::WouldBlock)) && is_at(file, path)
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), fs::symlink_metadata(path)), (Ok(open), Ok(named)) if open.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(folder: &Path) -> Vec<String> {
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        fs::write(&path, "old").unwrap();
        let error = write_atomically(&path, |file| {
            file.write_all(&[0; 100_000])?;
            Err(ErrorKind::StorageFull.into())
        });
        assert!(error.unwrap_err().to_string().contains("a.txt"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(names(folder.path()), ["a.txt"]);
    }

    #[test]
    fn what_a_killed_writer_left_is_removed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        drop(create_temporary(&path).unwrap());
        write_atomically(&path, |file| file.write_all(b"new")).unwrap();
        assert_eq!(names(folder.path()), ["a.txt"]);
    }

    #[test]
    fn two_writers_of_one_file_do_not_mix() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        write_atomically(&path, |outer| {
            outer.write_all(&[1; 100_000])?;
            write_atomically(&path, |inner| inner.write_all(b"inner")).unwrap();
            assert_eq!(fs::read(&path).unwrap(), b"inner");
            outer.write_all(&[1; 100_000])
        })
        .unwrap();
        assert_eq!(fs::read(&path).unwrap(), [1; 200_000]);
        assert_eq!(names(folder.path()), ["a.txt"]);
    }

    #[test]
    fn a_missing_folder_is_named() {
        let folder = tempfile::tempdir().unwrap();
        let error = write_atomically(folder.path().join("absent/a.txt"), |_| Ok(())).unwrap_err();
        assert!(matches!(error, SaveError::NoFolder { folder, .. } if folder.ends_with("absent")));
    }

    #[test]
    fn the_longest_name_works_and_permissions_are_ordinary() {
        let folder = tempfile::tempdir().unwrap();
        let (ours, plain) = (folder.path().join("é".repeat(127)), folder.path().join("plain"));
        write_atomically(&ours, |_| Ok(())).unwrap();
        fs::write(&plain, "").unwrap();
        assert_eq!(fs::metadata(ours).unwrap().permissions(), fs::metadata(plain).unwrap().permissions());
    }

    #[cfg(unix)]
    #[test]
    fn a_link_is_followed() {
        let folder = tempfile::tempdir().unwrap();
        let (link, target) = (folder.path().join("link"), folder.path().join("target"));
        fs::write(&target, "old").unwrap();
        std::os::unix::fs::symlink(&target, &link).unwrap();
        write_atomically(&link, |file| file.write_all(b"new")).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(target).unwrap(), b"new");
    }
}
