//! Parsers for the values of flags. clap names the flag and the value, so each message gives only the cause.

use clipspace::glam::DVec3;
use clipspace::scene::ParseColorError;
use clipspace::{Color, Plane, Viewport};

pub fn finite(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(format!("{text} is not a finite number")),
        Err(_) => Err(format!("'{text}' is not a number")),
    }
}

pub fn finite_or_infinity(text: &str) -> Result<f64, String> {
    if text.parse() == Ok(f64::INFINITY) { Ok(f64::INFINITY) } else { finite(text) }
}

pub fn single(text: &str) -> Result<f32, String> {
    Some(finite(text)? as f32).filter(|value| value.is_finite()).ok_or_else(|| "it is too large".into())
}

pub fn positive(text: &str) -> Result<f64, String> {
    Some(finite(text)?).filter(|&value| value > 0.0).ok_or_else(|| "it must be greater than 0".into())
}

pub fn not_negative(text: &str) -> Result<f32, String> {
    Some(single(text)?).filter(|&value| value >= 0.0).ok_or_else(|| "it must not be negative".into())
}

pub fn fraction(text: &str) -> Result<f32, String> {
    Some(single(text)?).filter(|value| (0.0..=1.0).contains(value)).ok_or_else(|| "it must be from 0 to 1".into())
}

/// Finite numbers with commas between them.
pub fn numbers(text: &str) -> Result<Box<[f64]>, String> {
    text.split(',').map(finite).collect()
}

pub fn list<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let values = numbers(text)?.into_vec();
    let found = values.len();
    values.try_into().map_err(|_| format!("it takes {N} numbers with commas between them, not {found}"))
}

pub fn vector(text: &str) -> Result<DVec3, String> {
    list(text).map(DVec3::from_array)
}

pub fn plane(text: &str) -> Result<Plane, String> {
    Plane::new(list::<4>(text)?).map_err(|error| error.to_string())
}

pub fn size(text: &str) -> Result<Viewport, String> {
    let sides = text.split_once(['x', 'X']).and_then(|(width, height)| width.parse().ok().zip(height.parse().ok()));
    let (width, height) = sides.ok_or("it takes a width and a height in pixels, such as 1280x720")?;
    Viewport::checked(width, height).map_err(|error| error.to_string())
}

pub fn color(text: &str) -> Result<Color, String> {
    text.parse().map_err(|error: ParseColorError| error.to_string())
}

/// A parser for one of some words, which `--help` and the completions list.
pub fn one_of<T: Clone + Send + Sync + 'static>(
    choices: &'static [(&'static str, T)],
) -> impl clap::builder::TypedValueParser<Value = T> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(choices.iter().map(|&(word, _)| word)).try_map(|chosen: String| {
        let found = choices.iter().find(|(word, _)| *word == chosen);
        found.map(|(_, value)| value.clone()).ok_or("it is none of the possible values")
    })
}
