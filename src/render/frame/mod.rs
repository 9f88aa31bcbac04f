//! A frame while it is planned. The phases in `passes` add render passes to it, and fill its tables as they go. Once
//! the tables are uploaded, the passes are recorded in order.

mod canvas;
mod clouds;
mod culled;
mod draws;
mod recorder;
mod shot;

use std::rc::Rc;
use std::sync::Arc;

use glam::Vec4;
use wgpu::{LoadOp, TextureFormat, TextureUsages, TextureView};

pub(super) use canvas::Canvas;
pub(super) use clouds::CloudKind;
pub(super) use culled::{Culled, request};
pub(super) use draws::{Draw, Style, Technique};
pub(super) use shot::{COARSE_DEPTH_STEP, Shot, frame_uniform, matrix_bits};

use super::device::{Abilities, HashMap, TextureShape};
use super::resources::{Attachment, Resources};
use super::shading::{Blend, DepthUse, Features, Formats, FrameUniform, Pipeline, PipelineKey, ShaderKey};
use crate::scene::MaterialId;
use crate::viewing::Viewport;

/// The format of buffers that hold light.
pub(super) const LINEAR_FORMAT: TextureFormat = TextureFormat::Rgba16Float;

pub(super) const CLEARED: LoadOp<wgpu::Color> = LoadOp::Clear(wgpu::Color::TRANSPARENT);

pub(super) struct Frame<'a> {
    pub resources: &'a mut Resources,
    /// Until the passes are recorded, it takes only uploads.
    pub encoder: &'a mut wgpu::CommandEncoder,
    passes: Vec<Pass>,
    /// Where materials begin in their table: by their scene's address, their handle and their stroke width.
    material_rows: HashMap<(usize, MaterialId, u32), u32>,
}

struct ColorAttachment {
    view: TextureView,
    resolve: Option<TextureView>,
    load: LoadOp<wgpu::Color>,
}

struct Pass {
    label: &'static str,
    formats: Formats,
    colors: [Option<ColorAttachment>; 3],
    /// With whether what it holds is kept.
    depth: Option<(TextureView, bool)>,
    /// Whether nothing will read the samples, or the depth, afterwards. A tiling GPU then never writes them out.
    discards: (bool, bool),
    items: Vec<Item>,
}

