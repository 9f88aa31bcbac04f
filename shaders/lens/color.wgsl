// Warps a facet's colour onto its pixels.

#include lens/map
#include color

#input facet_color: filtered

// The texels from this pixel to the next along an axis. At the facet's edge, the other neighbour tells.
fn side_of_pixel(pixel: vec2f, here: vec2f, axis: vec2f) -> vec2f {
    let after = place_in_facet(pixel + axis);
    let before = place_in_facet(pixel - axis);
    return ((after.xy - here) * after.z + (here - before.xy) * before.z) / max(after.z + before.z, 1.0);
}

@fragment
fn clipspace_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let place = place_in_facet(position.xy);
    if place.z == 0.0 {
        discard;
    }
    if frame.parameters[0].w == 0.0 {
        return stored(textureLoad(facet_color, vec2i(place.xy), 0));
    }
    // A box filter over the pixel's footprint, of bilinear taps that are about 1.5 texels apart. It stays within the
    // facet's guard band.
    let across = side_of_pixel(position.xy, place.xy, vec2f(1.0, 0.0));
    let down = side_of_pixel(position.xy, place.xy, vec2f(0.0, 1.0));
    let taps = clamp(round(vec2f(length(across), length(down)) / 1.5), vec2f(1.0), vec2f(4.0));
    let size = vec2f(textureDimensions(facet_color));
    var sum = vec4f();
    for (var y = 0.5; y < taps.y; y += 1.0) {
        for (var x = 0.5; x < taps.x; x += 1.0) {
            let offset = across * (x / taps.x - 0.5) + down * (y / taps.y - 0.5);
            let tap = place.xy + clamp(offset, vec2f(-3.5), vec2f(3.5));
            sum += textureSampleLevel(facet_color, facet_color_sampler, tap / size, 0.0);
        }
    }
    return stored(sum / (taps.x * taps.y));
}
