//! The panel of what was read, and what a frame costs.

use egui::{RichText, Ui};

use super::Viewer;
use crate::viewer::numbers::{count, short};
use crate::viewer::page::PageContext;
use crate::viewer::{IS_BROWSER, theme, widgets};

/// The others are on standard error, as these are.
const MAX_WARNINGS_SHOWN: usize = 50;

impl Viewer {
    pub(super) fn report_panel(&self, ui: &mut Ui, page: &PageContext<'_>) {
        let (scene, warnings) = (&self.document.scene, self.warnings());
        if !warnings.is_empty() {
            widgets::heading(ui, "Warnings");
            for warning in warnings.iter().take(MAX_WARNINGS_SHOWN) {
                ui.add(egui::Label::new(RichText::new(warning).size(12.5).color(theme::AMBER)).wrap());
            }
            if warnings.len() > MAX_WARNINGS_SHOWN {
                let place = if IS_BROWSER { "in the console" } else { "on standard error" };
                widgets::note(ui, format!("{} more are {place}.", count(warnings.len() - MAX_WARNINGS_SHOWN)));
            }
        }

        widgets::heading(ui, "Model");
        widgets::fact(ui, "Triangles", count(self.size.1));
        widgets::fact(ui, "Nodes", count(scene.node_count()));
        widgets::fact(
            ui,
            "Meshes, materials",
            format!("{}, {}", count(scene.meshes().count()), count(scene.materials().count())),
        );
        widgets::fact(ui, "Size", self.size.0.size().to_array().map(short).join(" × "));

        let Some((view, stats, time)) = self.latest else { return };
        let milliseconds = |time: std::time::Duration| format!("{:.1} ms", time.as_secs_f64() * 1e3);
        widgets::heading(ui, "Latest frame");
        widgets::fact(ui, "Picture", format!("{} × {}", view.viewport().width, view.viewport().height));
        widgets::fact(ui, "Time", milliseconds(time));
        widgets::fact(ui, "Culling and recording", milliseconds(stats.cpu_time));
        if let Some(time) = stats.gpu_time.filter(|_| !page.gpu.is_software()) {
            widgets::fact(ui, "On the GPU", milliseconds(time));
        }
        widgets::fact(ui, "Draw calls", count(stats.draw_calls));
        widgets::fact(ui, "GPU memory", format!("{:.1} MB", stats.resident_bytes as f64 / 1e6));

        widgets::heading(ui, "Triangles in that frame");
        widgets::fact(ui, "Drawn", count(stats.culling.drawn.triangles));
        widgets::fact(ui, "Outside the view volume", count(stats.culling.outside.triangles));
        widgets::fact(ui, "Facing away", count(stats.culling.facing_away.triangles));
        widgets::fact(ui, "Occluded", count(stats.culling.occluded.triangles));
        if stats.culling.sieved.triangles > 0 {
            widgets::fact(ui, "Too small, or turned away", count(stats.culling.sieved.triangles));
        }

        widgets::heading(ui, "Adapter");
        let info = page.gpu.info();
        let name = if info.name.is_empty() { "The browser's" } else { &info.name };
        widgets::note(ui, format!("{name}, through {:?}", info.backend));
    }
}
