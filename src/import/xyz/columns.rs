//! Which columns hold what. A header says so; without one, the first rows show it.

use glam::DVec3;

use super::row::{Line, Separator};
use crate::import::context::Context;
use crate::import::error::{Fault, Place, quoted};
use crate::import::source::{Source, Stream};
use crate::import::text;

const SAMPLE_ROWS: usize = 1000;
/// Colours and normals are looked for among this many columns, unless a header names them.
const MAX_GUESSED_COLUMNS: usize = 16;

pub(super) struct Columns {
    pub(super) separator: Separator,
    /// The number of the line that holds the first point.
    pub(super) first_line: u64,
    /// The line that names the columns, if one does.
    pub(super) header: Vec<u8>,
    pub(super) position: [usize; 3],
    pub(super) color: Option<[usize; 3]>,
    pub(super) normal: Option<[usize; 3]>,
    /// For each column up to the last that is read, whether it is.
    pub(super) is_used: Vec<bool>,
}

impl Columns {
    pub(super) fn of(source: &Source, context: &Context) -> Result<Self, Fault> {
        let mut stream = Stream::new(source, &|_| ());
        let (mut header, mut has_count, mut first_text) = (None, false, None);
        let separator = loop {
            if !stream.advance()? {
                return Err(no_points(first_text));
            }
            let line = match Line::of(stream.line()) {
                Line::Fields(line) => match Separator::of(line) {
                    Some(separator) if header.is_some() || starts_with_number(line, separator) => break separator,
                    // A broken first point must not pass for a title.
                    _ if is_broken_row(line) => return Err(no_points(Some((stream.line_number(), quoted(line))))),
                    _ => {
                        first_text.get_or_insert_with(|| (stream.line_number(), quoted(line)));
                        line
                    }
                },
                Line::Comment(line) => line,
                other => {
                    has_count |= matches!(other, Line::Count(_));
                    continue;
                }
            };
            header = Names::of(line).map(|names| (line.to_vec(), names)).or(header);
        };
        let first_line = stream.line_number();
        let (header, Names { position, color, normal }) = match header {
            Some(header) => header,
            None => (Vec::new(), Sample::read(&mut stream, separator)?.guess(has_count, context)),
        };
        let used = [Some(position), color, normal].into_iter().flatten().flatten();
        let is_used = (0..=used.clone().max().unwrap_or(0)).map(|at| used.clone().any(|it| it == at)).collect();
        Ok(Self { separator, first_line, header, position, color, normal, is_used })
    }
}

fn starts_with_number(line: &[u8], separator: Separator) -> bool {
    separator.fields(line).next().is_some_and(|first| text::number(first).is_ok())
}

fn is_broken_row(line: &[u8]) -> bool {
    Separator::all().into_iter().any(|it| it.fields(line).take(3).filter(|it| text::number(it).is_ok()).count() > 1)
        && line.first().is_some_and(|first| !first.is_ascii_alphabetic())
}

fn no_points(first_text: Option<(u64, String)>) -> Fault {
    match first_text {
        Some((number, line)) => {
            Fault::invalid(format!("{line} is not a point, which starts with x, y and z")).at(Place::Line(number))
        }
        None => Fault::invalid("the file has no points: each needs a line that starts with x, y and z"),
    }
}

struct Names {
    position: [usize; 3],
    color: Option<[usize; 3]>,
    normal: Option<[usize; 3]>,
}

impl Names {
    /// The columns that a line names, if it is a header.
    fn of(line: &[u8]) -> Option<Self> {
        Separator::all().into_iter().find_map(|separator| {
            // `X [m]` is `x`, and `Normal_X` is `normalx`.
            let plain = |field: &[u8]| {
                let name = field.iter().take_while(|byte| !b"[(".contains(byte));
                name.filter(|byte| byte.is_ascii_alphanumeric()).map(u8::to_ascii_lowercase).collect::<Vec<u8>>()
            };
            let names: Vec<_> =
                separator.fields(line).map(plain).filter(|it| !it.is_empty() || !separator.is_space()).collect();
            let find = |sets: &[[&str; 3]]| {
                let column = |name: &str| names.iter().position(|other| other == name.as_bytes());
                sets.iter().find_map(|[a, b, c]| Some([column(a)?, column(b)?, column(c)?]))
            };
            let elevations = ["elevation", "height", "z"].map(|up| ["easting", "northing", up]);
            let position = find(&[["x", "y", "z"]]).or_else(|| find(&elevations))?;
            // In prose, such as `the columns are x y z`, other words come first.
            let is_index = |name: &Vec<u8>| [&b"id"[..], b"index", b"point", b"n"].contains(&&name[..]);
            let is_prose = separator.is_space() && !names[..*position.iter().min()?].iter().all(is_index);
            (!is_prose).then(|| Self {
                position,
                color: find(&[["r", "g", "b"], ["red", "green", "blue"], ["rf", "gf", "bf"]]),
                normal: find(&[["nx", "ny", "nz"], ["normalx", "normaly", "normalz"]]),
            })
        })
    }
}

