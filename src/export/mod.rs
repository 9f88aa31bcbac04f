//! Pictures, arrays, drawings and models out.
//!
//! [`Image::save`](crate::Image::save) writes pictures, and [`Capture`](crate::render::Capture)'s `save_` methods
//! write depth, normals and ids. Every file goes through [`write_atomically`], so none is ever seen half-written.

mod arrays;
mod atomic;
#[cfg(feature = "compare")]
mod comparison;
pub mod drawing;
mod error;
#[cfg(feature = "exr")]
mod exr;
#[cfg(feature = "image-formats")]
mod gif;
#[cfg(feature = "gltf")]
mod glb;
mod picture;
#[cfg(feature = "compare")]
mod snapshot;

#[cfg(feature = "image-formats")]
pub use self::gif::Gif;
pub use atomic::write_atomically;
pub use error::{OpenImageError, SaveError};
#[cfg(feature = "gltf")]
pub use glb::Glb;
#[cfg(feature = "compare")]
pub use {
    comparison::{Comparison, SizeMismatch},
    snapshot::{Snapshot, SnapshotError, assert_snapshot},
};
