//! Image files to textures and environments.

#[cfg(feature = "avif")]
mod avif;
#[cfg(feature = "ktx2")]
mod ktx2;
#[cfg(feature = "exr")]
mod openexr;
#[cfg(feature = "image-formats")]
mod radiance;
#[cfg(feature = "tiff")]
mod tiff;

use std::io::Cursor;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use image::{ColorType, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::context::Context;
use super::error::{Fault, ImportError};
use super::geometry::linear_of_byte;
use super::limits::{self, Budget};
use super::source::Source;
use crate::scene::{Color, Environment, Texture};

/// Why a build refuses AVIF, and what to do.
#[cfg(not(feature = "avif"))]
pub(super) const NO_AVIF: &str = "reading AVIF needs clipspace's cargo feature `avif`, which this build lacks: build with it, \
    or convert the images, as `avifdec IN.avif OUT.png` and `gltf-transform png --formats avif IN.glb OUT.glb` do";

impl From<ImageError> for Fault {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::Unsupported(_) => Self::unsupported(error),
            ImageError::Limits(_) => Self::too_large(error),
            _ => Self::invalid(format!("the image is broken: {error}")),
        }
    }
}

/// What an image file holds.
enum Decoded {
    /// Whole numbers, whose use says whether they are sRGB.
    Encoded(Texture),
    Linear(LinearImage),
}

/// An image of linear light, top row first.
struct LinearImage {
    width: u32,
    height: u32,
    /// Multiplied by alpha.
    rgb: Vec<[f32; 3]>,
    /// One for each pixel, or none.
    alpha: Vec<f32>,
}

impl LinearImage {
    /// As sRGB, cut off at white.
    fn to_texture(&self) -> Result<Texture, Fault> {
        let mut rgba: Vec<[u8; 4]> = limits::zeroed(self.rgb.len())?;
        crate::parallel::fill(&mut rgba, |at| {
            let alpha = self.alpha.get(at).copied().unwrap_or(1.0);
            let [r, g, b] = self.rgb[at].map(|value| if alpha > 0.0 { value / alpha.min(1.0) } else { value });
            Color { r, g, b, a: alpha }.to_srgb8()
        });
        Ok(Texture::new(self.width, self.height, rgba.into_flattened())?)
    }
}

/// Counts an image towards the limits, and returns its number of pixels.
pub(super) fn check_size(width: u32, height: u32, pixels: &Budget) -> Result<usize, Fault> {
    limits::IMAGE_SIDE.check(width.max(height).into())?;
    limits::IMAGE_PIXELS.check(u64::from(width) * u64::from(height))?;
    pixels.spend(width as usize, height as usize)?;
    Ok(width as usize * height as usize)
}

/// A decoder that has read the image's header, whose size is within the limits.
fn decoder<'a>(bytes: &'a [u8], name: &Path, pixels: &Budget) -> Result<impl ImageDecoder + use<'a>, Fault> {
    if let Some(cause) = super::format::impostor(bytes) {
        return Err(Fault::invalid(cause));
    }
    // TGA alone has no mark of its own, and can start like a cursor file.
    let by_name = ImageFormat::from_path(name).ok().filter(|&format| format == ImageFormat::Tga);
    let by_mark = image::guess_format(bytes).ok();
    let format = by_mark.filter(ImageFormat::reading_enabled).or(by_name).ok_or_else(|| match by_mark {
        Some(ImageFormat::Tiff) => Fault::missing_feature("TIFF", "tiff"),
        Some(ImageFormat::OpenExr) => Fault::missing_feature("OpenEXR", "exr"),
        _ if !cfg!(feature = "image-formats") => Fault::missing_feature("images other than PNG", "image-formats"),
        _ => Fault::unsupported(
            "it is not a PNG, JPEG, WebP, TGA, BMP, GIF, TIFF, AVIF, KTX2, OpenEXR or Radiance image",
        ),
    })?;
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut allowance = image::Limits::default();
    allowance.max_alloc = Some(8 * limits::IMAGE_PIXELS.most);
    reader.limits(allowance);
    let decoder = reader.into_decoder()?;
    let (width, height) = decoder.dimensions();
    check_size(width, height, pixels)?;
    Ok(decoder)
}

/// Decodes an image. Colour profiles and orientation tags are ignored, as glTF requires.
pub(super) fn decode(bytes: &[u8], name: &Path, pixels: &Budget) -> Result<Texture, Fault> {
    match decode_any(bytes, name, pixels)? {
        Decoded::Encoded(texture) => Ok(texture),
        Decoded::Linear(image) => image.to_texture(),
    }
}

