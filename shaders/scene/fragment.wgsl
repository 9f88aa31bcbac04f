// What each pass writes for a pixel.

#if PEELS_BEHIND PEELS_IN_FRONT
#include scene/layers
#endif

#if !DEPTH_PASS
struct FragmentOutput {
#if COLOR_PASS
    @location(0) color: vec4f,
#endif
#if SURFACES_PASS
    // The shading normal, and the roughness or a number for the node.
    @location(0) normal: vec4f,
#endif
#if FACE_NORMALS
    @location(1) face_normal: vec4f,
#endif
    // Every adapter can draw to integers, so floats may be asked for as their bits.
#if DEPTH_AS_BITS
    @location(0) distance: u32,
#elif DATA_DEPTH
    @location(0) distance: f32,
#endif
#if NORMALS_AS_BITS
    @location(1) world_normal: vec4u,
#elif DATA_NORMALS
    @location(1) world_normal: vec4f,
#endif
#if DATA_IDS
    @location(2) id: u32,
#endif
#if ALPHA_TO_COVERAGE
#elif SMOOTH_CUTOUT
    @builtin(sample_mask) samples: u32,
#endif
#if PRECISE_DEPTH PEEL_PASS
    @builtin(frag_depth) depth: f32,
#endif
}
#endif

fn world_direction(eye_direction: vec3f) -> vec3f {
    return (frame.world_from_eye * vec4f(eye_direction, 0.0)).xyz;
}

#if LIT
fn light_at(in: FragmentInput) -> vec4f {
    let surface = surface_at(in);
    lobes = lobes_at(in);
#if VISIBILITY
    visibility = visibility_at(in.position.xy, in.eye_position);
#endif
#if CUSTOM
    return shade(surface);
#else
    return vec4f(lit(surface), surface.base_color.a);
#endif
}
#endif

// Linear colour with straight alpha.
fn color_at(in: FragmentInput) -> vec4f {
#if TRANSMISSION
    let light = light_at(in);
    // Over nothing, glass is as opaque as what it reflects and absorbs.
    glass_alpha = max(max(glass_alpha, min(greatest(light.rgb), 1.0)), 1e-4);
    return vec4f(displayed(light.rgb / glass_alpha), light.a);
#elif LIT
    let light = light_at(in);
    return vec4f(displayed(light.rgb), light.a);
#elif SHOW_NORMALS
    let surface = surface_at(in);
    return vec4f(linear_from_srgb(world_direction(surface.normal) * 0.5 + 0.5), surface.base_color.a);
#elif SHOW_DEPTH
    let remoteness = saturate((-in.eye_position.z - frame.depth_range.x) / (frame.depth_range.y - frame.depth_range.x));
    return vec4f(linear_from_srgb(vec3f(1.0 - 0.75 * remoteness)), base_color_at(in).a);
#elif EMISSIVE
    return base_color_at(in) + vec4f(material.emissive * emissive_map(in).rgb, 0.0);
#else
    return base_color_at(in);
#endif
}

#if EYE_POSITION
// OpenGL passes depth through -1 to 1 on its way to the buffer, which throws away what reversing it gains.
fn precise_depth(in: FragmentInput) -> f32 {
    let clip = frame.clip_from_eye * vec4f(in.eye_position, 1.0);
    return clip.z / clip.w;
}
#endif

// Whether the surface is cut away here, by its alpha, its shape or a clip plane.
fn is_absent(in: FragmentInput, alpha: f32) -> bool {
    var absent = false;
#if MASKED
    absent = alpha < material.alpha_cutoff;
#endif
#if HALF_COVERED
    absent = alpha < 0.5;
#endif
#if ROUND_POINTS
    absent = absent | (dot(in.in_point, in.in_point) > 1.0);
#endif
#if CLIP_BY_DISCARD
    let point = vec4f(in.eye_position, 1.0);
    let first = point * mat3x4f(frame.clip_planes[0], frame.clip_planes[1], frame.clip_planes[2]);
    let second = point * mat3x4f(frame.clip_planes[3], frame.clip_planes[4], frame.clip_planes[5]);
    absent = absent | any(min(first, second) < vec3f());
#endif
    return absent;
}

