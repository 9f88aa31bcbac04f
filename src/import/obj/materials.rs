//! MTL's Phong and PBR definitions as metallic-roughness materials.

use std::collections::{BTreeMap, HashMap};

use glam::{Affine2, Vec2, Vec3};
use rayon::prelude::*;

use super::library::{Definition, Library, Map, Role};
use super::statements::before_comment;
use crate::import::context::Context;
use crate::import::error::{Fault, quoted};
use crate::import::maps::{Baker, alpha_mode};
use crate::import::{geometry, text};
use crate::scene::{AlphaMode, Color, Factor, Material, Mesh, Sampler, Texture, TextureMap, Topology, Wrap};

/// MTL has no key for it. This is Blender's default.
const SHEEN_ROUGHNESS: f32 = 0.5;

/// Which material a mesh gets. One definition gives another for a mesh that lacks the UVs for its images.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Look {
    Plain { has_colors: bool, topology: Topology },
    Defined { index: usize, has_uvs: bool },
}

/// For each name that the model uses, if it is defined: the material without its images, and with them.
pub(super) struct Materials(Vec<Option<[Material; 2]>>);

/// A definition's images that could be read.
type Images = HashMap<Role, Texture>;

impl Materials {
    pub(super) fn read(libraries: &[Vec<u8>], names: &[Vec<u8>], context: &Context) -> Result<Self, Fault> {
        let library = Library::read(libraries, !names.is_empty(), context)?;
        let definitions: Vec<Option<&Definition>> = names.iter().map(|name| library.find(name)).collect();
        for (name, _) in names.iter().zip(&definitions).filter(|(_, found)| found.is_none() && !library.is_incomplete) {
            context.warn(format_args!("no library defines the material {}", quoted(text::name(name))));
        }
        let images = read_images(&definitions, context)?;
        // Some exporters have `d` the wrong way round, which shows when nothing at all would be seen.
        let ignores_opacity = definitions.iter().flatten().all(|definition| definition.opacity == Some(0.0));
        let mut baker = Baker::new(context);
        let mut both = |definition: &Definition, images: &Images| {
            let plain = definition.plain(ignores_opacity);
            Ok::<_, Fault>([plain.clone(), definition.textured(plain, images, &mut baker)?])
        };
        let materials =
            definitions.iter().zip(&images).map(|(found, images)| found.map(|it| both(it, images)).transpose());
        materials.collect::<Result<_, _>>().map(Self)
    }

    /// The mesh made ready for the material that it names, and its look.
    pub(super) fn fit(&self, named: Option<usize>, mesh: Mesh) -> Result<(Mesh, Look), Fault> {
        let Some((index, [plain, textured])) = named.and_then(|index| Some((index, self.0[index].as_ref()?))) else {
            let (has_colors, topology) = (!mesh.colors().is_empty(), mesh.topology());
            return Ok((mesh, Look::Plain { has_colors, topology }));
        };
        let has_uvs = !mesh.uvs(0).is_empty() && plain != textured;
        // Scanners write the same colours to the vertices and to the image; multiplied, they would be too dark.
        let mesh = if has_uvs && textured.base_color_map.is_some() { mesh.keeping(true, false) } else { mesh };
        let needs_tangents = !mesh.uvs(0).is_empty() && (textured.normal_map.is_some() || textured.anisotropy > 0.0);
        let mesh = if needs_tangents { mesh.with_generated_tangents(0)? } else { mesh };
        Ok((mesh, Look::Defined { index, has_uvs }))
    }

    pub(super) fn material(&self, look: Look, mesh: &Mesh) -> Material {
        let defined = match look {
            Look::Defined { index, has_uvs } => self.0[index].as_ref().map(|both| both[usize::from(has_uvs)].clone()),
            Look::Plain { .. } => None,
        };
        defined.unwrap_or_else(|| geometry::plain_material(mesh))
    }
}

