//! Putting the instances that a view needs into batches, and the batches in order.
//!
//! Opaque things go near to far, so that hidden pixels are not shaded; blended ones go far to near. To share draw
//! calls, instances of one group are batched within bands of distance, each twice as far as the last. The order of any
//! two instances does not depend on which others were culled, so ties in depth fall the same way under any culling.

use std::ops::Range;

use super::crowds::CrowdSlots;
use super::groups::Groups;
use super::request::Request;
use super::{CullStats, levels_of_detail, morton};
use crate::parallel;
use crate::scene::{Opacity, Part, Scene};

/// Instances that one draw call draws.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub(crate) part: Part,
    /// Its part of [`DrawList::order`].
    pub(crate) slots: Range<u32>,
    /// Its part of [`DrawList::ranges`], if only some of the mesh's clusters are drawn.
    pub(crate) ranges: Option<Range<usize>>,
    /// Its part of [`DrawList::indices`], which then says more exactly than `ranges` what must be drawn, or in what order.
    pub(crate) indices: Option<Range<u32>>,
    pub(crate) level_of_detail: u8,
    pub(crate) is_clockwise: bool,
    pub(crate) is_clipped: bool,
    /// Whether back faces are drawn. Those of a solid that is seen from outside need not be, whatever its material.
    pub(crate) is_double_sided: bool,
    pub(crate) is_posed: bool,
    pub(crate) is_highlighted: bool,
    pub(crate) opacity: Opacity,
    pub(crate) is_clustered: bool,
    pub(crate) is_points: bool,
}

/// What to draw for one view.
#[derive(Default)]
pub(crate) struct DrawList {
    /// Instances, batch by batch.
    pub(crate) order: Vec<u32>,
    pub(crate) batches: Vec<Batch>,
    pub(crate) crowds: CrowdSlots,
    /// Runs of a clustered mesh's indices.
    pub(crate) ranges: Vec<Range<u32>>,
    /// The indices of the triangles that are left after culling them one by one, or that are sorted.
    pub(crate) indices: Vec<u32>,
    pub(crate) stats: CullStats,
    /// The most see-through surfaces that a line of sight can meet, in the whole scene.
    pub(crate) max_see_through_layers: u32,
}

// An instance's traits are these bits, with its level of detail above them.
const CLOCKWISE: u8 = 1;
const CLIPPED: u8 = 2;
const POSED: u8 = 4;
const HIGHLIGHTED: u8 = 8;
const LEVEL_SHIFT: u8 = 4;

/// A distance is kept as the top bits of its `f32`, which sort as it does.
const DISTANCE_BITS: u32 = 22;
const BAND_MASK: u32 = !0 << (DISTANCE_BITS - 8);
const NONE: u32 = u32::MAX;

/// An instance as one number that sorts by distance: that in the top bits, then its traits, then its index.
#[derive(Clone, Copy)]
struct Entry(u64);

impl Entry {
    fn distance(self) -> u32 {
        (self.0 >> (64 - DISTANCE_BITS)) as u32
    }

    fn traits(self) -> u8 {
        (self.0 >> 32) as u8
    }

    fn instance(self) -> u32 {
        self.0 as u32
    }
}

#[derive(Clone, Copy)]
struct Pending {
    first: Entry,
    group: u32,
    /// Solid surfaces, then cut-outs, then lines and points, then what is blended; within those, by distance.
    rank: (u8, u32),
    count: u32,
    /// The group's previous batch.
    previous: u32,
}

/// The order of opaque instances.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    ByDistance,
    AsInScene,
}

/// Scratch space that is kept from frame to frame.
#[derive(Default)]
pub(super) struct Sorter {
    entries: Vec<u64>,
    spare: Vec<u64>,
    batch_of_entry: Vec<u32>,
    pending: Vec<Pending>,
    latest_of_group: Vec<u32>,
}

