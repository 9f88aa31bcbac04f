// How much of its surroundings a surface sees, and what it sees instead, from the buffers that
// `src/render/passes/occlusion.rs` or `gathering.rs` filled. They may be coarser than the picture.

// The distance's code, and the shares of the key light, of the specular lobe's sky, and of the diffuse lobe's.
#input visibility_shares: loaded
#if GATHERED
// The fourth value of each is the share of the diffuse lobe that is blocked: blurred as far as the bounced light is,
// and only as far as the sky's share is.
#input bounced_light: loaded
#input reflected_light: loaded
#endif

struct Visibility {
    key: f32,
    specular: f32,
    diffuse: f32,
    // The mean radiance, over each lobe, of what stands in the way.
    bounced: vec3f,
    reflected: vec3f,
}

var<private> visibility: Visibility;

// Of the four nearest texels, those count that lie at this surface's distance.
fn visibility_at(pixel: vec2f, eye_position: vec3f) -> Visibility {
    let place = pixel * frame.visibility_from_pixel.xy + frame.visibility_from_pixel.zw - 0.5;
    let within = fract(place);
    let first = max(vec2i(floor(place)), vec2i());
    let last = min(vec2i(floor(place)) + 1, vec2i(textureDimensions(visibility_shares)) - 1);
    let texels = array(first, vec2i(last.x, first.y), vec2i(first.x, last.y), last);
    let shares = mat4x4f(
        textureLoad(visibility_shares, texels[0], 0), textureLoad(visibility_shares, texels[1], 0),
        textureLoad(visibility_shares, texels[2], 0), textureLoad(visibility_shares, texels[3], 0),
    );
    let code = -eye_position.z * frame.distance_code.x + frame.distance_code.y;
    let tolerance = 0.003 * abs(code) + min(fwidth(code) / frame.visibility_from_pixel.x, 0.05 * abs(code)) + 1e-6;
    let gaps = (transpose(shares)[0] - code) / tolerance;
    let likeness = 1.0 / (1.0 + gaps * gaps);
    let sides = vec4f(1.0 - within, within) + 0.01;
    var weights = sides.xzxz * sides.yyww * likeness * likeness;
#if BLENDED TRANSMISSION
    // The buffers may hold what is behind this surface. It is then taken to be in the open.
    let open = 0.002;
#else
    let open = 1e-30;
#endif
    let total = dot(weights, vec4f(1.0)) + open;
    weights /= total;
    let mean = shares * weights + open / total;
    var found = Visibility(mean.y, mean.z, mean.w, vec3f(), vec3f());
#if GATHERED
    let bounced = mat4x4f(
        textureLoad(bounced_light, texels[0], 0), textureLoad(bounced_light, texels[1], 0),
        textureLoad(bounced_light, texels[2], 0), textureLoad(bounced_light, texels[3], 0),
    ) * weights;
    let reflected = mat4x4f(
        textureLoad(reflected_light, texels[0], 0), textureLoad(reflected_light, texels[1], 0),
        textureLoad(reflected_light, texels[2], 0), textureLoad(reflected_light, texels[3], 0),
    ) * weights;
    found.bounced = bounced.rgb * (reflected.a / (bounced.a + 1e-3));
    found.reflected = reflected.rgb;
#endif
    return found;
}
