// Directions that are spread as a lobe is.

// From a point of the unit square, evenly over the sphere from its pole down to a height.
fn on_sphere(random: vec2f, lowest: f32) -> vec3f {
    let height = mix(1.0, lowest, random.y);
    return vec3f(vec2f(cos(2.0 * PI * random.x), sin(2.0 * PI * random.x)) * sqrt(max(1.0 - height * height, 0.0)), height);
}

// A microfacet's normal, as often as a view sees it: Dupuy and Benyoub, "Sampling Visible GGX Normals with Spherical
// Caps", 2023. The surface's normal is z.
fn visible_normal(view: vec3f, alphas: vec2f, random: vec2f) -> vec3f {
    let stretch = vec3f(alphas, 1.0);
    let stretched = unit(view * stretch);
    return unit((on_sphere(random, -stretched.z) + stretched) * stretch);
}
