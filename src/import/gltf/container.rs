//! The GLB container.

use std::ops::Range;

use crate::import::error::{Fault, Place};
use crate::import::source::Source;

/// Where the JSON lies, and the binary chunk if there is one. The length in the header is not relied on.
pub(super) fn chunks(source: &Source) -> Result<(Range<u64>, Option<Range<u64>>), Fault> {
    let pair = |offset: u64| {
        let mut pair = [[0; 4]; 2];
        source.read_into(offset, pair.as_flattened_mut()).map(|()| pair)
    };
    let version = u32::from_le_bytes(pair(0)?[1]);
    if version != 2 {
        return Err(super::json::unread_version(version));
    }
    let chunk = |offset: u64| {
        let [length, kind] = pair(offset)?;
        Ok::<_, Fault>((kind, offset + 8..offset + 8 + u64::from(u32::from_le_bytes(length))))
    };
    let whole = |range: Range<u64>| source.require(range.end).map(|()| range);
    let (kind, json) = chunk(12)?;
    if &kind != b"JSON" {
        return Err(Fault::invalid("the first chunk is not JSON").at(Place::Offset(16)));
    }
    // Some writers pad the JSON without counting the padding.
    let next = [json.end, json.end.next_multiple_of(4)].into_iter().filter_map(|offset| chunk(offset).ok());
    let binary = next.filter(|(kind, _)| kind.starts_with(b"BIN")).map(|(_, range)| range).next();
    Ok((whole(json)?, binary.map(whole).transpose()?))
}
