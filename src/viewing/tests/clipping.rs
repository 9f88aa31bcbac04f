use glam::DVec2;

use super::*;

#[test]
fn a_window_clips_the_worked_segments() {
    let clipped = |ends: [[f64; 2]; 2]| clip::segment(ends.map(DVec2::from), &clip::window(30.0, 70.0, 10.0, 50.0));
    let [a, b] = clipped([[40.0, 3.0], [90.0, 30.0]]).unwrap();
    assert!(a.abs_diff_eq(DVec2::new(52.963, 10.0), 1e-3) && b.abs_diff_eq(DVec2::new(70.0, 19.2), 1e-9));
    assert_eq!(clipped([[50.0, 60.0], [60.0, 40.0]]), Some([[55.0, 50.0], [60.0, 40.0]].map(DVec2::from)));
    assert_eq!(clipped([[20.0, 45.0], [35.0, 70.0]]), None);
}

#[test]
fn only_one_face_of_the_worked_tetrahedron_survives() {
    let vertices = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z];
    let faces = [[0, 1, 3], [0, 2, 1], [0, 3, 2], [1, 2, 3]].map(|face| face.map(|corner| vertices[corner]));
    assert!(faces.iter().all(|&face| clip::is_back_face(face, [0.2; 3])), "all face outward");
    assert_eq!(faces.map(|face| clip::is_back_face(face, [2.0; 3])), [true, true, true, false]);
}

#[test]
fn a_plane_drops_keeps_or_cuts_a_triangle_with_its_attributes() {
    let corners = [DVec3::ZERO, DVec3::X, DVec3::Y].map(|corner| (corner, 10.0 * corner.x));
    let cut = |plane: [f64; 4]| clip::triangle(corners, &[Plane::new(plane).unwrap()]);
    let planes = [[1.0, 0.0, 0.0, -2.0], [1.0, 0.0, 0.0, -1.0], [0.0, 0.0, 1.0, 0.0], [1.0, -1.0, 0.0, 0.0]];
    assert_eq!(planes.map(|plane| cut(plane).len()), [0, 0, 1, 1]);
    assert_eq!(cut([1.0, 0.0, 0.0, -0.5]).len(), 1);
    let pieces = cut([-1.0, 0.0, 0.0, 0.5]);
    assert_eq!(pieces.len(), 2);
    assert_eq!(pieces.iter().map(|[a, b, c]| (b.0 - a.0).cross(c.0 - a.0).z / 2.0).sum::<f64>(), 0.375);
    assert!(pieces.as_flattened().iter().all(|&(position, value)| value == 10.0 * position.x));
}

#[test]
fn planes_measure_signed_distance_at_any_scale() {
    for scale in [1e-200, 1.0, 1e200] {
        let plane = Plane::new([0.0, 3.0 * scale, 4.0 * scale, -5.0 * scale]).unwrap();
        assert_near(DVec3::AXES.map(|axis| plane.distance(axis * 5.0)), [-1.0, 2.0, 3.0]);
    }
    assert!(Plane::new([0.0, 0.0, 0.0, 1.0]).is_err());
    let floor = Plane::from_points([DVec3::ZERO, DVec3::X, DVec3::Y]).unwrap();
    assert_eq!(floor.crossing(DVec3::Z, DVec3::Z * -3.0), Some(0.25));
    assert_eq!(floor.crossing(DVec3::X, DVec3::Y), None);
    assert_eq!(floor.flipped().distance(DVec3::Z), -1.0);
}

#[test]
fn a_frustum_has_its_corners_and_sorts_spheres() {
    let frustum = Frustum::new(projection::frustum(-1.0, 2.0, -1.0, 1.0, 1.0, 10.0));
    assert_near(frustum.corners().unwrap()[0], [-1.0, -1.0, -1.0]);
    assert_near(frustum.corners().unwrap()[7], [20.0, 10.0, -10.0]);
    let verdicts = [-5.0, -10.5, -11.5].map(|z| frustum.test_sphere([0.0, 0.0, z], 1.0));
    assert_eq!(verdicts, [Containment::Inside, Containment::Crossing, Containment::Outside]);
    assert_eq!(Frustum::new(projection::infinite_perspective(1.0, 1.0, 1.0)).corners(), None);
}

#[test]
fn a_ray_meets_planes_and_boxes_within_its_length() {
    let (ray, wall) =
        (Ray::new([-2.0, 1.0, 0.5], [9.0, 0.0, 0.0]).unwrap(), Plane::new([1.0, 0.0, 0.0, -1.0]).unwrap());
    assert_eq!((ray.meet_plane(wall), ray.with_length(2.0).meet_plane(wall)), (Some(3.0), None));
    assert_eq!(ray.meet_box(Aabb::new(DVec3::ZERO, DVec3::ONE)), Some((2.0, 3.0)));
    assert_eq!(ray.meet_box(Aabb::new(DVec3::ZERO, [0.9; 3])), None);
    assert!(Ray::new(DVec3::ZERO, DVec3::ZERO).is_err());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn world_eye_and_homogeneous_clipping_agree(view in view(), corners in prop::array::uniform3(point(9.0))) {
        let carried = |matrix: DMat4| corners.map(|corner| (matrix * corner.extend(1.0), corner));
        let (in_eye, in_clip) = (carried(view.eye_from_world()), carried(view.clip_from_world()));
        let eye_volume = Frustum::new(view.clip_from_eye());
        let expected = clip::polygon(&corners, view.frustum().planes());
        for found in [clip::polygon(&in_eye, eye_volume.planes()), clip::polygon(&in_clip, &clip::VIEW_VOLUME)] {
            prop_assert_eq!(found.len(), expected.len());
            found.iter().zip(&expected).for_each(|(found, &expected)| assert_near(found.1, expected));
        }
        let from_eye = clip::segment([in_eye[0], in_eye[1]], eye_volume.planes());
        let from_clip = clip::segment([in_clip[0], in_clip[1]], &clip::VIEW_VOLUME);
        prop_assert_eq!(from_eye.is_some(), from_clip.is_some());
        from_eye.iter().flatten().zip(from_clip.iter().flatten()).for_each(|(a, b)| assert_near(a.1, b.1));
    }

    #[test]
    fn both_back_face_tests_agree(camera in camera(), corners in prop::array::uniform3(point(9.0))) {
        let clip_from_world = camera.view(Viewport::new(4, 3), Aabb::EMPTY).clip_from_world();
        let in_clip = corners.map(|corner| clip_from_world * corner.extend(1.0));
        prop_assert_eq!(clip::is_back_face_in_clip_space(in_clip), clip::is_back_face(corners, camera.eye()));
    }

    #[test]
    fn a_transformed_plane_keeps_its_inside(matrix in affine(), normal in point(1.0), at in point(3.0)) {
        let plane = Plane::through(DVec3::ONE, normal).unwrap();
        let moved = plane.transformed(matrix).unwrap();
        prop_assert_eq!(moved.distance(matrix.transform_point3(at)) > 0.0, plane.distance(at) > 0.0);
    }
}
