//! Where everything in a scene stands in the world, recomputed lazily and only where something changed.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use glam::{DAffine3, DVec3};

use super::changes::Changes;
use super::graph::NONE;
use super::handle::fresh_stamp;
use super::{Light, MeshId, NodeId, Part, Pose, Scene};
use crate::parallel;
use crate::viewing::Aabb;

/// A node in depth-first order, where its subtree is a run of places and draws a run of instances.
#[derive(Clone, Copy)]
struct Place {
    slot: u32,
    parent: u32,
    subtree_end: u32,
    first_instance: u32,
}

/// One part at one place in the world.
#[derive(Clone, Copy)]
pub(crate) struct Placed {
    pub(crate) part: Part,
    /// The index of its world matrix.
    place: u32,
    /// Its node's number, or `u32::MAX` for immediate drawing.
    pub(crate) number: u32,
}

/// What sorting asks of every instance, in few enough bytes to stay in the cache.
#[derive(Clone, Copy, Default)]
pub(crate) struct State {
    pub(crate) is_shown: bool,
    pub(crate) is_mirrored: bool,
}

impl State {
    #[inline]
    fn of(bounds: &Aabb, world_from_object: &DAffine3) -> Self {
        Self { is_shown: bounds.min.x <= bounds.max.x, is_mirrored: world_from_object.matrix3.determinant() < 0.0 }
    }
}

/// The flattened scene. Instances of the graph come first, in depth-first order, and then those drawn immediately.
#[derive(Default)]
pub(crate) struct Placement {
    places: Vec<Place>,
    place_of_slot: Vec<u32>,
    world_from_place: Vec<DAffine3>,
    shown: Vec<bool>,
    /// By place. Immediate drawing has no entry.
    casts_shadows: Vec<bool>,
    places_with_attachments: Vec<u32>,
    /// By mesh slot: its box in object space, and its origin.
    shapes: Vec<(Aabb, DVec3)>,
    poses: HashMap<u32, Pose>,
    overall: OnceLock<Aabb>,
    pub(crate) instances: Vec<Placed>,
    /// How many of the instances belong to the graph.
    pub(crate) graph_instances: usize,
    /// A world box around each instance; empty if it is hidden. That of a node's first part takes in the others too,
    /// since it carries the section caps that they have in common.
    pub(crate) bounds: Vec<Aabb>,
    pub(crate) states: Vec<State>,
    /// The visible lights and their world matrices.
    pub(crate) lights: Vec<(Light, DAffine3)>,
    /// Changes whenever the graph's list of instances does. Like `revision`, it is unique among all scenes.
    pub(crate) structure: u64,
    /// Changes with every update.
    pub(crate) revision: u64,
    /// The last revision in which an instance may have been shown or hidden, or anything was drawn immediately.
    pub(crate) visibility: u64,
    /// The revision before this one, and the graph's instances that have moved since.
    pub(crate) since: (u64, Vec<Range<u32>>),
}

impl Placement {
    pub(super) fn node_count(&self) -> usize {
        self.places.len()
    }

    pub(super) fn mesh_count(&self) -> usize {
        self.shapes.len()
    }

    pub(super) fn update(&mut self, scene: &Scene, changes: Changes) {
        let restructured = changes.restructured || self.structure == 0;
        if restructured {
            self.list_graph(scene);
        }
        self.since = (std::mem::replace(&mut self.revision, fresh_stamp()), Vec::new());
        self.overall = OnceLock::new();
        if restructured || self.instances.len() > self.graph_instances || !scene.drawn.is_empty() {
            self.visibility = self.revision;
        }
        self.instances.truncate(self.graph_instances);
        self.states.resize(self.graph_instances, State::default());
        self.bounds.resize(self.graph_instances, Aabb::EMPTY);
        self.world_from_place.resize(self.places.len(), DAffine3::IDENTITY);
        self.shown.resize(self.places.len(), true);
        self.shapes.resize(scene.meshes.slot_count(), Default::default());

        let mut moved: Vec<u32> = Vec::new();
        if restructured {
            scene.meshes().for_each(|(mesh, _)| self.measure(scene, mesh));
        } else {
            moved.extend(changes.moved.iter().map(|&slot| self.place_of_slot[slot as usize]));
            self.remeasure(scene, &changes.reshaped, &mut moved);
        }
        if restructured || changes.all_moved {
            self.place_run(scene, 0..self.places.len() as u32);
        } else {
            moved.sort_unstable();
            let mut done = 0;
            for place in moved {
                if place >= done {
                    done = self.places[place as usize].subtree_end;
                    self.place_run(scene, place..done);
                }
            }
        }
        self.place_attachments(scene);
        self.place_drawn(scene);
    }

