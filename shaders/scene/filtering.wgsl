// Anisotropic filtering for adapters whose own is missing or slow: several trilinear samples along the footprint.

fn anisotropic_sample(map: texture_2d<f32>, map_sampler: sampler, uv: vec2f) -> vec4f {
    const MAX_SAMPLES = 6.0;
    let size = vec2f(textureDimensions(map));
    let across = dpdx(uv) * size * frame.texture_footprint;
    let down = dpdy(uv) * size * frame.texture_footprint;
    let long_axis = select(down, across, dot(across, across) > dot(down, down));
    let long_side = max(length(long_axis), 1e-10);
    let short_side = max(abs(across.x * down.y - across.y * down.x) / long_side, 1.0);
    let count = clamp(ceil(long_side / short_side - 0.4), 1.0, MAX_SAMPLES);
    let level = log2(long_side / count);
    let stride = long_axis / (size * count);
    var sum = vec4f();
    for (var index = 0.5; index < count; index += 1.0) {
        sum += textureSampleLevel(map, map_sampler, uv + stride * (index - 0.5 * count), level);
    }
    return sum / count;
}
