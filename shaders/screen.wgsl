// Passes over a rectangle of the target: filling a background, and copying a finished picture.

@group(0) @binding(0) var picture: texture_2d<f32>;

// One triangle that covers the viewport.
@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner & 2u) * 2.0 - 1.0, 0.0, 1.0);
}

// The blend constant turns this into the background's colour.
@fragment
fn fill() -> @location(0) vec4f {
    return vec4f(1.0);
}

@fragment
fn copy(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let color = textureLoad(picture, vec2u(position.xy), 0);
#if SKIP_EMPTY
    if color.a == 0.0 {
        discard;
    }
#endif
#if ENCODE_SRGB
    return vec4f(srgb_from_linear(color.rgb / max(color.a, 1e-6)) * color.a, color.a);
#else
    return color;
#endif
}
