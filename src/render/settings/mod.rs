//! How a scene is drawn. Each setting is declared once, below. Its field, its default, its builder and its row of
//! [`Setting::ALL`] come from that, and from the row come the program's flag and Python's attribute.

mod choices;
mod table;
mod text;

pub use choices::{Background, HighlightStyle, Quality, Shading, ToneMapping};
pub use table::{Setting, SettingError};
pub use text::SettingKind;

use self::table::declare_settings;
use super::Environment;
use crate::inspect::Picker;
use crate::scene::{Color, NodeId};
use crate::viewing::{Plane, UpAxis};
use crate::visibility::{BackFaces, Culling, PointShape, PointSize, PointStyle};

declare_settings! {
    "Picture" {
        /// What colour surfaces are given.
        shading: Shading = Shading::Lit, with_shading(Shading) as text::SHADING;
        /// Samples a pixel.
        ///
        /// It is 1 or 4, the default. A multisampled target or a shared depth buffer sets its own.
        msaa: u32 = 4, with_msaa(u32) as text::MSAA;
        /// Whether back faces are drawn: where the material is double-sided, always or never.
        back_faces: BackFaces = BackFaces::Material, with_back_faces(BackFaces) as text::BACK_FACES;
        /// What is skipped because it cannot be seen. It never changes the picture.
        culling: Culling = Culling::All, with_culling(Culling) as text::CULLING;
        /// Lets simpler meshes stand in where they are wrong by at most about this many pixels.
        ///
        /// Off by default, and without the `lod` feature.
        lod_error: Option<f32> = None, with_lod_error(impl Into<Option<f32>>) as text::PIXELS;
        /// Marks this node and all below it, to show that it is selected.
        highlight: Option<NodeId> = None, with_highlight(impl Into<Option<NodeId>>);
        /// How the highlighted node is marked.
        highlight_style: HighlightStyle = HighlightStyle::Tint, with_highlight_style(HighlightStyle)
            as text::HIGHLIGHT_STYLE;
    }
    "Background" {
        /// What lies behind the scene.
        background: Background = Background::Color(Color::hex(0x2b2f36)), with_background(impl Into<Background>)
            as text::BACKGROUND;
        /// Blurs the environment behind the scene, from 0 to 1, as a mirror of that roughness would.
        background_blur: f32 = 0.0, with_background_blur(f32) as text::FRACTION;
        /// Shows the scene's shadow on an unseen floor, in alpha too.
        ///
        /// The floor has no depth, id or bounds.
        ground: bool = false, with_ground(bool) as text::SWITCH;
        /// The floor's height along the up axis. Left out, it lies under the lowest point of the scene.
        ground_height: Option<f64> = None, with_ground_height(impl Into<Option<f64>>) as text::HEIGHT;
    }
    "Light" {
        /// The light that comes from all around.
        environment: Environment = Environment::studio(), with_environment(Environment) {
            /// Multiplies the environment's light.
            intensity as text::FACTOR;
            /// Turns the environment about the up axis, in degrees.
            rotation as text::DEGREES;
        };
        /// Which way is up for the environment and the ground.
        up: UpAxis = UpAxis::Y, with_up(UpAxis) as text::UP_AXIS;
        /// Multiplies the scene's own lights. Left out, it is 1, or less if they would burn the picture out.
        ///
        /// Lights in physical strengths, which put over 30 lux on the scene, are then dimmed to 3 lux.
        light_scale: Option<f32> = None, with_light_scale(impl Into<Option<f32>>) as text::FACTOR;
        /// Multiplies all light before tone mapping.
        ///
        /// The default is 1.
        exposure: f32 = 1.0, with_exposure(f32) as text::FACTOR;
        /// How bright light is brought into range.
        tone_mapping: ToneMapping = ToneMapping::Neutral, with_tone_mapping(ToneMapping) as text::TONE_MAPPING;
        /// Casts shadows from the scene's lights and the studio's key light.
        shadows: bool = false, with_shadows(bool) as text::SWITCH;
    }
    "Quality" {
        /// How much work goes into the light.
        quality: Quality = Quality::Standard, with_quality(Quality) as text::QUALITY;
        /// The effort of the best quality, from 1 to 4096. Its time grows in proportion.
        ///
        /// The default is 64.
        samples: u32 = 64, with_samples(u32) as text::SAMPLES;
        /// Casts shadows from every light, a panorama's sun and blended surfaces. On from high quality.
        ///
        /// `None`, as for the next five, leaves it to the quality.
        all_shadows: Option<bool> = None, with_all_shadows(impl Into<Option<bool>>) as text::SWITCH;
        /// Dims the environment's light where other surfaces are in its way. On from high quality.
        ambient_occlusion: Option<bool> = None, with_ambient_occlusion(impl Into<Option<bool>>) as text::SWITCH;
        /// Keeps textures sharp where they are seen at a slant. On from high quality.
        anisotropic_filtering: Option<bool> = None, with_anisotropic_filtering(impl Into<Option<bool>>) as text::SWITCH;
        /// Anti-aliases the edges of cut-outs, if msaa is 4. On from high quality.
        smooth_cutouts: Option<bool> = None, with_smooth_cutouts(impl Into<Option<bool>>) as text::SWITCH;
        /// Lets surfaces light each other. It takes the best quality and ambient occlusion, and is then on.
        bounced_light: Option<bool> = None, with_bounced_light(impl Into<Option<bool>>) as text::SWITCH;
        /// Lets surfaces mirror each other. It takes the best quality and ambient occlusion, and is then on.
        reflections: Option<bool> = None, with_reflections(impl Into<Option<bool>>) as text::SWITCH;
    }
    "Lines" {
        /// Draws the visible edges of triangles over the shading, in this colour.
        edges: Option<Color> = None, with_edges(impl Into<Option<Color>>) as text::COLOR;
        /// Draws silhouettes, creases and the borders between nodes over the shading, in this colour.
        outlines: Option<Color> = None, with_outlines(impl Into<Option<Color>>) as text::COLOR;
        /// The width of edges, of outlines and of the wireframe, in pixels.
        edge_width: f32 = 1.0, with_edge_width(f32) as text::PIXELS;
    }
    "Points" {
        /// The width of points in pixels, or in scene units as in 0.02units. Left out, it is each material's own.
        point_size: Option<PointSize> = None, with_point_size(impl Into<Option<PointSize>>) as text::POINT_SIZE;
        /// The shape of points.
        point_shape: PointShape = PointShape::Square, with_point_shape(PointShape) as text::POINT_SHAPE;
        /// Multiplies the widths of points that are in pixels: 2 for a display of twice the usual density.
        ///
        /// The default is 1. A window applies its display's density itself.
        point_scale: f32 = 1.0, with_point_scale(f32) as text::FACTOR;
        /// Shades a lit point cloud that has no normals by its depth, so that its shape shows.
        eye_dome_lighting: bool = true, with_eye_dome_lighting(bool) as text::SWITCH;
        /// Thins point clouds evenly, to at most this many points in all.
        point_budget: Option<u32> = None, with_point_budget(impl Into<Option<u32>>) as text::COUNT;
    }
    "Section" {
        /// World planes whose outsides are cut away: at most [`Settings::MAX_CLIP_PLANES`].
        clip_planes: Vec<Plane> = Vec::new(), with_clip_planes(impl Into<Vec<Plane>>);
        /// Closes the cuts of closed meshes.
        caps: bool = false, with_caps(bool) as text::SWITCH;
        /// The colour of the caps. Left out, each has its own material's base colour.
        cap_color: Option<Color> = None, with_cap_color(impl Into<Option<Color>>) as text::COLOR;
    }
}

