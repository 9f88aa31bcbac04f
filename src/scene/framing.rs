//! Choosing the side from which a model is first shown.

use std::f64::consts::FRAC_PI_2;

use glam::{DMat3, DVec3};

use super::{Instance, Mesh, Scene};
use crate::viewing::{Aabb, Camera, UpAxis, Viewport};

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
    /// A three-quarter view along [`Scene::default_gaze`] that shows the whole scene in a viewport.
    pub fn framing(&self, up: UpAxis, viewport: Viewport) -> Camera {
        let camera = Camera::look_along(DVec3::ZERO, self.default_gaze(up), up.vector());
        camera.unwrap_or_default().fitted_to(self.bounds(), viewport)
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
