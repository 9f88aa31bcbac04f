//! What the readers share in turning a file's tables into meshes.

use std::sync::LazyLock;

use glam::{DVec3, Vec3};

use super::context::Context;
use super::error::{Fault, Place};
use super::limits;
use crate::scene::{Color, Material, Mesh, Topology, Triangulator};

/// Where a file gives no normals, edges sharper than this are creases. It is a little over the 30° between the sides
/// of a coarse cylinder, and well under a chamfer's 45°.
pub(super) const CREASE_ANGLE: f64 = 35f64.to_radians();

/// Positions within this distance of zero are measured from zero.
pub(super) const NEAR_ORIGIN: f64 = 1000.0;

/// The point to measure positions from: the middle of a mesh that lies far away for its size, and otherwise zero.
fn origin_for(positions: impl Iterator<Item = DVec3>) -> DVec3 {
    let mut positions = positions.peekable();
    if positions.peek().is_none_or(|first| first.abs().max_element() < NEAR_ORIGIN) {
        return DVec3::ZERO;
    }
    let (min, max) = positions.fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(min, max), p| (min.min(p), max.max(p)));
    let middle = ((min + max) / 2.0).round();
    if middle.is_finite() && middle.abs().max_element() > (max - min).max_element() { middle } else { DVec3::ZERO }
}

fn mesh_at(origin: DVec3, topology: Topology, offsets: Vec<Vec3>, indices: Vec<u32>) -> Result<Mesh, Fault> {
    limits::VERTICES.check(offsets.len() as u64)?;
    limits::TRIANGLES.check(indices.len() as u64 / 3)?;
    Ok(Mesh::new(topology, offsets, indices)?.with_origin(origin)?)
}

/// A mesh that keeps the precision of survey coordinates.
pub(super) fn mesh_from_f64(topology: Topology, positions: Vec<DVec3>, indices: Vec<u32>) -> Result<Mesh, Fault> {
    let origin = origin_for(positions.iter().copied());
    let offsets = positions.iter().map(|&position| (position - origin).as_vec3()).collect();
    mesh_at(origin, topology, offsets, indices)
}

/// A mesh that does not jitter, however far away it lies.
pub(super) fn mesh_from_f32(topology: Topology, mut positions: Vec<Vec3>, indices: Vec<u32>) -> Result<Mesh, Fault> {
    let origin = origin_for(positions.iter().map(|position| position.as_dvec3()));
    if origin != DVec3::ZERO {
        positions.iter_mut().for_each(|position| *position = (position.as_dvec3() - origin).as_vec3());
    }
    mesh_at(origin, topology, positions, indices)
}

pub(super) fn not_finite(place: Place) -> Fault {
    Fault::invalid("a vertex's position is not finite").at(place)
}

pub(super) fn warn_of_holes(first: &Place, context: &Context) {
    context.warn(format_args!("vertices that are not finite are left out; the first is at {first}"));
}

/// The mesh with a file's normals at unit length. One that is zero or not finite is made from the triangles around
/// its vertex; if all are, the mesh gets none.
pub(super) fn with_file_normals(mesh: Mesh, mut normals: Vec<Vec3>) -> Result<Mesh, Fault> {
    let mut missing = 0;
    for normal in normals.iter_mut().filter(|normal| !normal.is_normalized()) {
        *normal = normal.normalize_or_zero();
        missing += usize::from(*normal == Vec3::ZERO);
    }
    if missing == normals.len() {
        return Ok(mesh);
    }
    if missing > 0 && normals.len() == mesh.vertex_count() {
        let sums = area_normals(&mesh, |vertex| mesh.positions()[vertex]);
        for (normal, sum) in normals.iter_mut().zip(sums).filter(|(normal, _)| **normal == Vec3::ZERO) {
            *normal = sum.normalize_or(Vec3::Z);
        }
    }
    Ok(mesh.with_normals(normals)?)
}

/// For each vertex, the sum of the normals of the triangles around it, each as long as twice its area.
pub(super) fn area_normals(mesh: &Mesh, position: impl Fn(usize) -> Vec3) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; mesh.vertex_count()];
    for face in mesh.faces() {
        let [a, b, c] = face.map(|vertex| position(vertex as usize));
        face.iter().for_each(|&vertex| sums[vertex as usize] += (b - a).cross(c - a));
    }
    sums
}

