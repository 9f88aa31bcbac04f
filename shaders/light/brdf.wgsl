// The terms of glTF's material model. `alpha` is roughness squared.

// Walter et al., "Microfacet Models for Refraction through Rough Surfaces", 2007.
fn distribution_ggx(n_dot_h: f32, alpha: f32) -> f32 {
    let lobe = alpha / (n_dot_h * n_dot_h * (alpha * alpha - 1.0) + 1.0);
    return lobe * lobe / PI;
}

// Heitz, "Understanding the Masking-Shadowing Function in Microfacet-Based BRDFs", 2014. It includes 1 / (4 n·l n·v).
fn visibility_smith_correlated(n_dot_v: f32, n_dot_l: f32, alpha: f32) -> f32 {
    let squared = alpha * alpha;
    let by_view = n_dot_l * sqrt(n_dot_v * n_dot_v * (1.0 - squared) + squared);
    let by_light = n_dot_v * sqrt(n_dot_l * n_dot_l * (1.0 - squared) + squared);
    return 0.5 / max(by_view + by_light, 1e-6);
}

// Schlick, "An Inexpensive BRDF Model for Physically-based Rendering", 1994: the weight of grazing reflection.
fn fresnel_schlick(cosine: f32) -> f32 {
    let rest = 1.0 - cosine;
    let squared = rest * rest;
    return squared * squared * rest;
}

#if ANISOTROPY
// The two terms above, with a roughness for each axis. The vectors are in the space of grain, cross-grain and normal.
fn distribution_ggx_anisotropic(half: vec3f, alphas: vec2f) -> f32 {
    let stretched = vec3f(half.xy / alphas, half.z);
    let squared = dot(stretched, stretched);
    return 1.0 / (PI * alphas.x * alphas.y * max(squared * squared, 1e-12));
}

fn visibility_smith_anisotropic(view: vec3f, light: vec3f, alphas: vec2f) -> f32 {
    let by_view = light.z * length(vec3f(view.xy * alphas, view.z));
    let by_light = view.z * length(vec3f(light.xy * alphas, light.z));
    return 0.5 / max(by_view + by_light, 1e-6);
}
#endif

#if SHEEN
// Estevez and Kulla, "Production Friendly Microfacet Sheen BRDF", 2017. `src/render/light/albedo.rs` integrates these.
fn distribution_charlie(n_dot_h: f32, alpha: f32) -> f32 {
    return (2.0 + 1.0 / alpha) * pow(max(1.0 - n_dot_h * n_dot_h, 1e-6), 0.5 / alpha) / (2.0 * PI);
}

fn lambda_charlie(cosine: f32, alpha: f32) -> f32 {
    let smoothness = (1.0 - alpha) * (1.0 - alpha);
    let fit = mix(vec4f(21.5473, 3.82987, 0.19823, -1.97760), vec4f(25.3245, 3.32435, 0.16801, -1.27393), smoothness);
    // The fit is mirrored about its middle.
    let places = vec2f(max(min(cosine, 1.0 - cosine), 1e-6), 0.5);
    let logs = fit.x / (1.0 + fit.y * pow(places, fit.zz)) + fit.w * places + mix(-4.32054, -4.85967, smoothness);
    return exp(select(2.0 * logs.y - logs.x, logs.x, cosine < 0.5));
}

fn visibility_charlie(n_dot_v: f32, n_dot_l: f32, alpha: f32) -> f32 {
    return 0.25 / max((1.0 + lambda_charlie(n_dot_v, alpha) + lambda_charlie(n_dot_l, alpha)) * n_dot_v * n_dot_l, 1e-6);
}
#endif

#if SHEEN ACCURATE
#input albedo_table: filtered

// The specular lobe's albedo is `f0 * x + f90 * y`, and the sheen's is `z`.
fn tabulated_albedos(n_dot_v: f32, roughness: f32) -> vec3f {
    return textureSampleLevel(albedo_table, albedo_table_sampler, (vec2f(sqrt(n_dot_v), roughness) * 31.0 + 0.5) / 32.0, 0.0).xyz;
}
#endif

#if ACCURATE
fn specular_albedo_terms(n_dot_v: f32, roughness: f32) -> vec2f {
    return tabulated_albedos(n_dot_v, roughness).xy;
}
#else
// The specular lobe's albedo is `f0 * x + f90 * y`. The fit's constants are from Karis, "Physically Based Shading on
// Mobile", 2014; his exp2(-9.28 n·v) is taken as an eighth power, which is cheaper on a software adapter.
fn specular_albedo_terms(n_dot_v: f32, roughness: f32) -> vec2f {
    let smoothness = 1.0 - roughness;
    var falloff = 1.0 - 0.75 * n_dot_v;
    falloff *= falloff;
    falloff *= falloff;
    let grazing = min(smoothness * smoothness, falloff * falloff) * smoothness + 0.0425 - 0.0275 * roughness;
    return vec2f(1.04 - 0.572 * roughness - 1.04 * grazing, 1.04 * grazing + 0.022 * roughness - 0.04);
}
#endif
