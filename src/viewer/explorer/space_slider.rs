//! The slider through the six spaces, with the traced vertex under each and the matrices in between.

use clipspace::View;
use clipspace::glam::{DMat4, DVec4};
use clipspace::viewing::{Trace, textbook};
use egui::{Align2, FontId, Rect, Sense, Stroke, Ui, pos2, vec2};

use super::morph::{LAST, SPACES};
use crate::viewer::numbers::{fitted, paint_columns, paint_matrix};
use crate::viewer::{theme, widgets};

pub const HEIGHT: f32 = 132.0;
/// The widths of a vector, a matrix, the divide and the gap between two of them, in characters.
const WIDTHS: [f32; 4] = [8.0, 27.0, 6.5, 1.2];
/// The handle settles on a space within this many points of it.
const SNAP: f32 = 9.0;

/// One vertex in each space, and what takes it from each to the next. The divide has no matrix.
pub struct Chain {
    points: [Vec<f64>; 6],
    steps: [(&'static str, Option<DMat4>); 5],
}

impl Chain {
    pub fn new(trace: &Trace, view: &View, is_textbook: bool) -> Self {
        let (projection, viewport) = match (is_textbook, view.is_orthographic()) {
            (false, _) => (("projection", trace.clip_from_eye), ("viewport", trace.window_from_ndc)),
            (true, is_parallel) => {
                let matrix = textbook::from_opengl(trace.clip_from_eye);
                let viewport = textbook::viewport(view.viewport().width, view.viewport().height);
                (
                    if is_parallel { ("projection, M_orth", matrix) } else { ("projection, −M_per", -matrix) },
                    ("viewport, M_vp", viewport),
                )
            }
        };
        let clip = projection.1 * trace.eye;
        let ndc = clip / clip.w;
        let [object, world, eye, clip] =
            [trace.object, trace.world, trace.eye, clip].map(|point| point.to_array().to_vec());
        let divided = |point: DVec4| if point.is_finite() { point.to_array().to_vec() } else { Vec::new() };
        Self {
            points: [object, world, eye, clip, divided(ndc), divided(viewport.1 * ndc)],
            steps: [
                ("model", Some(trace.world_from_object)),
                ("view", Some(trace.eye_from_world)),
                (projection.0, Some(projection.1)),
                ("divide", None),
                (viewport.0, Some(viewport.1)),
            ],
        }
    }
}

pub enum Request {
    /// Be at a position at once.
    Hold(f64),
    /// Glide to a space.
    Visit(f64),
}

/// With `in_memory_order`, each line of a matrix is four neighbours in OpenGL's array: a column.
pub fn show(ui: &mut Ui, chain: &Chain, position: f64, in_memory_order: bool) -> Option<Request> {
    let (rect, whole) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::hover());
    let [vector, matrix, divide, gap] = WIDTHS;
    let (step, is_narrow) = ((position as usize).min(4), rect.width() < widgets::NARROW);
    let step_width = |step: usize| if chain.steps[step].1.is_some() { matrix } else { divide };
    // A narrow window has room for the numbers of one step.
    let characters =
        if is_narrow { 2.0 * vector + matrix + 4.0 * gap } else { 6.0 * vector + 4.0 * matrix + divide + 10.0 * gap };
    let unit = rect.width() / characters;
    let ends = [rect.left() + unit * vector / 2.0, rect.right() - unit * vector / 2.0];
    let stops: [f32; 6] = std::array::from_fn(|stop| match is_narrow {
        true => egui::lerp(ends[0]..=ends[1], stop as f32 / 5.0),
        false => ends[0] + unit * (0..stop).map(|step| vector + step_width(step) + 2.0 * gap).sum::<f32>(),
    });
    let column = |stop: usize| if is_narrow { ends.get(stop.wrapping_sub(step)).copied() } else { Some(stops[stop]) };
    let (name_y, slider_y, is_wide) = (rect.top() + 14.0, rect.top() + 36.0, rect.width() > 850.0);
    let cell = |x: f32, width: f32| Rect::from_center_size(pos2(x, rect.top() + 94.0), vec2(width * unit, 68.0));
    let (painter, font) = (ui.painter(), FontId::monospace((unit / 0.66).clamp(8.0, 12.5)));

    let handle = egui::lerp(stops[step]..=stops[step + 1], (position - step as f64) as f32);
    painter.hline(stops[0]..=stops[5], slider_y, Stroke::new(4.0, theme::CONTROL));
    painter.hline(stops[0]..=handle, slider_y, Stroke::new(4.0, theme::CHOSEN));
    for (index, &(name, matrix)) in chain.steps.iter().enumerate() {
        let (Some(left), Some(right)) = (column(index), column(index + 1)) else { continue };
        let (middle, is_acting) = (left.midpoint(right), index == step && position.fract() != 0.0);
        let color = if is_acting { theme::ACCENT } else { theme::MUTED };
        if is_wide {
            painter.text(pos2(middle, name_y + 1.0), Align2::CENTER_CENTER, name, theme::SMALL, color);
        }
        let (place, color) = (cell(middle, step_width(index)), if is_acting { theme::ACCENT } else { theme::TEXT });
        match matrix {
            Some(matrix) if in_memory_order => paint_matrix(painter, place, matrix.transpose(), &font, color),
            Some(matrix) => paint_matrix(painter, place, matrix, &font, color),
            None => {
                painter.text(place.center(), Align2::CENTER_BOTTOM, "÷ w", font.clone(), color);
                painter.text(place.center(), Align2::CENTER_TOP, fitted(chain.points[3][3], 7), font.clone(), color);
            }
        }
    }

    let mut request = None;
    for (index, (name, point)) in SPACES.into_iter().zip(&chain.points).enumerate() {
        let (x, stop) = (stops[index], index as f64);
        let button = ui.interact(
            Rect::from_center_size(pos2(x, name_y), vec2(60.0, 22.0)),
            whole.id.with(index),
            Sense::click(),
        );
        let color =
            if position == stop || button.hovered() || button.has_focus() { theme::BRIGHT } else { theme::MUTED };
        painter.text(
            pos2(x, name_y),
            Align2::CENTER_CENTER,
            name,
            FontId::proportional(if is_wide { 15.0 } else { 12.0 }),
            color,
        );
        painter.circle_filled(pos2(x, slider_y), 5.0, if position >= stop { theme::ACCENT } else { theme::FAINT });
        if let Some(x) = column(index) {
            if position == stop {
                painter.rect_filled(cell(x, vector), 2.0, theme::PINK.gamma_multiply(0.13));
            }
            paint_columns(painter, cell(x, vector), &[point], &font, theme::PINK);
        }
        request = request.or(button.clicked().then_some(Request::Visit(stop)));
    }

    let track = Rect::from_x_y_ranges(rect.x_range(), slider_y - 11.0..=slider_y + 14.0);
    let track = ui
        .interact(track, whole.id.with("track"), Sense::CLICK | Sense::DRAG)
        .on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
    painter.circle(
        pos2(handle, slider_y),
        if track.hovered() { 9.0 } else { 8.0 },
        theme::BRIGHT,
        Stroke::new(3.0, theme::CHOSEN),
    );
    request.or(track.interact_pointer_pos().map(|pointer| Request::Hold(position_at(&stops, pointer.x))))
}

fn position_at(stops: &[f32; 6], x: f32) -> f64 {
    let shares =
        stops.windows(2).map(|ends| ((x - ends[0] - SNAP) / (ends[1] - ends[0] - 2.0 * SNAP).max(1.0)).clamp(0.0, 1.0));
    shares.map(f64::from).sum::<f64>().min(LAST)
}

#[cfg(test)]
mod tests {
    use clipspace::{Aabb, Camera, Lens, Viewport};

    use super::*;

    #[test]
    fn the_conventions_differ_in_the_sign_of_depth_and_by_half_a_pixel() {
        let lens = Lens::Frustum { left: -1.0, right: 2.0, bottom: -1.0, top: 1.0, distance: 1.0 };
        let camera = Camera::default().with_lens(lens).unwrap().with_range(1.0, 10.0).unwrap();
        let view = camera.view(Viewport::new(300, 200), Aabb::EMPTY);
        let near_corner = Trace::new(&view, DMat4::IDENTITY, [-1.0, -1.0, -1.0]);
        let ends = |is_textbook| {
            [4, 5].map(|space| DVec4::from_slice(&Chain::new(&near_corner, &view, is_textbook).points[space]))
        };
        for (is_textbook, ndc, window) in [
            (false, [-1.0, -1.0, -1.0, 1.0], [0.0, 0.0, 0.0, 1.0]),
            (true, [-1.0, -1.0, 1.0, 1.0], [-0.5, -0.5, 1.0, 1.0]),
        ] {
            assert!(
                ends(is_textbook)[0].abs_diff_eq(ndc.into(), 1e-9)
                    && ends(is_textbook)[1].abs_diff_eq(window.into(), 1e-9)
            );
        }
    }
}