impl Sorter {
    /// `kept` must be in rising order.
    pub(super) fn sort(
        &mut self,
        scene: &Scene,
        request: &Request<'_>,
        groups: &Groups,
        (kept, order): (impl Iterator<Item = u32>, Order),
        list: &mut DrawList,
    ) {
        self.entries.clear();
        self.entries.extend(kept.filter(|&instance| request.wants(scene.placement(), instance)).map(u64::from));
        self.describe(scene, request, order);
        if order == Order::ByDistance {
            morton::radix_sort(&mut self.entries, 64 - DISTANCE_BITS, &mut self.spare);
        }
        self.pending.clear();
        self.batch_of_entry.clear();
        self.batch_opaque(request, groups);
        self.batch_blended(scene, request, groups);
        self.emit(scene, groups, list);
    }

    /// Adds distances and traits to the entries, which hold only their instances so far.
    fn describe(&mut self, scene: &Scene, request: &Request<'_>, order: Order) {
        let (placement, eye) = (scene.placement(), request.view.eye());
        parallel::for_each(self.entries.chunks_mut(2 * parallel::CHUNK), |entries| {
            for entry in entries {
                let instance = *entry as u32;
                let bounds = &placement.bounds[instance as usize];
                let flag = |is_set: bool, flag: u8| if is_set { flag } else { 0 };
                let traits = flag(placement.is_mirrored(instance), CLOCKWISE)
                    | flag(request.clips(bounds), CLIPPED)
                    | flag(placement.pose(instance).is_some(), POSED)
                    | flag(request.highlighted.contains(&instance), HIGHLIGHTED)
                    | request.lod_error.map_or(0, |_| request.level_of_detail(scene.instance(instance)) << LEVEL_SHIFT);
                let distance = match order {
                    Order::ByDistance => (((bounds.min + bounds.max) * 0.5).distance_squared(eye) as f32).sqrt(),
                    Order::AsInScene => 0.0,
                };
                *entry |= u64::from(distance.to_bits() >> (31 - DISTANCE_BITS)) << (64 - DISTANCE_BITS)
                    | u64::from(traits) << 32;
            }
        });
    }

    /// Also moves the blended instances to the end of `entries`.
    fn batch_opaque(&mut self, request: &Request<'_>, groups: &Groups) {
        self.latest_of_group.clear();
        self.latest_of_group.resize(groups.groups.len(), NONE);
        self.spare.clear();
        for position in 0..self.entries.len() {
            let entry = Entry(self.entries[position]);
            let index = groups.of_instance[entry.instance() as usize];
            let latest = self.latest_of_group[index as usize];
            let band = entry.distance() & BAND_MASK;
            let batch = match self.pending.get(latest as usize) {
                Some(open) if open.rank.1 == band && open.first.traits() == entry.traits() => latest,
                _ if groups.groups[index as usize].opacity.is_see_through() => {
                    self.spare.push(entry.0);
                    continue;
                }
                _ => self.other_batch(request, groups, entry, index),
            };
            self.pending[batch as usize].count += 1;
            self.entries[self.batch_of_entry.len()] = entry.0;
            self.batch_of_entry.push(batch);
        }
        self.entries.truncate(self.batch_of_entry.len());
        self.entries.append(&mut self.spare);
    }

    /// The batch for an instance that does not fit its group's latest: an earlier one of the same band, or a new one.
    fn other_batch(&mut self, request: &Request<'_>, groups: &Groups, entry: Entry, index: u32) -> u32 {
        let (group, new) = (&groups.groups[index as usize], self.pending.len() as u32);
        let is_culled_within = (request.culls_clusters_of(group) || request.culls_triangles_of(group))
            && entry.traits() >> LEVEL_SHIFT == 0;
        let is_alone = group.members == 1 || is_culled_within;
        // A cut-out's depth is tested late, and hides little, so it comes after solid surfaces.
        let kind = if group.is_surface { u8::from(!group.is_opaque) } else { 2 };
        let rank = (kind, entry.distance() & if is_alone { !0 } else { BAND_MASK });
        let mut previous = NONE;
        if !is_alone {
            let mut batch = self.latest_of_group[index as usize];
            while let Some(open) = self.pending.get(batch as usize).filter(|open| open.rank == rank) {
                if open.first.traits() == entry.traits() {
                    return batch;
                }
                batch = open.previous;
            }
            previous = std::mem::replace(&mut self.latest_of_group[index as usize], new);
        }
        self.pending.push(Pending { first: entry, group: index, rank, count: 0, previous });
        new
    }

