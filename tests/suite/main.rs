//! All integration tests, in one binary because each binary links wgpu again.

mod cli;
#[cfg(target_os = "linux")]
mod drivers;
mod engine;
mod import;
mod inspect;
mod layering;
mod support;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod viewer;
