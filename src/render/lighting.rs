//! The environment and the scene's lights as the shader wants them, and the views from which they cast shadows.

use std::sync::{Arc, Weak};

use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4, Vec4};
use wgpu::{BindingResource, TextureFormat, TextureUsages};

use super::Settings;
use super::context::{Context, TextureShape};
use super::features::Features;
use super::prefilter;
use super::textures::Textures;
use super::uniforms::{FrameUniform, LightUniform, MOST_LIGHTS, MOST_SHADOWS, ShadowUniform};
use crate::scene::{EnvironmentSource as Source, Panorama};
use crate::scene::{Light, LightKind, Sampler, Scene, Wrap};
use crate::viewing::projection::reversed_depth;
use crate::viewing::{Aabb, Camera, Lens, View, Viewport};

/// Towards the studio's key, fill and back lights, for a y-up model.
const STUDIO_LIGHTS: [DVec3; 3] =
    [DVec3::new(-0.38, 0.72, 0.58), DVec3::new(0.9, 0.1, 0.42), DVec3::new(0.1, 0.45, -0.88)];

/// The lights of one layer.
pub(super) struct Lighting {
    pub(super) features: Features,
    /// The view from each light that casts a shadow; its viewport is its tile of the atlas.
    pub(super) shadow_views: Vec<View>,
    pub(super) atlas_size: (u32, u32),
}

impl Lighting {
    /// Fills in the lighting fields of `frame`. `view` must be uncropped, so that all tiles of a picture agree.
    pub(super) fn new(
        scene: &Scene,
        view: &View,
        settings: &Settings,
        map_side: u32,
        frame: &mut FrameUniform,
    ) -> Self {
        let environment = &settings.environment;
        let world_from_environment =
            settings.up.world_from_y_up() * DMat3::from_rotation_y(environment.rotation.into());
        let eye_from_environment = DMat3::from_mat4(view.eye_from_world()) * world_from_environment;
        frame.environment_from_eye = [0, 1, 2].map(|row| eye_from_environment.row(row).as_vec3().extend(0.0));
        let [key, fill, back] = STUDIO_LIGHTS.map(DVec3::normalize);
        frame.studio =
            [DVec3::Y, key, fill, back].map(|direction| (eye_from_environment * direction).as_vec3().extend(0.0));
        let (kind, color) = match environment.source {
            Source::Studio => (Features::STUDIO, glam::Vec3::ONE),
            Source::Uniform(color) => (Features::NONE, color.rgb()),
            Source::Panorama(_) => (Features::PANORAMA, glam::Vec3::ONE),
        };
        frame.environment_gain = color * environment.intensity * settings.exposure;

        let mut casters: Vec<Camera> = Vec::new();
        if settings.shadows && kind == Features::STUDIO && environment.intensity > 0.0 {
            casters.extend(parallel_caster(-(world_from_environment * key), scene.loose_bounds(), view));
        }
        let key_shadows = casters.len();
        let (lights, dimming) = strongest_lights(scene);
        let gain = settings.light_scale.unwrap_or(dimming) * settings.exposure;
        for (uniform, (light, world_from_light)) in frame.lights.iter_mut().zip(&lights) {
            *uniform = light_uniform(light, &(DAffine3::from_mat4(view.eye_from_world()) * *world_from_light), gain);
            let may_cast = settings.shadows && casters.len() < MOST_SHADOWS;
            if let Some(camera) =
                may_cast.then(|| caster(light, world_from_light, scene.loose_bounds(), view)).flatten()
            {
                uniform.shadow = casters.len() as i32;
                casters.push(camera);
            }
        }
        frame.light_count = lights.len() as u32;

        let atlas_size = (map_side * casters.len().min(2) as u32, map_side * casters.len().div_ceil(2) as u32);
        let tile = |index: u32| {
            Viewport::new(map_side, map_side).at((index % 2 * map_side) as i32, (index / 2 * map_side) as i32)
        };
        let shadow_views: Vec<View> =
            (0..).zip(&casters).map(|(index, camera)| camera.view(tile(index), Aabb::EMPTY)).collect();
        for (uniform, shadow_view) in frame.shadows.iter_mut().zip(&shadow_views) {
            *uniform = shadow_uniform(shadow_view, view, atlas_size);
        }
        let features = kind
            | Features::LIGHTS.when(!lights.is_empty())
            | Features::KEY_SHADOW.when(key_shadows > 0)
            | Features::SHADOWS.when(casters.len() > key_shadows);
        Self { features, shadow_views, atlas_size }
    }
}

