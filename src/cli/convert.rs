//! `clipspace convert`: any model to GLB.

use std::path::PathBuf;

use clipspace::export::Glb;

use super::flags::{ImportFlags, PoseFlags};
use super::{Failure, console, refuse};

const EXAMPLES: &str = "\
Examples:
  clipspace convert assets/part.stl part.glb
  clipspace convert assets/robot.glb blue.glb --variant blue
  clipspace convert assets/robot.glb assets/vase.glb both.glb";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The models, which are joined into one scene
    #[arg(value_name = "IN", required = true)]
    files: Vec<PathBuf>,

    /// The file to write
    #[arg(value_name = "OUT.glb")]
    output: PathBuf,

    #[command(flatten)]
    pose: PoseFlags,

    #[command(flatten)]
    import: ImportFlags,
}

pub fn run(Args { files, output, pose, import }: Args) -> Result<(), Failure> {
    // Reading a large model takes a while, and this is known before.
    if !output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("glb")) {
        refuse!("cannot write {}: the name must end in .glb", output.display());
    }
    let mut scene = import.open(&files)?;
    pose.apply(&mut scene)?;
    let glb = Glb::new(&scene);
    for warning in glb.warnings() {
        console::warn(format_args!("{}: {warning}", output.display()));
    }
    Ok(glb.save(&output)?)
}
