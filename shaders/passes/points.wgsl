// Reads a layer of points, and writes its colour and depth: either spread over each point's footprint, or shaded.
//
// `parameters[0]` holds the offset from a pixel to the layer's texel, the points' width, and the eye dome's radius.

#include passes/cover
#include color

#input point_colors: loaded
#input point_depths: loaded

struct Output {
    @location(0) color: vec4f,
    @builtin(frag_depth) depth: f32,
}

fn depth_at(texel: vec2i) -> f32 {
    return textureLoad(point_depths, texel, 0).r;
}

#if EYE_DOME
// Boucheny, "Visualisation scientifique de grands volumes de données", 2009: a pixel is darker the more its neighbours
// rise in front of it. Here that is measured as a slope, so the scene's scale does not matter, and empty neighbours do
// not count, so a lone point keeps its colour.
fn eye_dome(pixel: vec2f, texel: vec2i, depth: f32) -> f32 {
    const DARKEST = 0.1;
    const STRENGTH = 0.35;
    let radius = i32(frame.parameters[0].w);
    let around = vec4f(
        depth_at(texel + vec2i(radius, 0)),
        depth_at(texel - vec2i(radius, 0)),
        depth_at(texel + vec2i(0, radius)),
        depth_at(texel - vec2i(0, radius)),
    );
    let own = frame.eye_from_pixel * vec4f(pixel, depth, 1.0);
    let nearer = max(around - depth, vec4f());
    let per_depth = frame.eye_from_pixel[2];
    let rise = (own.z + per_depth.z * nearer) / (own.w + per_depth.w * nearer) - own.z / own.w;
    let pixels_per_unit = abs(frame.pixel_from_eye[1].y * own.w);
    let slope = dot(abs(rise), vec4f(pixels_per_unit / f32(radius)));
    return mix(DARKEST, 1.0, 1.0 / (1.0 + STRENGTH * slope));
}
#endif

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> Output {
    var texel = vec2i(position.xy + frame.parameters[0].xy);
#if SPREAD_POINTS
    let width = i32(frame.parameters[0].z);
    let first = texel - (width - 1) / 2;
    var depth = 0.0;
    for (var y = 0; y < MAX_SPREAD; y++) {
        for (var x = 0; x < MAX_SPREAD; x++) {
            let cell = first + vec2i(x, y);
            var is_covering = max(x, y) < width;
#if ROUND_POINTS
            let apart = vec2i(x, y) * 2 - (width - 1);
            is_covering &= dot(apart, apart) <= width * width;
#endif
            let found = depth_at(cell);
            let wins = is_covering & (found > depth);
            texel = select(texel, cell, wins);
            depth = select(depth, found, wins);
        }
    }
#else
    let depth = depth_at(texel);
#endif
    if depth == 0.0 {
        discard;
    }
    var color = textureLoad(point_colors, texel, 0).rgb;
#if EYE_DOME
    color *= eye_dome(position.xy, texel, depth);
#endif
    return Output(stored(vec4f(color, 1.0)), depth);
}

// Loops of a fixed length are unrolled.
#if WIDELY_SPREAD_POINTS
const MAX_SPREAD = 6;
#else
const MAX_SPREAD = 3;
#endif
