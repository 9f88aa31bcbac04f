//! Materials, with their textures, samplers and images.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::buffer::finite;
use super::{Document, at, named};
use crate::scene::{
    AlphaMode, Encoding, Factor, Filter, MapSlot, Material, MaterialId, MaterialProperty, Sampler, Scene, Texture,
    TextureMap, Wrap,
};

pub(super) const BASISU: &str = "KHR_texture_basisu";
const KTX2: &str = "image/ktx2";

/// The index of each of the scene's materials.
pub(super) type Materials = HashMap<MaterialId, usize>;

/// The maps that a material's shading uses.
pub(super) fn used_maps(material: &Material) -> impl Iterator<Item = (MapSlot, &TextureMap)> {
    material.maps().filter(|&(slot, _)| slot == MapSlot::BaseColor || !material.unlit)
}

/// Whether a property has a place in a material's JSON. One that belongs to a map has none without the map.
pub(super) fn has_place(material: &Material, property: MaterialProperty) -> bool {
    let path = property.gltf_path().concat();
    let slot =
        MapSlot::ALL.iter().find(|slot| path.strip_prefix(slot.gltf_path()).is_some_and(|it| it.starts_with('/')));
    match slot {
        Some(slot) => used_maps(material).any(|(used, _)| used == *slot),
        // No other extension may stand beside the one for unlit materials.
        None => property.get(material).is_some() && !(material.unlit && path.starts_with("extensions/")),
    }
}

/// The nearest number that reads well: 0.1, where the `f32` is 0.10000000149.
pub(super) fn number(value: f32) -> Value {
    let short: f64 = finite(value).to_string().parse().unwrap_or_default();
    if short as f32 == value { short.into() } else { finite(value).into() }
}

fn identity(texture: &Texture) -> usize {
    Arc::as_ptr(&texture.0) as usize
}

/// An image's media type and its file.
fn encode(texture: &Texture) -> (&'static str, Cow<'_, [u8]>) {
    match texture.file() {
        Some((Encoding::Jpeg, file)) => return ("image/jpeg", file.into()),
        #[cfg(feature = "ktx2")]
        Some((Encoding::Ktx2, file)) => return (KTX2, file.into()),
        None => {}
    }
    let pixels = texture.rgba().as_chunks::<4>().0;
    let (channels, kind): (Cow<[u8]>, _) = match pixels.iter().all(|pixel| pixel[3] == 255) {
        true => (pixels.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect(), ExtendedColorType::Rgb8),
        false => (texture.rgba().into(), ExtendedColorType::Rgba8),
    };
    let mut file = Vec::new();
    PngEncoder::new_with_quality(&mut file, CompressionType::Default, FilterType::Adaptive)
        .write_image(&channels, texture.width(), texture.height(), kind)
        .expect("every texture is a valid PNG image");
    ("image/png", file.into())
}

/// The codes are OpenGL's.
fn sampler_json(Sampler { wrap, magnify, minify, mipmap }: Sampler) -> Value {
    let [wrap_s, wrap_t] = wrap.map(|wrap| match wrap {
        Wrap::Clamp => 33071,
        Wrap::Mirror => 33648,
        Wrap::Repeat => 10497,
    });
    let blends = |filter: Filter| u32::from(filter == Filter::Linear);
    let min_filter = mipmap.map_or(9728, |between| 9984 + 2 * blends(between)) + blends(minify);
    json!({"magFilter": 9728 + blends(magnify), "minFilter": min_filter, "wrapS": wrap_s, "wrapT": wrap_t})
}

impl Document {
    pub(super) fn add_materials(&mut self, scene: &Scene) -> Materials {
        let textures = self.add_textures(scene);
        let tracks = scene.animations().iter().flat_map(|animation| animation.material_tracks());
        let animated: HashSet<_> = tracks.map(|track| (track.material, track.property.gltf_path())).collect();
        let add = |(id, material): (MaterialId, &Material)| {
            let mut json = self.material(material, |property| animated.contains(&(id, property.gltf_path())));
            for (slot, map) in used_maps(material) {
                let info = at(&mut json, slot.gltf_path());
                info["index"] = textures[&(identity(&map.texture), map.sampler)].into();
                if map.uv_set > 0 {
                    info["texCoord"] = 1.into();
                }
            }
            (id, self.add("materials", json))
        };
        scene.materials().map(add).collect()
    }

