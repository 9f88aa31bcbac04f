//! The groups of flags that commands share. Each has a method that gives the library's value.

mod adapter;
mod camera;
mod import;
mod picture;
mod pose;
mod settings;

pub use adapter::AdapterFlags;
pub use camera::CameraFlags;
pub use import::ImportFlags;
pub use picture::{PictureFlags, SectionFlags};
pub use pose::PoseFlags;
pub use settings::PickFlags;
