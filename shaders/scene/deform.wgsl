// Morphing, then skinning, as glTF defines them. The tables are textures, since WebGL2 has no storage buffers.
// `src/render/resources/deformation.rs` lays them out.

@group(3) @binding(0) var poses: texture_2d<f32>;
@group(3) @binding(2) var deformations: texture_2d<f32>;

fn pose_entry(index: u32) -> vec4f {
    return textureLoad(poses, vec2u(index & 255u, index >> 8u), 0);
}

fn deformation_entry(index: u32, width_log2: u32) -> vec4f {
    return textureLoad(deformations, vec2u(index & ((1u << width_log2) - 1u), index >> width_log2), 0);
}

#if SKINNED
fn joint_rows(first_joint: u32, joint: f32) -> Rows {
    let at = first_joint + 3u * u32(joint);
    return Rows(pose_entry(at), pose_entry(at + 1u), pose_entry(at + 2u));
}

fn four_joints(first_joint: u32, at: u32, width_log2: u32) -> Rows {
    let joints = deformation_entry(at, width_log2);
    let weights = deformation_entry(at + 1u, width_log2);
    return joint_rows(first_joint, joints.x) * weights.x + joint_rows(first_joint, joints.y) * weights.y
        + joint_rows(first_joint, joints.z) * weights.z + joint_rows(first_joint, joints.w) * weights.w;
}
#endif

fn deformed(rest: VertexInput) -> VertexInput {
    var vertex = rest;
    let header = vec4u(pose_entry(rest.pose));
    let active_targets = header.x;
    let record = rest.sources.x * header.y;
    let width_log2 = header.z;
#if MORPHED
    for (var k = 0u; k < active_targets; k++) {
        let morph = pose_entry(rest.pose + 1u + k);
        var at = record + u32(morph.x);
        vertex.position += deformation_entry(at, width_log2).xyz * morph.y;
#if MORPHED_NORMALS
        at++;
#if NORMALS
        vertex.normal += deformation_entry(at, width_log2).xyz * morph.y;
#endif
#endif
#if MORPHED_TANGENTS
        at++;
#if TANGENTS
        vertex.tangent += deformation_entry(at, width_log2) * morph.y;
#endif
#endif
#if MORPHED_COLORS
        at++;
#if COLORS
        vertex.color += deformation_entry(at, width_log2) * morph.y;
#endif
#endif
#if MORPHED_UVS
        at++;
#if UV0
        vertex.uv0 += deformation_entry(at, width_log2).xy * morph.y;
#endif
#if UV1
        vertex.uv1 += deformation_entry(at, width_log2).zw * morph.y;
#endif
#endif
    }
#if COLORS
#if MORPHED_COLORS
    vertex.color = saturate(vertex.color);
#endif
#endif
#endif
#if SKINNED
    let first_joint = rest.pose + 1u + active_targets;
    var skin = four_joints(first_joint, record, width_log2);
#if EIGHT_JOINTS
    skin += four_joints(first_joint, record + 2u, width_log2);
#endif
    vertex.position = vec4f(vertex.position, 1.0) * skin;
    let handedness = select(1.0, -1.0, dot(skin[0].xyz, cross(skin[1].xyz, skin[2].xyz)) < 0.0);
#if NORMALS
    vertex.normal = unit(cofactors_times(skin, vertex.normal)) * handedness;
#endif
#if TANGENTS
    vertex.tangent = vec4f(vec4f(vertex.tangent.xyz, 0.0) * skin, vertex.tangent.w * handedness);
#endif
#endif
    return vertex;
}
