//! Drawing through a curved lens. The GPU draws only straight lines straight, so the scene is drawn into pinhole
//! views, the [`facets`], and each is then warped onto its share of the picture. One set of textures serves them in turn.

mod facets;

use glam::{Vec2, Vec4};
use wgpu::{LoadOp, TextureFormat, TextureView};

use self::facets::{Covering, Facet, Request};
use super::frame::{CLEARED, Canvas, Cover, Frame, Given, LINEAR_FORMAT, Shot};
use super::passes::{self, ViewState, data};
use super::shading::Blend;
use super::{Background, Layer, Quality, RenderError, Target};
use crate::scene::Color;
use crate::viewing::{CurvedProjection, Viewport};

/// The texels round a facet that the warp may read.
const FILTER_REACH: u32 = 4;
/// The most that are added for effects which look at nearby pixels.
const MAX_EFFECT_REACH: u32 = 64;

/// The facets of a layer's lens and their map on the GPU, which are kept for as long as the lens stays the same.
pub(super) struct LensState {
    request: Request,
    facets: Vec<Facet>,
    map: TextureView,
}

impl LensState {
    fn new(frame: &mut Frame<'_>, request: Request) -> Self {
        let (Covering { facets, map }, size) = (Covering::new(request), (request.region.width, request.region.height));
        let levels = [bytemuck::cast_slice(&map)].into_iter();
        Self {
            request,
            facets,
            map: frame.resources.context.filled_texture("lens map", size, TextureFormat::Rg32Uint, levels),
        }
    }

    /// What the warp's shaders need to find a facet's pixels.
    fn given(&self, index: usize, is_filtered: bool) -> Given {
        let (Request { lens, region, .. }, facet) = (self.request, &self.facets[index]);
        let parameters = [
            Vec4::new(region.x as f32, region.y as f32, index as f32, is_filtered.into()),
            Vec4::from((facet.corner, facet.texel, lens.is_wide().into())),
        ];
        Given::over(facet.pixels).with_input("lens_map", &self.map).with_parameters(&parameters)
    }
}

