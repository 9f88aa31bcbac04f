// Warps a facet's depth, normals and ids onto its pixels. All three are those of the nearest texel's surface.

#include lens/map

#if DATA_DEPTH
#input facet_depth: bits

// It is linear across a plane, and 0 where nothing is drawn.
fn inverse_depth(texel: vec2i) -> f32 {
    let depth = bitcast<f32>(textureLoad(facet_depth, texel, 0).x);
    return select(1.0 / depth, 0.0, depth == 0.0);
}

fn is_straight(rise: f32, next_rise: f32) -> bool {
    return abs(rise - next_rise) <= 0.1 * abs(rise + next_rise);
}

// The slope of a texel's own surface along an axis. It takes three texels in a line, so it never spans an edge.
fn slope(texel: vec2i, axis: vec2i) -> f32 {
    let before = inverse_depth(texel - axis);
    let after = inverse_depth(texel + axis);
    let back = inverse_depth(texel) - before;
    let forth = after - inverse_depth(texel);
    if is_straight(back, forth) {
        return (back + forth) / 2.0;
    }
    if is_straight(forth, inverse_depth(texel + 2 * axis) - after) {
        return forth;
    }
    return select(0.0, back, is_straight(back, before - inverse_depth(texel - 2 * axis)));
}

// The nearest texel's surface, followed from the texel's centre to the pixel's own line of sight.
fn depth_at(place: vec2f) -> f32 {
    let texel = vec2i(place);
    let nearest = inverse_depth(texel);
    let rise = dot(fract(place) - 0.5, vec2f(slope(texel, vec2i(1, 0)), slope(texel, vec2i(0, 1))));
    let sight = frame.parameters[1].xy + place * frame.parameters[1].z;
    let stretch = sqrt(1.0 + dot(sight, sight) * frame.parameters[1].w);
    return select(stretch / max(nearest + rise, nearest / 2.0), 0.0, nearest == 0.0);
}
#endif
#if DATA_NORMALS
#input facet_normals: bits
#endif
#if DATA_IDS
#input facet_ids: bits
#endif

struct Warped {
#if DEPTH_AS_BITS
    @location(0) depth: u32,
#elif DATA_DEPTH
    @location(0) depth: f32,
#endif
#if NORMALS_AS_BITS
    @location(1) normal: vec4u,
#elif DATA_NORMALS
    @location(1) normal: vec4f,
#endif
#if DATA_IDS
    @location(2) id: u32,
#endif
}

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> Warped {
    let place = place_in_facet(position.xy);
    if place.z == 0.0 {
        discard;
    }
    var warped: Warped;
#if DEPTH_AS_BITS
    warped.depth = bitcast<u32>(depth_at(place.xy));
#elif DATA_DEPTH
    warped.depth = depth_at(place.xy);
#endif
#if NORMALS_AS_BITS
    warped.normal = textureLoad(facet_normals, vec2i(place.xy), 0);
#elif DATA_NORMALS
    warped.normal = bitcast<vec4f>(textureLoad(facet_normals, vec2i(place.xy), 0));
#endif
#if DATA_IDS
    warped.id = textureLoad(facet_ids, vec2i(place.xy), 0).x;
#endif
    return warped;
}
