//! The light of a still: how much of the sky and of the key light each surface sees, and what it sees instead.
//!
//! The scene's depth is drawn from many directions, which tells what is blocked, by anything, seen or not. Rays through
//! the camera's depth buffer then tell how bright the blockers are. Doing that again, with the surfaces lit by the
//! result, adds a bounce. Both are noisy, so only ratios and means come from them, which can be blurred.

use bytemuck::Zeroable;
use glam::{Vec2, Vec4};
use wgpu::{LoadOp, TextureView};

use super::ViewState;
use super::depth_maps::{DepthMaps, SeeThrough};
use super::ground::{self, Ground};
use super::surfaces::Surfaces;
use crate::render::frame::{CLEARED, Cover, Frame, Given, LINEAR_FORMAT, Shot};
use crate::render::light::{Key, Patch, Placing, ShadowMaps, atlas_size};
use crate::render::shading::{Blend, Features, LightingUniform, MAX_SHADOWS};
use crate::render::{RenderError, Renderer};
use crate::viewing::{View, Viewport};

/// A map is joined by finer ones where its texels would be wider than this many pixels.
const MAX_TEXEL: f64 = 8.0;

/// The buffers of one picture. They cover all its tiles.
pub(super) struct Gathering {
    pub view: View,
    pub surfaces: Surfaces,
    /// The surfaces as they are lit so far.
    pub linear_light: TextureView,
    /// The ground's sums, and its shares.
    pub ground: Option<[TextureView; 2]>,
    gathered: [TextureView; 3],
    traced: [TextureView; 3],
    /// What lit surfaces read, and as many again for the blur.
    visibility: [TextureView; 3],
    scratch: [TextureView; 3],
}

fn added_to(is_first: bool) -> LoadOp<wgpu::Color> {
    if is_first { CLEARED } else { LoadOp::Load }
}

impl Gathering {
    pub fn new(frame: &mut Frame<'_>, shot: &Shot<'_>) -> Self {
        let view = shot.scaled_picture(1.0, &frame.abilities());
        let mut three = |role| {
            [0, 1, 2].map(|index| frame.attachment(role, 3 * shot.number + index, view.viewport(), LINEAR_FORMAT).view)
        };
        Self {
            gathered: three("gathered"),
            traced: three("traced"),
            visibility: three("visibility"),
            scratch: three("visibility scratch"),
            linear_light: frame.attachment("linear light", shot.number, view.viewport(), LINEAR_FORMAT).view,
            surfaces: Surfaces::new(frame, "gatherers", shot.number, view.viewport(), Features::FACE_NORMALS),
            ground: (shot.settings.ground && shot.effects.ambient_occlusion)
                .then(|| ["gathered ground", "smoothed ground"].map(|role| ground::texture(frame, role, shot).view)),
            view,
        }
    }

    /// Draws the surfaces, and empties the sums.
    pub fn begin(&self, frame: &mut Frame<'_>, shot: &Shot<'_>, state: &mut ViewState) -> Result<(), RenderError> {
        frame.begin_pass("empty sums", &self.gathered.each_ref().map(Some), CLEARED, None);
        self.ground.iter().for_each(|[sums, _]| _ = frame.begin_pass("empty sums", &[Some(sums)], CLEARED, None));
        self.surfaces.draw(frame, &shot.seen_through(self.view), &mut state.culler)
    }

    /// Adds the light from a few patches, which are `first` and on among `all`.
    pub fn gather(
        &self,
        frame: &mut Frame<'_>,
        shot: &Shot<'_>,
        state: &mut ViewState,
        all: &[Patch],
        first: usize,
    ) -> Result<(), RenderError> {
        let patches = &all[first..all.len().min(first + MAX_SHADOWS)];
        let Viewport { width, height, .. } = self.view.viewport();
        let side = width.max(height).next_power_of_two().clamp(512, 1024);
        let side = side.min((1 << frame.abilities().max_texture_side.ilog2()) / MAX_SHADOWS as u32);
        let placing = Placing::new(shot.scene, &self.view, ground::receivers(shot, state), side, MAX_TEXEL);
        let maps: Vec<_> = (0..).zip(patches).map(|(row, patch)| placing.directional(patch.direction, row)).collect();
        let cascades = maps.iter().fold(Features::NONE, |all, maps| all | maps.features);
        let size = atlas_size(side, MAX_SHADOWS, cascades != Features::NONE);
        let atlas = frame.attachment("gathering maps", 0, size, Renderer::DEPTH_FORMAT).view;
        let depth_maps = DepthMaps {
            atlas: &atlas,
            keeps_others: false,
            slope_bias: 0,
            see_through: SeeThrough::Dithered((0.618_034 * first as f32).fract()),
        };
        depth_maps.draw(frame, shot, &mut state.culler, maps.iter().flat_map(ShadowMaps::limited_views))?;

        let mut lighting = LightingUniform::zeroed();
        lighting.atlas_texel = Vec2::new(size.width as f32, size.height as f32).recip();
        for (index, (patch, maps)) in patches.iter().zip(&maps).enumerate() {
            let light = &mut lighting.lights[index];
            light.position = self.view.eye_from_world().transform_vector3(patch.direction).as_vec3().extend(0.0);
            (light.color, light.cone) = (patch.light, Vec4::new(patch.solid_angle, patch.key_share, 0.0, 0.0));
            lighting.shadows[index] = maps.uniform;
        }
        let lighting = frame.resources.tables.lightings.push(lighting);
        let cover = |features| Cover { blend: Blend::Add, ..Cover::new("passes/gather", features | cascades) };
        let sharpness = Vec4::splat(all.len() as f32 / 6.0);
        let given =
            Given { lighting, ..self.given(shot) }.with_input("shadow_atlas", &atlas).with_parameters(&[sharpness]);
        frame.cover_pass(cover(self.lens()), given, &self.gathered.each_ref(), LoadOp::Load);
        if let Some(([sums, _], ground)) = self.ground.as_ref().zip(Ground::of(shot, state)) {
            let given =
                Given { lighting, ..Given::over(Viewport::new(sums.texture().width(), sums.texture().height())) };
            let given = given
                .with_input("shadow_atlas", &atlas)
                .with_parameters(&ground.parameters(self.view.eye_from_world()));
            frame.cover_pass(cover(Features::GROUND), given, &[sums], LoadOp::Load);
        }
        Ok(())
    }

