use std::any::Any;
use std::sync::{Arc, OnceLock};

use glam::{DVec3, Vec2, Vec3, Vec3A, Vec4};

use super::{Color, MeshError, MorphTarget};
use crate::viewing::Aabb;

/// What a mesh's indices describe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Topology {
    /// Three indices each, counter-clockwise when seen from the front.
    #[default]
    Triangles,
    /// Two indices each.
    Lines,
    /// One index each.
    Points,
}

impl Topology {
    /// The number of indices in one primitive.
    pub fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// A list that only grows, of values worked out from a mesh: at most one of each type.
#[derive(Default)]
struct Derived {
    value: OnceLock<Box<dyn Any + Send + Sync>>,
    next: OnceLock<Box<Derived>>,
}

impl Clone for Derived {
    /// A mesh's data is cloned only to be changed.
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// An attribute that the mesh lacks is an empty table.
#[derive(Clone, Default)]
pub(crate) struct MeshData {
    pub(super) topology: Topology,
    pub(super) origin: DVec3,
    pub(super) positions: Vec<Vec3>,
    pub(super) indices: Vec<u32>,
    pub(super) normals: Vec<Vec3>,
    pub(super) tangents: Vec<Vec4>,
    pub(super) uvs: [Vec<Vec2>; 2],
    pub(super) colors: Vec<Color>,
    /// The first four of each vertex, and the next four.
    pub(super) joints: [Vec<[u16; 4]>; 2],
    pub(super) weights: [Vec<[f32; 4]>; 2],
    pub(super) morph_targets: Vec<MorphTarget>,
    derived: Derived,
}

/// Triangles, lines or points. Every mesh that can be built is valid.
///
/// Positions are `f32` offsets from an `f64` [origin](Mesh::origin), so survey coordinates lose nothing. Triangles
/// without normals are shaded flat. Clones share their data, on the GPU too, and the GPU's copy is freed after the
/// last clone is dropped.
#[derive(Clone, Default)]
pub struct Mesh(pub(crate) Arc<MeshData>);

fn table<T>(values: impl IntoIterator<Item = impl Into<T>>) -> Vec<T> {
    values.into_iter().map(Into::into).collect()
}

pub(super) fn require_finite(positions: &[Vec3]) -> Result<(), MeshError> {
    positions
        .iter()
        .position(|position| !position.is_finite())
        .map_or(Ok(()), |vertex| Err(MeshError::NotFinite { vertex }))
}

impl Mesh {
    /// A mesh from positions and a flat list of indices into them.
    ///
    /// # Errors
    /// If a position is not finite, an index is out of range, or the indices end in the middle of a primitive.
    pub fn new(
        topology: Topology,
        positions: impl IntoIterator<Item = impl Into<Vec3>>,
        indices: impl Into<Vec<u32>>,
    ) -> Result<Self, MeshError> {
        let (positions, indices): (Vec<Vec3>, _) = (table(positions), indices.into());
        if indices.len() % topology.corners() != 0 {
            return Err(MeshError::PartialPrimitive { indices: indices.len(), per_primitive: topology.corners() });
        }
        let vertices = positions.len();
        if let Some(index) = indices.iter().copied().max().filter(|&index| index as usize >= vertices) {
            let position = indices.iter().position(|&other| other == index).unwrap_or(0);
            return Err(MeshError::IndexOutOfRange { position, index, vertices });
        }
        require_finite(&positions)?;
        Ok(Self(Arc::new(MeshData { topology, positions, indices, ..MeshData::default() })))
    }

    /// Triangles from a vertex table and a face table.
    ///
    /// # Errors
    /// As [`Mesh::new`].
    pub fn triangles(
        positions: impl IntoIterator<Item = impl Into<Vec3>>,
        faces: impl IntoIterator<Item = [u32; 3]>,
    ) -> Result<Self, MeshError> {
        Self::new(Topology::Triangles, positions, faces.into_iter().collect::<Vec<_>>().into_flattened())
    }

    /// Line segments from a vertex table and a table of their ends.
    ///
    /// # Errors
    /// As [`Mesh::new`].
    pub fn lines(
        positions: impl IntoIterator<Item = impl Into<Vec3>>,
        segments: impl IntoIterator<Item = [u32; 2]>,
    ) -> Result<Self, MeshError> {
        Self::new(Topology::Lines, positions, segments.into_iter().collect::<Vec<_>>().into_flattened())
    }

