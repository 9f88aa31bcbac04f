// The picture that glass looks through to, and its ever more blurred levels.

#include passes/cover
#include color

struct Weighted {
    @location(0) color: vec4f,
    @location(1) weight: f32,
}

#if FIRST_LEVEL
#input picture: loaded
#input opaque_depth: loaded
#input nearest_layer: loaded

// `parameters[0].x` is the depth of the nearest glass anywhere.
@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> Weighted {
    let pixel = vec2i(position.xy);
    var color = textureLoad(picture, pixel, 0);
#if DECODE_SRGB
    color = vec4f(linear_from_srgb(color.rgb / max(color.a, 1e-6)) * color.a, color.a);
#endif
    let layer = textureLoad(nearest_layer, pixel, 0).r;
    let is_foreground = textureLoad(opaque_depth, pixel, 0).r > select(frame.parameters[0].x, layer * 1.00001, layer > 0.0);
    let weight = select(1.0, 1.0 / 1024.0, is_foreground);
    return Weighted(color * weight, weight);
}
#else
#input finer: filtered
#input finer_weight: filtered

// Four bilinear samples make a tent over 4x4 texels of the level before.
@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> Weighted {
    var sum: Weighted;
    var offset = vec2f(0.375);
    for (var index = 0; index < 4; index++) {
        let uv = (position.xy + offset) / frame.viewport_size;
        sum.color += 0.25 * textureSampleLevel(finer, finer_sampler, uv, 0.0);
        sum.weight += 0.25 * textureSampleLevel(finer_weight, finer_weight_sampler, uv, 0.0).r;
        offset = vec2f(-offset.y, offset.x);
    }
    return sum;
}
#endif
