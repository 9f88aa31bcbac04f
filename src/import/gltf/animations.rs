//! The document's animations to tracks.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::document::{self, AnimationSampler};
use super::nodes::Placed;
use super::{Gltf, item};
use crate::import::error::{Fault, quoted};
use crate::scene::{Animation, Interpolation, NodeId, Property, Scene, Track};

/// Keyframes that were read, for other channels to share.
type Tracks<'a> = HashMap<(&'a AnimationSampler, Property), Option<Track>>;

impl<'a> Gltf<'a> {
    /// Adds every animation, so that each keeps its index. A broken channel costs only itself, with a warning.
    pub(super) fn add_animations(&self, placed: &Placed, scene: &mut Scene) -> Result<(), Fault> {
        let mut known = Tracks::new();
        for (index, source) in self.document.animations.iter().enumerate() {
            let mut animation = Animation::new(source.name.clone().unwrap_or_default());
            for (at, channel) in source.channels.iter().enumerate() {
                let tracks = self.channel(source, channel, placed, &mut known);
                let tracks = self.context.optional(format_args!("animations[{index}].channels[{at}]"), tracks)?;
                animation = tracks.into_iter().flatten().fold(animation, Animation::with_track);
            }
            scene.add_animation(animation);
        }
        Ok(())
    }

    fn channel(
        &self,
        animation: &'a document::Animation,
        channel: &document::Channel,
        placed: &Placed,
        known: &mut Tracks<'a>,
    ) -> Result<Vec<Track>, Fault> {
        // A channel without a node belongs to an extension.
        let Some(node) = channel.target.node.0 else { return Ok(Vec::new()) };
        item(&self.document.nodes, "nodes", node)?;
        let (property, targets): (_, Vec<NodeId>) = match channel.target.path.as_str() {
            "translation" => (Property::Translation, placed.copies(node).collect()),
            "rotation" => (Property::Rotation, placed.copies(node).collect()),
            "scale" => (Property::Scale, placed.copies(node).collect()),
            "weights" => (Property::MorphWeights, placed.morphed(node).collect()),
            other => return Err(Fault::invalid(format!("{} is not a property of a node", quoted(other)))),
        };
        self.memory.spend(targets.len(), 4 * size_of::<Track>())?;
        let Some(&first) = targets.first() else { return Ok(Vec::new()) };
        let sampler = item(&animation.samplers, "samplers", channel.sampler.0)?;
        let track = match known.entry((sampler, property)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let place = entry.insert(None);
                *place = Some(self.track(sampler, property, first)?);
                place
            }
        };
        let track = track.as_ref().ok_or_else(|| Fault::invalid("its sampler is broken"))?;
        Ok(targets.into_iter().map(|node| track.clone().with_node(node)).collect())
    }

    fn track(&self, sampler: &AnimationSampler, property: Property, node: NodeId) -> Result<Track, Fault> {
        let (times, values) = (self.flat_floats(sampler.input.0)?, self.flat_floats(sampler.output.0)?);
        let interpolation = match sampler.interpolation.as_deref() {
            Some("STEP") => Interpolation::Step,
            Some("CUBICSPLINE") => Interpolation::Cubic,
            _ => Interpolation::Linear,
        };
        if interpolation != Interpolation::Cubic || times.is_empty() || values.is_empty() {
            return Ok(Track::from_tables(node, property, interpolation, times, values)?);
        }
        // Each keyframe holds the arriving tangent, the value and the leaving tangent.
        let width = values.len().div_ceil(3 * times.len());
        let third = |which: usize| values.chunks(width).skip(which).step_by(3).flatten().copied().collect::<Vec<f64>>();
        Ok(Track::from_tables(node, property, Interpolation::Linear, times, third(1))?
            .with_tangents(&third(0), &third(2))?)
    }
}
