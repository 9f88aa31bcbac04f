//! The types of the settings that are one of a few things.

use crate::scene::Color;

/// What colour a surface is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shading {
    /// Its material under the environment and the scene's lights.
    #[default]
    Lit,
    /// As `Lit`, with each triangle's own normal.
    Flat,
    /// Its base colour, without light or tone mapping.
    Unlit,
    /// None: only the edges of triangles are drawn, in their base colour, hidden ones too.
    Wireframe,
    /// Its world-space normal `n`, stored in the image as `(n + 1) / 2`.
    Normals,
    /// A grey from white at the nearest of the scene to dark at the furthest.
    Depth,
}

/// What lies behind the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Background {
    /// One colour, which may be [`Color::TRANSPARENT`].
    Color(Color),
    /// Whatever the target already holds.
    Keep,
    /// The panorama or the studio that lights the scene, with the same exposure and tone mapping.
    Environment,
}

impl From<Color> for Background {
    fn from(color: Color) -> Self {
        Self::Color(color)
    }
}

/// How light brighter than white is brought into the image's range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ToneMapping {
    /// Khronos PBR Neutral: keeps base colours true and rolls highlights off.
    #[default]
    Neutral,
    /// Not at all: an 8-bit target clips it, and a float target keeps it.
    None,
}

/// How much work goes into the light. Each effect can also be switched alone, in [`Settings`](super::Settings).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// One pass, with no effect that is not asked for. Its pictures stay the same from release to release.
    #[default]
    Standard,
    /// One frame, with ambient occlusion, all shadows, anisotropic filtering and smooth cut-outs.
    High,
    /// A still of many frames, with soft shadows from the whole environment, bounced light and nearby reflections.
    Best,
}

/// How [`Settings::highlight`](super::Settings::highlight) is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HighlightStyle {
    /// Tinted blue.
    #[default]
    Tint,
    /// With an orange line round it, which shows through what is in front.
    Outline,
}
