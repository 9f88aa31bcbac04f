//! A 3D view as an egui widget, with orbit, pan, zoom, flight and picking, for any host that paints with egui-wgpu.
//!
//! ```no_run
//! use clipspace::widget::{self, SceneView};
//! # fn host(ctx: &egui::Context, ui: &mut egui::Ui, state: &egui_wgpu::RenderState, scene: clipspace::Scene) {
//!
//! // Once. In eframe, `state` is `CreationContext::wgpu_render_state`.
//! widget::install(ctx, &state.device, &state.queue, state.target_format, Default::default());
//! let mut view = SceneView::framing(&scene);
//!
//! // In each frame.
//! let shown = view.show(ui, &scene);
//! if shown.response.clicked() {
//!     view.settings.highlight = shown.picked.and_then(|hit| hit.node);
//! }
//! # }
//! ```

mod canvas;
mod host;
mod input;
mod pace;
mod refinement;
mod simplify;

use std::time::Duration;

use egui::{Pos2, Rect, Sense, emath::GuiRounding};
use glam::{DVec2, DVec3};
pub use host::install;
pub use {egui, egui_wgpu};

use self::canvas::{Canvas, Subject};
use self::host::Host;
use crate::controls::Controls;
use crate::inspect::{Hit, Picker};
use crate::render::{FrameStats, RenderError, Settings};
use crate::scene::Scene;
use crate::viewing::{Aabb, Camera, Lens, UpAxis, View, Viewport};

/// What the pointer and the keys do to a [`SceneView`]'s camera.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Navigation {
    /// A drag orbits about the point under the cursor, and the wheel zooms to it. A drag with Shift, or with the
    /// right or middle button, pans. Two fingers pan and pinch.
    #[default]
    Orbit,
    /// A drag turns the head. W, A, S, D and the arrows move by the [target's distance](Controls::distance) a second,
    /// Q and Z rise and sink, and Shift hurries.
    Fly,
    /// Nothing.
    Fixed,
}

/// The state of one 3D view. Keep it from frame to frame.
///
/// It draws again only when the scene, the camera, the settings or its size have changed. Where frames are slow it
/// draws coarser ones while things move, and a sharp one when they rest.
///
/// With [`Quality::Best`](crate::render::Quality::Best) in its settings, it draws changes at the high quality. At rest
/// it refines the picture by one small step in each of egui's frames, and then asks for no more frames.
pub struct SceneView {
    /// The camera.
    pub controls: Controls,
    /// How the scene is drawn. The widths of edges and points are in egui's points.
    pub settings: Settings,
    /// What the pointer and the keys do.
    pub navigation: Navigation,
    picker: Picker,
    grip: Option<input::Grip>,
    canvas: Option<Canvas>,
}

/// What a [`SceneView`] showed in one frame.
#[non_exhaustive]
pub struct Shown {
    /// The widget's response. It has `changed` if the user moved the camera.
    pub response: egui::Response,
    /// What a click in this frame landed on.
    pub picked: Option<Hit>,
    /// The camera of the picture: that of the controls, with a lens of fixed shape widened to the widget's.
    pub camera: Camera,
    /// Its matrices, for the widget's size in physical pixels.
    pub view: View,
    /// What the latest picture cost, without its refinement.
    pub stats: FrameStats,
    /// How long that picture took, as far as can be told without stalling a hardware GPU.
    pub frame_time: Duration,
    /// How much of the way to the best quality is done, from 0 to 1, while there is some left.
    pub refined: Option<f32>,
    /// Why there is no new picture. The widget shows the message too.
    pub error: Option<RenderError>,
}

impl Shown {
    /// Where a world point is on the screen, for painting over it. `None` if it is behind the eye.
    pub fn project(&self, point: impl Into<DVec3>) -> Option<Pos2> {
        let pixel = self.view.project(point)?.truncate() + 0.5;
        let offset = (pixel / self.pixels_per_point()).as_vec2();
        Some(self.response.rect.min + egui::vec2(offset.x, offset.y))
    }

    /// The column and row of [`Shown::view`] at a place on the screen.
    pub fn pixel(&self, position: Pos2) -> DVec2 {
        let offset = position - self.response.rect.min;
        DVec2::new(offset.x.into(), offset.y.into()) * self.pixels_per_point() - 0.5
    }

    fn pixels_per_point(&self) -> f64 {
        f64::from(self.view.viewport().height) / f64::from(self.response.rect.height().max(f32::EPSILON))
    }
}

impl SceneView {
    /// A view through these controls, with default settings.
    pub fn new(controls: Controls) -> Self {
        let (settings, navigation) = Default::default();
        Self { controls, settings, navigation, picker: Picker::new(), grip: None, canvas: None }
    }

    /// A view that shows all of a scene.
    pub fn framing(scene: &Scene) -> Self {
        Self::new(framing_controls(scene, UpAxis::Y))
    }

    /// Goes back to the view that shows all of a scene, upright as the settings have it.
    pub fn frame_all(&mut self, scene: &Scene) {
        self.controls = framing_controls(scene, self.settings.up);
    }

    /// The same, with other settings.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Fills the available space with the scene, and lets the user move the camera.
    pub fn show(&mut self, ui: &mut egui::Ui, scene: &Scene) -> Shown {
        self.show_layers(ui, scene, None)
    }

    /// [`SceneView::show`], with a second scene of [helpers](crate::helpers) such as a grid. They share depth with the
    /// first, but are not picked, cut or shadowed.
    pub fn show_with_helpers(&mut self, ui: &mut egui::Ui, scene: &Scene, helpers: &Scene) -> Shown {
        self.show_layers(ui, scene, helpers.instances().next().map(|_| helpers))
    }

