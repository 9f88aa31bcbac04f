//! The hierarchy demo: a robot arm and an orrery on the matrix stack.

mod lessons;
mod listing;

use clipspace::{Color, Material, MaterialId};
use egui::{Align2, Key, Panel, Ui};

use self::lessons::{Blending, Order};
use super::marks::Marks;
use super::page::PageContext;
use super::pane::Pane;
use super::{numbers, theme, widgets};
use crate::demo::arm::Joints;
use crate::demo::rig::{Drawn, Link};
use crate::demo::workshop::{self, Workshop};

/// The least room for the two small views.
const LESSONS_WIDTH: f32 = 560.0;

pub struct HierarchyDemo {
    workshop: Workshop,
    pane: Pane,
    joints: Joints,
    years: f64,
    seconds: f64,
    is_playing: bool,
    /// The name of the selected link, and the material that marks it.
    selected: &'static str,
    marker: MaterialId,
    /// The stack at each link, and what that was drawn from.
    log: Vec<Drawn>,
    drawn_from: Option<(Joints, f64, &'static str)>,
    order: Order,
    blending: Blending,
}

impl HierarchyDemo {
    pub fn new(page: &PageContext<'_>) -> Self {
        let (mut workshop, seconds) = (Workshop::new(), page.launch.time.unwrap_or(0.0));
        let marker =
            Material::new(Color::hex(0x3d8fe8)).with_roughness(0.35).with_emissive(Color::linear(0.01, 0.05, 0.14));
        Self {
            marker: workshop.scene.add_material(marker),
            pane: page.pane("hierarchy", workshop::camera(), workshop::FOCUS, crate::demo::studio()),
            joints: Joints::at(seconds),
            years: (seconds / Joints::PERIOD).rem_euclid(2.0),
            is_playing: page.launch.time.is_none(),
            selected: "forearm",
            log: Vec::new(),
            drawn_from: None,
            order: Order::new(),
            blending: Blending::new(),
            workshop,
            seconds,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, page: &mut PageContext<'_>) {
        self.is_playing ^= page.pressed(Key::Space);
        self.order.is_swapped ^= page.pressed(Key::T);
        if self.is_playing {
            let step = widgets::tick(ui);
            self.seconds += step;
            (self.joints, self.years) = (Joints::at(self.seconds), (self.years + step / Joints::PERIOD) % 2.0);
        }
        widgets::side(ui, Panel::left("joints"), 260.0, |ui| self.joint_panel(ui));
        self.draw();
        // In a small window the listing gives way first, and then the lessons.
        if ui.available_width() >= 300.0 + LESSONS_WIDTH {
            widgets::side(ui, Panel::right("listing"), 300.0, |ui| {
                widgets::heading(ui, "The calls that draw it");
                self.selected = listing::show(ui, &self.log, self.selected);
            });
        }
        if ui.available_width() >= LESSONS_WIDTH {
            let height = (ui.available_height() * 0.4).min(300.0);
            Panel::bottom("lessons").exact_size(height).resizable(false).frame(egui::Frame::new()).show(ui, |ui| {
                let (left, right) = ui.max_rect().split_left_right_at_fraction(0.5);
                widgets::within(ui, "order", left.with_max_x(left.right() - 1.0), |ui| self.order.show(ui));
                widgets::within(ui, "blending", right, |ui| self.blending.show(ui));
            });
        }

        let shown = self.pane.show(ui, page, &self.workshop.scene);
        if let Some(hit) = shown.picked {
            // The two fingers share a mesh, so the nearer is meant.
            let owners = self.log.iter().filter(|link| link.parts.iter().any(|part| part.mesh == hit.part.mesh));
            let distance = |link: &&Drawn| link.top.w_axis.truncate().distance(hit.point);
            self.selected =
                owners.min_by(|a, b| distance(a).total_cmp(&distance(b))).map_or(self.selected, |link| link.name);
        }
        let marks = Marks::new(ui, &shown);
        if let Some(link) = self.selected_link() {
            marks.axes(link.top, 0.7);
        }
        marks.caption(Align2::LEFT_TOP, "Click a part, or a line of the listing", theme::MUTED);
    }

    fn selected_link(&self) -> Option<&Drawn> {
        self.log.iter().find(|link| link.name == self.selected)
    }

    fn draw(&mut self) {
        fn mark(link: &mut Link, name: &str, marker: MaterialId) {
            if link.name == name {
                link.parts.iter_mut().for_each(|part| part.material = marker);
            }
            link.children.iter_mut().for_each(|child| mark(child, name, marker));
        }
        let wanted = Some((self.joints, self.years, self.selected));
        if std::mem::replace(&mut self.drawn_from, wanted) != wanted {
            let mut machines = self.workshop.machines(self.joints, self.years);
            machines.iter_mut().for_each(|machine| mark(machine, self.selected, self.marker));
            self.log = self.workshop.draw(&machines);
        }
    }

    fn joint_panel(&mut self, ui: &mut Ui) {
        widgets::heading(ui, "Joints");
        let joints = &mut self.joints;
        let sliders = [
            ("Turret", "turret", &mut joints.turret, -180.0..=180.0, "°"),
            ("Shoulder", "upper arm", &mut joints.shoulder, -70.0..=70.0, "°"),
            ("Elbow", "forearm", &mut joints.elbow, -135.0..=135.0, "°"),
            ("Wrist", "hand", &mut joints.wrist, -100.0..=100.0, "°"),
            ("Twist", "hand", &mut joints.twist, -180.0..=180.0, "°"),
            ("Grip", "left finger", &mut joints.grip, 0.2..=0.29, ""),
            ("Year", "earth's crank", &mut self.years, 0.0..=2.0, ""),
        ];
        for (label, link, value, range, unit) in sliders {
            if widgets::slider(ui, label, value, range, unit) {
                (self.is_playing, self.selected) = (false, link);
            }
        }
        widgets::play_row(ui, &mut self.is_playing, "Set them to work");

        let Some(index) = self.log.iter().position(|link| link.name == self.selected) else { return };
        let link = &self.log[index];
        widgets::heading(ui, &format!("The stack, at depth {}", link.depth));
        listing::stack(ui, &self.log[..=index]);
        widgets::heading(ui, "Its top matrix");
        numbers::matrix(ui, link.top);
        widgets::note(ui, "The columns are the part's x, y and z axes and its origin, in the world.");
    }
}