    fn batch_blended(&mut self, scene: &Scene, request: &Request<'_>, groups: &Groups) {
        let (blended, first_batch) = (&mut self.entries[self.batch_of_entry.len()..], self.pending.len());
        let back = request.view.world_from_eye().z_axis.truncate();
        let nearness = |instance: u32| scene.placement().bounds[instance as usize].center().dot(back);
        blended.sort_unstable_by(|&a, &b| {
            let [a, b] = [Entry(a).instance(), Entry(b).instance()];
            nearness(a).total_cmp(&nearness(b)).then(a.cmp(&b))
        });
        for entry in blended.iter().map(|&entry| Entry(entry)) {
            let group = groups.of_instance[entry.instance() as usize];
            // A double-sided instance is drawn twice, inside first, before the next may begin. A sorted one has
            // indices of its own.
            let is_alone = groups.groups[group as usize].is_double_sided || groups.groups[group as usize].is_sorted;
            let joins = |last: &Pending| {
                (last.group, last.first.traits()) == (group, entry.traits()) && (!is_alone || request.is_for_shadows)
            };
            if !self.pending[first_batch..].last().is_some_and(joins) {
                self.pending.push(Pending {
                    first: entry,
                    group,
                    rank: (3, self.pending.len() as u32),
                    count: 0,
                    previous: NONE,
                });
            }
            let batch = self.pending.len() - 1;
            self.pending[batch].count += 1;
            self.batch_of_entry.push(batch as u32);
        }
    }

    fn emit(&mut self, scene: &Scene, groups: &Groups, list: &mut DrawList) {
        list.batches.clear();
        list.ranges.clear();
        list.indices.clear();
        list.crowds = CrowdSlots::default();
        (list.stats, list.max_see_through_layers) = (CullStats::default(), groups.max_see_through_layers);
        let mut sequence: Vec<usize> = (0..self.pending.len()).collect();
        sequence.sort_by_key(|&batch| {
            (self.pending[batch].rank, self.pending[batch].group, self.pending[batch].first.traits())
        });
        let (mut next_slots, mut end) = (vec![0; sequence.len()], 0);
        for batch in sequence {
            let Pending { first, group, count, .. } = self.pending[batch];
            let (instance, traits) = (first.instance(), first.traits());
            let (group, level_of_detail) = (&groups.groups[group as usize], traits >> LEVEL_SHIFT);
            next_slots[batch] = end;
            end += count;
            list.stats.drawn.add(count.into(), u64::from(count) * u64::from(group.triangles));
            if level_of_detail > 0 {
                let simpler =
                    levels_of_detail(scene.instance(instance).mesh())[usize::from(level_of_detail) - 1].indices.len()
                        / 3;
                list.stats.simplified_triangles += u64::from(count) * (u64::from(group.triangles) - simpler as u64);
            }
            list.batches.push(Batch {
                part: group.part,
                slots: end - count..end,
                ranges: None,
                indices: None,
                level_of_detail,
                is_clockwise: traits & CLOCKWISE != 0,
                is_clipped: traits & CLIPPED != 0,
                is_double_sided: group.is_double_sided,
                is_posed: traits & POSED != 0,
                is_highlighted: traits & HIGHLIGHTED != 0,
                opacity: group.opacity,
                is_points: group.is_points,
                is_clustered: group.is_clustered && level_of_detail == 0,
            });
        }
        list.order.resize(end as usize, 0);
        for (&entry, &batch) in self.entries.iter().zip(&self.batch_of_entry) {
            list.order[next_slots[batch as usize] as usize] = Entry(entry).instance();
            next_slots[batch as usize] += 1;
        }
    }
}
