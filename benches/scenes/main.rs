//! Writes the benchmark's scenes as `NAME.glb`, each with its eight cameras in `NAME.views.json`:
//! `cargo bench --bench scenes -- [FOLDER] [--scale X] [NAME...]`.
//!
//! The folder is `target/scenes` unless one is given. `--scale` multiplies the number of nodes, triangles or points.

mod crowds;
mod geometry;
mod heavy;
mod textured;

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use clipspace::glam::DVec3;
use clipspace::{Camera, Scene};
use serde_json::json;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const VIEWS: u32 = 8;

/// A scene, and where it is seen from.
struct Benchmark {
    scene: Scene,
    /// Each camera's eye and the point that it looks at.
    views: Vec<[DVec3; 2]>,
    near: f64,
    far: f64,
}

/// Makes a benchmark at a scale.
type Maker = fn(f64) -> Result<Benchmark>;

const SCENES: [(&str, Maker); 7] = [
    ("atrium", textured::atrium),
    ("bottle", textured::bottle),
    ("city", crowds::city),
    ("cloud", heavy::cloud),
    ("dense", heavy::dense),
    ("spheres", heavy::spheres),
    ("swarm", crowds::swarm),
];

/// Views of the origin from all round and a little above, at these distances in turn.
fn circling(distances: &[f64]) -> Vec<[DVec3; 2]> {
    let view = |(step, distance): (u32, &f64)| {
        let (sin, cos) = (TAU * f64::from(step) / f64::from(VIEWS)).sin_cos();
        [DVec3::new(sin, 0.35, cos).normalize() * distance, DVec3::ZERO]
    };
    (0..VIEWS).zip(distances.iter().cycle()).map(view).collect()
}

impl Benchmark {
    fn save(&self, folder: &Path, name: &str) -> Result<()> {
        self.scene.save(folder.join(format!("{name}.glb")))?;
        let frame = |&[eye, at]: &[DVec3; 2]| {
            let rows = Camera::look_at(eye, at, DVec3::Y)?.world_from_eye().transpose().to_cols_array_2d();
            Ok(json!({ "transform_matrix": rows }))
        };
        let frames = self.views.iter().map(frame).collect::<Result<Vec<_>>>()?;
        let (near, far, angle) = (self.near, self.far, 70f64.to_radians());
        let views = json!({ "w": 1280, "h": 720, "camera_angle_x": angle, "near": near, "far": far, "frames": frames });
        Ok(std::fs::write(folder.join(format!("{name}.views.json")), views.to_string())?)
    }
}

fn main() -> Result<()> {
    let (mut folder, mut scale, mut chosen) = (PathBuf::from("target/scenes"), 1.0, Vec::new());
    // Cargo adds `--bench`.
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    while let Some(argument) = arguments.next() {
        match SCENES.iter().find(|(name, _)| *name == argument) {
            Some(scene) => chosen.push(*scene),
            None if argument == "--scale" => {
                let factor = arguments.next().and_then(|word| word.parse().ok());
                scale = factor.filter(|factor| (1e-3..=100.0).contains(factor)).ok_or("--scale takes 0.001 to 100")?;
            }
            None if argument.starts_with('-') => return Err(format!("there is no option {argument}").into()),
            None => folder = argument.into(),
        }
    }
    std::fs::create_dir_all(&folder)?;
    for (name, make) in if chosen.is_empty() { &SCENES[..] } else { &chosen } {
        let benchmark = make(scale)?;
        benchmark.save(&folder, name)?;
        let triangles: usize = benchmark.scene.instances().map(|it| it.mesh().faces().len()).sum();
        eprintln!("{name}: {} nodes, {triangles} triangles", benchmark.scene.node_count());
    }
    Ok(())
}
