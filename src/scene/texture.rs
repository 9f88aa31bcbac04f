use std::sync::Arc;

use glam::Affine2;

use super::TextureError;

#[derive(Clone)]
pub(crate) struct Pixels {
    width: u32,
    height: u32,
    rgba: Vec<u8>,
}

/// An image of 8-bit RGBA pixels with straight alpha, top row first. UV (0, 0) is its top-left corner, as in glTF.
///
/// Its use decides how it is read: base colour and emissive maps are sRGB, the others linear. Clones share their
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
        Ok(Self(Arc::new(Pixels { width, height, rgba })))
    }

    /// A texture whose pixel at each column and row is `pixel(column, row)`. A side of 0 is taken as 1.
    pub fn from_fn(width: u32, height: u32, mut pixel: impl FnMut(u32, u32) -> [u8; 4]) -> Self {
        let (width, height) = (width.max(1), height.max(1));
        let places = (0..height).flat_map(|row| (0..width).map(move |column| (column, row)));
        Self(Arc::new(Pixels { width, height, rgba: places.flat_map(|(column, row)| pixel(column, row)).collect() }))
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
        &self.0.rgba
    }

    /// The pixels, to be changed; the next frame uploads them. Other clones keep the old ones.
    pub fn rgba_mut(&mut self) -> &mut [u8] {
        &mut Arc::make_mut(&mut self.0).rgba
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
}

impl From<Texture> for TextureMap {
    fn from(texture: Texture) -> Self {
        Self { texture, sampler: Sampler::default(), uv_set: 0, transform: Affine2::IDENTITY }
    }
}
