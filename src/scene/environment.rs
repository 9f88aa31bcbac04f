use std::sync::Arc;

use glam::Vec3;

use super::{Color, TextureError};

/// An equirectangular image of linear radiance.
pub(crate) struct Panorama {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) radiance: Vec<Vec3>,
}

#[derive(Clone)]
pub(crate) enum Source {
    Studio,
    Uniform(Color),
    Panorama(Arc<Panorama>),
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Studio, Self::Studio) => true,
            (Self::Uniform(a), Self::Uniform(b)) => a == b,
            (Self::Panorama(a), Self::Panorama(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Studio => f.write_str("Studio"),
            Self::Uniform(color) => write!(f, "Uniform({color:?})"),
            Self::Panorama(image) => write!(f, "Panorama({}x{})", image.width, image.height),
        }
    }
}

/// The light that reaches a scene from all around. It is fixed in the world, so all views of a scene agree.
#[derive(Clone, Debug, PartialEq)]
pub struct Environment {
    pub(crate) source: Source,
    /// Multiplies its light.
    pub intensity: f32,
    /// Turns it about the up axis, in radians.
    pub rotation: f32,
}

impl Default for Environment {
    fn default() -> Self {
        Self::studio()
    }
}

impl Environment {
    fn of(source: Source) -> Self {
        Self { source, intensity: 1.0, rotation: 0.0 }
    }

    /// A photographer's studio: a bright ceiling, a dim floor, and key, fill and back lights. It is a formula, so
    /// it needs no preparation.
    pub fn studio() -> Self {
        Self::of(Source::Studio)
    }

    /// The same light from every direction. [`Color::BLACK`] leaves the scene to its own lights.
    pub fn uniform(radiance: Color) -> Self {
        Self::of(Source::Uniform(radiance))
    }

    /// An equirectangular image with three linear values a pixel, top row first. Its top is up, and its middle
    /// lies towards +x.
    ///
    /// # Errors
    /// If the size is zero or does not match the data.
    pub fn panorama(width: u32, height: u32, rgb: &[f32]) -> Result<Self, TextureError> {
        TextureError::check_size(width, height, 3, rgb.len())?;
        let sane = |value: f32| if value > 0.0 { value.min(1e9) } else { 0.0 };
        let radiance = rgb.as_chunks::<3>().0.iter().map(|pixel| Vec3::from(pixel.map(sane))).collect();
        Ok(Self::of(Source::Panorama(Arc::new(Panorama { width: width as usize, height: height as usize, radiance }))))
    }

    /// The same, brighter or dimmer.
    #[must_use]
    pub fn with_intensity(self, intensity: f32) -> Self {
        Self { intensity, ..self }
    }

    /// The same, turned about the up axis by this many radians.
    #[must_use]
    pub fn with_rotation(self, rotation: f32) -> Self {
        Self { rotation, ..self }
    }
}
