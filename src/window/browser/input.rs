//! From a canvas's events to egui's.

use std::cell::RefCell;
use std::rc::Rc;

use egui::{Event, Key, Modifiers, PointerButton, TouchPhase};
use wasm_bindgen::JsCast;
use web_sys::{ClipboardEvent, EventTarget, HtmlCanvasElement, KeyboardEvent, MouseEvent, PointerEvent, WheelEvent};

use super::alarm::Alarm;
use super::listener::Listener;
use super::page;

/// The bits of a pointer event's `buttons`, in order.
const BUTTONS: [PointerButton; 3] = [PointerButton::Primary, PointerButton::Secondary, PointerButton::Middle];
/// Browsers report a notch of a wheel as about 100 pixels, where egui's is 40 points.
const POINTS_PER_WHEEL_PIXEL: f32 = 0.4;
const ZOOM_PER_PINCH_PIXEL: f32 = 0.01;

pub(super) struct Input {
    state: Rc<RefCell<State>>,
    alarm: Alarm,
    listeners: Vec<Listener>,
}

struct State {
    canvas: HtmlCanvasElement,
    events: Vec<Event>,
    modifiers: Modifiers,
    buttons: u16,
}

impl Input {
    pub(super) fn new(canvas: &HtmlCanvasElement, alarm: &Alarm) -> Self {
        let state = State { canvas: canvas.clone(), events: Vec::new(), modifiers: Modifiers::NONE, buttons: 0 };
        let mut input = Self { state: Rc::new(RefCell::new(state)), alarm: alarm.clone(), listeners: Vec::new() };
        input.on(canvas, "pointerdown", |state, event| state.pointer(&event, TouchPhase::Start));
        input.on(canvas, "pointermove", |state, event| state.pointer(&event, TouchPhase::Move));
        input.on(canvas, "pointerup", |state, event| state.pointer(&event, TouchPhase::End));
        input.on(canvas, "pointercancel", |state, event| state.pointer(&event, TouchPhase::Cancel));
        input.on(canvas, "pointerleave", |state, event: PointerEvent| {
            state.events.extend(event.is_primary().then_some(Event::PointerGone));
        });
        input.on(canvas, "contextmenu", |_, event: MouseEvent| event.prevent_default());
        input.on(canvas, "wheel", State::wheel);
        input.on(canvas, "keydown", |state, event| state.key(&event, true));
        input.on(canvas, "keyup", |state, event| state.key(&event, false));
        input.on(canvas, "focus", |state, _: web_sys::Event| state.events.push(Event::WindowFocused(true)));
        input.on(canvas, "blur", |state, _: web_sys::Event| {
            state.set_modifiers([false; 4]);
            state.events.push(Event::WindowFocused(false));
        });
        // These go to the page, whatever has the focus.
        for name in ["copy", "cut", "paste"] {
            input.on(&page(), name, State::clipboard);
        }
        input
    }

    fn on<E: JsCast + 'static>(&mut self, target: &EventTarget, name: &'static str, hear: fn(&mut State, E)) {
        let (state, alarm) = (self.state.clone(), self.alarm.clone());
        self.listeners.push(Listener::new(target, name, move |event| {
            hear(&mut state.borrow_mut(), event);
            alarm.ring();
        }));
    }

    /// All that has happened since the last call.
    pub(super) fn take(&self) -> Vec<Event> {
        std::mem::take(&mut self.state.borrow_mut().events)
    }
}

