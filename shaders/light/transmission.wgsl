// What is seen through glass: the picture of what lies behind it, displaced, blurred and tinted.

// Colour and alpha times a weight, and the weight. It is next to nothing where something stands in front of the glass.
#input backdrop: filtered
#input backdrop_weight: filtered

// How much of the pixel the glass and what is seen through it cover.
var<private> glass_alpha: f32 = 1.0;

fn backdrop_behind(pixel: vec2f) -> vec4f {
    let uv = pixel / vec2f(textureDimensions(backdrop));
    return textureSampleLevel(backdrop, backdrop_sampler, uv, 0.0) / textureSampleLevel(backdrop_weight, backdrop_weight_sampler, uv, 0.0).r;
}

fn pixel_of(eye_position: vec3f) -> vec2f {
    let point = frame.pixel_from_eye * vec4f(eye_position, 1.0);
    return clamp(point.xy / max(point.w, 1e-20), frame.viewport.xy + 0.5, frame.viewport.zw - 0.5);
}

// `blur` is a radius in pixels. Where only the foreground is found, `straight` is seen instead.
fn blurred_backdrop(pixel: vec2f, blur: f32, straight: vec4f) -> vec4f {
    let level = log2(max(blur, 1.0));
    let size = vec2f(textureDimensions(backdrop));
#if ROUGH_GLASS
    // Four samples hide the grid of a coarse level.
    const COUNT = 4;
    var offset = vec2f(0.25, 0.55) * blur;
#else
    const COUNT = 1;
    var offset = vec2f();
#endif
    var weight = 0.01 * f32(COUNT);
    var sum = straight * weight;
    for (var index = 0; index < COUNT; index++) {
        let uv = clamp(pixel + offset, frame.viewport.xy + 0.5, frame.viewport.zw - 0.5) / size;
        sum += textureSampleLevel(backdrop, backdrop_sampler, uv, level);
        weight += textureSampleLevel(backdrop_weight, backdrop_weight_sampler, uv, level).r;
        offset = vec2f(-offset.y, offset.x);
    }
    return sum / weight;
}

// From where light leaves the solid to where it is seen, backwards, by Snell's law.
fn path_within(normal: vec3f, view: vec3f, ior: f32) -> vec3f {
#if VOLUME
    let direction = refract(-view, faceForward(normal, -view, normal), 1.0 / ior);
    // A slanting path through a slab is longer than the slab is thick. Through a curved solid it is not.
    return direction * lobes.thickness / mix(1.0, max(abs(dot(direction, normal)), 0.1), lobes.flatness);
#else
    return vec3f();
#endif
}

// As KHR_materials_ior advises: a boundary between like media scatters nothing.
fn transmitted_alpha(alpha: f32) -> f32 {
    return alpha * saturate(material.ior * 2.0 - 2.0);
}

// The light that comes through, given the share of it that the surface passes.
fn transmitted_light(surface: Surface, point: ShadingPoint, passed: vec3f) -> vec3f {
    let path = path_within(surface.normal, point.view, material.ior);
    // A facet turns a ray by 1 - 1 / n of its own tilt.
    let blur = 0.4 * (1.0 - 1.0 / material.ior) * point.alpha * frame.picture_height;
    let straight = backdrop_behind(pixel_of(surface.eye_position));
    var behind = blurred_backdrop(pixel_of(surface.eye_position + path), blur, straight);
#if DISPERSION
    let spread = (material.ior - 1.0) * 0.025 * material.dispersion;
    let red_path = path_within(surface.normal, point.view, max(material.ior - spread, 1.0));
    let blue_path = path_within(surface.normal, point.view, material.ior + spread);
    behind.r = blurred_backdrop(pixel_of(surface.eye_position + red_path), blur, straight).r;
    behind.b = blurred_backdrop(pixel_of(surface.eye_position + blue_path), blur, straight).b;
#endif
    let tint = passed * attenuation(length(path));
    // Alpha cannot tint. Over nothing, glass gets the colour and alpha that are right when it is laid over white.
    let uncovered = saturate(1.0 - behind.a);
    glass_alpha = 1.0 - least(tint) * uncovered;
    var seen = tint * light_from_displayed(behind.rgb / max(behind.a, 1e-4)) * behind.a + (tint - least(tint)) * uncovered;
#if ACCURATE
#if VOLUME
    // A round solid bends a ray as much again on its way out. One that ends up far aside has left the picture behind.
    let leaving = reflect(point.view, unit(path));
    let aside = (1.0 - lobes.flatness) * (1.0 - smoothstep(0.6, 0.92, dot(leaving, -point.view))) * f32(lobes.thickness > 0.0);
    glass_alpha = mix(glass_alpha, 1.0, aside);
    seen = mix(seen, tint * ambient_along(surface, point, leaving, sqrt(transmitted_alpha(point.alpha)), 1.0), aside);
#endif
#endif
    return seen;
}
