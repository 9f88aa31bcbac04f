//! Placing a camera so that it shows a model: from which side, and from how far.

use std::f64::consts::FRAC_PI_2;

use glam::{DMat3, DVec3};

use super::{FrameTimes, Instance, Mesh, Scene, SceneError};
use crate::viewing::{Aabb, Camera, Lens, Turntable, UpAxis, ViewingError, Viewport};

/// What a camera must show. [`Framing::fit`] moves one along its line of sight until it does.
///
/// ```
/// use clipspace::scene::Framing;
/// use clipspace::{Camera, Color, Mesh, Node, Scene, Viewport};
///
/// let mut scene = Scene::new();
/// scene.add_object(Node::new("ball"), Mesh::sphere(1.0, 32), Color::WHITE)?;
/// let from_above = Camera::look_along([0.0; 3], [0.0, -1.0, -1.0], [0.0, 1.0, 0.0])?;
/// let cameras = Framing::of(&scene).turntable(&from_above, Viewport::new(640, 480), [0.0, 1.0, 0.0], 24)?;
/// assert_eq!(cameras.len(), 24);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Framing<'a> {
    bounds: Aabb,
    target: DVec3,
    /// The scene whose vertices are framed, where that is tighter than the box.
    still: Option<&'a Scene>,
}

impl<'a> Framing<'a> {
    /// A scene's vertices, in its present pose, but for the [strays](Scene::bounds_without_strays) of point clouds.
    pub fn of(scene: &'a Scene) -> Self {
        Self { still: Some(scene), ..Self::of_bounds(scene.bounds_without_strays()) }
    }

    /// A box.
    pub fn of_bounds(bounds: Aabb) -> Self {
        Self { bounds, target: bounds.center(), still: None }
    }

    /// The box that an animation sweeps out, so that a camera can stand still while it plays. It leaves the scene
    /// posed at the last of the times.
    ///
    /// # Errors
    /// As [`Scene::animate`].
    pub fn of_animation(scene: &mut Scene, animation: usize, times: FrameTimes) -> Result<Self, SceneError> {
        let bounds_at = |seconds| scene.animate(animation, seconds).map(|()| Framing::of(scene).bounds);
        times.swept_bounds(bounds_at).map(Self::of_bounds)
    }

    /// The same, with this point in the middle of the picture, and not the middle of the box.
    pub fn with_target(self, target: impl Into<DVec3>) -> Self {
        Self { target: target.into(), ..self }
    }

    /// The box around what is shown.
    pub fn bounds(&self) -> Aabb {
        self.bounds
    }

    /// The point that a fitted camera looks at.
    pub fn target(&self) -> DVec3 {
        self.target
    }

    /// The same direction of view, from as near as shows everything with a margin. A [`Lens::OrthographicFit`] is
    /// resized too.
    pub fn fit(&self, camera: &Camera, viewport: Viewport) -> Camera {
        let on_box = self.fit_box(camera, viewport);
        self.still.and_then(|scene| self.fit_vertices(scene, on_box, viewport)).unwrap_or(on_box)
    }

    /// As [`Framing::fit`], from far enough to show the box from every side of a turntable about the target.
    ///
    /// # Errors
    /// If the axis is zero, or it or the target is not finite.
    pub fn fit_all_around(
        &self,
        camera: &Camera,
        viewport: Viewport,
        axis: impl Into<DVec3>,
    ) -> Result<Camera, ViewingError> {
        // A fixed number, so that the framing does not depend on the number of frames.
        const SIDES: u32 = 72;
        let turntable = Turntable::new(self.target, axis)?;
        let room = |camera: &Camera| match camera.lens() {
            Lens::OrthographicFit { extent } => extent,
            _ => camera.eye().distance(self.target),
        };
        let mut widest = (self.fit_box(camera, viewport), 0.0);
        for turns in (1..SIDES).map(|side| f64::from(side) / f64::from(SIDES)) {
            let fitted = self.fit_box(&turntable.turned(camera, turns)?, viewport);
            if room(&fitted) > room(&widest.0) {
                widest = (fitted, turns);
            }
        }
        turntable.turned(&widest.0, -widest.1)
    }

    /// Cameras at even steps of one turn about the target, which all show everything. The first looks as `camera` does.
    ///
    /// # Errors
    /// As [`Framing::fit_all_around`].
    pub fn turntable(
        &self,
        camera: &Camera,
        viewport: Viewport,
        axis: impl Into<DVec3>,
        count: usize,
    ) -> Result<Vec<Camera>, ViewingError> {
        let axis = axis.into();
        Turntable::new(self.target, axis)?.cameras(&self.fit_all_around(camera, viewport, axis)?, count)
    }

    fn fit_box(&self, camera: &Camera, viewport: Viewport) -> Camera {
        let Self { bounds, target, .. } = *self;
        let reach = if bounds.is_empty() { DVec3::ZERO } else { (bounds.max - target).max(target - bounds.min) };
        camera.fitted_to(Aabb::new(target - reach, target + reach), viewport)
    }

