//! The panel of the selected node: its matrices, its material, and the trace of one of its points.

use clipspace::inspect::Picker;
use clipspace::scene::{AlphaMode, Part};
use clipspace::viewing::Trace;
use clipspace::{Material, View};
use egui::{Key, Ui};

use super::toolbar::key_button;
use super::{Viewer, label};
use crate::viewer::page::PageContext;
use crate::viewer::{material_editor, numbers, widgets};

#[derive(Clone, Copy, Default, PartialEq)]
enum Matrix {
    Local,
    #[default]
    Model,
    ModelView,
    Whole,
}

/// What the panel keeps from one frame to the next.
#[derive(Default)]
pub struct Details {
    matrix: Matrix,
    picker: Picker,
}

impl Viewer {
    pub(super) fn node_panel(&mut self, ui: &mut Ui, page: &mut PageContext<'_>) {
        let (Some(selection), Some((view, ..))) = (&mut self.selection, self.latest) else {
            widgets::heading(ui, "Nothing is selected");
            return widgets::note(
                ui,
                "Click the model, or a node in the tree, to see its matrices, its material and its way to the screen.",
            );
        };
        let (scene, node, settings) = (&self.document.scene, selection.node, &self.pane.view.settings);
        let (Ok(local), Ok(model)) = (scene.transform(node), scene.world_transform(node)) else { return };
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            widgets::from_right(ui, |ui| {
                key_button(ui, page, if scene.is_visible(node) == Ok(true) { "Hide" } else { "Show" }, Key::V, false);
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    widgets::title(ui, &label(scene, node))
                });
            });
        });

        // The answer casts many rays, so it waits until things are still.
        let is_still = !self.timeline.is_playing
            && ui.input(|input| !input.pointer.any_down() && !input.is_scrolling() && input.keys_down.is_empty());
        let question = (view, settings.clip_planes.clone(), self.edition);
        if selection.sight.as_ref().is_none_or(|(_, answered)| is_still && *answered != question) {
            self.details.picker.set_settings(settings);
            let sight = self.details.picker.explain(scene, &view, node);
            selection.sight = Some((sight.map(|sight| sight.to_string()).unwrap_or_default(), question));
        }
        ui.allocate_ui(egui::vec2(ui.available_width(), 30.0), |ui| {
            ui.set_min_height(30.0);
            widgets::note(
                ui,
                selection.sight.as_ref().map_or("", |sight| &sight.0).chars().take(300).collect::<String>(),
            );
        });

        widgets::heading(ui, "Matrix");
        let choices = [
            (Matrix::Local, "Local"),
            (Matrix::Model, "Model"),
            (Matrix::ModelView, "Model-view"),
            (Matrix::Whole, "MVP"),
        ];
        widgets::choice(ui, ui.available_width(), &mut self.details.matrix, &choices);
        let matrix = match self.details.matrix {
            Matrix::Local => local,
            Matrix::Model => model,
            Matrix::ModelView => view.eye_from_world() * model,
            Matrix::Whole => view.clip_from_world() * model,
        };
        numbers::matrix(ui, matrix);

        widgets::heading(
            ui,
            if selection.point.is_some() { "Trace of the clicked point" } else { "Trace of its origin" },
        );
        let trace = Trace::new(&view, model, selection.point.unwrap_or_default());
        trace_table(ui, &trace.with_clip_planes(&settings.clip_planes), &view);

        let parts = scene.parts(node).unwrap_or_default();
        let part = parts.iter().find(|part| Some(part.material) == selection.material).or(parts.first());
        if let Some(&part) = part {
            self.part_panel(ui, part, parts.len());
        }
    }

    fn part_panel(&mut self, ui: &mut Ui, part: Part, parts: usize) {
        let scene = &mut self.document.scene;
        let (Ok(material), Ok(mesh)) = (scene.material(part.material), scene.mesh(part.mesh)) else { return };
        widgets::heading(ui, &if parts > 1 { format!("Material, of one part in {parts}") } else { "Material".into() });
        material_facts(ui, material);
        let triangles = numbers::counted(mesh.faces().len(), "triangle");
        widgets::fact(ui, "Mesh", format!("{triangles}, {} vertices", numbers::count(mesh.vertex_count())));

        // A copy is edited, so that the scene counts as changed only if it is.
        let mut edited = material.clone();
        ui.push_id(part.material, |ui| material_editor::show(ui, &mut edited));
        if edited != *material
            && let Ok(material) = scene.material_mut(part.material)
        {
            *material = edited;
            self.edition += 1;
        }
    }

    /// The menu of the file's material variants, if it has any.
    pub(super) fn variant_menu(&mut self, ui: &mut Ui) {
        let scene = &mut self.document.scene;
        if scene.variants().is_empty() {
            return;
        }
        let name = |variant: Option<usize>| match variant.map(|index| (index, scene.variants()[index].name())) {
            None => "The file's own materials".to_owned(),
            Some((index, "")) => format!("Variant {index}"),
            Some((_, name)) => name.to_owned(),
        };
        widgets::heading(ui, "Variant");
        let mut chosen = scene.variant();
        let menu = egui::ComboBox::from_id_salt("variant").width(ui.available_width()).truncate();
        menu.selected_text(name(chosen)).show_ui(ui, |ui| {
            for variant in std::iter::once(None).chain((0..scene.variants().len()).map(Some)) {
                ui.selectable_value(&mut chosen, variant, name(variant));
            }
        });
        if chosen != scene.variant() && scene.set_variant(chosen).is_ok() {
            self.edition += 1;
        }
    }
}

fn trace_table(ui: &mut Ui, trace: &Trace, view: &View) {
    for (space, point) in [("object", trace.object), ("world", trace.world), ("eye", trace.eye), ("clip", trace.clip)] {
        numbers::table_row(ui, space, &point.to_array());
    }
    for (space, point) in [("NDC", trace.ndc), ("window", trace.window)] {
        numbers::table_row(ui, space, point.map(|point| point.to_array()).as_ref().map_or(&[], |values| values));
    }
    widgets::note(ui, numbers::verdict(trace, view.viewport()));
}

fn material_facts(ui: &mut Ui, material: &Material) {
    let [r, g, b, a] = material.base_color.to_srgb8();
    ui.horizontal(|ui| {
        widgets::swatch(ui, egui::Color32::from_rgb(r, g, b));
        let name = if material.name.is_empty() { "Unnamed" } else { &material.name };
        widgets::from_right(ui, |ui| {
            ui.monospace(format!("#{r:02x}{g:02x}{b:02x}"));
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                ui.add(egui::Label::new(name).truncate())
            });
        });
    });
    let alpha = match material.alpha_mode {
        AlphaMode::Mask(cut) => format!("masked at {cut:.2}"),
        AlphaMode::Blend => format!("blended at {:.2}", f32::from(a) / 255.0),
        _ => "opaque".into(),
    };
    let sides = if material.double_sided { "two-sided" } else { "one-sided" };
    widgets::fact(ui, "Surface", format!("{alpha}, {sides}{}", if material.unlit { ", unlit" } else { "" }));
}
