//! Where each light's shadow maps look from, and where they lie in the atlas.
//!
//! Each light has a row of the atlas. Its first map is the square on the left, which a point light divides among its six
//! faces. A directional light may have up to three finer maps, or cascades, in the square on the right.

use std::cell::OnceCell;

use bytemuck::Zeroable;
use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4, Vec4};

use crate::render::shading::{Features, MAX_CASCADES, ShadowUniform};
use crate::scene::{Light, LightKind, Scene};
use crate::viewing::projection::reversed_depth;
use crate::viewing::{Aabb, Camera, Lens, View, Viewport};

/// The maps of one light. With no views, it shadows nothing.
#[derive(Clone)]
pub(in crate::render) struct ShadowMaps {
    pub uniform: ShadowUniform,
    /// The viewport of each is its tile of the atlas.
    pub views: Vec<View>,
    /// Inward world planes round all that can shadow the picture. They hold for the views from `first_limited` on. An
    /// earlier one does not depend on the camera, and is drawn whole so that it can be kept.
    limits: Vec<DVec4>,
    first_limited: usize,
    pub features: Features,
}

impl ShadowMaps {
    /// Each view, with the limits of its casters.
    pub fn limited_views(&self) -> impl Iterator<Item = (&View, &[DVec4])> {
        let limits = |index: usize| if index < self.first_limited { &[][..] } else { &self.limits };
        self.views.iter().enumerate().map(move |(index, view)| (view, limits(index)))
    }
}

impl Default for ShadowMaps {
    fn default() -> Self {
        // Every point lies off the first tile, and too far for the others.
        let uniform = ShadowUniform {
            offsets: [Vec4::W * f32::MIN; MAX_CASCADES],
            tiles: [Vec4::ONE; MAX_CASCADES],
            ..Zeroable::zeroed()
        };
        Self { uniform, views: Vec::new(), limits: Vec::new(), first_limited: 0, features: Features::NONE }
    }
}

/// Both sides are powers of two, so that a map's lookups do not depend on what else the atlas holds.
pub(in crate::render) fn atlas_size(side: u32, lights: usize, has_cascades: bool) -> Viewport {
    Viewport::new(if has_cascades { 2 * side } else { side }, side * (lights as u32).next_power_of_two())
}

/// Places the maps for one picture.
pub(in crate::render) struct Placing<'a> {
    scene: &'a Scene,
    /// Of the whole picture, so that all its tiles agree.
    view: &'a View,
    /// A box round all that shadows can fall on.
    receivers: Aabb,
    side: u32,
    /// A map is joined by finer ones where its texels would be wider than this many pixels.
    max_texel: f64,
    nearest: OnceCell<f64>,
}

impl<'a> Placing<'a> {
    pub fn new(scene: &'a Scene, view: &'a View, receivers: Aabb, side: u32, max_texel: f64) -> Self {
        Self { scene, view, receivers, side, max_texel, nearest: OnceCell::new() }
    }

    pub fn of_light(&self, light: &Light, world_from_light: &DAffine3, row: u32) -> ShadowMaps {
        let (position, gaze) =
            (world_from_light.translation, (-world_from_light.matrix3.z_axis).normalize_or(DVec3::NEG_Z));
        let maps = match light.kind {
            LightKind::Directional => return self.directional(-gaze, row),
            LightKind::Spot { outer, .. } => self.spot(position, gaze, outer.into(), row),
            LightKind::Point => self.point(position, row),
        };
        maps.unwrap_or_default()
    }

    fn first_tile(&self, row: u32) -> Viewport {
        Viewport::new(self.side, self.side).at(0, (row * self.side) as i32)
    }

    /// A map of the whole scene alone, which does not depend on the view.
    pub fn whole(&self, towards: DVec3, row: u32) -> ShadowMaps {
        let view = Parallel::new(self.scene, towards).and_then(|light| light.view(light.casters, self.first_tile(row)));
        self.parallel_maps(Vec::from_iter(view.map(|view| (view, 0.0))))
    }

