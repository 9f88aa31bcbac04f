//! The window: the viewer and the four demos, as pages of one program.

mod app;
#[cfg(target_arch = "wasm32")]
mod browser;
mod culling;
#[cfg(not(target_arch = "wasm32"))]
mod desktop;
mod explorer;
mod help;
mod hierarchy;
mod loading;
mod marks;
mod material_editor;
mod materials;
mod model;
mod numbers;
mod page;
mod pane;
mod section;
mod theme;
mod widgets;

// Each gives the others the same names for what differs: files, screenshots, and the window itself.
#[cfg(target_arch = "wasm32")]
use browser as system;
#[cfg(not(target_arch = "wasm32"))]
use desktop as system;
pub use system::run;

use crate::program::launch::Launch;

const IS_BROWSER: bool = cfg!(target_arch = "wasm32");
