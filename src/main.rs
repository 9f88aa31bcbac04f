//! The `clipspace` program.

fn main() {}
