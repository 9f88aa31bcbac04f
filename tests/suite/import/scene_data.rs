//! What a scene holds for the renderer beside its geometry.

use std::collections::HashSet;

use clipspace::glam::{DMat4, DVec3};
use clipspace::scene::{Animation, Skin, Variant};
use clipspace::{Color, Light, Mesh, Node, Scene};

use super::fixtures::*;

#[test]
fn every_edit_gives_a_new_revision_and_no_question_does() {
    let mut scene = Scene::new();
    let node = scene.add_object(Node::new("cube"), Mesh::cuboid([1.0; 3]), RED).unwrap();
    let part = scene.parts(node).unwrap()[0];
    let edits: [&dyn Fn(&mut Scene); 13] = [
        &|scene| scene.set_translation(node, DVec3::X).unwrap(),
        &|scene| scene.set_name(node, "box").unwrap(),
        &|scene| scene.set_extras(node, "1").unwrap(),
        &|scene| scene.set_casts_shadows(node, false).unwrap(),
        &|scene| scene.set_light(node, Light::point(RED, 1.0)).unwrap(),
        &|scene| scene.material_mut(part.material).unwrap().roughness = 0.0,
        &|scene| *scene.mesh_mut(part.mesh).unwrap() = Mesh::plane(1.0, 1.0),
        &|scene| scene.draw(|draw| _ = draw.mesh(part.mesh, part.material)).unwrap(),
        &|scene| _ = scene.add_material(Color::WHITE),
        &|scene| scene.remove_unused(),
        &|scene| _ = scene.add_animation(Animation::new("")),
        &|scene| _ = scene.add_variant(Variant::new("")),
        &|scene| scene.remove(node).unwrap(),
    ];
    let mut seen = HashSet::from([scene.revision(), Scene::new().revision()]);
    for (index, edit) in edits.into_iter().enumerate() {
        edit(&mut scene);
        let revision = scene.revision();
        scene.bounds();
        assert!(seen.insert(revision) && scene.revision() == revision, "edit {index}");
    }
}

#[test]
fn a_nodes_shadow_switch_holds_for_its_subtree() {
    let mut scene = Scene::new();
    let (mesh, material) = (scene.add_mesh(Mesh::cuboid([1.0; 3])), scene.add_material(RED));
    let cube = || Node::new("").with_mesh(mesh, material);
    let parent = scene.add(cube().with_casts_shadows(false)).unwrap();
    let child = scene.add_child(parent, cube()).unwrap();
    scene.draw(|draw| _ = draw.mesh(mesh, material)).unwrap();
    let casting = |scene: &Scene| scene.instances().map(|instance| instance.casts_shadows()).collect::<Vec<_>>();
    assert_eq!((casting(&scene), scene.casts_shadows(child)), (vec![false, false, true], Ok(true)));
    scene.set_casts_shadows(parent, true).unwrap();
    scene.set_casts_shadows(child, false).unwrap();
    assert_eq!(casting(&scene), [true, false, true]);
}

#[test]
fn all_eight_joints_move_a_vertex_and_its_bounds() {
    let mut scene = Scene::new();
    let joints = (0..8).map(|joint| scene.add(Node::new("").with_translation([0.0, 0.0, f64::from(joint / 4)])));
    let skin = Skin::new(joints.map(|joint| (joint.unwrap(), DMat4::IDENTITY))).unwrap();
    let weights = vec![[3.0, 3.0, 3.0, 3.0, 2.0, 2.0, 2.0, 2.0]; 4];
    let mesh = Mesh::triangles(SQUARE, [[0, 1, 2]]).unwrap();
    let mesh = mesh.with_eight_joints(vec![[0, 1, 2, 3, 4, 5, 6, 7]; 4], weights).unwrap();
    assert_eq!((mesh.extra_joints()[0], mesh.extra_weights()[0]), ([4, 5, 6, 7], [0.1; 4]));
    let node = scene.add_object(Node::new(""), mesh, RED).unwrap();
    scene.set_skin(node, skin).unwrap();
    assert_near(scene.bounds().min.z, 0.4);
    assert!(scene.loose_bounds().max.z >= 0.4);
}
