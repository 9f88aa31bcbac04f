//! The flags that say how a scene is drawn. Those that are plain values come from the library's table.

use std::path::PathBuf;

use clipspace::{Color, Environment, NodeId, Plane, Scene, Settings, UpAxis};

use super::PoseFlags;
use super::settings::SettingFlags;
use crate::cli::{Failure, refuse, values};

#[derive(clap::Args, Clone, Debug)]
pub struct PictureFlags {
    #[command(flatten)]
    pub given: SettingFlags,

    /// Marks a node and all below it, by name, path or '#number'
    #[arg(long, value_name = "NODE", help_heading = "Picture")]
    highlight: Option<String>,

    /// Lights the scene with a panorama: Radiance or OpenEXR [default: a built-in studio]
    #[arg(long, value_name = "FILE.hdr", help_heading = "Light", display_order = 0)]
    pub environment: Option<PathBuf>,

    /// Lights it with one colour from all around; black leaves only the scene's own lights
    #[arg(long, value_name = "COLOUR", value_parser = values::color, conflicts_with = "environment")]
    #[arg(help_heading = "Light", display_order = 1)]
    pub ambient: Option<Color>,

    #[command(flatten)]
    pub section: SectionFlags,

    #[command(flatten)]
    pub pose: PoseFlags,
}

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Section")]
pub struct SectionFlags {
    /// Keeps the world points with Ax+By+Cz+D >= 0. May be given up to six times
    #[arg(long, value_name = "A,B,C,D", value_parser = values::plane, allow_hyphen_values = true)]
    #[arg(display_order = 0)]
    clip_plane: Vec<Plane>,

    /// Closes the cuts of closed meshes
    #[arg(long, display_order = 1)]
    caps: bool,
}

impl PictureFlags {
    /// `base`, with whatever the flags change. It reads the environment's file.
    pub fn settings(&self, base: Settings, up: Option<UpAxis>) -> Result<Settings, Failure> {
        if self.given.value("lod_error").is_some() && !cfg!(feature = "lod") {
            refuse!("--lod needs a build with the `lod` feature");
        }
        let mut base = self.section.settings(base)?;
        base.up = up.unwrap_or(base.up);
        if let Some(file) = &self.environment {
            base.environment = Environment::open(file)?;
        } else if let Some(color) = self.ambient {
            base.environment = Environment::uniform(color);
        }
        Ok(self.given.settings(base))
    }

    /// The colour that was given for the setting of this name.
    pub fn color(&self, name: &str) -> Option<Color> {
        self.given.value(name)?.parse().ok()
    }

    /// The colour that was given for the background.
    pub fn background_color(&self) -> Option<Color> {
        self.color("background")
    }

    /// The node for [`Settings::highlight`].
    pub fn highlight(&self, scene: &Scene) -> Result<Option<NodeId>, Failure> {
        let node = self.highlight.as_ref().map(|wanted| scene.resolve_node(wanted));
        node.transpose().map_err(|error| Failure::from(error).about("--highlight"))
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

#[cfg(all(test, feature = "viewer"))]
mod tests {
    use clap::Parser;
    use clipspace::render::{Quality, Setting};

    use super::*;
    use crate::program::setting_flags::flags_between;

    #[derive(Parser)]
    struct Line {
        #[command(flatten)]
        picture: PictureFlags,
    }

    fn parsed(flags: &str, base: &Settings) -> Settings {
        let words = shlex::split(&format!("clipspace {flags}")).unwrap();
        Line::try_parse_from(words).unwrap().picture.settings(base.clone(), None).unwrap()
    }

    #[test]
    fn every_setting_comes_back_from_its_copied_flag() {
        let base = Settings::default();
        let cut = base.clone().with_clip_plane(Plane::new([0.0, -1.0, 0.0, 0.25]).unwrap()).with_caps(true);
        // The up axis is among the camera's flags.
        for setting in Setting::ALL.iter().filter(|setting| setting.name() != "up") {
            let mut changes = 0;
            for text in ["true", "false", "0.37", "-12", "7", "black", "#10203040"].iter().chain(setting.words()) {
                let mut settings = cut.clone();
                if setting.set(&mut settings, text).is_ok() && settings != cut {
                    let flags = flags_between(&base, &settings).join(" ");
                    assert_eq!(parsed(&flags, &base), settings, "{flags}");
                    changes += 1;
                }
            }
            assert!(changes > 0, "{} was not tried", setting.name());
        }
    }

    #[test]
    fn no_shadows_holds_at_any_quality_and_the_later_switch_wins() {
        let shadowed = Settings::default().with_shadows(true);
        let shadows = |flags: &str| {
            let settings = parsed(flags, &shadowed);
            (settings.shadows, settings.all_shadows)
        };
        assert_eq!(shadows("--no-shadows --quality high"), (false, Some(false)));
        assert_eq!(shadows("--shadows --no-shadows"), (false, Some(false)));
        assert_eq!(shadows("--no-shadows --shadows"), (true, None));
        let high = Settings::default().with_quality(Quality::High);
        assert_eq!(shadows(&flags_between(&shadowed, &high).join(" ")), (false, Some(true)));
    }

    #[test]
    fn a_colour_implies_its_lines_or_caps_in_either_spelling() {
        let settings = parsed("--edge-colour white --outlines --cap-colour white --line-width 3", &Settings::default());
        let expected = Settings::default().with_edges(Color::WHITE).with_outlines(Color::BLACK).with_edge_width(3.0);
        assert_eq!(settings, expected.with_caps(true).with_cap_color(Color::WHITE));
    }
}
