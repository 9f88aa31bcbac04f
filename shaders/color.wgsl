// From linear light to what a display shows.

// A least-squares fit of the sRGB curve, true to a fifth of an 8-bit step. `pow` is slow on a software adapter.
fn srgb_from_linear(light: vec3f) -> vec3f {
    let x = saturate(light);
    let root = sqrt(x);
    let curve = (root * (1.4237823 - 0.1885184 * x) + 3.1441372 * x - 0.0406229) / (3.3390794 * root + 1.0);
    return select(curve, x * 12.92, x <= vec3f(0.0031308));
}

fn linear_from_srgb(value: vec3f) -> vec3f {
    return select(pow((max(value, vec3f()) + 0.055) / 1.055, vec3f(2.4)), value / 12.92, value <= vec3f(0.04045));
}

// The Khronos PBR Neutral tone mapper, 2024.
fn tone_map_pbr_neutral(light: vec3f) -> vec3f {
    const KNEE = 0.76;
    const DESATURATION = 0.15;
    let darkest = min(min(light.r, light.g), min(light.b, 0.08));
    let color = light - (darkest - 6.25 * darkest * darkest);
    // Below the knee both peaks equal it, and the colour passes unchanged.
    let peak = max(max(color.r, color.g), max(color.b, KNEE));
    // The new peak is `above / below`, and the colour keeps `below / whiter` of its saturation. One division serves for
    // all three, since a software adapter has to wait for each.
    let below = peak + (1.0 - 2.0 * KNEE);
    let above = below - (1.0 - KNEE) * (1.0 - KNEE);
    let excess = DESATURATION * (peak * below - above);
    let whiter = below + excess;
    return (color * below + peak * excess) * (above / (below * whiter * peak));
}

fn displayed(light: vec3f) -> vec3f {
#if TONE_MAPPING_BY_UNIFORM
    return mix(max(light, vec3f()), tone_map_pbr_neutral(clamp(light, vec3f(), vec3f(1e8))), frame.tone_mapping);
#elif TONE_MAPPED
    return tone_map_pbr_neutral(clamp(light, vec3f(), vec3f(1e8)));
#else
    return light;
#endif
}

// The light that is displayed as a colour. White would be infinitely bright, and show through any tint, so the curve
// is followed only as far as a light of 1.
fn light_from_displayed(color: vec3f) -> vec3f {
#if TONE_MAPPED TONE_MAPPING_BY_UNIFORM
    let peak = max(greatest(color), 0.76);
    let on_curve = min(peak, 0.88);
    let expanded = color * ((0.0576 / (1.0 - on_curve) + 0.52 + peak - on_curve) / peak);
    let darkest = clamp(least(expanded), 0.0, 0.04);
    return mix(color, expanded + (0.4 * sqrt(darkest) - darkest), frame.tone_mapping);
#else
    return color;
#endif
}

// Linear colour, premultiplied by alpha, as the target stores it.
fn stored(color: vec4f) -> vec4f {
#if ENCODE_SRGB
    return vec4f(srgb_from_linear(color.rgb / max(color.a, 1e-6)) * color.a, color.a);
#else
    return color;
#endif
}
