//! `clipspace bench`: times frames, through the code that `render` runs.

use std::path::PathBuf;
use std::slice;
use std::time::{Duration, Instant};

use clipspace::Settings;
use clipspace::render::{FrameStats, Outputs};
use clipspace::visibility::{CullStats, Tally};
use serde_json::json;

use super::flags::{AdapterFlags, CameraFlags, ImportFlags, PictureFlags};
use super::lazy_offscreen::LazyOffscreen;
use super::loaded::LoadedScene;
use super::sequence::{Sequence, SequenceFlags};
use super::{Failure, console};
use crate::program::FrameWarnings;

const EXAMPLES: &str = "\
Each view is drawn once, after one warm-up frame of the first. A frame is cull, upload, draw and read-back.

Examples:
  clipspace bench city.glb --views city.views.json --msaa 1
  clipspace bench robot.glb --turntable 36 --json";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The model
    file: PathBuf,

    /// Read back the depth with each frame's colour
    #[arg(long)]
    depth: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    camera: CameraFlags,

    #[command(flatten)]
    picture: PictureFlags,

    #[command(flatten)]
    sequence: SequenceFlags,

    #[command(flatten)]
    import: ImportFlags,

    #[command(flatten)]
    adapter: AdapterFlags,
}

struct Measurements {
    adapter: String,
    load: Duration,
    optimize: Duration,
    first_frame: Duration,
    frames: Vec<(Duration, FrameStats)>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (measured, mut warnings) = (measure(&args)?, FrameWarnings::default());
    measured.frames.iter().for_each(|(_, stats)| warnings.warn(args.file.display(), stats));
    if args.json { console::print_json(&measured.to_json()) } else { console::print_table(&measured.to_table()) }
}

fn measure(args: &Args) -> Result<Measurements, Failure> {
    let (spec, pose) = (args.camera.spec()?, &args.picture.pose);
    let mut settings = args.picture.settings(Settings::default(), args.camera.model_up)?;
    let mut offscreen = LazyOffscreen::new(args.adapter.choice());
    offscreen.warm_up();

    let start = Instant::now();
    let loaded = LoadedScene::open(slice::from_ref(&args.file), &args.import, pose)?;
    let mut sequence = Sequence::new(loaded, &spec, &args.sequence, pose.time)?;
    let load = start.elapsed();
    sequence.optimize(settings.quality);
    let optimize = start.elapsed() - load;

    settings.highlight = args.picture.highlight(&sequence.loaded().scene)?;
    let info = offscreen.target(spec.viewport(), &settings)?.gpu().info().clone();
    let count = sequence.count();
    let outputs = if args.depth { Outputs::COLOR | Outputs::DEPTH } else { Outputs::COLOR };
    let mut draw = |frame| {
        let start = Instant::now();
        let shot = sequence.go_to(frame)?;
        let target = offscreen.target(shot.viewport, &settings)?;
        target.capture_only(&sequence.loaded().scene, &shot.camera, outputs)?;
        Ok::<_, Failure>((start.elapsed(), target.stats()))
    };
    let (first_frame, _) = draw(0)?;
    let frames = (0..count).map(draw).collect::<Result<_, _>>()?;
    std::mem::forget(sequence);
    Ok(Measurements { adapter: format!("{} ({})", info.name, info.backend), load, optimize, first_frame, frames })
}

fn milliseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}

/// One of the things that can become of geometry.
type Fate = fn(&CullStats) -> Tally;

const FATES: [(&str, Fate); 5] = [
    ("drawn", |culling| culling.drawn),
    ("outside", |culling| culling.outside),
    ("facing_away", |culling| culling.facing_away),
    ("occluded", |culling| culling.occluded),
    ("sieved", |culling| culling.sieved),
];

impl Measurements {
    fn frame_times(&self) -> impl Iterator<Item = f64> {
        self.frames.iter().map(|&(time, _)| milliseconds(time))
    }

