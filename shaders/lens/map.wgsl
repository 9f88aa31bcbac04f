// Finding a pixel of a curved lens's picture in a facet: see `src/render/lens/facets.rs`.
//
// `parameters[0]` holds the map's corner in the target, the facet's index, and whether colour is filtered.
// `parameters[1]` holds the facet's corner and its texel's side at distance 1, and whether depth is from the eye.

#include passes/cover

#input lens_map: bits

// A pixel's place in the facet, in texels from its corner. z is 1 if the pixel is this facet's, and 0 otherwise.
fn place_in_facet(pixel: vec2f) -> vec3f {
    let offset = vec2i(floor(pixel - frame.parameters[0].xy));
    let texel = clamp(offset, vec2i(), vec2i(textureDimensions(lens_map)) - 1);
    let entry = textureLoad(lens_map, texel, 0).xy;
    let is_ours = all(texel == offset) && entry.x >> 22u == u32(frame.parameters[0].z);
    return vec3f(vec2f(entry & vec2u(0x3fffffu)) / 2048.0, f32(is_ours));
}
