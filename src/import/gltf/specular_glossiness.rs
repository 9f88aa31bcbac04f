//! `KHR_materials_pbrSpecularGlossiness` as metallic-roughness, by the conversion that Khronos published with it.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Vec3, Vec4};
use rayon::prelude::*;
use serde_json::Value;

use super::material_document::lookup;
use super::materials::read_numbers;
use crate::import::context::Context;
use crate::import::error::Fault;
use crate::import::geometry::linear_of_byte;
use crate::import::images::pixel_at;
use crate::import::limits;
use crate::scene::{Color, Material, Texture, TextureMap};

/// What a non-metal reflects when it is seen head on.
const DIELECTRIC: f32 = 0.04;

/// The base colour and metallic factor that reflect as this diffuse and specular colour do.
fn solve(diffuse: Vec3, specular: Vec3) -> (Vec3, f32) {
    let brightness = |color: Vec3| (color * color).dot(Vec3::new(0.299, 0.587, 0.114)).sqrt();
    let scattered = diffuse * (1.0 - specular.max_element()) / (1.0 - DIELECTRIC);
    let b = brightness(scattered) + brightness(specular) - 2.0 * DIELECTRIC;
    let c = DIELECTRIC - brightness(specular);
    let metallic =
        if c >= 0.0 { 0.0 } else { (((b * b - 4.0 * DIELECTRIC * c).sqrt() - b) / (2.0 * DIELECTRIC)).min(1.0) };
    let as_plastic = scattered / (1.0 - metallic).max(1e-6);
    let as_metal = (specular - DIELECTRIC * (1.0 - metallic)) / metallic.max(1e-6);
    (as_plastic.lerp(as_metal, metallic * metallic).clamp(Vec3::ZERO, Vec3::ONE), metallic)
}

/// The identities of the two images, and the bits of the two factors.
type Inputs = ([Option<usize>; 2], [u32; 8]);

pub(super) struct Converter<'a> {
    context: &'a Context<'a>,
    baked: HashMap<Inputs, [Texture; 2]>,
}

impl<'a> Converter<'a> {
    pub(super) fn new(context: &'a Context) -> Self {
        Self { context, baked: HashMap::new() }
    }

    /// Converts a material that has the diffuse map as its base colour map, and the specular-glossiness map as its
    /// metallic-roughness map.
    pub(super) fn convert(&mut self, source: &Value, names_map: bool, material: &mut Material) -> Result<(), Fault> {
        let factor = |key: &str, components: usize| {
            let mut factor = [1.0; 4];
            if lookup(source, key).is_some_and(|value| read_numbers(value, &mut factor[..components]).is_none()) {
                self.context.warn(format_args!("a {key} is not made of numbers, and is ignored"));
            }
            Vec4::from(factor).clamp(Vec4::ZERO, Vec4::ONE)
        };
        let diffuse = factor("diffuseFactor", 4);
        let mut specular = factor("specularFactor", 3).with_w(factor("glossinessFactor", 1).x);
        let maps = [material.base_color_map.clone(), material.metallic_roughness_map.clone()];
        if material.unlit || (names_map && maps[1].is_none()) {
            // The factors of a map that is missing are usually 1, which would make a mirror.
            specular = Vec3::splat(DIELECTRIC).extend(0.5);
        }
        if let [Some(one), Some(other)] = &maps
            && (one.uv_set, one.transform, one.sampler.wrap) != (other.uv_set, other.transform, other.sampler.wrap)
        {
            return self.keep_apart(other, diffuse, specular, material);
        }
        let is_plastic = maps[1].is_none() && specular.truncate().max_element() <= DIELECTRIC;
        let Some(placing) = maps[0].as_ref().or(maps[1].as_ref()).filter(|_| !is_plastic) else {
            let (base, metallic) = solve(diffuse.truncate(), specular.truncate());
            material.base_color = base.extend(diffuse.w).to_array().into();
            (material.metallic, material.roughness) = (metallic, 1.0 - specular.w);
            return Ok(());
        };
        let textures = maps.each_ref().map(|map| map.as_ref().map(|map| &map.texture));
        let [base, surface] = self.baked(textures, diffuse, specular)?;
        material.base_color_map = Some(TextureMap { texture: base, ..placing.clone() });
        material.metallic_roughness_map = Some(TextureMap { texture: surface, ..placing.clone() });
        (material.base_color, material.metallic, material.roughness) = (Color::WHITE, 1.0, 1.0);
        Ok(())
    }

