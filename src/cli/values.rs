//! Parsers for the values of flags. clap names the flag and the value, so each message gives only the cause.

use clipspace::glam::DVec3;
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

pub fn positive_single(text: &str) -> Result<f32, String> {
    positive(text).and_then(|_| single(text))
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

/// A name, `#rgb`, `#rrggbb`, `#rrggbbaa` (the `#` may be left out), or `R,G,B[,A]` from 0 to 1. All are sRGB.
pub fn color(text: &str) -> Result<Color, String> {
    const NAMES: [(&str, &str); 14] = [
        ("transparent", "00000000"),
        ("black", "000000"),
        ("white", "ffffff"),
        ("grey", "808080"),
        ("gray", "808080"),
        ("silver", "c0c0c0"),
        ("red", "ff0000"),
        ("green", "008000"),
        ("lime", "00ff00"),
        ("blue", "0000ff"),
        ("yellow", "ffff00"),
        ("orange", "ffa500"),
        ("cyan", "00ffff"),
        ("magenta", "ff00ff"),
    ];
    let unknown = || {
        let names = NAMES.map(|(name, _)| name).join(", ");
        format!("a colour is #rrggbb, #rrggbbaa, R,G,B[,A] from 0 to 1, or one of {names}")
    };
    if text.contains(',') {
        return match text.split(',').map(fraction).collect::<Result<Vec<_>, _>>().map_err(|_| unknown())?[..] {
            [r, g, b] => Ok(Color::srgb(r, g, b)),
            [r, g, b, a] => Ok(Color::srgb(r, g, b).with_alpha(a)),
            _ => Err(unknown()),
        };
    }
    let named = NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, hex)| hex);
    let hex = named.unwrap_or(text.strip_prefix('#').unwrap_or(text));
    let digits: Vec<u8> = hex
        .chars()
        .map(|digit| digit.to_digit(16).map(|value| value as u8))
        .collect::<Option<_>>()
        .ok_or_else(unknown)?;
    let mut rgba = [255; 4];
    match digits.len() {
        3 | 4 => rgba.iter_mut().zip(digits).for_each(|(byte, digit)| *byte = digit * 17),
        6 | 8 => rgba.iter_mut().zip(digits.chunks(2)).for_each(|(byte, pair)| *byte = pair[0] * 16 + pair[1]),
        _ => return Err(unknown()),
    }
    Ok(Color::from_srgb8(rgba))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_a_colour_agrees() {
        for text in ["#ff0000", "F00", "red", "RED", "1,0,0", "1,0,0,1", "#ff0000ff"] {
            assert_eq!(color(text).unwrap().to_srgb8(), [255, 0, 0, 255], "{text}");
        }
        assert_eq!(color("transparent").unwrap(), Color::TRANSPARENT);
        assert_eq!(color("#12345678").unwrap().to_srgb8(), [0x12, 0x34, 0x56, 0x78]);
        for text in ["", "#", "#12345", "255,0,0", "1,0", "rød", "#ééé"] {
            assert!(color(text).is_err(), "{text}");
        }
    }
}
