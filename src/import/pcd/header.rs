//! The header, which lists a point's fields.

use crate::import::error::{Fault, quoted};
use crate::import::source::Stream;
use crate::import::{limits, text};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    Binary,
    /// One field of all points after another, packed with LZF.
    Compressed,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Copy)]
pub(super) struct Field {
    pub(super) kind: Kind,
    /// The bytes of one value.
    pub(super) size: usize,
    /// The number of values.
    pub(super) count: usize,
    /// The bytes of the fields before it.
    pub(super) offset: usize,
    /// The values of the fields before it.
    pub(super) column: usize,
}

pub(super) struct Header {
    pub(super) encoding: Encoding,
    pub(super) points: u64,
    /// The bytes of a point.
    pub(super) stride: usize,
    /// The values of a point.
    pub(super) columns: usize,
    fields: Vec<(Vec<u8>, Field)>,
}

fn counts(rest: &[u8]) -> Result<Vec<u64>, Fault> {
    let count = |word| text::integer(word).and_then(|count| u64::try_from(count).ok());
    text::words(rest)
        .map(|it| count(it).ok_or_else(|| Fault::invalid(format!("{} is not a count", quoted(it)))))
        .collect()
}

impl Header {
    pub(super) fn read(stream: &mut Stream) -> Result<Self, Fault> {
        let (mut names, mut kinds, mut sizes, mut lengths) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut width, mut height, mut points) = (None, None, None);
        let unended = || Fault::invalid("the header has no 'DATA'");
        let encoding = loop {
            stream.advance()?.then_some(()).ok_or_else(unended)?;
            let line = stream.line().to_ascii_lowercase();
            match text::split_word(&line) {
                (b"fields" | b"columns", rest) => names = text::words(rest).map(<[u8]>::to_vec).collect(),
                (b"type", rest) => kinds = text::words(rest).map(Self::kind).collect::<Result<_, _>>()?,
                (b"size", rest) => sizes = counts(rest)?,
                (b"count", rest) => lengths = counts(rest)?,
                (b"width", rest) => width = counts(rest)?.pop(),
                (b"height", rest) => height = counts(rest)?.pop(),
                (b"points", rest) => points = counts(rest)?.pop(),
                (b"data", b"ascii") => break Encoding::Text,
                (b"data", b"binary") => break Encoding::Binary,
                (b"data", b"binary_compressed") => break Encoding::Compressed,
                (b"data", rest) => {
                    return Err(Fault::invalid(format!("{} is not one of PCD's encodings", quoted(rest))));
                }
                (first, _) if text::number(first).is_ok() => return Err(unended()),
                _ => {}
            }
        };
        let points = points.or(width.map(|width| width.saturating_mul(height.unwrap_or(1))));
        let points = points.ok_or_else(|| Fault::invalid("the header has neither 'POINTS' nor 'WIDTH'"))?;
        for (keyword, given) in [("TYPE", kinds.len()), ("SIZE", sizes.len()), ("COUNT", lengths.len())] {
            if given != 0 && given != names.len() {
                return Err(Fault::invalid(format!("'{keyword}' has {given} values for {} fields", names.len())));
            }
        }
        let mut header = Self { encoding, points, stride: 0, columns: 0, fields: Vec::new() };
        for (at, name) in names.into_iter().enumerate() {
            let kind = kinds.get(at).copied().unwrap_or(Kind::Float);
            header.add_field(name, kind, sizes.get(at).copied().unwrap_or(4), lengths.get(at).copied().unwrap_or(1))?;
        }
        Ok(header)
    }

    fn kind(word: &[u8]) -> Result<Kind, Fault> {
        match word {
            b"i" => Ok(Kind::Signed),
            b"u" => Ok(Kind::Unsigned),
            b"f" => Ok(Kind::Float),
            _ => Err(Fault::invalid(format!("{} is not one of PCD's types: I, U and F", quoted(word)))),
        }
    }

    fn add_field(&mut self, name: Vec<u8>, kind: Kind, size: u64, count: u64) -> Result<(), Fault> {
        if !matches!((kind, size), (_, 4 | 8) | (Kind::Signed | Kind::Unsigned, 1 | 2)) {
            return Err(Fault::invalid(format!("the field {} cannot have values of {size} bytes", quoted(name))));
        }
        limits::POINT_BYTES.check(size.saturating_mul(count).saturating_add(self.stride as u64))?;
        let field =
            Field { kind, size: size as usize, count: count as usize, offset: self.stride, column: self.columns };
        (self.stride, self.columns) = (self.stride + field.size * field.count, self.columns + field.count);
        self.fields.push((name, field));
        Ok(())
    }

    /// The fields of these names, if it has them all.
    pub(super) fn find<const N: usize>(&self, names: [&str; N]) -> Option<[Field; N]> {
        let find = |name: &str| self.fields.iter().find(|(other, field)| other == name.as_bytes() && field.count > 0);
        names.into_iter().map(|name| Some(find(name)?.1)).collect::<Option<Vec<_>>>()?.try_into().ok()
    }
}
