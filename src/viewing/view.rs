use glam::{DMat4, DVec2, DVec3, DVec4};

use super::curved_view::CurvedProjection;
use super::{Frustum, Ray, Viewport, transform};

/// A camera fixed to a viewport and a depth range: the matrices that draw one picture.
///
/// Made by [`Camera::view`](super::Camera::view), or by [`Scene::view`](crate::Scene::view) for the very matrices
/// that the renderer uses.
///
/// Through a [curved lens](super::CurvedLens), the methods that take or give a pixel or a depth follow the lens. The
/// matrices and the frustum are those of the pinhole that agrees with it at its centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub(super) eye_from_world: DMat4,
    pub(super) world_from_eye: DMat4,
    pub(super) clip_from_eye: DMat4,
    pub(super) viewport: Viewport,
    pub(crate) curve: Option<CurvedProjection>,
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

    /// Whether the lens is [curved](super::CurvedLens), so that the matrices do not describe the whole picture.
    pub fn is_curved(&self) -> bool {
        self.curve.is_some()
    }

    /// The inverse of the projection matrix.
    pub fn eye_from_clip(&self) -> DMat4 {
        self.clip_from_eye.inverse_or_zero()
    }

    /// Whether the projection mirrors the picture, as one with `left > right` does. As in OpenGL, that swaps front
    /// and back faces.
    pub fn is_mirrored(&self) -> bool {
        self.clip_from_eye.determinant() > 0.0
    }

    /// The view volume in world space.
    pub fn frustum(&self) -> Frustum {
        Frustum::new(self.clip_from_world())
    }

    /// OpenCV's `[fx, fy, cx, cy]` in the viewport's pixels, if the projection is that of a pinhole without skew.
    pub fn intrinsics(&self) -> Option<[f64; 4]> {
        let matrix = self.viewport.at(0, 0).pixel_from_ndc() * self.clip_from_eye;
        let [x, y, w] = [0, 1, 3].map(|row| matrix.row(row) / -matrix.z_axis.w);
        let is_pinhole = w == DVec4::NEG_Z && [x.y, x.w, y.x, y.w] == [0.0; 4];
        is_pinhole.then_some([x.x, -y.y, -x.z, -y.z])
    }

    /// A world point's distance along the camera's −z, or from the eye for a fisheye or a panorama, as in a depth image.
    pub fn depth(&self, point: impl Into<DVec3>) -> f64 {
        let eye = self.eye_from_world.transform_point3(point.into());
        self.curve.map_or(-eye.z, |curve| curve.lens.depth(eye))
    }

    /// A world point's column, row and [depth](View::depth), in view or not. `None` if it is level with or behind
    /// the eye of a perspective camera, or outside a curved lens's field.
    pub fn project(&self, point: impl Into<DVec3>) -> Option<DVec3> {
        let eye = self.eye_from_world * point.into().extend(1.0);
        if let Some(CurvedProjection { lens, .. }) = &self.curve {
            return lens.pixel(eye.truncate()).map(|pixel| pixel.extend(lens.depth(eye.truncate())));
        }
        let clip = self.clip_from_eye * eye;
        let pixel = transform::to_point(self.viewport.pixel_from_ndc() * clip).filter(|_| clip.w > 0.0)?;
        Some(pixel.with_z(-eye.z))
    }

    /// The world point that is seen at a column and row and has this [depth](View::depth). It is NaN for a pixel
    /// outside a curved lens's field.
    pub fn unproject(&self, pixel: impl Into<DVec2>, depth: f64) -> DVec3 {
        if let Some(curve) = &self.curve {
            let direction = curve.lens.direction(pixel.into()).unwrap_or(DVec3::NAN);
            return self.world_from_eye.transform_point3(direction * depth);
        }
        let sight = self.ray_in_eye_space(pixel.into());
        self.world_from_eye.transform_point3(sight.at((-depth - sight.origin().z) / sight.direction().z))
    }

    /// `gluUnProject`: the world point at OpenGL window coordinates, unless it lies at infinity.
    pub fn unproject_window(&self, window: impl Into<DVec3>) -> Option<DVec3> {
        let ndc = self.viewport.window_from_ndc().inverse() * window.into().extend(1.0);
        let mut eye = transform::to_point(self.eye_from_clip() * ndc)?;
        if let Some(CurvedProjection { lens, .. }) = &self.curve {
            let direction = lens.direction((self.viewport.pixel_from_ndc() * ndc).truncate().truncate())?;
            eye = direction * (-eye.z / lens.clip_distance(direction));
        }
        Some(self.world_from_eye.transform_point3(eye))
    }

    /// The line of sight through a column and row, in world space. It starts on the near plane and ends on the far
    /// plane, if there is one. Outside a curved lens's field it has no length.
    pub fn ray(&self, pixel: impl Into<DVec2>) -> Ray {
        let Ray { origin, direction, length } = self.ray_in_eye_space(pixel.into());
        let to_world = &self.world_from_eye;
        Ray { origin: to_world.transform_point3(origin), direction: to_world.transform_vector3(direction), length }
    }

    pub(super) fn ndc(&self, pixel: DVec2) -> DVec2 {
        ((pixel - self.viewport.corner()) / self.viewport.size() * 2.0 - 1.0) * DVec2::new(1.0, -1.0)
    }

    fn ray_in_eye_space(&self, pixel: DVec2) -> Ray {
        if let Some(curve) = &self.curve {
            return curve.ray(pixel);
        }
        let ndc = self.ndc(pixel);
        let eye_from_clip = self.eye_from_clip();
        let [mut near, far] = [-1.0, 1.0].map(|z| eye_from_clip * DVec4::new(ndc.x, ndc.y, z, 1.0));
        // An end whose w is not positive lies at or beyond infinity. A ray can go there, but cannot start there.
        if near.w <= 0.0 && far.w > 0.0 {
            near = near.lerp(far, (far.w * 1e-9 - near.w) / (far.w - near.w));
        }
        let origin = near.truncate() / near.w;
        let direction = (far.truncate() * near.w - near.truncate() * far.w).normalize_or(DVec3::NEG_Z);
        let length = match (near.w > 0.0, far.w > near.w * 1e-14) {
            (false, _) => 0.0,
            (true, false) => f64::INFINITY,
            (true, true) => origin.distance(far.truncate() / far.w),
        };
        Ray { origin, direction, length }
    }

    /// The length in the world of one pixel's height at a point, or `None` where [`View::project`] gives none.
    pub fn pixel_size(&self, point: impl Into<DVec3>) -> Option<f64> {
        let seen = self.project(point)?;
        let [here, below, above] = [0.0, 1.0, -1.0].map(|rows| self.unproject([seen.x, seen.y + rows], seen.z));
        Some(here.distance(if below.is_nan() { above } else { below }))
    }

    /// The same picture on other pixels, whose centres are moved right and down by `shift` of their own widths.
    pub(crate) fn resampled(&self, viewport: Viewport, shift: DVec2) -> Self {
        let moved = DMat4::from_translation((shift * DVec2::new(-2.0, 2.0) / viewport.size()).extend(0.0));
        Self { clip_from_eye: moved * self.clip_from_eye, viewport, ..*self }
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
