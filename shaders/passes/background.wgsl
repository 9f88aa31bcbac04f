// The environment behind the scene, blurred as a mirror of roughness `parameters[0].x` would show it.

#include passes/cover
#include color
#include light/environment

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
#if ORTHOGRAPHIC
    // A parallel view would show one point of it everywhere, so it is seen from `parameters[1]`, in the picture's plane.
    let direction = unit(vec3f(unprojected(position.xy, 1.0).xy, 0.0) - frame.parameters[1].xyz);
#else
    let direction = -towards_eye(unprojected(position.xy, 1.0));
#endif
    return stored(vec4f(displayed(environment_radiance(direction, frame.parameters[0].x, vec2f(1.0))), 1.0));
}
