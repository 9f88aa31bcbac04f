//! The first pass over an OBJ: everything but the numbers of its vertices.

use std::collections::HashMap;
use std::io::Write;

use super::statements::{Statements, numbers};
use crate::import::context::Context;
use crate::import::error::{Fault, Place, quoted};
use crate::import::source::Source;
use crate::import::{limits, text};
use crate::scene::Topology;

/// The smoothing group of faces that come before any `s`.
pub(super) const UNGROUPED: u32 = u32::MAX;

/// tobj keeps about a hundred bytes for each face of the object that it is reading, so it gets parts in batches.
const BATCH: u32 = 1 << 19;

/// An object (`o`), or a group (`g`) within one.
pub(super) struct Group {
    pub(super) name: String,
    pub(super) object: Option<usize>,
}

/// What becomes one mesh: primitives of one kind, with one material and the same attributes at every corner.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Part {
    pub(super) group: usize,
    pub(super) material: Option<usize>,
    pub(super) topology: Topology,
    /// Whether its corners name UVs and normals.
    attributes: [bool; 2],
}

/// Some of a part's primitives.
#[derive(Default)]
pub(super) struct Batch {
    /// One `f` statement for each, with indices that count from the start of the file.
    pub(super) text: Vec<u8>,
    count: u32,
    /// The faces at which the smoothing group changes, and to what.
    pub(super) smoothing: Vec<(u32, u32)>,
}

#[derive(Default)]
pub(super) struct Survey {
    pub(super) groups: Vec<Group>,
    pub(super) parts: Vec<Part>,
    /// By part.
    pub(super) batches: Vec<Vec<Batch>>,
    /// What follows each `mtllib`.
    pub(super) libraries: Vec<Vec<u8>>,
    /// The names of the materials that parts use.
    pub(super) materials: Vec<Vec<u8>>,
    pub(super) has_colors: bool,
    /// The sRGB colours that ZBrush lists in comments, one for each vertex.
    pub(super) paint: Vec<[u8; 3]>,
}

/// The tables that a corner's indices point into.
const TABLES: [&str; 3] = ["vertex", "texture coordinate", "normal"];

#[derive(Default)]
struct Surveyor {
    survey: Survey,
    counts: [u64; 3],
    /// For each table, the lines that named an entry yet to come, and a later one than any line before.
    ahead: [Vec<(u64, u64)>; 3],
    object_name: Option<String>,
    group_name: Option<String>,
    material_name: Vec<u8>,
    smoothing: u32,
    object: Option<usize>,
    /// The group and material that the names stand for, once a primitive has needed them.
    group: Option<usize>,
    material: Option<Option<usize>>,
    last_part: usize,
    group_of: HashMap<(Option<usize>, String), usize>,
    material_of: HashMap<Vec<u8>, usize>,
    part_of: HashMap<Part, usize>,
    /// Each corner's three indices, counted from 1; 0 for none.
    corners: Vec<[u64; 3]>,
    unknown_statements: u32,
}

impl Survey {
    pub(super) fn of(source: &Source, context: &Context) -> Result<Self, Fault> {
        let report = |share: f32| context.progress(0.2 * share);
        let mut statements = Statements::new(source, &report);
        let mut surveyor = Surveyor { smoothing: UNGROUPED, ..Surveyor::default() };
        while statements.advance()? {
            let (keyword, rest) = statements.current();
            surveyor.take(keyword, rest, statements.line(), context).map_err(|fault| fault.at(statements.place()))?;
        }
        surveyor.finish(context)
    }
}

