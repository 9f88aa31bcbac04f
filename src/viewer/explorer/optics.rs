//! The camera that is being explained, and its panel.

use clipspace::controls::Controls;
use clipspace::glam::{DVec2, DVec3};
use clipspace::viewing::ViewingError;
use clipspace::{Aabb, Camera, Lens, UpAxis};
use egui::{RichText, Ui};

use crate::demo::yard;
use crate::viewer::numbers::{significant, vector_fields};
use crate::viewer::{theme, widgets};

/// The shape of its picture.
pub const ASPECT: f64 = 4.0 / 3.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Perspective,
    OffAxis,
    Orthographic,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Optics {
    pub eye: DVec3,
    pub target: DVec3,
    pub up: DVec3,
    pub kind: Kind,
    pub fovy_degrees: f64,
    /// How far an off-axis window is moved, in halves of its own size.
    pub shift: DVec2,
    pub near: f64,
    pub far: f64,
    /// A length typical of the scene, which sets the range of the sliders.
    size: f64,
}

impl Optics {
    pub fn for_yard() -> Self {
        let (eye, target, (near, far)) = (DVec3::from(yard::EYE), DVec3::from(yard::TARGET), yard::RANGE);
        let (kind, fovy_degrees, shift) = (Kind::Perspective, yard::FOVY_DEGREES, DVec2::new(0.35, 0.15));
        Self { eye, target, up: DVec3::Y, kind, fovy_degrees, shift, near, far, size: eye.distance(target) }
    }

    /// Close enough to a model that the view volume is well filled.
    pub fn for_model(bounds: Aabb, up: UpAxis) -> Self {
        let (yard, target) = (Self::for_yard(), bounds.center());
        let size = 2.3 * if bounds.radius() > 0.0 { bounds.radius() } else { 1.0 };
        let eye = target + up.world_from_y_up() * (yard.eye - yard.target).normalize() * size;
        Self { eye, target, up: up.vector(), near: 0.5 * size, far: 1.55 * size, size, ..yard }
    }

    /// Takes over as much of a camera as these controls can say.
    pub fn adopt(&mut self, camera: &Camera, target: DVec3) {
        (self.eye, self.target) = (camera.eye(), target);
        // Past a pole, the same up would turn the picture over.
        self.up *= if camera.up().dot(self.up) < 0.0 { -1.0 } else { 1.0 };
        (self.near, self.far) =
            (camera.near().unwrap_or(self.near), camera.far().filter(|far| far.is_finite()).unwrap_or(self.far));
        match camera.lens() {
            Lens::Perspective { fovy } => self.fovy_degrees = fovy.to_degrees(),
            Lens::Orthographic { bottom, top, .. } => {
                let half_angle = ((top - bottom).abs() / 2.0).atan2(self.eye.distance(target));
                (self.kind, self.fovy_degrees) = (Kind::Orthographic, 2.0 * half_angle.to_degrees());
            }
            Lens::OrthographicFit { .. } => self.kind = Kind::Orthographic,
            _ => {}
        }
    }

    /// Left, right, bottom and top on the near plane. An orthographic box is as large as the frustum is at the target.
    pub fn window(&self) -> [f64; 4] {
        let distance = if self.kind == Kind::Orthographic { self.eye.distance(self.target) } else { self.near };
        let half = DVec2::new(ASPECT, 1.0) * distance * (self.fovy_degrees.to_radians() / 2.0).tan();
        let middle = if self.kind == Kind::OffAxis { self.shift * half } else { DVec2::ZERO };
        [middle.x - half.x, middle.x + half.x, middle.y - half.y, middle.y + half.y]
    }

    pub fn camera(&self) -> Result<Camera, ViewingError> {
        let [left, right, bottom, top] = self.window();
        let lens = match self.kind {
            Kind::Orthographic => Lens::Orthographic { left, right, bottom, top },
            _ => Lens::Frustum { left, right, bottom, top, distance: self.near },
        };
        Camera::look_at(self.eye, self.target, self.up)?.with_lens(lens)?.with_range(self.near, self.far)
    }

    pub fn controls(&self, camera: Camera, up: UpAxis) -> Controls {
        Controls::new(camera, self.target).with_up(up)
    }

    /// The OpenGL call that makes this projection.
    fn call(&self) -> String {
        let list = |values: &[f64]| {
            values
                .iter()
                .chain([&self.near, &self.far])
                .map(|&value| significant(value, 3))
                .collect::<Vec<_>>()
                .join(", ")
        };
        match self.kind {
            Kind::Perspective => format!("gluPerspective({})", list(&[self.fovy_degrees, ASPECT])),
            Kind::OffAxis => format!("glFrustum({})", list(&self.window())),
            Kind::Orthographic => format!("glOrtho({})", list(&self.window())),
        }
    }

    pub fn panel(&mut self, ui: &mut Ui) {
        widgets::heading(ui, "Camera");
        vector_fields(ui, "Eye", &mut self.eye, self.size);
        vector_fields(ui, "Target", &mut self.target, self.size);
        vector_fields(ui, "Up", &mut self.up, 2.0);

        widgets::heading(ui, "Projection");
        let kinds =
            [(Kind::Perspective, "Perspective"), (Kind::OffAxis, "Off-axis"), (Kind::Orthographic, "Orthographic")];
        widgets::choice(ui, ui.available_width(), &mut self.kind, &kinds);
        widgets::slider(ui, "View angle", &mut self.fovy_degrees, 5.0..=120.0, "°");
        // Each plane pushes the other ahead of it.
        let gap = self.size / 100.0;
        if widgets::slider(ui, "Near", &mut self.near, gap..=2.0 * self.size, "") {
            self.far = self.far.max(self.near + gap);
        }
        if widgets::slider(ui, "Far", &mut self.far, 2.0 * gap..=4.0 * self.size, "") {
            self.near = self.near.min(self.far - gap);
        }
        if self.kind == Kind::OffAxis {
            widgets::slider(ui, "Shift x", &mut self.shift.x, -1.5..=1.5, "");
            widgets::slider(ui, "Shift y", &mut self.shift.y, -1.5..=1.5, "");
        }
        let (text, color) =
            self.camera().map_or_else(|error| (error.to_string(), theme::ERROR), |_| (self.call(), theme::MUTED));
        ui.add(egui::Label::new(RichText::new(text).monospace().size(11.0).color(color)).wrap());
    }
}
