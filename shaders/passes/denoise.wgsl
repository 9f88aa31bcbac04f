// Blurs the visibility buffers along one axis, within each surface. Five samples lie `parameters[0].xy` apart, and
// cancel a pattern that repeats every four. `parameters[1]` says how far to take each of the shares, and
// `parameters[0].z` the reflections of a mirror.

#include passes/cover
#include passes/surfaces

#input visibility_shares: loaded
#if GATHERED
#input bounced_light: loaded
#input reflected_light: loaded
#endif

struct Buffers {
    @location(0) shares: vec4f,
#if GATHERED
    @location(1) bounced: vec4f,
    @location(2) reflected: vec4f,
#endif
}

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> Buffers {
    let pixel = position.xy;
    let depth = depth_at(pixel);
    let point = unprojected(pixel, max(depth, 1e-20));
    let surface = textureLoad(surface_normals, vec2i(pixel), 0);
    let tolerance = footprint_at(point) * length(frame.parameters[0].xy);

    var own: Buffers;
    own.shares = textureLoad(visibility_shares, vec2i(pixel), 0);
#if GATHERED
    own.bounced = textureLoad(bounced_light, vec2i(pixel), 0);
    own.reflected = textureLoad(reflected_light, vec2i(pixel), 0);
#endif
    var sum = own;
    var total = 1.0;
    for (var index = 0.0; index < select(0.0, 4.0, depth > 0.0); index += 1.0) {
        let step = index - select(2.0, 1.0, index > 1.5);
        let place = pixel + frame.parameters[0].xy * step;
        let texel = texel_at(place);
        let other_depth = depth_at(place);
        let height = abs(dot(unprojected(vec2f(texel) + 0.5, max(other_depth, 1e-20)) - point, surface.xyz)) / tolerance;
        let alike = saturate(4.0 * dot(textureLoad(surface_normals, texel, 0).xyz, surface.xyz) - 3.0);
        let weight = select(0.0, min(1.5 - 0.5 * abs(step), 1.0) * saturate(1.5 - height) * alike, other_depth > 0.0);
        total += weight;
        sum.shares += weight * textureLoad(visibility_shares, texel, 0);
#if GATHERED
        sum.bounced += weight * textureLoad(bounced_light, texel, 0);
        sum.reflected += weight * textureLoad(reflected_light, texel, 0);
#endif
    }
    var strengths = frame.parameters[1];
#if GATHERED
    strengths.z = saturate(mix(frame.parameters[0].z, 1.0, smoothstep(0.1, 0.5, surface.w)));
    own.bounced = sum.bounced / total;
    own.reflected = mix(own.reflected, sum.reflected / total, strengths.zzzw);
#endif
    own.shares = mix(own.shares, sum.shares / total, strengths);
    return own;
}
