//! OpenEXR pictures of linear light.

use std::io::Cursor;
use std::path::Path;

use exr::error::Error;
use exr::prelude::{Encoding, Image, SpecificChannels, Vec2, WritableImage};

use super::{SaveError, write_atomically};
use crate::render::LinearImage;

impl LinearImage {
    /// Writes the picture [atomically](write_atomically) as OpenEXR: 32-bit RGBA, with colour multiplied by alpha.
    ///
    /// # Errors
    /// If the name does not end in `.exr`, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), SaveError> {
        let path = path.as_ref();
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("exr")) {
            return Err(SaveError::UnknownFormat { path: path.to_owned(), expected: ".exr" });
        }
        let bytes = encode_exr(self.width(), self.height(), self.pixels());
        let bytes = bytes.map_err(|error| SaveError::unrepresentable(path, error))?;
        write_atomically(path, |file| file.write_all(&bytes))
    }
}

/// An OpenEXR file of 32-bit RGBA scan lines, compressed without loss. The top row comes first.
fn encode_exr(width: u32, height: u32, premultiplied_linear_rgba: &[[f32; 4]]) -> Result<Vec<u8>, Error> {
    let (width, height, count) = (width as usize, height as usize, premultiplied_linear_rgba.len());
    if count == 0 || width.checked_mul(height) != Some(count) {
        return Err(Error::Invalid(format!("{count} pixels do not make a picture of {width}x{height}").into()));
    }
    let channels = SpecificChannels::rgba(|Vec2(column, row): Vec2<usize>| {
        let [r, g, b, a] = premultiplied_linear_rgba[row * width + column];
        (r, g, b, a)
    });
    let mut file = Cursor::new(Vec::new());
    Image::from_encoded_channels((width, height), Encoding::SMALL_LOSSLESS, channels).write().to_buffered(&mut file)?;
    Ok(file.into_inner())
}

#[cfg(test)]
mod tests {
    use exr::prelude::{ReadChannels, ReadLayers, read};

    use super::*;

    #[test]
    fn every_value_comes_back_in_its_place() {
        let pixels: Vec<[f32; 4]> = (0..60u8).map(f32::from).map(|k| [k * 1e5, k / 3.0, 1e-9, k / 60.0]).collect();
        let reader = read().no_deep_data().largest_resolution_level().rgba_channels(
            |size, _| vec![[0.0; 4]; size.area()],
            |found, at, (r, g, b, a): (f32, f32, f32, f32)| found[at.y() * 3 + at.x()] = [r, g, b, a],
        );
        let file = Cursor::new(encode_exr(3, 20, &pixels).unwrap());
        let layer = reader.first_valid_layer().all_attributes().from_buffered(file).unwrap().layer_data;
        assert_eq!((layer.size, &layer.channel_data.pixels), (Vec2(3, 20), &pixels));
        assert!(encode_exr(3, 19, &pixels).is_err());
    }
}
