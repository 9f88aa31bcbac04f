//! From batches to draw calls: uploading what they need, and choosing their pipelines.

mod points;

use std::ops::Range;
use std::sync::Arc;

use glam::Vec4;
use wgpu::{CompareFunction, Face};

use super::{Culled, Frame};
use crate::render::device::in_handovers;
use crate::render::resources::{Chunk, DeformationLayout, Form, PointTable, Primitives, Resources};
use crate::render::shading::{
    Blend, DepthUse, Features, Formats, InstanceRow, MapBinding, MaterialUniform, PassStyle, Pipeline, PipelineKey,
    Rasterizing, Variant,
};
use crate::render::{HighlightStyle, RenderError, Renderer};
use crate::scene::{Instance, Material, MaterialId, Mesh, Topology, Twins};
use crate::visibility::{Batch, LARGE_MESH_TRIANGLES};

const LAYERED: Features = Features::all_of(&[Features::BLENDED, Features::TRANSMISSION]);

/// One draw call, with all that must be bound for it.
#[derive(Clone)]
pub(in crate::render) struct Draw {
    pub(super) pipeline: Arc<Pipeline>,
    /// Where it begins in the table of materials.
    pub(super) material: u32,
    pub(super) maps: Option<wgpu::BindGroup>,
    pub(super) geometry: Geometry,
    /// Whether `indices` is a range in the per-frame index buffer, and not in the chunk's own. Points have no indices
    /// of their own, so there it is otherwise a range of vertices.
    pub(super) uses_frame_indices: bool,
    pub(super) is_triangles: bool,
    pub(super) indices: Range<u32>,
    pub(super) instances: Range<u32>,
    /// The same for all draws of one culled scene.
    pub(super) eye_from_anchor: InstanceRow,
}

/// Where a draw's vertices come from.
#[derive(Clone)]
pub(super) enum Geometry {
    Mesh { chunk: Arc<Chunk>, deformations: Option<wgpu::TextureView> },
    Points(PointTable),
}

/// How one pass draws meshes.
#[derive(Clone, Copy)]
pub(in crate::render) struct Technique {
    pub style: PassStyle,
    pub formats: Formats,
    pub slope_bias: u8,
    /// Whether the samplers filter anisotropically.
    pub is_anisotropic: bool,
}

/// What is drawn of a batch.
#[derive(Clone, Copy)]
pub(in crate::render) enum Style<'a> {
    /// Its triangles, lines or points.
    Whole,
    /// Its triangles alone.
    Surfaces,
    /// The faces that close the cuts of clip planes, if the settings ask for them.
    Caps,
    /// Triangles as their edges, in their own material.
    Wireframe,
    /// The edges of triangles alone, in this material.
    Edges(&'a Material),
}

/// A mesh and material to be drawn for some of a batch's instances.
#[derive(Clone)]
struct Piece<'a> {
    mesh: &'a Mesh,
    material: &'a Material,
    /// The material's handle, if it is one of the scene's own.
    material_id: Option<MaterialId>,
    primitives: Primitives,
    stroke_width: f32,
    slots: Range<u32>,
    /// Only these indices, if not all.
    ranges: Option<&'a [Range<u32>]>,
    /// Range in the per-frame index buffer, after triangle culling or sorting.
    frame_indices: Option<Range<u32>>,
    deformations: Option<wgpu::TextureView>,
    traits: Features,
    /// The material's uniform of that name.
    points: Vec4,
    /// The one side that is drawn of a double-sided mesh that has twin faces.
    only_side: Option<Face>,
}

/// Collects the draw calls of one pass.
struct Planner<'a, 'b> {
    frame: &'a mut Frame<'b>,
    culled: &'a Culled<'a>,
    technique: &'a Technique,
    draws: Vec<Draw>,
}

impl Frame<'_> {
    pub fn draws<'a>(
        &mut self,
        culled: &Culled<'_>,
        technique: &Technique,
        batches: impl IntoIterator<Item = (&'a Batch, Style<'a>)>,
    ) -> Result<Vec<Draw>, RenderError> {
        let mut planner = Planner { frame: self, culled, technique, draws: Vec::new() };
        for (batch, style) in batches {
            match style {
                Style::Caps => planner.caps(batch)?,
                _ => planner.batch(batch, style)?,
            }
        }
        Ok(planner.draws)
    }
}

