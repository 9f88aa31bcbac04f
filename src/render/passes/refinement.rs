//! A still, made in many small steps: its light is gathered once, and then frames that are shifted within the pixel are
//! averaged. The steps depend on the settings alone, so the same input gives the same bytes however they are spread.

use std::sync::Arc;

use glam::{DVec2, Vec4};
use wgpu::LoadOp;

use super::gathering::Gathering;
use super::{PICTURE, Phase, ViewState, ground, opaque, shadows};
use crate::render::device::Receipt;
use crate::render::frame::{Canvas, Cover, Frame, Given, LINEAR_FORMAT, Shot};
use crate::render::light::{Patch, key_patches, sky_patches};
use crate::render::resources::Attachment;
use crate::render::shading::{Blend, Features, MAX_SHADOWS};
use crate::render::{Background, Progress, Quality, RenderError, Settings};
use crate::viewing::View;

#[derive(Clone)]
enum Step {
    Begin,
    /// Gathers from the patches that begin at this one.
    Gather(Arc<[Patch]>, usize),
    Combine {
        has_traced: bool,
    },
    /// Lights the surfaces with what is known so far, for rays to find.
    Relight,
    Trace {
        index: u32,
        count: u32,
    },
    Frame {
        index: u32,
        count: u32,
    },
}

pub(super) struct Refinement {
    /// All that the light depends on: the scene's revision, the picture, the settings, and the buffers' serial.
    subject: (u64, View, Settings, u64),
    /// What the frames depend on beside that: the tile, and the serial of their mean.
    tile: (View, u64),
    steps: Vec<Step>,
    done: usize,
    /// One for each encoder that holds some of the steps.
    receipts: Vec<Receipt>,
}

/// A layer that is hidden by depth from elsewhere cannot be averaged on its own, so it is drawn in one frame.
pub(super) fn applies(shot: &Shot<'_>) -> bool {
    shot.settings.quality == Quality::Best && !shot.keeps_depth
}

fn steps(shot: &Shot<'_>) -> Vec<Step> {
    const MAX_DIRECTIONS: usize = 2048;
    let (samples, effects, lighting) = (shot.settings.samples, shot.effects, &shot.lighting);
    let mut steps = Vec::new();
    if shot.settings.is_lit() {
        let directions = |count: u32| (count.max(1) as usize).next_multiple_of(MAX_SHADOWS).min(MAX_DIRECTIONS);
        let sky = effects
            .ambient_occlusion
            .then(|| sky_patches(&lighting.sky(), lighting.world_from_environment, directions((2 * samples).max(16))));
        // A narrow key light is shadowed anew in each frame, which is sharper, but the ground needs its sums.
        let key = lighting.key.filter(|key| key.is_wide() || shot.settings.ground);
        let key = key.map(|key| key_patches(key, directions(if key.is_wide() { samples } else { samples / 8 })));
        steps.push(Step::Begin);
        for patches in sky.into_iter().chain(key).map(Arc::<[Patch]>::from) {
            steps.extend((0..patches.len()).step_by(MAX_SHADOWS).map(|first| Step::Gather(patches.clone(), first)));
        }
        steps.push(Step::Combine { has_traced: false });
        // Each round is a bounce. Only the last is seen directly, so it gets most of the rays.
        let rounds = [samples / 32, samples / 32, samples.div_ceil(4)];
        let traces = effects.ambient_occlusion && (effects.bounced_light || effects.reflections);
        for count in rounds.into_iter().filter(|&count| traces && count > 0) {
            steps.push(Step::Relight);
            steps.extend((0..count).map(|index| Step::Trace { index, count }));
            steps.push(Step::Combine { has_traced: true });
        }
    }
    let count = (samples / 4).clamp(samples.min(4), 64);
    steps.extend((0..count).map(|index| Step::Frame { index, count }));
    steps
}

fn mean_of_frames(frame: &mut Frame<'_>, shot: &Shot<'_>) -> Attachment {
    frame.attachment("mean of frames", shot.number, shot.view.viewport(), LINEAR_FORMAT)
}

/// Plans the steps that come next, up to a number of them.
pub(super) fn advance(
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    state: &mut ViewState,
    limit: usize,
) -> Result<Progress, RenderError> {
    let (gathering, mean) = (shot.settings.is_lit().then(|| Gathering::new(frame, shot)), mean_of_frames(frame, shot));
    if gathering.as_ref().is_none_or(|gathering| gathering.ground.is_none()) {
        ground::plan_shadow(frame, shot, state)?;
    }
    let serial = gathering.as_ref().map_or(0, |gathering| gathering.surfaces.depth.serial);
    let (subject, tile) =
        ((shot.scene.revision(), shot.picture, shot.settings.clone(), serial), (shot.view, mean.serial));
    let earlier = state
        .refinement
        .take()
        .filter(|earlier| earlier.subject == subject && !earlier.receipts.iter().any(Receipt::is_lost));
    let mut refinement =
        earlier.unwrap_or_else(|| Refinement { subject, tile, steps: steps(shot), done: 0, receipts: Vec::new() });
    if std::mem::replace(&mut refinement.tile, tile) != tile {
        refinement.done =
            refinement.steps[..refinement.done].iter().take_while(|step| !matches!(step, Step::Frame { .. })).count();
    }

    let next = &refinement.steps[refinement.done..refinement.steps.len().min(refinement.done.saturating_add(limit))];
    for step in next {
        match (step, &gathering) {
            (&Step::Frame { index, count }, _) => {
                add_frame(frame, shot, state, gathering.as_ref(), &mean, (index, count))?
            }
            (_, None) => unreachable!("only a lit picture gathers light"),
            (Step::Begin, Some(gathering)) => gathering.begin(frame, shot, state)?,
            (Step::Gather(patches, first), Some(gathering)) => gathering.gather(frame, shot, state, patches, *first)?,
            (&Step::Combine { has_traced }, Some(gathering)) => gathering.combine(frame, shot, has_traced),
            (Step::Relight, Some(gathering)) => relight(frame, shot, state, gathering)?,
            (&Step::Trace { index, count }, Some(gathering)) => gathering.trace(frame, shot, index, count),
        }
    }
    refinement.done += next.len();
    refinement.receipts.retain(|receipt| !receipt.is_done());
    if !next.is_empty() {
        refinement.receipts.push(Receipt::default());
        refinement.receipts.last().inspect(|receipt| receipt.follow(frame.encoder));
    }
    let progress = Progress { done: refinement.done as u32, total: refinement.steps.len() as u32 };
    state.refinement = Some(refinement);
    Ok(progress)
}

