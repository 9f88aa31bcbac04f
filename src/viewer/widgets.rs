//! The pieces that panels are made of.

use std::ops::RangeInclusive;

use egui::emath::Numeric;
use egui::{
    Align, Align2, Color32, DragValue, Frame, Layout, Margin, Panel, Rect, Response, RichText, Sense, Shape, Ui, vec2,
};

use super::theme;

/// A window narrower than this has no room for all the tabs, or for the viewer's panels.
pub const WIDE: f32 = 820.0;
/// One narrower than this has none for any side panel.
pub const NARROW: f32 = 580.0;

const LABEL_WIDTH: f32 = 68.0;
const VALUE_WIDTH: f32 = 58.0;

pub fn padding(x: i8, y: i8) -> Frame {
    Frame::new().inner_margin(Margin::symmetric(x, y))
}

/// A side panel that scrolls if it must. In a narrow window it becomes the [`sheet`].
pub fn side(ui: &mut Ui, panel: Panel, width: f32, contents: impl FnOnce(&mut Ui)) {
    if ui.ctx().content_rect().width() < NARROW {
        sheet(ui, |ui| scrolling(ui, contents));
    } else if ui.available_width() >= width + 280.0 {
        panel.exact_size(width).resizable(false).frame(Frame::new()).show(ui, |ui| scrolling(ui, contents));
    }
}

fn is_sheet_open(ui: &Ui) -> bool {
    ui.data(|data| data.get_temp(egui::Id::unique("is the sheet open"))).unwrap_or(false)
}

/// A panel along the bottom, for controls that have no room at the side. Tells whether [`sheet_button`] has it open.
pub fn sheet(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) -> bool {
    let panel = Panel::bottom("sheet").exact_size(0.45 * ui.available_height()).resizable(false).frame(Frame::new());
    is_sheet_open(ui).then(|| panel.show(ui, contents)).is_some()
}

pub fn sheet_button(ui: &mut Ui) {
    let is_open = is_sheet_open(ui);
    if ui.add(egui::Button::new("Controls").selected(is_open)).clicked() {
        ui.data_mut(|data| data.insert_temp(egui::Id::unique("is the sheet open"), !is_open));
    }
}

pub fn scrolling(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| padding(12, 6).show(ui, contents));
}

/// A strip along the top or the bottom, whose contents run from the left.
pub fn bar(ui: &mut Ui, panel: Panel, height: f32, contents: impl FnOnce(&mut Ui)) {
    panel.exact_size(height).resizable(false).frame(padding(12, 0)).show(ui, |ui| ui.horizontal_centered(contents));
}

pub fn from_right<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    ui.with_layout(Layout::right_to_left(Align::Center), contents).inner
}

/// Lays contents out in a rectangle of their own.
pub fn within<R>(ui: &mut Ui, name: &str, rect: Rect, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let builder = egui::UiBuilder::new().id_salt(name).max_rect(rect).layout(Layout::top_down(Align::Min));
    let mut child = ui.new_child(builder);
    child.shrink_clip_rect(rect);
    contents(&mut child)
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(7.0);
    ui.label(RichText::new(text.to_uppercase()).size(11.0).extra_letter_spacing(1.0).color(theme::ACCENT));
}

pub fn title(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).heading().color(theme::BRIGHT)).truncate());
}

pub fn note(ui: &mut Ui, text: impl Into<String>) {
    ui.add(egui::Label::new(RichText::new(text).size(12.5).color(theme::MUTED)).wrap());
}

/// A label on the left and its value on the right.
pub fn fact(ui: &mut Ui, label: &str, value: impl Into<String>) {
    ui.allocate_ui_with_layout(vec2(ui.available_width(), 15.0), Layout::left_to_right(Align::Center), |ui| {
        ui.label(RichText::new(label).size(12.5).color(theme::MUTED));
        from_right(ui, |ui| ui.add(egui::Label::new(RichText::new(value).size(12.5)).truncate()));
    });
}

pub fn swatch(ui: &mut Ui, color: Color32) {
    let (rect, _) = ui.allocate_exact_size(vec2(11.0, 11.0), Sense::hover());
    ui.painter().rect_filled(rect, 2.0, color);
}

