// The light that a surface sends to the eye.

#if LIGHTS
// The falloffs are those of KHR_lights_punctual.
fn direct_light(light: Light, surface: Surface, view: vec3f, f0: vec3f, diffuse_color: vec3f) -> vec3f {
    let offset = light.position.xyz - surface.eye_position * light.position.w;
    let distance_squared = max(dot(offset, offset), 1e-20);
    let direction = offset * inverseSqrt(distance_squared);
    let reach = distance_squared * light.inverse_range_squared;
    let cone = saturate(dot(light.axis, -direction) * light.cone.x + light.cone.y);
    let n_dot_l = saturate(dot(surface.normal, direction));
    var strength = n_dot_l * cone * cone * saturate(1.0 - reach * reach) / distance_squared;
#if SHADOWS
    if light.shadow >= 0 && strength > 0.0 {
        strength *= light_visibility(light.shadow, surface.eye_position, surface.normal);
    }
#endif
    // A perfect mirror would show a point of light nowhere.
    let alpha = max(surface.roughness * surface.roughness, 0.003);
    let half = unit(direction + view);
    let grazing = fresnel_schlick(saturate(dot(view, half)));
    let lobe = distribution_ggx(saturate(dot(surface.normal, half)), alpha)
        * visibility_smith_correlated(abs(dot(surface.normal, view)), n_dot_l, alpha);
    return light.color * strength * (diffuse_color * (0.96 * (1.0 - grazing) / PI) + mix(f0, vec3f(1.0), grazing) * lobe);
}
#endif

// The built-in shading, in linear light and times the exposure. Custom shaders may call it.
fn lit(surface: Surface) -> vec3f {
    let view = towards_eye(surface.eye_position);
    let facing = dot(surface.normal, view);
    let f0 = mix(vec3f(0.04), surface.base_color.rgb, surface.metallic);
    let diffuse_color = surface.base_color.rgb * (1.0 - surface.metallic);

    // What one bounce between microfacets loses is given back, so white metal keeps all light at any roughness:
    // Turquin, "Practical Multiple Scattering Compensation for Microfacet Models", 2019.
    let terms = specular_albedo_terms(abs(facing), surface.roughness);
    let specular_albedo = (f0 * terms.x + terms.y) * (1.0 + f0 * (1.0 / (terms.x + terms.y) - 1.0));
    // A rough lobe leans from the mirror direction towards the normal.
    let alpha = surface.roughness * surface.roughness;
    let reflection = unit(mix(surface.normal * (2.0 * facing) - view, surface.normal, alpha * alpha));
    var key_visibility = 1.0;
#if KEY_SHADOW
    if dot(surface.normal, frame.studio[1].xyz) > -0.15 {
        key_visibility = light_visibility(0, surface.eye_position, surface.normal);
    }
#endif
    let around = ambient(surface.normal, reflection, surface.roughness, key_visibility);
    let diffuse_albedo = diffuse_color * (1.0 - specular_albedo);
    var light = (around.diffuse * diffuse_albedo + around.specular * specular_albedo) * surface.occlusion;
#if EMISSIVE
    light += surface.emissive * frame.exposure;
#endif
#if LIGHTS
    for (var index = 0u; index < frame.light_count; index++) {
        light += direct_light(frame.lights[index], surface, view, f0, diffuse_color);
    }
#endif
    return light;
}
