use clipspace::{NodeId, Scene};

use super::Failure;

/// The one node that a flag names.
pub fn node(scene: &Scene, wanted: &str) -> Result<NodeId, Failure> {
    Ok(scene.resolve_node(wanted)?)
}
