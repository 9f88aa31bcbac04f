//! Words, numbers and encodings, as the text formats share them.

use super::error::{Fault, quoted};
use super::source::Source;

/// Space, tab, and the control codes with which programs pad or end a file.
#[inline]
pub(super) fn is_space(byte: u8) -> bool {
    byte <= b' '
}

/// Without space at either end or a byte-order mark, which files that were joined have in the middle too.
#[inline]
pub(super) fn trimmed(line: &[u8]) -> &[u8] {
    let line = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line);
    let start = line.iter().position(|&byte| !is_space(byte)).unwrap_or(line.len());
    let end = line.iter().rposition(|&byte| !is_space(byte)).map_or(start, |last| last + 1);
    &line[start..end]
}

#[inline]
pub(super) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(|&byte| is_space(byte)).filter(|word| !word.is_empty())
}

/// The first word of a line that starts with one, and the rest from its second word on.
#[inline]
pub(super) fn split_word(line: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) = line.split_at(line.iter().position(|&byte| is_space(byte)).unwrap_or(line.len()));
    (word, &rest[rest.iter().position(|&byte| !is_space(byte)).unwrap_or(rest.len())..])
}

/// A number as C, Fortran or a program in a locale with decimal commas prints it. It may be NaN or infinite.
#[inline]
pub(super) fn number(word: &[u8]) -> Result<f64, Fault> {
    let plain = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
    plain.or_else(|| unusual_number(word)).ok_or_else(|| not_a_number(word))
}

#[cold]
pub(super) fn not_a_number(word: &[u8]) -> Fault {
    Fault::invalid(format!("{} is not a number", quoted(word)))
}

#[cold]
fn unusual_number(word: &[u8]) -> Option<f64> {
    let word = str::from_utf8(word).ok()?.to_ascii_lowercase();
    // Microsoft's C library prints "-1.#IND", "1.#QNAN", "1.#INF" and "-nan(ind)".
    if ["1.#", "1,#", "nan("].iter().any(|start| word.trim_start_matches(['-', '+']).starts_with(start)) {
        return Some(f64::NAN);
    }
    word.trim_end_matches(',').replace(',', ".").replace('d', "e").replace('\u{2212}', "-").parse().ok()
}

/// A whole number of up to 18 digits.
#[inline]
pub(super) fn integer(word: &[u8]) -> Option<i64> {
    let (sign, digits) = match word {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let append = |value: i64, digit: &u8| digit.is_ascii_digit().then(|| value * 10 + i64::from(digit - b'0'));
    (1..=18).contains(&digits.len()).then_some(())?;
    Some(sign * digits.iter().try_fold(0, append)?)
}

/// A name in UTF-8, or else in Windows' Western code page.
pub(super) fn name(bytes: &[u8]) -> String {
    #[cfg(feature = "obj")]
    let legacy = |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
    #[cfg(not(feature = "obj"))]
    let legacy = |_| bytes.iter().copied().map(char::from).collect();
    str::from_utf8(bytes).map_or_else(legacy, str::to_owned)
}

/// What a file's name may be. If it is not UTF-8, the file that exists tells which code page it is in.
pub(super) fn spellings(written: &[u8]) -> Vec<String> {
    let unquoted = written.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(written);
    let mut spellings = vec![name(unquoted), name(unquoted).replace("%20", " ")];
    #[cfg(feature = "obj")]
    if str::from_utf8(unquoted).is_err() {
        use encoding_rs::{BIG5, EUC_KR, GBK, MACINTOSH, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251};
        let pages = [SHIFT_JIS, GBK, WINDOWS_1251, WINDOWS_1250, EUC_KR, BIG5, MACINTOSH];
        let decoded =
            pages.iter().filter_map(|page| page.decode_without_bom_handling_and_without_replacement(unquoted));
        spellings.extend(decoded.map(String::from));
    }
    spellings.dedup();
    spellings
}

/// The source as UTF-8 if it is UTF-16 or UTF-32, with or without a byte-order mark; otherwise as it is.
pub(super) fn narrowed(source: Source<'_>) -> Result<Source<'_>, Fault> {
    let head = source.head(64)?;
    let is_ascii_in = |width: usize, low: usize| {
        let is_ascii =
            |unit: &[u8]| (0..width).all(|at| if at == low { (9..127).contains(&unit[at]) } else { unit[at] == 0 });
        head.len() >= 8 && head.chunks_exact(width).all(is_ascii)
    };
    let (width, is_big) = match *head {
        [0xff, 0xfe, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] => (4, true),
        [0xff, 0xfe, ..] => (2, false),
        [0xfe, 0xff, ..] => (2, true),
        _ if is_ascii_in(2, 0) => (2, false),
        _ if is_ascii_in(2, 1) => (2, true),
        _ => return Ok(source),
    };
    let bytes = source.all()?;
    let push = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
    let units = bytes.chunks_exact(width);
    let units = units.map(|unit| if is_big { unit.iter().fold(0, push) } else { unit.iter().rev().fold(0, push) });
    let text: String = match width {
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(|letter| letter.unwrap_or('\u{fffd}')).collect(),
        _ => units.map(|unit| char::from_u32(unit).unwrap_or('\u{fffd}')).collect(),
    };
    Ok(Source::Memory(text.into_bytes().into()))
}
