//! `clipspace info`: what is in a model.

use std::collections::HashMap;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clipspace::import::Model;
use clipspace::scene::Topology;
use clipspace::{NodeId, Scene};
use serde_json::{Value, json};

use super::Failure;
use super::console::{self, number, numbers};
use super::flags::ImportFlags;

const EXAMPLES: &str = "\
Examples:
  clipspace info assets/robot.glb --tree
  clipspace info assets/part.stl --json";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The model
    file: PathBuf,

    /// List the nodes too, each with the number that --node and --hide take
    #[arg(long)]
    tree: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    import: ImportFlags,
}

pub fn run(args: Args) -> Result<(), Failure> {
    // The system frees a large scene sooner at exit.
    let model = ManuallyDrop::new(args.import.read(&args.file)?);
    if args.json {
        let mut facts = to_json(&model);
        if args.tree {
            facts["tree"] = model.scene.nodes().map(|node| node_json(&model.scene, node)).collect();
        }
        return console::print_json(&facts);
    }
    console::print_table(&to_table(&model))?;
    if args.tree { console::print(tree(&model.scene)?) } else { Ok(()) }
}

fn count(scene: &Scene, topology: Topology) -> usize {
    let meshes = scene.instances().map(|instance| instance.mesh()).filter(|mesh| mesh.topology() == topology);
    meshes.map(|mesh| mesh.indices().len() / topology.corners()).sum()
}

fn vertices(scene: &Scene) -> usize {
    scene.meshes().map(|(_, mesh)| mesh.vertex_count()).sum()
}

fn lights(scene: &Scene) -> usize {
    scene.nodes().filter(|&node| matches!(scene.light(node), Ok(Some(_)))).count()
}

fn to_json(model: &Model) -> Value {
    let (scene, bounds) = (&model.scene, model.scene.bounds());
    let animations = scene.animations();
    json!({
        "format": model.format.to_string(),
        "files": model.files.iter().map(|file| file.to_string_lossy()).collect::<Value>(),
        "triangles": scene.triangle_count(),
        "lines": count(scene, Topology::Lines),
        "points": count(scene, Topology::Points),
        "vertices": vertices(scene),
        "area": scene.area(),
        "bounds": (!bounds.is_empty()).then(|| [bounds.min.to_array(), bounds.max.to_array()]),
        "nodes": scene.node_count(),
        "meshes": scene.meshes().count(),
        "materials": scene.materials().count(),
        "lights": lights(scene),
        "cameras": scene.cameras().count(),
        "camera_names": scene.cameras().map(|node| scene.name(node).ok()).collect::<Value>(),
        "animations": animations.len(),
        "animation_names": animations.iter().map(|animation| animation.name()).collect::<Value>(),
        "animation_seconds": animations.iter().map(|animation| animation.duration()).collect::<Value>(),
        "variants": scene.variants().iter().map(|variant| variant.name()).collect::<Value>(),
        "warnings": model.warnings,
    })
}

fn node_json(scene: &Scene, node: NodeId) -> Value {
    json!({
        "id": node.number(),
        "name": scene.name(node).ok(),
        "parent": scene.parent(node).ok().flatten().map(NodeId::number),
        "triangles": own_triangles(scene, node),
        "extras": scene.extras(node).ok().flatten().and_then(|text| text.parse::<Value>().ok()),
    })
}

fn own_triangles(scene: &Scene, node: NodeId) -> usize {
    let parts = scene.parts(node).unwrap_or_default();
    parts.iter().filter_map(|part| scene.mesh(part.mesh).ok()).map(|mesh| mesh.faces().len()).sum()
}

fn to_table(model: &Model) -> Vec<(&'static str, String)> {
    let (scene, bounds) = (&model.scene, model.scene.bounds());
    let mut rows = vec![("format", model.format.to_string()), ("triangles", scene.triangle_count().to_string())];
    for (label, topology) in [("lines", Topology::Lines), ("points", Topology::Points)] {
        rows.extend(Some(count(scene, topology)).filter(|&count| count > 0).map(|count| (label, count.to_string())));
    }
    rows.extend([("vertices", vertices(scene).to_string()), ("area", number(scene.area()))]);
    if !bounds.is_empty() {
        rows.push(("bounds", format!("{} to {}", numbers(bounds.min.to_array()), numbers(bounds.max.to_array()))));
        rows.push(("size", bounds.size().to_array().map(number).join(" x ")));
    }
    rows.extend([
        ("nodes", scene.node_count().to_string()),
        ("meshes", scene.meshes().count().to_string()),
        ("materials", scene.materials().count().to_string()),
        ("lights", lights(scene).to_string()),
        ("cameras", scene.cameras().count().to_string()),
    ]);
    let entry =
        |index: usize, name: &str| if name.is_empty() { format!("{index}:") } else { format!("{index}: {name},") };
    for (index, node) in scene.cameras().enumerate() {
        let is_parallel = scene.camera(node).is_ok_and(|camera| camera.lens().is_orthographic());
        let kind = if is_parallel { "orthographic" } else { "perspective" };
        rows.push(("", format!("{} {kind}", entry(index, scene.name(node).unwrap_or_default()))));
    }
    rows.push(("animations", scene.animations().len().to_string()));
    for (index, animation) in scene.animations().iter().enumerate() {
        rows.push(("", format!("{} {} s", entry(index, animation.name()), number(animation.duration()))));
    }
    if !scene.variants().is_empty() {
        rows.push(("variants", scene.variants().len().to_string()));
        rows.extend(scene.variants().iter().enumerate().map(|(index, it)| ("", format!("{index}: {}", it.name()))));
    }
    rows.push(("warnings", model.warnings.len().to_string()));
    rows
}

fn tree(scene: &Scene) -> Result<String, Failure> {
    // Without a limit, a long chain's indents would grow as the square of its length.
    const MOST_INDENT: usize = 60;
    let (mut text, mut indents) = (String::new(), HashMap::new());
    for node in scene.nodes() {
        let indent = scene.parent(node)?.map_or(0, |parent| MOST_INDENT.min(indents[&parent] + 2));
        indents.insert(node, indent);
        let (id, triangles) = (format!("#{}", node.number()), own_triangles(scene, node));
        let drawn = if triangles > 0 { format!(" ({triangles} triangles)") } else { String::new() };
        text += &format!("\n{id:10}  {:indent$}{}{drawn}", "", scene.label(node));
    }
    Ok(text)
}
