//! A primitive's attributes to a mesh's tables.

use bytemuck::Pod;
use glam::{Vec2, Vec4};

use super::document::{Attributes, Primitive, Shape};
use super::{Gltf, accessor};
use crate::import::error::Fault;
use crate::import::{geometry, limits};
use crate::scene::{Color, Mesh, MorphTarget};

/// The attributes of a primitive, whether they lie in accessors or in Draco data.
pub(super) struct Vertices<'a> {
    gltf: &'a Gltf<'a>,
    primitive: &'a Primitive,
    #[cfg(feature = "draco")]
    draco: Option<super::draco::Decoded<'a>>,
}

impl<'a> Vertices<'a> {
    pub(super) fn of(gltf: &'a Gltf, primitive: &'a Primitive) -> Result<Self, Fault> {
        if let Some(positions) = primitive.attributes.get("POSITION") {
            limits::VERTICES.check(gltf.accessor(positions)?.count.0 as u64)?;
        }
        Ok(Self {
            gltf,
            primitive,
            #[cfg(feature = "draco")]
            draco: primitive.extensions.draco.as_ref().map(|how| super::draco::Decoded::new(gltf, how)).transpose()?,
        })
    }

    /// The triangles that were compressed with the vertices, if any were.
    pub(super) fn compressed_triangles(&self) -> Option<Vec<u32>> {
        #[cfg(feature = "draco")]
        return self.draco.as_ref().map(super::draco::Decoded::indices).filter(|indices| !indices.is_empty());
        #[cfg(not(feature = "draco"))]
        None
    }

    pub(super) fn floats<T: Pod>(&self, semantic: &str) -> Result<Option<Vec<T>>, Fault> {
        let Some(index) = self.primitive.attributes.get(semantic) else { return Ok(None) };
        #[cfg(feature = "draco")]
        if let Some(draco) = &self.draco
            && let Some(values) = draco.floats(self.gltf, semantic, self.gltf.accessor(index)?)?
        {
            return Ok(Some(values));
        }
        // Some exporters list attributes that have no elements.
        Ok(Some(self.gltf.floats(index)?).filter(|values| !values.is_empty()))
    }

    /// Gives a mesh of these vertices' positions all their other attributes.
    pub(super) fn dress(&self, mut mesh: Mesh, uv_sets: [usize; 2]) -> Result<Mesh, Fault> {
        if let Some(normals) = self.floats("NORMAL")? {
            mesh = geometry::with_file_normals(mesh, normals)?;
        }
        // The specification has tangents ignored where normals are missing.
        if !mesh.normals().is_empty()
            && let Some(mut tangents) = self.floats::<Vec4>("TANGENT")?
        {
            for (tangent, normal) in tangents.iter_mut().zip(mesh.normals()) {
                let along = tangent.truncate().try_normalize().unwrap_or_else(|| normal.any_orthonormal_vector());
                *tangent = along.extend(if tangent.w < 0.0 { -1.0 } else { 1.0 });
            }
            mesh = mesh.with_tangents(tangents)?;
        }
        for (slot, set) in uv_sets.into_iter().enumerate() {
            if let Some(uvs) = self.floats::<Vec2>(&format!("TEXCOORD_{set}"))? {
                mesh = mesh.with_uvs(slot, uvs)?;
            }
        }
        if let Some(colors) = self.colors()? {
            mesh = mesh.with_colors(colors)?;
        }
        mesh = self.with_joints(mesh)?;
        self.primitive.targets.iter().try_fold(mesh, |mesh, attributes| {
            let target = self.target(attributes, &mesh, uv_sets)?;
            Ok(mesh.with_morph_target(target)?)
        })
    }

    fn colors(&self) -> Result<Option<Vec<Color>>, Fault> {
        let found = self.primitive.attributes.get("COLOR_0").zip(self.floats::<Color>("COLOR_0")?);
        let Some((index, mut colors)) = found else { return Ok(None) };
        let stored = self.gltf.accessor(index)?;
        // Integer colours can only be meant as normalised, whether or not they say so.
        if !stored.normalized {
            accessor::normalize(bytemuck::cast_slice_mut(&mut colors), stored);
        }
        if matches!(stored.shape, Shape::Vec3) {
            colors.iter_mut().for_each(|color| color.a = 1.0);
        }
        Ok(Some(colors))
    }

    /// Of all the sets of joints, each vertex keeps the four that weigh most, or eight if there is a second set.
    fn with_joints(&self, mesh: Mesh) -> Result<Mesh, Fault> {
        if self.primitive.attributes.get("JOINTS_1").is_none() {
            let (joints, weights) = self.heaviest_joints()?;
            return Ok(if joints.is_empty() { mesh } else { mesh.with_joints(joints, weights)? });
        }
        let (joints, weights) = self.heaviest_joints()?;
        Ok(if joints.is_empty() { mesh } else { mesh.with_eight_joints(joints, weights)? })
    }

    fn heaviest_joints<const N: usize>(&self) -> Result<Influences<N>, Fault> {
        let (mut joints, mut weights) = Influences::<N>::default();
        for set in 0.. {
            let more_joints = self.floats::<[f32; 4]>(&format!("JOINTS_{set}"))?;
            let Some(more) = more_joints.zip(self.floats::<[f32; 4]>(&format!("WEIGHTS_{set}"))?) else { break };
            if set == 0 {
                joints.resize(more.0.len(), [0; N]);
                weights.resize(more.1.len(), [0.0; N]);
            }
            for ((joints, weights), more) in joints.iter_mut().zip(&mut weights).zip(more.0.iter().zip(&more.1)) {
                for (&joint, &weight) in more.0.iter().zip(more.1) {
                    let least = (1..N).fold(0, |least, at| if weights[at] < weights[least] { at } else { least });
                    if weight > weights[least] {
                        (joints[least], weights[least]) = (joint as u16, weight);
                    }
                }
            }
        }
        Ok((joints, weights))
    }

    /// Offsets of colours and UVs count only where the mesh has those.
    fn target(&self, attributes: &Attributes, mesh: &Mesh, uv_sets: [usize; 2]) -> Result<MorphTarget, Fault> {
        fn offsets<T: Pod>(gltf: &Gltf, accessor: Option<usize>) -> Result<Vec<T>, Fault> {
            accessor.map_or(Ok(Vec::new()), |index| gltf.floats(index))
        }
        self.gltf.memory.spend(1, size_of::<MorphTarget>())?;
        let [first_uvs, second_uvs] = [0, 1].map(|slot| {
            let accessor = attributes.get(&format!("TEXCOORD_{}", uv_sets[slot]));
            offsets(self.gltf, accessor.filter(|_| !mesh.uvs(slot).is_empty()))
        });
        Ok(MorphTarget {
            positions: offsets(self.gltf, attributes.get("POSITION"))?,
            normals: offsets(self.gltf, attributes.get("NORMAL"))?,
            tangents: offsets(self.gltf, attributes.get("TANGENT"))?,
            colors: offsets(self.gltf, attributes.get("COLOR_0").filter(|_| !mesh.colors().is_empty()))?,
            uvs: [first_uvs?, second_uvs?],
        })
    }
}

/// Each vertex's joints, and their weights.
type Influences<const N: usize> = (Vec<[u16; N]>, Vec<[f32; N]>);
