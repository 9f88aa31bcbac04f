use std::path::Path;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder, ImageFormat, ImageReader, Limits};

use super::{OpenImageError, SaveError, write_atomically};
use crate::render::Image;

const EXTENSIONS: &str = if cfg!(feature = "image-formats") { ".png, .jpg or .gif" } else { ".png" };

/// Room for 23,000 by 23,000 pixels.
const MAX_DECODED_BYTES: u64 = 1 << 31;

impl Image {
    /// Reads a PNG file or, with the `image-formats` feature, a JPEG, WebP, GIF, BMP or TGA file.
    ///
    /// # Errors
    /// If the file cannot be read or decoded, or would take over 2 GiB.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, OpenImageError> {
        let path = path.as_ref();
        let undecodable = |reason: String| OpenImageError::Undecodable { path: path.to_owned(), reason };
        let mut reader = ImageReader::open(path)
            .and_then(ImageReader::with_guessed_format)
            .map_err(|cause| OpenImageError::Io { path: path.to_owned(), cause })?;
        let mut limits = Limits::default();
        limits.max_alloc = Some(MAX_DECODED_BYTES);
        reader.limits(limits);
        let pixels = reader.decode().map_err(|error| undecodable(error.to_string()))?.into_rgba8();
        Self::new(pixels.width(), pixels.height(), pixels.into_raw()).map_err(|error| undecodable(error.to_string()))
    }

    /// Writes the picture [atomically](write_atomically), in the format that the name's extension gives.
    ///
    /// | Extension | Format |
    /// | --- | --- |
    /// | `.png` | Compressed for speed, with an alpha channel only if some pixel is not opaque |
    /// | `.jpg`, `.jpeg` | Quality 92, laid over white. Needs the `image-formats` feature |
    /// | `.gif` | One frame of 256 colours. Needs the `image-formats` feature |
    ///
    /// # Errors
    /// If the extension is none of these, the picture is too large for the format, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), SaveError> {
        let path = path.as_ref();
        match ImageFormat::from_path(path) {
            Ok(ImageFormat::Png) => write_atomically(path, |file| file.write_all(&self.to_png())),
            #[cfg(feature = "image-formats")]
            Ok(ImageFormat::Jpeg) => {
                // Into memory first, because encoders write their last bytes when dropped, where an error would be lost.
                let mut bytes = Vec::new();
                image::codecs::jpeg::JpegEncoder::new_with_quality(&mut bytes, 92)
                    .write_image(&self.over(255), self.width(), self.height(), ExtendedColorType::Rgb8)
                    .map_err(|error| SaveError::unrepresentable(path, error))?;
                write_atomically(path, |file| file.write_all(&bytes))
            }
            #[cfg(feature = "image-formats")]
            Ok(ImageFormat::Gif) => {
                let mut gif = super::Gif::new(path, 1.0)?;
                gif.push(self)?;
                gif.finish()
            }
            _ => Err(SaveError::UnknownFormat { path: path.to_owned(), expected: EXTENSIONS }),
        }
    }

    /// The bytes of a PNG file, with an alpha channel only if some pixel is not opaque.
    pub fn to_png(&self) -> Vec<u8> {
        match self.is_opaque() {
            true => encode_png(&self.over(255), [self.width(), self.height()], ExtendedColorType::Rgb8),
            false => self.to_rgba_png(),
        }
    }

    /// The bytes of a PNG file that always has an alpha channel, so that all frames of a set have the same channels.
    pub fn to_rgba_png(&self) -> Vec<u8> {
        encode_png(self.rgba(), [self.width(), self.height()], ExtendedColorType::Rgba8)
    }

    pub(super) fn is_opaque(&self) -> bool {
        // Without an early exit the loop is vectorised.
        self.pixels().iter().fold(255, |all, pixel| all & pixel[3]) == 255
    }

    /// Red, green and blue when laid over a grey, blended as image viewers do it.
    pub(super) fn over(&self, grey: u8) -> Vec<u8> {
        let blend = |&[r, g, b, a]: &[u8; 4]| match u32::from(a) {
            255 => [r, g, b],
            a => [r, g, b].map(|value| ((u32::from(value) * a + u32::from(grey) * (255 - a) + 127) / 255) as u8),
        };
        self.pixels().iter().map(blend).collect::<Vec<_>>().into_flattened()
    }
}

/// `samples` has a value for each of the image's pixels. Those of 16 bits are in the machine's byte order.
pub(super) fn encode_png(samples: &[u8], [width, height]: [u32; 2], color: ExtendedColorType) -> Vec<u8> {
    let mut bytes = Vec::new();
    // One fixed filter costs a fraction of trying all five, and rendered rows resemble the row above.
    let encoder = PngEncoder::new_with_quality(&mut bytes, CompressionType::Fast, FilterType::Up);
    encoder.write_image(samples, width, height, color).expect("a PNG holds any image that has pixels");
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ramp(alpha: u8) -> Image {
        Image::new(32, 8, (0..=255).flat_map(|k| [k, 255 - k, 90, alpha]).collect()).unwrap()
    }

    #[test]
    fn a_png_keeps_every_byte_and_has_alpha_only_when_needed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.PNG");
        for (alpha, color_type) in [(255, 2), (7, 6)] {
            ramp(alpha).save(&path).unwrap();
            assert_eq!(Image::open(&path).unwrap(), ramp(alpha));
            assert_eq!(std::fs::read(&path).unwrap()[25], color_type);
        }
    }

    #[cfg(feature = "image-formats")]
    #[test]
    fn a_jpeg_shows_white_through_transparency() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.jpg");
        ramp(0).save(&path).unwrap();
        assert!(Image::open(&path).unwrap().rgba().iter().all(|&value| value >= 254));
    }

    #[test]
    fn errors_name_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let error = ramp(255).save(folder.path().join("a.tiff")).unwrap_err().to_string();
        assert!(error.contains("a.tiff") && error.contains(".png"), "{error}");
        std::fs::write(folder.path().join("b.png"), "not a picture").unwrap();
        assert!(Image::open(folder.path().join("b.png")).unwrap_err().to_string().contains("b.png"));
    }
}
