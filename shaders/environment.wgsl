// Light from all around: a studio given by a formula, a prefiltered panorama, or one colour.

struct Ambient {
    // The mean radiance over the cosine lobe about the normal, and over the specular lobe about the reflection.
    diffuse: vec3f,
    specular: vec3f,
}

#if STUDIO
const STUDIO_WALLS = 0.29;
const STUDIO_CEILING_ABOVE_WALLS = 0.17;
// The key, fill and back lights: the radiance of a white matt surface that faces each.
const STUDIO_LIGHTS = vec3f(0.68, 0.20, 0.42);
// One minus the cosine of each light's angular radius.
const STUDIO_LIGHT_SIZES = vec3f(0.045, 0.12, 0.07);

fn ambient(normal: vec3f, reflection: vec3f, roughness: f32, key_visibility: f32) -> Ambient {
    let directions = mat4x3f(frame.studio[0].xyz, frame.studio[1].xyz, frame.studio[2].xyz, frame.studio[3].xyz);
    let facing = normal * directions;
    let mirrored = reflection * directions;
    let lights = STUDIO_LIGHTS * vec3f(key_visibility, 1.0, 1.0);
    // A large light wraps a little past the terminator.
    let diffuse = STUDIO_WALLS + STUDIO_CEILING_ABOVE_WALLS * facing.x + dot(lights, max(facing.yzw * 0.87 + 0.13, vec3f()));

    // Roughness widens each light's disc and softens its rim, and the disc dims so that it sends the same light.
    let alpha = roughness * roughness;
    let blur = min(4.0 * alpha * alpha, 0.9 + 0.5 * alpha);
    let core = STUDIO_LIGHT_SIZES * saturate(1.0 - 3.0 * blur);
    let rim = STUDIO_LIGHT_SIZES - core + (blur + 0.015);
    let disc = saturate((mirrored.yzw - 1.0 + core + rim) / rim);
    let solid_angle_over_pi = 2.0 * core + rim * (2.0 / 3.0);
    let horizon = clamp(mirrored.x / (0.12 + alpha), -1.0, 1.0);
    let specular = STUDIO_WALLS + STUDIO_CEILING_ABOVE_WALLS * horizon + dot(lights, disc * disc / solid_angle_over_pi);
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
