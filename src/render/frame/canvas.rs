//! What the layers are drawn into, and how that reaches the host's texture.
//!
//! Where it can, the scene is drawn straight into the target or resolved straight into it. Otherwise it is drawn into
//! a picture of the renderer's own, which is then laid on the target.

use wgpu::{LoadOp, TextureFormat, TextureUsages, TextureView};

use super::{Cover, Frame, Given, LINEAR_FORMAT};
use crate::render::device::{TextureShape, attachment_view};
use crate::render::shading::{Blend, Features, Formats};
use crate::render::{Background, Layer, Renderer, Target};
use crate::viewing::Viewport;

pub(in crate::render) struct Canvas {
    pub formats: Formats,
    pub whole: Viewport,
    pub depth: TextureView,
    /// Whether the host will read the depth.
    pub shares_depth: bool,
    color: TextureView,
    /// Where a multisampled `color` is resolved to in the end.
    resolve: Option<TextureView>,
    /// Whether a shader does that, since the samples are raw sRGB values.
    is_resolved_in_shader: bool,
    /// Whether `color` is the host's texture, whose contents count.
    is_target: bool,
    /// The finished picture, if it has yet to be laid on the target.
    picture: Option<TextureView>,
    /// The latest of the frame's passes that draws here.
    latest_pass: Option<usize>,
}

/// Whether a format stores sRGB values that the shader must encode itself.
fn needs_encoding(format: TextureFormat) -> bool {
    use TextureFormat::{R16Float, R32Float, Rg11b10Ufloat, Rg16Float, Rg32Float, Rgba16Float, Rgba32Float};
    !format.is_srgb()
        && !matches!(format, R16Float | Rg16Float | Rgba16Float | R32Float | Rg32Float | Rgba32Float | Rg11b10Ufloat)
}

fn can_blend(frame: &Frame<'_>, format: TextureFormat) -> bool {
    let features = format.guaranteed_format_features(frame.resources.context.device.features());
    features.flags.contains(wgpu::TextureFormatFeatureFlags::BLENDABLE)
}

