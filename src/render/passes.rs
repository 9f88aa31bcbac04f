//! Recording planned draws into render passes.

use std::sync::Arc;

use wgpu::{LoadOp, StoreOp, TextureUsages};

use super::canvas::Canvas;
use super::context::TextureShape;
use super::draws::Draw;
use super::plan::{LayerPlan, PassPlan};
use super::resources::{Resources, Tables};
use super::screen::Operation;
use super::uniforms::{FrameUniform, MaterialUniform};
use super::{Background, Layer, Renderer, Target};
use crate::viewing::Viewport;

pub(super) fn color_attachment<'a>(
    view: &'a wgpu::TextureView,
    resolve_target: Option<&'a wgpu::TextureView>,
    load: LoadOp<wgpu::Color>,
) -> Option<wgpu::RenderPassColorAttachment<'a>> {
    // Storing is no dearer than discarding on most adapters, and wgpu clears a discarded texture before its next use.
    Some(wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target,
        ops: wgpu::Operations { load, store: StoreOp::Store },
    })
}

fn depth_attachment(view: &wgpu::TextureView, keep: bool) -> Option<wgpu::RenderPassDepthStencilAttachment<'_>> {
    let load = if keep { LoadOp::Load } else { LoadOp::Clear(Renderer::DEPTH_CLEAR) };
    Some(wgpu::RenderPassDepthStencilAttachment {
        view,
        depth_ops: Some(wgpu::Operations { load, store: StoreOp::Store }),
        stencil_ops: None,
    })
}

/// Maps the view volume to a region of the target, and draws nowhere else.
pub(super) fn confine(pass: &mut wgpu::RenderPass<'_>, Viewport { x, y, width, height }: Viewport) {
    pass.set_viewport(x as f32, y as f32, width as f32, height as f32, 0.0, 1.0);
    pass.set_scissor_rect(x as u32, y as u32, width, height);
}

pub(super) struct Recorder<'a> {
    pub(super) resources: &'a mut Resources,
    pub(super) tables: Tables,
}

