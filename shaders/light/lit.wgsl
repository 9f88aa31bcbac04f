// The light that a surface sends to the eye. From the top: clearcoat, sheen, the specular lobe, and what that lets
// through, which is reflected diffusely or transmitted.

#include light/brdf
#include light/environment
#include light/punctual
#if SHADOWS KEY_SHADOW
#include light/shadows
#endif
#if VISIBILITY
#include light/visibility
#endif
#if GATHERED
#include light/sampling
#endif
#if IRIDESCENCE
#include light/thin_film
#endif
#if TRANSMISSION
#include light/transmission
#endif

// What is derived once for all the lights.
struct ShadingPoint {
    view: vec3f,
    n_dot_v: f32,
    alpha: f32,
    f0: vec3f,
    f90: f32,
    // What the specular lobe reflects of light from all around, and what it leaves to the base.
    specular_albedo: vec3f,
    base_share: vec3f,
    // Gives back what one bounce between microfacets loses.
    compensation: vec3f,
    // The base's colours, each times its share.
    diffuse: vec3f,
    diffusely_transmitted: vec3f,
    transmitted: vec3f,
    // What the clearcoat and the sheen leave to all that is under them.
    under_coat: f32,
    under_sheen: f32,
#if IRIDESCENCE
    film_fresnel: vec3f,
#endif
#if ANISOTROPY
    // The grain, the direction across it, and the normal.
    grain_axes: mat3x3f,
#endif
#if SHEEN
    sheen_albedo: f32,
#endif
}

// Beer's law.
fn attenuation(distance: f32) -> vec3f {
#if VOLUME
    return exp(-material.absorption * distance);
#else
    return vec3f(1.0);
#endif
}

fn shading_point(surface: Surface) -> ShadingPoint {
    var point: ShadingPoint;
    point.view = towards_eye(surface.eye_position);
    point.n_dot_v = abs(dot(surface.normal, point.view));
    point.alpha = surface.roughness * surface.roughness;
    point.f0 = mix(lobes.dielectric_f0, surface.base_color.rgb, surface.metallic);
    point.f90 = mix(lobes.dielectric_f90, 1.0, surface.metallic);

    // White metal keeps all light at any roughness: Turquin, "Practical Multiple Scattering Compensation for
    // Microfacet Models", 2019.
    let terms = specular_albedo_terms(point.n_dot_v, surface.roughness);
    point.compensation = 1.0 + point.f0 * (1.0 / (terms.x + terms.y) - 1.0);
    point.specular_albedo = (point.f0 * terms.x + point.f90 * terms.y) * point.compensation;
    // A tinted reflection must not tint the base with its complement, so its strongest channel counts for all.
    let dielectric_f0 = greatest(lobes.dielectric_f0);
#if ACCURATE
    point.base_share = vec3f(1.0 - (dielectric_f0 * terms.x + lobes.dielectric_f90 * terms.y) * (1.0 + dielectric_f0 * (1.0 / (terms.x + terms.y) - 1.0)));
#else
    point.base_share = 1.0 - point.specular_albedo - (dielectric_f0 - lobes.dielectric_f0) * terms.x * (1.0 - surface.metallic);
#endif
#if IRIDESCENCE
    let on_dielectric = fresnel_thin_film(point.n_dot_v, lobes.dielectric_f0, lobes.film_thickness);
    let on_metal = fresnel_thin_film(point.n_dot_v, surface.base_color.rgb, lobes.film_thickness);
    point.film_fresnel = mix(on_dielectric, on_metal, surface.metallic);
    let film_albedo = point.film_fresnel * mix(vec3f(terms.x + terms.y), vec3f(1.0), point.film_fresnel);
    point.specular_albedo = mix(point.specular_albedo, film_albedo, lobes.iridescence);
    point.base_share = mix(point.base_share, vec3f(1.0 - greatest(on_dielectric)), lobes.iridescence);
#endif
#if ANISOTROPY
    // A mesh with no UVs has no grain of its own.
    let across = unit(cross(surface.normal, lobes.grain + basis_around(surface.normal)[0] * 1e-6));
    point.grain_axes = mat3x3f(cross(across, surface.normal), across, surface.normal);
#endif

    var base = 1.0 - surface.metallic;
#if TRANSMISSION
    point.transmitted = surface.base_color.rgb * base * lobes.transmission;
    base *= 1.0 - lobes.transmission;
#endif
#if DIFFUSE_TRANSMISSION
    point.diffusely_transmitted = lobes.diffuse_transmission_color * base * lobes.diffuse_transmission;
#if VOLUME
    point.diffusely_transmitted *= attenuation(lobes.thickness);
#endif
    base *= 1.0 - lobes.diffuse_transmission;
#endif
    point.diffuse = surface.base_color.rgb * base;

    point.under_coat = 1.0;
    point.under_sheen = 1.0;
#if CLEARCOAT
    let coat_terms = specular_albedo_terms(abs(dot(lobes.clearcoat_normal, point.view)), lobes.clearcoat_roughness);
    point.under_coat = 1.0 - lobes.clearcoat * saturate(0.04 * coat_terms.x + coat_terms.y);
#endif
#if SHEEN
    point.sheen_albedo = tabulated_albedos(point.n_dot_v, lobes.sheen_roughness).z;
    point.under_sheen = 1.0 - greatest(lobes.sheen_color) * min(point.sheen_albedo, 1.0);
#endif
    return point;
}

