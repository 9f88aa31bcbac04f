//! The frames of one model: which camera and which moment each has.
//!
//! A frame depends on its number and the job's flags alone, never on which other frames this process draws. That is
//! what gives a resumed or sharded job the same bytes.

use std::num::NonZeroU32;

use clipspace::cameras::Shot;
use clipspace::render::Quality;
use clipspace::scene::{FrameTimes, Framing};
use clipspace::{Aabb, UpAxis};

use super::camera_spec::{Aim, CameraSpec, Motion};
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

    fn times(&self, spec: &CameraSpec, start: f64, duration: Option<f64>) -> Result<FrameTimes, Failure> {
        let Some(end) = duration else { refuse!("there is no animation to play") };
        let rate = self.frames_per_second();
        let times = match (self.count(spec), self.fps) {
            (Some(count), None) => FrameTimes::spread(start..end, count)?,
            (Some(count), Some(_)) => FrameTimes::at_rate(start..end, rate)?.with_count(count),
            (None, _) => FrameTimes::at_rate(start..end, rate)?,
        };
        if times.count() > MAX_FRAMES as usize {
            refuse!("{} seconds at --fps {rate} are over {MAX_FRAMES} frames", end - start);
        }
        Ok(times)
    }

    pub fn frames_per_second(&self) -> f64 {
        self.fps.unwrap_or(DEFAULT_FRAMES_PER_SECOND)
    }
}

fn swept_bounds(loaded: &mut LoadedScene, times: FrameTimes) -> Result<Aabb, Failure> {
    times.swept_bounds(|seconds| loaded.seek(seconds).map(|()| Framing::of(&loaded.scene).bounds()))
}

pub struct Sequence<'a> {
    spec: &'a CameraSpec,
    loaded: LoadedScene,
    count: usize,
    times: Option<FrameTimes>,
    motion: Motion,
    /// The camera before any turn, once it is known to be the same in all frames.
    fixed_aim: Option<Aim>,
}

impl<'a> Sequence<'a> {
    /// `start` is `--time`.
    pub fn new(
        mut loaded: LoadedScene,
        spec: &'a CameraSpec,
        flags: &SequenceFlags,
        start: Option<f64>,
    ) -> Result<Self, Failure> {
        let times =
            flags.plays(spec).then(|| flags.times(spec, start.unwrap_or(0.0), loaded.duration())).transpose()?;
        let count = times.map(|times| times.count()).or(flags.count(spec)).unwrap_or(1);
        let mut motion = Motion { all_around: flags.turntable.is_some(), ..Motion::default() };
        // The camera stands still while the model moves.
        if let Some(times) = times.filter(|_| spec.needs_bounds(loaded.camera.is_some())) {
            motion.gaze = Some(spec.gaze(&loaded.scene));
            motion.swept = Some(swept_bounds(&mut loaded, times)?);
        }
        Ok(Self { spec, loaded, count, times, motion, fixed_aim: None })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn loaded(&self) -> &LoadedScene {
        &self.loaded
    }

    /// Prepares the meshes for the GPU, if there are enough frames to repay that.
    pub fn optimize(&mut self, quality: Quality) {
        if self.count >= 3 || quality == Quality::Best {
            self.loaded.scene.optimize();
        }
    }

    /// The least height of the scene in any frame, if the animation plays.
    pub fn lowest_height(&mut self, up: UpAxis) -> Result<Option<f64>, Failure> {
        let Some(times) = self.times else { return Ok(None) };
        let swept = self.motion.swept.map_or_else(|| swept_bounds(&mut self.loaded, times), Ok)?;
        Ok((!swept.is_empty()).then(|| swept.min.dot(up.vector())))
    }

    /// The moment of a frame, if the animation plays.
    pub fn time(&self, frame: usize) -> Option<f64> {
        self.times.map(|times| times.seconds(frame))
    }

    /// Poses the scene for a frame, and gives its camera.
    pub fn go_to(&mut self, frame: usize) -> Result<Shot, Failure> {
        self.time(frame).map_or(Ok(()), |seconds| self.loaded.seek(seconds))?;
        let (Self { spec, loaded, motion, .. }, viewport) = (&*self, self.spec.viewport());
        if let Some(shot) = spec.views().get(frame) {
            return Ok(Shot::new(shot.camera, shot.viewport));
        }
        let aim =
            self.fixed_aim.map_or_else(|| spec.aim_within(&loaded.scene, viewport, loaded.camera, *motion), Ok)?;
        let turns = if motion.all_around { frame as f64 / self.count as f64 } else { 0.0 };
        let shot = Shot::new(spec.turned(aim, turns)?, viewport);
        self.fixed_aim = self.times.is_none().then_some(aim);
        Ok(shot)
    }
}
