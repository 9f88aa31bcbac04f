//! Buffer views under `EXT_meshopt_compression` and its successor `KHR_meshopt_compression`.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use serde::Deserialize;

use super::Gltf;
use super::buffers::Span;
use super::json::Int;
use crate::import::error::{Fault, quoted};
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

/// The C++ decoders take the stride and count on trust, so only what the extension allows reaches them.
fn unpack(packed: &[u8], how: &Compression) -> Result<Vec<u8>, Fault> {
    let (count, stride) = (how.count.0, how.byte_stride.0);
    let bytes = match (how.mode.as_str(), stride) {
        ("ATTRIBUTES", 4..=256) if stride % 4 == 0 => match vertices(packed, count, stride / 4) {
            Ok(mut words) => Ok(unfilter(&mut words, stride, how.filter.as_deref().unwrap_or("NONE"))?.to_vec()),
            Err(error) => Err(error),
        },
        ("TRIANGLES", 2) if count % 3 == 0 => meshopt::decode_index_buffer::<u16>(packed, count).map(to_bytes),
        ("TRIANGLES", 4) if count % 3 == 0 => meshopt::decode_index_buffer::<u32>(packed, count).map(to_bytes),
        ("INDICES", 2) => meshopt::decode_index_sequence::<u16>(packed, count).map(to_bytes),
        ("INDICES", 4) => meshopt::decode_index_sequence::<u32>(packed, count).map(to_bytes),
        (mode, _) => {
            return Err(Fault::invalid(format!(
                "meshopt has no mode {} for {count} elements of {stride} bytes",
                quoted(mode)
            )));
        }
    };
    bytes.or(Err(Fault::invalid("the meshopt data is broken")))
}

fn to_bytes<T: Pod>(values: Vec<T>) -> Vec<u8> {
    cast_slice(&values).to_vec()
}

/// The meshopt crate takes a vertex's size from its type.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Vertex<const WORDS: usize>([u32; WORDS]);

impl<const WORDS: usize> Default for Vertex<WORDS> {
    fn default() -> Self {
        Self([0; WORDS])
    }
}

fn vertices(packed: &[u8], count: usize, words: usize) -> meshopt::Result<Vec<u32>> {
    macro_rules! by_size {
        ($($words:literal)*) => {
            match words {
                $($words => meshopt::decode_vertex_buffer::<Vertex<$words>>(packed, count).map(bytemuck::cast_vec),)*
                _ => meshopt::decode_vertex_buffer::<Vertex<64>>(packed, count).map(bytemuck::cast_vec),
            }
        };
    }
    by_size!(
        1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
        33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63
    )
}

fn unfilter<'a>(words: &'a mut [u32], stride: usize, filter: &str) -> Result<&'a [u8], Fault> {
    match (filter, stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => meshopt::decode_filter_oct::<i8>(cast_slice_mut(words)),
        ("OCTAHEDRAL", 8) => meshopt::decode_filter_oct::<i16>(cast_slice_mut(words)),
        ("QUATERNION", 8) => meshopt::decode_filter_quat(cast_slice_mut(words)),
        ("EXPONENTIAL", _) => meshopt::decode_filter_exp::<1>(cast_slice_mut(words)),
        ("COLOR", 4) => meshopt::decode_filter_color::<u8>(cast_slice_mut(words)),
        ("COLOR", 8) => meshopt::decode_filter_color::<u16>(cast_slice_mut(words)),
        _ => return Err(Fault::invalid(format!("meshopt has no filter {} for {stride} bytes", quoted(filter)))),
    }
    Ok(cast_slice(words))
}