impl Culled<'_> {
    /// Some batches in a style, and then the caps of all.
    pub fn with_caps<'a>(
        &'a self,
        batches: impl IntoIterator<Item = &'a Batch>,
        style: Style<'a>,
    ) -> impl Iterator<Item = (&'a Batch, Style<'a>)> {
        let cut = self.list.batches.iter().filter(|batch| self.settings.caps && batch.is_clipped);
        batches.into_iter().map(move |batch| (batch, style)).chain(cut.map(|batch| (batch, Style::Caps)))
    }
}

impl Planner<'_, '_> {
    fn batch(&mut self, batch: &Batch, style: Style<'_>) -> Result<(), RenderError> {
        let culled = self.culled;
        let (mesh, material) =
            (culled.instance(batch.slots.start).mesh(), culled.instance(batch.slots.start).material());
        let is_surface = mesh.topology() == Topology::Triangles;
        if !is_surface && matches!(style, Style::Surfaces | Style::Edges(_)) {
            return Ok(());
        }
        let overlay = if let Style::Edges(material) = style { Some(material) } else { None };
        let is_edges = is_surface && matches!(style, Style::Wireframe | Style::Edges(_));
        let frame_indices = batch.indices.clone().zip(culled.first_index).filter(|_| !is_edges);
        let piece = Piece {
            mesh,
            material: overlay.unwrap_or(material),
            material_id: overlay.is_none().then_some(batch.part.material),
            primitives: match batch.level_of_detail {
                _ if is_edges => Primitives::Edges,
                0 if batch.is_clustered => Primitives::Clustered,
                0 => Primitives::AsGiven,
                level => Primitives::LevelOfDetail(level),
            },
            stroke_width: if is_edges {
                culled.settings.edge_width
            } else {
                material.drawn_line_width() * culled.request.stroke_scale * f32::from(!is_surface)
            },
            slots: batch.slots.clone(),
            ranges: batch.ranges.clone().filter(|_| !is_edges).map(|ranges| &culled.list.ranges[ranges]),
            frame_indices: frame_indices.map(|(run, first)| first + run.start..first + run.end),
            deformations: None,
            traits: self.technique.style.clipping.when(batch.is_clipped),
            points: Vec4::ZERO,
            only_side: None,
        };
        match Twins::of(mesh).filter(|_| batch.is_double_sided && !is_edges) {
            _ if batch.is_points => self.points(batch, piece),
            None => self.maybe_posed(batch, piece),
            Some(twins) => {
                if let Some(mesh) = twins.lone_faces(mesh) {
                    let whole =
                        Piece { primitives: Primitives::AsGiven, ranges: None, frame_indices: None, ..piece.clone() };
                    self.maybe_posed(batch, Piece { mesh, only_side: Some(Face::Back), ..whole })?;
                }
                self.maybe_posed(batch, Piece { only_side: Some(Face::Front), ..piece })
            }
        }
    }

    fn maybe_posed(&mut self, batch: &Batch, piece: Piece<'_>) -> Result<(), RenderError> {
        if batch.is_posed { self.posed(batch, piece) } else { self.piece(batch, &piece) }
    }

    fn posed(&mut self, batch: &Batch, piece: Piece<'_>) -> Result<(), RenderError> {
        let (culled, Resources { context, deformations, .. }) = (self.culled, &mut *self.frame.resources);
        let Some(layout) = DeformationLayout::of(piece.mesh, &context.abilities) else {
            return batch.slots.clone().try_for_each(|slot| {
                let posed = posed_on_cpu(culled.instance(slot));
                self.piece(batch, &Piece { mesh: &posed, slots: slot..slot + 1, frame_indices: None, ..piece.clone() })
            });
        };
        let piece = Piece { deformations: Some(deformations.get(context, piece.mesh, &layout)), ..piece };
        let is_skinned = |slot: u32| culled.instance(slot).pose().is_some_and(|pose| !pose.joints.is_empty());
        let slots: Vec<u32> = batch.slots.clone().collect();
        slots.chunk_by(|&a, &b| is_skinned(a) == is_skinned(b)).try_for_each(|run| {
            let traits = piece.traits | layout.features | Features::SKINNED.when(is_skinned(run[0]));
            self.piece(batch, &Piece { slots: run[0]..run[0] + run.len() as u32, traits, ..piece.clone() })
        })
    }

