use crate::scene::TextureError;

/// A picture: 8-bit sRGB with straight alpha, top row first.
#[derive(Clone, PartialEq, Eq)]
pub struct Image {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) rgba: Vec<u8>,
}

impl Image {
    /// A picture from four bytes a pixel.
    ///
    /// # Errors
    /// If the size is zero or does not match the data.
    pub fn new(width: u32, height: u32, rgba: Vec<u8>) -> Result<Self, TextureError> {
        TextureError::check_size(width, height, 4, rgba.len())?;
        Ok(Self { width, height, rgba })
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Red, green, blue and alpha of every pixel.
    pub fn rgba(&self) -> &[u8] {
        &self.rgba
    }

    /// [`Image::rgba`], without a copy.
    pub fn into_rgba(self) -> Vec<u8> {
        self.rgba
    }

    /// The pixels, row by row.
    pub fn pixels(&self) -> &[[u8; 4]] {
        self.rgba.as_chunks().0
    }

    /// One pixel.
    ///
    /// # Panics
    /// If it lies outside the picture.
    pub fn pixel(&self, column: u32, row: u32) -> [u8; 4] {
        assert!(column < self.width && row < self.height, "({column}, {row}) is outside {self:?}");
        self.pixels()[row as usize * self.width as usize + column as usize]
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Image({}x{})", self.width, self.height)
    }
}

/// A picture of linear light, from [`Offscreen::render_linear`](super::Offscreen::render_linear).
#[derive(Clone, PartialEq)]
pub struct LinearImage {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) pixels: Vec<[f32; 4]>,
}

impl LinearImage {
    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Red, green and blue, each times alpha, and alpha: row by row from the top.
    pub fn pixels(&self) -> &[[f32; 4]] {
        &self.pixels
    }
}

impl std::fmt::Debug for LinearImage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "LinearImage({}x{})", self.width, self.height)
    }
}

/// A picture and what each of its pixels shows, from [`Offscreen::capture`](super::Offscreen::capture).
///
/// The arrays are row by row from the top. They are sampled at pixel centres and never blended, whatever the
/// anti-aliasing, and hold the nearest surface that is not wholly transparent there. A part that was not asked for
/// is empty.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Capture {
    /// The picture.
    pub color: Image,
    /// The distance along the camera's −z, in scene units; 0 where nothing is drawn.
    pub depth: Vec<f32>,
    /// The unit normal in world space, on the side that is seen and without normal maps; zero where nothing is drawn.
    pub normals: Vec<[f32; 3]>,
    /// The [number](crate::NodeId::number) of the node; 0 where nothing is drawn, `u32::MAX` for immediate drawing.
    pub ids: Vec<u32>,
    /// Columns and rows, which a capture without colour has too.
    pub(crate) size: [u32; 2],
}
