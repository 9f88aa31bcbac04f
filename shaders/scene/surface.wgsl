// The core material at one pixel: its factors, the vertex colour and the maps together.
//
// For each slot, such as `normal_map`, `src/render/shading/maps.rs` writes `normal_map(in)`, which is white for an empty
// slot, `normal_map_uv(in)`, and `normal_map_turn()`, the linear part of its UV transform.

#if SHADER_ANISOTROPY
#include scene/filtering
#endif

// A point of a surface, ready to be lit. Custom shaders receive this, and may build one, so it never grows.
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

fn base_color_at(in: FragmentInput) -> vec4f {
    var color = material.base_color * base_color_map(in);
#if COLORS
    color *= in.color;
#endif
    return color;
}

#if LIT SHOW_NORMALS DATA_NORMALS SURFACES_PASS
// Where the pixel lies in eye space; or, if only its direction matters, some point on its line of sight.
fn eye_position_at(in: FragmentInput) -> vec3f {
#if EYE_POSITION
    return in.eye_position;
#else
    return vec3f(in.position.xy * frame.sight_from_pixel.xy + frame.sight_from_pixel.zw, -1.0);
#endif
}

fn side_of(in: FragmentInput) -> f32 {
#if TWO_SIDED
    return select(-1.0, 1.0, in.is_front);
#else
    return 1.0;
#endif
}

// The triangle's own normal, on the side that is seen.
fn face_normal_at(in: FragmentInput) -> vec3f {
    let position = eye_position_at(in);
#if STROKE
    return towards_eye(position);
#else
    let normal = unit(cross(unit(dpdx(position)), unit(dpdy(position))));
    return faceForward(normal, -towards_eye(position), normal);
#endif
}

// The normal before any map, on the side that is seen.
fn normal_at(in: FragmentInput) -> vec3f {
#if !NORMALS
    return face_normal_at(in);
#elif STROKE
    // A line or point has no back to tell by.
    return faceForward(unit(in.normal), -towards_eye(eye_position_at(in)), in.normal);
#else
    return unit(in.normal) * side_of(in);
#endif
}

#if normal_map clearcoat_normal_map ANISOTROPY
// The directions in which a map's u grows and its v falls, and the normal. `uv` is after the map's transform.
fn tangent_frame(in: FragmentInput, normal: vec3f, uv: vec2f, turn: mat2x2f) -> mat3x3f {
#if TANGENTS
    // The mesh's tangents follow its UVs before the transform, so they turn by its inverse.
    let mesh_tangent = unit(in.tangent.xyz) * side_of(in);
    let mesh_bitangent = cross(normal, mesh_tangent) * in.tangent.w * side_of(in);
#if UV_TRANSFORMS
    let mirroring = select(1.0, -1.0, determinant(turn) < 0.0);
    let tangent = unit(mesh_tangent * turn[1].y + mesh_bitangent * turn[0].y) * mirroring;
    let bitangent = unit(mesh_tangent * turn[1].x + mesh_bitangent * turn[0].x) * mirroring;
    return mat3x3f(tangent, bitangent, normal);
#else
    return mat3x3f(mesh_tangent, mesh_bitangent, normal);
#endif
#else
    let across = dpdx(in.eye_position);
    let down = dpdy(in.eye_position);
    let uv_across = dpdx(uv);
    let uv_down = dpdy(uv);
    let mirroring = sign(uv_across.x * uv_down.y - uv_across.y * uv_down.x) * side_of(in);
    let along_u = unit(across * uv_down.y - down * uv_across.y) * mirroring;
    let against_v = unit(across * uv_down.x - down * uv_across.x) * mirroring;
    return mat3x3f(unit(along_u - normal * dot(normal, along_u)), unit(against_v - normal * dot(normal, against_v)), normal);
#endif
}

fn mapped_normal(axes: mat3x3f, texel: vec4f, scale: f32) -> vec3f {
    return unit(axes * ((texel.xyz * 2.0 - 1.0) * vec3f(scale, scale, 1.0)));
}
#endif

fn surface_at(in: FragmentInput) -> Surface {
    var surface: Surface;
    surface.eye_position = eye_position_at(in);
    surface.normal = normal_at(in);
#if normal_map
    let axes = tangent_frame(in, surface.normal, normal_map_uv(in), normal_map_turn());
    surface.normal = mapped_normal(axes, normal_map(in), material.normal_scale);
#endif
    surface.base_color = base_color_at(in);
    let metallic_roughness = metallic_roughness_map(in);
    surface.metallic = material.metallic * metallic_roughness.b;
    surface.roughness = material.roughness * metallic_roughness.g;
    surface.occlusion = 1.0;
#if occlusion_map
    surface.occlusion = mix(1.0, occlusion_map(in).r, material.occlusion_strength);
#endif
#if EMISSIVE
    surface.emissive = material.emissive * emissive_map(in).rgb;
#endif
#if CUSTOM
    surface.object_position = in.object_position;
    surface.world_position = (frame.world_from_eye * vec4f(in.eye_position, 1.0)).xyz;
    surface.uv = base_color_map_uv(in);
#endif
    return surface;
}
#endif