/// A shot for the linear buffer. Tone mapping is switched by a uniform, so that all steps share their pipelines.
fn linear_shot<'a>(shot: &Shot<'a>, view: View, gathering: Option<&Gathering>) -> Shot<'a> {
    let mut linear = shot.seen_through(view);
    linear.lighting.features =
        linear.lighting.features.without(Features::TONE_MAPPED) | Features::TONE_MAPPING_BY_UNIFORM;
    gathering.inspect(|gathering| gathering.light(&mut linear));
    linear
}

fn relight(
    frame: &mut Frame<'_>,
    shot: &Shot<'_>,
    state: &mut ViewState,
    gathering: &Gathering,
) -> Result<(), RenderError> {
    let (mut linear, mut canvas) =
        (linear_shot(shot, gathering.view, Some(gathering)), Canvas::linear(frame, &gathering.linear_light));
    linear.given.uniform.tone_mapping = 0.0;
    shadows::plan(frame, &mut linear, state)?;
    canvas.begin_pass(frame, crate::render::frame::CLEARED, false);
    // Rays find only the surfaces that are in the depth buffer.
    let phases: &[Phase] =
        if shot.scene.has_opacity(crate::scene::Opacity::Blended) { &PICTURE[2..] } else { &[Phase::Opaque] };
    super::plan(phases, frame, &mut linear, &mut canvas, state)
}

fn add_frame(
    frame: &mut Frame<'_>,
    shot: &Shot<'_>,
    state: &mut ViewState,
    gathering: Option<&Gathering>,
    mean: &Attachment,
    (index, count): (u32, u32),
) -> Result<(), RenderError> {
    // Hammersley's points, centred on the pixel.
    let across = (f64::from(index) + 0.5) / f64::from(count);
    let down = f64::from(index.reverse_bits()) / 2f64.powi(32) + 0.5 / f64::from(count.next_power_of_two());
    let size = shot.view.viewport().at(0, 0);
    let mut shifted = linear_shot(shot, shot.view.resampled(size, DVec2::new(across, down) - 0.5), gathering);
    // The frames together filter textures over the pixel, so each need cover only its own part.
    shifted.given.uniform.texture_footprint = (count as f32).sqrt().recip().max(0.35);
    // With the eight samples that each frame takes of a lobe, these offsets fill the square evenly.
    shifted.given.uniform.sample_offset = DVec2::new(down, across / 8.0).as_vec2();
    shifted.given.uniform.sample_spacing = 0.8 * (count as f32).sqrt().recip();
    if let Some(key) = shifted.lighting.key.as_mut().filter(|key| !key.is_wide()) {
        key.direction = key_patches(*key, count as usize)[index as usize].direction;
    }
    shadows::plan(frame, &mut shifted, state)?;
    let picture = frame.attachment("shifted frame", 0, size, LINEAR_FORMAT).view;
    let mut canvas = Canvas::linear(frame, &picture);
    super::plan(&PICTURE, frame, &mut shifted, &mut canvas, state)?;
    let (blend, share) = (if index == 0 { Blend::Replace } else { Blend::Mix }, 1.0 / f64::from(index + 1));
    let cover = Cover { blend, share, ..Cover::new("passes/copy", Features::NONE) };
    frame.cover_pass(cover, Given::over(size).with_input("picture", &picture), &[&mean.view], LoadOp::Load);
    Ok(())
}

/// Plans all the steps that are left, and lays the result on the canvas.
pub(super) fn plan(
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    canvas: &mut Canvas,
    state: &mut ViewState,
) -> Result<(), RenderError> {
    advance(frame, shot, state, usize::MAX)?;
    if shot.leaves_depth {
        let culled = shot.culled(frame, &mut state.culler, canvas.formats);
        opaque::depth_only(frame, shot, &culled, &canvas.depth)?;
    }
    canvas.begin_pass(frame, canvas.untouched(), shot.leaves_depth);
    let blend = if shot.settings.background == Background::Keep { Blend::Over } else { Blend::Replace };
    let given = Given::over(shot.view.viewport())
        .with_input("picture", &mean_of_frames(frame, shot).view)
        .with_parameters(&[Vec4::ONE]);
    frame.cover(Cover { blend, ..Cover::new("passes/copy", canvas.encoding()) }, given);
    Ok(())
}
