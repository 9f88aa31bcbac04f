//! The `clipspace` program. Built for a browser, it is the viewer alone.
#![cfg_attr(target_arch = "wasm32", allow(dead_code, reason = "the shared modules serve the command line too"))]

#[cfg(not(target_arch = "wasm32"))]
mod cli;
mod demo;
mod program;
#[cfg(feature = "viewer")]
mod viewer;

#[cfg(target_arch = "wasm32")]
fn main() {
    #[cfg(feature = "viewer")]
    viewer::run();
}

#[cfg(not(target_arch = "wasm32"))]
fn main() -> std::process::ExitCode {
    use cli::Command;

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
    std::process::ExitCode::from(outcome.map_or_else(|failure| failure.report(), |()| 0))
}

/// Mesa's EGL warns on standard error of each driver that it tries in vain, and only this variable stops it.
#[cfg(not(target_arch = "wasm32"))]
#[allow(unsafe_code, reason = "no other thread exists yet, so none can be reading the environment")]
fn quiet_egl() {
    if std::env::var_os("EGL_LOG_LEVEL").is_none() {
        unsafe { std::env::set_var("EGL_LOG_LEVEL", "fatal") };
    }
}
