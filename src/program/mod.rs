//! What the command line and the window share, so that neither imports the other.

pub mod console;
mod failure;
mod frame_warnings;
#[cfg(feature = "viewer")]
pub mod launch;
pub mod setting_flags;
#[cfg(feature = "viewer")]
pub mod shell;
#[cfg(not(target_arch = "wasm32"))]
pub mod streams;

pub use failure::Failure;
#[cfg(not(target_arch = "wasm32"))]
pub(crate) use failure::refuse;
pub use frame_warnings::FrameWarnings;
