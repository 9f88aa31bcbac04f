//! What the command line and the window share, so that neither imports the other.

pub mod console;
mod failure;
#[cfg(feature = "viewer")]
pub mod launch;
pub mod setting_flags;
pub mod streams;

pub use failure::Failure;
pub(crate) use failure::refuse;
