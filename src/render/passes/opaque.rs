//! All that hides what is behind it but point clouds, from near to far, and then the edges that are drawn over it.

use super::ViewState;
use crate::render::frame::{Canvas, Culled, Frame, Shot, Style, Technique};
use crate::render::shading::{Features, PassStyle};
use crate::render::{RenderError, Shading};
use crate::scene::{Material, Opacity};
use crate::visibility::Batch;

pub(super) fn plan(
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    canvas: &mut Canvas,
    state: &mut ViewState,
) -> Result<(), RenderError> {
    let culled = shot.culled(frame, &mut state.culler, canvas.formats);
    let (technique, batches) = (shot.color_technique(&frame.abilities(), canvas), &culled.list.batches);
    let is_no_cloud = |batch: &&Batch| culled.cloud_kind(batch).is_none();
    let opaque = culled.opaque_and_see_through().0.iter().filter(is_no_cloud);
    let draws = match shot.settings.shading {
        Shading::Wireframe => frame.draws(
            &culled,
            &technique,
            batches.iter().filter(is_no_cloud).map(|batch| (batch, Style::Wireframe)),
        )?,
        _ => frame.draws(&culled, &technique, culled.with_caps(opaque, Style::Whole))?,
    };
    canvas.resume(frame);
    frame.draw(draws, shot.given.clone());
    // Glass would displace its own edges, so they come after it.
    edges(frame, shot, canvas, &culled, |batch| batch.opacity != Opacity::Transmissive)
}

pub(super) fn edges(
    frame: &mut Frame<'_>,
    shot: &Shot<'_>,
    canvas: &mut Canvas,
    culled: &Culled<'_>,
    is_wanted: impl Fn(&Batch) -> bool,
) -> Result<(), RenderError> {
    let Some(color) = shot.settings.edges.filter(|_| shot.settings.shading != Shading::Wireframe) else {
        return Ok(());
    };
    let (material, technique) = (Material::unlit(color), shot.color_technique(&frame.abilities(), canvas));
    let technique = Technique { style: PassStyle { shading: Shading::Unlit, ..technique.style }, ..technique };
    let batches = culled.list.batches.iter().filter(|batch| is_wanted(batch));
    let draws = frame.draws(culled, &technique, batches.map(|batch| (batch, Style::Edges(&material))))?;
    canvas.resume(frame);
    frame.draw(draws, shot.given.clone());
    Ok(())
}

/// A pass that draws the same surfaces into a depth buffer alone.
pub(super) fn depth_only(
    frame: &mut Frame<'_>,
    shot: &Shot<'_>,
    culled: &Culled<'_>,
    depth: &wgpu::TextureView,
) -> Result<(), RenderError> {
    let formats = frame.begin_pass("depth", &[], wgpu::LoadOp::Load, Some((depth, false)));
    let technique = shot.technique(&frame.abilities(), Features::DEPTH_PASS, formats);
    let draws = frame.draws(culled, &technique, culled.with_caps(culled.opaque_and_see_through().0, Style::Whole))?;
    frame.draw(draws, shot.given.clone());
    Ok(())
}
