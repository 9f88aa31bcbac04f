use glam::{DAffine2, DMat4, DVec2, DVec3};

use super::ViewingError;

/// A rectangle of pixels in an image, measured from the image's top-left corner. It may reach outside the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Viewport {
    /// The leftmost column.
    pub x: i32,
    /// The top row.
    pub y: i32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Viewport {
    /// 1280 by 720: the size of a picture that is given none.
    pub const DEFAULT: Self = Self::new(1280, 720);

    /// [`Viewport::new`], for a size that comes from outside.
    ///
    /// # Errors
    /// If there are no pixels, or more than 2³⁰, which are 4 GiB of colour.
    pub fn checked(width: u32, height: u32) -> Result<Self, ViewingError> {
        let fits = (1..=1 << 30).contains(&(u64::from(width) * u64::from(height)));
        let (name, expected) = ("the size", "at least one pixel and at most 1073741824");
        let error = || ViewingError::OutOfRange { name, expected, value: format!("{width}x{height}") };
        fits.then_some(Self::new(width, height)).ok_or_else(error)
    }

    /// The whole of an image of this size.
    pub const fn new(width: u32, height: u32) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    /// The same size, with its top-left pixel at column `x` and row `y`.
    #[must_use]
    pub const fn at(self, x: i32, y: i32) -> Self {
        Self { x, y, ..self }
    }

    /// Width over height.
    pub fn aspect(&self) -> f64 {
        f64::from(self.width.max(1)) / f64::from(self.height.max(1))
    }

    /// OpenGL's viewport matrix: `((x + 1)·W/2, (y + 1)·H/2, (z + 1)/2)`. Window coordinates are measured from this
    /// rectangle's own bottom-left corner.
    pub fn window_from_ndc(&self) -> DMat4 {
        let half = self.size().extend(1.0) / 2.0;
        DMat4::from_translation(half) * DMat4::from_scale(half)
    }

    /// From NDC to a column and a row of the image, whose top-left pixel has its centre at (0, 0). z becomes window
    /// depth, from 0 to 1.
    pub fn pixel_from_ndc(&self) -> DMat4 {
        let half = self.size() / 2.0;
        DMat4::from_translation((self.corner() + half).extend(0.5))
            * DMat4::from_scale(DVec3::new(half.x, -half.y, 0.5))
    }

    /// The 2D window-to-viewport map: stretches a world rectangle over these pixels, linearly in each axis.
    /// [`Camera::overlay`](super::Camera::overlay) draws with it.
    pub fn pixel_from_rectangle(&self, left: f64, right: f64, bottom: f64, top: f64) -> DAffine2 {
        DAffine2::from_translation(self.corner())
            * DAffine2::from_scale(self.size() / DVec2::new(right - left, bottom - top))
            * DAffine2::from_translation(-DVec2::new(left, top))
    }

    /// Whether a column and row lie within it. Each pixel reaches half a unit from its centre.
    pub fn contains(&self, pixel: impl Into<DVec2>) -> bool {
        let offset = pixel.into() - self.corner();
        offset.cmpge(DVec2::ZERO).all() && offset.cmplt(DVec2::new(self.width.into(), self.height.into())).all()
    }

    /// The outer corner of the top-left pixel.
    pub(crate) fn corner(&self) -> DVec2 {
        DVec2::new(self.x.into(), self.y.into()) - 0.5
    }

    pub(crate) fn size(&self) -> DVec2 {
        DVec2::new(self.width.max(1).into(), self.height.max(1).into())
    }

    /// The pixels in both rectangles, if there are any.
    pub fn intersection(&self, other: Self) -> Option<Self> {
        let overlap = |a: i32, a_length: u32, b: i32, b_length: u32| {
            let end = (i64::from(a) + i64::from(a_length)).min(i64::from(b) + i64::from(b_length));
            let length = u32::try_from(end - i64::from(a.max(b))).ok()?;
            (length > 0).then_some((a.max(b), length))
        };
        let (x, width) = overlap(self.x, self.width, other.x, other.width)?;
        let (y, height) = overlap(self.y, self.height, other.y, other.height)?;
        Some(Self { x, y, width, height })
    }
}
