//! Tracks to channels and samplers. What core glTF cannot animate goes through `KHR_animation_pointer`.

use std::collections::{HashMap, HashSet};

use glam::Vec4;
use serde_json::{Value, json};

use super::attachments::LIGHTS;
use super::buffer::{Usage, finite};
use super::materials::{Materials, has_place};
use super::nodes::Nodes;
use super::{Document, named, push};
use crate::scene::{Factor, Interpolation, Keyframes, MaterialProperty, MaterialTrack, Property, Scene, Track};

/// What a channel changes.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Target {
    Node(usize, &'static str),
    Pointer(String),
}

/// How a keyframe's numbers are written.
#[derive(Clone, Copy)]
enum Output {
    /// As one element, times a factor.
    Vector(f64),
    Rotation,
    /// As this many scalars.
    Weights(usize),
    Switch,
}

struct Channel<'a> {
    target: Target,
    keys: &'a Keyframes,
    output: Output,
}

/// The accessors that were written, by their content. Most channels of an animation have the same times.
type Known = HashMap<(Usage, usize, Vec<u32>), usize>;

/// Times in glTF are `f32`, start at zero or later, and always rise.
fn rising_times(keys: &Keyframes) -> Vec<f32> {
    let mut earliest = 0f32;
    let next = |&time: &f64| {
        let time = finite(time as f32).max(earliest);
        earliest = time.next_up();
        time
    };
    keys.times.iter().map(next).collect()
}

/// Each keyframe's value; on a spline, between its two tangents.
fn output_values(keys: &Keyframes, output: Output, is_spline: bool) -> Vec<f32> {
    let tables = if is_spline { vec![&keys.tangents[0], &keys.values, &keys.tangents[1]] } else { vec![&keys.values] };
    let (width, mut values) = (keys.width(), Vec::new());
    for key in 0..keys.times.len() {
        for &table in &tables {
            let (numbers, start) = (table[key * width..][..width].iter().copied(), values.len());
            let factor = if let Output::Vector(factor) = output { factor } else { 1.0 };
            values.extend(numbers.map(|number| finite((number * factor) as f32)));
            match output {
                Output::Weights(count) => values.resize(start + count, 0.0),
                Output::Rotation if std::ptr::eq(table, &keys.values) => {
                    Vec4::from_slice(&values[start..]).normalize_or(Vec4::W).write_to_slice(&mut values[start..]);
                }
                _ => {}
            }
        }
    }
    values
}

fn material_channel<'a>(scene: &Scene, materials: &Materials, track: &'a MaterialTrack) -> Option<Channel<'a>> {
    let material = scene.material(track.material).ok().filter(|material| has_place(material, track.property))?;
    let pointer = format!("/materials/{}/{}", materials[&track.material], track.property.gltf_path().concat());
    // The file's strength multiplies its colour again.
    let is_emitted = track.property == MaterialProperty::Factor(Factor::Emissive);
    let factor = if is_emitted { f64::from(material.emissive_parts().1).recip() } else { 1.0 };
    Some(Channel { target: Target::Pointer(pointer), keys: &track.keys, output: Output::Vector(factor) })
}

impl Document {
    pub(super) fn add_animations(&mut self, scene: &Scene, materials: &Materials, nodes: &Nodes) {
        let mut known = Known::new();
        for animation in scene.animations() {
            let tracks = animation.tracks().iter().filter(|track| scene.contains(track.node()));
            let mut channels: Vec<Channel> = tracks.flat_map(|track| self.node_channels(nodes, track)).collect();
            channels.extend(animation.material_tracks().iter().filter_map(|it| material_channel(scene, materials, it)));
            // Of two tracks for one property the later wins, and glTF allows only one.
            let mut seen = HashSet::new();
            channels.reverse();
            channels.retain(|channel| seen.insert(channel.target.clone()));
            if channels.is_empty() {
                self.warn(format_args!("the animation '{}' changes nothing, and is left out", animation.name()));
                continue;
            }
            let mut json = named(animation.name());
            for (sampler, Channel { target, keys, output }) in channels.into_iter().rev().enumerate() {
                let target = match target {
                    Target::Node(node, path) => json!({"node": node, "path": path}),
                    Target::Pointer(pointer) => {
                        json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": pointer}}})
                    }
                };
                push(&mut json, "channels", json!({"sampler": sampler, "target": target}));
                push(&mut json, "samplers", self.sampler(keys, output, &mut known));
            }
            self.add("animations", json);
        }
    }

