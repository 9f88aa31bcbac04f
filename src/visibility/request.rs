use std::ops::Range;

use glam::{DVec4, Vec4};

use super::clusters::LARGE_MESH_TRIANGLES;
use super::groups::Group;
use super::volume::MAX_PLANES;
use super::{BackFaces, Culling, PointStyle, Raster, levels_of_detail};
use crate::scene::{Instance, Placement};
use crate::viewing::{Aabb, Plane, View, Viewport};

/// What a draw list is wanted for.
#[derive(Clone)]
pub(crate) struct Request<'a> {
    pub(crate) view: View,
    pub(crate) culling: Culling,
    pub(crate) clip_planes: &'a [Plane],
    /// Inward world planes. What lies wholly outside one does not matter, so it may be left out.
    pub(crate) limits: &'a [DVec4],
    /// The width of the edges that are drawn on every surface, in pixels.
    pub(crate) edge_width: f32,
    /// Surfaces are pushed back by this many pixels' worth of their slope, to let those edges show.
    pub(crate) slope_bias: u8,
    /// Multiplies the materials' widths of lines.
    pub(crate) stroke_scale: f32,
    pub(crate) lod_error: Option<f32>,
    pub(crate) highlighted: Range<u32>,
    /// The least difference of reversed depths that the depth buffer is sure to keep, beyond `f32`'s own.
    pub(crate) depth_resolution: f32,
    /// Up to this many culled triangles are drawn anyway where that saves a draw call.
    pub(crate) triangles_per_draw_call: u32,
    /// The rasteriser, if it is so slow that triangles are worth testing one by one.
    pub(crate) raster: Option<Raster>,
    pub(crate) back_faces: BackFaces,
    pub(crate) point_style: PointStyle,
    /// Only what casts shadows is wanted.
    pub(crate) is_for_shadows: bool,
    /// Only what is highlighted is wanted.
    pub(crate) is_for_selection: bool,
}

impl<'a> Request<'a> {
    pub(crate) fn new(view: View, culling: Culling, clip_planes: &'a [Plane]) -> Self {
        let highlighted = 0..0;
        Self {
            view,
            culling,
            clip_planes,
            limits: &[],
            edge_width: 0.0,
            slope_bias: 0,
            stroke_scale: 1.0,
            lod_error: None,
            highlighted,
            depth_resolution: 0.0,
            triangles_per_draw_call: 0,
            raster: None,
            back_faces: BackFaces::Material,
            point_style: PointStyle::default(),
            is_for_shadows: false,
            is_for_selection: false,
        }
    }

    #[inline]
    pub(super) fn wants(&self, placement: &Placement, instance: u32) -> bool {
        (!self.is_for_shadows || placement.casts_shadows(instance))
            && (!self.is_for_selection || self.highlighted.contains(&instance))
    }

    /// Whether what is hidden may be left out.
    pub(super) fn may_occlude(&self) -> bool {
        self.culling == Culling::All && !self.is_for_selection
    }

    /// Whether a hidden triangle costs as much as one that is seen. With several samples a pixel, llvmpipe runs the whole
    /// fragment shader even where the depth test has failed.
    pub(super) fn shades_hidden_pixels(&self) -> bool {
        self.raster.is_some_and(|raster| raster.samples.len() > 1)
    }

    /// Whether no back face of a closed mesh can matter: the view is a directional light's, from outside all casters.
    pub(super) fn sees_only_outsides(&self) -> bool {
        self.is_for_shadows && self.view.is_orthographic() && self.clip_planes.is_empty()
    }

