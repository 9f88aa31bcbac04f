//! From egui's pointer and keys to [`Controls`](crate::controls::Controls).

use egui::{Key, PointerButton, Pos2, Ui};
use glam::DVec3;

use super::{Navigation, SceneView, Shown};
use crate::scene::Scene;

const ORBIT_RADIANS_PER_POINT: f64 = 0.008;
const LOOK_RADIANS_PER_POINT: f64 = 0.003;
/// One notch of a wheel is 40 points, and so magnifies by about a sixth.
const ZOOM_PER_POINT: f64 = 0.004;
const FLIGHT_KEYS: [(Key, Key, DVec3); 6] = [
    (Key::W, Key::ArrowUp, DVec3::NEG_Z),
    (Key::S, Key::ArrowDown, DVec3::Z),
    (Key::A, Key::ArrowLeft, DVec3::NEG_X),
    (Key::D, Key::ArrowRight, DVec3::X),
    (Key::Q, Key::PageUp, DVec3::Y),
    (Key::Z, Key::PageDown, DVec3::NEG_Y),
];

/// A drag under way.
pub(super) struct Grip {
    /// The point of the scene that was under the cursor when it began.
    point: DVec3,
    last: Pos2,
}

impl SceneView {
    pub(super) fn navigate(&mut self, ui: &Ui, scene: &Scene, shown: &Shown) {
        if self.navigation == Navigation::Fixed {
            self.grip = None;
            return;
        }
        self.follow_drag(ui, scene, shown);
        if let Some(cursor) = shown.response.hover_pos() {
            self.follow_wheel(ui, scene, shown, cursor);
        }
        if self.navigation == Navigation::Fly && !ui.ctx().text_edit_focused() {
            self.follow_keys(ui);
        }
    }

    fn follow_drag(&mut self, ui: &Ui, scene: &Scene, shown: &Shown) {
        let Some(now) = shown.response.interact_pointer_pos().filter(|_| shown.response.dragged()) else {
            self.grip = None;
            return;
        };
        let Grip { point, last } = self.grip.take().unwrap_or_else(|| {
            let last = ui.input(|input| input.pointer.press_origin()).unwrap_or(now);
            Grip { point: self.pick(scene, shown, last).map_or(self.controls.target(), |hit| hit.point), last }
        });
        self.grip = Some(Grip { point, last: now });
        if now == last {
            return;
        }
        let [right, down] = [now.x - last.x, now.y - last.y].map(f64::from);
        if !shown.response.dragged_by(PointerButton::Primary) || ui.input(|input| input.modifiers.shift) {
            self.controls.pan(&shown.view, point, shown.pixel(now) - shown.pixel(last));
        } else if self.navigation == Navigation::Fly {
            self.controls.look(right * LOOK_RADIANS_PER_POINT, -down * LOOK_RADIANS_PER_POINT);
        } else {
            self.controls.orbit_about(point, -right * ORBIT_RADIANS_PER_POINT, down * ORBIT_RADIANS_PER_POINT);
        }
    }

    fn follow_wheel(&mut self, ui: &Ui, scene: &Scene, shown: &Shown, cursor: Pos2) {
        // The scroll is taken, so that a scroll area around the view stays still.
        let (scroll, pinch) =
            ui.input_mut(|input| (std::mem::take(&mut input.smooth_scroll_delta.y), input.zoom_delta()));
        let factor = (f64::from(scroll) * ZOOM_PER_POINT).exp() * f64::from(pinch);
        if factor == 1.0 {
            return;
        }
        if self.navigation == Navigation::Fly && !shown.view.is_orthographic() {
            self.controls.fly(DVec3::NEG_Z * factor.ln() * self.controls.distance());
            return;
        }
        let in_the_air = shown.view.unproject(shown.pixel(cursor), self.controls.distance());
        let point = self.pick(scene, shown, cursor).map_or(in_the_air, |hit| hit.point);
        self.controls.zoom_to(point, factor);
    }

    fn follow_keys(&mut self, ui: &Ui) {
        let step = ui.input(|input| {
            // A tap may begin and end within one slow frame.
            let is_held = |key| (input.key_down(key) || input.key_pressed(key)) && !input.modifiers.command;
            let held = FLIGHT_KEYS.iter().filter(|&&(letter, other, _)| is_held(letter) || is_held(other));
            let hurry = if input.modifiers.shift { 4.0 } else { 1.0 };
            held.map(|key| key.2).sum::<DVec3>().normalize_or_zero() * hurry * f64::from(input.stable_dt.min(0.25))
        });
        if step != DVec3::ZERO {
            self.controls.fly(step * self.controls.distance());
            ui.ctx().request_repaint();
        }
    }
}