impl Recorder<'_> {
    /// Records each layer's shadow maps and colour.
    pub(super) fn layers(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &Target,
        canvas: &Canvas,
        layers: &[(&Layer<'_>, Viewport)],
        plans: &[LayerPlan],
    ) {
        let timer = self.resources.timer.take_if(|timer| timer.is_idle());
        for (index, (&(layer, region), plan)) in layers.iter().zip(plans).enumerate() {
            let (is_first, is_last) = (index == 0, index + 1 == plans.len());
            if let Some((atlas, tiles)) = &plan.shadows {
                let descriptor = wgpu::RenderPassDescriptor {
                    label: Some("shadows"),
                    depth_stencil_attachment: depth_attachment(atlas, false),
                    ..Default::default()
                };
                let mut pass = encoder.begin_render_pass(&descriptor);
                tiles.iter().for_each(|tile| self.draw(&mut pass, tile, None));
            }
            let background = if let Background::Color(color) = layer.settings.background {
                Some(canvas.stored(color))
            } else {
                None
            };
            let (load, fill) = match background {
                Some(color) if region == target.viewport() => (LoadOp::Clear(color), None),
                _ if is_first && !canvas.is_target => (LoadOp::Clear(wgpu::Color::TRANSPARENT), background),
                _ => (LoadOp::Load, background),
            };
            let keeps_depth = if is_first { matches!(target.depth, Some((_, true))) } else { layer.shares_depth };
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                label: Some("colour"),
                color_attachments: &[color_attachment(
                    &canvas.color,
                    canvas.resolve.as_ref().filter(|_| is_last),
                    load,
                )],
                depth_stencil_attachment: depth_attachment(&canvas.depth, keeps_depth),
                timestamp_writes: timer.as_ref().and_then(|timer| timer.writes(is_first, is_last)),
                ..Default::default()
            });
            if let Some((color, format)) = fill.zip(canvas.formats.color) {
                let Resources { context, layouts, screen, .. } = self.resources;
                pass.set_pipeline(&screen.pipeline(
                    context,
                    layouts,
                    Operation::Fill(canvas.formats.depth, canvas.formats.samples),
                    format,
                ));
                pass.set_blend_constant(color);
                confine(&mut pass, region);
                pass.draw(0..3, 0..1);
                context.stats.draw_calls += 1;
            }
            self.draw(&mut pass, &plan.color, plan.lighting.as_ref());
            // wgpu's OpenGL back end resolves only what the last scissor rectangle leaves.
            confine(&mut pass, target.viewport());
        }
        if let Some(timer) = timer {
            timer.finish(encoder);
            self.resources.timer = Some(timer);
        }
    }

    /// Records distances, normals and ids at pixel centres.
    pub(super) fn data(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        outputs: &[wgpu::TextureView; 2],
        plan: &PassPlan,
    ) {
        let size = outputs[0].texture().size();
        let shape =
            TextureShape::new(size.width, size.height, Renderer::DEPTH_FORMAT, TextureUsages::RENDER_ATTACHMENT);
        let depth = self.resources.attachments.get(&mut self.resources.context, "depth", shape);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("data"),
            color_attachments: &outputs
                .each_ref()
                .map(|view| color_attachment(view, None, LoadOp::Clear(wgpu::Color::TRANSPARENT))),
            depth_stencil_attachment: depth_attachment(&depth, false),
            ..Default::default()
        });
        self.draw(&mut pass, plan, None);
    }

    /// Binds only what differs from the draw before.
    fn draw(&mut self, pass: &mut wgpu::RenderPass<'_>, plan: &PassPlan, lighting: Option<&wgpu::BindGroup>) {
        let (Some(uniforms), Some(instances)) = (&self.tables.uniforms, &self.tables.instances) else { return };
        confine(pass, plan.viewport);
        pass.set_vertex_buffer(0, instances.slice(..));
        if let Some(lighting) = lighting {
            pass.set_bind_group(2, lighting, &[]);
        }
        let mut previous: Option<&Draw> = None;
        for draw in &plan.draws {
            if previous.is_none_or(|previous| previous.pipeline != draw.pipeline) {
                pass.set_pipeline(&draw.pipeline);
            }
            if previous.is_none_or(|previous| previous.material != draw.material) {
                let offsets = [
                    plan.frame * size_of::<FrameUniform>() as u32,
                    draw.material * size_of::<MaterialUniform>() as u32,
                ];
                pass.set_bind_group(0, uniforms, &offsets);
            }
            if let Some(maps) =
                draw.maps.as_ref().filter(|_| previous.is_none_or(|previous| previous.maps != draw.maps))
            {
                pass.set_bind_group(1, maps, &[]);
            }
            if let Some(poses) = self.tables.poses.as_ref().filter(|_| draw.is_posed) {
                pass.set_bind_group(
                    3,
                    self.resources.pose_group(poses, draw.chunk.morph_offsets.as_ref()).as_ref(),
                    &[],
                );
            }
            let is_new_chunk = previous.is_none_or(|previous| !Arc::ptr_eq(&previous.chunk, &draw.chunk));
            if is_new_chunk || previous.is_some_and(|previous| previous.is_sieved != draw.is_sieved) {
                let indices = self.tables.sieved.as_ref().filter(|_| draw.is_sieved).unwrap_or(&draw.chunk.indices);
                pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            }
            if is_new_chunk {
                for (slot, stream) in (1..).zip(&draw.chunk.streams) {
                    stream.iter().for_each(|stream| pass.set_vertex_buffer(slot, stream.slice(..)));
                }
            }
            pass.draw_indexed(draw.indices.clone(), 0, draw.instances.clone());
            if let Some(pacer) = &mut self.resources.pacer {
                pacer.after_draw(pass, (draw.indices.len() / 3 * draw.instances.len()) as u64);
            }
            previous = Some(draw);
        }
    }
}