    fn list_graph(&mut self, scene: &Scene) {
        self.structure = fresh_stamp();
        self.places.clear();
        self.instances.clear();
        self.casts_shadows.clear();
        self.places_with_attachments.clear();
        self.place_of_slot.resize(scene.nodes.slot_count(), NONE);
        for (place, slot) in (0..).zip(scene.walk(scene.roots.first, NONE)) {
            let node = scene.nodes.at(slot);
            let parent = self.place_of_slot.get(node.parent as usize).copied().unwrap_or(NONE);
            self.place_of_slot[slot as usize] = place;
            self.places.push(Place {
                slot,
                parent,
                subtree_end: place + 1,
                first_instance: self.instances.len() as u32,
            });
            self.casts_shadows.push(node.casts_shadows && self.casts_shadows.get(parent as usize) != Some(&false));
            self.instances.extend(node.parts.iter().map(|&part| Placed { part, place, number: slot + 1 }));
            self.places_with_attachments.extend(node.attachments.is_some().then_some(place));
        }
        for place in (0..self.places.len()).rev() {
            let Place { parent, subtree_end, .. } = self.places[place];
            if let Some(parent) = self.places.get_mut(parent as usize) {
                parent.subtree_end = parent.subtree_end.max(subtree_end);
            }
        }
        self.graph_instances = self.instances.len();
    }

    fn measure(&mut self, scene: &Scene, id: MeshId) {
        if let Ok(mesh) = scene.mesh(id) {
            self.shapes[id.index()] = (mesh.bounds(), mesh.origin());
        }
    }

    /// Measures changed meshes again, and adds the places that draw them to `moved`.
    fn remeasure(&mut self, scene: &Scene, meshes: &[MeshId], moved: &mut Vec<u32>) {
        if meshes.is_empty() {
            return;
        }
        let mut changed = vec![false; self.shapes.len()];
        for &mesh in meshes {
            self.measure(scene, mesh);
            changed[mesh.index()] = true;
        }
        moved.extend(
            self.instances.iter().filter(|placed| changed[placed.part.mesh.index()]).map(|placed| placed.place),
        );
    }

    fn instances_of(&self, places: Range<u32>) -> Range<u32> {
        let first =
            |place: u32| self.places.get(place as usize).map_or(self.graph_instances as u32, |at| at.first_instance);
        first(places.start)..first(places.end)
    }

