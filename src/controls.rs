//! Camera controls that depend on no window library: feed them your own pointer and key events.
//!
//! ```
//! use clipspace::controls::Controls;
//! use clipspace::{Aabb, Camera};
//!
//! let bounds = Aabb::new([-1.0; 3], [1.0; 3]);
//! let mut controls = Controls::new(Camera::framing(bounds), bounds.center());
//! controls.orbit(0.3, 0.1);
//! controls.zoom(2.0);
//! let camera = controls.camera();
//! # assert!((camera.eye().length() - Camera::framing(bounds).eye().length() / 2.0).abs() < 1e-9);
//! ```

use glam::{DMat4, DQuat, DVec2, DVec3};

use crate::viewing::{Aabb, Camera, Lens, UpAxis, View, Viewport};

#[cfg(test)]
mod tests;

/// Zooming stops at this share of the eye's distance from the origin, before rounding would show.
const LEAST_RELATIVE_DISTANCE: f64 = 1e-9;
/// Zooming also stops at these distances, well within what `f32` vertices can hold.
const DISTANCES: std::ops::RangeInclusive<f64> = 1e-20..=1e20;

/// A camera and the point that it looks at, moved as a person would move them: orbit, pan, zoom and fly.
///
/// Angles are in radians. A move with a value that is not finite is ignored, so the camera is always valid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Controls {
    camera: Camera,
    distance: f64,
    up: UpAxis,
    /// The lens to go back to after an orthographic spell.
    perspective: Lens,
}

impl Controls {
    /// Controls whose target is the point of the line of sight at the depth of `focus`. The model's up is +y.
    pub fn new(camera: Camera, focus: impl Into<DVec3>) -> Self {
        let offset = focus.into() - camera.eye();
        let candidates = [offset.dot(camera.gaze()), offset.length()];
        let distance = candidates.into_iter().find(|distance| DISTANCES.contains(distance)).unwrap_or(1.0);
        let perspective = if camera.lens().is_orthographic() { Lens::default() } else { camera.lens() };
        Self { camera, distance, up: UpAxis::Y, perspective }
    }

    /// The same, with another axis to turn about.
    #[must_use]
    pub fn with_up(self, up: UpAxis) -> Self {
        Self { up, ..self }
    }

    /// The camera.
    pub fn camera(&self) -> Camera {
        self.camera
    }

    /// The point in the middle of the picture that [`Controls::orbit`] turns about.
    pub fn target(&self) -> DVec3 {
        self.camera.eye() + self.camera.gaze() * self.distance
    }

    /// The distance from the eye to the target.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The axis that yaw turns about.
    pub fn up(&self) -> UpAxis {
        self.up
    }

    /// [`Controls::orbit_about`] the target.
    pub fn orbit(&mut self, yaw: f64, pitch: f64) {
        self.orbit_about(self.target(), yaw, pitch);
    }

    /// Swings the eye to the right by `yaw` and upward by `pitch` about a point, which keeps its place in the picture.
    ///
    /// The horizon stays level, and the eye passes through the poles.
    pub fn orbit_about(&mut self, pivot: impl Into<DVec3>, yaw: f64, pitch: f64) {
        let (pivot, pose) = (pivot.into(), self.camera.world_from_eye());
        // Past a pole the world is upside down, and "to the right" is the other way about its axis.
        let upright = if self.camera.up().dot(self.up.vector()) < -1e-9 { -1.0 } else { 1.0 };
        let turn = DQuat::from_axis_angle(self.up.vector(), yaw * upright)
            * DQuat::from_axis_angle(pose.x_axis.truncate(), -pitch);
        self.place(DMat4::from_quat(turn) * pose, pivot + turn * (self.camera.eye() - pivot));
    }

    /// Turns the head to the right by `yaw` and upward by `pitch`. The eye stays.
    pub fn look(&mut self, yaw: f64, pitch: f64) {
        self.orbit_about(self.camera.eye(), -yaw, -pitch);
    }

    /// Looks at the target from another side, turned as `camera` is.
    pub fn turn_like(&mut self, camera: &Camera) {
        self.place(camera.world_from_eye(), self.target() - camera.gaze() * self.distance);
    }

    /// Slides the camera so that `anchor` moves across `view` by `pixels`: columns to the right, and rows down.
    pub fn pan(&mut self, view: &View, anchor: impl Into<DVec3>, pixels: impl Into<DVec2>) {
        let depth = (anchor.into() - self.camera.eye()).dot(self.camera.gaze());
        let (projection, viewport) = (view.clip_from_eye(), view.viewport());
        let w = (projection * DVec3::new(0.0, 0.0, -depth).extend(1.0)).w;
        let ndc = pixels.into() * DVec2::new(2.0 / f64::from(viewport.width), -2.0 / f64::from(viewport.height));
        self.fly((-ndc * w / DVec2::new(projection.x_axis.x, projection.y_axis.y)).extend(0.0));
    }

    /// Moves the eye and the target by an offset in eye space: +x is right, +y is up and −z is ahead.
    pub fn fly(&mut self, offset: impl Into<DVec3>) {
        let pose = self.camera.world_from_eye();
        self.place(pose, pose.transform_point3(offset.into()));
    }

