//! Blended surfaces and glass, in the right order at every pixel.
//!
//! First the depths of the nearest few layers are found, one sample a pixel, by peeling: Everitt, "Interactive
//! Order-Independent Transparency", 2001. Then the surfaces are drawn into the canvas once for each layer, from far to
//! near, keeping the fragments of that layer. So the canvas's own samples, depth and blending do the rest, and nothing
//! reads a multisampled texture, which OpenGL's back end cannot. All that lies beyond the last layer is drawn first,
//! in the order of the draw list, which is sorted by part and by triangle.
//!
//! Before each layer that may hold glass, the picture so far becomes the backdrop that the glass looks through to.

use std::rc::Rc;

use glam::Vec4;
use wgpu::{LoadOp, TextureFormat, TextureUsages, TextureView};

use super::{ViewState, opaque};
use crate::render::device::TextureShape;
use crate::render::frame::{CLEARED, Canvas, Cover, Culled, Draw, Frame, Given, LINEAR_FORMAT, Shot, Style};
use crate::render::shading::{Features, Formats};
use crate::render::{RenderError, Renderer, Shading};
use crate::scene::Opacity;
use crate::viewing::projection::reversed_depth;
use crate::viewing::{Aabb, Viewport};

/// This many layers are exact.
const MAX_LAYERS: u32 = 4;

pub(super) fn plan(
    frame: &mut Frame<'_>,
    shot: &mut Shot<'_>,
    canvas: &mut Canvas,
    state: &mut ViewState,
) -> Result<(), RenderError> {
    let culled = shot.culled(frame, &mut state.culler, canvas.formats);
    let batches = culled.opaque_and_see_through().1;
    if batches.is_empty() || shot.settings.shading == Shading::Wireframe {
        return Ok(());
    }
    let has_glass = shot.settings.is_lit() && batches.iter().any(|batch| batch.opacity == Opacity::Transmissive);
    // The furthest layer needs no peeling, being all that is left. The backdrop needs the nearest.
    let layer_count = (culled.list.max_see_through_layers - 1).clamp(has_glass.into(), MAX_LAYERS) as usize;
    let layers = peel(frame, shot, canvas.whole, &culled, layer_count)?;
    let new_backdrop = || {
        let at_centres = shot.culled(frame, &mut state.culler, Formats { samples: 1, ..canvas.formats });
        Backdrop::new(frame, shot, canvas.whole, &at_centres, &layers[0])
    };
    let backdrop = has_glass.then(new_backdrop).transpose()?;

    let mut technique = shot.color_technique(&frame.abilities(), canvas);
    technique.style.always |= (Features::PEELS_BEHIND | Features::PEELS_IN_FRONT).when(layer_count > 0);
    technique.style.offered |= Features::TRANSMISSION;
    let draws: Rc<[Draw]> = frame.draws(&culled, &technique, batches.iter().map(|batch| (batch, Style::Whole)))?.into();
    for layer in (0..=layer_count).rev() {
        let mut given = in_layer(shot, &layers, layer);
        if let Some(backdrop) = &backdrop {
            given = backdrop.capture(frame, canvas, given);
        }
        canvas.resume(frame);
        frame.draw(draws.clone(), given);
    }
    opaque::edges(frame, shot, canvas, &culled, |batch| batch.opacity == Opacity::Transmissive)
}

/// What `shaders/scene/layers.wgsl` needs to keep one layer's fragments.
fn in_layer(shot: &Shot<'_>, layers: &[TextureView], layer: usize) -> Given {
    let mut given = shot.given.clone().with_parameters(&[Vec4::new(
        f32::from(layer > 0),
        f32::from(layer < layers.len()),
        0.0,
        0.0,
    )]);
    // A texture that is not read must still be bound, and the last will do.
    if let Some(last) = layers.last() {
        given.inputs.set("nearer_layer", layers.get(layer.wrapping_sub(1)).unwrap_or(last));
        given.inputs.set("own_layer", layers.get(layer).unwrap_or(last));
    }
    given
}

