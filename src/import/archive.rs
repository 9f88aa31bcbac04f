//! gzip and zip. What they hold is unpacked into memory, and never onto a disk.

use std::io::Read;

use super::error::Fault;
use super::limits::{self, Budget};

/// All that a decompressor gives. Its size is never taken from the archive, which may lie.
pub(super) fn unpack(mut decompressor: impl Read, budget: &Budget) -> Result<Vec<u8>, Fault> {
    const BLOCK: usize = 256 << 10;
    let mut bytes = Vec::new();
    loop {
        limits::make_room(&mut bytes, BLOCK)?;
        let read = decompressor.by_ref().take(BLOCK as u64).read_to_end(&mut bytes).map_err(broken)?;
        budget.spend(read, 1)?;
        limits::FILE_BYTES.check(bytes.len() as u64)?;
        if read < BLOCK {
            bytes.shrink_to_fit();
            return Ok(bytes);
        }
    }
}

pub(super) fn broken(error: impl std::fmt::Display) -> Fault {
    Fault::invalid(format!("the archive is broken or cut off: {error}"))
}

/// What a gzip file holds: its members one after another, as `cat` and `bgzip` join them.
#[cfg(feature = "gzip")]
pub(super) fn gunzip(source: &super::Source, budget: &Budget) -> Result<Vec<u8>, Fault> {
    use std::io::BufRead;

    struct Members<R>(Option<flate2::bufread::GzDecoder<R>>);
    impl<R: BufRead> Read for Members<R> {
        fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
            while let Some(member) = &mut self.0 {
                let count = member.read(out)?;
                // Like gzip itself, this ignores the padding that tapes and servers add.
                if count > 0 || out.is_empty() || !member.get_mut().fill_buf()?.starts_with(b"\x1f") {
                    return Ok(count);
                }
                self.0 = self.0.take().map(|ended| flate2::bufread::GzDecoder::new(ended.into_inner()));
            }
            Ok(0)
        }
    }

    let mut packed = std::io::BufReader::new(source.reader());
    let unpacked = unpack(Members(Some(flate2::bufread::GzDecoder::new(&mut packed))), budget);
    unpacked.map_err(|fault| fault.at(super::Place::Offset(packed.get_ref().offset - packed.buffer().len() as u64)))
}