/// The textures that a shader may ask for by name, with `#input`.
#[derive(Clone, Default)]
pub(super) struct Inputs(Vec<(&'static str, TextureView)>);

impl Inputs {
    pub fn set(&mut self, name: &'static str, view: &TextureView) {
        self.0.retain(|input| input.0 != name);
        self.0.push((name, view.clone()));
    }

    #[must_use]
    pub fn with(mut self, name: &'static str, view: &TextureView) -> Self {
        self.set(name, view);
        self
    }

    fn get(&self, name: &str) -> &TextureView {
        &self.0.iter().find(|input| input.0 == name).unwrap_or_else(|| panic!("no pass supplied {name}")).1
    }
}

/// What a shader is given, beside a mesh and its material.
#[derive(Clone)]
pub(super) struct Given {
    /// Its `viewport` is where the drawing goes.
    pub uniform: FrameUniform,
    /// The row in the table of lightings.
    pub lighting: u32,
    pub inputs: Inputs,
}

impl Given {
    /// For a shader that needs no view.
    pub fn over(viewport: Viewport) -> Self {
        let mut uniform: FrameUniform = bytemuck::Zeroable::zeroed();
        shot::set_viewport(&mut uniform, viewport);
        Self { uniform, lighting: 0, inputs: Inputs::default() }
    }

    #[must_use]
    pub fn with_input(self, name: &'static str, view: &TextureView) -> Self {
        Self { inputs: self.inputs.with(name, view), ..self }
    }

    #[must_use]
    pub fn with_parameters(mut self, parameters: &[Vec4]) -> Self {
        self.uniform.parameters[..parameters.len()].copy_from_slice(parameters);
        self
    }
}

/// A shader that covers a rectangle.
#[derive(Clone, Copy, Default)]
pub(super) struct Cover {
    pub file: &'static str,
    pub features: Features,
    pub blend: Blend,
    /// For [`Blend::Mix`]: the new colour's share.
    pub share: f64,
    pub depth: DepthUse,
}

impl Cover {
    pub fn new(file: &'static str, features: Features) -> Self {
        Self { file, features, ..Self::default() }
    }
}

struct Item {
    given: Given,
    /// Its row in the table of frames, once all are known.
    row: u32,
    work: Work,
}

enum Work {
    Meshes(Rc<[Draw]>),
    Cover { pipeline: Arc<Pipeline>, share: f64 },
}

impl<'a> Frame<'a> {
    pub fn new(resources: &'a mut Resources, encoder: &'a mut wgpu::CommandEncoder) -> Self {
        Self { resources, encoder, passes: Vec::new(), material_rows: HashMap::default() }
    }

    pub fn abilities(&self) -> Abilities {
        self.resources.context.abilities
    }

    pub fn attachment_of(&mut self, role: &'static str, number: usize, shape: TextureShape) -> Attachment {
        self.resources.attachments.get(&mut self.resources.context, role, number, shape).clone()
    }

    /// A texture to draw into and then to read. It holds what was last drawn under this role, number and size.
    pub fn attachment(
        &mut self,
        role: &'static str,
        number: usize,
        size: Viewport,
        format: TextureFormat,
    ) -> Attachment {
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        self.attachment_of(role, number, TextureShape::new(size.width, size.height, format, usage))
    }

    /// Begins a pass that draws into these, and returns their formats. `depth` comes with whether it is kept.
    pub fn begin_pass(
        &mut self,
        label: &'static str,
        colors: &[Option<&TextureView>],
        load: LoadOp<wgpu::Color>,
        depth: Option<(&TextureView, bool)>,
    ) -> Formats {
        let colors: [Option<&TextureView>; 3] = std::array::from_fn(|index| colors.get(index).copied().flatten());
        let any = colors.iter().flatten().copied().chain(depth.map(|depth| depth.0)).next();
        let formats = Formats {
            colors: colors.map(|view| view.map(|view| view.texture().format())),
            depth: depth.map(|depth| depth.0.texture().format()),
            samples: any.map_or(1, |view| view.texture().sample_count()),
        };
        self.passes.push(Pass {
            label,
            formats,
            colors: colors.map(|view| Some(ColorAttachment { view: view?.clone(), resolve: None, load })),
            depth: depth.map(|(view, is_kept)| (view.clone(), is_kept)),
            discards: (false, false),
            items: Vec::new(),
        });
        formats
    }

    /// A whole pass, in which one shader covers its targets.
    pub fn cover_pass(&mut self, cover: Cover, given: Given, targets: &[&TextureView], load: LoadOp<wgpu::Color>) {
        self.begin_pass(cover.file, &targets.iter().copied().map(Some).collect::<Vec<_>>(), load, None);
        self.cover(cover, given);
    }

    /// Covers a rectangle, in the latest pass.
    pub fn cover(&mut self, Cover { file, features, blend, share, depth }: Cover, given: Given) {
        let Resources { context, layouts, pipelines, .. } = self.resources;
        let formats = self.passes.last().expect("a pass has begun").formats;
        let key = PipelineKey { shader: ShaderKey::new(file, features), mesh: None, blend, depth, formats };
        let pipeline = pipelines.get(context, layouts, key);
        self.add(given, Work::Cover { pipeline, share });
    }

    /// Draws meshes, in the latest pass.
    pub fn draw(&mut self, draws: impl Into<Rc<[Draw]>>, mut given: Given) {
        let draws = draws.into();
        if let Some(first) = draws.first() {
            given.uniform.eye_from_anchor = first.eye_from_anchor;
            self.add(given, Work::Meshes(draws));
        }
    }

    fn add(&mut self, given: Given, work: Work) {
        self.passes.last_mut().expect("a pass has begun").items.push(Item { given, row: 0, work });
    }
}
