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

// `normal` is on the side that the light falls on.
fn light_visibility(shadow: Shadow, eye_position: vec3f, normal: vec3f) -> f32 {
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
    return select(1.0, filtered_shadow(place, map.tile), point.w > 0.0 && is_on_tile(place.xy, map.tile));
}
