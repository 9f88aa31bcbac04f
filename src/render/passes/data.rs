//! Distances, normals and ids at pixel centres, whatever the quality and the anti-aliasing.

use wgpu::{LoadOp, TextureFormat, TextureView};

use super::ViewState;
use crate::render::device::attachment_view;
use crate::render::frame::{CLEARED, Frame, Shot, Style};
use crate::render::shading::{Features, Formats};
use crate::render::{RenderError, Renderer, Target};

/// What a shader must write for a target's outputs.
pub(in crate::render) fn features(target: &Target) -> Features {
    let [depth, normals, ids] = target.data.each_ref().map(|texture| texture.as_ref().map(wgpu::Texture::format));
    Features::DATA_DEPTH.when(depth.is_some())
        | Features::DEPTH_AS_BITS.when(depth == Some(TextureFormat::R32Uint))
        | Features::DATA_NORMALS.when(normals.is_some())
        | Features::NORMALS_AS_BITS.when(normals == Some(TextureFormat::Rgba32Uint))
        | (Features::DATA_IDS | Features::IDS).when(ids.is_some())
}

/// Begins a pass that draws into a target's outputs.
pub(in crate::render) fn begin_pass(
    frame: &mut Frame<'_>,
    target: &Target,
    load: LoadOp<wgpu::Color>,
    depth: Option<&TextureView>,
) -> Formats {
    let views = target
        .data
        .each_ref()
        .map(|texture| texture.as_ref().map(|texture| attachment_view(texture, texture.format())));
    frame.begin_pass("data", &views.each_ref().map(Option::as_ref), load, depth.map(|depth| (depth, false)))
}

pub(super) fn plan(
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    target: &Target,
    state: &mut ViewState,
) -> Result<(), RenderError> {
    let features = features(target);
    if features == Features::NONE {
        return Ok(());
    }
    let depth = frame.attachment("data depth", 0, target.viewport(), Renderer::DEPTH_FORMAT).view;
    let formats = begin_pass(frame, target, CLEARED, Some(&depth));
    let culled = shot.culled(frame, &mut state.culler, formats);
    let (opaque, see_through) = culled.opaque_and_see_through();
    let batches = culled.with_caps(opaque, Style::Whole).chain(see_through.iter().map(|batch| (batch, Style::Whole)));
    let draws = frame.draws(&culled, &shot.technique(&frame.abilities(), features, formats), batches)?;
    let mut given = shot.given.clone();
    given.uniform.depth_slope_bias = 0.0;
    frame.draw(draws, given);
    Ok(())
}
