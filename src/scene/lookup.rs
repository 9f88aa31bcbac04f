//! Finding in a scene what a person names.

use super::{NodeId, Scene, SceneError};

/// Finding things by what a person would type. Each error lists some of the choices.
impl Scene {
    /// The nodes with this name; failing that, with this [path](Scene::path); failing that, the one with this
    /// `#number`.
    ///
    /// # Errors
    /// If there is none.
    pub fn resolve_nodes(&self, wanted: &str) -> Result<Vec<NodeId>, SceneError> {
        let mut found: Vec<NodeId> = self.nodes().filter(|&node| self.name(node) == Ok(wanted)).collect();
        if found.is_empty() {
            found = self.at_path(wanted)?;
        }
        if found.is_empty() {
            found.extend(wanted.strip_prefix('#').and_then(|number| self.node_by_number(number.parse().ok()?)));
        }
        match found.is_empty() {
            true => Err(not_found("node", wanted, self.nodes().map(|node| self.label(node)))),
            false => Ok(found),
        }
    }

    /// The one node with this name, path or `#number`.
    ///
    /// # Errors
    /// If there is none, or more than one.
    pub fn resolve_node(&self, wanted: &str) -> Result<NodeId, SceneError> {
        match self.resolve_nodes(wanted)?[..] {
            [only] => Ok(only),
            ref several => {
                let described =
                    |&node: &NodeId| format!("#{} ({})", node.number(), self.path(node).unwrap_or_default());
                let choices = first_few(several.iter().map(described));
                Err(SceneError::Ambiguous { wanted: wanted.to_owned(), count: several.len(), choices })
            }
        }
    }

    /// The node of the camera with this name, or with this index among [`Scene::cameras`].
    ///
    /// # Errors
    /// If there is none.
    pub fn resolve_camera(&self, wanted: &str) -> Result<NodeId, SceneError> {
        let cameras: Vec<NodeId> = self.cameras().collect();
        let names = cameras.iter().map(|&node| self.name(node)).collect::<Result<Vec<_>, _>>()?;
        Ok(cameras[by_name_or_index("camera", &names, wanted)?])
    }

    /// The index of the animation with this name or index.
    ///
    /// # Errors
    /// If there is none.
    pub fn resolve_animation(&self, wanted: &str) -> Result<usize, SceneError> {
        let names: Vec<&str> = self.animations().iter().map(|animation| animation.name()).collect();
        by_name_or_index("animation", &names, wanted)
    }

    /// The index of the variant with this name or index.
    ///
    /// # Errors
    /// If there is none.
    pub fn resolve_variant(&self, wanted: &str) -> Result<usize, SceneError> {
        let names: Vec<&str> = self.variants().iter().map(|variant| variant.name()).collect();
        by_name_or_index("variant", &names, wanted)
    }

    /// A node as it stands in a path: its name, or `#` and its number if it has none.
    pub fn label(&self, node: NodeId) -> String {
        self.name(node)
            .ok()
            .filter(|name| !name.is_empty())
            .map_or_else(|| format!("#{}", node.number()), str::to_owned)
    }

    /// Names may hold slashes themselves, so the path is matched against them and not split.
    fn at_path(&self, path: &str) -> Result<Vec<NodeId>, SceneError> {
        let mut found = Vec::new();
        let mut open: Vec<(NodeId, &str)> = self.roots().map(|root| (root, path)).collect();
        while let Some((node, rest)) = open.pop() {
            match rest.strip_prefix(&self.label(node)) {
                Some("") => found.push(node),
                Some(rest) if rest.starts_with('/') => {
                    open.extend(self.children(node)?.map(|child| (child, &rest[1..])))
                }
                _ => {}
            }
        }
        found.reverse();
        Ok(found)
    }
}

fn by_name_or_index(kind: &'static str, names: &[&str], wanted: &str) -> Result<usize, SceneError> {
    let by_index = || wanted.parse().ok().filter(|&index| index < names.len());
    let described = |(index, name): (usize, &&str)| match name.is_empty() {
        true => index.to_string(),
        false => format!("{index} ({name})"),
    };
    let found = names.iter().position(|&name| name == wanted).or_else(by_index);
    found.ok_or_else(|| not_found(kind, wanted, names.iter().enumerate().map(described)))
}

fn not_found(kind: &'static str, wanted: &str, choices: impl Iterator<Item = String>) -> SceneError {
    SceneError::NotFound { kind, wanted: wanted.to_owned(), choices: first_few(choices) }
}

fn first_few(mut items: impl Iterator<Item = String>) -> String {
    let first: Vec<String> = items.by_ref().take(8).collect();
    match (first.is_empty(), items.next()) {
        (true, _) => "none".into(),
        (false, None) => first.join(", "),
        (false, Some(_)) => first.join(", ") + " and more",
    }
}
