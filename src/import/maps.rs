//! The images of MTL and FBX in the forms that the engine's materials take.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::context::Context;
use super::error::Fault;
use super::images::pixel_at;
use super::limits;
use crate::scene::{AlphaMode, Texture};

/// An image that is read as one value a pixel: one of its channels, or else its brightness.
pub(super) type Values<'a> = (&'a Texture, Option<usize>);

fn value_at((texture, channel): Values, at: [u32; 2], size: [u32; 2]) -> u8 {
    let pixel = pixel_at(texture, at, size);
    let [r, g, b, _] = pixel.map(u32::from);
    channel.map_or(((54 * r + 183 * g + 19 * b) >> 8) as u8, |channel| pixel[channel])
}

/// Up to some tens of thousands of pixels from all over an image.
fn samples(texture: &Texture) -> impl Iterator<Item = &[u8; 4]> {
    let pixels = texture.rgba().as_chunks().0;
    pixels.iter().step_by((pixels.len() >> 16) | 1)
}

/// How an image's alpha is best drawn: a cut-out, with soft edges at most, as a mask.
pub(super) fn alpha_mode(texture: &Texture) -> AlphaMode {
    let mut counts = [0; 3];
    samples(texture).for_each(|pixel| counts[usize::from(pixel[3] > 8) + usize::from(pixel[3] > 246)] += 1);
    match counts {
        [0, 0, _] => AlphaMode::Opaque,
        [clear, partly, solid] if partly * 4 <= clear.min(solid) => AlphaMode::Mask(0.5),
        _ => AlphaMode::Blend,
    }
}

/// Whether an image holds normals. Exporters name both those and heights as `bump`.
fn is_normal_map(texture: &Texture) -> bool {
    let mut counts = [0; 2];
    for &[r, g, b, _] in samples(texture).filter(|pixel| pixel[..3] != [0; 3]) {
        let normal = Vec3::new(r.into(), g.into(), b.into()) / 127.5 - 1.0;
        let is_grey = r.abs_diff(g).max(g.abs_diff(b)) < 8;
        counts[usize::from(!is_grey && normal.z > 0.0 && (normal.length() - 1.0).abs() < 0.25)] += 1;
    }
    counts[1] > counts[0]
}

#[derive(PartialEq, Eq, Hash)]
enum Recipe {
    Opacity,
    Surface,
    Normals,
}

/// The identity and channel of each image that goes into another.
type Inputs = [Option<(usize, Option<usize>)>; 2];

/// Makes images from others, each once.
pub(super) struct Baker<'a> {
    context: &'a Context<'a>,
    baked: HashMap<(Recipe, Inputs), Texture>,
}

impl<'a> Baker<'a> {
    pub(super) fn new(context: &'a Context) -> Self {
        Self { context, baked: HashMap::new() }
    }

    /// The colours, or else white, with the opacity as their alpha.
    pub(super) fn with_opacity(
        &mut self,
        colors: Option<&Texture>,
        (opacity, channel): Values,
    ) -> Result<Texture, Fault> {
        let channel = channel.or((alpha_mode(opacity) != AlphaMode::Opaque).then_some(3));
        // Blender names the colour image again to mean its alpha, even if it has none.
        if colors == Some(opacity) && channel.is_none_or(|channel| channel == 3) {
            return Ok(opacity.clone());
        }
        self.bake(Recipe::Opacity, [colors.map(|colors| (colors, None)), Some((opacity, channel))], |at, size| {
            let [r, g, b, _] = colors.map_or([255; 4], |colors| pixel_at(colors, at, size));
            [r, g, b, value_at((opacity, channel), at, size)]
        })
    }

    /// Roughness in green and metallic in blue.
    pub(super) fn surface(&mut self, roughness: Option<Values>, metallic: Option<Values>) -> Result<Texture, Fault> {
        self.bake(Recipe::Surface, [roughness, metallic], |at, size| {
            let [roughness, metallic] = [roughness, metallic].map(|map| map.map_or(255, |map| value_at(map, at, size)));
            [255, roughness, metallic, 255]
        })
    }

    /// A normal map from a bump map. From black to white, heights span 1/256 of the image's width.
    pub(super) fn normals(&mut self, bump: Values) -> Result<Texture, Fault> {
        if bump.1.is_none() && is_normal_map(bump.0) {
            return Ok(bump.0.clone());
        }
        self.bake(Recipe::Normals, [Some(bump), None], |[column, row], size @ [width, height]| {
            let level = |column: u32, row: u32| f32::from(value_at(bump, [column % width, row % height], size)) / 255.0;
            let rightwards = level(column + 1, row) - level(column + width - 1, row);
            let upwards = level(column, row + height - 1) - level(column, row + 1);
            let normal = Vec3::new(-rightwards, -upwards, 2.0 * 256.0 / width as f32).normalize();
            (normal * 127.5 + 128.0).extend(255.0).to_array().map(|value| value as u8)
        })
    }

    fn bake(
        &mut self,
        recipe: Recipe,
        from: [Option<Values>; 2],
        pixel: impl Fn([u32; 2], [u32; 2]) -> [u8; 4] + Sync,
    ) -> Result<Texture, Fault> {
        let key =
            (recipe, from.map(|input| input.map(|(texture, channel)| (Arc::as_ptr(&texture.0) as usize, channel))));
        if let Some(texture) = self.baked.get(&key) {
            return Ok(texture.clone());
        }
        let size @ [width, height] = self.context.size_to_bake(from.iter().flatten().map(|input| input.0))?;
        let mut rgba = limits::zeroed::<u8>(4 * width as usize * height as usize)?;
        rgba.par_chunks_mut(4 * width as usize).enumerate().for_each(|(row, bytes)| {
            (0..).zip(bytes.as_chunks_mut().0).for_each(|(column, out)| *out = pixel([column, row as u32], size));
        });
        Ok(self.baked.entry(key).or_insert(Texture::new(width, height, rgba)?).clone())
    }
}
