use crate::scene::Color;
use crate::viewing::Plane;
use crate::visibility::BackFaces;

/// Which edges of triangles are drawn. Line and point meshes, and the outlines of cuts, always are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edges {
    /// Silhouettes, creases and the boundaries of open surfaces.
    #[default]
    Outline,
    /// Every edge.
    All,
}

/// What becomes of lines that are behind a surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HiddenLines {
    /// They are left out.
    #[default]
    Removed,
    /// They are thin and dashed.
    Dashed,
    /// They are drawn like the others.
    Shown,
}

/// How a [`Drawing`](super::Drawing) is made. Start from the default and change fields, or chain the `with_` methods.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DrawingStyle {
    /// Which edges are drawn.
    pub edges: Edges,
    /// What becomes of hidden lines.
    pub hidden: HiddenLines,
    /// An edge is a crease where its faces' normals differ by more than this many radians. The default is 30°.
    pub crease_angle: f64,
    /// Whether back faces are drawn, and so hide what is behind them.
    pub back_faces: BackFaces,
    /// World planes whose outsides are cut away.
    pub clip_planes: Vec<Plane>,
    /// Whether the cuts of closed meshes are filled, so that they hide what is behind them.
    pub caps: bool,
    /// The distance in pixels between the hatch lines on caps, at least 1; `None` leaves them blank. The default is 7.
    pub hatch_spacing: Option<f64>,
    /// The colour of the lines. The default is black.
    pub color: Color,
    /// The colour of the paper, if there is any. The default is white.
    pub background: Option<Color>,
    /// The width of solid lines in pixels. The default is 1.5; dashed lines and hatching are half as wide.
    pub line_width: f64,
}

impl Default for DrawingStyle {
    fn default() -> Self {
        Self {
            edges: Edges::default(),
            hidden: HiddenLines::default(),
            crease_angle: 30f64.to_radians(),
            back_faces: BackFaces::default(),
            clip_planes: Vec::new(),
            caps: false,
            hatch_spacing: Some(7.0),
            color: Color::BLACK,
            background: Some(Color::WHITE),
            line_width: 1.5,
        }
    }
}

impl DrawingStyle {
    /// The same, with other edges.
    #[must_use]
    pub fn with_edges(self, edges: Edges) -> Self {
        Self { edges, ..self }
    }

    /// The same, with hidden lines treated otherwise.
    #[must_use]
    pub fn with_hidden(self, hidden: HiddenLines) -> Self {
        Self { hidden, ..self }
    }

    /// The same, with one more clip plane.
    #[must_use]
    pub fn with_clip_plane(mut self, plane: Plane) -> Self {
        self.clip_planes.push(plane);
        self
    }

    /// The same, with cuts filled or left open.
    #[must_use]
    pub fn with_caps(self, caps: bool) -> Self {
        Self { caps, ..self }
    }
}
