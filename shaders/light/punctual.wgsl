// The light of one directional, point or spot light at a point. The falloffs are those of KHR_lights_punctual.

struct Incoming {
    // Towards the light.
    direction: vec3f,
    // On a surface that faces it, before shadows.
    illuminance: vec3f,
}

fn incoming_from(light: Light, eye_position: vec3f) -> Incoming {
    let offset = light.position.xyz - eye_position * light.position.w;
    let distance_squared = max(dot(offset, offset), 1e-20);
    let direction = offset * inverseSqrt(distance_squared);
    let reach = distance_squared * light.inverse_range_squared;
    let cone = saturate(dot(light.axis, -direction) * light.cone.x + light.cone.y);
    return Incoming(direction, light.color * (cone * cone * saturate(1.0 - reach * reach) / distance_squared));
}

// The lights that cast shadows come first, so that the others pay nothing for them.
fn visibility_of_light(index: u32, eye_position: vec3f, normal: vec3f) -> f32 {
#if SHADOWS
    return light_visibility(lighting.shadows[lighting.first_light_shadow + index], eye_position, normal);
#else
    return 1.0;
#endif
}
