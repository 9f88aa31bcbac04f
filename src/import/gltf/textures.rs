//! Images, samplers and texture transforms.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use glam::{Affine2, Vec2};
use rayon::prelude::*;

use super::buffers::{Located, describe, locate};
use super::material_document::{self as document, TextureInfo};
use super::{Gltf, item, within};
use crate::import::error::Fault;
use crate::import::images;
use crate::scene::{Filter, Sampler, Texture, TextureMap, Wrap};

/// The images that could be decoded, by their index in the document.
pub(super) type Images = HashMap<usize, Texture>;

/// Where an image's bytes are. Images that agree in this are decoded once.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    File(PathBuf),
    Inline(Vec<u8>),
    View(usize),
}

impl Gltf<'_> {
    /// The images of a texture, the better one first.
    fn sources(&self, info: &TextureInfo) -> Result<[Option<usize>; 2], Fault> {
        let Some(index) = info.index.0 else { return Ok([None; 2]) };
        let texture = item(&self.document.textures, "textures", index)?;
        let sources = [texture.extensions.webp.source.0, texture.source.0];
        for &image in sources.iter().flatten() {
            item(&self.document.images, "images", image).map_err(within("textures", index))?;
        }
        Ok(sources)
    }

    /// Decodes the images that some materials use.
    pub(super) fn images(&self, materials: &[usize]) -> Result<Images, Fault> {
        let mut wanted = Vec::new();
        for &index in materials {
            let textures = self.document.materials.get(index).map(document::Material::textures);
            for info in textures.into_iter().flatten().flatten() {
                wanted.push(self.sources(info).map_err(within("materials", index))?);
            }
        }
        let first_choices: BTreeSet<usize> = wanted.iter().filter_map(|[webp, plain]| webp.or(*plain)).collect();
        let mut images = self.decode(first_choices.clone())?;
        let failed = wanted.iter().filter(|[webp, _]| webp.is_some_and(|webp| !images.contains_key(&webp)));
        let fallbacks = failed.filter_map(|[_, plain]| *plain).filter(|plain| !first_choices.contains(plain)).collect();
        images.extend(self.decode(fallbacks)?);
        Ok(images)
    }

    fn decode(&self, wanted: BTreeSet<usize>) -> Result<Images, Fault> {
        let uri = |index: usize| Some(&*self.document.images[index].uri).filter(|uri| !uri.is_empty());
        let subject =
            |index: usize| format!("the texture {}", describe(uri(index).unwrap_or("data:"), "images", index));
        let mut users: BTreeMap<Origin, Vec<usize>> = BTreeMap::new();
        for index in wanted {
            let origin = match (self.document.images[index].buffer_view.0, uri(index)) {
                (Some(view), _) => Ok(Origin::View(view)),
                (None, Some(uri)) => locate(uri, self.context).map(|found| match found {
                    Located::File(path) => Origin::File(path),
                    Located::Inline(bytes) => Origin::Inline(bytes),
                }),
                (None, None) => Err(Fault::invalid("it has neither a URI nor a buffer view")),
            };
            if let Some(origin) = self.context.optional(subject(index), origin)? {
                users.entry(origin).or_default().push(index);
            }
        }
        let decode = |bytes: &[u8]| images::decode(bytes, Path::new(""), &self.context.pixels);
        let read = |origin: Origin| match origin {
            Origin::File(path) => self.context.texture(&path),
            Origin::Inline(bytes) => decode(&bytes),
            Origin::View(view) => decode(&self.bytes(self.view(view)?)?),
        };
        let jobs = Vec::from_iter(users).into_par_iter().with_max_len(1);
        let decoded: Vec<_> = jobs.map(|(origin, users)| (read(origin), users)).collect();
        let mut images = Images::new();
        for (texture, users) in decoded {
            if let Some(texture) = self.context.optional(subject(users[0]), texture)? {
                images.extend(users.into_iter().map(|index| (index, texture.clone())));
            }
        }
        Ok(images)
    }

    /// A texture as a material uses it, unless its image is missing.
    pub(super) fn map(
        &self,
        material: &document::Material,
        info: &TextureInfo,
        images: &Images,
    ) -> Result<Option<TextureMap>, Fault> {
        let image = self.sources(info)?.into_iter().flatten().find_map(|image| images.get(&image));
        let (Some(index), Some(texture)) = (info.index.0, image) else { return Ok(None) };
        let Some(uv_slot) = material.uv_slot(info) else {
            self.context.warn(format_args!("textures[{index}] is left out: a material can use only two UV sets"));
            return Ok(None);
        };
        let sampler = self.document.textures[index].sampler.0.and_then(|index| self.document.samplers.get(index));
        let placing = &info.extensions.transform;
        let scale = placing.scale.map_or(Vec2::ONE, Vec2::from);
        // The rotation is counter-clockwise as the image is seen, where v runs down.
        let transform = Affine2::from_scale_angle_translation(scale, -placing.rotation, placing.offset.into());
        Ok(Some(TextureMap {
            texture: texture.clone(),
            sampler: sampler.map_or_else(Sampler::default, convert_sampler),
            uv_set: uv_slot as u8,
            transform: if transform.is_finite() { transform } else { Affine2::IDENTITY },
        }))
    }
}

/// The codes are OpenGL's.
fn convert_sampler(sampler: &document::Sampler) -> Sampler {
    use Filter::{Linear, Nearest};
    let wrap = [sampler.wrap_s, sampler.wrap_t].map(|code| match code.0 {
        Some(33071) => Wrap::Clamp,
        Some(33648) => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    let (minify, mipmap) = match sampler.min_filter.0 {
        Some(9728) => (Nearest, None),
        Some(9729) => (Linear, None),
        Some(9984) => (Nearest, Some(Nearest)),
        Some(9985) => (Linear, Some(Nearest)),
        Some(9986) => (Nearest, Some(Linear)),
        _ => (Linear, Some(Linear)),
    };
    Sampler { wrap, magnify: if sampler.mag_filter.0 == Some(9728) { Nearest } else { Linear }, minify, mipmap }
}
