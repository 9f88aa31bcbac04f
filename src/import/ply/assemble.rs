//! A PLY's tables to a scene.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;

use rayon::prelude::*;

use super::tables::Tables;
use crate::import::cloud::Cloud;
use crate::import::context::Context;
use crate::import::error::{Fault, Place, quoted};
use crate::import::geometry::{self, CREASE_ANGLE, Carver, Triangles};
use crate::import::text;
use crate::scene::{AlphaMode, Color, Material, Mesh, Node, Scene, Texture, Topology};

pub(super) fn scene(mut tables: Tables, texture_names: &[Vec<u8>], context: &Context) -> Result<Scene, Fault> {
    if let Some(cloud) = tables.cloud.take() {
        return cloud.into_scene(context);
    }
    if tables.corners.is_empty() && tables.strips.is_empty() && tables.edges.is_empty() {
        return cloud_of_vertices(&tables)?.into_scene(context);
    }
    fill_holes(&mut tables, context)?;
    let has_uvs = tables.uvs.len() + tables.corner_uvs.len() > 0;
    let textures = read_textures(if has_uvs { texture_names } else { &[] }, &tables.face_textures, context)?;
    choose_colors(&mut tables, !textures.is_empty());

    let mut triangles = Triangles::cut(&tables.positions, take(&mut tables.corners), &take(&mut tables.face_sizes));
    let mut indices = take(&mut triangles.indices);
    indices.append(&mut tables.strips);
    let mut mesh = geometry::mesh_from_f64(Topology::Triangles, take(&mut tables.positions), indices)?;
    mesh = geometry::with_file_normals(mesh, take(&mut tables.normals))?;
    if !tables.colors.is_empty() {
        mesh = mesh.with_colors(take(&mut tables.colors))?;
    }
    if !tables.uvs.is_empty() {
        mesh = mesh.with_uvs(0, take(&mut tables.uvs))?;
    }
    let edges = (!tables.edges.is_empty()).then(|| Carver::new(&mesh).piece(Topology::Lines, take(&mut tables.edges)));
    let mesh = dress_faces(mesh, &tables, &triangles)?;

    // The triangles of strips come after those of the faces, and have nothing of their own.
    let texture_of = |triangle| {
        let number = tables.face_textures.get(triangles.polygon_of(triangle)).copied().unwrap_or(0);
        textures.contains_key(&number).then_some(number)
    };
    let mut scene = Scene::new();
    let mut node = Node::new(&context.stem);
    for (number, mesh) in split_by_texture(mesh, texture_of).into_iter().chain(edges.map(|edges| (None, edges))) {
        if !mesh.indices().is_empty() {
            let material = scene.add_material(material(&mesh, number.map(|number| &textures[&number])));
            node = node.with_mesh(scene.add_mesh(mesh), material);
        }
    }
    scene.add(node)?;
    Ok(scene)
}

/// The vertices of a file whose faces turn out to be empty.
fn cloud_of_vertices(tables: &Tables) -> Result<Cloud, Fault> {
    let mut cloud = Cloud::default();
    for (at, &position) in tables.positions.iter().enumerate() {
        let (normal, color) = (tables.normals.get(at).copied(), tables.colors.get(at).copied());
        cloud.push(position, normal, color, || Place::Item(format!("vertex {at}")))?;
    }
    Ok(cloud)
}

/// Makes every position finite. Depth cameras write NaN where they saw nothing, which does no harm unless a face uses it.
fn fill_holes(tables: &mut Tables, context: &Context) -> Result<(), Fault> {
    let Some(place) = tables.first_hole.take() else { return Ok(()) };
    let is_finite = |vertex: &u32| tables.positions[*vertex as usize].as_vec3().is_finite();
    if !tables.corners.iter().chain(&tables.strips).chain(&tables.edges).all(is_finite) {
        return Err(geometry::not_finite(place));
    }
    geometry::warn_of_holes(&place, context);
    let any = tables.positions.iter().copied().find(|position| position.as_vec3().is_finite()).unwrap_or_default();
    tables.positions.iter_mut().filter(|position| !position.as_vec3().is_finite()).for_each(|hole| *hole = any);
    Ok(())
}