    /// The index of the texture for each image and sampler.
    fn add_textures(&mut self, scene: &Scene) -> HashMap<(usize, Sampler), usize> {
        let maps = || scene.materials().flat_map(|(_, material)| used_maps(material)).map(|(_, map)| map);
        let mut seen = HashSet::new();
        let distinct: Vec<&Texture> = maps().map(|map| &map.texture).filter(|it| seen.insert(identity(it))).collect();
        let files: Vec<_> = distinct.par_iter().with_max_len(1).map(|texture| encode(texture)).collect();
        let mut images = HashMap::new();
        for (texture, (media_type, file)) in distinct.into_iter().zip(files) {
            let view = self.add_view(|bytes| bytes.extend_from_slice(&file));
            let source = json!({"source": self.add("images", json!({"bufferView": view, "mimeType": media_type}))});
            images.insert(
                identity(texture),
                if media_type == KTX2 { json!({"extensions": {BASISU: source}}) } else { source },
            );
        }
        let (mut samplers, mut textures) = (HashMap::new(), HashMap::new());
        for &TextureMap { ref texture, sampler, .. } in maps() {
            textures.entry((identity(texture), sampler)).or_insert_with(|| {
                let mut json = images[&identity(texture)].clone();
                json["sampler"] =
                    (*samplers.entry(sampler).or_insert_with(|| self.add("samplers", sampler_json(sampler)))).into();
                self.add("textures", json)
            });
        }
        textures
    }

    /// A value that is glTF's default is left out, unless an animation points to it.
    fn material(&mut self, material: &Material, is_animated: impl Fn(MaterialProperty) -> bool) -> Value {
        self.warn_of_losses(material);
        let mut json = named(&material.name);
        let mut default = Material::gltf_default().with_alpha_mode(AlphaMode::Mask(0.5));
        used_maps(material).for_each(|(slot, map)| *default.map_mut(slot) = Some(map.texture.clone().into()));
        let in_range = in_gltf_range(material);
        let transforms = used_maps(material).flat_map(|(slot, _)| MaterialProperty::uv_transform(slot));
        for property in MaterialProperty::factors().chain(transforms) {
            let value = property
                .get(&in_range)
                .filter(|it| is_animated(property) || Some(it) != property.get(&default).as_ref());
            let Some(value) = value.filter(|_| has_place(material, property)) else { continue };
            *at(&mut json, &property.gltf_path().concat()) = match value[..] {
                [only] => number(only),
                _ => value.into_iter().map(number).collect(),
            };
        }
        match material.alpha_mode {
            AlphaMode::Opaque => {}
            AlphaMode::Mask(_) => json["alphaMode"] = "MASK".into(),
            AlphaMode::Blend => json["alphaMode"] = "BLEND".into(),
        }
        if material.double_sided {
            json["doubleSided"] = true.into();
        }
        if material.unlit {
            json["extensions"]["KHR_materials_unlit"] = json!({});
        }
        json
    }

    fn warn_of_losses(&mut self, material: &Material) {
        let is_sheared = |map: &TextureMap| {
            let matrix = map.transform.matrix2;
            matrix.x_axis.normalize_or_zero().dot(matrix.y_axis.normalize_or_zero()).abs() > 1e-5
        };
        let losses = [
            (material.shader.is_some(), "its custom shader"),
            (material.line_width != Material::default().line_width, "the width of its lines"),
            (
                material.base_color.rgb().max(material.emissive_parts().0).max_element() > 1.0,
                "what is brighter than white",
            ),
            (used_maps(material).any(|(_, map)| is_sheared(map)), "the shear of a map's transform"),
        ];
        for (_, lost) in losses.into_iter().filter(|&(is_lost, _)| is_lost) {
            self.warn(format_args!("the material '{}' loses {lost}, which glTF cannot hold", material.name));
        }
    }
}

/// A material's fields can be given any value, and glTF's cannot.
fn in_gltf_range(material: &Material) -> Material {
    let mut in_range = material.clone();
    for property in MaterialProperty::factors() {
        let Some(mut value) = property.get(material) else { continue };
        let is_share =
            matches!(property, MaterialProperty::Factor(Factor::BaseColor) | MaterialProperty::EmissiveColor);
        for component in &mut value {
            *component =
                if component.is_nan() { 0.0 } else { component.min(if is_share { 1.0 } else { f32::INFINITY }) };
        }
        property.set(&mut in_range, &value);
    }
    in_range
}
