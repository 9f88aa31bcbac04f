// How much of a light reaches a point, from the light's depth maps. `src/render/light/shadow_maps.rs` places them.

#input shadow_atlas: compared

// One of a light's maps.
struct ShadowMap {
    // From the light's space to texels of the atlas and reversed depth.
    scale: vec3f,
    offset: vec3f,
    // A texel's width in the scene, where w = 1.
    texel: f32,
    // Its least and greatest corners, in texels.
    tile: vec4f,
}

// Selects between values, since a software adapter is slow to index by one that varies.
fn by_cascade(values: array<vec4f, 4>, is_within: vec3<bool>) -> vec4f {
#if CASCADES
    return select(select(select(values[0], values[1], is_within.x), values[2], is_within.y), values[3], is_within.z);
#else
    return values[0];
#endif
}

// The finest map that reaches as far from the eye as a point lies.
fn shadow_map_for(shadow: Shadow, eye_position: vec3f) -> ShadowMap {
    let is_within = vec3f(-eye_position.z) < vec3f(shadow.offsets[1].w, shadow.offsets[2].w, shadow.offsets[3].w);
    let scale = by_cascade(shadow.scales, is_within);
    return ShadowMap(scale.xyz, by_cascade(shadow.offsets, is_within).xyz, scale.w, by_cascade(shadow.tiles, is_within));
}

// `lighting.shadows[0]` for a directional light, from as few of its numbers as will do: each is dear on a software adapter.
fn key_shadow() -> Shadow {
    var shadow: Shadow;
    shadow.light_from_eye = mat4x4f(
        vec4f(lighting.shadows[0].light_from_eye[0].xyz, 0.0),
        vec4f(lighting.shadows[0].light_from_eye[1].xyz, 0.0),
        vec4f(lighting.shadows[0].light_from_eye[2].xyz, 0.0),
        vec4f(0.0, 0.0, 0.0, 1.0),
    );
    shadow.scales[0] = lighting.shadows[0].scales[0];
    shadow.offsets[0] = vec4f(lighting.shadows[0].offsets[0].xyz, 0.0);
    shadow.tiles[0] = lighting.shadows[0].tiles[0].xxzz;
#if CASCADES
    // Cascades are square, and lie in quarters of the square beside the first map.
    shadow.scales[1] = lighting.shadows[0].scales[1].xxzw * vec4f(1.0, -1.0, 1.0, 1.0);
    shadow.scales[2] = lighting.shadows[0].scales[2].xxzw * vec4f(1.0, -1.0, 1.0, 1.0);
    shadow.scales[3] = lighting.shadows[0].scales[3].xxzw * vec4f(1.0, -1.0, 1.0, 1.0);
    shadow.offsets[1] = lighting.shadows[0].offsets[1];
    shadow.offsets[2] = lighting.shadows[0].offsets[2];
    shadow.offsets[3] = lighting.shadows[0].offsets[3];
    shadow.tiles[1] = shadow.tiles[0].z * vec4f(1.0, 0.0, 1.5, 0.5);
    shadow.tiles[2] = shadow.tiles[0].z * vec4f(1.5, 0.0, 2.0, 0.5);
    shadow.tiles[3] = shadow.tiles[0].z * vec4f(1.0, 0.5, 1.5, 1.0);
#endif
    return shadow;
}

fn is_on_tile(texels: vec2f, tile: vec4f) -> bool {
    return all(texels == clamp(texels, tile.xy, tile.zw));
}

fn shadow_tap(uv: vec2f, depth: f32) -> f32 {
    return textureSampleCompareLevel(shadow_atlas, shadow_atlas_sampler, uv, max(depth, 1e-9));
}

// A 5x5 filter from nine bilinear comparisons, with the weights of Castaño, "Shadow Mapping Summary", 2013.
fn filtered_shadow(place: vec3f, tile: vec4f) -> f32 {
    let texels = clamp(place.xy, tile.xy + 3.0, tile.zw - 3.0);
    let within = fract(texels + 0.5);
    let middle = texels - within;
    let first_weight = 4.0 - 3.0 * within;
    let last_weight = 1.0 + 3.0 * within;
    let first = (middle + (3.0 - 2.0 * within) / first_weight - 2.0) * lighting.atlas_texel;
    let second = (middle + (3.0 + within) / 7.0) * lighting.atlas_texel;
    let last = (middle + within / last_weight + 2.0) * lighting.atlas_texel;
    let depth = place.z;
    let rows = mat3x3f(
        shadow_tap(first, depth), shadow_tap(vec2f(second.x, first.y), depth), shadow_tap(vec2f(last.x, first.y), depth),
        shadow_tap(vec2f(first.x, second.y), depth), shadow_tap(second, depth), shadow_tap(vec2f(last.x, second.y), depth),
        shadow_tap(vec2f(first.x, last.y), depth), shadow_tap(vec2f(second.x, last.y), depth), shadow_tap(last, depth),
    );
    return dot(vec3f(first_weight.x, 7.0, last_weight.x) * rows, vec3f(first_weight.y, 7.0, last_weight.y)) / 144.0;
}

