use std::fmt;

use crate::scene::{NodeId, Scene};
use crate::viewing::{Miss, significant};

/// Why a node is not seen.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant describes its fields")]
pub enum Reason {
    /// Neither it nor a node below it has a mesh with anything in it.
    NothingToDraw,
    /// The node `by` is hidden: itself, one above it, or one below it that holds its meshes.
    Hidden { by: NodeId },
    /// The transform of the node `by` shrinks it to a line or a point.
    ScaledToNothing { by: NodeId },
    /// All of it is behind the eye, by `distance` at the least.
    BehindEye { distance: f64 },
    /// All of it is outside one side of the view volume or one clip plane.
    Outside(Miss),
    /// No one plane removes all of it, but several together do. `clip_planes` tells whether it takes the user's.
    OutsideSeveral { clip_planes: bool },
    /// All of it that is in view faces away, and its material is single-sided.
    FacingAway,
    /// It covers no pixel's centre, and is at most a pixel or two across: `size` pixels.
    SmallerThanPixel { size: f64 },
    /// It covers no pixel's centre, because it is seen edge-on or is very thin.
    TooThin,
    /// Its material's alpha leaves nothing of it.
    Transparent,
    /// It is behind `node`, or behind immediate drawing if that is `None`.
    Behind { node: Option<NodeId> },
}

/// Whether a node is seen, and if not, why. Made by [`explain`](super::explain), it prints as a sentence.
#[derive(Clone, Debug, PartialEq)]
pub struct Sight {
    outcome: Result<[i32; 2], Vec<Reason>>,
    sentence: String,
}

impl Sight {
    pub(super) fn new(scene: &Scene, node: NodeId, outcome: Result<[i32; 2], Vec<Reason>>) -> Self {
        let verdict = match &outcome {
            Ok([column, row]) => format!("is seen, at pixel {column},{row} for one"),
            Err(reasons) => {
                let clauses: Vec<String> = reasons.iter().map(|&reason| clause(scene, node, reason)).collect();
                format!("is not seen: {}", clauses.join(", and "))
            }
        };
        Self { outcome, sentence: format!("{} {verdict}.", quoted(scene, node)) }
    }

    /// Whether it shows in at least one pixel.
    pub fn is_seen(&self) -> bool {
        self.outcome.is_ok()
    }

    /// The column and row of one pixel that shows it.
    pub fn pixel(&self) -> Option<[i32; 2]> {
        self.outcome.as_ref().ok().copied()
    }

    /// Why it is not seen, from the first stage of the pipeline that loses it; none if it is seen.
    pub fn reasons(&self) -> &[Reason] {
        self.outcome.as_ref().err().map_or(&[], Vec::as_slice)
    }
}

impl fmt::Display for Sight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}

fn quoted(scene: &Scene, node: NodeId) -> String {
    format!("'{}'", scene.path(node).unwrap_or_default())
}

fn clause(scene: &Scene, node: NodeId, reason: Reason) -> String {
    use crate::viewing::Boundary::ClipPlane;
    match reason {
        Reason::NothingToDraw => "it has nothing to draw".into(),
        Reason::Hidden { by } if by == node => "it is hidden".into(),
        Reason::Hidden { by } => format!("{} is hidden", quoted(scene, by)),
        Reason::ScaledToNothing { by } if by == node => "it is scaled to nothing".into(),
        Reason::ScaledToNothing { by } => format!("it is scaled to nothing by {}", quoted(scene, by)),
        Reason::BehindEye { distance } => format!("it is {} behind the eye", significant(distance)),
        Reason::Outside(miss @ Miss { boundary: ClipPlane(_), .. }) => format!("it is cut away, {miss}"),
        Reason::Outside(miss) => format!("it is {miss}"),
        Reason::OutsideSeveral { clip_planes: true } => "all of it that is in view is cut away by clip planes".into(),
        Reason::OutsideSeveral { clip_planes: false } => "it lies around the view volume without entering it".into(),
        Reason::FacingAway => "it is facing away, and its material is single-sided".into(),
        Reason::SmallerThanPixel { size } => format!("it is smaller than a pixel ({} across)", significant(size)),
        Reason::TooThin => "it is edge-on or too thin to cover a pixel's centre".into(),
        Reason::Transparent => "its material's alpha leaves nothing of it".into(),
        Reason::Behind { node: Some(other) } => format!("it is behind {}", quoted(scene, other)),
        Reason::Behind { node: None } => "it is behind something drawn immediately".into(),
    }
}
