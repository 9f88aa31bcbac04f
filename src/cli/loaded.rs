use std::path::PathBuf;

use clipspace::{Camera, Scene, Settings};

use super::flags::{ImportFlags, PoseFlags};
use super::{Failure, refuse};
use crate::demo;

/// The demo scenes never end; this much of one is its animation.
const DEMO_SECONDS: f64 = 4.0;

/// What is drawn: some files as one scene, or a demo scene.
pub struct LoadedScene {
    pub scene: Scene,
    /// The camera that a demo scene comes with.
    pub camera: Option<Camera>,
    motion: Motion,
}

enum Motion {
    None,
    Animation(usize),
    Demo { name: Option<String>, pose: PoseFlags },
}

impl LoadedScene {
    pub fn open(files: &[PathBuf], import: &ImportFlags, pose: &PoseFlags) -> Result<Self, Failure> {
        let mut scene = import.open(files)?;
        let about_files = |failure| about(failure, files);
        pose.apply(&mut scene).map_err(about_files)?;
        let motion = pose.animation_index(&scene).map_err(about_files)?.map_or(Motion::None, Motion::Animation);
        Ok(Self { scene, camera: None, motion })
    }

    /// A demo scene, and the settings that it is meant for.
    pub fn demo(name: Option<&str>, pose: &PoseFlags) -> Result<(Self, Settings), Failure> {
        let Some((mut scene, camera, settings)) = demo::still(name, pose.time.unwrap_or(0.0)) else {
            refuse!("there is no demo '{}'; there are {}", name.unwrap_or_default(), demo::NAMES.join(", "));
        };
        pose.hide(&mut scene)?;
        let motion = Motion::Demo { name: name.map(str::to_owned), pose: pose.clone() };
        Ok((Self { scene, camera: Some(camera), motion }, settings))
    }

    /// The animation's length in seconds, if there is one.
    pub fn duration(&self) -> Option<f64> {
        match self.motion {
            Motion::None => None,
            Motion::Animation(index) => Some(self.scene.animations()[index].duration()),
            Motion::Demo { .. } => Some(DEMO_SECONDS),
        }
    }

    /// Poses the scene at a moment. The result does not depend on the moments before.
    pub fn seek(&mut self, seconds: f64) -> Result<(), Failure> {
        match &mut self.motion {
            Motion::None => {}
            Motion::Animation(index) => self.scene.animate(*index, seconds)?,
            Motion::Demo { name, pose } => {
                pose.time = Some(seconds);
                *self = Self::demo(name.as_deref(), pose)?.0;
            }
        }
        Ok(())
    }
}

/// Names the model in a failure, unless the message does so already.
pub fn about(failure: Failure, files: &[PathBuf]) -> Failure {
    match (files, &failure) {
        ([file], Failure::Input(message)) if !message.contains(&*file.to_string_lossy()) => {
            failure.about(file.display())
        }
        _ => failure,
    }
}
