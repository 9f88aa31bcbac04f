// Points: reading them from their packed form, and spreading each over its footprint, as `Footprint` describes it.
//
// `material.stroke_width` is their size. `material.points` holds their greatest width in pixels, the offset of their
// cells, and how many points to step over for each that is drawn.

#if PACKED_POINTS
// The bits of the position, and an sRGB colour with its alpha.
@group(3) @binding(0) var point_table: texture_2d<u32>;
#if NORMALS
@group(3) @binding(2) var normal_table: texture_2d<u32>;
#endif

const POINT_TABLE_WIDTH = 2048u;

fn bytes_of(word: u32) -> vec4f {
    return vec4f((vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u));
}

// Two triangles share six indices.
fn corner_of(index: u32) -> u32 {
    return (0x320210u >> (4u * (index % 6u))) & 3u;
}

struct PackedPoint {
    position: vec3f,
    color: vec4f,
    normal: vec3f,
}

fn packed_point(index: u32) -> PackedPoint {
#if WIDE_POINTS
    let number = index / 6u * u32(material.points.z);
#else
    let number = index * u32(material.points.z);
#endif
    let place = vec2u(number % POINT_TABLE_WIDTH, number / POINT_TABLE_WIDTH);
    let words = textureLoad(point_table, place, 0);
    var point: PackedPoint;
    point.position = bitcast<vec3f>(words.xyz);
#if COLORS
    let color = bytes_of(words.w) / 255.0;
    point.color = vec4f(linear_from_srgb(color.rgb), color.a);
#endif
#if NORMALS
    // Ten bits for each axis.
    let word = textureLoad(normal_table, place, 0).x;
    point.normal = vec3f((vec3u(word) >> vec3u(0u, 10u, 20u)) & vec3u(1023u)) / 511.0 - 1.0;
#endif
    return point;
}
#else
fn corner_of(index: u32) -> u32 {
    return index % 4u;
}
#endif

// Which way a vertex lies from its point's middle, from -1 to 1.
fn corner_direction(index: u32) -> vec2f {
    let corner = corner_of(index);
    return vec2f(select(-1.0, 1.0, corner == 1u || corner == 2u), select(-1.0, 1.0, corner >= 2u));
}

fn point_vertex(clip: vec4f, index: u32) -> vec4f {
    let pixels_per_ndc = frame.viewport_size * vec2f(0.5, -0.5);
    var place = clip.xy;
#if SNAPPED_POINTS
    let cell = floor(clip.xy / clip.w * pixels_per_ndc + (0.5 * frame.viewport_size + material.points.y));
#if WIDE_POINTS
    let middle = cell + 0.5 - material.points.y;
#else
    // One pixel stands for the cell, and a later pass spreads it.
    let middle = cell + 0.5;
#endif
    place = select(place, (middle - 0.5 * frame.viewport_size) / pixels_per_ndc * clip.w, clip.w > 0.0);
#endif
#if WIDE_POINTS
    var width = material.stroke_width;
#if POINTS_IN_UNITS
    width = clamp(width * abs(frame.clip_from_eye[1].y * pixels_per_ndc.y / clip.w), 1.0, material.points.x);
#endif
    place += corner_direction(index) * width / frame.viewport_size * clip.w;
#endif
    return vec4f(place, clip.zw);
}
