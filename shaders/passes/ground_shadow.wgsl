// The ground's shadow, from three depth maps of the scene: from below, from above, and from the key light. Eye space is
// here the ground's own, with z up. The result is as `gather.wgsl` would add it up.

#include passes/cover
#include passes/ground_plane

#input shadow_atlas: loaded

fn place_in(shadow: Shadow, point: vec3f) -> vec3f {
    return (shadow.light_from_eye * vec4f(point, 1.0)).xyz * shadow.scales[0].xyz + shadow.offsets[0].xyz;
}

// How much nearer the light a map's surface is than a place, in the scene's units. Negative where there is none.
fn height_over(shadow: Shadow, place: vec3f) -> f32 {
    let texel = clamp(place.xy, shadow.tiles[0].xy, shadow.tiles[0].zw - 1.0);
    let depth = textureLoad(shadow_atlas, vec2i(texel), 0).r;
    return select(-1e30, (depth - place.z) / shadow.scales[0].z, depth > 0.0 && all(texel == place.xy));
}

#if FIRST_LEVEL
const AZIMUTHS = 12.0;
const STEPS = 14.0;

// One bit for each 32nd of the cosine-weighted sky that is lower than a height at a distance.
fn bits_below(height: f32, distance: f32, rounding: f32) -> u32 {
    let count = min(u32(32.0 * height * height / (height * height + distance * distance + 1e-30) + rounding), 32u);
    return ((1u << (count >> 1u)) << (count - (count >> 1u))) - 1u;
}

// WebGL2 has no instruction for this.
fn bit_count(bits: u32) -> f32 {
    var sums = bits - ((bits >> 1u) & 0x55555555u);
    sums = (sums & 0x33333333u) + ((sums >> 2u) & 0x33333333u);
    return f32((((sums + (sums >> 4u)) & 0x0f0f0f0fu) * 0x01010101u) >> 24u);
}

// The scene is taken to be solid between its underside and its top. In each direction, what it hides of the sky is
// marked in a bit mask: Therrien, Levesque and Gilet, "Screen Space Indirect Lighting with Visibility Bitmask", 2023.
@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let place = ground_from_uv(position.xy / frame.viewport_size);
    // The scene stands within this circle. From outside it, only the directions towards it are followed.
    let radius = frame.parameters[0].w;
    let fan = select(PI, asin(min(radius / length(place), 1.0)), length(place) > radius);
    let inwards = atan2(-place.y, -place.x);
    let turn = ordered_dither(position.xy) + 1.0 / 32.0;
    var hidden = 0.0;
    for (var azimuth = 0.0; azimuth < AZIMUTHS; azimuth += 1.0) {
        let angle = inwards + fan * (2.0 * (azimuth + turn) / AZIMUTHS - 1.0);
        let direction = vec2f(cos(angle), sin(angle));
        let closest = -dot(place, direction);
        let half_chord = sqrt(max(radius * radius - dot(place, place) + closest * closest, 0.0));
        let entry = max(closest - half_chord, 0.0);
        let jitter = fract(turn * 7.0 + azimuth * 0.618034);
        var bits = 0u;
        var before = vec2f(1e30, -1e30);
        for (var step = 0.0; step < STEPS; step += 1.0) {
            let share = (step + jitter) / STEPS;
            let distance = mix(entry, closest + half_chord, share * sqrt(share));
            let point = ground_point(place + direction * distance);
            let underside = -height_over(lighting.shadows[0], place_in(lighting.shadows[0], point));
            let top = height_over(lighting.shadows[1], place_in(lighting.shadows[1], point));
            // Slopes. A surface that goes on from the step before hides all between the two.
            let span = vec2f(max(underside, 0.0), top) / (distance * frame.parameters[1].x + 1e-20);
            let is_there = top > 0.0 && underside < 1e29;
            let joined = vec2f(min(span.x, max(before.y, before.x)), max(span.y, select(0.0, before.x, before.y > 0.0)));
            bits |= select(0u, bits_below(min(joined.y, 1e9), 1.0, jitter) & ~bits_below(min(joined.x, 1e9), 1.0, jitter), is_there);
            before = select(vec2f(1e30, -1e30), span, is_there);
        }
        hidden += bit_count(bits) / 32.0;
    }
    return vec4f(1.0 - hidden / AZIMUTHS * fan / PI);
}
#else
#input sky_share: filtered

const SAMPLES = 24.0;

// Points of a sunflower's spiral, in the unit disc.
fn in_disc(index: f32, turn: f32) -> vec2f {
    let angle = index * 2.399963 + 2.0 * PI * turn;
    return vec2f(cos(angle), sin(angle)) * sqrt((index + 0.5) / SAMPLES);
}

// Fernando, "Percentage-Closer Soft Shadows", 2005. `parameters[3].w` is the tangent of the light's radius.
fn key_share(point: vec3f, turn: f32) -> f32 {
    let shadow = lighting.shadows[2];
    let place = place_in(shadow, point);
    let texels_for_height = frame.parameters[3].w / shadow.scales[0].w;
    let widest = max((1.0 - place.z) / shadow.scales[0].z * texels_for_height, 1.0);
    var blockers = vec2f();
    for (var index = 0.0; index < SAMPLES; index += 1.0) {
        let offset = in_disc(index, turn) * (index + 0.5) / SAMPLES * widest;
        // Nothing lies under the ground, so whatever a map holds is a blocker, if the light reaches round to it.
        let height = height_over(shadow, place + vec3f(offset, 0.0));
        blockers += select(vec2f(), vec2f(height, 1.0), height * texels_for_height + 1.5 > length(offset));
    }
    let penumbra = max(blockers.x / max(blockers.y, 1.0) * texels_for_height, 1.0);
    var seen = 0.0;
    for (var index = 0.0; index < SAMPLES; index += 1.0) {
        seen += f32(height_over(shadow, place + vec3f(in_disc(index, turn) * penumbra, 0.0)) < -1e29);
    }
    return seen / SAMPLES;
}

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let uv = position.xy / frame.viewport_size;
    // A box four texels wide cancels the pattern of the directions.
    var offset = 1.0 / vec2f(textureDimensions(sky_share));
    var sky = 0.0;
    for (var index = 0; index < 4; index++) {
        sky += 0.25 * textureSampleLevel(sky_share, sky_share_sampler, uv + offset, 0.0).r;
        offset = vec2f(-offset.y, offset.x);
    }
#if KEY_SHADOW
    return vec4f(sky, 1.0, key_share(ground_point(ground_from_uv(uv)), ordered_dither(position.xy)), 1.0);
#else
    return vec4f(sky, 1.0, 1.0, 1.0);
#endif
}
#endif
