//! One view of one scene, with what the phases have found out about it so far.

use std::hash::Hash;
use std::rc::Rc;

use bytemuck::Zeroable;
use glam::{DMat4, DVec2, DVec3, DVec4, Vec2, Vec4};
use wgpu::TextureFormat;

use super::{Canvas, Culled, Frame, Given, Inputs, Technique};
use crate::render::device::Abilities;
use crate::render::light::Lighting;
use crate::render::settings::Effects;
use crate::render::shading::{Features, Formats, FrameUniform, PassStyle};
use crate::render::{Layer, Settings, Shading, ToneMapping};
use crate::scene::Scene;
use crate::viewing::projection::reversed_depth;
use crate::viewing::{View, Viewport};
use crate::visibility::{Culler, Culling, PointStyle, Raster, Request};

/// What is left of a depth after OpenGL has taken it through −1 to 1, or after it is stored in 24 bits.
pub(in crate::render) const COARSE_DEPTH_STEP: f32 = 4e-7;

#[derive(Clone)]
pub(in crate::render) struct Shot<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub effects: Effects,
    /// Its layer's place among the frame's.
    pub number: usize,
    /// Its viewport is the part of the canvas that is drawn.
    pub view: View,
    /// Of all tiles together, with its corner at the origin. Light is worked out for this, so that tiles agree.
    pub picture: View,
    /// Whether it is tested against the depth that is already in the canvas.
    pub keeps_depth: bool,
    /// Whether anything after it needs its depth.
    pub leaves_depth: bool,
    /// Multiplies the materials' widths of lines and points, where the view's pixels are finer than the picture's.
    pub stroke_scale: f32,
    pub lighting: Lighting,
    pub given: Given,
    /// Each with the number of samples that it was culled for.
    culled: Vec<(u32, Rc<Culled<'a>>)>,
}

impl<'a> Shot<'a> {
    /// `whole` is the target, and `region` the part of it that the layer touches.
    pub fn new(frame: &mut Frame<'_>, layer: &Layer<'a>, number: usize, whole: Viewport, region: Viewport) -> Self {
        let (&Layer { scene, settings, .. }, effects) = (layer, layer.settings.effects());
        let (viewport, part) = (layer.viewport.unwrap_or(whole), layer.picture.unwrap_or(region));
        let view = scene.view(layer.camera, viewport).cropped(region);
        let from_corner = viewport.at(viewport.x.saturating_sub(part.x), viewport.y.saturating_sub(part.y));
        let picture = scene.view(layer.camera, from_corner).cropped(part.at(0, 0));

        let resources = &mut *frame.resources;
        let takes_sun_out = effects.all_shadows || effects.is_accurate;
        let mut lighting =
            Lighting::of_environment(&mut resources.context, &mut resources.light_maps, settings, &view, takes_sun_out);
        if settings.is_lit() {
            let dimming = lighting.add_lights(scene, settings, &view);
            resources.context.stats.lights_dimmed_to = resources.context.stats.lights_dimmed_to.or(dimming);
        }
        lighting.features |= Features::ACCURATE.when(effects.is_accurate)
            | Features::TONE_MAPPED.when(settings.tone_mapping == ToneMapping::Neutral);
        let mut inputs = Inputs::default();
        lighting.panorama.iter().for_each(|panorama| inputs.set("panorama", panorama));
        if effects.is_accurate || scene.materials().any(|(_, material)| material.sheen_color.rgb().max_element() > 0.0)
        {
            inputs.set("albedo_table", &resources.light_maps.albedo_table(&mut resources.context));
        }
        let given = Given { uniform: frame_uniform(scene, &view, settings), lighting: 0, inputs };
        let shot = Self {
            scene,
            settings,
            effects,
            number,
            view,
            picture,
            keeps_depth: false,
            leaves_depth: false,
            stroke_scale: 1.0,
            lighting,
            given,
            culled: Vec::new(),
        };
        shot.seen_through(view)
    }