    /// A point at each position.
    ///
    /// # Errors
    /// If a position is not finite.
    pub fn points(positions: impl IntoIterator<Item = impl Into<Vec3>>) -> Result<Self, MeshError> {
        let positions: Vec<Vec3> = table(positions);
        let indices: Vec<u32> = (0..positions.len() as u32).collect();
        Self::new(Topology::Points, positions, indices)
    }

    /// The data, to be changed. This gives the mesh a new identity, which is how every cache learns of the change.
    pub(super) fn data_mut(&mut self) -> &mut MeshData {
        let data = Arc::make_mut(&mut self.0);
        data.derived = Derived::default();
        data
    }

    /// The value of type `T` that belongs to this mesh, worked out by `derive` on first use and kept until the mesh
    /// changes. `derive` may ask for other types, and must not use rayon (see `parallel`).
    pub(crate) fn derived<T: Any + Send + Sync>(&self, derive: impl FnOnce() -> T) -> &T {
        let mut link = &self.0.derived;
        loop {
            if let Some(cell) = link.value.get_or_init(|| Box::new(OnceLock::<T>::new())).downcast_ref::<OnceLock<T>>()
            {
                return cell.get_or_init(derive);
            }
            link = link.next.get_or_init(Box::default);
        }
    }

    /// The value of type `T`, if [`Mesh::derived`] has worked it out.
    pub(crate) fn already_derived<T: Any + Send + Sync>(&self) -> Option<&T> {
        let links = std::iter::successors(Some(&self.0.derived), |link| link.next.get().map(Box::as_ref));
        links.filter_map(|link| link.value.get()?.downcast_ref::<OnceLock<T>>()).next()?.get()
    }

    /// Equal for clones, and different for all other meshes that are alive.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    pub(super) fn per_vertex<T>(&self, attribute: &'static str, values: Vec<T>) -> Result<Vec<T>, MeshError> {
        let (found, vertices) = (values.len(), self.vertex_count());
        if found == vertices { Ok(values) } else { Err(MeshError::AttributeLength { attribute, found, vertices }) }
    }

    /// The same, with the point of object space that positions are measured from.
    ///
    /// # Errors
    /// If the origin is not finite.
    pub fn with_origin(mut self, origin: impl Into<DVec3>) -> Result<Self, MeshError> {
        self.data_mut().origin =
            Some(origin.into()).filter(|origin| origin.is_finite()).ok_or(MeshError::NotFinite { vertex: 0 })?;
        Ok(self)
    }

    /// The same, with a unit normal for each vertex.
    ///
    /// # Errors
    /// If there is not one for each vertex.
    pub fn with_normals(mut self, normals: impl IntoIterator<Item = impl Into<Vec3>>) -> Result<Self, MeshError> {
        self.set_normals(normals)?;
        Ok(self)
    }

    /// The same, with a tangent for each vertex. Its w, ±1, gives the bitangent as `w * normal × tangent`.
    ///
    /// # Errors
    /// If there is not one for each vertex.
    pub fn with_tangents(mut self, tangents: impl IntoIterator<Item = impl Into<Vec4>>) -> Result<Self, MeshError> {
        self.data_mut().tangents = self.per_vertex("tangents", table(tangents))?;
        Ok(self)
    }

    /// The same, with texture coordinates in set 0 or 1. (0, 0) is an image's top-left corner.
    ///
    /// # Errors
    /// If there is not one for each vertex, or the set is neither 0 nor 1.
    pub fn with_uvs(mut self, set: usize, uvs: impl IntoIterator<Item = impl Into<Vec2>>) -> Result<Self, MeshError> {
        let uvs = self.per_vertex("UVs", table(uvs))?;
        *self.data_mut().uvs.get_mut(set).ok_or(MeshError::NoSuchUvSet(set))? = uvs;
        Ok(self)
    }

    /// The same, with a colour for each vertex, which multiplies the material's base colour.
    ///
    /// # Errors
    /// If there is not one for each vertex.
    pub fn with_colors(mut self, colors: impl IntoIterator<Item = impl Into<Color>>) -> Result<Self, MeshError> {
        self.set_colors(colors)?;
        Ok(self)
    }

    /// Moves the vertices. The next frame uploads them into the buffers that the mesh already has.
    ///
    /// # Errors
    /// If there is not one finite position for each vertex.
    pub fn set_positions(&mut self, positions: impl IntoIterator<Item = impl Into<Vec3>>) -> Result<(), MeshError> {
        let positions = self.per_vertex("positions", table(positions))?;
        require_finite(&positions)?;
        self.data_mut().positions = positions;
        Ok(())
    }

    /// Replaces the normals.
    ///
    /// # Errors
    /// If there is not one for each vertex.
    pub fn set_normals(&mut self, normals: impl IntoIterator<Item = impl Into<Vec3>>) -> Result<(), MeshError> {
        self.data_mut().normals = self.per_vertex("normals", table(normals))?;
        Ok(())
    }

