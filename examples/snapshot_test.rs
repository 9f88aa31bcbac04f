//! A visual regression test: stores a reference, then shows a pass and a failure against it.
//!
//! In a project's own tests, the whole of it is one line, and `CLIPSPACE_UPDATE=1 cargo test` stores the references:
//! `clipspace::export::assert_snapshot(&image, "tests/references/table.png");`

use clipspace::export::{Snapshot, assert_snapshot};
use clipspace::render::AdapterChoice;
use clipspace::{Camera, Color, Gpu, Mesh, Node, Offscreen, Scene};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    scene.add_object(Node::new("table"), Mesh::cuboid([2.0, 0.1, 1.2]), Color::hex(0xb08968))?;
    let pea = scene.add_object(
        Node::new("pea").with_translation([0.3, 0.08, 0.2]),
        Mesh::sphere(0.03, 16),
        Color::hex(0x2f9e44),
    )?;
    let camera = Camera::framing(scene.bounds());
    // A software adapter draws the same on a laptop as in CI.
    let mut target = Offscreen::on(&Gpu::with_choice(&AdapterChoice::software())?, 320, 240)?;

    Snapshot::new("table.png").with_update(true).check(&target.render(&scene, &camera)?)?;
    assert_snapshot(&target.render(&scene, &camera)?, "table.png");

    scene.set_visible(pea, false)?;
    let failure =
        Snapshot::new("table.png").check(&target.render(&scene, &camera)?).err().ok_or("the pea was not missed")?;
    println!("Without the pea: {failure}");
    Ok(())
}
