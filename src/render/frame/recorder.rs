//! Recording a planned frame into the encoder.

use std::sync::Arc;

use glam::Vec4;
use wgpu::{LoadOp, StoreOp};

use super::draws::Geometry;
use super::{Draw, Frame, Inputs, Item, Pass, Work};
use crate::render::resources::{PointTable, Resources, Uploaded};
use crate::render::shading::{BindingKind, Block, FrameUniform, LightingUniform, Pipeline};
use crate::render::{RenderError, Renderer};

impl Frame<'_> {
    pub fn record(self) -> Result<(), RenderError> {
        let Self { resources, encoder, mut passes, .. } = self;
        // Early passes are left out once their results can be kept. With their rows last, the others stay in place.
        for item in passes.iter_mut().rev().flat_map(|pass| &mut pass.items) {
            item.row = resources.tables.frames.push(item.given.uniform);
        }
        let tables = resources.upload_tables(encoder)?;
        let timer = resources.timer.take_if(|timer| timer.is_idle() && !passes.is_empty());
        let mut recorder = Recorder { resources, tables };
        for (index, pass) in passes.iter().enumerate() {
            recorder.pass(
                encoder,
                pass,
                timer.as_ref().and_then(|timer| timer.writes(index == 0, index + 1 == passes.len())),
            );
        }
        if let Some(timer) = timer {
            timer.finish(encoder);
            resources.timer = Some(timer);
        }
        Ok(())
    }
}

struct Recorder<'a> {
    resources: &'a mut Resources,
    tables: Uploaded,
}

/// Maps the view volume to a rectangle of the target, and draws nowhere else.
fn confine(pass: &mut wgpu::RenderPass<'_>, corners: Vec4) {
    let (width, height) = (corners.z - corners.x, corners.w - corners.y);
    pass.set_viewport(corners.x, corners.y, width, height, 0.0, 1.0);
    pass.set_scissor_rect(corners.x as u32, corners.y as u32, width as u32, height as u32);
}

