// How much of a light reaches a point, from the light's depth map.

@group(2) @binding(2) var shadow_atlas: texture_depth_2d;
@group(2) @binding(3) var shadow_sampler: sampler_comparison;

fn shadow_tap(uv: vec2f, depth: f32) -> f32 {
    return textureSampleCompareLevel(shadow_atlas, shadow_sampler, uv, depth);
}

// A 5x5 filter from nine bilinear comparisons, with the weights of Castaño, "Shadow Mapping Summary", 2013.
fn light_visibility(index: i32, eye_position: vec3f, normal: vec3f) -> f32 {
    let map_from_eye = frame.shadows[index].map_from_eye;
    let tile = frame.shadows[index].tile;
    let texel = frame.shadows[index].texel;
    // Stepping off the surface by the filter's reach keeps it from shadowing itself.
    let lift = 2.0 * texel.x * (map_from_eye * vec4f(eye_position, 1.0)).w;
    let projected = map_from_eye * vec4f(eye_position + normal * lift, 1.0);
    let place = projected.xyz / projected.w;
    if projected.w <= 0.0 || any(place.xy != saturate(place.xy)) {
        return 1.0;
    }
    let texels = clamp((tile.xy + place.xy * tile.zw) * texel.yz, tile.xy * texel.yz + 3.0, (tile.xy + tile.zw) * texel.yz - 3.0);
    let within = fract(texels + 0.5);
    let middle = texels - within;
    let first_weight = 4.0 - 3.0 * within;
    let last_weight = 1.0 + 3.0 * within;
    let first = (middle + (3.0 - 2.0 * within) / first_weight - 2.0) / texel.yz;
    let second = (middle + (3.0 + within) / 7.0) / texel.yz;
    let last = (middle + within / last_weight + 2.0) / texel.yz;
    let depth = max(place.z, 1e-9);
    let across = vec3f(first_weight.x, 7.0, last_weight.x);
    let rows = mat3x3f(
        shadow_tap(first, depth), shadow_tap(vec2f(second.x, first.y), depth), shadow_tap(vec2f(last.x, first.y), depth),
        shadow_tap(vec2f(first.x, second.y), depth), shadow_tap(second, depth), shadow_tap(vec2f(last.x, second.y), depth),
        shadow_tap(vec2f(first.x, last.y), depth), shadow_tap(vec2f(second.x, last.y), depth), shadow_tap(last, depth),
    );
    return dot(across * rows, vec3f(first_weight.y, 7.0, last_weight.y)) / 144.0;
}
