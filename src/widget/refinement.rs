//! How a view at rest comes to the best quality: a round of few samples, so that it improves soon, and then all.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use egui::{Rect, Ui};

use crate::render::{Progress, Quality, Settings};
use crate::scene::Scene;

const DRAFT_SAMPLES: u32 = 8;

pub(super) struct Refinement {
    /// The samples of each round.
    rounds: Vec<u32>,
    round: usize,
    progress: Progress,
    /// The scene's revision at the first step, and a copy of the scene if that did not last.
    revision: Option<u64>,
    copy: Option<Scene>,
    is_step_running: Arc<AtomicBool>,
}

impl Refinement {
    /// `None` if one frame is all that the settings ask for.
    pub(super) fn begin(settings: &Settings) -> Option<Self> {
        let draft = (settings.samples > 2 * DRAFT_SAMPLES).then_some(DRAFT_SAMPLES);
        (settings.quality == Quality::Best).then(|| {
            let (round, progress, revision, copy, is_step_running) = Default::default();
            let rounds = draft.into_iter().chain([settings.samples]).collect();
            Self { rounds, round, progress, revision, copy, is_step_running }
        })
    }

    /// Those of the present round.
    pub(super) fn samples(&self) -> u32 {
        self.rounds[self.round]
    }

    pub(super) fn share_done(&self) -> f32 {
        let of_this_round = self.samples() as f32 * self.progress.done as f32 / self.progress.total.max(1) as f32;
        (self.rounds[..self.round].iter().sum::<u32>() as f32 + of_this_round) / self.rounds.iter().sum::<u32>() as f32
    }

    /// Whether the latest step is still running. Steps that queued up would delay the answer to the next input.
    pub(super) fn is_gpu_busy(&self, device: &wgpu::Device) -> bool {
        device.poll(wgpu::PollType::Poll).is_ok() && self.is_step_running.load(Ordering::Acquire)
    }

    /// The scene, or a copy if its revision keeps changing while it looks the same. Each new revision would start the
    /// renderer's steps again, and the view would never sleep.
    pub(super) fn steady<'a>(&'a mut self, scene: &'a Scene) -> &'a Scene {
        if self.copy.is_none() && *self.revision.get_or_insert(scene.revision()) != scene.revision() {
            self.copy = Some(scene.clone());
        }
        self.copy.as_ref().unwrap_or(scene)
    }

    /// What is left after a step that has just been submitted.
    pub(super) fn after_step(mut self, progress: Progress, queue: &wgpu::Queue) -> Option<Self> {
        let is_running = self.is_step_running.clone();
        is_running.store(true, Ordering::Release);
        queue.on_submitted_work_done(move || is_running.store(false, Ordering::Release));
        self.progress = if progress.is_complete() { Progress::default() } else { progress };
        self.round += usize::from(progress.is_complete());
        (self.round < self.rounds.len()).then_some(self)
    }
}

/// A thin line along the bottom of the view. It grows in notches, since each change repaints the host's window.
pub(super) fn show_progress(ui: &Ui, view: Rect, share: f32) {
    const NOTCHES: f32 = 24.0;
    let width = view.width() * (share * NOTCHES).floor() / NOTCHES;
    let line = Rect::from_min_size(view.left_bottom() - egui::vec2(0.0, 2.0), egui::vec2(width, 2.0));
    ui.painter().rect_filled(line, 0.0, ui.visuals().selection.bg_fill);
}