/// Cuts meshes out of one table of vertices, in time that depends on the size of the piece alone.
pub(super) struct Carver<'a> {
    whole: &'a Mesh,
    /// Each vertex's number in the piece that is being cut, plus one; zero between cuts.
    numbers: Vec<u32>,
}

impl<'a> Carver<'a> {
    pub(super) fn new(whole: &'a Mesh) -> Self {
        Self { whole, numbers: vec![0; whole.vertex_count()] }
    }

    /// A mesh of the vertices that `indices` use. They must be whole primitives within the table.
    pub(super) fn piece(&mut self, topology: Topology, mut indices: Vec<u32>) -> Mesh {
        let mut sources = Vec::new();
        for index in &mut indices {
            let number = &mut self.numbers[*index as usize];
            if *number == 0 {
                sources.push(*index);
                *number = sources.len() as u32;
            }
            *index = *number - 1;
        }
        sources.iter().for_each(|&source| self.numbers[source as usize] = 0);
        self.whole.gathered(topology, &sources, indices)
    }
}

/// Triangles that were cut from polygons.
#[derive(Default)]
pub(super) struct Triangles {
    pub(super) indices: Vec<u32>,
    /// For each index, its place among the polygons' corners. Empty if the polygons were all triangles.
    corners: Vec<u32>,
    /// For each triangle, its polygon. Empty likewise.
    polygons: Vec<u32>,
}

impl Triangles {
    /// Cuts polygons of these sizes, whose corners follow one another. No sizes at all stand for triangles.
    pub(super) fn cut(positions: &[DVec3], corners: Vec<u32>, sizes: &[u32]) -> Self {
        if sizes.iter().all(|&size| size == 3) {
            return Self { indices: corners, ..Self::default() };
        }
        let (mut all, mut triangulator, mut start) = (Self::default(), Triangulator::default(), 0);
        for (polygon, &size) in (0..).zip(sizes) {
            let cut = triangulator.cut(size as usize, |corner| positions[corners[start + corner] as usize]);
            all.corners.extend(cut.iter().map(|&corner| start as u32 + corner));
            all.polygons.resize(all.corners.len() / 3, polygon);
            start += size as usize;
        }
        all.indices = all.corners.iter().map(|&corner| corners[corner as usize]).collect();
        all
    }

    pub(super) fn corner_of(&self, index: usize) -> usize {
        if self.corners.is_empty() { index } else { self.corners.get(index).map_or(usize::MAX, |&it| it as usize) }
    }

    pub(super) fn polygon_of(&self, triangle: usize) -> usize {
        if self.corners.is_empty() {
            triangle
        } else {
            self.polygons.get(triangle).map_or(usize::MAX, |&it| it as usize)
        }
    }
}

/// The triangles of a strip, all wound as its first.
pub(super) fn strip_triangles(strip: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    strip.windows(3).enumerate().map(|(at, three)| [three[0], three[1 + at % 2], three[2 - at % 2]])
}

/// The linear value of an sRGB byte.
#[inline]
pub(super) fn linear_of_byte(byte: u8) -> f32 {
    static TABLE: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|at| Color::decode_srgb(at as f32 / 255.0)));
    TABLE[usize::from(byte)]
}

/// The linear value of an sRGB value, which is kept between 0 and 1.
#[inline]
pub(super) fn linear_of(encoded: f32) -> f32 {
    let byte = (encoded * 255.0 + 0.5) as u8;
    let is_byte = (encoded * 255.0 - f32::from(byte)).abs() < 1e-3;
    if is_byte || !(0.0..=1.0).contains(&encoded) { linear_of_byte(byte) } else { Color::decode_srgb(encoded) }
}

/// The side of a mesh's points in pixels. Those of a dense cloud cover it without being wide.
pub(super) fn point_size(mesh: &Mesh) -> f32 {
    let is_dense = mesh.topology() == Topology::Points && mesh.indices().len() > 2_000_000;
    if is_dense { 1.0 } else { Material::default().point_size }
}

/// The material of a mesh for which its file names none. It leaves vertex colours as they are.
pub(super) fn plain_material(mesh: &Mesh) -> Material {
    let material = if mesh.colors().is_empty() { Material::default() } else { Material::new(Color::WHITE) };
    material.with_double_sided(true).with_point_size(point_size(mesh))
}
