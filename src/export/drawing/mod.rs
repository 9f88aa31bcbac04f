//! Line drawings of a scene, worked out on the CPU and written as SVG.
//!
//! ```
//! use clipspace::export::drawing::{Drawing, DrawingStyle, HiddenLines};
//! use clipspace::viewing::Preset;
//! use clipspace::{Camera, Color, Mesh, Node, Scene, UpAxis, Viewport};
//!
//! let mut scene = Scene::new();
//! scene.add_object(Node::new("pipe"), Mesh::tube(1.0, 0.6, 2.0, 64), Color::WHITE)?;
//! let view = scene.view(&Camera::preset(Preset::Isometric, scene.bounds(), UpAxis::Y), Viewport::new(800, 600));
//! let svg = Drawing::new(&scene, &view, &DrawingStyle::default().with_hidden(HiddenLines::Dashed)).to_svg();
//! assert!(svg.contains("<title>pipe</title>"));
//! # Ok::<(), clipspace::SceneError>(())
//! ```

mod chain;
mod crossings;
mod edges;
mod hiding;
mod overlap;
mod sketch;
mod stretches;
mod style;
mod svg;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use glam::DVec2;

pub use self::style::{DrawingStyle, Edges, HiddenLines};
use crate::scene::{NodeId, Scene};
use crate::viewing::{View, Viewport};

/// What a line in a drawing stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum LineKind {
    /// An edge that is seen, or any edge under [`HiddenLines::Shown`].
    Solid,
    /// A hidden edge.
    Dashed,
    /// Hatching on a section's cap.
    Hatch,
}

/// A chain of edges.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Polyline {
    /// The node that it belongs to; `None` for immediate drawing.
    pub node: Option<NodeId>,
    /// What it stands for.
    pub kind: LineKind,
    /// Its corners as columns and rows, with the top-left pixel's centre at (0, 0). A loop ends where it began, and a
    /// point of a point cloud is a single corner.
    pub points: Vec<DVec2>,
}

/// One straight stretch of a line in the picture.
#[derive(Clone, Copy)]
struct Piece {
    node: Option<NodeId>,
    kind: LineKind,
    ends: [DVec2; 2],
}

/// The edges of a scene as one view shows them. It needs no GPU.
///
/// Edges are transformed, clipped, divided and mapped to the viewport, and then split exactly where they pass behind
/// a triangle. Surfaces that pass through each other get a line too. Lines that coincide in the picture are drawn once.
#[derive(Clone, Debug)]
pub struct Drawing {
    viewport: Viewport,
    style: DrawingStyle,
    polylines: Vec<Polyline>,
    names: HashMap<NodeId, String>,
}

impl Drawing {
    /// Draws a scene.
    pub fn new(scene: &Scene, view: &View, style: &DrawingStyle) -> Self {
        let sketch = sketch::Sketch::new(scene, view, style);
        let pieces = hiding::split(&sketch.lines, &sketch.occluders, style.hidden);
        let polylines = chain::polylines(overlap::without_repeats(&pieces));
        let nodes = polylines.chunk_by(|a, b| a.node == b.node).filter_map(|own| own[0].node);
        let names = nodes.map(|node| (node, scene.name(node).unwrap_or_default().to_owned())).collect();
        Self { viewport: view.viewport(), style: style.clone(), polylines, names }
    }

    /// The lines, with those of each node together.
    pub fn polylines(&self) -> &[Polyline] {
        &self.polylines
    }
}
