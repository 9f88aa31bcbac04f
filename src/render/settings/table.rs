//! The settings by name.

use super::{SettingKind, Settings};

/// One field of [`Settings`], to be read and written by name and as text: for flags, files and other languages.
///
/// Every field that is a plain value has one. The environment's image, the clip planes and the highlighted node do not.
///
/// ```
/// use clipspace::render::{Quality, Setting, Settings};
///
/// let mut settings = Settings::default();
/// let quality = Setting::named("quality").unwrap();
/// quality.set(&mut settings, "best")?;
/// assert_eq!(settings.quality, Quality::Best);
/// assert_eq!(quality.get(&settings).as_deref(), Some("best"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Setting {
    pub(super) name: &'static str,
    pub(super) group: &'static str,
    pub(super) help: &'static str,
    pub(super) kind: SettingKind,
    pub(super) placeholder: Option<&'static str>,
    pub(super) words: &'static [&'static str],
    pub(super) get: fn(&Settings) -> Option<String>,
    pub(super) set: fn(&mut Settings, &str) -> Result<(), String>,
    pub(super) reset: fn(&mut Settings),
}

/// Why a text is no value of a [`Setting`]. Its message is the cause alone, such as "it must not be negative".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SettingError(String);

impl Setting {
    /// The setting that has this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|setting| setting.name == name)
    }

    /// The field's name, such as `edge_width`. For a field of the environment, it begins with `environment_`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The heading of the settings that it belongs with, such as "Light".
    pub fn group(&self) -> &'static str {
        self.group
    }

    /// What it does, in a line of plain text.
    pub fn help(&self) -> &'static str {
        self.help.trim_start()
    }

    /// What its text stands for.
    pub fn kind(&self) -> SettingKind {
        self.kind
    }

    /// A word that stands for its value in a line of usage, such as `PIXELS`. A switch or a choice has none.
    pub fn placeholder(&self) -> Option<&'static str> {
        self.placeholder
    }

    /// The only values that it takes, if they are few. A colour takes them besides any colour.
    pub fn words(&self) -> &'static [&'static str] {
        self.words
    }

    /// Its value, as [`Setting::set`] reads it. A field that is an `Option` may have none, and has none by default.
    pub fn get(&self, settings: &Settings) -> Option<String> {
        (self.get)(settings)
    }

    /// Gives it the value that `text` stands for.
    ///
    /// # Errors
    /// If the text is of another kind or out of range. The settings then stay as they were.
    pub fn set(&self, settings: &mut Settings, text: &str) -> Result<(), SettingError> {
        (self.set)(settings, text).map_err(SettingError)
    }

    /// Gives it its default value.
    pub fn reset(&self, settings: &mut Settings) {
        (self.reset)(settings);
    }
}

