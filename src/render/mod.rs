//! Drawing a scene with wgpu: into the host's texture with a [`Renderer`], or into memory with an [`Offscreen`].

mod environment;
mod image;
mod settings;
mod stats;

pub use environment::Environment;
pub use image::{Capture, Image};
pub use settings::{Background, Settings, Shading, ToneMapping};
pub use stats::FrameStats;
