//! Putting a shader together from the files in `shaders/`.
//!
//! The files use `#if`, `#elif`, `#else` and `#endif`. A condition lists [`Features`], any of which may hold, or
//! `!FEATURE`.

use std::sync::Arc;

use super::custom_shader::joined;
use super::features::Features;

/// All that decides the text of a scene shader.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct ShaderKey {
    pub(super) features: Features,
    /// A bit for each map that uses the second UV set.
    pub(super) maps_on_uv1: u8,
    pub(super) custom: Option<Arc<str>>,
}

macro_rules! file {
    ($name:literal) => {
        include_str!(concat!("../../shaders/", $name, ".wgsl"))
    };
}

impl ShaderKey {
    pub(super) fn source(&self) -> String {
        let features = self.features;
        let is_lit = features.has(Features::LIT);
        let files = [
            (file!("bindings"), true),
            (file!("varyings"), true),
            (file!("vertex"), true),
            (file!("deform"), features.has(Features::POSED)),
            (file!("strokes"), features.has(Features::WIDE_LINES | Features::WIDE_POINTS)),
            (file!("surface"), true),
            (file!("brdf"), is_lit),
            (file!("environment"), is_lit),
            (file!("shadows"), features.has(Features::SHADOWS | Features::KEY_SHADOW)),
            (file!("lighting"), is_lit),
            (file!("color"), true),
            (file!("fragment"), true),
        ];
        let mut engine = format!("const MAPS_ON_UV1 = {}u;\n", self.maps_on_uv1);
        append(&mut engine, file!("varyings"), features | Features::VERTEX_STAGE);
        files.into_iter().filter(|file| file.1).for_each(|file| append(&mut engine, file.0, features));
        // The directive shares the first line, so that a custom shader's lines keep their numbers.
        let directive = if features.has(Features::CLIP_DISTANCES) { "enable clip_distances; " } else { "" };
        directive.to_owned() + &self.custom.as_deref().map_or(engine.clone(), |custom| joined(custom, &engine))
    }
}

/// The shader of the passes that cover a rectangle.
pub(super) fn screen_source(features: Features) -> String {
    let mut source = String::new();
    [file!("color"), file!("screen")].into_iter().for_each(|file| append(&mut source, file, features));
    source
}

/// Appends the lines of a file that the features select.
fn append(source: &mut String, file: &str, features: Features) {
    let holds = |condition: &str| {
        condition.split_whitespace().any(|term| {
            let name = term.trim_start_matches('!');
            features.has(Features::named(name).expect("a shader names only known features")) == (name == term)
        })
    };
    // For each open `#if`: whether its present branch is taken, and whether any has been.
    let mut open: Vec<(bool, bool)> = Vec::new();
    for line in file.lines() {
        match line.split_once(' ').unwrap_or((line, "")) {
            ("#if", condition) => open.push((holds(condition), holds(condition))),
            (word @ ("#elif" | "#else"), condition) => {
                let (_, was_taken) = open.pop().expect("a branch follows an #if");
                let is_taken = !was_taken && (word == "#else" || holds(condition));
                open.push((is_taken, was_taken || is_taken));
            }
            ("#endif", _) => _ = open.pop(),
            _ if open.iter().all(|branch| branch.0) => source.extend([line, "\n"]),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_select_lines() {
        let file = "a\n#if UV0 UV1\nb\n#if !LIT\nc\n#endif\n#elif LIT\nd\n#else\ne\n#endif\nf";
        let selected = |features| {
            let mut source = String::new();
            append(&mut source, file, features);
            source.replace('\n', "")
        };
        assert_eq!(selected(Features::UV1), "abcf");
        assert_eq!(selected(Features::UV0 | Features::LIT), "abf");
        assert_eq!(selected(Features::LIT), "adf");
        assert_eq!(selected(Features::NONE), "aef");
    }
}
