use std::sync::{Arc, OnceLock};

use glam::{Affine2, Vec2};

use super::TextureError;

#[derive(Clone)]
pub(crate) struct Pixels {
    width: u32,
    height: u32,
    /// Empty until they are asked for, in a KTX2 texture or one that is only on a GPU.
    rgba: OnceLock<Vec<u8>>,
    /// The image's file, where the pixels could not give it back.
    file: Option<(Encoding, Arc<[u8]>)>,
    /// What stands for an image that is only on a GPU.
    pub(crate) holder: Option<Arc<dyn std::any::Any + Send + Sync>>,
}

/// The kinds of image file that a texture keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// Kept so that saving the scene neither loses quality nor swells the file.
    Jpeg,
    /// Kept in place of the pixels, for the GPU to hold in blocks.
    #[cfg(feature = "ktx2")]
    Ktx2,
}

/// A compressed format that GPUs sample. Each takes 16 bytes for a block of 4x4 texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BlockFormat {
    Bc7,
    Astc4x4,
    Etc2Rgba,
}

/// An image of 8-bit RGBA pixels with straight alpha, top row first. UV (0, 0) is its top-left corner, as in glTF.
///
/// Its use decides how it is read: maps of colours are sRGB, the others linear. Clones share their
/// pixels, on the GPU too, and the GPU's copy is freed after the last clone is dropped.
#[derive(Clone)]
pub struct Texture(pub(crate) Arc<Pixels>);

impl Texture {
    /// A texture from four bytes a pixel.
    ///
    /// # Errors
    /// If the size is zero or does not match the data.
    pub fn new(width: u32, height: u32, rgba: Vec<u8>) -> Result<Self, TextureError> {
        TextureError::check_size(width, height, 4, rgba.len())?;
        Ok(Self::of_pixels(width, height, rgba))
    }

    /// A texture whose pixel at each column and row is `pixel(column, row)`. A side of 0 is taken as 1.
    pub fn from_fn(width: u32, height: u32, mut pixel: impl FnMut(u32, u32) -> [u8; 4]) -> Self {
        let (width, height) = (width.max(1), height.max(1));
        let places = (0..height).flat_map(|row| (0..width).map(move |column| (column, row)));
        Self::of_pixels(width, height, places.flat_map(|(column, row)| pixel(column, row)).collect())
    }

    fn of_pixels(width: u32, height: u32, rgba: Vec<u8>) -> Self {
        Self(Arc::new(Pixels { width, height, rgba: rgba.into(), file: None, holder: None }))
    }

    /// A texture that is transcoded when it is needed. Every level of the file must be known to be sound.
    #[cfg(feature = "ktx2")]
    pub(crate) fn of_ktx2(width: u32, height: u32, file: &[u8]) -> Self {
        Self(Arc::new(Pixels {
            width,
            height,
            rgba: OnceLock::new(),
            file: Some((Encoding::Ktx2, file.into())),
            holder: None,
        }))
    }

    /// A texture whose pixels are not known here.
    pub(crate) fn held_elsewhere(width: u32, height: u32, holder: Arc<dyn std::any::Any + Send + Sync>) -> Self {
        Self(Arc::new(Pixels { width, height, rgba: OnceLock::new(), file: None, holder: Some(holder) }))
    }

    /// The same, remembering the JPEG file that it was decoded from.
    pub(crate) fn with_jpeg(mut self, file: &[u8]) -> Self {
        Arc::make_mut(&mut self.0).file = Some((Encoding::Jpeg, file.into()));
        self
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.0.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.0.height
    }

    /// The pixels.
    pub fn rgba(&self) -> &[u8] {
        self.0.rgba.get_or_init(|| {
            let decoded = self.transcoded(None, 1).and_then(|mut levels| levels.pop());
            decoded.unwrap_or_else(|| vec![255; 4 * self.width() as usize * self.height() as usize])
        })
    }

