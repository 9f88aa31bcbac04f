//! A hierarchy of nodes that share one mesh, with a light and a camera among them: writes `scene_graph_0.png` and two
//! later moments.

use clipspace::glam::DQuat;
use clipspace::{Camera, Color, Light, Material, Mesh, Node, Offscreen, Scene};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    let ball = scene.add_mesh(Mesh::sphere(1.0, 48));
    let fire = scene.add_material(Material::unlit(Color::hex(0xffd43b)));
    let (sea, dust) = (scene.add_material(Color::hex(0x1c7ed6)), scene.add_material(Color::hex(0xced4da)));

    scene.add(Node::new("sun").with_mesh(ball, fire).with_light(Light::point(Color::WHITE, 60.0)))?;
    let year = scene.add(Node::new("year"))?;
    let planet = Node::new("planet").with_translation([4.0, 0.0, 0.0]).with_scale([0.5; 3]).with_mesh(ball, sea);
    let planet = scene.add_child(year, planet)?;
    let moon = Node::new("moon").with_translation([2.0, 0.0, 0.0]).with_scale([0.3; 3]).with_mesh(ball, dust);
    let moon = scene.add_child(planet, moon)?;
    // This camera goes round the sun with the planet.
    let chase = Camera::look_at([4.0, 3.0, 8.0], [2.0, 0.0, 0.0], [0.0, 1.0, 0.0])?;
    let chase = scene.add_child(year, Node::new("chase").with_camera(chase))?;

    let mut target = Offscreen::new(640, 480)?;
    target.settings.environment.intensity = 0.15;
    for step in 0..3 {
        scene.set_rotation(year, DQuat::from_rotation_y(0.2 * f64::from(step)))?;
        scene.set_rotation(planet, DQuat::from_rotation_y(2.4 * f64::from(step)))?;
        println!("{} is at {:.2}", scene.path(moon)?, scene.world_transform(moon)?.w_axis.truncate());
        target.render(&scene, &scene.camera(chase)?)?.save(format!("scene_graph_{step}.png"))?;
    }

    scene.remove(planet)?;
    println!("After the planet is removed: {}", scene.name(moon).unwrap_err());
    Ok(())
}
