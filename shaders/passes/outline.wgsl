// Widens marked edges into lines. `parameters[0]` is their colour. `parameters[1]` holds the marks for each pixel along
// a side, and half the lines' width in pixels.

#include passes/cover
#include color

#input edges: loaded

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let scale = frame.parameters[1].x;
    let half_width = frame.parameters[1].y;
    let last = vec2f(textureDimensions(edges)) - 1.0;
    // A mark stands for the corner between its pixel and the next two.
    let middle = (position.xy - frame.viewport.xy) * scale - 1.0;
    let low = ceil(middle - (half_width + 0.49) * scale);
    let high = middle + (half_width + 0.49) * scale;
    var nearest = 1e9;
    for (var y = low.y; y <= high.y; y += 1.0) {
        for (var x = low.x; x <= high.x; x += 1.0) {
            let is_marked = textureLoad(edges, vec2i(clamp(vec2f(x, y), vec2f(), last)), 0).r > 0.5;
            nearest = min(nearest, select(1e9, distance(vec2f(x, y), middle), is_marked));
        }
    }
    let color = frame.parameters[0];
    return stored(vec4f(color.rgb, 1.0)) * (color.a * saturate(half_width + 0.5 + (0.25 - nearest) / scale));
}
