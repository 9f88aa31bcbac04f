// Marks where the surface breaks between a pixel and the next: at a silhouette, a crease, or another node.

#include passes/cover
#include passes/surfaces

// The cosine of the least angle that is a crease: 30 degrees.
const CREASE = 0.866;

fn breaks_between(pixel: vec2f, other_pixel: vec2f) -> bool {
    let depths = vec2f(depth_at(pixel), depth_at(other_pixel));
    let is_silhouette = (depths.x > 0.0) != (depths.y > 0.0);
#if HIGHLIGHTED
    return is_silhouette;
#else
    let here = textureLoad(surface_normals, texel_at(pixel), 0);
    let there = textureLoad(surface_normals, texel_at(other_pixel), 0);
    let point = unprojected(pixel, max(depths.x, 1e-20));
    let offset = unprojected(other_pixel, max(depths.y, 1e-20)) - point;
    let height = max(abs(dot(offset, here.xyz)), abs(dot(offset, there.xyz)));
    let is_step = height > max(3.0 * footprint_at(point), 0.35 * length(offset));
    return is_silhouette || (depths.x > 0.0 && (is_step || dot(here.xyz, there.xyz) < CREASE || here.w != there.w));
#endif
}

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = position.xy;
    return vec4f(f32(breaks_between(pixel, pixel + vec2f(1.0, 0.0)) || breaks_between(pixel, pixel + vec2f(0.0, 1.0))));
}
