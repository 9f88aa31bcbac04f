//! Drawing a scene with wgpu: into the host's texture with a [`Renderer`], or into memory with an [`Offscreen`].
//!
//! Each private folder uses only those before it: `device`, `shading`, `light`, `resources`, `frame`, `passes`,
//! `lens` and `offscreen`. To read a frame from start to end, begin at `passes`.

mod error;
mod image;
mod settings;
mod stats;
mod target;

mod device;
mod frame;
mod lens;
mod light;
mod offscreen;
mod passes;
mod renderer;
mod resources;
mod shading;

pub use crate::scene::Environment;
pub use crate::visibility::BackFaces;
pub use device::{AdapterChoice, Gpu};
pub use error::{GpuError, RenderError, ShaderError};
pub use image::{Capture, Image, LinearImage};
pub use offscreen::{Offscreen, Outputs, PendingCapture};
pub use renderer::Renderer;
pub use settings::{
    Background, HighlightStyle, Quality, Setting, SettingError, SettingKind, Settings, Shading, ToneMapping,
};
pub use stats::{FrameStats, Progress};
pub use target::{Layer, Target};
