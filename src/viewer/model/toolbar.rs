//! The bars above and below the picture. A button presses its key, so the two cannot differ.

use clipspace::widget::Navigation;
use egui::{Button, Key, RichText, Ui};

use super::{Inspector, Viewer};
use crate::viewer::page::PageContext;
use crate::viewer::pane::{PRESETS, SCREENSHOT_KEY};
use crate::viewer::{IS_BROWSER, numbers, theme, widgets};

/// A button that presses a key, and is lit while `is_on`.
pub fn key_button(ui: &mut Ui, page: &mut PageContext<'_>, text: &str, key: Key, is_on: bool) {
    if ui.add(Button::new(text).selected(is_on)).on_hover_text(format!("Key: {}", key.name())).clicked() {
        page.keys.push(key);
    }
}

impl Viewer {
    pub(super) fn toolbar(&mut self, ui: &mut Ui, page: &mut PageContext<'_>) {
        let (view, is_wide) = (&self.pane.view, ui.available_width() > 980.0);
        ui.spacing_mut().item_spacing.x = 4.0;
        for (key, _, name) in PRESETS {
            key_button(ui, page, name, key, false);
        }
        key_button(ui, page, "Orthographic", Key::Num5, view.controls.camera().lens().is_orthographic());
        ui.add_space(14.0);
        key_button(ui, page, if self.selection.is_some() { "Frame selection" } else { "Frame all" }, Key::F, false);
        key_button(ui, page, "Reset", Key::Enter, false);
        ui.add_space(14.0);
        key_button(ui, page, "Fly", Key::K, view.navigation == Navigation::Fly);
        key_button(ui, page, "Measure", Key::M, self.measure.is_some());
        widgets::from_right(ui, |ui| {
            key_button(ui, page, "Copy as command", Key::C, false);
            // A browser has it in the bar above.
            if is_wide && !IS_BROWSER {
                key_button(ui, page, "Screenshot", SCREENSHOT_KEY, false);
            }
        });
    }

    pub(super) fn status_bar(&mut self, ui: &mut Ui, page: &PageContext<'_>) {
        let small = |text: String, color| egui::Label::new(RichText::new(text).small().color(color)).truncate();
        ui.spacing_mut().item_spacing.x = 18.0;
        widgets::from_right(ui, |ui| {
            let adapter = match page.gpu.info().name {
                _ if page.gpu.is_software() => "software adapter".into(),
                // WebGPU does not tell.
                name if name.is_empty() => "GPU".into(),
                name => name,
            };
            let milliseconds = self.latest.map_or(0.0, |latest| latest.2.as_secs_f64() * 1e3);
            ui.add(small(format!("{milliseconds:.0} ms on the {adapter}"), theme::MUTED));
            let count = self.warnings().len();
            if count > 0 {
                let warnings = small(numbers::counted(count, "warning"), theme::AMBER);
                if ui
                    .add(warnings.sense(egui::Sense::click()))
                    .on_hover_cursor(egui::CursorIcon::PointingHand)
                    .clicked()
                {
                    self.inspector = Inspector::Report;
                }
            }
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                let name = self.file_name().unwrap_or("The demo scene. Drop a file here to open it.".into());
                ui.add(small(name, theme::TEXT));
                ui.add(small(numbers::counted(self.size.1, "triangle"), theme::MUTED));
                if self.pane.view.navigation == Navigation::Fly {
                    ui.add(small(
                        "Flying: drag to look, W A S D to move, Q and Z to rise and sink".into(),
                        theme::ACCENT,
                    ));
                }
            });
        });
    }
}
