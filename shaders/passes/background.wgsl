// The environment behind the scene, blurred as a mirror of roughness `parameters[0].x` would show it.

#include passes/cover
#include color
#include light/environment

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let direction = -towards_eye(unprojected(position.xy, 1.0));
    return stored(vec4f(displayed(environment_radiance(direction, frame.parameters[0].x, vec2f(1.0))), 1.0));
}
