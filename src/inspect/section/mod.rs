//! The faces that close a solid where clip planes cut it.

mod assembly;
mod fill;
mod loops;
mod solid;
#[cfg(test)]
mod tests;

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, Vec3};

use self::loops::Loops;
use self::solid::{RUN, Solid};
use crate::scene::adjacency::Welding;
use crate::scene::{Instance, Mesh, NodeId, Scene, Topology};
use crate::viewing::{Plane, clip};

/// The widest gap that is closed in an outline, in welding tolerances: a ten-thousandth of the mesh's radius.
const MAX_GAP: f64 = 100.0;

/// A line along which a clip plane cuts a surface, and which does not close: the plane passes through a hole, or the
/// surface is a sheet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OpenOutline {
    /// The node that is cut; `None` for immediate drawing.
    pub node: Option<NodeId>,
    /// Where it begins and where it ends, in world space.
    pub ends: [DVec3; 2],
    /// Whether it has a cap all the same, because straight lines across the holes add at most 15% of its length.
    pub is_capped: bool,
}

/// The outlines that are left open when world planes cut a scene.
pub fn open_outlines(scene: &Scene, clip_planes: &[Plane]) -> Vec<OpenOutline> {
    let mut outlines = Vec::new();
    for instance in scene.instances() {
        let (node, world_from_positions) = (instance.node(), instance.world_from_positions());
        for_each_cut(instance, clip_planes, |cut, _| {
            let in_world = |end: DVec2| world_from_positions.transform_point3(cut.raised(end));
            outlines.extend(cut.loops.open.iter().map(|&(ends, is_capped)| OpenOutline {
                node,
                ends: ends.map(in_world),
                is_capped,
            }));
        });
    }
    outlines
}

/// The caps of the closed outlines that world planes cut from an instance, or `None` if there are none.
///
/// The first of a node's parts also gets the caps of all that its parts do not close by themselves.
///
/// They lie in the space of [`Instance::positions`], are already cut by the other planes, and face the removed side.
/// A face that lies in a plane counts as removed, so the solid is closed whichever way the GPU rounds.
pub(crate) fn section_cap(instance: Instance<'_>, planes: &[Plane]) -> Option<Mesh> {
    let (mut corners, mut normals) = (Vec::new(), Vec::new());
    for_each_cut(instance, planes, |cut, others| {
        for triangle in fill::fill(&cut.loops.closed).into_iter().map(|flat| flat.map(|corner| cut.raised(corner))) {
            let pieces = if others.is_empty() { &[triangle][..] } else { &clip::triangle(triangle, others) };
            corners.extend(pieces.as_flattened().iter().map(|corner| corner.as_vec3()));
        }
        normals.resize(corners.len(), cut.axes.z_axis.as_vec3());
    });
    let indices: Vec<u32> = (0..corners.len() as u32).collect();
    let cap = Mesh::new(Topology::Triangles, corners, indices).and_then(|cap| cap.with_normals(normals));
    cap.ok().filter(|cap| cap.vertex_count() > 0)
}

/// Calls `visit` with each cut through an instance, and with the other planes in the space of its positions.
fn for_each_cut(instance: Instance<'_>, planes: &[Plane], mut visit: impl FnMut(&Cut, &[DVec4])) {
    let bounds = instance.loose_bounds();
    let is_cutting = |plane: &&Plane| plane.distance_range(&bounds).0 <= 1e-6 * bounds.radius();
    let cutting: Vec<&Plane> = planes.iter().filter(is_cutting).collect();
    let is_removed = cutting.iter().any(|plane| plane.distance_range(&bounds).1 <= 0.0);
    if cutting.is_empty() || is_removed || instance.mesh().faces().is_empty() {
        return;
    }
    let (positions, assembly) = (instance.positions(), assembly::open_faces(instance));
    let own = Body::new(instance.mesh(), &positions, instance.pose().is_some(), !assembly::is_joined(instance));
    let joint = assembly.iter().filter(|mesh| !mesh.faces().is_empty());
    let tolerance = own.welding.tolerance;
    let bodies: Vec<Body<'_>> =
        [own].into_iter().chain(joint.map(|mesh| Body::new(mesh, mesh.positions(), false, true))).collect();

    let to_local = DMat4::from(instance.world_from_positions()).transpose();
    let local: Vec<DVec4> = cutting.iter().map(|plane| to_local * plane.coefficients()).collect();
    for (index, &coefficients) in local.iter().enumerate() {
        let Ok(plane) = Plane::new(coefficients) else { continue };
        let is_same = |other: &DVec4| {
            let difference = Plane::new(*other).map_or(DVec4::ONE, |other| other.coefficients() - plane.coefficients());
            difference.truncate().length() < 1e-9 && difference.w.abs() <= tolerance
        };
        if !local[..index].iter().any(is_same) {
            let others: Vec<DVec4> = local.iter().copied().filter(|other| !is_same(other)).collect();
            bodies.iter().for_each(|body| visit(&body.cut(plane), &others));
        }
    }
}

