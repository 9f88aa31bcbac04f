use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::comparison::heat_map;
use super::{Comparison, OpenImageError, SaveError, SizeMismatch};
use crate::render::Image;

const UPDATE_VARIABLE: &str = "CLIPSPACE_UPDATE";

/// Asserts that a picture looks like the PNG file at `reference`, by the rules of [`Snapshot`].
///
/// ```no_run
/// # let image = clipspace::Image::new(1, 1, vec![0; 4]).unwrap();
/// clipspace::export::assert_snapshot(&image, "tests/references/robot.png");
/// ```
///
/// # Panics
/// If it does not, or the reference is missing. `CLIPSPACE_UPDATE=1 cargo test` writes the references instead.
#[track_caller]
pub fn assert_snapshot(image: &Image, reference: impl AsRef<Path>) {
    Snapshot::new(reference).assert(image);
}

/// A reference picture that renders are held to.
///
/// A render that fails against `robot.png` is left beside it as `robot.new.png`, with the difference as
/// `robot.diff.png`; one that passes removes those. A missing reference fails. Only an update changes a reference.
#[derive(Clone, Debug)]
#[must_use]
pub struct Snapshot {
    reference: PathBuf,
    render: Option<PathBuf>,
    difference: PathBuf,
    threshold: f32,
    update: bool,
}

/// Why a picture did not pass a [`Snapshot`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message spells out its fields")]
pub enum SnapshotError {
    /// The picture looks different.
    #[error("the render differs from {reference}: {comparison}; the threshold is {threshold}; see {difference}")]
    Differs { reference: PathBuf, comparison: Box<Comparison>, threshold: f32, difference: PathBuf },
    /// The picture has another size.
    #[error("{reference} does not match the render: {sizes}")]
    WrongSize { reference: PathBuf, sizes: SizeMismatch },
    /// There is no reference.
    #[error("the reference {reference} does not exist")]
    Missing { reference: PathBuf },
    /// The reference cannot be read.
    #[error(transparent)]
    Open(#[from] OpenImageError),
    /// The reference, the render or the difference cannot be written.
    #[error(transparent)]
    Save(#[from] SaveError),
}

impl Snapshot {
    /// A snapshot with the default threshold. It updates if the environment has `CLIPSPACE_UPDATE=1`.
    pub fn new(reference: impl AsRef<Path>) -> Self {
        let reference = reference.as_ref();
        Self {
            reference: reference.to_owned(),
            render: Some(reference.with_extension("new.png")),
            difference: reference.with_extension("diff.png"),
            threshold: Comparison::DEFAULT_THRESHOLD,
            update: std::env::var_os(UPDATE_VARIABLE).is_some_and(|value| value == "1"),
        }
    }

    /// The same, with another limit on the [worst error](Comparison::worst).
    pub fn with_threshold(self, threshold: f32) -> Self {
        Self { threshold, ..self }
    }

    /// The same, but a picture that would fail becomes the reference, or does not, whatever the environment says.
    pub fn with_update(self, update: bool) -> Self {
        Self { update, ..self }
    }

    /// The same, for a caller that keeps the render itself: a failure leaves only the difference, under this name.
    pub fn with_difference_path(self, difference: impl Into<PathBuf>) -> Self {
        Self { render: None, difference: difference.into(), ..self }
    }

    /// Holds a picture to the reference.
    ///
    /// # Errors
    /// If it differs, the reference is missing, or a file cannot be read or written.
    pub fn check(&self, image: &Image) -> Result<(), SnapshotError> {
        match self.judge(image) {
            Ok(()) => {}
            Err(_) if self.update => save_in_new_folder(image, &self.reference)?,
            Err(failure) => {
                let difference = match &failure {
                    SnapshotError::Differs { comparison, .. } => comparison.difference_image(),
                    _ => heat_map([image.width(), image.height()], image.pixels().iter().map(|_| 1.0)),
                };
                save_in_new_folder(&difference, &self.difference)?;
                self.render.iter().try_for_each(|render| image.save(render))?;
                return Err(failure);
            }
        }
        for stale in self.render.iter().chain([&self.difference]) {
            // Mostly there is none.
            let _ = fs::remove_file(stale);
        }
        Ok(())
    }

    /// [`Snapshot::check`] for tests.
    ///
    /// # Panics
    /// If the check fails.
    #[track_caller]
    pub fn assert(&self, image: &Image) {
        if let Err(error) = self.check(image) {
            let kept = self.render.as_ref().map(|render| format!("The render is {}. ", render.display()));
            panic!("{error}\n{}To accept it, run again with {UPDATE_VARIABLE}=1.", kept.unwrap_or_default());
        }
    }

    fn judge(&self, image: &Image) -> Result<(), SnapshotError> {
        let reference = self.reference.clone();
        let expected = match Image::open(&reference) {
            Err(OpenImageError::Io { cause, .. }) if cause.kind() == ErrorKind::NotFound => {
                return Err(SnapshotError::Missing { reference });
            }
            opened => opened?,
        };
        match Comparison::new(&expected, image) {
            Ok(comparison) if comparison.passes(self.threshold) => Ok(()),
            Ok(comparison) => Err(SnapshotError::Differs {
                reference,
                comparison: Box::new(comparison),
                threshold: self.threshold,
                difference: self.difference.clone(),
            }),
            Err(sizes) => Err(SnapshotError::WrongSize { reference, sizes }),
        }
    }
}

fn save_in_new_folder(image: &Image, path: &Path) -> Result<(), SaveError> {
    let folder = path.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).map_err(|cause| SaveError::Io { path: path.to_owned(), cause })?;
    image.save(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grey(level: u8) -> Image {
        Image::new(16, 16, [level, level, level, 255].repeat(256)).unwrap()
    }

    #[test]
    fn a_reference_changes_only_on_an_update_and_a_failure_leaves_evidence() {
        let folder = tempfile::tempdir().unwrap();
        let file = |name: &str| folder.path().join("references").join(name);
        let snapshot = Snapshot::new(file("a.png")).with_update(false);

        assert!(matches!(snapshot.check(&grey(50)), Err(SnapshotError::Missing { .. })));
        assert!(!file("a.png").exists() && file("a.new.png").exists());

        snapshot.clone().with_update(true).check(&grey(50)).unwrap();
        assert!(matches!(snapshot.check(&grey(200)), Err(SnapshotError::Differs { .. })));
        assert_eq!(Image::open(file("a.png")).unwrap(), grey(50));
        assert_eq!(Image::open(file("a.new.png")).unwrap(), grey(200));
        assert!(file("a.diff.png").exists());

        snapshot.check(&grey(51)).unwrap();
        assert!(!file("a.new.png").exists() && !file("a.diff.png").exists());
    }

    #[test]
    #[should_panic(expected = "CLIPSPACE_UPDATE=1")]
    fn the_assertion_says_how_to_accept_a_render() {
        let folder = tempfile::tempdir().unwrap();
        Snapshot::new(folder.path().join("a.png")).with_update(false).assert(&grey(0));
    }
}
