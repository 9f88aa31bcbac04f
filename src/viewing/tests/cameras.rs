use std::f64::consts::FRAC_PI_2;

use super::*;

#[test]
fn a_camera_that_looks_down_minus_z_only_translates() {
    let view = Camera::look_along([5.0, 1.0, 3.0], DVec3::NEG_Z, DVec3::Y).unwrap().eye_from_world();
    let seen = transform::points([view], [[5.0, 2.0, 0.0], [6.0, 0.0, 0.0], [4.0, 0.0, 0.0]]);
    assert_eq!(seen, [[0.0, 1.0, -3.0], [1.0, -1.0, -3.0], [-1.0, -1.0, -3.0]].map(DVec3::from));
}

#[test]
fn look_at_has_the_worked_rows_in_both_hands() {
    let camera = Camera::look_at([6.0, 8.0, 7.5], DVec3::ZERO, [-3.6, -4.8, 8.8]).unwrap();
    let with_third = |third| rows([[-0.8, 0.6, 0.0, 0.0], [-0.36, -0.48, 0.8, 0.0], third, [0.0, 0.0, 0.0, 1.0]]);
    assert_same(camera.eye_from_world(), with_third([0.48, 0.64, 0.6, -12.5]));
    assert_same(camera.left_handed_from_world(), with_third([-0.48, -0.64, -0.6, 12.5]));
}

#[test]
fn a_degenerate_camera_is_an_error_that_prints_its_numbers() {
    let message = |camera: Result<Camera, ViewingError>| camera.unwrap_err().to_string();
    assert!(message(Camera::look_at([1.0, 2.0, 3.0], [1.0, 2.0, 3.0], DVec3::Y)).contains("[1, 2, 3]"));
    assert!(message(Camera::look_at([0.0, 7.0, 0.0], DVec3::ZERO, DVec3::Y)).contains("[0, -7, 0]"));
    assert!(message(Camera::level(DVec3::ZERO, DVec3::ZERO, UpAxis::Y, 0.0)).contains("the gaze"));
    assert!(message(Camera::orbit(DVec3::ZERO, 1.0, f64::NAN, 0.0, UpAxis::Y)).contains("NaN"));
    assert!(message(Camera::default().with_range(5.0, 2.0)).contains("near (5)"));
    assert!(message(Camera::default().with_lens(Lens::Matrix(projection::flat_parallel()))).contains("invertible"));
}

#[test]
fn level_and_orbit_cameras_pass_through_the_poles() {
    for up in [UpAxis::Y, UpAxis::Z] {
        let orbit = |elevation| Camera::orbit(DVec3::ZERO, 2.0, 0.0, elevation, up).unwrap().eye_from_world();
        let overhead = Camera::level(up.vector() * 2.0, -up.vector(), up, 0.0).unwrap();
        assert_same(orbit(FRAC_PI_2), overhead.eye_from_world());
        assert!(orbit(FRAC_PI_2 - 1e-4).abs_diff_eq(orbit(FRAC_PI_2 + 1e-4), 1e-3));
        assert_same(overhead.steps().after(4.0), overhead.eye_from_world());
    }
    assert_near(Camera::orbit([0.0, 1.0, 0.0], 2.0, FRAC_PI_2, 0.0, UpAxis::Y).unwrap().eye(), [2.0, 1.0, 0.0]);
}

#[test]
fn a_positive_twist_turns_the_picture_clockwise() {
    let camera = Camera::level(DVec3::ZERO, DVec3::NEG_Z, UpAxis::Y, FRAC_PI_2).unwrap();
    assert_near(camera.eye_from_world().transform_vector3(DVec3::Y), DVec3::X);
}

