// The material at one pixel: its factors, the vertex colour and the five maps together.

// A point of a surface, ready to be lit. Custom shaders receive this.
struct Surface {
    object_position: vec3f,
    world_position: vec3f,
    eye_position: vec3f,
    // Of unit length, in eye space, on the side that is seen.
    normal: vec3f,
    uv: vec2f,
    base_color: vec4f,
    metallic: f32,
    roughness: f32,
    occlusion: f32,
    emissive: vec3f,
}

#if BASE_COLOR_MAP
@group(1) @binding(0) var base_color_map: texture_2d<f32>;
@group(1) @binding(1) var base_color_sampler: sampler;
#endif
#if METALLIC_ROUGHNESS_MAP
@group(1) @binding(2) var metallic_roughness_map: texture_2d<f32>;
@group(1) @binding(3) var metallic_roughness_sampler: sampler;
#endif
#if NORMAL_MAP
@group(1) @binding(4) var normal_map: texture_2d<f32>;
@group(1) @binding(5) var normal_sampler: sampler;
#endif
#if OCCLUSION_MAP
@group(1) @binding(6) var occlusion_map: texture_2d<f32>;
@group(1) @binding(7) var occlusion_sampler: sampler;
#endif
#if EMISSIVE_MAP
@group(1) @binding(8) var emissive_map: texture_2d<f32>;
@group(1) @binding(9) var emissive_sampler: sampler;
#endif

fn map_uv(in: FragmentInput, map: u32) -> vec2f {
    var uv = vec2f();
#if UV0
    uv = in.uv0;
#endif
#if UV1
    uv = select(uv, in.uv1, (MAPS_ON_UV1 >> map & 1u) != 0u);
#endif
#if UV_TRANSFORMS
    let columns = material.uv_linear[map];
    let offsets = material.uv_offsets[map / 2u];
    uv = columns.xy * uv.x + columns.zw * uv.y + select(offsets.xy, offsets.zw, map % 2u == 1u);
#endif
    return uv;
}

fn base_color_at(in: FragmentInput) -> vec4f {
    var color = material.base_color;
#if COLORS
    color *= in.color;
#endif
#if BASE_COLOR_MAP
    color *= textureSample(base_color_map, base_color_sampler, map_uv(in, 0u));
#endif
    return color;
}

#if LIT SHOW_NORMALS DATA_PASS
// Where the pixel lies in eye space; or, if only its direction matters, some point on its line of sight.
fn eye_position_at(in: FragmentInput) -> vec3f {
#if EYE_POSITION
    return in.eye_position;
#else
    return vec3f(in.position.xy * frame.sight_from_pixel.xy + frame.sight_from_pixel.zw, -1.0);
#endif
}

fn towards_eye(eye_position: vec3f) -> vec3f {
#if ORTHOGRAPHIC
    return vec3f(0.0, 0.0, 1.0);
#else
    return -normalize(eye_position);
#endif
}

fn side_of(in: FragmentInput) -> f32 {
#if TWO_SIDED
    return select(-1.0, 1.0, in.is_front);
#else
    return 1.0;
#endif
}

// The normal before any map, on the side that is seen.
fn normal_at(in: FragmentInput) -> vec3f {
#if NORMALS
#if STROKE
    // A line or point has no back to tell by.
    return faceForward(unit(in.normal), -towards_eye(eye_position_at(in)), in.normal);
#else
    return unit(in.normal) * side_of(in);
#endif
#elif STROKE
    return towards_eye(in.eye_position);
#else
    let flat = unit(cross(unit(dpdx(in.eye_position)), unit(dpdy(in.eye_position))));
    return faceForward(flat, -towards_eye(in.eye_position), flat);
#endif
}

#if NORMAL_MAP
fn mapped_normal(in: FragmentInput, normal: vec3f) -> vec3f {
    let uv = map_uv(in, 2u);
    let slope = textureSample(normal_map, normal_sampler, uv).xyz * 2.0 - 1.0;
#if TANGENTS
    let tangent = unit(in.tangent.xyz) * side_of(in);
    let bitangent = cross(normal, tangent) * in.tangent.w * side_of(in);
#else
    // The directions in which u grows and v falls, from their change across the screen.
    let across = dpdx(in.eye_position);
    let down = dpdy(in.eye_position);
    let uv_across = dpdx(uv);
    let uv_down = dpdy(uv);
    let turn = sign(uv_across.x * uv_down.y - uv_across.y * uv_down.x) * side_of(in);
    let along_u = unit(across * uv_down.y - down * uv_across.y) * turn;
    let against_v = unit(across * uv_down.x - down * uv_across.x) * turn;
    let tangent = unit(along_u - normal * dot(normal, along_u));
    let bitangent = unit(against_v - normal * dot(normal, against_v));
#endif
    return unit((tangent * slope.x + bitangent * slope.y) * material.normal_scale + normal * slope.z);
}
#endif

fn surface_at(in: FragmentInput) -> Surface {
    var surface: Surface;
    surface.eye_position = eye_position_at(in);
    surface.normal = normal_at(in);
    surface.base_color = base_color_at(in);
    surface.metallic = material.metallic;
    surface.roughness = material.roughness;
    surface.occlusion = 1.0;
#if EMISSIVE
    surface.emissive = material.emissive;
#endif
#if CUSTOM
    surface.object_position = in.object_position;
    surface.world_position = (frame.world_from_eye * vec4f(in.eye_position, 1.0)).xyz;
    surface.uv = map_uv(in, 0u);
#endif
#if NORMAL_MAP
    surface.normal = mapped_normal(in, surface.normal);
#endif
#if METALLIC_ROUGHNESS_MAP
    let texel = textureSample(metallic_roughness_map, metallic_roughness_sampler, map_uv(in, 1u));
    surface.roughness *= texel.g;
    surface.metallic *= texel.b;
#if PACKED_OCCLUSION
    surface.occlusion = mix(1.0, texel.r, material.occlusion_strength);
#endif
#endif
#if OCCLUSION_MAP
    surface.occlusion = mix(1.0, textureSample(occlusion_map, occlusion_sampler, map_uv(in, 3u)).r, material.occlusion_strength);
#endif
#if EMISSIVE_MAP
    surface.emissive *= textureSample(emissive_map, emissive_sampler, map_uv(in, 4u)).rgb;
#endif
    return surface;
}
#endif
