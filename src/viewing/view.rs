use glam::{DMat4, DVec3};

use super::Viewport;

/// A camera fixed to a viewport and a depth range: the matrices that draw one picture.
///
/// Made by [`Camera::view`](super::Camera::view), or by [`Scene::view`](crate::Scene::view) for the very matrices
/// that the renderer uses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub(super) eye_from_world: DMat4,
    pub(super) world_from_eye: DMat4,
    pub(super) clip_from_eye: DMat4,
    pub(super) viewport: Viewport,
}

impl View {
    /// The view matrix.
    pub fn eye_from_world(&self) -> DMat4 {
        self.eye_from_world
    }

    /// The camera's pose: the inverse of the view matrix.
    pub fn world_from_eye(&self) -> DMat4 {
        self.world_from_eye
    }

    /// The projection matrix.
    pub fn clip_from_eye(&self) -> DMat4 {
        self.clip_from_eye
    }

    /// The projection matrix times the view matrix.
    pub fn clip_from_world(&self) -> DMat4 {
        self.clip_from_eye * self.eye_from_world
    }

    /// The pixels that the view volume fills.
    pub fn viewport(&self) -> Viewport {
        self.viewport
    }

    /// The position of the eye in world space.
    pub fn eye(&self) -> DVec3 {
        self.world_from_eye.w_axis.truncate()
    }

    /// Whether the lines of sight are parallel.
    pub fn is_orthographic(&self) -> bool {
        self.clip_from_eye.row(3).truncate() == DVec3::ZERO
    }

    /// The off-axis view that shows `region` alone, with every pixel where it was. The region may also be larger.
    #[must_use]
    pub fn cropped(&self, region: Viewport) -> Self {
        let whole = self.viewport;
        let axis = |start: i32, length: u32, part_start: i32, part_length: u32| {
            let (length, part_length) = (f64::from(length), f64::from(part_length.max(1)));
            let shift = 2.0 * (f64::from(start) - f64::from(part_start)) + length - part_length;
            (length / part_length, shift / part_length)
        };
        let (scale_x, shift_x) = axis(whole.x, whole.width, region.x, region.width);
        let (scale_y, shift_y) = axis(whole.y, whole.height, region.y, region.height);
        let part_from_whole = DMat4::from_translation(DVec3::new(shift_x, -shift_y, 0.0))
            * DMat4::from_scale(DVec3::new(scale_x, scale_y, 1.0));
        Self { clip_from_eye: part_from_whole * self.clip_from_eye, viewport: region, ..*self }
    }
}