    /// What is seen of the scene at a place on the screen.
    pub fn pick(&mut self, scene: &Scene, shown: &Shown, position: Pos2) -> Option<Hit> {
        let point_scale = self.settings.point_scale * shown.pixels_per_point() as f32;
        self.picker.set_settings(&self.settings.clone().with_point_scale(point_scale));
        self.picker.pick_pixel(scene, &shown.view, shown.pixel(position))
    }

    fn show_layers(&mut self, ui: &mut egui::Ui, scene: &Scene, helpers: Option<&Scene>) -> Shown {
        let scale = ui.pixels_per_point();
        let space =
            ui.available_rect_before_wrap().size().clamp(egui::Vec2::splat(1.0), ui.ctx().content_rect().size());
        let (rect, response) = ui.allocate_exact_size(space, Sense::CLICK | Sense::DRAG);
        let rect = rect.round_to_pixels(scale);
        let [width, height] = [rect.width(), rect.height()].map(|side| ((side * scale).round() as u32).max(1));
        let (viewport, bounds) = (Viewport::new(width, height), scene.loose_bounds());

        let camera = widened(self.controls.camera(), viewport, bounds);
        let mut shown = Shown {
            response: response.with_new_rect(rect),
            picked: None,
            camera,
            view: scene.view(&camera, viewport),
            stats: FrameStats::default(),
            frame_time: Duration::ZERO,
            refined: None,
            error: None,
        };
        let before = self.controls;
        self.navigate(ui, scene, &shown);
        if self.controls != before {
            shown.response.mark_changed();
            shown.camera = widened(self.controls.camera(), viewport, bounds);
            shown.view = scene.view(&shown.camera, viewport);
        }
        if let Some(position) = shown.response.interact_pointer_pos().filter(|_| shown.response.clicked()) {
            shown.picked = self.pick(scene, &shown, position);
        }

        let Some(host) = Host::of(ui.ctx()) else {
            complain(ui, rect, "Call clipspace::widget::install before showing a SceneView.");
            return shown;
        };
        self.canvas.take_if(|canvas| !canvas.is_on(&host));
        let canvas = self.canvas.get_or_insert_with(|| Canvas::new(host));
        let subject = Subject { scene, helpers, camera: shown.camera, settings: &self.settings, viewport };
        shown.error = canvas.paint(ui, rect, &subject, self.grip.is_some()).err();
        (shown.stats, shown.frame_time) = canvas.cost();
        shown.refined = canvas.refined();
        shown.refined.inspect(|&share| refinement::show_progress(ui, rect, share));
        if let Some(error) = &shown.error {
            complain(ui, rect, &error.to_string());
        }
        shown
    }
}

fn framing_controls(scene: &Scene, up: UpAxis) -> Controls {
    Controls::new(scene.framing(up, Viewport::new(1, 1)), scene.bounds_without_strays().center()).with_up(up)
}

fn complain(ui: &egui::Ui, rect: Rect, message: &str) {
    let (painter, color) = (ui.painter_at(rect), ui.visuals().error_fg_color);
    let text = painter.layout(message.to_owned(), egui::FontId::default(), color, rect.width() * 0.8);
    let place = Rect::from_center_size(rect.center(), text.size());
    painter.rect_filled(place.expand(8.0), 4.0, ui.visuals().extreme_bg_color);
    painter.galley(place.min, text, color);
}

/// The camera with a lens that neither stretches the picture nor depends on its number of pixels.
fn widened(camera: Camera, viewport: Viewport, bounds: Aabb) -> Camera {
    let widen = |[left, right, bottom, top]: [f64; 4]| {
        let (middle, half) =
            (DVec2::new(right + left, top + bottom) / 2.0, DVec2::new(right - left, top - bottom) / 2.0);
        let excess = viewport.aspect() / (half.x / half.y).abs();
        let half = half * DVec2::new(excess.max(1.0), excess.recip().max(1.0));
        [middle.x - half.x, middle.x + half.x, middle.y - half.y, middle.y + half.y]
    };
    let lens = match camera.lens() {
        Lens::Frustum { left, right, bottom, top, distance } => {
            let [left, right, bottom, top] = widen([left, right, bottom, top]);
            Lens::Frustum { left, right, bottom, top, distance }
        }
        Lens::Orthographic { left, right, bottom, top } => {
            let [left, right, bottom, top] = widen([left, right, bottom, top]);
            Lens::Orthographic { left, right, bottom, top }
        }
        Lens::Pinhole { .. } => Lens::Matrix(camera.view(viewport, bounds).clip_from_eye()),
        lens => lens,
    };
    camera.with_lens(lens).unwrap_or(camera)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lens_of_fixed_shape_keeps_squares_square_and_shows_all_that_it_did() {
        let lens = Lens::Orthographic { left: 0.0, right: 2.0, bottom: -1.0, top: 1.0 };
        let camera = Camera::default().with_lens(lens).unwrap();
        let in_picture = |width, height| widened(camera, Viewport::new(width, height), Aabb::EMPTY).lens();
        assert_eq!(in_picture(200, 100), Lens::Orthographic { left: -1.0, right: 3.0, bottom: -1.0, top: 1.0 });
        assert_eq!(in_picture(100, 200), Lens::Orthographic { left: 0.0, right: 2.0, bottom: -2.0, top: 2.0 });
    }
}
