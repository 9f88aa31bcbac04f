//! Samplers, and the bind groups that hand textures and uniforms to shaders.

use wgpu::BindingResource;

use crate::render::device::{Context, HashMap, Pool};
use crate::render::shading::{Binding, BindingKind, Layouts};
use crate::scene::{Filter, Sampler, Wrap};

#[derive(Default)]
pub(in crate::render) struct BindGroups {
    /// By how they sample, whether that is anisotropically, and whether they compare depths.
    samplers: HashMap<(Sampler, bool, bool), wgpu::Sampler>,
    /// These last as long as their images do.
    of_maps: HashMap<Vec<Binding>, wgpu::BindGroup>,
    of_inputs: Pool<(wgpu::BindGroupLayout, Vec<Binding>), wgpu::BindGroup>,
    of_uniforms: Option<([wgpu::Buffer; 3], wgpu::BindGroup)>,
}

fn create<'a>(
    context: &mut Context,
    layout: &wgpu::BindGroupLayout,
    resources: impl Iterator<Item = (u32, BindingResource<'a>)>,
) -> wgpu::BindGroup {
    context.stats.allocations += 1;
    let entries: Vec<_> = resources.map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
    context.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}

fn of_textures(context: &mut Context, layout: &wgpu::BindGroupLayout, bindings: &[Binding]) -> wgpu::BindGroup {
    let resources = (0..).zip(bindings).flat_map(|(index, (view, sampler))| {
        let sampler = sampler.as_ref().map(|sampler| (2 * index + 1, BindingResource::Sampler(sampler)));
        [(2 * index, BindingResource::TextureView(view))].into_iter().chain(sampler)
    });
    create(context, layout, resources)
}

impl BindGroups {
    pub fn sampler(&mut self, context: &Context, sampler: Sampler, is_anisotropic: bool) -> wgpu::Sampler {
        self.any_sampler(context, (sampler, is_anisotropic && sampler.is_trilinear(), false))
    }

    fn any_sampler(&mut self, context: &Context, key: (Sampler, bool, bool)) -> wgpu::Sampler {
        let create = |&(sampler, is_anisotropic, compares): &(Sampler, bool, bool)| {
            let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
                Wrap::Repeat => wgpu::AddressMode::Repeat,
                Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
                Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
            });
            let filter =
                |filter| if filter == Filter::Linear { wgpu::FilterMode::Linear } else { wgpu::FilterMode::Nearest };
            context.device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u,
                address_mode_v,
                mag_filter: filter(sampler.magnify),
                min_filter: filter(sampler.minify),
                mipmap_filter: match sampler.mipmap {
                    Some(Filter::Linear) => wgpu::MipmapFilterMode::Linear,
                    _ => wgpu::MipmapFilterMode::Nearest,
                },
                anisotropy_clamp: if is_anisotropic { 16 } else { 1 },
                compare: compares.then_some(wgpu::CompareFunction::GreaterEqual),
                ..Default::default()
            })
        };
        self.samplers.entry(key).or_insert_with_key(create).clone()
    }

    pub fn of_maps(
        &mut self,
        context: &mut Context,
        layout: &wgpu::BindGroupLayout,
        maps: Vec<Binding>,
    ) -> wgpu::BindGroup {
        self.of_maps.entry(maps).or_insert_with_key(|maps| of_textures(context, layout, maps)).clone()
    }

    pub fn of_inputs<'a>(
        &mut self,
        context: &mut Context,
        layout: &wgpu::BindGroupLayout,
        inputs: impl Iterator<Item = (&'a wgpu::TextureView, BindingKind)>,
    ) -> wgpu::BindGroup {
        let binding = |(view, kind): (&wgpu::TextureView, BindingKind)| {
            let clamped = Sampler { wrap: [Wrap::Clamp; 2], ..Sampler::default() };
            let sampler = match kind {
                BindingKind::Loaded
                | BindingKind::LoadedByVertices
                | BindingKind::Multisampled
                | BindingKind::Bits
                | BindingKind::BitsForVertices => None,
                BindingKind::Filtered => Some((clamped, false, false)),
                BindingKind::Wrapped => {
                    Some((Sampler { wrap: [Wrap::Repeat, Wrap::Clamp], mipmap: None, ..clamped }, false, false))
                }
                BindingKind::Compared => Some((Sampler { mipmap: None, ..clamped }, false, true)),
            };
            (view.clone(), sampler.map(|key| self.any_sampler(context, key)))
        };
        let key = (layout.clone(), inputs.map(binding).collect());
        self.of_inputs.get_or_make(key, context.frame, |(layout, inputs)| of_textures(context, layout, inputs)).clone()
    }

    /// The frames', the lightings' and the materials' tables.
    pub(super) fn of_uniforms(
        &mut self,
        context: &mut Context,
        layouts: &Layouts,
        tables: [wgpu::Buffer; 3],
    ) -> wgpu::BindGroup {
        self.of_uniforms.take_if(|(bound, _)| *bound != tables);
        let create = || {
            let binding = |(buffer, size): (_, usize)| {
                BindingResource::Buffer(wgpu::BufferBinding {
                    buffer,
                    offset: 0,
                    size: wgpu::BufferSize::new(size as u64),
                })
            };
            let group =
                create(context, &layouts.uniforms, (0..).zip(tables.iter().zip(Layouts::UNIFORM_SIZES).map(binding)));
            (tables.clone(), group)
        };
        self.of_uniforms.get_or_insert_with(create).1.clone()
    }

    /// Lets go of an image.
    pub(super) fn forget(&mut self, image: &wgpu::TextureView) {
        self.of_maps.retain(|maps, _| maps.iter().all(|(view, _)| view != image));
    }

    pub(super) fn free_before(&mut self, frame: u64) {
        self.of_inputs.free_before(frame);
    }
}
