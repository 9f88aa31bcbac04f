// The unseen floor: black, with the share of its light that the scene takes away as its alpha.

#include passes/cover
#include passes/ground_plane
#include light/environment
#include light/punctual
#if SHADOWS
#include light/shadows
#endif

// The shares of the sky and of the key light that reach the ground, at each texel's far corner.
#input ground_shares: filtered

struct Output {
    @location(0) color: vec4f,
    @builtin(frag_depth) depth: f32,
}

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> Output {
    let normal = ground_normal();
    let origin = unprojected(position.xy, 1.0);
    let sight = -towards_eye(origin);
    let descent = -dot(sight, normal);
    let point = origin + sight * (dot(origin - frame.parameters[0].xyz, normal) / max(descent, 1e-6));
    let offset = point - frame.parameters[0].xyz;
    let place = vec2f(dot(offset, frame.parameters[1].xyz), dot(offset, frame.parameters[2].xyz)) / dot(frame.parameters[1].xyz, frame.parameters[1].xyz);

    let shares = textureSampleLevel(ground_shares, ground_shares_sampler, uv_from_ground(place) - 0.5 / vec2f(textureDimensions(ground_shares)), 0.0);
    let sky = luminance(environment_irradiance(normal, vec2f(1.0, 0.0)));
    let key = luminance(environment_irradiance(normal, vec2f(0.0, 1.0)) + lighting.sun.color * saturate(dot(normal, lighting.sun.position.xyz)) / PI);
    // The light that arrives, and all that would.
    var light = vec2f(sky * shares.x + key * shares.y, sky + key) + 1e-12;
#if SHADOWS UNSHADOWED_LIGHTS
    for (var index = 0u; index < lighting.light_count; index++) {
        let incoming = incoming_from(lighting.lights[index], point);
        let seen = select(1.0, visibility_of_light(min(index, lighting.shadowed_light_count - 1u), point, normal), index < lighting.shadowed_light_count);
        light += vec2f(seen, 1.0) * (luminance(incoming.illuminance) * saturate(dot(normal, incoming.direction)) / PI);
    }
#endif
    // It is seen from above only, and a low sun's shadow fades before it reaches the horizon.
    let is_seen = descent > 1e-6 && dot(origin - frame.parameters[0].xyz, normal) > -1e-3 * length(frame.parameters[1].xyz);
    let alpha = saturate(1.0 - light.x / light.y) * (1.0 - smoothstep(5.0, 12.0, length(place)));
    let clip = frame.clip_from_eye * vec4f(point, 1.0);
    return Output(vec4f(0.0, 0.0, 0.0, select(0.0, alpha, is_seen)), saturate(clip.z / clip.w));
}
