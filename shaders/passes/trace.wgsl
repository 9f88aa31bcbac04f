// Follows rays through the depth buffer, to find the light of what stands around each surface: two over the cosine lobe
// and one over the specular lobe.
//
// `parameters[0]` holds the number of this pass, the share of the sums that it makes, and how far a ray may go.

#include passes/cover
#include passes/surfaces
#include light/sampling

#input face_normals: loaded
#input linear_light: loaded

const STEPS = 20.0;
// A glint brighter than this would be found by too few rays to come out smooth.
const MAX_RADIANCE = 12.0;
// The weight of a surface that a ray passes behind, or meets from behind. The side that it truly meets is not seen.
const GUESS = 0.12;

struct Sums {
    // Radiance times a weight, and the weight.
    @location(0) diffuse: vec4f,
    @location(1) specular: vec4f,
    // The share of each kind of ray that surely met something, and of the diffuse ones that may have.
    @location(2) hits: vec4f,
}

struct Hit {
    weighted_light: vec4f,
    is_sure: f32,
}

fn march(origin: vec3f, face_normal: vec3f, direction: vec3f, footprint: f32, jitter: f32, steps: f32, own_light: f32) -> Hit {
    let near_end = frame.pixel_from_eye * vec4f(origin + face_normal * (0.5 * footprint), 1.0);
    var run = frame.pixel_from_eye * vec4f(direction * frame.parameters[0].z, 0.0);
    // The ray stops short of the near plane, where z = w.
    run *= min(1.0, 0.99 * (near_end.w - near_end.z) / max(run.z - run.w, 1e-30));
    let start = near_end.xyz / near_end.w;
    let span = (near_end.xyz + run.xyz) / (near_end.w + run.w) - start;
    let to_edges = abs(select(vec2f(), frame.viewport_size, span.xy > vec2f()) - start.xy) / max(abs(span.xy), vec2f(1e-10));
    let first = min(1.0 / max(length(span.xy), 1e-10), 1.0);
    let last = max(min(1.0, min(to_edges.x, to_edges.y)), first);

    // Shares of the span: the last that was in the open, the first that met something, and the first guess.
    var before = 0.0;
    var met = -1.0;
    var guess = -1.0;
    var previous = origin;
    for (var step = 0.0; step < steps; step += 1.0) {
        let progress = (step + jitter) / STEPS;
        let share = mix(first, last, progress * progress);
        let place = start + span * share;
        let depth = depth_at(place.xy);
        let on_ray = unprojected(place.xy, place.z);
        let on_surface = unprojected(floor(place.xy) + 0.5, max(depth, 1e-20));
        let gap = on_surface.z - on_ray.z;
        let is_behind = depth > max(place.z, 0.0) && dot(on_surface - origin, face_normal) > 0.5 * footprint;
        if is_behind && gap < 1.5 * distance(on_ray, previous) + 2.0 * footprint {
            met = share;
            break;
        }
        guess = select(guess, share, is_behind && guess < 0.0 && gap < distance(on_ray, origin));
        before = share;
        previous = on_ray;
    }
    var share = select(guess, met, met >= 0.0);
    for (var halving = 0; halving < select(0, 3, met >= 0.0); halving++) {
        let middle = 0.5 * (before + share);
        let place = start + span * middle;
        let is_behind = depth_at(place.xy) > place.z;
        before = select(middle, before, is_behind);
        share = select(share, middle, is_behind);
    }
    let place = start + span * share;
    let texel = texel_at(place.xy);
    // Having closed in on it, a ray that truly met a surface lies next to it.
    let gap = unprojected(place.xy, max(depth_at(place.xy), 1e-20)).z - unprojected(place.xy, place.z).z;
    let stride = distance(unprojected(place.xy, place.z), unprojected((start + span * before).xy, (start + span * before).z));
    let is_sure = met >= 0.0 && gap < 3.0 * (stride + footprint) && dot(textureLoad(face_normals, texel, 0).xyz, direction) < 0.0;
    let light = textureLoad(linear_light, texel, 0).rgb;
    let weight = select(select(0.0, GUESS, share >= 0.0), 1.0, is_sure);
    // A hidden side faces the ray's own surface, and is taken to be no brighter than that.
    let dimming = min(select(own_light / max(luminance(light), 1e-9), 1.0, is_sure), MAX_RADIANCE / max(greatest(light), 1e-9));
    return Hit(vec4f(light * min(dimming, 1.0), 1.0) * weight, f32(is_sure));
}

// A direction below the triangle's own plane is mirrored above it.
fn above(direction: vec3f, face_normal: vec3f) -> vec3f {
    return direction - 2.0 * min(dot(direction, face_normal), 0.0) * face_normal;
}

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> Sums {
    let pixel = position.xy;
    let depth = depth_at(pixel);
    let point = unprojected(pixel, max(depth, 1e-20));
    let surface = textureLoad(surface_normals, vec2i(pixel), 0);
    let face_normal = textureLoad(face_normals, vec2i(pixel), 0).xyz;
    let axes = basis_around(unit(surface.xyz));
    let seed = vec3f(ordered_dither(pixel), spread_noise(pixel), spread_noise(pixel.yx * 3.0));

    let own_light = luminance(textureLoad(linear_light, vec2i(pixel), 0).rgb);

    var sums: Sums;
    for (var ray = 0.0; ray < select(0.0, 3.0, depth > 0.0); ray += 1.0) {
        let is_specular = ray > 1.5;
        let number = select(2.0 * frame.parameters[0].x + ray, frame.parameters[0].x, is_specular);
        let random = fract(seed + number * vec3f(0.7548777, 0.5698403, 0.6180340));
        let diffuse = axes * unit(on_sphere(random.xy, -1.0) + vec3f(0.0, 0.0, 1.0001));
        let view = towards_eye(point);
        let specular = reflect(-view, axes * visible_normal(view * axes, vec2f(max(surface.w * surface.w, 1e-3)), random.xy));
        let direction = above(select(diffuse, specular, is_specular), face_normal);
        let hit = march(point, face_normal, direction, footprint_at(point), random.z, select(0.0, STEPS, depth > 0.0), select(own_light, MAX_RADIANCE, is_specular));
        let shares = select(vec2f(0.5, 0.0), vec2f(0.0, 1.0), is_specular) * frame.parameters[0].y;
        sums.diffuse += hit.weighted_light * shares.x;
        sums.specular += hit.weighted_light * shares.y;
        sums.hits += vec4f(hit.is_sure * shares, f32(hit.weighted_light.a == GUESS) * shares.x, 0.0);
    }
    return sums;
}