#[test]
fn presets_show_the_whole_model_from_their_side() {
    let bounds = Aabb::new([1.0, 2.0, 3.0], [4.0, 3.0, 9.0]);
    for (&preset, up) in Preset::ALL.iter().flat_map(|preset| [(preset, UpAxis::Y), (preset, UpAxis::Z)]) {
        let view = Camera::preset(preset, bounds, up).view(Viewport::new(300, 500), bounds);
        assert!(view.is_orthographic());
        assert_eq!(view.frustum().test_box(bounds), Containment::Inside, "{preset:?}");
    }
    let front = Camera::preset(Preset::Front, bounds, UpAxis::Z);
    assert_eq!([front.gaze(), front.up(), front.right()], [DVec3::Y, DVec3::Z, DVec3::X]);
    let isometric = Camera::preset(Preset::Isometric, bounds, UpAxis::Y).eye_from_world();
    assert_near(DVec3::AXES.map(|axis| isometric.transform_vector3(axis).truncate().length_squared()), [2.0 / 3.0; 3]);
}

#[test]
fn an_overlay_camera_is_the_window_to_viewport_map() {
    let viewport = Viewport::new(200, 100).at(10, 20);
    let view = Camera::overlay(30.0, 70.0, 10.0, 50.0).unwrap().view(viewport, Aabb::EMPTY);
    let map = viewport.pixel_from_rectangle(30.0, 70.0, 10.0, 50.0);
    for (point, pixel) in [([30.0, 50.0], [9.5, 19.5]), ([70.0, 10.0], [209.5, 119.5]), ([40.0, 20.0], [59.5, 94.5])] {
        assert_near(map.transform_point2(point.into()).extend(0.0), [pixel[0], pixel[1], 0.0]);
        assert_near(view.project([point[0], point[1], 0.0]).unwrap(), [pixel[0], pixel[1], 0.0]);
    }
    assert!(!view.is_mirrored());
    assert!(Camera::overlay(0.0, 1.0, 1.0, 0.0).unwrap().view(viewport, Aabb::EMPTY).is_mirrored());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_steps_multiply_to_the_view_matrix(camera in camera()) {
        let steps = camera.steps();
        assert_same(transform::compose(steps.matrices()), camera.eye_from_world());
        assert_same(transform::compose(steps.left_handed_matrices()), camera.left_handed_from_world());
        assert_same(steps.after(0.0), DMat4::IDENTITY);
        assert_near(steps.after(3.0).transform_vector3(camera.gaze()), DVec3::NEG_Z);
    }

    #[test]
    fn a_level_camera_has_a_horizontal_right_vector(gaze in point(1.0)) {
        let camera = Camera::level(DVec3::ONE, gaze, UpAxis::Z, 0.0).unwrap();
        assert_near(camera.gaze(), gaze.normalize());
        prop_assert!(camera.right().z.abs() < 1e-12 && camera.up().z >= 0.0);
    }

    #[test]
    fn opencv_intrinsics_and_extrinsics_project_as_opencv_does(camera in camera(), seen in point(1.0)) {
        let (fx, fy, cx, cy, seen) = (320.0, 290.0, 190.5, 161.0, seen + DVec3::Z * 3.0);
        let twin = Camera::from_extrinsics(camera.extrinsics()).unwrap().with_lens(Lens::Pinhole { fx, fy, cx, cy });
        let view = twin.unwrap().view(Viewport::new(400, 300), Aabb::EMPTY);
        assert_same(view.eye_from_world(), camera.eye_from_world());
        let pixel = view.project(camera.extrinsics().inverse().transform_point3(seen)).unwrap();
        assert_near(pixel, [fx * seen.x / seen.z + cx, fy * seen.y / seen.z + cy, seen.z]);
        prop_assert!(glam::DVec4::from(view.intrinsics().unwrap()).abs_diff_eq([fx, fy, cx, cy].into(), 1e-9));
    }

    #[test]
    fn framing_and_the_fitted_range_cut_nothing(a in point(50.0), b in point(50.0), width in 1..900u32) {
        let bounds = Aabb::new(a, b);
        let view = Camera::framing(bounds).view(Viewport::new(width, 300), bounds);
        prop_assert_eq!(view.frustum().test_box(bounds), Containment::Inside);
    }
}
