//! XML as a tree of elements that is walked once. Prefixes are dropped from names, and text is passed over.

use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::import::error::{Fault, Place, quoted};
use crate::import::text;

pub(super) struct Xml<'a> {
    text: &'a [u8],
    reader: Reader<&'a [u8]>,
    /// The number of elements that are open.
    depth: usize,
}

pub(super) struct Element<'a> {
    start: BytesStart<'a>,
    /// The depth of its children, if it can have any.
    inside: Option<usize>,
}

fn broken(error: impl std::fmt::Display) -> Fault {
    Fault::invalid(format!("the XML is broken: {error}"))
}

impl<'a> Xml<'a> {
    /// Gives the root element to `read`, and places any fault at the line that was reached.
    pub(super) fn read<T>(
        text: &'a [u8],
        read: impl FnOnce(&mut Self, &Element<'a>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let text = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text);
        let mut xml = Self { text, reader: Reader::from_reader(text), depth: 0 };
        let root = xml.next_at(0).and_then(|root| root.ok_or_else(|| broken("it has no element")));
        root.and_then(|root| read(&mut xml, &root)).map_err(|fault| fault.at(xml.place()))
    }

    fn place(&self) -> Place {
        let read = &self.text[..self.text.len().min(self.reader.buffer_position() as usize)];
        Place::Line(1 + memchr::memchr_iter(b'\n', read).count() as u64)
    }

    /// The next element at a depth, past what is left of the one before. `None` where their parent ends.
    fn next_at(&mut self, depth: usize) -> Result<Option<Element<'a>>, Fault> {
        while self.depth >= depth {
            match self.reader.read_event().map_err(broken)? {
                Event::Empty(start) if self.depth == depth => return Ok(Some(Element { start, inside: None })),
                Event::Start(start) => {
                    self.depth += 1;
                    if self.depth == depth + 1 {
                        return Ok(Some(Element { start, inside: Some(self.depth) }));
                    }
                }
                Event::End(_) => self.depth = self.depth.saturating_sub(1),
                Event::Eof if self.depth > 0 => return Err(Fault::invalid("the XML is cut off")),
                Event::Eof => break,
                _ => {}
            }
        }
        Ok(None)
    }

    /// An element's next child. It must not be asked for again once there is none.
    pub(super) fn child(&mut self, parent: &Element) -> Result<Option<Element<'a>>, Fault> {
        parent.inside.map_or(Ok(None), |depth| self.next_at(depth))
    }

    /// What `read` makes of each child that has this name.
    pub(super) fn children<T>(
        &mut self,
        parent: &Element,
        name: &str,
        mut read: impl FnMut(&Element) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut all = Vec::new();
        while let Some(child) = self.child(parent)? {
            if child.name() == name.as_bytes() {
                crate::import::limits::push(&mut all, read(&child)?)?;
            }
        }
        Ok(all)
    }
}

impl Element<'_> {
    pub(super) fn name(&self) -> &[u8] {
        self.start.local_name().into_inner()
    }

    /// Gives each attribute's name and text to `take`.
    fn for_each_attribute(&self, mut take: impl FnMut(&[u8], &str) -> Result<(), Fault>) -> Result<(), Fault> {
        for attribute in self.start.attributes().with_checks(false) {
            let attribute = attribute.map_err(broken)?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(broken)?;
            take(attribute.key.local_name().into_inner(), &value)?;
        }
        Ok(())
    }

    /// An attribute's text, which is empty if there is no such attribute.
    pub(super) fn text(&self, name: &str) -> Result<String, Fault> {
        let [found] = self.values([name], |text| Ok(text.to_owned()))?;
        Ok(found.unwrap_or_default())
    }

    /// What `parse` makes of each of some attributes, in one pass.
    pub(super) fn values<T, const N: usize>(
        &self,
        names: [&str; N],
        parse: impl Fn(&str) -> Result<T, Fault>,
    ) -> Result<[Option<T>; N], Fault> {
        let mut values = [const { None }; N];
        self.for_each_attribute(|name, text| {
            if let Some(at) = names.iter().position(|wanted| wanted.as_bytes() == name) {
                values[at] = Some(parse(text.trim())?);
            }
            Ok(())
        })?;
        Ok(values)
    }

    /// The same for attributes that must be there.
    pub(super) fn required<T: Default, const N: usize>(
        &self,
        names: [&str; N],
        parse: impl Fn(&str) -> Result<T, Fault>,
    ) -> Result<[T; N], Fault> {
        let values = self.values(names, parse)?;
        match values.iter().position(Option::is_none) {
            Some(at) => Err(self.lacks(names[at])),
            None => Ok(values.map(Option::unwrap_or_default)),
        }
    }

    pub(super) fn lacks(&self, name: &str) -> Fault {
        Fault::invalid(format!("{} lacks the attribute '{name}'", quoted(self.name())))
    }
}

pub(super) fn index(word: &str) -> Result<u32, Fault> {
    u32::from_str(word).map_err(|_| Fault::invalid(format!("{} is not an index", quoted(word))))
}

/// A number that is finite as an `f32` too.
pub(super) fn number(word: &str) -> Result<f64, Fault> {
    let number = Some(text::number(word.as_bytes())?).filter(|&number| (number as f32).is_finite());
    number.ok_or_else(|| Fault::invalid(format!("{} is not finite", quoted(word))))
}

/// Values with spaces between them.
pub(super) fn list<T>(words: &str, parse: fn(&str) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
    words.split_ascii_whitespace().map(parse).collect()
}
