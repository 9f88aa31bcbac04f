//! Wavefront OBJ with MTL.
//!
//! tobj parses the geometry and merges its corners into vertices. It takes only tidy text, so it never sees the file:
//! a [survey](survey) sorts the faces into parts and checks them, and a [feed](feed) then hands it the vertices and
//! those faces in one plain form.

mod feed;
mod library;
mod materials;
mod meshes;
mod statements;
mod survey;

use std::collections::HashMap;

use rayon::prelude::*;

use super::context::Context;
use super::error::Fault;
use super::source::Source;
use crate::scene::{Mesh, Node, NodeId, Part, Scene};
use materials::{Look, Materials};
use survey::Survey;

pub(super) fn read(source: &Source, context: &Context) -> Result<Scene, Fault> {
    let mut survey = Survey::of(source, context)?;
    let geometry = |survey: &mut Survey| meshes::build(feed::parse(source, survey, context)?, survey);
    let (libraries, used) = (std::mem::take(&mut survey.libraries), std::mem::take(&mut survey.materials));
    let (meshes, materials) = rayon::join(|| geometry(&mut survey), || Materials::read(&libraries, &used, context));
    let (meshes, materials) = (meshes?, materials?);
    context.progress(0.95);

    let fit = |(mesh, part): (Mesh, &survey::Part)| materials.fit(part.material, mesh);
    let fitted: Vec<(Mesh, Look)> = meshes.into_par_iter().zip(&survey.parts).map(fit).collect::<Result<_, _>>()?;
    let mut scene = Scene::new();
    let (mut material_ids, mut parts) = (HashMap::new(), vec![Vec::new(); survey.groups.len()]);
    for ((mesh, look), part) in fitted.into_iter().zip(&survey.parts) {
        let material = *material_ids.entry(look).or_insert_with(|| scene.add_material(materials.material(look, &mesh)));
        parts[part.group].push(Part { mesh: scene.add_mesh(mesh), material });
    }
    let mut nodes: Vec<NodeId> = Vec::new();
    for (group, parts) in survey.groups.into_iter().zip(parts) {
        let node = scene.add(Node::new(group.name))?;
        scene.reparent(node, group.object.map(|object| nodes[object]))?;
        scene.set_parts(node, parts)?;
        nodes.push(node);
    }
    Ok(scene)
}
