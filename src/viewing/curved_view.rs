//! A [`View`] through a curved lens, and the pinhole views that stand in for it where a matrix is needed.

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4};

use super::{CurvedLens, Ray, View, Viewport, projection};

/// The axes, in eye space, of the cameras that look at a cube's faces: ahead, right, left, up, down and behind.
pub(crate) const EYE_FROM_FACE: [DMat3; 6] = [
    DMat3::IDENTITY,
    DMat3::from_cols(DVec3::Z, DVec3::Y, DVec3::NEG_X),
    DMat3::from_cols(DVec3::NEG_Z, DVec3::Y, DVec3::X),
    DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
    DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y),
    DMat3::from_cols(DVec3::NEG_X, DVec3::Y, DVec3::NEG_Z),
];

/// A curved lens that is fixed to an image's pixels and to a depth range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CurvedProjection {
    pub(crate) lens: CurvedLens,
    pub(crate) near: f64,
    pub(crate) far: f64,
}

impl CurvedLens {
    /// The index in [`EYE_FROM_FACE`] of the face that a direction is drawn on. A narrow lens has only the first.
    pub(crate) fn face(&self, direction: DVec3) -> usize {
        let DVec3 { x, y, z } = direction;
        match self.clip_distance(direction) {
            most if most == -z => 0,
            most => [x, -x, y, -y].iter().position(|&along| along == most).map_or(5, |side| side + 1),
        }
    }
}

impl CurvedProjection {
    /// The line of sight in eye space. Outside the field it has no length.
    pub(super) fn ray(&self, pixel: DVec2) -> Ray {
        let seen = self.lens.direction(pixel);
        let direction = seen.map_or(DVec3::NEG_Z, DVec3::normalize);
        let [start, end] = [self.near, self.far].map(|distance| distance / self.lens.clip_distance(direction));
        Ray { origin: direction * start, direction, length: seen.map_or(0.0, |_| end - start) }
    }
}

impl View {
    /// Clip coordinates that divide to the point's place in the picture, if it is in the lens's field.
    pub(super) fn curved_clip(&self, lens: &CurvedLens, eye: DVec3) -> Option<DVec4> {
        let ndc = self.ndc(lens.pixel(eye)?);
        let on_axis = self.clip_from_eye * DVec4::new(0.0, 0.0, -lens.clip_distance(eye), 1.0);
        Some(DVec4::from((ndc * on_axis.w, on_axis.z, on_axis.w)))
    }

    /// A view without a curved lens that agrees with this one at and around a pixel, if the pixel shows anything.
    pub(crate) fn linearized_at(&self, pixel: DVec2) -> Option<Self> {
        const STEP: f64 = 1e-3;
        let Some(CurvedProjection { lens, near, far }) = self.curve else { return Some(*self) };
        let eye_from_face = EYE_FROM_FACE[lens.face(lens.direction(pixel)?)];
        let on_face = |pixel| {
            let direction = eye_from_face.transpose() * lens.direction(pixel)?;
            Some(direction / -direction.z)
        };
        let here = on_face(pixel)?;
        let slope = |axis: DVec2| {
            [STEP, -STEP].into_iter().find_map(|step| Some((on_face(pixel + axis * step)? - here) / step))
        };
        // The plane z = −1 holds NDC for a frustum of 90°, so this maps NDC to the face.
        let (half, ndc) = (self.viewport.size() / 2.0, self.ndc(pixel));
        let (right, up) = (slope(DVec2::X)? * half.x, slope(DVec2::Y)? * -half.y);
        let face_from_square = DMat3::from_cols(right, up, right * ndc.x + up * ndc.y - here);
        let square = projection::frustum(-near, near, -near, near, near, far);
        Some(self.turned(eye_from_face, square * DMat4::from_mat3(face_from_square.try_inverse()?), self.viewport))
    }

    /// Pinhole views that together show all that a curved lens does, at about its resolution.
    pub(crate) fn cube_faces(&self) -> Option<[Self; 6]> {
        let CurvedProjection { lens, near, far } = self.curve?;
        let [fx, fy, ..] = lens.intrinsics(self.viewport);
        let side = (4.0 * fx.max(fy)).clamp(1.0, 1e6) as u32;
        let square = projection::frustum(-near, near, -near, near, near, far);
        Some(EYE_FROM_FACE.map(|eye_from_face| self.turned(eye_from_face, square, Viewport::new(side, side))))
    }

    fn turned(&self, eye_from_face: DMat3, clip_from_eye: DMat4, viewport: Viewport) -> Self {
        let eye_from_world = DMat4::from_mat3(eye_from_face.transpose()) * self.eye_from_world;
        let world_from_eye = self.world_from_eye * DMat4::from_mat3(eye_from_face);
        Self { eye_from_world, world_from_eye, clip_from_eye, viewport, curve: None }
    }
}
