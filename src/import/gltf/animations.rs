//! The document's animations to tracks.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::assets::Assets;
use super::document::{self, AnimationSampler};
use super::nodes::Placed;
use super::pointers::{Target, Targets};
use super::{Gltf, item};
use crate::import::error::Fault;
use crate::scene::{Animation, Interpolation, Keyframes, MaterialTrack, Property, Scene, Track, ValueKind};

/// Keyframes that were read, for other channels to share. `None` stands for those that could not be.
type Known<'a> = HashMap<(&'a AnimationSampler, ValueKind), Option<Arc<Keyframes>>>;

impl<'a> Gltf<'a> {
    /// Adds every animation, so that each keeps its index. A broken channel costs only itself, with a warning.
    pub(super) fn add_animations(&self, assets: &Assets, placed: &Placed, scene: &mut Scene) -> Result<(), Fault> {
        let (targets, mut known) = (Targets::new(self.document, assets, placed), Known::new());
        for (index, source) in self.document.animations.iter().enumerate() {
            let mut animation = Animation::new(source.name.clone().unwrap_or_default());
            for (at, channel) in source.channels.iter().enumerate() {
                let read = self.channel(source, channel, &targets, &mut known);
                let read = self.context.optional(format_args!("animations[{index}].channels[{at}]"), read)?;
                animation = match read.flatten() {
                    Some((Target::Nodes(property, nodes), keys)) => {
                        let tracks = nodes.into_iter().map(|node| Track::new(node, property, keys.clone()));
                        tracks.fold(animation, Animation::with_track)
                    }
                    Some((Target::Material(property, material), keys)) => {
                        animation.with_material_track(MaterialTrack { material, property, keys })
                    }
                    _ => animation,
                };
            }
            scene.add_animation(animation);
        }
        Ok(())
    }

    /// What a channel changes, and how, unless that is not in the scene.
    fn channel(
        &self,
        animation: &'a document::Animation,
        channel: &document::Channel,
        targets: &Targets,
        known: &mut Known<'a>,
    ) -> Result<Option<(Target, Arc<Keyframes>)>, Fault> {
        let target = targets.of(&channel.target)?;
        let (kind, tracks) = match &target {
            Target::Nodes(property, nodes) if !nodes.is_empty() => (property.kind(), nodes.len()),
            Target::Material(property, _) => (ValueKind::Numbers(property.components()), 1),
            _ => return Ok(None),
        };
        let weights = if let Target::Nodes(Property::MorphWeight(last), _) = target { usize::from(last) } else { 0 };
        self.memory.spend(tracks, 4 * (size_of::<Track>() + weights))?;
        let sampler = item(&animation.samplers, "samplers", channel.sampler.0)?;
        let keys = match known.entry((sampler, kind)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let place = entry.insert(None);
                *place = Some(self.keyframes(sampler, kind)?.into());
                place
            }
        };
        Ok(Some((target, keys.clone().ok_or_else(|| Fault::invalid("its sampler is broken"))?)))
    }

    fn keyframes(&self, sampler: &AnimationSampler, kind: ValueKind) -> Result<Keyframes, Fault> {
        let (times, values) = (self.flat_floats(sampler.input.0)?, self.flat_floats(sampler.output.0)?);
        let interpolation = match sampler.interpolation.as_deref() {
            Some("STEP") => Interpolation::Step,
            Some("CUBICSPLINE") => Interpolation::Cubic,
            _ => Interpolation::Linear,
        };
        if interpolation != Interpolation::Cubic || times.is_empty() || values.is_empty() {
            return Ok(Keyframes::new(kind, interpolation, times, values)?);
        }
        // Each keyframe holds the arriving tangent, the value and the leaving tangent.
        let width = values.len().div_ceil(3 * times.len());
        let third = |which: usize| values.chunks(width).skip(which).step_by(3).flatten().copied().collect::<Vec<f64>>();
        let mut keys = Keyframes::new(kind, Interpolation::Linear, times, third(1))?;
        keys.set_tangents(&third(0), &third(2))?;
        Ok(keys)
    }
}
