//! Merging vertices that are equal, and splitting those whose corners differ.

use std::collections::HashMap;
use std::hash::Hash;

use bytemuck::Pod;
use foldhash::fast::RandomState;
use glam::Vec3;

use super::Mesh;

/// Numbers distinct keys in the order in which they are first seen.
pub(crate) struct Welder<K>(HashMap<K, u32, RandomState>);

impl<K: Hash + Eq> Welder<K> {
    pub(crate) fn with_capacity(keys: usize) -> Self {
        Self(HashMap::with_capacity_and_hasher(keys, RandomState::default()))
    }

    /// The key's number. `on_new` runs if the key was not seen before.
    #[inline]
    pub(crate) fn number(&mut self, key: K, on_new: impl FnOnce()) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(key).or_insert_with(|| {
            on_new();
            next
        })
    }
}

/// Numbers the distinct positions, and gives each vertex the number of its own.
pub(crate) fn point_of_each_vertex(positions: &[Vec3]) -> Vec<u32> {
    let mut welder = Welder::with_capacity(positions.len());
    // Adding zero turns −0 into 0.
    positions.iter().map(|&position| welder.number((position + 0.0).to_array().map(f32::to_bits), || ())).collect()
}

impl Mesh {
    /// Turns a value at each corner (an index into the indices) into a value at each vertex, by copying the vertices
    /// whose corners disagree. `T` is at most 16 bytes.
    pub(crate) fn split_by_corner<T: Pod>(mut self, value_at: impl Fn(usize) -> T) -> (Self, Vec<T>) {
        let bits = |value: &T| {
            let mut bytes = [0; 16];
            bytes[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(value));
            u128::from_ne_bytes(bytes)
        };
        let count = self.vertex_count();
        let mut indices = std::mem::take(&mut self.data_mut().indices);
        let (mut values, mut is_set) = (vec![T::zeroed(); count], vec![false; count]);
        let mut sources: Vec<u32> = (0..count as u32).collect();
        let mut copies = Welder::with_capacity(0);
        for (corner, index) in indices.iter_mut().enumerate() {
            let (vertex, value) = (*index as usize, value_at(corner));
            if !std::mem::replace(&mut is_set[vertex], true) {
                values[vertex] = value;
            } else if bits(&values[vertex]) != bits(&value) {
                let copy = copies.number((*index, bits(&value)), || {
                    sources.push(*index);
                    values.push(value);
                });
                *index = count as u32 + copy;
            }
        }
        if sources.len() > count {
            return (self.gathered(self.topology(), &sources, indices), values);
        }
        self.data_mut().indices = indices;
        (self, values)
    }
}
