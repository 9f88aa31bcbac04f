// What each pass writes for a pixel.

struct FragmentOutput {
#if DATA_PASS
    // The bits of the world normal and of the eye distance. Every adapter can draw to integers.
    @location(0) normal_and_distance: vec4u,
    @location(1) id: u32,
#else
    @location(0) color: vec4f,
#endif
#if PRECISE_DEPTH
    @builtin(frag_depth) depth: f32,
#endif
}

fn world_direction(eye_direction: vec3f) -> vec3f {
    return (frame.world_from_eye * vec4f(eye_direction, 0.0)).xyz;
}

#if LIT CUSTOM
fn displayed(light: vec3f) -> vec3f {
#if TONE_MAPPED
    return tone_map_pbr_neutral(max(light, vec3f()));
#else
    return light;
#endif
}
#endif

// Linear colour with straight alpha.
fn color_at(in: FragmentInput) -> vec4f {
#if CUSTOM
    let color = shade(surface_at(in));
    return vec4f(displayed(color.rgb), color.a);
#elif LIT
    let surface = surface_at(in);
    return vec4f(displayed(lit(surface)), surface.base_color.a);
#elif SHOW_NORMALS
    let surface = surface_at(in);
    return vec4f(linear_from_srgb(world_direction(surface.normal) * 0.5 + 0.5), surface.base_color.a);
#elif SHOW_DEPTH
    let remoteness = saturate((-in.eye_position.z - frame.depth_range.x) / (frame.depth_range.y - frame.depth_range.x));
    return vec4f(linear_from_srgb(vec3f(1.0 - 0.75 * remoteness)), base_color_at(in).a);
#else
    return base_color_at(in);
#endif
}

// Derivatives must be taken before this is called.
fn discard_if_absent(in: FragmentInput, alpha: f32) {
#if MASKED
    if alpha < material.alpha_cutoff {
        discard;
    }
#endif
#if CLIP_BY_DISCARD
    let point = vec4f(in.eye_position, 1.0);
    let first = point * mat3x4f(frame.clip_planes[0], frame.clip_planes[1], frame.clip_planes[2]);
    let second = point * mat3x4f(frame.clip_planes[3], frame.clip_planes[4], frame.clip_planes[5]);
    if any(min(first, second) < vec3f()) {
        discard;
    }
#endif
}

#if SHADOW_PASS
@fragment
fn clipspace_fragment(in: FragmentInput) {
    discard_if_absent(in, color_at(in).a);
}
#else
@fragment
fn clipspace_fragment(in: FragmentInput) -> FragmentOutput {
    var out: FragmentOutput;
#if PRECISE_DEPTH
    // OpenGL passes depth through -1 to 1 on its way to the buffer, which throws away what reversing it gains.
    let clip = frame.clip_from_eye * vec4f(in.eye_position, 1.0);
    out.depth = clip.z / clip.w;
#if !STROKE
    out.depth -= fwidth(out.depth) * frame.depth_slope_bias;
#endif
#endif
#if DATA_PASS
    out.normal_and_distance = bitcast<vec4u>(vec4f(world_direction(normal_at(in)), -in.eye_position.z));
    out.id = in.id;
    discard_if_absent(in, color_at(in).a);
#else
    var color = color_at(in);
    discard_if_absent(in, color.a);
#if HIGHLIGHTED
    color = vec4f(mix(color.rgb, vec3f(0.05, 0.42, 1.0) * (0.35 + 0.65 * saturate(color.g * 1.5)), 0.55), color.a);
#endif
#if ENCODE_SRGB
    color = vec4f(srgb_from_linear(color.rgb), color.a);
#endif
#if BLENDED
    out.color = vec4f(color.rgb, 1.0) * saturate(color.a);
#else
    out.color = vec4f(color.rgb, 1.0);
#endif
#endif
    return out;
}
#endif