/// The lights that the shader has room for, strongest first, and the factor that keeps them from burning out.
fn strongest_lights(scene: &Scene) -> (Vec<(Light, DAffine3)>, f32) {
    const BURNING_LUX: f64 = 30.0;
    const DIMMED_LUX: f64 = 3.0;
    let mut lights = scene.placement().lights.clone();
    if lights.is_empty() {
        return (lights, 1.0);
    }
    let bounds = scene.loose_bounds();
    let lux = |(light, world_from_light): &(Light, DAffine3)| {
        let distance = world_from_light.translation.distance(bounds.center()).max(bounds.radius());
        let spread = if light.kind == LightKind::Directional { 1.0 } else { distance * distance };
        f64::from(light.intensity * light.color.rgb().max_element()) / spread
    };
    lights.retain(|light| lux(light) > 0.0 && lux(light).is_finite());
    lights.sort_by(|a, b| lux(b).total_cmp(&lux(a)));
    lights.truncate(MOST_LIGHTS);
    let total: f64 = lights.iter().map(lux).sum();
    (lights, if total > BURNING_LUX { (DIMMED_LUX / total) as f32 } else { 1.0 })
}

fn light_uniform(light: &Light, eye_from_light: &DAffine3, gain: f32) -> LightUniform {
    let axis = (-eye_from_light.matrix3.z_axis).normalize_or(DVec3::NEG_Z).as_vec3();
    let is_directional = light.kind == LightKind::Directional;
    let (scale, offset) = match light.kind {
        LightKind::Spot { inner, outer } => {
            let scale = (inner.cos() - outer.cos()).max(1e-3).recip();
            (scale, -outer.cos() * scale)
        }
        _ => (0.0, 1.0),
    };
    LightUniform {
        position: if is_directional { (-axis).extend(0.0) } else { eye_from_light.translation.as_vec3().extend(1.0) },
        color: light.color.rgb() * light.intensity * gain,
        inverse_range_squared: light
            .range
            .filter(|&range| range > 0.0 && !is_directional)
            .map_or(0.0, |range| range.powi(-2)),
        axis,
        shadow: -1,
        cone: Vec4::new(scale, offset, 0.0, 0.0),
    }
}

/// The camera that draws a light's shadow map, if it has one.
fn caster(light: &Light, world_from_light: &DAffine3, bounds: Aabb, view: &View) -> Option<Camera> {
    let gaze = (-world_from_light.matrix3.z_axis).try_normalize()?;
    match light.kind {
        LightKind::Directional => parallel_caster(gaze, bounds, view),
        LightKind::Spot { outer, .. } => {
            let lens = Lens::Perspective { fovy: f64::from(2.05 * outer).clamp(0.01, 2.9) };
            let camera = Camera::look_along(world_from_light.translation, gaze, gaze.any_orthonormal_vector())
                .ok()?
                .with_lens(lens)
                .ok()?;
            let (near, far) = camera.range(bounds);
            camera.with_range(near.max(far * 1e-3), far).ok()
        }
        LightKind::Point => None,
    }
}

/// A parallel view along `gaze` that is as wide as the part of the scene in `view`, and as deep as the whole scene.
fn parallel_caster(gaze: DVec3, bounds: Aabb, view: &View) -> Option<Camera> {
    let camera = Camera::look_along(bounds.center(), gaze, gaze.any_orthonormal_vector()).ok()?;
    let whole = bounds.transformed(camera.eye_from_world());
    // The view volume's edges, cut to the distances between which the scene lies.
    let (eye_from_clip, seen) = (view.clip_from_eye().inverse(), bounds.transformed(view.eye_from_world()));
    let edge_ends = [(-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)].map(|(x, y)| {
        let [near, beyond] = [-1.0, 0.0].map(|z| eye_from_clip.project_point3(DVec3::new(x, y, z)));
        [seen.max.z.min(near.z), seen.min.z].map(|z| near.lerp(beyond, (z - near.z) / (beyond.z - near.z)))
    });
    let light_from_eye = camera.eye_from_world() * view.world_from_eye();
    let in_view = Aabb::from_points(edge_ends.as_flattened().iter().map(|&end| light_from_eye.transform_point3(end)));
    let margin = 0.01 * whole.radius().min(in_view.radius());
    let (low, high) = (whole.min.max(in_view.min) - margin, whole.max.min(in_view.max) + margin);
    let lens = Lens::Orthographic { left: low.x, right: high.x, bottom: low.y, top: high.y };
    let camera = camera.with_lens(lens).ok().filter(|_| low.x < high.x && low.y < high.y)?;
    camera.with_range(-whole.max.z - margin, -whole.min.z + margin).ok()
}

