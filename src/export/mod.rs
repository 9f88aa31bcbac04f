//! Pictures, arrays and drawings out.

pub mod drawing;
