//! The command line: one module a command, and what they share.

pub mod adapters;
pub mod bench;
mod camera_spec;
pub mod compare;
pub mod completions;
pub mod convert;
pub mod flags;
pub mod info;
mod lazy_offscreen;
mod loaded;
pub mod render;
mod sequence;
pub mod trace;
mod values;
#[cfg_attr(not(feature = "viewer"), path = "no_viewer.rs")]
pub mod view;

use std::ffi::OsString;
use std::path::Path;

use clap::{Parser, Subcommand};

use crate::program::{Failure, console, refuse};

const EXAMPLES: &str = "\
Examples:
  clipspace                                    Open the demo
  clipspace robot.glb                          Open a model in the viewer
  clipspace render robot.glb -o robot.png      Render it without a display
  clipspace info robot.glb                     Say what is in it
  clipspace trace robot.glb --node gripper     Say why a node is not in the picture
  clipspace render --help                      Show a command's flags and more examples

Exit status: 0 success, 1 images differ, 2 bad usage or input, 3 no adapter or a device failure.";

/// Shows and renders 3D models: OBJ, glTF, GLB, STL and PLY.
#[derive(Parser)]
#[command(name = "clipspace", version, after_help = EXAMPLES, max_term_width = 120)]
#[command(override_usage = "clipspace [FILE]...\n       clipspace <COMMAND> [OPTIONS]")]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is only ever one")]
pub enum Command {
    /// Open files in the viewer, or with none the demo. This is what runs when no command is given
    View(view::Args),
    /// Render to PNG, JPEG, GIF or SVG, without a display
    Render(render::Args),
    /// Describe a model
    Info(info::Args),
    /// Save models as one GLB file
    Convert(convert::Args),
    /// Show one point in every space of the pipeline, or say why a node is not seen
    Trace(trace::Args),
    /// Time frames
    Bench(bench::Args),
    /// Compare two images as the eye would
    Compare(compare::Args),
    /// List the adapters, and mark with * the one that would be used
    Adapters(adapters::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    /// Reads the process's arguments. It exits after `--help` and on bad usage.
    pub fn from_arguments() -> Self {
        // The shells of Windows leave `*.glb` to the program.
        let mut arguments: Vec<OsString> = cfg_select! {
            windows => wild::args_os().collect(),
            _ => std::env::args_os().collect(),
        };
        if arguments.get(1).is_none_or(is_for_viewer) {
            arguments.insert(arguments.len().min(1), "view".into());
        }
        Cli::parse_from(arguments).command
    }
}

/// A bare word that names no file is left to be a command, so that a misspelt one gets a suggestion.
fn is_for_viewer(first: &OsString) -> bool {
    match first.to_str() {
        Some("-h" | "--help" | "-V" | "--version" | "help") => false,
        Some(word) if Command::has_subcommand(word) => false,
        Some(word) if word.chars().all(|letter| letter.is_ascii_alphabetic()) => Path::new(word).exists(),
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_flags_are_consistent() {
        <super::Cli as clap::CommandFactory>::command().debug_assert();
    }
}