    fn node_channels<'a>(&mut self, nodes: &Nodes, track: &'a Track) -> Vec<Channel<'a>> {
        let (node, keys) = (track.node(), &*track.keys);
        let channel = |target, output| Channel { target, keys, output };
        let morphed = nodes.morphed.get(&node).into_iter().flatten().copied();
        let core = |path, output| vec![channel(Target::Node(nodes.outer_index(node), path), output)];
        match track.property {
            Property::Translation => core("translation", Output::Vector(1.0)),
            Property::Rotation => core("rotation", Output::Rotation),
            Property::Scale => core("scale", Output::Vector(1.0)),
            Property::MorphWeights => morphed
                .map(|(holder, count)| channel(Target::Node(holder, "weights"), Output::Weights(count)))
                .collect(),
            Property::MorphWeight(target) => morphed
                .filter(|&(_, count)| usize::from(target) < count)
                .map(|(holder, _)| {
                    channel(Target::Pointer(format!("/nodes/{holder}/weights/{target}")), Output::Vector(1.0))
                })
                .collect(),
            property => {
                let places = [
                    ("nodes", Some(nodes.index(node)), Property::OF_NODE),
                    (LIGHTS, nodes.lights.get(&node).copied(), Property::OF_LIGHT),
                    ("cameras", nodes.cameras.get(&node).copied(), Property::OF_CAMERA),
                ];
                let pointer = places.into_iter().find_map(|(list, index, paths)| {
                    let (index, item) = (index?, &*self.item(list, index?));
                    // A pointer must lead to something that is there.
                    let (_, path) = paths
                        .iter()
                        .find(|&&(it, path)| it == property && item.pointer(&format!("/{path}")).is_some())?;
                    Some(format!("/{list}/{index}/{path}"))
                });
                let output = if property == Property::Visibility { Output::Switch } else { Output::Vector(1.0) };
                pointer.map(|pointer| channel(Target::Pointer(pointer), output)).into_iter().collect()
            }
        }
    }

    fn sampler(&mut self, keys: &Keyframes, output: Output, known: &mut Known) -> Value {
        if keys.times[0] < 0.0 {
            self.warn("keyframes before time 0 are moved to it, since glTF has no earlier time");
        }
        let interpolation = match (keys.interpolation, output) {
            (Interpolation::Step, _) | (_, Output::Switch) => "STEP",
            (Interpolation::Cubic, _) if keys.times.len() > 1 => "CUBICSPLINE",
            _ => "LINEAR",
        };
        let mut shared = |document: &mut Self, usage: Usage, width: usize, values: Vec<f32>| {
            let key = (usage, width, values.iter().map(|value| value.to_bits()).collect());
            *known.entry(key).or_insert_with(|| document.add_accessor(usage, width, &values))
        };
        let (input, values) = (
            shared(self, Usage::Times, 1, rising_times(keys)),
            output_values(keys, output, interpolation == "CUBICSPLINE"),
        );
        let output = match output {
            Output::Switch => {
                self.add_accessor(Usage::Other, 1, &values.iter().map(|&it| u8::from(it != 0.0)).collect::<Vec<_>>())
            }
            Output::Weights(_) => shared(self, Usage::Other, 1, values),
            Output::Vector(_) | Output::Rotation => shared(self, Usage::Other, keys.width(), values),
        };
        json!({"input": input, "output": output, "interpolation": interpolation})
    }
}
