//! The phases of a frame, one file each. A phase that has nothing to do adds nothing, so a frame with no effects is
//! one render pass, straight into the target.

mod background;
mod clouds;
pub(super) mod data;
mod depth_maps;
mod gathering;
mod ground;
mod occlusion;
mod opaque;
mod outlines;
mod refinement;
mod shadows;
mod surfaces;
mod transparency;

use super::frame::{Canvas, Frame, Shot};
use super::{Progress, RenderError, Target};
use crate::visibility::Culler;

#[derive(Clone, Copy)]
enum Phase {
    /// Draws the lights' shadow maps, where they are out of date.
    Shadows,
    /// Finds how much of the sky each pixel's surface sees.
    Occlusion,
    /// Works out the scene's shadow on the ground.
    GroundShadow,
    /// Begins the canvas's pass, and fills it.
    Background,
    /// Darkens the background with the ground's shadow.
    Ground,
    /// Opaque surfaces and cut-outs, their caps, and edges.
    Opaque,
    /// Point clouds, with their eye-dome lighting.
    Clouds,
    /// Blended surfaces and glass, from far to near.
    Transparency,
    /// Gathers light from all around, draws the [`PICTURE`] many times, and lays their mean on the canvas.
    Refinement,
    /// Silhouettes, creases and the selection.
    Outlines,
}

const ONE_FRAME: [Phase; 9] = [
    Phase::Shadows,
    Phase::Occlusion,
    Phase::GroundShadow,
    Phase::Background,
    Phase::Ground,
    Phase::Opaque,
    Phase::Clouds,
    Phase::Transparency,
    Phase::Outlines,
];

const REFINED: [Phase; 2] = [Phase::Refinement, Phase::Outlines];

/// What each frame of a refinement draws.
const PICTURE: [Phase; 5] = [Phase::Background, Phase::Ground, Phase::Opaque, Phase::Clouds, Phase::Transparency];

/// What a layer keeps from one frame to the next.
#[derive(Default)]
pub(super) struct ViewState {
    culler: Culler,
    shadows: shadows::Kept,
    occlusion: super::resources::Contents,
    ground: ground::Kept,
    refinement: Option<refinement::Refinement>,
}

impl ViewState {
    /// Forgets what was worked out for the camera's view. Shadow maps, which do not depend on it, are kept.
    pub fn forget_picture(&mut self) {
        (self.occlusion, self.refinement) = Default::default();
    }
}

fn plan(
    phases: &[Phase],
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    canvas: &mut Canvas,
    state: &mut ViewState,
) -> Result<(), RenderError> {
    phases.iter().try_for_each(|phase| match phase {
        Phase::Shadows => shadows::plan(frame, shot, state),
        Phase::Occlusion => occlusion::plan(frame, shot, state),
        Phase::GroundShadow => ground::plan_shadow(frame, shot, state),
        Phase::Background => background::plan(frame, shot, canvas),
        Phase::Ground => ground::plan(frame, shot, canvas, state),
        Phase::Opaque => opaque::plan(frame, shot, canvas, state),
        Phase::Clouds => clouds::plan(frame, shot, canvas, state),
        Phase::Transparency => transparency::plan(frame, shot, canvas, state),
        Phase::Refinement => refinement::plan(frame, shot, canvas, state),
        Phase::Outlines => outlines::plan(frame, shot, canvas, state),
    })
}

/// Plans a layer's colour.
pub(super) fn plan_color(
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    canvas: &mut Canvas,
    state: &mut ViewState,
) -> Result<(), RenderError> {
    if refinement::applies(shot) {
        return plan(&REFINED, frame, shot, canvas, state);
    }
    // The camera's instances come first in their table, where they stay whether or not shadow maps are drawn.
    shot.culled(frame, &mut state.culler, canvas.formats);
    plan(&ONE_FRAME, frame, shot, canvas, state)
}

/// Plans a layer's background alone.
pub(super) fn plan_background(frame: &mut Frame<'_>, shot: &Shot<'_>, canvas: &mut Canvas) -> Result<(), RenderError> {
    background::plan(frame, shot, canvas)
}

/// Plans a layer's depth, normals and ids, if the target takes them.
pub(super) fn plan_data(
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    target: &Target,
    state: &mut ViewState,
) -> Result<(), RenderError> {
    data::plan(frame, shot, target, state)
}

/// Plans one step of a layer's refinement, which shows nothing yet.
pub(super) fn plan_step(
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    state: &mut ViewState,
) -> Result<Progress, RenderError> {
    // A curved lens's facets share one state, so each takes all its steps when it is drawn.
    if !refinement::applies(shot) || shot.view.is_curved() {
        return Ok(Progress::default());
    }
    refinement::advance(frame, shot, state, 1)
}
