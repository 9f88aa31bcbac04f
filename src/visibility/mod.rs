//! What a camera can see of a scene: culling for the renderer, and picking. Nothing here needs a GPU.

pub(crate) mod bvh;
mod culling;
pub(crate) mod instance_tree;
mod morton;

pub use culling::{CullStats, Culling, Tally, Verdict};