impl Surveyor {
    #[inline]
    fn take(&mut self, keyword: &[u8], rest: &[u8], line: u64, context: &Context) -> Result<(), Fault> {
        let name = || Some(text::name(rest)).filter(|name| !name.is_empty());
        match keyword {
            b"v" => {
                self.counts[0] += 1;
                self.survey.has_colors = self.survey.has_colors || numbers(rest).nth(5).is_some();
                limits::VERTICES.check(self.counts[0])?;
            }
            b"vt" => self.counts[1] += 1,
            b"vn" => self.counts[2] += 1,
            b"f" | b"fo" | b"l" | b"p" => self.primitives(keyword, rest, line, context)?,
            b"o" => (self.object_name, self.object, self.group_name, self.group) = (name(), None, None, None),
            b"g" => (self.group_name, self.group) = (name(), None),
            b"usemtl" => (self.material_name, self.material) = (rest.to_vec(), None),
            b"mtllib" => self.survey.libraries.push(rest.to_vec()),
            b"s" => {
                let word = numbers(rest).next().unwrap_or_default();
                let named = u32::from(!word.is_empty() && !word.eq_ignore_ascii_case(b"off") && word != b"null");
                self.smoothing = text::integer(word).map_or(named, |group| (group as u32).min(UNGROUPED - 1));
            }
            b"#MRGB" => {
                let value = |digits: &[u8]| u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
                let colors = rest.chunks_exact(8).map_while(value).map(u32::to_be_bytes);
                self.survey.paint.extend(colors.map(|[_mask, rgb @ ..]| rgb));
            }
            b"curv" | b"curv2" | b"surf" => context.warn("free-form curves and surfaces are not read"),
            [] | [b'#', ..] | b"vp" | b"cstype" | b"deg" | b"bmat" | b"step" | b"parm" | b"trim" | b"hole" => {}
            b"scrv" | b"sp" | b"end" | b"con" | b"mg" | b"lod" | b"bevel" | b"usemap" | b"ctech" | b"stech" => {}
            _ => {
                self.unknown_statements = self.unknown_statements.saturating_add(1);
                if self.unknown_statements <= 3 {
                    context.warn(format_args!(
                        "line {line} is ignored: {} is not a statement that is read",
                        quoted(keyword)
                    ));
                }
            }
        }
        Ok(())
    }

    fn primitives(&mut self, keyword: &[u8], rest: &[u8], line: u64, context: &Context) -> Result<(), Fault> {
        let mut corners = std::mem::take(&mut self.corners);
        corners.clear();
        let (words, mut is_plain) = (numbers(rest), true);
        for word in words.clone() {
            corners.push(self.corner(word, line, &mut is_plain)?);
        }
        match (keyword, corners.len()) {
            (b"p", _) => corners.iter().for_each(|&corner| self.add(Topology::Points, [false; 2], &[corner], context)),
            (_, 0 | 1) => context.warn("a face or line with fewer than two corners is ignored"),
            (b"l", _) | (_, 2) => {
                corners.windows(2).for_each(|ends| self.add(Topology::Lines, [false; 2], ends, context))
            }
            (_, count) => {
                limits::CORNERS.check(count as u64)?;
                let named = [1, 2].map(|table| corners.iter().filter(|corner| corner[table] > 0).count());
                let attributes = named.map(|named| named == count);
                if is_plain && named.iter().all(|&named| named == 0 || named == count) {
                    let text = self.begin(Topology::Triangles, attributes, context);
                    for word in words {
                        text.push(b' ');
                        text.extend_from_slice(word);
                    }
                } else {
                    self.add(Topology::Triangles, attributes, &corners, context);
                }
            }
        }
        self.corners = corners;
        Ok(())
    }

    /// Clears `is_plain` unless the word says just what is returned.
    #[inline]
    fn corner(&mut self, word: &[u8], line: u64, is_plain: &mut bool) -> Result<[u64; 3], Fault> {
        let malformed = || Fault::invalid(format!("{} is not a corner, such as 1, 1/2, 1//3 or 1/2/3", quoted(word)));
        let mut corner = [0; 3];
        for (table, field) in word.split(|&byte| byte == b'/').enumerate() {
            if table > 2 {
                *is_plain = false;
                break;
            }
            if field.is_empty() && table > 0 {
                continue;
            }
            let (index, count) = (text::integer(field).ok_or_else(malformed)?, self.counts[table]);
            *is_plain &= index > 0;
            corner[table] = match index {
                1.. => index as u64,
                ..0 if index.unsigned_abs() <= count => count + 1 - index.unsigned_abs(),
                // Exporters write 0 or −1 for an attribute that is not there.
                _ if table > 0 && (index == 0 || count == 0) => 0,
                0 => return Err(Fault::invalid("there is no vertex 0: they are counted from 1")),
                _ => return Err(Fault::invalid(format!("there is no {} {index}: {count} come before", TABLES[table]))),
            };
            if corner[table] > count && self.ahead[table].last().is_none_or(|&(highest, _)| corner[table] > highest) {
                self.ahead[table].push((corner[table], line));
            }
        }
        Ok(corner)
    }

