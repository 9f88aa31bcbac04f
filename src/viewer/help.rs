//! The sheet of keys.

use egui::{Align2, RichText, Sense, Ui, vec2};

use super::{IS_BROWSER, theme, widgets};

type Group = (&'static str, &'static [(&'static str, &'static str)]);

const LEFT: [Group; 3] = [
    (
        "Pointer",
        &[
            ("Drag", "Orbit about the point under the cursor"),
            ("Right drag", "Pan; so do the middle button and Shift"),
            ("Wheel", "Zoom to the cursor"),
            ("Two fingers", "Pan and pinch"),
            ("Click", "Select, measure or trace"),
        ],
    ),
    (
        "Camera",
        &[
            ("1  3  7  9", "Front, right, top, isometric"),
            ("5", "Orthographic or perspective"),
            ("F", "Frame the selection, or all"),
            ("Home", "Frame all"),
            ("Enter", "Reset"),
            ("K", "Fly or orbit"),
            ("W A S D  Q Z", "Fly; rise and sink. Shift hurries"),
        ],
    ),
    (
        "Demos",
        &[
            ("← →", "Explorer: the space before, or after"),
            ("T", "Hierarchy: swap two transforms"),
            ("V", "Culling: freeze the camera"),
        ],
    ),
];

const RIGHT: [Group; 3] = [
    (
        "Picture",
        &[
            ("G", "Grid"),
            ("X", "Axes"),
            ("E, O", "Edges, outlines"),
            ("Space", "Play or pause"),
            (if IS_BROWSER { "I" } else { "F12" }, "Save a screenshot"),
        ],
    ),
    (
        "Viewer",
        &[
            ("C", "Copy as command"),
            ("M", "Measure between two points"),
            ("V", "Hide or show the selection"),
            ("Esc", "Select nothing"),
            ("P", "Hide or show the panels"),
            #[cfg(not(target_arch = "wasm32"))]
            ("← →", "The folder's model before, or after"),
            #[cfg(not(target_arch = "wasm32"))]
            ("F5", "Reload now"),
        ],
    ),
    (
        "Window",
        &[
            #[cfg(not(target_arch = "wasm32"))]
            ("Ctrl+1 … 5", "Go to a page"),
            ("Ctrl+O", "Open a file, or drop one"),
            ("H", "This sheet"),
            #[cfg(not(target_arch = "wasm32"))]
            ("Ctrl+Q", "Quit"),
        ],
    ),
];

/// Tells whether it stays open.
pub fn show(ctx: &egui::Context) -> bool {
    let sheet = dialog(ctx, "help", 720.0, |ui| {
        widgets::title(ui, "Keys");
        egui::ScrollArea::vertical().max_height(ctx.content_rect().height() - 120.0).min_scrolled_height(420.0).show(
            ui,
            |ui| {
                if ui.available_width() < 640.0 {
                    return LEFT.iter().chain(&RIGHT).for_each(|group| list(ui, group));
                }
                ui.columns(2, |columns| {
                    for (ui, groups) in columns.iter_mut().zip([LEFT, RIGHT]) {
                        groups.iter().for_each(|group| list(ui, group));
                    }
                });
            },
        );
    });
    !sheet.should_close()
}

/// A card in the middle of the window that takes all input.
pub fn dialog<R>(
    ctx: &egui::Context,
    name: &str,
    width: f32,
    contents: impl FnOnce(&mut Ui) -> R,
) -> egui::ModalResponse<R> {
    let frame = widgets::padding(20, 16).fill(theme::PANEL).stroke((1.0, theme::FAINT)).corner_radius(8);
    egui::Modal::new(egui::Id::unique(name)).frame(frame).show(ctx, |ui| {
        ui.set_width(width.min(ctx.content_rect().width() - 60.0));
        contents(ui)
    })
}

fn list(ui: &mut Ui, (heading, keys): &Group) {
    widgets::heading(ui, heading);
    for (key, meaning) in *keys {
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), 17.0),
            egui::Layout::left_to_right(egui::Align::Center),
            |ui| {
                let (rect, _) = ui.allocate_exact_size(vec2(96.0, 17.0), Sense::hover());
                ui.painter().text(rect.left_center(), Align2::LEFT_CENTER, key, theme::CODE, theme::AMBER);
                ui.label(RichText::new(*meaning));
            },
        );
    }
}
