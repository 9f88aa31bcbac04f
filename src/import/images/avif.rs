//! AVIF: AV1 frames, one for colour and one for alpha, in an ISO media container.

use glam::Vec3;
use re_rav1d::pixel::YUVRange;
use re_rav1d::{Decoder, Picture, PixelLayout, PlanarImageComponent, Settings};

use crate::import::error::Fault;
use crate::import::limits::{self, Budget};
use crate::scene::Texture;

fn broken(cause: impl std::fmt::Display) -> Fault {
    Fault::invalid(format!("the AVIF image is broken: {cause}"))
}

fn container_fault(error: avif_parse::Error) -> Fault {
    match error {
        avif_parse::Error::Unsupported(what) => {
            Fault::unsupported(format!("this AVIF image is not read ({what}): convert it to PNG, as avifdec can"))
        }
        other => broken(other),
    }
}

/// Decodes a frame that may have at most this many pixels.
fn frame(stream: &[u8], max_pixels: usize) -> Result<Picture, Fault> {
    let mut settings = Settings::new();
    // A model's images are decoded side by side already.
    settings.set_n_threads(1);
    settings.set_max_frame_delay(1);
    settings.set_frame_size_limit(max_pixels as u32);
    let mut decoder = Decoder::with_settings(&settings).map_err(broken)?;
    if stream.is_empty() {
        return Err(broken("a frame is empty"));
    }
    // An error here may only mean that more frames follow. If the first is bad, there is no picture.
    let _ = decoder.send_data(stream.to_vec(), None, None, None);
    decoder.get_picture().map_err(|_| broken("a frame cannot be decoded"))
}

/// One of a frame's channels.
struct Channel {
    plane: re_rav1d::Plane,
    stride: usize,
    is_deep: bool,
    /// How many pixels share a sample, across and down, and the last sample in each direction.
    steps: [usize; 2],
    last: [usize; 2],
    /// The stored value that stands for zero, and the difference that stands for one.
    zero: f32,
    span: f32,
}

impl Channel {
    /// A difference from grey lies around the middle of the stored range. The ranges are those of ITU-T H.273.
    fn of(picture: &Picture, component: PlanarImageComponent, is_difference: bool, is_full_range: bool) -> Self {
        let steps = match (component, picture.pixel_layout()) {
            (PlanarImageComponent::Y, _) | (_, PixelLayout::I444 | PixelLayout::I400) => [1, 1],
            (_, PixelLayout::I422) => [2, 1],
            (_, PixelLayout::I420) => [2, 2],
        };
        let unit = f32::from(1u16 << (picture.bit_depth() - 8));
        let (zero, span) = match (is_difference, is_full_range) {
            (false, true) => (0.0, 256.0 * unit - 1.0),
            (true, true) => (128.0 * unit, 256.0 * unit - 1.0),
            (false, false) => (16.0 * unit, 219.0 * unit),
            (true, false) => (128.0 * unit, 224.0 * unit),
        };
        let last = [(picture.width() as usize - 1) / steps[0], (picture.height() as usize - 1) / steps[1]];
        let (plane, stride) = (picture.plane(component), picture.stride(component) as usize);
        Self { plane, stride, is_deep: picture.bit_depth() > 8, steps, last, zero, span }
    }

    /// Its value at a pixel. Between shared samples, the nearer counts three times as much as the further.
    fn at(&self, pixel: [usize; 2]) -> f32 {
        let bytes: &[u8] = &self.plane;
        let stored = |column: usize, row: usize| match (self.is_deep, &bytes[row * self.stride..]) {
            (true, row) => f32::from(u16::from_ne_bytes(row.as_chunks().0[column])),
            (false, row) => f32::from(row[column]),
        };
        let [[column, next_column], [row, next_row]] = [0, 1].map(|axis| match (self.steps[axis], pixel[axis]) {
            (1, at) => [at, at],
            (_, at) if at % 2 == 0 => [at / 2, (at / 2).saturating_sub(1)],
            (_, at) => [at / 2, (at / 2 + 1).min(self.last[axis])],
        });
        let along = |row: usize| 0.75 * stored(column, row) + 0.25 * stored(next_column, row);
        (0.75 * along(row) + 0.25 * along(next_row) - self.zero) / self.span
    }
}

