use super::Color;

/// The shape of a light. It stands at its node's origin and shines down the node's −z.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightKind {
    /// Parallel rays, like the sun's. Intensity is in lux.
    Directional,
    /// Rays in all directions. Intensity is in candela.
    Point,
    /// A cone of rays. Intensity is in candela.
    Spot {
        /// The angle from the axis at which the light begins to fade, in radians.
        inner: f32,
        /// The angle from the axis at which it is gone, in radians: at most π/2.
        outer: f32,
    },
}

/// A light, as glTF's `KHR_lights_punctual` defines it. π lux make a white matt surface white.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// Its shape.
    pub kind: LightKind,
    /// Its colour.
    pub color: Color,
    /// Its strength, in the unit of its kind.
    pub intensity: f32,
    /// The distance at which a point or spot light has faded to nothing. `None` is the plain inverse square.
    pub range: Option<f32>,
    /// Whether it casts shadows when the settings ask for any. It does by default.
    pub casts_shadows: bool,
}

impl Light {
    /// Parallel rays down the node's −z.
    pub fn directional(color: Color, lux: f32) -> Self {
        Self { kind: LightKind::Directional, color, intensity: lux, range: None, casts_shadows: true }
    }

    /// Rays from the node's origin.
    pub fn point(color: Color, candela: f32) -> Self {
        Self { kind: LightKind::Point, color, intensity: candela, range: None, casts_shadows: true }
    }

    /// A cone down the node's −z, which fades between two angles from its axis.
    pub fn spot(color: Color, candela: f32, inner: f32, outer: f32) -> Self {
        Self { kind: LightKind::Spot { inner, outer }, color, intensity: candela, range: None, casts_shadows: true }
    }
}
