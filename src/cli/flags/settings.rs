//! A flag for each row of the library's table of settings.

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command};
use clipspace::Settings;
use clipspace::render::{Setting, SettingKind};

use crate::program::setting_flags::{LINES, flag};

/// Their flags belong to other groups, which `trace` takes too.
const DECLARED_ELSEWHERE: [&str; 2] = ["up", "caps"];
const LINE_WIDTH: &str = "line-width";

/// The settings that were given, each with text that it has accepted.
#[derive(Clone, Debug)]
pub struct SettingFlags {
    values: Vec<(&'static Setting, String)>,
    /// Those of [`LINES`] that were asked for without a colour.
    black_lines: Vec<&'static Setting>,
}

impl SettingFlags {
    /// `base`, with whatever the flags change.
    pub fn settings(&self, mut base: Settings) -> Settings {
        if self.value("shadows") == Some("false") {
            base.all_shadows = Some(false);
        }
        base.caps |= self.value("cap_color").is_some();
        let unset_lines = self.black_lines.iter().filter(|lines| lines.get(&base).is_none());
        let black: Vec<_> = unset_lines.map(|&lines| (lines, "black".to_owned())).collect();
        for (setting, text) in black.iter().chain(&self.values) {
            setting.set(&mut base, text).expect("the flag's parser has tried this text");
        }
        base
    }

    /// The text that was given for the setting of this name.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.values.iter().find(|(setting, _)| setting.name() == name).map(|(_, text)| text.as_str())
    }

    /// Whether `--edges` or `--outlines` itself was given.
    pub fn asks_for(&self, lines: &str) -> bool {
        self.black_lines.iter().any(|setting| setting.name() == lines)
    }
}

fn settings() -> impl Iterator<Item = &'static Setting> {
    Setting::ALL.iter().filter(|setting| !DECLARED_ELSEWHERE.contains(&setting.name()))
}

/// clap wants names that last for ever, and is given each but once.
fn lasting(name: String) -> &'static str {
    name.leak()
}

fn arguments(setting: &'static Setting) -> Vec<Arg> {
    let named = |name: &'static str| Arg::new(name).long(name).help_heading(setting.group());
    let (name, help) = (lasting(flag(setting)), setting.help().trim_end_matches('.'));
    if setting.kind() == SettingKind::Switch {
        let off = lasting(format!("no-{name}"));
        let off_help = if name == "shadows" { "Casts none, at any quality" } else { "Turns that off" };
        return vec![
            named(name).action(ArgAction::SetTrue).overrides_with(off).help(help),
            named(off).action(ArgAction::SetTrue).help(off_help),
        ];
    }

    let default = setting.get(&Settings::default()).map_or(String::new(), |text| format!(" [default: {text}]"));
    let value = named(name)
        .value_name(setting.placeholder().unwrap_or_else(|| lasting(name.to_uppercase().replace('-', "_"))))
        .allow_hyphen_values(matches!(setting.kind(), SettingKind::Number | SettingKind::Size))
        .aliases(name.strip_suffix("-color").map(|start| lasting(format!("{start}-colour"))))
        .help(format!("{help}{default}"));
    let value = match setting.words() {
        words @ [_, ..] if setting.kind() != SettingKind::Color => value.value_parser(PossibleValuesParser::new(words)),
        _ => {
            value.value_parser(move |text: &str| setting.set(&mut Settings::default(), text).map(|()| text.to_owned()))
        }
    };
    match setting.name() {
        lines if LINES.contains(&lines) => vec![
            named(lines).action(ArgAction::SetTrue).help(help.trim_end_matches(", in this colour")),
            value.help(format!("The colour of those lines; implies --{lines} [default: black]")),
        ],
        "background" => vec![value.help(format!(
            "environment, transparent, a name such as white, '#rrggbb', '#rrggbbaa', or R,G,B from 0 to 1{default}"
        ))],
        "edge_width" => {
            let synonym = value.clone().id(LINE_WIDTH).long(LINE_WIDTH).overrides_with(name);
            vec![value, synonym.help("The same as --edge-width")]
        }
        "cap_color" => vec![value.help("The colour of the caps; implies --caps [default: each material's own]")],
        _ => vec![value],
    }
}

/// Those that change what a pixel shows without being part of the section.
#[derive(Clone, Debug)]
pub struct PickFlags(Vec<(&'static Setting, String)>);

impl PickFlags {
    fn rows() -> impl Iterator<Item = &'static Setting> {
        ["back_faces", "point_size", "point_shape", "point_scale"].into_iter().filter_map(Setting::named)
    }

    /// `base`, with whatever the flags change.
    pub fn settings(&self, base: Settings) -> Settings {
        SettingFlags { values: self.0.clone(), black_lines: Vec::new() }.settings(base)
    }
}

impl clap::Args for PickFlags {
    fn augment_args(command: Command) -> Command {
        command.args(Self::rows().flat_map(arguments))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for PickFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |setting| Some((setting, matches.get_one::<String>(&flag(setting))?.clone()));
        Ok(Self(Self::rows().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl clap::Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        command.args(settings().flat_map(arguments))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let text = |setting: &Setting| match (setting.kind(), flag(setting)) {
            (SettingKind::Switch, on) if matches.get_flag(&on) => Some("true".to_owned()),
            (SettingKind::Switch, on) => matches.get_flag(&format!("no-{on}")).then(|| "false".to_owned()),
            _ if setting.name() == "edge_width" && matches.contains_id(LINE_WIDTH) => {
                matches.get_one(LINE_WIDTH).cloned()
            }
            (_, name) => matches.get_one::<String>(&name).cloned(),
        };
        Ok(Self {
            values: settings().filter_map(|setting| Some((setting, text(setting)?))).collect(),
            black_lines: LINES.into_iter().filter(|lines| matches.get_flag(lines)).filter_map(Setting::named).collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
