//! The header, which lists the elements and their properties.

use crate::import::error::{Fault, Place, quoted};
use crate::import::source::Stream;
use crate::import::{format, limits, text};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F16,
    F32,
    F64,
}

impl Scalar {
    fn named(word: &[u8]) -> Result<Self, Fault> {
        Ok(match &*word.to_ascii_lowercase() {
            b"char" | b"int8" => Self::I8,
            b"uchar" | b"uint8" | b"bool" => Self::U8,
            b"short" | b"int16" => Self::I16,
            b"ushort" | b"uint16" => Self::U16,
            b"int" | b"int32" => Self::I32,
            b"uint" | b"uint32" => Self::U32,
            b"int64" => Self::I64,
            b"uint64" => Self::U64,
            b"half" | b"float16" => Self::F16,
            b"float" | b"float32" => Self::F32,
            b"double" | b"float64" => Self::F64,
            _ => return Err(Fault::invalid(format!("{} is not one of PLY's types", quoted(word)))),
        })
    }

    fn size(self) -> u64 {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    pub(super) fn is_float(self) -> bool {
        matches!(self, Self::F16 | Self::F32 | Self::F64)
    }
}

pub(super) struct Property {
    /// In lower case.
    pub(super) name: String,
    /// The type of a list's length.
    pub(super) length: Option<Scalar>,
    pub(super) value: Scalar,
}

pub(super) struct Element {
    /// In lower case.
    pub(super) name: String,
    pub(super) count: u64,
    pub(super) properties: Vec<Property>,
    pub(super) line: u64,
}

impl Element {
    pub(super) fn is_vertices(&self) -> bool {
        matches!(&*self.name, "vertex" | "vertices" | "point")
    }

    /// The index of the first property with one of these names that is a list, or that is not.
    pub(super) fn find(&self, names: &[&str], is_list: bool) -> Option<usize> {
        let has =
            |name: &&str| self.properties.iter().position(|it| it.name == *name && it.length.is_some() == is_list);
        names.iter().find_map(has)
    }
}

pub(super) struct Header {
    pub(super) encoding: Encoding,
    pub(super) elements: Vec<Element>,
    /// The images that MeshLab's `comment TextureFile` lines name.
    pub(super) textures: Vec<Vec<u8>>,
}

impl Header {
    pub(super) fn read(stream: &mut Stream) -> Result<Self, Fault> {
        let (mut encoding, mut elements, mut textures) = (None, Vec::<Element>::new(), Vec::new());
        let unended = || Fault::invalid("the header has no 'end_header'");
        loop {
            stream.advance()?.then_some(()).ok_or_else(unended)?;
            let (keyword, rest) = text::split_word(stream.line());
            let (first, after_first) = text::split_word(rest);
            match &*keyword.to_ascii_lowercase() {
                b"end_header" => break,
                b"format" => encoding = Some(Self::encoding(first)?),
                b"comment" | b"obj_info" if first.eq_ignore_ascii_case(b"texturefile") => {
                    textures.push(after_first.to_vec())
                }
                b"comment" | b"obj_info" => {}
                b"element" => {
                    let written = text::split_word(after_first).0;
                    let count = text::integer(written).and_then(|count| u64::try_from(count).ok());
                    let count = count.ok_or_else(|| Fault::invalid(format!("{} is not a count", quoted(written))))?;
                    let (name, line) = (text::name(first).to_lowercase(), stream.line_number());
                    elements.push(Element { name, count, properties: Vec::new(), line });
                }
                b"property" => {
                    let element =
                        elements.last_mut().ok_or_else(|| Fault::invalid("a property comes before any element"))?;
                    element.properties.push(Self::property(rest)?);
                }
                _ if format::is_binary(stream.line()) || text::number(keyword).is_ok() => return Err(unended()),
                // The first line, or a comment that lacks its keyword.
                _ => {}
            }
        }
        Ok(Self { encoding: encoding.ok_or_else(|| Fault::invalid("the header has no 'format'"))?, elements, textures })
    }

    fn encoding(word: &[u8]) -> Result<Encoding, Fault> {
        match &*word.to_ascii_lowercase() {
            b"ascii" => Ok(Encoding::Text),
            b"binary_little_endian" => Ok(Encoding::LittleEndian),
            b"binary_big_endian" => Ok(Encoding::BigEndian),
            _ => Err(Fault::invalid(format!("{} is not one of PLY's formats", quoted(word)))),
        }
    }

    fn property(rest: &[u8]) -> Result<Property, Fault> {
        let mut words = text::words(rest);
        let mut next = || words.next().ok_or_else(|| Fault::invalid("a property needs a type and a name"));
        let first = next()?;
        let length = first.eq_ignore_ascii_case(b"list").then(|| Scalar::named(next()?)).transpose()?;
        let value = Scalar::named(if length.is_some() { next()? } else { first })?;
        Ok(Property { name: text::name(next()?).to_lowercase(), length, value })
    }

    /// Refuses counts that are past the limits, or that a body of this length cannot hold.
    pub(super) fn check_counts(&self, body: u64) -> Result<(), Fault> {
        // Text needs a digit and a space for each value but the last.
        let mut left = body + u64::from(self.encoding == Encoding::Text);
        for element in &self.elements {
            let least =
                |it: &Property| if self.encoding == Encoding::Text { 2 } else { it.length.unwrap_or(it.value).size() };
            let needed = element.count.saturating_mul(element.properties.iter().map(least).sum());
            let (count, name) = (element.count, quoted(&element.name));
            let cut_off = || Fault::invalid(format!("the file is cut off: it is too short for {count} of {name}"));
            let limit = if element.is_vertices() { limits::VERTICES } else { limits::TRIANGLES };
            let rest = left.checked_sub(needed).ok_or_else(cut_off).and_then(|rest| limit.check(count).map(|()| rest));
            left = rest.map_err(|fault| fault.at(Place::Line(element.line)))?;
        }
        Ok(())
    }
}