    fn caps(&mut self, batch: &Batch) -> Result<(), RenderError> {
        let settings = self.culled.settings;
        for slot in batch.slots.clone() {
            let (instance, Resources { caps, context, .. }) = (self.culled.instance(slot), &mut *self.frame.resources);
            let Some(cap) = caps.get(instance, &settings.clip_planes, context.frame) else { continue };
            let color = settings.cap_color.unwrap_or(instance.material().base_color).with_alpha(1.0);
            let piece = Piece {
                mesh: &cap,
                material: &Material { unlit: instance.material().unlit, ..Material::new(color).with_roughness(0.8) },
                material_id: None,
                primitives: Primitives::AsGiven,
                stroke_width: 0.0,
                slots: slot..slot + 1,
                ranges: None,
                frame_indices: None,
                deformations: None,
                traits: Features::NONE,
                points: Vec4::ZERO,
                only_side: None,
            };
            self.piece(batch, &piece)?;
        }
        Ok(())
    }

    /// Where the piece's material begins in the frame's table.
    fn material_row(&mut self, piece: &Piece<'_>, dropped_maps: u32) -> u32 {
        let Frame { resources: Resources { tables, context, .. }, material_rows, .. } = self.frame;
        context.stats.maps_dropped = context.stats.maps_dropped.max(dropped_maps);
        let mut new_row = || {
            let row = tables.materials.len();
            MaterialUniform::blocks(piece.material, piece.stroke_width, piece.points, |blocks| {
                _ = tables.materials.extend(blocks)
            });
            row
        };
        let scene = std::ptr::from_ref(self.culled.scene) as usize;
        match piece.material_id {
            Some(id) => *material_rows.entry((scene, id, piece.stroke_width.to_bits())).or_insert_with(new_row),
            None => new_row(),
        }
    }

    fn maps(&mut self, pipeline: &Pipeline, images: &[MapBinding<'_>]) -> Result<Option<wgpu::BindGroup>, RenderError> {
        let Some(layout) = &pipeline.layouts[0] else { return Ok(None) };
        let Frame { resources: Resources { context, staging, textures, bind_groups, .. }, encoder, .. } = self.frame;
        let binding = |image: &MapBinding<'_>| {
            let sampler = bind_groups.sampler(context, image.map.sampler, self.technique.is_anisotropic);
            Ok((textures.get(context, staging, encoder, image)?, Some(sampler)))
        };
        let bindings = images.iter().map(binding).collect::<Result<_, RenderError>>()?;
        Ok(Some(bind_groups.of_maps(context, layout, bindings)))
    }

