use clipspace::Scene;

use crate::cli::{Failure, console, values};

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Scene")]
pub struct PoseFlags {
    /// The moment of the animation [default: the pose stored in the file]
    #[arg(long, value_name = "SECONDS", value_parser = values::finite, allow_hyphen_values = true)]
    pub time: Option<f64>,

    /// Which animation plays [default: the first]
    #[arg(long, value_name = "NAME|INDEX")]
    pub animation: Option<String>,

    /// Which of a glTF file's material variants to show; `clipspace info` lists them [default: none]
    #[arg(long, value_name = "NAME|INDEX")]
    variant: Option<String>,

    /// Leave out a node and all below it, by name, path or '#number'. May be repeated
    #[arg(long, value_name = "NODE")]
    hide: Vec<String>,
}

impl PoseFlags {
    /// Hides the nodes, and poses the scene if there is a time.
    pub fn apply(&self, scene: &mut Scene) -> Result<(), Failure> {
        self.hide(scene)?;
        match (self.animation_index(scene)?, self.time) {
            (Some(animation), Some(time)) => scene.animate(animation, time)?,
            (None, Some(_)) => console::warn("--time changes nothing: the scene has no animation"),
            (_, None) => {}
        }
        Ok(())
    }

    /// Hides the nodes and chooses the variant.
    pub fn hide(&self, scene: &mut Scene) -> Result<(), Failure> {
        if let Some(wanted) = &self.variant {
            scene.set_variant(scene.resolve_variant(wanted)?)?;
        }
        for wanted in &self.hide {
            for node in scene.resolve_nodes(wanted).map_err(|error| Failure::from(error).about("--hide"))? {
                scene.set_visible(node, false)?;
            }
        }
        Ok(())
    }

    /// The animation that plays, if the scene has any.
    pub fn animation_index(&self, scene: &Scene) -> Result<Option<usize>, Failure> {
        match &self.animation {
            Some(wanted) => Ok(Some(scene.resolve_animation(wanted)?)),
            None => Ok((!scene.animations().is_empty()).then_some(0)),
        }
    }
}
