//! The panel of shading, guides and cameras.

use clipspace::render::BackFaces;
use clipspace::scene::Topology;
use clipspace::visibility::{PointShape, PointSize};
use clipspace::{Shading, UpAxis, Viewport};
use egui::{Key, Ui};

use super::toolbar::key_button;
use super::{Viewer, label};
use crate::viewer::page::PageContext;
use crate::viewer::widgets;

const SHADINGS: [[(Shading, &str); 3]; 2] = [
    [(Shading::Lit, "Lit"), (Shading::Flat, "Flat"), (Shading::Unlit, "Unlit")],
    [(Shading::Wireframe, "Wireframe"), (Shading::Normals, "Normals"), (Shading::Depth, "Depth")],
];

impl Viewer {
    pub(super) fn display_panel(&mut self, ui: &mut Ui, page: &mut PageContext<'_>) {
        self.variant_menu(ui);
        let (has_grid, has_axes) = (self.pane.has_grid(), self.pane.has_axes);
        let settings = &mut self.pane.view.settings;
        widgets::heading(ui, "Shading");
        for row in SHADINGS {
            ui.columns(3, |columns| {
                for (ui, (shading, name)) in columns.iter_mut().zip(row) {
                    let button = egui::Button::new(name).selected(settings.shading == shading);
                    if ui.add_sized([ui.available_width(), 22.0], button).clicked() {
                        settings.shading = shading;
                    }
                }
            });
        }
        widgets::heading(ui, "Guides");
        let guides = [
            ("Edges", Key::E, settings.edges.is_some()),
            ("Outline", Key::O, settings.outlines.is_some()),
            ("Grid", Key::G, has_grid),
            ("Axes", Key::X, has_axes),
        ];
        ui.columns(guides.len(), |columns| {
            for (ui, (name, key, is_on)) in columns.iter_mut().zip(guides) {
                ui.vertical_centered_justified(|ui| key_button(ui, page, name, key, is_on));
            }
        });

        widgets::heading(ui, "Back faces");
        let faces = [(BackFaces::Material, "By material"), (BackFaces::Show, "Show"), (BackFaces::Hide, "Hide")];
        widgets::choice(ui, ui.available_width(), &mut settings.back_faces, &faces);

        if self.document.scene.meshes().any(|(_, mesh)| mesh.topology() == Topology::Points) {
            widgets::heading(ui, "Points");
            let shapes = [(PointShape::Square, "Square"), (PointShape::Round, "Round")];
            widgets::choice(ui, ui.available_width(), &mut settings.point_shape, &shapes);
            let scale = egui::Slider::new(&mut settings.point_scale, 0.25..=8.0).logarithmic(true);
            let is_in_pixels = !matches!(settings.point_size, Some(PointSize::Units(_)));
            ui.add_enabled(is_in_pixels, scale.clamping(egui::SliderClamping::Edits).suffix("×").text("Size"));
            ui.checkbox(&mut settings.eye_dome_lighting, "Eye-dome lighting");
        }

        widgets::heading(ui, "Camera");
        let axes = [(UpAxis::Y, "Y is up"), (UpAxis::Z, "Z is up")];
        if widgets::choice(ui, ui.available_width(), &mut settings.up, &axes) {
            let (scene, room) =
                (&self.document.scene, self.latest.map_or(Viewport::new(1, 1), |latest| latest.0.viewport()));
            let camera = scene.framing(settings.up, room);
            self.pane.settle(camera, scene.bounds_without_strays().center());
            self.pane.set_grid(has_grid, &self.document.scene);
            self.camera_node = None;
        }
        self.camera_list(ui);
    }

    fn camera_list(&mut self, ui: &mut Ui) {
        let scene = &self.document.scene;
        let cameras: Vec<_> = scene.cameras().collect();
        if cameras.is_empty() {
            return widgets::note(ui, "The model has no cameras of its own.");
        }
        widgets::note(ui, "Look through one of the file's cameras:");
        egui::ScrollArea::vertical().max_height(170.0).show_rows(ui, 22.0, cameras.len(), |ui, rows| {
            for &node in &cameras[rows] {
                let is_parallel = scene.camera(node).is_ok_and(|camera| camera.lens().is_orthographic());
                let kind = egui::RichText::new(if is_parallel { "orthographic" } else { "perspective" }).small().weak();
                let button =
                    egui::Button::new(label(scene, node)).right_text(kind).selected(self.camera_node == Some(node));
                if ui.add_sized([ui.available_width(), 22.0], button.truncate()).clicked() {
                    self.camera_node = Some(node);
                }
            }
        });
    }
}
