//! An unseen floor that shows the scene's shadow. It is no part of the scene, so it has no depth, id or bounds, and
//! neither blocks nor reflects light.
//!
//! Its shadow is a texture in the floor's own space, so it is kept while the camera moves.

use glam::{DMat4, DVec3, Vec4};
use wgpu::{CompareFunction, TextureView};

use super::ViewState;
use super::depth_maps::{DepthMaps, SeeThrough};
use crate::render::frame::{CLEARED, Canvas, Cover, Frame, Given, LINEAR_FORMAT, Shot};
use crate::render::light::{Key, Placing, ShadowMaps, atlas_size};
use crate::render::resources::{Attachment, Contents};
use crate::render::shading::{Blend, DepthUse, Features};
use crate::render::{RenderError, Renderer};
use crate::viewing::{Aabb, Camera, Viewport};

const SHADOW_SIDE: u32 = 512;
/// The sky's shadow is smooth, so it is worked out more coarsely.
const SKY_SIDE: u32 = 192;

#[derive(Default)]
pub(super) struct Kept {
    /// The scene's tight bounds at a revision.
    bounds: Option<(u64, Aabb)>,
    shadow: Contents,
}

/// Where the floor lies.
pub(super) struct Ground {
    /// Looks straight down at its middle, from its own height.
    camera: Camera,
    /// The scene's, which is the unit of places on the floor.
    radius: f64,
    /// The radius of the circle that the scene stands in, in that unit.
    footprint: f64,
}

impl Ground {
    pub fn of(shot: &Shot<'_>, state: &mut ViewState) -> Option<Self> {
        let (scene, settings) = (shot.scene, shot.settings);
        if !settings.ground {
            return None;
        }
        state.ground.bounds.take_if(|(revision, _)| *revision != scene.revision());
        let bounds = state.ground.bounds.get_or_insert_with(|| (scene.revision(), scene.bounds())).1;
        let (up, radius) =
            (settings.up.vector(), Some(bounds.radius()).filter(|&radius| radius > 0.0 && !bounds.is_empty())?);
        let height = settings.ground_height.unwrap_or(bounds.min.dot(up));
        let middle = bounds.center() + up * (height - bounds.center().dot(up));
        let camera = Camera::look_along(middle, -up, DVec3::X).ok()?;
        Some(Self { camera, radius, footprint: (bounds.size().reject_from(up).length() / 2.0 / radius).max(0.01) })
    }

    /// What `shaders/passes/ground_plane.wgsl` reads.
    pub fn parameters(&self, eye_from_world: DMat4) -> [Vec4; 4] {
        let axes = eye_from_world * self.camera.world_from_eye();
        [axes.w_axis.with_w(self.footprint), axes.x_axis * self.radius, axes.y_axis * self.radius, axes.z_axis]
            .map(|column| column.as_vec4())
    }
}

/// A box round all that shadows can fall on.
pub(super) fn receivers(shot: &Shot<'_>, state: &mut ViewState) -> Aabb {
    let floor = Ground::of(shot, state).map_or(Aabb::EMPTY, |ground| {
        let corner = DVec3::new(4.0, 4.0, 0.0) * ground.radius;
        Aabb::new(-corner, corner).transformed(ground.camera.world_from_eye())
    });
    floor.union(shot.scene.loose_bounds())
}

/// Turns what is open of the sky and of the key light, and all of each, into smooth shares.
pub(super) fn smooth(frame: &mut Frame<'_>, shot: &Shot<'_>, sums: &TextureView, shares: &TextureView) {
    let is_wide = Vec4::splat(shot.lighting.key.is_some_and(Key::is_wide).into());
    let given = Given::over(Viewport::new(sums.texture().width(), sums.texture().height()));
    let given = given.with_input("raw_sums", sums).with_parameters(&[is_wide]);
    frame.cover_pass(Cover::new("passes/ground_blur", Features::NONE), given, &[shares], CLEARED);
}

/// A texture over the whole floor.
pub(super) fn texture(frame: &mut Frame<'_>, role: &'static str, shot: &Shot<'_>) -> Attachment {
    let side = SHADOW_SIDE.min(frame.abilities().max_texture_side);
    frame.attachment(role, shot.number, Viewport::new(side, side), LINEAR_FORMAT)
}

