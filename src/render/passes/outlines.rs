//! Lines along silhouettes and creases, and round the selection, found between the pixels of a picture of the surfaces.

use glam::{DVec2, Vec4};

use super::ViewState;
use super::surfaces::Surfaces;
use crate::render::frame::{CLEARED, Canvas, Cover, Frame, Shot};
use crate::render::shading::{Blend, Features};
use crate::render::{HighlightStyle, RenderError};
use crate::scene::Color;
use crate::viewing::Viewport;

const SELECTION_COLOR: Color = Color::linear(1.0, 0.38, 0.02);
/// As a multiple of the edges' width.
const SELECTION_WIDTH: f32 = 2.5;
/// Each pixel searches a square of this width.
const MAX_WIDTH: f32 = 16.0;

pub(super) fn plan(
    frame: &mut Frame<'_>,
    shot: &Shot<'_>,
    canvas: &mut Canvas,
    state: &mut ViewState,
) -> Result<(), RenderError> {
    let settings = shot.settings;
    let has_selection = settings.highlight.is_some() && settings.highlight_style == HighlightStyle::Outline;
    let kinds = [
        settings.outlines.map(|color| (Features::NONE, color, settings.edge_width)),
        has_selection.then_some((Features::HIGHLIGHTED, SELECTION_COLOR, SELECTION_WIDTH * settings.edge_width)),
    ];
    for (kind, color, width) in kinds.into_iter().flatten() {
        let region = shot.view.viewport();
        // Twice the resolution smooths thin lines.
        let has_room = 2 * region.width.max(region.height) <= frame.abilities().max_texture_side;
        let scale = if settings.msaa > 1 && kind == Features::NONE && has_room { 2 } else { 1 };
        let size = Viewport::new(scale * region.width, scale * region.height);
        let finer = shot.seen_through(shot.view.resampled(size, DVec2::ZERO));
        let surfaces = Surfaces::new(frame, "outlined", 0, size, Features::IDS | kind);
        surfaces.draw(frame, &finer, &mut state.culler)?;
        let edges = frame.attachment("edges", 0, size, wgpu::TextureFormat::R8Unorm).view;
        frame.cover_pass(Cover::new("passes/find_edges", kind), surfaces.given(&finer), &[&edges], CLEARED);

        let parameters = [color.into(), Vec4::new(scale as f32, width.min(MAX_WIDTH) / 2.0, 0.0, 0.0)];
        let given = shot.given.clone().with_input("edges", &edges).with_parameters(&parameters);
        canvas.resume(frame);
        frame.cover(Cover { blend: Blend::Over, ..Cover::new("passes/outline", canvas.encoding()) }, given);
    }
    Ok(())
}
