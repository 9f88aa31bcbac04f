//! Drawing each model's frames, and handing them to the writer.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::SyncSender;

use clipspace::render::{FrameStats, Outputs, Quality};
use clipspace::{Scene, Settings, inspect};

use super::outputs::OutputKind;
use super::writer::{FrameResult, Task};
use super::{Args, records};
use crate::cli::camera_spec::CameraSpec;
use crate::cli::lazy_offscreen::LazyOffscreen;
use crate::cli::loaded::{self, LoadedScene};
use crate::cli::sequence::Sequence;
use crate::cli::{Failure, console};
use crate::program::FrameWarnings;

/// What is drawn as one scene.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    /// None for a demo scene.
    pub files: &'a [PathBuf],
    /// What `{model}` and `{folder}` are taken from.
    pub name: &'a Path,
}

pub struct Job<'a> {
    pub args: &'a Args,
    pub spec: &'a CameraSpec,
    pub settings: Settings,
    /// The demo scene, if that is the model.
    pub demo: Option<LoadedScene>,
    pub offscreen: LazyOffscreen,
    pub tasks: SyncSender<Task>,
}

/// Why a model was given up.
enum Stop {
    Failed(Failure),
    /// The writer has reported an error that ends the job.
    WriterGone,
}

impl<E: Into<Failure>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

