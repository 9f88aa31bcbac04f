use std::path::PathBuf;

use clipspace::render::{Background, Quality, ToneMapping};
use clipspace::visibility::Culling;
use clipspace::{Color, Environment, NodeId, Plane, Scene, Settings, Shading, UpAxis};

use super::PoseFlags;
use crate::cli::values::{self, one_of};
use crate::cli::{Failure, lookup, refuse};

pub const SHADINGS: &[(&str, Shading)] = &[
    ("lit", Shading::Lit),
    ("unlit", Shading::Unlit),
    ("flat", Shading::Flat),
    ("wireframe", Shading::Wireframe),
    ("normals", Shading::Normals),
    ("depth", Shading::Depth),
];
pub const QUALITIES: &[(&str, Quality)] =
    &[("standard", Quality::Standard), ("high", Quality::High), ("best", Quality::Best)];
pub const CULLINGS: &[(&str, Culling)] =
    &[("none", Culling::None), ("frustum", Culling::Frustum), ("all", Culling::All)];
pub const TONE_MAPPINGS: &[(&str, ToneMapping)] = &[("neutral", ToneMapping::Neutral), ("none", ToneMapping::None)];

fn background(text: &str) -> Result<Background, String> {
    if text == "environment" { Ok(Background::Environment) } else { values::color(text).map(Background::Color) }
}

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Picture")]
pub struct PictureFlags {
    /// What colour surfaces are given [default: lit]
    #[arg(long, value_parser = one_of(SHADINGS))]
    shading: Option<Shading>,

    /// environment, transparent, a name such as white, '#rrggbb', '#rrggbbaa', or R,G,B from 0 to 1
    #[arg(long, value_name = "COLOUR", value_parser = background)]
    pub background: Option<Background>,

    /// How much work goes into the light [default: standard]
    #[arg(long, value_parser = one_of(QUALITIES))]
    quality: Option<Quality>,

    /// The effort of --quality best [default: 64]
    #[arg(long, value_name = "N")]
    samples: Option<u32>,

    /// Show the scene's shadow on an unseen floor
    #[arg(long)]
    ground: bool,

    /// Draw silhouettes and creases over the shading
    #[arg(long)]
    outlines: bool,

    /// Samples a pixel [default: 4]
    #[arg(long, value_parser = one_of(&[("1", 1u32), ("4", 4)]))]
    msaa: Option<u32>,

    /// Draw the edges of triangles over the shading
    #[arg(long)]
    pub edges: bool,

    /// The colour of those edges, or of a drawing's lines; implies --edges [default: black]
    #[arg(long, alias = "edge-colour", value_name = "COLOUR", value_parser = values::color)]
    pub edge_color: Option<Color>,

    /// The width of edges, of the wireframe, and of a drawing's lines
    #[arg(long, visible_alias = "line-width", value_name = "PIXELS", value_parser = values::positive_single)]
    #[arg(allow_hyphen_values = true)]
    pub edge_width: Option<f32>,

    /// Tint a node and all below it, by name, path or '#number'
    #[arg(long, value_name = "NODE")]
    highlight: Option<String>,

    /// What is skipped because it cannot be seen. It never changes the picture [default: all]
    #[arg(long, value_parser = one_of(CULLINGS))]
    cull: Option<Culling>,

    /// Let simpler meshes stand in where they are wrong by at most about this much
    #[arg(long, value_name = "PIXELS", value_parser = values::positive_single, allow_hyphen_values = true)]
    lod: Option<f32>,

    #[command(flatten)]
    pub light: LightFlags,

    #[command(flatten)]
    pub section: SectionFlags,

    /// The colour of the caps; implies --caps [default: each material's own]
    #[arg(long, alias = "cap-colour", value_name = "COLOUR", value_parser = values::color, help_heading = "Section")]
    cap_color: Option<Color>,

    #[command(flatten)]
    pub pose: PoseFlags,
}

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Light")]
pub struct LightFlags {
    /// Cast shadows from the studio's key light and from directional and spot lights
    #[arg(long, overrides_with = "no_shadows")]
    shadows: bool,

    /// Cast none, even in a demo scene that has them
    #[arg(long)]
    no_shadows: bool,

    /// Light the scene with a panorama [default: a built-in studio]
    #[arg(long, value_name = "FILE.hdr")]
    pub environment: Option<PathBuf>,

    /// Light it with one colour from all around; black leaves only the scene's own lights
    #[arg(long, value_name = "COLOUR", value_parser = values::color, conflicts_with = "environment")]
    pub ambient: Option<Color>,