#if SHADOWS UNSHADOWED_LIGHTS SUN
// The least alpha of a lobe: a perfect mirror would show a point of light nowhere.
const POINT_SIZE = 0.003;

// The light that is reflected or passed on, for each lux from a direction. `size` is the least alpha that the light's
// own size gives a lobe, and `highlights` scales the base's highlight and the clearcoat's.
fn scattered(direction: vec3f, size: f32, highlights: vec2f, surface: Surface, point: ShadingPoint) -> vec3f {
    let cosine = dot(surface.normal, direction);
    let n_dot_l = saturate(cosine);
    let half = unit(direction + point.view);
    let n_dot_h = saturate(dot(surface.normal, half));
    let grazing = fresnel_schlick(saturate(dot(point.view, half)));
    let alpha = max(point.alpha, size);
#if ANISOTROPY
    let alphas = vec2f(mix(alpha, 1.0, lobes.anisotropy * lobes.anisotropy), alpha);
    var lobe = distribution_ggx_anisotropic(half * point.grain_axes, alphas)
        * visibility_smith_anisotropic(abs(point.view * point.grain_axes), abs(direction * point.grain_axes), alphas);
#else
    var lobe = distribution_ggx(n_dot_h, alpha) * visibility_smith_correlated(point.n_dot_v, n_dot_l, alpha);
#endif
    var fresnel = mix(point.f0, vec3f(point.f90), grazing);
    var base_share = vec3f(1.0 - mix(greatest(lobes.dielectric_f0), lobes.dielectric_f90, grazing));
#if IRIDESCENCE
    fresnel = mix(fresnel, point.film_fresnel, lobes.iridescence);
    base_share = mix(base_share, point.base_share, lobes.iridescence);
#endif
#if ACCURATE
    fresnel *= point.compensation;
    base_share = point.base_share;
#endif
    var light = (point.diffuse * base_share / PI + fresnel * lobe * highlights.x) * n_dot_l;
#if DIFFUSE_TRANSMISSION
    light += point.diffusely_transmitted * point.base_share * (saturate(-cosine) / PI);
#endif
#if TRANSMISSION
    // The reflection's lobe, mirrored in the surface.
    let through_alpha = max(transmitted_alpha(point.alpha), size);
    let through_half = unit(direction - 2.0 * cosine * surface.normal + point.view);
    let through = distribution_ggx(saturate(dot(surface.normal, through_half)), through_alpha)
        * visibility_smith_correlated(point.n_dot_v, abs(cosine), through_alpha);
    let depth = length(path_within(surface.normal, point.view, material.ior));
    light += point.transmitted * point.base_share * attenuation(depth) * (through * saturate(-cosine));
#endif
#if SHEEN
    let sheen_alpha = max(lobes.sheen_roughness * lobes.sheen_roughness, 0.01);
    let sheen = distribution_charlie(n_dot_h, sheen_alpha) * visibility_charlie(point.n_dot_v, n_dot_l, sheen_alpha);
    light = light * point.under_sheen + lobes.sheen_color * (sheen * n_dot_l / max(point.sheen_albedo, 1.0));
#endif
#if CLEARCOAT
    let coat_alpha = max(lobes.clearcoat_roughness * lobes.clearcoat_roughness, size);
    let coat_n_dot_l = saturate(dot(lobes.clearcoat_normal, direction));
    let coat = distribution_ggx(saturate(dot(lobes.clearcoat_normal, half)), coat_alpha)
        * visibility_smith_correlated(abs(dot(lobes.clearcoat_normal, point.view)), coat_n_dot_l, coat_alpha);
    let coat_share = lobes.clearcoat * mix(0.04, 1.0, grazing) * highlights.y;
    light = light * point.under_coat + coat * coat_n_dot_l * coat_share;
#endif
    return light;
}
#endif