/// Declares [`Settings`] and [`Setting::ALL`], from groups of entries of this shape:
///
/// ```text
/// /// One line of plain text, which is also the help.
/// /// Any more for the documentation.
/// field: Type = default, with_field(the builder's argument) as its form in `text`;
/// ```
///
/// Without a form it has no row in the table. A struct's own fields may have rows instead, in braces.
macro_rules! declare_settings {
    ($($group:literal {$(
        #[doc = $help:literal]
        $(#[doc = $more:literal])*
        $field:ident: $type:ty = $default:expr, $builder:ident($argument:ty)
        $(as $form:path)?
        $({$(#[doc = $part_help:literal] $part:ident as $part_form:path;)*})?;
    )*})*) => {
        /// How a scene is drawn. Start from [`Settings::default`] and change fields, or chain the `with_` methods.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Settings {
            $($(#[doc = $help] $(#[doc = $more])* pub $field: $type,)*)*
        }

        impl Default for Settings {
            fn default() -> Self {
                Self { $($($field: $default,)*)* }
            }
        }

        impl Settings {$($(
            #[doc = concat!("The same, with another [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[must_use]
            pub fn $builder(self, $field: $argument) -> Self {
                Self { $field: $field.into(), ..self }
            }
        )*)*}

        impl Setting {
            /// Every setting, group by group.
            pub const ALL: &[Self] = &[$($(
                $(declare_settings!(@row $group, $help, $form, $field),)?
                $($(declare_settings!(@row $group, $part_help, $part_form, $field.$part),)*)?
            )*)*];
        }
    };
    (@row $group:literal, $help:literal, $form:path, $field:ident $(.$part:ident)?) => {
        Setting {
            name: concat!(stringify!($field) $(, "_", stringify!($part))?),
            group: $group,
            help: $help,
            kind: $form.kind,
            placeholder: $form.placeholder,
            words: $form.words,
            get: |settings| $form.print_field(settings.$field$(.$part)?),
            set: |settings, text| ($form.parse)(text).map(|value| settings.$field$(.$part)? = value.into()),
            reset: |settings| settings.$field$(.$part)? = Settings::default().$field$(.$part)?,
        }
    };
}
pub(super) use declare_settings;

#[cfg(test)]
mod tests {
    use super::*;

    /// Texts of the setting's kind, each as it is printed.
    fn examples(setting: &Setting) -> Vec<&'static str> {
        let of_its_kind: &[&str] = match setting.kind() {
            SettingKind::Switch => &["true", "false"],
            SettingKind::Integer if setting.words().is_empty() => &["1", "300"],
            SettingKind::Word | SettingKind::Integer => &[],
            SettingKind::Number => &["0.1", "0.73", "1"],
            SettingKind::Size => &["2.5", "0.02units"],
            SettingKind::Color => &["#102030", "#ffeedd80"],
        };
        [of_its_kind, setting.words()].concat()
    }

    #[test]
    fn each_setting_prints_what_it_read_and_changes_no_other() {
        let default = Settings::default();
        for setting in Setting::ALL {
            assert!(examples(setting).len() > 1 && setting.help().ends_with('.'), "{}", setting.name());
            for text in examples(setting) {
                let mut settings = default.clone();
                setting.set(&mut settings, text).unwrap();
                settings.validate().unwrap();
                for other in Setting::ALL {
                    let expected = if other.name() == setting.name() { Some(text.into()) } else { other.get(&default) };
                    assert_eq!(other.get(&settings), expected, "{} after setting {}", other.name(), setting.name());
                }
                setting.reset(&mut settings);
                assert_eq!(settings, default);
            }
        }
    }

    #[test]
    fn unfit_text_is_refused_with_its_cause() {
        for (name, text, cause) in [
            ("exposure", "-1", "it must not be negative"),
            ("exposure", "nan", "nan is not a finite number"),
            ("exposure", "1e99", "it is too large"),
            ("edge_width", "0", "it must be greater than 0"),
            ("background_blur", "1.5", "it must be from 0 to 1"),
            ("samples", "0", "it must be from 1 to 4096"),
            ("msaa", "2", "it must be 1 or 4"),
            ("quality", "good", "it must be one of standard, high, best"),
            ("ground", "yes", "it must be true or false"),
        ] {
            let mut settings = Settings::default();
            assert_eq!(Setting::named(name).unwrap().set(&mut settings, text).unwrap_err().to_string(), cause);
            assert_eq!(settings, Settings::default());
        }
    }

    #[test]
    fn a_rotation_is_degrees_as_text_and_radians_in_the_field() {
        let (rotation, mut settings) = (Setting::named("environment_rotation").unwrap(), Settings::default());
        for degrees in -360..=360 {
            rotation.set(&mut settings, &degrees.to_string()).unwrap();
            assert!((settings.environment.rotation - degrees as f32 * std::f32::consts::PI / 180.0).abs() < 1e-6);
            assert_eq!(rotation.get(&settings), Some(degrees.to_string()));
        }
    }
}
