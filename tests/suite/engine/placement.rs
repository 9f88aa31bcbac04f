//! Pixels land where the matrices say.

use clipspace::glam::{DMat3, DMat4, DVec2, DVec3};
use clipspace::viewing::transform::{rotate, scale, translate};
use clipspace::{Lens, Material, Mesh, Node, Scene, wgpu};

use super::*;

#[test]
fn a_triangle_covers_the_pixels_that_the_cpu_matrices_put_it_on() {
    let lenses = [
        Lens::Perspective { fovy: 0.9 },
        Lens::Frustum { left: -0.3, right: 0.7, bottom: -0.5, top: 0.3, distance: 1.0 },
        Lens::Pinhole { fx: 90.0, fy: 110.0, cx: 50.0, cy: 40.0 },
        Lens::Orthographic { left: -3.0, right: 2.0, bottom: -2.0, top: 2.5 },
    ];
    let (mut target, mut drawn) = (offscreen(120, 90, unlit()), 0);
    for seed in 0..16 {
        let mut random = Random(seed);
        let corners = [DVec3::X, DVec3::Y, DVec3::NEG_ONE].map(|corner| (corner + random.vector(-0.3, 0.3)).as_vec3());
        let world_from_object =
            translate(random.vector(-0.5, 0.5)) * DMat4::from_quat(random.rotation()) * scale(random.vector(0.6, 1.4));
        let mut scene = Scene::new();
        let mesh = Mesh::triangles(corners, [[0, 1, 2]]).unwrap();
        scene
            .add_object(
                Node::new("").with_transform(world_from_object),
                mesh,
                Material::new(RED).with_double_sided(true),
            )
            .unwrap();
        let camera =
            looking(random.vector(-1.0, 1.0).normalize() * 6.0, [0.0; 3]).with_lens(lenses[seed as usize % 4]).unwrap();
        let (capture, view) = (target.capture(&scene, &camera).unwrap(), scene.view(&camera, target.viewport()));

        let world = corners.map(|corner| world_from_object.transform_point3(corner.into()));
        let [a, b, c] = world.map(|corner| {
            let ndc = view.clip_from_world().project_point3(corner);
            DVec2::new((ndc.x + 1.0) * 60.0 - 0.5, (1.0 - ndc.y) * 45.0 - 0.5)
        });
        let (normal, winding) =
            ((world[1] - world[0]).cross(world[2] - world[0]).normalize(), (b - a).perp_dot(c - a).signum());
        drawn += covered(&capture.color);
        for (index, pixel) in capture.color.pixels().iter().enumerate() {
            let center = DVec2::new((index % 120) as f64, (index / 120) as f64);
            let inside =
                [(a, b), (b, c), (c, a)].map(|(from, to)| winding * (to - from).normalize().perp_dot(center - from));
            let margin = inside.into_iter().fold(f64::MAX, f64::min);
            assert!(
                margin.abs() < 0.006 + subpixel_step() || (margin > 0.0) == (pixel[3] == 255),
                "seed {seed}, pixel {center}"
            );
            assert_eq!(pixel[3] == 255, capture.ids[index] == 1);
            if pixel[3] == 255 {
                let at = |pixel: DVec2| view.unproject(pixel, capture.depth[index].into());
                let (off_plane, step) =
                    ((at(center) - world[0]).dot(normal), at(center + subpixel_step()) - at(center));
                assert!(
                    off_plane.abs() < 5e-4 + step.length(),
                    "seed {seed}: the depth at {center} is {off_plane} off the triangle"
                );
            }
        }
    }
    assert!(drawn > 3000);
}

#[test]
fn a_triangle_that_reaches_behind_the_eye_is_clipped() {
    let floor = Mesh::triangles([[0.0, -1.0, -50.0], [-300.0, -1.0, 4.0], [300.0, -1.0, 4.0]], [[0, 1, 2]]).unwrap();
    let mut scene = Scene::new();
    scene.add_object(Node::new("floor"), floor, RED).unwrap();
    let camera = Camera::default()
        .with_lens(Lens::Perspective { fovy: 90f64.to_radians() })
        .unwrap()
        .with_range(0.5, 1000.0)
        .unwrap();
    let depth = offscreen(40, 40, unlit()).capture(&scene, &camera).unwrap().depth;
    for (row, depths) in depth.chunks(40).enumerate() {
        // Dividing before clipping would throw the corners behind the eye into the sky.
        let expected = (20.0 / (row as f32 + 0.5 - 20.0)).max(0.0);
        // Rounding moves the far corner by up to a step, and stretches the 5.4 rows from there to the others by as much.
        let rows_off = (1.0 + (row as f32 - 20.0) / 5.4) * subpixel_step() as f32;
        let tolerance = 1e-3 * expected + expected * expected / 20.0 * rows_off.abs();
        assert!(depths.iter().all(|depth| (depth - expected).abs() <= tolerance), "row {row}: {depths:?}");
    }
}

