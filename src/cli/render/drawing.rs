use clipspace::cameras::Shot;
use clipspace::export::drawing::{Drawing, DrawingStyle, Edges, HiddenLines};
use clipspace::{Scene, Settings, Shading};

use crate::cli::flags::PictureFlags;
use crate::cli::values::{self, one_of};
use crate::cli::{Failure, refuse};

const HIDDEN_LINES: &[(&str, HiddenLines)] =
    &[("removed", HiddenLines::Removed), ("dashed", HiddenLines::Dashed), ("shown", HiddenLines::Shown)];

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Drawing (.svg)")]
pub struct DrawingFlags {
    /// outline is silhouettes, creases and boundaries [default: outline, or all with --edges]
    #[arg(long, value_parser = one_of(&[("outline", Edges::Outline), ("all", Edges::All)]))]
    lines: Option<Edges>,

    /// What becomes of lines behind a surface [default: removed]
    #[arg(long, alias = "hidden-lines", value_parser = one_of(HIDDEN_LINES))]
    hidden: Option<HiddenLines>,

    /// An edge is a crease where its faces' normals differ by more than this [default: 30]
    #[arg(long, value_name = "DEGREES", value_parser = values::not_negative, allow_hyphen_values = true)]
    crease_angle: Option<f32>,

    /// The distance between the hatch lines on caps; 0 leaves them blank [default: 7]
    #[arg(long, value_name = "PIXELS", value_parser = values::not_negative, allow_hyphen_values = true)]
    hatch: Option<f32>,
}

impl DrawingFlags {
    pub fn check(&self, is_drawing: bool) -> Result<(), Failure> {
        let is_given = self.lines.is_some() || self.hidden.is_some() || self.crease_angle.or(self.hatch).is_some();
        if is_given && !is_drawing {
            refuse!("--lines, --hidden, --crease-angle and --hatch are for drawings, whose names end in .svg");
        }
        Ok(())
    }

    /// Colours and widths come from the flags alone, because the renderer's defaults do not suit paper.
    pub fn svg(&self, scene: &Scene, shot: &Shot, picture: &PictureFlags, settings: &Settings) -> String {
        let is_wireframe = settings.shading == Shading::Wireframe;
        let mut style = DrawingStyle::default().with_caps(settings.caps);
        style.clip_planes.clone_from(&settings.clip_planes);
        style.back_faces = settings.back_faces;
        style.edges = self
            .lines
            .or((picture.given.asks_for("edges") || is_wireframe).then_some(Edges::All))
            .unwrap_or(style.edges);
        style.hidden = self.hidden.or(is_wireframe.then_some(HiddenLines::Shown)).unwrap_or(style.hidden);
        style.crease_angle = self.crease_angle.map_or(style.crease_angle, |degrees| f64::from(degrees).to_radians());
        style.hatch_spacing = self.hatch.map(f64::from).or(style.hatch_spacing).filter(|&spacing| spacing > 0.0);
        style.color = picture.color("edges").unwrap_or(style.color);
        style.background = picture.background_color().or(style.background).filter(|color| color.a > 0.0);
        if picture.given.value("edge_width").is_some() {
            style.line_width = f64::from(settings.edge_width);
        }
        Drawing::new(scene, &scene.view(&shot.camera, shot.viewport), &style).to_svg()
    }
}
