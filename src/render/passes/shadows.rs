//! The shadow maps of the key light and of the scene's lights. Each is kept while its light and the scene are still.

use glam::{DVec4, Vec2};

use super::depth_maps::{DepthMaps, SeeThrough};
use super::{ViewState, ground};
use crate::render::device::HashMap;
use crate::render::frame::{Frame, Shot, matrix_bits};
use crate::render::light::{Placing, ShadowMaps, atlas_size};
use crate::render::resources::Contents;
use crate::render::shading::Features;
use crate::render::{RenderError, Renderer};
use crate::viewing::{View, Viewport};

/// A map is joined by finer ones where its texels would be wider than this many pixels.
const MAX_TEXEL: f64 = 4.0;

#[derive(Default)]
pub(super) struct Kept {
    tiles: HashMap<Viewport, Contents>,
    /// Once the atlas has had room for cascades it keeps it, or its maps would be lost whenever the view changed.
    has_cascades: bool,
}

/// Also puts the finished lighting into the frame's table.
pub(super) fn plan(frame: &mut Frame<'_>, shot: &mut Shot<'_>, state: &mut ViewState) -> Result<(), RenderError> {
    let count = usize::from(shot.lighting.key.is_some()) + shot.lighting.casting.len();
    if count > 0 && shot.settings.is_lit() {
        draw_maps(frame, shot, state, count)?;
    }
    shot.given.lighting = frame.resources.tables.lightings.push(*shot.lighting.uniform);
    Ok(())
}

fn draw_maps(
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    state: &mut ViewState,
    count: usize,
) -> Result<(), RenderError> {
    let side = (1 << frame.abilities().max_texture_side.ilog2()) / (count as u32).next_power_of_two().max(2);
    let side = side.min(2048);
    let placing = Placing::new(shot.scene, &shot.picture, ground::receivers(shot, state), side, MAX_TEXEL);
    let mut maps: Vec<ShadowMaps> = shot.lighting.key.iter().map(|key| placing.directional(key.direction, 0)).collect();
    let first_light = maps.len() as u32;
    maps.extend(
        (first_light..).zip(&shot.lighting.casting).map(|(row, (light, pose))| placing.of_light(light, pose, row)),
    );

    let features = maps.iter().fold(Features::KEY_SHADOW.when(first_light > 0), |all, maps| all | maps.features);
    state.shadows.has_cascades |= features.has(Features::CASCADES);
    let size = atlas_size(side, count, state.shadows.has_cascades);
    let atlas = frame.attachment("shadows", shot.number, size, Renderer::DEPTH_FORMAT);
    let uniform = &mut shot.lighting.uniform;
    uniform.shadows.iter_mut().zip(&maps).for_each(|(uniform, maps)| *uniform = maps.uniform);
    (uniform.first_light_shadow, uniform.atlas_texel) =
        (first_light, Vec2::new(size.width as f32, size.height as f32).recip());
    shot.lighting.features |= features;
    shot.given.inputs.set("shadow_atlas", &atlas.view);

    let views: Vec<(&View, &[DVec4])> = maps.iter().flat_map(ShadowMaps::limited_views).collect();
    let tiles = || views.iter().map(|(view, _)| view.viewport());
    // A tile that has been given another shape no longer holds its old map.
    state.shadows.tiles.retain(|old, _| !tiles().any(|tile| tile != *old && old.intersection(tile).is_some()));
    let is_stale = |&(view, limits): &(&View, &[DVec4])| {
        let limits: Vec<_> = limits.iter().map(|plane| plane.to_array().map(f64::to_bits)).collect();
        let source = (shot.geometry(), shot.effects.all_shadows, matrix_bits(view), limits);
        state.shadows.tiles.entry(view.viewport()).or_default().is_stale(&atlas, source, frame.encoder)
    };
    let stale: Vec<_> = views.iter().copied().filter(is_stale).collect();
    if stale.is_empty() {
        return Ok(());
    }
    let keeps_others = stale.len() < views.len();
    if !keeps_others {
        state.shadows.tiles.retain(|old, _| tiles().any(|tile| tile == *old));
    }
    let see_through = if shot.effects.all_shadows { SeeThrough::Dithered(0.0) } else { SeeThrough::OnlyGlass };
    DepthMaps { atlas: &atlas.view, keeps_others, slope_bias: 2, see_through }.draw(
        frame,
        shot,
        &mut state.culler,
        stale,
    )
}
