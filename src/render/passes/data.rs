//! Distances, normals and ids at pixel centres, whatever the quality and the anti-aliasing.

use wgpu::TextureFormat;

use super::ViewState;
use crate::render::device::attachment_view;
use crate::render::frame::{CLEARED, Frame, Shot, Style};
use crate::render::shading::Features;
use crate::render::{RenderError, Renderer, Target};

pub(super) fn plan(
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    target: &Target,
    state: &mut ViewState,
) -> Result<(), RenderError> {
    let [depth, normals, ids] = target.data.each_ref().map(|texture| texture.as_ref().map(wgpu::Texture::format));
    let features = Features::DATA_DEPTH.when(depth.is_some())
        | Features::DEPTH_AS_BITS.when(depth == Some(TextureFormat::R32Uint))
        | Features::DATA_NORMALS.when(normals.is_some())
        | Features::NORMALS_AS_BITS.when(normals == Some(TextureFormat::Rgba32Uint))
        | (Features::DATA_IDS | Features::IDS).when(ids.is_some());
    if features == Features::NONE {
        return Ok(());
    }
    let views = target
        .data
        .each_ref()
        .map(|texture| texture.as_ref().map(|texture| attachment_view(texture, texture.format())));
    let depth = frame.attachment("data depth", 0, target.viewport(), Renderer::DEPTH_FORMAT).view;
    let formats = frame.begin_pass("data", &views.each_ref().map(Option::as_ref), CLEARED, Some((&depth, false)));
    let culled = shot.culled(frame, &mut state.culler, formats);
    let (opaque, see_through) = culled.opaque_and_see_through();
    let batches = culled.with_caps(opaque, Style::Whole).chain(see_through.iter().map(|batch| (batch, Style::Whole)));
    let draws = frame.draws(&culled, &shot.technique(&frame.abilities(), features, formats), batches)?;
    let mut given = shot.given.clone();
    given.uniform.depth_slope_bias = 0.0;
    frame.draw(draws, given);
    Ok(())
}