fn shadow_uniform(shadow_view: &View, view: &View, (width, height): (u32, u32)) -> ShadowUniform {
    let (tile, atlas) = (shadow_view.viewport(), DVec4::new(width.into(), height.into(), width.into(), height.into()));
    let map_from_clip =
        DMat4::from_translation(DVec3::new(0.5, 0.5, 0.0)) * DMat4::from_scale(DVec3::new(0.5, -0.5, 1.0));
    let map_from_world = map_from_clip * reversed_depth(shadow_view.clip_from_eye()) * shadow_view.eye_from_world();
    let zoom = shadow_view.clip_from_eye().diagonal();
    ShadowUniform {
        map_from_eye: (map_from_world * view.world_from_eye()).as_mat4(),
        tile: (DVec4::new(tile.x.into(), tile.y.into(), tile.width.into(), tile.height.into()) / atlas).as_vec4(),
        texel: DVec4::new(2.0 / (zoom.x.min(zoom.y) * f64::from(tile.width)), atlas.x, atlas.y, 0.0).as_vec4(),
    }
}

/// The prefiltered panoramas on the GPU, and the bind groups that join one with a shadow atlas.
#[derive(Default)]
pub(super) struct LightMaps {
    panoramas: Vec<(Weak<Panorama>, wgpu::TextureView)>,
    /// Each with the last frame that used it.
    groups: Vec<([wgpu::TextureView; 2], wgpu::BindGroup, u64)>,
}

impl LightMaps {
    pub(super) fn begin_frame(&mut self, frame: u64) {
        self.panoramas.retain(|(source, _)| source.strong_count() > 0);
        self.groups.retain(|(.., last_frame)| last_frame + super::attachments::IDLE_FRAMES > frame);
    }

    pub(super) fn group(
        &mut self,
        context: &mut Context,
        textures: &mut Textures,
        layout: &wgpu::BindGroupLayout,
        source: &Source,
        atlas: wgpu::TextureView,
    ) -> wgpu::BindGroup {
        let panorama = if let Source::Panorama(panorama) = source {
            self.panorama(context, panorama)
        } else {
            textures.blank(context)
        };
        let views = [panorama, atlas];
        if let Some((_, group, last_frame)) = self.groups.iter_mut().find(|group| group.0 == views) {
            *last_frame = context.frame;
            return group.clone();
        }
        let panorama_sampler =
            textures.sampler(context, Sampler { wrap: [Wrap::Repeat, Wrap::Clamp], ..Sampler::default() });
        let shadow_sampler = context.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            compare: Some(wgpu::CompareFunction::GreaterEqual),
            ..Default::default()
        });
        let pairs = views.iter().zip([&panorama_sampler, &shadow_sampler]);
        let group = context.bind_group(
            layout,
            pairs.flat_map(|(view, sampler)| [BindingResource::TextureView(view), BindingResource::Sampler(sampler)]),
        );
        self.groups.push((views, group.clone(), context.frame));
        group
    }

    fn panorama(&mut self, context: &mut Context, panorama: &Arc<Panorama>) -> wgpu::TextureView {
        if let Some((_, view)) = self.panoramas.iter().find(|(source, _)| source.as_ptr() == Arc::as_ptr(panorama)) {
            return view.clone();
        }
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let shape = TextureShape::new(prefilter::WIDTH, prefilter::WIDTH / 2, TextureFormat::Rgba16Float, usage);
        let texture = context.texture("panorama", TextureShape { levels: prefilter::LEVELS, ..shape });
        for (level, pixels) in (0..).zip(prefilter::prefiltered(panorama)) {
            context.write_new_texture(&texture, level, bytemuck::cast_slice(&pixels));
        }
        let view = texture.create_view(&Default::default());
        self.panoramas.push((Arc::downgrade(panorama), view.clone()));
        view
    }
}
