use super::Environment;
use crate::scene::{Color, NodeId};
use crate::viewing::{Plane, UpAxis};
use crate::visibility::Culling;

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

/// How a scene is drawn. Start from [`Settings::default`] and change fields, or chain the `with_` methods.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// What colour surfaces are given.
    pub shading: Shading,
    /// What lies behind the scene.
    pub background: Background,
    /// Samples a pixel: 1 or 4, the default. A multisampled target or a shared depth buffer sets its own.
    pub msaa: u32,
    /// What is left out because it cannot be seen.
    pub culling: Culling,
    /// The light that comes from all around.
    pub environment: Environment,
    /// Which way is up for the environment.
    pub up: UpAxis,
    /// Multiplies all light before tone mapping. The default is 1.
    pub exposure: f32,
    /// Multiplies the scene's own lights. `None`, the default, is 1 unless they are in physical strengths that would
    /// burn the picture out (over 30 lux on the scene), and then dims them to 3 lux.
    pub light_scale: Option<f32>,
    /// How bright light is brought into range.
    pub tone_mapping: ToneMapping,
    /// Whether directional lights, spot lights and the studio's key light cast shadows.
    pub shadows: bool,
    /// World planes whose outsides are cut away: at most [`Settings::MAX_CLIP_PLANES`].
    pub clip_planes: Vec<Plane>,
    /// Whether the cuts of closed meshes are filled.
    pub caps: bool,
    /// The colour of those fills; `None` gives each its own material's base colour.
    pub cap_color: Option<Color>,
    /// Draws the visible edges of triangles over the shading, in this colour.
    pub edges: Option<Color>,
    /// The width of edges and of the wireframe, in pixels.
    pub edge_width: f32,
    /// Lets a simpler mesh stand in where it is wrong by at most about this many pixels. Off by default, and without
    /// the `lod` feature.
    pub lod_error: Option<f32>,
    /// Tints this node and all below it, to show that it is selected.
    pub highlight: Option<NodeId>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            shading: Shading::default(),
            background: Background::Color(Color::hex(0x2b2f36)),
            msaa: 4,
            culling: Culling::default(),
            environment: Environment::studio(),
            up: UpAxis::Y,
            exposure: 1.0,
            light_scale: None,
            tone_mapping: ToneMapping::default(),
            shadows: false,
            clip_planes: Vec::new(),
            caps: false,
            cap_color: None,
            edges: None,
            edge_width: 1.0,
            lod_error: None,
            highlight: None,
        }
    }
}

impl Settings {
    /// The most clip planes that can be in use at once.
    pub const MAX_CLIP_PLANES: usize = 6;

    /// The same, with another shading.
    #[must_use]
    pub fn with_shading(self, shading: Shading) -> Self {
        Self { shading, ..self }
    }

    /// The same, with another background.
    #[must_use]
    pub fn with_background(self, background: impl Into<Background>) -> Self {
        Self { background: background.into(), ..self }
    }

    /// The same, with 1 or 4 samples a pixel.
    #[must_use]
    pub fn with_msaa(self, msaa: u32) -> Self {
        Self { msaa, ..self }
    }

    /// The same, with another kind of culling.
    #[must_use]
    pub fn with_culling(self, culling: Culling) -> Self {
        Self { culling, ..self }
    }

    /// The same, in another environment.
    #[must_use]
    pub fn with_environment(self, environment: Environment) -> Self {
        Self { environment, ..self }
    }

    /// The same, with another tone mapping.
    #[must_use]
    pub fn with_tone_mapping(self, tone_mapping: ToneMapping) -> Self {
        Self { tone_mapping, ..self }
    }

    /// The same, with or without shadows.
    #[must_use]
    pub fn with_shadows(self, shadows: bool) -> Self {
        Self { shadows, ..self }
    }

    /// The same, with one more clip plane.
    #[must_use]
    pub fn with_clip_plane(mut self, plane: Plane) -> Self {
        self.clip_planes.push(plane);
        self
    }

    /// The same, with cuts filled or left open.
    #[must_use]
    pub fn with_caps(self, caps: bool) -> Self {
        Self { caps, ..self }
    }
}

impl Settings {
    pub(super) fn validate(&self) -> Result<(), super::RenderError> {
        let fault = |message: String| Err(super::RenderError::Settings(message));
        if ![1, 4].contains(&self.msaa) {
            return fault(format!("msaa must be 1 or 4, but is {}", self.msaa));
        }
        if self.clip_planes.len() > Self::MAX_CLIP_PLANES {
            return fault(format!(
                "there may be at most {} clip planes, but there are {}",
                Self::MAX_CLIP_PLANES,
                self.clip_planes.len()
            ));
        }
        let amounts = [
            ("exposure", self.exposure),
            ("light_scale", self.light_scale.unwrap_or(1.0)),
            ("the environment's intensity", self.environment.intensity),
            ("the size of the environment's rotation", self.environment.rotation.abs()),
            ("edge_width", self.edge_width),
            ("lod_error", self.lod_error.unwrap_or(0.0)),
        ];
        match amounts.into_iter().find(|(_, value)| !(value.is_finite() && *value >= 0.0)) {
            Some((name, value)) => fault(format!("{name} must be finite and not negative, but is {value}")),
            None => Ok(()),
        }
    }
}
