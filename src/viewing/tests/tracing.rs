use glam::{DVec2, DVec4};

use super::*;

/// `glFrustum(−1, 1, −1, 1, 1, 3)` from (0, 0, 5), on 400×300 pixels.
fn square_view() -> View {
    let camera = Camera::look_at([0.0, 0.0, 5.0], DVec3::ZERO, DVec3::Y).unwrap();
    let lens = Lens::Frustum { left: -1.0, right: 1.0, bottom: -1.0, top: 1.0, distance: 1.0 };
    camera.with_lens(lens).unwrap().with_range(1.0, 3.0).unwrap().view(Viewport::new(400, 300), Aabb::EMPTY)
}

#[test]
fn a_point_is_followed_through_every_space() {
    let trace = Trace::new(&square_view(), transform::translate([0.0, 0.0, 3.0]), [1.0, 0.5, 0.0]);
    assert_eq!(trace.world, DVec4::new(1.0, 0.5, 3.0, 1.0));
    assert_eq!(trace.eye, DVec4::new(1.0, 0.5, -2.0, 1.0));
    assert_eq!(trace.clip, DVec4::new(1.0, 0.5, 1.0, 2.0));
    assert_eq!(trace.ndc, Some(DVec3::new(0.5, 0.25, 0.5)));
    assert_eq!(trace.window, Some(DVec3::new(300.0, 187.5, 0.75)));
    assert_eq!(trace.pixel, Some(DVec2::new(299.5, 112.0)));
    let table = trace.to_string();
    assert!(table.contains("\nclip              1.0000    0.5000    1.0000    2.0000\n"), "{table}");
    assert!(table.contains("\n  projection [    1.0000    0.0000    0.0000    0.0000 ]\n"), "{table}");
    assert!(trace.inside && table.ends_with("Inside the view volume."));
}

#[test]
fn failed_planes_are_named_with_their_distances() {
    let planes = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, -0.25]].map(|plane| Plane::new(plane).unwrap());
    let trace = Trace::new(&square_view(), DMat4::IDENTITY, [7.0, 0.0, 0.0]).with_clip_planes(&planes);
    let verdict = "Not in view: 1.414 beyond the right plane, 2 beyond the far plane, 0.25 outside clip plane 1.";
    assert!(!trace.inside && trace.to_string().ends_with(verdict), "{trace}");
}

#[test]
fn the_eye_itself_has_no_pixel_and_no_nan() {
    let trace = Trace::new(&square_view(), DMat4::IDENTITY, [0.0, 0.0, 5.0]);
    assert_eq!((trace.ndc, trace.inside), (None, false));
    assert!(trace.to_string().ends_with("behind the eye, 1 short of the near plane."), "{trace}");
    assert_eq!(square_view().project([0.0, 0.0, 6.0]), None);
    assert!((square_view().pixel_size([0.0, 0.0, 2.0]).unwrap() - 0.02).abs() < 1e-12);
}