    /// The shader for a piece whose vertices have these attributes, and where its material begins in the frame's table.
    fn variant<'m>(
        &mut self,
        batch: &Batch,
        piece: &Piece<'m>,
        attributes: Features,
        is_surface: bool,
    ) -> (Variant<'m>, u32) {
        let is_tinted = batch.is_highlighted && self.culled.settings.highlight_style == HighlightStyle::Tint;
        let is_large_and_plain =
            piece.mesh.faces().len() >= LARGE_MESH_TRIANGLES as usize && piece.material.maps().next().is_none();
        let traits = piece.traits
            | Features::UNRELAYED.when(is_large_and_plain && self.frame.abilities().relay_locations.is_some())
            | Features::TWO_SIDED.when(batch.is_double_sided)
            | Features::STROKE.when(!is_surface)
            | Features::ANCHORED.when(batch.slots.start < self.culled.list.crowds.count)
            | Features::HIGHLIGHTED.when(is_tinted && self.technique.style.always.has(Features::COLOR_PASS));
        let variant = Variant::choose(&self.technique.style, piece.material, attributes, traits);
        let material = self.material_row(piece, variant.dropped_maps);
        (variant, material)
    }

    /// The pipeline for a shader, and the maps that it reads.
    fn pipeline(
        &mut self,
        batch: &Batch,
        variant: &Variant<'_>,
        (attributes, topology, cull): (Features, Topology, Option<Face>),
    ) -> Result<(Arc<Pipeline>, Option<wgpu::BindGroup>), RenderError> {
        let (culled, technique, shader, features) =
            (self.culled, self.technique, &variant.shader, variant.shader.features);
        let (is_layered, is_surface) = (features.has(LAYERED), !features.has(Features::STROKE));
        // A mirroring lens swaps which faces are culled, as in OpenGL, but not which side is lit.
        let is_clockwise = (batch.is_clockwise != (culled.is_mirrored && batch.is_double_sided))
            && (cull.is_some() || features.has(Features::TWO_SIDED));
        let slope_bias = if is_surface { technique.slope_bias } else { 0 };
        let key = PipelineKey {
            shader: shader.clone(),
            mesh: Some(Rasterizing { attributes, topology, cull, is_clockwise, slope_bias }),
            blend: if features.has(Features::BLENDED) && !features.has(Features::TRANSMISSION) {
                Blend::Over
            } else {
                Blend::Replace
            },
            depth: DepthUse {
                // A line or a blended decal that lies in a surface shows on it.
                compare: if is_layered || !is_surface {
                    CompareFunction::GreaterEqual
                } else {
                    Renderer::DEPTH_COMPARE
                },
                writes: !features.has(Features::BLENDED),
            },
            formats: technique.formats,
        };
        let Resources { context, layouts, pipelines, .. } = self.frame.resources;
        let pipeline = pipelines.get(context, layouts, key);
        let maps = self.maps(&pipeline, &variant.images)?;
        Ok((pipeline, maps))
    }

    fn piece(&mut self, batch: &Batch, piece: &Piece<'_>) -> Result<(), RenderError> {
        let is_wide = piece.stroke_width > 1.0 || piece.traits.has(Features::POINTS_IN_UNITS);
        let (culled, form) = (self.culled, Form { primitives: piece.primitives, is_wide });
        let (topology, attributes) = (form.topology(piece.mesh), form.attributes(piece.mesh));
        let is_surface = topology == Topology::Triangles;
        if piece.ranges.is_some_and(<[_]>::is_empty) || (!is_surface && piece.stroke_width == 0.0) {
            return Ok(());
        }
        let (variant, material) = self.variant(batch, piece, attributes, is_surface);
        let Frame { resources: Resources { context, staging, meshes, .. }, encoder, .. } = self.frame;
        let chunks = meshes.get(context, staging, encoder, piece.mesh, form)?.to_vec();
        // The per-frame indices know nothing of a mesh that was split.
        let frame_indices = piece.frame_indices.clone().filter(|_| chunks.iter().all(|chunk| !chunk.is_renumbered));
        let is_layered = variant.shader.features.has(LAYERED);
        let culls: &[Option<Face>] = match batch.is_double_sided {
            _ if !is_surface => &[None],
            _ if piece.only_side == Some(Face::Back) => &[Some(Face::Front)],
            _ if piece.only_side == Some(Face::Front) => &[Some(Face::Back)],
            // With its triangles unsorted, a shell is still right if its inside is drawn first.
            true if is_layered && frame_indices.is_none() => &[Some(Face::Front), Some(Face::Back)],
            true => &[None],
            false => &[Some(Face::Back)],
        };
        let topology = if form.is_wide { Topology::Triangles } else { topology };
        for &cull in culls {
            let (pipeline, maps) = self.pipeline(batch, &variant, (attributes, topology, cull))?;
            for chunk in &chunks {
                let Range { start, end } = chunk.range;
                let ranges = piece
                    .ranges
                    .unwrap_or(std::slice::from_ref(&(0..u32::MAX)))
                    .iter()
                    .filter(|_| frame_indices.is_none());
                let within =
                    ranges.map(|range| range.start.clamp(start, end) - start..range.end.clamp(start, end) - start);
                let runs = within.chain(frame_indices.clone().into_iter().flat_map(in_handovers));
                self.draws.extend(runs.filter(|run| !run.is_empty()).map(|indices| Draw {
                    pipeline: pipeline.clone(),
                    material,
                    maps: maps.clone(),
                    geometry: Geometry::Mesh { chunk: chunk.clone(), deformations: piece.deformations.clone() },
                    uses_frame_indices: frame_indices.is_some(),
                    is_triangles: topology == Topology::Triangles,
                    indices,
                    instances: culled.first_row + piece.slots.start..culled.first_row + piece.slots.end,
                    eye_from_anchor: culled.eye_from_anchor,
                }));
            }
        }
        Ok(())
    }
}

/// The instance's mesh in its pose, shaded flat, for what the device cannot deform.
fn posed_on_cpu(instance: Instance<'_>) -> Mesh {
    let mesh = instance.mesh();
    let posed = Mesh::new(mesh.topology(), instance.positions().into_owned(), mesh.indices()).unwrap_or_default();
    let posed = (0..2).fold(posed, |posed, set| posed.clone().with_uvs(set, mesh.uvs(set).to_vec()).unwrap_or(posed));
    posed.clone().with_colors(mesh.colors().to_vec()).unwrap_or(posed)
}
