#![allow(missing_docs, reason = "each message spells out its fields")]

/// Why no device could be opened.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GpuError {
    /// The system has no adapter at all, or none for the back end that was asked for.
    #[error("no graphics adapter was found{wanted}. {advice}")]
    NoAdapter { wanted: String, advice: String },
    /// There are adapters, but none is the one asked for.
    #[error("no graphics adapter matches {wanted}; there are: {}", available.join("; "))]
    NoMatch { wanted: String, available: Vec<String> },
    /// The adapter refused to open.
    #[error("the adapter '{adapter}' could not be opened: {cause}")]
    Device { adapter: String, cause: String },
}

/// A fault in custom WGSL.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{message}", line.map_or(String::new(), |line| format!("line {line}: ")))]
#[non_exhaustive]
pub struct ShaderError {
    /// The line of the caller's source, counted from 1, if the fault is on one.
    pub line: Option<u32>,
    /// What is wrong.
    pub message: String,
}

/// Why a frame was not drawn.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// No device could be opened.
    #[error(transparent)]
    Gpu(#[from] GpuError),
    /// The picture has no pixels, or too many.
    #[error(
        "cannot draw a picture of {width}x{height} pixels: each side must be from 1 to 1048576, with at most 2^30 pixels in all"
    )]
    Size { width: u32, height: u32 },
    /// A field of the settings is out of range.
    #[error("{0}")]
    Settings(String),
    /// The host's texture cannot be drawn to.
    #[error("the target cannot be drawn to: {0}")]
    Target(String),
    /// One frame needs a larger buffer than the device allows.
    #[error("the frame's {what} need {bytes} bytes, but the device allows {limit}")]
    TooLarge { what: &'static str, bytes: u64, limit: u64 },
    /// The device is gone. Open another and make a new renderer on it; scenes need no rebuilding.
    #[error("the graphics device was lost")]
    DeviceLost,
    /// The device ran out of memory. The renderer has let go of all that it held, and may be used again.
    #[error("the graphics device is out of memory")]
    OutOfMemory,
    /// wgpu or the driver refused something.
    #[error("the graphics device failed: {0}")]
    Device(String),
    /// In a browser, the call would have had to wait for the GPU.
    #[error("a browser cannot wait for the GPU: use Offscreen::start_capture, and finish it once it is ready")]
    CannotWait,
}

impl RenderError {
    /// Whether the fault lies with the adapter or device, and not with what was asked of it.
    pub fn is_device_failure(&self) -> bool {
        matches!(self, Self::Gpu(_) | Self::DeviceLost | Self::OutOfMemory | Self::Device(_))
    }
}
