//! Each reason for which a node is not seen, in words.

use std::f64::consts::FRAC_PI_2;

use clipspace::glam::DQuat;
use clipspace::inspect::{Picker, Reason, Sight, explain};
use clipspace::scene::AlphaMode;
use clipspace::{Camera, Color, Lens, Material, Mesh, Node, NodeId, Plane, Scene, Viewport, helpers};

/// From (0, 0, 10) with a right angle of view, from 1 to 20.
fn sight(scene: &Scene, node: NodeId, planes: &[[f64; 4]], caps: bool) -> Sight {
    let camera = Camera::look_at([0.0, 0.0, 10.0], [0.0; 3], [0.0, 1.0, 0.0]).unwrap();
    let camera = camera.with_lens(Lens::Perspective { fovy: FRAC_PI_2 }).unwrap().with_range(1.0, 20.0).unwrap();
    let planes: Vec<Plane> = planes.iter().map(|&plane| Plane::new(plane).unwrap()).collect();
    explain(&mut Picker::new(), scene, &scene.view(&camera, Viewport::new(100, 100)), node, &planes, caps).unwrap()
}

fn words(node: Node, mesh: Mesh, material: Material, planes: &[[f64; 4]]) -> String {
    let mut scene = Scene::new();
    let node = scene.add_object(node, mesh, material).unwrap();
    sight(&scene, node, planes, false).to_string()
}

fn cube() -> Mesh {
    Mesh::cuboid([2.0; 3])
}

fn at(position: [f64; 3]) -> Node {
    Node::new("it").with_translation(position)
}

#[test]
fn each_way_of_losing_a_lone_node_is_named() {
    let turned = |angle: f64| at([0.0; 3]).with_rotation(DQuat::from_rotation_x(angle));
    let cases = [
        (at([0.0; 3]).with_visible(false), cube(), "it is hidden"),
        (at([0.0; 3]), Mesh::default(), "it has nothing to draw"),
        (at([0.0; 3]).with_scale([0.0, 1.0, 0.0]), cube(), "it is scaled to nothing"),
        (at([0.0, 0.0, 14.0]), cube(), "it is 3 behind the eye"),
        (at([0.0, 0.0, 9.5]).with_scale([0.25; 3]), cube(), "it is 0.25 short of the near plane"),
        (at([0.0, 0.0, -13.5]), cube(), "it is 2.5 beyond the far plane"),
        (at([-14.0, 13.0, 0.0]), cube(), "it is 1.414 beyond the left plane, and it is 0.7071 beyond the top plane"),
        (at([0.0; 3]).with_scale([99.0; 3]), cube(), "it lies around the view volume without entering it"),
        (turned(-FRAC_PI_2), Mesh::plane(2.0, 2.0), "it is facing away, and its material is single-sided"),
        (turned(0.0), Mesh::plane(2.0, 2.0), "it is edge-on or too thin to cover a pixel's centre"),
        (turned(FRAC_PI_2), Mesh::plane(0.05, 0.05), "it is smaller than a pixel (0.25 across)"),
    ];
    for (node, mesh, reason) in cases {
        assert_eq!(words(node, mesh, Material::default(), &[]), format!("'it' is not seen: {reason}."));
    }
}

#[test]
fn clip_planes_and_alpha_are_named() {
    let cut = |planes: &[[f64; 4]]| words(at([0.0; 3]), cube(), Material::default(), planes);
    assert!(cut(&[[0.0, 1.0, 0.0, 5.0], [1.0, 0.0, 0.0, -3.0]]).ends_with("it is cut away, 2 outside clip plane 1."));
    assert!(cut(&[[1.0, 0.0, 0.0, -0.5], [-1.0, 0.0, 0.0, -0.5]]).ends_with("is cut away by clip planes."));
    for mode in [AlphaMode::Blend, AlphaMode::Mask(0.5)] {
        let clear = Material::new(Color::TRANSPARENT).with_alpha_mode(mode);
        assert!(words(at([0.0; 3]), cube(), clear, &[]).ends_with("alpha leaves nothing of it."));
    }
}

#[test]
fn an_ancestor_that_hides_or_shrinks_is_named() {
    let mut scene = Scene::new();
    let arm = scene.add(Node::new("arm").with_scale([0.0; 3])).unwrap();
    let hand = scene.add_object(Node::new("hand"), cube(), Color::WHITE).unwrap();
    scene.reparent(hand, arm).unwrap();
    assert_eq!(sight(&scene, hand, &[], false).reasons(), [Reason::ScaledToNothing { by: arm }]);
    scene.set_visible(arm, false).unwrap();
    assert_eq!(sight(&scene, hand, &[], false).to_string(), "'arm/hand' is not seen: 'arm' is hidden.");
}

#[test]
fn what_stands_in_front_is_named_unless_the_node_peeps_out_or_shows_through() {
    let mut scene = Scene::new();
    let ring = scene.add_object(at([0.0; 3]), Mesh::torus(2.0, 0.5, 16), Color::WHITE).unwrap();
    let wall = scene.add_object(Node::new("wall"), Mesh::cuboid([6.0; 3]), Color::WHITE).unwrap();
    assert_eq!(sight(&scene, ring, &[], false).to_string(), "'it' is not seen: it is behind 'wall'.");
    let opened = [[0.0, 0.0, -1.0, 2.75]];
    assert!(sight(&scene, ring, &opened, false).is_seen());
    assert_eq!(sight(&scene, ring, &opened, true).reasons(), [Reason::Behind { node: Some(wall) }]);

    scene.set_translation(wall, [-1.5, 0.0, 0.0]).unwrap();
    assert!(sight(&scene, ring, &[], false).pixel().is_some_and(|[column, _]| column > 60));
    scene.set_translation(wall, [0.0; 3]).unwrap();
    let glass = scene.parts(wall).unwrap()[0].material;
    *scene.material_mut(glass).unwrap() = Material::new(Color::WHITE.with_alpha(0.5));
    assert!(sight(&scene, ring, &[], false).is_seen());
}

#[test]
fn lines_are_seen() {
    let outline = helpers::bounds(cube().bounds());
    assert!(words(at([0.0; 3]), outline, Material::default(), &[]).starts_with("'it' is seen"));
}
