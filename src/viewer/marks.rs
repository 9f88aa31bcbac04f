//! Lines and labels painted over a 3D view. They stay sharp when the view is coarse.

use clipspace::Plane;
use clipspace::glam::{DMat4, DVec3};
use clipspace::viewing::clip;
use clipspace::widget::Shown;
use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Ui, vec2};

use super::theme;

pub struct Marks<'a> {
    pub painter: Painter,
    shown: &'a Shown,
    /// The four sides of the view volume. Marks may lie outside the scene's near and far planes.
    sides: Vec<Plane>,
}

impl<'a> Marks<'a> {
    pub fn new(ui: &Ui, shown: &'a Shown) -> Self {
        let sides = shown.view.frustum().planes().iter().copied().take(4).collect();
        Self { painter: ui.painter_at(shown.response.rect), shown, sides }
    }

    /// Where a point is, if it is in the picture.
    pub fn place(&self, point: DVec3) -> Option<Pos2> {
        self.shown.project(point).filter(|&place| self.shown.response.rect.contains(place))
    }

    fn ends(&self, ends: [DVec3; 2]) -> Option<[Pos2; 2]> {
        let [from, to] = clip::segment(ends, &self.sides)?;
        Some([self.shown.project(from)?, self.shown.project(to)?])
    }

    pub fn line(&self, ends: [DVec3; 2], width: f32, color: Color32) {
        if let Some(ends) = self.ends(ends) {
            self.painter.line_segment(ends, Stroke::new(width, color));
        }
    }

    pub fn dashes(&self, ends: [DVec3; 2], color: Color32) {
        if let Some(ends) = self.ends(ends) {
            self.painter.extend(Shape::dashed_line(&ends, Stroke::new(1.0, color), 4.0, 4.0));
        }
    }

    pub fn outline(&self, corners: &[DVec3], width: f32, color: Color32) {
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            self.line([from, to], width, color);
        }
    }

    /// Tints a flat convex quadrilateral.
    pub fn fill(&self, corners: [DVec3; 4], color: Color32) {
        let mut mesh = egui::Mesh::default();
        for place in clip::polygon(&corners, &self.sides).into_iter().filter_map(|corner| self.shown.project(corner)) {
            mesh.colored_vertex(place, color);
        }
        (2..mesh.vertices.len() as u32).for_each(|k| mesh.add_triangle(0, k - 1, k));
        self.painter.add(mesh);
    }

    /// The twelve edges of a box whose corners are numbered by bits.
    pub fn cage(&self, corners: &[DVec3; 8], width: f32, color: Color32) {
        for [from, to] in cage_edges() {
            self.line([corners[from as usize], corners[to as usize]], width, color);
        }
    }

    pub fn dot(&self, point: DVec3, color: Color32) {
        if let Some(place) = self.place(point) {
            self.painter.circle(place, 4.5, color, Stroke::new(1.5, theme::WELL));
        }
    }

    /// Words above a point.
    pub fn label(&self, point: DVec3, text: &str, color: Color32) {
        if let Some(place) = self.place(point) {
            self.plate(place - vec2(0.0, 8.0), Align2::CENTER_BOTTOM, text, color);
        }
    }

    pub fn label_below(&self, point: DVec3, text: &str, color: Color32) {
        if let Some(place) = self.place(point) {
            self.plate(place + vec2(0.0, 8.0), Align2::CENTER_TOP, text, color);
        }
    }

    /// Words in a corner of the picture.
    pub fn caption(&self, corner: Align2, text: &str, color: Color32) {
        self.plate(corner.pos_in_rect(&self.shown.response.rect.shrink(8.0)), corner, text, color);
    }

    /// Words on a dark plate, kept within the picture.
    pub fn plate(&self, place: Pos2, anchor: Align2, text: &str, color: Color32) {
        let (room, margin) = (self.shown.response.rect.shrink(2.0), vec2(5.0, 2.0));
        let text = self.painter.layout(text.to_owned(), theme::SMALL, color, room.width() - 24.0);
        let size = text.size() + 2.0 * margin;
        let plate = Rect::from_min_size(anchor.anchor_size(place, size).min.min(room.max - size).max(room.min), size);
        self.painter.rect_filled(plate, 4.0, theme::WELL.gamma_multiply(0.8 * f32::from(color.a()) / 255.0));
        self.painter.galley(plate.min + margin, text, color);
    }

    /// The three axes of a frame, as arrows with letters.
    pub fn axes(&self, world_from_frame: DMat4, length: f64) {
        let origin = world_from_frame.transform_point3(DVec3::ZERO);
        for (axis, color) in theme::AXES.into_iter().enumerate() {
            let tip = world_from_frame.transform_point3(DVec3::AXES[axis] * length);
            let Some([from, to]) = self.ends([origin, tip]) else { continue };
            self.painter.line_segment([from, to], Stroke::new(1.6, color));
            if from.distance(to) > 10.0 && self.place(tip).is_some() {
                let along = (to - from).normalized();
                let head = [along * 4.0, along.rot90() * 3.5 - along * 5.0, -along.rot90() * 3.5 - along * 5.0];
                self.painter.add(Shape::convex_polygon(head.map(|v| to + v).to_vec(), color, Stroke::NONE));
                self.painter.text(to + along * 13.0, Align2::CENTER_CENTER, ["x", "y", "z"][axis], theme::CODE, color);
            }
        }
    }

    /// The world's axes as the camera sees them, in the bottom-left corner.
    pub fn compass(&self) {
        let middle = self.shown.response.rect.left_bottom() + vec2(44.0, -44.0);
        let mut axes = [0, 1, 2].map(|axis| (axis, self.shown.view.eye_from_world().col(axis).truncate().as_vec3()));
        axes.sort_by(|a, b| a.1.z.total_cmp(&b.1.z));
        for (axis, seen) in axes {
            let (tip, color) = (middle + vec2(seen.x, -seen.y) * 27.0, theme::AXES[axis]);
            self.painter.line_segment([middle, tip], Stroke::new(2.0, color));
            self.painter.circle_filled(tip, 7.5, color);
            self.painter.text(
                tip,
                Align2::CENTER_CENTER,
                ["X", "Y", "Z"][axis],
                egui::FontId::monospace(10.0),
                Color32::BLACK,
            );
        }
    }
}

/// The pairs of corners that differ in one bit.
pub fn cage_edges() -> impl Iterator<Item = [u32; 2]> {
    (0..8).flat_map(|corner| {
        [1, 2, 4].into_iter().filter(move |bit| corner & bit == 0).map(move |bit| [corner, corner | bit])
    })
}
