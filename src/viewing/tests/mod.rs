//! Worked values, and seeded properties that tie the parts of the pipeline together.

mod cameras;
mod clipping;
mod curved;
mod projections;
mod tracing;
mod transforms;

use glam::{DMat4, DVec3};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn seeded() -> Config {
    Config { cases: 128, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() }
}

#[track_caller]
fn assert_near(found: impl Into<DVec3>, expected: impl Into<DVec3>) {
    let (found, expected) = (found.into(), expected.into());
    assert!(found.abs_diff_eq(expected, 1e-7), "{found} is not {expected}");
}

#[track_caller]
fn assert_same(found: DMat4, expected: DMat4) {
    assert!(found.abs_diff_eq(expected, 1e-9), "{found} is not {expected}");
}

fn rows(rows: [[f64; 4]; 4]) -> DMat4 {
    DMat4::from_cols_array_2d(&rows).transpose()
}

fn point(reach: f64) -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(-reach..reach).prop_map(DVec3::from)
}

/// Turned, moved, sheared, and scaled unevenly or by negative factors.
fn affine() -> impl Strategy<Value = DMat4> {
    (point(5.0), point(3.0), point(2.0), point(1.0)).prop_map(|(offset, turn, scale, shear)| {
        let mut stack = MatrixStack::new();
        stack.translate(offset).rotate(turn, turn.length()).scale(scale + scale.signum() * 0.2);
        stack.shear([shear.x, shear.y], [0.0, shear.z], [0.0; 2]).top()
    })
}

fn lens() -> impl Strategy<Value = Lens> {
    let mut oblique = projection::frustum(-0.4, 0.6, -0.5, 0.3, 0.5, 30.0);
    oblique.set_row(2, oblique.row(2) + glam::DVec4::new(0.01, 0.005, 0.0, 0.0));
    prop_oneof![
        (0.3..2.5).prop_map(|fovy| Lens::Perspective { fovy }),
        (0.3..2.5).prop_map(|fov| Lens::PerspectiveFit { fov }),
        (-2.0..0.5).prop_map(|left| Lens::Frustum { left, right: 1.0, bottom: -0.3, top: 0.9, distance: 1.0 }),
        (100.0..500.0).prop_map(|fx| Lens::Pinhole { fx, fy: 300.0, cx: 170.0, cy: 160.0 }),
        (-6.0..0.0).prop_map(|left| Lens::Orthographic { left, right: 4.0, bottom: -3.0, top: 5.0 }),
        (2.0..9.0).prop_map(|extent| Lens::OrthographicFit { extent }),
        Just(Lens::Matrix(oblique)),
    ]
}

fn camera() -> impl Strategy<Value = Camera> {
    (point(6.0), point(1.0), point(1.0)).prop_map(|(eye, target, up)| Camera::look_at(eye, target, up).unwrap())
}

fn view() -> impl Strategy<Value = View> {
    (camera(), lens(), any::<bool>()).prop_map(|(camera, lens, is_endless)| {
        let far = if is_endless && !lens.is_orthographic() { f64::INFINITY } else { 9.0 };
        let camera = camera.with_lens(lens).unwrap().with_range(0.5, far).unwrap();
        camera.view(Viewport::new(400, 300).at(20, -7), Aabb::EMPTY)
    })
}
