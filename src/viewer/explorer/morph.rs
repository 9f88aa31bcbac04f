//! The way from object space to the window as one smooth motion, and how it is shown from outside.
//!
//! A *position* on it runs from 0 at object space to 5 at window space. At each, the world is shown through one
//! projective matrix, so straight lines stay straight all the way. Clip space and those after it are drawn with z
//! negated, so that nothing is mirrored on the way there; their z axis is drawn pointing the other way instead.

use clipspace::glam::{DMat4, DQuat, DVec3, DVec4};
use clipspace::viewing::{ViewSteps, transform};
use clipspace::{Aabb, Camera, UpAxis, View};

use super::optics::ASPECT;

pub const SPACES: [&str; 6] = ["Object", "World", "Eye", "Clip", "NDC", "Window"];
pub const LAST: f64 = 5.0;
/// The direction from which the outside view first looks.
pub const OBSERVER: DVec3 = DVec3::new(0.76, 0.4, 0.51);
/// How deep the window is drawn, for a height of 1.
const WINDOW_DEPTH: f64 = 0.1;

/// From 0 to 1, starting and stopping gently.
pub fn ease(t: f64) -> f64 {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// How many of the view matrix's steps do anything. The twist does not if the camera is level.
pub fn step_count(steps: &ViewSteps) -> usize {
    if steps.twist.abs() < 1e-6 { 3 } else { 4 }
}

/// A ball that holds what is worth seeing.
#[derive(Clone, Copy)]
struct Ball {
    center: DVec3,
    radius: f64,
}

impl Ball {
    /// Around the corners and one more point.
    fn around(corners: [DVec3; 8], also: DVec3) -> Self {
        let center = (corners.iter().sum::<DVec3>() + also) / 9.0;
        Self {
            center,
            radius: corners.iter().chain([&also]).map(|point| point.distance(center)).fold(f64::MIN_POSITIVE, f64::max),
        }
    }

    fn unit_from_space(self) -> DMat4 {
        transform::scale([self.radius.recip(); 3]) * transform::translate(-self.center)
    }
}

/// What the outside view shows at one position. All that matters lies within about a unit of its origin.
pub struct Moment {
    pub position: f64,
    /// Projective from clip space on.
    pub shown_from_world: DMat4,
    /// Turns normals, which follow only the rigid part of the motion.
    pub turn: DQuat,
    /// Places the axes of the space that is nearest.
    pub shown_from_axes: DMat4,
}

pub struct Morph<'a> {
    pub camera: &'a Camera,
    pub view: &'a View,
    pub up: UpAxis,
    /// The box in object space around the object that is followed.
    pub object: Aabb,
    pub is_textbook: bool,
}

