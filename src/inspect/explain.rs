//! Following a node down the pipeline to the stage that loses it.

use std::collections::BTreeMap;

use glam::{DMat3, DVec2, DVec3};

use super::coverage::Coverage;
use super::pick::Search;
use super::{Picker, Reason, Sight};
use crate::scene::{AlphaMode, Instance, NodeId, Scene, SceneError, Topology};
use crate::viewing::{Boundary, Miss, Plane, View};

/// The most pixels at which a node is looked for before it is said to be behind something.
const MAX_PIXELS: usize = 1 << 16;
/// The most nodes that one answer blames.
const MAX_NAMES: usize = 3;

/// Whether a node, with all below it, is seen in a view, and if not, why. `clip_planes` and `caps` are those of the
/// renderer's settings.
///
/// Blended surfaces hide nothing. A node that would cover more than 65,536 pixels is looked for at that many, spread
/// evenly, so a glimpse of a few pixels may be missed.
///
/// ```
/// use clipspace::inspect::Picker;
/// use clipspace::{Camera, Color, Mesh, Node, Scene, Viewport};
///
/// let mut scene = Scene::new();
/// let cube = Node::new("cube").with_translation([0.0, 0.0, 3.0]);
/// let cube = scene.add_object(cube, Mesh::cuboid([1.0; 3]), Color::WHITE)?;
/// let view = scene.view(&Camera::default(), Viewport::new(640, 480));
/// let sight = Picker::new().explain(&scene, &view, cube)?;
/// assert_eq!(sight.to_string(), "'cube' is not seen: it is 2.5 behind the eye.");
/// # Ok::<(), clipspace::SceneError>(())
/// ```
///
/// # Errors
/// If the node is not in the scene.
pub fn explain(
    picker: &mut Picker,
    scene: &Scene,
    view: &View,
    node: NodeId,
    clip_planes: &[Plane],
    caps: bool,
) -> Result<Sight, SceneError> {
    let instances: Vec<Instance<'_>> = scene.instances_under(node)?.collect();
    let outcome = match instances.is_empty() {
        true => Err(why_nothing_is_shown(scene, node)?),
        false => Inquiry { picker, scene, view, node, clip_planes, caps, instances }.answer(),
    };
    Ok(Sight::new(scene, node, outcome))
}

/// A node, its parent, and so on to a root.
fn lineage(scene: &Scene, node: NodeId) -> impl Iterator<Item = NodeId> {
    std::iter::successors(Some(node), |&node| scene.parent(node).ok().flatten())
}

fn why_nothing_is_shown(scene: &Scene, node: NodeId) -> Result<Vec<Reason>, SceneError> {
    let has_geometry = |&node: &NodeId| {
        let mut meshes = scene.parts(node).into_iter().flatten().flat_map(|part| scene.mesh(part.mesh));
        meshes.any(|mesh| !mesh.indices().is_empty())
    };
    let holder = scene.subtree(node)?.find(has_geometry);
    let hidden = lineage(scene, holder.unwrap_or(node)).filter(|&node| scene.is_visible(node) == Ok(false));
    let mut reasons: Vec<Reason> = hidden.take(MAX_NAMES).map(|by| Reason::Hidden { by }).collect();
    reasons.extend((holder.is_none() || reasons.is_empty()).then_some(Reason::NothingToDraw));
    Ok(reasons)
}

/// Whether a transform leaves at most a line.
fn collapses(linear: DMat3) -> bool {
    let [x, y, z] = [0, 1, 2].map(|axis| linear.col(axis).normalize_or_zero());
    [x.cross(y), y.cross(z), z.cross(x)].iter().all(|area| area.length() < 1e-12)
}

/// A few of a point cloud's points, in world space. Its middle is often empty.
fn some_points(instance: &Instance<'_>) -> impl Iterator<Item = DVec3> {
    let (mesh, world_from_positions) = (instance.mesh(), instance.world_from_positions());
    let indices = if mesh.topology() == Topology::Points { mesh.indices() } else { &[] };
    let spread = indices.iter().step_by(indices.len() / 16 + 1);
    spread.map(move |&index| world_from_positions.transform_point3(mesh.positions()[index as usize].into()))
}

fn is_invisible(instance: Instance<'_>) -> bool {
    instance.material().alpha_mode == AlphaMode::Blend && instance.material().base_color.a <= 0.0
}

struct Inquiry<'a> {
    picker: &'a mut Picker,
    scene: &'a Scene,
    view: &'a View,
    node: NodeId,
    clip_planes: &'a [Plane],
    caps: bool,
    /// Never empty, and in the order of their indices.
    instances: Vec<Instance<'a>>,
}

/// What one pixel shows of the node.
enum Glimpse {
    Seen,
    Behind(Option<NodeId>),
    Absent,
}

