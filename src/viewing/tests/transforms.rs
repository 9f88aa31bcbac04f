use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DMat3, DQuat, DVec4};

use super::transform::*;
use super::*;

#[test]
fn a_product_applies_its_right_factor_first() {
    let matrix = translate([10.0, 0.0, 0.0]) * rotate_y(FRAC_PI_2);
    assert_near(matrix.transform_point3(DVec3::X), [10.0, 0.0, -1.0]);
    assert_near(points([rotate_y(FRAC_PI_2), translate([10.0, 0.0, 0.0])], [DVec3::X])[0], [10.0, 0.0, -1.0]);
    assert_same(MatrixStack::new().translate([10.0, 0.0, 0.0]).rotate_y(FRAC_PI_2).top(), matrix);
}

#[test]
fn translation_leaves_directions_alone() {
    assert_eq!(translate([1.0, 2.0, 3.0]) * DVec4::X, DVec4::X);
    assert_eq!(to_point(DVec4::X), None);
    assert_eq!(to_point([2.0, 4.0, 6.0, 2.0]), Some(DVec3::new(1.0, 2.0, 3.0)));
}

#[test]
fn each_transform_moves_a_point_where_geometry_says() {
    let cases = [
        (rotate_x(FRAC_PI_2), [1.0, -3.0, 2.0]),
        (rotate_z(FRAC_PI_2), [-2.0, 1.0, 3.0]),
        (rotate([2.0, 2.0, 2.0], 2.0 * PI / 3.0), [3.0, 1.0, 2.0]),
        (rotate_about_line([1.0, 0.0, 0.0], [0.0, 0.0, 5.0], FRAC_PI_2), [-1.0, 0.0, 3.0]),
        (rotate_about_point([1.0, 1.0, 1.0], DQuat::from_rotation_x(PI)), [1.0, 0.0, -1.0]),
        (scale([2.0, 0.0, -1.0]), [2.0, 0.0, -3.0]),
        (scale_about_point([1.0, 1.0, 1.0], [2.0; 3]), [1.0, 3.0, 5.0]),
        (shear([1.0, 10.0], [2.0, 20.0], [3.0, 30.0]), [33.0, 64.0, 66.0]),
        (mirror(Plane::new([0.0, 2.0, 0.0, -10.0]).unwrap()), [1.0, 8.0, 3.0]),
        (from_axes(DVec3::Y, DVec3::Z, DVec3::X, [1.0; 3]), [4.0, 2.0, 3.0]),
    ];
    for (matrix, expected) in cases {
        assert_near(matrix.transform_point3(DVec3::new(1.0, 2.0, 3.0)), expected);
    }
}

#[test]
fn a_flattening_has_no_inverse_but_has_normals() {
    let flatten = scale([2.0, 0.0, 3.0]);
    assert!(matches!(inverse(flatten), Err(ViewingError::Singular { .. })));
    assert_near((normal_matrix(flatten) * DVec3::ONE).normalize(), DVec3::Y);
}

#[test]
fn the_stack_restores_what_was_pushed_and_refuses_a_pop_too_many() {
    let mut stack = MatrixStack::new();
    stack.translate(DVec3::X).push().load(scale([2.0; 3]));
    stack.pushed(|stack| _ = stack.push().load_identity());
    assert_eq!((stack.depth(), stack.top()), (1, scale([2.0; 3])));
    assert!(stack.pop().is_ok());
    assert!(stack.pop().is_err());
    assert_eq!(stack.top(), translate(DVec3::X));
}

#[test]
fn interpolation_is_linear_in_translation_and_scale_and_takes_the_short_arc() {
    let pose = |x: f64, degrees: f64, size: f64| {
        translate([x, 0.0, 0.0]) * rotate_z(degrees.to_radians()) * scale([size, 1.0, 2.0])
    };
    assert_same(interpolate(pose(0.0, 160.0, 1.0), pose(8.0, -160.0, 5.0), 0.25), pose(2.0, 170.0, 2.0));
    assert_same(interpolate(pose(0.0, 0.0, -1.0), pose(0.0, 80.0, -3.0), 0.5), pose(0.0, 40.0, -2.0));
    assert_same(interpolate(pose(0.0, 20.0, 0.0), pose(0.0, 80.0, 4.0), 0.5), pose(0.0, 50.0, 2.0));
    assert_same(interpolate(DMat4::IDENTITY, scale([1.0, 1.0, -1.0]), 0.25), scale([1.0, 1.0, 0.5]));
    assert_same(interpolate(scale([0.0; 3]), scale([2.0; 3]), 0.5), DMat4::IDENTITY);
}

#[test]
fn a_box_is_measured_and_transformed() {
    let bounds = Aabb::from_points([[1.0, 0.0, 0.0], [-1.0, 2.0, 4.0]]);
    assert_eq!(Aabb::EMPTY.union(bounds), bounds);
    assert!(Aabb::EMPTY.transformed(rotate_x(1.0)).is_empty() && bounds.contains([1.0, 2.0, 4.0]));
    assert_near(bounds.transformed(rotate_x(FRAC_PI_2)).min, [-1.0, -4.0, 0.0]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn inverses_undo(matrix in affine(), camera in camera()) {
        assert_same(inverse(matrix).unwrap() * matrix, DMat4::IDENTITY);
        assert_same(rigid_inverse(camera.eye_from_world()), camera.world_from_eye());
    }

    #[test]
    fn normals_follow_the_surface_and_a_mirror_swaps_its_winding(matrix in affine(), a in point(1.0), b in point(1.0)) {
        let linear = DMat3::from_mat4(matrix);
        let wound = (linear * a).cross(linear * b).normalize();
        let normal = (normal_matrix(matrix) * a.cross(b)).normalize();
        assert_near(normal, if is_mirroring(matrix) { -wound } else { wound });
    }

    #[test]
    fn interpolation_ends_at_its_ends(from in affine(), to in affine()) {
        assert_same(interpolate(from, to, 0.0), from);
        assert_same(interpolate(from, to, 1.0), to);
    }

    #[test]
    fn rigid_transforms_stay_rigid_between(from in camera(), to in camera(), t in 0.0..1.0) {
        let between = interpolate(from.world_from_eye(), to.world_from_eye(), t);
        assert_same(rigid_inverse(between) * between, DMat4::IDENTITY);
    }
}
