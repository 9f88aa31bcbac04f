//! The statements of an OBJ or MTL file: its lines, with continued ones joined.

use crate::import::error::{Fault, Place};
use crate::import::source::{Source, Stream};
use crate::import::{limits, text};

pub(super) struct Statements<'a> {
    stream: Stream<'a>,
    /// The statement, if it spans several lines.
    joined: Vec<u8>,
    line: u64,
}

impl<'a> Statements<'a> {
    pub(super) fn new(source: &'a Source, report: &'a dyn Fn(f32)) -> Self {
        Self { stream: Stream::new(source, report), joined: Vec::new(), line: 0 }
    }

    /// Moves on to the next statement. False at the end of the file.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool, Fault> {
        self.joined.clear();
        if !self.stream.advance()? {
            return Ok(false);
        }
        self.line = self.stream.line_number();
        if is_continued(self.stream.line()) {
            self.join().map_err(|fault| fault.at(self.place()))?;
        }
        Ok(true)
    }

    #[cold]
    fn join(&mut self) -> Result<(), Fault> {
        while let Some(start) = self.stream.line().strip_suffix(b"\\") {
            self.joined.extend_from_slice(start);
            self.joined.push(b' ');
            limits::LINE_BYTES.check(self.joined.len() as u64)?;
            if !self.stream.advance()? {
                return Ok(());
            }
        }
        self.joined.extend_from_slice(self.stream.line());
        Ok(())
    }

    /// The keyword, and what follows it.
    #[inline]
    pub(super) fn current(&self) -> (&[u8], &[u8]) {
        text::split_word(if self.joined.is_empty() { self.stream.line() } else { text::trimmed(&self.joined) })
    }

    /// The line on which the statement begins.
    pub(super) fn line(&self) -> u64 {
        self.line
    }

    pub(super) fn place(&self) -> Place {
        Place::Line(self.line)
    }
}

/// A backslash continues a line, unless it ends a comment or the name of a Windows folder.
#[inline]
fn is_continued(line: &[u8]) -> bool {
    let [.., before, b'\\'] = *line else { return false };
    let is_numbers = matches!(text::split_word(line).0, b"v" | b"vt" | b"vn" | b"f" | b"l" | b"p");
    !line.contains(&b'#') && (is_numbers || text::is_space(before))
}

/// The words of a statement of numbers, up to any comment. The `#` in Microsoft's `1.#IND` begins none.
#[inline]
pub(super) fn numbers(rest: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let comment =
        memchr::memchr_iter(b'#', rest).find(|&at| !rest[..at].ends_with(b"1.") && !rest[..at].ends_with(b"1,"));
    text::words(&rest[..comment.unwrap_or(rest.len())])
}

/// A name up to what may be a comment. It may be part of the name too, as in 3ds Max's `Material #25`.
pub(super) fn before_comment(name: &[u8]) -> &[u8] {
    let comment = name.windows(2).position(|pair| text::is_space(pair[0]) && pair[1] == b'#');
    text::trimmed(&name[..comment.unwrap_or(name.len())])
}
