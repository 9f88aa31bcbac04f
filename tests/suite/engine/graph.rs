use std::collections::HashMap;

use clipspace::glam::{DMat4, DQuat, DVec3};
use clipspace::viewing::transform::{rotate_y, scale, translate};
use clipspace::{Aabb, Camera, Mesh, Node, NodeId, Scene, SceneError};

use super::*;

#[test]
fn a_world_matrix_is_the_parents_times_the_nodes_own() {
    let mut scene = Scene::new();
    let parent = scene.add(Node::new("parent").with_translation([10.0, 0.0, 0.0])).unwrap();
    let child = scene.add_child(parent, Node::new("child").with_transform(rotate_y(90f64.to_radians()))).unwrap();
    let point = scene.world_transform(child).unwrap().transform_point3(DVec3::X);
    assert!(point.abs_diff_eq(DVec3::new(10.0, 0.0, -1.0), 1e-12));
    assert_eq!(scene.path(child).unwrap(), "parent/child");
    assert_eq!(scene.find("child"), Some(child));
}

#[test]
fn handles_go_stale_and_do_not_fit_other_scenes() {
    let (mut scene, mut other) = (Scene::new(), Scene::new());
    let parent = scene.add(Node::new("parent")).unwrap();
    let child = scene.add_child(parent, Node::new("child")).unwrap();
    other.add(Node::new("stranger")).unwrap();
    assert_eq!(other.name(parent), Err(SceneError::StaleNode(parent)));

    scene.remove(parent).unwrap();
    let heirs = [(); 2].map(|()| scene.add(Node::new("heir")).unwrap());
    assert!(heirs.iter().any(|heir| heir.number() == child.number()));
    assert_eq!(scene.set_visible(child, false), Err(SceneError::StaleNode(child)));
    assert_eq!(scene.remove(parent), Err(SceneError::StaleNode(parent)));

    let (mesh, material) = (scene.add_mesh(square(1.0)), scene.add_material(RED));
    let user = scene.add(Node::new("user").with_mesh(mesh, material)).unwrap();
    scene.remove_mesh(mesh).unwrap();
    assert!(scene.parts(user).unwrap().is_empty());
    assert_eq!(scene.add(Node::new("late").with_mesh(mesh, material)), Err(SceneError::StaleMesh(mesh)));
    assert_eq!(scene.draw(|draw| _ = draw.mesh(mesh, material)), Err(SceneError::StaleMesh(mesh)));
}

#[test]
fn cycles_and_broken_transforms_are_refused() {
    let mut scene = Scene::new();
    let top = scene.add(Node::new("top")).unwrap();
    let middle = scene.add_child(top, Node::new("middle")).unwrap();
    let bottom = scene.add_child(middle, Node::new("bottom")).unwrap();
    for parent in [top, middle, bottom] {
        assert!(matches!(scene.reparent(top, parent), Err(SceneError::Cycle { .. })));
    }
    assert!(matches!(scene.set_translation(top, [f64::NAN, 0.0, 0.0]), Err(SceneError::BadTransform(_))));
    assert!(matches!(scene.set_transform(top, DMat4::ZERO), Err(SceneError::BadTransform(_))));
    assert_eq!(scene.nodes().collect::<Vec<_>>(), [top, middle, bottom]);
    assert_eq!(scene.transform(top), Ok(DMat4::IDENTITY));
}

#[test]
fn a_flattened_node_keeps_its_rotation() {
    let mut scene = Scene::new();
    let node = scene.add(Node::new("").with_rotation(DQuat::from_rotation_y(1.0))).unwrap();
    scene.set_scale(node, [0.0; 3]).unwrap();
    scene.set_scale(node, [-2.0, 1.0, 1.0]).unwrap();
    assert!(scene.transform(node).unwrap().abs_diff_eq(rotate_y(1.0) * scale([-2.0, 1.0, 1.0]), 1e-12));
}

#[test]
fn a_camera_node_follows_its_parent() {
    let mut scene = Scene::new();
    let rig = scene.add(Node::new("rig").with_transform(rotate_y(90f64.to_radians()) * scale([3.0; 3]))).unwrap();
    let node =
        scene.add_child(rig, Node::new("eye").with_translation(DVec3::Z).with_camera(Camera::default())).unwrap();
    let camera = scene.camera(node).unwrap();
    assert!(camera.eye().abs_diff_eq(DVec3::X * 3.0, 1e-12) && camera.gaze().abs_diff_eq(DVec3::NEG_X, 1e-12));
    assert_eq!(scene.cameras().collect::<Vec<_>>(), [node]);
}

