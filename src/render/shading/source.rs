//! Putting a shader together from the files in `shaders/`. They use these directives:
//!
//! | Directive | Meaning |
//! | --- | --- |
//! | `#if`, `#elif`, `#else`, `#endif` | A condition lists [`Features`] or map slots, any of which may hold. `!` negates one |
//! | `#include NAME` | That file's lines |
//! | `#input NAME: KIND` | A texture that the pass supplies by name, with `NAME_sampler` if its [`BindingKind`] has one |

use std::sync::Arc;

use super::maps::{self, MapUse};
use super::uniforms::DECLARATIONS;
use super::{BindingKind, Features, custom};
use crate::scene::MapSlot;

macro_rules! files {
    ($($name:literal,)*) => {
        pub(super) const FILES: &[(&str, &str)] = &[$(($name, include_str!(concat!("../../../shaders/", $name, ".wgsl"))),)*];
    };
}

files! {
    "color", "common",
    "lens/color", "lens/data", "lens/map",
    "light/brdf", "light/environment", "light/lit", "light/punctual", "light/sampling", "light/shadows", "light/thin_film",
    "light/transmission", "light/visibility",
    "passes/backdrop", "passes/background", "passes/combine", "passes/copy", "passes/cover", "passes/denoise",
    "passes/fill", "passes/find_edges", "passes/gather", "passes/ground", "passes/ground_blur", "passes/ground_plane",
    "passes/ground_shadow", "passes/occlusion", "passes/outline", "passes/points", "passes/resolve", "passes/surfaces",
    "passes/trace",
    "scene/deform", "scene/filtering", "scene/fragment", "scene/interpolated", "scene/layers", "scene/lobes",
    "scene/main", "scene/points", "scene/strokes", "scene/surface", "scene/varyings", "scene/vertex",
}

/// All that decides the text of a shader.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::render) struct ShaderKey {
    /// The file that it starts from.
    pub file: &'static str,
    pub features: Features,
    pub(super) maps: Vec<MapUse>,
    pub(super) custom: Option<Arc<str>>,
}

/// A shader's text, and the textures that it asks its pass for, in the order of their bindings.
#[derive(Default)]
pub(super) struct Source {
    pub text: String,
    pub inputs: Vec<(&'static str, BindingKind)>,
}

impl ShaderKey {
    pub fn new(file: &'static str, features: Features) -> Self {
        Self { file, features, maps: Vec::new(), custom: None }
    }

    /// The number of images that it binds for its maps.
    pub(super) fn image_count(&self) -> usize {
        self.maps.iter().map(|map| usize::from(map.image) + 1).max().unwrap_or(0)
    }

    /// Whether its fragment stage makes real use of uniforms, and they are known to be [ours](super::relay).
    pub(super) fn gains_by_relay(&self) -> bool {
        let users = Features::COLOR_PASS | Features::MASKED | Features::DITHERED_SHADOW | Features::PEEL_PASS;
        self.custom.is_none()
            && !self.features.has(Features::UNRELAYED)
            && (self.file != "scene/main" || self.features.has(users))
    }

    pub(super) fn source(&self) -> Source {
        let mut source = Source::default();
        for (name, _, members) in DECLARATIONS {
            let members: String = members.iter().map(|(name, kind, _)| format!("    {name}: {kind},\n")).collect();
            source.text += &format!("struct {name} {{\n{members}}}\n");
        }
        self.append(&mut source, file(self.file));
        source.text += &maps::wgsl(&self.maps, self.features, &source.text).expect("a string takes any text");
        if let Some(custom) = &self.custom {
            source.text = custom::joined(custom, &source.text);
        }
        // Directives share the first line, so that a custom shader's lines keep their numbers.
        if self.features.has(Features::CLIP_DISTANCES) {
            source.text.insert_str(0, "enable clip_distances; ");
        }
        // The caller's code may shade within a branch, which naga has always allowed and browsers would refuse.
        if self.custom.is_some() {
            source.text.insert_str(0, "diagnostic(off, derivative_uniformity); ");
        }
        source
    }

    fn holds(&self, condition: &str) -> bool {
        condition.split_whitespace().any(|term| {
            let name = term.trim_start_matches('!');
            let is_on = Features::named(name).map(|feature| self.features.has(feature)).unwrap_or_else(|| {
                assert!(MapSlot::ALL.iter().any(|slot| slot.name() == name), "{name} is no feature or slot");
                self.maps.iter().any(|map| map.slot.name() == name)
            });
            is_on == (name == term)
        })
    }

    /// Appends the lines of a file that the key selects.
    pub(super) fn append(&self, source: &mut Source, text: &'static str) {
        // For each open `#if`: whether its present branch is taken, and whether any has been.
        let mut open: Vec<(bool, bool)> = Vec::new();
        for line in text.lines() {
            match line.split_once(' ').unwrap_or((line, "")) {
                ("#if", condition) => open.push((self.holds(condition), self.holds(condition))),
                (word @ ("#elif" | "#else"), condition) => {
                    let (_, was_taken) = open.pop().expect("a branch follows an #if");
                    let is_taken = !was_taken && (word == "#else" || self.holds(condition));
                    open.push((is_taken, was_taken || is_taken));
                }
                ("#endif", _) => _ = open.pop(),
                _ if open.iter().any(|branch| !branch.0) || line.trim_start().starts_with("//") => {}
                ("#include", name) => self.append(source, file(name)),
                ("#input", input) => {
                    let (name, kind) = input.split_once(": ").expect("an input has a kind");
                    let kind = BindingKind::named(kind);
                    source.text += &kind.wgsl(name, source.inputs.len());
                    source.inputs.push((name, kind));
                }
                _ => source.text.extend([line, "\n"]),
            }
        }
    }
}

fn file(name: &str) -> &'static str {
    FILES.iter().find(|file| file.0 == name).unwrap_or_else(|| panic!("the shader {name} is not listed")).1
}

/// In a debug build, saves a shader in the folder that `CLIPSPACE_SAVED_SHADERS` names, if any. The browser tests compile
/// all that is there.
pub(super) fn keep_for_other_compilers(file: &str, text: &str) {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

    if cfg!(debug_assertions)
        && let Some(folder) = std::env::var_os("CLIPSPACE_SAVED_SHADERS")
    {
        let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(text);
        let name = format!("{}-{hash:016x}.wgsl", file.replace('/', "-"));
        _ = std::fs::write(std::path::Path::new(&folder).join(name), text);
    }
}