/// The segment along which a plane cuts a triangle. Corners within `tolerance` of the plane count as removed.
#[inline]
pub(crate) fn cut_across(corners: [DVec3; 3], plane: Plane, tolerance: f64) -> Option<[DVec3; 2]> {
    let heights = corners.map(|corner| plane.distance(corner));
    let is_kept = heights.map(|height| height > tolerance);
    // Taken from the kept end, so both faces of an edge find the very same point.
    let crossing = |kept: usize, lost: usize| match heights[lost] >= -tolerance {
        true => corners[lost],
        false => corners[kept].lerp(corners[lost], heights[kept] / (heights[kept] - heights[lost])),
    };
    let leaves = (0..3).find(|&k| is_kept[k] && !is_kept[(k + 1) % 3])?;
    let returns = (0..3).find(|&k| !is_kept[k] && is_kept[(k + 1) % 3])?;
    Some([crossing((returns + 1) % 3, returns), crossing(leaves, (leaves + 1) % 3)])
}

/// The outlines along which one plane cuts a body, in coordinates of that plane.
struct Cut {
    origin: DVec3,
    /// x and y lie in the plane, and z points to the removed side.
    axes: DMat3,
    loops: Loops,
}

impl Cut {
    fn raised(&self, point: DVec2) -> DVec3 {
        self.origin + self.axes * point.extend(0.0)
    }
}

/// A mesh's surfaces in their present pose.
struct Body<'a> {
    mesh: &'a Mesh,
    solid: &'a Solid,
    welding: &'a Welding,
    positions: &'a [Vec3],
    is_posed: bool,
    includes_open_faces: bool,
}

impl<'a> Body<'a> {
    fn new(mesh: &'a Mesh, positions: &'a [Vec3], is_posed: bool, includes_open_faces: bool) -> Self {
        Self { mesh, solid: Solid::of(mesh), welding: Welding::of(mesh), positions, is_posed, includes_open_faces }
    }

    fn cut(&self, plane: Plane) -> Cut {
        let (outward, tolerance) = (-plane.normal(), self.welding.tolerance);
        let right = outward.any_orthonormal_vector();
        let axes = DMat3::from_cols(right, outward.cross(right), outward);
        let crossed = self.solid.runs.iter().enumerate().filter(|(_, bounds)| {
            let (least, greatest) = plane.distance_range(bounds);
            self.is_posed || (least <= 3.0 * tolerance && greatest >= -tolerance)
        });
        let faces = crossed.flat_map(|(run, _)| run * RUN..self.mesh.faces().len().min((run + 1) * RUN));
        // The segments of a closed surface are sure to close, and all run the same way around the inside.
        let (mut sure, mut unsure) = (Vec::new(), Vec::new());
        for face in faces.filter(|&face| self.solid.facing[face] != 0) {
            let corners = self.mesh.faces()[face].map(|corner| self.position(corner));
            let Some(ends) = cut_across(corners, plane, tolerance) else { continue };
            let [from, to] = ends.map(|end| (axes.transpose() * end).truncate());
            let segments = if self.solid.is_open[face] { &mut unsure } else { &mut sure };
            segments.push(if self.solid.facing[face] > 0 { [from, to] } else { [to, from] });
        }
        let mut loops =
            if self.includes_open_faces { loops::find(&unsure, MAX_GAP * tolerance) } else { Loops::default() };
        loops.closed.append(&mut sure);
        Cut { origin: outward * plane.coefficients().w, axes, loops }
    }

    /// A vertex's welded position, unless the pose has pulled it away from those that it touches at rest.
    #[inline]
    fn position(&self, vertex: u32) -> DVec3 {
        let [own, welded] =
            [vertex, self.welding.first[vertex as usize]].map(|at| self.positions[at as usize].as_dvec3());
        if self.is_posed && !own.abs_diff_eq(welded, 100.0 * self.welding.tolerance) { own } else { welded }
    }
}
