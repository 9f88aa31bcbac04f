//! LZF, which packs a PCD's `binary_compressed` data.

use crate::import::error::Fault;
use crate::import::limits;
use crate::import::source::Stream;

/// Unpacks the stream's next `packed` bytes, which must give `size`.
pub(super) fn unpack(stream: &mut Stream, packed: u64, size: usize) -> Result<Vec<u8>, Fault> {
    /// A back reference of three bytes gives at most 264.
    const MAX_RATIO: u64 = 88;
    let broken = || Fault::invalid("the compressed data is broken");
    if size as u64 > packed * MAX_RATIO {
        return Err(broken());
    }
    let (mut out, end) = (limits::with_room::<u8>(size)?, stream.offset() + packed);
    while stream.offset() < end {
        let control = usize::from(stream.take(1)?[0]);
        let room = size - out.len();
        if control < 32 {
            out.extend_from_slice(Some(stream.take(control + 1)?).filter(|it| it.len() <= room).ok_or_else(broken)?);
            continue;
        }
        let length = 2 + (control >> 5) + if control >> 5 == 7 { usize::from(stream.take(1)?[0]) } else { 0 };
        let distance = 1 + ((control & 31) << 8 | usize::from(stream.take(1)?[0]));
        let start = out.len().checked_sub(distance).filter(|_| length <= room).ok_or_else(broken)?;
        // The copy may overlap what it writes.
        (start..start + length).for_each(|from| out.push(out[from]));
    }
    if out.len() == size { Ok(out) } else { Err(broken()) }
}
