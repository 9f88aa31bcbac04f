//! The first pass on the canvas: clearing it, or filling a part of it, with a colour or the environment.

use glam::{DVec3, Vec4};
use wgpu::LoadOp;

use crate::render::frame::{Canvas, Cover, Frame, Shot};
use crate::render::light::Lighting;
use crate::render::resources::Resources;
use crate::render::shading::Features;
use crate::render::{Background, RenderError};
use crate::scene::Color;

pub(super) fn plan(frame: &mut Frame<'_>, shot: &Shot<'_>, canvas: &mut Canvas) -> Result<(), RenderError> {
    let untouched = canvas.untouched();
    match shot.settings.background {
        Background::Keep => canvas.begin_pass(frame, untouched, shot.keeps_depth),
        Background::Color(color) if shot.view.viewport() == canvas.whole => {
            let [r, g, b, a] = stored(color, canvas).as_dvec4().to_array();
            canvas.begin_pass(frame, LoadOp::Clear(wgpu::Color { r, g, b, a }), shot.keeps_depth);
        }
        Background::Color(color) => {
            canvas.begin_pass(frame, untouched, shot.keeps_depth);
            frame.cover(
                Cover::new("passes/fill", Features::COLOR_PASS),
                shot.given.clone().with_parameters(&[stored(color, canvas)]),
            );
        }
        Background::Environment => {
            canvas.begin_pass(frame, untouched, shot.keeps_depth);
            environment(frame, shot, canvas);
        }
    }
    Ok(())
}

/// A colour as the canvas stores it.
fn stored(color: Color, canvas: &Canvas) -> Vec4 {
    let encode = |value: f32| if canvas.encoding() == Features::NONE { value } else { Color::encode_srgb(value) };
    color.rgb().map(encode).extend(1.0) * color.a.clamp(0.0, 1.0)
}

fn environment(frame: &mut Frame<'_>, shot: &Shot<'_>, canvas: &Canvas) {
    let blur = shot.settings.background_blur.min(1.0);
    // Where an eye would be that saw the height of a parallel picture under 45 degrees.
    let [middle, top] = [DVec3::ZERO, DVec3::Y].map(|ndc| shot.picture.eye_from_clip().project_point3(ndc));
    let eye = middle.with_z(middle.distance(top) / 22.5f64.to_radians().tan());
    let mut given = shot.given.clone().with_parameters(&[Vec4::splat(blur), eye.as_vec3().extend(0.0)]);
    // The blurred levels that light the scene may be without their sun.
    if blur > 0.0 && shot.lighting.features.has(Features::SUN) {
        let Resources { context, light_maps, .. } = frame.resources;
        let whole = Lighting::of_environment(context, light_maps, shot.settings, &shot.view, false);
        whole.panorama.iter().for_each(|panorama| given.inputs.set("panorama", panorama));
    }
    let used = Features::STUDIO
        | Features::PANORAMA
        | Features::SHARP_PANORAMA
        | Features::TONE_MAPPED
        | Features::TONE_MAPPING_BY_UNIFORM;
    let features =
        (shot.lighting.features & used) | Features::ORTHOGRAPHIC.when(shot.view.is_orthographic()) | canvas.encoding();
    frame.cover(Cover::new("passes/background", features), given);
}
