//! Jointed models, which can be drawn on the matrix stack or added to the scene graph.

use std::fmt;

use clipspace::glam::{DMat4, DVec3};
use clipspace::scene::{Draw, Part};
use clipspace::viewing::transform;
use clipspace::{MaterialId, Mesh, Node, NodeId, Scene};

use super::SOUND;

/// One call on the matrix stack. Angles are in degrees.
#[derive(Clone, Copy)]
pub enum Step {
    Translate(f64, f64, f64),
    RotateY(f64),
    RotateZ(f64),
}

impl Step {
    pub fn matrix(self) -> DMat4 {
        match self {
            Self::Translate(x, y, z) => transform::translate([x, y, z]),
            Self::RotateY(degrees) => transform::rotate_y(degrees.to_radians()),
            Self::RotateZ(degrees) => transform::rotate_z(degrees.to_radians()),
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |value: f64| (value * 100.0).round() / 100.0 + 0.0;
        let turn = |degrees: f64| ((degrees + 180.0).rem_euclid(360.0) - 180.0).round() + 0.0;
        match *self {
            Self::Translate(x, y, z) => write!(f, "translate({}, {}, {})", short(x), short(y), short(z)),
            Self::RotateY(degrees) => write!(f, "rotate_y({}°)", turn(degrees)),
            Self::RotateZ(degrees) => write!(f, "rotate_z({}°)", turn(degrees)),
        }
    }
}

/// A rigid part, the steps that place it on its parent, and the parts that it carries.
pub struct Link {
    pub name: &'static str,
    pub steps: Vec<Step>,
    pub parts: Vec<Part>,
    pub children: Vec<Link>,
}

/// The state of the stack when a link was drawn.
#[derive(Clone)]
pub struct Drawn {
    pub name: &'static str,
    pub steps: Vec<Step>,
    pub parts: Vec<Part>,
    pub depth: usize,
    pub top: DMat4,
}

impl Link {
    pub fn new(name: &'static str, steps: impl Into<Vec<Step>>, parts: &[Part]) -> Self {
        Self { name, steps: steps.into(), parts: parts.to_vec(), children: Vec::new() }
    }

    pub fn carrying(mut self, child: Self) -> Self {
        self.children.push(child);
        self
    }

    /// Draws it and all that it carries between a push and a pop, and notes each link in `log`.
    pub fn draw(&self, draw: &mut Draw<'_>, log: &mut Vec<Drawn>) {
        draw.pushed(|draw| {
            for step in &self.steps {
                draw.multiply(step.matrix());
            }
            for part in &self.parts {
                draw.mesh(part.mesh, part.material);
            }
            let (name, steps, parts) = (self.name, self.steps.clone(), self.parts.clone());
            log.push(Drawn { name, steps, parts, depth: draw.depth(), top: draw.top() });
            self.children.iter().for_each(|child| child.draw(draw, log));
        });
    }

    pub fn parent_from_link(&self) -> DMat4 {
        self.steps.iter().map(|step| step.matrix()).product()
    }

    /// Adds it and all that it carries as nodes.
    pub fn add_to(&self, scene: &mut Scene, parent: Option<NodeId>) {
        let node = Node::new(self.name).with_transform(self.parent_from_link());
        let node = self.parts.iter().fold(node, |node, part| node.with_mesh(part.mesh, part.material));
        let node = match parent {
            Some(parent) => scene.add_child(parent, node),
            None => scene.add(node),
        };
        let node = node.expect(SOUND);
        self.children.iter().for_each(|child| child.add_to(scene, Some(node)));
    }

    /// It and all that it carries, parents first.
    pub fn links(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.children.iter().flat_map(Self::links)).collect()
    }
}

/// Adds a mesh whose origin is moved to `at` in its link's space.
pub fn part(scene: &mut Scene, mesh: Mesh, material: MaterialId, at: impl Into<DVec3>) -> Part {
    Part { mesh: scene.add_mesh(super::shapes::moved(mesh, transform::translate(at))), material }
}
