//! What the tests share.

use std::sync::LazyLock;

use clipspace::Gpu;

/// One device for all tests, on the back end that `WGPU_BACKEND` names. Without an adapter they fail.
pub fn gpu() -> &'static Gpu {
    static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::new().unwrap_or_else(|error| panic!("{error}")));
    &GPU
}

/// The step to which the adapter rounds vertices, in pixels: Mesa's, or else the coarsest that Vulkan allows. What is
/// interpolated over a triangle is that of a point up to this far from the pixel's centre.
pub fn subpixel_step() -> f64 {
    if gpu().info().name.contains("llvmpipe") { 1.0 / 256.0 } else { 1.0 / 16.0 }
}
