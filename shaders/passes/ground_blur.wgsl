// Smooths the ground's sums. The sky's shadow is sharp only where it is deep, and shows its directions where it is faint.

#include passes/cover

#input raw_sums: filtered

// The mean over a square of an even number of texels a side, about a texel's corner.
fn box_mean(corner: vec2f, side: f32) -> vec4f {
    var sum = vec4f();
    for (var y = 1.0 - 0.5 * side; y < 0.5 * side; y += 2.0) {
        for (var x = 1.0 - 0.5 * side; x < 0.5 * side; x += 2.0) {
            sum += textureSampleLevel(raw_sums, raw_sums_sampler, (corner + vec2f(x, y)) / frame.viewport_size, 0.0);
        }
    }
    return sum * 4.0 / (side * side) + 1e-5;
}

// `parameters[0].x` is 1 if the key light is wide, so that its shadow softens in the same way.
@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let narrow = box_mean(position.xy + 0.5, 4.0);
    let wide = box_mean(position.xy + 0.5, 12.0);
    let softness = smoothstep(0.6, 0.92, wide.x / wide.y) * vec2f(1.0, frame.parameters[0].x);
    return vec4f(mix(narrow.xz / narrow.yw, wide.xz / wide.yw, softness), 0.0, 0.0);
}