// The normal on the side that a light falls on.
fn lit_side(normal: vec3f, direction: vec3f) -> vec3f {
#if TRANSMISSION DIFFUSE_TRANSMISSION
    return faceForward(normal, -direction, normal);
#else
    return normal;
#endif
}

fn key_visibility(surface: Surface) -> f32 {
#if KEY_SHADOW
    let side = lit_side(surface.normal, lighting.sun.position.xyz);
    let seen = key_light_visibility(surface.eye_position, side);
    return select(1.0, seen, dot(side, lighting.sun.position.xyz) > -0.15);
#elif GATHERED_KEY
    return visibility.key;
#else
    return 1.0;
#endif
}

// A rough lobe leans from the mirror direction towards the normal.
fn reflection_direction(normal: vec3f, view: vec3f, roughness: f32) -> vec3f {
    let alpha = roughness * roughness;
    return unit(mix(reflect(-view, normal), normal, alpha * alpha));
}

#if VISIBILITY
// Light that is turned away by nearby surfaces of the same albedo partly comes back: a geometric series.
fn with_interreflection(share: f32, albedo: vec3f) -> vec3f {
    return share / (1.0 - 0.8 * saturate(albedo) * (1.0 - share));
}
#endif

fn ambient_diffuse(surface: Surface, normal: vec3f, albedo: vec3f, key: f32) -> vec3f {
#if GATHERED
    // A baked map and the buffers estimate the same thing, so they do not multiply.
    return max(environment_irradiance(normal, vec2f(min(visibility.diffuse, surface.occlusion), key)) + visibility.bounced, vec3f());
#elif VISIBILITY
    let share = with_interreflection(min(visibility.diffuse, surface.occlusion), albedo);
    return environment_irradiance(normal, vec2f(1.0, 0.0)) * share + environment_irradiance(normal, vec2f(0.0, key));
#else
    return environment_irradiance(normal, vec2f(1.0, key)) * surface.occlusion;
#endif
}

#if GATHERED
// The mean radiance over the specular lobe itself. A blurred level stands for a lobe that is round, as it is only
// when seen head on. Each frame of a still takes other samples, and a level that is blurred just enough to join them.
fn sampled_radiance(axes: mat3x3f, eye: vec3f, alphas: vec2f, f0: f32, shares: vec2f) -> vec3f {
    const COUNT = 8.0;
    let view = vec3f((eye * axes).xy, max(dot(eye, axes[2]), 1e-3));
    let narrowed = alphas * (1.0 - 0.5 * frame.sample_spacing * frame.sample_spacing);
    let blur = sqrt(min(alphas.x + alphas.y, 1.0) * 0.5 * frame.sample_spacing);
    let view_lambda = length(view * vec3f(alphas, 1.0)) / view.z;
    var sum = vec4f(environment_radiance(axes[2], 1.0, shares), 1.0) * 1e-5;
    for (var index = 0.0; index < COUNT; index += 1.0) {
        let random = fract(vec2f(index * 0.375, index / COUNT) + frame.sample_offset);
        let half = visible_normal(view, narrowed, random);
        let light = reflect(-view, half);
        let unshadowed = saturate(light.z) * (1.0 + view_lambda) / (view_lambda * abs(light.z) + length(light * vec3f(alphas, 1.0)) + 1e-9);
        let weight = unshadowed * mix(f0, 1.0, fresnel_schlick(saturate(dot(view, half))));
#if PANORAMA
        // Level 1 is the first that is without the sun.
        sum += vec4f(panorama_radiance(axes * light, max(panorama_level(blur), 1.0)) * shares.x, 1.0) * weight;
#else
        sum += vec4f(environment_radiance(axes * light, blur, shares), 1.0) * weight;
#endif
    }
    return sum.rgb / sum.a;
}
#endif

fn ambient_specular(surface: Surface, point: ShadingPoint, normal: vec3f, roughness: f32, key: f32) -> vec3f {
    return ambient_along(surface, point, reflection_direction(normal, point.view, roughness), roughness, key);
}

