// What every stage can read. The layouts mirror `src/render/uniforms.rs`.

// A light in eye space. `position.w` is 0 for a directional light, whose `position` then points towards it.
struct Light {
    position: vec4f,
    color: vec3f,
    inverse_range_squared: f32,
    axis: vec3f,
    // Its index in `frame.shadows`, or -1.
    shadow: i32,
    // The spot's fade is `saturate(cos(angle) * cone.x + cone.y)`.
    cone: vec4f,
}

struct Shadow {
    // To homogeneous coordinates in which the map is the unit square, and reversed depth.
    map_from_eye: mat4x4f,
    // The map's corner and size in the atlas.
    tile: vec4f,
    // x: a texel's width in the scene where w = 1. yz: the atlas's size in texels.
    texel: vec4f,
}

struct Frame {
    // The projection, with reversed depth.
    clip_from_eye: mat4x4f,
    world_from_eye: mat4x4f,
    environment_from_eye: mat3x3f,
    // The environment's intensity, times its colour if it is uniform, times the exposure.
    environment_gain: vec3f,
    exposure: f32,
    viewport_size: vec2f,
    // The eye distances that depth shading shows as white and as dark.
    depth_range: vec2f,
    light_count: u32,
    depth_slope_bias: f32,
    // The scale and offset from a pixel to the x and y of its line of sight at z = -1.
    sight_from_pixel: vec4f,
    // Up, then towards the key, fill and back lights, in eye space.
    studio: array<vec4f, 4>,
    // In eye space. One that is not in use keeps everything.
    clip_planes: array<vec4f, 6>,
    shadows: array<Shadow, 4>,
    lights: array<Light, 64>,
}

struct Material {
    base_color: vec4f,
    emissive: vec3f,
    alpha_cutoff: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    stroke_width: f32,
    // Each map's UV transform: the columns of its linear part, and its offset, two to a vector.
    uv_linear: array<vec4f, 5>,
    uv_offsets: array<vec4f, 3>,
    parameters: array<vec4f, 4>,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<uniform> material: Material;

const PI = 3.14159265;

// Leaves a zero vector alone, where `normalize` gives NaN.
fn unit(vector: vec3f) -> vec3f {
    return vector * inverseSqrt(max(dot(vector, vector), 1e-37));
}
