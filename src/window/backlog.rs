//! Input that waits for a frame of its own.
//!
//! On a slow adapter many events arrive during one frame. But egui sees a drag only if its press, motion and release
//! come in different frames, and keys act in their order only if they do too.

use egui::{Event, TouchPhase};

pub(super) struct Backlog(Vec<Event>);

impl Backlog {
    pub(super) fn new(ctx: &egui::Context) -> Self {
        // A click must survive a slow frame between its press and its release.
        ctx.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
        Self(Vec::new())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds new events, and gives as many as one frame can take.
    pub(super) fn next_frame(&mut self, new: Vec<Event>, ctx: &egui::Context) -> Vec<Event> {
        self.0.extend(new);
        let is_down = |key: &egui::Key| ctx.input(|input| input.key_down(*key));
        let end = |(index, event): (usize, &Event)| match event {
            Event::Key { key, pressed, .. } if *pressed != is_down(key) => Some(index + 1),
            Event::PointerButton { pressed: true, .. } | Event::Touch { phase: TouchPhase::Start, .. } => {
                Some(index + 1)
            }
            Event::PointerButton { pressed: false, .. } | Event::Touch { phase: TouchPhase::End, .. } => {
                Some(index.max(1))
            }
            _ => None,
        };
        let count = self.0.iter().enumerate().find_map(end).unwrap_or(self.0.len());
        self.0.drain(..count).collect()
    }
}
