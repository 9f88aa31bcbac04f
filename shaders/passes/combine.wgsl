// Turns the sums of `gather.wgsl` and `trace.wgsl` into the buffers that `light/visibility.wgsl` reads.
//
// The maps know how much of each lobe is blocked, by anything in the scene, and the rays know how bright the blockers
// are that can be seen. `parameters[0].x` and `y` switch the bounced and the reflected light on.

#include passes/cover
#include passes/surfaces
#include light/environment

#input open_sums: loaded
#input whole_sums: loaded
#input other_sums: loaded
#if TRACED
#input diffuse_hits: loaded
#input specular_hits: loaded
#input hit_shares: loaded
#input linear_light: loaded
#endif

struct Buffers {
    @location(0) shares: vec4f,
    @location(1) bounced: vec4f,
    @location(2) reflected: vec4f,
}

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> Buffers {
    let texel = vec2i(position.xy);
    let depth = depth_at(position.xy);
    let surface = textureLoad(surface_normals, texel, 0);
    let others = textureLoad(other_sums, texel, 0) + 1e-5;
    var open = (textureLoad(open_sums, texel, 0) + 1e-5) / (textureLoad(whole_sums, texel, 0) + 1e-5);
    // A mirror's lobe was gathered too wide, so it is open where most of that was.
    let wide = others.x / others.y;
    var specular = mix(smoothstep(0.1, 0.6, wide), wide, smoothstep(0.1, 0.4, surface.w));
    var bounced = vec3f();
    var reflected = vec3f();
#if TRACED
    // Rays find the contacts that are finer than the maps.
    let hits = textureLoad(hit_shares, texel, 0);
    open *= min(1.0, (1.0 - hits.x) / open.a);
    specular = min(specular, saturate(1.0 - hits.y));
    // Where no ray found anything, the blockers are taken to be somewhat like the surface itself.
    let own = min(textureLoad(linear_light, texel, 0).rgb, vec3f(1.0));
    let diffuse = textureLoad(diffuse_hits, texel, 0) + vec4f(0.35 * own, 1.0) * 0.002;
    let mirrored = textureLoad(specular_hits, texel, 0) + diffuse / diffuse.a * 0.004;
    // Blockers that are out of sight are seldom as bright as those in it, where the surface itself is darker.
    let seen = diffuse.rgb / diffuse.a;
    let unseen = seen * sqrt(min(luminance(own) / max(luminance(seen), 1e-9), 1.0));
    let found = min(hits.x + hits.z, 1.0 - open.a);
    bounced = (seen * found + unseen * (1.0 - open.a - found)) * frame.parameters[0].x;
    reflected = mirrored.rgb / mirrored.a * (1.0 - specular) * frame.parameters[0].y;
#endif
    // The sky that is open may differ in colour from the whole sky.
    let sky = environment_irradiance(unit(surface.xyz), vec2f(1.0, 0.0));
    let share = luminance(open.rgb);
    let code = distance_code(unprojected(position.xy, max(depth, 1e-20)), depth);
    if depth == 0.0 {
        return Buffers(vec4f(code, 1.0, 1.0, 1.0), vec4f(), vec4f());
    }
    let blocked = saturate(1.0 - open.a);
    return Buffers(vec4f(code, others.z / others.w, specular, share), vec4f(bounced + sky * (open.rgb - share), blocked), vec4f(reflected, blocked));
}
