use glam::{DMat4, Vec3};

use super::*;
use crate::scene::{AlphaMode, Color, Material, Mesh, MorphTarget, Node, Texture};
use crate::viewing::{Aabb, Camera, Lens, Viewport, transform};

/// From (0, 0, 10), ten pixels to the unit, with the origin at pixel (50, 50).
fn front_view(near: f64, far: f64) -> View {
    let camera = Camera::look_at([0.0, 0.0, 10.0], DVec3::ZERO, DVec3::Y).unwrap();
    let camera = camera.with_lens(Lens::OrthographicFit { extent: 10.1 }).unwrap().with_range(near, far).unwrap();
    camera.view(Viewport::new(101, 101), Aabb::EMPTY)
}

fn alone(placed: DMat4, mesh: Mesh, material: impl Into<Material>) -> (Scene, NodeId) {
    let mut scene = Scene::new();
    let node = scene.add_object(Node::new("it").with_transform(placed), mesh, material).unwrap();
    (scene, node)
}

fn rounded_depth(hit: Option<Hit>) -> Option<f64> {
    hit.map(|hit| (hit.depth * 1e5).round() / 1e5)
}

fn depth_at(scene: &Scene, pixel: [f64; 2]) -> Option<f64> {
    rounded_depth(Picker::new().pick(scene, &front_view(1.0, 20.0), pixel, &[], false))
}

#[test]
fn a_hit_names_its_triangle_point_and_normal() {
    let (scene, node) = alone(transform::scale([-1.0, 2.0, 1.0]), Mesh::cuboid([2.0; 3]), Color::WHITE);
    let hit = Picker::new().pick(&scene, &front_view(1.0, 20.0), [55.0, 35.0], &[], false).unwrap();
    assert_eq!((hit.node, hit.normal, hit.is_back_face), (Some(node), DVec3::Z, false));
    assert!(hit.point.abs_diff_eq(DVec3::new(0.5, 1.5, 1.0), 1e-9));
    let instance = scene.instances().next().unwrap();
    let [a, b, c] =
        instance.mesh().faces()[hit.triangle.unwrap() as usize].map(|k| instance.world_positions()[k as usize]);
    assert!(hit.point.abs_diff_eq(a * hit.weights.x + b * hit.weights.y + c * hit.weights.z, 1e-9));
}

#[test]
fn the_depth_range_clip_planes_caps_and_sidedness_decide_what_is_met() {
    let cut = [Plane::new([0.0, 0.0, -1.0, 0.25]).unwrap()];
    for double_sided in [false, true] {
        let (scene, _) =
            alone(DMat4::IDENTITY, Mesh::cuboid([2.0; 3]), Material::default().with_double_sided(double_sided));
        let mut picker = Picker::new();
        let mut pick =
            |near, far, planes: &[Plane], caps| picker.pick(&scene, &front_view(near, far), [52.0, 51.0], planes, caps);
        let inside = double_sided.then_some(11.0);
        assert_eq!(rounded_depth(pick(1.0, 8.9, &[], false)), None);
        assert_eq!(rounded_depth(pick(9.5, 20.0, &[], false)), inside);
        assert_eq!(rounded_depth(pick(1.0, 20.0, &cut, false)), inside);
        assert_eq!(rounded_depth(pick(1.0, 20.0, &cut, true)), Some(9.75));
        assert_eq!(pick(1.0, 20.0, &cut, true).map(|hit| (hit.triangle, hit.normal)), Some((None, DVec3::Z)));
        assert_eq!(rounded_depth(pick(1.0, 20.0, &[Plane::new([0.0, 0.0, -1.0, 0.5]).unwrap()], true)), Some(9.5));
    }
}