    /// The inward planes of the view volume, with the near plane first, and then the clip planes and the limits. The volume has a
    /// border of more than `spill` pixels.
    pub(super) fn world_planes(&self, spill: f32) -> Vec<DVec4> {
        let (Viewport { x, y, width, height }, border) = (self.view.viewport(), spill.min(4096.0) as u16 + 1);
        let wider = Viewport::new(width + 2 * u32::from(border), height + 2 * u32::from(border));
        let clip_from_world =
            self.view.cropped(wider.at(x - i32::from(border), y - i32::from(border))).clip_from_world();
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_world.row(row));
        [w + z, w - z, w + x, w - x, w + y, w - y]
            .into_iter()
            .chain(self.clip_planes.iter().map(Plane::coefficients))
            .chain(self.limits.iter().copied())
            .take(MAX_PLANES)
            .collect()
    }

    /// Whether draw calls are dear and triangles cheap, as on a GPU.
    fn spares_draw_calls(&self) -> bool {
        self.triangles_per_draw_call > 0
    }

    /// Whether a group's instances get a draw call each, so that their clusters can be culled.
    pub(super) fn culls_clusters_of(&self, group: &Group) -> bool {
        const MAX_MEMBERS: u32 = 8;
        /// A mesh of this many draw calls' worth of triangles repays its own, however many instances it has.
        const REPAYS_ALWAYS: u32 = 32;
        group.is_clustered
            && (group.members <= MAX_MEMBERS || group.triangles >= REPAYS_ALWAYS * self.triangles_per_draw_call)
    }

    /// Whether a group of rigid meshes is drawn as a [crowd](super::crowds).
    pub(super) fn is_crowd(&self, group: &Group) -> bool {
        const MIN_MEMBERS: u32 = 512;
        self.spares_draw_calls()
            && self.lod_error.is_none()
            && group.members >= MIN_MEMBERS
            && group.is_surface
            && !group.opacity.is_see_through()
            && !self.culls_clusters_of(group)
    }

    /// Whether a group's instances get a draw call each, so that their triangles can be culled one by one.
    pub(super) fn culls_triangles_of(&self, group: &Group) -> bool {
        self.raster.is_some() && group.triangles >= LARGE_MESH_TRIANGLES && !group.opacity.is_see_through()
    }

    /// Whether a clip plane cuts, or may cut, what is in a box.
    #[inline(always)]
    pub(super) fn clips(&self, bounds: &Aabb) -> bool {
        self.clip_planes.iter().any(|plane| plane.distance_range(bounds).0 <= 1e-6 * bounds.radius())
    }

    /// The eye as a homogeneous world point, if what faces away from it is to be culled. As in OpenGL, a lens that
    /// mirrors the picture shows the back faces instead.
    pub(super) fn eye_for_back_faces(&self) -> Option<DVec4> {
        let eye = self.view.world_from_eye() * (self.view.clip_from_eye().inverse() * DVec4::NEG_Z);
        (self.culling == Culling::All && !self.view.is_mirrored() && eye.w >= 0.0).then_some(eye)
    }

    /// The simplest level of detail that is true enough for an instance. Level 0 is the mesh itself.
    pub(super) fn level_of_detail(&self, instance: Instance<'_>) -> u8 {
        let Some(allowed) = self.lod_error.filter(|_| instance.pose().is_none()) else { return 0 };
        let clip_from_eye = self.view.clip_from_eye();
        let seen = instance.loose_bounds().transformed(self.view.eye_from_world());
        let least_w = (clip_from_eye * seen.max.extend(1.0)).w;
        let pixels_per_unit = clip_from_eye.y_axis.y.abs() * f64::from(self.view.viewport().height) / 2.0 / least_w;
        let linear = instance.world_from_positions().matrix3;
        let stretch = linear.x_axis.length().max(linear.y_axis.length()).max(linear.z_axis.length());
        let is_true_enough =
            |error: f32| least_w > 0.0 && f64::from(error) * stretch * pixels_per_unit <= f64::from(allowed);
        levels_of_detail(instance.mesh()).iter().take_while(|level| is_true_enough(level.error)).count() as u8
    }
}

/// A homogeneous world point in the space of an instance's mesh, unless the instance is flattened.
pub(super) fn local_eye(world_eye: DVec4, instance: Instance<'_>) -> Option<Vec4> {
    let mesh_from_world = instance.world_from_positions().inverse();
    let eye = (mesh_from_world.matrix3 * world_eye.truncate() + mesh_from_world.translation * world_eye.w)
        .extend(world_eye.w);
    Some((eye / eye.abs().max_element()).as_vec4()).filter(|eye| eye.is_finite())
}
