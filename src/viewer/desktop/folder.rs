//! The models and panoramas in a folder.

use std::path::{Path, PathBuf};

use crate::viewer::loading::{is_model, is_panorama};

/// Whether each model, panorama or subfolder is a file, and its name: folders first, and then by name. Hidden ones are
/// left out.
pub fn list(folder: &Path) -> std::io::Result<Vec<(bool, PathBuf)>> {
    let is_known = |name: &Path| is_model(name) || is_panorama(name);
    let all = folder.read_dir()?.flatten().map(|entry| (!entry.path().is_dir(), PathBuf::from(entry.file_name())));
    let mut entries: Vec<_> = all
        .filter(|(is_file, name)| !name.to_string_lossy().starts_with('.') && (!is_file || is_known(name)))
        .collect();
    entries.sort_by_cached_key(|(is_file, name)| (*is_file, sort_key(name)));
    Ok(entries)
}

/// Ignores case, and puts `scan9` before `scan10`.
fn sort_key(name: &Path) -> (Vec<u8>, PathBuf) {
    let lower = name.to_string_lossy().to_lowercase();
    let runs = lower.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    let padding = |run: &[u8]| if run[0].is_ascii_digit() { 20usize.saturating_sub(run.len()) } else { 0 };
    (runs.flat_map(|run| std::iter::repeat_n(b'0', padding(run)).chain(run.iter().copied())).collect(), name.into())
}

/// The model after a file in its folder, or before it; after the last comes the first. The file need not exist.
pub fn neighbour(file: &Path, is_forward: bool) -> Option<PathBuf> {
    let (folder, own) = (file.parent()?, sort_key(file.file_name()?.as_ref()));
    let files = list(folder).ok()?.into_iter().filter(|&(is_file, _)| is_file).map(|(_, name)| name);
    let others: Vec<PathBuf> = files.filter(|name| *name != own.1 && !is_panorama(name)).collect();
    let next = others.partition_point(|name| sort_key(name) < own);
    let index = if is_forward { next } else { (next + others.len()).checked_sub(1)? };
    Some(folder.join(&others[index.checked_rem(others.len())?]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stepping_goes_round_the_models_in_natural_order() {
        let folder = tempfile::tempdir().unwrap();
        let step = |from: &str, is_forward| {
            neighbour(&folder.path().join(from), is_forward).map(|file| file.file_name().unwrap().to_owned())
        };
        std::fs::write(folder.path().join("a.obj"), "").unwrap();
        assert_eq!([true, false].map(|is_forward| step("a.obj", is_forward)), [None, None]);
        for name in ["a.mtl", "a.hdr", ".hidden.obj", "Scan10.PLY", "scan9.ply"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        std::fs::create_dir(folder.path().join("b.obj")).unwrap();
        for (from, to) in [("a.obj", "scan9.ply"), ("scan9.ply", "Scan10.PLY"), ("Scan10.PLY", "a.obj")] {
            assert_eq!((step(from, true), step(to, false)), (Some(to.into()), Some(from.into())));
        }
        assert_eq!(step("deleted.glb", true), Some("scan9.ply".into()));
    }
}
