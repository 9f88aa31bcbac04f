//! A point cloud, built as its file is read, so that little is held beside the mesh.

use glam::{DVec3, Vec3};

use super::context::Context;
use super::error::{Fault, Place};
use super::{geometry, limits};
use crate::scene::{AlphaMode, Color, Material, Mesh, Node, Scene};

/// The origin is chosen from this many points, so that a stray at the start does not cost the rest their precision.
const POINTS_FOR_ORIGIN: usize = 1023;

#[derive(Default)]
pub(super) struct Cloud {
    /// The first points, until there is an origin.
    first_points: Vec<DVec3>,
    origin: Option<DVec3>,
    offsets: Vec<Vec3>,
    /// One for each point, or none.
    pub(super) normals: Vec<Vec3>,
    /// Likewise.
    pub(super) colors: Vec<Color>,
    first_hole: Option<Place>,
}

impl Cloud {
    /// With room for a number of points that the file is known to be long enough for.
    pub(super) fn with_room(count: u64) -> Result<Self, Fault> {
        limits::VERTICES.check(count)?;
        Ok(Self { offsets: limits::with_room(count as usize)?, ..Self::default() })
    }

    pub(super) fn len(&self) -> usize {
        self.first_points.len() + self.offsets.len()
    }

    /// Adds a point, unless its position is not finite: depth cameras write NaN where they saw nothing.
    #[inline]
    pub(super) fn push(
        &mut self,
        position: DVec3,
        normal: Option<Vec3>,
        color: Option<Color>,
        place: impl FnOnce() -> Place,
    ) -> Result<(), Fault> {
        if !position.as_vec3().is_finite() {
            self.first_hole.get_or_insert_with(place);
            return Ok(());
        }
        limits::VERTICES.check(self.len() as u64 + 1)?;
        match self.origin {
            Some(origin) => limits::push(&mut self.offsets, (position - origin).as_vec3())?,
            None => self.first_points.push(position),
        }
        if self.first_points.len() == POINTS_FOR_ORIGIN {
            self.choose_origin();
        }
        let foreseen = self.offsets.capacity();
        push_attribute(&mut self.normals, normal, foreseen)?;
        push_attribute(&mut self.colors, color, foreseen)
    }

    /// The median of the first points if they lie far away, and otherwise zero.
    #[cold]
    fn choose_origin(&mut self) -> DVec3 {
        let points = std::mem::take(&mut self.first_points);
        let median = DVec3::from([0, 1, 2].map(|axis| {
            let mut values: Vec<f64> = points.iter().map(|point| point[axis]).collect();
            values.sort_unstable_by(f64::total_cmp);
            values.get(values.len() / 2).map_or(0.0, |middle| middle.round())
        }));
        let origin = if median.abs().max_element() < geometry::NEAR_ORIGIN { DVec3::ZERO } else { median };
        self.offsets.extend(points.into_iter().map(|point| (point - origin).as_vec3()));
        *self.origin.insert(origin)
    }

    /// A scene of one node. The colours must be linear by now.
    pub(super) fn into_scene(mut self, context: &Context) -> Result<Scene, Fault> {
        let mut scene = Scene::new();
        match self.first_hole.take() {
            Some(place) if self.len() == 0 => return Err(geometry::not_finite(place)),
            Some(place) => geometry::warn_of_holes(&place, context),
            None if self.len() == 0 => return Ok(scene),
            None => {}
        }
        let origin = self.origin.unwrap_or_else(|| self.choose_origin());
        let mut mesh = geometry::with_file_normals(Mesh::points(self.offsets)?.with_origin(origin)?, self.normals)?;
        let is_clear = self.colors.iter().any(|color| color.a < 1.0);
        if !self.colors.is_empty() {
            mesh = mesh.with_colors(self.colors)?;
        }
        let alpha_mode = if is_clear { AlphaMode::Blend } else { AlphaMode::Opaque };
        let material = Material { alpha_mode, ..geometry::plain_material(&mesh) };
        scene.add_object(Node::new(&context.stem), mesh, material)?;
        Ok(scene)
    }
}

#[inline]
fn push_attribute<T>(table: &mut Vec<T>, value: Option<T>, foreseen: usize) -> Result<(), Fault> {
    let Some(value) = value else { return Ok(()) };
    if table.capacity() == 0 {
        *table = limits::with_room(foreseen)?;
    }
    limits::push(table, value)
}
