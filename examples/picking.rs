//! Asking what a pixel shows, and why a node is not seen. It needs no GPU.

use clipspace::glam::DMat4;
use clipspace::inspect::Picker;
use clipspace::viewing::Trace;
use clipspace::{Camera, Color, Mesh, Node, Scene, Viewport};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    scene.add_object(Node::new("crate"), Mesh::cuboid([2.0; 3]), Color::hex(0xb08968))?;
    let ball =
        scene.add_object(Node::new("ball").with_translation([0.0, 0.0, -3.0]), Mesh::sphere(0.5, 32), Color::WHITE)?;
    let camera = Camera::look_at([0.0, 0.5, 6.0], [0.0; 3], [0.0, 1.0, 0.0])?;
    let view = scene.view(&camera, Viewport::new(800, 600));

    // The picker keeps its bounding hierarchies, so later rays are quick.
    let mut picker = Picker::new();
    let hit = picker.pick_pixel(&scene, &view, [420.0, 280.0]).ok_or("that pixel shows nothing")?;
    let node = hit.node.ok_or("that was drawn immediately")?;
    println!("Pixel 420,280 shows '{}' at {:.3}\n", scene.name(node)?, hit.point);
    println!("{}", Trace::new(&view, DMat4::IDENTITY, hit.point));
    println!("{}", picker.explain(&scene, &view, ball)?);
    Ok(())
}