    pub fn directional(&self, towards: DVec3, row: u32) -> ShadowMaps {
        let Some(light) = Parallel::new(self.scene, towards) else { return ShadowMaps::default() };
        let seen = self.receivers.transformed(self.view.eye_from_world());
        let (nearest, furthest) = (-seen.max.z, -seen.min.z);
        let width = |bounds: Aabb| bounds.size().truncate().max_element();
        let in_view = light.casters_over(self.view, nearest, furthest);
        // The distance within which a map of this box is too coarse.
        let reach_of = |bounds: Aabb| self.distance_of_footprint(width(bounds) / f64::from(self.side) / self.max_texel);
        let needs_cascades =
            |reach: f64| !self.view.is_orthographic() && reach > 1.5 * nearest && reach > 1.5 * self.nearest();

        // The whole scene's map can be kept while the camera moves, so it is preferred wherever it is nearly as good.
        let least_share = if needs_cascades(reach_of(in_view)) { 0.3 } else { 0.7 };
        let is_fine_enough = width(light.casters) / f64::from(self.side) < 0.5 * self.footprint_at(nearest.max(0.0));
        let first =
            if is_fine_enough || width(in_view) > least_share * width(light.casters) { light.casters } else { in_view };
        let mut maps = Vec::from_iter(light.view(first, self.first_tile(row)).map(|view| (view, 0.0)));
        let mut reach = reach_of(first).min(furthest / 2.0);
        if !maps.is_empty() && needs_cascades(reach) {
            let steps = MAX_CASCADES as i32 - 1;
            let (ratio, half) = ((reach / self.nearest()).powf(1.0 / f64::from(steps)).max(3.3), self.side / 2);
            for index in 0..steps {
                let tile = Viewport::new(half, half)
                    .at((2 + index % 2) * half as i32, (2 * row as i32 + index / 2) * half as i32);
                let bounds = snapped(light.casters_over(self.view, nearest, reach), half);
                maps.extend(light.view(bounds, tile).filter(|_| needs_cascades(reach)).map(|view| (view, reach)));
                reach /= ratio;
            }
        }
        let first_limited = usize::from(first == light.casters);
        // A lookup is lifted and filtered over a few texels of the coarsest map that is limited.
        let texel = maps.get(first_limited).map_or(0.0, |(view, _)| {
            let lens = view.clip_from_eye();
            2.0 / (lens.x_axis.x.min(lens.y_axis.y) * f64::from(view.viewport().width))
        });
        let limits = swept_sides(self.view, towards, 8.0 * texel);
        ShadowMaps { limits, first_limited, ..self.parallel_maps(maps) }
    }

    /// Each view comes with the eye distance up to which it serves.
    fn parallel_maps(&self, maps: Vec<(View, f64)>) -> ShadowMaps {
        let mut uniform = ShadowMaps::default().uniform;
        for (index, (view, reach)) in maps.iter().enumerate() {
            // The light's space is kept centred on the eye, where 32 bits are enough.
            let light_from_eye = view.eye_from_world() * self.view.world_from_eye();
            uniform.light_from_eye = DMat4::from_mat3(DMat3::from_mat4(light_from_eye)).as_mat4();
            let texels_from_light = texels_from_clip(view.viewport()) * reversed_depth(view.clip_from_eye());
            let scale = texels_from_light.diagonal().truncate();
            uniform.scales[index] = scale.extend(1.0 / scale.x.min(-scale.y)).as_vec4();
            uniform.offsets[index] = (texels_from_light * light_from_eye.w_axis).with_w(*reach).as_vec4();
            uniform.tiles[index] = corners(view.viewport());
        }
        let features = Features::CASCADES.when(maps.len() > 1);
        ShadowMaps {
            uniform,
            views: maps.into_iter().map(|(view, _)| view).collect(),
            features,
            ..ShadowMaps::default()
        }
    }

    fn perspective(
        &self,
        position: DVec3,
        gaze: DVec3,
        up: DVec3,
        fovy: f64,
        range: (f64, f64),
        tile: Viewport,
    ) -> Option<View> {
        let camera = Camera::look_along(position, gaze, up).ok()?.with_lens(Lens::Perspective { fovy }).ok()?;
        Some(camera.with_range(range.0, range.1).ok()?.view(tile, Aabb::EMPTY))
    }

    /// The near and far distances for a light at a point.
    fn range_from(&self, position: DVec3) -> (f64, f64) {
        let furthest = self.receivers.corners().iter().map(|corner| corner.distance(position)).fold(0.0, f64::max);
        (
            (0.5 * distance_to_nearest(self.scene, position, 1e-3)).clamp(1e-7 * furthest, 0.5 * furthest),
            1.01 * furthest,
        )
    }