/// The images that faces use and that can be read, by their numbers.
fn read_textures(names: &[Vec<u8>], of_faces: &[u32], context: &Context) -> Result<BTreeMap<u32, Texture>, Fault> {
    let runs = of_faces.chunk_by(PartialEq::eq).map(|run| run[0]);
    let used: BTreeSet<u32> = runs.chain(of_faces.is_empty().then_some(0)).collect();
    let named: Vec<_> = used.into_iter().filter_map(|number| Some((number, names.get(number as usize)?))).collect();
    let read = |(number, name): (u32, &Vec<u8>)| {
        let texture = context.resolver.find(&text::spellings(name), None).and_then(|path| context.texture(&path));
        let texture = context.optional(format_args!("the texture {}", quoted(text::name(name))), texture);
        texture.map(|texture| Some((number, texture?))).transpose()
    };
    named.into_par_iter().filter_map(read).collect()
}

/// Keeps one source of colour. MeshLab writes all that it has, and a plain one for what it has not.
fn choose_colors(tables: &mut Tables, has_texture: bool) {
    let varies = |colors: &[Color]| colors.iter().any(|color| *color != colors[0]);
    let vertices_say_nothing =
        tables.colors.first().is_none_or(|first| *first == Color::WHITE) || varies(&tables.face_colors);
    let faces_win = !tables.face_colors.is_empty() && !varies(&tables.colors) && vertices_say_nothing;
    if has_texture || faces_win {
        tables.colors = Vec::new();
    }
    if has_texture || !faces_win {
        tables.face_colors = Vec::new();
    }
}

/// Gives the triangles normals if they have none, and what the file says of each face and corner.
fn dress_faces(mut mesh: Mesh, tables: &Tables, triangles: &Triangles) -> Result<Mesh, Fault> {
    if mesh.normals().is_empty() {
        mesh = mesh.with_generated_normals(CREASE_ANGLE);
    }
    if !tables.corner_uvs.is_empty() {
        let uv = |index| tables.corner_uvs.get(triangles.corner_of(index)).copied().unwrap_or_default();
        let (split, uvs) = mesh.split_by_corner(uv);
        mesh = split.with_uvs(0, uvs)?;
    }
    if !tables.face_colors.is_empty() {
        let color = |index: usize| *tables.face_colors.get(triangles.polygon_of(index / 3)).unwrap_or(&Color::WHITE);
        let (split, colors) = mesh.split_by_corner(color);
        mesh = split.with_colors(colors)?;
    }
    Ok(mesh)
}

fn split_by_texture(mesh: Mesh, texture_of: impl Fn(usize) -> Option<u32>) -> Vec<(Option<u32>, Mesh)> {
    let first = texture_of(0);
    if (1..mesh.faces().len()).all(|triangle| texture_of(triangle) == first) {
        return vec![(first, mesh)];
    }
    let mut indices: BTreeMap<Option<u32>, Vec<u32>> = BTreeMap::new();
    for (triangle, face) in mesh.faces().iter().enumerate() {
        indices.entry(texture_of(triangle)).or_default().extend(face);
    }
    let mut carver = Carver::new(&mesh);
    indices.into_iter().map(|(number, indices)| (number, carver.piece(Topology::Triangles, indices))).collect()
}

fn material(mesh: &Mesh, texture: Option<&Texture>) -> Material {
    let is_clear = |&vertex: &u32| mesh.colors()[vertex as usize].a < 1.0;
    match texture {
        Some(texture) => Material::textured(texture.clone()).with_double_sided(true),
        None if !mesh.colors().is_empty() && mesh.indices().iter().any(is_clear) => {
            geometry::plain_material(mesh).with_alpha_mode(AlphaMode::Blend)
        }
        None => geometry::plain_material(mesh),
    }
}
