use super::Environment;
use crate::scene::{Color, NodeId};
use crate::viewing::{Plane, UpAxis};
use crate::visibility::{BackFaces, Culling};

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

/// How much work goes into the light. Each effect can also be switched alone, in [`Settings`].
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

/// How [`Settings::highlight`] is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HighlightStyle {
    /// Tinted blue.
    #[default]
    Tint,
    /// With an orange line round it, which shows through what is in front.
    Outline,
}

/// How a scene is drawn. Start from [`Settings::default`] and change fields, or chain the `with_` methods.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// What colour surfaces are given.
    pub shading: Shading,
    /// How much work goes into the light.
    pub quality: Quality,
    /// The effort of [`Quality::Best`], from 1 to 4096. Its time grows in proportion. The default is 64.
    pub samples: u32,
    /// What lies behind the scene.
    pub background: Background,
    /// Blurs [`Background::Environment`], from 0 to 1, as a mirror of that roughness would.
    pub background_blur: f32,
    /// Whether an unseen floor shows the scene's shadow, in alpha too. It has no depth, id or bounds.
    pub ground: bool,
    /// The floor's height along the up axis. `None` puts it under the lowest point of the scene.
    pub ground_height: Option<f64>,
    /// Whether back faces are drawn.
    pub back_faces: BackFaces,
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
    /// Whether the scene's lights and the studio's key light cast shadows.
    pub shadows: bool,
    /// Whether they do, and a panorama's sun and blended surfaces too. `None`, as for the next five, leaves it to
    /// the quality.
    pub all_shadows: Option<bool>,
    /// Whether the environment's light is dimmed where other surfaces are in its way.
    pub ambient_occlusion: Option<bool>,
    /// Whether textures stay sharp where they are seen at a slant.
    pub anisotropic_filtering: Option<bool>,
    /// Whether the edges of cut-outs are anti-aliased. It takes an `msaa` of 4.
    pub smooth_cutouts: Option<bool>,
    /// Whether surfaces light each other. It takes [`Quality::Best`] and ambient occlusion.
    pub bounced_light: Option<bool>,
    /// Whether surfaces mirror each other. It takes the same.
    pub reflections: Option<bool>,
    /// World planes whose outsides are cut away: at most [`Settings::MAX_CLIP_PLANES`].
    pub clip_planes: Vec<Plane>,
    /// Whether the cuts of closed meshes are filled.
    pub caps: bool,
    /// The colour of those fills; `None` gives each its own material's base colour.
    pub cap_color: Option<Color>,
    /// Draws the visible edges of triangles over the shading, in this colour.
    pub edges: Option<Color>,
    /// Draws silhouettes, creases and the borders between nodes over the shading, in this colour.
    pub outlines: Option<Color>,
    /// The width of edges, of outlines and of the wireframe, in pixels.
    pub edge_width: f32,
    /// Lets a simpler mesh stand in where it is wrong by at most about this many pixels. Off by default, and without
    /// the `lod` feature.
    pub lod_error: Option<f32>,
    /// Marks this node and all below it, to show that it is selected.
    pub highlight: Option<NodeId>,
    /// How it is marked.
    pub highlight_style: HighlightStyle,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            shading: Shading::default(),
            quality: Quality::default(),
            samples: 64,
            background: Background::Color(Color::hex(0x2b2f36)),
            background_blur: 0.0,
            ground: false,
            ground_height: None,
            back_faces: BackFaces::default(),
            msaa: 4,
            culling: Culling::default(),
            environment: Environment::studio(),
            up: UpAxis::Y,
            exposure: 1.0,
            light_scale: None,
            tone_mapping: ToneMapping::default(),
            shadows: false,
            all_shadows: None,
            ambient_occlusion: None,
            anisotropic_filtering: None,
            smooth_cutouts: None,
            bounced_light: None,
            reflections: None,
            clip_planes: Vec::new(),
            caps: false,
            cap_color: None,
            edges: None,
            outlines: None,
            edge_width: 1.0,
            lod_error: None,
            highlight: None,
            highlight_style: HighlightStyle::default(),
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

    /// The same, at another quality.
    #[must_use]
    pub fn with_quality(self, quality: Quality) -> Self {
        Self { quality, ..self }
    }

    /// The same, with or without a floor that shows the scene's shadow.
    #[must_use]
    pub fn with_ground(self, ground: bool) -> Self {
        Self { ground, ..self }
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

/// The effects that are on, by the quality or by their own switches.
#[derive(Clone, Copy)]
pub(super) struct Effects {
    pub shadows: bool,
    pub all_shadows: bool,
    pub ambient_occlusion: bool,
    pub anisotropic_filtering: bool,
    pub smooth_cutouts: bool,
    pub bounced_light: bool,
    pub reflections: bool,
    /// Whether light is worked out more exactly than reference pictures allow at the standard quality.
    pub is_accurate: bool,
}

impl Settings {
    pub(super) fn effects(&self) -> Effects {
        let from = |quality: Quality, switch: Option<bool>| switch.unwrap_or(self.quality >= quality);
        Effects {
            shadows: self.shadows || from(Quality::High, self.all_shadows),
            all_shadows: from(Quality::High, self.all_shadows),
            ambient_occlusion: from(Quality::High, self.ambient_occlusion),
            anisotropic_filtering: from(Quality::High, self.anisotropic_filtering),
            smooth_cutouts: from(Quality::High, self.smooth_cutouts),
            bounced_light: from(Quality::Best, self.bounced_light),
            reflections: from(Quality::Best, self.reflections),
            is_accurate: self.quality >= Quality::High,
        }
    }

    pub(super) fn is_lit(&self) -> bool {
        matches!(self.shading, Shading::Lit | Shading::Flat)
    }

    pub(super) fn validate(&self) -> Result<(), super::RenderError> {
        let fault = |message: String| Err(super::RenderError::Settings(message));
        if ![1, 4].contains(&self.msaa) {
            return fault(format!("msaa must be 1 or 4, but is {}", self.msaa));
        }
        if !(1..=4096).contains(&self.samples) {
            return fault(format!("samples must be from 1 to 4096, but is {}", self.samples));
        }
        if let Some(height) = self.ground_height.filter(|height| !height.is_finite()) {
            return fault(format!("ground_height must be finite, but is {height}"));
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
            ("background_blur", self.background_blur),
            ("edge_width", self.edge_width),
            ("lod_error", self.lod_error.unwrap_or(0.0)),
        ];
        match amounts.into_iter().find(|(_, value)| !(value.is_finite() && *value >= 0.0)) {
            Some((name, value)) => fault(format!("{name} must be finite and not negative, but is {value}")),
            None => Ok(()),
        }
    }
}
