//! The calls on the matrix stack, and the stack itself.

use egui::{Align2, Rect, Sense, Ui, vec2};

use crate::demo::rig::Drawn;
use crate::viewer::theme;

const LINE_HEIGHT: f32 = 13.6;
const INDENT: f32 = 11.0;

/// The links whose matrices are on the stack when the last of `log` is drawn, from the top down.
fn lineage(log: &[Drawn]) -> impl Iterator<Item = &Drawn> {
    let mut below = usize::MAX;
    log.iter().rev().filter(move |link| {
        let is_ancestor = link.depth < below;
        below = below.min(link.depth);
        is_ancestor
    })
}

/// Lists the calls, with those that make the selected link's matrix lit. Returns the link that is selected afterwards.
pub fn show(ui: &mut Ui, log: &[Drawn], selected: &'static str) -> &'static str {
    let index = log.iter().position(|link| link.name == selected).unwrap_or(0);
    let acting: Vec<&str> = lineage(&log[..log.len().min(index + 1)]).map(|link| link.name).collect();
    let (mut chosen, font) = (selected, egui::FontId::monospace(11.0));
    ui.spacing_mut().item_spacing.y = 0.0;
    for (index, link) in log.iter().enumerate() {
        let pops = link.depth + 1 - log.get(index + 1).map_or(1, |next| next.depth);
        let lines = 1 + link.steps.len() + usize::from(pops > 0);
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), LINE_HEIGHT * lines as f32), Sense::CLICK);
        if link.name == selected || response.hovered() {
            let calls = Rect::from_min_size(rect.min, vec2(rect.width(), LINE_HEIGHT * (1 + link.steps.len()) as f32));
            let fill = if link.name == selected { theme::CHOSEN.gamma_multiply(0.6) } else { theme::CONTROL };
            ui.painter().rect_filled(calls.expand2(vec2(4.0, 0.0)), 3.0, fill);
        }
        chosen = if response.clicked() { link.name } else { chosen };

        let is_acting = acting.contains(&link.name);
        let write = |line: usize, depth: usize, text: String, color| {
            let place = rect.min + vec2(INDENT * depth as f32, LINE_HEIGHT * (line as f32 + 0.5));
            ui.painter().text(place, Align2::LEFT_CENTER, text, font.clone(), color).right_center()
        };
        let after = write(0, link.depth - 1, "push()".into(), if is_acting { theme::TEXT } else { theme::FAINT });
        let color = if is_acting { theme::BRIGHT } else { theme::MUTED };
        ui.painter().text(after + vec2(8.0, 0.0), Align2::LEFT_CENTER, link.name, theme::SMALL, color);
        for (line, step) in (1..).zip(&link.steps) {
            write(line, link.depth, step.to_string(), if is_acting { theme::ACCENT } else { theme::MUTED });
        }
        if pops > 0 {
            write(lines - 1, link.depth - pops, vec!["pop()"; pops].join(" "), theme::FAINT);
        }
    }
    chosen
}

/// The stack when the last of `log` is drawn, as a pile of cards.
pub fn stack(ui: &mut Ui, log: &[Drawn]) {
    let cards = lineage(log).map(|link| (link.depth, link.name)).chain([(0, "identity")]);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        for (index, (depth, name)) in cards.enumerate() {
            let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 20.0), Sense::hover());
            let (fill, color) =
                if index == 0 { (theme::CHOSEN, theme::BRIGHT) } else { (theme::CONTROL, theme::MUTED) };
            ui.painter().rect_filled(rect, 3.0, fill);
            ui.painter().text(rect.left_center() + vec2(8.0, 0.0), Align2::LEFT_CENTER, depth, theme::CODE, color);
            ui.painter().text(rect.left_center() + vec2(26.0, 0.0), Align2::LEFT_CENTER, name, theme::BODY, color);
        }
    });
}
