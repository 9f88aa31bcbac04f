//! TIFF and BigTIFF. `image` would refuse the YCbCr that JPEG compression uses, and grey or half floats.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::{ColorType, TiffError};

use super::{Decoded, LinearImage, check_size};
use crate::import::error::Fault;
use crate::import::limits::{self, Budget};
use crate::parallel;
use crate::scene::Texture;

impl From<TiffError> for Fault {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::UnsupportedError(what) => Self::unsupported(format!("this TIFF is not read: {what}")),
            _ => Self::invalid(format!("the image is broken: {error}")),
        }
    }
}

/// An image's values as they are stored.
struct Samples {
    values: DecodingResult,
    color: ColorType,
    width: usize,
    /// In values, from one channel to the next, one pixel to the next, and one row to the next.
    strides: [usize; 3],
}

impl Samples {
    /// A channel of a pixel, with white at 1.
    #[inline]
    fn get(&self, pixel: usize, channel: usize) -> f32 {
        let [per_channel, per_pixel, per_row] = self.strides;
        let at = channel * per_channel + pixel % self.width * per_pixel + pixel / self.width * per_row;
        let value = match (&self.values, usize::from(self.color.bit_depth())) {
            (DecodingResult::U8(bytes), 8) => bytes.get(at).map(|&value| f32::from(value) / 255.0),
            (DecodingResult::U8(bytes), bits) => bytes.get(at * bits / 8).map(|byte| {
                let white = (1 << bits) - 1;
                f32::from(byte >> (8 - bits - at * bits % 8) & white) / f32::from(white)
            }),
            (DecodingResult::U16(values), _) => values.get(at).map(|&value| f32::from(value) / 65_535.0),
            (DecodingResult::F16(values), _) => values.get(at).map(|value| value.to_f32()),
            (DecodingResult::F32(values), _) => values.get(at).copied(),
            _ => None,
        };
        value.unwrap_or(0.0)
    }

    #[inline]
    fn rgb(&self, pixel: usize) -> [f32; 3] {
        let three = || [0, 1, 2].map(|channel| self.get(pixel, channel));
        match self.color {
            ColorType::CMYK(_) | ColorType::CMYKA(_) => three().map(|ink| (1.0 - ink) * (1.0 - self.get(pixel, 3))),
            // JPEG's own conversion.
            ColorType::YCbCr(_) => {
                let [luma, blue, red] = three();
                let [blue, red] = [blue, red].map(|chroma| chroma - 128.0 / 255.0);
                [luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue]
            }
            color if color.num_samples() < 3 => [self.get(pixel, 0); 3],
            _ => three(),
        }
    }

    fn alpha_channel(&self) -> Option<usize> {
        let channels = usize::from(self.color.num_samples());
        (channels == 2 || matches!(self.color, ColorType::RGBA(_) | ColorType::CMYKA(_))).then(|| channels - 1)
    }
}

/// The file's first image. Floats are linear light, and whole numbers are sRGB.
pub(super) fn decode(bytes: &[u8], pixels: &Budget) -> Result<Decoded, Fault> {
    let mut decoder = Decoder::new(Cursor::new(bytes))?;
    let ((width, height), color) = (decoder.dimensions()?, decoder.colortype()?);
    let count = check_size(width, height, pixels)?;
    let (bits, channels) = (usize::from(color.bit_depth()), usize::from(color.num_samples()));
    if !matches!(bits, 1 | 2 | 4 | 8 | 16 | 32) || !(1..=5).contains(&channels) || matches!(color, ColorType::Lab(_)) {
        return Err(unread(color));
    }
    // A strip or tile is no longer than its file, and no table much larger than the image.
    let mut allowance = Limits::default();
    allowance.decoding_buffer_size = count.saturating_mul(4 * channels).saturating_add(16 << 20);
    allowance.intermediate_buffer_size = bytes.len();
    let mut values = DecodingResult::U8(Vec::new());
    let layout = decoder.with_limits(allowance).read_image_to_buffer(&mut values)?;
    let in_values = |bytes: Option<std::num::NonZeroUsize>| bytes.map_or(0, usize::from) * 8 / bits;
    let per_row = in_values(layout.row_stride);
    let strides = if layout.planes > 1 { [in_values(layout.plane_stride), 1, per_row] } else { [1, channels, per_row] };
    let samples = Samples { values, color, width: width as usize, strides };
    let alpha_channel = samples.alpha_channel();
    match samples.values {
        DecodingResult::U8(_) | DecodingResult::U16(_) => {
            let mut rgba: Vec<[u8; 4]> = limits::zeroed(count)?;
            parallel::fill(&mut rgba, |at| {
                let ([r, g, b], alpha) = (samples.rgb(at), alpha_channel.map_or(1.0, |it| samples.get(at, it)));
                [r, g, b, alpha].map(|value| (value * 255.0 + 0.5) as u8)
            });
            Ok(Decoded::Encoded(Texture::new(width, height, rgba.into_flattened())?))
        }
        DecodingResult::F16(_) | DecodingResult::F32(_) => {
            let (mut rgb, mut alpha) = (limits::zeroed(count)?, limits::zeroed(alpha_channel.map_or(0, |_| count))?);
            parallel::fill(&mut alpha, |at| samples.get(at, channels - 1));
            parallel::fill(&mut rgb, |at| samples.rgb(at).map(|value| value * alpha.get(at).unwrap_or(&1.0)));
            Ok(Decoded::Linear(LinearImage { width, height, rgb, alpha }))
        }
        _ => Err(unread(color)),
    }
}

fn unread(color: ColorType) -> Fault {
    Fault::unsupported(format!("TIFF pixels of the kind {color:?}, or of signed or long integers, are not read"))
}