impl State {
    fn set_modifiers(&mut self, [alt, ctrl, shift, meta]: [bool; 4]) {
        let modifiers = Modifiers { alt, ctrl, shift, mac_cmd: meta, command: ctrl || meta };
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.events.push(Event::ModifiersChanged(modifiers));
        }
    }

    fn pointer(&mut self, event: &PointerEvent, phase: TouchPhase) {
        self.set_modifiers([event.alt_key(), event.ctrl_key(), event.shift_key(), event.meta_key()]);
        let pos = egui::pos2(event.offset_x() as f32, event.offset_y() as f32);
        if phase == TouchPhase::Start {
            // A drag goes on outside the canvas.
            _ = self.canvas.set_pointer_capture(event.pointer_id());
        }
        // The first finger is the pointer too.
        if event.is_primary() {
            self.events.push(Event::PointerMoved(pos));
            let (buttons, modifiers) = (event.buttons(), self.modifiers);
            // A press that began elsewhere is not ours.
            let buttons = if self.buttons == 0 && phase != TouchPhase::Start { 0 } else { buttons };
            let changed = std::mem::replace(&mut self.buttons, buttons) ^ buttons;
            for (bit, button) in BUTTONS.into_iter().enumerate().filter(|(bit, _)| changed >> bit & 1 == 1) {
                self.events.push(Event::PointerButton { pos, button, pressed: buttons >> bit & 1 == 1, modifiers });
            }
        }
        if event.pointer_type() == "touch" {
            let (device_id, id) = (egui::TouchDeviceId(0), event.pointer_id().cast_unsigned().into());
            self.events.push(Event::Touch { device_id, id, phase, pos, force: None });
        }
    }

    fn wheel(&mut self, event: WheelEvent) {
        event.prevent_default();
        let delta = -egui::vec2(event.delta_x() as f32, event.delta_y() as f32);
        // A pinch on a touchpad comes as the wheel with Ctrl.
        if event.ctrl_key() && !self.modifiers.ctrl {
            return self.events.push(Event::Zoom((delta.y * ZOOM_PER_PINCH_PIXEL).exp()));
        }
        let (unit, delta) = match event.delta_mode() {
            WheelEvent::DOM_DELTA_LINE => (egui::MouseWheelUnit::Line, delta),
            WheelEvent::DOM_DELTA_PAGE => (egui::MouseWheelUnit::Page, delta),
            _ => (egui::MouseWheelUnit::Point, delta * POINTS_PER_WHEEL_PIXEL),
        };
        let (phase, source, modifiers) = (TouchPhase::Move, egui::MouseWheelSource::Unknown, self.modifiers);
        self.events.push(Event::MouseWheel { unit, delta, phase, source, modifiers });
    }

    fn key(&mut self, event: &KeyboardEvent, pressed: bool) {
        self.set_modifiers([event.alt_key(), event.ctrl_key(), event.shift_key(), event.meta_key()]);
        let (name, modifiers, physical_key) = (event.key(), self.modifiers, Key::from_name(&event.code()));
        if let Some(key) = Key::from_name(&name).or(physical_key).filter(|&key| !is_for_browser(key, modifiers)) {
            self.events.push(Event::Key { key, physical_key, pressed, repeat: event.repeat(), modifiers });
            // The clipboard's events come only of a key that the browser is left to handle.
            if !(modifiers.command && matches!(key, Key::C | Key::V | Key::X)) {
                event.prevent_default();
            }
        }
        if pressed && !modifiers.command && name.chars().count() == 1 {
            self.events.push(Event::Text(name));
        }
    }

    fn clipboard(&mut self, event: ClipboardEvent) {
        if self.canvas.matches(":focus") == Ok(true) {
            self.events.extend(match event.type_().as_str() {
                "copy" => Some(Event::Copy),
                "cut" => Some(Event::Cut),
                _ => event.clipboard_data().and_then(|data| data.get_data("text").ok()).map(Event::Paste),
            });
        }
    }
}

/// Whether a key keeps the meaning that it has on any page, such as reloading, or moving the focus on.
fn is_for_browser(key: Key, modifiers: Modifiers) -> bool {
    let is_for_editing = matches!(key, Key::A | Key::C | Key::O | Key::V | Key::X | Key::Y | Key::Z);
    matches!(key, Key::Tab | Key::F5 | Key::F6 | Key::F11 | Key::F12)
        || modifiers.alt
        || (modifiers.command && !is_for_editing)
}
