//! Lambert, Phong and the physical materials of Maya, 3ds Max and Blender, which ufbx maps to one set of parameters.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use glam::{Affine2, Vec2, Vec3};
use ufbx::{MaterialMap, ShaderType};

use super::Fbx;
use crate::import::error::{Fault, quoted};
use crate::import::maps::{Baker, alpha_mode};
use crate::import::{geometry, text};
use crate::scene::{AlphaMode, Color, Material, MaterialId, Mesh, Sampler, Scene, Texture, TextureMap, Wrap};

/// What a material's form depends on: its index in the file, whether the mesh has UVs and colours, and the name of its
/// second UV set.
type Key = (Option<u32>, bool, bool, Option<String>);

/// Where an image's bytes are. Each is decoded once.
#[derive(PartialEq, Eq, Hash)]
enum Origin {
    /// At this address, in the parsed file.
    Embedded(usize),
    File(PathBuf),
}

pub(super) struct Materials<'a> {
    fbx: &'a Fbx<'a>,
    known: HashMap<Key, MaterialId>,
    images: HashMap<Origin, Option<Texture>>,
    baker: Baker<'a>,
}

/// A number from 0 to 1, if the file gives one.
fn share(map: &MaterialMap) -> Option<f32> {
    Some(map.value_vec4.x as f32).filter(|value| map.has_value && value.is_finite()).map(|value| value.clamp(0.0, 1.0))
}

fn rgb(map: &MaterialMap) -> Option<Vec3> {
    let ufbx::Vec4 { x, y, z, .. } = map.value_vec4;
    let rgb = Vec3::new(x as f32, y as f32, z as f32);
    (map.has_value && rgb.is_finite()).then(|| rgb.max(Vec3::ZERO))
}

fn color_of(rgb: Vec3) -> Color {
    Color::linear(rgb.x, rgb.y, rgb.z)
}

/// Exporters disagree on how the transparency's factor and colour combine, but most also write the result.
fn opacity(source: &ufbx::Material) -> f32 {
    let written = ufbx::find_prop(&source.element.props, "Opacity").map(|it| it.value_vec4.x as f32);
    let tint = rgb(&source.fbx.transparency_color).map_or(0.0, |tint| tint.element_sum() / 3.0);
    let combined = 1.0 - tint * share(&source.fbx.transparency_factor).unwrap_or(0.0);
    let opacity = share(&source.pbr.opacity).or(written).unwrap_or(combined);
    // Nobody exports what cannot be seen, so there the exporter meant the opposite.
    if opacity > 0.0 { opacity.min(1.0) } else { 1.0 }
}

/// The material without its images.
fn plain(source: &ufbx::Material) -> Material {
    let pbr = &source.pbr;
    let is_legacy = matches!(source.shader_type, ShaderType::Unknown | ShaderType::FbxLambert | ShaderType::FbxPhong);
    let linear = |rgb: Vec3| if is_legacy { rgb.map(Color::decode_srgb) } else { rgb };
    // Maya and Blender both write a diffuse factor of 0.8 that their own pictures do not show.
    let strength =
        if is_legacy || source.shader_type == ShaderType::BlenderPhong { None } else { share(&pbr.base_factor) };
    let base = rgb(&pbr.base_color).map(|rgb| linear(rgb.min(Vec3::ONE)) * strength.unwrap_or(1.0));
    let base = base.map_or(Material::default().base_color, color_of).with_alpha(opacity(source));
    let is_matt = is_legacy && rgb(&pbr.specular_color).is_none_or(|specular| specular == Vec3::ZERO);
    let mut material = Material {
        name: source.element.name.to_string(),
        roughness: if is_matt { 1.0 } else { share(&pbr.roughness).unwrap_or(0.5) },
        metallic: share(&pbr.metalness).unwrap_or(0.0),
        emissive: color_of(linear(rgb(&pbr.emission_color).unwrap_or_default()) * emission_strength(source)),
        double_sided: true,
        unlit: source.features.unlit.enabled,
        ..Material::new(base)
    };
    if source.features.pbr.enabled && source.shader_type != ShaderType::BlenderPhong {
        material.transmission = share(&pbr.transmission_factor).unwrap_or(0.0);
        material.clearcoat = share(&pbr.coat_factor).unwrap_or(0.0);
        material.clearcoat_roughness = share(&pbr.coat_roughness).unwrap_or(0.0);
    }
    material
}

fn emission_strength(source: &ufbx::Material) -> f32 {
    rgb(&source.pbr.emission_factor).map_or(1.0, |factor| factor.x.min(1e6))
}

impl<'a> Materials<'a> {
    pub(super) fn new(fbx: &'a Fbx) -> Self {
        Self { fbx, known: HashMap::new(), images: HashMap::new(), baker: Baker::new(fbx.context) }
    }

    /// The material for a piece of one of the file's meshes.
    pub(super) fn add(
        &mut self,
        source: Option<&ufbx::Material>,
        whole: &ufbx::Mesh,
        piece: &Mesh,
        scene: &mut Scene,
    ) -> Result<MaterialId, Fault> {
        let second_set = whole.uv_sets.get(1).filter(|set| *set.name != *whole.uv_sets[0].name).map(|set| &*set.name);
        let (has_uvs, has_colors) = (!piece.uvs(0).is_empty(), source.is_none() && !piece.colors().is_empty());
        let key = (source.map(|it| it.element.typed_id), has_uvs, has_colors, second_set.map(str::to_owned));
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        let material = match source {
            Some(source) if has_uvs => self.textured(source, second_set)?,
            Some(source) => plain(source),
            None => geometry::plain_material(piece),
        };
        Ok(*self.known.entry(key).or_insert(scene.add_material(material)))
    }

