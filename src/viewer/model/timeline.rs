//! Playing and scrubbing a file's animations.

use clipspace::scene::{FrameTimes, Framing};
use clipspace::{Aabb, Scene};
use egui::Ui;

use crate::viewer::widgets;

pub struct Timeline {
    pub animation: usize,
    /// `None` is the pose stored in the file.
    pub time: Option<f64>,
    pub is_playing: bool,
    speed: f64,
    /// What the scene was last posed to.
    posed: Option<(usize, f64)>,
    /// The scene as it was read, because one animation does not undo what another has moved.
    stored: Option<Scene>,
    /// An animation, and the box that it sweeps out.
    swept: Option<(usize, Option<Aabb>)>,
}

impl Timeline {
    pub fn new(scene: &Scene) -> Self {
        let stored = (!scene.animations().is_empty()).then(|| scene.clone());
        Self { animation: 0, time: None, is_playing: false, speed: 1.0, posed: None, stored, swept: None }
    }

    /// Keeps its place on another reading of the scene, if that has the same animation.
    pub fn rebase(&mut self, scene: &Scene) {
        let old = std::mem::replace(self, Self::new(scene));
        if old.animation < scene.animations().len() {
            (self.animation, self.time, self.is_playing, self.speed) =
                (old.animation, old.time, old.is_playing, old.speed);
        }
    }

    pub fn go_to(&mut self, animation: usize, time: Option<f64>) {
        (self.animation, self.time) = (animation, time.filter(|_| self.stored.is_some()));
    }

    /// The box that the chosen animation sweeps out, unless the scene is in its stored pose.
    pub fn swept_bounds(&mut self) -> Option<Aabb> {
        const POSES: usize = 24;
        let (stored, animation) = (self.stored.as_ref().filter(|_| self.time.is_some())?, self.animation);
        let sweep = || {
            let times = FrameTimes::spread(0.0..stored.animations()[animation].duration(), POSES).ok()?;
            Some(Framing::of_animation(&mut stored.clone(), animation, times).ok()?.bounds())
        };
        self.swept.take_if(|(swept, _)| *swept != animation);
        self.swept.get_or_insert_with(|| (animation, sweep())).1.filter(|bounds| !bounds.is_empty())
    }

    /// Moves on if it is playing, and poses the scene. Tells whether the scene changed.
    pub fn advance(&mut self, ui: &Ui, scene: &mut Scene) -> bool {
        let Some(stored) = &self.stored else { return false };
        let duration = stored.animations()[self.animation].duration();
        if self.is_playing && duration > 0.0 {
            self.time = Some((self.time.unwrap_or(0.0) + self.speed * widgets::tick(ui)).rem_euclid(duration));
        }
        let wanted = self.time.map(|time| (self.animation, time));
        let before = std::mem::replace(&mut self.posed, wanted);
        if let Some((left, _)) = before.filter(|before| wanted.is_none_or(|wanted| wanted.0 != before.0)) {
            _ = scene.reset_animation(left, stored);
        }
        if let Some((animation, time)) = wanted.filter(|_| wanted != before) {
            // A keyframe that overflows leaves its node where it was, which is the best that can be shown.
            _ = scene.animate(animation, time);
        }
        wanted != before
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) {
        let animations = scene.animations();
        let name = |index: usize| match animations[index].name() {
            "" => format!("Animation {index}"),
            name => name.to_owned(),
        };
        widgets::play_button(ui, &mut self.is_playing);
        ui.allocate_ui(egui::vec2(120.0, 22.0), |ui| {
            let chooser = egui::ComboBox::from_id_salt("animation").width(120.0).truncate();
            chooser.selected_text(name(self.animation)).show_ui(ui, |ui| {
                for index in 0..animations.len() {
                    if ui.selectable_value(&mut self.animation, index, name(index)).clicked() {
                        self.time = Some(0.0);
                    }
                }
                ui.separator();
                if ui.selectable_label(self.time.is_none(), "The stored pose").clicked() {
                    (self.time, self.is_playing) = (None, false);
                }
            });
        });
        widgets::from_right(ui, |ui| {
            let (duration, mut time) = (animations[self.animation].duration(), self.time.unwrap_or(0.0));
            if ui.available_width() > 260.0 {
                ui.add(egui::DragValue::new(&mut self.speed).range(0.05..=8.0).speed(0.02).suffix("×"))
                    .on_hover_text("Speed");
                let whole = format!("{duration:.2}");
                ui.monospace(format!("{time:width$.2} / {whole} s", width = whole.len()));
            }
            ui.spacing_mut().slider_width = (ui.available_width() - 8.0).max(10.0);
            let slider = egui::Slider::new(&mut time, 0.0..=duration).clamping(egui::SliderClamping::Edits);
            if ui.add(slider.show_value(false).smart_aim(false)).changed() {
                (self.time, self.is_playing) = (Some(time), false);
            }
        });
    }
}