/// A small hierarchy with shear and a mirror, built as nodes or drawn under the stack.
fn arm(origin: DVec3, is_immediate: bool) -> Scene {
    let mut scene = Scene::new();
    let (limb, joint) = (scene.add_mesh(Mesh::cuboid([0.4, 1.6, 0.3])), scene.add_mesh(Mesh::torus(0.4, 0.15, 24)));
    let (paint, metal) = (scene.add_material(RED), scene.add_material(Material::metal(Color::WHITE, 0.4)));
    let base = translate(origin) * rotate([0.2, 1.0, 0.0], 0.7) * scale([1.3, 0.8, 1.0]);
    let (elbow, wrist) =
        (translate([0.0, 1.0, 0.0]) * rotate(DVec3::Z, 0.8), translate([1.0, 0.0, 0.3]) * scale([-1.0, 1.0, 1.0]));
    if is_immediate {
        let drawn = scene.draw(|draw| {
            draw.multiply(base);
            draw.mesh(limb, paint);
            draw.pushed(|draw| {
                draw.translate([0.0, 1.0, 0.0]).rotate_z(0.8);
                draw.mesh(limb, metal);
            });
            draw.multiply(wrist);
            draw.mesh(joint, metal);
        });
        drawn.unwrap();
    } else {
        let root = scene.add(Node::new("base").with_transform(base).with_mesh(limb, paint)).unwrap();
        scene.add_child(root, Node::new("elbow").with_transform(elbow).with_mesh(limb, metal)).unwrap();
        scene.add_child(root, Node::new("wrist").with_transform(wrist).with_mesh(joint, metal)).unwrap();
    }
    scene
}

#[test]
fn the_graph_and_the_stack_give_the_same_picture() {
    let (mut target, camera) = (offscreen(160, 120, Settings::default()), looking([1.0, 2.0, 5.0], [0.0, 0.4, 0.0]));
    let [graph, stack] =
        [false, true].map(|is_immediate| target.render(&arm(DVec3::ZERO, is_immediate), &camera).unwrap());
    assert!(differing(&graph, &target.render(&Scene::new(), &camera).unwrap(), 8) > 1500);
    assert_eq!(differing(&graph, &stack, 0), 0);
}

#[test]
fn a_scene_moved_four_thousand_kilometres_gives_the_same_picture() {
    let mut target = offscreen(160, 120, Settings::default().with_shadows(true));
    let [near, far] = [DVec3::ZERO, DVec3::new(3.1e6, -2.0e6, 1.6e6)].map(|origin| {
        let mut scene = arm(origin, false);
        let floor = Mesh::plane(4.0, 4.0).with_origin(origin - DVec3::Y).unwrap();
        scene.add_object(Node::new("floor"), floor, Color::WHITE).unwrap();
        target.render(&scene, &looking(origin + DVec3::new(1.0, 2.0, 5.0), origin)).unwrap()
    });
    assert_eq!(differing(&near, &far, 1), 0);
}

#[test]
fn faces_a_centimetre_apart_at_a_kilometre_do_not_fight() {
    // OpenGL loses reversed depth on its way to the buffer; there the fragment shader keeps the precision.
    let backend = crate::support::gpu().info().backend;
    let mut target = offscreen(96, 96, unlit());
    // A pixel is 4.2 m wide there. Rounding the vertices must move a face by less than half the gap.
    let tilt = 0.005 / (4.2 * subpixel_step());
    for (far, red_first) in [(2000.0, true), (2000.0, false), (f64::INFINITY, true), (f64::INFINITY, false)] {
        let mut scene = Scene::new();
        let mut faces = [(RED, -1000.01, 400.0), (GREEN, -1000.0, 300.0)];
        faces.rotate_left(usize::from(!red_first));
        for (color, z, half) in faces {
            let node = Node::new("").with_transform(translate([0.0, 0.0, z]) * rotate([1.0, 2.0, 0.0], tilt));
            scene.add_object(node, square(half), color).unwrap();
        }
        let camera =
            Camera::default().with_lens(Lens::Perspective { fovy: 0.4 }).unwrap().with_range(0.1, far).unwrap();
        let image = target.render(&scene, &camera).unwrap();
        assert!(image.pixels().iter().all(|&pixel| pixel == [0, 255, 0, 255]), "on {}", wgpu::Backend::to_str(backend));
    }
}

#[test]
fn fitted_planes_cut_nothing_in_front_of_the_eye() {
    let mut scene = Scene::new();
    scene.add_object(Node::new("speck").with_translation([0.0, 0.0, -0.01]), square(0.001), GREEN).unwrap();
    scene.add_object(Node::new("sky").with_translation([0.0, 0.0, -3000.0]), square(5000.0), BLUE).unwrap();
    scene.add_object(Node::new("behind").with_translation([0.0, 0.0, 50.0]), square(1.0), RED).unwrap();
    let image = offscreen(40, 40, unlit()).render(&scene, &Camera::default()).unwrap();
    assert_eq!([image.pixel(20, 20), image.pixel(1, 1)], [[0, 255, 0, 255], [0, 0, 255, 255]]);
}

