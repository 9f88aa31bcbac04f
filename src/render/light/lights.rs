//! The environment and the scene's lights, before shadows.

use std::sync::Arc;

use bytemuck::Zeroable;
use glam::{DAffine3, DMat3, DVec3, Vec3, Vec4};

use super::sun::pixel_directions;
use super::{LightMaps, studio};
use crate::render::Settings;
use crate::render::device::Context;
use crate::render::shading::{Features, LightUniform, LightingUniform, MAX_LIGHTS, MAX_SHADOWS};
use crate::scene::{EnvironmentSource, Light, LightKind, Panorama, Scene};
use crate::viewing::View;

/// The studio's key light, or a panorama's sun.
#[derive(Clone, Copy)]
pub(in crate::render) struct Key {
    /// Towards it, in world space.
    pub direction: DVec3,
    /// In radians.
    pub radius: f64,
}

impl Key {
    /// Whether its penumbra needs more directions than a still has frames.
    pub fn is_wide(self) -> bool {
        self.radius > 0.03
    }
}

/// The light of one layer.
#[derive(Clone)]
pub(in crate::render) struct Lighting {
    pub uniform: Box<LightingUniform>,
    pub features: Features,
    pub panorama: Option<wgpu::TextureView>,
    /// The key light, if it is to cast a shadow.
    pub key: Option<Key>,
    /// The lights that are to cast shadows. They come first in the uniform.
    pub casting: Vec<(Light, DAffine3)>,
    pub world_from_environment: DMat3,
    sky: Option<Arc<Panorama>>,
}

impl Lighting {
    /// The environment alone. `takes_sun_out` makes a panorama's sun a light of its own.
    pub fn of_environment(
        context: &mut Context,
        maps: &mut LightMaps,
        settings: &Settings,
        view: &View,
        takes_sun_out: bool,
    ) -> Self {
        let (environment, effects) = (&settings.environment, settings.effects());
        let world_from_environment =
            settings.up.world_from_y_up() * DMat3::from_rotation_y(environment.rotation.into());
        let eye_from_environment = DMat3::from_mat4(view.eye_from_world()) * world_from_environment;
        let in_eye_space = |direction: DVec3| (eye_from_environment * direction).as_vec3().extend(0.0);
        let mut uniform = Box::new(LightingUniform::zeroed());
        uniform.environment_from_eye = [0, 1, 2].map(|row| eye_from_environment.row(row).as_vec3().extend(0.0));
        uniform.environment_gain = Vec3::splat(environment.intensity * settings.exposure);
        let (mut features, mut panorama, mut key, mut sky) = (Features::NONE, None, None, None);
        match &environment.source {
            EnvironmentSource::Uniform(color) => uniform.environment_gain *= color.rgb(),
            EnvironmentSource::Studio => {
                let [key_light, fill, back] = studio::light_directions();
                uniform.studio = [DVec3::Y, key_light, fill, back].map(in_eye_space);
                uniform.sun.position = uniform.studio[1];
                features = Features::STUDIO;
                key = effects.shadows.then(|| (key_light, studio::key_radius()));
            }
            EnvironmentSource::Panorama(source) => {
                let prepared = maps.panorama(context, source, takes_sun_out);
                uniform.sharper_levels = prepared.sharper_levels as f32;
                uniform.panorama_rows = (prepared.view.texture().height() >> prepared.sharper_levels) as f32;
                features = Features::PANORAMA | Features::SHARP_PANORAMA.when(prepared.sharper_levels > 0);
                if let Some(sun) = prepared.sun {
                    uniform.sun.position = in_eye_space(sun.direction.as_dvec3());
                    uniform.sun.color = sun.illuminance * uniform.environment_gain;
                    // A GGX lobe has half of its light within twice its alpha, and a disc within 0.7 of its radius.
                    uniform.sun.cone.x = (0.35 * sun.radius).max(0.003);
                    features |= Features::SUN;
                    key = effects.all_shadows.then(|| (sun.direction.as_dvec3(), sun.radius.into()));
                }
                (panorama, sky) = (Some(prepared.view), Some(prepared.sky));
            }
        }
        let key = key.filter(|_| environment.intensity > 0.0);
        let key = key.map(|(direction, radius)| Key { direction: world_from_environment * direction, radius });
        Self { uniform, features, panorama, key, casting: Vec::new(), world_from_environment, sky }
    }

    /// Adds the scene's own lights. Returns the factor by which they were dimmed unasked, if they were.
    pub fn add_lights(&mut self, scene: &Scene, settings: &Settings, view: &View) -> Option<f32> {
        let (lights, dimming) = strongest_lights(scene);
        let mut room = if settings.effects().shadows { MAX_SHADOWS - usize::from(self.key.is_some()) } else { 0 };
        let (casting, others): (Vec<_>, Vec<_>) = lights.into_iter().partition(|(light, _)| {
            let casts = light.casts_shadows && room > 0;
            room -= usize::from(casts);
            casts
        });
        let gain = settings.light_scale.or(dimming).unwrap_or(1.0) * settings.exposure;
        let eye_from_world = DAffine3::from_mat4(view.eye_from_world());
        for (uniform, (light, world_from_light)) in self.uniform.lights.iter_mut().zip(casting.iter().chain(&others)) {
            *uniform = light_uniform(light, &(eye_from_world * *world_from_light), gain);
        }
        self.uniform.light_count = (casting.len() + others.len()) as u32;
        self.uniform.shadowed_light_count = casting.len() as u32;
        self.features |=
            Features::SHADOWS.when(!casting.is_empty()) | Features::UNSHADOWED_LIGHTS.when(!others.is_empty());
        self.casting = casting;
        dimming.filter(|_| settings.light_scale.is_none())
    }

    /// A small picture of the environment without its key light, in its own space.
    pub fn sky(&self) -> Arc<Panorama> {
        self.sky.clone().unwrap_or_else(|| {
            let radiance = |(direction, _)| {
                if self.features.has(Features::STUDIO) { studio::radiance(direction) } else { Vec3::ONE }
            };
            Arc::new(Panorama { width: 128, height: 64, radiance: pixel_directions(128, 64).map(radiance).collect() })
        })
    }
}

/// The lights that the shader has room for, strongest first, and the factor that keeps them from burning out.
fn strongest_lights(scene: &Scene) -> (Vec<(Light, DAffine3)>, Option<f32>) {
    const BURNING_LUX: f64 = 30.0;
    const DIMMED_LUX: f64 = 3.0;
    let mut lights = scene.placement().lights.clone();
    if lights.is_empty() {
        return (lights, None);
    }
    let bounds = scene.loose_bounds();
    let lux = |(light, world_from_light): &(Light, DAffine3)| {
        let distance = world_from_light.translation.distance(bounds.center()).max(bounds.radius());
        let spread = if light.kind == LightKind::Directional { 1.0 } else { distance * distance };
        f64::from(light.intensity * light.color.rgb().max_element()) / spread
    };
    lights.retain(|light| lux(light) > 0.0 && lux(light).is_finite());
    lights.sort_by(|a, b| lux(b).total_cmp(&lux(a)));
    lights.truncate(MAX_LIGHTS);
    let total: f64 = lights.iter().map(lux).sum();
    (lights, (total > BURNING_LUX).then(|| (DIMMED_LUX / total) as f32))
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
        padding: 0.0,
        cone: Vec4::new(scale, offset, 0.0, 0.0),
    }
}
