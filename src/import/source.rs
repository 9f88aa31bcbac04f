//! A file's bytes, read piece by piece so that a large file is never held beside the scene made from it.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use super::error::{Fault, Place};
use super::limits;

pub(super) enum Source<'a> {
    Memory(Cow<'a, [u8]>),
    File { file: File, len: u64 },
}

impl Source<'_> {
    /// Opens a regular file. Anything else could block for ever, or never end.
    pub(super) fn open(path: &Path) -> Result<Self, Fault> {
        let regular = |metadata: std::fs::Metadata| match metadata.is_file() {
            true => Ok(metadata.len()),
            false if metadata.is_dir() => Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder")),
            false => Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file")),
        };
        regular(path.metadata()?)?;
        let file = File::open(path)?;
        let len = regular(file.metadata()?)?;
        limits::FILE_BYTES.check(len)?;
        Ok(Self::File { file, len })
    }

    pub(super) fn len(&self) -> u64 {
        match self {
            Self::Memory(bytes) => bytes.len() as u64,
            Self::File { len, .. } => *len,
        }
    }

    pub(super) fn require(&self, end: u64) -> Result<(), Fault> {
        match end <= self.len() {
            true => Ok(()),
            false => Err(Fault::invalid(format!("the file is cut off: it should go on to offset {end}"))
                .at(Place::Offset(self.len()))),
        }
    }

    pub(super) fn read_into(&self, offset: u64, out: &mut [u8]) -> Result<(), Fault> {
        self.require(offset.saturating_add(out.len() as u64))?;
        self.read_some(offset, out)?;
        Ok(())
    }

    /// Reads as much as there is, up to the length of `out`, and tells how much that was.
    pub(super) fn read_some(&self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        let count = self.len().saturating_sub(offset).min(out.len() as u64) as usize;
        match self {
            _ if count == 0 => {}
            Self::Memory(bytes) => out[..count].copy_from_slice(&bytes[offset as usize..][..count]),
            Self::File { file, .. } => read_at(file, offset, &mut out[..count])?,
        }
        Ok(count)
    }

    pub(super) fn reader(&self) -> Reader<'_> {
        Reader { source: self, offset: 0 }
    }

    pub(super) fn range(&self, range: Range<u64>) -> Result<Cow<'_, [u8]>, Fault> {
        self.require(range.end)?;
        if let Self::Memory(bytes) = self {
            return Ok(Cow::Borrowed(&bytes[range.start as usize..range.end as usize]));
        }
        let mut bytes = limits::zeroed(usize::try_from(range.end - range.start).unwrap_or(usize::MAX))?;
        self.read_into(range.start, &mut bytes)?;
        Ok(Cow::Owned(bytes))
    }

    /// Up to `count` bytes from the start.
    pub(super) fn head(&self, count: u64) -> Result<Cow<'_, [u8]>, Fault> {
        self.range(0..count.min(self.len()))
    }

    pub(super) fn all(&self) -> Result<Cow<'_, [u8]>, Fault> {
        self.range(0..self.len())
    }
}

/// A source for a library that takes [`io::Read`].
pub(super) struct Reader<'a> {
    source: &'a Source<'a>,
    pub(super) offset: u64,
}

impl io::Read for Reader<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.source.read_some(self.offset, out).inspect(|&count| self.offset += count as u64)
    }
}

#[cfg(unix)]
fn read_at(file: &File, offset: u64, out: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, out, offset)
}

#[cfg(not(unix))]
fn read_at(mut file: &File, offset: u64, out: &mut [u8]) -> io::Result<()> {
    use std::io::{Read, Seek};
    // Threads share a file's position.
    static SEEKING: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = SEEKING.lock();
    file.seek(io::SeekFrom::Start(offset))?;
    file.read_exact(out)
}

/// Reads a source from front to back, by lines or by counts of bytes.
pub(super) struct Stream<'a> {
    source: &'a Source<'a>,
    buffer: Vec<u8>,
    /// The part of the buffer that has not been handed out.
    unread: Range<usize>,
    /// The offset in the source of the end of `unread`.
    filled_to: u64,
    line: u64,
    /// Where the last line lies in the buffer.
    last: Range<usize>,
    report: &'a dyn Fn(f32),
}

impl<'a> Stream<'a> {
    /// `report` is told now and then what share of the source has been read.
    pub(super) fn new(source: &'a Source, report: &'a dyn Fn(f32)) -> Self {
        Self { source, buffer: Vec::new(), unread: 0..0, filled_to: 0, line: 0, last: 0..0, report }
    }

    /// The offset of the next byte.
    pub(super) fn offset(&self) -> u64 {
        self.filled_to - self.unread.len() as u64
    }

    pub(super) fn remaining(&self) -> u64 {
        self.source.len() - self.offset()
    }

    /// The number of the last line that was read, counted from 1.
    pub(super) fn line_number(&self) -> u64 {
        self.line
    }

    /// Reads more. False at the end of the source.
    #[cold]
    fn refill(&mut self) -> Result<bool, Fault> {
        const BLOCK: usize = 256 << 10;
        let kept = self.unread.len();
        let more = (self.source.len() - self.filled_to).min(BLOCK.max(kept) as u64) as usize;
        self.buffer.copy_within(self.unread.clone(), 0);
        self.buffer.resize(self.buffer.len().max(kept + more), 0);
        self.source.read_into(self.filled_to, &mut self.buffer[kept..kept + more])?;
        self.filled_to += more as u64;
        self.unread = 0..kept + more;
        (self.report)(self.filled_to as f32 / self.source.len().max(1) as f32);
        Ok(more > 0)
    }

    /// The next bytes, of which there should be few.
    #[inline]
    pub(super) fn take(&mut self, count: usize) -> Result<&[u8], Fault> {
        while self.unread.len() < count {
            self.source.require(self.offset() + count as u64)?;
            self.refill()?;
        }
        self.unread.start += count;
        Ok(&self.buffer[self.unread.start - count..self.unread.start])
    }

    /// Moves on to the next line, which ends in LF, CR LF or CR. False at the end of the source.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool, Fault> {
        let (length, ending) = loop {
            let (unread, is_all) = (&self.buffer[self.unread.clone()], self.filled_to == self.source.len());
            match memchr::memchr2(b'\n', b'\r', unread) {
                Some(end) if end + 1 < unread.len() || is_all => {
                    break (end, 1 + usize::from(unread[end..].starts_with(b"\r\n")));
                }
                None if is_all && unread.is_empty() => return Ok(false),
                None if is_all => break (unread.len(), 0),
                _ => {
                    limits::LINE_BYTES.check(unread.len() as u64).map_err(|long| long.at(Place::Line(self.line + 1)))?
                }
            }
            self.refill()?;
        };
        self.last = self.unread.start..self.unread.start + length;
        self.unread.start += length + ending;
        self.line += 1;
        Ok(true)
    }

    /// The line that [`Stream::advance`] moved to, without the space around it.
    #[inline]
    pub(super) fn line(&self) -> &[u8] {
        super::text::trimmed(&self.buffer[self.last.clone()])
    }
}
