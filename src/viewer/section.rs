//! Section planes: their panel, and a handle for each in the picture.

use clipspace::glam::{DQuat, DVec3};
use clipspace::viewing::clip;
use clipspace::widget::Shown;
use clipspace::{Aabb, Plane, Settings};
use egui::{Rect, Sense, Ui, vec2};

use super::marks::Marks;
use super::{theme, widgets};

/// Edits the planes, which move within `bounds`.
pub fn panel(ui: &mut Ui, settings: &mut Settings, bounds: Aabb) {
    let (world_from_y_up, mut removed) = (settings.up.world_from_y_up(), None);
    for (index, plane) in settings.clip_planes.iter_mut().enumerate() {
        let before = (plane.normal(), -plane.distance(bounds.center()));
        let (mut normal, mut offset) = before;
        ui.push_id(index, |ui| {
            widgets::row(ui, &format!("Plane {}", index + 1), |ui| {
                ui.spacing_mut().item_spacing.x = 3.0;
                ui.spacing_mut().button_padding.x = 6.0;
                for (axis, name) in DVec3::AXES.into_iter().zip(["X", "Y", "Z"]) {
                    if ui.add(egui::Button::new(name).selected(normal.dot(axis).abs() > 0.999_999)).clicked() {
                        (normal, offset) = (-axis, 0.0);
                    }
                }
                if ui.button("Flip").clicked() {
                    (normal, offset) = (-normal, -offset);
                }
                if widgets::from_right(ui, |ui| ui.button("×").on_hover_text("Remove this plane").clicked()) {
                    removed = Some(index);
                }
            });
            let reach = (normal.abs().dot(bounds.size()) * 0.505).max(bounds.radius() * 0.01).max(1e-9);
            widgets::slider(ui, "Position", &mut offset, -reach..=reach, "");
            // The angles are those of the side that is cut away.
            let away = world_from_y_up.transpose() * -normal;
            let mut turn = (away.x + 0.0).atan2(away.z + 0.0).to_degrees();
            let mut tilt = away.y.clamp(-1.0, 1.0).asin().to_degrees() + 0.0;
            if widgets::slider(ui, "Turn", &mut turn, -180.0..=180.0, "°")
                | widgets::slider(ui, "Tilt", &mut tilt, -90.0..=90.0, "°")
            {
                let rotation = DQuat::from_rotation_y(turn.to_radians()) * DQuat::from_rotation_x(-tilt.to_radians());
                normal = world_from_y_up * (rotation * DVec3::NEG_Z);
            }
        });
        if (normal, offset) != before {
            *plane = Plane::through(bounds.center() + normal * offset, normal).unwrap_or(*plane);
        }
        ui.add_space(4.0);
    }
    if let Some(index) = removed {
        settings.clip_planes.remove(index);
    }
    ui.horizontal(|ui| {
        let count = settings.clip_planes.len();
        if ui.add_enabled(count < Settings::MAX_CLIP_PLANES, egui::Button::new("Add a plane")).clicked() {
            let normal = DVec3::AXES[count % 3] * if count < 3 { -1.0 } else { 1.0 };
            // The second plane on an axis stands back, or nothing would be left between the two.
            let back = if count < 3 { DVec3::ZERO } else { normal * bounds.size() / 4.0 };
            settings.clip_planes.extend(Plane::through(bounds.center() - back, normal).ok());
            settings.caps |= count == 0;
        }
        ui.checkbox(&mut settings.caps, "Close the cuts");
    });
}

/// Outlines each plane where it crosses `bounds`, with a knob that drags it along its normal.
pub fn handles(ui: &Ui, shown: &Shown, planes: &mut [Plane], bounds: Aabb) {
    let (marks, room) = (Marks::new(ui, shown), bounds.radius() * 0.03);
    let walls =
        DVec3::AXES.map(|axis| [axis.extend(room - axis.dot(bounds.min)), (-axis).extend(room + axis.dot(bounds.max))]);
    for (index, plane) in planes.iter_mut().enumerate() {
        let (normal, (a, b)) = (plane.normal(), plane.normal().any_orthonormal_pair());
        let middle = bounds.center() - normal * plane.distance(bounds.center());
        let sheet = [a, b, -a, -b].map(|corner| middle + corner * bounds.radius() * 2.0);
        let outline = clip::polygon(&sheet, walls.as_flattened());
        marks.outline(&outline, 1.2, theme::AMBER.gamma_multiply(0.75));

        // The knob sits on the edge that is highest in the picture, clear of the model.
        let middles = outline.iter().zip(outline.iter().cycle().skip(1)).map(|(from, to)| from.midpoint(*to));
        let places = middles.filter_map(|point| Some((point, marks.place(point)?)));
        let Some((point, place)) = places.min_by(|a, b| a.1.y.total_cmp(&b.1.y)) else { continue };
        let Some(ahead) = shown.project(point + normal * room) else { continue };
        let knob =
            ui.interact(Rect::from_center_size(place, vec2(24.0, 24.0)), shown.response.id.with(index), Sense::DRAG);
        let (along, is_lit) = (ahead - place, knob.hovered() || knob.dragged());
        let color = if is_lit { theme::BRIGHT } else { theme::AMBER };
        for side in [-22.0, 22.0] {
            marks.painter.arrow(place, along.normalized() * side, (1.5, color));
        }
        marks.painter.circle(place, 6.5, color, (1.5, theme::WELL));
        // Seen face on, a plane's motion does not show, and a drag would fling it away.
        let step = f64::from(knob.drag_delta().dot(along) / along.length_sq().max(1.0)) * room;
        let (least, greatest) = plane.distance_range(&bounds);
        if step != 0.0 && least <= greatest {
            *plane = Plane::through(point + normal * step.clamp(least, greatest), normal).unwrap_or(*plane);
        }
        knob.on_hover_and_drag_cursor(egui::CursorIcon::Grab);
    }
}
