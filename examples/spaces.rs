//! Draws the manual's pictures of the pipeline's spaces, of a section and of a line drawing:
//! `cargo run --example spaces [FOLDER]`.

use std::error::Error;
use std::path::PathBuf;

use clipspace::export::drawing::{Drawing, DrawingStyle};
use clipspace::glam::{DMat4, DQuat, DVec3};
use clipspace::scene::Topology;
use clipspace::viewing::{Preset, clip};
use clipspace::{
    Aabb, Camera, Color, Image, Layer, Lens, Material, Mesh, Node, Offscreen, Plane, Scene, Settings, UpAxis, View,
    Viewport, helpers,
};

type Fallible<T> = Result<T, Box<dyn Error>>;

const PANEL: Viewport = Viewport::new(400, 300);
const PAPER: u32 = 0xf4f5f7;

fn main() -> Fallible<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).unwrap_or_else(|| ".".into()));
    spaces()?.save(folder.join("spaces.png"))?;

    let (part, cut) = (bearing()?, Plane::new([0.0, 0.0, -1.0, 0.0])?);
    let camera = Camera::preset(Preset::Isometric, Aabb::new([-2.0, -1.2, -0.8], [2.0, 1.0, 0.0]), UpAxis::Y);
    let settings = Settings::default().with_background(Color::WHITE).with_clip_plane(cut).with_caps(true);
    let mut offscreen = Offscreen::new(420, 420)?.with_settings(settings);
    offscreen.render(&part, &camera)?.save(folder.join("section.png"))?;

    let style = DrawingStyle::default().with_clip_plane(cut).with_caps(true);
    let drawing = Drawing::new(&part, &part.view(&camera, offscreen.viewport()), &style);
    Ok(std::fs::write(folder.join("section.svg"), drawing.to_svg())?)
}

/// One scene in world space, in NDC and in the window: three layers of one picture.
fn spaces() -> Fallible<Image> {
    let scene = avenue()?;
    let camera = Camera::look_at([0.0, 1.3, 4.6], [0.0, 0.6, 0.0], DVec3::Y)?;
    let camera = camera.with_lens(Lens::Perspective { fovy: 32f64.to_radians() })?.with_range(2.6, 7.0)?;
    let view = scene.view(&camera, PANEL);

    let mut world = scene.clone();
    annotate(&mut world, helpers::frustum(&view))?;
    let mut ndc = squashed(&scene, &view)?;
    annotate(&mut ndc, helpers::bounds(Aabb::new(DVec3::NEG_ONE, DVec3::ONE)))?;
    let from_outside = |scene: &Scene| {
        let camera = Camera::orbit(DVec3::ZERO, 1.0, 1.25, 0.5, UpAxis::Y)?;
        Fallible::Ok(camera.with_lens(Lens::PerspectiveFit { fov: 0.3 })?.fitted_to(scene.bounds(), PANEL))
    };
    let panels = [(&world, from_outside(&world)?), (&ndc, from_outside(&ndc)?), (&scene, camera)];

    let settings = [PAPER, PAPER, 0xdde3ec].map(|paper| Settings::default().with_background(Color::hex(paper)));
    let layer = |index: usize| {
        let (scene, camera) = &panels[index];
        Layer::new(scene, camera, &settings[index]).with_viewport(PANEL.at(index as i32 * PANEL.width as i32, 0))
    };
    Ok(Offscreen::new(3 * PANEL.width, PANEL.height)?.render_layers(&[0, 1, 2].map(layer))?)
}

/// Two rows of equal blocks on a floor.
fn avenue() -> Fallible<Scene> {
    let mut scene = Scene::new();
    scene.add_object(Node::new("floor"), Mesh::plane(2.6, 3.6), Color::hex(0xb9bfc9))?;
    for (z, rgb) in [(1.2, 0xe5484d), (0.0, 0xf5b83d), (-1.2, 0x3e7bfa)] {
        for x in [-0.8, 0.8] {
            let block = Node::new("block").with_translation([x, 0.4, z]);
            scene.add_object(block, Mesh::cuboid([0.5, 0.8, 0.5]), Color::hex(rgb))?;
        }
    }
    Ok(scene)
}

fn annotate(scene: &mut Scene, lines: Mesh) -> Fallible<()> {
    scene.add_object(Node::new("volume"), lines, Material::unlit(Color::hex(0x30343c)).with_line_width(1.5))?;
    Ok(())
}

/// The scene clipped to the view volume and divided by w. NDC is left-handed, so z is negated to show it unmirrored.
fn squashed(scene: &Scene, view: &View) -> Fallible<Scene> {
    let shown_from_world = DMat4::from_scale(DVec3::new(1.0, 1.0, -1.0)) * view.clip_from_world();
    let mut squashed = Scene::new();
    for instance in scene.instances() {
        let world = instance.world_positions();
        let in_clip = |face: &[u32; 3]| face.map(|corner| shown_from_world * world[corner as usize].extend(1.0));
        let pieces = instance.mesh().faces().iter().flat_map(|face| clip::triangle(in_clip(face), &clip::VIEW_VOLUME));
        let corners: Vec<_> = pieces.flatten().map(|corner| corner.project().as_vec3()).collect();
        let indices: Vec<u32> = (0..corners.len() as u32).collect();
        let mesh = Mesh::new(Topology::Triangles, corners, indices)?;
        squashed.add_object(Node::new("squashed"), mesh, instance.material().clone())?;
    }
    Ok(squashed)
}

/// A ball bearing on a hollow shaft.
fn bearing() -> Fallible<Scene> {
    let mut scene = Scene::new();
    scene.add_object(Node::new("outer ring"), Mesh::tube(2.0, 1.6, 1.0, 96), Color::hex(0x5b8def))?;
    scene.add_object(Node::new("inner ring"), Mesh::tube(1.0, 0.65, 1.0, 96), Color::hex(0x46a758))?;
    scene.add_object(Node::new("shaft"), Mesh::tube(0.65, 0.35, 3.0, 96), Color::hex(0xb9bfc9))?;
    let (ball, brass) = (scene.add_mesh(Mesh::sphere(0.3, 64)), scene.add_material(Color::hex(0xf5b83d)));
    for step in 0..10 {
        let place = DQuat::from_rotation_y(f64::from(step) * 36f64.to_radians()) * DVec3::X * 1.3;
        scene.add(Node::new(format!("ball {step}")).with_translation(place).with_mesh(ball, brass))?;
    }
    Ok(scene)
}
