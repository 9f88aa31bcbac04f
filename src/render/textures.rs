//! The textures that are on the GPU, their samplers, and the bind groups that join them for a material.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use wgpu::{BindingResource, TextureFormat, TextureUsages};

use super::RenderError;
use super::context::{Context, TextureShape};
use super::mipmaps::{self, Level};
use super::staging::Staging;
use crate::scene::{Filter, Pixels, Sampler, TextureMap, Wrap};

/// Which of `Material::maps` hold colours.
const IS_SRGB: [bool; 5] = [true, false, false, false, true];

struct Uploaded {
    shape: TextureShape,
    view: wgpu::TextureView,
    bytes: u64,
}

/// An image's address, whether it is sRGB, and whether it has mipmaps.
type Key = (usize, bool, bool);
type Binding = Option<(wgpu::TextureView, Sampler)>;

#[derive(Default)]
pub(super) struct Textures {
    entries: HashMap<Key, (Weak<Pixels>, Uploaded)>,
    /// Those whose images went since the last frame. An image that changed finds its own here.
    spare: Vec<Uploaded>,
    samplers: HashMap<Sampler, wgpu::Sampler>,
    groups: HashMap<[Binding; 5], wgpu::BindGroup>,
    blank: Option<wgpu::TextureView>,
    pub(super) resident_bytes: u64,
}

impl Textures {
    pub(super) fn begin_frame(&mut self) {
        self.spare.extend(
            self.entries.extract_if(|_, (source, _)| source.strong_count() == 0).map(|(_, (_, uploaded))| uploaded),
        );
    }

    pub(super) fn end_frame(&mut self) {
        for gone in self.spare.drain(..) {
            self.resident_bytes -= gone.bytes;
            self.groups.retain(|bindings, _| bindings.iter().flatten().all(|(view, _)| *view != gone.view));
        }
    }

    /// What fills a binding that the shader does not read.
    pub(super) fn blank(&mut self, context: &mut Context) -> wgpu::TextureView {
        let shape = TextureShape::new(1, 1, TextureFormat::Rgba8Unorm, TextureUsages::TEXTURE_BINDING);
        self.blank.get_or_insert_with(|| context.texture("blank", shape).create_view(&Default::default())).clone()
    }

    pub(super) fn sampler(&mut self, context: &Context, sampler: Sampler) -> wgpu::Sampler {
        let create = || {
            let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
                Wrap::Repeat => wgpu::AddressMode::Repeat,
                Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
                Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
            });
            let filter =
                |filter| if filter == Filter::Linear { wgpu::FilterMode::Linear } else { wgpu::FilterMode::Nearest };
            let blends_levels = sampler.mipmap == Some(Filter::Linear);
            let is_trilinear = blends_levels && sampler.magnify == Filter::Linear && sampler.minify == Filter::Linear;
            context.device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u,
                address_mode_v,
                mag_filter: filter(sampler.magnify),
                min_filter: filter(sampler.minify),
                mipmap_filter: if blends_levels {
                    wgpu::MipmapFilterMode::Linear
                } else {
                    wgpu::MipmapFilterMode::Nearest
                },
                // Anisotropic filtering costs a GPU little, and a software adapter many times the frame.
                anisotropy_clamp: if is_trilinear && !context.is_software { 8 } else { 1 },
                ..Default::default()
            })
        };
        self.samplers.entry(sampler).or_insert_with(create).clone()
    }

    /// The bind group for a material's maps, which are uploaded if they are not yet.
    pub(super) fn group(
        &mut self,
        context: &mut Context,
        staging: &mut Staging,
        encoder: &mut wgpu::CommandEncoder,
        layout: &wgpu::BindGroupLayout,
        maps: [Option<&TextureMap>; 5],
    ) -> Result<wgpu::BindGroup, RenderError> {
        let mut bindings: [Binding; 5] = Default::default();
        for ((binding, map), is_srgb) in bindings.iter_mut().zip(maps).zip(IS_SRGB) {
            let Some(TextureMap { texture, sampler, .. }) = map else { continue };
            let key = (Arc::as_ptr(&texture.0) as usize, is_srgb, sampler.mipmap.is_some());
            if !self.entries.contains_key(&key) {
                let by_buffer = (context.limits.max_buffer_size / 4).isqrt() as usize;
                let levels = mipmaps::levels(
                    texture,
                    is_srgb,
                    key.2,
                    by_buffer.min(context.limits.max_texture_dimension_2d as usize),
                );
                let uploaded = self.upload(context, staging, encoder, &levels, is_srgb)?;
                self.entries.insert(key, (Arc::downgrade(&texture.0), uploaded));
            }
            *binding = Some((self.entries[&key].1.view.clone(), *sampler));
        }
        if let Some(group) = self.groups.get(&bindings) {
            return Ok(group.clone());
        }
        let pairs = bindings.clone().map(|binding| {
            let (view, sampler) = binding.unwrap_or_else(|| (self.blank(context), Sampler::default()));
            (view, self.sampler(context, sampler))
        });
        let resources = pairs
            .iter()
            .flat_map(|(view, sampler)| [BindingResource::TextureView(view), BindingResource::Sampler(sampler)]);
        Ok(self.groups.entry(bindings).or_insert(context.bind_group(layout, resources)).clone())
    }

    fn upload(
        &mut self,
        context: &mut Context,
        staging: &mut Staging,
        encoder: &mut wgpu::CommandEncoder,
        levels: &[Level<'_>],
        is_srgb: bool,
    ) -> Result<Uploaded, RenderError> {
        let format = if is_srgb { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let shape = TextureShape {
            levels: levels.len() as u32,
            ..TextureShape::new(levels[0].width as u32, levels[0].height as u32, format, usage)
        };
        let Some(spare) = self.spare.iter().position(|spare| spare.shape == shape) else {
            let texture = context.texture("map", shape);
            (0..)
                .zip(levels)
                .for_each(|(index, level)| context.write_new_texture(&texture, index, level.pixels.as_flattened()));
            let bytes = levels.iter().map(|level| 4 * level.pixels.len() as u64).sum();
            self.resident_bytes += bytes;
            return Ok(Uploaded { shape, view: texture.create_view(&Default::default()), bytes });
        };
        let uploaded = self.spare.swap_remove(spare);
        for (mip_level, level) in (0..).zip(levels) {
            let stride = (4 * level.width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
            let mut padded = vec![0; stride * level.height];
            for (row, pixels) in padded.chunks_mut(stride).zip(level.pixels.chunks(level.width)) {
                row[..4 * level.width].copy_from_slice(pixels.as_flattened());
            }
            let (buffer, offset) = staging.stage(context, &padded)?;
            let layout =
                wgpu::TexelCopyBufferLayout { offset, bytes_per_row: Some(stride as u32), rows_per_image: None };
            let texture = uploaded.view.texture();
            let size = texture.size().mip_level_size(mip_level, wgpu::TextureDimension::D2);
            let destination = wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() };
            encoder.copy_buffer_to_texture(wgpu::TexelCopyBufferInfo { buffer: &buffer, layout }, destination, size);
        }
        context.stats.bytes_uploaded += uploaded.bytes;
        Ok(uploaded)
    }
}
