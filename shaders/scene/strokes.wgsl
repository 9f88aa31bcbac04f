// Lines wider than a pixel. Each is four vertices, which are spread into a rectangle on the screen.

fn moved_by_half_widths(clip: vec4f, offset: vec2f) -> vec4f {
    return vec4f(clip.xy + offset * material.stroke_width / frame.viewport_size * clip.w, clip.zw);
}

// The segment is cut at the near plane first: an end behind the eye has no place on the screen to measure a
// direction from. `end` is moved to the cut.
fn line_corner(end: ptr<function, vec3f>, other_end: vec3f, vertex: u32) -> vec4f {
    var here = frame.clip_from_eye * vec4f(*end, 1.0);
    var there = frame.clip_from_eye * vec4f(other_end, 1.0);
    let here_inside = here.w - here.z;
    let there_inside = there.w - there.z;
    if here_inside < 0.0 && there_inside < 0.0 {
        return vec4f(0.0, 0.0, 2.0, 1.0);
    }
    if here_inside < 0.0 || there_inside < 0.0 {
        let share = here_inside / (here_inside - there_inside);
        var cut = mix(here, there, share);
        // The cut lies on the near plane, where z = w. Of the two, z has kept more digits.
        cut.w = max(cut.z, 1e-30) * 1.000001;
        if here_inside < 0.0 {
            here = cut;
            *end = mix(*end, other_end, share);
        } else {
            there = cut;
        }
    }
    let run = (there.xy / there.w - here.xy / here.w) * frame.viewport_size;
    let along = select(vec2f(select(1.0, -1.0, vertex % 4u >= 2u), 0.0), normalize(run), dot(run, run) > 1e-12);
    let side = vec2f(-along.y, along.x) * select(1.0, -1.0, vertex % 2u == 1u);
    // Square ends close the gap where two segments meet.
    return moved_by_half_widths(here, side - along);
}
