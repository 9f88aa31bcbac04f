//! The rows that show and edit a material. They come from the library's tables of factors and maps.

use clipspace::scene::{Factor, MapSlot};
use clipspace::{Color, Material};
use egui::{CollapsingHeader, DragValue, Ui};

use super::materials::color_row;
use super::widgets;

/// The extension that a glTF path lies in, without `KHR_materials_`. It is empty for the core of a material.
fn layer_of(gltf_path: &str) -> &str {
    gltf_path.strip_prefix("extensions/KHR_materials_").and_then(|rest| rest.split('/').next()).unwrap_or_default()
}

/// A field's name as words for people.
fn words(name: &str) -> String {
    let text = name.replace('_', " ").replace("color", "colour").replace("ior", "IOR");
    text.get(..1).map_or_else(String::new, |first| first.to_uppercase() + &text[1..])
}

/// What fits beside a slider, under the heading of the factor's layer.
fn label(factor: Factor) -> String {
    let within_layer = factor.name().trim_start_matches(layer_of(factor.gltf_path())).trim_start_matches('_');
    match factor {
        Factor::NormalScale | Factor::ClearcoatNormalScale => "Relief".into(),
        Factor::OcclusionStrength => "Occlusion".into(),
        Factor::Ior => "Index".into(),
        _ if within_layer.is_empty() => "Strength".into(),
        _ => words(within_layer.rsplit('_').next().unwrap_or_default()),
    }
}

/// Edits a material's factors, with a heading for each glTF extension, and lists its maps.
pub fn show(ui: &mut Ui, material: &mut Material) {
    let neutral = Material::default();
    for factors in Factor::ALL.chunk_by(|a, b| layer_of(a.gltf_path()) == layer_of(b.gltf_path())) {
        let layer = layer_of(factors[0].gltf_path());
        if layer.is_empty() {
            layer_rows(ui, material, layer, factors);
        } else if !material.unlit {
            let is_used = factors.iter().any(|&factor| material.factor(factor) != neutral.factor(factor))
                || material.maps().any(|(slot, _)| layer_of(slot.gltf_path()) == layer);
            let header = CollapsingHeader::new(words(layer)).default_open(is_used);
            header.show_unindented(ui, |ui| layer_rows(ui, material, layer, factors));
        }
    }
}

fn layer_rows(ui: &mut Ui, material: &mut Material, layer: &str, factors: &[Factor]) {
    for &factor in factors {
        // A factor that glTF keeps within a texture does nothing without it.
        let is_within =
            |slot: &&MapSlot| factor.gltf_path().rsplit_once('/').is_some_and(|it| it.0 == slot.gltf_path());
        let lacks_map = MapSlot::ALL.iter().find(is_within).is_some_and(|&slot| material.map(slot).is_none());
        if !lacks_map && (!material.unlit || factor == Factor::BaseColor) {
            factor_row(ui, material, factor);
        }
    }
    for (slot, map) in material.maps().filter(|(slot, _)| layer_of(slot.gltf_path()) == layer) {
        widgets::fact(ui, &words(slot.name()), format!("{} × {}", map.texture.width(), map.texture.height()));
    }
}

fn factor_row(ui: &mut Ui, material: &mut Material, factor: Factor) {
    let (label, before) = (label(factor), material.factor(factor).to_vec());
    let mut values = before.clone();
    match &mut values[..] {
        [r, g, b, ..] => {
            // What is brighter than white is edited as a hue, and keeps its strength.
            let strength = r.max(*g).max(*b).max(1.0);
            let shown = Color::linear(*r / strength, *g / strength, *b / strength);
            let mut color = shown;
            color_row(ui, &label, &mut color);
            if color != shown {
                [*r, *g, *b] = [color.r, color.g, color.b].map(|channel| channel * strength);
            }
        }
        [value] if factor.range() == (0.0..=1.0) => _ = widgets::slider(ui, &label, value, 0.0..=1.0, ""),
        [value] => widgets::row(ui, &label, |ui| unbounded_field(ui, value, factor)),
        _ => {}
    }
    if values != before {
        material.set_factor(factor, &values);
    }
}

/// A number with no natural scale, which a drag changes in proportion to itself.
fn unbounded_field(ui: &mut Ui, value: &mut f32, factor: Factor) {
    if factor.range().end().is_infinite() {
        let mut is_infinite = value.is_infinite();
        if ui.checkbox(&mut is_infinite, "Infinite").changed() {
            *value = if is_infinite { f32::INFINITY } else { 1.0 };
        }
    }
    if value.is_finite() {
        let speed = value.abs().max(0.2) / 200.0;
        let field = DragValue::new(value).speed(speed).range(factor.range()).clamp_existing_to_range(false);
        ui.add_sized([ui.available_width(), 22.0], field.max_decimals(4));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_labels_under_one_heading_are_short_and_distinct() {
        let mut seen = std::collections::HashSet::new();
        for &factor in Factor::ALL {
            let label = label(factor);
            assert!(label.len() <= 10 && seen.insert((layer_of(factor.gltf_path()), label.clone())), "{label}");
        }
    }
}