#[test]
fn a_chain_of_a_hundred_thousand_nodes_is_drawn_and_removed() {
    let mut scene = Scene::new();
    let (mesh, material) = (scene.add_mesh(square(0.5)), scene.add_material(RED));
    let root = scene.add(Node::new("root")).unwrap();
    let link = || Node::new("link").with_translation([1e-5, 0.0, 0.0]);
    let last = (0..100_000).fold(root, |parent, _| scene.add_child(parent, link()).unwrap());
    scene.add_child(last, Node::new("tip").with_mesh(mesh, material)).unwrap();
    assert!(scene.bounds().center().abs_diff_eq(DVec3::X, 1e-9));

    let image = offscreen(40, 40, unlit()).render(&scene.clone(), &front_camera()).unwrap();
    assert_eq!(covered(&image), 10 * 20);
    scene.remove(root).unwrap();
    assert_eq!((scene.node_count(), scene.bounds()), (0, Aabb::EMPTY));
}

#[test]
fn a_large_tree_is_updated_in_stretches_that_agree_with_its_parents() {
    let (mut random, mut scene) = (Random(7), Scene::new());
    let (mesh, material) = (scene.add_mesh(square(1.0)), scene.add_material(RED));
    let top = scene.add(Node::new("top").with_translation(DVec3::Y)).unwrap();
    let mut nodes = vec![scene.add_child(top, Node::new("trunk")).unwrap()];
    for _ in 0..30_000 {
        let node = Node::new("").with_translation(random.vector(-1.0, 1.0)).with_rotation(random.rotation());
        nodes.push(scene.add_child(random.choose(&nodes), node.with_mesh(mesh, material)).unwrap());
    }
    for moved in [top, nodes[0], nodes[1]] {
        scene.set_rotation(moved, random.rotation()).unwrap();
        assert_eq!(scene.instances().count(), 30_000);
        for &node in &nodes {
            let above = scene.world_transform(scene.parent(node).unwrap().unwrap()).unwrap();
            assert!(scene.world_transform(node).unwrap().abs_diff_eq(above * scene.transform(node).unwrap(), 1e-9));
        }
    }
    scene.set_visible(nodes[0], false).unwrap();
    assert_eq!(scene.instances().count(), 0);
}

/// The scene recomputes only what it thinks has changed. This model recomputes everything.
#[test]
fn random_edits_agree_with_recomputing_everything() {
    for seed in 0..20 {
        let (mut random, mut scene) = (Random(seed), Scene::new());
        let (mesh, material) = (scene.add_mesh(Mesh::cuboid([1.0; 3])), scene.add_material(RED));
        let mut model: HashMap<NodeId, (Option<NodeId>, DMat4, bool)> = HashMap::new();
        let mut side = 1.0;
        for step in 0..150 {
            let nodes: Vec<NodeId> = scene.nodes().collect();
            let matrix = translate(random.vector(-3.0, 3.0)) * DMat4::from_quat(random.rotation());
            let action = if nodes.len() < 30 { 0 } else { random.choose(&[0, 1, 1, 1, 1, 2, 2, 3, 4, 5]) };
            let other = (!nodes.is_empty() && random.chance(0.8)).then(|| random.choose(&nodes));
            if action == 0 {
                let node = Node::new("").with_transform(matrix).with_mesh(mesh, material);
                let node = match other {
                    Some(parent) => scene.add_child(parent, node),
                    None => scene.add(node),
                };
                model.insert(node.unwrap(), (other, matrix, true));
                continue;
            }
            let node = random.choose(&nodes);
            let entry = model.get_mut(&node).unwrap();
            match action {
                1 => (entry.1, ()) = (matrix, scene.set_transform(node, matrix).unwrap()),
                2 => (entry.2, ()) = (!entry.2, scene.set_visible(node, !entry.2).unwrap()),
                3 if scene.reparent(node, other).is_ok() => entry.0 = other,
                4 => scene.remove(node).unwrap(),
                _ => {
                    side = random.between(0.5, 2.0);
                    *scene.mesh_mut(mesh).unwrap() = Mesh::cuboid([side; 3]);
                }
            }
            if step % 3 == 0 {
                continue;
            }
            let mut instances = scene.instances();
            for node in scene.nodes() {
                let lineage = std::iter::successors(Some(model[&node]), |entry| entry.0.map(|parent| model[&parent]));
                let (world, shown) =
                    lineage.fold((DMat4::IDENTITY, true), |below, entry| (entry.1 * below.0, entry.2 && below.1));
                assert!(scene.world_transform(node).unwrap().abs_diff_eq(world, 1e-9), "seed {seed}, step {step}");
                if shown {
                    let (instance, expected) =
                        (instances.next().unwrap(), Aabb::new([-side / 2.0; 3], [side / 2.0; 3]).transformed(world));
                    assert_eq!(instance.node(), Some(node));
                    assert!(instance.loose_bounds().max.abs_diff_eq(expected.max, 1e-6), "seed {seed}, step {step}");
                }
            }
            assert!(instances.next().is_none());
        }
    }
}
