// Ground-truth ambient occlusion: Jimenez et al., "Practical Real-Time Strategies for Accurate Indirect Occlusion", 2016.
//
// In a few slices through the line of sight it finds the horizon to either side, and integrates the cosine lobe between
// them exactly. `parameters[0].x` is the furthest that an occluder may be, in the scene, and `y` in pixels.

#include passes/cover
#include passes/surfaces

const SLICES = 2.0;
const STEPS = 6.0;

// The cosine of the horizon's angle from the view, in one direction of the screen.
fn horizon(pixel: vec2f, point: vec3f, view: vec3f, reach: vec2f, radius: f32, open: f32, jitter: f32) -> f32 {
    var highest = open;
    for (var step = 0.0; step < STEPS; step += 1.0) {
        let share = (step + jitter) / STEPS;
        let place = floor(pixel + reach * (share * share) + normalize(reach) * 1.2) + 0.5;
        let depth = depth_at(place);
        let offset = unprojected(place, max(depth, 1e-20)) - point;
        let distance = length(offset);
        // What is far in front is taken to stand apart, so that it leaves no halo.
        let nearness = saturate(2.5 - 2.5 * distance / radius);
        let is_there = depth > 0.0 && is_on_screen(place);
        highest = max(highest, select(open, mix(open, dot(offset, view) / distance, nearness), is_there));
    }
    return highest;
}

fn is_on_screen(place: vec2f) -> bool {
    return all(place == clamp(place, vec2f(), frame.viewport_size));
}

// The integral of cos(θ - tilt) |sin θ| from 0 to an angle.
fn arc(angle: f32, tilt: f32) -> f32 {
    return 0.25 * (cos(tilt) + 2.0 * angle * sin(tilt) - cos(2.0 * angle - tilt));
}

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = position.xy;
    let depth = depth_at(pixel);
    let normal = unit(textureLoad(surface_normals, vec2i(pixel), 0).xyz);
    let on_surface = unprojected(pixel, max(depth, 1e-20));
    let footprint = footprint_at(on_surface);
    let point = on_surface + normal * (0.3 * footprint);
    let view = towards_eye(point);
    let reach = clamp(frame.parameters[0].x / footprint, 4.0, frame.parameters[0].y);
    let turn = ordered_dither(pixel);
    let jitter = fract(turn * 7.0 + 0.3);

    // The seen and the whole, so that an open surface comes to exactly 1.
    var sums = vec2f(1e-6);
    for (var slice = 0.0; slice < select(0.0, SLICES, depth > 0.0); slice += 1.0) {
        let angle = (slice + turn) * (PI / SLICES);
        let across = vec2f(cos(angle), sin(angle));
        let sideways = unprojected(pixel + across * 8.0, max(depth, 1e-20)) - on_surface;
        let tangent = unit(sideways - view * dot(sideways, view));
        let in_slice = vec2f(dot(normal, tangent), max(dot(normal, view), 1e-3));
        let tilt = atan(in_slice.x / in_slice.y);
        let ahead = horizon(pixel, point, view, across * reach, reach * footprint, -sin(tilt), jitter);
        let behind = horizon(pixel, point, view, -across * reach, reach * footprint, sin(tilt), fract(jitter + 0.5));
        let seen = arc(acos(clamp(ahead, -1.0, 1.0)), tilt) + arc(-acos(clamp(behind, -1.0, 1.0)), tilt);
        sums += length(in_slice) * vec2f(seen, cos(tilt) + tilt * sin(tilt));
    }
    return vec4f(distance_code(on_surface, depth), 1.0, 1.0, select(1.0, saturate(sums.x / sums.y), depth > 0.0));
}