fn decode_any(bytes: &[u8], name: &Path, pixels: &Budget) -> Result<Decoded, Fault> {
    match bytes {
        #[cfg(feature = "ktx2")]
        [0xab, b'K', b'T', b'X', b' ', b'2', ..] => ktx2::decode(bytes, pixels).map(Decoded::Encoded),
        #[cfg(not(feature = "ktx2"))]
        [0xab, b'K', b'T', b'X', b' ', b'2', ..] => Err(Fault::missing_feature("KTX2 images", "ktx2")),
        #[cfg(feature = "avif")]
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => avif::decode(bytes, pixels).map(Decoded::Encoded),
        #[cfg(not(feature = "avif"))]
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => Err(Fault::unsupported(NO_AVIF)),
        #[cfg(feature = "exr")]
        [b'v', b'/', b'1', 1, ..] => openexr::decode(bytes, pixels).map(Decoded::Linear),
        // The name of any program may follow.
        #[cfg(feature = "image-formats")]
        [b'#', b'?', ..] => radiance::decode(bytes, pixels).map(Decoded::Linear),
        #[cfg(feature = "tiff")]
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::decode(bytes, pixels),
        [0xff, 0xd8, 0xff, ..] => Ok(Decoded::Encoded(decode_pixels(bytes, name, pixels)?.with_jpeg(bytes))),
        _ => decode_pixels(bytes, name, pixels).map(Decoded::Encoded),
    }
}

fn decode_pixels(bytes: &[u8], name: &Path, pixels: &Budget) -> Result<Texture, Fault> {
    let decoder = decoder(bytes, name, pixels)?;
    let ((width, height), kind) = (decoder.dimensions(), decoder.color_type());
    let (count, stored) = (width as usize * height as usize, decoder.total_bytes() as usize);
    // One table serves for the pixels as they are stored and as RGBA.
    let mut data = limits::zeroed(stored.max(4 * count))?;
    decoder.read_image(&mut data[..stored])?;
    let short = |bytes: &[u8], at: usize| {
        ((u32::from(u16::from_ne_bytes([bytes[2 * at], bytes[2 * at + 1]])) + 128) / 257) as u8
    };
    match kind {
        ColorType::Rgba8 => {}
        ColorType::L8 => repack(&mut data, count, |[grey]| [grey, grey, grey, 255]),
        ColorType::La8 => repack(&mut data, count, |[grey, alpha]| [grey, grey, grey, alpha]),
        ColorType::Rgb8 => repack(&mut data, count, |[r, g, b]| [r, g, b, 255]),
        ColorType::L16 => repack::<2>(&mut data, count, |p| [short(&p, 0), short(&p, 0), short(&p, 0), 255]),
        ColorType::La16 => repack::<4>(&mut data, count, |p| [0, 0, 0, 1].map(|at| short(&p, at))),
        ColorType::Rgb16 => repack::<6>(&mut data, count, |p| [short(&p, 0), short(&p, 1), short(&p, 2), 255]),
        ColorType::Rgba16 => repack::<8>(&mut data, count, |p| [0, 1, 2, 3].map(|at| short(&p, at))),
        other => return Err(Fault::unsupported(format!("pixels of the kind {other:?} are not read"))),
    }
    data.truncate(4 * count);
    data.shrink_to_fit();
    Ok(Texture::new(width, height, data)?)
}

/// Turns pixels of `N` bytes into pixels of 4 in place, in the order that overwrites none before it is read.
fn repack<const N: usize>(data: &mut [u8], count: usize, convert: impl Fn([u8; N]) -> [u8; 4]) {
    const BLOCK: usize = 1024;
    let mut stored = [[0; N]; BLOCK];
    let step = |block: usize| {
        let (first, end) = (block * BLOCK, count.min((block + 1) * BLOCK));
        stored[..end - first].as_flattened_mut().copy_from_slice(&data[N * first..N * end]);
        data[4 * first..4 * end]
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(&stored)
            .for_each(|(out, &pixel)| *out = convert(pixel));
    };
    let blocks = 0..count.div_ceil(BLOCK);
    if N < 4 { blocks.rev().for_each(step) } else { blocks.for_each(step) }
}

/// The pixel of `texture` that lies at a pixel of an image of another size.
pub(super) fn pixel_at(texture: &Texture, [column, row]: [u32; 2], [width, height]: [u32; 2]) -> [u8; 4] {
    let scaled = |at: u32, from: u32, to: u32| match from == to {
        true => at as usize,
        false => (u64::from(2 * at + 1) * u64::from(to) / u64::from(2 * from)) as usize,
    };
    let (column, row) = (scaled(column, width, texture.width()), scaled(row, height, texture.height()));
    texture.rgba().as_chunks().0[row * texture.width() as usize + column]
}

/// The textures that were made from floats, each with its form as data once that has been asked for.
#[derive(Default)]
pub(super) struct LinearTextures(Mutex<Vec<(Texture, Option<Texture>)>>);

