use glam::{DVec2, DVec4};

use super::*;

#[test]
fn perspective_has_the_worked_entries() {
    let matrix = projection::perspective(54f64.to_radians(), 1.0, 1.0, 50.0);
    assert!((matrix.y_axis.y - 1.96261).abs() < 1e-5);
    assert!(matrix.row(2).abs_diff_eq(DVec4::new(0.0, 0.0, -1.04082, -2.04082), 1e-5));
    assert_eq!(matrix.row(3), DVec4::NEG_Z);
}

#[test]
fn the_negated_textbook_matrix_differs_from_opengl_in_its_third_row() {
    let with_third =
        |third| rows([[2.0 / 3.0, 0.0, 1.0 / 3.0, 0.0], [0.0, 1.0, 0.0, 0.0], third, [0.0, 0.0, -1.0, 0.0]]);
    let (book, opengl) = (
        textbook::perspective(-1.0, 2.0, -1.0, 1.0, -1.0, -10.0),
        projection::frustum(-1.0, 2.0, -1.0, 1.0, 1.0, 10.0),
    );
    assert_same(-book, with_third([0.0, 0.0, 11.0 / 9.0, 20.0 / 9.0]));
    assert_same(opengl, with_third([0.0, 0.0, -11.0 / 9.0, -20.0 / 9.0]));
    assert_same(textbook::to_opengl(-book), opengl);
}

#[test]
fn flat_projections_land_on_their_plane_and_have_no_inverse() {
    let point = DVec3::new(2.0, 6.0, -8.0);
    assert_near(projection::flat_parallel().project_point3(point), [2.0, 6.0, 0.0]);
    assert_near(projection::flat_perspective(-4.0).project_point3(point), [1.0, 3.0, -4.0]);
    assert!(projection::inverse(projection::flat_perspective(-4.0)).is_err());
}

#[test]
fn reversed_depth_runs_from_one_to_zero() {
    let depth =
        |matrix: DMat4, distance: f64| projection::reversed_depth(matrix).project_point3(DVec3::Z * -distance).z;
    let (finite, endless) =
        (projection::perspective(1.0, 1.5, 2.0, 8.0), projection::infinite_perspective(1.0, 1.5, 2.0));
    assert_near([depth(finite, 2.0), depth(finite, 8.0), depth(endless, 20.0)], [1.0, 0.0, 0.1]);
}

#[test]
fn the_viewport_maps_put_the_corners_where_each_convention_does() {
    let (viewport, corners) = (Viewport::new(640, 480), [DVec3::NEG_ONE, DVec3::ONE]);
    let mapped = |matrix| transform::points([matrix], corners).iter().map(DVec3::to_array).collect::<Vec<_>>();
    assert_eq!(mapped(viewport.window_from_ndc()), [[0.0, 0.0, 0.0], [640.0, 480.0, 1.0]]);
    assert_eq!(mapped(textbook::viewport(640, 480)), [[-0.5, -0.5, -1.0], [639.5, 479.5, 1.0]]);
    assert_eq!(mapped(viewport.at(10, 20).pixel_from_ndc()), [[9.5, 499.5, 0.0], [649.5, 19.5, 1.0]]);
    assert!(viewport.contains([-0.5, 479.4]) && !viewport.contains([639.5, 0.0]));
    assert_eq!(viewport.intersection(viewport.at(600, -400)), Some(Viewport::new(40, 80).at(600, 0)));
    assert_eq!(viewport.intersection(viewport.at(640, 0)), None);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn textbook_matrices_convert_to_their_opengl_twins_and_back(l in -3.0..0.9, n in -2.0..-0.1, f in -50.0..-3.0) {
        let twins = [
            (textbook::perspective(l, 1.0, -2.0, 0.5, n, f), projection::frustum(l, 1.0, -2.0, 0.5, -n, -f)),
            (textbook::orthographic(l, 1.0, -2.0, 0.5, n, f), projection::orthographic(l, 1.0, -2.0, 0.5, -n, -f)),
        ];
        for (book, opengl) in twins {
            assert_same(textbook::to_opengl(book), opengl);
            assert_same(textbook::from_opengl(opengl), book);
            assert_near(book.project_point3(DVec3::new(l, 0.5, n)), [-1.0, 1.0, 1.0]);
        }
    }

    #[test]
    fn the_squash_fixes_the_near_plane_and_keeps_lines(n in -2.0..-0.1, f in -50.0..-3.0, a in point(1.0), b in point(1.0)) {
        let squash = |point| textbook::squash(n, f).project_point3(point);
        assert_near(squash(a.with_z(n)), a.with_z(n));
        assert_near(squash(a.with_z(f)), (a * n / f).with_z(f));
        let (a, b) = (a - DVec3::Z * 3.0, b - DVec3::Z * 6.0);
        prop_assert!((squash(a).z - (n + f - f * n / a.z)).abs() < 1e-9 && squash(a).z > squash(b).z);
        assert_near((squash(a.midpoint(b)) - squash(a)).normalize(), (squash(b) - squash(a)).normalize());
        assert_same(textbook::unsquash(n, f) * textbook::squash(n, f), DMat4::IDENTITY * (f * n));
    }

    #[test]
    fn unprojecting_and_projecting_return_to_the_pixel(view in view(), at in point(200.0), depth in 0.6..8.0) {
        let pixel = DVec2::new(at.x + 200.0, at.y + 150.0);
        let point = view.unproject(pixel, depth);
        assert_near(view.project(point).unwrap(), pixel.extend(depth));
        assert_near(view.unproject_window(Trace::new(&view, DMat4::IDENTITY, point).window.unwrap()).unwrap(), point);
        assert_near(view.cropped(Viewport::new(64, 32).at(100, 50)).project(point).unwrap(), pixel.extend(depth));
        assert_same(projection::inverse(view.clip_from_eye()).unwrap() * view.clip_from_eye(), DMat4::IDENTITY);
    }

    #[test]
    fn a_pixels_ray_runs_from_near_to_far_in_depth_order(view in view(), at in point(100.0)) {
        let pixel = DVec2::new(at.x + 200.0, at.y + 150.0);
        let ray = view.ray(pixel);
        let trace = |distance: f64| Trace::new(&view, DMat4::IDENTITY, ray.at(distance));
        let depths = [0.0, 0.1, 2.0, ray.length().min(1e9)].map(|distance| trace(distance).ndc.unwrap().z);
        prop_assert!(depths.is_sorted() && (depths[0] + 1.0).abs() < 1e-9 && (depths[3] - 1.0).abs() < 1e-6);
        prop_assert!(trace(3.0).pixel.unwrap().abs_diff_eq(pixel, 1e-7));
        prop_assert_eq!(ray.length().is_finite(), view.frustum().plane(Boundary::Far).is_some());
    }
}
