// Copies a picture, whose corner is the target's, or the viewport's if `parameters[0].x` is 1.

#include passes/cover
#include color

#input picture: loaded

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let color = textureLoad(picture, vec2i(position.xy - frame.viewport.xy * frame.parameters[0].x), 0);
#if SKIP_EMPTY
    if color.a == 0.0 {
        discard;
    }
#endif
    return stored(color);
}