    fn spot(&self, position: DVec3, gaze: DVec3, outer: f64, row: u32) -> Option<ShadowMaps> {
        // One flat map of a wider cone would be too coarse in its middle.
        if outer > 1.2 {
            return self.point(position, row);
        }
        let (tile, (near, far)) = (self.first_tile(row), self.range_from(position));
        let view = self.perspective(
            position,
            gaze,
            gaze.any_orthonormal_vector(),
            (2.05 * outer).max(0.01),
            (near * outer.cos(), far),
            tile,
        )?;
        let mut uniform = ShadowMaps::default().uniform;
        uniform.light_from_eye =
            (reversed_depth(view.clip_from_eye()) * view.eye_from_world() * self.view.world_from_eye()).as_mat4();
        let (to_texels, texel) = (texels_from_clip(tile), 2.0 / (view.clip_from_eye().x_axis.x * f64::from(self.side)));
        uniform.scales[0] = to_texels.diagonal().with_w(texel).as_vec4();
        uniform.offsets[0] = to_texels.w_axis.with_w(0.0).as_vec4();
        uniform.tiles[0] = corners(tile);
        Some(ShadowMaps { uniform, views: vec![view], ..ShadowMaps::default() })
    }

    /// `on_cube_face` in `shaders/light/shadows.wgsl` knows how the faces are turned.
    fn point(&self, position: DVec3, row: u32) -> Option<ShadowMaps> {
        /// Each face looks this many texels past its edge, for the filter.
        const BORDER: f64 = 4.0;
        let (side, range) = (self.side / 3, self.range_from(position));
        let widening = f64::from(side) / (f64::from(side) - 2.0 * BORDER).max(1.0);
        let face = |index: i32| {
            let (axis, is_negative) = (index as usize % 3, index >= 3);
            let tile = Viewport::new(side, side)
                .at(index % 3 * side as i32, (row * self.side) as i32 + index / 3 * side as i32);
            let gaze = if is_negative { -DVec3::AXES[axis] } else { DVec3::AXES[axis] };
            self.perspective(position, gaze, DVec3::AXES[(axis + 2) % 3], 2.0 * widening.atan(), range, tile)
        };
        let views: Vec<View> = (0..6).map(face).collect::<Option<_>>()?;
        let (to_texels, depth) =
            (texels_from_clip(views[0].viewport()), reversed_depth(views[0].clip_from_eye()).row(2));
        let mut uniform = ShadowMaps::default().uniform;
        uniform.light_from_eye = (DMat4::from_translation(-position) * self.view.world_from_eye()).as_mat4();
        uniform.scales[0] =
            (to_texels.diagonal() / widening).with_z(depth.w).with_w(2.0 * widening / f64::from(side)).as_vec4();
        uniform.offsets[0] = to_texels.w_axis.with_z(-depth.z).with_w(1.0).as_vec4();
        uniform.tiles[0] = corners(views[0].viewport());
        Some(ShadowMaps { uniform, views, features: Features::POINT_SHADOWS, ..ShadowMaps::default() })
    }

    /// The width of a pixel in the scene.
    fn footprint_at(&self, distance: f64) -> f64 {
        let per_unit = 2.0 / (self.view.clip_from_eye().y_axis.y.abs() * f64::from(self.view.viewport().height));
        if self.view.is_orthographic() { per_unit } else { per_unit * distance }
    }

    fn distance_of_footprint(&self, width: f64) -> f64 {
        width / self.footprint_at(1.0)
    }

    fn nearest(&self) -> f64 {
        *self.nearest.get_or_init(|| distance_to_nearest(self.scene, self.view.eye(), 0.1))
    }
}

/// Inward planes round the sides of a view volume as it is swept towards a light, moved out by `margin`.
fn swept_sides(view: &View, towards: DVec3, margin: f64) -> Vec<DVec4> {
    let [x, y, w] = [0, 1, 3].map(|row| view.clip_from_world().row(row));
    // A still's frames are shifted by up to half a pixel.
    let w = w * (1.0 + 2.0 / f64::from(view.viewport().width.min(view.viewport().height)));
    let sides = [w + x, w + y, w - x, w - y];
    let lean = |side: DVec4| side.truncate().dot(towards);
    // A side that leans away from the light is swept off. Where it meets one that stays, a plane along the light joins them.
    let joins = (0..4).map(|index| (sides[index], sides[(index + 1) % 4])).filter(|&(a, b)| lean(a) * lean(b) < 0.0);
    let planes = sides.into_iter().filter(|&side| lean(side) >= 0.0);
    let planes = planes.chain(joins.map(|(a, b)| a * lean(b).abs() + b * lean(a).abs()));
    planes
        .map(|plane| plane / plane.truncate().length() + DVec4::W * margin)
        .filter(|plane| plane.is_finite())
        .take(4)
        .collect()
}