#[test]
fn normals_go_through_the_inverse_transpose_and_mirrors_keep_their_front() {
    let shear = DMat4::from_mat3(DMat3::from_cols(DVec3::X, DVec3::new(0.6, 1.0, 0.0), DVec3::new(-0.3, 0.2, 1.0)));
    let mut target = offscreen(80, 80, plain().with_shading(Shading::Normals));
    for factors in [[0.9, 0.3, 0.5], [-0.9, 0.3, 0.5], [-0.4, -0.7, -0.2]] {
        let world_from_object = rotate([1.0, 1.0, 0.0], 0.5) * shear * scale(factors);
        let mut scene = Scene::new();
        scene.add_object(Node::new("").with_transform(world_from_object), Mesh::sphere(1.0, 128), RED).unwrap();
        let (capture, view) =
            (target.capture(&scene, &front_camera()).unwrap(), scene.view(&front_camera(), target.viewport()));
        assert!(covered(&capture.color) > 400);
        for index in (0..6400).filter(|&index| capture.ids[index] != 0) {
            let point = view.unproject([(index % 80) as f64, (index / 80) as f64], capture.depth[index].into());
            // The gradient of |object point|², which is normal to the ellipsoid.
            let object_from_world = world_from_object.inverse();
            let expected =
                object_from_world.transpose().transform_vector3(object_from_world.transform_point3(point)).normalize();
            let found = DVec3::from(capture.normals[index].map(f64::from));
            assert!(found.dot(expected) > 0.999 && found.z > -0.1, "{factors:?}: {found} is not {expected}");
            let [r, g, b] = (found * 127.5 + 127.5).round().to_array().map(|value| value as u8);
            assert_pixel(capture.color.pixels()[index], [r, g, b, 255]);
        }
    }
}

#[test]
fn back_faces_are_dropped_unless_the_material_is_double_sided() {
    let mut target = offscreen(20, 20, unlit());
    for (factors, double_sided, expected) in [
        ([1.0, 1.0, 1.0], false, 100),
        ([-1.0, 1.0, 1.0], false, 100),
        ([1.0, 1.0, -1.0], false, 0),
        ([1.0, 1.0, -1.0], true, 100),
    ] {
        let mut scene = Scene::new();
        scene
            .add_object(
                Node::new("").with_scale(factors),
                square(0.5),
                Material::new(RED).with_double_sided(double_sided),
            )
            .unwrap();
        let capture = target.capture(&scene, &front_camera()).unwrap();
        assert_eq!(covered(&capture.color), expected, "{factors:?}");
        assert_eq!(capture.normals[210][2], expected as f32 / 100.0);
    }
}

#[test]
fn flat_shading_uses_each_triangles_own_normal() {
    let leaning = square(1.0).with_normals([[0.8, 0.0, 0.6]; 4]).unwrap();
    let bare = Mesh::triangles(leaning.positions().to_vec(), leaning.faces().to_vec()).unwrap();
    let picture = |mesh: &Mesh, shading| {
        let mut scene = Scene::new();
        scene.add_object(Node::new(""), mesh.clone(), Color::WHITE).unwrap();
        offscreen(8, 8, plain().with_shading(shading)).render(&scene, &front_camera()).unwrap()
    };
    let upright = picture(&square(1.0), Shading::Lit);
    assert_eq!(differing(&picture(&leaning, Shading::Lit), &upright, 1), 64);
    assert_eq!(differing(&picture(&leaning, Shading::Flat), &upright, 1), 0);
    assert_eq!(differing(&picture(&bare, Shading::Lit), &upright, 1), 0);
}

#[test]
fn the_first_view_of_an_open_model_is_of_the_side_that_it_faces() {
    let viewport = clipspace::Viewport::new(40, 30);
    let first_view = |mesh: Mesh, front: DVec3| {
        let mut scene = Scene::new();
        scene.add_object(Node::new("").with_rotation(DQuat::from_rotation_arc(DVec3::Z, front)), mesh, RED).unwrap();
        let camera = scene.framing(clipspace::UpAxis::Y, viewport);
        assert!(covered(&offscreen(40, 30, unlit()).render(&scene, &camera).unwrap()) > 30, "facing {front}");
        camera.gaze()
    };
    for front in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
        assert!(first_view(square(1.0), front).dot(front) < -0.3);
        assert!(first_view(Mesh::cuboid([1.0; 3]), front).abs_diff_eq(first_view(square(1.0), DVec3::Z), 1e-9));
    }
}
