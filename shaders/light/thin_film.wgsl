// Interference in a thin film: Belcour and Barla, "A Practical Extension to Microfacet Theory for the Modeling of
// Varying Iridescence", 2017, with the simplifications of KHR_materials_iridescence.

fn reflectance_between(inner: vec3f, outer: f32) -> vec3f {
    let amplitude = (inner - outer) / (inner + outer);
    return amplitude * amplitude;
}

// The colour of light that interferes over a difference of path, in nanometres. Each of CIE's X, Y and Z curves is
// a Gaussian in wavenumber, and X has a second, so their Fourier transforms are damped cosines.
fn interference_color(path: f32, phase_shift: vec3f) -> vec3f {
    const AMPLITUDES = vec4f(5.4856e-13, 4.4201e-13, 5.2481e-13, 9.7470e-14);
    const CENTRES = vec4f(1.6810e6, 1.7953e6, 2.2084e6, 2.2399e6);
    const VARIANCES = vec4f(4.3278e9, 9.3046e9, 6.6121e9, 4.5282e9);
    const RGB_FROM_XYZ = mat3x3f(3.2404542, -0.9692660, 0.0556434, -1.5371385, 1.8760108, -0.2040259, -0.4985314, 0.0415560, 1.0572252);
    let phase = 2.0 * PI * path * 1e-9;
    let terms = AMPLITUDES * sqrt(2.0 * PI * VARIANCES) * cos(CENTRES * phase + phase_shift.xyzx) * exp(-phase * phase * VARIANCES);
    return RGB_FROM_XYZ * (terms.xyz + vec3f(terms.w, 0.0, 0.0)) / 1.0685e-7;
}

// The reflectance of a film, of a thickness in nanometres, on a base that has a reflectance of `base_f0` in air.
fn fresnel_thin_film(cosine: f32, base_f0: vec3f, thickness: f32) -> vec3f {
    // A film that thins to nothing must leave the base as it was.
    let film_ior = mix(1.0, material.film_ior, smoothstep(0.0, 0.03, thickness));
    let cosine_within = sqrt(max(1.0 - (1.0 - cosine * cosine) / (film_ior * film_ior), 0.0));
    let root = sqrt(clamp(base_f0, vec3f(), vec3f(0.9999)));
    let base_ior = (1.0 + root) / (1.0 - root);
    let at_top = mix(reflectance_between(vec3f(film_ior), 1.0).x, 1.0, fresnel_schlick(cosine));
    let at_base = mix(reflectance_between(base_ior, film_ior), vec3f(1.0), fresnel_schlick(cosine_within));
    let phase_shift = select(vec3f(PI), vec3f(2.0 * PI), base_ior < vec3f(film_ior));
    let path = 2.0 * film_ior * thickness * cosine_within;

    // Airy's sum over the bounces within the film: its mean, and the first two harmonics.
    let round_trip = clamp(at_top * at_base, vec3f(1e-5), vec3f(0.9999));
    let returned = (1.0 - at_top) * (1.0 - at_top) * at_base / (1.0 - round_trip);
    let first = 2.0 * (returned - (1.0 - at_top)) * sqrt(round_trip);
    let harmonics = interference_color(path, phase_shift) + sqrt(round_trip) * interference_color(2.0 * path, 2.0 * phase_shift);
    return saturate(at_top + returned + first * harmonics);
}