// A 3x3 box filter from four bilinear comparisons. Its edge is within a sixteenth of the one above.
fn quickly_filtered_shadow(place: vec3f, tile: vec4f) -> f32 {
    let texels = clamp(place.xy, tile.xy + 3.0, tile.zw - 3.0);
    let within = fract(texels + 0.5);
    let first_weight = 2.0 - within;
    let last_weight = 1.0 + within;
    let first = (texels - within + 1.0 / first_weight - 1.0) * lighting.atlas_texel;
    let last = (texels - within + within / last_weight + 1.0) * lighting.atlas_texel;
    let rows = mat2x2f(
        shadow_tap(first, place.z), shadow_tap(vec2f(last.x, first.y), place.z),
        shadow_tap(vec2f(first.x, last.y), place.z), shadow_tap(last, place.z),
    );
    return dot(vec2f(first_weight.x, last_weight.x) * rows, vec2f(first_weight.y, last_weight.y)) / 9.0;
}

#if POINT_SHADOWS
// A point light's six maps lie in two rows, and the first map's tile stands for them all. Returns the place as
// homogeneous coordinates of that map, and moves the map to the face that holds it.
fn on_cube_face(point: vec3f, map: ptr<function, ShadowMap>) -> vec4f {
    let distance = greatest(abs(point));
    let is_x = abs(point.x) == distance;
    let is_y = abs(point.y) == distance;
    let turned = select(select(point.zxy, point.yzx, is_y), point, is_x);
    let face = vec2f(select(select(2.0, 1.0, is_y), 0.0, is_x), select(0.0, 1.0, turned.x < 0.0));
    let shift = face * ((*map).tile.zw - (*map).tile.xy);
    (*map).tile += shift.xyxy;
    (*map).offset += vec3f(shift, 0.0);
    return vec4f(-sign(turned.x) * turned.y, turned.z, 1.0, distance);
}
#endif

// Where a point lies in a light's maps.
struct ShadowPlace {
    // In texels of the atlas, and reversed depth.
    place: vec3f,
    tile: vec4f,
    is_on_map: bool,
}

// `normal` is on the side that the light falls on.
fn shadow_place(shadow: Shadow, eye_position: vec3f, normal: vec3f) -> ShadowPlace {
    var map = shadow_map_for(shadow, eye_position);
    let on_surface = shadow.light_from_eye * vec4f(eye_position, 1.0);
    // Stepping off the surface by the filter's reach keeps it from shadowing itself.
    let lift = shadow.light_from_eye * vec4f(normal * (2.0 * map.texel), 0.0);
    var point = on_surface + lift * on_surface.w;
#if POINT_SHADOWS
    if shadow.offsets[0].w > 0.0 {
        point = on_cube_face(on_surface.xyz + lift.xyz * greatest(abs(on_surface.xyz)), &map);
    }
#endif
    let place = point.xyz / point.w * map.scale + map.offset;
    return ShadowPlace(place, map.tile, point.w > 0.0 && is_on_tile(place.xy, map.tile));
}

fn light_visibility(shadow: Shadow, eye_position: vec3f, normal: vec3f) -> f32 {
    let at = shadow_place(shadow, eye_position, normal);
    return select(1.0, filtered_shadow(at.place, at.tile), at.is_on_map);
}

fn key_light_visibility(eye_position: vec3f, normal: vec3f) -> f32 {
#if ACCURATE
    return light_visibility(key_shadow(), eye_position, normal);
#else
    // The rest of the studio fills these shadows, so a cheaper filter looks the same.
    let at = shadow_place(key_shadow(), eye_position, normal);
    return select(1.0, quickly_filtered_shadow(at.place, at.tile), at.is_on_map);
#endif
}
