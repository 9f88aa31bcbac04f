//! A material in WGSL that draws contour lines and keeps the built-in lighting: writes `custom_material.png`.

use clipspace::glam::Vec4;
use clipspace::scene::CustomShader;
use clipspace::{Camera, Material, Mesh, Node, Offscreen, Plane, Scene, Settings};

const CONTOURS: &str = "
fn shade(surface: Surface) -> vec4f {
    let height = surface.world_position.y / material.parameters[0].x;
    let line = 1.0 - saturate(abs(fract(height) - 0.5) / fwidth(height) - 0.5);
    let band = mix(vec3f(0.05, 0.35, 0.3), vec3f(0.9, 0.6, 0.2), saturate(surface.world_position.y + 0.5));
    var painted = surface;
    painted.base_color = vec4f(mix(band, vec3f(0.02), line), 1.0);
    return vec4f(lit(painted), 1.0);
}";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A mistake in the WGSL would come back here, with its line.
    let mut shader = CustomShader::new(CONTOURS)?;
    shader.parameters[0] = Vec4::splat(0.1);

    let mut scene = Scene::new();
    scene.add_object(Node::new("ring"), Mesh::torus(1.0, 0.5, 128), Material::default().with_shader(shader))?;
    let settings = Settings::default().with_clip_plane(Plane::new([-0.4, 0.0, -1.0, 0.3])?).with_caps(true);
    let image = Offscreen::new(800, 600)?.with_settings(settings).render(&scene, &Camera::framing(scene.bounds()))?;
    image.save("custom_material.png")?;
    Ok(())
}
