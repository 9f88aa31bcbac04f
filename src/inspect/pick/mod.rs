//! Finding what lies under a pixel or along a ray.

mod alpha;
mod points;
mod section;
mod shapes;
mod strokes;
mod surfaces;
#[cfg(test)]
mod tests;

use glam::{DVec2, DVec3};

use self::shapes::Shapes;
use crate::scene::{Instance, NodeId, Part, Scene, Topology};
use crate::viewing::{Plane, Ray, View};
use crate::visibility::instance_tree::InstanceTree;
use crate::visibility::{BackFaces, PointStyle};

/// What a [`Picker`] found. Points and normals are in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The node that draws it; `None` for immediate drawing.
    pub node: Option<NodeId>,
    /// The mesh and the material.
    pub part: Part,
    /// The index of the triangle in its mesh, or of the line or point; `None` on a section's cap.
    pub triangle: Option<u32>,
    /// The weights of that primitive's corners at the point, for interpolating its attributes.
    pub weights: DVec3,
    /// The point on the triangle. On a line or point, it is the one that the pixel shows.
    pub point: DVec3,
    /// The triangle's own unit normal, on the side that the ray came from. On a line or point it opposes the ray.
    pub normal: DVec3,
    /// Whether it is the back of a double-sided surface.
    pub is_back_face: bool,
    /// From [`Picker::pick`], the [depth](View::depth), as in a depth image. From [`Picker::cast`], the
    /// distance along the ray.
    pub depth: f64,
}

/// Finds what the renderer draws at a pixel, or what a ray meets, without a GPU.
///
/// Keep it from one call to the next: it holds a bounding hierarchy that follows the scene as it changes. Each mesh
/// gets a hierarchy of its own when a ray first comes near it, and keeps it.
///
/// ```
/// use clipspace::inspect::Picker;
/// use clipspace::{Camera, Color, Mesh, Node, Scene, Viewport};
///
/// let mut scene = Scene::new();
/// let cube = scene.add_object(Node::new("cube"), Mesh::cuboid([2.0; 3]), Color::WHITE)?;
/// let camera = Camera::look_at([0.0, 0.0, 5.0], [0.0; 3], [0.0, 1.0, 0.0])?;
/// let view = scene.view(&camera, Viewport::new(640, 480));
/// let hit = Picker::new().pick_pixel(&scene, &view, [320.0, 240.0]).expect("the cube is in the middle");
/// assert_eq!(hit.node, Some(cube));
/// assert!((hit.depth - 4.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
pub struct Picker {
    tree: InstanceTree,
    shapes: Shapes,
    /// The instances that are lines or points.
    strokes: Vec<u32>,
    revision: u64,
    section: section::Section,
    pub(crate) back_faces: BackFaces,
    pub(crate) point_style: PointStyle,
}

/// What a search may find.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub(super) scene: &'a Scene,
    pub(super) clip_planes: &'a [Plane],
    pub(super) caps: bool,
    /// Whether so many searches follow that any preparation pays.
    pub(super) is_one_of_many: bool,
    pub(super) admits: &'a dyn Fn(Instance<'_>) -> bool,
}

impl Picker {
    /// A picker that has seen no scene.
    pub fn new() -> Self {
        Self::default()
    }

    /// The nearest thing drawn at a column and row, which may have fractions; the top-left pixel's centre is (0, 0).
    /// `clip_planes` and `caps` are those of the renderer's settings.
    ///
    /// It sees what the renderer draws: nothing outside the view volume, hidden, clipped away, facing away or masked
    /// out by alpha; meshes in their pose; and lines and points at their width in pixels.
    pub fn pick(
        &mut self,
        scene: &Scene,
        view: &View,
        pixel: impl Into<DVec2>,
        clip_planes: &[Plane],
        caps: bool,
    ) -> Option<Hit> {
        self.pick_among(
            Search { scene, clip_planes, caps, is_one_of_many: false, admits: &|_| true },
            view,
            pixel.into(),
        )
    }

    /// The first triangle along a world ray, by the rules of [`Picker::pick`]. Lines and points have no width here.
    pub fn cast(&mut self, scene: &Scene, ray: Ray, clip_planes: &[Plane], caps: bool) -> Option<Hit> {
        self.follow(scene, clip_planes);
        self.nearest_surface(Search { scene, clip_planes, caps, is_one_of_many: false, admits: &|_| true }, ray, false)
    }

    pub(super) fn pick_among(&mut self, search: Search<'_>, view: &View, pixel: DVec2) -> Option<Hit> {
        if !view.viewport().contains(pixel) {
            return None;
        }
        if view.is_curved() {
            let hit = self.pick_among(search, &view.linearized_at(pixel)?, pixel)?;
            return Some(Hit { depth: view.depth(hit.point), ..hit });
        }
        self.follow(search.scene, search.clip_planes);
        let ray = view.ray(pixel);
        let surface = self.nearest_surface(search, ray, view.is_mirrored());
        let mut nearest = surface.map(|hit| Hit { depth: view.depth(hit.point), ..hit });
        for instance in
            self.strokes.iter().map(|&index| search.scene.instance(index)).filter(|&one| (search.admits)(one))
        {
            let hit = match instance.mesh().topology() {
                Topology::Points => points::nearest(&mut self.shapes, instance, &self.point_style, search, view, pixel),
                _ => strokes::nearest(&mut self.shapes, instance, view, pixel, search.clip_planes),
            };
            nearest = hit.filter(|hit| nearest.is_none_or(|other| hit.depth <= other.depth)).or(nearest);
        }
        nearest
    }

    fn follow(&mut self, scene: &Scene, clip_planes: &[Plane]) {
        let placement = scene.placement();
        if std::mem::replace(&mut self.revision, placement.revision) != placement.revision {
            self.tree.update(placement);
            self.shapes = Shapes::default();
            self.strokes.clear();
            if scene.meshes().any(|(_, mesh)| mesh.topology() != Topology::Triangles) {
                let strokes = scene.instances().filter(|instance| instance.mesh().topology() != Topology::Triangles);
                self.strokes.extend(strokes.map(|instance| instance.index));
            }
        }
        self.shapes.cut_by(clip_planes);
    }
}

impl std::fmt::Debug for Picker {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Picker").finish_non_exhaustive()
    }
}
