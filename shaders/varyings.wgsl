// What the vertex stage hands to the fragment stage. This file is read once for each of the two.

#if VERTEX_STAGE
struct VertexOutput {
#if CLIP_DISTANCES
    @builtin(clip_distances) clip_distances: array<f32, 6>,
#endif
#else
struct FragmentInput {
#if TWO_SIDED
    @builtin(front_facing) is_front: bool,
#endif
#endif
    @builtin(position) position: vec4f,
#if EYE_POSITION
    @location(0) eye_position: vec3f,
#endif
#if NORMALS
    @location(1) normal: vec3f,
#endif
#if TANGENTS
    @location(2) tangent: vec4f,
#endif
#if UV0
    @location(3) uv0: vec2f,
#endif
#if UV1
    @location(4) uv1: vec2f,
#endif
#if COLORS
    @location(5) color: vec4f,
#endif
#if DATA_PASS
    @location(6) @interpolate(flat, either) id: u32,
#endif
#if CUSTOM
    @location(7) object_position: vec3f,
#endif
}
