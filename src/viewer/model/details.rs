//! The panel of the selected node: its matrices, its material, and the trace of one of its points.

use clipspace::inspect::{Picker, explain};
use clipspace::scene::AlphaMode;
use clipspace::viewing::Trace;
use clipspace::{Material, View};
use egui::{Key, Ui};

use super::toolbar::key_button;
use super::{Viewer, label};
use crate::viewer::desk::Desk;
use crate::viewer::{kit, numbers};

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
    pub(super) fn node_panel(&mut self, ui: &mut Ui, desk: &mut Desk<'_>) {
        let (Some(selection), Some((view, ..))) = (&mut self.selection, self.latest) else {
            kit::heading(ui, "Nothing is selected");
            return kit::note(
                ui,
                "Click the model, or a node in the tree, to see its matrices, its material and its way to the screen.",
            );
        };
        let (scene, node, settings) = (&self.document.scene, selection.node, &self.pane.view.settings);
        let (Ok(local), Ok(model)) = (scene.transform(node), scene.world_transform(node)) else { return };
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            kit::from_right(ui, |ui| {
                key_button(ui, desk, if scene.is_visible(node) == Ok(true) { "Hide" } else { "Show" }, Key::V, false);
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    kit::title(ui, &label(scene, node))
                });
            });
        });

        // The answer casts many rays, so it waits until things are still.
        let is_still = !self.timeline.is_playing
            && ui.input(|input| !input.pointer.any_down() && !input.is_scrolling() && input.keys_down.is_empty());
        let question = (view, settings.clip_planes.clone(), self.edition);
        if selection.sight.as_ref().is_none_or(|(_, answered)| is_still && *answered != question) {
            let sight = explain(&mut self.details.picker, scene, &view, node, &settings.clip_planes, settings.caps);
            selection.sight = Some((sight.map(|sight| sight.to_string()).unwrap_or_default(), question));
        }
        ui.allocate_ui(egui::vec2(ui.available_width(), 30.0), |ui| {
            ui.set_min_height(30.0);
            kit::note(ui, selection.sight.as_ref().map_or("", |sight| &sight.0).chars().take(300).collect::<String>());
        });

        kit::heading(ui, "Matrix");
        let choices = [
            (Matrix::Local, "Local"),
            (Matrix::Model, "Model"),
            (Matrix::ModelView, "Model-view"),
            (Matrix::Whole, "MVP"),
        ];
        kit::choice(ui, ui.available_width(), &mut self.details.matrix, &choices);
        let matrix = match self.details.matrix {
            Matrix::Local => local,
            Matrix::Model => model,
            Matrix::ModelView => view.eye_from_world() * model,
            Matrix::Whole => view.clip_from_world() * model,
        };
        numbers::matrix(ui, matrix);

        kit::heading(ui, if selection.point.is_some() { "Trace of the clicked point" } else { "Trace of its origin" });
        let trace = Trace::new(&view, model, selection.point.unwrap_or_default());
        trace_table(ui, &trace.with_clip_planes(&settings.clip_planes), &view);

        let parts = scene.parts(node).unwrap_or_default();
        let part = parts.iter().find(|part| Some(part.material) == selection.material).or(parts.first());
        if let Some((Ok(material), Ok(mesh))) = part.map(|part| (scene.material(part.material), scene.mesh(part.mesh)))
        {
            kit::heading(
                ui,
                &if parts.len() > 1 { format!("Material, of one part in {}", parts.len()) } else { "Material".into() },
            );
            material_facts(ui, material);
            let triangles = numbers::counted(mesh.faces().len(), "triangle");
            kit::fact(ui, "Mesh", format!("{triangles}, {} vertices", numbers::count(mesh.vertex_count())));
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
    kit::note(ui, numbers::verdict(trace, view.viewport()));
}

fn material_facts(ui: &mut Ui, material: &Material) {
    let [r, g, b, a] = material.base_color.to_srgb8();
    ui.horizontal(|ui| {
        kit::swatch(ui, egui::Color32::from_rgb(r, g, b));
        let name = if material.name.is_empty() { "Unnamed" } else { &material.name };
        kit::from_right(ui, |ui| {
            ui.monospace(format!("#{r:02x}{g:02x}{b:02x}"));
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                ui.add(egui::Label::new(name).truncate())
            });
        });
    });
    kit::fact(ui, "Metallic, roughness", format!("{:.2}, {:.2}", material.metallic, material.roughness));
    let alpha = match material.alpha_mode {
        AlphaMode::Mask(cut) => format!("masked at {cut:.2}"),
        AlphaMode::Blend => format!("blended at {:.2}", f32::from(a) / 255.0),
        _ => "opaque".into(),
    };
    let sides = if material.double_sided { "two-sided" } else { "one-sided" };
    kit::fact(ui, "Surface", format!("{alpha}, {sides}{}", if material.unlit { ", unlit" } else { "" }));
    let maps = [
        ("Colour map", &material.base_color_map),
        ("Metallic-roughness map", &material.metallic_roughness_map),
        ("Normal map", &material.normal_map),
        ("Occlusion map", &material.occlusion_map),
        ("Emissive map", &material.emissive_map),
    ];
    for (name, map) in maps.into_iter().filter_map(|(name, map)| Some((name, map.as_ref()?))) {
        kit::fact(ui, name, format!("{} × {}", map.texture.width(), map.texture.height()));
    }
}
