//! Colours as people type them.

use std::fmt;
use std::str::FromStr;

use super::Color;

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

/// Why some text is not a colour. Its message lists the forms that are.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a colour is #rrggbb, #rrggbbaa, R,G,B[,A] from 0 to 1, or one of {}", NAMES.map(|(name, _)| name).join(", "))]
#[non_exhaustive]
pub struct ParseColorError;

impl FromStr for Color {
    type Err = ParseColorError;

    /// A name, `#rgb`, `#rrggbb`, `#rrggbbaa` (the `#` may be left out), or `R,G,B[,A]` from 0 to 1. All are sRGB.
    fn from_str(text: &str) -> Result<Self, ParseColorError> {
        if text.contains(',') {
            let fraction = |word: &str| word.trim().parse().ok().filter(|value: &f64| (0.0..=1.0).contains(value));
            return match text.split(',').map(|word| Some(fraction(word)? as f32)).collect::<Option<Vec<_>>>().as_deref()
            {
                Some(&[r, g, b]) => Ok(Color::srgb(r, g, b)),
                Some(&[r, g, b, a]) => Ok(Color::srgb(r, g, b).with_alpha(a)),
                _ => Err(ParseColorError),
            };
        }
        let named = NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, hex)| hex);
        let hex = named.unwrap_or(text.strip_prefix('#').unwrap_or(text));
        let digits: Vec<u8> = hex
            .chars()
            .map(|digit| digit.to_digit(16).map(|value| value as u8))
            .collect::<Option<_>>()
            .ok_or(ParseColorError)?;
        let mut rgba = [255; 4];
        match digits.len() {
            3 | 4 => rgba.iter_mut().zip(digits).for_each(|(byte, digit)| *byte = digit * 17),
            6 | 8 => rgba.iter_mut().zip(digits.chunks(2)).for_each(|(byte, pair)| *byte = pair[0] * 16 + pair[1]),
            _ => return Err(ParseColorError),
        }
        Ok(Color::from_srgb8(rgba))
    }
}

impl fmt::Display for Color {
    /// As [`Color::from_str`] reads it: `#rrggbb` or `#rrggbbaa` where that is exact, and otherwise `R,G,B,A` in sRGB.
    /// Channels are clamped between 0 and 1.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_srgb8() {
            bytes if Self::from_srgb8(bytes) != *self => {
                let [r, g, b] = [self.r, self.g, self.b].map(|linear| Self::encode_srgb(linear).clamp(0.0, 1.0));
                write!(f, "{r},{g},{b},{}", self.a.clamp(0.0, 1.0))
            }
            [r, g, b, 255] => write!(f, "#{r:02x}{g:02x}{b:02x}"),
            [r, g, b, a] => write!(f, "#{r:02x}{g:02x}{b:02x}{a:02x}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_printed_colour_is_read_back() {
        assert_eq!([Color::WHITE, Color::TRANSPARENT].map(|color| color.to_string()), ["#ffffff", "#00000000"]);
        let color = Color::linear(0.3, 0.001, 1.0).with_alpha(0.5);
        let read = Color::from_str(&color.to_string()).unwrap();
        assert!(glam::Vec4::from(read).abs_diff_eq(color.into(), 1e-6), "{read:?}");
    }

    #[test]
    fn every_form_of_a_colour_agrees() {
        for text in ["#ff0000", "F00", "red", "RED", "1,0,0", "1,0,0,1", "#ff0000ff"] {
            assert_eq!(Color::from_str(text).unwrap().to_srgb8(), [255, 0, 0, 255], "{text}");
        }
        assert_eq!(Color::from_str("transparent").unwrap(), Color::TRANSPARENT);
        assert_eq!(Color::from_str("#12345678").unwrap().to_srgb8(), [0x12, 0x34, 0x56, 0x78]);
        for text in ["", "#", "#12345", "255,0,0", "1,0", "rød", "#ééé"] {
            assert!(Color::from_str(text).is_err(), "{text}");
        }
    }
}
