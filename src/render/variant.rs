//! Choosing the shader for a draw: the least that its mesh, material and pass need.

use glam::Affine2;

use super::Shading;
use super::features::Features;
use super::shader::ShaderKey;
use crate::scene::{AlphaMode, Color, Material, TextureMap};

/// What all draws of a pass have in common.
#[derive(Clone, Copy)]
pub(super) struct PassStyle {
    pub(super) shading: Shading,
    /// For every draw: the pass, the lens and the target.
    pub(super) always: Features,
    /// For draws that are lit.
    pub(super) lighting: Features,
    /// For draws that a clip plane cuts.
    pub(super) clipping: Features,
}

/// The shader for a draw, and the maps that it reads.
///
/// `attributes` is what the vertex buffers hold. `traits` is what holds for this draw alone: posing, stroking,
/// highlighting, clipping and showing both sides.
pub(super) fn choose<'a>(
    style: &PassStyle,
    material: &'a Material,
    attributes: Features,
    traits: Features,
) -> (ShaderKey, [Option<&'a TextureMap>; 5]) {
    let is_color_pass = !style.always.has(Features::DATA_PASS | Features::SHADOW_PASS);
    let is_stroke = traits.has(Features::STROKE);
    let wants_light = matches!(style.shading, Shading::Lit | Shading::Flat);
    // Custom code may discard, so every pass runs it.
    let custom = material.shader.as_ref().filter(|_| wants_light).map(|shader| shader.source.clone());
    // As glTF advises, lines and points without normals are unlit.
    let can_be_lit = !material.unlit && (!is_stroke || attributes.has(Features::NORMALS));
    let is_lit = custom.is_some() || (is_color_pass && wants_light && can_be_lit);
    let shows_normals = is_color_pass && style.shading == Shading::Normals;
    let shows_depth = is_color_pass && style.shading == Shading::Depth;
    let needs_normal = is_lit || shows_normals || style.always.has(Features::DATA_PASS);
    let has_alpha = material.alpha_mode != AlphaMode::Opaque;
    let needs_color = is_lit || has_alpha || (is_color_pass && !shows_normals && !shows_depth);
    let is_blended = is_color_pass && material.alpha_mode == AlphaMode::Blend;
    let is_emissive = is_lit && (custom.is_some() || material.emissive.with_alpha(1.0) != Color::BLACK);
    let is_smooth = style.shading != Shading::Flat;
    let is_packed =
        is_lit && material.occlusion_map.is_some() && material.occlusion_map == material.metallic_roughness_map;

    let wanted =
        [needs_color, is_lit, (is_lit || shows_normals) && is_smooth && !is_stroke, is_lit && !is_packed, is_emissive];
    let mut maps = [0, 1, 2, 3, 4].map(|slot| material.map(crate::scene::MapSlot::ALL[slot]));
    let traits = if needs_normal && !is_stroke { traits } else { traits.without(Features::TWO_SIDED) };
    let (mut features, mut maps_on_uv1) = (style.always | traits, 0);
    for (index, map) in maps.iter_mut().enumerate() {
        *map = map.filter(|_| wanted[index]);
        let Some(map) = map else { continue };
        let is_on_uv1 = map.uv_set == 1 && attributes.has(Features::UV1);
        maps_on_uv1 |= u8::from(is_on_uv1) << index;
        features |= Features::MAPS[index]
            | (attributes & if is_on_uv1 { Features::UV1 } else { Features::UV0 })
            | Features::UV_TRANSFORMS.when(map.transform != Affine2::IDENTITY);
    }
    features |= attributes
        & (Features::NORMALS.when(needs_normal && (is_smooth || is_stroke))
            | Features::COLORS.when(needs_color)
            | Features::UV0.when(custom.is_some())
            | Features::WIDE_LINES
            | Features::WIDE_POINTS);
    features |= (attributes & Features::TANGENTS)
        .when(features.has(Features::NORMAL_MAP) && features.has(Features::NORMALS))
        | (Features::LIT | style.lighting).when(is_lit)
        | Features::CUSTOM.when(custom.is_some())
        | Features::EMISSIVE.when(is_emissive)
        | Features::PACKED_OCCLUSION.when(is_packed)
        | Features::BLENDED.when(is_blended)
        | Features::MASKED.when(has_alpha && !is_blended)
        | Features::SHOW_NORMALS.when(shows_normals)
        | Features::SHOW_DEPTH.when(shows_depth);
    // Each value that is handed from vertices to pixels costs a software adapter a few percent of the frame.
    let needs_position = Features::LIGHTS
        | Features::KEY_SHADOW
        | Features::CUSTOM
        | Features::DATA_PASS
        | Features::SHOW_DEPTH
        | Features::CLIP_BY_DISCARD
        | Features::PRECISE_DEPTH;
    let needs_slopes = (needs_normal && !features.has(Features::NORMALS))
        || (features.has(Features::NORMAL_MAP) && !features.has(Features::TANGENTS));
    features |= Features::EYE_POSITION.when(needs_slopes || features.has(needs_position));
    (ShaderKey { features, maps_on_uv1, custom }, maps)
}
