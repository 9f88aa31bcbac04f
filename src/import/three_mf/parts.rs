//! An object's triangles as meshes with materials.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use glam::Vec3;

use super::document::Object;
use super::properties::{Corner, Look, Properties};
use super::{Package, read_part};
use crate::import::error::{Fault, quoted};
use crate::import::geometry::{self, CREASE_ANGLE, Carver};
use crate::scene::{Color, Material, MaterialId, Mesh, Part, Scene, Texture, TextureMap, Topology};

/// An image is laid over at most this many colours. Past that, it is drawn as it is.
const MAX_BACKED_IMAGES: usize = 16;

/// Makes the parts of the objects in one document, and each of their materials once.
#[derive(Default)]
pub(super) struct Painter {
    materials: HashMap<Look, MaterialId>,
    /// By path, the images that could be read.
    images: HashMap<String, Option<Texture>>,
    backed_images: usize,
}

impl Painter {
    pub(super) fn parts(
        &mut self,
        object: Object,
        properties: &Properties,
        package: &Package,
        scene: &mut Scene,
    ) -> Result<Vec<Part>, Fault> {
        if object.triangles.is_empty() {
            return Ok(Vec::new());
        }
        let corner = |triangle: usize, at: usize| match object.paints.get(triangle).copied().unwrap_or(object.paint) {
            Some(paint) => properties.corner(paint.group, paint.entries[at]),
            None => Ok(Corner::PLAIN),
        };
        let mut by_look: BTreeMap<Look, Vec<u32>> = BTreeMap::new();
        for triangle in 0..object.triangles.len() {
            let [first, ..] = [corner(triangle, 0)?, corner(triangle, 1)?, corner(triangle, 2)?];
            by_look.entry(first.look).or_default().push(triangle as u32);
        }
        let whole = geometry::mesh_from_f64(Topology::Triangles, object.positions, object.triangles.into_flattened())?;
        let whole = whole.with_generated_normals(CREASE_ANGLE);
        let (mut carver, mut parts) = (Carver::new(&whole), Vec::new());
        for (look, triangles) in by_look {
            let indices = triangles.iter().flat_map(|&triangle| whole.faces()[triangle as usize]).collect();
            // Every corner has been found above.
            let corner_at = |index: usize| corner(triangles[index / 3] as usize, index % 3).unwrap_or(Corner::PLAIN);
            let mesh = dressed(carver.piece(Topology::Triangles, indices), look, corner_at)?;
            if !self.materials.contains_key(&look) {
                let material = self.material(look, properties, package)?.with_double_sided(true);
                self.materials.insert(look, scene.add_material(material));
            }
            parts.push(Part { mesh: scene.add_mesh(mesh), material: self.materials[&look] });
        }
        Ok(parts)
    }

    fn material(&mut self, look: Look, properties: &Properties, package: &Package) -> Result<Material, Fault> {
        let material = match look {
            Look::Plain => None,
            Look::VertexColors => Some(Material::new(Color::WHITE)),
            Look::Named { group, entry } => {
                properties.material(group, entry).map(|(name, color)| Material::new(*color).with_name(name))
            }
            Look::Textured { image, backing } => {
                let missing = || Fault::invalid(format!("it uses the texture {image}, but there is none of that id"));
                let (path, sampler) = properties.images.get(&image).ok_or_else(missing)?;
                let texture = self.image(path, backing, package)?;
                texture.map(|texture| Material::textured(TextureMap { sampler: *sampler, ..texture.into() }))
            }
        };
        Ok(material.unwrap_or_default())
    }

    fn image(&mut self, path: &str, backing: Option<[u8; 4]>, package: &Package) -> Result<Option<Texture>, Fault> {
        let context = package.context;
        if !self.images.contains_key(path) {
            let texture =
                read_part(&package.files, path).and_then(|bytes| context.decode_texture(&bytes, Path::new(path)));
            self.images
                .insert(path.to_owned(), context.optional(format_args!("the texture {}", quoted(path)), texture)?);
        }
        let Some(mut texture) = self.images[path].clone() else { return Ok(None) };
        if let Some(backing) = backing.filter(|_| self.backed_images < MAX_BACKED_IMAGES) {
            self.backed_images += 1;
            context.size_to_bake([&texture])?;
            let backing = Color::from_srgb8(backing).rgb();
            for pixel in texture.rgba_mut().as_chunks_mut::<4>().0.iter_mut().filter(|[.., alpha]| *alpha < 255) {
                let top = Color::from_srgb8(*pixel);
                let Vec3 { x, y, z } = backing.lerp(top.rgb(), top.a);
                *pixel = Color::linear(x, y, z).to_srgb8();
            }
        }
        Ok(Some(texture))
    }
}

/// The mesh with the UVs and colours that its look needs.
fn dressed(mut mesh: Mesh, look: Look, corner_at: impl Fn(usize) -> Corner) -> Result<Mesh, Fault> {
    let is_textured = matches!(look, Look::Textured { .. });
    if is_textured {
        let (split, uvs) = mesh.split_by_corner(|index| corner_at(index).uv);
        mesh = split.with_uvs(0, uvs)?;
    }
    let is_tinted = || (0..mesh.indices().len()).any(|index| corner_at(index).color != Color::WHITE);
    if look == Look::VertexColors || (is_textured && is_tinted()) {
        // The specification has a colour's alpha count only between layers.
        let (split, colors) = mesh.split_by_corner(|index| corner_at(index).color.with_alpha(1.0));
        mesh = split.with_colors(colors)?;
    }
    Ok(mesh)
}
