//! Ambient occlusion in one frame, from the surfaces that the camera sees.
//!
//! It is worked out for the whole picture at once, at a lower resolution if that is large, so tiles have no seams.

use glam::Vec4;

use super::ViewState;
use super::surfaces::Surfaces;
use crate::render::RenderError;
use crate::render::frame::{CLEARED, Cover, Frame, LINEAR_FORMAT, Shot, matrix_bits};
use crate::render::shading::Features;

/// How far an occluder may be: as a share of the scene's radius, and of the picture's longer side.
const REACH_IN_SCENE: f32 = 0.8;
const REACH_IN_PICTURE: f32 = 0.3;
/// A picture of more pixels than this gets buffers of half its width and height.
const MAX_PIXELS_AT_FULL_SIZE: u64 = 250_000;

pub(super) fn plan(frame: &mut Frame<'_>, shot: &mut Shot<'_>, state: &mut ViewState) -> Result<(), RenderError> {
    if !(shot.effects.ambient_occlusion && shot.settings.is_lit()) {
        return Ok(());
    }
    let pixels = u64::from(shot.picture.viewport().width) * u64::from(shot.picture.viewport().height);
    let view = shot.scaled_picture(if pixels > MAX_PIXELS_AT_FULL_SIZE { 0.5 } else { 1.0 }, &frame.abilities());
    let size = view.viewport();
    let (shares, scratch) = (
        frame.attachment("occlusion", shot.number, size, LINEAR_FORMAT),
        frame.attachment("scratch", 0, size, LINEAR_FORMAT),
    );
    let surfaces = Surfaces::new(frame, "occluders", 0, size, Features::NONE);
    let source = (shot.geometry(), matrix_bits(&view), shot.settings.lod_error.map(f32::to_bits));
    if state.occlusion.is_stale(&shares, source, frame.encoder) {
        let whole = shot.seen_through(view);
        surfaces.draw(frame, &whole, &mut state.culler)?;
        let reach = Vec4::new(
            REACH_IN_SCENE * shot.scene.loose_bounds().radius() as f32,
            REACH_IN_PICTURE * size.width.max(size.height) as f32,
            0.0,
            0.0,
        );
        let lens = Features::ORTHOGRAPHIC.when(view.is_orthographic());
        frame.cover_pass(
            Cover::new("passes/occlusion", lens),
            surfaces.given(&whole).with_parameters(&[reach]),
            &[&shares.view],
            CLEARED,
        );
        for (axis, from, to) in [(Vec4::X, &shares, &scratch), (Vec4::Y, &scratch, &shares)] {
            let given =
                surfaces.given(&whole).with_input("visibility_shares", &from.view).with_parameters(&[axis, Vec4::W]);
            frame.cover_pass(Cover::new("passes/denoise", Features::NONE), given, &[&to.view], CLEARED);
        }
    }
    shot.use_visibility(&view, Features::NONE, &[&shares.view]);
    Ok(())
}
