// Adds up, for each surface or each point of the ground, how much arrives from four more directions and how much would
// with nothing in the way. Only their ratio is used, so an open surface has no noise: Heitz, Hill and McGuire,
// "Combining Analytic Direct Illumination and Stochastic Shadows", 2018.
//
// Each of the first four lights is a patch of the sky, with its solid angle in `cone.x`, or a part of the key light,
// with its share in `cone.y`.

#include passes/cover
#include light/shadows

// One comparison, lifted just enough that a plane does not shadow itself.
fn is_open_towards(shadow: Shadow, direction: vec3f, point: vec3f, face_normal: vec3f, rounding: f32) -> f32 {
    let map = shadow_map_for(shadow, point);
    let lift = map.texel * (1.45 * length(cross(face_normal, direction)) + 0.1) + rounding;
    let place = (shadow.light_from_eye * vec4f(point + face_normal * lift, 1.0)).xyz * map.scale + map.offset;
    let seen = shadow_tap(clamp(place.xy, map.tile.xy + 0.5, map.tile.zw - 0.5) * lighting.atlas_texel, place.z);
    return select(1.0, seen, is_on_tile(place.xy, map.tile));
}

#if GROUND
#include passes/ground_plane

fn gathered(light: Light, shadow: Shadow, point: vec3f) -> vec4f {
    let seen = is_open_towards(shadow, light.position.xyz, point, ground_normal(), 0.0);
    let sky = luminance(light.color) * saturate(dot(ground_normal(), light.position.xyz));
    return vec4f(sky * seen, sky, light.cone.y * seen, light.cone.y);
}

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let point = ground_point(ground_from_uv(position.xy / frame.viewport_size));
    return gathered(lighting.lights[0], lighting.shadows[0], point) + gathered(lighting.lights[1], lighting.shadows[1], point)
        + gathered(lighting.lights[2], lighting.shadows[2], point) + gathered(lighting.lights[3], lighting.shadows[3], point);
}
#else
#include passes/surfaces

#input face_normals: loaded

struct Sums {
    // Irradiance, and the cosine-weighted solid angle: that which is open, and the whole.
    @location(0) open: vec4f,
    @location(1) whole: vec4f,
    // The specular lobe's light, open and whole, and then the key light's.
    @location(2) others: vec4f,
}

struct Receiver {
    point: vec3f,
    normal: vec3f,
    face_normal: vec3f,
    reflection: vec3f,
    // Of the specular lobe, as a spherical Gaussian.
    sharpness: f32,
    // How far `point` may be from the true surface.
    rounding: f32,
}

fn gather(sums: ptr<function, Sums>, light: Light, shadow: Shadow, receiver: Receiver) {
    let direction = light.position.xyz;
    let seen = is_open_towards(shadow, direction, receiver.point, receiver.face_normal, receiver.rounding);
    // What is below the triangle's own plane counts for neither, or a smooth mesh would show its facets.
    let above = saturate(8.0 * dot(receiver.face_normal, direction));
    let diffuse = vec4f(light.color, light.cone.x) * (saturate(dot(receiver.normal, direction)) * above);
    let specular = luminance(light.color) * above * exp(receiver.sharpness * (dot(receiver.reflection, direction) - 1.0));
    (*sums).open += diffuse * seen;
    (*sums).whole += diffuse;
    (*sums).others += vec4f(specular * seen, specular, light.cone.y * seen, light.cone.y);
}

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> Sums {
    let pixel = position.xy;
    let surface = textureLoad(surface_normals, vec2i(pixel), 0);
    var receiver: Receiver;
    receiver.point = unprojected(pixel, max(depth_at(pixel), 1e-20));
    receiver.normal = surface.xyz;
    receiver.face_normal = textureLoad(face_normals, vec2i(pixel), 0).xyz;
    let alpha = surface.w * surface.w;
    receiver.reflection = unit(mix(reflect(-towards_eye(receiver.point), surface.xyz), surface.xyz, alpha * alpha));
    // A lobe narrower than the gaps between the directions would show them.
    receiver.sharpness = min(0.5 / max(alpha * alpha, 1e-4) + 1.0, frame.parameters[0].x);
    receiver.rounding = 0.1 * footprint_at(receiver.point);

    var sums: Sums;
    gather(&sums, lighting.lights[0], lighting.shadows[0], receiver);
    gather(&sums, lighting.lights[1], lighting.shadows[1], receiver);
    gather(&sums, lighting.lights[2], lighting.shadows[2], receiver);
    gather(&sums, lighting.lights[3], lighting.shadows[3], receiver);
    return sums;
}
#endif