    /// Replaces the vertex colours.
    ///
    /// # Errors
    /// If there is not one for each vertex.
    pub fn set_colors(&mut self, colors: impl IntoIterator<Item = impl Into<Color>>) -> Result<(), MeshError> {
        self.data_mut().colors = self.per_vertex("colours", table(colors))?;
        Ok(())
    }

    /// The same, keeping its UVs and its colours or not.
    #[cfg(feature = "obj")]
    pub(crate) fn keeping(mut self, uvs: bool, colors: bool) -> Self {
        let data = self.data_mut();
        if !uvs {
            data.uvs = Default::default();
        }
        if !colors {
            data.colors = Vec::new();
        }
        self
    }

    /// A mesh whose vertex `k` is a copy of this one's vertex `sources[k]`, with all its attributes.
    /// `indices` must be whole primitives within `sources`.
    pub(crate) fn gathered(&self, topology: Topology, sources: &[u32], indices: Vec<u32>) -> Self {
        fn gather<T: Copy>(values: &[T], sources: &[u32]) -> Vec<T> {
            if values.is_empty() { Vec::new() } else { sources.iter().map(|&source| values[source as usize]).collect() }
        }
        let data = &*self.0;
        let gather_target = |target: &MorphTarget| MorphTarget {
            positions: gather(&target.positions, sources),
            normals: gather(&target.normals, sources),
            tangents: gather(&target.tangents, sources),
            colors: gather(&target.colors, sources),
            uvs: target.uvs.each_ref().map(|uvs| gather(uvs, sources)),
        };
        Self(Arc::new(MeshData {
            topology,
            origin: data.origin,
            positions: gather(&data.positions, sources),
            indices,
            normals: gather(&data.normals, sources),
            tangents: gather(&data.tangents, sources),
            uvs: [gather(&data.uvs[0], sources), gather(&data.uvs[1], sources)],
            colors: gather(&data.colors, sources),
            joints: data.joints.each_ref().map(|joints| gather(joints, sources)),
            weights: data.weights.each_ref().map(|weights| gather(weights, sources)),
            morph_targets: data.morph_targets.iter().map(gather_target).collect(),
            derived: Derived::default(),
        }))
    }

    /// What the indices describe.
    pub fn topology(&self) -> Topology {
        self.0.topology
    }

    /// The point of object space that positions are measured from.
    pub fn origin(&self) -> DVec3 {
        self.0.origin
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.0.positions.len()
    }

    /// The positions, measured from the origin.
    pub fn positions(&self) -> &[Vec3] {
        &self.0.positions
    }

    /// The indices of all primitives, in one list.
    pub fn indices(&self) -> &[u32] {
        &self.0.indices
    }

    /// The triangles' indices; none for lines and points.
    pub fn faces(&self) -> &[[u32; 3]] {
        if self.topology() == Topology::Triangles { self.indices().as_chunks().0 } else { &[] }
    }

    /// The normals, or none.
    pub fn normals(&self) -> &[Vec3] {
        &self.0.normals
    }

    /// The tangents, or none.
    pub fn tangents(&self) -> &[Vec4] {
        &self.0.tangents
    }

    /// The texture coordinates of a set, or none.
    pub fn uvs(&self, set: usize) -> &[Vec2] {
        self.0.uvs.get(set).map_or(&[], Vec::as_slice)
    }

    /// The vertex colours, or none.
    pub fn colors(&self) -> &[Color] {
        &self.0.colors
    }

    /// The box in object space around the vertices that primitives use, before skinning and morphing.
    pub fn bounds(&self) -> Aabb {
        let local = self.local_bounds();
        Aabb { min: local.min + self.origin(), max: local.max + self.origin() }
    }

    /// [`Mesh::bounds`], measured from the origin.
    pub(crate) fn local_bounds(&self) -> Aabb {
        struct LocalBounds(Aabb);
        let measure = || {
            let used = self.indices().iter().map(|&index| Vec3A::from(self.positions()[index as usize]));
            let (min, max) =
                used.fold((Vec3A::INFINITY, Vec3A::NEG_INFINITY), |(min, max), p| (min.min(p), max.max(p)));
            LocalBounds(Aabb { min: min.as_dvec3(), max: max.as_dvec3() })
        };
        self.derived(measure).0
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let primitives = self.indices().len() / self.topology().corners();
        write!(f, "Mesh({primitives} {:?}, {} vertices)", self.topology(), self.vertex_count())
    }
}