/// About how far the nearest thing is from a point. One whose box holds the point counts as a share of its radius away.
fn distance_to_nearest(scene: &Scene, point: DVec3, share_if_within: f64) -> f64 {
    let distance = |bounds: Aabb| match point.clamp(bounds.min, bounds.max).distance(point) {
        0.0 => share_if_within * bounds.radius(),
        outside => outside,
    };
    let boxes = scene.instances().map(|instance| instance.loose_bounds()).filter(|bounds| !bounds.is_empty());
    boxes.map(distance).filter(|&distance| distance > 0.0).fold(f64::MAX, f64::min)
}

fn texels_from_clip(tile: Viewport) -> DMat4 {
    let half = DVec3::new(tile.width.into(), tile.height.into(), 0.0) / 2.0;
    DMat4::from_translation(DVec3::new(tile.x.into(), tile.y.into(), 0.0) + half)
        * DMat4::from_scale(DVec3::new(half.x, -half.y, 1.0))
}

fn corners(Viewport { x, y, width, height }: Viewport) -> Vec4 {
    Vec4::new(x as f32, y as f32, x as f32 + width as f32, y as f32 + height as f32)
}

/// A square box on a grid of whole texels, so that a shadow's edge does not crawl as the camera moves.
fn snapped(bounds: Aabb, side: u32) -> Aabb {
    let width = ((bounds.size().truncate().max_element() * 1.02).log2() * 4.0).ceil() / 4.0;
    let texel = width.exp2() / f64::from(side);
    let low = ((bounds.center().truncate() - width.exp2() / 2.0) / texel).round() * texel;
    if bounds.is_empty() {
        bounds
    } else {
        Aabb { min: low.extend(bounds.min.z), max: (low + width.exp2()).extend(bounds.max.z) }
    }
}

/// The space of a directional light, with z towards it.
struct Parallel {
    camera: Camera,
    casters: Aabb,
}

impl Parallel {
    fn new(scene: &Scene, towards: DVec3) -> Option<Self> {
        let bounds = Some(scene.loose_bounds()).filter(|bounds| !bounds.is_empty())?;
        let camera = Camera::look_along(bounds.center(), -towards, (-towards).any_orthonormal_vector()).ok()?;
        Some(Self { camera, casters: with_margin(bounds.transformed(camera.eye_from_world())) })
    }

    /// The part of the casters' box that can shadow a view's volume between two distances.
    fn casters_over(&self, view: &View, nearest: f64, furthest: f64) -> Aabb {
        let (eye_from_clip, light_from_eye) =
            (view.clip_from_eye().inverse(), self.camera.eye_from_world() * view.world_from_eye());
        let edge_ends = [(-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)].map(|(x, y)| {
            let [near, beyond] = [-1.0, 0.0].map(|z| eye_from_clip.project_point3(DVec3::new(x, y, z)));
            [(-nearest).min(near.z), -furthest].map(|z| near.lerp(beyond, (z - near.z) / (beyond.z - near.z)))
        });
        let slice = with_margin(Aabb::from_points(
            edge_ends.as_flattened().iter().map(|&end| light_from_eye.transform_point3(end)),
        ));
        Aabb { min: self.casters.min.max(slice.min), max: self.casters.max.min(slice.max).with_z(self.casters.max.z) }
    }

    /// The camera stands at the box's far end, so that depths are finest among the receivers.
    fn view(&self, bounds: Aabb, tile: Viewport) -> Option<View> {
        let (size, DVec2 { x: right, y: top }) = (bounds.size(), bounds.size().truncate() / 2.0);
        let pose = self.camera.world_from_eye() * DMat4::from_translation(bounds.center().with_z(bounds.min.z));
        let camera = self.camera.with_pose(pose).ok().filter(|_| !bounds.is_empty() && size.min_element() > 0.0)?;
        let camera = camera.with_lens(Lens::Orthographic { left: -right, right, bottom: -top, top }).ok()?;
        Some(camera.with_range(-size.z, 0.0).ok()?.view(tile, Aabb::EMPTY))
    }
}

fn with_margin(bounds: Aabb) -> Aabb {
    Aabb { min: bounds.min - 0.01 * bounds.radius(), max: bounds.max + 0.01 * bounds.radius() }
}
