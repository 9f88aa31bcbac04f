//! What is painted over the outside view: the view volume, the axes, and their labels.

use clipspace::View;
use clipspace::glam::DVec3;
use egui::Color32;

use super::morph::{Moment, cube, ease};
use crate::viewer::marks::Marks;
use crate::viewer::theme;

/// The view volume is cut into this many slices of equal depth, which the divide then crowds together.
const SLICES: u32 = 6;

pub fn paint(marks: &Marks<'_>, moment: &Moment, view: &View, is_textbook: bool) {
    let position = moment.position;
    let faded = |color: Color32, opacity: f64| color.gamma_multiply(opacity as f32);
    let shown_from_eye = moment.shown_from_world * view.world_from_eye();
    let in_eye_space = cube().map(|corner| view.eye_from_clip().project_point3(corner));
    let corners = in_eye_space.map(|corner| shown_from_eye.project_point3(corner));

    let opacity = ease((position - 0.6) / 0.4);
    let flat = 1.0 - ease((position - 4.0) * 2.0);
    for slice in 1..SLICES {
        let share = f64::from(slice) / f64::from(SLICES);
        let ring =
            [0, 1, 3, 2].map(|k| shown_from_eye.project_point3(in_eye_space[k].lerp(in_eye_space[k + 4], share)));
        marks.outline(&ring, 1.0, faded(theme::ACCENT, 0.2 * opacity * flat));
    }
    marks.cage(&corners, 1.3, faded(theme::ACCENT, 0.9 * opacity));
    marks.fill([0, 1, 3, 2].map(|corner| corners[corner]), faded(theme::ACCENT, 0.09 * opacity * flat));
    // In eye space the origin is at the edge of the picture, and in NDC the axes must reach out of the cube.
    marks.axes(moment.shown_from_axes, 0.55 - 0.27 * ease(position - 1.0) + 0.5 * ease((position - 2.0) / 2.0));

    // The divide sends the eye to infinity.
    let eye_opacity = opacity * (1.0 - ease((position - 3.0) * 4.0));
    if eye_opacity > 0.0 {
        let eye = shown_from_eye.project_point3(DVec3::ZERO);
        for &corner in corners[..4].iter().filter(|_| !view.is_orthographic()) {
            marks.dashes([eye, corner], faded(theme::ACCENT, 0.7 * eye_opacity));
        }
        marks.dot(eye, faded(theme::BRIGHT, eye_opacity));
        marks.label(eye, "eye", faded(theme::BRIGHT, eye_opacity));
    }
    if opacity * flat > 0.0 {
        marks.label(corners[2], "near", faded(theme::ACCENT, opacity * flat));
        marks.label(corners[6], "far", faded(theme::ACCENT, opacity * flat));
    }

    let [width, height] = [view.viewport().width, view.viewport().height];
    let (stop, texts) = match (position < 4.5, is_textbook) {
        (true, false) => (4.0, ["(−1, −1, −1)".into(), "(1, 1, 1)".into()]),
        (true, true) => (4.0, ["(−1, −1, 1)".into(), "(1, 1, −1)".into()]),
        (false, false) => (5.0, ["(0, 0, 0)".into(), format!("({width}, {height}, 1)")]),
        (false, true) => (5.0, ["(−0.5, −0.5, 1)".into(), format!("({}.5, {}.5, −1)", width - 1, height - 1)]),
    };
    let opacity = 1.0 - ease((position - stop).abs() * 5.0);
    if opacity > 0.0 {
        marks.label_below(corners[0], &texts[0], faded(theme::TEXT, opacity));
        marks.label(corners[7], &texts[1], faded(theme::TEXT, opacity));
    }
}
