//! Finding in a scene what a flag names.

use clipspace::{NodeId, Scene};

use super::{Failure, refuse};

/// The nodes with this name; failing that, with this path; failing that, the one with this `#number`.
pub fn nodes(scene: &Scene, wanted: &str) -> Result<Vec<NodeId>, Failure> {
    let mut found: Vec<NodeId> = scene.nodes().filter(|&node| scene.name(node) == Ok(wanted)).collect();
    if found.is_empty() {
        found = at_path(scene, wanted)?;
    }
    if found.is_empty() {
        found.extend(wanted.strip_prefix('#').and_then(|number| scene.node_by_number(number.parse().ok()?)));
    }
    if found.is_empty() {
        let known = some_of(scene.nodes().map(|node| label(scene, node)));
        refuse!("there is no node '{wanted}'; the scene has {known}");
    }
    Ok(found)
}

/// As [`nodes`], where there must be only one.
pub fn node(scene: &Scene, wanted: &str) -> Result<NodeId, Failure> {
    match nodes(scene, wanted)?[..] {
        [only] => Ok(only),
        ref several => {
            let described = |&node: &NodeId| format!("#{} ({})", node.number(), scene.path(node).unwrap_or_default());
            let choices = some_of(several.iter().map(described));
            refuse!("{} nodes answer to '{wanted}'; give a path or a number: {choices}", several.len())
        }
    }
}

/// Names may hold slashes themselves, so the path is matched against them and not split.
fn at_path(scene: &Scene, path: &str) -> Result<Vec<NodeId>, Failure> {
    let mut found = Vec::new();
    let mut open: Vec<(NodeId, &str)> = scene.roots().map(|root| (root, path)).collect();
    while let Some((node, rest)) = open.pop() {
        match rest.strip_prefix(&label(scene, node)) {
            Some("") => found.push(node),
            Some(rest) if rest.starts_with('/') => open.extend(scene.children(node)?.map(|child| (child, &rest[1..]))),
            _ => {}
        }
    }
    found.reverse();
    Ok(found)
}

/// A node's name, or `#` and its number if it has none.
pub fn label(scene: &Scene, node: NodeId) -> String {
    scene.name(node).ok().filter(|name| !name.is_empty()).map_or_else(|| format!("#{}", node.number()), str::to_owned)
}

/// The node of the camera with this name or index.
pub fn camera(scene: &Scene, wanted: &str) -> Result<NodeId, Failure> {
    let cameras: Vec<NodeId> = scene.cameras().collect();
    let names = cameras.iter().map(|&node| scene.name(node)).collect::<Result<Vec<_>, _>>()?;
    Ok(cameras[by_name_or_index("camera", &names, wanted)?])
}

/// The index of the animation with this name or index.
pub fn animation(scene: &Scene, wanted: &str) -> Result<usize, Failure> {
    let names: Vec<&str> = scene.animations().iter().map(|animation| animation.name()).collect();
    by_name_or_index("animation", &names, wanted)
}

fn by_name_or_index(kind: &str, names: &[&str], wanted: &str) -> Result<usize, Failure> {
    let by_index = || wanted.parse().ok().filter(|&index| index < names.len());
    names.iter().position(|&name| name == wanted).or_else(by_index).ok_or_else(|| {
        let described = |(index, name): (usize, &&str)| match name.is_empty() {
            true => index.to_string(),
            false => format!("{index} ({name})"),
        };
        let known = some_of(names.iter().enumerate().map(described));
        Failure::Input(format!("there is no {kind} '{wanted}'; the scene has {known}"))
    })
}

/// The first few of a list.
fn some_of(mut items: impl Iterator<Item = String>) -> String {
    let first: Vec<String> = items.by_ref().take(8).collect();
    match (first.is_empty(), items.next()) {
        (true, _) => "none".into(),
        (false, None) => first.join(", "),
        (false, Some(_)) => first.join(", ") + " and more",
    }
}
