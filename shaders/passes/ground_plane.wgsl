// Where the ground lies. `parameters` holds its middle, its two axes and its normal, in eye space. Places on it are
// measured in the scene's radius, which is the axes' length.

fn ground_normal() -> vec3f {
    return frame.parameters[3].xyz;
}

fn ground_point(place: vec2f) -> vec3f {
    return frame.parameters[0].xyz + frame.parameters[1].xyz * place.x + frame.parameters[2].xyz * place.y;
}

// The whole plane fits in one texture, with half of each side for the part that is under the scene.
fn uv_from_ground(place: vec2f) -> vec2f {
    return 0.5 + 0.5 * place / (1.0 + abs(place));
}

fn ground_from_uv(uv: vec2f) -> vec2f {
    let centred = 2.0 * uv - 1.0;
    return centred / (1.0 - abs(centred));
}
