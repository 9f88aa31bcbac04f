//! From a layer to its passes: culling for the camera and for each shadow, and filling the frame's tables.

use std::collections::HashMap;
use std::time::Instant;

use bytemuck::Zeroable;
use glam::{DAffine3, DVec2, DVec4, Vec2, Vec4};
use wgpu::{TextureFormat, TextureUsages};

use super::context::TextureShape;
use super::draws::{Draw, Pass, Placed};
use super::features::Features;
use super::geometry::offsets_per_morph_target;
use super::lighting::Lighting;
use super::pipelines::PassFormats;
use super::resources::Resources;
use super::screen::needs_encoding;
use super::uniforms::{FrameUniform, InstanceRow};
use super::variant::PassStyle;
use super::{Layer, RenderError, Renderer, Settings, Shading, ToneMapping};
use crate::parallel;
use crate::scene::{MaterialId, Scene};
use crate::viewing::projection::reversed_depth;
use crate::viewing::{View, Viewport};
use crate::visibility::{Culler, Culling, DrawList, Raster, Request};

/// The draw calls for one viewport.
pub(super) struct PassPlan {
    pub(super) viewport: Viewport,
    /// Its row in the table of frames.
    pub(super) frame: u32,
    pub(super) draws: Vec<Draw>,
}

pub(super) struct LayerPlan {
    pub(super) color: PassPlan,
    pub(super) data: Option<PassPlan>,
    /// The shadow atlas, and the tiles to draw into it.
    pub(super) shadows: Option<(wgpu::TextureView, Vec<PassPlan>)>,
    pub(super) lighting: Option<wgpu::BindGroup>,
}

/// Plans the layers of one frame.
pub(super) struct Planner<'a> {
    pub(super) resources: &'a mut Resources,
    pub(super) encoder: &'a mut wgpu::CommandEncoder,
    /// The rows of the present layer's materials, by handle and stroke width.
    pub(super) material_rows: HashMap<(MaterialId, u32), u32>,
}