    fn add(&mut self, topology: Topology, attributes: [bool; 2], corners: &[[u64; 3]], context: &Context) {
        let text = self.begin(topology, attributes, context);
        for [vertex, uv, normal] in corners {
            // Writing to memory cannot fail.
            let _ = match attributes {
                [false, false] => write!(text, " {vertex}"),
                [true, false] => write!(text, " {vertex}/{uv}"),
                [false, true] => write!(text, " {vertex}//{normal}"),
                [true, true] => write!(text, " {vertex}/{uv}/{normal}"),
            };
        }
    }

    /// Begins a statement in the part that the primitive belongs to, and returns the text that its corners go into.
    #[inline]
    fn begin(&mut self, topology: Topology, attributes: [bool; 2], context: &Context) -> &mut Vec<u8> {
        let group = self.group.unwrap_or_else(|| self.named_group(context));
        let material = self.material.unwrap_or_else(|| self.named_material());
        (self.group, self.material) = (Some(group), Some(material));
        let (part, survey) = (Part { group, material, topology, attributes }, &mut self.survey);
        if survey.parts.get(self.last_part) != Some(&part) {
            self.last_part = *self.part_of.entry(part).or_insert_with(|| {
                survey.parts.push(part);
                survey.batches.push(Vec::new());
                survey.parts.len() - 1
            });
        }
        let batches = &mut survey.batches[self.last_part];
        if batches.last().is_none_or(|batch| batch.count == BATCH) {
            batches.reserve_exact(1);
            batches.push(Batch::default());
        }
        let last = batches.len() - 1;
        let batch = &mut batches[last];
        if batch.smoothing.last().is_none_or(|&(_, group)| group != self.smoothing) {
            batch.smoothing.push((batch.count, self.smoothing));
        }
        batch.count += 1;
        batch.text.extend_from_slice(b"\nf");
        &mut batch.text
    }

    fn named_group(&mut self, context: &Context) -> usize {
        let groups = &mut self.survey.groups;
        let mut add = |name: &str, object: Option<usize>| {
            groups.push(Group { name: name.to_owned(), object });
            groups.len() - 1
        };
        self.object = self.object.or_else(|| self.object_name.take().map(|name| add(&name, None)));
        match (self.object, self.group_name.as_ref()) {
            (Some(object), None) => object,
            (object, name) => {
                let key = (object, name.unwrap_or(&context.stem).clone());
                *self.group_of.entry(key).or_insert_with_key(|(_, name)| add(name, object))
            }
        }
    }

    fn named_material(&mut self) -> Option<usize> {
        // Blender writes these for faces with no material.
        if matches!(&*self.material_name, b"" | b"(null)") {
            return None;
        }
        let names = &mut self.survey.materials;
        Some(*self.material_of.entry(self.material_name.clone()).or_insert_with_key(|name| {
            names.push(name.clone());
            names.len() - 1
        }))
    }

    fn finish(mut self, context: &Context) -> Result<Survey, Fault> {
        for (table, (ahead, &count)) in self.ahead.iter().zip(&self.counts).enumerate() {
            // Some exporters name UVs or normals that they do not write at all.
            if let Some((index, line)) = ahead.iter().find(|(index, _)| *index > count && (table == 0 || count > 0)) {
                let cause = format!("there is no {} {index}: the file has {count}", TABLES[table]);
                return Err(Fault::invalid(cause).at(Place::Line(*line)));
            }
        }
        let [vertices, _, normals] = self.counts;
        if vertices == 0 {
            return Err(Fault::invalid("it has no vertices: no line of it is an OBJ 'v' statement"));
        }
        if self.survey.has_colors || self.survey.paint.len() as u64 != vertices {
            self.survey.paint.clear();
        }
        if self.survey.parts.is_empty() {
            for vertex in 1..=vertices {
                self.add(Topology::Points, [false, normals == vertices], &[[vertex; 3]], context);
            }
        }
        limits::NODES.check(self.survey.parts.len() as u64)?;
        Ok(self.survey)
    }
}
