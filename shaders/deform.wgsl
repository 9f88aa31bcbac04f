// Morphing, then skinning, as glTF defines them.

// Each pose is a header (active targets, targets of the mesh, offsets for each target), a (target, weight) for each
// active target, and then three rows for each joint.
@group(3) @binding(0) var<storage> poses: array<vec4f>;
#if MORPHED
// For each vertex, for each target: the offset of the position, and then of the normal and tangent if any has those.
@group(3) @binding(1) var<storage> morph_offsets: array<vec4f>;
#endif

#if SKINNED
fn joint_rows(first: u32, joint: u32) -> Rows {
    let at = first + 3u * joint;
    return Rows(poses[at], poses[at + 1u], poses[at + 2u]);
}
#endif

fn deformed(rest: VertexInput) -> VertexInput {
    var vertex = rest;
    let header = vec4u(poses[rest.pose]);
#if MORPHED
    for (var k = 0u; k < header.x; k++) {
        let morph = poses[rest.pose + 1u + k];
        let at = (rest.index * header.y + u32(morph.x)) * header.z;
        vertex.position += morph_offsets[at].xyz * morph.y;
#if NORMALS
        if header.z > 1u {
            vertex.normal += morph_offsets[at + 1u].xyz * morph.y;
        }
#endif
#if TANGENTS
        if header.z > 2u {
            vertex.tangent += morph_offsets[at + 2u] * morph.y;
        }
#endif
    }
#endif
#if SKINNED
    let first = rest.pose + 1u + header.x;
    let skin = joint_rows(first, rest.joints.x) * rest.weights.x + joint_rows(first, rest.joints.y) * rest.weights.y
        + joint_rows(first, rest.joints.z) * rest.weights.z + joint_rows(first, rest.joints.w) * rest.weights.w;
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