    /// As in the programs that write FBX, an image takes the place of its colour or number.
    fn textured(&mut self, source: &ufbx::Material, second_set: Option<&str>) -> Result<Material, Fault> {
        let (mut material, pbr, legacy) = (plain(source), &source.pbr, &source.fbx);
        let mut first_of = |maps: &[&MaterialMap]| self.map(maps, second_set);
        let colors = first_of(&[&pbr.base_color, &legacy.diffuse_color])?;
        let opacity = first_of(&[&pbr.opacity, &legacy.transparency_color, &legacy.transparency_factor])?;
        let emissive = first_of(&[&pbr.emission_color])?;
        let data =
            [&[&pbr.roughness][..], &[&pbr.metalness], &[&pbr.normal_map, &legacy.bump], &[&pbr.ambient_occlusion]];
        let [rough, metal, normal, occlusion] = data.map(first_of);
        let context = self.fbx.context;
        let as_data = |map: TextureMap| TextureMap { texture: context.data_texture(&map.texture), ..map };
        let [rough, metal, normal, occlusion] = [rough?, metal?, normal?, occlusion?].map(|map| map.map(as_data));

        if let Some(map) = &colors {
            material.base_color = Color::WHITE.with_alpha(material.base_color.a);
            if let (AlphaMode::Opaque, mask @ AlphaMode::Mask(_)) = (material.alpha_mode, alpha_mode(&map.texture)) {
                material.alpha_mode = mask;
            }
        }
        material.base_color_map = match opacity {
            Some(opacity) => {
                let texture =
                    self.baker.with_opacity(colors.as_ref().map(|it| &it.texture), (&opacity.texture, None))?;
                (material.base_color.a, material.alpha_mode) = (1.0, alpha_mode(&texture));
                Some(TextureMap { texture, ..colors.unwrap_or(opacity) })
            }
            None => colors,
        };
        if let Some(placed) = rough.as_ref().or(metal.as_ref()) {
            let [rough, metal] = [&rough, &metal].map(|map| map.as_ref().map(|map| (&map.texture, None)));
            material.metallic_roughness_map =
                Some(TextureMap { texture: self.baker.surface(rough, metal)?, ..placed.clone() });
            material.roughness = rough.map_or(material.roughness, |_| 1.0);
            material.metallic = metal.map_or(material.metallic, |_| 1.0);
        }
        if let Some(map) = normal {
            material.normal_map = Some(TextureMap { texture: self.baker.normals((&map.texture, None))?, ..map });
        }
        if emissive.is_some() {
            let strength = Some(emission_strength(source)).filter(|&strength| strength > 0.0).unwrap_or(1.0);
            material.emissive = color_of(Vec3::splat(strength));
        }
        Ok(Material { emissive_map: emissive, occlusion_map: occlusion, ..material })
    }

    /// The image of the first of some parameters that has one, unless it cannot be read. Of layers, the lowest is taken.
    fn map(&mut self, maps: &[&MaterialMap], second_set: Option<&str>) -> Result<Option<TextureMap>, Fault> {
        let textures = maps.iter().filter(|map| map.texture_enabled).filter_map(|map| map.texture.as_deref());
        let Some(source) = textures.flat_map(|texture| &texture.file_textures).next() else { return Ok(None) };
        let Some(texture) = self.image(source)? else { return Ok(None) };
        let wrap = [source.wrap_u, source.wrap_v]
            .map(|it| if it == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
        // The file's transform is for a v that runs up the image.
        let flip = Affine2::from_scale_angle_translation(Vec2::new(1.0, -1.0), 0.0, Vec2::Y);
        let m = ufbx::transform_to_matrix(&source.uv_transform);
        let placing = Affine2::from_cols_array(&[m.m00, m.m10, m.m01, m.m11, m.m03, m.m13].map(|value| value as f32));
        let is_placed = source.has_uv_transform && placing.is_finite() && placing.matrix2.determinant() != 0.0;
        Ok(Some(TextureMap {
            sampler: Sampler { wrap, ..Sampler::default() },
            uv_set: u8::from(second_set == Some(&*source.uv_set)),
            transform: if is_placed { flip * placing * flip } else { Affine2::IDENTITY },
            ..texture.into()
        }))
    }

    fn image(&mut self, source: &ufbx::Texture) -> Result<Option<Texture>, Fault> {
        let context = self.fbx.context;
        let names = [&source.raw_relative_filename, &source.raw_absolute_filename, &source.raw_filename];
        let spellings: Vec<String> =
            names.iter().filter(|name| !name.is_empty()).flat_map(|name| text::spellings(name)).collect();
        let name = spellings.first().map_or(&*source.element.name, String::as_str);
        let subject = format!("the texture {}", quoted(name));
        // Textures that name one file share the content that one of them embeds.
        let shared = self.fbx.file.texture_files.get(source.file_index as usize).map(|file| &*file.content);
        let content = Some(&*source.content).filter(|own| !own.is_empty()).or(shared).unwrap_or_default();
        let origin = match content {
            [] if spellings.is_empty() => return Ok(None),
            [] => context.resolver.find(&spellings, None).map(Origin::File),
            _ => Ok(Origin::Embedded(content.as_ptr() as usize)),
        };
        let Some(origin) = context.optional(&subject, origin)? else { return Ok(None) };
        if let Some(known) = self.images.get(&origin) {
            return Ok(known.clone());
        }
        let texture = match &origin {
            Origin::Embedded(_) => context.decode_texture(content, Path::new(name)),
            Origin::File(path) => context.texture(path),
        };
        Ok(self.images.entry(origin).or_insert(context.optional(subject, texture)?).clone())
    }
}