pub(super) fn plan_shadow(
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    state: &mut ViewState,
) -> Result<(), RenderError> {
    let Some(ground) = Ground::of(shot, state) else { return Ok(()) };
    let (shares, key) = (texture(frame, "ground", shot), shot.lighting.key);
    shot.given.inputs.set("ground_shares", &shares.view);
    let placement = (
        ground.camera.world_from_eye().to_cols_array().map(f64::to_bits),
        key.map(|key| key.direction.extend(key.radius).to_array().map(f64::to_bits)),
    );
    if !state.ground.shadow.is_stale(&shares, (shot.geometry(), placement), frame.encoder) {
        return Ok(());
    }

    let max_side = 1 << frame.abilities().max_texture_side.ilog2();
    let (side, up) = (SHADOW_SIDE.min(max_side / 4), shot.settings.up.vector());
    let floor_view = ground.camera.view(Viewport::new(side, side), Aabb::EMPTY);
    let placing = Placing::new(shot.scene, &floor_view, Aabb::EMPTY, side, f64::INFINITY);
    let directions = [-up, up].into_iter().chain(key.map(|key| key.direction));
    let maps: Vec<_> = (0..).zip(directions).map(|(row, direction)| placing.whole(direction, row)).collect();
    let atlas = frame.attachment("ground maps", 0, atlas_size(side, 3, false), Renderer::DEPTH_FORMAT).view;
    let outline = DepthMaps { atlas: &atlas, keeps_others: false, slope_bias: 0, see_through: SeeThrough::Solid };
    outline.draw(frame, shot, &mut state.culler, maps[..2].iter().flat_map(ShadowMaps::limited_views))?;
    if let Some(of_key) = maps.get(2) {
        DepthMaps { keeps_others: true, see_through: SeeThrough::Dithered(0.0), ..outline }.draw(
            frame,
            shot,
            &mut state.culler,
            of_key.limited_views(),
        )?;
    }

    let mut lighting = *shot.lighting.uniform;
    lighting.shadows.iter_mut().zip(&maps).for_each(|(uniform, maps)| *uniform = maps.uniform);
    let mut parameters = ground.parameters(ground.camera.eye_from_world());
    parameters[3].w = key.map_or(0.0, |key| key.radius.tan() as f32);
    let lighting = frame.resources.tables.lightings.push(lighting);
    let over = |side| {
        Given { lighting, ..Given::over(Viewport::new(side, side)) }
            .with_input("shadow_atlas", &atlas)
            .with_parameters(&parameters)
    };
    let sky_side = SKY_SIDE.min(max_side);
    let sky = frame.attachment("ground sky", 0, Viewport::new(sky_side, sky_side), LINEAR_FORMAT).view;
    frame.cover_pass(Cover::new("passes/ground_shadow", Features::FIRST_LEVEL), over(sky_side), &[&sky], CLEARED);
    let cover = Cover::new("passes/ground_shadow", Features::KEY_SHADOW.when(key.is_some()));
    let sums = texture(frame, "ground sums", shot).view;
    frame.cover_pass(cover, over(sums.texture().width()).with_input("sky_share", &sky), &[&sums], CLEARED);
    smooth(frame, shot, &sums, &shares.view);
    Ok(())
}

pub(super) fn plan(
    frame: &mut Frame<'_>,
    shot: &Shot<'_>,
    canvas: &mut Canvas,
    state: &mut ViewState,
) -> Result<(), RenderError> {
    let Some(ground) = Ground::of(shot, state) else { return Ok(()) };
    let used = Features::STUDIO
        | Features::PANORAMA
        | Features::SHADOWS
        | Features::UNSHADOWED_LIGHTS
        | Features::CASCADES
        | Features::POINT_SHADOWS;
    let features = (shot.lighting.features & used) | Features::ORTHOGRAPHIC.when(shot.view.is_orthographic());
    let depth = DepthUse { compare: CompareFunction::GreaterEqual, writes: false };
    let given = shot.given.clone().with_parameters(&ground.parameters(shot.view.eye_from_world()));
    canvas.resume(frame);
    frame.cover(Cover { blend: Blend::Over, depth, ..Cover::new("passes/ground", features) }, given);
    Ok(())
}