    /// Few models reach the corners of their box, so a camera that shows the box can mostly come closer.
    fn fit_vertices(&self, scene: &Scene, camera: Camera, viewport: Viewport) -> Option<Camera> {
        const MARGIN: f64 = 1.1;
        // Visiting more would delay the picture.
        const MAX_VERTICES: usize = 2_000_000;
        if scene.instances().map(|instance| instance.mesh().vertex_count()).sum::<usize>() > MAX_VERTICES {
            return None;
        }
        let zoom = camera.lens().clip_from_eye(viewport, 1.0, 2.0).diagonal().abs() * MARGIN;
        let eye_from_world = camera.eye_from_world();
        let (mut widest, mut least_distance, mut radius) = (0.0f64, 0.0f64, 0.0f64);
        for position in scene.instances().flat_map(|instance| instance.world_positions_without_strays()) {
            let seen = eye_from_world.transform_vector3(position - self.target);
            let spread = (seen.x.abs() * zoom.x).max(seen.y.abs() * zoom.y);
            (widest, least_distance) = (widest.max(spread), least_distance.max(seen.z + spread));
            radius = radius.max(seen.length_squared());
        }
        // The eye stays outside the model, whichever way it is then turned.
        let distance = least_distance.max(MARGIN * radius.sqrt());
        match camera.lens() {
            _ if widest == 0.0 => None,
            Lens::OrthographicFit { extent } if widest < 1.0 => {
                camera.with_lens(Lens::OrthographicFit { extent: extent * widest }).ok()
            }
            lens if !lens.is_orthographic() && distance < camera.eye().distance(self.target) => {
                let mut pose = camera.world_from_eye();
                pose.w_axis = (self.target - camera.gaze() * distance).extend(1.0);
                camera.with_pose(pose).ok()
            }
            _ => None,
        }
    }
}

/// The sum of a mesh's triangles' normals, each as long as the triangle is large, and the sum of their lengths.
/// The first is zero for a closed mesh.
struct Facing(DVec3, f64);

fn facing_of(mesh: &Mesh, positions: &[glam::Vec3]) -> Facing {
    mesh.faces().iter().fold(Facing(DVec3::ZERO, 0.0), |Facing(sum, area), face| {
        let [a, b, c] = face.map(|index| positions[index as usize].as_dvec3());
        let normal = (b - a).cross(c - a);
        Facing(sum + normal, area + normal.length())
    })
}

fn world_facing(instance: Instance<'_>) -> Facing {
    let (mesh, linear) = (instance.mesh(), instance.world_from_positions().matrix3);
    let posed = instance.pose().map(|_| facing_of(mesh, &instance.positions()));
    let &Facing(sum, area) = posed.as_ref().unwrap_or_else(|| mesh.derived(|| facing_of(mesh, mesh.positions())));
    let [x, y, z] = [linear.x_axis, linear.y_axis, linear.z_axis];
    let cofactors =
        DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * if instance.is_mirrored() { -1.0 } else { 1.0 };
    let mean_stretch = (cofactors.x_axis.length() + cofactors.y_axis.length() + cofactors.z_axis.length()) / 3.0;
    Facing(cofactors * sum, area * mean_stretch)
}

impl Scene {
    /// The camera that `clipspace render` chooses: a view along [`Scene::default_gaze`], fitted to the vertices.
    pub fn default_camera(&self, up: UpAxis, viewport: Viewport) -> Camera {
        let camera = Camera::level(DVec3::ZERO, self.default_gaze(up), up, 0.0);
        Framing::of(self).fit(&camera.unwrap_or_default(), viewport)
    }

    /// A three-quarter view along [`Scene::default_gaze`] that shows the scene's whole box in a viewport.
    /// [`Scene::default_camera`] comes closer.
    pub fn framing(&self, up: UpAxis, viewport: Viewport) -> Camera {
        let camera = Camera::look_along(DVec3::ZERO, self.default_gaze(up), up.vector());
        camera.unwrap_or_default().fitted_to(self.bounds_without_strays(), viewport)
    }

    /// The direction from which to show the scene first.
    ///
    /// It is that of [`Camera::framing_with_up`], unless the scene is open and turns its back on that view, as a room
    /// with one wall missing or a relief may. Then it is the same view of the side that the scene faces.
    pub fn default_gaze(&self, up: UpAxis) -> DVec3 {
        /// Of the surface, the share that must be unbalanced. A scan that is open only at its foot has less.
        const OPEN: f64 = 0.08;
        let facings = self.instances().map(world_facing);
        let Facing(sum, area) = facings.fold(Facing(DVec3::ZERO, 0.0), |a, b| Facing(a.0 + b.0, a.1 + b.1));
        let shown = |gaze: &DVec3| -gaze.dot(sum / area);
        let (vertical, usual) = (up.vector(), Camera::framing_with_up(Aabb::EMPTY, up).gaze());
        let turned = |quarters: u8| DMat3::from_axis_angle(vertical, f64::from(quarters) * FRAC_PI_2) * usual;
        let from_below = (sum.dot(vertical) < -0.5 * area).then(|| usual.reflect(vertical));
        let best = (1..4).map(turned).chain(from_below).max_by(|a, b| shown(a).total_cmp(&shown(b)));
        best.filter(|best| shown(&usual) < 0.0 && shown(best) > OPEN).unwrap_or(usual)
    }
}