    /// The same light, through another view from the same eye.
    pub fn seen_through(&self, view: View) -> Self {
        let mut shot = Self { view, culled: Vec::new(), ..self.clone() };
        let uniform = &mut shot.given.uniform;
        *uniform = frame_uniform(self.scene, &view, self.settings);
        uniform.depth_slope_bias = self.slope_bias().into();
        uniform.picture_height = (pixel_from_eye(&view).y_axis.y / pixel_from_eye(&self.picture).y_axis.y).abs() as f32
            * self.picture.viewport().height as f32;
        // A perspective view keeps its ratios. A parallel one may be far from the scene, and has no need to.
        let seen = self.scene.loose_bounds().transformed(view.eye_from_world());
        let (nearest, furthest) =
            (if view.is_orthographic() { -seen.max.z - 0.1 * seen.radius() } else { 0.0 }, -seen.min.z);
        uniform.distance_code = (DVec2::new(1.0, -nearest) * 1000.0 / (furthest - nearest).max(1e-30)).as_vec2();
        shot
    }

    /// The whole picture at another resolution, within the device's limits.
    pub fn scaled_picture(&self, scale: f64, abilities: &Abilities) -> View {
        let Viewport { width, height, .. } = self.picture.viewport();
        let scale = scale.min(f64::from(abilities.max_texture_side.min(2048)) / f64::from(width.max(height)));
        let [width, height] = [width, height].map(|side| (f64::from(side) * scale).round().max(1.0) as u32);
        self.picture.resampled(Viewport::new(width, height), DVec2::ZERO)
    }

    /// Has lit surfaces read the visibility buffers that were made for another view of the same picture.
    pub fn use_visibility(&mut self, of: &View, features: Features, buffers: &[&wgpu::TextureView]) {
        let texel_from_pixel = pixel_from_eye(of) * pixel_from_eye(&self.view).inverse();
        let DVec4 { x, y, .. } = texel_from_pixel.w_axis;
        self.given.uniform.visibility_from_pixel =
            DVec4::new(texel_from_pixel.x_axis.x, texel_from_pixel.y_axis.y, x, y).as_vec4();
        self.lighting.features |= Features::VISIBILITY | features;
        for (name, buffer) in ["visibility_shares", "bounced_light", "reflected_light"].into_iter().zip(buffers) {
            self.given.inputs.set(name, buffer);
        }
    }

    /// All that decides which surfaces there are.
    pub fn geometry(&self) -> impl Hash + use<> {
        let Settings { clip_planes, caps, back_faces, shading, .. } = self.settings;
        let planes: Vec<[u64; 4]> =
            clip_planes.iter().map(|plane| plane.coefficients().to_array().map(f64::to_bits)).collect();
        (self.scene.revision(), planes, *caps, *back_faces, *shading)
    }

    fn slope_bias(&self) -> u8 {
        if self.settings.edges.is_some() { (self.settings.edge_width / 2.0 + 0.5).ceil() as u8 } else { 0 }
    }

    /// What a shader needs to know of the lens.
    pub fn lens(&self, abilities: &Abilities) -> Features {
        let needs_precise_depth = abilities.loses_reversed_depth && depth_ratio(self.scene, &self.view) > 4e3;
        Features::ORTHOGRAPHIC.when(self.view.is_orthographic())
            | Features::EYE_POSITION.when(!self.view.is_orthographic() && sight_from_pixel(&self.view).is_none())
            | Features::PRECISE_DEPTH.when(needs_precise_depth)
    }

    /// For a pass that gives surfaces no colour.
    pub fn technique(&self, abilities: &Abilities, pass: Features, formats: Formats) -> Technique {
        let style = PassStyle {
            shading: self.settings.shading,
            // A pass without a fragment stage cannot write its own depth.
            always: pass | self.lens(abilities).when(pass != Features::DEPTH_PASS),
            lighting: Features::NONE,
            offered: Features::NONE,
            clipping: if abilities.has_clip_distances { Features::CLIP_DISTANCES } else { Features::CLIP_BY_DISCARD },
            max_textures: abilities.max_textures,
        };
        Technique { style, formats, slope_bias: 0, is_anisotropic: false }
    }

