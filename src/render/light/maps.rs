//! The textures that light is read from.

use std::sync::{Arc, Weak};

use wgpu::TextureFormat;

use super::sun::{self, Sun};
use super::{albedo, prefilter};
use crate::render::device::Context;
use crate::scene::Panorama;

/// A panorama on the GPU.
#[derive(Clone)]
pub(super) struct Prepared {
    pub view: wgpu::TextureView,
    pub sharper_levels: u32,
    /// The sun that its blurred levels are without.
    pub sun: Option<Sun>,
    /// A small copy of what those were made from.
    pub sky: Arc<Panorama>,
}

#[derive(Default)]
pub(in crate::render) struct LightMaps {
    /// Each with whether its sun was looked for.
    panoramas: Vec<(Weak<Panorama>, bool, Prepared)>,
    albedo_table: Option<wgpu::TextureView>,
}

impl LightMaps {
    pub fn begin_frame(&mut self) {
        self.panoramas.retain(|(source, ..)| source.strong_count() > 0);
    }

    pub fn albedo_table(&mut self, context: &mut Context) -> wgpu::TextureView {
        let create = || {
            let (table, side) = (albedo::table(), albedo::SIDE as u32);
            context.filled_texture(
                "albedos",
                (side, side),
                TextureFormat::Rgba16Float,
                [bytemuck::cast_slice(&table)].into_iter(),
            )
        };
        self.albedo_table.get_or_insert_with(create).clone()
    }

    pub(super) fn panorama(
        &mut self,
        context: &mut Context,
        panorama: &Arc<Panorama>,
        takes_sun_out: bool,
    ) -> Prepared {
        let is_it = |(source, has_no_sun, _): &&(Weak<_>, bool, _)| {
            (source.as_ptr(), *has_no_sun) == (Arc::as_ptr(panorama), takes_sun_out)
        };
        if let Some((.., prepared)) = self.panoramas.iter().find(is_it) {
            return prepared.clone();
        }
        let mut diffused = prefilter::resized(panorama, prefilter::WIDTH);
        let sun = takes_sun_out.then(|| sun::extract(&mut diffused)).flatten();
        let max_width =
            u64::from(context.abilities.max_texture_side).min((context.abilities.max_buffer_bytes / 2).isqrt());
        let prefilter::Prefiltered { levels, sharper_levels } =
            prefilter::prefiltered(panorama, &diffused, max_width as usize);
        let size = (levels[0].width as u32, levels[0].height as u32);
        let levels: Vec<Vec<u32>> =
            levels.into_iter().map(|level| level.radiance.iter().copied().map(prefilter::rgb9e5).collect()).collect();
        let view = context.filled_texture(
            "panorama",
            size,
            TextureFormat::Rgb9e5Ufloat,
            levels.iter().map(|level| bytemuck::cast_slice(level)),
        );
        let prepared = Prepared { view, sharper_levels, sun, sky: Arc::new(prefilter::resized(&diffused, 128)) };
        self.panoramas.push((Arc::downgrade(panorama), takes_sun_out, prepared.clone()));
        prepared
    }
}
