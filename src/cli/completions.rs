//! `clipspace completions`: a script that teaches a shell the commands and flags.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Failure, console};

const EXAMPLES: &str = "\
Examples:
  clipspace completions bash > ~/.local/share/bash-completion/completions/clipspace
  clipspace completions zsh > ~/.zfunc/_clipspace
  clipspace completions fish > ~/.config/fish/completions/clipspace.fish";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    shell: Shell,
}

pub fn run(args: Args) -> Result<(), Failure> {
    // The generator panics on a failed write, so it is given memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "clipspace", &mut script);
    console::print_bytes(&script)
}
