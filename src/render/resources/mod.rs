//! Everything that a renderer keeps on the GPU.

mod attachments;
mod bind_groups;
mod caps;
mod cutout;
mod deformation;
mod geometry;
mod host_texture;
mod meshes;
mod mipmaps;
mod points;
mod staging;
mod tables;
mod textures;

pub(super) use attachments::{Attachment, Contents};
pub(super) use deformation::DeformationLayout;
pub(super) use geometry::{Form, Primitives};
pub(super) use meshes::Chunk;
pub(super) use points::{POINT_TABLE_WIDTH, POINTS_PER_TABLE, PointTable};
pub(super) use tables::Uploaded;

use super::device::{Context, IDLE_FRAMES, Pacer, Timer};
use super::light::LightMaps;
use super::shading::{Layouts, Pipelines};

pub(super) struct Resources {
    pub context: Context,
    pub layouts: Layouts,
    pub pipelines: Pipelines,
    pub staging: staging::Staging,
    pub tables: tables::Tables,
    pub meshes: meshes::Meshes,
    pub deformations: deformation::Deformations,
    pub points: points::PointTables,
    pub textures: textures::Textures,
    pub light_maps: LightMaps,
    pub attachments: attachments::Attachments,
    pub bind_groups: bind_groups::BindGroups,
    pub caps: caps::Caps,
    pub pacer: Option<Pacer>,
    pub timer: Option<Timer>,
}

impl Resources {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let mut context = Context::new(device, queue);
        Self {
            layouts: Layouts::new(device),
            pipelines: Default::default(),
            staging: Default::default(),
            tables: Default::default(),
            meshes: Default::default(),
            deformations: Default::default(),
            points: Default::default(),
            textures: Default::default(),
            light_maps: Default::default(),
            attachments: Default::default(),
            bind_groups: Default::default(),
            caps: Default::default(),
            pacer: Pacer::new(&context),
            timer: Timer::new(&mut context),
            context,
        }
    }

    pub fn begin_frame(&mut self) {
        self.context.frame += 1;
        self.context.stats = Default::default();
        self.tables.clear();
        self.meshes.begin_frame(self.context.frame);
        self.deformations.begin_frame();
        self.points.begin_frame();
        self.textures.begin_frame();
        self.light_maps.begin_frame();
        self.pacer.iter_mut().for_each(Pacer::begin_frame);
    }

    pub fn end_frame(&mut self, encoder: &wgpu::CommandEncoder) {
        self.staging.end_frame(encoder);
        self.meshes.end_frame();
        self.textures.end_frame().for_each(|gone| self.bind_groups.forget(&gone));
        self.pipelines.forget_idle_custom_shaders(self.context.frame);
        self.free_before((self.context.frame + 1).saturating_sub(IDLE_FRAMES));
        self.context.stats.resident_bytes =
            self.meshes.resident_bytes + self.points.resident_bytes() + self.textures.resident_bytes;
    }

    /// Frees the scratch space that no frame from this one on has used.
    pub fn free_before(&mut self, frame: u64) {
        self.attachments.free_before(frame);
        self.bind_groups.free_before(frame);
        self.caps.free_before(frame);
        // A chunk is away for some frames after each use, until it is mapped again.
        self.staging.free_before(frame.saturating_sub(2 * IDLE_FRAMES));
    }
}