impl Context<'_> {
    /// Reads an image that the resolver found.
    pub(super) fn texture(&self, path: &Path) -> Result<Texture, Fault> {
        self.decode_texture(&self.open(path)?.all()?, path)
    }

    pub(super) fn decode_texture(&self, bytes: &[u8], name: &Path) -> Result<Texture, Fault> {
        let texture = match decode_any(bytes, name, &self.pixels)? {
            Decoded::Encoded(texture) => return Ok(texture),
            Decoded::Linear(image) => image.to_texture()?,
        };
        self.linear_textures.0.lock().unwrap_or_else(PoisonError::into_inner).push((texture.clone(), None));
        Ok(texture)
    }

    /// A texture for a map of normals, roughness or other data, which has no sRGB curve. Only one that was made from
    /// floats differs.
    pub(super) fn data_texture(&self, texture: &Texture) -> Texture {
        let mut linear = self.linear_textures.0.lock().unwrap_or_else(PoisonError::into_inner);
        let Some((_, data)) = linear.iter_mut().find(|(colors, _)| colors == texture) else { return texture.clone() };
        let without_curve = || {
            let mut data = texture.clone();
            let channels = data.rgba_mut().as_chunks_mut::<4>().0.iter_mut().flat_map(|pixel| &mut pixel[..3]);
            channels.for_each(|byte| *byte = (linear_of_byte(*byte) * 255.0).round() as u8);
            data
        };
        data.get_or_insert_with(without_curve).clone()
    }

    /// The size of the largest of some textures, for a new one that is made from them and counts towards the limit.
    pub(super) fn size_to_bake<'t>(&self, from: impl IntoIterator<Item = &'t Texture>) -> Result<[u32; 2], Fault> {
        let sizes = from.into_iter().map(|texture| [texture.width(), texture.height()]);
        let [width, height] = sizes.max_by_key(|[width, height]| width * height).unwrap_or([1, 1]);
        self.pixels.spend(width as usize, height as usize)?;
        Ok([width, height])
    }
}

fn read_file<T>(path: &Path, read: impl FnOnce(&[u8], &Budget) -> Result<T, Fault>) -> Result<T, ImportError> {
    let value = Source::open(path).and_then(|source| read(&source.all()?, &Budget::new(limits::MODEL_PIXELS)));
    value.map_err(|fault| fault.in_file(path))
}

impl Texture {
    /// Reads a PNG file; with the feature `image-formats` a JPEG, WebP, TGA, BMP or GIF file; and with the features
    /// `tiff` and `exr` a TIFF or OpenEXR file. Floats are taken as linear light, and stored as sRGB.
    ///
    /// # Errors
    /// If the file cannot be read, is broken, or is past the limits on images.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ImportError> {
        read_file(path.as_ref(), |bytes, pixels| decode(bytes, path.as_ref(), pixels))
    }

    /// Reads the bytes of an image file, as [`Texture::open`] reads the file. `name` stands in errors, and its
    /// extension marks TGA, which its content does not. With the feature `ktx2`, both read KTX2 too.
    ///
    /// # Errors
    /// If the image is broken, or is past the limits on images.
    pub fn decode(bytes: &[u8], name: impl AsRef<Path>) -> Result<Self, ImportError> {
        decode(bytes, name.as_ref(), &Budget::new(limits::MODEL_PIXELS)).map_err(|fault| fault.in_file(name.as_ref()))
    }
}

impl Environment {
    /// Reads an equirectangular panorama from an OpenEXR or Radiance `.hdr` file, which need the features `exr` and
    /// `image-formats`. Any other image that [`Texture::open`] reads serves too, taken as sRGB unless it holds floats.
    ///
    /// # Errors
    /// As [`Texture::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ImportError> {
        read_file(path.as_ref(), |bytes, pixels| decode_panorama(bytes, path.as_ref(), pixels))
    }

    /// Reads the bytes of a panorama, as [`Environment::open`] reads the file. `name` stands in errors.
    ///
    /// # Errors
    /// As [`Texture::decode`].
    pub fn decode(bytes: &[u8], name: impl AsRef<Path>) -> Result<Self, ImportError> {
        let (name, pixels) = (name.as_ref(), Budget::new(limits::MODEL_PIXELS));
        decode_panorama(bytes, name, &pixels).map_err(|fault| fault.in_file(name))
    }
}

fn decode_panorama(bytes: &[u8], name: &Path, pixels: &Budget) -> Result<Environment, Fault> {
    let (width, height, rgb) = match decode_any(bytes, name, pixels)? {
        Decoded::Linear(image) => (image.width, image.height, image.rgb),
        Decoded::Encoded(texture) => {
            let mut rgb = limits::with_room(texture.rgba().len() / 4)?;
            rgb.extend(texture.rgba().as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b].map(linear_of_byte)));
            (texture.width(), texture.height(), rgb)
        }
    };
    Ok(Environment::panorama(width, height, rgb.as_flattened())?)
}
