//! From a layer to lists of draw calls: culling, uploading what they need, and choosing their pipelines.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use bytemuck::Zeroable;
use glam::{DAffine3, DVec2, DVec4, Vec2, Vec4};
use wgpu::{Face, TextureFormat, TextureUsages};

use super::context::TextureShape;
use super::features::Features;
use super::geometry::{Form, Primitives, morph_bytes, offsets_per_morph_target};
use super::lighting::Lighting;
use super::meshes::Chunk;
use super::pacer::in_handovers;
use super::pipelines::{PassFormats, PipelineKey};
use super::resources::Resources;
use super::screen::needs_encoding;
use super::uniforms::{FrameUniform, InstanceRow, MaterialUniform};
use super::variant::{self, PassStyle};
use super::{Layer, RenderError, Renderer, Settings, Shading, ToneMapping};
use crate::parallel;
use crate::scene::{Instance, Material, MaterialId, Mesh, Scene, Topology};
use crate::viewing::projection::reversed_depth;
use crate::viewing::{View, Viewport};
use crate::visibility::{Batch, Culler, Culling, DrawList, Raster, Request};

/// One draw call, with all that must be bound for it.
pub(super) struct Draw {
    pub(super) pipeline: wgpu::RenderPipeline,
    /// Its row in the table of materials.
    pub(super) material: u32,
    pub(super) maps: Option<wgpu::BindGroup>,
    pub(super) is_posed: bool,
    pub(super) chunk: Arc<Chunk>,
    /// Whether `indices` is in the frame's table of sieved triangles, and not in the chunk's own buffer.
    pub(super) is_sieved: bool,
    pub(super) indices: Range<u32>,
    pub(super) instances: Range<u32>,
}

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

/// A culled scene whose instances are in the frame's table.
struct Placed<'a> {
    scene: &'a Scene,
    settings: &'a Settings,
    list: &'a DrawList,
    first_row: u32,
    /// Where the list's sieved indices begin in the frame's table, if there was room for them.
    first_sieved: Option<u32>,
}

#[derive(Clone, Copy)]
struct Pass {
    style: PassStyle,
    formats: PassFormats,
    slope_bias: u8,
    /// Whether the lens mirrors the picture.
    is_mirrored: bool,
}