fn ambient_along(surface: Surface, point: ShadingPoint, direction: vec3f, roughness: f32, key: f32) -> vec3f {
#if GATHERED
    return environment_radiance(direction, roughness, vec2f(visibility.specular, key)) + visibility.reflected;
#elif VISIBILITY
    // Lagarde and de Rousiers, "Moving Frostbite to Physically Based Rendering", 2014.
    let open = min(visibility.diffuse, surface.occlusion);
    let share = saturate(pow(point.n_dot_v + open + 1e-6, exp2(-16.0 * roughness * roughness - 1.0)) - 1.0 + open);
    return environment_radiance(direction, roughness, vec2f(luminance(with_interreflection(share, point.f0)), key));
#else
    return environment_radiance(direction, roughness, vec2f(1.0, key)) * surface.occlusion;
#endif
}

fn ambient_light(surface: Surface, point: ShadingPoint, key: f32) -> vec3f {
    var mirror_normal = surface.normal;
#if ANISOTROPY
    // A stretched lobe is taken for a round one about a normal that is bent along the grain: McAuley, 2015.
    let across = point.grain_axes[1];
    let straightness = pow(1.0 - lobes.anisotropy * (1.0 - surface.roughness) + 1e-6, 4.0);
    mirror_normal = unit(mix(unit(cross(cross(across, point.view), across)), surface.normal, straightness));
#endif
    var mirrored = ambient_specular(surface, point, mirror_normal, surface.roughness, key);
#if GATHERED
#if PANORAMA STUDIO
#if ANISOTROPY
    let axes = point.grain_axes;
    let alphas = vec2f(mix(point.alpha, 1.0, lobes.anisotropy * lobes.anisotropy), point.alpha);
#else
    let axes = basis_around(surface.normal);
    let alphas = vec2f(point.alpha);
#endif
    let sampled = sampled_radiance(axes, point.view, max(alphas, vec2f(1e-4)), luminance(point.f0), vec2f(visibility.specular, key));
    // A near mirror needs no samples, and light that has bounced between microfacets comes from all around.
    let once = smoothstep(0.01, 0.03, alphas.x) / point.compensation;
    mirrored = mix(mirrored, sampled + visibility.reflected, once);
#endif
#endif
    let irradiance = ambient_diffuse(surface, surface.normal, point.diffuse, key);
    var light = irradiance * point.diffuse * point.base_share + mirrored * point.specular_albedo;
#if DIFFUSE_TRANSMISSION
    light += ambient_diffuse(surface, -surface.normal, point.diffuse, key) * point.diffusely_transmitted * point.base_share;
#endif
#if SHEEN
    // Fibres catch light from all round the rim, so their lobe is wide whatever their roughness.
    let around = mix(irradiance, ambient_specular(surface, point, surface.normal, 0.8, key), 0.5);
    light = light * point.under_sheen + around * lobes.sheen_color * min(point.sheen_albedo, 1.0);
#endif
#if CLEARCOAT
    light = mix(ambient_specular(surface, point, lobes.clearcoat_normal, lobes.clearcoat_roughness, key), light, point.under_coat);
#endif
    return light;
}

// The built-in shading, in linear light and times the exposure. Custom shaders may call it.
fn lit(surface: Surface) -> vec3f {
    let point = shading_point(surface);
    let key = key_visibility(surface);
    var light = ambient_light(surface, point, key);
#if TRANSMISSION
    light += transmitted_light(surface, point, point.transmitted * point.base_share * point.under_sheen * point.under_coat);
#endif
#if EMISSIVE
    light += surface.emissive * (frame.exposure * point.under_coat);
#endif
#if SUN
    // A panorama's sharpest levels keep its sun, so a mirror must not show it twice.
    var highlights = vec2f(saturate(panorama_level(surface.roughness)));
#if CLEARCOAT
    highlights.y = saturate(panorama_level(lobes.clearcoat_roughness));
#endif
    light += lighting.sun.color * key * scattered(lighting.sun.position.xyz, lighting.sun.cone.x, highlights, surface, point);
#endif
#if SHADOWS
    for (var index = 0u; index < lighting.shadowed_light_count; index++) {
        let incoming = incoming_from(lighting.lights[index], surface.eye_position);
        let seen = visibility_of_light(index, surface.eye_position, lit_side(surface.normal, incoming.direction));
        light += incoming.illuminance * seen * scattered(incoming.direction, POINT_SIZE, vec2f(1.0), surface, point);
    }
#endif
#if UNSHADOWED_LIGHTS
    for (var index = lighting.shadowed_light_count; index < lighting.light_count; index++) {
        let incoming = incoming_from(lighting.lights[index], surface.eye_position);
        light += incoming.illuminance * scattered(incoming.direction, POINT_SIZE, vec2f(1.0), surface, point);
    }
#endif
    return light;
}