/// How the three channels make red, green and blue.
#[derive(Clone, Copy, PartialEq)]
enum Matrix {
    /// They are green, blue and red.
    Identity,
    YCgCo,
    /// Luma and two differences, with these shares of red and blue in the luma.
    YCbCr(f32, f32),
}

impl Matrix {
    /// The codes are those of ITU-T H.273. Any other, or none, is taken as BT.601.
    fn of(code: Option<u8>) -> Self {
        match code {
            Some(0) => Self::Identity,
            Some(1) => Self::YCbCr(0.2126, 0.0722),
            Some(7) => Self::YCbCr(0.212, 0.087),
            Some(8) => Self::YCgCo,
            Some(9 | 10) => Self::YCbCr(0.2627, 0.0593),
            _ => Self::YCbCr(0.299, 0.114),
        }
    }

    fn rgb(self, [y, u, v]: [f32; 3]) -> Vec3 {
        match self {
            Self::Identity => Vec3::new(v, y, u),
            Self::YCgCo => Vec3::new(y - u + v, y + u, y - u - v),
            Self::YCbCr(red_share, blue_share) => {
                let (red, blue) = (y + 2.0 * (1.0 - red_share) * v, y + 2.0 * (1.0 - blue_share) * u);
                Vec3::new(red, (y - red_share * red - blue_share * blue) / (1.0 - red_share - blue_share), blue)
            }
        }
    }
}

/// The matrix's code and whether the range is full, from the container's colour box, which its parser passes over.
fn stated_colors(file: &[u8]) -> Option<(u8, bool)> {
    const MARK: &[u8] = b"colrnclx";
    let [_, _, _, _, _, matrix, flags] = *file[memchr::memmem::find(file, MARK)? + MARK.len()..].first_chunk()?;
    Some((matrix, flags & 0x80 != 0))
}

pub(super) fn decode(file: &[u8], pixels: &Budget) -> Result<Texture, Fault> {
    use PlanarImageComponent::{U, V, Y};
    // In a debug build the parser asserts that each box is as long as it says, where a release build gives an error.
    let parsed = std::panic::catch_unwind(|| avif_parse::read_avif(&mut &*file));
    let container = parsed.map_err(|_| broken("a box is cut off"))?.map_err(container_fault)?;
    let header = container.primary_item_metadata().map_err(container_fault)?;
    let max_pixels = super::check_size(header.max_frame_width.get(), header.max_frame_height.get(), pixels)?;
    let color = frame(&container.primary_item, max_pixels)?;
    let alpha = container.alpha_item.as_ref().map(|stream| frame(stream, max_pixels)).transpose()?;
    let (width, height) = (color.width(), color.height());
    if alpha.as_ref().is_some_and(|alpha| (alpha.width(), alpha.height()) != (width, height)) {
        return Err(broken("its alpha has another size than its colours"));
    }

    let is_full = |picture: &Picture| picture.color_range() == YUVRange::Full;
    let (code, is_full_range) = stated_colors(file).unzip();
    let (matrix, is_full_range) = (Matrix::of(code), is_full_range.unwrap_or(is_full(&color)));
    let luma = Channel::of(&color, Y, false, is_full_range);
    let chroma = (color.pixel_layout() != PixelLayout::I400)
        .then(|| [U, V].map(|component| Channel::of(&color, component, matrix != Matrix::Identity, is_full_range)));
    let alpha = alpha.map(|alpha| Channel::of(&alpha, Y, false, is_full(&alpha)));

    let mut rgba: Vec<[u8; 4]> = limits::zeroed(width as usize * height as usize)?;
    crate::parallel::fill(&mut rgba, |at| {
        let value = |channel: &Channel| channel.at([at % width as usize, at / width as usize]);
        let rgb = chroma.as_ref().map_or(Vec3::splat(value(&luma)), |[u, v]| matrix.rgb([&luma, u, v].map(value)));
        let opacity = alpha.as_ref().map_or(1.0, value);
        let straight = if container.premultiplied_alpha && opacity > 0.0 { rgb / opacity } else { rgb };
        straight.extend(opacity).to_array().map(|channel| (channel * 255.0 + 0.5) as u8)
    });
    Ok(Texture::new(width, height, rgba.into_flattened())?)
}