    /// Two maps that lie differently on the mesh cannot be joined texel by texel. A non-metal whose index of refraction
    /// is infinite reflects just its specular colour, so each map can keep a slot of its own.
    fn keep_apart(
        &mut self,
        map: &TextureMap,
        diffuse: Vec4,
        specular: Vec4,
        material: &mut Material,
    ) -> Result<(), Fault> {
        let [_, surface] = self.baked([None, Some(&map.texture)], diffuse, specular)?;
        material.metallic_roughness_map = Some(TextureMap { texture: surface, ..map.clone() });
        material.specular_color_map = Some(map.clone());
        material.base_color = diffuse.to_array().into();
        material.specular_color = specular.with_w(1.0).to_array().into();
        (material.metallic, material.roughness, material.ior) = (0.0, 1.0, 0.0);
        Ok(())
    }

    fn baked(&mut self, from: [Option<&Texture>; 2], diffuse: Vec4, specular: Vec4) -> Result<[Texture; 2], Fault> {
        let identities = from.map(|texture| texture.map(|texture| Arc::as_ptr(&texture.0) as usize));
        let key = (identities, bytemuck::cast([diffuse, specular]));
        if !self.baked.contains_key(&key) {
            self.baked.insert(key, self.bake(from, diffuse, specular)?);
        }
        Ok(self.baked[&key].clone())
    }

    /// The base colour map and the metallic-roughness map.
    fn bake(&self, from: [Option<&Texture>; 2], diffuse: Vec4, specular: Vec4) -> Result<[Texture; 2], Fault> {
        let size = self.context.size_to_bake(from.into_iter().flatten())?;
        let row_bytes = 4 * size[0] as usize;
        let blank = || limits::zeroed::<u8>(row_bytes * size[1] as usize);
        let (mut base, mut surface) = (blank()?, blank()?);
        let encoded: Vec<u8> =
            (0..4096).map(|step| Color::linear(step as f32 / 4095.0, 0.0, 0.0).to_srgb8()[0]).collect();
        let rows = base.par_chunks_mut(row_bytes).zip(surface.par_chunks_mut(row_bytes));
        rows.enumerate().for_each(|(row, (base, surface))| {
            for (column, (base, surface)) in (0..).zip(base.as_chunks_mut().0.iter_mut().zip(surface.as_chunks_mut().0))
            {
                let [diffuse_texel, specular_texel] = from.map(|texture| {
                    let [r, g, b, a] =
                        texture.map_or([255; 4], |texture| pixel_at(texture, [column, row as u32], size));
                    Vec3::from([r, g, b].map(linear_of_byte)).extend(f32::from(a) / 255.0)
                });
                let (diffuse, specular) = (diffuse * diffuse_texel, specular * specular_texel);
                let (color, metallic) = solve(diffuse.truncate(), specular.truncate());
                let [r, g, b] = color.to_array().map(|value| encoded[(value * 4095.0 + 0.5) as usize]);
                let byte = |value: f32| (value * 255.0 + 0.5) as u8;
                *base = [r, g, b, byte(diffuse.w)];
                *surface = [255, byte(1.0 - specular.w), byte(metallic), 255];
            }
        });
        Ok([Texture::new(size[0], size[1], base)?, Texture::new(size[0], size[1], surface)?])
    }
}