impl Canvas {
    pub fn for_target(frame: &mut Frame<'_>, target: &Target, layers: &[(&Layer<'_>, Viewport)]) -> Self {
        let (whole, host_samples) = (target.viewport(), target.color.sample_count());
        let wanted_samples = layers.iter().map(|(layer, _)| layer.samples()).max().unwrap_or(1);
        let samples = if host_samples > 1 || target.depth.is_some() { host_samples } else { wanted_samples };

        let blends = || layers.iter().any(|(layer, _)| layer.blends());
        let mixes = || samples > 1 || blends();
        let covers_all =
            layers.iter().any(|&(layer, region)| region == whole && layer.settings.background != Background::Keep);
        let is_resolved_in_shader = frame.abilities().resolves_in_shader
            && samples > host_samples
            && target.format.add_srgb_suffix().is_srgb()
            && covers_all
            && !blends();
        // Samples and blended surfaces must be mixed in linear light, which a format of raw sRGB values cannot do.
        let format = match target.format {
            format if host_samples > 1 || is_resolved_in_shader => format,
            format if format.is_srgb() || format == LINEAR_FORMAT => format,
            format if can_blend(frame, format) && !mixes() => format,
            format if format.add_srgb_suffix() != format => format.add_srgb_suffix(),
            _ => LINEAR_FORMAT,
        };
        let mut own = |role, format, usage, samples| {
            let shape = TextureShape::new(whole.width, whole.height, format, usage | TextureUsages::RENDER_ATTACHMENT);
            frame.attachment_of(role, 0, TextureShape { samples, ..shape }).view
        };
        let depth = match &target.depth {
            Some((depth, _)) => attachment_view(depth, depth.format()),
            None => own("depth", Renderer::DEPTH_FORMAT, TextureUsages::empty(), samples),
        };
        // Glass reads what has been drawn so far, which the host's texture need not allow.
        let is_read = samples == 1 && layers.iter().any(|(layer, _)| layer.has_glass());
        let is_direct = format == target.format && (samples == host_samples || covers_all) && !is_read;
        let picture = (!is_direct).then(|| own("picture", format, TextureUsages::TEXTURE_BINDING, 1));
        let finished = picture.clone().unwrap_or_else(|| attachment_view(&target.color, target.format));
        let (format, usage) = match is_resolved_in_shader {
            true => (TextureFormat::Rgba8Unorm, TextureUsages::TEXTURE_BINDING),
            false => (format, TextureUsages::empty()),
        };
        let (color, resolve) = match samples == host_samples {
            true => (finished, None),
            false => (own("samples", format, usage, samples), Some(finished)),
        };
        let formats = Formats { colors: [Some(format), None, None], depth: Some(depth.texture().format()), samples };
        let (is_target, shares_depth) = (is_direct && resolve.is_none(), target.depth.is_some());
        Self {
            formats,
            whole,
            depth,
            shares_depth,
            color,
            resolve,
            is_resolved_in_shader,
            is_target,
            picture,
            latest_pass: None,
        }
    }

    /// A canvas of one sample a pixel, in a buffer of linear light.
    pub fn linear(frame: &mut Frame<'_>, color: &TextureView) -> Self {
        let whole = Viewport::new(color.texture().width(), color.texture().height());
        let depth = frame.attachment("linear depth", 0, whole, Renderer::DEPTH_FORMAT).view;
        let formats =
            Formats { colors: [Some(LINEAR_FORMAT), None, None], depth: Some(Renderer::DEPTH_FORMAT), samples: 1 };
        Self {
            formats,
            whole,
            depth,
            shares_depth: false,
            color: color.clone(),
            resolve: None,
            is_resolved_in_shader: false,
            is_target: false,
            picture: None,
            latest_pass: None,
        }
    }

    /// What a shader needs to write its colours.
    pub fn encoding(&self) -> Features {
        Features::ENCODE_SRGB.when(self.formats.colors[0].is_some_and(needs_encoding))
    }

    /// How a pass must begin if it leaves some pixels as they are.
    pub fn untouched(&self) -> LoadOp<wgpu::Color> {
        if self.latest_pass.is_none() && !self.is_target { super::CLEARED } else { LoadOp::Load }
    }

    pub fn begin_pass(&mut self, frame: &mut Frame<'_>, load: LoadOp<wgpu::Color>, keeps_depth: bool) {
        frame.begin_pass("colour", &[Some(&self.color)], load, Some((&self.depth, keeps_depth)));
        self.latest_pass = Some(frame.passes.len() - 1);
        // The host's texture may be seen in another format than its own.
        frame.passes.last_mut().expect("it has just begun").formats = self.formats;
    }

    /// Makes the frame's latest pass one that draws here.
    pub fn resume(&mut self, frame: &mut Frame<'_>) {
        if self.latest_pass != frame.passes.len().checked_sub(1) {
            self.begin_pass(frame, LoadOp::Load, true);
        }
    }

    /// What has been drawn so far, to be read by the pass that follows.
    pub fn snapshot(&mut self, frame: &mut Frame<'_>) -> TextureView {
        let Some(format) = self.formats.colors[0].filter(|_| self.formats.samples > 1) else {
            return self.color.clone();
        };
        let resolved = frame.attachment("snapshot", 0, self.whole, format).view;
        self.resolve_latest_pass(frame, resolved.clone());
        resolved
    }

    fn resolve_latest_pass(&mut self, frame: &mut Frame<'_>, into: TextureView) {
        let is_resolved =
            |pass: usize| frame.passes[pass].colors[0].as_ref().is_some_and(|color| color.resolve.is_some());
        if self.latest_pass.is_none_or(is_resolved) {
            self.begin_pass(frame, LoadOp::Load, true);
        }
        let color = self.latest_pass.and_then(|pass| frame.passes[pass].colors[0].as_mut());
        color.expect("a pass draws here").resolve = Some(into);
    }

    /// Resolves the samples, and lays the finished picture on the target unless it was drawn there.
    pub fn present(mut self, frame: &mut Frame<'_>, target: &Target, layers: &[(&Layer<'_>, Viewport)]) {
        if let Some(finished) = self.resolve.clone() {
            if self.is_resolved_in_shader {
                frame.begin_pass("resolve", &[Some(&finished)], LoadOp::Load, None);
                frame.passes.last_mut().expect("it has just begun").formats.colors[0] = Some(target.format);
                let resolve = Cover::new("passes/resolve", Features::ENCODE_SRGB.when(needs_encoding(target.format)));
                return frame.cover(resolve, Given::over(self.whole).with_input("samples", &self.color));
            }
            self.resolve_latest_pass(frame, finished);
        }
        if let Some(pass) = self.latest_pass.filter(|_| !frame.abilities().is_software) {
            frame.passes[pass].discards = (self.resolve.is_some(), !self.shares_depth);
        }
        let Some(picture) = &self.picture else { return };
        let filled = layers.iter().filter(|(layer, _)| layer.settings.background != Background::Keep);
        let filled: Vec<Viewport> = filled.map(|layer| layer.1).collect();
        let is_within_filled =
            |region: Viewport| filled.iter().any(|filled| filled.intersection(region) == Some(region));

        frame.begin_pass("present", &[Some(&attachment_view(&target.color, target.format))], LoadOp::Load, None);
        frame.passes.last_mut().expect("it has just begun").formats.colors[0] = Some(target.format);
        let copy = Cover::new("passes/copy", Features::ENCODE_SRGB.when(needs_encoding(target.format)));
        // The picture is clear outside all layers, so blending the whole of it touches only what they drew.
        if layers.iter().any(|&(_, region)| !is_within_filled(region)) {
            let over = match can_blend(frame, target.format) {
                true => Cover { blend: Blend::Over, ..copy },
                false => Cover { features: copy.features | Features::SKIP_EMPTY, ..copy },
            };
            frame.cover(over, Given::over(self.whole).with_input("picture", picture));
        }
        filled.into_iter().for_each(|region| frame.cover(copy, Given::over(region).with_input("picture", picture)));
    }
}
