//! Numbers, vectors and matrices on the screen.

use clipspace::Viewport;
use clipspace::glam::{DMat4, DVec3};
use clipspace::viewing::Trace;
use egui::{Align2, Color32, FontId, Painter, Rect, Sense, Stroke, Ui, pos2, vec2};

use super::{theme, widgets};

/// With its thousands apart.
pub fn count(value: impl TryInto<u64>) -> String {
    let digits = value.try_into().unwrap_or(u64::MAX).to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// A count and what it is of, as in "2 nodes".
pub fn counted(value: impl TryInto<u64>, thing: &str) -> String {
    let count = count(value);
    format!("{count} {thing}{}", if count == "1" { "" } else { "s" })
}

/// Where a traced point ends up, in words.
pub fn verdict(trace: &Trace, viewport: Viewport) -> String {
    match trace.pixel.filter(|_| trace.inside).map(|pixel| pixel.round() + 0.0) {
        Some(pixel) => {
            format!("In view, at pixel {}, {} of {} × {}.", pixel.x, pixel.y, viewport.width, viewport.height)
        }
        None if trace.is_behind_eye() => "Clipped: it is behind the eye.".into(),
        None => format!("Clipped: {}.", trace.outside.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")),
    }
}

/// With at most three decimals, in at most `width` characters if it can be done.
pub fn fitted(value: f64, width: usize) -> String {
    if value.abs() < 1e-12 {
        return "0".into();
    }
    let is_whole = (value - value.round()).abs() < 1e-9 * value.abs().min(1.0);
    // The sign always has its place, so that a number keeps its digits when it passes zero.
    let fits = |text: &String| text.trim_start_matches('-').len() < width;
    let plain = (0..=if is_whole { 0 } else { 3 }).rev().map(|decimals| format!("{value:.decimals$}")).find(fits);
    let powers = || (0..3).rev().map(|decimals| format!("{value:.decimals$e}")).find(fits);
    plain.filter(|_| value.abs() >= 1e-3).or_else(powers).unwrap_or_else(|| format!("{value:.0e}"))
}

/// With five significant digits and no trailing zeros.
pub fn short(value: f64) -> String {
    significant(value, 5)
}

pub fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:.2e}")
    }
}

/// A vector without the specks that `f32` files leave where they mean zero.
fn cleaned(values: &[f64]) -> impl Iterator<Item = f64> {
    let speck = 1e-6 * values.iter().take(3).fold(0.0, |most: f64, value| most.max(value.abs())).min(1.0);
    values.iter().map(move |&value| if value.abs() < speck { 0.0 } else { value })
}

/// Paints columns of numbers between brackets. Zeros are dim, so that a matrix's structure stands out.
pub fn paint_columns(painter: &Painter, rect: Rect, columns: &[&[f64]], font: &FontId, color: Color32) {
    let (inner, rows) = (rect.shrink2(vec2(4.0, 1.0)), columns.first().map_or(1, |column| column.len()));
    let cell = inner.size() / vec2(columns.len() as f32, rows as f32);
    let width = ((cell.x / (font.size * 0.602) - 0.7) as usize).min(10);
    for (x, column) in columns.iter().enumerate() {
        for (y, value) in cleaned(column).enumerate() {
            let (text, place) = (fitted(value, width), inner.min + cell * vec2(x as f32 + 1.0, y as f32 + 0.5));
            let color = if text == "0" { color.gamma_multiply(0.4) } else { color };
            painter.text(place - vec2(2.0, 0.0), Align2::RIGHT_CENTER, text, font.clone(), color);
        }
    }
    for (x, serif) in [(rect.left(), 4.0), (rect.right(), -4.0)] {
        let corners = [(x + serif, rect.top()), (x, rect.top()), (x, rect.bottom()), (x + serif, rect.bottom())];
        let corners = corners.map(|(x, y)| pos2(painter.round_to_pixel_center(x), painter.round_to_pixel_center(y)));
        painter.line(corners.to_vec(), Stroke::new(1.0, color.gamma_multiply(0.55)));
    }
}

pub fn paint_matrix(painter: &Painter, rect: Rect, matrix: DMat4, font: &FontId, color: Color32) {
    paint_columns(painter, rect, &matrix.to_cols_array_2d().each_ref().map(|column| &column[..]), font, color);
}

/// A matrix by rows, as wide as the panel.
pub fn matrix(ui: &mut Ui, matrix: DMat4) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 66.0), Sense::hover());
    paint_matrix(ui.painter(), rect.shrink(1.0), matrix, &theme::CODE, theme::TEXT);
}

/// A label and up to four numbers in columns.
pub fn table_row(ui: &mut Ui, label: &str, values: &[f64]) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 12.0), Sense::hover());
    ui.painter().text(rect.left_center(), Align2::LEFT_CENTER, label, theme::SMALL, theme::MUTED);
    for (column, value) in cleaned(values).enumerate() {
        let right = rect.right() - (rect.width() - 46.0) * (3 - column) as f32 / 4.0;
        ui.painter().text(
            pos2(right, rect.center().y),
            Align2::RIGHT_CENTER,
            fitted(value, 7),
            theme::CODE,
            theme::TEXT,
        );
    }
}

/// Three fields that change by about `size` when dragged across the panel.
pub fn vector_fields(ui: &mut Ui, label: &str, vector: &mut DVec3, size: f64) {
    widgets::labelled(ui, label, 44.0, |ui| {
        widgets::three_fields(ui, vector.as_mut(), |field| {
            field.speed(size / 250.0).custom_formatter(|value, _| fitted(value, 6))
        });
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_fit_their_columns() {
        let values = [0.0, -1e-17, 1.0, -1.04082, 319.5, 4e6, -2.5e-5, 0.99999];
        assert_eq!(values.map(|value| fitted(value, 6)), ["0", "0", "1", "-1.041", "319.5", "4.0e6", "-3e-5", "1.000"]);
        assert_eq!([0, 999, 1000, 1_234_567].map(count), ["0", "999", "1,000", "1,234,567"]);
    }
}
