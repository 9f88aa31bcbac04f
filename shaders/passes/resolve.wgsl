// Mixes four samples of raw sRGB values in linear light. Each is opaque or clear.

#include passes/cover
#include color

#input samples: multisampled

// A fit of the sRGB curve, true to a fifteenth of an 8-bit step.
fn sample_light(pixel: vec2i, index: i32) -> vec4f {
    let texel = textureLoad(samples, pixel, index);
    let x = texel.rgb;
    let curve = 0.0010461 + x * (0.0284079 + x * (0.5603444 + x * (0.5265854 - 0.116848 * x)));
    return vec4f(select(curve, x * (1.0 / 12.92), x <= vec3f(0.04045)), texel.a);
}

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(position.xy);
    return stored(0.25 * (sample_light(pixel, 0) + sample_light(pixel, 1) + sample_light(pixel, 2) + sample_light(pixel, 3)));
}