    pub fn color_technique(&self, abilities: &Abilities, canvas: &Canvas) -> Technique {
        let mut technique = self.technique(abilities, Features::COLOR_PASS | canvas.encoding(), canvas.formats);
        let can_smooth = abilities.has_sample_mask || self.settings.background.is_opaque();
        let smooths = self.effects.smooth_cutouts && canvas.formats.samples == 4 && can_smooth;
        technique.style.lighting = self.lighting.features;
        technique.style.offered = Features::SMOOTH_CUTOUT.when(smooths)
            | Features::ALPHA_TO_COVERAGE.when(!abilities.has_sample_mask)
            | Features::SHADER_ANISOTROPY.when(self.effects.anisotropic_filtering && !abilities.has_fast_anisotropy);
        let is_anisotropic = self.effects.anisotropic_filtering && abilities.has_fast_anisotropy;
        Technique { slope_bias: self.slope_bias(), is_anisotropic, ..technique }
    }

    /// What to cull this view for, when it is drawn into these formats.
    pub fn request(&self, abilities: &Abilities, formats: Formats) -> Request<'a> {
        let (scene, settings) = (self.scene, self.settings);
        let has_edges = settings.edges.is_some() || settings.shading == Shading::Wireframe;
        let is_gl_depth = abilities.loses_reversed_depth && !self.lens(abilities).has(Features::PRECISE_DEPTH);
        // A wireframe has no surfaces to hide anything.
        let is_open = settings.shading == Shading::Wireframe && settings.culling == Culling::All;
        let culling = if is_open { Culling::Frustum } else { settings.culling };
        let request = super::request(abilities, self.view, culling, settings, formats.samples);
        // A shader that writes depth gives all samples that of the pixel's centre.
        let has_true_depths = formats.samples == 1 || !self.lens(abilities).has(Features::PRECISE_DEPTH);
        Request {
            raster: request.raster.map(|raster| Raster { has_true_depths, ..raster }),
            edge_width: if has_edges { settings.edge_width } else { 0.0 },
            slope_bias: self.slope_bias(),
            stroke_scale: self.stroke_scale,
            lod_error: settings.lod_error,
            highlighted: settings
                .highlight
                .filter(|&node| scene.contains(node))
                .map_or(0..0, |node| scene.placement().subtree_instances(node)),
            depth_resolution: match formats.depth {
                Some(TextureFormat::Depth16Unorm) => 4e-5,
                Some(TextureFormat::Depth32Float) if !is_gl_depth => 0.0,
                _ => COARSE_DEPTH_STEP,
            },
            back_faces: settings.back_faces,
            point_style: PointStyle { scale: settings.point_scale * self.stroke_scale, ..settings.point_style() },
            ..request
        }
    }

    /// What the camera sees. It is culled once for all the phases, and again for a pass with other samples if
    /// triangles were dropped for missing the first ones.
    pub fn culled(&mut self, frame: &mut Frame<'_>, culler: &mut Culler, formats: Formats) -> Rc<Culled<'a>> {
        let serves = |(samples, culled): &&(u32, Rc<Culled<'a>>)| {
            *samples == formats.samples || culled.list.stats.sieved.triangles == 0
        };
        if let Some((_, culled)) = self.culled.iter().find(serves) {
            return culled.clone();
        }
        let culled = Rc::new(frame.cull(culler, self.scene, self.settings, &self.request(&frame.abilities(), formats)));
        if self.culled.is_empty() {
            frame.resources.context.stats.culling.accumulate(&culled.list.stats);
        }
        self.culled.push((formats.samples, culled.clone()));
        culled
    }
}

/// All of a view, to tell whether it has changed.
pub(in crate::render) fn matrix_bits(view: &View) -> impl Hash + use<> {
    (
        [view.eye_from_world(), view.clip_from_eye()].map(|matrix| matrix.to_cols_array().map(f64::to_bits)),
        view.viewport(),
    )
}

