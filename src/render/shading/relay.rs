//! Handing uniforms to the fragment stage as flat varyings.
//!
//! llvmpipe's fragment shaders fetch every number of a uniform once for each pixel, in about 25 instructions, and that is
//! half of a simple material's time. Its vertex shaders fetch a number once, and a flat varying costs one instruction.
//! So a shader's text is rewritten: what the fragment stage reads at a fixed place, such as `material.base_color.rgb`,
//! goes through the vertex stage, for as long as there are locations left. The values are the same, bit for bit.

use std::ops::Range;

use super::uniforms::DECLARATIONS;

const UNIFORMS: [(&str, &str); 3] = [("frame", "Frame"), ("lighting", "Lighting"), ("material", "Material")];
const FRAGMENT: &str = "fn clipspace_fragment(";
const VERTEX: &str = "fn clipspace_vertex(";
const VARYINGS: &str = "struct VertexOutput {\n";

/// A read of a scalar, vector or matrix.
struct Read {
    /// How much text it takes.
    length: usize,
    kind: String,
    /// An expression for each of its numbers.
    numbers: Vec<String>,
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn leading_name(text: &str) -> &str {
    text.split(|letter| !is_in_name(letter)).next().unwrap_or_default()
}

/// Each name in `text[range]` that is not a member's, with where it begins.
fn names(text: &str, range: Range<usize>) -> impl Iterator<Item = (usize, &str)> {
    let begins = |at: &usize| !text[..*at].ends_with(|letter| is_in_name(letter) || letter == '.');
    range.filter(|&at| text.is_char_boundary(at)).filter(begins).map(|at| (at, leading_name(&text[at..])))
}

/// The text of each function that the fragment stage calls, and of its own, in the order in which they stand.
fn fragment_stage(text: &str) -> Vec<Range<usize>> {
    let function = |(at, _)| {
        let (start, rest): (usize, &str) = (at + 1, &text[at + 1..]);
        let line = rest.lines().next()?;
        let length = if line.ends_with('}') { line.len() } else { rest.find("\n}")? };
        Some((leading_name(&rest["fn ".len()..]), start..start + length))
    };
    let mut unreached: Vec<_> = text.match_indices("\nfn ").filter_map(function).collect();
    let (mut reached, mut called) = (Vec::new(), vec!["clipspace_fragment"]);
    while let Some(name) = called.pop() {
        for (_, body) in unreached.extract_if(.., |function| function.0 == name) {
            called.extend(names(text, body.clone()).map(|(_, name)| name).filter(|name| !name.is_empty()));
            reached.push(body);
        }
    }
    reached.sort_by_key(|body| body.start);
    reached
}

/// The read with which `text` begins, if its place is fixed.
fn read_at(text: &str) -> Option<Read> {
    let (root, mut kind) = UNIFORMS.into_iter().find(|uniform| uniform.0 == leading_name(text))?;
    let mut length = root.len();
    loop {
        let rest = &text[length..];
        let index = rest.strip_prefix('[').and_then(|rest| rest.split_once(']')).map(|(index, _)| index);
        if let Some((_, _, members)) = DECLARATIONS.iter().find(|declared| declared.0 == kind) {
            let member = members.iter().find(|member| Some(member.0) == rest.strip_prefix('.').map(leading_name))?;
            (kind, length) = (member.1, length + 1 + member.0.len());
        } else if let Some(index) = index {
            index.parse::<u32>().ok()?;
            length += index.len() + 2;
            kind = match kind {
                "mat3x3f" => "vec3f",
                "mat4x4f" => "vec4f",
                _ => kind.strip_prefix("array<")?.split_once(',')?.0,
            };
        } else {
            break;
        }
    }
    let (path, swizzle) = (&text[..length], text[length..].strip_prefix('.').map(leading_name));
    let of_vector = |path: &str, letters: &str| {
        let axis = |letter| "rgba".find(letter).map_or(letter, |index| char::from(b"xyzw"[index]));
        letters.chars().map(|letter| format!("{path}.{}", axis(letter))).collect::<Vec<_>>()
    };
    let width = usize::from(kind.as_bytes().get(3).map_or(1, |digit| digit.wrapping_sub(b'0')));
    let (length, kind, numbers) = match (kind, swizzle) {
        ("f32", _) => (length, kind.to_owned(), vec![path.to_owned()]),
        // These are counts, which a float holds exactly.
        ("u32", _) => (length, kind.to_owned(), vec![format!("f32({path})")]),
        ("vec2f" | "vec3f" | "vec4f", None) => (length, kind.to_owned(), of_vector(path, &"xyzw"[..width])),
        ("vec2f" | "vec3f" | "vec4f", Some(letters)) => {
            let kind = if letters.len() == 1 { "f32".to_owned() } else { format!("vec{}f", letters.len()) };
            (length + 1 + letters.len(), kind, of_vector(path, letters))
        }
        ("mat3x3f" | "mat4x4f", _) => {
            let columns = (0..width).flat_map(|column| of_vector(&format!("{path}[{column}]"), &"xyzw"[..width]));
            (length, kind.to_owned(), columns.collect())
        }
        _ => return None,
    };
    Some(Read { length, kind, numbers })
}

/// The same shader, with uniforms relayed through the free locations below `location_count`.
pub(super) fn relayed(text: &str, location_count: usize) -> Option<String> {
    let varyings = text.find(VARYINGS)? + VARYINGS.len();
    let members = &text[varyings..][..text[varyings..].find('}')?];
    let free = (0..location_count).filter(|location| !members.contains(&format!("@location({location})")));
    // OpenGL counts the position and the clip distances too.
    let free: Vec<usize> = free.skip(members.matches("@builtin").count() * 2).collect();

    let (mut numbers, mut edits) = (Vec::<String>::new(), Vec::new());
    let reads = fragment_stage(text).into_iter().flat_map(|body| names(text, body));
    for (at, read) in reads.filter_map(|(at, _)| Some((at, read_at(&text[at..])?))) {
        if numbers.len() + read.numbers.iter().filter(|&new| !numbers.contains(new)).count() <= 4 * free.len() {
            let received = read.numbers.into_iter().map(|number| {
                let place = numbers.iter().position(|other| *other == number).unwrap_or(numbers.len());
                numbers.extend((place == numbers.len()).then_some(number));
                format!("relay.slot_{}[{}]", place / 4, place % 4)
            });
            edits.push((at..at + read.length, format!("{}({})", read.kind, received.collect::<Vec<_>>().join(", "))));
        }
    }
    if numbers.is_empty() {
        return None;
    }

    numbers.resize(numbers.len().next_multiple_of(4), "0.0".to_owned());
    let (mut slots, mut fill, mut send) = (String::new(), String::new(), String::new());
    for (slot, (four, location)) in numbers.chunks(4).zip(free).enumerate() {
        slots += &format!("    @location({location}) @interpolate(flat, either) slot_{slot}: vec4f,\n");
        fill += &format!("    relay.slot_{slot} = vec4f({});\n", four.join(", "));
        send += &format!("out.slot_{slot} = relay.slot_{slot};\n    ");
    }
    let (vertex, fragment) = (text.find(VERTEX)?, text.find(FRAGMENT)?);
    let after = |start: usize, mark: &str| text[start..].find(mark).map(|at| start + at + mark.len());
    // The vertex stage fills its own copy first, since the two stages share some functions.
    let insertions = [
        (varyings, slots.clone()),
        (after(vertex, "{\n")?, fill),
        (vertex + text[vertex..].find("return out;")?, send),
        (fragment + FRAGMENT.len(), "relayed: Relay, ".to_owned()),
        (after(fragment, "{\n")?, "    relay = relayed;\n".to_owned()),
        (text.len(), format!("struct Relay {{\n{slots}}}\nvar<private> relay: Relay;\n")),
    ];
    edits.extend(insertions.map(|(at, inserted)| (at..at, inserted)));
    edits.sort_by_key(|edit| edit.0.start);
    let (mut result, mut done) = (String::new(), 0);
    for (replaced, new) in edits {
        result.extend([&text[done..replaced.start], &new]);
        done = replaced.end;
    }
    Some(result + &text[done..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_reads_at_a_fixed_place_are_relayed() {
        let numbers = |text: &str| read_at(text).map(|read| (text[read.length..].to_owned(), read.numbers.join(" ")));
        let found = |rest: &str, numbers: &str| Some((rest.to_owned(), numbers.to_owned()));
        assert_eq!(numbers("material.base_color.ag * 2"), found(" * 2", "material.base_color.w material.base_color.y"));
        assert_eq!(numbers("frame.clip_from_eye[2].w)"), found(")", "frame.clip_from_eye[2].w"));
        assert_eq!(numbers("lighting.light_count;"), found(";", "f32(lighting.light_count)"));
        assert_eq!(read_at("lighting.shadows[1].light_from_eye * p").unwrap().numbers.len(), 16);
        for text in ["lighting.lights[index].color", "lighting.shadows[0], a", "frame.parameters)", "frames.exposure"] {
            assert_eq!(numbers(text), None, "{text}");
        }
    }
}