impl Settings {
    /// The most clip planes that can be in use at once.
    pub const MAX_CLIP_PLANES: usize = 6;

    /// The same, with one more clip plane.
    #[must_use]
    pub fn with_clip_plane(mut self, plane: Plane) -> Self {
        self.clip_planes.push(plane);
        self
    }
}

impl Picker {
    /// Has it see the scene as the renderer does with these settings: their back faces, the size and shape of their
    /// points, and their [section](Picker::set_section).
    pub fn set_settings(&mut self, settings: &Settings) {
        self.set_section(&settings.clip_planes, settings.caps);
        (self.back_faces, self.point_style) = (settings.back_faces, settings.point_style());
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

    pub(super) fn point_style(&self) -> PointStyle {
        PointStyle { size: self.point_size, shape: self.point_shape, scale: self.point_scale }
    }

    pub(super) fn is_lit(&self) -> bool {
        matches!(self.shading, Shading::Lit | Shading::Flat)
    }

    pub(super) fn validate(&self) -> Result<(), super::RenderError> {
        let fault = |message: String| Err(super::RenderError::Settings(message));
        if ![1, 4].contains(&self.msaa) {
            return fault(format!("msaa must be 1 or 4, but is {}", self.msaa));
        }
        if !text::SAMPLE_RANGE.contains(&self.samples) {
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
            ("point_size", self.point_size.map_or(1.0, |(PointSize::Pixels(size) | PointSize::Units(size))| size)),
            ("point_scale", self.point_scale),
            ("lod_error", self.lod_error.unwrap_or(0.0)),
        ];
        match amounts.into_iter().find(|(_, value)| !(value.is_finite() && *value >= 0.0)) {
            Some((name, value)) => fault(format!("{name} must be finite and not negative, but is {value}")),
            None => Ok(()),
        }
    }
}