/// Decodes each file once, and only those that will be used.
fn read_images(definitions: &[Option<&Definition>], context: &Context) -> Result<Vec<Images>, Fault> {
    let subject = |map: &Map| format!("the texture {}", quoted(text::name(&map.name)));
    let mut users = BTreeMap::<_, Vec<(usize, Role, &Map)>>::new();
    for (index, definition) in definitions.iter().enumerate().filter_map(|(index, found)| Some((index, (*found)?))) {
        for (&role, map) in definition.maps.iter().filter(|(role, _)| definition.uses(**role)) {
            let mut spellings = [text::spellings(&map.name), text::spellings(before_comment(&map.name))].concat();
            spellings.dedup();
            let path = context.resolver.find(&spellings, definition.folder.as_deref());
            if let Some(path) = context.optional(subject(map), path)? {
                users.entry(path).or_default().push((index, role, map));
            }
        }
    }
    let users = Vec::from_iter(users);
    let decoded: Vec<_> = users.par_iter().with_max_len(1).map(|(path, _)| context.texture(path)).collect();
    let mut images = vec![Images::new(); definitions.len()];
    for ((_, users), texture) in users.iter().zip(decoded) {
        if let Some(texture) = context.optional(subject(users[0].2), texture)? {
            for &(index, role, _) in users {
                let is_data = !matches!(role, Role::Diffuse | Role::Ambient | Role::Emissive | Role::Opacity);
                images[index].insert(role, if is_data { context.data_texture(&texture) } else { texture.clone() });
            }
        }
    }
    Ok(images)
}

impl Map {
    fn placing(&self, texture: Texture) -> TextureMap {
        let scale = Vec2::select(self.scale.cmpeq(Vec2::ZERO), Vec2::ONE, self.scale);
        // The options are for a v that runs up the image.
        let offset = Vec2::new(self.offset.x, 1.0 - scale.y - self.offset.y);
        let sampler = Sampler { wrap: [if self.clamp { Wrap::Clamp } else { Wrap::Repeat }; 2], ..Sampler::default() };
        TextureMap { sampler, transform: Affine2::from_scale_angle_translation(scale, 0.0, offset), ..texture.into() }
    }
}

impl Definition {
    /// Whether an image is used: some only stand in for another.
    fn uses(&self, role: Role) -> bool {
        let lacks = |other: Role| !self.maps.contains_key(&other);
        match role {
            Role::Ambient => lacks(Role::Diffuse),
            Role::Bump => lacks(Role::Normal),
            Role::Shininess => lacks(Role::Roughness) && self.is_from_blender,
            _ => true,
        }
    }

    fn color(&self, written: Vec3) -> Color {
        // What is brighter than white keeps its hue and its strength.
        let strength = written.max_element().max(1.0);
        let [r, g, b] = (written / strength).to_array();
        let [r, g, b] =
            [r, g, b].map(|value| strength * if self.is_from_blender { value } else { Color::decode_srgb(value) });
        Color::linear(r, g, b)
    }

    fn plain(&self, ignores_opacity: bool) -> Material {
        // A black Kd beside an image is only a placeholder.
        let is_meant = |diffuse: &Vec3| *diffuse != Vec3::ZERO || !self.maps.contains_key(&Role::Diffuse);
        let in_range =
            |diffuse: Vec3| if diffuse.max_element() < 2.0 { diffuse } else { diffuse / 255.0 }.min(Vec3::ONE);
        let base = self.diffuse.filter(is_meant).map_or(Material::default().base_color, |it| self.color(in_range(it)));
        // MeshLab and others write `Tr 1` for what is opaque.
        let from_transparency = self.transparency.filter(|&clear| clear < 1.0).map(|clear| 1.0 - clear);
        let opacity = self.opacity.or(from_transparency).filter(|_| !ignores_opacity).unwrap_or(1.0);
        let is_matt = self.specular == Some(Vec3::ZERO) || self.illumination.is_some_and(|model| model < 2.0);
        let from_shininess = match self.shininess.map(|exponent| exponent.max(0.0)) {
            Some(exponent) if self.is_from_blender => 1.0 - (exponent / 1000.0).sqrt(),
            _ if is_matt => 1.0,
            // The Beckmann lobe of the same width (Walter et al. 2007), as perceptual roughness.
            Some(exponent) => (2.0 / (exponent + 2.0)).powf(0.25),
            None => 0.5,
        };
        let reflects = self.is_from_blender && self.illumination.is_some_and(|model| model == 3.0 || model == 6.0);
        let from_ambient = self.ambient.filter(|_| reflects).map_or(0.0, |ambient| ambient.x);
        self.with_layers(Material {
            name: self.name.clone(),
            roughness: self.roughness.unwrap_or(from_shininess).clamp(0.0, 1.0),
            metallic: self.metallic.unwrap_or(from_ambient).clamp(0.0, 1.0),
            emissive: self
                .color(self.emissive.filter(|_| !self.maps.contains_key(&Role::Emissive)).unwrap_or_default()),
            double_sided: true,
            ..Material::new(base.with_alpha(opacity.clamp(0.0, 1.0)))
        })
    }

