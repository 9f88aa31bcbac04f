//! The engine's CPU time on a scene of 100,000 nodes, under a camera that moves: `cargo bench --bench cpu`.

use std::time::{Duration, Instant};

use clipspace::glam::{DQuat, DVec3};
use clipspace::{Camera, Color, Mesh, Node, NodeId, Offscreen, Scene, Settings};

const NODES: u32 = 100_000;
const FRAMES: u32 = 21;

/// Points spread evenly through a cube of side 200.
fn place(index: u32) -> DVec3 {
    ((DVec3::new(0.819_172_513, 0.671_043_606, 0.549_700_477) * f64::from(index)).fract() - 0.5) * 200.0
}

fn median_ms(mut times: Vec<Duration>) -> f64 {
    times.sort();
    times[times.len() / 2].as_secs_f64() * 1e3
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::new();
    let meshes = [Mesh::cuboid([1.0; 3]), Mesh::tetrahedron(0.7)].map(|mesh| scene.add_mesh(mesh));
    let materials = [0xd9480f, 0x1c7ed6, 0x37b24d, 0xf59f00, 0xae3ec9].map(|rgb| scene.add_material(Color::hex(rgb)));
    let node = |index: u32| {
        let node =
            Node::new("").with_translation(place(index)).with_rotation(DQuat::from_scaled_axis(place(index + 1)));
        scene.add(node.with_mesh(meshes[index as usize % 2], materials[index as usize % 5]))
    };
    let nodes: Vec<NodeId> = (0..NODES).map(node).collect::<Result<_, _>>()?;
    let mut target = Offscreen::new(320, 180)?.with_settings(Settings::default().with_msaa(1));

    println!("{}", target.gpu().info().name);
    println!("{NODES} nodes; the median of {FRAMES} frames, in milliseconds\n");
    println!(
        "| Camera | Moving | Drawn | Setting transforms | Update | Update, cull and draw list | All before submission | Uploaded |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    for (name, eye) in [("among them", 1.0), ("seeing all", 420.0)] {
        for moving in [nodes.len(), 100, 0] {
            let mut times: [Vec<Duration>; 4] = Default::default();
            for frame in 0..FRAMES {
                let (start, sway) = (Instant::now(), DVec3::splat(f64::from(frame).sin()));
                for (index, &node) in (0..).zip(&nodes[..moving]) {
                    scene.set_translation(node, place(index) + sway * f64::from(index % 3 + 1))?;
                }
                let setting = start.elapsed();
                // Any question about what is drawn brings the scene up to date.
                std::hint::black_box(scene.instances().next());
                let update = start.elapsed() - setting;
                let camera = Camera::look_at([0.01 * eye * f64::from(frame), 0.0, eye], DVec3::ZERO, DVec3::Y)?;
                target.render(&scene, &camera.with_range(0.5, 1000.0)?)?;
                let measured =
                    [setting, update, update + target.stats().draw_list_time, update + target.stats().cpu_time];
                times.iter_mut().zip(measured).for_each(|(times, time)| times.push(time));
            }
            let ([setting, update, list, all], drawn) = (times.map(median_ms), target.stats().culling.drawn.instances);
            let sent = target.stats().bytes_uploaded / 1000;
            println!("| {name} | {moving} | {drawn} | {setting:.2} | {update:.3} | {list:.2} | {all:.2} | {sent} kB |");
        }
    }
    Ok(())
}
