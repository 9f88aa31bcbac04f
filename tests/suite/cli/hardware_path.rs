//! What a real GPU is asked to do. Mesa's OpenGL adapter takes another name, and so passes for one.

use clipspace::glam::DVec3;
use clipspace::{Color, Image, Mesh, Node, Scene};

use super::folder::Folder;

fn on_pretend_gpu(folder: &Folder, line: &str) -> Vec<u8> {
    let output =
        folder.command(&format!("{line} --backend gl")).env("force_gl_renderer", "Pretend GPU").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// A square of copies, two units apart, some of them mirrored, behind one box.
fn save_crowd(folder: &Folder, mesh: Mesh, side: u32, centre: DVec3) {
    let mut scene = Scene::new();
    let (mesh, material) = (scene.add_mesh(mesh), scene.add_material(Color::hex(0xd9480f)));
    for index in 0..side * side {
        let place = DVec3::new((index % side).into(), (index / side).into(), 0.0) * 2.0 - f64::from(side);
        let node = Node::new("").with_translation(centre + place.with_z(0.0));
        scene
            .add(node.with_scale([if index % 7 == 0 { -1.0 } else { 1.0 }, 0.8, 1.0]).with_mesh(mesh, material))
            .unwrap();
    }
    let wall = Node::new("wall").with_translation(centre + DVec3::Z * 3.0);
    scene.add_object(wall, Mesh::cuboid([5.0, 4.0, 1.0]), Color::WHITE).unwrap();
    scene.save(folder.path("crowd.glb")).unwrap();
}

#[test]
fn copies_of_an_optimised_mesh_share_draw_calls() {
    let folder = Folder::new();
    save_crowd(&folder, Mesh::torus(0.6, 0.2, 66), 12, DVec3::ZERO);
    let line = "bench crowd.glb --turntable 3 --size 32x32 --msaa 1 --json";
    let figures: serde_json::Value = serde_json::from_slice(&on_pretend_gpu(&folder, line)).unwrap();
    assert!(figures["adapter"].as_str().unwrap().contains("Pretend"));
    assert!(figures["triangles_drawn"].as_u64().unwrap() > 100 * 4096, "{figures}");
    assert!(figures["draw_calls"].as_u64().unwrap() < 10, "{figures}");
}

#[test]
fn a_crowd_far_from_the_origin_is_drawn_as_by_any_other_path() {
    let (folder, centre) = (Folder::new(), DVec3::new(4e6, -3e6, 5e6));
    save_crowd(&folder, Mesh::tetrahedron(0.9), 30, centre);
    // All of the crowd is in view, and then a small part.
    for eye in [centre + DVec3::new(9.0, 5.0, 90.0), centre + DVec3::new(4.0, 1.0, 14.0)] {
        let [eye, at] = [eye, centre].map(|point| format!("{},{},{}", point.x, point.y, point.z));
        let line = format!("render crowd.glb --eye {eye} --at {at} --size 200x150 --msaa 1 --shadows");
        folder.run(&format!("{line} --backend gl -o software.png"));
        on_pretend_gpu(&folder, &format!("{line} -o all.png"));
        on_pretend_gpu(&folder, &format!("{line} -o none.png --cull none"));
        let [software, all, none] =
            ["software.png", "all.png", "none.png"].map(|name| Image::open(folder.path(name)).unwrap());
        assert!(all == none);
        let differs = |(a, b): &(&[u8; 4], &[u8; 4])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 2);
        // Rounding may move an edge across a pixel's centre.
        assert!(all.pixels().iter().zip(software.pixels()).filter(differs).count() < 30);
    }
}
