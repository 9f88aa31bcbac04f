//! How the library's settings are spelled as flags.

use clipspace::render::Setting;

/// The flags that are not their setting's name with hyphens.
const RENAMED: [(&str, &str); 5] = [
    ("culling", "cull"),
    ("lod_error", "lod"),
    ("edges", "edge-color"),
    ("outlines", "outline-color"),
    ("up", "model-up"),
];

/// Colours of lines. Each also has a flag of the setting's own name, which asks for black lines.
pub const LINES: [&str; 2] = ["edges", "outlines"];

/// The flag that takes a setting's value, without its dashes. A switch takes none, and `no-` before it turns it off.
pub fn flag(setting: &Setting) -> String {
    let renamed = RENAMED.iter().find(|(name, _)| *name == setting.name());
    renamed.map_or(setting.name(), |(_, flag)| flag).replace('_', "-")
}

/// The flags that turn `base` into settings that draw as `settings` do, but for the environment's image and the
/// highlighted node.
#[cfg(feature = "viewer")]
pub fn flags_between(base: &clipspace::Settings, settings: &clipspace::Settings) -> Vec<String> {
    use clipspace::render::{Quality, SettingKind};

    let (mut base, mut settings) = (base.clone(), settings.clone());
    // Some flags set a second setting too.
    settings.caps &= !settings.clip_planes.is_empty();
    settings.cap_color = settings.cap_color.filter(|_| settings.caps);
    if base.shadows && !settings.shadows {
        base.all_shadows = Some(false);
        settings.all_shadows.get_or_insert(settings.quality >= Quality::High);
    }
    let changed = Setting::ALL.iter().filter_map(|setting| {
        let text = setting.get(&settings).filter(|text| Some(text) != setting.get(&base).as_ref())?;
        Some(match (setting.kind(), text.as_str()) {
            (SettingKind::Switch, "true") => format!("--{}", flag(setting)),
            (SettingKind::Switch, _) => format!("--no-{}", flag(setting)),
            (_, "#000000") if LINES.contains(&setting.name()) => format!("--{}", setting.name()),
            _ => format!("--{} {}", flag(setting), super::shell::quoted(&text)),
        })
    });
    // Far from the origin, the least rounding of a plane's normal would move it.
    let planes =
        settings.clip_planes.iter().map(|plane| plane.coefficients().to_array().map(|value| (value + 0.0).to_string()));
    changed.chain(planes.map(|values| format!("--clip-plane {}", super::shell::list(&values)))).collect()
}
