//! From batches to draw calls: uploading what they need, and choosing their pipelines.

use std::ops::Range;
use std::sync::Arc;

use wgpu::Face;

use super::features::Features;
use super::geometry::{Form, Primitives, morph_bytes};
use super::meshes::Chunk;
use super::pacer::in_handovers;
use super::pipelines::{PassFormats, PipelineKey};
use super::plan::Planner;
use super::resources::Resources;
use super::uniforms::MaterialUniform;
use super::variant::{self, PassStyle};
use super::{RenderError, Settings, Shading};
use crate::scene::{Instance, Material, MaterialId, Mesh, Scene, Topology};
use crate::visibility::{Batch, DrawList};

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

/// A culled scene whose instances are in the frame's table.
pub(super) struct Placed<'a> {
    pub(super) scene: &'a Scene,
    pub(super) settings: &'a Settings,
    pub(super) list: &'a DrawList,
    pub(super) first_row: u32,
    /// Where the list's sieved indices begin in the frame's table, if there was room for them.
    pub(super) first_sieved: Option<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub(super) style: PassStyle,
    pub(super) formats: PassFormats,
    pub(super) slope_bias: u8,
    /// Whether the lens mirrors the picture.
    pub(super) is_mirrored: bool,
}

/// How a batch is drawn.
#[derive(Clone, Copy)]
enum Look<'a> {
    Own,
    /// Triangles as their edges, in their own material.
    Wireframe,
    /// The edges of triangles alone, in this material.
    Edges(&'a Material),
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

impl Planner<'_> {
    /// Opaque surfaces and their caps, then edges, then what is blended.
    pub(super) fn draws(&mut self, placed: &Placed<'_>, pass: &Pass) -> Result<Vec<Draw>, RenderError> {
        let (settings, batches, mut draws) = (placed.settings, &placed.list.batches, Vec::new());
        let is_color_pass = pass.formats.color.is_some();
        if is_color_pass && settings.shading == Shading::Wireframe {
            batches.iter().try_for_each(|batch| self.batch(placed, pass, batch, Look::Wireframe, &mut draws))?;
            return Ok(draws);
        }
        let (opaque, blended) = batches.split_at(batches.partition_point(|batch| !batch.is_blended));
        opaque.iter().try_for_each(|batch| self.batch(placed, pass, batch, Look::Own, &mut draws))?;
        if settings.caps {
            batches
                .iter()
                .filter(|batch| batch.is_clipped)
                .try_for_each(|batch| self.caps(placed, pass, batch, &mut draws))?;
        }
        if let Some(color) = settings.edges.filter(|_| is_color_pass) {
            let (material, pass) =
                (Material::unlit(color), Pass { style: PassStyle { shading: Shading::Unlit, ..pass.style }, ..*pass });
            batches
                .iter()
                .try_for_each(|batch| self.batch(placed, &pass, batch, Look::Edges(&material), &mut draws))?;
        }
        if !pass.style.always.has(Features::SHADOW_PASS) {
            blended.iter().try_for_each(|batch| self.batch(placed, pass, batch, Look::Own, &mut draws))?;
        }
        Ok(draws)
    }

    fn batch(
        &mut self,
        placed: &Placed<'_>,
        pass: &Pass,
        batch: &Batch,
        look: Look<'_>,
        draws: &mut Vec<Draw>,
    ) -> Result<(), RenderError> {
        let instance = |slot: u32| placed.scene.instance(placed.list.order[slot as usize]);
        let (mesh, material) = (instance(batch.slots.start).mesh(), instance(batch.slots.start).material());
        let overlay = if let Look::Edges(material) = look { Some(material) } else { None };
        let is_surface = mesh.topology() == Topology::Triangles;
        if !is_surface && (overlay.is_some() || pass.style.always.has(Features::SHADOW_PASS)) {
            return Ok(());
        }
        let is_edges = is_surface && !matches!(look, Look::Own);
        let mut item = Item {
            mesh,
            material: overlay.unwrap_or(material),
            material_id: overlay.is_none().then_some(batch.part.material),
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
        let ranges = item.ranges.unwrap_or(std::slice::from_ref(&(0..u32::MAX)));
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
