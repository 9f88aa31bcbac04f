//! The faces that close a solid where clip planes cut it.

mod assembly;
mod fill;
mod solid;
#[cfg(test)]
mod tests;

use glam::{DMat4, DVec2, DVec3, DVec4, Vec3};

use self::solid::{RUN, Solid};
use super::adjacency::Welding;
use crate::scene::{Instance, Mesh, Topology};
use crate::viewing::{Plane, clip};

/// The caps of the closed surfaces in an instance, or `None` if the world planes cut none.
///
/// The first of a node's parts also gets the caps of what the parts close only together.
///
/// They lie in the space of [`Instance::positions`], are already cut by the other planes, and face the removed side.
/// A face that lies in a plane counts as removed, so the solid is closed whichever way the GPU rounds.
pub(crate) fn section_cap(instance: Instance<'_>, planes: &[Plane]) -> Option<Mesh> {
    let bounds = instance.loose_bounds();
    let least_distances = planes.iter().map(|plane| plane.distance_range(&bounds).0);
    let near_enough = least_distances.map(|least| least <= 1e-6 * bounds.radius());
    let cutting: Vec<Plane> = planes.iter().zip(near_enough).filter(|pair| pair.1).map(|pair| *pair.0).collect();
    if cutting.is_empty() || cutting.iter().any(|plane| plane.distance_range(&bounds).1 <= 0.0) {
        return None;
    }
    let (positions, assembly) = (instance.positions(), assembly::open_faces(instance));
    let own = Body::new(instance.mesh(), &positions, instance.pose().is_some());
    let joint = assembly.as_ref().and_then(|mesh| Body::new(mesh, mesh.positions(), false));
    let bodies: Vec<Body<'_>> = own.into_iter().chain(joint).collect();
    let tolerance = bodies.first()?.welding.tolerance;

    let to_local = DMat4::from(instance.world_from_positions()).transpose();
    let local: Vec<DVec4> = cutting.iter().map(|plane| to_local * plane.coefficients()).collect();
    let (mut corners, mut normals) = (Vec::new(), Vec::new());
    for (index, &coefficients) in local.iter().enumerate() {
        let Ok(plane) = Plane::new(coefficients) else { continue };
        let is_same = |other: &DVec4| {
            let difference = Plane::new(*other).map_or(DVec4::ONE, |other| other.coefficients() - plane.coefficients());
            difference.truncate().length() < 1e-9 && difference.w.abs() <= tolerance
        };
        if local[..index].iter().any(is_same) {
            continue;
        }
        let others: Vec<DVec4> = local.iter().copied().filter(|other| !is_same(other)).collect();
        for triangle in bodies.iter().flat_map(|body| body.cap(plane)) {
            let pieces = if others.is_empty() { &[triangle][..] } else { &clip::triangle(triangle, &others) };
            corners.extend(pieces.as_flattened().iter().map(|corner| corner.as_vec3()));
        }
        normals.resize(corners.len(), -plane.normal().as_vec3());
    }
    let indices: Vec<u32> = (0..corners.len() as u32).collect();
    let cap = Mesh::new(Topology::Triangles, corners, indices).and_then(|cap| cap.with_normals(normals));
    cap.ok().filter(|cap| cap.vertex_count() > 0)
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

/// A mesh's closed surfaces in their present pose.
struct Body<'a> {
    mesh: &'a Mesh,
    solid: &'a Solid,
    welding: &'a Welding,
    positions: &'a [Vec3],
    is_posed: bool,
}

impl<'a> Body<'a> {
    /// `None` if nothing in the mesh is closed.
    fn new(mesh: &'a Mesh, positions: &'a [Vec3], is_posed: bool) -> Option<Self> {
        Some(Self { mesh, solid: Solid::of(mesh)?, welding: Welding::of(mesh), positions, is_posed })
    }

    fn cap(&self, plane: Plane) -> impl Iterator<Item = [DVec3; 3]> {
        let outward = -plane.normal();
        let origin = outward * plane.coefficients().w;
        let right = outward.any_orthonormal_vector();
        let up = outward.cross(right);
        let flat = |point: DVec3| DVec2::new(point.dot(right), point.dot(up));
        let outline: Vec<[DVec2; 2]> = self.outline(plane).into_iter().map(|ends| ends.map(flat)).collect();
        let raised = move |point: DVec2| origin + right * point.x + up * point.y;
        fill::fill(&outline).into_iter().map(move |triangle| triangle.map(raised))
    }

    /// The segments along which closed faces cross the plane, all running the same way around the inside.
    fn outline(&self, plane: Plane) -> Vec<[DVec3; 2]> {
        let tolerance = self.welding.tolerance;
        let runs = self.mesh.faces().chunks(RUN).zip(self.solid.facing.chunks(RUN)).zip(&self.solid.runs);
        let crossed = runs.filter(|(_, bounds)| {
            let (least, greatest) = plane.distance_range(bounds);
            self.is_posed || (least <= 3.0 * tolerance && greatest >= -tolerance)
        });
        let faces =
            crossed.flat_map(|((faces, facing), _)| faces.iter().zip(facing)).filter(|&(_, &facing)| facing != 0);
        let segment = |(face, &facing): (&[u32; 3], &i8)| {
            let [from, to] = cut_across(face.map(|corner| self.position(corner)), plane, tolerance)?;
            Some(if facing > 0 { [from, to] } else { [to, from] })
        };
        faces.filter_map(segment).collect()
    }

    /// A vertex's welded position, unless the pose has pulled it away from those that it touches at rest.
    #[inline]
    fn position(&self, vertex: u32) -> DVec3 {
        let [own, welded] =
            [vertex, self.welding.first[vertex as usize]].map(|at| self.positions[at as usize].as_dvec3());
        if self.is_posed && !own.abs_diff_eq(welded, 100.0 * self.welding.tolerance) { own } else { welded }
    }
}