    /// The pixels, to be changed; the next frame uploads them. Other clones keep the old ones.
    pub fn rgba_mut(&mut self) -> &mut [u8] {
        self.rgba();
        let pixels = Arc::make_mut(&mut self.0);
        (pixels.file, pixels.holder) = (None, None);
        pixels.rgba.get_mut().expect("the pixels were decoded above")
    }

    /// The RGBA pixels of each mipmap level that its file stores, the largest first; `None` for a plain image. A file
    /// may store one level alone, or stop short of 1x1.
    pub(crate) fn stored_levels(&self) -> Option<Vec<Vec<u8>>> {
        self.transcoded(None, u32::MAX)
    }

    /// The blocks of each of those levels, row by row. A side that is no multiple of 4 is rounded up.
    pub(crate) fn compressed(&self, format: BlockFormat) -> Option<Vec<Vec<u8>>> {
        self.transcoded(Some(format), u32::MAX)
    }

    /// The file that it was read from, if that was kept.
    #[cfg(feature = "gltf")]
    pub(crate) fn file(&self) -> Option<(Encoding, &[u8])> {
        self.0.file.as_ref().map(|(encoding, bytes)| (*encoding, &**bytes))
    }

    #[cfg_attr(not(feature = "ktx2"), allow(unused_variables, reason = "only KTX2 files are transcoded"))]
    fn transcoded(&self, format: Option<BlockFormat>, max_levels: u32) -> Option<Vec<Vec<u8>>> {
        match self.0.file.as_ref()? {
            (Encoding::Jpeg, _) => None,
            #[cfg(feature = "ktx2")]
            (Encoding::Ktx2, file) => super::ktx2::transcode(file, format, max_levels),
        }
    }
}

impl PartialEq for Texture {
    /// Whether both share the same pixels.
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Texture({}x{})", self.width(), self.height())
    }
}

/// What a texture shows outside 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// Itself again.
    #[default]
    Repeat,
    /// Itself, mirrored every other time.
    Mirror,
    /// Its edge pixels.
    Clamp,
}

/// How a value between pixels, or between mipmap levels, is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// The nearest one's.
    Nearest,
    /// A blend of the neighbours.
    #[default]
    Linear,
}

/// How a texture is sampled. The default repeats and is trilinear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// Wrapping along u and v.
    pub wrap: [Wrap; 2],
    /// The filter where a texel is larger than a pixel.
    pub magnify: Filter,
    /// The filter where a texel is smaller than a pixel.
    pub minify: Filter,
    /// The filter between mipmap levels; `None` uses the full-size image alone.
    pub mipmap: Option<Filter>,
}

impl Default for Sampler {
    fn default() -> Self {
        Self { wrap: [Wrap::Repeat; 2], magnify: Filter::Linear, minify: Filter::Linear, mipmap: Some(Filter::Linear) }
    }
}

/// A texture as a material uses it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextureMap {
    /// The image.
    pub texture: Texture,
    /// How it is sampled.
    pub sampler: Sampler,
    /// Which of the mesh's UV sets places it: 0 or 1.
    pub uv_set: u8,
    /// Applied to the UVs before sampling.
    pub transform: Affine2,
    /// The rotation and the scale that `transform` was last made from, since animation sets one without the other.
    pub(crate) transform_factors: (f32, Vec2),
}

impl TextureMap {
    /// The same, sampled in another way.
    #[must_use]
    pub fn with_sampler(self, sampler: Sampler) -> Self {
        Self { sampler, ..self }
    }

    /// The same, placed by another of the mesh's UV sets.
    #[must_use]
    pub fn with_uv_set(self, uv_set: u8) -> Self {
        Self { uv_set, ..self }
    }

    /// The same, with another transform of the UVs.
    #[must_use]
    pub fn with_transform(self, transform: Affine2) -> Self {
        Self { transform, ..self }
    }
}

impl From<Texture> for TextureMap {
    fn from(texture: Texture) -> Self {
        let (transform, transform_factors) = (Affine2::IDENTITY, (0.0, Vec2::ONE));
        Self { texture, sampler: Sampler::default(), uv_set: 0, transform, transform_factors }
    }
}
