//! A first picture, with no window: writes `first_picture.png`.

use clipspace::{Camera, Color, Material, Mesh, Node, Offscreen, Scene};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    let gold = Material::metal(Color::hex(0xffd27a), 0.3);
    scene.add_object(Node::new("ring"), Mesh::torus(1.0, 0.3, 96), gold)?;
    scene.add_object(Node::new("ball"), Mesh::sphere(0.55, 64), Color::hex(0x1c7ed6))?;

    let camera = Camera::framing(scene.bounds());
    Offscreen::new(800, 600)?.render(&scene, &camera)?.save("first_picture.png")?;
    Ok(())
}
