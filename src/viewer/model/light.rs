//! The panel of quality, light and surroundings.

use clipspace::render::Quality;
use clipspace::{Background, Environment, Settings};
use egui::Ui;

use super::Viewer;
use crate::program::launch::NamedEnvironment;
use crate::viewer::materials::{color_row, light_panel};
use crate::viewer::widgets;

impl Viewer {
    /// Lights the model with a panorama, and shows that behind it.
    pub fn surround(&mut self, environment: Environment, name: NamedEnvironment) {
        let settings = &mut self.pane.view.settings;
        (settings.environment, settings.background) = (environment, Background::Environment);
        self.environment = Some(name);
    }

    pub(super) fn light_panel(&mut self, ui: &mut Ui) {
        let settings = &mut self.pane.view.settings;
        widgets::heading(ui, "Quality");
        quality_panel(ui, settings);

        widgets::heading(ui, "Light");
        light_panel(ui, settings);
        ui.checkbox(&mut settings.ground, "Shadow on the ground");

        widgets::heading(ui, "Surroundings");
        let mut is_seen = settings.background == Background::Environment;
        if ui.checkbox(&mut is_seen, "Show them behind the model").changed() {
            settings.background = if is_seen { Background::Environment } else { Settings::default().background };
        }
        match &mut settings.background {
            Background::Color(color) => color_row(ui, "Backdrop", color),
            _ => _ = widgets::slider(ui, "Blur", &mut settings.background_blur, 0.0..=1.0, ""),
        }
        let Some(environment) = &self.environment else {
            return widgets::note(ui, "This is the studio. Drop or open a panorama, .hdr or .exr, to use that.");
        };
        widgets::fact(ui, "Lit by", &environment.name);
        if ui.button("Back to the studio").clicked() {
            (settings.environment, self.environment) = (Environment::studio(), None);
        }
    }
}

fn quality_panel(ui: &mut Ui, settings: &mut Settings) {
    let qualities = [(Quality::Standard, "Standard"), (Quality::High, "High"), (Quality::Best, "Best, at rest")];
    widgets::choice(ui, ui.available_width(), &mut settings.quality, &qualities);
    let quality = settings.quality;
    // A switch that agrees with the quality goes back to following it.
    let switch = |ui: &mut Ui, label: &str, switch: &mut Option<bool>, on_from: Quality| {
        let mut is_on = switch.unwrap_or(quality >= on_from);
        if ui.checkbox(&mut is_on, label).changed() {
            *switch = Some(is_on).filter(|&is_on| is_on != (quality >= on_from));
        }
    };
    switch(ui, "Ambient occlusion", &mut settings.ambient_occlusion, Quality::High);
    switch(ui, "Anisotropic filtering", &mut settings.anisotropic_filtering, Quality::High);
    switch(ui, "Smooth cut-outs", &mut settings.smooth_cutouts, Quality::High);
    ui.add_enabled_ui(quality == Quality::Best, |ui| {
        ui.add_enabled_ui(settings.ambient_occlusion != Some(false), |ui| {
            switch(ui, "Bounced light", &mut settings.bounced_light, Quality::Best);
            switch(ui, "Reflections", &mut settings.reflections, Quality::Best);
        });
        widgets::slider(ui, "Samples", &mut settings.samples, 1..=512, "");
    });
}
