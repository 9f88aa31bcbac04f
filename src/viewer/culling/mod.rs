//! The culling demo: a flight through a city, and a look from above at what was not drawn.

mod summary;

use clipspace::glam::DVec3;
use clipspace::render::FrameStats;
use clipspace::visibility::Culling;
use clipspace::widget::{Navigation, Shown};
use clipspace::{Camera, Color, Scene, Settings, View};
use egui::{Align2, Key, Panel, Rect, RichText, Ui, vec2};

use self::summary::{FATES, Summary};
use super::marks::Marks;
use super::numbers::count;
use super::page::PageContext;
use super::pane::Pane;
use super::{theme, widgets};
use crate::demo::city;

/// The target's distance, and so the metres flown in a second.
const PACE: f64 = 30.0;

pub struct CullingDemo {
    city: Scene,
    flight: Pane,
    seconds: f64,
    is_playing: bool,
    summary: Summary,
    /// The view from above, while the camera is frozen.
    above: Option<Pane>,
    cost: (FrameStats, f64),
}

impl CullingDemo {
    pub fn new(page: &PageContext<'_>) -> Self {
        let (city, seconds) = (city::scene(), page.launch.time.unwrap_or(0.0));
        city.optimize();
        let camera = city::camera(seconds);
        let mut flight = page.pane("culling", camera, camera.eye() + camera.gaze() * PACE, city::settings());
        // The city has its own.
        flight.view.settings.ground = false;
        flight.view.navigation = Navigation::Fly;
        let is_playing = page.launch.time.is_none() && page.camera_for("culling").is_none();
        Self { city, flight, seconds, is_playing, summary: Summary::default(), above: None, cost: Default::default() }
    }

    pub fn show(&mut self, ui: &mut Ui, page: &mut PageContext<'_>) {
        self.is_playing ^= page.pressed(Key::Space);
        if self.is_playing {
            self.seconds += widgets::tick(ui);
            let camera = city::camera(self.seconds);
            self.flight.look_through(camera, camera.eye() + camera.gaze() * PACE);
        }
        widgets::side(ui, Panel::left("culling"), 300.0, |ui| self.panel(ui, page));
        if page.pressed(Key::V) && self.above.take().is_none() {
            (self.above, self.is_playing) = (Some(from_above(&self.flight.view.controls.camera())), false);
        }

        let (area, before) = (ui.available_rect_before_wrap(), self.flight.view.controls);
        let shown = match self.above {
            Some(_) => self.frozen(ui, page, area),
            None => {
                let shown = self.flight.show(ui, page, &self.city);
                let advice = "Drag to look. W A S D fly, Q and Z rise and sink, Shift hurries.";
                Marks::new(ui, &shown).caption(Align2::CENTER_BOTTOM, advice, theme::TEXT);
                self.summary.take(&self.city, &shown.view, self.flight.view.settings.culling);
                shown
            }
        };
        self.is_playing &= self.flight.view.controls == before;
        self.cost = (shown.stats, shown.frame_time.as_secs_f64() * 1e3);
    }

    /// The view from above, with the camera's own in its corner. Returns the latter.
    fn frozen(&mut self, ui: &mut Ui, page: &mut PageContext<'_>, area: Rect) -> Shown {
        // The verdicts are those for a picture that fills the area, as it did before the freeze.
        let view = self.city.view(&self.flight.view.controls.camera(), super::pane::viewport_of(ui));
        self.summary.take(&self.city, &view, self.flight.view.settings.culling);
        if let Some(above) = &mut self.above {
            let shown = above.show(ui, page, self.summary.model(&self.city));
            outline(&Marks::new(ui, &shown), &view);
        }
        let inset = Rect::from_min_size(area.min + vec2(10.0, 10.0), (area.size() * 0.3).round());
        let shown = widgets::within(ui, "inset", inset, |ui| self.flight.view.show(ui, &self.city));
        ui.painter().rect_stroke(inset, 0.0, (1.5, theme::BRIGHT), egui::StrokeKind::Outside);
        Marks::new(ui, &shown).caption(Align2::LEFT_BOTTOM, "The camera. It can still be flown.", theme::TEXT);
        shown
    }

