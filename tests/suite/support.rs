//! What the tests share.

use std::sync::LazyLock;

use clipspace::Gpu;

/// One device for all tests, on the back end that `WGPU_BACKEND` names. Without an adapter they fail.
pub fn gpu() -> &'static Gpu {
    static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::new().unwrap_or_else(|error| panic!("{error}")));
    &GPU
}