    /// [`Controls::zoom_to`] the target.
    pub fn zoom(&mut self, factor: f64) {
        self.zoom_to(self.target(), factor);
    }

    /// Makes what is at `point` look `factor` times as large, at the same place in the picture. The target moves to
    /// its depth.
    ///
    /// A perspective camera moves towards the point and never reaches it. An orthographic one narrows its lens.
    pub fn zoom_to(&mut self, point: impl Into<DVec3>, factor: f64) {
        let seen = self.camera.eye_from_world().transform_point3(point.into());
        let least = (self.camera.eye().length() * LEAST_RELATIVE_DISTANCE).max(*DISTANCES.start());
        let allowed = |length: f64| (least..=*DISTANCES.end()).contains(&length);
        let step = seen * (1.0 - factor.recip());
        if !self.camera.lens().is_orthographic() {
            if factor > 0.0 && allowed(-seen.z / factor) {
                self.fly(step);
                self.distance = -seen.z / factor;
            }
        } else if allowed(half_extent(self.camera.lens(), 1.0) / factor) && step.is_finite() {
            self.set_lens(magnified(self.camera.lens(), factor));
            self.fly(step.with_z(0.0));
            self.distance = if allowed(-seen.z) { -seen.z } else { self.distance };
        }
    }

    /// Keeps the direction of view, and moves so that `bounds` fills the viewport. Near and far are fitted from then
    /// on. Empty bounds change nothing.
    pub fn frame(&mut self, bounds: Aabb, viewport: Viewport) {
        if bounds.is_empty() {
            return;
        }
        self.camera = self.camera.with_range(None, None).unwrap_or(self.camera);
        // Only a centred lens that follows the viewport can be fitted.
        match self.camera.lens() {
            Lens::Perspective { .. } | Lens::PerspectiveFit { .. } | Lens::OrthographicFit { .. } => {}
            lens if lens.is_orthographic() => self.set_lens(Lens::OrthographicFit { extent: 1.0 }),
            _ => self.set_lens(Lens::default()),
        }
        self.camera = self.camera.fitted_to(bounds, viewport);
        self.distance = self.camera.eye().distance(bounds.center());
    }

    /// Changes between parallel and perspective projection, keeping the size of what is at the target. Near and far
    /// are fitted from then on.
    ///
    /// A parallel projection cuts what is behind the eye in plain sight, so the eye backs out of `bounds`.
    pub fn set_orthographic(&mut self, orthographic: bool, bounds: Aabb, viewport: Viewport) {
        let (lens, aspect) = (self.camera.lens(), viewport.aspect());
        if orthographic == lens.is_orthographic() {
            return;
        }
        self.camera = self.camera.with_range(None, None).unwrap_or(self.camera);
        let distance = if orthographic {
            self.perspective = lens;
            self.set_lens(Lens::OrthographicFit { extent: 2.0 * self.distance * half_extent(lens, aspect) });
            self.distance.max(self.target().distance(bounds.center()) + 2.0 * bounds.radius())
        } else {
            self.set_lens(self.perspective);
            half_extent(lens, aspect) / half_extent(self.perspective, aspect)
        };
        if DISTANCES.contains(&distance) {
            self.fly([0.0, 0.0, distance - self.distance]);
            self.distance = distance;
        }
    }

    fn set_lens(&mut self, lens: Lens) {
        self.camera = self.camera.with_lens(lens).unwrap_or(self.camera);
    }

    fn place(&mut self, mut pose: DMat4, eye: DVec3) {
        pose.w_axis = eye.extend(1.0);
        self.camera = self.camera.with_pose(pose).unwrap_or(self.camera);
    }
}

/// Half of what a lens shows across the picture's shorter side, one unit in front of the eye.
fn half_extent(lens: Lens, aspect: f64) -> f64 {
    let viewport = Viewport::new((aspect * 1e4).round() as u32, 10_000);
    let projection = match lens {
        Lens::Pinhole { .. } | Lens::Curved(_) => Lens::default(),
        lens => lens,
    }
    .clip_from_eye(viewport, 1.0, 2.0);
    projection.x_axis.x.abs().max(projection.y_axis.y.abs()).recip()
}

/// An orthographic lens that shows things `factor` times as large, about the line of sight.
fn magnified(lens: Lens, factor: f64) -> Lens {
    match lens {
        Lens::OrthographicFit { extent } => Lens::OrthographicFit { extent: extent / factor },
        Lens::OrthographicFrame { width, height } => {
            Lens::OrthographicFrame { width: width / factor, height: height / factor }
        }
        Lens::Orthographic { left, right, bottom, top } => {
            let [left, right, bottom, top] = [left, right, bottom, top].map(|side| side / factor);
            Lens::Orthographic { left, right, bottom, top }
        }
        Lens::Matrix(matrix) => Lens::Matrix(matrix * DMat4::from_scale(DVec3::new(factor, factor, 1.0))),
        lens => lens,
    }
}
