//! The images that are on the GPU.

use std::sync::{Arc, Weak};

use wgpu::TextureFormat;

use super::mipmaps::{self, Filtering, Level};
use super::staging::Staging;
use crate::render::RenderError;
use crate::render::device::{Context, HashMap};
use crate::render::shading::MapBinding;
use crate::scene::{Pixels, Texture};

struct Image {
    view: wgpu::TextureView,
    /// 0 for the host's own.
    bytes: u64,
}

#[derive(Default)]
pub(in crate::render) struct Textures {
    /// By their pixels' address.
    entries: HashMap<(usize, Filtering), (Weak<Pixels>, Image)>,
    /// Those whose pixels went since the last frame. An image that changed finds its own here.
    spare: Vec<Image>,
    pub(super) resident_bytes: u64,
}

impl Textures {
    pub(super) fn begin_frame(&mut self) {
        let gone = self.entries.extract_if(|_, (source, _)| source.strong_count() == 0);
        self.spare.extend(gone.map(|(_, (_, image))| image));
    }

    /// The images that are let go.
    pub(super) fn end_frame(&mut self) -> impl Iterator<Item = wgpu::TextureView> {
        self.resident_bytes -= self.spare.iter().map(|gone| gone.bytes).sum::<u64>();
        self.spare.drain(..).map(|gone| gone.view)
    }

    /// A map's image, uploaded if it is not yet.
    pub fn get(
        &mut self,
        context: &mut Context,
        staging: &mut Staging,
        encoder: &mut wgpu::CommandEncoder,
        &MapBinding { map, is_srgb, has_coverage, cutoff }: &MapBinding<'_>,
    ) -> Result<wgpu::TextureView, RenderError> {
        let has_mipmaps = map.sampler.mipmap.is_some();
        let filtering = Filtering {
            is_srgb,
            has_mipmaps,
            has_coverage: has_coverage && has_mipmaps,
            cutoff: cutoff.filter(|_| has_mipmaps),
        };
        let key = (Arc::as_ptr(&map.texture.0) as usize, filtering);
        if let Some((_, image)) = self.entries.get(&key) {
            return Ok(image.view.clone());
        }
        let by_buffer = (context.abilities.max_buffer_bytes / 4).isqrt() as usize;
        let largest_side = by_buffer.min(context.abilities.max_texture_side as usize);
        let of_host = map.texture.host_view().map(|view| Image { view: view.clone(), bytes: 0 });
        let image = match of_host.or_else(|| self.compressed(context, &map.texture, filtering, largest_side)) {
            Some(image) => image,
            None => self.upload(
                context,
                staging,
                encoder,
                &mipmaps::levels(&map.texture, filtering, largest_side),
                is_srgb,
            )?,
        };
        Ok(self.entries.entry(key).or_insert((Arc::downgrade(&map.texture.0), image)).1.view.clone())
    }

    /// An image that stays compressed, if it is so, the device can sample it, and its stored levels will do.
    fn compressed(
        &mut self,
        context: &mut Context,
        texture: &Texture,
        filtering: Filtering,
        largest_side: usize,
    ) -> Option<Image> {
        let (size, (blocks, format)) = ((texture.width(), texture.height()), context.abilities.block_format?);
        let fits = [size.0, size.1].iter().all(|&side| side.is_multiple_of(4) && side as usize <= largest_side);
        // A cut-out's levels have their alpha scaled, which takes the pixels themselves.
        if !fits || filtering.cutoff.is_some() {
            return None;
        }
        let mut levels = texture.compressed(blocks).filter(|levels| levels.len() > 1 || !filtering.has_mipmaps)?;
        levels.truncate(if filtering.has_mipmaps { usize::MAX } else { 1 });
        let format = if filtering.is_srgb { format.add_srgb_suffix() } else { format };
        Some(self.new_image(context, size, format, levels.iter().map(Vec::as_slice)))
    }

    fn new_image<'a>(
        &mut self,
        context: &mut Context,
        size: (u32, u32),
        format: TextureFormat,
        levels: impl ExactSizeIterator<Item = &'a [u8]> + Clone,
    ) -> Image {
        let bytes = levels.clone().map(|level| level.len() as u64).sum();
        self.resident_bytes += bytes;
        Image { view: context.filled_texture("map", size, format, levels), bytes }
    }

    fn upload(
        &mut self,
        context: &mut Context,
        staging: &mut Staging,
        encoder: &mut wgpu::CommandEncoder,
        levels: &[Level<'_>],
        is_srgb: bool,
    ) -> Result<Image, RenderError> {
        let format = if is_srgb { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
        let size = (levels[0].width as u32, levels[0].height as u32);
        let fits = |spare: &Image| {
            let texture = spare.view.texture();
            ((texture.width(), texture.height()), texture.format(), texture.mip_level_count() as usize)
                == (size, format, levels.len())
        };
        let Some(spare) = self.spare.iter().position(|spare| spare.bytes > 0 && fits(spare)) else {
            return Ok(self.new_image(context, size, format, levels.iter().map(|level| level.pixels.as_flattened())));
        };
        let image = self.spare.swap_remove(spare);
        for (mip_level, level) in (0..).zip(levels) {
            let stride = (4 * level.width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
            let mut padded = vec![0; stride * level.height];
            for (row, pixels) in padded.chunks_mut(stride).zip(level.pixels.chunks(level.width)) {
                row[..4 * level.width].copy_from_slice(pixels.as_flattened());
            }
            let (buffer, offset) = staging.stage(context, &padded)?;
            let layout =
                wgpu::TexelCopyBufferLayout { offset, bytes_per_row: Some(stride as u32), rows_per_image: None };
            let texture = image.view.texture();
            let size = texture.size().mip_level_size(mip_level, wgpu::TextureDimension::D2);
            let destination = wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() };
            encoder.copy_buffer_to_texture(wgpu::TexelCopyBufferInfo { buffer: &buffer, layout }, destination, size);
        }
        context.stats.bytes_uploaded += image.bytes;
        Ok(image)
    }
}
