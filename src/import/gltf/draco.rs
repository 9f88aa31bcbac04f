//! Primitives under `KHR_draco_mesh_compression`.

use bytemuck::Pod;
use draco_core::{DataType, DecodeLimits, DecoderBuffer, ErrorKind, MeshDecoder};
use serde::Deserialize;

use super::document::{Accessor, Attributes};
use super::json::Int;
use super::{Gltf, accessor};
use crate::import::error::Fault;
use crate::import::limits;

#[derive(Deserialize, PartialEq, Eq, Hash)]
#[serde(rename_all = "camelCase")]
pub(super) struct Compression {
    buffer_view: Int,
    /// Draco's own ids, not accessors.
    attributes: Attributes,
}

pub(super) struct Decoded<'a> {
    mesh: draco_core::Mesh,
    attributes: &'a Attributes,
}

impl<'a> Decoded<'a> {
    pub(super) fn new(gltf: &Gltf, how: &'a Compression) -> Result<Self, Fault> {
        let packed = gltf.bytes(gltf.view(how.buffer_view.0)?)?;
        let room = gltf.memory.left();

        let allowance = DecodeLimits::default()
            .with_max_points(limits::VERTICES.most.min(room / 32))
            .with_max_faces(limits::TRIANGLES.most.min(room / 32))
            .with_max_decoded_bytes(room);
        let mut mesh = draco_core::Mesh::new();
        MeshDecoder::new().decode(&mut DecoderBuffer::new(&packed).with_limits(allowance), &mut mesh).map_err(
            |error| match error.kind() {
                ErrorKind::LimitExceeded => Fault::too_large(format!("its Draco data is past the limit: {error}")),
                _ => Fault::invalid(format!("its Draco data is broken: {error}")),
            },
        )?;
        gltf.memory.spend(mesh.num_faces(), 12)?;
        Ok(Self { mesh, attributes: &how.attributes })
    }

    /// The triangles' indices; none for a point cloud.
    pub(super) fn indices(&self) -> Vec<u32> {
        self.mesh.faces().as_flattened().iter().map(|point| point.0).collect()
    }

    /// An attribute as [`Gltf::floats`] gives it, if it is among those that were compressed.
    pub(super) fn floats<T: Pod>(&self, gltf: &Gltf, semantic: &str, of: &Accessor) -> Result<Option<Vec<T>>, Fault> {
        let Some(id) = self.attributes.get(semantic) else { return Ok(None) };
        let attribute = u32::try_from(id).ok().and_then(|id| self.mesh.attribute_by_unique_id(id));
        let attribute = attribute.ok_or_else(|| Fault::invalid(format!("its Draco data lacks its {semantic}")))?;
        gltf.memory.spend(self.mesh.num_points(), size_of::<T>())?;
        let mut values = attribute.read_f32s(self.mesh.num_points(), size_of::<T>() / 4);
        if of.normalized && attribute.data_type() != DataType::Float32 {
            accessor::normalize(&mut values, of);
        }
        Ok(Some(bytemuck::try_cast_vec(values).unwrap_or_else(|(_, values)| bytemuck::pod_collect_to_vec(&values))))
    }
}
