// What the passes that cover a rectangle share. Each has a `clipspace_fragment`, and reads `frame.parameters`.

#include common

struct VertexOutput {
    @builtin(position) position: vec4f,
}

// One triangle that covers the viewport.
@vertex
fn clipspace_vertex(@builtin(vertex_index) corner: u32) -> VertexOutput {
    var out: VertexOutput;
    out.position = vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner & 2u) * 2.0 - 1.0, 0.0, 1.0);
    return out;
}
