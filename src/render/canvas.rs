//! What the layers are drawn into, and how that reaches the host's texture.
//!
//! Where it can, the scene is drawn straight into the target or resolved straight into it. Otherwise it is drawn into
//! a picture of the renderer's own, which is then laid on the target.

use wgpu::{TextureFormat, TextureUsages};

use super::context::{TextureShape, attachment_view};
use super::pipelines::PassFormats;
use super::resources::Resources;
use super::screen::{Operation, can_blend, needs_encoding};
use super::{Background, Layer, Renderer, Target};
use crate::scene::Color;
use crate::viewing::Viewport;

pub(super) struct Canvas {
    pub(super) formats: PassFormats,
    pub(super) color: wgpu::TextureView,
    /// Where the last layer resolves a multisampled `color` to.
    pub(super) resolve: Option<wgpu::TextureView>,
    pub(super) depth: wgpu::TextureView,
    /// Whether `color` is the host's texture, whose contents count.
    pub(super) is_target: bool,
    /// The finished picture, if it has yet to be laid on the target.
    picture: Option<wgpu::TextureView>,
}

impl Canvas {
    pub(super) fn new(resources: &mut Resources, target: &Target, layers: &[(&Layer<'_>, Viewport)]) -> Self {
        let Resources { context, attachments, .. } = resources;
        let (whole, host_samples) = (target.viewport(), target.color.sample_count());
        let wanted_samples = layers.iter().map(|(layer, _)| layer.settings.msaa).max().unwrap_or(1);
        let samples = if host_samples > 1 || target.depth.is_some() { host_samples } else { wanted_samples };

        let mixes = || samples > 1 || layers.iter().any(|(layer, _)| layer.blends());
        // Samples and blended surfaces must be mixed in linear light, which a format of raw sRGB values cannot do.
        let format = match target.format {
            format if host_samples > 1 => format,
            format if format.is_srgb() || format == TextureFormat::Rgba16Float => format,
            format if can_blend(&context.device, format) && !mixes() => format,
            format if format.add_srgb_suffix() != format => format.add_srgb_suffix(),
            _ => TextureFormat::Rgba16Float,
        };
        let mut own = |role, format, usage, samples| {
            let shape = TextureShape::new(whole.width, whole.height, format, usage | TextureUsages::RENDER_ATTACHMENT);
            attachments.get(context, role, TextureShape { samples, ..shape })
        };
        let (depth, depth_format) = match &target.depth {
            Some((depth, _)) => (attachment_view(depth, depth.format()), depth.format()),
            None => (own("depth", Renderer::DEPTH_FORMAT, TextureUsages::empty(), samples), Renderer::DEPTH_FORMAT),
        };
        let covers_all =
            layers.iter().any(|&(layer, region)| region == whole && layer.settings.background != Background::Keep);
        let is_direct = format == target.format && (samples == host_samples || covers_all);
        let picture = (!is_direct).then(|| own("picture", format, TextureUsages::TEXTURE_BINDING, 1));
        let finished = picture.clone().unwrap_or_else(|| attachment_view(&target.color, target.format));
        let (color, resolve) = match samples == host_samples {
            true => (finished, None),
            false => (own("samples", format, TextureUsages::empty(), samples), Some(finished)),
        };
        let formats = PassFormats { color: Some(format), depth: depth_format, samples };
        Self { formats, color, is_target: is_direct && resolve.is_none(), resolve, depth, picture }
    }

    /// A background colour as the canvas stores it.
    pub(super) fn stored(&self, color: Color) -> wgpu::Color {
        let encode =
            |value: f32| if self.formats.color.is_some_and(needs_encoding) { Color::encode_srgb(value) } else { value };
        let alpha = color.a.clamp(0.0, 1.0);
        let [r, g, b] = [color.r, color.g, color.b].map(|value| f64::from(encode(value) * alpha));
        wgpu::Color { r, g, b, a: alpha.into() }
    }

    /// Lays the finished picture on the target, unless it was drawn there.
    pub(super) fn present(
        &self,
        resources: &mut Resources,
        encoder: &mut wgpu::CommandEncoder,
        target: &Target,
        layers: &[(&Layer<'_>, Viewport)],
    ) {
        let Some(picture) = &self.picture else { return };
        let Resources { context, layouts, screen, .. } = resources;
        let filled: Vec<Viewport> = layers
            .iter()
            .filter(|(layer, _)| layer.settings.background != Background::Keep)
            .map(|layer| layer.1)
            .collect();
        let is_within_filled =
            |region: Viewport| filled.iter().any(|filled| filled.intersection(region) == Some(region));
        let keeps = layers.iter().any(|&(_, region)| !is_within_filled(region));
        // The picture is clear outside all layers, so blending the whole of it touches only what they drew.
        let steps = keeps
            .then_some((Operation::Over, target.viewport()))
            .into_iter()
            .chain(filled.iter().map(|&region| (Operation::Replace, region)));

        let view = attachment_view(&target.color, target.format);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("present"),
            color_attachments: &[super::passes::color_attachment(&view, None, wgpu::LoadOp::Load)],
            ..Default::default()
        });
        pass.set_bind_group(0, &screen.picture(context, layouts, picture), &[]);
        for (operation, region) in steps {
            pass.set_pipeline(&screen.pipeline(context, layouts, operation, target.format));
            super::passes::confine(&mut pass, region);
            pass.draw(0..3, 0..1);
            context.stats.draw_calls += 1;
        }
    }
}
