//! The materials demo: textures, metals, glass, lacquer, velvet, shadows and a section plane.

use clipspace::render::Quality;
use clipspace::{Aabb, Color, Material, MaterialId, Scene, Settings};
use egui::{Align2, Key, Panel, Ui};

use super::marks::Marks;
use super::page::PageContext;
use super::pane::Pane;
use super::{material_editor, section, theme, widgets};
use crate::demo::gallery;

pub struct MaterialsDemo {
    scene: Scene,
    bounds: Aabb,
    pane: Pane,
    chosen: Option<MaterialId>,
    /// Whether the light circles the scene.
    is_playing: bool,
}

impl MaterialsDemo {
    pub fn new(page: &PageContext<'_>) -> Self {
        let scene = gallery::scene();
        let chosen = scene.find("knot").and_then(|knot| Some(scene.parts(knot).ok()?.first()?.material));
        let pane = page.pane("materials", gallery::camera(), gallery::FOCUS, gallery::settings());
        Self { bounds: scene.bounds(), scene, pane, chosen, is_playing: false }
    }

    pub fn show(&mut self, ui: &mut Ui, page: &mut PageContext<'_>) {
        self.is_playing ^= page.pressed(Key::Space);
        if self.is_playing {
            self.pane.view.settings.environment.rotation += 0.6 * widgets::tick(ui) as f32;
        }
        widgets::side(ui, Panel::left("materials"), 280.0, |ui| self.panel(ui));
        let shown = self.pane.show(ui, page, &self.scene);
        section::handles(ui, &shown, &mut self.pane.view.settings.clip_planes, self.bounds);
        let clicked = shown.picked.as_ref().and_then(|hit| self.scene.parts(hit.node?).ok()?.first());
        self.chosen = clicked.map(|part| part.material).or(self.chosen);

        let marks = Marks::new(ui, &shown);
        if let Some(instance) = self.scene.instances().find(|instance| Some(instance.part().material) == self.chosen) {
            let bounds = instance.loose_bounds();
            marks.label(bounds.center().with_y(bounds.max.y), &instance.material().name, theme::ACCENT);
        }
        marks.caption(
            Align2::RIGHT_BOTTOM,
            "Click an object to edit it. Drag the amber knob to move the cut.",
            theme::MUTED,
        );
    }

    fn panel(&mut self, ui: &mut Ui) {
        widgets::heading(ui, "Section");
        section::panel(ui, &mut self.pane.view.settings, self.bounds);
        widgets::heading(ui, "Light");
        light_panel(ui, &mut self.pane.view.settings);
        widgets::play_row(ui, &mut self.is_playing, "Circle the light");
        if let Some(material) = self.chosen.and_then(|material| self.scene.material_mut(material).ok()) {
            widgets::heading(ui, &format!("Material: {}", material.name));
            material_panel(ui, material);
        }
    }
}

pub fn light_panel(ui: &mut Ui, settings: &mut Settings) {
    let mut has_shadows = settings.shadows || settings.all_shadows.unwrap_or(settings.quality >= Quality::High);
    if ui.checkbox(&mut has_shadows, "Shadows").changed() {
        (settings.shadows, settings.all_shadows) = (has_shadows, (!has_shadows).then_some(false));
    }
    widgets::slider(ui, "Exposure", &mut settings.exposure, 0.0..=4.0, "");
    let mut turn = (settings.environment.rotation.to_degrees() + 180.0).rem_euclid(360.0) - 180.0;
    if widgets::slider(ui, "Direction", &mut turn, -180.0..=180.0, "°") {
        settings.environment.rotation = turn.min(179.99).to_radians();
    }
}

/// A row that edits a colour's red, green and blue in sRGB.
pub fn color_row(ui: &mut Ui, label: &str, color: &mut Color) {
    let [r, g, b, a] = color.to_srgb8();
    let mut rgb = [r, g, b];
    widgets::row(ui, label, |ui| {
        widgets::swatch(ui, egui::Color32::from_rgb(r, g, b));
        widgets::three_fields(ui, &mut rgb, |field| field);
    });
    if rgb != [r, g, b] {
        *color = Color::from_srgb8([rgb[0], rgb[1], rgb[2], a]);
    }
}

fn material_panel(ui: &mut Ui, material: &mut Material) {
    widgets::note(
        ui,
        "A metal has no colour but that of its reflections. Roughness blurs them: it rises from left to right along the shelf.",
    );
    material_editor::show(ui, material);
}
