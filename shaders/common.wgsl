// What every shader can use. The three uniforms are declared in `src/render/shading/uniforms.rs`.

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<uniform> lighting: Lighting;
@group(0) @binding(2) var<uniform> material: Material;

const PI = 3.14159265;

// Leaves a zero vector alone, where `normalize` gives NaN.
fn unit(vector: vec3f) -> vec3f {
    return vector * inverseSqrt(max(dot(vector, vector), 1e-37));
}

fn greatest(value: vec3f) -> f32 {
    return max(value.x, max(value.y, value.z));
}

fn least(value: vec3f) -> f32 {
    return min(value.x, min(value.y, value.z));
}

fn luminance(color: vec3f) -> f32 {
    return dot(color, vec3f(0.2126, 0.7152, 0.0722));
}

fn towards_eye(eye_position: vec3f) -> vec3f {
#if ORTHOGRAPHIC
    return vec3f(0.0, 0.0, 1.0);
#else
    return -unit(eye_position);
#endif
}

// The point of eye space at a place in the target and a value of the depth buffer.
fn unprojected(pixel: vec2f, depth: f32) -> vec3f {
    let point = frame.eye_from_pixel * vec4f(pixel, depth, 1.0);
    return point.xyz / point.w;
}

// Each of the sixteen steps from 0 to 1, once in every 4x4 block of pixels: Bayer's matrix.
fn ordered_dither(pixel: vec2f) -> f32 {
    let fine = floor(pixel);
    let coarse = floor(pixel * 0.5);
    return fract(fine.x * 0.5 + fine.y * fine.y * 0.75) + fract(coarse.x * 0.5 + coarse.y * coarse.y * 0.75) * 0.25;
}

// From 0 to 1, and well spread over any few neighbouring pixels: Roberts's R2 sequence, laid over the plane.
fn spread_noise(pixel: vec2f) -> f32 {
    return fract(dot(pixel, vec2f(0.7548777, 0.5698403)));
}

// Two axes across a unit vector, and then the vector: Duff et al., "Building an Orthonormal Basis, Revisited", 2017.
fn basis_around(axis: vec3f) -> mat3x3f {
    let side = select(-1.0, 1.0, axis.z >= 0.0);
    let slope = -axis.xy / (side + axis.z);
    return mat3x3f(
        vec3f(1.0 + side * axis.x * slope.x, side * axis.x * slope.y, -side * axis.x),
        vec3f(axis.x * slope.y, side + axis.y * slope.y, -axis.y),
        axis,
    );
}
