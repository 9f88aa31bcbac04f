use glam::{DMat4, DVec3};

use super::{Camera, transform};

/// A view matrix as the elementary steps that carry the camera to the origin and turn it to look down −z.
///
/// ```
/// use clipspace::viewing::{Camera, transform};
///
/// let camera = Camera::look_at([6.0, 8.0, 7.5], [0.0; 3], [0.0, 0.0, 1.0])?;
/// assert!(transform::compose(camera.steps().matrices()).abs_diff_eq(camera.eye_from_world(), 1e-12));
/// # Ok::<(), clipspace::viewing::ViewingError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ViewSteps {
    /// First, the translation that takes the eye to the origin.
    pub translation: DVec3,
    /// Second, the turn about y that takes the gaze into the yz plane.
    pub turn_y: f64,
    /// Third, the turn about x that lays the gaze on −z.
    pub turn_x: f64,
    /// Fourth, the twist about z that takes the camera's up to +y.
    pub twist: f64,
}

impl ViewSteps {
    /// The four steps, in the order in which they act.
    pub fn matrices(&self) -> [DMat4; 4] {
        let [translate, turn_y, turn_x, twist, _] = self.left_handed_matrices();
        [translate, turn_y, turn_x, twist]
    }

    /// The four steps and then the reflection of z, which leads to [`Camera::left_handed_from_world`].
    pub fn left_handed_matrices(&self) -> [DMat4; 5] {
        self.shares([1.0; 5])
    }

    /// The product after so many steps, of which the last may be a fraction: the identity at 0, the view matrix at 4,
    /// and the left-handed one at 5.
    pub fn after(&self, steps: f64) -> DMat4 {
        transform::compose(self.shares([0.0, 1.0, 2.0, 3.0, 4.0].map(|done| (steps - done).clamp(0.0, 1.0))))
    }

    fn shares(&self, [translate, turn_y, turn_x, twist, reflect]: [f64; 5]) -> [DMat4; 5] {
        [
            transform::translate(self.translation * translate),
            transform::rotate_y(self.turn_y * turn_y),
            transform::rotate_x(self.turn_x * turn_x),
            transform::rotate_z(self.twist * twist),
            transform::scale([1.0, 1.0, 1.0 - 2.0 * reflect]),
        ]
    }
}

impl Camera {
    /// The view matrix as elementary steps.
    pub fn steps(&self) -> ViewSteps {
        let back = -self.gaze();
        let reach = back.x.hypot(back.z);
        // At a pole any turn about y will do, and the twist makes up for it.
        let turn_y = if reach > 1e-15 { -back.x.atan2(back.z) } else { 0.0 };
        let turn_x = back.y.atan2(reach);
        let up = (transform::rotate_x(turn_x) * transform::rotate_y(turn_y)).transform_vector3(self.up());
        ViewSteps { translation: -self.eye(), turn_y, turn_x, twist: up.x.atan2(up.y) }
    }
}
