    // The members that both of the structs in `varyings.wgsl` have.
#if EYE_POSITION
    @location(0) eye_position: vec3f,
#endif
#if NORMALS
    @location(1) normal: vec3f,
#endif
#if TANGENTS
    @location(2) tangent: vec4f,
#endif
#if UV0
    @location(3) uv0: vec2f,
#endif
#if UV1
    @location(4) uv1: vec2f,
#endif
#if COLORS
    @location(5) color: vec4f,
#endif
#if IDS
    @location(6) @interpolate(flat, either) id: u32,
#endif
#if CUSTOM
    @location(7) object_position: vec3f,
#endif
#if VOLUME
    // The columns of the model-view matrix, which scale a solid's thickness.
    @location(8) @interpolate(flat, either) mesh_x: vec3f,
    @location(9) @interpolate(flat, either) mesh_y: vec3f,
    @location(10) @interpolate(flat, either) mesh_z: vec3f,
#endif
#if ROUND_POINTS
    // From -1 to 1 across the point.
    @location(11) in_point: vec2f,
#endif
