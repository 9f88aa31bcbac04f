//! The window: the viewer and the four demos, as pages of one program.

mod app;
mod culling;
mod desk;
mod explorer;
mod help;
mod hierarchy;
mod kit;
mod loading;
mod marks;
mod material_editor;
mod materials;
mod model;
mod numbers;
mod opener;
mod pane;
mod screen;
mod section;
mod theme;
mod watch;
mod window;

pub use window::run;

use crate::program::launch::Launch;
