// The material's extensions at one pixel. A shader has only those that its material uses.

struct Lobes {
    // A non-metal's reflectance head on, and at grazing angles.
    dielectric_f0: vec3f,
    dielectric_f90: f32,
#if CLEARCOAT
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal: vec3f,
#endif
#if SHEEN
    sheen_color: vec3f,
    sheen_roughness: f32,
#endif
#if IRIDESCENCE
    iridescence: f32,
    film_thickness: f32,
#endif
#if ANISOTROPY
    anisotropy: f32,
    // The direction in which the lobe is stretched.
    grain: vec3f,
#endif
#if TRANSMISSION
    transmission: f32,
#endif
#if DIFFUSE_TRANSMISSION
    diffuse_transmission: f32,
    diffuse_transmission_color: vec3f,
#endif
#if VOLUME
    // In eye space.
    thickness: f32,
    // 1 where the surface is flat, and 0 where it is curved.
    flatness: f32,
#endif
}

var<private> lobes: Lobes;

fn lobes_at(in: FragmentInput) -> Lobes {
    var found: Lobes;
#if SPECULAR
    found.dielectric_f90 = material.specular * specular_map(in).a;
    found.dielectric_f0 = min(material.dielectric_f0 * specular_color_map(in).rgb, vec3f(1.0)) * found.dielectric_f90;
#else
    found.dielectric_f90 = 1.0;
    found.dielectric_f0 = vec3f(0.04);
#endif
#if CLEARCOAT
    found.clearcoat = material.clearcoat * clearcoat_map(in).r;
    found.clearcoat_roughness = material.clearcoat_roughness * clearcoat_roughness_map(in).g;
    found.clearcoat_normal = normal_at(in);
#if clearcoat_normal_map
    let coat_axes = tangent_frame(in, found.clearcoat_normal, clearcoat_normal_map_uv(in), clearcoat_normal_map_turn());
    found.clearcoat_normal = mapped_normal(coat_axes, clearcoat_normal_map(in), material.clearcoat_normal_scale);
#endif
#endif
#if SHEEN
    found.sheen_color = material.sheen_color * sheen_color_map(in).rgb;
    found.sheen_roughness = material.sheen_roughness * sheen_roughness_map(in).a;
#endif
#if IRIDESCENCE
    found.film_thickness = mix(material.film_thicknesses.x, material.film_thicknesses.y, iridescence_thickness_map(in).g);
    found.iridescence = select(0.0, material.iridescence * iridescence_map(in).r, found.film_thickness > 0.0);
#endif
#if ANISOTROPY
    var direction = material.anisotropy_direction;
    found.anisotropy = material.anisotropy;
#if anisotropy_map
    let texel = anisotropy_map(in);
    direction = mat2x2f(direction, vec2f(-direction.y, direction.x)) * (texel.rg * 2.0 - 1.0);
    found.anisotropy *= texel.b;
#endif
    found.grain = tangent_frame(in, normal_at(in), anisotropy_map_uv(in), anisotropy_map_turn()) * vec3f(direction, 0.0);
#endif
#if TRANSMISSION
    found.transmission = material.transmission * transmission_map(in).r;
#endif
#if DIFFUSE_TRANSMISSION
    found.diffuse_transmission = material.diffuse_transmission * diffuse_transmission_map(in).a;
    found.diffuse_transmission_color = material.diffuse_transmission_color * diffuse_transmission_color_map(in).rgb;
#endif
#if VOLUME
    let normal = normal_at(in);
    found.thickness = material.thickness * thickness_map(in).g * length(normal * mat3x3f(in.mesh_x, in.mesh_y, in.mesh_z));
    let curvature = length(fwidth(normal)) / max(length(fwidth(in.eye_position)), 1e-30);
    found.flatness = 1.0 - smoothstep(0.01, 0.05, curvature * found.thickness);
#endif
    return found;
}