/// The first rows, as far as all have columns. A field that is no number is NaN.
struct Sample {
    rows: Vec<Vec<f64>>,
    /// For each column, whether it is written without a decimal point throughout.
    is_integer: Vec<bool>,
}

impl Sample {
    /// Reads on from the stream's present line.
    fn read(stream: &mut Stream, separator: Separator) -> Result<Self, Fault> {
        let mut sample = Self { rows: Vec::new(), is_integer: vec![true; MAX_GUESSED_COLUMNS] };
        loop {
            if let Line::Fields(line) = Line::of(stream.line()) {
                let fields: Vec<&[u8]> = separator.fields(line).take(MAX_GUESSED_COLUMNS).collect();
                let row: Vec<f64> = fields.iter().map(|field| text::number(field).unwrap_or(f64::NAN)).collect();
                if sample.rows.is_empty() {
                    sample.is_integer.truncate(row.len());
                }
                // A short row is an error that the reader will place, and one with no position is left out.
                if row.len() >= sample.is_integer.len() && row.iter().take(3).all(|value| value.is_finite()) {
                    sample.is_integer.iter_mut().zip(fields).for_each(|(all, it)| *all &= text::integer(it).is_some());
                    sample.rows.push(row);
                } else if sample.rows.is_empty() {
                    sample.is_integer = vec![true; MAX_GUESSED_COLUMNS];
                }
            }
            if sample.rows.len() == SAMPLE_ROWS || !stream.advance()? {
                sample.is_integer.truncate(sample.rows.first().map_or(0, Vec::len));
                return Ok(sample);
            }
        }
    }

    fn triples(&self, first: usize) -> impl Iterator<Item = DVec3> {
        self.rows.iter().map(move |row| DVec3::from_slice(&row[first..]))
    }

    /// Normals have unit length, or are missing. Colours are whole numbers up to 65,535, or fractions.
    fn guess(&self, has_count: bool, context: &Context) -> Names {
        let starts = || 3..self.is_integer.len().saturating_sub(2);
        let is_unit = |triple: DVec3| (triple.length() - 1.0).abs() < 0.02;
        let is_normal = |&first: &usize| {
            self.triples(first).any(is_unit)
                && self.triples(first).all(|it| is_unit(it) || it == DVec3::ZERO || it.is_nan())
        };
        let normal = starts().filter(|_| context.extension != "xyzrgb").rfind(is_normal);
        let free = || starts().filter(|first| normal.is_none_or(|normal| first.abs_diff(normal) >= 3));
        let is_within = |first: usize, max: f64| {
            self.triples(first).all(|it| it.cmpge(DVec3::ZERO).all() && it.cmple(DVec3::splat(max)).all())
        };
        let is_whole = |first: usize| self.triples(first).all(|it| it == it.round());
        let tests: [&dyn Fn(usize) -> bool; 4] = [
            &|first| is_within(first, 255.0) && self.is_integer[first..first + 3] == [true; 3],
            &|first| is_within(first, 255.0) && is_whole(first),
            &|first| is_within(first, 1.0),
            &|first| is_within(first, 65_535.0) && is_whole(first) && self.is_integer.len() == 6,
        ];
        let fitting = tests.iter().map(|test| free().filter(|&first| test(first)).collect::<Vec<_>>());
        let is_constant = |column: usize| self.rows.iter().all(|row| row[column] == self.rows[0][column]);
        let color = match fitting.into_iter().find(|starts| !starts.is_empty()).as_deref() {
            // PTS has an intensity before the colour. Other files may have an alpha after it.
            Some([3, 4, ..]) if has_count || context.extension == "pts" => Some(4),
            Some([3, 4]) if is_constant(6) && !is_constant(3) => Some(3),
            Some(&[only]) => Some(only),
            Some(&[first, ref others @ ..]) => {
                let first = if others == [4] { 4 } else { first };
                context.warn(format_args!(
                    "columns {} to {} are taken as the colour; a first line such as 'x y z r g b i' can say otherwise",
                    first + 1,
                    first + 3
                ));
                Some(first)
            }
            _ => None,
        };
        let three = |first: usize| [first, first + 1, first + 2];
        Names { position: three(0), color: color.map(three), normal: normal.map(three) }
    }
}
