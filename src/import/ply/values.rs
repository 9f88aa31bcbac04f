//! The numbers of a PLY's body, one after another.

use super::header::Scalar;
use crate::import::error::{Fault, Place};
use crate::import::source::Stream;
use crate::import::text;

pub(super) trait Values {
    /// Moves on to the next vertex, face or other item.
    fn begin_item(&mut self) -> Result<(), Fault>;
    fn next(&mut self, scalar: Scalar) -> Result<f64, Fault>;
    fn end_item(&self) -> Result<(), Fault> {
        Ok(())
    }
    /// Where the item begins.
    fn place(&self) -> Place;
}

/// Each item begins a line. It may go on over further lines if it ends with one; if it has a line to itself, values past
/// those that the header names are ignored.
pub(super) struct Text<'a> {
    stream: Stream<'a>,
    /// How many bytes of the line are still to be read.
    left: usize,
    item_line: u64,
}

impl<'a> Text<'a> {
    pub(super) fn new(stream: Stream<'a>) -> Self {
        Self { stream, left: 0, item_line: 0 }
    }

    /// Moves on to a line with values. False at the end of the file.
    fn advance(&mut self) -> Result<bool, Fault> {
        while self.stream.advance()? {
            let line = self.stream.line();
            if !line.is_empty() && !line.starts_with(b"comment") && !line.starts_with(b"#") {
                self.left = line.len();
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Values for Text<'_> {
    fn begin_item(&mut self) -> Result<(), Fault> {
        let has_line = self.advance()?;
        self.item_line = self.stream.line_number();
        if has_line {
            return Ok(());
        }
        Err(Fault::invalid("the file is cut off: it ends before all that its header promises"))
    }

    #[inline]
    fn next(&mut self, scalar: Scalar) -> Result<f64, Fault> {
        if self.left == 0 && !self.advance()? {
            return Err(too_few_values());
        }
        let line = self.stream.line();
        let (word, rest) = text::split_word(&line[line.len() - self.left..]);
        self.left = rest.len();
        let whole = if scalar.is_float() { None } else { text::integer(word) };
        whole.map_or_else(|| text::number(word), |whole| Ok(whole as f64))
    }

    fn end_item(&self) -> Result<(), Fault> {
        if self.left > 0 && self.stream.line_number() > self.item_line { Err(too_few_values()) } else { Ok(()) }
    }

    fn place(&self) -> Place {
        Place::Line(self.item_line)
    }
}

fn too_few_values() -> Fault {
    Fault::invalid("the line has fewer values than the header gives it")
}

pub(super) struct Binary<'a, const BIG_ENDIAN: bool> {
    stream: Stream<'a>,
    item_offset: u64,
}

impl<'a, const BIG_ENDIAN: bool> Binary<'a, BIG_ENDIAN> {
    pub(super) fn new(stream: Stream<'a>) -> Self {
        Self { stream, item_offset: 0 }
    }

    /// The next value's bytes, least significant first.
    #[inline]
    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let stored = self.stream.take(N)?;
        Ok(std::array::from_fn(|at| stored[if BIG_ENDIAN { N - 1 - at } else { at }]))
    }
}

impl<const BIG_ENDIAN: bool> Values for Binary<'_, BIG_ENDIAN> {
    #[inline]
    fn begin_item(&mut self) -> Result<(), Fault> {
        self.item_offset = self.stream.offset();
        Ok(())
    }

    #[inline]
    fn next(&mut self, scalar: Scalar) -> Result<f64, Fault> {
        Ok(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.bytes()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.bytes()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.bytes()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.bytes()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.bytes()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.bytes()?).into(),
            Scalar::I64 => i64::from_le_bytes(self.bytes()?) as f64,
            Scalar::U64 => u64::from_le_bytes(self.bytes()?) as f64,
            Scalar::F16 => half::f16::from_le_bytes(self.bytes()?).into(),
            Scalar::F32 => f32::from_le_bytes(self.bytes()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.bytes()?),
        })
    }

    fn place(&self) -> Place {
        Place::Offset(self.item_offset)
    }
}
