// Reading the nearest surface at each pixel, as `src/render/passes/surfaces.rs` drew it.

#input surface_depth: loaded
#input surface_normals: loaded

fn texel_at(pixel: vec2f) -> vec2i {
    return vec2i(clamp(pixel, vec2f(), frame.viewport_size - 1.0));
}

// 0 where there is no surface.
fn depth_at(pixel: vec2f) -> f32 {
    return textureLoad(surface_depth, texel_at(pixel), 0).r;
}

// The width of a pixel in the scene, at a point.
fn footprint_at(eye_position: vec3f) -> f32 {
    return abs((frame.pixel_from_eye * vec4f(eye_position, 1.0)).w / frame.pixel_from_eye[1].y);
}

// What `light/visibility.wgsl` tells surfaces apart by.
fn distance_code(eye_position: vec3f, depth: f32) -> f32 {
    return select(-1000.0, -eye_position.z * frame.distance_code.x + frame.distance_code.y, depth > 0.0);
}
