//! Reading back, encoding, comparing and writing, on a thread of their own while the next frame is drawn.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::Receiver;

use clipspace::export::{Gif, SaveError, Snapshot, SnapshotError, write_atomically};
use clipspace::render::{Capture, LinearImage, PendingCapture};

use super::outputs::{FrameFiles, OutputFlags, OutputKind};
use crate::cli::{Failure, console};

/// What one frame came to.
pub enum FrameResult {
    Capture { capture: Capture, id_names: Arc<[u8]> },
    Linear { image: LinearImage, arrays: Option<Capture>, id_names: Arc<[u8]> },
    Drawing(String),
}

pub enum Task {
    /// The frames that follow are another model's.
    Begin,
    Frame(FrameFiles, Box<FrameResult>),
    /// A frame that the adapter may still be drawing, and the names of its ids.
    Pending(FrameFiles, Box<PendingCapture>, Arc<[u8]>),
    /// All of the model's frames have been sent.
    Finish {
        transforms: Option<(PathBuf, Vec<u8>)>,
    },
}

pub struct Writer<'a> {
    flags: &'a OutputFlags,
    frames_per_second: f64,
    /// Whether a PNG has alpha even where all of it is opaque.
    keeps_alpha: bool,
    gif: Option<Gif>,
    /// Whether a frame of this model was not written.
    has_gap: bool,
}

impl<'a> Writer<'a> {
    pub fn new(flags: &'a OutputFlags, frames_per_second: f64, keeps_alpha: bool) -> Self {
        Self { flags, frames_per_second, keeps_alpha, gif: None, has_gap: false }
    }

    /// Does the tasks, reports each failure, and gives the exit status. It stops early if the disk refuses a file,
    /// since the rest would fare no better.
    pub fn run(mut self, tasks: Receiver<Task>) -> u8 {
        let mut status = 0;
        for task in tasks {
            let done = match task {
                Task::Begin => {
                    (self.gif, self.has_gap) = (None, false);
                    continue;
                }
                Task::Frame(files, result) => self.write_frame(&files, *result),
                Task::Pending(files, capture, id_names) => match capture.finish() {
                    Ok(capture) => self.write_frame(&files, FrameResult::Capture { capture, id_names }),
                    Err(error) => return status.max(Failure::from(error).report()),
                },
                Task::Finish { transforms } => self.finish(transforms),
            };
            let Err(error) = done else { continue };
            let is_final = matches!(&error, SnapshotError::Save(SaveError::Io { cause, .. }) if ends_the_job(cause));
            self.has_gap |= matches!(error, SnapshotError::Save(_));
            status = status.max(Failure::from(error).report());
            if is_final {
                break;
            }
        }
        status
    }

    fn finish(&mut self, transforms: Option<(PathBuf, Vec<u8>)>) -> Result<(), SnapshotError> {
        if self.has_gap {
            return Ok(());
        }
        self.gif.take().map_or(Ok(()), Gif::finish)?;
        if let Some((path, text)) = transforms {
            self.make_folder_of(&path)?;
            write_atomically(path, |file| file.write_all(&text))?;
        }
        Ok(())
    }

    fn write_frame(&mut self, files: &FrameFiles, result: FrameResult) -> Result<(), SnapshotError> {
        console::progress_bar().inc(1);
        files.written().try_for_each(|(_, path)| self.make_folder_of(&path))?;
        let image = match result {
            FrameResult::Drawing(svg) => {
                return Ok(write_atomically(&files.output, |file| file.write_all(svg.as_bytes()))?);
            }
            FrameResult::Linear { image, arrays, id_names } => {
                arrays.iter().try_for_each(|arrays| self.write_arrays(files, arrays, &id_names))?;
                return Ok(image.save(&files.output)?);
            }
            FrameResult::Capture { capture, id_names } => {
                self.write_arrays(files, &capture, &id_names)?;
                capture.color
            }
        };
        match (self.flags.kind(), &mut self.gif) {
            (OutputKind::Gif, Some(gif)) => gif.push(&image)?,
            (OutputKind::Gif, none) => none.insert(Gif::new(&files.output, self.frames_per_second)?).push(&image)?,
            _ if self.flags.is_piped() => pipe(&if self.keeps_alpha { image.to_rgba_png() } else { image.to_png() })?,
            _ if self.keeps_alpha && self.flags.output.extension() == "png" => {
                write_atomically(&files.output, |file| file.write_all(&image.to_rgba_png()))?
            }
            _ => image.save(&files.output)?,
        }
        let Some(reference) = &files.reference else { return Ok(()) };
        Snapshot::new(reference)
            .with_threshold(self.flags.threshold)
            .with_update(self.flags.update_reference)
            .with_difference_path(files.difference())
            .check(&image)
    }

    fn write_arrays(&self, files: &FrameFiles, capture: &Capture, id_names: &[u8]) -> Result<(), SaveError> {
        files.depth.iter().try_for_each(|path| match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("png") => {
                capture.save_depth_png(path, self.flags.depth_scale)
            }
            _ => capture.save_depth(path),
        })?;
        files.normals.iter().try_for_each(|path| capture.save_normals(path))?;
        files.ids.iter().try_for_each(|path| capture.save_ids(path))?;
        files.id_names().iter().try_for_each(|path| write_atomically(path, |file| file.write_all(id_names)))
    }

    fn make_folder_of(&self, path: &Path) -> Result<(), SaveError> {
        let folder = path.parent().filter(|_| self.flags.makes_folders());
        folder.map_or(Ok(()), std::fs::create_dir_all).map_err(|cause| SaveError::Io { path: path.to_owned(), cause })
    }
}

/// Writes to standard output. A reader that has gone, as `head` does, is no failure.
fn pipe(bytes: &[u8]) -> Result<(), SaveError> {
    let mut out = std::io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(SaveError::Io { path: "standard output".into(), cause })
        }
        _ => Ok(()),
    }
}

fn ends_the_job(cause: &std::io::Error) -> bool {
    use std::io::ErrorKind::{FileTooLarge, PermissionDenied, QuotaExceeded, ReadOnlyFilesystem, StorageFull};
    matches!(cause.kind(), StorageFull | QuotaExceeded | FileTooLarge | ReadOnlyFilesystem | PermissionDenied)
}
