//! The explorer's panels: the camera on the left, the caption under its picture, and the slider along the bottom.

use egui::{RichText, Ui};

use super::space_slider::{self, Chain, Request};
use super::{Explorer, captions};
use crate::viewer::numbers::{count, verdict};
use crate::viewer::{theme, widgets};

impl Explorer {
    pub(super) fn side_panel(&mut self, ui: &mut Ui, has_model: bool) {
        self.optics.panel(ui);

        widgets::heading(ui, "Triangles");
        let census = self.outside.census;
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.spacing_mut().interact_size.y = 20.0;
        let row = |ui: &mut Ui, is_on: Option<&mut bool>, text: RichText, number: String| {
            ui.horizontal(|ui| {
                match is_on {
                    Some(is_on) => _ = ui.checkbox(is_on, text),
                    None => {
                        ui.add_space(ui.spacing().icon_width + ui.spacing().icon_spacing);
                        ui.label(text);
                    }
                }
                widgets::from_right(ui, |ui| ui.monospace(number));
            });
        };
        row(ui, None, "Inside".into(), count(census.inside));
        let pieces = format!("{} → {}", count(census.cut), count(census.pieces));
        row(ui, Some(&mut self.shows.cuts), RichText::new("Cut into pieces").color(theme::AMBER), pieces);
        row(ui, Some(&mut self.shows.dropped), RichText::new("Dropped").color(theme::MUTED), count(census.dropped));

        ui.add_space(8.0);
        if has_model {
            widgets::choice(
                ui,
                ui.available_width(),
                &mut self.wants_model,
                &[(false, "The demo's scene"), (true, "Your model")],
            );
        } else {
            widgets::note(ui, "Drop a file here to explore your own model.");
        }
        if self.cpu_scene.is_thinned {
            ui.add_space(4.0);
            widgets::note(ui, "The outside view and these counts are of a thinned copy.");
        }
    }

    fn object_name(&self) -> &str {
        self.cpu_scene.objects.get(self.followed.object as usize).map_or("model", |object| &object.name)
    }

    pub(super) fn words(&self, ui: &mut Ui) {
        let (object, steps, is_textbook) = (self.object_name(), self.camera.steps(), self.is_textbook);
        let setting =
            captions::Setting { object, steps, is_parallel: self.camera.lens().is_orthographic(), is_textbook };
        let (title, formula, text) = captions::at(self.playback.position, &setting);
        widgets::scrolling(ui, |ui| {
            ui.add_space(8.0);
            widgets::title(ui, &title);
            ui.add(egui::Label::new(RichText::new(formula).monospace().size(12.5).color(theme::ACCENT)).wrap());
            ui.add_space(2.0);
            ui.add(egui::Label::new(RichText::new(text).size(14.0).line_height(Some(19.5))).wrap());
        });
    }

    pub(super) fn bottom_panel(&mut self, ui: &mut Ui) {
        let (trace, view) = (self.trace(), self.view());
        match space_slider::show(
            ui,
            &Chain::new(&trace, &view, self.is_textbook),
            self.playback.position,
            self.in_memory_order,
        ) {
            Some(Request::Hold(position)) => self.playback.hold(position),
            Some(Request::Visit(space)) => self.playback.visit(space),
            None => {}
        }
        ui.horizontal(|ui| {
            widgets::play_button(ui, &mut self.playback.is_playing);
            widgets::from_right(ui, |ui| {
                widgets::choice(ui, 170.0, &mut self.in_memory_order, &[(false, "By rows"), (true, "Memory order")]);
                widgets::choice(ui, 150.0, &mut self.is_textbook, &[(false, "OpenGL"), (true, "Textbook")]);
                if ui.available_width() < 60.0 {
                    return;
                }
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    let text = match self.in_memory_order {
                        true => RichText::new(
                            "As OpenGL stores them: the first line is m[0] to m[3], which is the first column.",
                        )
                        .color(theme::MUTED),
                        false => {
                            let (name, end) = (self.object_name(), verdict(&trace, view.viewport()));
                            RichText::new(format!("● A vertex of ‘{name}’. {end} Click another to trace it."))
                                .color(theme::PINK)
                        }
                    };
                    ui.add_space(4.0);
                    ui.add(egui::Label::new(text).truncate());
                });
            });
        });
    }
}
