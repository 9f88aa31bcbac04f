//! A turning ring in a window. Drag to orbit, and click the ring to tint it.

use clipspace::glam::DQuat;
use clipspace::window::Window;
use clipspace::{Color, Mesh, Node, Scene};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    let ring = scene.add_object(Node::new("ring"), Mesh::torus(1.0, 0.3, 64), Color::hex(0xf76707))?;
    Ok(Window::new("first_window").with_size(640, 480).show(&mut scene, |frame| {
        frame.scene.set_rotation(ring, DQuat::from_rotation_x(frame.time))?;
        frame.view.settings.highlight = frame.picked.map_or(frame.view.settings.highlight, |hit| hit.node);
        Ok(())
    })?)
}
