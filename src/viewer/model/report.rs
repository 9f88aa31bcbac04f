//! The panel of what was read, and what a frame costs.

use egui::{RichText, Ui};

use super::Viewer;
use crate::viewer::desk::Desk;
use crate::viewer::numbers::{count, short};
use crate::viewer::{kit, theme};

/// The others are on standard error, as these are.
const MOST_WARNINGS_SHOWN: usize = 50;

impl Viewer {
    pub(super) fn report_panel(&self, ui: &mut Ui, desk: &Desk<'_>) {
        let (scene, warnings) = (&self.document.scene, &self.document.warnings);
        if !warnings.is_empty() {
            kit::heading(ui, "Warnings");
            for warning in warnings.iter().take(MOST_WARNINGS_SHOWN) {
                ui.add(egui::Label::new(RichText::new(warning).size(12.5).color(theme::AMBER)).wrap());
            }
            if warnings.len() > MOST_WARNINGS_SHOWN {
                kit::note(ui, format!("{} more are on standard error.", count(warnings.len() - MOST_WARNINGS_SHOWN)));
            }
        }

        kit::heading(ui, "Model");
        kit::fact(ui, "Triangles", count(self.size.1));
        kit::fact(ui, "Nodes", count(scene.node_count()));
        kit::fact(
            ui,
            "Meshes, materials",
            format!("{}, {}", count(scene.meshes().count()), count(scene.materials().count())),
        );
        kit::fact(ui, "Size", self.size.0.size().to_array().map(short).join(" × "));

        let Some((view, stats, time)) = self.latest else { return };
        let milliseconds = |time: std::time::Duration| format!("{:.1} ms", time.as_secs_f64() * 1e3);
        kit::heading(ui, "Latest frame");
        kit::fact(ui, "Picture", format!("{} × {}", view.viewport().width, view.viewport().height));
        kit::fact(ui, "Time", milliseconds(time));
        kit::fact(ui, "Culling and recording", milliseconds(stats.cpu_time));
        if let Some(time) = stats.gpu_time.filter(|_| !desk.gpu.is_software()) {
            kit::fact(ui, "On the GPU", milliseconds(time));
        }
        kit::fact(ui, "Draw calls", count(stats.draw_calls));
        kit::fact(ui, "GPU memory", format!("{:.1} MB", stats.resident_bytes as f64 / 1e6));

        kit::heading(ui, "Triangles in that frame");
        kit::fact(ui, "Drawn", count(stats.culling.drawn.triangles));
        kit::fact(ui, "Outside the view volume", count(stats.culling.outside.triangles));
        kit::fact(ui, "Facing away", count(stats.culling.facing_away.triangles));
        kit::fact(ui, "Occluded", count(stats.culling.occluded.triangles));
        if stats.culling.sieved.triangles > 0 {
            kit::fact(ui, "Too small, or turned away", count(stats.culling.sieved.triangles));
        }

        kit::heading(ui, "Adapter");
        kit::note(ui, format!("{}, through {:?}", desk.gpu.info().name, desk.gpu.info().backend));
    }
}
