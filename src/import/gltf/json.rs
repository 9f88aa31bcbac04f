//! JSON text to a document, forgiving what exporters get wrong where the meaning is clear.

use std::borrow::Cow;
use std::fmt::{self, Display};

use serde::Deserialize;
use serde::de::{self, Deserializer, Visitor};

use super::document::{Asset, Document};
use crate::import::error::{Fault, Place};
use crate::import::text;

/// The text with `null` for the bare `NaN` and `Infinity` that Python writes, if it has any.
fn without_nan(text: &str) -> Option<String> {
    const NOT_JSON: [&str; 3] = ["NaN", "Infinity", "-Infinity"];
    let (mut mended, mut copied) = (String::new(), 0);
    let (mut in_string, mut is_escaped) = (false, false);
    for (at, byte) in text.bytes().enumerate() {
        in_string ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        if !in_string
            && at >= copied
            && let Some(word) = NOT_JSON.iter().find(|word| text.as_bytes()[at..].starts_with(word.as_bytes()))
        {
            mended.extend([&text[copied..at], "null"]);
            copied = at + word.len();
        }
    }
    (copied > 0).then(|| mended + &text[copied..])
}

pub(super) fn parse(bytes: &[u8]) -> Result<Document, Fault> {
    let json = str::from_utf8(bytes).map_or_else(|_| text::name(bytes).into(), Cow::from);
    parse_text(&json).or_else(|fault| without_nan(&json).map_or(Err(fault), |mended| parse_text(&mended)))
}

fn parse_text(json: &str) -> Result<Document, Fault> {
    #[derive(Deserialize)]
    struct Header {
        asset: Asset,
    }
    let json = json.trim_start_matches('\u{feff}').trim_end_matches(|letter| letter <= ' ');
    let parsed = serde_json::from_str::<Document>(json).or_else(|error| match error.to_string() {
        // Of two equal keys the last counts. A tree of values does that, at a cost that other files are spared.
        message if message.starts_with("duplicate field") => serde_json::from_value(serde_json::from_str(json)?),
        _ => Err(error),
    });
    match parsed {
        Ok(document) => check_version(&document.asset).map(|()| document),
        Err(error) => {
            // Another version has another layout, which is not the fault to name.
            serde_json::from_str::<Header>(json).map_or(Ok(()), |header| check_version(&header.asset))?;
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            let what = if error.is_data() { "not valid glTF" } else { "broken" };
            if error.line() == 0 {
                return Err(Fault::invalid(format!("the JSON is {what}: {cause}")));
            }
            let fault = Fault::invalid(format!("the JSON is {what} at column {}: {cause}", error.column()));
            Err(fault.at(Place::Line(error.line() as u64)))
        }
    }
}

fn check_version(asset: &Asset) -> Result<(), Fault> {
    let version = asset.version.as_str().map_or_else(|| asset.version.to_string(), str::to_owned);
    match asset.min_version.as_deref() {
        _ if !asset.version.is_null() && version.split('.').next() != Some("2") => Err(unread_version(version)),
        None | Some("2" | "2.0") => Ok(()),
        Some(least) => Err(unread_version(least)),
    }
}

pub(super) fn unread_version(version: impl Display) -> Fault {
    Fault::unsupported(format!(
        "glTF version {version} is not read, only 2.0: convert it, for instance with gltf-pipeline"
    ))
}

/// A count, offset or index. JSON may write it as `3.0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Int(pub(super) usize);

/// An index that may be left out, which some exporters write as `null` or −1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Link(pub(super) Option<usize>);

struct Whole {
    may_be_absent: bool,
}

impl Visitor<'_> for Whole {
    type Value = Option<usize>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a whole number from 0 to 2^48")
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Self::Value, E> {
        self.visit_f64(value as f64)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Self::Value, E> {
        self.visit_f64(value as f64)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self::Value, E> {
        // The bound keeps offsets plus counts times strides far from overflowing.
        match value as usize {
            whole if whole as f64 == value && whole as u64 <= 1 << 48 => Ok(Some(whole)),
            _ if value == -1.0 && self.may_be_absent => Ok(None),
            _ => Err(E::invalid_value(de::Unexpected::Other(&value.to_string()), &self)),
        }
    }

    fn visit_unit<E: de::Error>(self) -> Result<Self::Value, E> {
        if self.may_be_absent { Ok(None) } else { Err(E::invalid_type(de::Unexpected::Unit, &self)) }
    }
}

impl<'de> Deserialize<'de> for Int {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(Whole { may_be_absent: false }).map(|whole| Self(whole.unwrap_or(0)))
    }
}

impl<'de> Deserialize<'de> for Link {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(Whole { may_be_absent: true }).map(Self)
    }
}

/// Reads a field whose `null` means that it was left out.
pub(super) fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(json: D) -> Result<T, D::Error> {
    Option::deserialize(json).map(Option::unwrap_or_default)
}