impl Planner<'_> {
    pub(super) fn layer(
        &mut self,
        (culler, list): &mut (Culler, DrawList),
        layer: &Layer<'_>,
        (whole, region): (Viewport, Viewport),
        formats: PassFormats,
        wants_data: bool,
    ) -> Result<LayerPlan, RenderError> {
        let &Layer { scene, settings, .. } = layer;
        let start = Instant::now();
        self.material_rows.clear();
        let context = &self.resources.context;
        let full_view = scene.view(layer.camera, layer.viewport.unwrap_or(whole));
        let view = full_view.cropped(region);
        let has_edges = settings.edges.is_some() || settings.shading == Shading::Wireframe;
        let slope_bias = if settings.edges.is_some() { (settings.edge_width / 2.0 + 0.5).ceil() as u8 } else { 0 };
        let mut frame = frame_uniform(scene, &view, settings, slope_bias);
        let is_lit = matches!(settings.shading, Shading::Lit | Shading::Flat);
        let map_side = (context.limits.max_texture_dimension_2d / 2).min(2048);
        let lighting = is_lit.then(|| Lighting::new(scene, &full_view, settings, map_side, &mut frame));
        let frame = self.resources.frames.push(frame);

        let context = &self.resources.context;
        let needs_precise_depth = context.is_gl && depth_ratio(scene, &view) > 4e3;
        let has_clip_distances = context.device.features().contains(wgpu::Features::CLIP_DISTANCES);
        let lens = Features::ORTHOGRAPHIC.when(view.is_orthographic())
            | Features::EYE_POSITION.when(!view.is_orthographic() && sight_from_pixel(&view).is_none())
            | Features::PRECISE_DEPTH.when(needs_precise_depth);
        let style = PassStyle {
            shading: settings.shading,
            always: lens | Features::ENCODE_SRGB.when(formats.color.is_some_and(needs_encoding)),
            lighting: lighting.as_ref().map_or(Features::NONE, |lighting| lighting.features)
                | Features::TONE_MAPPED.when(settings.tone_mapping == ToneMapping::Neutral),
            clipping: if has_clip_distances { Features::CLIP_DISTANCES } else { Features::CLIP_BY_DISCARD },
        };
        let is_coarse = formats.depth != TextureFormat::Depth32Float || (context.is_gl && !needs_precise_depth);
        let request = Request {
            spill: if has_edges { settings.edge_width } else { 0.0 },
            lod_error: settings.lod_error,
            highlighted: settings
                .highlight
                .filter(|&node| scene.contains(node))
                .map_or(0..0, |node| scene.placement().subtree_instances(node)),
            depth_resolution: if formats.depth == TextureFormat::Depth16Unorm {
                4e-5
            } else if is_coarse {
                4e-7
            } else {
                0.0
            },
            triangles_per_draw_call: if context.is_software { 0 } else { 4096 },
            raster: context
                .is_software
                .then_some(Raster { snap: context.snap, is_single_sampled: formats.samples == 1 }),
            // Edges show through what would hide their triangles.
            ..Request::new(
                view,
                if has_edges && settings.culling == Culling::All { Culling::Frustum } else { settings.culling },
                &settings.clip_planes,
            )
        };
        culler.cull(scene, &request, list);
        self.resources.context.stats.culling.accumulate(&list.stats);
        let placed = self.place(layer, &view, list);
        self.resources.context.stats.draw_list_time += start.elapsed();
        let color = PassPlan {
            viewport: region,
            frame,
            draws: self.draws(&placed, &Pass { style, formats, slope_bias, is_mirrored: view.is_mirrored() })?,
        };

        let colorless = |pass: Features, slope_bias: u8| Pass {
            style: PassStyle { always: pass, lighting: Features::NONE, ..style },
            formats: PassFormats { color: None, depth: Renderer::DEPTH_FORMAT, samples: 1 },
            slope_bias,
            is_mirrored: view.is_mirrored(),
        };
        let data = wants_data.then(|| self.draws(&placed, &colorless(Features::DATA_PASS | lens, 0))).transpose()?;
        let data = data.map(|draws| PassPlan { viewport: region, frame, draws });

        let Some(lighting) =
            lighting.filter(|lighting| lighting.features.has(Features::PANORAMA) || !lighting.shadow_views.is_empty())
        else {
            return Ok(LayerPlan { color, data, shadows: None, lighting: None });
        };
        let mut tiles = Vec::new();
        for view in &lighting.shadow_views {
            let culling = if settings.culling == Culling::None { Culling::None } else { Culling::Frustum };
            culler.cull(scene, &Request::new(*view, culling, &settings.clip_planes), list);
            let placed = self.place(layer, view, list);
            let frame = self.resources.frames.push(frame_uniform(scene, view, settings, 0));
            tiles.push(PassPlan {
                viewport: view.viewport(),
                frame,
                draws: self.draws(&placed, &colorless(Features::SHADOW_PASS, 2))?,
            });
        }
        let Resources { context, attachments, light_maps, textures, layouts, .. } = self.resources;
        let (width, height) = lighting.atlas_size;
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let atlas = attachments.get(
            context,
            "shadows",
            TextureShape::new(width.max(1), height.max(1), Renderer::DEPTH_FORMAT, usage),
        );
        let group = light_maps.group(context, textures, &layouts.lighting, &settings.environment.source, atlas.clone());
        Ok(LayerPlan { color, data, shadows: (!tiles.is_empty()).then_some((atlas, tiles)), lighting: Some(group) })
    }

    /// Adds a list's instances, poses and sieved triangles to the frame's tables.
    fn place<'a>(&mut self, &Layer { scene, settings, .. }: &Layer<'a>, view: &View, list: &'a DrawList) -> Placed<'a> {
        let Resources { instances, poses, sieved, context, .. } = self.resources;
        let (placement, eye_from_world, first_row) =
            (scene.placement(), DAffine3::from_mat4(view.eye_from_world()), instances.len());
        let rows = instances.grow(list.order.len());
        let locate = |instance: u32| (instance, placement.instances[instance as usize]);
        let fetch = |(_, placed): &(u32, _)| *placement.world_from_placed(placed);
        parallel::fill_from(rows, &list.order, locate, fetch, |(instance, placed), world_from_object| {
            InstanceRow::new(
                &(eye_from_world * placement.shifted_to_positions(*instance, placed, world_from_object)),
                placed.number,
            )
        });
        let posed = list.batches.iter().filter(|batch| batch.is_posed && context.storage_limit() > 0);
        for slot in posed.flat_map(|batch| batch.slots.clone()).map(|slot| slot as usize) {
            let instance = scene.instance(list.order[slot]);
            let (mesh, Some(pose)) = (instance.mesh(), instance.pose()) else { continue };
            let counts = [pose.morphs.len(), mesh.morph_targets().len(), offsets_per_morph_target(mesh), 0];
            rows[slot].pose = poses.push(counts.map(|count| count as f32).into());
            pose.morphs.iter().for_each(|&(target, weight)| _ = poses.push(Vec4::new(target as f32, weight, 0.0, 0.0)));
            pose.joints.iter().for_each(|joint| poses.grow(3).copy_from_slice(&[0, 1, 2].map(|row| joint.row(row))));
        }
        let has_room =
            4 * (u64::from(sieved.len()) + list.sieved.len() as u64) <= context.limits.max_buffer_size.min(1 << 30);
        let first_sieved = has_room.then(|| sieved.len());
        if has_room {
            sieved.grow(list.sieved.len()).copy_from_slice(&list.sieved);
        }
        Placed { scene, settings, list, first_row, first_sieved }
    }
}

