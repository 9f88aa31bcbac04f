//! Buffer views under `EXT_meshopt_compression` and its successor `KHR_meshopt_compression`.

use bytemuck::cast_slice_mut;
use optimesh::{indexcodec, vertexcodec, vertexfilter};
use serde::Deserialize;

use super::Gltf;
use super::buffers::Span;
use super::json::Int;
use crate::import::error::{Fault, quoted};
use crate::import::limits;
use crate::import::source::Source;

#[derive(Deserialize)]
pub(super) struct ViewExtensions {
    #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")]
    pub(super) meshopt: Option<Compression>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Compression {
    buffer: Int,
    #[serde(default)]
    byte_offset: Int,
    byte_length: Int,
    byte_stride: Int,
    count: Int,
    mode: String,
    filter: Option<String>,
}

impl Gltf<'_> {
    pub(super) fn unpacked_view(&self, index: usize, how: &Compression) -> Result<Span<'_>, Fault> {
        let unpacked = self.buffers.unpacked[index].get_or_init(|| {
            let packed = self.buffers.span(how.buffer.0, how.byte_offset.0, how.byte_length.0)?;
            self.memory.spend(how.count.0, 2 * how.byte_stride.0)?;
            Ok(Source::Memory(unpack(&self.bytes(packed)?, how)?.into()))
        });
        unpacked.as_ref().map(Span::whole).map_err(|fault| fault.about("it cannot be decompressed"))
    }
}

/// The decoders take the stride and count on trust, so only what the extension allows reaches them.
fn unpack(packed: &[u8], how: &Compression) -> Result<Vec<u8>, Fault> {
    let (count, stride) = (how.count.0, how.byte_stride.0);
    // Words are aligned for any kind of element.
    let mut words = limits::zeroed::<u32>(count.saturating_mul(stride).div_ceil(4))?;
    let bytes: &mut [u8] = &mut cast_slice_mut(&mut words)[..count * stride];
    let is_decoded = match (how.mode.as_str(), stride) {
        ("ATTRIBUTES", 4..=256) if stride % 4 == 0 => {
            let decoded = vertexcodec::decode_vertex_buffer(bytes, count, stride, packed);
            unfilter(bytes, stride, how.filter.as_deref().unwrap_or("NONE"))?;
            decoded.is_ok()
        }
        ("TRIANGLES", 2) if count % 3 == 0 => {
            indexcodec::decode_index_buffer::<u16>(cast_slice_mut(bytes), packed).is_ok()
        }
        ("TRIANGLES", 4) if count % 3 == 0 => {
            indexcodec::decode_index_buffer::<u32>(cast_slice_mut(bytes), packed).is_ok()
        }
        ("INDICES", 2) => indexcodec::decode_index_sequence::<u16>(cast_slice_mut(bytes), packed).is_ok(),
        ("INDICES", 4) => indexcodec::decode_index_sequence::<u32>(cast_slice_mut(bytes), packed).is_ok(),
        (mode, _) => {
            return Err(Fault::invalid(format!(
                "meshopt has no mode {} for {count} elements of {stride} bytes",
                quoted(mode)
            )));
        }
    };
    if is_decoded { Ok(bytes.to_vec()) } else { Err(Fault::invalid("the meshopt data is broken")) }
}

fn unfilter(bytes: &mut [u8], stride: usize, filter: &str) -> Result<(), Fault> {
    match (filter, stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => vertexfilter::decode_filter_oct8(cast_slice_mut(bytes)),
        ("OCTAHEDRAL", 8) => vertexfilter::decode_filter_oct16(cast_slice_mut(bytes)),
        ("QUATERNION", 8) => vertexfilter::decode_filter_quat(cast_slice_mut(bytes)),
        ("EXPONENTIAL", _) => vertexfilter::decode_filter_exp(cast_slice_mut(bytes)),
        ("COLOR", 4) => vertexfilter::decode_filter_color8(bytes),
        ("COLOR", 8) => vertexfilter::decode_filter_color16(cast_slice_mut(bytes)),
        _ => return Err(Fault::invalid(format!("meshopt has no filter {} for {stride} bytes", quoted(filter)))),
    }
    Ok(())
}
