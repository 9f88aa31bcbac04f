use clipspace::glam::{DVec3, Vec2, Vec3};
use clipspace::scene::Topology;
use clipspace::{Aabb, Color};
use pyo3::prelude::*;

use crate::arguments::{self, Any, Array, N, read_only};
use crate::asset::Asset;
use crate::errors::{About, Result, refuse};
use crate::threads::detached;

/// Triangles, from `vertices` (N, 3) and `faces` (M, 3), which run counter-clockwise seen from the front.
///
/// `normals` (N, 3), `uvs` (N, 2) and `colors` (N, 3 or 4) give a value for each vertex. UV (0, 0) is a texture's
/// top-left corner, as in glTF. Integer colours are sRGB from 0 to 255, and float ones are linear. Without normals the
/// faces are flat, unless `smooth` gives the angle in radians below which an edge is shaded smoothly; that may split
/// vertices.
///
/// One mesh may be added many times, and to many scenes. Assigning to `vertices`, `normals` or `colors` changes them all.
#[pyclass(module = "clipspace", frozen)]
pub struct Mesh(pub Asset<clipspace::Mesh>);

impl From<clipspace::Mesh> for Mesh {
    fn from(mesh: clipspace::Mesh) -> Self {
        Self(Asset::new(mesh))
    }
}

/// The origin that the vertices are measured from, and their offsets. Vertices far from zero need an origin near them.
fn offsets(vertices: &Any<'_>, count: usize, origin: Option<DVec3>) -> Result<(DVec3, Vec<Vec3>)> {
    let numbers = Array::new(vertices, "vertices", &[&[count, 3]])?.numbers()?;
    let points = || numbers.chunks(3).map(DVec3::from_slice);
    let origin = origin.unwrap_or_else(|| {
        let bounds = Aabb::from_points(points());
        if bounds.center().length() > 16.0 * bounds.radius() { bounds.center() } else { DVec3::ZERO }
    });
    Ok((origin, points().map(|point| (point - origin).as_vec3()).collect()))
}

fn unit_normals(normals: &Any<'_>, count: usize) -> Result<Vec<Vec3>> {
    let numbers = Array::new(normals, "normals", &[&[count, 3]])?.singles()?;
    Ok(numbers.chunks(3).map(|normal| Vec3::from_slice(normal).normalize_or_zero()).collect())
}

fn vertex_colors(colors: &Any<'_>, count: usize) -> Result<Vec<Color>> {
    let array = Array::new(colors, "colors", &[&[count, 3], &[count, 4]])?;
    array.colors(array.is_integer())
}

/// Without `indices` the vertices are taken in order.
fn build(
    topology: Topology,
    vertices: &Any<'_>,
    (indices, name): (Option<&Any<'_>>, &str),
    normals: Option<&Any<'_>>,
    colors: Option<&Any<'_>>,
) -> Result<clipspace::Mesh> {
    let (origin, positions) = offsets(vertices, N, None)?;
    let count = positions.len();
    let indices = match indices {
        Some(indices) => Array::new(indices, name, &[&[N, topology.corners()]])?.indices(count)?,
        None => (0..count as u32).collect(),
    };
    let mut mesh = clipspace::Mesh::new(topology, positions, indices).about("vertices")?.with_origin(origin)?;
    if let Some(normals) = normals {
        mesh.set_normals(unit_normals(normals, count)?)?;
    }
    if let Some(colors) = colors {
        mesh.set_colors(vertex_colors(colors, count)?)?;
    }
    Ok(mesh)
}

fn length(value: f64, name: &str) -> Result<f64> {
    if value > 0.0 && value < 1e30 { Ok(value) } else { refuse!("{name} must be positive and finite, but is {value}") }
}

fn segment_count(segments: i64) -> Result<u32> {
    arguments::count(segments, "segments", 4096)
}

impl Mesh {
    fn change(&self, py: Python<'_>, change: impl FnOnce(&mut clipspace::Mesh) -> Result<()>) -> Result<()> {
        let mut mesh = self.0.get(py)?;
        change(&mut mesh)?;
        self.0.set(py, mesh)
    }

    /// `None` if the mesh lacks the table.
    fn table<'py, const L: usize>(py: Python<'py>, rows: impl Iterator<Item = [f32; L]>) -> Result<Option<Any<'py>>> {
        let rows: Vec<[f32; L]> = rows.collect();
        let count = rows.len();
        (count > 0).then(|| read_only(py, rows.into_flattened(), &[count, L])).transpose()
    }
}

#[pymethods]
impl Mesh {
    #[new]
    #[pyo3(signature = (vertices, faces=None, *, normals=None, uvs=None, colors=None, smooth=None))]
    fn new(
        vertices: &Any<'_>,
        faces: Option<&Any<'_>>,
        normals: Option<&Any<'_>>,
        uvs: Option<&Any<'_>>,
        colors: Option<&Any<'_>>,
        smooth: Option<f64>,
    ) -> Result<Self> {
        let mut mesh = build(Topology::Triangles, vertices, (faces, "faces"), normals, colors)?;
        if let Some(uvs) = uvs {
            let numbers = Array::new(uvs, "uvs", &[&[mesh.vertex_count(), 2]])?.singles()?;
            mesh = mesh.with_uvs(0, numbers.chunks(2).map(Vec2::from_slice))?;
        }
        if let Some(angle) = smooth.filter(|_| normals.is_none()) {
            let angle = arguments::finite(angle, "smooth")?;
            mesh = detached(vertices.py(), || mesh.with_generated_normals(angle))?;
        }
        Ok(mesh.into())
    }

