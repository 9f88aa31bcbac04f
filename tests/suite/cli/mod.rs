//! The real program, run on files that the tests write.

mod batches;
mod cameras;
mod describing;
mod failures;
mod folder;
mod light;
mod pictures;
mod regression;
mod scans;
mod streams;
