use glam::{Vec3, Vec4};

/// A colour in linear light with straight alpha. Channels may exceed 1.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Color {
    /// Red.
    pub r: f32,
    /// Green.
    pub g: f32,
    /// Blue.
    pub b: f32,
    /// Opacity.
    pub a: f32,
}

impl Color {
    /// Opaque black.
    pub const BLACK: Self = Self::linear(0.0, 0.0, 0.0);
    /// Opaque white.
    pub const WHITE: Self = Self::linear(1.0, 1.0, 1.0);
    /// Nothing at all.
    pub const TRANSPARENT: Self = Self::BLACK.with_alpha(0.0);

    /// An opaque colour from linear values, as glTF gives them.
    pub const fn linear(r: f32, g: f32, b: f32) -> Self {
        Self { r, g, b, a: 1.0 }
    }

    /// An opaque colour from sRGB values between 0 and 1, as a colour picker gives them.
    pub fn srgb(r: f32, g: f32, b: f32) -> Self {
        Self::linear(Self::decode_srgb(r), Self::decode_srgb(g), Self::decode_srgb(b))
    }

    /// An opaque colour from sRGB written `0xRRGGBB`.
    pub fn hex(rgb: u32) -> Self {
        let [_, r, g, b] = rgb.to_be_bytes();
        Self::from_srgb8([r, g, b, 255])
    }

    /// A colour from the bytes of an sRGB pixel.
    pub fn from_srgb8(rgba: [u8; 4]) -> Self {
        let [r, g, b, a] = rgba.map(|byte| f32::from(byte) / 255.0);
        Self::srgb(r, g, b).with_alpha(a)
    }

    /// The bytes of the nearest sRGB pixel.
    pub fn to_srgb8(self) -> [u8; 4] {
        [Self::encode_srgb(self.r), Self::encode_srgb(self.g), Self::encode_srgb(self.b), self.a]
            .map(|value| (value * 255.0).round() as u8)
    }

    /// The same colour with another opacity.
    #[must_use]
    pub const fn with_alpha(self, a: f32) -> Self {
        Self { a, ..self }
    }

    pub(crate) fn rgb(self) -> Vec3 {
        Vec3::new(self.r, self.g, self.b)
    }

    pub(crate) fn decode_srgb(value: f32) -> f32 {
        if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
    }

    pub(crate) fn encode_srgb(value: f32) -> f32 {
        if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
    }
}

impl From<[f32; 4]> for Color {
    /// From linear red, green, blue and alpha.
    fn from([r, g, b, a]: [f32; 4]) -> Self {
        Self { r, g, b, a }
    }
}

impl From<Color> for Vec4 {
    fn from(color: Color) -> Self {
        Self::new(color.r, color.g, color.b, color.a)
    }
}