/// Plans a layer whose lens is curved: its colour if there is a canvas, and its data if it is the first layer.
pub(super) fn plan(
    frame: &mut Frame<'_>,
    (layer, shot, CurvedProjection { lens, near, far }): (&Layer<'_>, &Shot<'_>, CurvedProjection),
    (target, mut canvas): (&Target, Option<&mut Canvas>),
    (state, kept): (&mut ViewState, &mut Option<LensState>),
) -> Result<(), RenderError> {
    if shot.keeps_depth || shot.leaves_depth {
        return Err(RenderError::Target("a curved lens cannot share a depth buffer".into()));
    }
    let settings = layer.settings;
    let effect_reach = if settings.effects().ambient_occlusion { MAX_EFFECT_REACH } else { layer.reach_of_effects() };
    let max_side = frame.abilities().max_texture_side.min(facets::MAX_SIDE) - 1;
    let guard = (FILTER_REACH + effect_reach.min(MAX_EFFECT_REACH)).min(max_side / 4);
    let request = Request { lens, region: shot.view.viewport(), guard, max_side };
    kept.take_if(|kept| kept.request != request);
    let kept = kept.get_or_insert_with(|| LensState::new(frame, request));

    let has_data = shot.number == 0 && target.data.iter().any(Option::is_some);
    if has_data {
        data::begin_pass(frame, target, CLEARED, None);
    }
    if let Some(canvas) = canvas.as_deref_mut() {
        // What lies outside the lens's field. No light comes from there.
        let is_dark = settings.background == Background::Environment;
        let outside = settings.clone().with_background(if is_dark { Color::BLACK.into() } else { settings.background });
        let mut shot = shot.clone();
        shot.settings = &outside;
        passes::plan_background(frame, &shot, canvas)?;
    }
    let scratch = Scratch::new(frame, &kept.facets, target, has_data);
    let is_laid_over = settings.background == Background::Keep;
    for (index, facet) in kept.facets.iter().enumerate() {
        let camera =
            facet.camera(layer.camera, (near, far)).map_err(|error| RenderError::Settings(error.to_string()))?;
        let mut own = settings.clone().with_background(if is_laid_over {
            Color::TRANSPARENT.into()
        } else {
            settings.background
        });
        (own.edge_width, own.lod_error) =
            (own.edge_width * facet.scale, own.lod_error.map(|pixels| pixels * facet.scale));
        let flat = Layer::new(layer.scene, &camera, &own).with_viewport(facet.size);
        let mut flat_shot = Shot::new(frame, &flat, shot.number, scratch.target.viewport(), facet.size);
        flat_shot.stroke_scale = shot.stroke_scale * facet.scale;
        // The greys of `Shading::Depth` must agree from one facet to the next.
        flat_shot.given.uniform.depth_range = depth_range(shot, lens.is_wide());

        if let Some(canvas) = canvas.as_deref_mut() {
            let layers = [(&flat, facet.size)];
            let mut flat_canvas = Canvas::for_target(frame, &scratch.target, &layers);
            passes::plan_color(frame, &mut flat_shot, &mut flat_canvas, state)?;
            flat_canvas.present(frame, &scratch.target, &layers);
            // With one sample a pixel, a pixel's colour is that of the very texel that its data comes from.
            let given = kept.given(index, settings.msaa > 1 || settings.quality == Quality::Best);
            let blend = if is_laid_over { Blend::Over } else { Blend::Replace };
            canvas.resume(frame);
            frame.cover(
                Cover { blend, ..Cover::new("lens/color", canvas.encoding()) },
                given.with_input("facet_color", &scratch.color),
            );
        }
        if has_data {
            passes::plan_data(frame, &mut flat_shot, &scratch.target, state)?;
            data::begin_pass(frame, target, LoadOp::Load, None);
            let given =
                scratch.data.iter().fold(kept.given(index, false), |given, (name, view)| given.with_input(name, view));
            frame.cover(Cover::new("lens/data", data::features(target)), given);
        }
    }
    Ok(())
}

/// From the nearest of the scene to the furthest, along whichever axis a facet looks.
fn depth_range(shot: &Shot<'_>, is_wide: bool) -> Vec2 {
    if !is_wide {
        return shot.given.uniform.depth_range;
    }
    let (nearest, furthest) = shot.scene.loose_bounds().transformed(shot.view.eye_from_world()).axial_distances();
    Vec2::new(nearest.max(0.0) as f32, furthest as f32 * 1.001 + 1e-30)
}

/// The textures that each facet is drawn into.
struct Scratch {
    target: Target,
    color: TextureView,
    /// By the names that the warp's shader reads them by.
    data: Vec<(&'static str, TextureView)>,
}

impl Scratch {
    fn new(frame: &mut Frame<'_>, facets: &[Facet], target: &Target, has_data: bool) -> Self {
        let longest = |side: fn(&Facet) -> u32| facets.iter().map(side).max().unwrap_or(1);
        let mut size = Viewport::new(longest(|facet| facet.size.width), longest(|facet| facet.size.height));
        // Canvases of one size would be given the same buffers.
        size.width += u32::from(size == target.viewport());
        // Both formats are filtered in linear light.
        let has_bytes = target.format.add_srgb_suffix().is_srgb();
        let color = frame
            .attachment("facet", 0, size, if has_bytes { TextureFormat::Rgba8UnormSrgb } else { LINEAR_FORMAT })
            .view;
        let mut scratch = Self { target: Target::new(color.texture()), color, data: Vec::new() };
        let outputs = [
            ("facet_depth", TextureFormat::R32Uint),
            ("facet_normals", TextureFormat::Rgba32Uint),
            ("facet_ids", TextureFormat::R32Uint),
        ];
        for (index, (name, format)) in
            outputs.into_iter().enumerate().filter(|(index, _)| has_data && target.data[*index].is_some())
        {
            let view = frame.attachment(name, 0, size, format).view;
            scratch.target.data[index] = Some(view.texture().clone());
            scratch.data.push((name, view));
        }
        scratch
    }
}
