//! Checking the caller's WGSL, and joining it to the engine's.

use std::collections::HashSet;

use wgpu::naga;

use super::{Features, ShaderKey};
use crate::render::ShaderError;
use crate::scene::CustomShader;

/// The engine's names that custom WGSL may use. The rest are renamed, so no name of the caller's can clash with them.
const PUBLIC_NAMES: [&str; 7] =
    ["Surface", "frame", "material", "lit", "world_direction", "clipspace_vertex", "clipspace_fragment"];

impl CustomShader {
    /// Checks WGSL that defines `fn shade(surface: Surface) -> vec4f`, which returns linear light and alpha.
    /// No device is needed.
    ///
    /// The engine still transforms, skins, clips, tone-maps and blends. The code may `discard`, may define whatever
    /// else it needs except bindings, and can use:
    ///
    /// | Name | What it is |
    /// | --- | --- |
    /// | `surface.object_position`, `.world_position`, `.eye_position` | `vec3f`; the first is measured from the mesh's origin |
    /// | `surface.normal` | `vec3f`, of unit length, in eye space |
    /// | `surface.uv` | `vec2f`, as the base colour map is placed |
    /// | `surface.base_color`, `.metallic`, `.roughness`, `.occlusion`, `.emissive` | The material there, with its maps applied |
    /// | `lit(surface) -> vec3f` | The built-in shading, of a surface that may have been changed |
    /// | `world_direction(vec3f) -> vec3f` | Turns a direction from eye space to world space |
    /// | `material.parameters` | `array<vec4f, 4>`: [`CustomShader::parameters`] |
    /// | `frame.world_from_eye`, `.clip_from_eye`, `.clip_planes`, `.viewport_size` | The view; depth is reversed, and the six planes are in eye space |
    ///
    /// ```
    /// use clipspace::scene::CustomShader;
    ///
    /// let error = CustomShader::new("fn shade(surface: Surface) -> vec4f {\n    return surface.colour;\n}");
    /// assert_eq!(error.unwrap_err().line, Some(2));
    /// ```
    ///
    /// # Errors
    /// If the code does not compile. The error gives its line.
    pub fn new(wgsl: &str) -> Result<Self, ShaderError> {
        let features = Features::COLOR_PASS
            | Features::CUSTOM
            | Features::LIT
            | Features::EYE_POSITION
            | Features::NORMALS
            | Features::UV0;
        let source = ShaderKey { custom: Some(wgsl.into()), ..ShaderKey::new("scene/main", features) }.source().text;
        let last_line = wgsl.lines().count() as u32;
        let fault = |spans: Vec<naga::Span>, message: String| {
            let lines = spans.into_iter().filter(naga::Span::is_defined).map(|span| span.location(&source).line_number);
            let line = lines.into_iter().find(|&line| line <= last_line);
            let hint = if line.is_none() {
                " (the code must be whole, and define `fn shade(surface: Surface) -> vec4f`)"
            } else {
                ""
            };
            ShaderError { line, message: message + hint }
        };
        let module = naga::front::wgsl::parse_str(&source)
            .map_err(|error| fault(error.labels().map(|label| label.0).collect(), error.message().to_owned()))?;
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::empty())
            .validate(&module)
            .map_err(|error| {
                let causes =
                    std::iter::successors(Some(error.as_inner() as &dyn std::error::Error), |cause| cause.source());
                let mut spans: Vec<naga::Span> = error.spans().map(|span| span.0).collect();
                // The last span is the narrowest.
                spans.reverse();
                fault(spans, causes.map(ToString::to_string).collect::<Vec<_>>().join(": "))
            })?;
        let bindings = module.global_variables.iter().filter(|(_, variable)| variable.binding.is_some());
        let error = bindings.map(|(handle, _)| {
            fault(vec![module.global_variables.get_span(handle)], "custom code cannot declare bindings".to_owned())
        });
        match error.into_iter().find(|error| error.line.is_some()) {
            Some(error) => Err(error),
            None => Ok(Self { source: wgsl.into(), parameters: Default::default() }),
        }
    }
}

/// The caller's code, and after it the engine's with its private names changed. The members of structs keep theirs.
pub(super) fn joined(custom: &str, engine: &str) -> String {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let private: HashSet<&str> =
        engine.lines().filter_map(declared_name).filter(|name| !PUBLIC_NAMES.contains(name)).collect();
    let (mut source, mut is_in_struct) = (format!("{custom}\n"), false);
    for line in engine.split_inclusive('\n') {
        is_in_struct = line.starts_with("struct ") || (is_in_struct && !line.starts_with('}'));
        for piece in line.split_inclusive(|letter| !is_word(letter)) {
            let word = piece.trim_end_matches(|letter| !is_word(letter));
            let is_member = source.ends_with('.') || (is_in_struct && piece.ends_with(':'));
            source.extend([if private.contains(word) && !is_member { "clipspace_" } else { "" }, piece]);
        }
    }
    source
}

/// The name that a line of the engine's WGSL declares at the top level, where nothing is indented.
fn declared_name(line: &str) -> Option<&str> {
    let after_keyword = match line.split_once(' ')? {
        ("fn" | "struct" | "const" | "alias" | "var<private>", rest) => rest,
        (first, _) if first.starts_with("@group") => line.split_once(" var")?.1.split_once(' ')?.1,
        _ => return None,
    };
    after_keyword.split([' ', '(', ':']).next()
}
