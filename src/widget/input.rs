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
        if let Some(fingers) = ui.input(|input| input.multi_touch()) {
            return self.follow_fingers(scene, shown, &fingers);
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

    /// Two fingers pan and pinch.
    fn follow_fingers(&mut self, scene: &Scene, shown: &Shown, fingers: &egui::MultiTouchInfo) {
        let Some(last) = shown.response.interact_pointer_pos() else { return };
        let (before, now) = (fingers.center_pos - fingers.translation_delta, fingers.center_pos);
        let point = self.point_at(scene, shown, before);
        // A finger that stays down goes on orbiting from where it then is.
        self.grip = Some(Grip { point, last });
        if now != before {
            self.controls.pan(&shown.view, point, shown.pixel(now) - shown.pixel(before));
        }
        if fingers.zoom_delta != 1.0 && fingers.zoom_delta.is_normal() {
            self.zoom(shown, point, fingers.zoom_delta.into());
        }
    }

    fn follow_wheel(&mut self, ui: &Ui, scene: &Scene, shown: &Shown, cursor: Pos2) {
        // The scroll is taken, so that a scroll area around the view stays still.
        let (scroll, pinch) =
            ui.input_mut(|input| (std::mem::take(&mut input.smooth_scroll_delta.y), input.zoom_delta()));
        let factor = (f64::from(scroll) * ZOOM_PER_POINT).exp() * f64::from(pinch);
        if factor != 1.0 {
            let point = self.point_at(scene, shown, cursor);
            self.zoom(shown, point, factor);
        }
    }

    /// What is seen at a place on the screen, or else the point there that is as far away as the target.
    fn point_at(&mut self, scene: &Scene, shown: &Shown, place: Pos2) -> DVec3 {
        let in_the_air = shown.view.unproject(shown.pixel(place), self.controls.distance());
        self.pick(scene, shown, place).map_or(in_the_air, |hit| hit.point)
    }

    fn zoom(&mut self, shown: &Shown, point: DVec3, factor: f64) {
        if self.navigation == Navigation::Fly && !shown.view.is_orthographic() {
            self.controls.fly(DVec3::NEG_Z * factor.ln() * self.controls.distance());
        } else {
            self.controls.zoom_to(point, factor);
        }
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