impl Recorder<'_> {
    fn pass(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        plan: &Pass,
        timestamp_writes: Option<wgpu::RenderPassTimestampWrites<'_>>,
    ) {
        let store = |is_discarded| if is_discarded { StoreOp::Discard } else { StoreOp::Store };
        let colors = plan.colors.each_ref().map(|color| {
            color.as_ref().map(|color| wgpu::RenderPassColorAttachment {
                view: &color.view,
                depth_slice: None,
                resolve_target: color.resolve.as_ref(),
                ops: wgpu::Operations { load: color.load, store: store(plan.discards.0) },
            })
        });
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(plan.label),
            color_attachments: &colors[..colors.iter().rposition(Option::is_some).map_or(0, |last| last + 1)],
            depth_stencil_attachment: plan.depth.as_ref().map(|(view, is_kept)| {
                wgpu::RenderPassDepthStencilAttachment {
                    view,
                    depth_ops: Some(wgpu::Operations {
                        load: if *is_kept { LoadOp::Load } else { LoadOp::Clear(Renderer::DEPTH_CLEAR) },
                        store: store(plan.discards.1),
                    }),
                    stencil_ops: None,
                }
            }),
            timestamp_writes,
            ..Default::default()
        });
        for item in &plan.items {
            confine(&mut pass, item.given.uniform.viewport);
            match &item.work {
                Work::Meshes(draws) => self.meshes(&mut pass, item, draws),
                &Work::Cover { ref pipeline, share } => {
                    self.bind_pipeline(&mut pass, pipeline, &item.given.inputs);
                    self.bind_uniforms(&mut pass, item, 0);
                    pass.set_blend_constant(wgpu::Color { r: share, g: share, b: share, a: share });
                    pass.draw(0..3, 0..1);
                    self.resources.context.stats.draw_calls += 1;
                }
            }
        }
        // wgpu's OpenGL back end resolves only what the last scissor rectangle leaves.
        if let Some(resolved) = plan.colors[0].as_ref().and_then(|color| color.resolve.as_ref()) {
            pass.set_scissor_rect(0, 0, resolved.texture().width(), resolved.texture().height());
        }
    }

    fn bind_pipeline(&mut self, pass: &mut wgpu::RenderPass<'_>, pipeline: &Pipeline, inputs: &Inputs) {
        pass.set_pipeline(&pipeline.raw);
        if let Some(layout) = &pipeline.layouts[1] {
            let inputs = pipeline.inputs.iter().map(|&(name, kind)| (inputs.get(name), kind));
            pass.set_bind_group(
                2,
                &self.resources.bind_groups.of_inputs(&mut self.resources.context, layout, inputs),
                &[],
            );
        }
    }

    fn bind_uniforms(&self, pass: &mut wgpu::RenderPass<'_>, item: &Item, material: u32) {
        let offsets = [
            item.row * size_of::<FrameUniform>() as u32,
            item.given.lighting * size_of::<LightingUniform>() as u32,
            material * size_of::<Block>() as u32,
        ];
        pass.set_bind_group(0, &self.tables.uniforms, &offsets);
    }

    /// Binds only what differs from the draw before.
    fn meshes(&mut self, pass: &mut wgpu::RenderPass<'_>, item: &Item, draws: &[Draw]) {
        let Some(instances) = &self.tables.instances else { return };
        pass.set_vertex_buffer(0, instances.slice(..));
        let (mut previous, frame_indices): (Option<&Draw>, _) = (None, self.tables.indices.clone());
        let (mut bound_chunk, mut bound_indices) = (None, None);
        for draw in draws {
            if previous.is_none_or(|previous| !Arc::ptr_eq(&previous.pipeline, &draw.pipeline)) {
                self.bind_pipeline(pass, &draw.pipeline, &item.given.inputs);
            }
            if previous.is_none_or(|previous| previous.material != draw.material) {
                self.bind_uniforms(pass, item, draw.material);
            }
            if let Some(maps) =
                draw.maps.as_ref().filter(|_| previous.is_none_or(|previous| previous.maps != draw.maps))
            {
                pass.set_bind_group(1, maps, &[]);
            }
            let Resources { context, bind_groups, pacer, .. } = self.resources;
            let vertex_tables = match &draw.geometry {
                Geometry::Mesh { deformations, .. } => self
                    .tables
                    .poses
                    .as_ref()
                    .zip(deformations.as_ref())
                    .map(|views| (views, BindingKind::LoadedByVertices)),
                // A texture that is not read must still be bound.
                Geometry::Points(PointTable { points, normals, .. }) => {
                    Some(((points, normals.as_ref().unwrap_or(points)), BindingKind::BitsForVertices))
                }
            };
            if let Some((layout, ((first, second), kind))) = draw.pipeline.layouts[2].as_ref().zip(vertex_tables) {
                pass.set_bind_group(
                    3,
                    &bind_groups.of_inputs(context, layout, [(first, kind), (second, kind)].into_iter()),
                    &[],
                );
            }
            let chunk = if let Geometry::Mesh { chunk, .. } = &draw.geometry { Some(chunk) } else { None };
            if let Some(chunk) =
                chunk.filter(|&chunk| bound_chunk.replace(chunk).is_none_or(|bound| !Arc::ptr_eq(bound, chunk)))
            {
                for (slot, stream) in (1..).zip(&chunk.streams) {
                    stream.iter().for_each(|stream| pass.set_vertex_buffer(slot, stream.slice(..)));
                }
            }
            match frame_indices.as_ref().filter(|_| draw.uses_frame_indices).or(chunk.map(|chunk| &chunk.indices)) {
                Some(indices) => {
                    if bound_indices.replace(indices) != Some(indices) {
                        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
                    }
                    pass.draw_indexed(draw.indices.clone(), 0, draw.instances.clone());
                }
                None => pass.draw(draw.indices.clone(), draw.instances.clone()),
            }
            let triangles = (draw.indices.len() / 3 * draw.instances.len()) as u64;
            context.stats.draw_calls += 1;
            context.stats.triangles += if draw.is_triangles { triangles } else { 0 };
            pacer.iter_mut().for_each(|pacer| pacer.after_draw(pass, triangles));
            previous = Some(draw);
        }
    }
}
