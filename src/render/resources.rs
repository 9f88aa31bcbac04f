//! Everything that a renderer keeps on the GPU.

use glam::Vec4;
use wgpu::{BindingResource, BufferUsages};

use super::RenderError;
use super::attachments::Attachments;
use super::bindings::Layouts;
use super::caps::Caps;
use super::context::Context;
use super::lighting::LightMaps;
use super::meshes::Meshes;
use super::pacer::Pacer;
use super::pipelines::Pipelines;
use super::screen::Screen;
use super::staging::{FrameTable, Staging};
use super::textures::Textures;
use super::timer::Timer;
use super::uniforms::{FrameUniform, InstanceRow, MaterialUniform};

pub(super) struct Resources {
    pub(super) context: Context,
    pub(super) layouts: Layouts,
    pub(super) staging: Staging,
    pub(super) meshes: Meshes,
    pub(super) textures: Textures,
    pub(super) light_maps: LightMaps,
    pub(super) attachments: Attachments,
    pub(super) caps: Caps,
    pub(super) pipelines: Pipelines,
    pub(super) screen: Screen,
    pub(super) pacer: Option<Pacer>,
    pub(super) timer: Option<Timer>,
    pub(super) frames: FrameTable<FrameUniform>,
    pub(super) materials: FrameTable<MaterialUniform>,
    pub(super) instances: FrameTable<InstanceRow>,
    pub(super) poses: FrameTable<Vec4>,
    pub(super) sieved: FrameTable<u32>,
    /// Bind groups of two buffers, and the last frame that used each: the uniforms', and those for posing.
    pairs: std::collections::HashMap<[wgpu::Buffer; 2], (wgpu::BindGroup, u64)>,
}

/// The frame's tables on the GPU. A frame without draws may lack them.
pub(super) struct Tables {
    pub(super) uniforms: Option<wgpu::BindGroup>,
    pub(super) instances: Option<wgpu::Buffer>,
    pub(super) poses: Option<wgpu::Buffer>,
    pub(super) sieved: Option<wgpu::Buffer>,
}

impl Resources {
    pub(super) fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let mut context = Context::new(device, queue);
        Self {
            layouts: Layouts::new(device, context.storage_limit() > 0),
            staging: Staging::default(),
            meshes: Meshes::default(),
            textures: Textures::default(),
            light_maps: LightMaps::default(),
            attachments: Attachments::default(),
            caps: Caps::default(),
            pipelines: Pipelines::default(),
            screen: Screen::default(),
            pacer: Pacer::new(&context),
            timer: Timer::new(&mut context),
            frames: FrameTable::new("views", BufferUsages::UNIFORM),
            materials: FrameTable::new("materials", BufferUsages::UNIFORM),
            instances: FrameTable::new("instances", BufferUsages::VERTEX),
            poses: FrameTable::new("poses", BufferUsages::STORAGE),
            sieved: FrameTable::new("sieved triangles", BufferUsages::INDEX),
            pairs: Default::default(),
            context,
        }
    }

    pub(super) fn begin_frame(&mut self) {
        self.context.frame += 1;
        self.context.stats = Default::default();
        self.frames.clear();
        self.materials.clear();
        self.instances.clear();
        self.poses.clear();
        self.sieved.clear();
        self.meshes.begin_frame(self.context.frame);
        self.textures.begin_frame();
        self.pacer.iter_mut().for_each(Pacer::begin_frame);
        self.light_maps.begin_frame(self.context.frame);
        self.staging.begin_frame(self.context.frame);
    }

    pub(super) fn upload_tables(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<Tables, RenderError> {
        let Self { context, staging, .. } = self;
        // Offsets into a uniform table are 32 bits.
        let limit = context.limits.max_buffer_size.min(u32::MAX.into());
        let frames = self.frames.upload(context, staging, encoder, limit)?;
        let materials = self.materials.upload(context, staging, encoder, limit)?;
        let instances = self.instances.upload(context, staging, encoder, limit)?;
        let poses = self.poses.upload(context, staging, encoder, context.storage_limit())?;
        let sieved = self.sieved.upload(context, staging, encoder, limit)?;
        let sizes = [size_of::<FrameUniform>(), size_of::<MaterialUniform>()];
        let uniforms = frames
            .zip(materials)
            .map(|(frames, materials)| self.pair([frames, materials], &self.layouts.uniforms.clone(), sizes));
        Ok(Tables { uniforms, instances, poses, sieved })
    }

    /// The bind group for posing a mesh. One without morph targets binds the poses in their place too.
    pub(super) fn pose_group(
        &mut self,
        poses: &wgpu::Buffer,
        morph_offsets: Option<&wgpu::Buffer>,
    ) -> Option<wgpu::BindGroup> {
        let layout = self.layouts.poses.clone()?;
        Some(self.pair([poses.clone(), morph_offsets.unwrap_or(poses).clone()], &layout, [0, 0]))
    }

    /// A size of 0 binds the whole buffer.
    fn pair(
        &mut self,
        buffers: [wgpu::Buffer; 2],
        layout: &wgpu::BindGroupLayout,
        sizes: [usize; 2],
    ) -> wgpu::BindGroup {
        let (group, last_frame) = self.pairs.entry(buffers).or_insert_with_key(|buffers| {
            let binding = |(buffer, size): (_, usize)| {
                BindingResource::Buffer(wgpu::BufferBinding {
                    buffer,
                    offset: 0,
                    size: wgpu::BufferSize::new(size as u64),
                })
            };
            (self.context.bind_group(layout, buffers.iter().zip(sizes).map(binding)), 0)
        });
        *last_frame = self.context.frame;
        group.clone()
    }

    pub(super) fn end_frame(&mut self, encoder: &wgpu::CommandEncoder) {
        let frame = self.context.frame;
        self.staging.end_frame(encoder);
        self.meshes.end_frame();
        self.textures.end_frame();
        self.attachments.end_frame(frame);
        self.caps.end_frame(frame);
        self.screen.end_frame(frame);
        self.pipelines.forget_idle_custom_shaders(frame);
        self.pairs.retain(|_, (_, last_frame)| *last_frame + super::attachments::IDLE_FRAMES > frame);
        self.context.stats.resident_bytes = self.meshes.resident_bytes + self.textures.resident_bytes;
    }
}
