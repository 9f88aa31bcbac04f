//! The real program, run on files that the tests write.

mod batches;
mod cameras;
mod describing;
mod failures;
mod folder;
#[cfg(target_os = "linux")]
mod hardware_path;
mod light;
mod pictures;
mod regression;
mod scans;
mod streams;
