//! Times picking, section caps and drawings: `cargo bench --bench picking [-- MODEL]`.
//!
//! Without a model it builds a sphere of two million triangles.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use clipspace::export::drawing::{Drawing, DrawingStyle, HiddenLines};
use clipspace::glam::DVec2;
use clipspace::inspect::Picker;
use clipspace::{Camera, Color, Mesh, Node, Plane, Scene, Viewport};

const VIEWPORT: Viewport = Viewport::new(1280, 720);
const RAYS: u32 = 100_000;
const PLANE_POSITIONS: u32 = 20;

fn milliseconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed().as_secs_f64() * 1e3, result)
}

/// Pixels spread evenly over the middle square of the picture, with no two in a row close together.
fn scattered(index: u32) -> DVec2 {
    let share = (DVec2::new(0.754_877_666, 0.569_840_291) * f64::from(index)).fract();
    share * f64::from(VIEWPORT.height - 1) + DVec2::X * f64::from(VIEWPORT.width - VIEWPORT.height) / 2.0
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut scene = Scene::new();
    match std::env::args().skip(1).find(|argument| !argument.starts_with("--")) {
        Some(path) => scene = Scene::open(path)?,
        None => _ = scene.add_object(Node::new("sphere"), Mesh::sphere(1.0, 1416), Color::WHITE)?,
    }
    let bounds = scene.bounds();
    let camera = Camera::framing(bounds).fitted_to(bounds, VIEWPORT);
    let (view, mut picker) = (scene.view(&camera, VIEWPORT), Picker::new());
    let middle = DVec2::new(VIEWPORT.width.into(), VIEWPORT.height.into()) / 2.0;
    println!("{} triangles", scene.triangle_count());

    let (first, _) = milliseconds(|| picker.pick(&scene, &view, middle, &[], false));
    println!("{first:10.4} ms  the first pick, which builds the hierarchy");
    let mut hits = || (0..RAYS).filter(|&ray| picker.pick(&scene, &view, scattered(ray), &[], false).is_some()).count();
    hits();
    let (all, hits) = milliseconds(hits);
    println!("{:10.4} ms  a ray, of which {hits} in {RAYS} hit", all / f64::from(RAYS));

    let mut cut = |step: u32| {
        let depth = bounds.radius() * 0.2 * f64::from(step) / f64::from(PLANE_POSITIONS);
        let plane = Plane::through(bounds.center() + camera.gaze() * depth, camera.gaze())?;
        Ok::<_, Box<dyn Error>>(milliseconds(|| picker.pick(&scene, &view, middle, &[plane], true)).0)
    };
    println!("{:10.4} ms  the first pick of a cap, which finds the closed surfaces", cut(0)?);
    let dragged = (1..=PLANE_POSITIONS).map(cut).sum::<Result<f64, _>>()?;
    println!("{:10.4} ms  a pick of a cap after the plane has moved", dragged / f64::from(PLANE_POSITIONS));

    let style = DrawingStyle::default().with_hidden(HiddenLines::Dashed);
    let (drawing, svg) = milliseconds(|| Drawing::new(&scene, &view, &style).to_svg());
    println!("{drawing:10.4} ms  a drawing with dashed hidden lines, of {} bytes", svg.len());
    Ok(())
}
