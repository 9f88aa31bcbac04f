//! The frames of one model: which camera and which moment each has.
//!
//! A frame depends on its number and the job's flags alone, never on which other frames this process draws. That is
//! what gives a resumed or sharded job the same bytes.

use std::num::NonZeroU32;

use clipspace::Aabb;

use super::camera_spec::{CameraSpec, Framing, Shot};
use super::loaded::LoadedScene;
use super::{Failure, refuse, values};

/// The most frames of one model.
const MAX_FRAMES: u32 = 10_000_000;

const DEFAULT_FRAMES_PER_SECOND: f64 = 25.0;

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Frames")]
pub struct SequenceFlags {
    /// N frames, with the camera carried once around the model
    #[arg(long, value_name = "N", value_parser = frame_count, conflicts_with = "views", allow_hyphen_values = true)]
    turntable: Option<NonZeroU32>,

    /// Play the animation once, from --time. With --turntable or --views, it is spread over their frames
    #[arg(long)]
    animate: bool,

    /// Spread the animation over N frames; implies --animate
    #[arg(long, value_name = "N", value_parser = frame_count, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["views", "turntable"])]
    frames: Option<NonZeroU32>,

    /// Frames a second of the animation, and of a GIF. Alone, it implies --animate [default: 25]
    #[arg(long, value_name = "RATE", value_parser = values::positive, allow_hyphen_values = true)]
    fps: Option<f64>,
}

fn frame_count(text: &str) -> Result<NonZeroU32, String> {
    let count = text.parse().ok().filter(|count: &NonZeroU32| count.get() <= MAX_FRAMES);
    count.ok_or_else(|| format!("it must be a whole number from 1 to {MAX_FRAMES}"))
}

impl SequenceFlags {
    /// The number of frames of each model, unless the length of its animation decides.
    pub fn count(&self, spec: &CameraSpec) -> Option<usize> {
        let views = Some(spec.views().len()).filter(|&views| views > 0);
        let counted = self.turntable.or(self.frames).map(|count| count.get() as usize);
        views.or(counted).or((!self.animate && self.fps.is_none()).then_some(1))
    }

    fn plays(&self, spec: &CameraSpec) -> bool {
        self.animate || self.frames.is_some() || self.count(spec).is_none()
    }

    pub fn frames_per_second(&self) -> f64 {
        self.fps.unwrap_or(DEFAULT_FRAMES_PER_SECOND)
    }
}

/// When each frame of an animation is.
#[derive(Clone, Copy)]
struct Clock {
    start: f64,
    step: f64,
}

pub struct Sequence<'a> {
    spec: &'a CameraSpec,
    loaded: LoadedScene,
    count: usize,
    clock: Option<Clock>,
    framing: Framing,
}

impl<'a> Sequence<'a> {
    /// `start` is `--time`.
    pub fn new(
        loaded: LoadedScene,
        spec: &'a CameraSpec,
        flags: &SequenceFlags,
        start: Option<f64>,
    ) -> Result<Self, Failure> {
        let (mut count, mut clock) = (flags.count(spec).unwrap_or(1), None);
        if flags.plays(spec) {
            let Some(duration) = loaded.duration() else { refuse!("there is no animation to play") };
            let (start, rate) = (start.unwrap_or(0.0), flags.frames_per_second());
            let rest = (duration - start).max(0.0);
            // The end is left out: in a loop it is the start again.
            count = flags.count(spec).unwrap_or(((rest * rate).round() as usize).max(1));
            if count > MAX_FRAMES as usize {
                refuse!("{rest} seconds at --fps {rate} are over {MAX_FRAMES} frames");
            }
            let is_spread = flags.count(spec).is_some() && flags.fps.is_none();
            clock = Some(Clock { start, step: if is_spread { rest / count as f64 } else { rate.recip() } });
        }
        let has_own_camera = loaded.camera.is_some();
        let still = spec.framing(&loaded.scene, has_own_camera);
        let framing = Framing { all_around: flags.turntable.is_some(), is_moving: clock.is_some(), ..still };
        let mut sequence = Self { spec, loaded, count, clock, framing };
        if framing.is_moving && spec.needs_bounds(has_own_camera) {
            sequence.framing.bounds = sequence.swept_bounds()?;
        }
        Ok(sequence)
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn loaded(&self) -> &LoadedScene {
        &self.loaded
    }

    /// Prepares the meshes for the GPU, if there are enough frames to repay that.
    pub fn optimize(&mut self) {
        if self.count >= 3 {
            self.loaded.scene.optimize();
        }
    }

    /// The moment of a frame, if the animation plays.
    pub fn time(&self, frame: usize) -> Option<f64> {
        self.clock.map(|clock| clock.start + clock.step * frame as f64)
    }

    /// Poses the scene for a frame, and gives its camera.
    pub fn go_to(&mut self, frame: usize) -> Result<Shot, Failure> {
        self.pose(frame)?;
        if let Some(&shot) = self.spec.views().get(frame) {
            return Ok(shot);
        }
        let viewport = self.spec.viewport();
        let aim = self.spec.aim_within(&self.loaded.scene, viewport, self.loaded.camera, self.framing)?;
        let turns = if self.framing.all_around { frame as f64 / self.count as f64 } else { 0.0 };
        Ok(Shot { camera: self.spec.turned(aim, turns)?, viewport })
    }

    fn pose(&mut self, frame: usize) -> Result<(), Failure> {
        self.time(frame).map_or(Ok(()), |seconds| self.loaded.seek(seconds))
    }

    /// The box around all poses, so that the camera stands still while the model moves.
    fn swept_bounds(&mut self) -> Result<Aabb, Failure> {
        const MAX_SAMPLES: usize = 64;
        let samples = self.count.min(MAX_SAMPLES);
        (0..samples).try_fold(Aabb::EMPTY, |bounds, sample| {
            self.pose(sample * (self.count - 1) / (samples - 1).max(1))?;
            Ok(bounds.union(self.loaded.scene.bounds()))
        })
    }
}
