// Sorting see-through surfaces into layers by depth. `src/render/passes/transparency.rs` says how they are used.
// `parameters[0].x` is 0 for the nearest layer, and `y` for all that lies beyond the last.

#if PEELS_BEHIND
#input nearer_layer: loaded
#endif
#if PEELS_IN_FRONT
#input own_layer: loaded
#endif

fn is_in_another_layer(pixel: vec2f, depth: f32) -> bool {
    // Surfaces closer together than interpolation is exact share a layer, and are blended in the order of drawing.
    let raised = depth + abs(depth) * 4e-6 + fwidth(depth) * 0.02;
    var is_elsewhere = false;
#if PEELS_BEHIND
    is_elsewhere = frame.parameters[0].x > 0.0 && raised >= textureLoad(nearer_layer, vec2i(pixel), 0).r;
#endif
#if PEELS_IN_FRONT
    is_elsewhere = is_elsewhere | (frame.parameters[0].y > 0.0 && raised < textureLoad(own_layer, vec2i(pixel), 0).r);
#endif
    return is_elsewhere;
}
