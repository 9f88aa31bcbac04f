//! Builds the sample models in code, and writes them to `assets/` or to the folder that is named.

mod part;
mod robot;
mod shapes;
mod vase;

use std::path::PathBuf;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let folder = std::env::args_os().nth(1).map_or(PathBuf::from("assets"), PathBuf::from);
    std::fs::create_dir_all(&folder)?;
    robot::scene()?.save(folder.join("robot.glb"))?;
    vase::scene()?.save(folder.join("vase.glb"))?;
    clipspace::export::write_atomically(folder.join("part.stl"), |file| file.write_all(&part::stl()))?;
    Ok(())
}
