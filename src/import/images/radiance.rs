//! Radiance's RGBE pictures. `image` decodes the scan lines, but takes only one first line and one order of axes.

use std::io::Read;

use glam::{Mat3, Vec3};
use image::ImageDecoder;
use image::codecs::hdr::HdrDecoder;

use super::{LinearImage, check_size};
use crate::import::error::{Fault, Place, quoted};
use crate::import::limits::{self, Budget};
use crate::import::text;

/// One half of the resolution line, such as `-Y 512`.
#[derive(Clone, Copy)]
struct Axis {
    is_x: bool,
    /// Whether it runs right to left, or bottom to top.
    is_reversed: bool,
    count: u32,
}

impl Axis {
    fn parse(name: &[u8], count: &[u8]) -> Option<Self> {
        let (is_x, is_reversed) = match name {
            b"+X" => (true, false),
            b"-X" => (true, true),
            b"-Y" => (false, false),
            b"+Y" => (false, true),
            _ => return None,
        };
        Some(Self { is_x, is_reversed, count: text::integer(count)?.try_into().ok()? })
    }

    /// The axis from one scan line to the next, and that along them.
    fn both(line: &[u8]) -> Option<[Self; 2]> {
        let [first, lines, second, length] = text::words(line).take(5).collect::<Vec<_>>()[..] else { return None };
        Some([Self::parse(first, lines)?, Self::parse(second, length)?]).filter(|[a, b]| a.is_x != b.is_x)
    }

    /// The column or row of the pixel that is stored at this step.
    fn place(self, step: usize) -> usize {
        if self.is_reversed { self.count as usize - 1 - step } else { step }
    }
}

pub(super) fn decode(mut bytes: &[u8], pixels: &Budget) -> Result<LinearImage, Fault> {
    let (mut number, mut is_xyz) = (0, false);
    let mut next_line = || {
        let end = memchr::memchr(b'\n', bytes).ok_or_else(|| Fault::invalid("the image is cut off in its header"))?;
        let line = text::trimmed(&bytes[..end]);
        (bytes, number) = (&bytes[end + 1..], number + 1);
        Ok::<_, Fault>(line)
    };
    while let line @ [_, ..] = next_line()? {
        is_xyz |= line.starts_with(b"FORMAT=") && line.ends_with(b"xyze");
    }
    let line = next_line()?;
    let [across, along] = Axis::both(line).ok_or_else(|| {
        Fault::invalid(format!("{} is not a resolution, such as '-Y 512 +X 1024'", quoted(line)))
            .at(Place::Line(number))
    })?;
    let [width, height] = if along.is_x { [along.count, across.count] } else { [across.count, along.count] };
    let count = check_size(width, height, pixels)?;

    let plain_header = format!("#?RADIANCE\n\n-Y {} +X {}\n", across.count, along.count);
    let mut rgb: Vec<[f32; 3]> = limits::zeroed(count)?;
    HdrDecoder::new(plain_header.as_bytes().chain(bytes))?.read_image(bytemuck::cast_slice_mut(&mut rgb))?;
    if is_xyz {
        rgb.iter_mut().for_each(|pixel| *pixel = (RGB_FROM_XYZ * Vec3::from(*pixel)).into());
    }
    if across.is_x || across.is_reversed || along.is_reversed {
        let stored = std::mem::replace(&mut rgb, limits::zeroed(count)?);
        for (at, pixel) in stored.into_iter().enumerate() {
            let (line, step) = (across.place(at / along.count as usize), along.place(at % along.count as usize));
            let (column, row) = if along.is_x { (step, line) } else { (line, step) };
            rgb[row * width as usize + column] = pixel;
        }
    }
    Ok(LinearImage { width, height, rgb, alpha: Vec::new() })
}

/// CIE XYZ to sRGB's primaries.
const RGB_FROM_XYZ: Mat3 =
    Mat3::from_cols_array_2d(&[[3.2406, -0.9689, 0.0557], [-1.5372, 1.8758, -0.2040], [-0.4986, 0.0415, 1.0570]]);
