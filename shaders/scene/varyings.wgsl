// What the vertex stage hands to the fragment stage.

struct VertexOutput {
#if CLIP_DISTANCES
    @builtin(clip_distances) clip_distances: array<f32, 6>,
#endif
    // Invariant, so that equal depths stay equal from one pipeline to another.
    @builtin(position) @invariant position: vec4f,
#include scene/interpolated
}

struct FragmentInput {
#if TWO_SIDED
    @builtin(front_facing) is_front: bool,
#endif
    @builtin(position) position: vec4f,
#include scene/interpolated
}