#if DEPTH_PASS
@fragment
fn clipspace_fragment(in: FragmentInput) {
    let color = color_at(in);
    var absent = is_absent(in, color.a);
#if DITHERED_SHADOW
    // A surface that stops a share of the light covers that share of the map's texels.
    let metallic = material.metallic * metallic_roughness_map(in).b;
    let passed = material.transmission * transmission_map(in).r * (1.0 - metallic) * luminance(color.rgb) * material.clearness;
    let stopped = (1.0 - passed) * mix(1.0, color.a, material.blending);
    absent = absent | (stopped <= fract(ordered_dither(in.position.xy) + frame.dither_offset));
#endif
    if absent {
        discard;
    }
}
#else
@fragment
fn clipspace_fragment(in: FragmentInput) -> FragmentOutput {
    var out: FragmentOutput;
    var color = color_at(in);
    var absent = is_absent(in, color.a);
#if PEEL_PASS
    out.depth = precise_depth(in);
#elif PRECISE_DEPTH
    out.depth = precise_depth(in);
#if !STROKE
    out.depth -= fwidth(out.depth) * frame.depth_slope_bias;
#endif
#endif
#if PEELS_BEHIND PEELS_IN_FRONT
    absent = absent | is_in_another_layer(in.position.xy, precise_depth(in));
#endif
#if SMOOTH_CUTOUT
    // The edge is spread over one pixel, and covers that share of the four samples.
    let coverage = saturate((color.a - material.alpha_cutoff) / max(fwidth(color.a), 1e-4) + 0.5);
#if !ALPHA_TO_COVERAGE
    out.samples = (1u << u32(coverage * 4.0 + 0.5)) - 1u;
#endif
#endif

#if SURFACES_PASS
    let surface = surface_at(in);
#if IDS
    out.normal = vec4f(surface.normal, f32(in.id & 2047u));
#else
    out.normal = vec4f(surface.normal, surface.roughness);
#endif
#if FACE_NORMALS
    out.face_normal = vec4f(face_normal_at(in), 0.0);
#endif
#endif

#if DEPTH_AS_BITS
    out.distance = bitcast<u32>(-in.eye_position.z);
#elif DATA_DEPTH
    out.distance = -in.eye_position.z;
#endif
#if NORMALS_AS_BITS
    out.world_normal = bitcast<vec4u>(vec4f(world_direction(normal_at(in)), 1.0));
#elif DATA_NORMALS
    out.world_normal = vec4f(world_direction(normal_at(in)), 1.0);
#endif
#if DATA_IDS
    out.id = in.id;
#endif

#if COLOR_PASS
#if HIGHLIGHTED
    color = vec4f(mix(color.rgb, vec3f(0.05, 0.42, 1.0) * (0.35 + 0.65 * saturate(color.g * 1.5)), 0.55), color.a);
#endif
#if TRANSMISSION
    // Glass replaces what is behind it with its own picture of that, so it blends for itself.
    let coverage_of_glass = mix(1.0, saturate(color.a), material.blending);
    out.color = stored(mix(backdrop_behind(in.position.xy), vec4f(color.rgb, 1.0) * glass_alpha, coverage_of_glass));
#elif ALPHA_TO_COVERAGE
    out.color = vec4f(stored(vec4f(color.rgb, 1.0)).rgb, round(coverage * 4.0) / 4.0);
#elif BLENDED
    out.color = stored(vec4f(color.rgb, 1.0)) * saturate(color.a);
#else
    out.color = stored(vec4f(color.rgb, 1.0));
#endif
#endif
#if MASKED HALF_COVERED ROUND_POINTS CLIP_BY_DISCARD PEELS_BEHIND PEELS_IN_FRONT
    if absent {
        discard;
    }
#endif
    return out;
}
#endif