impl Inquiry<'_> {
    fn answer(mut self) -> Result<[i32; 2], Vec<Reason>> {
        // Most nodes that are seen are seen at their middle, which spares a visit to every triangle.
        let middles = self.instances.iter().take(16).map(|one| one.loose_bounds().center());
        let middles = middles.chain(self.instances.iter().flat_map(some_points).take(16));
        let middles = middles.filter_map(|middle| self.view.project(middle));
        let middles: Vec<[i32; 2]> = middles.map(|middle| middle.truncate().round().as_ivec2().into()).collect();
        if let Some(pixel) = middles.into_iter().find(|&pixel| matches!(self.glimpse(pixel, false), Glimpse::Seen)) {
            return Ok(pixel);
        }
        let early = match self.scaled_to_nothing() {
            None if !self.view.is_curved() => self.outside_one_plane(),
            reason => Vec::from_iter(reason),
        };
        if !early.is_empty() {
            return Err(early);
        }
        let coverage = Coverage::of(&self.instances, self.view, self.clip_planes, self.caps, self.picker.back_faces);
        let unseen = match coverage.extent.size().max_element() {
            _ if !coverage.is_kept => Reason::OutsideSeveral { clip_planes: coverage.enters_view },
            _ if coverage.extent.is_empty() => Reason::FacingAway,
            size if size < 1.5 => Reason::SmallerThanPixel { size },
            _ => Reason::TooThin,
        };
        let (mut blockers, mut covers_pixels) = (BTreeMap::<Option<NodeId>, usize>::new(), false);
        for pixel in coverage.pixels().take(MAX_PIXELS) {
            covers_pixels = true;
            match self.glimpse(pixel, true) {
                Glimpse::Seen => return Ok(pixel),
                Glimpse::Behind(node) => *blockers.entry(node).or_default() += 1,
                Glimpse::Absent => {}
            }
        }
        let mut blockers = Vec::from_iter(blockers);
        blockers.sort_by_key(|&(_, pixels)| std::cmp::Reverse(pixels));
        let uses_alpha = self.instances.iter().any(|one| one.material().alpha_mode != AlphaMode::Opaque);
        Err(match blockers.is_empty() {
            true if covers_pixels && uses_alpha => vec![Reason::Transparent],
            true => vec![unseen],
            false => blockers.iter().take(MAX_NAMES).map(|&(node, _)| Reason::Behind { node }).collect(),
        })
    }

    fn glimpse(&mut self, pixel: [i32; 2], is_one_of_many: bool) -> Glimpse {
        let own = self.instances[0].index..=self.instances[self.instances.len() - 1].index;
        let mut nearest = |admits: &dyn Fn(Instance<'_>) -> bool| {
            let search =
                Search { scene: self.scene, clip_planes: self.clip_planes, caps: self.caps, is_one_of_many, admits };
            self.picker.pick_among(search, self.view, DVec2::from(pixel.map(f64::from)))
        };
        let Some(hit) = nearest(&|one| own.contains(&one.index) && !is_invisible(one)) else { return Glimpse::Absent };
        let other = nearest(&|one| !own.contains(&one.index) && one.material().alpha_mode != AlphaMode::Blend);
        other.filter(|other| other.depth < hit.depth).map_or(Glimpse::Seen, |other| Glimpse::Behind(other.node))
    }

    fn scaled_to_nothing(&self) -> Option<Reason> {
        let is_gone = |one: &Instance<'_>| match one.mesh().topology() {
            Topology::Triangles => collapses(one.world_from_positions().matrix3),
            Topology::Lines => one.world_from_positions().matrix3 == DMat3::ZERO,
            Topology::Points => false,
        };
        self.instances.iter().all(is_gone).then(|| {
            let shrinks = |&node: &NodeId| self.scene.transform(node).is_ok_and(|own| collapses(DMat3::from_mat4(own)));
            let holder = self.instances[0].node().unwrap_or(self.node);
            Reason::ScaledToNothing { by: lineage(self.scene, holder).find(shrinks).unwrap_or(holder) }
        })
    }

    /// The planes that each have the whole node outside them.
    fn outside_one_plane(&self) -> Vec<Reason> {
        let frustum = self.view.frustum();
        let user_planes =
            self.clip_planes.iter().enumerate().map(|(index, &plane)| (Boundary::ClipPlane(index), plane));
        let planes: Vec<(Boundary, Plane)> = frustum.sides().chain(user_planes).collect();
        let (mut furthest_inside, mut deepest) = (vec![f64::NEG_INFINITY; planes.len()], f64::NEG_INFINITY);
        for instance in &self.instances {
            let (positions, mut is_used) = (instance.world_positions(), vec![false; instance.mesh().vertex_count()]);
            instance.mesh().indices().iter().for_each(|&index| is_used[index as usize] = true);
            for (&position, _) in positions.iter().zip(is_used).filter(|&(_, is_used)| is_used) {
                deepest = deepest.max(self.view.depth(position));
                for (furthest, (_, plane)) in furthest_inside.iter_mut().zip(&planes) {
                    *furthest = furthest.max(plane.distance(position));
                }
            }
        }
        let failed = planes.iter().zip(furthest_inside).filter(|&(_, inside)| inside < 0.0);
        let mut misses: Vec<Miss> =
            failed.map(|(&(boundary, _), inside)| Miss { boundary, distance: -inside }).collect();
        // Behind the eye the sides of a frustum cross over, and say nothing of use.
        let is_behind = deepest < 0.0 && misses.iter().any(|miss| miss.boundary == Boundary::Near);
        misses.retain(|miss| !is_behind || matches!(miss.boundary, Boundary::ClipPlane(_)));
        let behind = is_behind.then_some(Reason::BehindEye { distance: -deepest });
        behind.into_iter().chain(misses.into_iter().map(Reason::Outside)).collect()
    }
}
