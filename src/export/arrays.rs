//! A capture's arrays as files. The `.npy` layout is version 1.0 of `numpy.lib.format`.

use std::path::Path;

use image::ExtendedColorType;

use super::picture::encode_png;
use super::{SaveError, write_atomically};
use crate::render::Capture;

/// Each is written [atomically](write_atomically), top row first.
impl Capture {
    /// Writes the depth as a NumPy file: float32, height × width.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save_depth(&self, path: impl AsRef<Path>) -> Result<(), SaveError> {
        self.save_npy(path.as_ref(), "f4", 1, bytemuck::cast_slice(&self.depth))
    }

    /// Writes the normals as a NumPy file: float32, height × width × 3.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save_normals(&self, path: impl AsRef<Path>) -> Result<(), SaveError> {
        self.save_npy(path.as_ref(), "f4", 3, bytemuck::cast_slice(&self.normals))
    }

    /// Writes the ids as a NumPy file: uint32, height × width.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save_ids(&self, path: impl AsRef<Path>) -> Result<(), SaveError> {
        self.save_npy(path.as_ref(), "u4", 1, &self.ids)
    }

    /// Writes the depth times `scale`, rounded, as a 16-bit grey PNG. With a scene in metres, a scale of 1000 gives
    /// the millimetres that depth cameras write. 0 still means that nothing is drawn: a surface is at least 1.
    ///
    /// # Errors
    /// If the scale is not positive, a depth is negative or comes to more than 65,535, or the file cannot be written.
    pub fn save_depth_png(&self, path: impl AsRef<Path>, scale: f64) -> Result<(), SaveError> {
        let path = path.as_ref();
        self.check_length(path, self.depth.len(), 1)?;
        let refuse = |reason: String| Err(SaveError::unrepresentable(path, reason));
        if !(scale > 0.0 && scale.is_finite()) {
            return refuse(format!("the depth scale must be positive, but is {scale}"));
        }
        if let Some(behind) = self.depth.iter().find(|&&depth| depth < 0.0) {
            return refuse(format!("a PNG cannot hold the depth {behind}, which lies behind the eye"));
        }
        let furthest = self.depth.iter().fold(0.0, |most, &depth| depth.max(most));
        if (f64::from(furthest) * scale).round() > f64::from(u16::MAX) {
            let fitting = 10f64.powf((f64::from(u16::MAX) / f64::from(furthest)).log10().floor());
            return refuse(format!(
                "the depth {furthest} times the scale {scale} is over 65535; a depth scale of {fitting} would fit"
            ));
        }
        let step = |&depth: &f32| ((f64::from(depth) * scale).round() as u16).max(u16::from(depth > 0.0));
        let steps: Vec<u16> = self.depth.iter().map(step).collect();
        let bytes = encode_png(bytemuck::cast_slice(&steps), self.size, ExtendedColorType::L16);
        write_atomically(path, |file| file.write_all(&bytes))
    }

    /// The fields are public, so they may have been taken or cut.
    fn check_length(&self, path: &Path, found: usize, channels: usize) -> Result<(), SaveError> {
        let [width, height] = self.size;
        match found == width as usize * height as usize * channels {
            true => Ok(()),
            false => {
                Err(SaveError::unrepresentable(path, format!("{found} values do not fill {width}x{height} pixels")))
            }
        }
    }

    fn save_npy(&self, path: &Path, kind: &str, channels: usize, words: &[u32]) -> Result<(), SaveError> {
        const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
        self.check_length(path, words.len(), channels)?;
        let order = if cfg!(target_endian = "big") { '>' } else { '<' };
        let last_axis = if channels == 1 { String::new() } else { format!(", {channels}") };
        let shape = format!("({}, {}{last_axis})", self.size[1], self.size[0]);
        let fields = format!("{{'descr': '{order}{kind}', 'fortran_order': False, 'shape': {shape}, }}");
        // The data starts at a multiple of 64 bytes.
        let before = MAGIC.len() + size_of::<u16>();
        let length = (before + fields.len() + 1).next_multiple_of(64) - before;
        write_atomically(path, |file| {
            file.write_all(MAGIC)?;
            file.write_all(&(length as u16).to_le_bytes())?;
            writeln!(file, "{fields:0$}", length - 1)?;
            file.write_all(bytemuck::cast_slice(words))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::Image;

    fn capture(depth: [f32; 2]) -> Capture {
        let color = Image::new(2, 1, vec![0; 8]).unwrap();
        Capture {
            size: [color.width(), color.height()],
            color,
            depth: depth.into(),
            normals: vec![[0.0, 0.0, 1.0]; 2],
            ids: vec![0, 7],
        }
    }

    #[test]
    fn the_header_is_the_one_that_numpy_writes() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("n.npy");
        capture([0.0, 1.0]).save_normals(&path).unwrap();
        let bytes = std::fs::read(path).unwrap();
        assert!(
            bytes.starts_with(b"\x93NUMPY\x01\x00v\x00{'descr': '<f4', 'fortran_order': False, 'shape': (1, 2, 3), } ")
        );
        assert_eq!((bytes[127], bytes.len()), (b'\n', 128 + 24));
        assert_eq!(bytes[136..140], 1f32.to_le_bytes());
    }

    #[test]
    fn png_depth_is_scaled_and_never_wraps() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("d.png");
        for (depth, steps) in [([0.0, 1.2346], [0, 1235]), ([1e-5, 65.535], [1, 65535])] {
            capture(depth).save_depth_png(&path, 1000.0).unwrap();
            assert_eq!(image::open(&path).unwrap().into_luma16().into_raw(), steps);
        }
        let error = capture([0.0, 70.0]).save_depth_png(&path, 1000.0).unwrap_err().to_string();
        assert!(error.contains("70") && error.contains("scale of 100 "), "{error}");
    }
}
