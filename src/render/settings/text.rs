//! How each kind of value is read from text and written as text.

use std::ops::RangeInclusive;

use super::{Background, HighlightStyle, Quality, Shading, ToneMapping};
use crate::scene::{Color, ParseColorError};
use crate::viewing::UpAxis;
use crate::visibility::{BackFaces, Culling, PointShape, PointSize};

/// What the text of a [`Setting`](super::Setting) stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SettingKind {
    /// `true` or `false`.
    Switch,
    /// One of the setting's [words](super::Setting::words).
    Word,
    /// A whole number.
    Integer,
    /// Any number.
    Number,
    /// A [`Color`], or one of the setting's [words](super::Setting::words).
    Color,
    /// A number of pixels, or a number with `units` after it.
    Size,
}

/// The text of values of one type.
pub(super) struct Form<T> {
    pub kind: SettingKind,
    pub placeholder: Option<&'static str>,
    pub words: &'static [&'static str],
    /// Its error is the cause alone, since the caller knows the setting and the text.
    pub parse: fn(&str) -> Result<T, String>,
    pub print: fn(&T) -> String,
}

impl<T> Form<T> {
    /// Takes a field that is a `T` or an `Option<T>`.
    pub fn print_field(&self, field: impl Into<Option<T>>) -> Option<String> {
        field.into().as_ref().map(self.print)
    }
}

impl<T: ToString> Form<T> {
    const fn new(kind: SettingKind, placeholder: &'static str, parse: fn(&str) -> Result<T, String>) -> Self {
        Self { kind, placeholder: Some(placeholder), words: &[], parse, print: T::to_string }
    }
}

/// The form of a type that has a word for each value.
macro_rules! words {
    ($($word:literal => $value:path),+) => {
        Form {
            kind: SettingKind::Word,
            placeholder: None,
            words: &[$($word),+],
            parse: |text| match text {
                $($word => Ok($value),)+
                _ => Err(format!("it must be one of {}", [$($word),+].join(", "))),
            },
            print: |value| match value { $($value => $word.to_owned()),+ },
        }
    };
}

pub(super) const SHADING: Form<Shading> = words! {
    "lit" => Shading::Lit, "unlit" => Shading::Unlit, "flat" => Shading::Flat,
    "wireframe" => Shading::Wireframe, "normals" => Shading::Normals, "depth" => Shading::Depth
};
pub(super) const QUALITY: Form<Quality> =
    words! { "standard" => Quality::Standard, "high" => Quality::High, "best" => Quality::Best };
pub(super) const BACK_FACES: Form<BackFaces> =
    words! { "material" => BackFaces::Material, "show" => BackFaces::Show, "hide" => BackFaces::Hide };
pub(super) const CULLING: Form<Culling> =
    words! { "none" => Culling::None, "frustum" => Culling::Frustum, "all" => Culling::All };
pub(super) const HIGHLIGHT_STYLE: Form<HighlightStyle> =
    words! { "tint" => HighlightStyle::Tint, "outline" => HighlightStyle::Outline };
pub(super) const TONE_MAPPING: Form<ToneMapping> =
    words! { "neutral" => ToneMapping::Neutral, "none" => ToneMapping::None };
pub(super) const POINT_SHAPE: Form<PointShape> =
    words! { "square" => PointShape::Square, "round" => PointShape::Round };
pub(super) const UP_AXIS: Form<UpAxis> = words! { "y" => UpAxis::Y, "z" => UpAxis::Z };

pub(super) const SWITCH: Form<bool> = Form {
    placeholder: None,
    ..Form::new(SettingKind::Switch, "", |text| text.parse().map_err(|_| "it must be true or false".into()))
};

pub(super) const MSAA: Form<u32> = Form {
    placeholder: None,
    words: &["1", "4"],
    ..Form::new(SettingKind::Integer, "", |text| require(whole(text)?, |count| [1, 4].contains(&count), "be 1 or 4"))
};

pub(super) const SAMPLE_RANGE: RangeInclusive<u32> = 1..=4096;
pub(super) const SAMPLES: Form<u32> = Form::new(SettingKind::Integer, "N", |text| {
    require(whole(text)?, |count| SAMPLE_RANGE.contains(&count), "be from 1 to 4096")
});

pub(super) const COUNT: Form<u32> =
    Form::new(SettingKind::Integer, "N", |text| require(whole(text)?, |count| count > 0, "be greater than 0"));

pub(super) const HEIGHT: Form<f64> = Form::new(SettingKind::Number, "HEIGHT", double);
pub(super) const FACTOR: Form<f32> =
    Form::new(SettingKind::Number, "FACTOR", |text| require(single(text)?, |value| value >= 0.0, "not be negative"));
pub(super) const FRACTION: Form<f32> = Form::new(SettingKind::Number, "FRACTION", |text| {
    require(single(text)?, |value| (0.0..=1.0).contains(&value), "be from 0 to 1")
});
pub(super) const PIXELS: Form<f32> = Form::new(SettingKind::Number, "PIXELS", |text| {
    require(double(text)?, |value| value > 0.0, "be greater than 0").and_then(|_| single(text))
});

pub(super) const POINT_SIZE: Form<PointSize> = Form {
    kind: SettingKind::Size,
    placeholder: PIXELS.placeholder,
    words: &[],
    parse: |text| match text.strip_suffix("units") {
        Some(units) => (PIXELS.parse)(units).map(PointSize::Units),
        None => (PIXELS.parse)(text).map(PointSize::Pixels),
    },
    print: |size| match size {
        PointSize::Pixels(pixels) => pixels.to_string(),
        PointSize::Units(units) => format!("{units}units"),
    },
};

/// Radians, as the shortest number of degrees that gives them.
pub(super) const DEGREES: Form<f32> = Form {
    print: |&radians| {
        let degrees = radians.to_degrees();
        let mut roundings = (0..8).map(|decimals| format!("{degrees:.decimals$}"));
        roundings.find(|text| text.parse().map(f32::to_radians) == Ok(radians)).unwrap_or_else(|| degrees.to_string())
    },
    ..Form::new(SettingKind::Number, "DEGREES", |text| single(text).map(f32::to_radians))
};

pub(super) const COLOR: Form<Color> =
    Form::new(SettingKind::Color, "COLOUR", |text| text.parse().map_err(|error: ParseColorError| error.to_string()));

pub(super) const BACKGROUND: Form<Background> = Form {
    kind: COLOR.kind,
    placeholder: COLOR.placeholder,
    words: &["environment"],
    parse: |text| match text {
        "environment" => Ok(Background::Environment),
        _ => (COLOR.parse)(text).map(Background::Color),
    },
    print: |background| match background {
        Background::Color(color) => color.to_string(),
        // Text describes a picture of its own, which holds nothing to keep.
        Background::Keep => Color::TRANSPARENT.to_string(),
        Background::Environment => "environment".into(),
    },
};

fn require<T: Copy>(value: T, is_fit: impl Fn(T) -> bool, rule: &str) -> Result<T, String> {
    if is_fit(value) { Ok(value) } else { Err(format!("it must {rule}")) }
}

fn whole(text: &str) -> Result<u32, String> {
    text.trim().parse().map_err(|_| format!("'{text}' is not a count"))
}

fn double(text: &str) -> Result<f64, String> {
    let value: f64 = text.trim().parse().map_err(|_| format!("'{text}' is not a number"))?;
    if value.is_finite() { Ok(value) } else { Err(format!("{text} is not a finite number")) }
}

fn single(text: &str) -> Result<f32, String> {
    let value = double(text)? as f32;
    if value.is_finite() { Ok(value) } else { Err("it is too large".into()) }
}
