// From linear light to what a display shows.

fn srgb_from_linear(light: vec3f) -> vec3f {
    return select(1.055 * pow(max(light, vec3f(1e-4)), vec3f(1.0 / 2.4)) - 0.055, light * 12.92, light <= vec3f(0.0031308));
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
    let new_peak = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    return mix(vec3f(new_peak), color * (new_peak / peak), 1.0 / (DESATURATION * (peak - new_peak) + 1.0));
}