impl Job<'_> {
    /// Draws this shard's frames, reports each failure, and gives the exit status.
    pub fn run(mut self, models: &[Model]) -> u8 {
        let shard = self.args.shard;
        let splits_by_model = shard.splits_by_model(models.len()) || self.args.outputs.kind() == OutputKind::Gif;
        let mine: Vec<_> =
            models.iter().enumerate().filter(|&(index, _)| !splits_by_model || shard.takes(index)).collect();
        let frames = self.args.sequence.count(self.spec);
        let takes = |index: usize, frame: usize| splits_by_model || shard.takes(index * frames.unwrap_or(1) + frame);
        let planned = |index: usize| (0..frames.unwrap_or(0)).filter(|&frame| takes(index, frame)).count() as u64;
        if frames != Some(1) || mine.len() > 1 {
            console::show_progress();
        }
        console::progress_bar().set_length(mine.iter().map(|&(index, _)| planned(index)).sum());

        let (mut status, mut failed) = (0, 0);
        for (place, &(index, &model)) in mine.iter().enumerate() {
            match self.draw(model, |frame| takes(index, frame), place + 1 == mine.len()) {
                Ok(()) => {}
                Err(Stop::WriterGone) => break,
                Err(Stop::Failed(failure @ Failure::Device(_))) => return failure.report(),
                Err(Stop::Failed(failure)) => {
                    status = status.max(loaded::about(failure, model.files).report());
                    failed += 1;
                }
            }
        }
        if failed > 0 && mine.len() > 1 {
            console::error(format_args!("{failed} of {} models could not be rendered", mine.len()));
        }
        status
    }

    fn draw(&mut self, model: Model, takes: impl Fn(usize) -> bool, is_last: bool) -> Result<(), Stop> {
        let (args, bar) = (self.args, console::progress_bar());
        let (outputs, known_count) = (&args.outputs, args.sequence.count(self.spec));
        let transforms = outputs.transforms_file(model.name).filter(|path| takes(0) && self.is_wanted(path));
        let planned = known_count.map(|count| self.frames_to_draw(model, count, &takes));
        if planned.as_ref().is_some_and(Vec::is_empty) && transforms.is_none() {
            return Ok(());
        }
        if outputs.kind() != OutputKind::Drawing && planned.as_ref().is_none_or(|frames| !frames.is_empty()) {
            self.offscreen.warm_up();
        }
        bar.set_message(console::printable(&model.name.to_string_lossy()));

        let pose = &args.picture.pose;
        let loaded = self.demo.take().map_or_else(|| LoadedScene::open(model.files, &args.import, pose), Ok)?;
        let mut sequence = Sequence::new(loaded, self.spec, &args.sequence, pose.time)?;
        // A set that cannot be written is refused before its pictures are drawn.
        let transforms = match transforms {
            Some(path) => Some((path.clone(), records::transforms(&mut sequence, outputs, model.name, &path)?)),
            None => None,
        };
        let frames = planned.unwrap_or_else(|| {
            bar.inc_length((0..sequence.count()).filter(|&frame| takes(frame)).count() as u64);
            self.frames_to_draw(model, sequence.count(), &takes)
        });
        if outputs.kind() != OutputKind::Drawing && !frames.is_empty() {
            sequence.optimize(self.settings.quality);
        }

        // Left to each frame's lowest point, the floor would bob under an animation.
        if self.settings.ground && args.picture.given.value("ground_height").is_none() {
            self.settings.ground_height = sequence.lowest_height(self.settings.up)?;
        }

        self.send(Task::Begin)?;
        let (mut id_names, mut warnings) = (None, FrameWarnings::default());
        for (place, &frame) in frames.iter().enumerate() {
            let has_more = !is_last || place + 1 < frames.len();
            let (task, stats) = self.draw_frame((model, &mut sequence), frame, has_more, &mut id_names)?;
            if place == 0 && self.settings.caps {
                warn_of_open_outlines(model, &sequence.loaded().scene, &self.settings);
            }
            warnings.warn(model.name.display(), &stats);
            self.send(task)?;
        }
        if is_last {
            // The system frees a large scene sooner at exit.
            std::mem::forget(sequence);
        }
        self.send(Task::Finish { transforms })
    }

    /// If the job `has_more` frames, the next is prepared while the adapter draws this one.
    fn draw_frame(
        &mut self,
        (model, sequence): (Model, &mut Sequence),
        frame: usize,
        has_more: bool,
        id_names: &mut Option<Arc<[u8]>>,
    ) -> Result<(Task, FrameStats), Failure> {
        /// Waiting holds less in memory, which matters for large pictures.
        const MAX_PENDING_PIXELS: u64 = 1 << 22;
        let (args, shot) = (self.args, sequence.go_to(frame)?);
        let (scene, files) = (&sequence.loaded().scene, args.outputs.frame_files(model.name, frame));
        if args.outputs.kind() == OutputKind::Drawing {
            let svg = args.drawing.svg(scene, &shot, &args.picture, &self.settings);
            return Ok((Task::Frame(files, FrameResult::Drawing(svg).into()), FrameStats::default()));
        }
        self.settings.highlight = args.picture.highlight(scene)?;
        let target = self.offscreen.target(shot.viewport, &self.settings)?;
        if args.outputs.ids.is_some() && id_names.is_none() {
            *id_names = Some(records::id_names(scene)?.into());
        }
        let (arrays, id_names) = (args.outputs.arrays(), id_names.clone().unwrap_or_default());
        let result = if args.outputs.kind() == OutputKind::Linear {
            let arrays = arrays.map(|arrays| target.capture_only(scene, &shot.camera, arrays)).transpose()?;
            FrameResult::Linear { image: target.render_linear(scene, &shot.camera)?, arrays, id_names }
        } else {
            let outputs = arrays.map_or(Outputs::COLOR, |arrays| arrays | Outputs::COLOR);
            let pixels = u64::from(shot.viewport.width) * u64::from(shot.viewport.height);
            // A still's progress bar follows the adapter.
            if has_more && pixels <= MAX_PENDING_PIXELS && self.settings.quality != Quality::Best {
                let capture = target.start_capture(scene, &shot.camera, outputs)?;
                return Ok((Task::Pending(files, capture.into(), id_names), target.stats()));
            }
            FrameResult::Capture { capture: target.capture_only(scene, &shot.camera, outputs)?, id_names }
        };
        Ok((Task::Frame(files, result.into()), target.stats()))
    }

    /// This shard's frames, but for those that `--skip-existing` finds whole, which count as done.
    fn frames_to_draw(&self, model: Model, count: usize, takes: impl Fn(usize) -> bool) -> Vec<usize> {
        let lacks_file = |&frame: &usize| {
            self.args.outputs.frame_files(model.name, frame).written().any(|(_, path)| self.is_wanted(&path))
        };
        let mine: Vec<usize> = (0..count).filter(|&frame| takes(frame)).collect();
        let left = match self.args.outputs.kind() {
            OutputKind::Gif if mine.iter().any(lacks_file) => return mine,
            _ => mine.iter().copied().filter(lacks_file).collect::<Vec<_>>(),
        };
        console::progress_bar().inc((mine.len() - left.len()) as u64);
        left
    }

    fn is_wanted(&self, path: &Path) -> bool {
        !(self.args.skip_existing && path.is_file())
    }

    fn send(&self, task: Task) -> Result<(), Stop> {
        self.tasks.send(task).map_err(|_| Stop::WriterGone)
    }
}

fn warn_of_open_outlines(model: Model, scene: &Scene, settings: &Settings) {
    let outlines = inspect::open_outlines(scene, &settings.clip_planes);
    let Some(first) = outlines.first() else { return };
    let capped = outlines.iter().filter(|outline| outline.is_capped).count();
    let which = match (outlines.len(), capped) {
        (1, 0) => "an outline of the cut is open, and has no cap: it".to_owned(),
        (1, _) => "an outline of the cut is open, and is capped straight across its gap: it".to_owned(),
        (count, _) => {
            format!("{count} outlines of the cut are open, {capped} of them capped across their gaps: the first")
        }
    };
    let node = first.node.and_then(|node| scene.path(node).ok()).map(|path| format!(" in '{path}'"));
    let [from, to] = first.ends.map(|end| console::numbers(end.to_array()));
    console::warn(format_args!(
        "{}: {which} ends at {from} and at {to}{}",
        model.name.display(),
        node.unwrap_or_default()
    ));
}
