//! How points are drawn: their size and shape, and which of a cloud's can be seen.

mod culling;
#[cfg(test)]
mod tests;

use glam::DVec2;

pub(crate) use self::culling::visible_points;
use crate::scene::{Material, Mesh, Opacity, Topology};
use crate::viewing::View;

/// Fewer points than this are markers, which are drawn like any other mesh.
const MIN_CLOUD_POINTS: usize = 1024;
/// In pixels: of any point, and of one whose size is in scene units.
const MAX_WIDTH: f32 = 4096.0;
const MAX_WIDTH_FROM_UNITS: f32 = 256.0;

/// The width of points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum PointSize {
    /// In pixels, at any distance.
    Pixels(f32),
    /// In scene units, so that nearer points are larger: from 1 to 256 pixels.
    Units(f32),
}

/// The shape of points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PointShape {
    /// A square that is upright in the picture.
    #[default]
    Square,
    /// The disc within that square.
    Round,
}

/// The settings of these names that begin with `point_`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PointStyle {
    pub(crate) size: Option<PointSize>,
    pub(crate) shape: PointShape,
    pub(crate) scale: f32,
}

impl Default for PointStyle {
    fn default() -> Self {
        Self { size: None, shape: PointShape::default(), scale: 1.0 }
    }
}

impl PointStyle {
    /// What each point of a mesh covers; `None` unless it has points and they have a size.
    pub(crate) fn footprint(&self, mesh: &Mesh, material: &Material) -> Option<Footprint> {
        (mesh.topology() == Topology::Points).then_some(())?;
        let is_cloud = mesh.indices().len() >= MIN_CLOUD_POINTS
            && material.opacity() == Opacity::Opaque
            && is_plain(mesh, material);
        let (size, is_in_units) = match self.size.unwrap_or(PointSize::Pixels(material.point_size)) {
            PointSize::Pixels(pixels) => (pixels * self.scale, false),
            PointSize::Units(units) => (units, true),
        };
        (size > 0.0).then_some(())?;
        let size = match is_in_units {
            true => size,
            // As in OpenGL, where points that are not anti-aliased cover whole pixels.
            false if is_cloud => size.round().clamp(1.0, MAX_WIDTH),
            false => size.clamp(1.0, MAX_WIDTH),
        };
        let is_round = self.shape == PointShape::Round && (is_in_units || size > 1.0);
        Some(Footprint { size, is_in_units, is_round, is_cloud })
    }
}

/// Whether positions, colours and normals are all that is needed to draw a mesh's points.
pub(crate) fn is_plain(mesh: &Mesh, material: &Material) -> bool {
    let reads_uvs = material.shader.is_some() || material.maps().next().is_some();
    mesh.is_rigid() && (!reads_uvs || mesh.uvs(0).is_empty())
}

/// The pixels that a point covers. `shaders/scene/points.wgsl` does the same on the GPU.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Footprint {
    pub(crate) size: f32,
    pub(crate) is_in_units: bool,
    pub(crate) is_round: bool,
    /// Whether the points are many, plain and opaque. Those are snapped to the pixels, so all that fall into one cell
    /// of the picture are centred alike, and only the nearest of them can be seen.
    pub(crate) is_cloud: bool,
}

impl Footprint {
    /// In pixels.
    pub(crate) fn max_width(&self) -> f32 {
        if self.is_in_units { MAX_WIDTH_FROM_UNITS } else { self.size }
    }

    /// The width in pixels of a point with this `w` in clip space.
    pub(crate) fn width(&self, view: &View, w: f64) -> f64 {
        match self.is_in_units {
            true => (f64::from(self.size) * pixels_per_unit(view) / w.max(0.0)).clamp(1.0, MAX_WIDTH_FROM_UNITS.into()),
            false => self.size.into(),
        }
    }

    /// Where cells begin: 0 if they are pixels, and a half if they lie around the pixels' corners, as an even width needs.
    pub(crate) fn cell_offset(&self) -> f32 {
        if !self.is_in_units && self.size % 2.0 == 0.0 { 0.5 } else { 0.0 }
    }

    /// How many pixels away eye-dome lighting looks.
    pub(crate) fn eye_dome_radius(&self) -> u32 {
        if self.is_in_units { 2 } else { (self.size as u32).div_ceil(2).min(8) }
    }

    /// Whether a point of some width covers a place. Both are columns and rows, with pixels' centres on integers.
    pub(crate) fn covers(&self, point: DVec2, width: f64, place: DVec2) -> bool {
        let offset = f64::from(self.cell_offset());
        let middle = if self.is_cloud { (point + 0.5 + offset).floor() - offset } else { point };
        let apart = (place - middle).abs();
        2.0 * if self.is_round { apart.length() } else { apart.max_element() } <= width
    }
}

/// The pixels that one scene unit spans where `w` is 1.
fn pixels_per_unit(view: &View) -> f64 {
    view.clip_from_eye().y_axis.y.abs() * f64::from(view.viewport().height) / 2.0
}