    /// Adds the index of refraction, the clearcoat, the sheen and the anisotropy.
    fn with_layers(&self, mut material: Material) -> Material {
        // Exporters write 0 or 1 for an index that was never set. Taken at its word, it would end all reflection.
        let ior = self.ior.filter(|ior| (1.01..=10.0).contains(ior));
        let factors = [
            (Factor::Ior, ior),
            (Factor::Clearcoat, self.clearcoat),
            (Factor::ClearcoatRoughness, self.clearcoat_roughness),
            (Factor::Anisotropy, self.anisotropy),
            (Factor::AnisotropyRotation, self.anisotropy_rotation.map(|turns| turns * std::f32::consts::TAU)),
        ];
        factors.into_iter().for_each(|(factor, value)| material.set_factor(factor, value.as_slice()));
        if let Some(sheen) = self.sheen.filter(|&sheen| sheen != Vec3::ZERO) {
            material.set_factor(Factor::SheenColor, &sheen.to_array());
            material.sheen_roughness = SHEEN_ROUGHNESS;
        }
        material
    }

    /// As in Blender, an image takes the place of its colour or number.
    fn textured(&self, mut material: Material, images: &Images, baker: &mut Baker) -> Result<Material, Fault> {
        let find = |roles: &[Role]| roles.iter().find_map(|role| Some((images.get(role)?, self.maps.get(role)?)));
        let colors = find(&[Role::Diffuse, Role::Ambient]);
        if let Some((texture, map)) = colors {
            material.base_color = Color::WHITE.with_alpha(material.base_color.a);
            material.base_color_map = Some(map.placing(texture.clone()));
            // Without `map_d`, alpha may hold anything; only a clean cut-out is taken as one.
            if let (AlphaMode::Opaque, mask @ AlphaMode::Mask(_)) = (material.alpha_mode, alpha_mode(texture)) {
                material.alpha_mode = mask;
            }
        }
        if let Some((texture, map)) = find(&[Role::Opacity]) {
            let merged = baker.with_opacity(colors.map(|(texture, _)| texture), (texture, map.channel))?;
            if material.base_color.a == 0.0 || material.base_color.a == 1.0 {
                (material.base_color.a, material.alpha_mode) = (1.0, alpha_mode(&merged));
            }
            material.base_color_map = Some(colors.map_or(map, |(_, map)| map).placing(merged));
        }
        let (rough, metal) = (find(&[Role::Roughness, Role::Shininess]), find(&[Role::Metallic]));
        if let Some((_, map)) = rough.or(metal) {
            let [rough, metal] = [rough, metal].map(|found| found.map(|(texture, map)| (texture, map.channel)));
            material.metallic_roughness_map = Some(map.placing(baker.surface(rough, metal)?));
            material.roughness = rough.map_or(material.roughness, |_| 1.0);
            material.metallic = metal.map_or(material.metallic, |_| 1.0);
        }
        if let Some((texture, map)) = find(&[Role::Normal, Role::Bump]) {
            let is_bump = !images.contains_key(&Role::Normal);
            let normals = if is_bump { baker.normals((texture, map.channel))? } else { texture.clone() };
            (material.normal_map, material.normal_scale) = (Some(map.placing(normals)), map.bump_scale);
        }
        if let Some((texture, map)) = find(&[Role::Sheen]) {
            (material.sheen_color, material.sheen_roughness) = (Color::WHITE, SHEEN_ROUGHNESS);
            material.sheen_color_map = Some(map.placing(texture.clone()));
        }
        if let Some((texture, map)) = find(&[Role::Emissive]) {
            material.emissive = self.color(self.emissive.filter(|&tint| tint != Vec3::ZERO).unwrap_or(Vec3::ONE));
            material.emissive_map = Some(map.placing(texture.clone()));
        }
        Ok(material)
    }
}
