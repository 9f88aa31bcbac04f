use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{CameraSet, CameraSetError, Fault, Shot, colmap, transforms_json};
use crate::viewing::{Camera, Lens, Viewport};

/// COLMAP lists every feature of every image, so its files can be this large.
const MAX_FILE_BYTES: u64 = 4 << 30;
/// A pipe or a device does not tell its length, and may have no end.
const MAX_STREAM_BYTES: u64 = 256 << 20;

/// Reads sets of cameras, and can put a size and a depth range in place of a file's own.
#[derive(Clone, Debug, Default)]
pub struct CameraSetReader {
    pub(super) size: Option<Viewport>,
    near: Option<f64>,
    far: Option<f64>,
}

impl CameraSetReader {
    /// A reader that keeps what the file says.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives every shot this size, and keeps its horizontal field of view.
    #[must_use]
    pub fn with_size(self, size: impl Into<Option<Viewport>>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// Gives every camera this near distance, this far distance, or both.
    #[must_use]
    pub fn with_range(self, near: impl Into<Option<f64>>, far: impl Into<Option<f64>>) -> Self {
        Self { near: near.into(), far: far.into(), ..self }
    }

    /// Reads a `transforms.json`, or a COLMAP model: its `cameras` or `images` file, `.txt` or `.bin`, or a folder that
    /// holds them directly, in `0`, in `sparse` or in `sparse/0`.
    ///
    /// A frame of a `transforms.json` that has no size takes that of its image.
    ///
    /// # Errors
    /// If a file cannot be read, or describes no valid cameras.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<CameraSet, CameraSetError> {
        let path = path.as_ref();
        let Some([cameras, images]) = colmap_files(path)? else {
            return transforms_json::read(self, &read_file(path)?, path, path.parent());
        };
        colmap::read(self, (&read_file(&cameras)?, &cameras), (&read_file(&images)?, &images))
    }

    /// Reads a `transforms.json` from memory, and opens no image. `name` is for the errors.
    ///
    /// # Errors
    /// If it describes no valid cameras.
    pub fn read_json(&self, bytes: &[u8], name: impl AsRef<Path>) -> Result<CameraSet, CameraSetError> {
        transforms_json::read(self, bytes, name.as_ref(), None)
    }

    /// Reads COLMAP's `cameras` and `images` from memory. Each may be text or binary.
    ///
    /// # Errors
    /// If they describe no valid cameras.
    pub fn read_colmap(&self, cameras: &[u8], images: &[u8]) -> Result<CameraSet, CameraSetError> {
        colmap::read(self, (cameras, Path::new("cameras")), (images, Path::new("images")))
    }

    /// `range` is the file's own near and far.
    pub(super) fn shot(
        &self,
        pose: Camera,
        lens: Lens,
        size: Viewport,
        range: [Option<f64>; 2],
    ) -> Result<Shot, Fault> {
        Ok(Shot::new(pose.with_lens(lens)?.with_range(self.near.or(range[0]), self.far.or(range[1]))?, size))
    }
}

/// The `cameras` and `images` that a path stands for, if it is COLMAP's.
fn colmap_files(path: &Path) -> Result<Option<[PathBuf; 2]>, CameraSetError> {
    let pair = |folder: &Path, extension| ["cameras", "images"].map(|stem| folder.join(stem).with_extension(extension));
    if path.is_dir() {
        let folders = ["", "0", "sparse", "sparse/0"].map(|inner| path.join(inner));
        let mut pairs = folders.iter().flat_map(|folder| ["bin", "txt"].map(|extension| pair(folder, extension)));
        let found = pairs.find(|files| files.iter().all(|file| file.is_file()));
        let lack = "the folder holds no COLMAP model: cameras.bin and images.bin, or cameras.txt and images.txt";
        return found.map(Some).ok_or_else(|| CameraSetError::invalid(path, lack));
    }
    let folder = path.parent().unwrap_or(path);
    Ok(["bin", "txt"]
        .into_iter()
        .map(|extension| pair(folder, extension))
        .find(|files| files.iter().any(|file| file == path)))
}

fn read_file(path: &Path) -> Result<Vec<u8>, CameraSetError> {
    let read = || {
        let (file, mut bytes) = (File::open(path)?, Vec::new());
        let about = file.metadata()?;
        let limit = if about.is_file() { MAX_FILE_BYTES } else { MAX_STREAM_BYTES };
        let too_large = || io::Error::other(format!("it is over the limit of {} MiB", limit >> 20));
        if about.len() > limit {
            return Err(too_large());
        }
        bytes.try_reserve_exact(about.len() as usize)?;
        if file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|cause| CameraSetError::Io { path: path.to_owned(), cause })
}

/// UTF-8 or UTF-16, with a byte-order mark or without. Both formats begin with ASCII, so a zero byte tells UTF-16.
pub(super) fn decoded(bytes: &[u8]) -> Cow<'_, str> {
    let utf16 = |units: &[u8], unit: fn([u8; 2]) -> u16| {
        let letters = char::decode_utf16(units.as_chunks().0.iter().copied().map(unit));
        Cow::Owned(letters.map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
    };
    match bytes {
        [0xff, 0xfe, units @ ..] | units @ [_, 0, ..] => utf16(units, u16::from_le_bytes),
        [0xfe, 0xff, units @ ..] | units @ [0, ..] => utf16(units, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, text @ ..] | text => String::from_utf8_lossy(text),
    }
}

/// A size that can be drawn. Some programs write one as `800.0`.
pub(super) fn checked_size(width: f64, height: f64) -> Result<Viewport, Fault> {
    match [width, height].into_iter().find(|&side| f64::from(side as u32) != side) {
        Some(side) => Err(format!("the size {side} is no number of pixels").into()),
        None => Ok(Viewport::checked(width as u32, height as u32)?),
    }
}
