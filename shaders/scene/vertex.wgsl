// From a mesh's vertices to clip space. The GPU clips, divides and tests depth.

struct VertexInput {
    @builtin(vertex_index) index: u32,
    // The instance: the rows of its model-view matrix, and what else it has to itself.
    @location(0) model_view_x: vec4f,
    @location(1) model_view_y: vec4f,
    @location(2) model_view_z: vec4f,
#if NORMALS
    @location(3) normal_scale: f32,
#endif
#if IDS
    @location(4) id: u32,
#endif
#if SKINNED MORPHED
    @location(5) pose: u32,
#endif
#if !PACKED_POINTS
    @location(6) position: vec3f,
#if NORMALS
    @location(7) normal: vec3f,
#endif
#if TANGENTS
    @location(8) tangent: vec4f,
#endif
#if UV0
    @location(9) uv0: vec2f,
#endif
#if UV1
    @location(10) uv1: vec2f,
#endif
#if COLORS
    @location(11) color: vec4f,
#endif
#if SKINNED MORPHED
    // The mesh's own numbers for this vertex and for a wide line's other end.
    @location(12) sources: vec2u,
#endif
#if WIDE_LINES
    @location(13) other_end: vec3f,
#endif
#endif
}

// An affine matrix by rows: `vec4f(point, 1) * rows` transforms a point.
alias Rows = mat3x4f;

// The inverse transpose times the determinant. Unlike the inverse, it exists for a flattening transform.
fn cofactors_times(rows: Rows, normal: vec3f) -> vec3f {
    let x = rows[0].xyz;
    let y = rows[1].xyz;
    let z = rows[2].xyz;
    return vec3f(dot(cross(y, z), normal), dot(cross(z, x), normal), dot(cross(x, y), normal));
}

@vertex
fn clipspace_vertex(mesh_vertex: VertexInput) -> VertexOutput {
#if SKINNED MORPHED
    var in = deformed(mesh_vertex);
#if WIDE_LINES
    var other = mesh_vertex;
    other.position = mesh_vertex.other_end;
    other.sources = mesh_vertex.sources.yx;
    in.other_end = deformed(other).position;
#endif
#else
    let in = mesh_vertex;
#endif
#if PACKED_POINTS
    let vertex = packed_point(in.index);
#else
    let vertex = in;
#endif
#if ANCHORED
    let anchor_from_mesh = mat4x4f(in.model_view_x, in.model_view_y, in.model_view_z, vec4f(0.0, 0.0, 0.0, 1.0));
    let eye_from_mesh = anchor_from_mesh * Rows(frame.eye_from_anchor[0], frame.eye_from_anchor[1], frame.eye_from_anchor[2]);
    let view_normal_scale = frame.eye_from_anchor[3].x;
#else
    let eye_from_mesh = Rows(in.model_view_x, in.model_view_y, in.model_view_z);
    let view_normal_scale = 1.0;
#endif
    var eye_position = vec4f(vertex.position, 1.0) * eye_from_mesh;
    var out: VertexOutput;
#if WIDE_LINES
    out.position = line_corner(&eye_position, vec4f(in.other_end, 1.0) * eye_from_mesh, in.index);
#else
    out.position = frame.clip_from_eye * vec4f(eye_position, 1.0);
#endif
#if WIDE_POINTS PACKED_POINTS
    out.position = point_vertex(out.position, in.index);
#endif
#if ROUND_POINTS
    out.in_point = corner_direction(in.index);
#endif
#if CLIP_DISTANCES
    let point = vec4f(eye_position, 1.0);
    out.clip_distances[0] = dot(frame.clip_planes[0], point);
    out.clip_distances[1] = dot(frame.clip_planes[1], point);
    out.clip_distances[2] = dot(frame.clip_planes[2], point);
    out.clip_distances[3] = dot(frame.clip_planes[3], point);
    out.clip_distances[4] = dot(frame.clip_planes[4], point);
    out.clip_distances[5] = dot(frame.clip_planes[5], point);
#endif
#if EYE_POSITION
    out.eye_position = eye_position;
#endif
#if NORMALS
    out.normal = cofactors_times(eye_from_mesh, vertex.normal) * (in.normal_scale * view_normal_scale);
#endif
#if TANGENTS
    out.tangent = vec4f(unit(vec4f(in.tangent.xyz, 0.0) * eye_from_mesh), in.tangent.w * sign(in.normal_scale * view_normal_scale));
#endif
#if UV0
    out.uv0 = in.uv0;
#endif
#if UV1
    out.uv1 = in.uv1;
#endif
#if COLORS
    out.color = vertex.color;
#endif
#if IDS
    out.id = in.id;
#endif
#if CUSTOM
    out.object_position = vertex.position;
#endif
#if VOLUME
    let columns = transpose(eye_from_mesh);
    out.mesh_x = columns[0];
    out.mesh_y = columns[1];
    out.mesh_z = columns[2];
#endif
    return out;
}
