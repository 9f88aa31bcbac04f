use std::f64::consts::{FRAC_PI_2, PI};

use glam::DVec2;

use super::*;

const K: [f64; 4] = [300.0, 280.0, 205.0, 148.5];
const PICTURE: Viewport = Viewport::new(400, 300);

fn through(lens: Lens) -> View {
    Camera::from_extrinsics(DMat4::IDENTITY).unwrap().with_lens(lens).unwrap().view(PICTURE, Aabb::EMPTY)
}

#[test]
fn the_radial_tangential_model_is_opencvs_formula() {
    let [k1, k2, p1, p2, k3, k4, k5, k6] = [-0.2, 0.05, 0.003, -0.002, 0.01, 0.1, -0.02, 0.004];
    let (x, y) = (0.6f64, -0.4f64);
    let r2 = x * x + y * y;
    let radial = (1.0 + k1 * r2 + k2 * r2 * r2 + k3 * r2.powi(3)) / (1.0 + k4 * r2 + k5 * r2 * r2 + k6 * r2.powi(3));
    let u = x * radial + 2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x);
    let v = y * radial + p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y;
    let view = through(Lens::radial_tangential(K, &[k1, k2, p1, p2, k3, k4, k5, k6]).unwrap());
    assert_near(view.project([5.0 * x, 5.0 * y, 5.0]).unwrap(), [K[0] * u + K[2], K[1] * v + K[3], 5.0]);
}

#[test]
fn a_fisheye_is_opencvs_formula_and_sees_behind_the_eye() {
    let view = through(Lens::fisheye(K, [0.02, -0.003, 0.0004, -0.00001]).unwrap());
    for angle in [0.3f64, 1.2, 2.0] {
        let radius = angle + 0.02 * angle.powi(3) - 0.003 * angle.powi(5) + 4e-4 * angle.powi(7) - 1e-5 * angle.powi(9);
        let point = DVec3::new(0.6 * angle.sin(), 0.8 * angle.sin(), angle.cos()) * 7.0;
        assert_near(view.project(point).unwrap(), [K[0] * 0.6 * radius + K[2], K[1] * 0.8 * radius + K[3], 7.0]);
    }
}

#[test]
fn a_panorama_has_longitude_across_and_latitude_down() {
    let view = through(Lens::equirectangular());
    assert_near(view.project([0.0, 0.0, 2.0]).unwrap(), [199.5, 149.5, 2.0]);
    assert_near(view.project([3.0, 0.0, 0.0]).unwrap(), [299.5, 149.5, 3.0]);
    assert_near(view.project([-1.0, -2f64.sqrt(), -1.0]).unwrap(), [49.5, 74.5, 2.0]);
}

#[test]
fn the_field_ends_where_the_polynomial_turns_back() {
    // r − r³/3 is greatest at r = 1. OpenCV would put r = 1.6 back in the picture, at 0.23.
    let view = through(Lens::radial_tangential(K, &[-1.0 / 3.0, 0.0, 0.0, 0.0]).unwrap());
    assert!(view.project([0.99, 0.0, 1.0]).is_some() && view.project([1.6, 0.0, 1.0]).is_none());
    let trace = Trace::new(&view, DMat4::IDENTITY, [1.6, 0.0, 1.0]);
    assert_eq!((trace.inside, trace.pixel, trace.outside[0].boundary), (false, None, Boundary::Field));
    assert!((trace.outside[0].distance - 0.6 / 2f64.sqrt()).abs() < 0.01);
    assert_eq!(view.ray([0.0, 0.0]).length(), 0.0);
}

#[test]
fn a_fitted_range_takes_in_what_is_behind_a_panorama() {
    let camera = Camera::default().with_lens(Lens::equirectangular()).unwrap();
    let (near, far) = camera.range(Aabb::new([-1.0, -1.0, 500.0], [1.0, 1.0, 600.0]));
    assert!((250.0..500.0).contains(&near) && (600.0..700.0).contains(&far), "{near} to {far}");
}

#[test]
fn bad_lenses_are_refused_and_no_distortion_is_a_pinhole() {
    assert_eq!(Lens::radial_tangential(K, &[0.0; 5]), Ok(Lens::pinhole(K)));
    assert!(Lens::radial_tangential(K, &[0.1; 3]).unwrap_err().to_string().contains("k1,k2,p1,p2"));
    assert!(Lens::radial_tangential(K, &[f64::NAN; 4]).is_err());
    assert!(Lens::fisheye([0.0; 4], [0.0; 4]).is_err() && Lens::fisheye(K, [-1e30; 4]).is_err());
}

fn curved_view() -> impl Strategy<Value = View> {
    let lens = prop_oneof![
        (-0.15..0.3, -0.01..0.01).prop_map(|(k1, p)| Lens::radial_tangential(K, &[k1, 0.03, p, -p / 2.0]).unwrap()),
        (-0.02..0.05)
            .prop_map(|k1| Lens::fisheye([PI * 40.0, FRAC_PI_2 * 90.0, 200.0, 150.0], [k1, 0.0, 0.0, 0.0]).unwrap()),
        Just(Lens::equirectangular()),
    ];
    (camera(), lens).prop_map(|(camera, lens)| {
        camera.with_lens(lens).unwrap().with_range(0.5, 9.0).unwrap().view(PICTURE.at(20, -7), Aabb::EMPTY)
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn rays_traces_and_unprojection_agree_through_a_curved_lens(view in curved_view(), x in 20.0..419.0, y in -7.0..292.0) {
        let (pixel, point) = (DVec2::new(x, y), view.unproject([x, y], 3.0));
        assert_near(view.project(point).unwrap(), [x, y, 3.0]);
        assert_near(view.cropped(Viewport::new(9, 7).at(3, 4)).project(point).unwrap(), [x, y, 3.0]);
        let trace = Trace::new(&view, DMat4::IDENTITY, point);
        prop_assert!(trace.inside && trace.pixel.unwrap().distance(pixel) < 1e-7 && (trace.depth - 3.0).abs() < 1e-9);
        assert_near(view.unproject_window(trace.window.unwrap()).unwrap(), point);

        let ray = view.ray(pixel);
        for (distance, window_depth) in [(0.0, 0.0), (ray.length(), 1.0)] {
            let end = Trace::new(&view, DMat4::IDENTITY, ray.at(distance));
            assert_near(end.pixel.unwrap().extend(end.window.unwrap().z), [x, y, window_depth]);
        }

        let (flat, beside) = (view.linearized_at(pixel).unwrap(), pixel + DVec2::new(0.3, -0.2));
        assert_near(flat.ray(pixel).origin(), ray.origin());
        prop_assert!(flat.project(view.unproject(beside, 3.0)).unwrap().truncate().distance(beside) < 0.2);
    }
}