    /// Recomputes one subtree, or the whole forest, in stretches that threads can take one each.
    fn place_run(&mut self, scene: &Scene, run: Range<u32>) {
        let stretches =
            run.clone().step_by(parallel::CHUNK).map(|start| start..run.end.min(start + parallel::CHUNK as u32));
        let stretches: Vec<_> = stretches
            .map(|places| (self.ancestors(scene, places.start, run.start), self.instances_of(places.clone()), places))
            .collect();
        let moved = self.instances_of(run.clone());
        let (mut worlds, mut shown) =
            (&mut self.world_from_place[run.start as usize..], &mut self.shown[run.start as usize..]);
        let (mut bounds, mut states) =
            (&mut self.bounds[moved.start as usize..], &mut self.states[moved.start as usize..]);
        fn take<'a, T>(rest: &mut &'a mut [T], run: &Range<u32>) -> &'a mut [T] {
            rest.split_off_mut(..run.len()).expect("the stretches divide the run")
        }
        let jobs = stretches.iter().map(|(ancestors, instances, places)| {
            let outputs = (
                take(&mut worlds, places),
                take(&mut shown, places),
                take(&mut bounds, instances),
                take(&mut states, instances),
            );
            (ancestors, instances.start as usize, places.start as usize, outputs)
        });
        let has_shown_or_hidden = AtomicBool::new(false);
        parallel::for_each(jobs, |(ancestors, first_instance, first_place, (worlds, shown, bounds, states))| {
            for (offset, &Place { slot, parent, .. }) in self.places[first_place..][..worlds.len()].iter().enumerate() {
                let above = match (parent as usize).checked_sub(first_place) {
                    _ if parent == NONE => None,
                    Some(within) => Some((&worlds[within], shown[within])),
                    None => ancestors
                        .get(ancestors.partition_point(|above| above.0 < parent))
                        .map(|above| (&above.1, above.2)),
                };
                (worlds[offset], shown[offset]) = placed_under(scene, slot, above);
            }
            let instances = &self.instances[first_instance..][..bounds.len()];
            for ((placed, bounds), state) in instances.iter().zip(&mut *bounds).zip(states) {
                let (offset, was_shown) = (placed.place as usize - first_place, state.is_shown);
                *bounds = if shown[offset] {
                    finite(self.shapes[placed.part.mesh.index()].0.transformed_affine(&worlds[offset]))
                } else {
                    Aabb::EMPTY
                };
                *state = State::of(bounds, &worlds[offset]);
                if state.is_shown != was_shown {
                    has_shown_or_hidden.store(true, Ordering::Relaxed);
                }
            }
            let mut rest = bounds;
            for parts in instances.chunk_by(|a, b| a.place == b.place) {
                widen_first(take(&mut rest, &(0..parts.len() as u32)));
            }
        });
        if has_shown_or_hidden.into_inner() {
            self.visibility = self.revision;
        }
        self.since.1.push(moved);
    }

    /// A place's ancestors from the top down, each with its new world matrix and visibility, as far up as the first
    /// that lies before the run which is being recomputed.
    fn ancestors(&self, scene: &Scene, place: u32, run_start: u32) -> Vec<(u32, DAffine3, bool)> {
        let parent = |&place: &u32| {
            Some(self.places[place as usize].parent).filter(|&parent| parent != NONE && place >= run_start)
        };
        let lineage: Vec<u32> = std::iter::successors(Some(place), parent).skip(1).collect();
        let mut ancestors: Vec<(u32, DAffine3, bool)> = Vec::with_capacity(lineage.len());
        for &place in lineage.iter().rev() {
            let (world, shown) = match place < run_start {
                true => (self.world_from_place[place as usize], self.shown[place as usize]),
                false => placed_under(
                    scene,
                    self.places[place as usize].slot,
                    ancestors.last().map(|above| (&above.1, above.2)),
                ),
            };
            ancestors.push((place, world, shown));
        }
        ancestors
    }

    /// Lights and poses depend on nodes anywhere in the graph, so every update renews them.
    fn place_attachments(&mut self, scene: &Scene) {
        self.lights.clear();
        self.poses.clear();
        for &place in &self.places_with_attachments {
            let node = scene.nodes.at(self.places[place as usize].slot);
            let Some(attachments) = node.attachments.as_deref().filter(|_| self.shown[place as usize]) else {
                continue;
            };
            let world_from_node = self.world_from_place[place as usize];
            self.lights.extend(attachments.light.map(|light| (light, world_from_node)));
            if attachments.skin.is_none() && attachments.morph_weights.is_empty() {
                continue;
            }
            let instances = self.instances_of(place..place + 1);
            for (instance, part) in instances.clone().zip(&node.parts) {
                let mesh = scene.meshes.at(part.mesh.0.index);
                let joint = |node: NodeId| scene.contains(node).then(|| *self.world_from_slot(node.0.index));
                let pose = Pose::new(mesh, attachments, world_from_node, joint);
                let bounds = finite(match &pose {
                    Some(pose) => pose.bounds(mesh).transformed_affine(&pose.world_from_posed),
                    None => mesh.bounds().transformed_affine(&world_from_node),
                });
                (self.bounds[instance as usize], self.states[instance as usize]) =
                    (bounds, State::of(&bounds, &world_from_node));
                self.poses.extend(pose.map(|pose| (instance, pose)));
            }
            widen_first(&mut self.bounds[instances.start as usize..instances.end as usize]);
            self.visibility = self.revision;
            self.since.1.push(instances);
        }
    }

    fn place_drawn(&mut self, scene: &Scene) {
        for drawn in &scene.drawn {
            self.measure(scene, drawn.part.mesh);
            self.instances.push(Placed {
                part: drawn.part,
                place: self.world_from_place.len() as u32,
                number: u32::MAX,
            });
            self.world_from_place.push(drawn.world_from_object);
            let bounds = finite(self.shapes[drawn.part.mesh.index()].0.transformed_affine(&drawn.world_from_object));
            self.states.push(State::of(&bounds, &drawn.world_from_object));
            self.bounds.push(bounds);
        }
    }

    pub(super) fn world_from_slot(&self, slot: u32) -> &DAffine3 {
        &self.world_from_place[self.place_of_slot[slot as usize] as usize]
    }

    /// The instances of a node and all below it. The node must be in the scene.
    pub(crate) fn subtree_instances(&self, node: NodeId) -> Range<u32> {
        let place = self.place_of_slot[node.index()];
        self.instances_of(place..self.places[place as usize].subtree_end)
    }

    /// The instances of a node, given its first; none for any other instance.
    pub(super) fn parts_led_by(&self, instance: u32) -> Range<u32> {
        let place = self.instances[instance as usize].place;
        let parts = if (instance as usize) < self.graph_instances { self.instances_of(place..place + 1) } else { 0..0 };
        if parts.start == instance { parts } else { 0..0 }
    }

    /// The model matrix of an instance.
    #[inline]
    pub(crate) fn world_from_object(&self, instance: u32) -> &DAffine3 {
        self.world_from_placed(&self.instances[instance as usize])
    }

    #[inline(always)]
    pub(crate) fn world_from_placed(&self, placed: &Placed) -> &DAffine3 {
        &self.world_from_place[placed.place as usize]
    }

    /// The matrix that takes an instance's positions, once deformed, to the world.
    #[inline(always)]
    pub(crate) fn world_from_positions(&self, instance: u32) -> DAffine3 {
        self.shifted_to_positions(instance, &self.instances[instance as usize], self.world_from_object(instance))
    }

    /// [`Placement::world_from_positions`], from what the caller has already looked up.
    #[inline(always)]
    pub(crate) fn shifted_to_positions(
        &self,
        instance: u32,
        placed: &Placed,
        world_from_object: &DAffine3,
    ) -> DAffine3 {
        if let Some(pose) = self.pose(instance) {
            return pose.world_from_posed;
        }
        let origin = self.shapes[placed.part.mesh.index()].1;
        if origin == DVec3::ZERO {
            return *world_from_object;
        }
        DAffine3 { translation: world_from_object.transform_point3(origin), ..*world_from_object }
    }

    #[inline]
    pub(crate) fn is_shown(&self, instance: u32) -> bool {
        self.states[instance as usize].is_shown
    }

    #[inline]
    pub(crate) fn is_mirrored(&self, instance: u32) -> bool {
        self.states[instance as usize].is_mirrored
    }

    #[inline]
    pub(crate) fn casts_shadows(&self, instance: u32) -> bool {
        self.casts_shadows.get(self.instances[instance as usize].place as usize) != Some(&false)
    }

    #[inline]
    pub(crate) fn pose(&self, instance: u32) -> Option<&Pose> {
        if self.poses.is_empty() { None } else { self.poses.get(&instance) }
    }

    /// A box around everything shown.
    pub(crate) fn overall_bounds(&self) -> Aabb {
        *self.overall.get_or_init(|| self.bounds.iter().fold(Aabb::EMPTY, |all, one| all.union(*one)))
    }
}

/// A node's world matrix and visibility, given its parent's.
#[inline(always)]
fn placed_under(scene: &Scene, slot: u32, parent: Option<(&DAffine3, bool)>) -> (DAffine3, bool) {
    let (local, visible) = (&scene.parent_from_node[slot as usize], scene.visible[slot as usize]);
    match parent {
        Some((world, shown)) => (*world * *local, shown && visible),
        None => (*local, visible),
    }
}

/// Makes the box of a node's first part take in those of the others.
#[inline]
fn widen_first(parts: &mut [Aabb]) {
    if let [first, others @ ..] = parts
        && !others.is_empty()
        && !first.is_empty()
    {
        *first = others.iter().fold(*first, |all, other| all.union(*other));
    }
}

/// Finite transforms can still overflow when they are multiplied. Such a part is not drawn.
#[inline]
fn finite(bounds: Aabb) -> Aabb {
    if (bounds.max - bounds.min).element_sum().is_finite() { bounds } else { Aabb::EMPTY }
}
