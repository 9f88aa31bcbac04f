//! Takes as animations. ufbx bakes their layers, Euler angles and curves into linear keyframes.

use std::collections::HashMap;

use super::{Fbx, allowance, deform, fault_of, rotation, vector, within};
use crate::import::error::Fault;
use crate::scene::Interpolation::Linear;
use crate::scene::{Animation, NodeId, Scene, Track};

const KEYFRAME_BYTES: usize = 40;

/// The keyframes of blend channels, in percent, by their element's index.
type Curves<'a> = HashMap<u32, &'a [ufbx::BakedVec3]>;

impl Fbx<'_> {
    /// Adds the takes that move something. `ids` has all nodes by the file's index.
    pub(super) fn add_animations(&self, ids: &[NodeId], scene: &mut Scene) -> Result<(), Fault> {
        for take in &self.file.anim_stacks {
            let tracks = self.tracks(take, ids).map_err(within("take", &take.element))?;
            if !tracks.is_empty() {
                scene
                    .add_animation(tracks.into_iter().fold(Animation::new(&*take.element.name), Animation::with_track));
            }
        }
        Ok(())
    }

    fn tracks(&self, take: &ufbx::AnimStack, ids: &[NodeId]) -> Result<Vec<Track>, Fault> {
        // Baking visits every node, however few are moved.
        self.memory.spend(ids.len(), 1)?;
        let left = self.memory.left().max(1);
        let (temp_allocator, result_allocator) = (allowance(left), allowance(left));
        let options = ufbx::BakeOpts { temp_allocator, result_allocator, trim_start_time: true, ..Default::default() };
        let baked = ufbx::bake_anim(self.file, &take.anim, options).map_err(|error| fault_of(&error))?;
        let mut tracks = Vec::new();
        for node in &baked.nodes {
            let id = ids[node.typed_id as usize];
            let (translations, rotations, scales) = (&node.translation_keys, &node.rotation_keys, &node.scale_keys);
            self.memory.spend(translations.len() + rotations.len() + scales.len(), KEYFRAME_BYTES)?;
            let pair = |key: &ufbx::BakedVec3| (key.time, vector(key.value));
            tracks.push(Track::translation(id, Linear, translations.iter().map(pair))?);
            tracks.push(Track::rotation(id, Linear, rotations.iter().map(|key| (key.time, rotation(key.value))))?);
            tracks.push(Track::scale(id, Linear, scales.iter().map(pair))?);
        }
        let mut curves = Curves::new();
        for element in &baked.elements {
            let weight = element.props.iter().find(|property| property.name == "DeformPercent");
            curves.extend(weight.map(|weight| (element.element_id, &*weight.keys)));
        }
        for (node, &id) in self.file.nodes.into_iter().zip(ids).filter(|_| !curves.is_empty()) {
            if let Some(mesh) = &node.mesh {
                tracks.extend(self.morph_track(mesh, id, &curves)?);
            }
        }
        Ok(tracks)
    }

    /// One track for all of a mesh's channels, with a keyframe wherever one of them has.
    fn morph_track(&self, mesh: &ufbx::Mesh, id: NodeId, curves: &Curves) -> Result<Option<Track>, Fault> {
        let curve_of = |channel: &ufbx::BlendChannel| curves.get(&channel.element.element_id).copied();
        let shapes: usize = deform::channels(mesh).map(|channel| channel.keyframes.len()).sum();
        let mut times = Vec::new();
        for channel in deform::channels(mesh) {
            let keys = curve_of(channel).unwrap_or_default();
            self.memory.spend(1 + keys.len(), 8 * (2 + channel.keyframes.len()))?;
            times.extend(keys.iter().map(|key| key.time).chain(passing_times(channel, keys)));
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        if times.is_empty() || shapes == 0 {
            return Ok(None);
        }
        self.memory.spend(times.len(), 8 * (1 + shapes))?;
        let weights_at = |time: f64| {
            let of_channel = |channel: &ufbx::BlendChannel| {
                let keyed = curve_of(channel).map(|keys| ufbx::evaluate_baked_vec3(keys, time).x / 100.0);
                deform::shape_weights(channel, keyed.unwrap_or(channel.weight))
            };
            (time, deform::channels(mesh).flat_map(of_channel).collect::<Vec<f32>>())
        };
        Ok(Some(Track::morph_weights(id, Linear, times.into_iter().map(weights_at))?))
    }
}

/// The times between keyframes at which a channel passes through one of its shapes or through rest. The shapes'
/// weights turn there.
fn passing_times(channel: &ufbx::BlendChannel, keys: &[ufbx::BakedVec3]) -> impl Iterator<Item = f64> {
    keys.array_windows().flat_map(|[from, to]| {
        let percents = channel.keyframes.iter().map(|shape| 100.0 * shape.target_weight).chain([0.0]);
        let shares = percents.map(|percent| (percent - from.value.x) / (to.value.x - from.value.x));
        shares.filter(|&share| share > 0.0 && share < 1.0).map(|share| from.time + share * (to.time - from.time))
    })
}
