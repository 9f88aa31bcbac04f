//! The lines of a table, and their fields.

use crate::import::text;

/// A row that starts with one of these has lost its x, and must not pass for a comment.
const SPREADSHEET_ERRORS: [&[u8]; 6] = [b"#DIV/0!", b"#N/A", b"#NAME?", b"#NUM!", b"#REF!", b"#VALUE!"];

pub(super) enum Line<'a> {
    Blank,
    /// Without its mark.
    Comment(&'a [u8]),
    /// PTS puts the number of points before each scan.
    Count(u64),
    Fields(&'a [u8]),
}

impl<'a> Line<'a> {
    #[inline]
    pub(super) fn of(line: &'a [u8]) -> Self {
        // A spreadsheet pads every row to the same number of cells.
        let is_padding = |byte: &u8| matches!(byte, b',' | b';' | b'|') || text::is_space(*byte);
        match &line[..line.iter().rposition(|byte| !is_padding(byte)).map_or(0, |last| last + 1)] {
            [] => Self::Blank,
            line @ [b'#', ..] if SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error)) => Self::Fields(line),
            [b'/', b'/', rest @ ..] | [b'#' | b'%', rest @ ..] => Self::Comment(text::trimmed(rest)),
            line => text::integer(line).and_then(|it| it.try_into().ok()).map_or(Self::Fields(line), Self::Count),
        }
    }
}

/// What stands between fields. A space stands for any run of spaces and tabs.
#[derive(Clone, Copy)]
pub(super) struct Separator(u8);

impl Separator {
    /// The one that parts a line into at least three numbers. Commas may be decimal, so spaces are tried as well.
    pub(super) fn of(line: &[u8]) -> Option<Self> {
        let has_numbers = |it: &Self| it.fields(line).filter(|field| text::number(field).is_ok()).nth(2).is_some();
        let splits_cleanly = |it: &Self| {
            let is_two_numbers = |field: &[u8]| text::words(field).filter(|it| text::number(it).is_ok()).count() > 1;
            !it.fields(line).take(3).any(is_two_numbers)
        };
        Self::all().into_iter().find(|it| has_numbers(it) && splits_cleanly(it))
    }

    /// The fields of a line, without space or quotes around them.
    #[inline]
    pub(super) fn fields(self, line: &[u8]) -> impl Iterator<Item = &[u8]> {
        let mut is_quoted = false;
        let ends_field = move |&byte: &u8| {
            is_quoted ^= byte == b'"';
            !is_quoted && if self.is_space() { text::is_space(byte) } else { byte == self.0 }
        };
        let fields = line.split(ends_field).filter(move |field| !text::is_space(self.0) || !field.is_empty());
        fields.map(|field| match field.trim_ascii() {
            [b'"', inner @ .., b'"'] => inner.trim_ascii(),
            plain => plain,
        })
    }

    pub(super) fn is_space(self) -> bool {
        self.0 == b' '
    }

    /// In the order in which they are tried.
    pub(super) fn all() -> [Self; 5] {
        b";|\t, ".map(Self)
    }
}