#[test]
fn no_ray_slips_through_an_edge_or_a_vertex() {
    let placed = transform::translate([4e6, 1.0, 2.0]) * transform::rotate([1.0, 2.0, 3.0], 0.7);
    let (scene, _) = alone(placed, Mesh::sphere(1.0, 24), Material::default().with_double_sided(true));
    let (instance, mut picker) = (scene.instances().next().unwrap(), Picker::new());
    let (positions, inside) = (instance.world_positions(), placed.transform_point3(DVec3::new(0.1, 0.2, 0.3)));
    for [a, b, _] in instance.mesh().faces().iter().map(|face| face.map(|corner| positions[corner as usize])) {
        for target in [a, a.midpoint(b)] {
            let hit = picker.cast(&scene, Ray::new(inside, target - inside).unwrap(), &[], false).unwrap();
            assert!(hit.is_back_face && hit.point.abs_diff_eq(target, 1e-6));
        }
    }
}

#[test]
fn one_picker_follows_moves_poses_hiding_and_immediate_drawing() {
    let cube = Mesh::cuboid([2.0; 3]);
    let cube = cube.clone().with_morph_target(MorphTarget::new(vec![Vec3::Z; cube.vertex_count()])).unwrap();
    let (mut scene, node) = alone(DMat4::IDENTITY, cube, Color::WHITE);
    let (mut picker, part) = (Picker::new(), scene.parts(node).unwrap()[0]);
    let mut depth = |scene: &Scene| rounded_depth(picker.pick(scene, &front_view(1.0, 20.0), [50.0, 50.0], &[], false));
    assert_eq!(depth(&scene), Some(9.0));
    for weight in [2.0, 3.0] {
        scene.set_morph_weights(node, &[weight]).unwrap();
        assert_eq!(depth(&scene), Some(9.0 - f64::from(weight)));
    }
    scene.set_scale(node, [1.0, 1.0, 0.0]).unwrap();
    assert_eq!(depth(&scene), Some(10.0));
    scene.set_visible(node, false).unwrap();
    assert_eq!(depth(&scene), None);
    scene.draw(|draw| _ = draw.mesh(part.mesh, part.material)).unwrap();
    assert_eq!(depth(&scene), Some(9.0));
}

#[test]
fn an_alpha_mask_lets_the_ray_through() {
    let left_half = Texture::from_fn(8, 1, |column, _| [255, 255, 255, if column < 4 { 255 } else { 0 }]);
    let material = Material::textured(left_half).with_alpha_mode(AlphaMode::Mask(0.5));
    let (scene, _) = alone(DMat4::IDENTITY, Mesh::cuboid([2.0; 3]), material);
    assert_eq!([49.0, 51.0].map(|column| depth_at(&scene, [column, 50.0])), [Some(9.0), None]);
}

#[test]
fn lines_and_points_are_as_wide_as_they_are_drawn() {
    let material = Material::default().with_line_width(5.0).with_point_size(7.0);
    let line = Mesh::lines([[-2.0, 0.0, 3.0], [2.0, 0.0, 3.0]], [[0, 1]]).unwrap();
    let (mut scene, _) = alone(DMat4::IDENTITY, line, material.clone());
    assert_eq!([52.0, 53.0].map(|row| depth_at(&scene, [60.0, row])), [Some(7.0), None]);
    assert_eq!([72.0, 73.0].map(|column| depth_at(&scene, [column, 52.0])), [Some(7.0), None]);
    scene.add_object(Node::new("point"), Mesh::points([[1.0, 0.0, 5.0]]).unwrap(), material).unwrap();
    assert_eq!([63.0, 64.0].map(|column| depth_at(&scene, [column, 52.0])), [Some(5.0), Some(7.0)]);
}

#[test]
fn a_line_that_reaches_behind_the_eye_is_met_in_perspective() {
    let line = Mesh::lines([[0.0, -1.0, 5.0], [0.0, -1.0, -20.0]], [[0, 1]]).unwrap();
    let (scene, _) = alone(DMat4::IDENTITY, line, Color::WHITE);
    let view = scene.view(&Camera::default(), Viewport::new(101, 101));
    let pixel = view.project([0.0, -1.0, -6.0]).unwrap().truncate();
    assert_eq!(rounded_depth(Picker::new().pick(&scene, &view, pixel, &[], false)), Some(6.0));
}