/// A mesh and material to be drawn for some of a batch's instances.
struct Item<'a> {
    mesh: &'a Mesh,
    material: &'a Material,
    /// The material's handle, if it is one of the scene's own.
    material_id: Option<MaterialId>,
    primitives: Primitives,
    stroke_width: f32,
    slots: Range<u32>,
    /// Only these indices, if not all.
    ranges: Option<&'a [Range<u32>]>,
    /// These indices of the frame's table will do instead.
    sieved: Option<Range<u32>>,
    traits: Features,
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
        let fetch =
            |instance: u32| (placement.world_from_positions(instance), placement.instances[instance as usize].number);
        parallel::fill_from(rows, &list.order, fetch, |(world_from_positions, id)| {
            InstanceRow::new(&(eye_from_world * *world_from_positions), *id)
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

    fn draws(&mut self, placed: &Placed<'_>, pass: &Pass) -> Result<Vec<Draw>, RenderError> {
        let (settings, batches, mut draws) = (placed.settings, &placed.list.batches, Vec::new());
        let is_color_pass = pass.formats.color.is_some();
        if is_color_pass && settings.shading == Shading::Wireframe {
            batches.iter().try_for_each(|batch| self.batch(placed, pass, batch, Some(None), &mut draws))?;
            return Ok(draws);
        }
        let (opaque, blended) = batches.split_at(batches.partition_point(|batch| !batch.is_blended));
        opaque.iter().try_for_each(|batch| self.batch(placed, pass, batch, None, &mut draws))?;
        if settings.caps {
            batches
                .iter()
                .filter(|batch| batch.is_clipped)
                .try_for_each(|batch| self.caps(placed, pass, batch, &mut draws))?;
        }
        if let Some(color) = settings.edges.filter(|_| is_color_pass) {
            let (material, pass) =
                (Material::unlit(color), Pass { style: PassStyle { shading: Shading::Unlit, ..pass.style }, ..*pass });
            batches.iter().try_for_each(|batch| self.batch(placed, &pass, batch, Some(Some(&material)), &mut draws))?;
        }
        if !pass.style.always.has(Features::SHADOW_PASS) {
            blended.iter().try_for_each(|batch| self.batch(placed, pass, batch, None, &mut draws))?;
        }
        Ok(draws)
    }

    /// With `edges`, the edges of triangles are drawn in their stead, in the material given or else in their own.
    fn batch(
        &mut self,
        placed: &Placed<'_>,
        pass: &Pass,
        batch: &Batch,
        edges: Option<Option<&Material>>,
        draws: &mut Vec<Draw>,
    ) -> Result<(), RenderError> {
        let instance = |slot: u32| placed.scene.instance(placed.list.order[slot as usize]);
        let (mesh, material) = (instance(batch.slots.start).mesh(), instance(batch.slots.start).material());
        let is_surface = mesh.topology() == Topology::Triangles;
        if !is_surface && (edges.flatten().is_some() || pass.style.always.has(Features::SHADOW_PASS)) {
            return Ok(());
        }
        let is_edges = is_surface && edges.is_some();
        let mut item = Item {
            mesh,
            material: edges.flatten().unwrap_or(material),
            material_id: edges.flatten().is_none().then_some(batch.part.material),
            primitives: match batch.level_of_detail {
                _ if is_edges => Primitives::Edges,
                0 if batch.is_clustered => Primitives::Clustered,
                0 => Primitives::AsGiven,
                level => Primitives::LevelOfDetail(level),
            },
            stroke_width: if is_edges { placed.settings.edge_width } else { material.stroke_width(mesh.topology()) },
            slots: batch.slots.clone(),
            ranges: batch.ranges.clone().filter(|_| !is_edges).map(|ranges| &placed.list.ranges[ranges]),
            sieved: batch
                .sieved
                .clone()
                .zip(placed.first_sieved)
                .map(|(run, first)| first + run.start..first + run.end),
            traits: pass.style.clipping.when(batch.is_clipped),
        };
        if !batch.is_posed {
            return self.item(placed, pass, batch, &item, draws);
        }
        let limit = self.resources.context.storage_limit();
        if item.stroke_width <= 1.0 && limit > 0 && morph_bytes(mesh) <= limit {
            let is_skinned = |slot: u32| instance(slot).pose().is_some_and(|pose| !pose.joints.is_empty());
            let slots: Vec<u32> = batch.slots.clone().collect();
            let traits = item.traits | Features::MORPHED.when(morph_bytes(mesh) > 0);
            return slots.chunk_by(|&a, &b| is_skinned(a) == is_skinned(b)).try_for_each(|run| {
                (item.slots, item.traits) =
                    (run[0]..run[0] + run.len() as u32, traits | Features::SKINNED.when(is_skinned(run[0])));
                self.item(placed, pass, batch, &item, draws)
            });
        }
        batch.slots.clone().try_for_each(|slot| {
            let posed = posed_on_cpu(instance(slot));
            self.item(placed, pass, batch, &Item { mesh: &posed, slots: slot..slot + 1, sieved: None, ..item }, draws)
        })
    }

    fn caps(
        &mut self,
        placed: &Placed<'_>,
        pass: &Pass,
        batch: &Batch,
        draws: &mut Vec<Draw>,
    ) -> Result<(), RenderError> {
        for slot in batch.slots.clone() {
            let instance = placed.scene.instance(placed.list.order[slot as usize]);
            let Some(cap) =
                self.resources.caps.get(instance, &placed.settings.clip_planes, self.resources.context.frame)
            else {
                continue;
            };
            let color = placed.settings.cap_color.unwrap_or(instance.material().base_color).with_alpha(1.0);
            let material = Material {
                unlit: instance.material().unlit,
                double_sided: instance.material().double_sided,
                ..Material::new(color).with_roughness(0.8)
            };
            let item = Item {
                mesh: &cap,
                material: &material,
                material_id: None,
                primitives: Primitives::AsGiven,
                stroke_width: 0.0,
                slots: slot..slot + 1,
                ranges: None,
                sieved: None,
                traits: Features::NONE,
            };
            self.item(placed, pass, batch, &item, draws)?;
        }
        Ok(())
    }

    fn item(
        &mut self,
        placed: &Placed<'_>,
        pass: &Pass,
        batch: &Batch,
        item: &Item<'_>,
        draws: &mut Vec<Draw>,
    ) -> Result<(), RenderError> {
        let Resources { context, staging, meshes, textures, pipelines, layouts, materials, .. } = self.resources;
        let form = Form { primitives: item.primitives, is_wide: item.stroke_width > 1.0 };
        let (topology, attributes) = (form.topology(item.mesh), form.attributes(item.mesh));
        let is_surface = topology == Topology::Triangles;
        if item.ranges.is_some_and(<[_]>::is_empty) || (!is_surface && item.stroke_width == 0.0) {
            return Ok(());
        }
        let is_highlighted = batch.is_highlighted && pass.formats.color.is_some();
        let is_double_sided = item.material.double_sided && batch.is_double_sided;
        let traits = item.traits
            | Features::TWO_SIDED.when(is_double_sided)
            | Features::STROKE.when(!is_surface)
            | Features::HIGHLIGHTED.when(is_highlighted);
        let (shader, maps) = variant::choose(&pass.style, item.material, attributes, traits);
        let features = shader.features;
        let maps = features
            .has_maps()
            .then(|| textures.group(context, staging, self.encoder, &layouts.maps, maps))
            .transpose()?;
        let mut new_row = || materials.push(MaterialUniform::new(item.material, item.stroke_width));
        let material = match item.material_id {
            Some(id) => *self.material_rows.entry((id, item.stroke_width.to_bits())).or_insert_with(new_row),
            None => new_row(),
        };
        let culls: &[Option<Face>] = match is_double_sided {
            _ if !is_surface || features.has(Features::SHADOW_PASS) => &[None],
            true if features.has(Features::BLENDED) => &[Some(Face::Front), Some(Face::Back)],
            true => &[None],
            false => &[Some(Face::Back)],
        };
        let chunks = meshes.get(context, staging, self.encoder, item.mesh, form)?;
        let topology = if form.is_wide { Topology::Triangles } else { topology };
        let instances = placed.first_row + item.slots.start..placed.first_row + item.slots.end;
        let ranges = item.ranges.map_or(Cow::Owned(Vec::from_iter(Some(0..u32::MAX))), Cow::Borrowed);
        // The sieve knows nothing of a mesh that was split.
        let sieved = item.sieved.clone().filter(|_| chunks.iter().all(|chunk| !chunk.is_renumbered));
        for &cull in culls {
            // A mirroring lens swaps which faces are culled, as in OpenGL, but not which side is lit.
            let is_clockwise = (batch.is_clockwise != (pass.is_mirrored && is_double_sided))
                && (cull.is_some() || features.has(Features::TWO_SIDED));
            let slope_bias = if is_surface { pass.slope_bias } else { 0 };
            let key = PipelineKey {
                shader: shader.clone(),
                attributes,
                topology,
                cull,
                is_clockwise,
                slope_bias,
                formats: pass.formats,
            };
            let pipeline = pipelines.get(context, layouts, key);
            for chunk in chunks {
                let Range { start, end } = chunk.range;
                let within = ranges
                    .iter()
                    .map(|range| range.start.clamp(start, end) - start..range.end.clamp(start, end) - start);
                for indices in within
                    .filter(|_| sieved.is_none())
                    .chain(sieved.clone().into_iter().flat_map(in_handovers))
                    .filter(|range| !range.is_empty())
                {
                    context.stats.draw_calls += 1;
                    context.stats.triangles +=
                        (indices.len() / 3 * instances.len()) as u64 * u64::from(topology == Topology::Triangles);
                    draws.push(Draw {
                        pipeline: pipeline.clone(),
                        material,
                        maps: maps.clone(),
                        is_posed: features.has(Features::POSED),
                        chunk: chunk.clone(),
                        is_sieved: sieved.is_some(),
                        indices,
                        instances: instances.clone(),
                    });
                }
            }
        }
        Ok(())
    }
}

/// The instance's mesh in its pose, shaded flat: for wide lines, and for what the device cannot deform.
fn posed_on_cpu(instance: Instance<'_>) -> Mesh {
    let mesh = instance.mesh();
    let posed = Mesh::new(mesh.topology(), instance.positions().into_owned(), mesh.indices()).unwrap_or_default();
    let posed = (0..2).fold(posed, |posed, set| posed.clone().with_uvs(set, mesh.uvs(set).to_vec()).unwrap_or(posed));
    posed.clone().with_colors(mesh.colors().to_vec()).unwrap_or(posed)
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
