// Fills a rectangle with one colour, and with the depth of nothing.

#include passes/cover

#if COLOR_PASS
@fragment
fn clipspace_fragment() -> @location(0) vec4f {
    return frame.parameters[0];
}
#endif
