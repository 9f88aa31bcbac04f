//! The JSON files that go with the pictures: the names of the ids, and the cameras.

use std::path::Path;

use clipspace::Scene;
use clipspace::cameras::CameraSet;

use super::outputs::{OutputFlags, normalized};
use crate::cli::sequence::Sequence;
use crate::cli::{Failure, refuse};

/// An object from each id that can appear to its node's path, in the order of the ids.
pub fn id_names(scene: &Scene) -> Result<Vec<u8>, Failure> {
    // In a very deep graph, the paths' total length grows as the square of the depth.
    const MAX_BYTES: usize = 1 << 28;
    let mut nodes: Vec<_> = scene.instances().map(|instance| instance.node()).collect();
    let id = |node: &Option<clipspace::NodeId>| node.map_or(u32::MAX, |node| node.number());
    nodes.sort_by_key(id);
    nodes.dedup();
    let mut text = String::from("{");
    for (index, node) in nodes.iter().enumerate() {
        let path = node.map_or(Ok("(drawn without a node)".into()), |node| scene.path(node))?;
        let separator = if index == 0 { "" } else { "," };
        text += &format!("{separator}\n  \"{}\": {}", id(node), serde_json::Value::String(path));
        if text.len() > MAX_BYTES {
            refuse!("--ids: the paths of the nodes come to over {} MiB", MAX_BYTES >> 20);
        }
    }
    Ok((text + "\n}\n").into_bytes())
}

/// The cameras of all frames, whichever of them this process drew. Names are relative to the file at `path`.
pub fn transforms(sequence: &mut Sequence, flags: &OutputFlags, model: &Path, path: &Path) -> Result<Vec<u8>, Failure> {
    let here = std::env::current_dir().unwrap_or_default();
    let folder = normalized(&here, &path.join(".."));
    let relative = |file: &Path| relative_to(&folder, &normalized(&here, file));
    let mut set = CameraSet::default();
    for index in 0..sequence.count() {
        let files = flags.frame_files(model, index);
        let mut frame = sequence.go_to(index)?.with_file_path(relative(&files.output));
        frame.depth_file_path = files.depth.as_deref().map(relative);
        frame.time_seconds = sequence.time(index);
        set.shots.push(frame);
    }
    let text = if flags.nerf { set.to_nerf_json() } else { set.to_json() };
    text.map(String::into_bytes).map_err(|error| Failure::Input(format!("cannot write {}: {error}", path.display())))
}

/// With `/` between its parts on every system.
fn relative_to(folder: &Path, file: &Path) -> String {
    let shared = folder.iter().zip(file).take_while(|(a, b)| a == b).count();
    let up = folder.iter().skip(shared).map(|_| "..".into());
    up.chain(file.iter().skip(shared).map(|part| part.to_string_lossy())).collect::<Vec<_>>().join("/")
}
