//! Where an alpha mask removes a surface.

use glam::{DVec3, Vec2, Vec3};

use crate::scene::{AlphaMode, Filter, Instance, TextureMap, Wrap};

/// Whether the instance's material is masked out at the point with these weights of these vertices.
pub(super) fn is_masked(instance: Instance<'_>, corners: &[u32], weights: DVec3) -> bool {
    let (mesh, material) = (instance.mesh(), instance.material());
    let AlphaMode::Mask(cutoff) = material.alpha_mode else { return false };
    let uvs = material.base_color_map.as_ref().map_or(&[][..], |map| mesh.uvs(map.uv_set.into()));
    let uv_and_alpha = |corner: usize| {
        uvs.get(corner).copied().unwrap_or_default().extend(mesh.colors().get(corner).map_or(1.0, |color| color.a))
    };
    let weighted = corners.iter().zip(weights.as_vec3().to_array());
    let blended: Vec3 = weighted.map(|(&corner, weight)| uv_and_alpha(corner as usize) * weight).sum();
    let mapped = material.base_color_map.as_ref().map_or(1.0, |map| sample_alpha(map, blended.truncate()));
    // The weights add up to 1 only roughly, and a cut-off of exactly 1 must keep what is opaque.
    material.base_color.a * blended.z * mapped < cutoff - 1e-6
}

/// The alpha of the full-size image, as the GPU samples it from close by.
fn sample_alpha(map: &TextureMap, uv: Vec2) -> f32 {
    let size = [map.texture.width(), map.texture.height()];
    let texel = |place: Vec2| {
        let [column, row] =
            [0, 1].map(|axis| wrapped(place[axis].floor() as i64, size[axis].into(), map.sampler.wrap[axis]));
        f32::from(map.texture.rgba()[4 * (row * size[0] as usize + column) + 3]) / 255.0
    };
    let place = map.transform.transform_point2(uv) * Vec2::new(size[0] as f32, size[1] as f32);
    if map.sampler.magnify == Filter::Nearest {
        return texel(place);
    }
    let (first, share) = (place - 0.5, (place - 0.5).fract_gl());
    let row = |start: Vec2| texel(start) * (1.0 - share.x) + texel(start + Vec2::X) * share.x;
    row(first) * (1.0 - share.y) + row(first + Vec2::Y) * share.y
}

fn wrapped(index: i64, size: i64, wrap: Wrap) -> usize {
    let there_and_back = index.rem_euclid(2 * size);
    (match wrap {
        Wrap::Repeat => index.rem_euclid(size),
        Wrap::Mirror => there_and_back.min(2 * size - 1 - there_and_back),
        Wrap::Clamp => index.clamp(0, size - 1),
    }) as usize
}