    /// Multiply the environment's light [default: 1]
    #[arg(long, value_name = "FACTOR", value_parser = values::not_negative, allow_hyphen_values = true)]
    environment_intensity: Option<f32>,

    /// Turn the environment about the up axis
    #[arg(long, value_name = "DEGREES", value_parser = values::single, allow_hyphen_values = true)]
    environment_rotation: Option<f32>,

    /// Multiply the scene's own lights [default: 1, or less if they would burn the picture out]
    #[arg(long, value_name = "FACTOR", value_parser = values::not_negative, allow_hyphen_values = true)]
    light_scale: Option<f32>,

    /// Multiply all light [default: 1]
    #[arg(long, value_name = "FACTOR", value_parser = values::not_negative, allow_hyphen_values = true)]
    exposure: Option<f32>,

    /// How bright light is brought into range [default: neutral]
    #[arg(long, value_parser = one_of(TONE_MAPPINGS))]
    tone_mapping: Option<ToneMapping>,
}

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Section")]
pub struct SectionFlags {
    /// Keep the world points with Ax+By+Cz+D >= 0. May be given up to six times
    #[arg(long, value_name = "A,B,C,D", value_parser = values::plane, allow_hyphen_values = true)]
    clip_plane: Vec<Plane>,

    /// Close the cuts of closed meshes
    #[arg(long)]
    caps: bool,
}

impl PictureFlags {
    /// `base`, with whatever the flags change. It reads the environment's file.
    pub fn settings(&self, mut base: Settings, up: Option<UpAxis>) -> Result<Settings, Failure> {
        base.shading = self.shading.unwrap_or(base.shading);
        base.background = self.background.unwrap_or(base.background);
        base.quality = self.quality.unwrap_or(base.quality);
        base.samples = self.samples.unwrap_or(base.samples);
        base.ground |= self.ground;
        base.outlines = base.outlines.or(self.outlines.then_some(Color::BLACK));
        base.msaa = self.msaa.unwrap_or(base.msaa);
        base.edges = self.edge_color.or(base.edges).or(self.edges.then_some(Color::BLACK));
        base.edge_width = self.edge_width.unwrap_or(base.edge_width);
        base.culling = self.cull.unwrap_or(base.culling);
        base.lod_error = self.lod.or(base.lod_error);
        base.cap_color = self.cap_color.or(base.cap_color);
        base.caps |= self.cap_color.is_some();
        base.up = up.unwrap_or(base.up);
        if self.lod.is_some() && !cfg!(feature = "lod") {
            refuse!("--lod needs a build with the `lod` feature");
        }
        self.light.settings(self.section.settings(base)?)
    }

    pub fn background_color(&self) -> Option<Color> {
        if let Some(Background::Color(color)) = self.background { Some(color) } else { None }
    }

    /// The node for [`Settings::highlight`].
    pub fn highlight(&self, scene: &Scene) -> Result<Option<NodeId>, Failure> {
        let node = self.highlight.as_ref().map(|wanted| lookup::node(scene, wanted));
        node.transpose().map_err(|failure| failure.about("--highlight"))
    }
}

impl LightFlags {
    fn settings(&self, mut base: Settings) -> Result<Settings, Failure> {
        base.shadows = (base.shadows || self.shadows) && !self.no_shadows;
        if let Some(file) = &self.environment {
            base.environment = Environment::open(file)?;
        } else if let Some(color) = self.ambient {
            base.environment = Environment::uniform(color);
        }
        base.environment.intensity = self.environment_intensity.unwrap_or(base.environment.intensity);
        base.environment.rotation = self.environment_rotation.map_or(base.environment.rotation, f32::to_radians);
        base.light_scale = self.light_scale.or(base.light_scale);
        base.exposure = self.exposure.unwrap_or(base.exposure);
        base.tone_mapping = self.tone_mapping.unwrap_or(base.tone_mapping);
        Ok(base)
    }
}

impl SectionFlags {
    /// `base`, with these planes in place of its own if there are any.
    pub fn settings(&self, mut base: Settings) -> Result<Settings, Failure> {
        let (given, most) = (self.clip_plane.len(), Settings::MAX_CLIP_PLANES);
        if given > most {
            refuse!("--clip-plane is given {given} times, but there can be at most {most} planes");
        }
        if given > 0 {
            base.clip_planes.clone_from(&self.clip_plane);
        }
        base.caps |= self.caps;
        Ok(base)
    }
}
