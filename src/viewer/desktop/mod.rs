//! The viewer on a desktop: a window, threads, and files on a disk.

mod file_dialog;
mod files;
mod folder;
mod opener;
mod reading;
mod screenshot;
mod watch;

use clipspace::window::{Window, WindowError};
pub use files::{File, Files};
pub use screenshot::save_screenshot;
pub use watch::Watch;

use super::{app, theme};
use crate::program::Failure;
use crate::program::launch::Launch;

/// Opens the window, and returns when it is closed.
pub fn run(launch: Launch) -> Result<(), Failure> {
    let mut window = Window::new("clipspace").with_adapter(launch.adapter.clone());
    if let Some(size) = launch.size {
        window = window.with_size(size.width, size.height);
    }
    let ctx = egui::Context::default();
    theme::apply(&ctx);
    let (mut app, mut title, mut outcome) = (app::App::new(launch, &ctx)?, String::new(), Ok(()));
    let ending = &mut outcome;
    let ran = window.run(&ctx, move |ui, gpu| {
        app.show(ui, gpu);
        if title != app.title() {
            title = app.title();
            ui.ctx().send_viewport_cmd(egui::ViewportCommand::Title(title.clone()));
        }
        if let Some(outcome) = app.take_outcome() {
            *ending = outcome;
            ui.ctx().send_viewport_cmd(egui::ViewportCommand::Close);
        }
    });
    match ran {
        Ok(()) => outcome,
        Err(error @ WindowError::Display(_)) => Err(Failure::Input(format!(
            "{error}\nWithout a display, draw to a file: clipspace render [FILE] -o picture.png"
        ))),
        Err(error) => Err(Failure::Device(error.to_string())),
    }
}
