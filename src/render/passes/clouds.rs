//! Point clouds. Each kind is drawn into a layer of its own, one sample a pixel, which is then laid on the canvas with
//! its depth. That is where eye-dome lighting looks at neighbouring depths, and it sees only the layer's.
//!
//! A small point is drawn as a single pixel, which costs far less than two triangles, and a later pass spreads it over
//! its footprint. The layer has a border, so that neither step leaves a seam between tiles.

use glam::{DVec2, Vec4};
use wgpu::{CompareFunction, TextureFormat, TextureView};

use super::ViewState;
use crate::render::frame::{CLEARED, Canvas, CloudKind, Cover, Culled, Frame, Given, LINEAR_FORMAT, Shot, Style};
use crate::render::shading::{DepthUse, Features, Formats};
use crate::render::{RenderError, Renderer};
use crate::viewing::Viewport;
use crate::visibility::Batch;

/// The widths that `shaders/passes/points.wgsl` spreads points to, without and with `WIDELY_SPREAD_POINTS`.
const MAX_SPREADS: [f32; 2] = [3.0, 6.0];

pub(super) fn plan(
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    canvas: &mut Canvas,
    state: &mut ViewState,
) -> Result<(), RenderError> {
    let culled = shot.culled(frame, &mut state.culler, canvas.formats);
    culled.clouds().into_iter().try_for_each(|(kind, batches)| plan_layer(frame, shot, canvas, &culled, kind, &batches))
}

/// The colour and depth of points.
struct Layer {
    colors: TextureView,
    depths: TextureView,
}

impl Layer {
    /// Begins a pass that fills one.
    fn begin(frame: &mut Frame<'_>, number: usize, size: Viewport, canvas: &Canvas) -> (Self, Formats) {
        let is_8_bit = canvas.formats.colors[0].is_some_and(|format| format.add_srgb_suffix().is_srgb());
        let formats = [if is_8_bit { TextureFormat::Rgba8UnormSrgb } else { LINEAR_FORMAT }, Renderer::DEPTH_FORMAT];
        let [colors, depths] = formats.map(|format| frame.attachment("points", number, size, format).view);
        let formats = frame.begin_pass("points", &[Some(&colors)], CLEARED, Some((&depths, false)));
        (Self { colors, depths }, formats)
    }

    /// Covers `given`'s viewport with the part of the layer that begins at `corner` along both axes.
    fn lay(&self, frame: &mut Frame<'_>, features: Features, given: Given, corner: u32, kind: CloudKind) {
        let offset = corner as f32 - given.uniform.viewport;
        let parameters = Vec4::new(offset.x, offset.y, kind.footprint.size, kind.footprint.eye_dome_radius() as f32);
        let given = given.with_input("point_colors", &self.colors).with_input("point_depths", &self.depths);
        let depth = DepthUse { compare: CompareFunction::GreaterEqual, writes: true };
        frame.cover(Cover { depth, ..Cover::new("passes/points", features) }, given.with_parameters(&[parameters]));
    }
}

fn plan_layer(
    frame: &mut Frame<'_>,
    shot: &Shot<'_>,
    canvas: &mut Canvas,
    culled: &Culled<'_>,
    kind: CloudKind,
    batches: &[&Batch],
) -> Result<(), RenderError> {
    let (abilities, footprint, region) = (frame.abilities(), kind.footprint, shot.view.viewport());
    let widened = |by: u32| Viewport::new(region.width + 2 * by, region.height + 2 * by);
    let room = abilities.max_texture_side.saturating_sub(region.width.max(region.height)) / 2;
    // The spreading shader reads this far, whatever the width.
    let reach = MAX_SPREADS[1] as u32;
    let is_small = !footprint.is_in_units && footprint.size <= MAX_SPREADS[1];
    let is_spread = is_small && footprint.size > 1.0 && kind.border() + reach <= room;
    let border = (kind.border() + if is_spread { reach } else { 0 }).min(room);

    let around = widened(border).at(region.x - border as i32, region.y - border as i32);
    let mut wider = shot.seen_through(shot.view.cropped(around).resampled(widened(border), DVec2::ZERO));
    wider.given.uniform.tone_mapping = shot.given.uniform.tone_mapping;
    // Those buffers know only triangles.
    wider.lighting.features = wider.lighting.features.without(Features::VISIBILITY | Features::GATHERED);
    let (mut layer, formats) = Layer::begin(frame, 0, widened(border), canvas);
    let mut technique = wider.technique(&abilities, Features::COLOR_PASS, formats);
    (technique.style.lighting, technique.style.offered) =
        (wider.lighting.features, Features::SPREAD_POINTS.when(is_spread));
    let draws = frame.draws(culled, &technique, batches.iter().map(|&batch| (batch, Style::Whole)))?;
    frame.draw(draws, wider.given);

    let mut corner = border;
    let mut features = (Features::SPREAD_POINTS
        | Features::WIDELY_SPREAD_POINTS.when(footprint.size > MAX_SPREADS[0])
        | Features::ROUND_POINTS.when(footprint.is_round))
    .when(is_spread);
    if kind.has_eye_dome {
        if is_spread {
            let size = widened(kind.border());
            let (spread, _) = Layer::begin(frame, 1, size, canvas);
            layer.lay(frame, features, Given::over(size), reach, kind);
            (layer, corner) = (spread, kind.border());
        }
        features = Features::EYE_DOME;
    }
    canvas.resume(frame);
    layer.lay(frame, features | canvas.encoding(), shot.given.clone(), corner, kind);
    Ok(())
}
