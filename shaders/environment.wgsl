// Light from all around: a studio given by a formula, a prefiltered panorama, or one colour.

struct Ambient {
    // The mean radiance over the cosine lobe about the normal, and over the specular lobe about the reflection.
    diffuse: vec3f,
    specular: vec3f,
}

#if STUDIO
// The radiance of the walls and ceiling, and of the floor, which ends at this height of a unit direction.
const STUDIO_WALLS = 0.45;
const STUDIO_FLOOR = 0.13;
const STUDIO_HORIZON = -0.4;
// The key, fill and back lights: the radiance of a white matt surface that faces each.
const STUDIO_LIGHTS = vec3f(0.66, 0.17, 0.30);
// One minus the cosine of each light's angular radius.
const STUDIO_LIGHT_SIZES = vec3f(0.02, 0.04, 0.09);

fn ambient(normal: vec3f, reflection: vec3f, roughness: f32, key_visibility: f32) -> Ambient {
    let directions = mat4x3f(frame.studio[0].xyz, frame.studio[1].xyz, frame.studio[2].xyz, frame.studio[3].xyz);
    let facing = normal * directions;
    let mirrored = reflection * directions;
    let lights = STUDIO_LIGHTS * vec3f(key_visibility, 1.0, 1.0);
    let room = mix(STUDIO_FLOOR, STUDIO_WALLS, 0.5 - 0.4 * STUDIO_HORIZON + 0.4 * facing.x);
    // A large light wraps a little past the terminator.
    let diffuse = room + dot(lights, max(facing.yzw * 0.87 + 0.13, vec3f()));

    // Each light is a Lorentzian in 1 - cos, which has GGX's tail. Roughness widens it, and it dims so that it sends
    // the same light.
    let alpha = roughness * roughness;
    let width = STUDIO_LIGHT_SIZES + min(1.3 * alpha * alpha, 0.2 + 0.2 * alpha);
    let away = 1.0 - mirrored.yzw;
    let lobes = width * (1.0 / PI + 0.105 * width) / (width * width + away * away);
    let above_floor = saturate(0.5 + (mirrored.x - STUDIO_HORIZON) / (0.2 + 2.3 * alpha));
    let specular = mix(STUDIO_FLOOR, STUDIO_WALLS, above_floor) + dot(lights, lobes);
    return Ambient(frame.environment_gain * diffuse, frame.environment_gain * specular);
}
#elif PANORAMA
@group(2) @binding(0) var panorama: texture_2d<f32>;
@group(2) @binding(1) var panorama_sampler: sampler;

// Level `k` is blurred for roughness (k / 5)^1.5. The last is the cosine lobe, so it serves for diffuse light too.
const PANORAMA_LAST_LEVEL = 5.0;

fn panorama_radiance(eye_direction: vec3f, level: f32) -> vec3f {
    let direction = frame.environment_from_eye * eye_direction;
    let uv = vec2f(0.5 + atan2(direction.z, direction.x + 1e-20) / (2.0 * PI), acos(clamp(direction.y, -1.0, 1.0)) / PI);
    return frame.environment_gain * textureSampleLevel(panorama, panorama_sampler, uv, level).rgb;
}

fn ambient(normal: vec3f, reflection: vec3f, roughness: f32, key_visibility: f32) -> Ambient {
    let level = PANORAMA_LAST_LEVEL * pow(max(roughness, 1e-4), 2.0 / 3.0);
    return Ambient(panorama_radiance(normal, PANORAMA_LAST_LEVEL), panorama_radiance(reflection, level));
}
#else
fn ambient(normal: vec3f, reflection: vec3f, roughness: f32, key_visibility: f32) -> Ambient {
    return Ambient(frame.environment_gain, frame.environment_gain);
}
#endif
