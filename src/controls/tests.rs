use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::*;

const VIEWPORT: Viewport = Viewport::new(800, 500);
const BOUNDS: Aabb = Aabb { min: DVec3::new(-1.0, -2.0, -1.5), max: DVec3::new(2.0, 1.0, 1.0) };
const POINT: DVec3 = DVec3::new(1.2, 0.4, -0.7);

/// Both up axes, with a perspective, a centred orthographic and an off-axis orthographic lens.
fn every_kind() -> impl Iterator<Item = Controls> {
    let off_axis = Lens::Orthographic { left: -3.0, right: 5.0, bottom: -2.0, top: 3.0 };
    let lenses = [Lens::default(), Lens::OrthographicFit { extent: 5.0 }, off_axis];
    [UpAxis::Y, UpAxis::Z].into_iter().flat_map(move |up| {
        let camera = Camera::framing_with_up(BOUNDS, up);
        lenses.map(|lens| Controls::new(camera.with_lens(lens).unwrap(), BOUNDS.center()).with_up(up))
    })
}

fn from_the_front() -> Controls {
    Controls::new(Camera::look_at([0.0, 0.0, 5.0], DVec3::ZERO, DVec3::Y).unwrap(), DVec3::ZERO)
}

fn pixel(controls: &Controls, point: DVec3) -> DVec2 {
    let ndc = controls.camera().view(VIEWPORT, BOUNDS).clip_from_world().project_point3(point);
    DVec2::new((ndc.x + 1.0) * 400.0, (1.0 - ndc.y) * 250.0)
}

/// How many pixels a unit at `point` covers.
fn scale(controls: &Controls, point: DVec3) -> f64 {
    pixel(controls, point).distance(pixel(controls, point + controls.camera().up()))
}

#[test]
fn orbit_swings_the_eye_right_and_up() {
    let mut controls = from_the_front();
    controls.orbit(FRAC_PI_2, 0.0);
    assert!(controls.camera().eye().abs_diff_eq(DVec3::X * 5.0, 1e-9));
    controls.orbit(0.0, FRAC_PI_2);
    assert!(controls.camera().eye().abs_diff_eq(DVec3::Y * 5.0, 1e-9));
    assert!(controls.target().abs_diff_eq(DVec3::ZERO, 1e-9));
}

#[test]
fn the_pivot_keeps_its_pixel_and_the_horizon_stays_level() {
    for mut controls in every_kind() {
        let before = pixel(&controls, POINT);
        for _ in 0..40 {
            controls.orbit_about(POINT, 0.37, 0.21);
            assert!(pixel(&controls, POINT).abs_diff_eq(before, 1e-6));
            assert!(controls.camera().world_from_eye().x_axis.truncate().dot(controls.up().vector()).abs() < 1e-9);
        }
    }
}

#[test]
fn a_whole_turn_through_both_poles_comes_back() {
    for mut controls in every_kind() {
        let start = controls.camera().world_from_eye();
        (0..360).for_each(|_| controls.orbit(0.0, TAU / 360.0));
        assert!(controls.camera().world_from_eye().abs_diff_eq(start, 1e-9));
    }
}

#[test]
fn upside_down_the_eye_still_swings_to_its_right() {
    let mut controls = from_the_front();
    controls.orbit(0.0, PI);
    let before = controls.camera();
    controls.orbit(0.1, 0.0);
    assert!(before.eye_from_world().transform_point3(controls.camera().eye()).x > 0.4);
}

#[test]
fn the_anchor_follows_a_pan_exactly() {
    for mut controls in every_kind() {
        let before = pixel(&controls, POINT);
        controls.pan(&controls.camera().view(VIEWPORT, BOUNDS), POINT, [31.0, -12.0]);
        assert!(pixel(&controls, POINT).abs_diff_eq(before + DVec2::new(31.0, -12.0), 1e-6));
    }
}

#[test]
fn zoom_magnifies_about_the_point() {
    for mut controls in every_kind() {
        let before = controls;
        controls.zoom_to(POINT, 2.5);
        assert!(pixel(&controls, POINT).abs_diff_eq(pixel(&before, POINT), 1e-6));
        assert!((scale(&controls, POINT) / scale(&before, POINT) - 2.5).abs() < 1e-9);
    }
}

#[test]
fn endless_zooming_can_be_undone() {
    for mut controls in every_kind() {
        for factor in [2.0, 0.5] {
            (0..2000).for_each(|_| controls.zoom(factor));
            assert!(controls.camera().view(VIEWPORT, BOUNDS).clip_from_world().is_finite());
            let stuck = controls;
            controls.zoom(factor.recip());
            assert_ne!(controls, stuck);
        }
    }
}

#[test]
fn flying_follows_the_head() {
    let mut controls = from_the_front();
    controls.look(FRAC_PI_2, 0.0);
    controls.fly([0.0, 0.0, -2.0]);
    assert!(controls.camera().eye().abs_diff_eq(DVec3::new(2.0, 0.0, 5.0), 1e-9));
    controls.look(0.0, 0.5);
    assert!((controls.camera().gaze().y - 0.5f64.sin()).abs() < 1e-9);
}

#[test]
fn changing_projection_keeps_the_size_at_the_target() {
    let mut controls = from_the_front();
    controls.zoom(10.0);
    let before = controls;
    controls.set_orthographic(true, BOUNDS, VIEWPORT);
    assert!((scale(&controls, DVec3::ZERO) / scale(&before, DVec3::ZERO) - 1.0).abs() < 1e-9);
    assert!(controls.camera().eye().z > BOUNDS.max.z);
    controls.set_orthographic(false, BOUNDS, VIEWPORT);
    assert!(controls.camera().eye().abs_diff_eq(before.camera().eye(), 1e-9));
}

#[test]
fn framing_shows_every_corner() {
    for mut controls in every_kind() {
        controls.zoom_to(POINT, 30.0);
        controls.frame(BOUNDS, VIEWPORT);
        assert!(controls.target().abs_diff_eq(BOUNDS.center(), 1e-9));
        for corner in BOUNDS.corners().map(|corner| pixel(&controls, corner)) {
            assert!(corner.cmpge(DVec2::ZERO).all() && corner.cmple(DVec2::new(800.0, 500.0)).all(), "{corner}");
        }
    }
}

#[test]
fn values_that_are_not_finite_are_ignored() {
    for mut controls in every_kind() {
        let before = controls;
        controls.orbit(f64::NAN, 0.0);
        controls.fly([f64::INFINITY, 0.0, 0.0]);
        [f64::NAN, 0.0, -1.0, f64::INFINITY].into_iter().for_each(|factor| controls.zoom(factor));
        controls.zoom_to(DVec3::NAN, 2.0);
        assert_eq!(controls, before);
    }
}
