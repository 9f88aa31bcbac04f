//! Immediate drawing under the push/pop matrix stack, as in OpenGL: writes `robot_arm.png`.

use clipspace::{Camera, Color, Material, Mesh, Offscreen, Scene, Settings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    let (cube, ball) = (scene.add_mesh(Mesh::cuboid([1.0; 3])), scene.add_mesh(Mesh::sphere(0.2, 32)));
    let floor = scene.add_mesh(Mesh::cylinder(1.8, 0.1, 64));
    let paint = scene.add_material(Color::hex(0xf76707));
    let steel = scene.add_material(Material::metal(Color::hex(0xdee2e6), 0.35));
    let concrete = scene.add_material(Color::hex(0x868e96));

    scene.draw(|draw| {
        draw.mesh(floor, concrete);
        draw.translate([-0.8, 0.2, 0.0]);
        for (bend, length) in [(0.2, 1.4), (-1.3, 1.1), (-0.8, 0.5)] {
            draw.rotate_z(bend);
            draw.mesh(ball, steel);
            // The scale is popped again, so it stretches this limb and not the next.
            draw.pushed(|draw| {
                draw.translate([0.0, length / 2.0, 0.0]).scale([0.22, length, 0.22]);
                draw.mesh(cube, paint);
            });
            draw.translate([0.0, length, 0.0]);
        }
        for side in [-1.0, 1.0] {
            draw.pushed(|draw| {
                draw.rotate_z(0.4 * side).translate([0.0, 0.15, 0.0]).scale([0.05, 0.4, 0.15]);
                draw.mesh(cube, steel);
            });
        }
    })?;

    let camera = Camera::look_at([1.5, 2.4, 4.6], [0.0, 0.9, 0.0], [0.0, 1.0, 0.0])?;
    let mut target = Offscreen::new(800, 600)?.with_settings(Settings::default().with_shadows(true));
    target.render(&scene, &camera)?.save("robot_arm.png")?;
    Ok(())
}