    fn panel(&mut self, ui: &mut Ui, page: &mut PageContext<'_>) {
        widgets::heading(ui, &format!("A city of {} nodes", count(self.city.node_count())));
        widgets::play_row(ui, &mut self.is_playing, "Fly down the main street");
        let text = if self.above.is_some() { "Back to the camera" } else { "Freeze, and look from above" };
        let freeze = egui::Button::new(RichText::new(text).color(theme::BRIGHT)).fill(theme::CHOSEN);
        if ui.add_sized([ui.available_width(), 28.0], freeze).on_hover_text("Key: V").clicked() {
            page.keys.push(Key::V);
        }

        widgets::heading(ui, "Culling");
        let kinds = [(Culling::None, "None"), (Culling::Frustum, "View volume"), (Culling::All, "And occlusion")];
        widgets::choice(ui, ui.available_width(), &mut self.flight.view.settings.culling, &kinds);

        widgets::heading(ui, "Where it all went");
        let all: u64 = self.summary.tallies.iter().map(|tally| tally.triangles).sum();
        for ((fate, tally), is_shown) in FATES.iter().zip(self.summary.tallies).zip(&mut self.summary.shows) {
            let share = tally.triangles as f32 / all.max(1) as f32;
            ui.horizontal(|ui| {
                match self.above {
                    Some(_) => _ = ui.checkbox(is_shown, RichText::new(fate.name).color(fate.label)),
                    None => _ = ui.colored_label(fate.label, fate.name),
                }
                widgets::from_right(ui, |ui| ui.monospace(format!("{:.2}%", 100.0 * share)));
            });
            ui.add_space(-4.0);
            let (bar, _) = ui.allocate_exact_size(vec2(ui.available_width(), 4.0), egui::Sense::hover());
            ui.painter().rect_filled(bar, 2.0, theme::CONTROL);
            ui.painter().rect_filled(bar.with_max_x(bar.left() + bar.width() * share), 2.0, fate.label);
            widgets::fact(
                ui,
                &format!("{} objects", count(tally.objects)),
                format!("{} triangles", count(tally.triangles)),
            );
        }

        widgets::heading(ui, "The camera's frame");
        widgets::fact(ui, "Time", format!("{:.0} ms", self.cost.1));
        widgets::fact(ui, "Culling and recording", format!("{:.1} ms", self.cost.0.cpu_time.as_secs_f64() * 1e3));
        widgets::fact(ui, "Draw calls", count(self.cost.0.draw_calls));
        widgets::note(
            ui,
            "Culling never changes the picture, only its cost. The GPU drops back faces whatever is chosen.",
        );
    }
}

/// Looks down on a camera from behind its shoulder.
fn from_above(camera: &Camera) -> Pane {
    let ahead = camera.gaze().with_y(0.0).normalize_or(DVec3::NEG_Z);
    let focus = camera.eye().with_y(0.0) + ahead * 190.0;
    let eye = focus - ahead * 360.0 + ahead.cross(DVec3::Y) * 240.0 + DVec3::Y * 560.0;
    let settings = Settings::default().with_background(Color::hex(0x15181d));
    Pane::new(Camera::look_at(eye, focus, DVec3::Y).unwrap_or_default(), focus, settings)
}

/// The camera, and the wedge of the city that is level with it and in its view.
fn outline(marks: &Marks<'_>, view: &View) {
    let at = |x: f64, z: f64| view.clip_from_world().inverse().project_point3(DVec3::new(x, 0.0, z));
    marks.outline(&[at(-1.0, -1.0), at(-1.0, 1.0), at(1.0, 1.0), at(1.0, -1.0)], 1.5, theme::BRIGHT);
    marks.dot(view.eye(), theme::BRIGHT);
    marks.label_below(view.eye(), "camera", theme::BRIGHT);
}