impl Morph<'_> {
    pub fn at(&self, position: f64) -> Moment {
        let share = |from: f64| (position - from).clamp(0.0, 1.0);
        let (space_from_world, rigid) = self.space_from_world(position);
        let corners = cube().map(|corner| {
            self.view.world_from_eye().transform_point3(self.view.eye_from_clip().project_point3(corner))
        });
        let ball_of = |matrix: DMat4| {
            let eye = if position <= 2.0 { matrix.transform_point3(self.view.eye()) } else { DVec3::ZERO };
            Ball::around(corners.map(|corner| matrix.project_point3(corner)), eye)
        };
        let mut ball = ball_of(space_from_world);
        // A frustum fills less of its ball than a cube does.
        ball.radius *= 0.88 + 0.07 * ease(share(1.0)) + 0.05 * ease(share(2.0));
        if position < 1.0 {
            let (close, t) = (Ball::around(self.object.corners(), DVec3::ZERO), ease(position));
            let radius = (1.7 * close.radius).max(ball.radius * 1e-6);
            let grown = radius * (ball.radius / radius).powf(ease(position * 1.4));
            ball = Ball { center: close.center.lerp(ball.center, t), radius: grown };
        } else if position < 2.0 {
            // The observer lags behind the scene, or a translation would not look like one.
            let steady =
                ball_of(DMat4::IDENTITY).center.lerp(ball_of(self.view.eye_from_world()).center, ease(share(1.0)));
            let lag = ((steady - ball.center) * 0.6).clamp_length_max(0.4 * ball.radius);
            ball = Ball { center: ball.center + lag, radius: ball.radius + 0.8 * lag.length() };
        }

        // A z-up world is shown upright, and the window is turned to face the observer.
        let upright = DQuat::from_mat3(&self.up.world_from_y_up()).inverse().slerp(DQuat::IDENTITY, ease(share(1.0)));
        let facing = DQuat::from_rotation_y(OBSERVER.x.atan2(OBSERVER.z) - 0.3) * DQuat::from_rotation_x(-0.25);
        let turn = DQuat::IDENTITY.slerp(facing, ease(share(4.0))) * upright;
        let shown_from_space = DMat4::from_quat(turn) * ball.unit_from_space();

        let corner = DVec3::new(-ASPECT, -1.0, if self.is_textbook { 0.0 } else { WINDOW_DEPTH });
        let origin = shown_from_space.transform_point3(corner * ease(share(4.0)));
        let z = if self.is_textbook { 1.0 } else { 1.0 - 2.0 * ease(share(2.0)) };
        Moment {
            position,
            shown_from_world: shown_from_space * space_from_world,
            turn: turn * DQuat::from_mat4(&rigid),
            shown_from_axes: DMat4::from_scale_rotation_translation(DVec3::new(1.0, 1.0, z), turn, origin),
        }
    }

    /// The matrix into the space at a position, up to a uniform scale, and the rigid part of it.
    fn space_from_world(&self, position: f64) -> (DMat4, DMat4) {
        let (steps, t) = (self.camera.steps(), ease(position.fract()));
        if position < 2.0 {
            let done = (position - 1.0).max(0.0) * step_count(&steps) as f64;
            let rigid = steps.after(done.floor() + ease(done.fract()));
            return (rigid, rigid);
        }
        let projection = transform::scale([1.0, 1.0, -1.0]) * self.view.clip_from_eye();
        let far_corner = self.view.eye_from_clip().project_point3(DVec3::ONE);
        let far_w = (projection * far_corner.extend(1.0)).w;
        let with_w = |w: DVec4| {
            let mut matrix = projection;
            matrix.set_row(3, w);
            matrix
        };
        let space_from_eye = match position as u32 {
            // Both ends are brought to one size first, or the larger would hide the change of shape.
            2 => {
                let clip = with_w(DVec4::W * far_w);
                let eye = transform::scale([far_corner.z.abs().recip(); 3]);
                let mut blend = eye * (1.0 - t) + clip * (t / far_w);
                blend.set_row(3, DVec4::W);
                blend
            }
            3 => with_w((DVec4::W * far_w).lerp(projection.row(3), t)),
            _ => {
                transform::scale(DVec3::ONE.lerp(DVec3::new(ASPECT, 1.0, WINDOW_DEPTH), ease(position - 4.0)))
                    * projection
            }
        };
        (space_from_eye * self.view.eye_from_world(), self.view.eye_from_world())
    }
}

/// The corners of NDC. Bits 0, 1 and 2 of the index choose right, top and far.
pub fn cube() -> [DVec3; 8] {
    Aabb::new([-1.0; 3], [1.0; 3]).corners()
}

#[cfg(test)]
mod tests {
    use clipspace::Viewport;

    use super::super::optics::{Kind, Optics};
    use super::*;

    fn for_every_lens(check: impl Fn(&Morph<'_>)) {
        for kind in [Kind::Perspective, Kind::OffAxis, Kind::Orthographic] {
            let mut optics = Optics::for_yard();
            (optics.kind, optics.up) = (kind, DVec3::new(0.3, 1.0, 0.0));
            let camera = optics.camera().unwrap();
            let view = camera.view(Viewport::new(400, 300), Aabb::EMPTY);
            check(&Morph {
                camera: &camera,
                view: &view,
                up: UpAxis::Y,
                object: Aabb::new([0.0; 3], [1.0; 3]),
                is_textbook: false,
            });
        }
    }

    const POINTS: [DVec3; 3] = [DVec3::new(0.5, 1.0, 0.2), DVec3::new(-1.0, 0.0, 1.0), DVec3::new(1.0, 0.3, -2.0)];

    #[test]
    fn at_each_stop_the_axes_read_the_true_coordinates() {
        for_every_lens(|morph| {
            let (view, clip) = (morph.view, |point: DVec3| morph.view.clip_from_world() * point.extend(1.0));
            let spaces: [(f64, &dyn Fn(DVec3) -> DVec3); 4] = [
                (1.0, &|point| point),
                (2.0, &|point| view.eye_from_world().transform_point3(point)),
                (3.0, &|point| clip(point).truncate()),
                (4.0, &|point| clip(point).truncate() / clip(point).w),
            ];
            for (position, truth) in spaces {
                let moment = morph.at(position);
                let read = |point| (moment.shown_from_axes.inverse() * moment.shown_from_world).project_point3(point);
                let scale = truth(POINTS[0]).length() / read(POINTS[0]).length();
                assert!(
                    POINTS.iter().all(|&point| (read(point) * scale).abs_diff_eq(truth(point), 1e-9)),
                    "at {position}"
                );
            }
        });
    }

    #[test]
    fn nothing_jumps_on_the_way() {
        for_every_lens(|morph| {
            let place = |step: u32| morph.at(f64::from(step) / 1000.0).shown_from_world.project_point3(POINTS[0]);
            assert!((0..5000).all(|step| place(step).distance(place(step + 1)) < 0.02));
        });
    }
}