/// The distance of the furthest thing that can be seen over the near distance; 1 for a parallel view.
fn depth_ratio(scene: &Scene, view: &View) -> f64 {
    let eye_from_clip = view.clip_from_eye().inverse();
    let [near, far] = [-1.0, 1.0].map(|z| eye_from_clip.project_point3(glam::DVec3::Z * z).z.abs());
    let furthest = || -scene.loose_bounds().transformed(view.eye_from_world()).min.z;
    if view.is_orthographic() { 1.0 } else { furthest().min(far) / near }
}

/// The scale and offset that take a pixel of the target to the x and y of its line of sight at z = −1, unless the
/// lens is skewed.
fn sight_from_pixel(view: &View) -> Option<Vec4> {
    let (lens, Viewport { x, y, width, height }) = (view.clip_from_eye(), view.viewport());
    let is_frustum =
        lens.row(3) == DVec4::NEG_Z && [lens.y_axis.x, lens.x_axis.y, lens.w_axis.x, lens.w_axis.y] == [0.0; 4];
    let zoom = DVec2::new(lens.x_axis.x, lens.y_axis.y);
    let scale = DVec2::new(2.0 / f64::from(width), -2.0 / f64::from(height)) / zoom;
    let offset = DVec2::new(lens.z_axis.x - 1.0, lens.z_axis.y + 1.0) / zoom - scale * DVec2::new(x.into(), y.into());
    is_frustum.then(|| DVec4::from((scale, offset)).as_vec4())
}

/// All of the frame's uniform but its lighting.
fn frame_uniform(scene: &Scene, view: &View, settings: &Settings, slope_bias: u8) -> FrameUniform {
    let mut frame = FrameUniform::zeroed();
    frame.clip_from_eye = reversed_depth(view.clip_from_eye()).as_mat4();
    frame.world_from_eye = view.world_from_eye().as_mat4();
    frame.exposure = settings.exposure;
    frame.viewport_size = Vec2::new(view.viewport().width as f32, view.viewport().height as f32);
    frame.sight_from_pixel = sight_from_pixel(view).unwrap_or_default();
    frame.depth_slope_bias = slope_bias.into();
    frame.clip_planes = std::array::from_fn(|index| {
        settings
            .clip_planes
            .get(index)
            .map_or(Vec4::W, |plane| view.world_from_eye().transpose_mul_vec4(plane.coefficients()).as_vec4())
    });
    if settings.shading == Shading::Depth {
        let seen = scene.loose_bounds().transformed(view.eye_from_world());
        let (nearest, furthest) = ((-seen.max.z).max(0.0) as f32, -seen.min.z as f32);
        frame.depth_range = Vec2::new(nearest, furthest.max(nearest * 1.001 + 1e-30));
    }
    frame
}