    fn frame_ms(&self) -> f64 {
        self.frame_times().sum::<f64>() / self.frames.len() as f64
    }

    fn mean_ms(&self, time: impl Fn(&FrameStats) -> Option<Duration>) -> Option<f64> {
        let total: Option<Duration> = self.frames.iter().map(|(_, stats)| time(stats)).sum();
        total.map(|total| milliseconds(total) / self.frames.len() as f64)
    }

    /// Rounded up, so that what happens in any frame does not read as never.
    fn mean_count(&self, count: impl Fn(&FrameStats) -> u64) -> u64 {
        self.frames.iter().map(|(_, stats)| count(stats)).sum::<u64>().div_ceil(self.frames.len() as u64)
    }

    fn mean_tally(&self, tally: Fate) -> (u64, u64) {
        let instances = self.mean_count(|stats| tally(&stats.culling).instances);
        (instances, self.mean_count(|stats| tally(&stats.culling).triangles))
    }

    fn to_json(&self) -> serde_json::Value {
        let culling = FATES.map(|(fate, tally)| {
            let (instances, triangles) = self.mean_tally(tally);
            (fate.to_owned(), json!({ "instances": instances, "triangles": triangles }))
        });
        json!({
            "adapter": self.adapter,
            "load_ms": milliseconds(self.load),
            "optimize_ms": milliseconds(self.optimize),
            "first_frame_ms": milliseconds(self.first_frame),
            "frame_ms": self.frame_ms(),
            "each_frame_ms": self.frame_times().collect::<Vec<_>>(),
            "cpu_ms": self.mean_ms(|stats| Some(stats.cpu_time)),
            "gpu_ms": self.mean_ms(|stats| stats.gpu_time),
            "draw_calls": self.mean_count(|stats| stats.draw_calls),
            "triangles_drawn": self.mean_count(|stats| stats.triangles),
            "points_drawn": self.mean_count(|stats| stats.points),
            "triangles_simplified": self.mean_count(|stats| stats.culling.simplified_triangles),
            "resident_bytes": self.mean_count(|stats| stats.resident_bytes),
            "lights_dimmed_to": self.frames.iter().filter_map(|(_, stats)| stats.lights_dimmed_to).reduce(f32::min),
            "maps_dropped": self.frames.iter().map(|(_, stats)| stats.maps_dropped).max(),
            "culling": serde_json::Map::from_iter(culling),
        })
    }

    fn to_table(&self) -> Vec<(&'static str, String)> {
        let time = |ms: f64| format!("{ms:.2} ms");
        let known = |ms: Option<f64>| ms.map_or("not measured by this adapter".into(), time);
        let (least, most) = self.frame_times().fold((f64::MAX, 0.0), |(least, most), ms| (ms.min(least), ms.max(most)));
        let spread = format!("the mean of {} from {least:.2} to {most:.2}", self.frames.len());
        let mut rows = vec![
            ("adapter", self.adapter.clone()),
            ("load", time(milliseconds(self.load))),
            ("optimize", time(milliseconds(self.optimize))),
            ("first frame", time(milliseconds(self.first_frame))),
            ("frame", format!("{}, {spread}", time(self.frame_ms()))),
            ("  on the CPU", known(self.mean_ms(|stats| Some(stats.cpu_time)))),
            ("  on the GPU", known(self.mean_ms(|stats| stats.gpu_time))),
            ("draw calls", self.mean_count(|stats| stats.draw_calls).to_string()),
            ("triangles", self.mean_count(|stats| stats.triangles).to_string()),
        ];
        rows.extend(["drawn", "outside", "facing away", "occluded", "sieved"].into_iter().zip(FATES).map(
            |(label, (_, tally))| {
                let (instances, triangles) = self.mean_tally(tally);
                (label, format!("{instances} instances, {triangles} triangles"))
            },
        ));
        rows
    }
}