/// The distance of the furthest thing that can be seen over the near distance; 1 for a parallel view.
fn depth_ratio(scene: &Scene, view: &View) -> f64 {
    let eye_from_clip = view.clip_from_eye().inverse();
    let [near, far] = [-1.0, 1.0].map(|z| eye_from_clip.project_point3(DVec3::Z * z).z.abs());
    let furthest = || -scene.loose_bounds().transformed(view.eye_from_world()).min.z;
    if view.is_orthographic() { 1.0 } else { furthest().min(far) / near }
}

/// To the target's pixels, whose corners are whole numbers, and reversed depth.
fn pixel_from_eye(view: &View) -> DMat4 {
    let Viewport { x, y, width, height } = view.viewport();
    let half = DVec3::new(width.into(), height.into(), 0.0) / 2.0;
    DMat4::from_translation(DVec3::new(x.into(), y.into(), 0.0) + half)
        * DMat4::from_scale(DVec3::new(half.x, -half.y, 1.0))
        * reversed_depth(view.clip_from_eye())
}

/// The scale and offset that take a pixel of the target to the x and y of its line of sight at z = −1, unless the
/// lens is skewed.
fn sight_from_pixel(view: &View) -> Option<Vec4> {
    let (lens, Viewport { x, y, width, height }) = (view.clip_from_eye(), view.viewport());
    let is_frustum =
        lens.row(3) == DVec4::NEG_Z && [lens.y_axis.x, lens.x_axis.y, lens.w_axis.x, lens.w_axis.y] == [0.0; 4];
    let zoom = DVec2::new(lens.x_axis.x, lens.y_axis.y);
    let scale = DVec2::new(2.0 / f64::from(width), -2.0 / f64::from(height)) / zoom;
    let offset = DVec2::new(lens.z_axis.x - 1.0, lens.z_axis.y + 1.0) / zoom - scale * DVec2::new(x.into(), y.into());
    is_frustum.then(|| DVec4::from((scale, offset)).as_vec4())
}

/// What a shader needs to know of any view.
pub(in crate::render) fn frame_uniform(scene: &Scene, view: &View, settings: &Settings) -> FrameUniform {
    let mut frame = FrameUniform::zeroed();
    frame.clip_from_eye = reversed_depth(view.clip_from_eye()).as_mat4();
    frame.world_from_eye = view.world_from_eye().as_mat4();
    frame.exposure = settings.exposure;
    (frame.pixel_from_eye, frame.eye_from_pixel) =
        (pixel_from_eye(view).as_mat4(), pixel_from_eye(view).inverse().as_mat4());
    set_viewport(&mut frame, view.viewport());
    (frame.sample_offset, frame.sample_spacing) = (Vec2::splat(1.0 / 16.0), 0.8);
    frame.sight_from_pixel = sight_from_pixel(view).unwrap_or_default();
    (frame.tone_mapping, frame.texture_footprint) = ((settings.tone_mapping == ToneMapping::Neutral).into(), 1.0);
    frame.clip_planes = std::array::from_fn(|index| {
        settings
            .clip_planes
            .get(index)
            .map_or(Vec4::W, |plane| view.world_from_eye().transpose_mul_vec4(plane.coefficients()).as_vec4())
    });
    if settings.shading == Shading::Depth {
        let seen = scene.loose_bounds().transformed(view.eye_from_world());
        let (nearest, furthest) = ((-seen.max.z).max(0.0) as f32, -seen.min.z as f32);
        frame.depth_range = Vec2::new(nearest, furthest.max(nearest * 1.001 + 1e-30));
    }
    frame
}

pub(super) fn set_viewport(uniform: &mut FrameUniform, Viewport { x, y, width, height }: Viewport) {
    let corner = Vec2::new(x as f32, y as f32);
    uniform.viewport_size = Vec2::new(width as f32, height as f32);
    uniform.viewport = Vec4::from((corner, corner + uniform.viewport_size));
}
