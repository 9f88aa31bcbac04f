// Light from all around: a studio given by a formula, a prefiltered panorama, or one colour.
//
// `environment_irradiance` is the mean radiance over the cosine lobe about a normal, and `environment_radiance` the
// mean over the specular lobe about a direction. `shares` is how much is seen of the surroundings, and of the studio's
// key light. A panorama's sun, where it has been taken out, is `lighting.sun`.

#if STUDIO
// `src/render/light/studio.rs` has the same constants.
// The radiance of the walls and ceiling, and of the floor, which ends at this height of a unit direction.
const STUDIO_WALLS = 0.45;
const STUDIO_FLOOR = 0.13;
const STUDIO_HORIZON = -0.4;
// The key, fill and back lights: the radiance of a white matt surface that faces each.
const STUDIO_LIGHTS = vec3f(0.66, 0.17, 0.30);
// One minus the cosine of each light's angular radius.
const STUDIO_LIGHT_SIZES = vec3f(0.02, 0.04, 0.09);

fn studio_cosines(direction: vec3f) -> vec4f {
    return direction * mat4x3f(lighting.studio[0].xyz, lighting.studio[1].xyz, lighting.studio[2].xyz, lighting.studio[3].xyz);
}

fn environment_irradiance(normal: vec3f, shares: vec2f) -> vec3f {
    let facing = studio_cosines(normal);
    let room = mix(STUDIO_FLOOR, STUDIO_WALLS, 0.5 - 0.4 * STUDIO_HORIZON + 0.4 * facing.x);
    // A large light wraps a little past the terminator.
    return lighting.environment_gain * (room * shares.x + dot(STUDIO_LIGHTS * shares.yxx, max(facing.yzw * 0.87 + 0.13, vec3f())));
}

fn environment_radiance(direction: vec3f, roughness: f32, shares: vec2f) -> vec3f {
    // Each light is a Lorentzian in 1 - cos, which has GGX's tail. Roughness widens it, and it dims so that it sends
    // the same light.
    let mirrored = studio_cosines(direction);
    let alpha = roughness * roughness;
    let width = STUDIO_LIGHT_SIZES + min(1.3 * alpha * alpha, 0.2 + 0.2 * alpha);
    let away = 1.0 - mirrored.yzw;
    let glows = width * (1.0 / PI + 0.105 * width) / (width * width + away * away);
    let above_floor = saturate(0.5 + (mirrored.x - STUDIO_HORIZON) / (0.2 + 2.3 * alpha));
    return lighting.environment_gain * (mix(STUDIO_FLOOR, STUDIO_WALLS, above_floor) * shares.x + dot(STUDIO_LIGHTS * shares.yxx, glows));
}
#elif PANORAMA
#input panorama: wrapped

// Level `k` is blurred for roughness (k / 5)^1.5. The last is the cosine lobe, so it serves for diffuse light too.
// Level 0 is about 1024 texels wide, and a larger panorama has sharper levels below 0.
const PANORAMA_LAST_LEVEL = 5.0;

fn panorama_place(eye_direction: vec3f) -> vec2f {
    let direction = lighting.environment_from_eye * eye_direction;
    return vec2f(0.5 + atan2(direction.z, direction.x + 1e-20) / (2.0 * PI), acos(clamp(direction.y, -1.0, 1.0)) / PI);
}

fn panorama_texel(place: vec2f, level: f32) -> vec3f {
    // The blurred levels have a row on each pole, where the light cannot depend on the longitude.
    let inset = select(0.0, exp2(level) / lighting.panorama_rows, level > 1.5);
    let uv = vec2f(place.x, place.y + inset * (0.5 - place.y));
    return textureSampleLevel(panorama, panorama_sampler, uv, level + lighting.sharper_levels).rgb;
}

fn panorama_level(roughness: f32) -> f32 {
    // The levels are blurred for a view head on, and any other stretches the lobe.
    return PANORAMA_LAST_LEVEL * pow(clamp(roughness * 1.02, 1e-6, 1.0), 2.0 / 3.0);
}

fn environment_irradiance(normal: vec3f, shares: vec2f) -> vec3f {
    return lighting.environment_gain * shares.x * panorama_texel(panorama_place(normal), PANORAMA_LAST_LEVEL);
}

fn panorama_radiance(direction: vec3f, level: f32) -> vec3f {
    let place = panorama_place(direction);
    let below = min(floor(level), PANORAMA_LAST_LEVEL - 1.0);
    return lighting.environment_gain * mix(panorama_texel(place, below), panorama_texel(place, below + 1.0), level - below);
}

fn environment_radiance(direction: vec3f, roughness: f32, shares: vec2f) -> vec3f {
    var level = panorama_level(roughness);
#if SHARP_PANORAMA
    // A mirror shows as much detail as its lobe and its pixels can hold.
    let blur = max(2.0 * roughness * roughness, max(length(dpdx(direction)), length(dpdy(direction))) * frame.texture_footprint);
    level += clamp(log2(max(blur, 1e-9) * lighting.panorama_rows / PI), -lighting.sharper_levels, 0.0);
#endif
    return panorama_radiance(direction, level) * shares.x;
}
#else
fn environment_irradiance(normal: vec3f, shares: vec2f) -> vec3f {
    return lighting.environment_gain * shares.x;
}

fn environment_radiance(direction: vec3f, roughness: f32, shares: vec2f) -> vec3f {
    return lighting.environment_gain * shares.x;
}
#endif
