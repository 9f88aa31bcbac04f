//! Colours, type and spacing.

use egui::{Color32, FontFamily, FontId, Stroke, TextStyle, vec2};

pub const PANEL: Color32 = Color32::from_rgb(0x1b, 0x1e, 0x24);
pub const WELL: Color32 = Color32::from_rgb(0x13, 0x15, 0x1a);
pub const CONTROL: Color32 = Color32::from_rgb(0x2c, 0x31, 0x3b);
pub const RULE: Color32 = Color32::from_rgb(0x30, 0x35, 0x3f);
pub const CHOSEN: Color32 = Color32::from_rgb(0x27, 0x5b, 0x9c);
pub const BRIGHT: Color32 = Color32::WHITE;
pub const TEXT: Color32 = Color32::from_rgb(0xd9, 0xde, 0xe6);
pub const MUTED: Color32 = Color32::from_rgb(0x9a, 0xa4, 0xb4);
pub const FAINT: Color32 = Color32::from_rgb(0x62, 0x6b, 0x7a);
pub const ACCENT: Color32 = Color32::from_rgb(0x6c, 0xb6, 0xff);
pub const AMBER: Color32 = Color32::from_rgb(0xff, 0xb8, 0x4d);
pub const PINK: Color32 = Color32::from_rgb(0xff, 0x7a, 0xc8);
pub const ERROR: Color32 = Color32::from_rgb(0xff, 0x80, 0x78);
pub const AXES: [Color32; 3] =
    [Color32::from_rgb(0xff, 0x6b, 0x6b), Color32::from_rgb(0x7d, 0xdc, 0x7a), Color32::from_rgb(0x6f, 0xa0, 0xff)];

pub const BODY: FontId = FontId::proportional(13.5);
pub const SMALL: FontId = FontId::proportional(12.0);
pub const CODE: FontId = FontId::monospace(11.5);

/// The same colour for the 3D view.
pub fn in_scene(color: Color32) -> clipspace::Color {
    clipspace::Color::from_srgb8(color.to_srgba_unmultiplied())
}

pub fn apply(ctx: &egui::Context) {
    // Only the monospaced font has arrows and some mathematical signs.
    let mut fonts = egui::FontDefinitions::default();
    let monospaced = fonts.families[&FontFamily::Monospace].clone();
    fonts.families.entry(FontFamily::Proportional).or_default().extend(monospaced.into_iter().take(1));
    ctx.set_fonts(fonts);
    ctx.set_theme(egui::Theme::Dark);
    ctx.global_style_mut(|style| {
        style.text_styles.extend([
            (TextStyle::Body, BODY),
            (TextStyle::Button, BODY),
            (TextStyle::Small, SMALL),
            (TextStyle::Monospace, CODE),
            (TextStyle::Heading, FontId::proportional(18.0)),
        ]);
        style.animation_time = 0.0;
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.interact_size = vec2(40.0, 22.0);
        style.spacing.slider_rail_height = 4.0;
        let scroll = &mut style.spacing.scroll;
        (scroll.dormant_handle_opacity, scroll.fade.strength, scroll.kinetic.rubber_band) = (0.35, 0.0, false);

        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, PANEL, WELL);
        (visuals.warn_fg_color, visuals.error_fg_color, visuals.weak_text_color) = (AMBER, ERROR, Some(MUTED));
        (visuals.window_shadow, visuals.popup_shadow) = (egui::Shadow::NONE, egui::Shadow::NONE);
        visuals.window_stroke = Stroke::new(1.0, FAINT);
        visuals.selection = egui::style::Selection { bg_fill: CHOSEN, stroke: Stroke::new(1.0, BRIGHT) };
        visuals.slider_trailing_fill = true;
        visuals.handle_shape = egui::style::HandleShape::Rect { aspect_ratio: 0.55 };
        // A blinking cursor would keep an idle window busy.
        visuals.text_cursor.blink = false;
        let (widgets, lit) = (&mut visuals.widgets, Color32::from_rgb(0x3b, 0x42, 0x50));
        for (state, fill, text) in [
            (&mut widgets.noninteractive, PANEL, TEXT),
            (&mut widgets.inactive, CONTROL, TEXT),
            (&mut widgets.hovered, lit, BRIGHT),
            (&mut widgets.active, CHOSEN, BRIGHT),
            (&mut widgets.open, lit, BRIGHT),
        ] {
            (state.bg_fill, state.weak_bg_fill, state.fg_stroke.color) = (fill, fill, text);
            (state.bg_stroke, state.corner_radius, state.expansion) = (Stroke::NONE, 4.into(), 0.0);
        }
        widgets.inactive.bg_fill = lit;
        widgets.noninteractive.bg_stroke = Stroke::new(1.0, RULE);
    });
}
