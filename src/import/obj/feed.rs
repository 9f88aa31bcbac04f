//! The second pass over an OBJ, which tobj reads from: all the vertices, and then the survey's batches of faces.

use std::io::{self, BufRead, Read, Write};

use super::statements::{Statements, numbers};
use super::survey::Survey;
use crate::import::context::Context;
use crate::import::error::{Fault, quoted};
use crate::import::source::Source;
use crate::import::text;

/// The colour that a vertex without one gets when others have one.
pub(super) const NO_COLOR: f64 = -1.0;

/// One mesh of polygons for each of the survey's batches, whose text is used up.
pub(super) fn parse(source: &Source, survey: &mut Survey, context: &Context) -> Result<Vec<tobj::Mesh>, Fault> {
    let report = |share: f32| context.progress(0.2 + 0.2 * share);
    let texts: Vec<_> = survey.batches.iter_mut().flatten().map(|batch| std::mem::take(&mut batch.text)).collect();
    let count = texts.len();
    let batches = texts.into_iter().enumerate().map(|(at, mut text)| {
        context.progress(0.4 + 0.4 * at as f32 / count as f32);
        text.extend_from_slice(if at + 1 < count { b"\no\n" } else { b"\n" });
        text
    });
    let (statements, has_colors) = (Statements::new(source, &report), survey.has_colors);
    let paint = std::mem::take(&mut survey.paint).into_iter();
    let mut feed = Feed { statements, has_colors, paint, batches, text: Vec::new(), taken: 0, fault: None };
    let options = tobj::LoadOptions { single_index: true, ..tobj::LoadOptions::default() };
    match tobj::load_obj_buf(&mut feed, &options, |_| Ok(Default::default())) {
        Ok((models, _)) => Ok(models.into_iter().map(|model| model.mesh).collect()),
        Err(error) => {
            // tobj takes a line at a time, so the one that it rejects is the last that was read.
            let bad_word = || numbers(feed.statements.current().1).find_map(|word| text::number(word).err());
            let fault = feed.fault.or_else(bad_word).unwrap_or_else(|| Fault::invalid(error));
            Err(fault.at(feed.statements.place()))
        }
    }
}

struct Feed<'a, B> {
    statements: Statements<'a>,
    has_colors: bool,
    paint: std::vec::IntoIter<[u8; 3]>,
    batches: B,
    text: Vec<u8>,
    taken: usize,
    /// What went wrong, since tobj keeps nothing of an `io::Error`.
    fault: Option<Fault>,
}

impl<B: Iterator<Item = Vec<u8>>> Feed<'_, B> {
    fn refill(&mut self) -> Result<(), Fault> {
        self.text.clear();
        self.taken = 0;
        while self.statements.advance()? {
            if let (keyword @ (b"v" | b"vt" | b"vn"), rest) = self.statements.current() {
                write_vertex(&mut self.text, keyword, rest, self.has_colors)?;
                if keyword == b"v"
                    && let Some([r, g, b]) = self.paint.next().map(|rgb| rgb.map(|byte| f32::from(byte) / 255.0))
                {
                    write!(self.text, " {r} {g} {b}")?;
                }
                self.text.push(b'\n');
                return Ok(());
            }
        }
        self.text = self.batches.next().unwrap_or_default();
        Ok(())
    }
}

/// Writes just the numbers that tobj expects. A fourth coordinate is a weight for free-form surfaces, and is dropped.
fn write_vertex(out: &mut Vec<u8>, keyword: &[u8], rest: &[u8], has_colors: bool) -> Result<(), Fault> {
    let is_position = keyword == b"v";
    let mut words = numbers(rest);
    out.extend_from_slice(keyword);
    for axis in 0..if keyword == b"vt" { 2 } else { 3 } {
        let word = words.next().or((keyword == b"vt" && axis == 1).then_some(b"0"));
        let too_few = || Fault::invalid(format!("{} has only {axis} numbers", quoted(keyword)));
        write_number(out, word.ok_or_else(too_few)?, is_position)?;
    }
    if is_position && has_colors {
        match [words.next(), words.next(), words.next()] {
            [Some(r), Some(g), Some(b)] => {
                // tobj passes over a colour that it cannot read, which would shift all that follow.
                [r, g, b]
                    .into_iter()
                    .try_for_each(|word| text::number(word).and_then(|_| write_number(out, word, false)))?;
            }
            _ => write!(out, " {NO_COLOR} {NO_COLOR} {NO_COLOR}")?,
        }
    }

    Ok(())
}

/// A number that is not finite becomes 0, unless it `must_be_finite`.
#[inline]
fn write_number(out: &mut Vec<u8>, word: &[u8], must_be_finite: bool) -> Result<(), Fault> {
    out.push(b' ');
    if word.len() < 32 && word.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-')) {
        out.extend_from_slice(word);
        return Ok(());
    }
    match text::number(word)? {
        value if (value as f32).is_finite() => write!(out, "{value:e}")?,
        _ if must_be_finite => return Err(Fault::invalid(format!("the coordinate {} is not finite", quoted(word)))),
        _ => out.push(b'0'),
    }
    Ok(())
}

impl<B: Iterator<Item = Vec<u8>>> BufRead for Feed<'_, B> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken == self.text.len() {
            self.fault = self.refill().err();
        }
        if self.fault.is_some() { Err(io::ErrorKind::InvalidData.into()) } else { Ok(&self.text[self.taken..]) }
    }

    fn consume(&mut self, amount: usize) {
        self.taken += amount;
    }
}

impl<B: Iterator<Item = Vec<u8>>> Read for Feed<'_, B> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(out).inspect(|&count| self.consume(count))
    }
}