    /// Follows three rays from each surface, as pass `index` of `count`.
    pub fn trace(&self, frame: &mut Frame<'_>, shot: &Shot<'_>, index: u32, count: u32) {
        let reach = 2.0 * shot.scene.loose_bounds().radius() as f32;
        let given = self.given(shot).with_parameters(&[Vec4::new(index as f32, 1.0 / count as f32, reach, 0.0)]);
        let cover = Cover { blend: Blend::Add, ..Cover::new("passes/trace", self.lens()) };
        frame.cover_pass(cover, given, &self.traced.each_ref(), added_to(index == 0));
    }

    /// Turns the sums into the buffers that lit surfaces read.
    pub fn combine(&self, frame: &mut Frame<'_>, shot: &Shot<'_>, has_traced: bool) {
        if let Some([sums, shares]) = self.ground.as_ref().filter(|_| !has_traced) {
            ground::smooth(frame, shot, sums, shares);
        }
        let names = ["open_sums", "whole_sums", "other_sums", "diffuse_hits", "specular_hits", "hit_shares"];
        let sums = names.into_iter().zip(self.gathered.iter().chain(&self.traced));
        let given = sums.fold(self.given(shot), |given, (name, sums)| given.with_input(name, sums));
        let switches = Vec4::new(shot.effects.bounced_light.into(), shot.effects.reflections.into(), 0.0, 0.0);
        let features =
            (shot.lighting.features & (Features::STUDIO | Features::PANORAMA)) | Features::TRACED.when(has_traced);
        let lighting = frame.resources.tables.lightings.push(*shot.lighting.uniform);
        frame.cover_pass(
            Cover::new("passes/combine", features),
            Given { lighting, ..given }.with_parameters(&[switches]),
            &self.visibility.each_ref(),
            CLEARED,
        );

        // For each stride: how far a mirror's reflections are blurred, and how far each of the shares.
        let rounds = [
            (1.0, 0.3, Vec4::new(0.0, 0.8, 1.0, 0.8)),
            (2.0, 0.0, Vec4::new(0.0, 0.0, 1.0, 0.2)),
            (4.0, -4.0, Vec4::ZERO),
        ];
        for (stride, mirrors, strengths) in rounds.into_iter().take(2 + usize::from(has_traced)) {
            for (axis, from, to) in
                [(Vec2::X, &self.visibility, &self.scratch), (Vec2::Y, &self.scratch, &self.visibility)]
            {
                let buffers = ["visibility_shares", "bounced_light", "reflected_light"].into_iter().zip(from);
                let given = buffers.fold(self.given(shot), |given, (name, buffer)| given.with_input(name, buffer));
                let parameters = [(axis * stride).extend(mirrors).extend(0.0), strengths];
                frame.cover_pass(
                    Cover::new("passes/denoise", Features::GATHERED),
                    given.with_parameters(&parameters),
                    &to.each_ref(),
                    CLEARED,
                );
            }
        }
    }

    /// Has a shot's lit surfaces read the result.
    pub fn light(&self, shot: &mut Shot<'_>) {
        let key = Features::GATHERED_KEY.when(shot.lighting.key.is_some_and(Key::is_wide));
        shot.use_visibility(&self.view, Features::GATHERED | key, &self.visibility.each_ref());
        self.ground.iter().for_each(|[_, shares]| shot.given.inputs.set("ground_shares", shares));
    }

    fn given(&self, shot: &Shot<'_>) -> Given {
        self.surfaces.given(&shot.seen_through(self.view)).with_input("linear_light", &self.linear_light)
    }

    fn lens(&self) -> Features {
        Features::ORTHOGRAPHIC.when(self.view.is_orthographic())
    }
}
