//! Images, samplers and texture transforms.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::buffers::{Located, describe, locate};
use super::material_document::{self as document, TextureUse};
use super::materials::Sources;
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
    /// The images of a texture that this build may read, the better ones first.
    fn sources(&self, index: usize) -> Result<Vec<usize>, Fault> {
        let document::Texture { source, extensions, .. } = item(&self.document.textures, "textures", index)?;
        let offered = [
            (extensions.basisu.source, cfg!(feature = "ktx2")),
            (extensions.webp.source, true),
            (extensions.avif.source, cfg!(feature = "avif")),
            (*source, true),
        ];
        let mut sources = Vec::new();
        for (image, is_read) in offered {
            let Some(image) = image.0 else { continue };
            item(&self.document.images, "images", image).map_err(within("textures", index))?;
            sources.extend(is_read.then_some(image));
        }
        Ok(sources)
    }

    /// Decodes the images that some materials use. A fallback is read only if what comes before it fails.
    pub(super) fn images(&self, materials: &Sources) -> Result<Images, Fault> {
        let mut wanted = Vec::new();
        for (&index, material) in materials {
            for texture in &material.textures {
                wanted.push(self.sources(texture.texture).map_err(within("materials", index))?);
            }
        }
        let (mut images, mut tried) = (Images::new(), BTreeSet::new());
        for choice in 0..wanted.iter().map(Vec::len).max().unwrap_or(0) {
            wanted.retain(|sources| !sources.iter().take(choice).any(|image| images.contains_key(image)));
            let next = wanted.iter().filter_map(|sources| sources.get(choice).copied());
            images.extend(self.decode(next.filter(|&image| tried.insert(image)).collect())?);
        }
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

    /// A texture as a material uses it, but for its transform. `None` if its image is missing.
    pub(super) fn map(
        &self,
        material: &document::Material,
        used: &TextureUse,
        images: &Images,
    ) -> Result<Option<TextureMap>, Fault> {
        let index = used.texture;
        let Some(texture) = self.sources(index)?.iter().find_map(|image| images.get(image)) else { return Ok(None) };
        let Some(uv_slot) = material.uv_slot(used) else {
            self.context.warn(format_args!("textures[{index}] is left out: a material can use only two UV sets"));
            return Ok(None);
        };
        let sampler = self.document.textures[index].sampler.0.and_then(|index| self.document.samplers.get(index));
        let sampler = sampler.map_or_else(Sampler::default, convert_sampler);
        Ok(Some(TextureMap::from(texture.clone()).with_sampler(sampler).with_uv_set(uv_slot as u8)))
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