/// The depths of the nearest layers.
fn peel(
    frame: &mut Frame<'_>,
    shot: &Shot<'_>,
    size: Viewport,
    culled: &Culled<'_>,
    count: usize,
) -> Result<Vec<TextureView>, RenderError> {
    let layers: Vec<TextureView> =
        (0..count).map(|layer| frame.attachment("layer", layer, size, Renderer::DEPTH_FORMAT).view).collect();
    let mut planned: Option<Rc<[Draw]>> = None;
    for (layer, depth) in layers.iter().enumerate() {
        let formats = frame.begin_pass("peel", &[], LoadOp::Load, Some((depth, false)));
        let technique =
            shot.technique(&frame.abilities(), Features::PEEL_PASS | Features::PEELS_BEHIND.when(count > 1), formats);
        let batches = culled.opaque_and_see_through().1.iter().map(|batch| (batch, Style::Whole));
        let draws = planned.take().map_or_else(|| frame.draws(culled, &technique, batches).map(Rc::from), Ok)?;
        frame.draw(planned.insert(draws).clone(), in_layer(shot, &layers, layer));
    }
    Ok(layers)
}

/// The picture behind the glass, with ever more blurred levels for rough glass.
struct Backdrop {
    color: crate::render::resources::Attachment,
    weight: crate::render::resources::Attachment,
    /// What tells the foreground, which glass must not show, from the rest.
    first_level: Given,
}

impl Backdrop {
    fn new(
        frame: &mut Frame<'_>,
        shot: &Shot<'_>,
        size: Viewport,
        culled: &Culled<'_>,
        nearest_layer: &TextureView,
    ) -> Result<Self, RenderError> {
        let is_glass = |material: &crate::Material| material.opacity() == Opacity::Transmissive;
        let is_rough = shot.scene.materials().any(|(_, material)| is_glass(material) && material.roughness > 0.0);
        let levels = if is_rough { size.width.min(size.height).ilog2().clamp(1, 10) } else { 1 };
        let [color, weight] = [LINEAR_FORMAT, TextureFormat::R16Float].map(|format| {
            let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
            frame.attachment_of(
                "backdrop",
                0,
                TextureShape { levels, ..TextureShape::new(size.width, size.height, format, usage) },
            )
        });
        let opaque_depth = frame.attachment("opaque depth", 0, size, Renderer::DEPTH_FORMAT).view;
        opaque::depth_only(frame, shot, culled, &opaque_depth)?;

        // All the scene's glass counts, seen or not, so that culling changes nothing.
        let glass = shot.scene.instances().filter(|instance| is_glass(instance.material()));
        let nearest = glass
            .fold(Aabb::EMPTY, |all, instance| {
                all.union(instance.loose_bounds().transformed(shot.view.eye_from_world()))
            })
            .max;
        let clip = reversed_depth(shot.view.clip_from_eye()) * (glam::DVec3::Z * nearest.z).extend(1.0);
        let depth = if clip.w > 0.0 { (clip.z / clip.w) as f32 } else { 1.0 };
        let first_level =
            Given::over(size).with_input("opaque_depth", &opaque_depth).with_input("nearest_layer", nearest_layer);
        Ok(Self { color, weight, first_level: first_level.with_parameters(&[Vec4::splat(depth)]) })
    }

    /// Takes the canvas as it is now, and adds the result to what a draw is given.
    fn capture(&self, frame: &mut Frame<'_>, canvas: &mut Canvas, given: Given) -> Given {
        let features = Features::FIRST_LEVEL | Features::DECODE_SRGB.when(canvas.encoding() != Features::NONE);
        let first = self.first_level.clone().with_input("picture", &canvas.snapshot(frame));
        let (colors, weights) = (&self.color.levels, &self.weight.levels);
        frame.cover_pass(Cover::new("passes/backdrop", features), first, &[&colors[0], &weights[0]], CLEARED);
        for level in 1..colors.len() {
            let [width, height] = [canvas.whole.width, canvas.whole.height].map(|side| (side >> level).max(1));
            let finer = Given::over(Viewport::new(width, height))
                .with_input("finer", &colors[level - 1])
                .with_input("finer_weight", &weights[level - 1]);
            frame.cover_pass(
                Cover::new("passes/backdrop", Features::NONE),
                finer,
                &[&colors[level], &weights[level]],
                CLEARED,
            );
        }
        given.with_input("backdrop", &self.color.view).with_input("backdrop_weight", &self.weight.view)
    }
}