    /// A point at each of `vertices` (N, 3).
    #[staticmethod]
    #[pyo3(signature = (vertices, *, normals=None, colors=None))]
    fn points(vertices: &Any<'_>, normals: Option<&Any<'_>>, colors: Option<&Any<'_>>) -> Result<Self> {
        build(Topology::Points, vertices, (None, ""), normals, colors).map(Self::from)
    }

    /// Lines between the pairs of vertices that `segments` (M, 2) names, or else between each vertex and the next in twos.
    #[staticmethod]
    #[pyo3(signature = (vertices, segments=None, *, colors=None))]
    fn lines(vertices: &Any<'_>, segments: Option<&Any<'_>>, colors: Option<&Any<'_>>) -> Result<Self> {
        build(Topology::Lines, vertices, (segments, "segments"), None, colors).map(Self::from)
    }

    /// A box about the origin, with sides of these lengths.
    #[staticmethod]
    #[pyo3(signature = (x=1.0, y=1.0, z=1.0))]
    fn cuboid(x: f64, y: f64, z: f64) -> Result<Self> {
        Ok(clipspace::Mesh::cuboid([length(x, "x")?, length(y, "y")?, length(z, "z")?]).into())
    }

    /// A rectangle about the origin that faces +y.
    #[staticmethod]
    #[pyo3(signature = (width=1.0, depth=1.0))]
    fn plane(width: f64, depth: f64) -> Result<Self> {
        Ok(clipspace::Mesh::plane(length(width, "width")?, length(depth, "depth")?).into())
    }

    /// A sphere about the origin.
    #[staticmethod]
    #[pyo3(signature = (radius=1.0, segments=48))]
    fn sphere(radius: f64, segments: i64) -> Result<Self> {
        Ok(clipspace::Mesh::sphere(length(radius, "radius")?, segment_count(segments)?).into())
    }

    /// A cylinder along y.
    #[staticmethod]
    #[pyo3(signature = (radius=1.0, height=1.0, segments=48))]
    fn cylinder(radius: f64, height: f64, segments: i64) -> Result<Self> {
        Ok(clipspace::Mesh::cylinder(length(radius, "radius")?, length(height, "height")?, segment_count(segments)?)
            .into())
    }

    /// A cone that points up y.
    #[staticmethod]
    #[pyo3(signature = (radius=1.0, height=1.0, segments=48))]
    fn cone(radius: f64, height: f64, segments: i64) -> Result<Self> {
        Ok(clipspace::Mesh::cone(length(radius, "radius")?, length(height, "height")?, segment_count(segments)?).into())
    }

    /// A ring about y.
    #[staticmethod]
    #[pyo3(signature = (radius=1.0, tube_radius=0.25, segments=48))]
    fn torus(radius: f64, tube_radius: f64, segments: i64) -> Result<Self> {
        let (radius, tube_radius) = (length(radius, "radius")?, length(tube_radius, "tube_radius")?);
        Ok(clipspace::Mesh::torus(radius, tube_radius, segment_count(segments)?).into())
    }

    /// float64 (N, 3). New ones must be as many. The normals stay as they are.
    #[getter]
    fn vertices<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        let mesh = self.0.get(py)?;
        let points = mesh.positions().iter().flat_map(|offset| (mesh.origin() + offset.as_dvec3()).to_array());
        read_only(py, Vec::from_iter(points), &[mesh.vertex_count(), 3])
    }

    #[setter]
    fn set_vertices(&self, vertices: &Any<'_>) -> Result<()> {
        self.change(vertices.py(), |mesh| {
            mesh.set_positions(offsets(vertices, mesh.vertex_count(), Some(mesh.origin()))?.1).about("vertices")
        })
    }

    /// uint32 (M, 3); (M, 2) for lines, and (M, 1) for points.
    #[getter]
    fn faces<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        let mesh = self.0.get(py)?;
        let corners = mesh.topology().corners();
        read_only(py, mesh.indices(), &[mesh.indices().len() / corners, corners])
    }

    /// float32 (N, 3), or None.
    #[getter]
    fn normals<'py>(&self, py: Python<'py>) -> Result<Option<Any<'py>>> {
        Self::table(py, self.0.get(py)?.normals().iter().map(Vec3::to_array))
    }

    #[setter]
    fn set_normals(&self, normals: &Any<'_>) -> Result<()> {
        self.change(normals.py(), |mesh| Ok(mesh.set_normals(unit_normals(normals, mesh.vertex_count())?)?))
    }

    /// Linear float32 (N, 4), or None.
    #[getter]
    fn colors<'py>(&self, py: Python<'py>) -> Result<Option<Any<'py>>> {
        Self::table(py, self.0.get(py)?.colors().iter().map(|&Color { r, g, b, a }| [r, g, b, a]))
    }

    #[setter]
    fn set_colors(&self, colors: &Any<'_>) -> Result<()> {
        self.change(colors.py(), |mesh| Ok(mesh.set_colors(vertex_colors(colors, mesh.vertex_count())?)?))
    }

    /// float32 (N, 2), or None.
    #[getter]
    fn uvs<'py>(&self, py: Python<'py>) -> Result<Option<Any<'py>>> {
        Self::table(py, self.0.get(py)?.uvs(0).iter().map(Vec2::to_array))
    }

    fn __repr__(&self, py: Python<'_>) -> Result<String> {
        let mesh = self.0.get(py)?;
        let primitives = mesh.indices().len() / mesh.topology().corners();
        Ok(format!(
            "<Mesh of {} vertices and {primitives} {}>",
            mesh.vertex_count(),
            format!("{:?}", mesh.topology()).to_lowercase()
        ))
    }
}
