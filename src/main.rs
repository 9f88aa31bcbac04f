//! The `clipspace` program.

mod cli;
mod demo;
mod program;
#[cfg(feature = "viewer")]
mod viewer;

use std::process::ExitCode;

use cli::Command;

fn main() -> ExitCode {
    quiet_egl();
    let outcome = match Command::from_arguments() {
        #[cfg(feature = "viewer")]
        Command::View(args) => cli::view::launch(args).and_then(viewer::run),
        #[cfg(not(feature = "viewer"))]
        Command::View(args) => cli::view::run(args),
        Command::Render(args) => cli::render::run(args),
        Command::Info(args) => cli::info::run(args),
        Command::Convert(args) => cli::convert::run(args),
        Command::Trace(args) => cli::trace::run(args),
        Command::Bench(args) => cli::bench::run(args),
        Command::Compare(args) => cli::compare::run(args),
        Command::Adapters(args) => cli::adapters::run(args),
        Command::Completions(args) => cli::completions::run(args),
    };
    ExitCode::from(outcome.map_or_else(|failure| failure.report(), |()| 0))
}

/// Mesa's EGL warns on standard error of each driver that it tries in vain, and only this variable stops it.
#[allow(unsafe_code, reason = "no other thread exists yet, so none can be reading the environment")]
fn quiet_egl() {
    if std::env::var_os("EGL_LOG_LEVEL").is_none() {
        unsafe { std::env::set_var("EGL_LOG_LEVEL", "fatal") };
    }
}