/// One of a few choices, as buttons that share a width. Tells whether the choice changed.
pub fn choice<T: Copy + PartialEq>(ui: &mut Ui, width: f32, value: &mut T, choices: &[(T, &str)]) -> bool {
    let (before, (rect, whole)) = (*value, ui.allocate_exact_size(vec2(width, 24.0), Sense::hover()));
    let texts = choices.iter().map(|(_, text)| {
        ui.painter().layout_no_wrap((*text).to_owned(), egui::FontId::proportional(12.5), Color32::PLACEHOLDER)
    });
    let texts: Vec<_> = texts.collect();
    let spare = (width - texts.iter().map(|text| text.size().x).sum::<f32>()) / texts.len() as f32;
    ui.painter().rect_filled(rect, 5.0, theme::WELL);
    let mut left = rect.left();
    for (index, (&(option, _), text)) in choices.iter().zip(texts).enumerate() {
        let cell = Rect::from_x_y_ranges(left..=left + text.size().x + spare, rect.y_range());
        left = cell.right();
        let response = ui.interact(cell, whole.id.with(index), Sense::click());
        if response.clicked() {
            *value = option;
        }
        let is_pointed = response.hovered() || response.has_focus();
        if option == before || is_pointed {
            ui.painter().rect_filled(
                cell.shrink(2.0),
                4.0,
                if option == before { theme::CHOSEN } else { theme::CONTROL },
            );
        }
        let color = if option == before || is_pointed { theme::BRIGHT } else { theme::MUTED };
        ui.painter().galley(cell.center() - text.size() / 2.0, text, color);
    }
    *value != before
}

/// A row with a label of fixed width.
pub fn row<R>(ui: &mut Ui, label: &str, contents: impl FnOnce(&mut Ui) -> R) -> R {
    labelled(ui, label, LABEL_WIDTH, contents)
}

pub fn labelled<R>(ui: &mut Ui, label: &str, width: f32, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        let (rect, _) = ui.allocate_exact_size(vec2(width, 22.0), Sense::hover());
        ui.painter().text(rect.left_center(), Align2::LEFT_CENTER, label, theme::BODY, theme::TEXT);
        contents(ui)
    });
    row.inner
}

/// A labelled slider with a field for its number. Tells whether the user changed it.
pub fn slider<T: Numeric>(ui: &mut Ui, label: &str, value: &mut T, range: RangeInclusive<T>, unit: &str) -> bool {
    row(ui, label, |ui| {
        let span = range.end().to_f64() - range.start().to_f64();
        let decimals = (1.9 - span.log10()).ceil().clamp(0.0, 9.0) as usize;
        ui.spacing_mut().slider_width = (ui.available_width() - VALUE_WIDTH - ui.spacing().item_spacing.x).max(20.0);
        let rail = egui::Slider::new(value, range.clone()).clamping(egui::SliderClamping::Edits).smart_aim(false);
        let slid = ui.add(rail.show_value(false)).changed();
        let field = DragValue::new(value).range(range).clamp_existing_to_range(false).speed(span / 300.0);

        let step = 0.1f64.powi(decimals as i32);
        let field =
            field.custom_formatter(move |value, _| format!("{:.decimals$}", (value / step).round() * step + 0.0));

        ui.spacing_mut().button_padding.x = 2.0;
        ui.add_sized([VALUE_WIDTH, 22.0], field.suffix(unit).clip_text(true)).changed() || slid
    })
}

/// Fills the row with three fields, marked red, green and blue.
pub fn three_fields<T: Numeric>(ui: &mut Ui, values: &mut [T; 3], dress: impl Fn(DragValue<'_>) -> DragValue<'_>) {
    let width = (ui.available_width() - 2.0 * ui.spacing().item_spacing.x) / 3.0;
    ui.spacing_mut().button_padding.x = 2.0;
    for (value, color) in values.iter_mut().zip(theme::AXES) {
        let rect = ui.add_sized([width, 22.0], dress(DragValue::new(value).clip_text(true))).rect;
        ui.painter().vline(rect.left() + 1.0, rect.y_range().shrink(4.0), (2.0, color));
    }
}

/// The button that Space presses too.
pub fn play_button(ui: &mut Ui, is_playing: &mut bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(26.0, 26.0), Sense::click());
    *is_playing ^= response.clicked();
    let (painter, middle) = (ui.painter(), rect.center());
    painter.circle_filled(middle, 13.0, if response.hovered() { theme::ACCENT } else { theme::CHOSEN });
    if *is_playing {
        for x in [-3.0, 3.0] {
            painter.rect_filled(Rect::from_center_size(middle + vec2(x, 0.0), vec2(3.0, 11.0)), 1.0, theme::BRIGHT);
        }
    } else {
        let corners = [vec2(-3.5, -6.0), vec2(6.5, 0.0), vec2(-3.5, 6.0)].map(|corner| middle + corner);
        painter.add(Shape::convex_polygon(corners.to_vec(), theme::BRIGHT, egui::Stroke::NONE));
    }
    response.on_hover_text("Play or pause (Space)")
}

/// [`play_button`] with words beside it.
pub fn play_row(ui: &mut Ui, is_playing: &mut bool, text: &str) {
    ui.horizontal(|ui| {
        play_button(ui, is_playing);
        ui.label(text);
    });
}

/// The seconds by which something that plays moves on in this frame. It asks for the next frame.
pub fn tick(ui: &Ui) -> f64 {
    ui.ctx().request_repaint();
    ui.input(|input| input.stable_dt.min(0.5).into())
}
