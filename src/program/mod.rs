//! What the command line and the window share, so that neither imports the other.

pub mod console;
mod failure;
mod frame_warnings;
#[cfg(feature = "viewer")]
pub mod launch;
pub mod setting_flags;
pub mod streams;

pub use failure::Failure;
pub(crate) use failure::refuse;
pub use frame_warnings::FrameWarnings;
